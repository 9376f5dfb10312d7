from calc.modules.support import MODULE
from forms.modules.support.sketch import draw
from forms.sheet.style import SheetStyle

# Only a support that fails nearly every check needs more than A4.
SHEET = SheetStyle(MODULE, draw, min_height=29, max_height=64, can_use_a3=True)
