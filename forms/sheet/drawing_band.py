"""The table below the profile of a working drawing, after ГОСТ 21.704, 5.2.4."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from calc.core.text import TextLike, join_text, to_spans
from forms.sheet.band import BOTTOM_MARGIN, Band, IntervalEndsRow, IntervalRow, StationNameRow
from forms.sheet.shapes import HAIRLINE, MIN_FONT_SIZE, Label
from forms.sheet.sketch import Sketch
from forms.sheet.text_wrapping import compute_baseline_offset, fit_text_in_cell, measure_longest_word

TITLE_WIDTH = 60.0
MIN_COLUMN_GAP = 6.5  # holds two vertical numbers
FONT_SIZE = 8.0
_TALL_ROW_HEIGHT, _LOW_ROW_HEIGHT = 15.0, 10.0
_PADDING = 0.6


class Span(NamedTuple):
    """A cell with `text` from the station with the index `first` to that with the index `last`."""

    first: int
    last: int
    text: TextLike


class SlopeSpan(NamedTuple):
    """A grade between the stations `first` and `last`. `direction` is 1 if it rises, −1 if it falls, or 0."""

    first: int
    last: int
    direction: int
    slope: TextLike
    length: TextLike


@dataclass(frozen=True)
class SpanRow:
    """A band row whose cells each cover several intervals."""

    title: TextLike
    spans: Sequence[Span]
    is_tall: bool = False


@dataclass(frozen=True)
class SlopeRow:
    """A band row with each grade as a diagonal, its slope above it and its length below."""

    title: TextLike
    spans: Sequence[SlopeSpan]


DrawingBandRow = IntervalEndsRow | IntervalRow | StationNameRow | SpanRow | SlopeRow


class DrawingBand(Band):
    """A band with a column for every station. The columns must be `MIN_COLUMN_GAP` apart, and as far from the ends.

    A text that its cell cannot hold is replaced with a number, and `list_notes` returns it.
    """

    LEADER_ZONE_HEIGHT = 5.0

    def __init__(self, sketch: Sketch, station_xs: list[float], column_xs: list[float], right: float) -> None:
        super().__init__(sketch, station_xs, column_xs, TITLE_WIDTH, right)
        self._note_marks: dict[TextLike, str] = {}

    @classmethod
    def compute_height(cls, rows: Sequence[DrawingBandRow]) -> float:
        """Compute the height (mm) of a band with `rows`."""
        return BOTTOM_MARGIN + sum(map(_get_row_height, rows)) + cls.LEADER_ZONE_HEIGHT

    def list_notes(self) -> list[TextLike]:
        """List the texts that `draw` replaced, each after its number."""
        return [join_text(mark, "\u00a0", text) for text, mark in self._note_marks.items()]

    def draw(self, rows: Sequence[DrawingBandRow], tops: Sequence[float]) -> None:
        """Draw `rows` from top to bottom, and each station's vertical line up to its y in `tops`."""
        sketch, heights = self._sketch, list(map(_get_row_height, rows))
        with sketch.use_layer("GRID"):
            for row, y, height in zip(rows, self._draw_grid(heights, tops), heights, strict=True):
                spans, cell = to_spans(row.title, sketch.language), (1.5, y, TITLE_WIDTH - 3, height)
                self._add_labels(fit_text_in_cell(spans, cell, FONT_SIZE, alignment="start"))
                self._draw_row(row, y, height)

    def _draw_row(self, row: DrawingBandRow, y: float, height: float) -> None:
        xs = self._column_xs
        if isinstance(row, StationNameRow):
            self._draw_names(row.cells, y, height)
            return
        indices = [span.first for span in row.spans] if isinstance(row, SpanRow | SlopeRow) else range(len(xs) - 1)
        self._draw_dividers([*(xs[index] for index in indices), xs[-1]], y, height)
        if isinstance(row, IntervalEndsRow):
            # A level is written before its line, and also after it where it steps.
            for x, before, after in zip(xs, [row.starts[0], *row.ends], [*row.starts, row.ends[-1]], strict=True):
                self._draw_vertical_text(before or after, x - 1.7, y, height)
                if before and after != before:
                    self._draw_vertical_text(after, x + 1.7, y, height)
        elif isinstance(row, IntervalRow):
            for text, (left, right) in zip(row.cells, pairwise(xs), strict=True):
                self._draw_cell(text, (left, y, right - left, height))
        elif isinstance(row, SpanRow):
            for first, last, text in row.spans:
                self._draw_cell(text, (xs[first], y, xs[last] - xs[first], height))
        else:
            for span in row.spans:
                self._draw_slope(span, y, height)

    def _draw_names(self, names: Sequence[str], y: float, height: float) -> None:
        named_columns = [(x, name) for x, name in zip(self._column_xs, names, strict=True) if name]
        bounds = self._list_cell_bounds([x for x, _name in named_columns])
        for (x, name), (left, right) in zip(named_columns, bounds, strict=False):
            width = min(right - left, self._sketch.measure_text(name, FONT_SIZE) + 3 * _PADDING)
            self._draw_cell(name, (min(max(x - width / 2, left), right - width), y, width, height))

    def _draw_slope(self, span: SlopeSpan, y: float, height: float) -> None:
        sketch, left, right = self._sketch, self._column_xs[span.first], self._column_xs[span.last]
        middle, rise = y + height / 2, span.direction * height / 2
        text_width = max(sketch.measure_text(text, FONT_SIZE) for text in (span.slope, span.length))
        if right - left < 1.6 * text_width + 2 * _PADDING:
            # The diagonal is shortened to a stroke between two vertical numbers.
            centre = (left + right) / 2
            sketch.draw_line((centre - 0.5, middle - rise), (centre + 0.5, middle + rise), weight=HAIRLINE)
            self._draw_vertical_text(span.slope, centre - 1.8, y, height, MIN_FONT_SIZE)
            self._draw_vertical_text(span.length, centre + 1.8, y, height, MIN_FONT_SIZE)
            return
        sketch.draw_line((left, middle - rise), (right, middle + rise), weight=HAIRLINE)
        upper, lower = y + height - 3.0, y + 0.9
        left_text, left_y, right_text, right_y = (
            (span.slope, upper, span.length, lower) if rise >= 0 else (span.length, lower, span.slope, upper)
        )
        sketch.draw_text((left + 1, left_y), left_text, "start", size=FONT_SIZE)
        sketch.draw_text((right - 1, right_y), right_text, "end", size=FONT_SIZE)

    def _draw_cell(self, text: TextLike, cell: tuple[float, float, float, float]) -> None:
        """Draw `text` in `cell` (x, y, width, height): across it, or else vertically, or else as a note."""
        sketch, (x, y, width, height) = self._sketch, cell
        spans, text_width = to_spans(text, sketch.language), sketch.measure_text(text, FONT_SIZE)
        centre = x + width / 2, sketch.compute_centred_baseline(y + height / 2, FONT_SIZE)
        if text_width <= width - 2 * _PADDING:
            sketch.draw_text(centre, text, size=FONT_SIZE)
        elif text_width <= height - _PADDING:
            self._draw_vertical_text(text, centre[0], y, height)
        elif measure_longest_word(spans, MIN_FONT_SIZE) * 0.85 <= width - 2 * _PADDING and not any(
            label.is_truncated for label in fit_text_in_cell(spans, cell, FONT_SIZE)
        ):
            self._add_labels(fit_text_in_cell(spans, cell, FONT_SIZE))
        else:
            sketch.draw_text(centre, self._note_marks.setdefault(text, f"{len(self._note_marks) + 1})"), size=FONT_SIZE)

    def _draw_vertical_text(self, text: TextLike, x: float, y: float, height: float, size: float = FONT_SIZE) -> None:
        if text:
            position = x + compute_baseline_offset(size), y + height / 2
            self._sketch.draw_text(position, text, size=size, angle=90)

    def _add_labels(self, labels: Sequence[Label]) -> None:
        self._sketch.shapes += [replace(label, layer="TEXT") for label in labels]


def _get_row_height(row: DrawingBandRow) -> float:
    is_tall = isinstance(row, IntervalEndsRow) or (isinstance(row, SpanRow) and row.is_tall)
    return _TALL_ROW_HEIGHT if is_tall else _LOW_ROW_HEIGHT
