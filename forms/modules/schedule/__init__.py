from calc.modules.schedule import MODULE
from forms.modules.schedule.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=58, max_height=100)
