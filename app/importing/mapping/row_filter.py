"""Separate a table's data rows from totals, subheadings and repeated headers."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.header_detection import TableStructure
from app.importing.mapping.header_text import normalize_whitespace
from app.importing.mapping.number_parsing import BLANK_VALUES, is_blank_cell, is_number
from app.importing.mapping.roles import FROM, LENGTH, NAME, TO
from app.importing.readers.cells import CellValue, GridRow, TableError, format_cell
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, TranslatableText, join_text, make_translator, truncate_text

_ = make_translator("importing")

_TOTAL_PATTERN = re.compile(
    r"(итого?|всего|сумма|общий итог|(grand |sub-?)?totals?|sum|σ|\u2211)(?![^\s:.,])", re.IGNORECASE
)
_TITLE_LABEL, _TOTAL_LABEL, _TEXT_ONLY_LABEL = _("title"), _("totals"), _("text only")
_REPEATED_HEADER_LABEL, _COLUMN_NUMBERS_LABEL = _("repeated header"), _("column numbers")

RowNumberParser = Callable[[GridRow, int], float | None]


def select_data_rows(mapped_table: MappedTable, parse_number: RowNumberParser, notes: list[RichText]) -> list[GridRow]:
    """Return the rows of `mapped_table` that describe the network, and report the skipped rows in `notes`.

    Raise `TableError` for a row that could be a section or a total, or that has more cells than the header.
    """
    structure = mapped_table.structure
    if mapped_table.is_plan:
        return structure.body
    has_ends = FROM in mapped_table and TO in mapped_table
    name_columns = mapped_table.find_columns(FROM, TO) if has_ends else mapped_table.find_columns(NAME, FROM, TO)
    numeric_columns = [column for column, role in mapped_table.roles.items() if role.is_numeric]
    total_columns = mapped_table.find_columns(LENGTH) or [
        column for column in numeric_columns if mapped_table.roles[column].is_detected_by_unit
    ]
    length_columns = [column for column, role in mapped_table.roles.items() if role is LENGTH or role.gives_length]
    header_rows = {row.cells for row in structure.grid.rows[structure.start : structure.end]}
    nodes, total_labels = (
        _classify_endpoint_names(structure, name_columns, length_columns or total_columns)
        if has_ends
        else (set(), set())
    )
    skipped_rows: dict[TranslatableText, list[GridRow]] = defaultdict(list)
    skipped_rows[_TITLE_LABEL] += structure.grid.rows[: structure.start]
    data_rows: list[GridRow] = []
    subtotal_start, after_header = 0, bool(structure.headers)
    for row, cells in zip(structure.body, zip(*map(structure.get_cells, name_columns), strict=True), strict=True):
        names = [cell for cell in cells if cell not in BLANK_VALUES]
        is_header = row.cells in header_rows
        if is_header:
            skipped_rows[_REPEATED_HEADER_LABEL].append(row)
        elif after_header and _is_column_number_row(row):
            skipped_rows[_COLUMN_NUMBERS_LABEL].append(row)
        elif len(names) == 2 and not nodes.isdisjoint(names):
            if not total_labels.isdisjoint(names):
                error_message = _("This could be a section or a row of totals. Delete the row, or rename the node")
                raise TableError(error_message, row.line, name_columns[names[0] not in total_labels])
            data_rows.append(row)
        elif any(map(_is_total_label, row.cells if has_ends or not names else names)) or (
            not names
            and total_columns
            and _is_unlabelled_total(row, total_columns[0], parse_number, data_rows, subtotal_start)
        ):
            skipped_rows[_TOTAL_LABEL].append(row)
            subtotal_start = len(data_rows)
        elif _is_text_only_row(
            row, mapped_table, numeric_columns, len(names) if has_ends else None
        ) and nodes.isdisjoint(names):
            skipped_rows[_TEXT_ONLY_LABEL].append(row)
        else:
            data_rows.append(row)
        after_header = is_header
    for kind, rows in skipped_rows.items():
        if rows:
            notes.append(
                _("Skipped ({kind}): {lines}", kind=kind, lines=format_truncated_list(map(_describe_row, rows)))
            )
    _validate_row_widths(structure, data_rows, max(mapped_table.roles), notes)
    return data_rows


def _classify_endpoint_names(
    structure: TableStructure, name_columns: list[int], length_columns: list[int]
) -> tuple[set[CellValue], set[CellValue]]:
    """Divide the endpoint names of the rows that have a length into node names and labels such as "Total"."""
    rows = zip(*map(structure.get_cells, (*name_columns, *length_columns)), strict=True)
    pairs = [(row[0], row[1]) for row in rows if not BLANK_VALUES.issuperset(row[2:])]
    start_names, end_names = {first for first, _second in pairs}, {second for _first, second in pairs}
    total_labels = set(filter(_is_total_label, start_names ^ end_names))
    excluded_names = total_labels | BLANK_VALUES
    return {cell for pair in pairs if excluded_names.isdisjoint(pair) for cell in pair}, total_labels


def _describe_row(row: GridRow) -> RichText:
    first_text = truncate_text(normalize_whitespace(format_cell(next(cell for cell in row.cells if cell != ""))), 30)
    return join_text(_("line {line}", line=row.line), " ", _("“{text}”", text=first_text))


def _is_column_number_row(row: GridRow) -> bool:
    cells = [format_cell(cell) for cell in row.cells if cell != ""]
    return len(cells) > 3 and cells == [str(n + 1) for n in range(len(cells))]


def _is_total_label(cell: CellValue) -> bool:
    return isinstance(cell, str) and bool(_TOTAL_PATTERN.match(cell))


def _is_unlabelled_total(
    row: GridRow, column: int, parse_number: RowNumberParser, preceding_rows: list[GridRow], subtotal_start: int
) -> bool:
    """Return whether number in `column` of `row` is the sum of `preceding_rows`, or of those from `subtotal_start`."""
    if not preceding_rows or not is_number(row.get_cell(column)) or (total := parse_number(row, column)) is None:
        return False
    return any(
        math.isclose(total, sum(parse_number(other, column) or 0.0 for other in rows), rel_tol=1e-3)
        for rows in (preceding_rows[subtotal_start:], preceding_rows)
    )


def _is_text_only_row(
    row: GridRow, mapped_table: MappedTable, numeric_columns: Sequence[int], endpoint_count: int | None
) -> bool:
    """Return whether `row` is a subheading, a footnote or a signature.

    `endpoint_count` is the number of its non-blank endpoints, or None if the table lacks the two endpoint columns.
    """
    cells = [cell for cell in map(row.get_cell, numeric_columns) if not is_blank_cell(cell)]
    if (cells and endpoint_count == 2) or any(is_number(format_cell(cell).lstrip("-−")[:1]) for cell in cells):
        return False
    return (
        endpoint_count is not None or sum(not is_blank_cell(row.get_cell(column)) for column in mapped_table.roles) <= 1
    )


def _validate_row_widths(
    structure: TableStructure, rows: list[GridRow], last_column: int, notes: list[RichText]
) -> None:
    """Raise `TableError` for rows with extra cells and note short rows: an extra or missing delimiter shifts the later
    values.
    """
    delimiter, width = structure.grid.delimiter, len(structure.headers)
    if not delimiter or not width:
        return
    named_width = max((n + 1 for n, header in enumerate(structure.headers) if header), default=width)
    for row in rows:
        has_split_number = (
            delimiter == ","
            and (len(row.cells) > width or any(row.cells[named_width:]))
            and any(str(a)[-1:].isdigit() and str(b).isdigit() for a, b in pairwise(row.cells))
        )
        if has_split_number or any(row.cells[width:]):
            error_message = _(
                "The row has more cells than the header. Put quotes round any value that holds the delimiter"
            )
            raise TableError(error_message, row.line)
    if short_lines := [str(row.line) for row in rows if len(row.cells) <= last_column]:
        notes.append(
            _(
                "Lines that end early, their last cells taken as blank: {lines}",
                lines=format_truncated_list(short_lines),
            )
        )
