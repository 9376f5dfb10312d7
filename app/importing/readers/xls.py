"""Read XLS with calamine.

The records ([MS-XLS]) are scanned first for error cells, formulas without a cached value and hidden rows, which
calamine does not report, and for declared sizes, which it does not validate.
"""

import io
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from python_calamine import CalamineWorkbook

from app.importing.readers.cells import MAX_CELLS, CellValue, Grid, ZeroFormula, make_size_limit_error
from app.importing.readers.compound_file import read_streams
from app.importing.readers.workbook_common import (
    UNCALCULATED_CELL,
    build_grid,
    make_corrupt_workbook_error,
    make_password_error,
    make_sheet_loaders,
    read_sheet_lines,
    set_cell,
    wrap_parser_errors,
)

_BOF_RECORD, _EOF_RECORD, _SHEET_RECORD, _PASSWORD_RECORD, _STRINGS_RECORD, _DIMENSIONS_RECORD, _ROW_RECORD = (
    0x809,
    0x0A,
    0x85,
    0x2F,
    0xFC,
    0x200,
    0x208,
)
_FORMULA_RECORD, _BOOL_ERROR_RECORD = 0x06, 0x205
_CELL_RECORDS = {_FORMULA_RECORD, _BOOL_ERROR_RECORD, 0x203, 0x204, 0x27E, 0xBD, 0xD6, 0xFD}
_ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_RESULT_ERROR, _RESULT_EMPTY = 2, 3
_MAX_ROW_COUNT, _MAX_COLUMN_INDEX, _HIDDEN_FLAG = 65536, 255, 0x20


@dataclass
class _XlsSheetScan:
    """Hold the data of a sheet that calamine omits. Cells are keyed by (line, column)."""

    errors: dict[tuple[int, int], CellValue] = field(default_factory=dict)
    empty_formulas: list[tuple[int, int]] = field(default_factory=list)
    has_cached_values: bool = False
    hidden_lines: list[int] = field(default_factory=list)
    cell_count: int = 0


def open_xls(data: bytes) -> dict[str, Callable[[], Grid]]:
    """Open the XLS `data` as grid loaders by sheet name.

    Raise `TableError` if it is corrupt, encrypted or too large.
    """
    with wrap_parser_errors():
        streams_by_name = read_streams(data, ("workbook", "book", "encryptedpackage"))
        if "encryptedpackage" in streams_by_name:
            raise make_password_error()
        stream = streams_by_name.get("workbook") or streams_by_name["book"]
        sheets = [_scan_sheet(stream, sheet_offset) for sheet_offset in _read_sheet_offsets(stream)]
        if sum(sheet.cell_count for sheet in sheets) > MAX_CELLS:
            raise make_size_limit_error()
        if not any(sheet.has_cached_values for sheet in sheets):
            for sheet in sheets:
                sheet.errors |= dict.fromkeys(sheet.empty_formulas, UNCALCULATED_CELL)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return make_sheet_loaders(book, partial(_read_sheet, book, dict(zip(book.sheet_names, sheets, strict=True))))


def _read_sheet(book: CalamineWorkbook, scan_by_name: dict[str, _XlsSheetScan], name: str) -> Grid:
    values = book.get_sheet_by_name(name)
    lines = read_sheet_lines(values)
    for (line, column), cell in scan_by_name[name].errors.items():
        set_cell(lines, line, column, cell)
    return build_grid(name, lines, values.merged_cell_ranges, scan_by_name[name].hidden_lines)


def _iter_records(stream: bytes, offset: int) -> Iterator[tuple[int, int, int]]:
    """Yield the type, data offset and size of each record in the substream that starts at `offset`."""
    depth = 0
    while True:
        record_type, size = struct.unpack_from("<HH", stream, offset)
        depth += (record_type == _BOF_RECORD) - (record_type == _EOF_RECORD)  # a chart is a substream nested in a sheet
        if depth <= 0:
            if record_type != _EOF_RECORD:
                raise make_corrupt_workbook_error()
            return
        yield record_type, offset + 4, size
        offset += 4 + size


def _read_sheet_offsets(stream: bytes) -> list[int]:
    sheet_offsets = []
    for record_type, offset, _size in _iter_records(stream, 0):
        if record_type == _PASSWORD_RECORD:
            raise make_password_error()
        if record_type == _STRINGS_RECORD and struct.unpack_from("<I", stream, offset + 4)[0] > len(stream):
            raise make_corrupt_workbook_error()
        if record_type == _SHEET_RECORD:
            sheet_offsets.append(struct.unpack_from("<I", stream, offset)[0])
    if len(set(sheet_offsets)) < len(sheet_offsets):
        raise make_corrupt_workbook_error()
    return sheet_offsets


def _scan_sheet(stream: bytes, sheet_offset: int) -> _XlsSheetScan:
    sheet, height, width = _XlsSheetScan(), 0, 0
    for record_type, offset, size in _iter_records(stream, sheet_offset):
        if record_type == _DIMENSIONS_RECORD:
            top, bottom, left, right = struct.unpack_from("<IIHH" if size == 14 else "<4H", stream, offset)
            if bottom and right and not (top < bottom <= _MAX_ROW_COUNT and left < right <= _MAX_COLUMN_INDEX + 2):
                raise make_corrupt_workbook_error()  # calamine would allocate memory for any declared size
        elif record_type == _ROW_RECORD and stream[offset + 12] & _HIDDEN_FLAG:
            sheet.hidden_lines.append(struct.unpack_from("<H", stream, offset)[0] + 1)
        elif record_type in _CELL_RECORDS:
            row, column = struct.unpack_from("<HH", stream, offset)
            if column > _MAX_COLUMN_INDEX:
                raise make_corrupt_workbook_error()
            height, width = max(height, row + 1), max(width, column + 1)
            if record_type == _BOOL_ERROR_RECORD and stream[offset + 7]:
                sheet.errors[row + 1, column] = _ERROR_TEXTS.get(stream[offset + 6], "#N/A")
            elif record_type == _FORMULA_RECORD:
                _scan_formula(sheet, (row + 1, column), bytes(stream[offset + 6 : offset + size]))
    sheet.cell_count = height * width
    return sheet


def _scan_formula(sheet: _XlsSheetScan, address: tuple[int, int], record: bytes) -> None:
    """Record in `sheet` whether the formula `record` has a cached value.

    A program that does not calculate stores an empty string for every formula, even one that cannot return it.
    """
    result = record[0] if record[6:8] == b"\xff\xff" else None
    tokens = record[16:]
    if result == _RESULT_ERROR:
        sheet.errors[address] = _ERROR_TEXTS.get(record[2], "#N/A")
    if not any(record[:8]):
        sheet.errors[address] = ZeroFormula()
    if result != _RESULT_EMPTY:
        sheet.has_cached_values = True
    elif b"\x17\x00" not in tokens and not tokens.startswith(b"\x01"):  # no "" literal, and not a shared formula
        sheet.empty_formulas.append(address)
