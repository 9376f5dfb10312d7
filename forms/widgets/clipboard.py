"""Copy and paste tables in the clipboard formats that Excel and Word accept."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLocale, QMimeData
from PySide6.QtGui import QGuiApplication

from calc.core.precision import format_for_editing
from calc.core.text import RichText, make_translator

_ = make_translator("clipboard")

CellValue = str | float
_TABLE_MIME_TYPE = "application/x-teplocalc-table"


def _format_cell(cell: CellValue) -> str:
    # A spreadsheet parses numbers by the system locale, regardless of the UI language.
    return (
        cell
        if isinstance(cell, str)
        else format_for_editing(cell, "ru" if QLocale.system().decimalPoint() == "," else "en")
    )


def _format_html_cell(cell: CellValue) -> str:
    # The "@" format tells Excel that "=1+1" or "1-2" is text, not a formula or a date.
    style = " style=\"mso-number-format:'\\@'\"" if isinstance(cell, str) and cell else ""
    return f"<td{style}>{html.escape(_format_cell(cell))}</td>"


def copy_table(rows: Sequence[Sequence[CellValue]]) -> None:
    """Put `rows` on the clipboard as tab-separated text, as HTML and under the application's own MIME type."""
    text = io.StringIO()
    csv.writer(text, csv.excel_tab).writerows([map(_format_cell, row) for row in rows])
    body = "".join(f"<tr>{''.join(map(_format_html_cell, row))}</tr>" for row in rows)
    data = QMimeData()
    data.setData(_TABLE_MIME_TYPE, text.getvalue().encode(errors="replace"))
    # A single cell is copied unquoted, so that it can be pasted into a text box.
    data.setText(_format_cell(rows[0][0]) if len(rows) == 1 and len(rows[0]) == 1 else text.getvalue())
    data.setHtml(f'<html><head><meta charset="utf-8"></head><body><table border="1">{body}</table></body></html>')
    QGuiApplication.clipboard().setMimeData(data)


def release_clipboard() -> None:
    """Replace a copied table with its plain text; call this before exit.

    Otherwise Qt deletes the `QMimeData` after the interpreter has shut down, and crashes.
    """
    clipboard = QGuiApplication.clipboard()
    if (data := clipboard.mimeData()) and data.hasFormat(_TABLE_MIME_TYPE):
        clipboard.setText(clipboard.text())


def read_clipboard_text() -> str:
    """Return the clipboard text for `split_table`.

    The application's own MIME data take precedence, so a single copied cell that contains quotes or a tab stays one
    cell.
    """
    clipboard = QGuiApplication.clipboard()
    if (data := clipboard.mimeData()) and data.hasFormat(_TABLE_MIME_TYPE):
        return bytes(data.data(_TABLE_MIME_TYPE).data()).decode(errors="replace")
    return clipboard.text()


def strip_group_separators(numbers: Iterable[str]) -> dict[str, str]:
    """Map each of `numbers` that uses the system's group separator, e.g. 1,250, to its text without separators.

    Return an empty dict if any number uses that character as a decimal mark, e.g. 0,5: the data are then in another
    format.
    """
    separator = QLocale.system().groupSeparator()
    if separator not in (",", "."):
        return {}
    grouped_pattern = re.compile(rf"\s*[-+−]?[1-9]\d{{0,2}}(?:[{separator}]\d{{3}})+(?![\d{separator}eE])")
    candidates = [text for text in numbers if re.match(rf"\s*[-+−]?[\d\s]*[{separator}]\d", text)]
    if not all(map(grouped_pattern.match, candidates)):
        return {}
    return {text: re.sub(rf"[{separator}](?=\d)", "", text) for text in candidates}


def describe_grouped_number(original_text: str, parsed_text: str) -> RichText:
    """Build the status message saying that `original_text` was read as `parsed_text`."""
    return _(
        "By the system's number format, {original} was read as {parsed}", original=original_text, parsed=parsed_text
    )


def split_table(text: str) -> list[list[str]]:
    """Split tab-separated `text` into rows of cells. If its quoting is invalid, treat quotes as ordinary characters."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), csv.excel_tab, strict=True))
    except csv.Error:  # quotation marks that are part of the names, as in "Альфа" ООО
        rows = [line.split("\t") for line in text.splitlines()]
    return [row or [""] for row in rows]
