from calc.core.text import make_translator
from calc.modules.layout import MODULE
from forms.modules.layout.drawing import compute_cad_size, draw, draw_diagram
from forms.sheet.frame import A3
from forms.sheet.style import Diagram, SheetStyle

_ = make_translator("layout")

_DIAGRAM = Diagram(_("Drawing of the layout"), draw_diagram)
SHEET = SheetStyle(
    MODULE, draw, min_height=100, max_height=160, paper=A3, compute_cad_size=compute_cad_size, diagram=_DIAGRAM
)
