import pytest

from app.importing.targets import list_importable_modules
from app.window.dialogs.import_dialog import ImportDialog, ImportTarget
from tests.support.table_files import EXPECTED_NETWORK, HEADER, ROWS, build_csv, build_workbook


@pytest.fixture
def wait_for_report(qtbot):
    def wait_until_idle(dialog):
        qtbot.waitUntil(lambda: not dialog.is_busy)
        assert dialog.import_button.isEnabled() == (dialog.import_result is not None)
        return dialog.report_view.toPlainText()

    return wait_until_idle


@pytest.fixture
def dialog_factory(qtbot, wait_for_report):
    def open_dialog(text=None, path=None, language="en"):
        dialog = ImportDialog(None, language, path or text, ImportTarget(list_importable_modules()))
        qtbot.addWidget(dialog)
        dialog.show()
        wait_for_report(dialog)
        return dialog

    return open_dialog


def test_dialog_imports_pasted_table(dialog_factory):
    assert dialog_factory(build_csv(delimiter="\t"), language="ru").import_result.inputs == EXPECTED_NETWORK


def test_dialog_applies_manual_roles_and_units(dialog_factory, wait_for_report):
    dialog = dialog_factory("a\tb\tc\td\nS\tA\t2\t1163")
    assert "No column was found" in wait_for_report(dialog)
    for box, role in zip(dialog.preview.role_combos, ("From", "To", "Length", "Load"), strict=True):
        box.setCurrentText(role)
    assert "Say which unit “d” is in" in wait_for_report(dialog)
    assert dialog.import_result is None
    dialog.preview.unit_combos[2].setCurrentText("km")
    dialog.preview.unit_combos[3].setCurrentText("kW")
    wait_for_report(dialog)
    assert dialog.import_result.inputs["sections"] == [{"from": "S", "to": "A", "length_m": 2000}]
    assert dialog.import_result.inputs["nodes"][1] == {"name": "A", "load_gcal_h": 1}


def test_dialog_clears_role_from_previous_column(dialog_factory, wait_for_report):
    dialog = dialog_factory("From;To;Length, m;Other\nS;A;2;7")
    dialog.preview.role_combos[3].setCurrentText("Length")
    wait_for_report(dialog)
    assert dialog.preview.role_combos[2].currentText() == "not used"
    assert dialog.import_result.inputs["sections"][0]["length_m"] == 7


def test_dialog_applies_direction_loads_and_source_options(dialog_factory, wait_for_report):
    dialog = dialog_factory("From;To;Length, m;Load, Gcal/h\nB;A;5;2\nA;S;5;3")
    dialog.options_panel.answer_combos["direction"].setCurrentText("towards the source")
    dialog.options_panel.answer_combos["loads"].setCurrentText("carried by the section")
    assert dialog.import_result is None, "an old result must not be importable"
    wait_for_report(dialog)
    assert {n["name"]: n.get("load_gcal_h") for n in dialog.import_result.inputs["nodes"]} == {
        "S": None,
        "A": 1,
        "B": 2,
    }
    dialog.options_panel.sources_edit.setText("<b>Z")
    assert "no node “<b>Z”" in wait_for_report(dialog)


def test_unspecified_hot_water_blocks_import_until_answered(dialog_factory, wait_for_report):
    dialog = dialog_factory("From;To;Length, m;Qгвс, Гкал/ч\nS;A;5;0,6")
    assert "the mean or the peak" in wait_for_report(dialog)
    assert dialog.import_result is None
    dialog.options_panel.answer_combos["hot-water"].setCurrentText("peak")
    wait_for_report(dialog)
    assert dialog.import_result.inputs["nodes"][1]["hot_water_gcal_h"] == 0.25


def test_dialog_scrolls_to_invalid_cell_beyond_preview(dialog_factory, wait_for_report):
    rows = [f"n{n};n{n + 1};{'five' if n == 400 else 5}" for n in range(500)]
    dialog = dialog_factory("\n".join(["From;To;Length, m", *rows]))
    assert "Line 402, column C" in wait_for_report(dialog)
    preview = dialog.preview
    (row,) = (n for n in range(preview.rowCount()) if preview.verticalHeaderItem(n).text() == "! 402")
    assert preview.viewport().rect().intersects(preview.visualItemRect(preview.item(row, 2)))


def test_dialog_applies_selected_sheet_and_encoding(dialog_factory, wait_for_report, tmp_path):
    book, path = build_workbook(), tmp_path / "table"
    book.create_sheet("Notes", 0).append(["nothing"])
    book.save(path)
    dialog = dialog_factory(path=path)
    assert dialog.import_result.inputs == EXPECTED_NETWORK
    dialog.table_combo.setCurrentIndex(0)
    assert "Not read: table, Notes" in wait_for_report(dialog)
    dialog.include_checkbox.click()
    assert "neither sections nor nodes" in wait_for_report(dialog)
    path.write_bytes(build_csv().encode("cp1251"))
    dialog = dialog_factory(path=path)
    dialog.encoding_combo.setCurrentText("utf-8")
    assert "not text in utf-8" in wait_for_report(dialog)


def test_dialog_reports_unreadable_file(dialog_factory, wait_for_report, tmp_path):
    dialog = dialog_factory(path=tmp_path / "none.csv")
    dialog.options_panel.sources_edit.setText("A")
    assert "Cannot read" in wait_for_report(dialog)


@pytest.mark.parametrize("language", ["ru", "en"])
def test_dialog_fits_small_screen(dialog_factory, tmp_path, language):
    path = tmp_path / ("long name " * 12 + ".csv")
    path.write_bytes(build_csv([HEADER, *ROWS]).encode())
    dialog = dialog_factory(path=path, language=language)
    assert dialog.width() <= 960
    assert dialog.height() <= 510  # and a title bar
