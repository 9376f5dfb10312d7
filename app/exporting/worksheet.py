"""Write a worksheet row by row, never interpreting text as a formula or a number."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from calc.core.precision import Precision
from calc.core.text import RichText, TextLike

MAX_SHEET_NAME_LENGTH = 31
_MAX_CELL_TEXT_LENGTH = 32_767
_CHARACTERS_PER_POINT = 9.5  # in a unit of column width, for text of 1 pt
_MAX_PORTRAIT_WIDTH = 110
# Characters that are invalid in XML, and an underscore that would be read as the start of an _xHHHH_ escape.
_ESCAPE_PATTERN = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SURROGATE_PATTERN = re.compile(r"[\ud800-\udfff]")

CellContent = TextLike | float | None


class CellStyle(NamedTuple):
    """The font, fill, alignment, border and number format of a cell."""

    bold: bool = False
    size: int = 10
    colour: str = "000000"
    fill: str = ""
    align: Any = None
    wrap: bool = False
    has_border: bool = False
    number_format: str = "General"


DEFAULT_STYLE = CellStyle()
HEADER_STYLE = CellStyle(bold=True, fill="E7ECF2", wrap=True, has_border=True)
FAILED_FILL = "FBD9D9"


def build_number_format(precision: Precision, value: float) -> str:
    """Build a number format that shows `value` with `precision`.

    A spreadsheet always rounds to nearest, so a precision with directed rounding gets two extra digits.
    """
    if value and not 1e-4 <= abs(value) < 1e11:
        return "0.000E+00"
    display_precision = precision if precision.rounding == ROUND_HALF_UP else precision.with_extra_digits(2)
    decimals = max(0, -int(display_precision.round(value).as_tuple().exponent))
    return "0." + "0" * decimals if decimals else "0"


def allocate_sheet_name(requested_name: str, used_names: list[str]) -> str:
    """Return a valid Excel sheet name based on `requested_name` that is not in `used_names`, and append it to
    `used_names`.
    """
    base = " ".join("".join(c if c.isprintable() and c not in "[]:*?/\\" else " " for c in requested_name).split())
    name, copy_number = base[:MAX_SHEET_NAME_LENGTH].strip("' ") or "_", 1
    while name.casefold() in ("history", *map(str.casefold, used_names)):
        copy_number += 1
        name = f"{base[: MAX_SHEET_NAME_LENGTH - 3 - len(str(copy_number))]} ({copy_number})".strip("' ")
    used_names.append(name)
    return name


def escape_cell_text(text: str) -> str:
    """Escape `text` for XLSX, replace surrogates, and truncate it to the cell limit."""
    return _ESCAPE_PATTERN.sub(lambda match: f"_x{ord(match[0]):04X}_", _SURROGATE_PATTERN.sub("\ufffd", text))[
        :_MAX_CELL_TEXT_LENGTH
    ]


def has_formula_prefix(value: object) -> bool:
    """Return whether `value` is a string that a spreadsheet would treat as a formula when edited."""
    return isinstance(value, str) and value.startswith(("=", "+", "-", "@"))


class WorksheetWriter:
    """Appends styled rows to a new write-only sheet `name` in `workbook`."""

    def __init__(self, workbook: Workbook, name: str, widths: Sequence[float], language: str) -> None:
        self.sheet = workbook.create_sheet(name)
        self._widths = widths
        self._language = language
        self._row_count = 0
        self._cell_cache: dict[tuple[int, CellStyle, bool], Any] = {}
        for column_number, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(column_number)].width = width
        self.sheet.page_setup.paperSize = 9  # A4
        self.sheet.page_setup.orientation = "landscape" if sum(widths) > _MAX_PORTRAIT_WIDTH else "portrait"
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def write_row(
        self,
        values: Iterable[CellContent] = (),
        style: CellStyle | Sequence[CellStyle] = DEFAULT_STYLE,
        is_merged: bool = False,
    ) -> None:
        """Append `values`, with one `style` or one for each column.

        `is_merged` fits the height to the width of all columns.
        """
        self._row_count += 1
        styles = [style] * len(self._widths) if isinstance(style, CellStyle) else style
        cells = list(map(self._prepare_cell, range(len(styles)), values, styles))
        if styles[0].wrap:
            self._fit_height(cells, styles, [sum(self._widths)] if is_merged else self._widths)
        self.sheet.append(cells)

    def _fit_height(self, cells: list[Any], styles: Sequence[CellStyle], widths: Sequence[float]) -> None:
        """Set the row height for wrapped text. Some spreadsheets do not compute it, and none does for merged cells."""
        heights = [
            len(textwrap.wrap(cell.value[:2000], int(width * _CHARACTERS_PER_POINT / style.size))) * style.size
            for cell, style, width in zip(cells, styles, widths, strict=False)
            if cell is not None and isinstance(cell.value, str) and style.wrap
        ]
        self.sheet.row_dimensions[self._row_count].height = min(400, 1.3 * max(heights, default=DEFAULT_STYLE.size) + 3)

    def write_paragraph(self, text: TextLike, style: CellStyle = DEFAULT_STYLE) -> None:
        """Append `text` in a row merged across all columns."""
        row_number = self._row_count + 1
        self.sheet.merged_cells.add(f"A{row_number}:{get_column_letter(len(self._widths))}{row_number}")
        self.write_row([text], style._replace(wrap=True), is_merged=True)

    def _prepare_cell(self, column_index: int, value: CellContent, style: CellStyle) -> Any:
        if isinstance(value, RichText):
            value = value.to_plain_text(self._language)
        if value in (None, "") and not style.has_border and not style.fill:
            return None
        # Styling is slow and each row is serialized immediately, so styled cells are reused across rows.
        key = column_index, style, has_formula_prefix(value)
        if (cell := self._cell_cache.get(key)) is None:
            cell = self._cell_cache[key] = self._create_styled_cell(style)
            cell.quotePrefix = key[2]
        if isinstance(value, str) and value:
            cell.value = escape_cell_text(value)
            cell.data_type = "s"
        else:
            cell.value = None if value == "" else value
        return cell

    def register_style(self, style: CellStyle, is_quoted: bool = False) -> int:
        """Register `style` in the workbook and return its id. `is_quoted` sets the quote prefix."""
        cell = self._create_styled_cell(style)
        cell.quotePrefix = is_quoted
        return int(cell.style_id)

    def _create_styled_cell(self, style: CellStyle) -> Any:
        cell = WriteOnlyCell(self.sheet)
        cell.font = Font(name="Arial", size=style.size, bold=style.bold, color=style.colour)
        indent = 1 if style.align == "left" else 0  # separates it from the number to its left
        cell.alignment = Alignment(horizontal=style.align, vertical="center", wrap_text=style.wrap, indent=indent)
        cell.number_format = style.number_format
        if style.fill:
            cell.fill = PatternFill("solid", fgColor=style.fill)
        if style.has_border:
            cell.border = Border(bottom=Side("thin", color="BFBFBF"))
        return cell
