"""Draw the regime's piezometric graph over the design's, next to the pump and network curves."""

from calc.core.outcome import Outcome
from calc.modules.regime import Details, Inputs
from forms.modules.hydraulics.piezometric import draw_piezometric_graph
from forms.modules.regime.curves import draw_curves
from forms.sheet.sketch import Sketch

_GRAPH_WIDTH_FRACTION = 0.69


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details]) -> None:
    """Draw the piezometric graph and the pump chart of `outcome`."""
    details, graph = outcome.details, Sketch(sketch.width * _GRAPH_WIDTH_FRACTION, sketch.height, sketch.language)
    draw_piezometric_graph(graph, details.solution, details.pressures, details.route, inputs.network.details.pressures)
    sketch.shapes += graph.shapes
    draw_curves(sketch, details, left=graph.width + 4)
