"""Ruled tables that flow down the columns of as many A3 drawing sheets as they need."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from calc.core.text import TextLike, to_spans
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.sheet.flow import TOP_PADDING, Block, build_column_areas, fill_columns
from forms.sheet.frame import A3, TITLE_BLOCK_WIDTH
from forms.sheet.shapes import THICK, THIN, Shape, TextAlignment, TranslatedGroup, make_line
from forms.sheet.text_wrapping import compute_line_height, fit_text_in_cell, measure_longest_word, typeset_paragraph

TABLE_WIDTH = TITLE_BLOCK_WIDTH
_TEXT_SIZE, _TITLE_SIZE = 9.0, 12.0
_HEADER_HEIGHT, _ROW_HEIGHT, _TITLE_HEIGHT = 15.0, 8.0, 12.0  # the first two as in ГОСТ Р 21.101, form 1
_CELL_PADDING = 1.2
_MAX_CELL_LINES = 12
_MAX_BLOCKS_PER_SHEET = 150


class TableColumn(NamedTuple):
    """A column's heading, its relative width and the alignment of its cells."""

    heading: TextLike
    width: float
    alignment: TextAlignment = "middle"


def measure_heading_width(heading: TextLike, language: str) -> float:
    """Measure the width (mm) of a column in which no word of `heading` is broken."""
    return measure_longest_word(to_spans(heading, language), _TEXT_SIZE) + 2 * _CELL_PADDING


def iter_table_blocks(
    title: TextLike, columns: Sequence[TableColumn], rows: Iterable[Sequence[TextLike]], language: str
) -> Iterator[Block]:
    """Yield the blocks of a table, or none if `rows` is empty. `title` and the headings repeat after a column break.

    A row of one cell is a subheading in the second column.
    """
    scale = TABLE_WIDTH / sum(column.width for column in columns)
    columns = [column._replace(width=column.width * scale) for column in columns]
    headings = _build_row(
        [column.heading for column in columns],
        [column._replace(alignment="middle") for column in columns],
        language,
        _HEADER_HEIGHT,
        THICK,
    )
    title_cell = 0.0, -_TITLE_HEIGHT, TABLE_WIDTH, _TITLE_HEIGHT - 3
    shapes: list[Shape] = [
        *fit_text_in_cell(to_spans(title, language), title_cell, _TITLE_SIZE),
        TranslatedGroup(0, -_TITLE_HEIGHT, [make_line(0, 0, TABLE_WIDTH, 0, THICK), *headings.shapes]),
    ]
    header = Block(_TITLE_HEIGHT + headings.height, shapes, keep_with_next=True)
    for index, cells in enumerate(rows):
        if not index:
            yield header
        is_subheading = len(cells) == 1
        row_cells = ["", *cells, *[""] * (len(columns) - 2)] if is_subheading else cells
        row = _build_row(row_cells, columns, language, _ROW_HEIGHT, THIN, is_bold=is_subheading)
        yield replace(row, header=header, keep_with_next=is_subheading)


def _build_row(
    cells: Sequence[TextLike],
    columns: Sequence[TableColumn],
    language: str,
    min_height: float,
    weight: float,
    *,
    is_bold: bool = False,
) -> Block:
    edges = list(accumulate((column.width for column in columns), initial=0.0))
    paragraphs = [
        typeset_paragraph(
            to_spans(cell, language),
            x + _CELL_PADDING,
            0,
            column.width - 2 * _CELL_PADDING,
            _TEXT_SIZE,
            bold=is_bold,
            alignment=column.alignment,
            max_lines=_MAX_CELL_LINES,
        )
        for cell, column, x in zip(cells, columns, edges[:-1], strict=True)
    ]
    line_height = compute_line_height(_TEXT_SIZE)
    height = max(min_height, max(map(len, paragraphs)) * line_height + _CELL_PADDING)
    shapes: list[Shape] = [make_line(x, 0, x, -height, THICK) for x in edges]
    shapes.append(make_line(0, -height, TABLE_WIDTH, -height, weight))
    shapes += [TranslatedGroup(0, (len(labels) * line_height - height) / 2, labels) for labels in paragraphs]
    return Block(height, shapes)


def build_note_block(text: TextLike, language: str) -> Block:
    """Build a paragraph of `text` as wide as a table."""
    labels = typeset_paragraph(to_spans(text, language), 0, -_CELL_PADDING, TABLE_WIDTH, _TEXT_SIZE)
    return Block(len(labels) * compute_line_height(_TEXT_SIZE) + _CELL_PADDING, labels)


def build_table_sheets(source: DrawingSource, title: TextLike, blocks: Sequence[Block]) -> list[DrawingSheet]:
    """Distribute `blocks` over sheets named `title`."""
    areas = build_column_areas(A3, A3.frame_height - TOP_PADDING, source.reserved_heights.first)
    sheets: list[DrawingSheet] = []
    start = 0
    while start < len(blocks):
        shapes, block_count = fill_columns(blocks[start : start + _MAX_BLOCKS_PER_SHEET], areas)
        if not block_count:
            raise ValueError(f"blocks[{start}] must fit in a column; its height is {blocks[start].height} mm")
        sheets.append(_make_sheet(title, shapes))
        start += block_count
    return sheets


def _make_sheet(title: TextLike, shapes: Sequence[Shape]) -> DrawingSheet:
    return DrawingSheet(title, A3, lambda _sheet_number: shapes)
