from calc.modules.regime import MODULE
from forms.modules.regime.sketch import draw
from forms.sheet.frame import A3
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=80, max_height=130, paper=A3)
