"""Read ODS directly from its XML, because calamine reports no error cells, merged cells or hidden rows."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from xml.etree.ElementTree import Element, iterparse

from app.importing.readers.cells import (
    MAX_CELLS,
    MAX_LINES,
    CellValue,
    Grid,
    ZeroFormula,
    make_row_limit_error,
    make_size_limit_error,
)
from app.importing.readers.workbook_common import (
    MAX_LINE_NUMBER,
    UNCALCULATED_CELL,
    CellsByLine,
    MergedRange,
    build_grid,
    make_corrupt_workbook_error,
    make_date_cell,
    make_password_error,
    read_xml_part,
    wrap_parser_errors,
)

_MAX_TAGS = 4_500_000  # 200,000 rows of 5 columns
_TABLE_NS, _OFFICE_NS, _TEXT_NS, _STYLE_NS = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text", "style")
)
_SHEET_TAG, _ROW_TAG, _COVERED_CELL_TAG = _TABLE_NS + "table", _TABLE_NS + "table-row", _TABLE_NS + "covered-table-cell"
_COLUMNS_REPEATED, _ROWS_SPANNED, _FORMULA = (
    _TABLE_NS + "number-columns-repeated",
    _TABLE_NS + "number-rows-spanned",
    _TABLE_NS + "formula",
)
_TYPE, _VALUE, _PARAGRAPH_TAG = _OFFICE_NS + "value-type", _OFFICE_NS + "value", _TEXT_NS + "p"
_WHITESPACE_BY_TAG = {_TEXT_NS + "s": " ", _TEXT_NS + "tab": "\t", _TEXT_NS + "line-break": "\n"}
_ERROR_PATTERN = re.compile(r"#[^\s#]+|(Err|Ошибка):\d+")


class _OdsSheetBuilder:
    def __init__(self) -> None:
        self.lines: CellsByLine = {}
        self.merged_ranges: list[MergedRange] = []
        self.hidden_lines: list[int] = []
        self._row_count = self._cell_count = 0

    def build_grid(self, name: str, is_hidden: bool) -> Grid:
        return replace(build_grid(name, self.lines, self.merged_ranges, self.hidden_lines), is_hidden=is_hidden)

    def add_row(self, row: Element) -> None:
        cells: list[CellValue] = []
        column = 0
        for element in row:
            cell = "" if element.tag == _COVERED_CELL_TAG else _parse_cell(element)
            repeat_count = _read_count_attribute(element, _COLUMNS_REPEATED)
            if cell != "":
                if column + repeat_count > 16_384:
                    raise make_corrupt_workbook_error()
                cells += [""] * (column - len(cells)) + [cell] * repeat_count
                if (row_span := _read_count_attribute(element, _ROWS_SPANNED)) > 1:
                    self.merged_ranges.append(((self._row_count, column), (self._row_count + row_span - 1, column)))
            column += repeat_count
        repeat_count = _read_count_attribute(row, _TABLE_NS + "number-rows-repeated")
        if cells:
            self._cell_count += repeat_count * len(cells)
            if len(self.lines) + repeat_count > MAX_LINES or self._row_count > 16 * MAX_LINE_NUMBER:
                raise make_row_limit_error()
            if self._cell_count > MAX_CELLS:
                raise make_size_limit_error()
            line_numbers = range(self._row_count + 1, self._row_count + repeat_count + 1)
            self.lines.update(dict.fromkeys(line_numbers, tuple(cells)))
            if row.get(_TABLE_NS + "visibility", "visible") != "visible":
                self.hidden_lines += line_numbers
        self._row_count += repeat_count


def open_ods(data: bytes) -> dict[str, Callable[[], Grid]]:
    """Parse the ODS `data` into grid loaders by sheet name.

    Raise `TableError` if it is corrupt, encrypted or too large.
    """
    sheets: dict[str, Callable[[], Grid]] = {}
    with wrap_parser_errors():
        archive = zipfile.ZipFile(io.BytesIO(data))
        manifest = "META-INF/manifest.xml"
        if manifest in archive.namelist() and b"encryption-data" in read_xml_part(archive, manifest, _MAX_TAGS):
            raise make_password_error()
        hidden_styles: set[str] = set()
        sheet, row_count = _OdsSheetBuilder(), 0
        for _event, element in iterparse(io.BytesIO(read_xml_part(archive, "content.xml", _MAX_TAGS))):
            if element.tag == _ROW_TAG:
                sheet.add_row(element)
                element.clear()
            elif element.tag == _STYLE_NS + "style" and element.find(f"*[@{_TABLE_NS}display='false']") is not None:
                hidden_styles.add(element.attrib[_STYLE_NS + "name"])
            elif element.tag == _SHEET_TAG:
                row_count += len(sheet.lines)
                if row_count > 4 * MAX_LINES:
                    raise make_row_limit_error()
                name = element.get(_TABLE_NS + "name") or str(len(sheets) + 1)
                is_hidden = element.get(_TABLE_NS + "style-name") in hidden_styles
                sheets[name] = cache(partial(sheet.build_grid, name, is_hidden))
                sheet = _OdsSheetBuilder()
    return sheets


def _read_count_attribute(element: Element, attribute: str) -> int:
    count = int(element.get(attribute, 1))
    if count < 1:
        raise make_corrupt_workbook_error()
    return count


def _parse_cell(element: Element) -> CellValue:
    value_type, formula = element.get(_TYPE), element.get(_FORMULA)
    if value_type in ("float", "currency", "percentage") and formula is None:
        return _parse_number(element.attrib[_VALUE])
    display_text = "\n".join(
        "".join(_iter_text_fragments(part)) for part in element if part.tag == _PARAGRAPH_TAG
    ).strip()
    if formula is not None and _ERROR_PATTERN.fullmatch(display_text):
        return display_text if display_text.startswith("#") else "#VALUE!"
    if value_type in ("float", "currency", "percentage"):
        # A spreadsheet stores the display text with the value; a program that does not calculate stores only 0.
        value = _parse_number(element.get(_VALUE) or "0")
        return value or (ZeroFormula() if len(element) else UNCALCULATED_CELL)
    if value_type in ("date", "time"):
        return make_date_cell(display_text or element.get(f"{_OFFICE_NS}{value_type}-value", ""))
    if value_type == "boolean":
        return element.get(_OFFICE_NS + "boolean-value", "").upper()
    if formula is not None and value_type is None and not len(element):
        return UNCALCULATED_CELL
    return element.get(_OFFICE_NS + "string-value", "").strip() or display_text


def _parse_number(text: str) -> CellValue:
    value = float(text)
    return value if math.isfinite(value) else text


def _iter_text_fragments(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag in _WHITESPACE_BY_TAG:
            yield _WHITESPACE_BY_TAG[child.tag] * min(_read_count_attribute(child, _TEXT_NS + "c"), 100)
        else:
            yield from _iter_text_fragments(child)
        yield child.tail or ""
