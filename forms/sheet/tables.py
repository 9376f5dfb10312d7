"""Ruled tables, in normal or transposed orientation."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from calc.core.outcome import ResultColumn, ResultTable
from calc.core.text import RichText, TextSpan, join_text
from forms.sheet.flow import Block, Typography, stack_blocks
from forms.sheet.fonts import measure_width
from forms.sheet.shapes import (
    HAIRLINE,
    THIN,
    Label,
    Polyline,
    Shape,
    TextAlignment,
    TranslatedGroup,
    make_line,
    make_rectangle,
)
from forms.sheet.text_wrapping import measure_longest_word, typeset_paragraph

CellSpans = tuple[TextSpan, ...]
_CELL_PADDING = 0.9
_MIN_TEXT_WIDTH = 26.0
_MAX_TEXT_WIDTH = 60.0
HEADER_SHADE = 0.93
FAILED_SHADE = 0.8


class _RowBuilder:
    """Builds rows with the same columns. It caches the borders and cell labels, which repeat in a long table."""

    def __init__(
        self,
        widths: Sequence[float],
        alignments: Sequence[TextAlignment],
        line_limits: Sequence[int],
        typography: Typography,
    ):
        self._edges = list(accumulate(widths, initial=0.0))
        self._columns = list(zip(self._edges, widths, alignments, line_limits, strict=False))
        self._size, self._line_height, self._vertical_padding = (
            typography.size,
            typography.line_height,
            typography.gap + (0.05 if typography.compaction > 2 else 0.35),
        )
        self._label_cache: dict[tuple[int, CellSpans, bool], list[Label]] = {}
        self._border_cache: dict[tuple[int, float | None], list[Polyline]] = {}

    def build_row(
        self, cells: Iterable[CellSpans], bold: bool, shade: float | None, header: Block | None = None
    ) -> Block:
        cell_labels = [self._get_labels(index, cell, bold) for index, cell in enumerate(cells)]
        line_count = max(map(len, cell_labels))
        height = line_count * self._line_height + self._vertical_padding
        shapes: list[Shape] = [*self._get_borders(line_count, height, shade)]
        for labels in cell_labels:
            shapes += (
                labels
                if len(labels) == line_count
                else [TranslatedGroup(0, (len(labels) - line_count) * self._line_height / 2, labels)]
            )
        return Block(height, shapes, header=header)

    def _get_labels(self, column_index: int, cell: CellSpans, bold: bool) -> list[Label]:
        if (labels := self._label_cache.get((column_index, cell, bold))) is None:
            x, width, alignment, max_lines = self._columns[column_index]
            top, text_width = 0.1 - self._vertical_padding / 2, width - 2 * _CELL_PADDING
            labels = typeset_paragraph(
                cell,
                x + _CELL_PADDING,
                top,
                text_width,
                self._size,
                bold=bold,
                alignment=alignment,
                max_lines=max_lines,
            )
            self._label_cache[column_index, cell, bold] = labels
        return labels

    def _get_borders(self, line_count: int, height: float, shade: float | None) -> list[Polyline]:
        if (line_count, shade) not in self._border_cache:
            outline = make_rectangle(
                0, -height, self._edges[-1], height, THIN if shade == HEADER_SHADE else HAIRLINE, shade
            )
            self._border_cache[line_count, shade] = [
                outline,
                *(make_line(x, 0, x, -height, HAIRLINE) for x in self._edges[1:-1]),
            ]
        return self._border_cache[line_count, shade]


def build_table_row(
    cells: Sequence[Sequence[TextSpan]],
    widths: Sequence[float],
    alignments: Sequence[TextAlignment],
    typography: Typography,
    *,
    bold: bool = False,
    shade: float | None = None,
    line_limits: Sequence[int] = (),
) -> Block:
    """Build one ruled row of `cells`. `line_limits` gives each cell's maximum line count; the default is 2."""
    return _RowBuilder(widths, alignments, line_limits or [2] * len(widths), typography).build_row(
        map(tuple, cells), bold, shade
    )


def get_printed_columns(table: ResultTable) -> list[ResultColumn]:
    """Return the columns of `table` that have `is_printed` set."""
    return [column for column in table.columns if column.is_printed]


def drop_blank_columns(table: ResultTable) -> ResultTable | None:
    """Return `table` without its blank columns, or None if all its numbers are blank and it repeats no input table."""
    columns = get_printed_columns(table)
    blank_columns = [column for column in columns if all(column.get_cell(row) is None for row in range(len(table)))]
    if not blank_columns:
        return table
    columns = [column for column in columns if column not in blank_columns]
    has_numbers = any(not _contains_text(column, range(len(table))) for column in columns)
    has_lost_numbers = not has_numbers and any(map(_is_numeric, blank_columns))
    return None if not columns or (has_lost_numbers and not table.input_table_key) else replace(table, columns=columns)


def build_table_blocks(table: ResultTable, row_indices: Sequence[int], typography: Typography) -> Iterable[Block]:
    """Build the blocks of `table`, including its headings, for the rows `row_indices`."""
    return (_build_transposed_blocks if table.is_transposed else _iter_row_blocks)(
        get_printed_columns(table), row_indices, set(table.failed_rows), typography
    )


def _is_numeric(column: ResultColumn) -> bool:
    return isinstance(column.values, np.ndarray) and column.values.dtype.kind in "fiu"


def _format_cells(column: ResultColumn, row_indices: Sequence[int], typography: Typography) -> list[CellSpans]:
    if not _is_numeric(column):
        return [tuple(typography.to_spans(column.format_cell(row_index))) for row_index in row_indices]
    _values, first_indices, inverse_indices = np.unique(
        column.values[np.asarray(row_indices)], return_index=True, return_inverse=True
    )
    unique_cells = [
        tuple(typography.to_spans(column.format_cell(row_indices[first_index])))
        for first_index in first_indices.tolist()
    ]
    return [unique_cells[index] for index in inverse_indices.tolist()]


def _contains_text(column: ResultColumn, row_indices: Sequence[int]) -> bool:
    return not _is_numeric(column) and any(
        isinstance(column.values[row_index], str | RichText) for row_index in row_indices
    )


def _allocate_widths(min_widths: Sequence[float], preferred_widths: Sequence[float], total_width: float) -> list[float]:
    """Divide `total_width` among columns, satisfying `min_widths` first and then `preferred_widths`."""
    if sum(min_widths) >= total_width:
        return [width * total_width / sum(min_widths) for width in min_widths]
    if sum(preferred_widths) <= total_width:
        return [width + (total_width - sum(preferred_widths)) / len(preferred_widths) for width in preferred_widths]
    fraction = (total_width - sum(min_widths)) / (sum(preferred_widths) - sum(min_widths))
    return [low + (high - low) * fraction for low, high in zip(min_widths, preferred_widths, strict=True)]


def _iter_row_blocks(
    columns: list[ResultColumn], row_indices: Sequence[int], failed_rows: Collection[int], typography: Typography
) -> Iterator[Block]:
    size = typography.size
    cells = [_format_cells(column, row_indices, typography) for column in columns]
    text_flags = [_contains_text(column, row_indices) for column in columns]
    content_widths = [
        min(_MAX_TEXT_WIDTH, max(measure_width(cell, size, bool(failed_rows)) for cell in set(column)))
        for column in cells
    ]
    min_content_widths = [
        min(width, _MIN_TEXT_WIDTH) if is_text else width
        for width, is_text in zip(content_widths, text_flags, strict=True)
    ]
    for headings in (
        [typography.to_spans(column.heading) for column in columns],
        [typography.to_spans(column.short_heading) for column in columns],
    ):
        min_widths = [
            max(min_content_width, measure_longest_word(heading, size)) + 2 * _CELL_PADDING
            for min_content_width, heading in zip(min_content_widths, headings, strict=True)
        ]
        if sum(min_widths) <= typography.width:
            break
    preferred_widths = [
        max(low, width + 2 * _CELL_PADDING, measure_width(heading, size) + 2 * _CELL_PADDING)
        for low, width, heading in zip(min_widths, content_widths, headings, strict=True)
    ]
    widths = _allocate_widths(min_widths, preferred_widths, typography.width)
    header = build_table_row(
        headings, widths, ["middle"] * len(widths), typography, shade=HEADER_SHADE, line_limits=[5] * len(widths)
    )
    alignments: list[TextAlignment] = ["start" if is_text else "middle" for is_text in text_flags]
    row_builder = _RowBuilder(widths, alignments, [2 if is_text else 1 for is_text in text_flags], typography)
    yield replace(header, keep_with_next=True)
    for index, (row_index, row_cells) in enumerate(zip(row_indices, zip(*cells, strict=True), strict=True)):
        block = row_builder.build_row(
            row_cells, row_index in failed_rows, FAILED_SHADE if row_index in failed_rows else None, header
        )
        # Prevent a single orphan or widow row at a column break.
        yield (
            replace(block, keep_with_next=True)
            if index in (0, len(row_indices) - 2) and index < len(row_indices) - 1
            else block
        )


def _build_transposed_blocks(
    columns: list[ResultColumn], row_indices: Sequence[int], failed_rows: Collection[int], typography: Typography
) -> list[Block]:
    size = typography.size
    headings = [typography.to_spans(column.heading) for column in columns]
    cells = [
        [
            typography.to_spans(join_text(column.format_cell(row), "!" if row in failed_rows else ""))
            for row in row_indices
        ]
        for column in columns
    ]
    heading_width = min(
        typography.width * 0.4, max(measure_width(heading, size) for heading in headings) + 2 * _CELL_PADDING
    )
    cell_width = (
        min(_MAX_TEXT_WIDTH, max(measure_width(cell, size) for column in cells for cell in column)) + 2 * _CELL_PADDING
    )
    band_count = -(-len(row_indices) // max(1, int((typography.width - heading_width) / cell_width)))
    cells_per_band = -(-len(row_indices) // band_count)
    blocks = []
    for start in range(0, len(row_indices), cells_per_band):
        band = [
            [heading, *column[start : start + cells_per_band]] for heading, column in zip(headings, cells, strict=True)
        ]
        cell_count = len(band[0]) - 1
        widths = [heading_width, *[(typography.width - heading_width) / cells_per_band] * cell_count]
        alignments: list[TextAlignment] = ["start"]
        alignments += ["middle"] * cell_count
        row_blocks = [
            build_table_row(row, widths, alignments, typography, shade=None if index else HEADER_SHADE)
            for index, row in enumerate(band)
        ]
        blocks.append(stack_blocks([Block(typography.gap if start else 0), *row_blocks]))
    return blocks
