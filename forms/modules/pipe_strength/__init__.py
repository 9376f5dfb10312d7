from calc.modules.pipe_strength import MODULE
from forms.modules.pipe_strength.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=32, max_height=46)
