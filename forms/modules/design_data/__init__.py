from calc.modules.design_data import MODULE
from calc.modules.design_data.calculation import restrict_outcome
from forms.modules.design_data.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=29, max_height=42, can_use_a3=True, restrict=restrict_outcome)
