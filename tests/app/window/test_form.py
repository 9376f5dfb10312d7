import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QMenu, QPushButton

from app.project.model import Calculation
from calc import MODULES
from calc.core.catalogue import CatalogueEntry
from calc.core.units import ATMOSPHERE
from calc.physics.pipe import PIPES
from forms.widgets.picker_row import sort_by_completeness
from forms.widgets.table_model import RICH_TEXT_ROLE
from tests.support.contract import load_example_inputs


def trigger_menu_item(menu, text):
    action = next(action for action in menu.actions() if text in action.text())
    action.trigger()
    for popup in QApplication.topLevelWidgets():
        if isinstance(popup, QMenu):
            popup.close()


def pick_entry(user, picker_index, name):
    box = user.form.parameters.pickers[picker_index].combo_box
    box.setCurrentIndex(box.findText(name))
    box.activated.emit(box.currentIndex())


def test_typing_updates_summary_and_sheet(user):
    user.qtbot.mouseClick(user.window.start_screen.findChild(QPushButton, "new_bellows"), Qt.LeftButton)
    assert "5410 kN (541 tf)" in user.summary_text
    user.wait_for_sheet()
    before = user.window.sheet_pane.view.image
    user.type_into_field("length_m", "200")
    assert "shorten the run to 183.8 m or less" in user.summary_text
    user.qtbot.waitUntil(lambda: user.window.sheet_pane.view.image != before, timeout=30_000)


@pytest.mark.parametrize("language", ["ru", "en"])
def test_new_calculation_has_valid_inputs_sheet_and_help(user, language):
    user.launch_window(language)
    for module, module_info in MODULES.items():
        user.trigger_action(f"add_{module}")
        user.qtbot.waitUntil(lambda: user.document.current_evaluation.status == "ok", timeout=30_000)
        user.wait_for_sheet()
        for tab in range(user.form.tabs.count()):
            user.form.tabs.setCurrentIndex(tab)
            user.form.grab()
        assert user.window.minimumSizeHint().width() <= 960
        assert user.window.minimumSizeHint().height() <= 500
        user.trigger_action("help")
        assert user.window._help_window.browser.toPlainText().startswith(module_info.title.to_plain_text(language))


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("length_m", "1,9", 1.9),
        ("length_m", "1.9", 1.9),
        ("pipe_od_mm", "1 220", 1220),
        ("min_install_temp_c", "−30", -30),
        ("expansion_per_c", "1,2e-5", 1.2e-5),
        ("work_pressure_mpa", "12 атм", 1.2),
        ("install_temps_c", "0; 2,5", [0, 2.5]),
    ],
)
def test_editor_parses_number_formats_and_units(user, key, text, expected):
    user.trigger_action("add_bellows")
    user.type_into_field(key, text)
    assert user.inputs[key] == expected
    assert user.get_editor(key).line_edit.text() == text


def test_invalid_value_shows_error_and_hides_stale_results(user):
    user.trigger_action("add_bellows")
    user.wait_for_sheet()
    user.type_into_field("length_m", "-5")
    assert user.get_editor("length_m").annotation_label.isVisible()
    assert "at least" in user.get_editor("length_m").annotation_label.text()
    assert "kN" not in user.summary_text
    assert "invalid" in user.window.sheet_pane.view.overlay_text
    assert "invalid" in user.window.calculation_list.currentIndex().data(Qt.ToolTipRole)
    assert user.messages == []


def test_number_editor_parses_bare_number_in_display_unit(user):
    user.trigger_action("add_bellows")
    user.window.form_pane.set_display_unit("work_pressure_mpa", ATMOSPHERE)
    assert user.get_editor("work_pressure_mpa").line_edit.text() == "16"
    user.type_into_field("work_pressure_mpa", "10")
    assert user.inputs["work_pressure_mpa"] == 1
    user.type_into_field("work_pressure_mpa", "500")
    assert user.inputs["work_pressure_mpa"] == "500 atm"


def test_picker_fills_fields_and_allows_override(user):
    user.trigger_action("add_bellows")
    pick_entry(user, 0, "426×7 / 560")
    assert (user.inputs["pipe_od_mm"], user.inputs["pipe_wall_mm"]) == (426, 7)
    pick_entry(user, 1, "КСО DN400")
    assert [check.key for check in user.document.current_evaluation.outcome.skipped_checks] == ["forces"]
    user.type_into_field("pipe_wall_mm", "9")
    assert user.form.parameters.pickers[0].combo_box.currentIndex() == -1


def test_mouse_wheel_does_not_change_inputs(user):
    user.trigger_action("add_start_compensator")
    before = user.document.project
    for control in (
        user.get_editor("method").control,
        user.form.parameters.pickers[0].combo_box,
        user.get_editor("depth_m").control,
    ):
        for wheel_delta in (120, -120):
            wheel = QWheelEvent(
                QPointF(),
                QPointF(),
                QPoint(),
                QPoint(0, wheel_delta),
                Qt.NoButton,
                Qt.NoModifier,
                Qt.NoScrollPhase,
                False,
            )
            QApplication.sendEvent(control, wheel)
    assert user.document.project is before


def test_tab_order_matches_display_order(user):
    user.trigger_action("add_start_compensator")
    focused_widgets = []
    for _step in range(14):
        focused_widgets.append(QApplication.focusWidget())
        user.press_key(Qt.Key_Tab)
    y_positions = [widget.mapTo(user.form.parameters.widget(), QPoint()).y() for widget in focused_widgets]
    assert y_positions == sorted(set(y_positions))


def test_undo_and_redo_cover_all_edit_types(user):
    states = [user.document.project]
    for edit in (
        lambda: user.trigger_action("add_bellows"),
        lambda: user.type_into_field("length_m", "123,4"),
        lambda: user.type_into_field("pipe_wall_mm", "12"),
        lambda: (user.trigger_action("rename"), user.type_text("Участок 1")),
        lambda: user.trigger_action("duplicate"),
        lambda: user.trigger_action("up"),
        lambda: user.trigger_action("delete"),
    ):
        edit()
        assert user.document.project != states[-1]
        states.append(user.document.project)
    user.form.parameters.focus_field("length_m")
    for state in reversed(states[1:-1]):
        user.press_ctrl(Qt.Key_Z)
        assert user.document.project == state
    assert user.get_editor("length_m").line_edit.text() == "183.8"
    user.trigger_action("undo")
    for state in states[1:]:
        user.trigger_action("redo")
        assert user.document.project == state


def test_pipe_menu_copies_pipe_from_other_calculation(user):
    user.trigger_action("add_start_compensator")
    user.trigger_action("add_mats")
    menu = QMenu(user.window)
    user.window.calculation_commands.fill_pipe_menu(menu)
    trigger_menu_item(menu, "820×9")
    assert (user.inputs["pipe_od_mm"], user.inputs["insulation_kg_m"]) == (820, 49.17)


def test_form_removes_unknown_input_key(user):
    user.document.put_calculation(Calculation("k1", "bellows", load_example_inputs("bellows", lenght_m=3)))
    assert "Did you mean “length_m”" in user.summary_text
    user.qtbot.mouseClick(user.form.remove_unknown_button, Qt.LeftButton)
    assert user.document.current_evaluation.status == "ok"


def test_language_and_theme_change_keeps_project_and_history(user):
    user.trigger_action("add_bellows")
    user.type_into_field("length_m", "150.5")
    for command in ("language_ru", "theme_dark"):
        old_window = user.window
        user.trigger_action(command)
        user.qtbot.waitUntil(lambda old_window=old_window: user.window is not old_window)
    assert user.get_editor("length_m").line_edit.text() == "150,5"
    assert "Все проверки выполнены" in user.summary_text
    assert (user.document.project.language, user.window.palette().window().color().lightness() < 128) == ("en", True)
    user.trigger_action("undo")
    assert user.inputs["length_m"] == 183.8


def test_picker_keeps_typed_values_when_entry_is_reselected(user):
    user.trigger_action("add_support")
    user.type_into_field("insulation_kg_m", "40")
    pick_entry(user, 0, "325×7 / 450")
    assert float(user.inputs["insulation_kg_m"]) == 40
    pick_entry(user, 0, "219×6 / 315")
    assert user.inputs["insulation_kg_m"] == 31.3
    assert user.document.current_evaluation.outcome is not None


def test_theme_change_keeps_history_of_empty_project(user):
    for command in ("add_bellows", "delete", "theme_dark", "undo"):
        user.trigger_action(command)
    assert user.document.project.ids == ["k1"]


def test_picker_lists_cleared_fields_until_filled(user):
    user.trigger_action("add_bellows")
    old_text, annotation_label = (
        user.get_editor("stiffness_n_mm").line_edit.text(),
        user.form.parameters.pickers[1].annotation_label,
    )
    pick_entry(user, 1, "КСО DN400")
    assert annotation_label.isVisible()
    assert f"<span>{old_text}</span>" in annotation_label.text()
    user.type_into_field("effective_area_m2", "0,17")
    user.type_into_field("stiffness_n_mm", "300")
    assert not annotation_label.isVisible()


def test_sort_by_completeness_keeps_series_together():
    entry_values = [("A1", {}), ("A2", {"area": 1}), ("B1", {"area": 1}), ("B2", {"area": 2})]
    entries = [CatalogueEntry(name, {"series": name[0], **values}, {}) for name, values in entry_values]
    assert [entry.name for entry in sort_by_completeness(entries, ["series", "area"])] == ["B1", "B2", "A1", "A2"]


def test_results_show_subscripts_and_summary_explains_utilisation(user):
    user.trigger_action("add_bellows")
    user.form.tabs.setCurrentWidget(user.form.results)
    model = user.form.results.view.table_model
    symbols = [model.index(row, 1).data(RICH_TEXT_ROLE) for row in range(model.rowCount())]
    assert any("<sub>" in symbol for symbol in symbols)
    assert not any("_" in symbol for symbol in symbols)
    assert "utilisation" in user.summary_text


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("bellows", {"series": "СКУ.М", "nominal_dn": 200, "block_amplitude_mm": 80, "effective_area_m2": 0.0483}),
        ("start_compensator", {"nominal_dn": 200, "stroke_mm": 140}),
    ],
)
def test_compensator_follows_picked_pipe(user, module, expected):
    user.trigger_action(f"add_{module}")
    pick_entry(user, 0, "219×6 / 315")
    assert expected.items() <= user.document.project["k1"].inputs.items()
    user.trigger_action("undo")
    assert user.document.project["k1"].inputs["nominal_dn"] in (800, 1400)


def test_picked_pipe_keeps_chosen_series(user):
    user.trigger_action("add_bellows")
    pick_entry(user, 1, "КСО DN250")
    pick_entry(user, 0, "219×6 / 315")
    inputs = user.document.project["k1"].inputs
    assert [inputs[key] for key in ("series", "block_amplitude_mm", "effective_area_m2")] == ["КСО", 70, None]


def test_pipe_without_catalogue_entry_clears_compensator(user):
    user.trigger_action("add_bellows")
    pick_entry(user, 0, next(entry.format_name("en") for entry in PIPES.entries if entry.values["dn"] == 900))
    inputs = user.document.project["k1"].inputs
    assert [inputs[key] for key in ("nominal_dn", "block_amplitude_mm", "effective_area_m2")] == [900, None, None]
