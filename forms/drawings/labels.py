"""Place labels on a sheet so that none overlaps another label or a line. Lengths are in mm on paper."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntFlag

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from calc.core.text import TextLike, TextSpan, to_spans
from forms.sheet.fonts import measure_width
from forms.sheet.shapes import HAIRLINE, WHITE, Label, Point, Polyline
from forms.sheet.text_wrapping import compute_line_height, wrap_text

Bounds = tuple[float, float, float, float]  # left, bottom, right, top

LABEL_SIZE = 10.0  # points: capitals of 2.5 mm
DETAIL_SIZE = 8.0
_CELL_SIZE = 0.5
_SAMPLE_STEP = 0.35  # under _CELL_SIZE / √2, so that samples at any angle skip no cell
_PADDING = 0.5
_BASELINE_RISE = 0.9  # above the bottom of a line of text
_MAX_LINE_WIDTH = 50.0
_MAIN_DIRECTIONS, _SPARE_DIRECTIONS = (
    [
        cmath.rect(1, math.radians(mirrored))
        for angle in angles
        for mirrored in (angle, 180 - angle, -angle, angle - 180)
    ]
    for angles in ((55, 25, 75), (45, 65, 35, 15, 83, 7))
)
_TARGET_RADIUS = 3.0  # the part of a leader that lies within its target's symbol
_FULL_AREA_SIZE = 2.0  # after one label finds no room, others whose targets are this near are not tried


class Obstacle(IntFlag):
    """What occupies a cell of the sheet."""

    TEXT = 1  # never covered or crossed
    LINE = 2  # never covered, but a leader may cross it
    BACKGROUND = 4  # covered only if there is no free position nearby


_SOLID = int(Obstacle.TEXT | Obstacle.LINE)
_ANY = int(_SOLID | Obstacle.BACKGROUND)
_LONG_LEADERS = 6, 10, 15, 21, 28, 36, 45, 55, 70
# In order of preference: the obstacles that a text avoids, those that its leader avoids, and the leader's lengths
# and directions.
_SEARCH_PASSES = (
    (_ANY, _SOLID, (6, 10, 15, 21), _MAIN_DIRECTIONS),
    (_SOLID, _SOLID, (6, 10, 15, 21), _MAIN_DIRECTIONS),
    (_SOLID, int(Obstacle.TEXT), _LONG_LEADERS, _MAIN_DIRECTIONS),
    (_SOLID, int(Obstacle.TEXT), _LONG_LEADERS, _SPARE_DIRECTIONS),
)
_FORCED_PASS = int(Obstacle.TEXT), int(Obstacle.TEXT), _LONG_LEADERS, _MAIN_DIRECTIONS


@dataclass(frozen=True)
class PlacedLabel:
    """The `lines` of a label, the corners of its `outline`, and the vertices of its `leader`, if it has one."""

    lines: Sequence[Label]
    outline: Sequence[Point]
    leader: Sequence[Point] = ()

    def to_shapes(self) -> list[Polyline | Label]:
        """Return the leader and the text."""
        leaders = [Polyline(self.leader, HAIRLINE, layer="TEXT")] if self.leader else []
        return [*leaders, *self.lines]

    def to_mask(self) -> Polyline:
        """Return a white shape that hides a background under the text."""
        return Polyline(self.outline, 0, closed=True, fill=WHITE, layer="TEXT")


class LabelPlacer:
    """Place labels within `bounds`. The spatial index is a bitmap, so the cost of a label does not depend on others.

    Register all lines and symbols first. A `place_…` method returns None if there is no room, and the caller then uses
    another method or another sheet.
    """

    def __init__(self, bounds: Bounds, language: str) -> None:
        left, bottom, right, top = bounds
        self._origin, self._language = complex(left, bottom), language
        self._width, self._height = right - left, top - bottom
        self._cells = np.zeros((int(self._width / _CELL_SIZE) + 1, int(self._height / _CELL_SIZE) + 1), np.uint8)
        self._full_areas: set[tuple[int, int]] = set()

    def add_lines(self, lines: Sequence[ArrayLike], obstacle: Obstacle = Obstacle.LINE) -> None:
        """Register the polylines `lines`, each a sequence of at least two (x, y)."""
        if lines:
            arrays = [np.asarray(line, np.float64) for line in lines]
            indices = np.repeat(np.arange(len(arrays)), list(map(len, arrays)))
            geometries = shapely.segmentize(shapely.linestrings(np.concatenate(arrays), indices=indices), _SAMPLE_STEP)
            self._mark_points(shapely.get_coordinates(geometries) @ np.array([1, 1j]), obstacle)

    def add_box(self, bounds: Bounds, obstacle: Obstacle = Obstacle.LINE) -> None:
        """Register the rectangle `bounds`, such as a symbol or a table."""
        self._get_cells(bounds)[...] |= int(obstacle)

    def add_label(self, label: Label, obstacle: Obstacle = Obstacle.TEXT) -> None:
        """Register `label`, whose position is fixed."""
        width = measure_width(label.spans, label.size, label.bold) * label.width_factor
        direction = cmath.rect(1, math.radians(label.angle))
        offset = complex(width * {"start": 0, "middle": 0.5, "end": 1}[label.alignment], _BASELINE_RISE)
        size = complex(min(width, self._width), min(compute_line_height(label.size), self._height))
        self._mark_points(_sample_rectangle(complex(label.x, label.y) - offset * direction, size, direction), obstacle)

    def add_placed_labels(self, labels: Sequence[PlacedLabel]) -> None:
        """Register `labels` that another placer has placed."""
        self.add_lines([label.leader[:2] for label in labels if label.leader])
        for label in labels:
            if label.leader:
                self.add_box((*label.outline[0], *label.outline[2]), Obstacle.TEXT)
            else:
                corner, right, _opposite, top = (complex(*point) for point in label.outline)
                size = complex(abs(right - corner), abs(top - corner))
                self._mark_points(_sample_rectangle(corner, size, (right - corner) / size.real), Obstacle.TEXT)

    def place_callout(
        self, target: Point, title: TextLike, details: Sequence[TextLike] = (), *, is_forced: bool = False
    ) -> PlacedLabel | None:
        """Place `title` above a landing line and `details` below it, with a leader to `target`.

        With `is_forced`, the text may cover lines, though never other text.
        """
        area = int(target[0] // _FULL_AREA_SIZE), int(target[1] // _FULL_AREA_SIZE)
        if area in self._full_areas and not is_forced:
            return None
        upper_lines = wrap_text(to_spans(title, self._language), _MAX_LINE_WIDTH, LABEL_SIZE)
        rows = [(line, LABEL_SIZE) for line in upper_lines]
        for detail in details:
            lines = wrap_text(to_spans(detail, self._language), _MAX_LINE_WIDTH, DETAIL_SIZE)
            rows += [(line, DETAIL_SIZE) for line in lines]
        width = max(measure_width(line, size) for line, size in rows) + 2 * _PADDING
        ascent = len(upper_lines) * compute_line_height(LABEL_SIZE)
        descent = (len(rows) - len(upper_lines)) * compute_line_height(DETAIL_SIZE) + _PADDING
        for landing, bounds in self._iter_callout_positions(complex(*target), (width, ascent, descent), is_forced):
            left, bottom, right, top = bounds
            leader = target, to_point(landing), (right if landing.real == left else left, landing.imag)
            self._mark_points(_sample_line(complex(*target), landing), Obstacle.LINE)
            self.add_box(bounds, Obstacle.TEXT)
            outline = (left, bottom), (right, bottom), (right, top), (left, top)
            return PlacedLabel(_typeset_rows(rows, left + _PADDING, top), outline, leader)
        self._full_areas.add(area)
        return None

    def place_along(self, start: Point, end: Point, text: TextLike, offsets: Sequence[float]) -> PlacedLabel | None:
        """Place `text` parallel to the line from `start` to `end`, and within its length.

        `offsets` are the candidate distances from the line up to the bottom of the text; negative ones are below it.
        """
        spans, first, last = to_spans(text, self._language), complex(*start), complex(*end)
        size = complex(measure_width(spans, LABEL_SIZE) + 2 * _PADDING, compute_line_height(LABEL_SIZE))
        if (slack := abs(last - first) - size.real) < 0:
            return None
        direction = compute_reading_direction(last - first)
        template = _sample_rectangle(0j, size, direction)
        for mask in (_ANY, _SOLID):
            for shift in (0, -0.2, 0.2, -0.4, 0.4):
                for offset in offsets:
                    corner = (first + last) / 2 + complex(shift * slack - size.real / 2, offset) * direction
                    corners = [corner + part * direction for part in (0, size.real, size, 1j * size.imag)]
                    if all(map(self._contains, corners)) and not self._has_obstacle(corner + template, mask):
                        self._mark_points(corner + template, Obstacle.TEXT)
                        x, y = to_point(corner + complex(size.real / 2, _BASELINE_RISE) * direction)
                        angle = math.degrees(cmath.phase(direction))
                        label = Label(x, y, spans, LABEL_SIZE, "middle", angle, layer="TEXT")
                        return PlacedLabel([label], list(map(to_point, corners)))
        return None

    def count_crossings(self, start: Point, end: Point) -> int | None:
        """Count the lines that a line from `start` to `end` would cross, or return None if it would cross text."""
        if not (self._contains(complex(*start)) and self._contains(complex(*end))):
            return None
        cells = self._cells[self._to_indices(_sample_line(complex(*start), complex(*end)))] & _SOLID
        if (cells & int(Obstacle.TEXT)).any():
            return None
        return int(np.count_nonzero(cells[1:] > cells[:-1])) + bool(cells[0])

    def is_clear_of_text(self, lines: Sequence[Sequence[Point]]) -> bool:
        """Return whether the straight `lines`, each a start and an end, cross no text."""
        points = np.concatenate([_sample_line(complex(*start), complex(*end)) for start, end in lines])
        return not self._has_obstacle(points, int(Obstacle.TEXT))

    def _iter_callout_positions(
        self, target: complex, extents: tuple[float, float, float], is_forced: bool
    ) -> Iterator[tuple[complex, Bounds]]:
        """Yield each free landing point and text box. `extents` are the width and the heights above and below it."""
        width, ascent, descent = extents
        for text_mask, leader_mask, lengths, directions in (_FORCED_PASS,) if is_forced else _SEARCH_PASSES:
            blocked_directions = set()
            for length in lengths:
                for direction in (direction for direction in directions if direction not in blocked_directions):
                    landing = target + length * direction
                    left, right = sorted((landing.real, landing.real + math.copysign(width, direction.real)))
                    bottom, top = landing.imag - descent, landing.imag + ascent
                    if (
                        self._contains(complex(left, bottom))
                        and self._contains(complex(right, top))
                        and not np.count_nonzero(self._get_cells((left, bottom, right, top)) & text_mask)
                    ):
                        if self._is_leader_free(target, landing, leader_mask):
                            yield landing, (left, bottom, right, top)
                        blocked_directions.add(direction)

    def _is_leader_free(self, target: complex, landing: complex, mask: int) -> bool:
        cells = self._cells[self._to_indices(_sample_line(target, landing))]
        return not ((cells & int(Obstacle.TEXT)).any() or (cells[int(_TARGET_RADIUS / _SAMPLE_STEP) :] & mask).any())

    def _contains(self, point: complex) -> bool:
        offset = point - self._origin
        return 0 <= offset.real <= self._width and 0 <= offset.imag <= self._height

    def _get_cells(self, bounds: Bounds) -> NDArray[np.uint8]:
        x, y = self._origin.real, self._origin.imag
        left, right = (bounds[0] - x) / _CELL_SIZE, (bounds[2] - x) / _CELL_SIZE
        bottom, top = (bounds[1] - y) / _CELL_SIZE, (bounds[3] - y) / _CELL_SIZE
        return self._cells[max(int(left), 0) : max(int(right + 1), 0), max(int(bottom), 0) : max(int(top + 1), 0)]

    def _to_indices(self, points: NDArray[np.complex128]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return the column and row indices of those of `points` that are within the bounds."""
        offsets = points - self._origin
        xs, ys = offsets.real, offsets.imag
        is_inside = (xs >= 0) & (xs <= self._width) & (ys >= 0) & (ys <= self._height)
        return (xs[is_inside] / _CELL_SIZE).astype(np.intp), (ys[is_inside] / _CELL_SIZE).astype(np.intp)

    def _has_obstacle(self, points: NDArray[np.complex128], mask: int) -> bool:
        return bool((self._cells[self._to_indices(points)] & mask).any())

    def _mark_points(self, points: NDArray[np.complex128], obstacle: Obstacle) -> None:
        self._cells[self._to_indices(points)] |= int(obstacle)


def to_point(position: complex) -> Point:
    """Convert `position`, x + y·j, to (x, y)."""
    return position.real, position.imag


def compute_reading_direction(vector: complex) -> complex:
    """Compute the unit direction along `vector` in which text reads from the bottom or from the right of the sheet."""
    direction = vector / abs(vector)
    return direction if direction.real + 0.02 * direction.imag > 0 else -direction


def _sample_interval(length: float) -> NDArray[np.float64]:
    step_count = int(length / _SAMPLE_STEP) + 1
    return np.arange(step_count + 1, dtype=np.float64) / step_count


def _sample_line(start: complex, end: complex) -> NDArray[np.complex128]:
    return np.asarray(start + (end - start) * _sample_interval(abs(end - start)), np.complex128)


def _sample_rectangle(corner: complex, size: complex, direction: complex) -> NDArray[np.complex128]:
    grid = np.add.outer(size.real * _sample_interval(size.real), 1j * size.imag * _sample_interval(size.imag))
    return np.asarray(corner + grid.ravel() * direction, np.complex128)


def _typeset_rows(rows: Sequence[tuple[Sequence[TextSpan], float]], x: float, top: float) -> list[Label]:
    labels = []
    for spans, size in rows:
        top -= compute_line_height(size)
        labels.append(Label(x, top + _BASELINE_RISE * size / LABEL_SIZE, spans, size, layer="TEXT"))
    return labels
