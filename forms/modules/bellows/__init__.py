from calc.modules.bellows import MODULE
from forms.modules.bellows.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=36, max_height=46)
