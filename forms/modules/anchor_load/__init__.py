from calc.modules.anchor_load import MODULE
from forms.modules.anchor_load.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=34, max_height=48)
