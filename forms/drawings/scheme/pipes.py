"""Draw the two pipes of a scheme and the symbols on them. Points are x + y·j in mm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from forms.drawings.labels import to_point
from forms.drawings.scheme.fragments import Fragment
from forms.drawings.scheme.tree import SchemePoint
from forms.modules.layout.symbols import PART_SYMBOLS, PipeFrame
from forms.sheet.shapes import BLACK, THICK, THIN, WHITE, Circle, Polyline
from forms.sheet.sketch import Sketch

PIPE_OFFSET = 2.0  # from the route's axis
# By side of the axis, +1 being the left when looking from the source: the line's weight and layer.
PIPE_STYLES = {-1: (0.7, "PIPE_SUPPLY"), 1: (0.3, "PIPE_RETURN")}
_HALF_GAPS = {"bellows": 0.9, "start_compensator": 1.1, "valve": 1.1}  # of a pipe, at a symbol that interrupts it
_LOOP_HALF_WIDTH, _LOOP_HEIGHT = 3.8, 6.0
_ANCHOR_SCALE, _SYMBOL_SCALE = 2.8, 1.3
_GUIDE_OFFSET = PIPE_OFFSET + 1.0
_TERMINAL_HALF_SIZE = 3.2
_MIN_MITRE_SINE = 0.02


def _make_line(points: Sequence[complex], weight: float, layer: str, fill: float | None = None) -> Polyline:
    return Polyline(list(map(to_point, points)), weight, closed=fill is not None, fill=fill, layer=layer)


@cache
def _get_template(kind: str) -> list[Polyline]:
    sketch = Sketch(0, 0, "en")
    if kind in PART_SYMBOLS:
        PART_SYMBOLS[kind].draw_on_layer(sketch, PipeFrame((0.0, 0.0)))
    return [shape for shape in sketch.shapes if isinstance(shape, Polyline)]


def iter_symbol_lines(kind: str, centre: complex, direction: complex) -> Iterator[Polyline]:
    """Yield the symbol of the part `kind` for both pipes, at `centre` on an axis with the unit `direction`."""
    if kind == "loop":
        for side, (weight, layer) in PIPE_STYLES.items():
            x, y = _get_half_gap(kind, side), side * PIPE_OFFSET
            corners = complex(-x, y), complex(-x, y + _LOOP_HEIGHT), complex(x, y + _LOOP_HEIGHT), complex(x, y)
            yield _make_line([centre + corner * direction for corner in corners], weight, layer)
        return
    if kind == "guide":
        for side in PIPE_STYLES:
            ends = complex(-1.5, side * _GUIDE_OFFSET), complex(1.5, side * _GUIDE_OFFSET)
            yield _make_line([centre + end * direction for end in ends], THICK, "SUPPORTS")
        return
    for line in _get_template(kind):
        if kind == "anchor":
            points = [complex(*point) * _ANCHOR_SCALE for point in line.points]
            yield replace(line, points=[to_point(centre + point * direction) for point in points], weight=THICK)
            continue
        sign = -1 if PART_SYMBOLS[kind].centre_offset < 0 else 1  # drains and air vents point away from the axis
        for side in PIPE_STYLES:
            points = [complex(x, side * sign * y) * _SYMBOL_SCALE + 1j * side * PIPE_OFFSET for x, y in line.points]
            yield replace(line, points=[to_point(centre + point * direction) for point in points])


def make_terminal(centre: complex, direction: complex, is_source: bool) -> Polyline:
    """Create the square of a source or a consumer at `centre`, turned to the unit `direction`."""
    corners = [centre + complex(1, 1) * 1j**index * _TERMINAL_HALF_SIZE * direction for index in range(4)]
    return _make_line(corners, THICK, "NODES", BLACK if is_source else WHITE)


def make_tick(centre: complex, direction: complex) -> Polyline:
    """Create the stroke across both pipes that marks a point with no symbol, on an axis with the unit `direction`."""
    return _make_line([centre + 1j * side * (PIPE_OFFSET + 1) * direction for side in (-1, 1)], THIN, "NODES")


def _get_half_gap(kind: str, side: int) -> float:
    return _LOOP_HALF_WIDTH + side * PIPE_OFFSET if kind == "loop" else _HALF_GAPS.get(kind, 0.0) * _SYMBOL_SCALE


def _get_point_gap(point: SchemePoint, side: int) -> float:
    return max((_get_half_gap(part.kind, side) for part in point.parts), default=0.0)


def iter_pipe_shapes(fragment: Fragment) -> Iterator[Polyline | Circle]:
    """Yield the lines of both pipes of `fragment`. Each pipe of a branch joins its own pipe of the main at a dot."""
    positions: list[complex] = fragment.positions.tolist()
    children = fragment.list_children()
    for side, (weight, layer) in PIPE_STYLES.items():
        root_gap = _get_point_gap(fragment.points[0], side)
        starts = {
            child: positions[0] + complex(root_gap, side * PIPE_OFFSET) * fragment.get_direction(child)
            for child in children[0]
        }
        for index in range(1, len(positions)):
            direction, gap = fragment.get_direction(index), _get_point_gap(fragment.points[index], side)
            origin = positions[index] + 1j * side * PIPE_OFFSET * direction
            mitres = []  # along the arriving pipe from `origin`
            for child in children[index]:
                turn = fragment.get_direction(child) / direction
                is_straight = abs(turn.imag) < _MIN_MITRE_SINE
                mitres.append(0.0 if is_straight else side * PIPE_OFFSET * (turn.real - 1) / turn.imag)
                starts[child] = origin + (mitres[-1] + gap * turn) * direction
                if len(children[index]) > 1 and not is_straight:
                    yield Circle(to_point(starts[child]), 0.7, THIN, fill=BLACK, layer=layer)
            yield _make_line([starts[index], origin + (max(mitres, default=0.0) - gap) * direction], weight, layer)
