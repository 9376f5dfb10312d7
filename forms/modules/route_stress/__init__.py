from calc.modules.route_stress import MODULE
from forms.modules.route_stress.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=36, max_height=80, can_use_a3=True, prefers_low_sketch=True)
