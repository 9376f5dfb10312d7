"""Tests that each variant of a table gives the reference network, or an error that names the cell."""

import csv
import datetime
import io
import random
import zipfile

import pytest

from app.errors import UserError
from app.importing.mapping.importer_spec import ImportOptions
from app.importing.mapping.number_parsing import NumberParser
from app.importing.readers.cells import TableError
from app.importing.sheet_loading import open_pasted_text, read_grid
from app.importing.table_selection import import_tables, map_grid
from app.importing.targets.hydraulics import IMPORTER
from tests.support.table_files import EXPECTED_NETWORK, HEADER, ROWS, build_csv, build_workbook

REFERENCE_CSV = build_csv()
HEADER_NAMES = [header.partition(", ")[0] for header in HEADER]
HEADER_UNITS = [header.partition(", ")[2] for header in HEADER]
ENGLISH_HEADER = ["From", "To", "Length, m", "Bore, mm", "Load, Gcal/h", "Flow, t/h", "Elevation, m"]


def make_number_formatter(thousands, decimal):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866", "koi8-r", "mac-cyrillic"]
)
def test_import_detects_encoding(importer, encoding):
    assert importer.import_network(REFERENCE_CSV.encode(encoding)) == EXPECTED_NETWORK
    assert (f"read as {encoding}" in importer.stderr) == (not encoding.startswith("utf"))


def test_import_detects_western_code_page(importer):
    table = "From;To;Length, m\nWerk;Müller;5".encode("cp1252")
    assert importer.import_inputs(table)["sections"][0]["to"] == "Müller"
    assert importer.import_inputs(table, "--encoding", "cp1251")["sections"][0]["to"] == "Mьller"


CSV_VARIANTS = {
    "commas": build_csv(delimiter=",", format_number=str),
    "commas and decimal commas": build_csv(delimiter=","),
    "commas in thousands": build_csv(delimiter=",", format_number=make_number_formatter(",", ".")),
    "header without quotes": build_csv(delimiter=",", format_number=str).replace('"', ""),
    "tabs": build_csv(delimiter="\t"),
    "all quoted": build_csv(quoting=csv.QUOTE_ALL),
    "spaced thousands": build_csv(format_number=make_number_formatter(" ", ",")),
    "no-break thousands": build_csv(format_number=make_number_formatter("\u00a0", ",")),
    "exponents": build_csv(format_number=lambda value: f"{value:.4E}").replace("1.3000E", "1.300E"),
    "declared delimiter": "sep=;\r\n" + REFERENCE_CSV,
    "old Mac lines": build_csv(lineterminator="\r"),
    "padding": REFERENCE_CSV.replace(";", " ; ").replace("Дом 1", "Дом\u00a0 1"),
    "dashes": REFERENCE_CSV.replace(";;", ";—;").replace("-5", "−5"),
    "units in cells": REFERENCE_CSV.replace(";1300;", ";1,3 км;").replace(";207;", ";207 мм;"),
    "upper case": build_csv([[header.upper() for header in HEADER], *ROWS]),
    "last delimiter": REFERENCE_CSV.replace("\r\n", ";\r\n"),
}
STRUCTURE_VARIANTS = {
    "clean": [HEADER, *ROWS],
    "English": [ENGLISH_HEADER, *ROWS],
    "keys": [["from", "to", "length_m", "bore_mm", "load_gcal_h", "flow_t_h", "elevation_m"], *ROWS],
    "symbols": [["От", "До", "L (м)", "Dвн [мм]", "Q, Гкал/час", "G т/ч", "Отметка\nземли z, м"], *ROWS],
    "title": [["Сеть, квартал 5, вариант 2"], [], ["Объект", "Школа"], HEADER, *ROWS],
    "blank rows": [[], HEADER, [], *ROWS[:2], [None] * 7, *ROWS[2:], []],
    "offset": [[None, *row] for row in (HEADER, *ROWS)],
    "reversed columns": [row[::-1] for row in (HEADER, *ROWS)],
    "totals": [HEADER, *ROWS, ["Итого:", None, 2735.75, None, 8.125]],
    "totals in two cells": [HEADER, *ROWS, ["Всего", "по сети", 2735.75]],
    "totals without a label": [HEADER, *ROWS, [None, None, 2735.75, None, 8.125]],
    "row of units": [HEADER_NAMES, HEADER_UNITS, *ROWS],
    "units twice": [HEADER, HEADER_UNITS, *ROWS],
    "two-row header": [["Участок", None, *HEADER[2:]], ["начало", "конец"], *ROWS],
    "outer and inner diameter": [
        [*HEADER[:3], "Диаметр, мм", None, *HEADER[4:]],
        [None, None, None, "наружный", "внутренний"],
        *([*row[:3], row[3] and 219, *row[3:]] for row in ROWS),
    ],
    "subtotals": [HEADER, ["Ветка"], ROWS[0], ["Итого", "по ветке", 1], ["Ветка"], *ROWS[1:], ["Итого", "по ветке", 2]],
    "column numbers": [HEADER, list(range(1, 8)), *ROWS],
    "page break": [HEADER, *ROWS[:2], HEADER, *ROWS[2:]],
    "subheading and signature": [HEADER, ["Магистраль"], *ROWS, ["Составил", "инженер"]],
}


@pytest.mark.parametrize("name", CSV_VARIANTS)
def test_import_reads_csv_variants(importer, name):
    assert importer.import_network(CSV_VARIANTS[name]) == EXPECTED_NETWORK


@pytest.mark.parametrize("build_file", [build_csv, build_workbook])
@pytest.mark.parametrize("name", STRUCTURE_VARIANTS)
def test_import_reads_structure_variants(importer, name, build_file):
    assert importer.import_network(build_file(STRUCTURE_VARIANTS[name])) == EXPECTED_NETWORK


def test_import_notes_skipped_and_assumed_data(importer):
    rows = [["Ведомость"], [*HEADER[:2], "Длина", *HEADER[3:], "Год"], *([*r, 1990] for r in ROWS), ["Итого", "", 1]]
    importer.import_network(build_csv(rows))
    assert "Columns ignored: “Год”" in importer.stderr
    assert "Skipped (title): line 1 “Ведомость”" in importer.stderr
    assert "Skipped (totals): line 8 “Итого”" in importer.stderr
    assert "No unit is given for “Длина”; taken as m" in importer.stderr
    assert "supply_temp_c = 150 °C" in importer.stderr
    assert "not checked, at: ТЭЦ" in importer.stderr


@pytest.mark.parametrize(
    ("unit", "value"),
    [("kW", "2326"), ("МВт", "2,326"), ("Вт", "2 326 000"), ("ккал/ч", "2000000"), ("Мкал/час", "2000")],
)
def test_import_converts_load_units(importer, unit, value):
    """1 Gcal/h is 1.163 MW."""
    assert importer.import_loads(f"From;To;Length, m;Load, {unit}\nA;B;5;{value}") == {"B": 2}


def test_import_converts_length_and_flow_units(importer):
    inputs = importer.import_inputs("From;To;Length, km;Bore, m;Flow, kg/s\nA;B;0,25;0,207;10")
    assert inputs["sections"] == [{"from": "A", "to": "B", "length_m": 250, "bore_mm": 207}]
    assert inputs["nodes"][1]["flow_t_h"] == 36


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (";80;", ";около 80;", "Line 3, column C: “около 80” is not a number"),
        (";80;", ";01.май;", "Line 3, column C"),
        (";80;", ";80 кг;", "Line 3, column C"),
        (";80;", ";;", "Line 3, column C: The length is missing"),
        (";80;", ";-80;", "Line 3, column C: −80 m is out of range"),
        (";125;", ";0,125;", "Line 3, column D"),
        (";1300;", ";1.300;", "Line 4, column C: “1.300” may be a fraction or thousands"),
        ("УТ1;Дом 1", ";Дом 1", "Line 3, column A: The name of the node is missing"),
        ("УТ1;Дом 1", ";", "Line 3, column A: The name of the node is missing"),
        ("Дом 1", "Итого", "Line 3, column B: This could be a section or a row of totals"),
        ("Дом 1", "#Н/Д", "Line 3, column B"),
        ("Дом 1", "я" * 201, "Line 3, column B"),
        ("Дом 1", '"Дом 1', "Line 3: A quotation mark"),
        ("Дом 1", "Дом;1", "Line 3: The row has more cells"),
        ("Длина, м", "Длина, фут", "Line 1, column C: Say which unit"),
        ("Нагрузка, Гкал/ч", "Нагрузка", "--unit load=UNIT"),
        ("Расход, т/ч", "Расход, gpm", "--unit flow=UNIT"),
        ("Отметка, м", "Длина, м", "Several columns could be “Length”"),
        ("Начало", "Первый", "No column was found for “From”"),
    ],
)
def test_import_reports_invalid_cell(importer, old, new, message):
    assert message in importer.expect_error(REFERENCE_CSV.replace(old, new))


def test_import_rejects_stray_quotes_spanning_rows(importer):
    table = 'From;To;Length, m;Note\nA;B;5;"see\nB;C;6;\nB;D;7;above"\n'
    assert "Line 2: A quotation mark" in importer.expect_error(table)


def test_import_rejects_unquoted_decimal_comma(importer):
    assert "Line 2: The row has more cells" in importer.expect_error("From,To,Length [m],Bore [mm]\nA,B,12,50,\n")


@pytest.mark.parametrize(("mark", "length"), [("comma", 1.25), ("point", 1250)])
def test_import_requires_option_for_ambiguous_decimal_mark(importer, mark, length):
    table = "From\tTo\tLength, m\nA\tB\t1,250"
    assert "--decimal" in importer.expect_error(table)
    assert importer.import_inputs(table, "--decimal", mark)["sections"][0]["length_m"] == length


def test_import_notes_plain_diameter_as_bore(importer):
    assert importer.import_network(REFERENCE_CSV.replace("Внутренний диаметр", "Диаметр")) == EXPECTED_NETWORK
    assert "taken as the inner diameter" in importer.stderr


def test_import_treats_first_row_with_unit_suffixes_as_data(importer):
    inputs = importer.import_inputs("p;q;Length\nA;B;5 m\nB;C;6 m", "--column", "from=p", "--column", "to=q")
    assert [section["length_m"] for section in inputs["sections"]] == [5, 6]


def test_import_maps_columns_by_header_or_letter(importer):
    table = "Откуда идёт;Куда идёт;Метраж;Тепло\nА;Б;5;1163"
    flags = ["from=откуда идёт", "to=B", "length=3", "load_kw=Тепло"]
    assert importer.import_loads(table, *(f"--column={flag}" for flag in flags)) == {"Б": 1}
    flags = ["from=A", "to=B", "length=C", "load=D"]
    assert importer.import_loads("А;Б;5;1163", "--unit", "load=кВт", *(f"--column={flag}" for flag in flags)) == {
        "Б": 1
    }
    assert "There is no column “Нет”" in importer.expect_error(table, "--column", "from=Нет")
    assert "FIELD=" in importer.expect_error(table, "--column", "colour=B")
    assert "two meanings" in importer.expect_error(REFERENCE_CSV, "--column", "from=A", "--column", "to=A")


@pytest.mark.parametrize(
    ("address", "value", "message"),
    [
        ("B3", datetime.date(2024, 2, 1), "Line 3, column B: The spreadsheet has turned this cell into a date"),
        ("E3", "=1+2", "Line 3, column E: This formula has no saved value"),
        ("E3", "#DIV/0!", "Line 3, column E"),
        ("E3", True, "Line 3, column E"),
    ],
)
def test_import_reports_invalid_workbook_cell(importer, address, value, message):
    book = build_workbook()
    book.active[address] = value
    assert message in importer.expect_error(book)


def test_import_handles_merged_cells_and_hidden_rows(importer):
    book = build_workbook()
    book.active.merge_cells("A3:A4")
    book.active.row_dimensions[5].hidden = True
    assert importer.import_network(book) == EXPECTED_NETWORK
    assert "Hidden rows were read too: 5" in importer.stderr
    book.active.merge_cells("D3:D4")
    assert "Line 4, column D: This cell is merged" in importer.expect_error(book)


def test_import_uses_cached_formula_value(importer):
    original_file, patched_file = io.BytesIO(), io.BytesIO()
    build_workbook().save(original_file)
    with zipfile.ZipFile(original_file) as source, zipfile.ZipFile(patched_file, "w") as target:
        for name in source.namelist():
            xml = source.read(name).replace(b"<v>1300</v>", b"<f>13*100</f><v>1300</v>")
            target.writestr(name, xml.replace(b'<dimension ref="A1:G6"', b'<dimension ref="A1:C2"'))
    assert importer.import_network(patched_file.getvalue()) == EXPECTED_NETWORK


def test_import_detects_sheet_or_requires_option(importer):
    book = build_workbook()
    book.create_sheet("Титул", 0).append(["Проект"])
    assert importer.import_network(book) == EXPECTED_NETWORK
    assert "not read: Титул" in importer.stderr
    book.copy_worksheet(book["Sheet"]).title = "Вариант 2"
    assert "--sheet" in importer.expect_error(book)
    assert importer.import_network(book, "--sheet", "вариант 2") == EXPECTED_NETWORK


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (build_csv([HEADER]), "no sections"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), ".xls"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"%PDF-1.4\n\x01\x02", "PDF format"),
        (REFERENCE_CSV.encode().replace(b"1300", b"13\xff0"), "it was read as"),
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_import_rejects_empty_and_unsupported_files(importer, content, message):
    assert message in importer.expect_error(content)


def test_import_enforces_row_and_size_limits(importer):
    assert "more than 200000 rows" in importer.expect_error("From;To;Length\n" + "a;b;1\n" * 200_200)
    assert "50 MB" in importer.expect_error(b" " * (50 * 1024 * 1024 + 1))


def test_read_grid_preserves_line_numbers(tmp_path):
    path = tmp_path / "pipes.csv"
    path.write_text('Name;"Wall,\nmm"\n\n 57×3 ;3,5\n', encoding="utf-8")
    assert read_grid(path).rows == [(1, ("Name", "Wall,\nmm")), (4, ("57×3", "3,5"))]
    build_workbook([[], ["57×3", None, 3.5]]).save(path)
    assert read_grid(path).rows == [(2, ("57×3", "", 3.5))]


def test_pasted_text_accepts_cell_starting_with_quote():
    grid = open_pasted_text('From\tTo\tLength\nA\t"Луч" ООО\t5\r\n')[""]()
    assert grid.rows[1].cells == ("A", '"Луч" ООО', "5")


def mutate_bytes(data, rng):
    data = bytearray(data)
    for _edit in range(rng.randint(1, 4)):
        offset = rng.randrange(len(data) + 1)
        replacement = rng.choice([b"", b'"', b";", b",", b"\n", b"\t", b".", b"-", b"e9", b"000", rng.randbytes(1)])
        data[offset : offset + rng.choice([0, 0, 1, 2, 9])] = replacement
    return bytes(data)


def run_fuzzer(path, round_count, seed):
    """Return how many of `round_count` mutated tables were imported.

    Any exception other than `UserError` propagates.
    """
    rng, book, imported_count = random.Random(seed), io.BytesIO(), 0
    build_workbook().save(book)
    # In a code page any mutated byte still decodes, so the mutation reaches the parser.
    samples = [
        text.encode("cp1251", "replace")
        for text in (*CSV_VARIANTS.values(), *map(build_csv, STRUCTURE_VARIANTS.values()))
    ]
    samples += [REFERENCE_CSV.encode(), REFERENCE_CSV.encode("utf-16"), book.getvalue()]
    for _round in range(round_count):
        path.write_bytes(mutate_bytes(rng.choice(samples), rng))
        try:
            result = import_tables(IMPORTER, [map_grid(read_grid(path), IMPORTER)], ImportOptions())
        except UserError as error:
            assert error.error_message.to_plain_text("ru")
            continue
        assert all(note.to_plain_text("ru") for note in result.notes)
        assert all(0 < section["length_m"] <= 1e5 for section in result.inputs["sections"])
        imported_count += 1
    return imported_count


def test_import_raises_only_user_error_for_corrupt_tables(tmp_path):
    assert 50 < run_fuzzer(tmp_path / "table", 600, seed=1) < 550


def test_full_width_digits_are_read_like_ascii_digits():
    parser = NumberParser(set, "\t")
    assert parser.parse_cell("５０,５") == (50.5, "")
    with pytest.raises(TableError, match="fraction or thousands"):
        parser.parse_cell("１,２５０")
