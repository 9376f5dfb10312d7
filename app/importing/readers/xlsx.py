"""Read XLSX with calamine.

Calamine returns a blank for an error or a formula without a cached value, does not report hidden rows, and aborts the
process if a sheet's range does not fit in memory. Each sheet's XML is therefore scanned first.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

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
    MAX_SHEET_CHARACTERS,
    UNCALCULATED_CELL,
    build_grid,
    make_corrupt_workbook_error,
    make_sheet_loaders,
    read_sheet_lines,
    read_xml_part,
    wrap_parser_errors,
)

_MAX_UNPACKED_BYTES = 300 * 1024 * 1024
_MAX_SHEET_TAGS = 14_000_000  # 200,000 rows of 17 columns
_MAX_STRING_TAGS = 6_000_000
_MAX_OTHER_TAGS = 1_000_000

_PREFIX_PATTERN = re.compile(rb"<([\w.-]+:)(?:worksheet|sheetData|sst)\b")
_ERROR_TYPE_PATTERN = re.compile(rb"""t=(?:"e"|'e')(?=[^<>]*>)""")
_FORMULA_PATTERN = re.compile(
    rb"<c\b([^<>]*)>\s*<f\b(?:[^<>]*/>|[^<>]*>[^<]*</f>)\s*(?:<v\s*/>|<v>([^<]*)</v>)?\s*</c>"
)
_TYPE_PATTERN = re.compile(rb"""\st=["'](\w+)["']""")
_ROW_PATTERN = re.compile(rb"<row\b([^<>]*)>")
_ROW_NUMBER_PATTERN = re.compile(rb"""\sr=["'](\d+)""")
_HIDDEN_PATTERN = re.compile(rb"""hidden=["'](?:1|true)""")
_LARGE_ADDRESS_PATTERN = re.compile(rb""" r=["'](?:[A-Za-z]{2}|[A-Za-z]?\d{7})""")
_FILLED_CELL_PATTERN = re.compile(rb""" r=["']([A-Za-z]+)(\d+)["'][^<>/]*>\s*<[^/]""")
_STRING_INDEX_PATTERN = re.compile(rb"""t=["']s["'][^<>]*>\s*<v>(\d+)""")
_NO_VALUE_SENTINEL = "\ue000=\ue000"  # private-use characters, which do not occur in tables
_ZERO_SENTINEL = "\ue000=\ue0000"
_CELL_BY_SENTINEL: dict[CellValue, CellValue] = {_NO_VALUE_SENTINEL: UNCALCULATED_CELL, _ZERO_SENTINEL: ZeroFormula()}


def open_xlsx(data: bytes) -> dict[str, Callable[[], Grid]]:
    """Open the XLSX `data` as grid loaders by sheet name. Raise `TableError` if it is corrupt or too large."""
    with wrap_parser_errors():
        book = _XlsxReader(data)
        return make_sheet_loaders(book.workbook, book.read_sheet)


class _XlsxReader:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in self._archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise make_size_limit_error()
        self._entry_names = {name.replace("\\", "/").casefold(): name for name in self._archive.namelist()}
        workbook_path = next(path for kind, path in self._read_relationships("").values() if kind == "officeDocument")
        relationships = self._read_relationships(workbook_path)
        self._shared_parts = {
            path: self._read_part(path)
            for path in ("_rels/.rels", workbook_path, _get_relationships_path(workbook_path))
        }
        self._strings = b""
        for kind, path in relationships.values():
            if kind == "styles" and path.casefold() in self._entry_names:
                self._shared_parts[path] = self._read_part(path)
            elif kind == "sharedStrings" and path.casefold() in self._entry_names:
                # Calamine would allocate memory for the declared number of strings.
                strings = _strip_namespace_prefix(self._read_part(path, _MAX_STRING_TAGS))
                self._shared_parts[path] = self._strings = re.sub(rb"uniqueCount=", b"stated=", strings, count=1)
        self._sheet_paths: dict[str, str] = {}
        self._needs_recalculation = False
        for element in ElementTree.fromstring(self._shared_parts[workbook_path]).iter():
            attributes = {_get_local_name(key): value for key, value in element.items()}
            if _get_local_name(element.tag) == "sheet" and attributes.get("id") in relationships:
                self._sheet_paths[attributes["name"]] = relationships[attributes["id"]][1]
            elif _get_local_name(element.tag) == "calcPr":
                self._needs_recalculation = attributes.get("fullCalcOnLoad") in ("1", "true")
        self._max_string_length = max(map(len, self._strings.split(b"</si>")))
        self.workbook = self._build_workbook({})

    def _read_part(self, path: str, max_tags: int = _MAX_OTHER_TAGS) -> bytes:
        return read_xml_part(self._archive, self._entry_names[path.casefold()], max_tags)

    def _read_relationships(self, path: str) -> dict[str, tuple[str, str]]:
        """Map relationship id to (type, target path) for the part at `path`."""
        directory = posixpath.join("/", posixpath.dirname(path))
        return {
            relationship.attrib["Id"]: (
                posixpath.basename(relationship.attrib["Type"]),
                posixpath.normpath(posixpath.join(directory, relationship.attrib["Target"])).lstrip("/"),
            )
            for relationship in ElementTree.fromstring(self._read_part(_get_relationships_path(path)))
        }

    def _build_workbook(self, sheets: dict[str, bytes]) -> CalamineWorkbook:
        """Build a calamine workbook from only the scanned parts: the shared ones and `sheets`."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for path, xml in (self._shared_parts | sheets).items():
                archive.writestr(path, xml)
        buffer.seek(0)
        return CalamineWorkbook.from_filelike(buffer)

    def read_sheet(self, name: str) -> Grid:
        path = self._sheet_paths[name]
        xml = _strip_namespace_prefix(self._read_part(path, _MAX_SHEET_TAGS))
        self._validate_size(xml)
        if b'"e"' in xml or b"'e'" in xml:
            xml = _ERROR_TYPE_PATTERN.sub(b't="str"', xml)
        if b"<f>" in xml or b"<f " in xml:
            xml = _FORMULA_PATTERN.sub(self._mark_uncalculated_formula, xml)
        sheet = self._build_workbook({path: xml}).get_sheet_by_name(name)
        lines = read_sheet_lines(sheet)
        if _NO_VALUE_SENTINEL.encode() in xml:  # also the prefix of _ZERO_SENTINEL
            lines = {line: tuple(map(_CELL_BY_SENTINEL.get, cells, cells)) for line, cells in lines.items()}
        return build_grid(name, lines, sheet.merged_cell_ranges, _iter_hidden_lines(xml))

    def _mark_uncalculated_formula(self, formula: re.Match[bytes]) -> bytes:
        """Replace the cell `formula` with a sentinel if its cached value is missing or 0.

        A program that does not calculate stores no value, or stores 0 and usually requests a recalculation on load.
        """
        attributes, value = formula[1], formula[2]
        is_empty_text = not value and _TYPE_PATTERN.findall(attributes) == [b"str"] and not self._needs_recalculation
        if is_empty_text or value not in (None, b"", b"0", b"0.0"):
            return formula[0]
        if value and not self._needs_recalculation and _TYPE_PATTERN.findall(attributes) not in ([], [b"n"]):
            return formula[0]  # FALSE, or the text "0"
        sentinel = _ZERO_SENTINEL if value and not self._needs_recalculation else _NO_VALUE_SENTINEL
        return b'<c%s t="str"><v>%s</v></c>' % (_TYPE_PATTERN.sub(b"", attributes), sentinel.encode())

    def _validate_size(self, xml: bytes) -> None:
        if xml.count(b"</row>") > MAX_LINES and sum(map(_has_value, xml.split(b"</row>"))) > MAX_LINES:
            raise make_row_limit_error()
        if _LARGE_ADDRESS_PATTERN.search(xml):
            filled_addresses = _FILLED_CELL_PATTERN.findall(xml)
            height = max((int(line) for _letters, line in filled_addresses), default=0)
            width = max(map(_parse_column_number, {letters for letters, _line in filled_addresses}), default=0)
            if height > MAX_LINE_NUMBER:
                raise make_corrupt_workbook_error()
            if height * width > MAX_CELLS:
                raise make_size_limit_error()
        if self._max_string_length * len(xml) / len(b'<c t="s"><v>0</v></c>') > MAX_SHEET_CHARACTERS:
            sizes = dict(enumerate(map(len, self._strings.split(b"</si>"))))
            if sum(sizes.get(int(index), 0) for index in _STRING_INDEX_PATTERN.findall(xml)) > MAX_SHEET_CHARACTERS:
                raise make_size_limit_error()


def _get_relationships_path(path: str) -> str:
    directory, name = posixpath.split(path)
    return posixpath.join(directory, "_rels", f"{name}.rels")


def _get_local_name(name: str) -> str:
    return name.rpartition("}")[2]


def _strip_namespace_prefix(xml: bytes) -> bytes:
    """Remove the namespace prefix from the tags in `xml`: .NET programs write <x:c> for <c>."""
    if prefix := _PREFIX_PATTERN.search(xml, 0, 65536):
        return xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    return xml


def _has_value(row: bytes) -> bool:
    return b"<v>" in row or b"<is>" in row


def _parse_column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**position for position, letter in enumerate(reversed(letters[:9].upper())))


def _iter_hidden_lines(xml: bytes) -> Iterator[int]:
    if _HIDDEN_PATTERN.search(xml):
        line = 0
        for row in _ROW_PATTERN.finditer(xml):
            line = int(number[1]) if (number := _ROW_NUMBER_PATTERN.search(row[1])) else line + 1
            if _HIDDEN_PATTERN.search(row[1]):
                yield line
