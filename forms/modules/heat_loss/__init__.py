from calc.modules.heat_loss import MODULE
from forms.modules.heat_loss.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=46, max_height=62, can_use_a3=True)
