import threading

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QApplication, QDialog

import app.project.evaluation
from forms.widgets.clipboard import copy_table, split_table

ROWS = [{"bore_mm": 514, "length_m": 300, "slope": 0.003}, {"bore_mm": 412, "length_m": 200, "slope": 0.005}]


@pytest.fixture
def view(user):
    user.trigger_action("add_drain")
    user.window.form_pane.set_inputs({"left": ROWS})
    return user.focus_table("left", 0, "bore_mm")


def select_range(view, top, left, bottom, right):
    view.setCurrentIndex(view.table_model.index(top, left))
    area = QItemSelection(view.table_model.index(top, left), view.table_model.index(bottom, right))
    view.selectionModel().select(area, QItemSelectionModel.ClearAndSelect)


def get_column_values(user, key):
    return [row.get(key) for row in user.inputs["left"]]


def test_tab_fills_new_row_and_enter_moves_down(user, view):
    user.focus_table("left", 2, "bore_mm")
    for text in ("309", "0,15 км", "0,004"):
        user.enter_text(text, Qt.Key_Tab)
    assert user.inputs["left"][2] == {"bore_mm": 309, "length_m": 150, "slope": 0.004}
    user.focus_table("left", 0, "length_m")
    user.enter_text("10")
    user.enter_text("20")
    assert get_column_values(user, "length_m") == [10, 20, 150]


def test_invalid_cell_is_highlighted_reported_and_kept(user, view):
    user.focus_table("left", 1, "length_m")
    user.enter_text("двести")
    assert get_column_values(user, "length_m") == [300, "двести"]
    assert view.table_model.index(1, 2).data(Qt.BackgroundRole) is not None
    assert view.table_model.index(0, 2).data(Qt.BackgroundRole) is None
    assert "row 2" in user.summary_text


def test_paste_of_excel_range_is_one_undo_step(user, view):
    QApplication.clipboard().setText("207\t1\u00a0200,5\t0,002\r\n150\t80\t0,01\r\n")
    user.focus_table("left", 1, "bore_mm")
    user.press_ctrl(Qt.Key_V)
    assert get_column_values(user, "length_m") == [300, 1200.5, 80]
    user.press_ctrl(Qt.Key_Z)
    assert user.inputs["left"] == ROWS


def test_paste_reports_cells_beyond_input_columns(user, view):
    QApplication.clipboard().setText("\t".join(["1"] * 12))
    user.press_ctrl(Qt.Key_V)
    assert "not pasted" in user.window.status_bar.currentMessage()


def test_table_commands_copy_fill_insert_clear_and_delete(user, view):
    select_range(view, 0, 1, 1, 2)
    user.press_ctrl(Qt.Key_C)
    assert split_table(QApplication.clipboard().text()) == [["514", "300"], ["412", "200"]]
    select_range(view, 0, 3, 1, 3)
    user.press_ctrl(Qt.Key_D)
    assert get_column_values(user, "slope") == [0.003, 0.003]
    user.focus_table("left", 1, "bore_mm")
    user.press_key(Qt.Key_Insert)
    assert get_column_values(user, "bore_mm") == [514, None, 412]
    user.press_ctrl(Qt.Key_Delete)
    user.press_key(Qt.Key_Delete)
    assert get_column_values(user, "bore_mm") == [514, None]
    assert len(user.document.project.calculations) == 1


def test_save_commits_open_cell_editor(user, view, tmp_path):
    user.type_text("777")
    user.file_paths = [tmp_path / "a.tcalc"]
    user.trigger_action("save")
    assert '"bore_mm": 777' in (tmp_path / "a.tcalc").read_text(encoding="utf-8")


def test_copy_all_exports_result_table_as_text_and_html(user):
    user.trigger_action("add_bellows")
    page = user.form.results
    user.form.tabs.setCurrentWidget(page)
    page.table_selector.setCurrentIndex(1)
    page.table_selector.activated.emit(1)
    page.view.copy_all()
    assert split_table(QApplication.clipboard().text())[1] == ["-28", "198", "198"]
    assert QApplication.clipboard().mimeData().html().count("<tr>") == 14


def test_copy_table_marks_strings_as_text(user):
    copy_table([["=1+1", "<b>", 'ООО "А"\t1', 2.0]])
    markup = QApplication.clipboard().mimeData().html()
    assert (markup.count("mso-number-format"), "<b>" in markup) == (3, False)
    assert split_table(QApplication.clipboard().text()) == [["=1+1", "<b>", 'ООО "А"\t1', "2"]]
    assert split_table('"Альфа" ООО\t5\n') == [['"Альфа" ООО', "5"]]


def test_large_solve_runs_in_background_and_is_cancellable(user, view, monkeypatch):
    original_calculate, release, stopped = app.project.evaluation.calculate, threading.Event(), threading.Event()

    def calculate_slowly(module, inputs, gravity, progress):
        try:
            while not release.wait(0.01):
                progress(0.4)
        finally:
            stopped.set()
        return original_calculate(module, inputs, gravity)

    monkeypatch.setattr(app.project.evaluation, "calculate", calculate_slowly)
    user.window.form_pane.set_inputs({"left": ROWS * 200})
    status_bar = user.window.status_bar
    user.qtbot.waitUntil(
        lambda: status_bar.cancel_button.isVisible() and status_bar.progress_bar.value() == 40, timeout=30_000
    )
    user.qtbot.mouseClick(status_bar.cancel_button, Qt.LeftButton)
    assert stopped.wait(30)
    assert (user.document.current_evaluation.status, user.summary_text.splitlines()[0]) == ("pending", "No result yet")
    release.set()
    user.trigger_action("recalculate")
    user.qtbot.waitUntil(lambda: user.document.current_evaluation.outcome is not None, timeout=30_000)


def test_keys_after_enter_go_to_next_cell(user, view):
    user.focus_table("left", 0, "length_m")
    for text in ("11", "22"):  # with no turn of the event loop between them
        user.type_text(text)
        user.press_key(Qt.Key_Return)
    assert get_column_values(user, "length_m") == [11, 22]


def test_paste_of_single_value_over_column_adds_no_row(user, view):
    QApplication.clipboard().setText("0,01")
    select_range(view, 0, 3, view.table_model.rowCount() - 1, 3)  # including the placeholder row
    user.press_ctrl(Qt.Key_V)
    assert get_column_values(user, "slope") == [0.01, 0.01]


def test_table_passes_ctrl_tab_and_keeps_selection_shortcuts(user, view):
    user.trigger_action("duplicate")
    user.focus_table("left")
    user.press_key(Qt.Key_Up, Qt.ControlModifier | Qt.ShiftModifier)
    assert user.document.project.ids == ["k1", "k2"]
    user.press_ctrl(Qt.Key_Tab)
    assert user.form.tabs.currentWidget() is user.form.tables["right"]


def test_undo_reverts_open_cell_editor(user, view):
    user.type_text("777")
    user.press_ctrl(Qt.Key_Z)
    assert (user.inputs["left"], view.state()) == (ROWS, view.State.NoState)


def test_malformed_row_does_not_hide_other_rows(user, view):
    user.window.form_pane.set_inputs({"left": [ROWS[0], None, ROWS[1]]})
    user.enter_text("500")
    assert get_column_values(user, "bore_mm") == [500, None, 412]


def test_column_widens_for_typed_text(user, view):
    user.focus_table("left", 0, "name")
    user.enter_text("От котельной до камеры ТК14")
    assert view.columnWidth(0) > view.fontMetrics().horizontalAdvance("От котельной до камеры ТК14")


def test_pasted_network_replaces_sections_and_heads(user, monkeypatch):
    monkeypatch.setattr(QDialog, "exec", lambda dialog: user.qtbot.waitUntil(lambda: bool(dialog.import_result)) or 1)
    user.trigger_action("add_hydraulics")
    user.focus_table("sections")
    QApplication.clipboard().setText("From\tTo\tLength, m\tLoad, Gcal/h\tElevation, m\nA\tB\t100\t1\t250\n")
    user.press_ctrl(Qt.Key_V)
    assert [row["to"] for row in user.inputs["sections"]] == ["B"]
    assert user.document.current_evaluation.status == "ok"
    return_head_m = user.document.current_evaluation.outcome["return_head_m"].value
    assert user.get_editor("return_head_m").line_edit.placeholderText() == f"auto: {return_head_m:g}"
