from calc.modules.rebar import MODULE
from forms.modules.rebar.sketch import draw
from forms.sheet.style import SheetStyle

SHEET = SheetStyle(MODULE, draw, min_height=36, max_height=68)
