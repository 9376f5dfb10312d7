from calc.modules.start_compensator import MODULE
from forms.modules.start_compensator.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=38, max_height=52)
