"""The insulation that is fitted on site, to pipes above ground and in channels."""

from calc.core.expression import PI, Expr, Var
from calc.core.inputs import InputSet
from calc.core.text import TextLike, make_translator
from calc.core.units import METRE
from calc.modules.layout.anchors import PIPE_COUNT
from calc.modules.layout.ordered_pipes import OrderedPipe

_ = make_translator("ordering")


def compute_insulation_volume(pipe: OrderedPipe, route_length: Var) -> Expr:
    """Compute the volume (m³) of the fitted insulation on both pipes of `route_length` (m)."""
    diameter, thickness = _make_sizes(pipe)
    return PIPE_COUNT * route_length * PI * (diameter + thickness) * thickness


def compute_cladding_area(pipe: OrderedPipe, route_length: Var) -> Expr:
    """Compute the area (m²) of the cladding on both pipes of `route_length` (m), without overlaps."""
    diameter, thickness = _make_sizes(pipe)
    return PIPE_COUNT * route_length * PI * (diameter + 2 * thickness)


def describe_insulation(design_inputs: InputSet) -> TextLike:
    """Describe the insulating material by the properties in `design_inputs`, with which it was sized."""
    conductivity, density = (design_inputs.values[key].formatted for key in ("insulation_w_m_k", "insulation_kg_m3"))
    return _("conductivity at most {conductivity}, density {density}", conductivity=conductivity, density=density)


def _make_sizes(pipe: OrderedPipe) -> tuple[Var, Var]:
    return Var("d", pipe.od / 1000, METRE), Var("δ", pipe.insulation_thickness / 1000, METRE)
