"""Tests that all workbook formats give the same cells, and that cells of unknown value are marked invalid."""

import datetime
import io
import re

import pytest
import xlwt
from python_calamine import CalamineWorkbook

from app.importing.readers.cells import InvalidCell, TableError
from app.importing.sheet_loading import read_grid
from tests.support.plan_files import build_zip
from tests.support.workbook_files import (
    TABLE,
    add_namespace_prefix,
    build_ods,
    build_xls,
    build_xlsx,
    convert_to_strict_ooxml,
    read_zip_parts,
    replace_in_parts,
)

EXPECTED_CELLS = [tuple("" if cell is None else cell for cell in row) for row in TABLE]
SHEET = "xl/worksheets/sheet1.xml"
XLSX_TRANSFORMS = [bytes, add_namespace_prefix, convert_to_strict_ooxml]


@pytest.fixture
def grid_reader(tmp_path):
    def read_workbook(data):
        (tmp_path / "book").write_bytes(data)
        return read_grid(tmp_path / "book")

    return read_workbook


def remove_cell_addresses(data):
    files = read_zip_parts(data)
    return build_zip(files | {SHEET: re.sub(rb' r="\w+"', b"", files[SHEET])})


def get_error_message(cell):
    assert isinstance(cell, InvalidCell), cell
    return cell.error_message.to_plain_text("en")


@pytest.mark.parametrize(
    "build_file",
    [
        build_xlsx,
        build_xls,
        build_ods,
        lambda: add_namespace_prefix(build_xlsx()),
        lambda: convert_to_strict_ooxml(build_xlsx()),
    ],
)
def test_read_grid_gives_same_cells_for_all_formats(grid_reader, build_file):
    grid = grid_reader(build_file())
    assert (grid.sheet, grid.rows) == ("Сеть", list(enumerate(EXPECTED_CELLS, 1)))


@pytest.mark.parametrize("build_file", [build_xlsx, build_xls, build_ods])
def test_read_grid_preserves_cell_positions(grid_reader, build_file):
    assert grid_reader(build_file([[], [None, None, " a ", None, 0], [None, 2.5]])).rows == [
        (2, ("", "", "a", "", 0)),
        (3, ("", 2.5)),
    ]


@pytest.mark.parametrize("transform", [*XLSX_TRANSFORMS, remove_cell_addresses])
def test_read_xlsx_marks_formula_without_cached_value(grid_reader, transform):
    def edit_sheet(sheet):
        sheet.write_formula("B1", "=0.4+0.2")
        sheet.write_formula("C1", "=0.4+0.2", value=0.6)
        sheet.write_formula("D1", "=1/0", value="#DIV/0!")

    cells = grid_reader(transform(build_xlsx([["a"]], edit_sheet))).rows[0].cells
    assert "no saved value" in get_error_message(cells[1])
    assert cells[2:] == (0.6, "#DIV/0!")


def test_read_xlsx_keeps_cached_zero_and_blank(grid_reader):
    data = replace_in_parts(build_xlsx([["=1-1", '=""', "a"]]), b' fullCalcOnLoad="1"', b"")
    data = replace_in_parts(data, b'"B1"><f>""</f><v>0</v>', b'"B1" t="str"><f>""</f><v></v>')
    assert grid_reader(data).rows[0].cells == (0, "", "a")


def merge_and_hide_in_xlsx(sheet):
    sheet.merge_range("A1:A2", "ТК")
    sheet.merge_range("B1:B2", 5)
    sheet.set_row(1, options={"hidden": True})


def merge_and_hide_in_xls(sheet):
    sheet.write_merge(0, 1, 0, 0, "ТК")
    sheet.write_merge(0, 1, 1, 1, 5)
    sheet.row(1).hidden = True


def iter_merged_and_hidden_workbooks():
    rows = [[None, None, 1], [None, None, 2]]
    yield from (transform(build_xlsx(rows, merge_and_hide_in_xlsx)) for transform in XLSX_TRANSFORMS)
    yield build_xls(rows, merge_and_hide_in_xls)
    spanned_cells = [{"valuetype": "string", "text": "ТК"}, {"valuetype": "float", "value": 5}]
    data = build_ods([[*(cell | {"numberrowsspanned": 2} for cell in spanned_cells), 1], rows[1]])
    yield replace_in_parts(data, b"row><table:table-row>", b'row><table:table-row table:visibility="collapse">')


@pytest.mark.parametrize("data", list(iter_merged_and_hidden_workbooks()), ids=range(5))
def test_read_grid_fills_merged_cells_and_notes_hidden_rows(grid_reader, data):
    grid = grid_reader(data)
    assert grid.rows[1].cells[0] == "ТК"
    assert "merged" in get_error_message(grid.rows[1].cells[1])
    assert [note.to_plain_text("en") for note in grid.notes] == ["Hidden rows were read too: 2"]


def test_read_xls_marks_invalid_cells(grid_reader):
    def edit_sheet(sheet):
        sheet.write(0, 0, xlwt.Formula("0.4+0.2"))
        sheet.write(0, 1, datetime.date(2024, 2, 1), xlwt.easyxf(num_format_str="DD.MM.YY"))
        sheet.row(0).set_cell_error(2, 0x17)

    formula, date, error = grid_reader(build_xls([], edit_sheet)).rows[0].cells
    assert ("no saved value" in get_error_message(formula), "into a date" in get_error_message(date), error) == (
        True,
        True,
        "#REF!",
    )


def test_read_ods_marks_invalid_cells(grid_reader):
    cells = [
        {"formula": "of:=1+2"},
        {"valuetype": "date", "datevalue": "2024-02-01"},
        {"formula": "of:=1/0", "valuetype": "float", "value": 0, "text": "#DIV/0!"},
        {"formula": "of:=1-1", "valuetype": "float", "value": 0, "text": "0"},
    ]
    formula, date, *rest = grid_reader(build_ods([cells])).rows[0].cells
    assert ("no saved value" in get_error_message(formula), "into a date" in get_error_message(date), rest) == (
        True,
        True,
        ["#DIV/0!", 0],
    )


def test_read_ods_expands_repeated_cells_like_calamine(grid_reader):
    data = build_ods(
        [[{"numbercolumnsrepeated": 2}, {"valuetype": "float", "value": 7, "numbercolumnsrepeated": 3}, "a  b"]]
    )
    data = replace_in_parts(data, b"<table:table-row>", b'<table:table-row table:number-rows-repeated="2">')
    expected = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python(skip_empty_area=False)
    assert [list(row.cells) for row in grid_reader(data).rows] == expected == [["", "", 7, 7, 7, "a  b"]] * 2


def test_read_xls_handles_large_stream(grid_reader):
    assert grid_reader(build_xls([[f"Узел {n}", n] for n in range(3000)])).rows[-1] == (3000, ("Узел 2999", 2999))


@pytest.mark.parametrize(
    ("build_file", "message"),
    [
        (lambda: replace_in_parts(build_xlsx(), b"</sst>", b"<si><t>a</t></si>" * 1_600_000 + b"</sst>"), "too large"),
        (lambda: build_xlsx(edit=lambda sheet: sheet.write("XFD1048576", 1)), "too large"),
        (lambda: build_xlsx([["я" * 30_000] * 100] * 100), "too large"),
        (
            lambda: replace_in_parts(
                build_ods(),
                b"table-row><table:table-row",
                b'table-row><table:table-row table:number-rows-repeated="99999"',
            ),
            "rows",
        ),
        (
            lambda: build_xls().replace(
                "Workbook".encode("utf-16-le").ljust(64, b"\0") + b"\x12",
                "EncryptedPackage".encode("utf-16-le").ljust(64, b"\0") + b"\x22",
            ),
            "password",
        ),
        (lambda: build_xls()[:3000], "damaged"),
        (lambda: build_zip({"word/document.xml": b"<a/>"}), "not a workbook"),
    ],
)
def test_read_grid_rejects_oversized_encrypted_and_corrupt_files(grid_reader, build_file, message):
    with pytest.raises(TableError, match=message):
        grid_reader(build_file())
