"""The symbols of the parts, each drawn at a point on a pipe and rotated with it."""

from collections.abc import Callable
from dataclasses import dataclass

from forms.sheet.shapes import BLACK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch

_BOLD_WEIGHT = 0.35


@dataclass(frozen=True)
class PipeFrame:
    """A local coordinate frame: a `position` on a pipe and the unit `direction` along it."""

    position: Point
    direction: Point = (1.0, 0.0)

    def to_point(self, axial: float, lateral: float) -> Point:
        """Convert local offsets (mm) to paper. `lateral` is positive towards the top, whichever way the pipe runs."""
        (x, y), (dx, dy) = self.position, self.direction
        signed_lateral = lateral if (dx, dy) > (0, 0) else -lateral
        return x + dx * axial - dy * signed_lateral, y + dy * axial + dx * signed_lateral

    def to_points(self, *offsets: Point) -> list[Point]:
        return [self.to_point(*offset) for offset in offsets]


def _draw_anchor(sketch: Sketch, frame: PipeFrame) -> None:
    for slant in (1.1, -1.1):
        sketch.draw_line(*frame.to_points((-1.1, -slant), (1.1, slant)), weight=_BOLD_WEIGHT)


def _draw_bellows(sketch: Sketch, frame: PipeFrame) -> None:
    sketch.draw_polygon(frame.to_points((-0.9, 0), (0, 1.3), (0.9, 0), (0, -1.3)), THIN, WHITE)


def _draw_loop(sketch: Sketch, frame: PipeFrame) -> None:
    sketch.draw_line(*frame.to_points((-0.9, 0), (-0.9, 2), (0.9, 2), (0.9, 0)), weight=_BOLD_WEIGHT)


def _draw_start_compensator(sketch: Sketch, frame: PipeFrame) -> None:
    sketch.draw_polygon(frame.to_points((-1.1, -0.7), (1.1, -0.7), (1.1, 0.7), (-1.1, 0.7)), THIN, WHITE)


def _draw_valve(sketch: Sketch, frame: PipeFrame) -> None:
    sketch.draw_polygon(frame.to_points((-1.1, -0.9), (1.1, 0.9), (1.1, -0.9), (-1.1, 0.9)), THIN, WHITE)


def _draw_drain(sketch: Sketch, frame: PipeFrame) -> None:
    sketch.draw_line(*frame.to_points((0, 0), (0, -1.4)))
    sketch.draw_polygon(frame.to_points((-0.7, -1.4), (0.7, -1.4), (0, -2.7)), THIN, BLACK)


def _draw_air_vent(sketch: Sketch, frame: PipeFrame) -> None:
    sketch.draw_line(*frame.to_points((0, 0), (0, 1.4)))
    sketch.draw_polygon(frame.to_points((-0.7, 1.4), (0.7, 1.4), (0, 2.7)), THIN, WHITE)


def _draw_guide(sketch: Sketch, frame: PipeFrame) -> None:
    for lateral in (0.7, -0.7):
        sketch.draw_line(*frame.to_points((-0.9, lateral), (0.9, lateral)), weight=_BOLD_WEIGHT)


@dataclass(frozen=True)
class PartSymbol:
    """The drawing function and CAD layer of one kind of part."""

    draw: Callable[[Sketch, PipeFrame], None]
    layer: str
    centre_offset: float = 0.0  # mm above the pipe

    def draw_on_layer(self, sketch: Sketch, frame: PipeFrame) -> None:
        with sketch.use_layer(self.layer):
            self.draw(sketch, frame)


PART_SYMBOLS = {
    "anchor": PartSymbol(_draw_anchor, "SUPPORTS"),
    "bellows": PartSymbol(_draw_bellows, "COMPENSATOR"),
    "loop": PartSymbol(_draw_loop, "COMPENSATOR", 1.0),
    "start_compensator": PartSymbol(_draw_start_compensator, "COMPENSATOR"),
    "valve": PartSymbol(_draw_valve, "VALVES"),
    "drain": PartSymbol(_draw_drain, "DRAINS", -1.9),
    "air_vent": PartSymbol(_draw_air_vent, "DRAINS", 1.9),
    "guide": PartSymbol(_draw_guide, "SUPPORTS"),
}
