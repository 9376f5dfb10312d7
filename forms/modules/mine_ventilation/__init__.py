from calc.modules.mine_ventilation import MODULE
from forms.modules.mine_ventilation.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=38, max_height=66)
