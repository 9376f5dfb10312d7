"""The shapes of the route in a view of the plan: pipes, nodes, symbols, dimensions and labels."""

from dataclasses import replace
from functools import cache

from forms.drawings.dimensions import build_dimension_lines
from forms.drawings.plan.annotation import NODE_RADIUS, SYMBOL_SCALE, PlanView
from forms.drawings.plan.features import PlanDimension
from forms.drawings.plan.tiling import TileGrid
from forms.modules.layout.symbols import PART_SYMBOLS, PipeFrame
from forms.sheet.shapes import BLACK, THIN, WHITE, Circle, Polyline, Shape
from forms.sheet.sketch import Sketch

# By laying: the weight and the dash pattern (mm). A blank laying is a section that the layout does not lay.
PIPE_STYLES: dict[str, tuple[float, tuple[float, ...]]] = {
    "above_ground": (0.7, ()),
    "channel": (0.7, (6.0, 0.8, 0.8, 0.8)),
    "buried": (0.7, (3.0, 0.8)),
    "": (THIN, ()),
}
NODE_WEIGHT = 0.35
_DOT_RADIUS = 0.6


def build_route_shapes(view: PlanView, grid: TileGrid) -> list[Shape]:
    """Build the shapes of `view`, from the background upwards."""
    shapes: list[Shape] = list(view.background)
    if view.background:
        shapes += [annotation.label.to_mask() for annotation in view.annotations]
    for section, lines in view.lines.items():
        weight, dash = PIPE_STYLES[section.laying]
        shapes += [Polyline(line, weight, dash=dash, layer="PIPE") for line in lines]
    for annotation in view.annotations:
        if isinstance(dimension := annotation.request.subject, PlanDimension):
            has_ticks = [grid.find_tile(point) == view.tile for point in (dimension.start, dimension.end)]
            shapes += build_dimension_lines(*annotation.request.legs[0], annotation.offset, has_ticks)
        shapes += annotation.label.to_shapes()
        if (
            annotation.request.legs and annotation.label.leader
        ):  # a dot tells the leader's own line from those it crosses
            shapes.append(Circle(annotation.label.leader[0], _DOT_RADIUS, 0, fill=BLACK, layer="TEXT"))
    shapes += [Circle(centre, NODE_RADIUS, NODE_WEIGHT, fill=WHITE, layer="NODES") for centre in view.nodes]
    for kind, frame in view.symbols:
        shapes += build_symbol(kind, frame)
    return shapes


def build_symbol(kind: str, frame: PipeFrame) -> list[Polyline | Circle]:
    """Build the symbol of the part `kind` at `frame`, at the plan's size."""

    def transform(x: float, y: float) -> tuple[float, float]:
        return frame.to_point(SYMBOL_SCALE * x, SYMBOL_SCALE * y)

    return [
        replace(shape, points=[transform(*point) for point in shape.points])
        if isinstance(shape, Polyline)
        else replace(shape, centre=transform(*shape.centre), radius=SYMBOL_SCALE * shape.radius)
        for shape in _draw_template(kind)
    ]


def build_block_shapes(kind: str) -> list[Polyline | Circle]:
    """Build the symbol of a "node" or of the part `kind` at the origin. A part without a symbol gets a point."""
    if kind in PART_SYMBOLS:
        return build_symbol(kind, PipeFrame((0, 0)))
    return [Circle((0, 0), NODE_RADIUS if kind == "node" else _DOT_RADIUS)]


@cache
def _draw_template(kind: str) -> list[Polyline | Circle]:
    sketch = Sketch(0, 0, "en")
    PART_SYMBOLS[kind].draw_on_layer(sketch, PipeFrame((0, 0)))
    return [shape for shape in sketch.shapes if isinstance(shape, Polyline | Circle)]
