from calc.core.text import make_translator
from calc.modules.hydraulics import MODULE
from forms.modules.hydraulics.piezometric import draw
from forms.modules.hydraulics.plan import draw_plan
from forms.sheet.frame import A3
from forms.sheet.style import Diagram, SheetStyle

_ = make_translator("hydraulics")

SHEET = SheetStyle(
    MODULE, draw, min_height=80, max_height=150, paper=A3, diagram=Diagram(_("Network diagram"), draw_plan)
)
