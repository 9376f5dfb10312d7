from calc.modules.ducts import MODULE
from forms.modules.ducts.sketch import draw
from forms.sheet.frame import A3
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=52, max_height=84, paper=A3)
