from calc.modules.loop import MODULE
from forms.modules.loop.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=36, max_height=64)
