"""The data band below a longitudinal profile, and the profile's axes at standard scales."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import ClassVar

import numpy as np

from calc.core.expression import FloatArray
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, Precision
from calc.core.text import FormattedNumber, TextLike, join_text
from calc.network.graph import IndexArray
from forms.sheet.plot import PlotAxis
from forms.sheet.shapes import HAIRLINE, MIN_FONT_SIZE
from forms.sheet.sketch import Sketch, select_standard_scale

_ROW_HEIGHT = 3.9
BOTTOM_MARGIN = 1.5
_MIN_CELL_GAP = 1.6
MIN_NAME_WIDTH_FACTOR = 0.75  # a name that needs more condensing than this is abbreviated
_MAX_ABBREVIATION_LENGTH = 60


@dataclass(frozen=True)
class StationNameRow:
    """A band row with the user's name of each station."""

    title: TextLike
    cells: Sequence[str]


@dataclass(frozen=True)
class StationRow:
    """A band row with one cell per station."""

    title: TextLike
    cells: Sequence[TextLike]


@dataclass(frozen=True)
class IntervalRow:
    """A band row with one cell per interval between two stations."""

    title: TextLike
    cells: Sequence[TextLike]


@dataclass(frozen=True)
class IntervalEndsRow:
    """A band row with a cell at both ends of each interval, for a level that may step at a station."""

    title: TextLike
    starts: Sequence[TextLike]
    ends: Sequence[TextLike]


BandRow = StationNameRow | StationRow | IntervalRow | IntervalEndsRow


def format_values(values: FloatArray, precision: Precision = HUNDREDTHS) -> list[TextLike]:
    """Format `values` at `precision`, with a dash for NaN."""
    return ["—" if math.isnan(value) else FormattedNumber(value, precision=precision) for value in values.tolist()]


def format_range(values: FloatArray, precision: Precision = DEFAULT_PRECISION) -> TextLike:
    """Format `values` as one number, or as "min…max" if those differ at `precision`."""
    low, high = (FormattedNumber(float(value), precision=precision) for value in (values.min(), values.max()))
    return low if precision.round(low.value) == precision.round(high.value) else join_text(low, "…", high)


def build_elevation_axis(low: float, high: float, start: float, end: float, spacing: float = 4.0) -> PlotAxis:
    """Build a vertical axis in metres at a standard scale, with the range `low` to `high` centred on it.

    The axis spans `start` to `end` on paper; `spacing` is the tick spacing (mm).
    """
    height = (end - start) * select_standard_scale((high - low) * 1000, end - start) / 1000
    low = (low + high - height) / 2
    return replace(PlotAxis.from_range(low, low + height, start, end, spacing), low=low, high=low + height)


class Band:
    """The grid of a table below a profile. The titles end at x = `title_width` and the band at `right`.

    Each station is at its entry in `station_xs` on the profile, and has its column at that in `column_xs`.
    """

    LEADER_ZONE_HEIGHT: ClassVar[float]  # leaders in this zone join the profile's true distances to the columns

    def __init__(
        self, sketch: Sketch, station_xs: list[float], column_xs: list[float], title_width: float, right: float
    ) -> None:
        self._sketch, self.title_width, self.right = sketch, title_width, right
        self._station_xs, self._column_xs = station_xs, column_xs

    def _draw_grid(self, row_heights: Sequence[float], tops: Sequence[float]) -> list[float]:
        """Draw the rows' outlines, and each station's line up to its y in `tops`. Return the bottom y of each row."""
        sketch, top = self._sketch, BOTTOM_MARGIN + sum(row_heights)
        for station_x, column_x, y in zip(self._station_xs, self._column_xs, tops, strict=True):
            sketch.draw_line(
                (station_x, y), (station_x, top + self.LEADER_ZONE_HEIGHT), (column_x, top), weight=HAIRLINE
            )
        bottoms = [top - depth for depth in accumulate(row_heights)]
        for y in bottoms[:-1]:
            sketch.draw_line((0, y), (self.right, y), weight=HAIRLINE)
        sketch.draw_rectangle(0, BOTTOM_MARGIN, self.right, top - BOTTOM_MARGIN)
        sketch.draw_line((self.title_width, BOTTOM_MARGIN), (self.title_width, top))
        return bottoms

    def _draw_dividers(self, xs: Iterable[float], y: float, height: float) -> None:
        for x in xs:
            self._sketch.draw_line((x, y), (x, y + height), weight=HAIRLINE)

    def _list_cell_bounds(self, xs: Sequence[float]) -> list[tuple[float, float]]:
        """Divide the band's width between cells at the ascending `xs`."""
        return list(pairwise([self.title_width, *((a + b) / 2 for a, b in pairwise(xs)), self.right]))


class ProfileBand(Band):
    """The table of values below a profile.

    Build the rows for `stations` and `intervals`, draw the profile along `axis` above `compute_height(rows)`, and call
    `draw`. `distance` gives each route node's distance from the start (m). The titles end at x = `title_width` and the
    band at `right`. `compute_pitch` is the minimum width of a station; the stations are all nodes, or as many as fit.
    """

    LEADER_ZONE_HEIGHT = 3.0

    def __init__(
        self, sketch: Sketch, distance: FloatArray, *, title_width: float, pitch: float, right: float | None = None
    ) -> None:
        right = sketch.width if right is None else right
        start, end = title_width + pitch / 2 + 1, right - pitch / 2 - 1
        length = float(distance[-1]) or 1.0
        self.scale = select_standard_scale(length * 1000, end - start)
        self.axis = PlotAxis(0.0, length, start, start + length * 1000 / self.scale, 1.0)
        self.stations = _select_stations(distance, max(2, int((end - start) / pitch) + 1))
        self.intervals = [slice(first, last) for first, last in pairwise(self.stations.tolist())]
        station_xs = [self.axis(distance_m) for distance_m in distance[self.stations]]
        column_xs = separate_positions(station_xs, end, [pitch] * (len(station_xs) - 1))
        super().__init__(sketch, station_xs, column_xs, title_width, right)

    @classmethod
    def compute_height(cls, rows: Sequence[BandRow]) -> float:
        """Compute the height (mm) of a band with `rows`."""
        return BOTTOM_MARGIN + len(rows) * _ROW_HEIGHT + cls.LEADER_ZONE_HEIGHT

    def draw(self, rows: Sequence[BandRow], tops: Sequence[float]) -> None:
        """Draw `rows` from top to bottom, and each station's vertical line up to its y in `tops`."""
        with self._sketch.use_layer("GRID"):
            bottoms = self._draw_grid([_ROW_HEIGHT] * len(rows), tops)
            for row, y in zip(reversed(rows), reversed(bottoms), strict=True):
                self._sketch.draw_text(
                    (1, _compute_baseline(y)), row.title, "start", size=MIN_FONT_SIZE, max_width=self.title_width - 2
                )
                self._draw_row(row, y)

    def _draw_row(self, row: BandRow, y: float) -> None:
        column_xs = self._column_xs
        if isinstance(row, StationNameRow | StationRow):
            cell_bounds = self._list_cell_bounds(column_xs)
            cells = self._abbreviate_to_fit(row.cells, cell_bounds) if isinstance(row, StationNameRow) else row.cells
            for cell, column_x, bounds in zip(cells, column_xs, cell_bounds, strict=True):
                self._draw_cell(cell, column_x, bounds, y)
            return
        self._draw_dividers(column_xs, y, _ROW_HEIGHT)
        for index, (left, right) in enumerate(pairwise(column_xs)):
            middle = (left + right) / 2
            if isinstance(row, IntervalRow):
                self._draw_cell(row.cells[index], middle, (left, right), y)
            else:
                self._draw_cell(row.starts[index], left, (left, middle), y)
                self._draw_cell(row.ends[index], right, (middle, right), y)

    def _draw_cell(self, cell: TextLike, target_x: float, bounds: tuple[float, float], y: float) -> None:
        """Draw `cell` as close to `target_x` as `bounds` allow."""
        left, right = bounds[0] + _MIN_CELL_GAP / 2, bounds[1] - _MIN_CELL_GAP / 2
        half_width = min(right - left, self._sketch.measure_text(cell, MIN_FONT_SIZE)) / 2
        x = min(max(target_x, left + half_width), right - half_width)
        self._sketch.draw_text((x, _compute_baseline(y)), cell, size=MIN_FONT_SIZE, max_width=right - left)

    def _abbreviate_to_fit(self, names: Sequence[str], cell_bounds: list[tuple[float, float]]) -> list[str]:
        max_widths = [(right - left - _MIN_CELL_GAP) / MIN_NAME_WIDTH_FACTOR for left, right in cell_bounds]
        return abbreviate_names(names, max_widths, lambda text: self._sketch.measure_text(text, MIN_FONT_SIZE))


def abbreviate_names(
    names: Sequence[str], max_widths: Sequence[float], measure_width: Callable[[str], float]
) -> list[str]:
    """Abbreviate each of `names` to its entry in `max_widths`, keeping part that distinguishes it from the others."""
    abbreviations: list[str] = []
    for number, (name, max_width) in enumerate(zip(names, max_widths, strict=True), 1):
        candidates = (text for text in _iter_abbreviations(name, names) if measure_width(text) <= max_width)
        # If no unique abbreviation fits, use the name's ordinal in the row.
        abbreviations.append(
            next((text for text in candidates if text == name or text not in abbreviations), f"#{number}")
        )
    return abbreviations


def _iter_abbreviations(name: str, names: Sequence[str]) -> Iterator[str]:
    """Yield `name`, then progressively shorter abbreviations that match none of the other `names`."""
    yield name
    other_names = [other for other in names if other != name]
    lengths = range(min(len(name) - 2, _MAX_ABBREVIATION_LENGTH), 1, -1)
    for length in lengths:
        for split in (length // 2, 0, length):
            head, tail = name[:split], name[len(name) - length + split :]
            if not any(other.startswith(head) and other.endswith(tail) for other in other_names):
                yield f"{head}…{tail}"
    for length in lengths:
        parts = (name[start : start + length] for start in range(1, min(len(name) - length, _MAX_ABBREVIATION_LENGTH)))
        if unique_parts := [part for part in parts if not any(part in other for other in other_names)]:
            yield f"…{unique_parts[len(unique_parts) // 2]}…"


def _compute_baseline(row_bottom: float) -> float:
    return Sketch.compute_centred_baseline(row_bottom + _ROW_HEIGHT / 2, MIN_FONT_SIZE)


def _select_stations(distance: FloatArray, max_count: int) -> IndexArray:
    """Return all nodes, or beyond `max_count` both ends and the nodes nearest to equal steps along the route."""
    if len(distance) <= max_count:
        return np.arange(len(distance))
    fractional_indices = np.interp(np.linspace(0, distance[-1], max_count)[1:-1], distance, np.arange(len(distance)))
    return np.unique([0, *np.rint(fractional_indices).astype(np.intp), len(distance) - 1])


def separate_positions(positions: Sequence[float], end: float, gaps: Sequence[float]) -> list[float]:
    """Return `positions` shifted so that consecutive ones are at least their `gaps` apart and none exceeds `end`."""
    shifted_positions = list(positions)
    for index, gap in enumerate(gaps):
        shifted_positions[index + 1] = max(shifted_positions[index + 1], shifted_positions[index] + gap)
    limits = list(accumulate(reversed(gaps), lambda limit, gap: limit - gap, initial=end))
    return list(map(min, shifted_positions, reversed(limits)))
