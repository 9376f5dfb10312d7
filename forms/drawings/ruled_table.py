"""Paginate a ruled table, with its headings and notes, onto the A3 sheets of a document attached to the set."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from calc.core.text import TextLike, TextSpan, to_spans
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.sheet.fonts import measure_width
from forms.sheet.frame import A3
from forms.sheet.shapes import THICK, THIN, Label, Shape, TextAlignment, make_line
from forms.sheet.text_wrapping import compute_baseline_offset, compute_line_height, fit_text_in_cell, wrap_text

_FONT_SIZE = 10.0
_MIN_ROW_HEIGHT = 8.0  # ГОСТ 21.110-2013, form 1
_PADDING = 1.2
_BOTTOM_GAP = 3.0
_MAX_ROW_LINES = 24  # a taller row is split, so that every row fits on a sheet

CellLines = list[list[TextSpan]]


class Column(NamedTuple):
    """A column whose `width` is in mm."""

    heading: TextLike
    width: float
    alignment: TextAlignment = "start"


@dataclass(frozen=True)
class RuledTable:
    """A document of `groups`, each a heading and its rows. Headings go in the second column, that of the names."""

    title: TextLike
    document_code: TextLike
    columns: Sequence[Column]
    header_height: float
    groups: Sequence[tuple[TextLike, Sequence[Sequence[TextLike]]]]
    notes: Sequence[TextLike]


class _Row(NamedTuple):
    cells: Sequence[CellLines]
    is_heading: bool = False
    is_note: bool = False

    @property
    def height(self) -> float:
        text_height = max(map(len, self.cells)) * compute_line_height(_FONT_SIZE)
        return text_height + _PADDING if self.is_note else max(_MIN_ROW_HEIGHT, text_height + 2 * _PADDING)


def build_table_sheets(table: RuledTable, source: DrawingSource) -> list[DrawingSheet]:
    """Build the sheets of `table`. The first takes form 3 of the title block, and the rest form 6."""
    rows = list(_iter_rows(table, source.language))
    pages: list[list[_Row]] = [[]]
    table_height = A3.frame_height - table.header_height - _BOTTOM_GAP
    free_height = table_height - source.reserved_heights.first
    for row, next_row in zip(rows, [*rows[1:], rows[-1]], strict=True):
        if row.height + (next_row.height if row.is_heading else 0.0) > free_height:
            pages.append([])
            free_height = table_height - source.reserved_heights.continuation
        pages[-1].append(row)
        free_height -= row.height
    return [
        DrawingSheet(
            table.title,
            A3,
            partial(_draw_page, table, page_rows, source.language),
            is_continuation=index > 0,
            document_code=table.document_code,
        )
        for index, page_rows in enumerate(pages)
    ]


def _iter_rows(table: RuledTable, language: str) -> Iterator[_Row]:
    def wrap_cell(text: TextLike, width: float, bold: bool = False) -> CellLines:
        return wrap_text(to_spans(text, language), width - 2 * _PADDING, _FONT_SIZE, bold) if text else []

    for heading, rows in table.groups:
        heading_cells: list[CellLines] = [[] for _column in table.columns]
        heading_cells[1] = wrap_cell(heading, table.columns[1].width, bold=True)
        yield _Row(heading_cells, is_heading=True)
        for row in rows:
            cells = [wrap_cell(text, column.width) for text, column in zip(row, table.columns, strict=True)]
            for start in range(0, max(map(len, cells)), _MAX_ROW_LINES):
                yield _Row([lines[start : start + _MAX_ROW_LINES] for lines in cells])
    for note in table.notes:
        yield _Row([wrap_cell(note, A3.frame_width)], is_note=True)


def _draw_page(table: RuledTable, rows: Sequence[_Row], language: str, _sheet_number: int) -> list[Shape]:
    lefts = list(accumulate((column.width for column in table.columns), initial=0.0))
    top = table_bottom = A3.frame_height - table.header_height
    shapes: list[Shape] = [make_line(0, top, lefts[-1], top, THICK)]
    for left, column in zip(lefts, table.columns, strict=False):
        cell = left, top, column.width, table.header_height
        shapes += fit_text_in_cell(to_spans(column.heading, language), cell, _FONT_SIZE)
    for row in rows:
        if row.is_note:
            shapes += _build_labels(row.cells[0], _PADDING, top - row.height / 2 - _PADDING, "start")
        else:
            shapes += _draw_cells(row, zip(lefts, table.columns, strict=False), top - row.height / 2)
            table_bottom = top - row.height
            shapes.append(make_line(0, table_bottom, lefts[-1], table_bottom, THIN))
        top -= row.height
    return shapes + [make_line(left, table_bottom, left, A3.frame_height, THICK) for left in lefts[1:-1]]


def _draw_cells(row: _Row, columns: Iterable[tuple[float, Column]], middle: float) -> Iterator[Shape]:
    for lines, (left, column) in zip(row.cells, columns, strict=True):
        alignment = "middle" if row.is_heading else column.alignment
        x = left + (_PADDING if alignment == "start" else column.width / 2)
        for label in _build_labels(lines, x, middle, alignment, bold=row.is_heading):
            yield label
            if row.is_heading:
                half_width, y = measure_width(label.spans, _FONT_SIZE, True) / 2, label.y - 1.0
                yield make_line(x - half_width, y, x + half_width, y)


def _build_labels(
    lines: CellLines, x: float, middle: float, alignment: TextAlignment, *, bold: bool = False
) -> list[Label]:
    line_height = compute_line_height(_FONT_SIZE)
    first_y = middle + (len(lines) - 1) * line_height / 2 - compute_baseline_offset(_FONT_SIZE)
    return [
        Label(x, first_y - index * line_height, spans, _FONT_SIZE, alignment, bold=bold)
        for index, spans in enumerate(lines)
    ]
