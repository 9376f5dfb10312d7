from calc.modules.anti_icing import MODULE
from forms.modules.anti_icing.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=32, max_height=50, can_use_a3=True)
