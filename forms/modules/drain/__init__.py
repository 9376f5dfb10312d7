from calc.modules.drain import MODULE
from forms.modules.drain.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=48, max_height=66)
