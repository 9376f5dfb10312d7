"""Rows of cells as read from a file, and errors that refer to a cell."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from calc.core.errors import UserError
from calc.core.tables import MAX_ROWS
from calc.core.text import RichText, join_text, make_translator

_ = make_translator("importing")

MAX_LINES = MAX_ROWS + 100  # allows for a title, a header and totals
MAX_CELLS = 20_000_000
ZIP_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class InvalidCell(str):
    """Hold the display text of a spreadsheet cell whose value is unknown: a date, an uncalculated formula or a merged
    number.
    """

    error_message: RichText

    def __new__(cls, display_text: str, error_message: RichText) -> Self:
        cell = super().__new__(cls, display_text)
        cell.error_message = error_message
        return cell


class ZeroFormula(float):
    """Mark a formula whose cached value is 0, which is also what a program that does not calculate stores."""


CellValue = str | float


def format_cell(cell: CellValue) -> str:
    """Convert `cell` to text, with up to 15 significant digits for a number."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


class GridRow(NamedTuple):
    """Hold one row of a file. `line` is its 1-based line number. Text cells are stripped, and a blank cell is ""."""

    line: int
    cells: tuple[CellValue, ...]

    def get_cell(self, column: int) -> CellValue:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True, eq=False)
class Grid:
    """Hold the non-blank rows of one sheet. `notes` list the assumptions made in reading it."""

    rows: list[GridRow]
    sheet: str = ""
    delimiter: str = ""  # empty for a workbook
    notes: tuple[RichText, ...] = ()
    is_hidden: bool = False

    @property
    def source_candidates(self) -> Sequence[str]:
        """The nodes that are named like a heat source. Only a plan offers any."""
        return ()


class TableError(UserError):
    """Report an error in an imported table.

    `line` (1-based) and `column` (0-based) locate the cell, and `flag` is the command-line option that resolves the
    error.
    """

    grid: Grid | None = None  # the table that the error refers to
    further_errors: Sequence["TableError"] = ()  # the other questions of the same import
    provisional_answer: Any = None  # a role or a unit for `column`, with which the next question can be found

    def __init__(
        self, error_message: RichText, line: int | None = None, column: int | None = None, flag: str = ""
    ) -> None:
        self.message_without_location = error_message
        if line is not None and column is not None:
            error_message = join_text(
                _("Line {line}, column {column}", line=line, column=format_column_letter(column)), ": ", error_message
            )
        elif line is not None:
            error_message = join_text(_("Line {line}", line=line), ": ", error_message)
        super().__init__(error_message)
        self.line, self.column, self.flag = line, column, flag


@contextmanager
def attach_grid_to_errors(grid: Grid) -> Iterator[None]:
    """Set `grid` on each `TableError` raised in the block that has no grid yet."""
    try:
        yield
    except TableError as error:
        error.grid = error.grid or grid
        raise


def format_column_letter(column: int) -> str:
    """Convert a 0-based `column` index to spreadsheet letters: 0 is A, and 26 is AA."""
    return (format_column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def make_row_limit_error() -> TableError:
    """Create the error for a table with more than `MAX_ROWS` rows."""
    return TableError(_("The table has more than {count} rows, which is the limit. Split it", count=MAX_ROWS))


def make_size_limit_error() -> TableError:
    """Create the error for a table that is too large to read."""
    return TableError(_("The table is too large to read. Copy the columns that are needed to a new file"))
