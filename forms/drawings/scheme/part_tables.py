"""The scheme's tables: each device's setting, each anchor's load, each bend's mats, and the other parts."""

from collections.abc import Iterator, Sequence

import numpy as np

from calc.core.outcome import ResultColumn, ResultTable
from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike, join_text, make_translator
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.drawings.table_sheets import TableColumn, build_table_sheets, iter_table_blocks, measure_heading_width
from forms.sheet.flow import Block
from forms.sheet.tables import drop_blank_columns, get_printed_columns

_ = make_translator("drawings")

_TABLE_KEYS = "settings", "anchors", "mats"  # of the layout's results
_UNLISTED_KINDS = "tee", "guide"  # the scheme says all that there is to say about them
_MARK_WIDTH, _NUMBER_WIDTH, _TEXT_WIDTH = 16.0, 16.0, 36.0


def build_part_table_sheets(
    source: DrawingSource, _following_sheets: Sequence[DrawingSheet], progress: ProgressCallback
) -> list[DrawingSheet]:
    """Build the sheets that tabulate the parts of `source`."""
    tables = [source.layout.tables[key] for key in _TABLE_KEYS if key in source.layout.tables]
    blocks: list[Block] = []
    for index, table in enumerate(tables):
        progress(index / (len(tables) + 1))
        blocks += _iter_result_blocks(table, source.language)
    listed_marks = {mark for table in tables for c in table.columns if c.key == "mark" for mark in c.to_list()}
    blocks += _iter_other_part_blocks(source, listed_marks)
    return build_table_sheets(source, _("Tables to the scheme"), blocks)


def _iter_result_blocks(table: ResultTable, language: str) -> Iterator[Block]:
    columns = get_printed_columns(drop_blank_columns(table) or table)
    rows = ([column.format_cell(index) for column in columns] for index in range(len(table)))
    return iter_table_blocks(table.title, [_to_table_column(column, language) for column in columns], rows, language)


def _to_table_column(column: ResultColumn, language: str) -> TableColumn:
    if column.key == "mark":
        return TableColumn(column.heading, _MARK_WIDTH)
    if isinstance(column.values, np.ndarray):
        return TableColumn(column.heading, max(_NUMBER_WIDTH, measure_heading_width(column.heading, language)))
    return TableColumn(column.heading, _TEXT_WIDTH, "start")


def _iter_other_part_blocks(source: DrawingSource, listed_marks: set[str]) -> Iterator[Block]:
    parts = source.layout.tables["parts"]
    marks, names, types, sections, nodes, distances = (
        parts[key] for key in ("mark", "part", "type", "section", "node", "distance_m")
    )

    def build_row(index: int) -> list[TextLike]:
        location = _(
            "{section}, {distance} m from {node}",
            section=source.network.graph.format_section_name(int(sections.values[index]) - 1),
            distance=distances.format_cell(index),
            node=nodes.format_cell(index),
        )
        description = join_text(names.format_cell(index), types.format_cell(index), separator=", ")
        return [marks.format_cell(index), description, location]

    rows = (
        build_row(index)
        for index, (mark, kind) in enumerate(zip(marks.to_list(), names.to_list(), strict=True))
        if mark not in listed_marks and kind not in _UNLISTED_KINDS
    )
    columns = TableColumn(_("Mark"), 18), TableColumn(_("Name"), 92, "start"), TableColumn(_("Location"), 75, "start")
    return iter_table_blocks(_("List of parts"), columns, rows, source.language)
