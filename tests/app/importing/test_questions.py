"""Tests that an import asks all its questions in one run, offers only safe answers, and remembers them."""

import random

import pytest

from app.office.import_answers import OfficeImportAnswers
from app.window.dialogs.import_dialog import ImportDialog, ImportTarget
from tests.support.table_files import build_workbook
from tests.support.workbook_files import build_ods, build_xlsx, replace_in_parts

AMBIGUOUS_TABLE = (
    "From;To;Length, m;Load;Qгвс, Гкал/ч;Status;Alpha;Beta\nS;A;50;300;0,1;x1;3;7\nS;B;60;200;0,2;x2;4;8\n"
)
LOAD_HEADER = ["From", "To", "Length, m", "Load, Gcal/h"]


def test_import_asks_all_questions_in_one_run(importer):
    stderr = importer.expect_error(AMBIGUOUS_TABLE)
    assert len(stderr.splitlines()) == 5
    for text in ("“Alpha”, “Beta”", "state:x1", "state:x2", "--unit load", "--hot-water"):
        assert text in stderr
    flags = "--ignore-rest --word state:x1=open --word state:x2=open --unit load=Mcal/h --hot-water mean"
    assert importer.import_loads(AMBIGUOUS_TABLE, *flags.split()) == {"A": 0.3, "B": 0.2}


def test_dialog_remembers_answers_for_reordered_headers(qtbot, tmp_path):
    store = OfficeImportAnswers(tmp_path / "office")

    def open_dialog(text):
        dialog = ImportDialog(None, "en", text, ImportTarget(["hydraulics"], answer_store=store))
        qtbot.addWidget(dialog)
        qtbot.waitUntil(lambda: not dialog.is_busy)
        return dialog

    dialog = open_dialog(AMBIGUOUS_TABLE)
    assert len(dialog.report_view.toPlainText().splitlines()) == 5
    dialog.preview.role_combos[6].setCurrentText("Local losses")
    dialog.ignore_rest_button.click()
    dialog.preview.unit_combos[3].setCurrentText("kW")
    dialog.options_panel.answer_combos["hot-water"].setCurrentText("mean")
    for box in dialog.options_panel.word_combos.values():
        box.setCurrentText("open")
    qtbot.waitUntil(lambda: not dialog.is_busy)
    store.save_answers(dialog.collect_answers())
    reopened = open_dialog("\n".join(";".join(line.split(";")[::-1]) for line in AMBIGUOUS_TABLE.splitlines()))
    assert reopened.import_result.inputs == dialog.import_result.inputs
    assert reopened.collect_answers() == store.read_answers()
    assert open_dialog(AMBIGUOUS_TABLE.replace("Beta", "Gamma")).import_result is None
    store.path.write_text("{")
    assert "import-answers.json" in open_dialog(AMBIGUOUS_TABLE).report_view.toPlainText()


@pytest.mark.parametrize("seed", range(5))
def test_import_detects_endpoints_under_unknown_headers(importer, seed):
    rng = random.Random(seed)
    pairs = [(str(rng.randrange(end)), str(end)) for end in range(1, 12)]
    rows = "".join(f"{end};{start};{end};50\n" for start, end in pairs)
    sections = importer.import_inputs("id;u;v;length_m\n" + rows)["sections"]
    assert [(row["from"], row["to"]) for row in sections] == pairs


def test_import_offers_no_chain_for_unknown_predecessor_column(importer):
    stderr = importer.expect_error("id;vorgaenger;length_m\n1;0;5\n2;1;5\n3;1;5\n")
    assert "“vorgaenger”" in stderr
    assert "--direction" not in stderr


def test_import_asks_for_endpoints_of_unrecognised_only_table(importer):
    assert "--column from=HEADER" in importer.expect_error("p;q;r;Load, kW\nS;A;5;300\n")


def test_import_offers_no_source_for_misspelt_node(importer):
    assert "--source" not in importer.expect_error("From;To;Length, m\nS;Камера 1;5\nКамера1;B;5\n")


def test_import_offers_no_column_removal_that_loses_consumer(importer):
    table = "From;To;Length, m;Load, Gcal/h;Flow, t/h\nS;A;5;1;12\nS;B;5;{};20\n"
    assert "--column flow=" in importer.expect_error(table.format(2))
    assert "--column" not in importer.expect_error(table.format(""))


def test_consumer_header_outranks_balanced_fork(importer):
    table = "From;To;Length, m;Consumer load, Gcal/h\nS;A;5;4\nA;B;5;1\nA;C;5;3\n"
    assert importer.import_loads(table) == {"A": 4, "B": 1, "C": 3}


@pytest.mark.parametrize(
    ("header", "size", "expected"),
    [("Диаметр", "100", "108"), ("Диаметр", "207", 207), ("Диаметр, м", "0,1", 100), ("OD, mm", "168,3", "168,3")],
)
def test_import_interprets_bare_size(importer, header, size, expected):
    (section,) = importer.import_inputs(f"From;To;Length, m;{header}\nS;A;5;{size}\n")["sections"]
    assert (section.get("bore_mm") or section["pipe"].replace("x", "×").partition("×")[0]) == expected


def test_node_table_refines_rounded_load_and_reports_conflict(importer):
    def build_book(load):
        book = build_workbook([LOAD_HEADER, ["S", "A", 5, 12]])
        sheet = book.create_sheet("Nodes")
        sheet.append(["Node", "Load, Gcal/h"])
        sheet.append(["A", load])
        return book

    assert importer.import_loads(build_book(12.4)) == {"A": 12.4}
    expected = "12.6 Gcal/h in table.csv, Nodes, but 12 Gcal/h in table.csv, Sheet, line 2"
    assert expected in importer.expect_error(build_book(12.6))


def test_import_reads_loads_under_truncated_dbf_names(importer):
    flags = "--unit", "load_part=Gcal/h"
    node = importer.import_inputs("Начал;Конец;Длина;Отопл;Венти\nS;A;5;1;0,5\n", *flags)["nodes"][1]
    assert node == {"name": "A", "load_gcal_h": 1, "ventilation_gcal_h": 0.5}


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"AC1032\0\0\0\0", "DWG"),
        (b"SQLite format 3\0" + bytes(52) + b"GPKG", "GeoPackage"),
        (b"[TITLE]\r\n\r\n[JUNCTIONS]\r\nA 30 50\r\n", "EPANET"),
        (b'<?xml version="1.0"?>\n<kml>', "KML"),
    ],
)
def test_import_refuses_unsupported_format_by_name(importer, content, name):
    assert f"the {name} format" in importer.expect_error(content)


def test_import_skips_hidden_sheet(importer):
    book = build_workbook([LOAD_HEADER, ["S", "Old", 5, 1]])
    book.active.sheet_state = "hidden"
    book.active = book.create_sheet("New")
    book.active.append(LOAD_HEADER)
    book.active.append(["S", "A", 5, 2])
    assert importer.import_loads(book) == {"A": 2}


@pytest.mark.parametrize(("cell_range", "expected"), [("C3:D3", {"A": 1}), ("D3:D4", {"A": 1})])
def test_import_ignores_value_under_merged_cell(importer, cell_range, expected):
    rows = [LOAD_HEADER, ["S", "A", 5, 1], ["S", "B", 5, 9 if cell_range == "C3:D3" else None]]
    rows.append(["S", "C", 5, 9 if cell_range == "D3:D4" else None])
    merge_xml = f'</sheetData><mergeCells><mergeCell ref="{cell_range}"/></mergeCells>'.encode()
    assert importer.import_loads(replace_in_parts(build_xlsx(rows), b"</sheetData>", merge_xml)) == expected


def test_import_names_formula_saved_as_zero(importer):
    xlsx = replace_in_parts(build_xlsx([LOAD_HEADER, ["S", "A", 5, "=C2*2"]]), b' fullCalcOnLoad="1"', b"")
    cell = {"formula": "of:=1-1", "valuetype": "float", "value": 0, "text": "0"}
    for data in (xlsx, build_ods([LOAD_HEADER, ["S", "A", 5, cell]])):
        importer.import_inputs(data)
        assert "Formulas saved as 0: D2" in importer.stderr
