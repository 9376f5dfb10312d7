"""Limits, errors and cell conversion shared by the workbook readers."""

import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.errors import UserError
from app.importing.readers.cells import (
    MAX_CELLS,
    MAX_LINES,
    CellValue,
    Grid,
    GridRow,
    InvalidCell,
    TableError,
    format_cell,
    make_row_limit_error,
    make_size_limit_error,
)
from calc.core.errors import format_truncated_list
from calc.core.text import make_translator

_ = make_translator("workbooks")

CellsByLine = dict[int, tuple[CellValue, ...]]  # keyed by 1-based line number
MergedRange = tuple[tuple[int, int], tuple[int, int]]  # 0-based (row, column) of the first and the last cell

MAX_LINE_NUMBER = 1_048_576
MAX_SHEET_CHARACTERS = 500_000_000  # a small file can repeat one long shared string in every cell
UNCALCULATED_CELL = InvalidCell(
    "=…",
    _(
        "This formula has no saved value. Recalculate the workbook "
        "(Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it"
    ),
)


def make_corrupt_workbook_error() -> TableError:
    """Create the error for a file that is corrupt or is not a workbook."""
    return TableError(_("This is not a workbook, or it is damaged. Save it again as .xlsx, .xls, .ods or CSV"))


def make_password_error() -> TableError:
    """Create the error for a password-protected workbook."""
    return TableError(_("The workbook has a password. Save a copy without one"))


@contextmanager
def wrap_parser_errors() -> Iterator[None]:
    """Convert a parser failure in the block to a `TableError` that reports a corrupt workbook."""
    try:
        yield
    except (UserError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a Rust panic in calamine is not an Exception
        raise make_corrupt_workbook_error() from error


def read_xml_part(archive: zipfile.ZipFile, name: str, max_tags: int) -> bytes:
    """Read the XML part `name` from `archive`.

    Raise `TableError` if it has over `max_tags` tags, which determine the parsing time.
    """
    if archive.getinfo(name).file_size > 40 * max_tags:
        raise make_size_limit_error()
    chunks = []
    with archive.open(name) as part:
        while chunk := part.read(1 << 22):
            chunks.append(chunk)
            max_tags -= chunk.count(b"<")
            if max_tags < 0:
                raise make_size_limit_error()
    return b"".join(chunks)


def make_sheet_loaders(book: CalamineWorkbook, read_sheet: Callable[[str], Grid]) -> dict[str, Callable[[], Grid]]:
    """Return a cached loader that calls `read_sheet` for each worksheet name of `book`, hidden sheets last."""

    def load_sheet(name: str) -> Grid:
        with wrap_parser_errors():
            return replace(read_sheet(name), is_hidden=is_hidden[name])

    sheets = (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    is_hidden = {sheet.name: sheet.visible != SheetVisibleEnum.Visible for sheet in sheets}
    return {name: cache(partial(load_sheet, name)) for name in sorted(is_hidden, key=is_hidden.__getitem__)}


def read_sheet_lines(sheet: CalamineSheet) -> CellsByLine:
    """Read the non-blank rows of `sheet` by line number. Raise `TableError` if it exceeds the size limits."""
    if sheet.start is None:
        return {}
    top_row, left_column = sheet.start
    if sheet.height * (left_column + sheet.width) > MAX_CELLS:
        raise make_size_limit_error()
    lines: CellsByLine = {}
    padding: list[CellValue] = [""] * left_column
    is_finite, width = math.isfinite, sheet.width
    for line, values in enumerate(sheet.to_python(), top_row + 1):
        if values.count("") == width:
            continue
        cells = [
            v.strip() if type(v) is str else v if type(v) is float and is_finite(v) else _convert_cell(v)
            for v in values
        ]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            lines[line] = tuple(padding + cells if left_column else cells)
            if len(lines) > MAX_LINES:
                raise make_row_limit_error()
    return lines


def _convert_cell(value: object) -> CellValue:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else str(value)
    return make_date_cell(str(value))


def make_date_cell(display_text: str) -> InvalidCell:
    """Create the `InvalidCell` for a date that is displayed as `display_text`."""
    text = display_text.removesuffix(" 00:00:00")
    return InvalidCell(
        text,
        _(
            "The spreadsheet has turned this cell into a date, {text}. "
            "Format it as text or as a number, and type it again",
            text=text,
        ),
    )


def set_cell(lines: CellsByLine, line: int, column: int, cell: CellValue) -> None:
    """Set `cell` at the 1-based `line` and 0-based `column` of `lines`, padding the row with blanks."""
    cells = lines.get(line, ())
    lines[line] = (*cells[:column], *[""] * (column - len(cells)), cell, *cells[column + 1 :])


def build_grid(
    name: str, lines: CellsByLine, merged_ranges: Iterable[MergedRange] | None, hidden_lines: Iterable[int]
) -> Grid:
    """Build the grid of sheet `name` from `lines`, filling vertical `merged_ranges` and noting non-blank
    `hidden_lines`.
    """
    assert merged_ranges is not None, "calamine did not load the merged ranges"
    covered_count = 0
    for (top, left), (bottom, right) in merged_ranges:
        covered_count += bottom - top
        if covered_count > 4 * MAX_LINE_NUMBER:
            raise make_size_limit_error()
        cell = GridRow(top + 1, lines.get(top + 1, ())).get_cell(left)
        for line in filter(lines.__contains__, range(top + 1, bottom + 2)):
            # LibreOffice keeps the values that a merged cell covers, although nobody can see them.
            cells = lines.pop(line)
            first = left + (line == top + 1)
            if any(value != "" for value in (*cells[:first], *cells[right + 1 :])):
                lines[line] = (*cells[:first], *[""] * len(cells[first : right + 1]), *cells[right + 1 :])
        if cell != "":
            _fill_down(lines, range(top + 2, bottom + 2), left, cell)
    hidden_numbers = [str(line) for line in hidden_lines if line in lines]
    notes = (
        (_("Hidden rows were read too: {lines}", lines=format_truncated_list(hidden_numbers)),)
        if hidden_numbers
        else ()
    )
    return Grid([GridRow(line, lines[line]) for line in sorted(lines)], name, notes=notes)


def _fill_down(lines: CellsByLine, line_numbers: range, column: int, cell: CellValue) -> None:
    """Copy a merged `cell` to `line_numbers`.

    A number becomes an `InvalidCell`, as it could be each row's value or their sum.
    """
    if not isinstance(cell, str) or re.fullmatch(r"[-\d\s.,]+", cell):
        text = format_cell(cell)
        cell = InvalidCell(
            text,
            _("This cell is merged with the {text} above it. Unmerge them and give each row its own value", text=text),
        )
    for line in line_numbers:
        if line in lines:
            set_cell(lines, line, column, cell)
