"""Links between calculations: creating, displaying, following and removing them in the window."""

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtWidgets import QApplication

from app.project.model import Calculation, InputAddress, Project
from app.window.dialogs.section_dialog import SectionDialog
from forms.widgets.host import FieldAction
from forms.widgets.row_identity import update_row_ids
from tests.support.contract import load_example_inputs
from tests.support.projects import add_on_section, build_sample_project, find_design_data_id, with_inputs, with_row


@pytest.fixture
def bellows_id(user):
    """Add a bellows calculation on the first section, select it and return its id."""
    project, key = add_on_section(with_row(build_sample_project(), "net", "sections", 0, pipe="219×6"), "bellows", 0)
    user.load_project(project, key)
    return key


def patch_section_dialog(monkeypatch, search="", checked_rows=()):
    def choose(dialog):
        dialog.search_edit.setText(search)
        for row in range(dialog.list_widget.count()) if checked_rows else ():
            dialog.list_widget.item(row).setCheckState(Qt.Checked if row in checked_rows else Qt.Unchecked)
        return True

    monkeypatch.setattr(SectionDialog, "exec", choose)


def get_links(user):
    return user.document.current_evaluation.calculation.links


def test_section_menu_adds_calculation_linked_to_pipe(user):
    user.load_project(with_row(build_sample_project(), "net", "sections", 2, pipe="133×4"))
    before = user.document.project
    user.focus_table("sections", 2, "pipe")
    user.press_ctrl(Qt.Key_Return)
    menu_labels = [action.text() for action in user.popup_menu.actions()]
    assert menu_labels.index("Bellows") < menu_labels.index("Meant for another laying") < menu_labels.index("Support")
    user.choose_menu_item("Bellows")
    diameter, key = user.get_editor("pipe_od_mm"), user.document.current_id
    assert (diameter.line_edit.text(), diameter.line_edit.isReadOnly()) == ("133", True)
    assert "Main" in diameter.annotation_label.text()
    user.click_link(diameter.annotation_label, "Main")
    view = user.form.tables["sections"].view
    assert (user.document.current_id, view.currentIndex().row(), view.hasFocus()) == ("net", 2, True)
    user.focus_table("sections", 2, "pipe")
    user.enter_text("159×4,5")
    user.trigger_action("back")
    assert (user.document.current_id, diameter.line_edit.text()) == (key, "159")
    user.trigger_action("undo")
    user.trigger_action("undo")
    assert user.document.project == before


def test_diagram_section_menu_lists_linked_calculations(user, bellows_id):
    user.document.select_calculation("net")
    user.form.panel.section_menu_requested.emit("sections", 0, QPoint(300, 300))
    user.choose_menu_item("Bellows: ")
    assert user.document.current_id == bellows_id


def test_section_menu_rejects_placeholder_row(user):
    user.load_project(build_sample_project())
    user.focus_table("sections", 3)
    user.press_ctrl(Qt.Key_Return)
    assert user.messages == ["Choose a section in the table first"]


def test_value_menu_unlinks_number_and_offers_matching_quantity(user, bellows_id):
    temperature = user.get_editor("supply_temp_c")
    user.form.parameters.focus_field("supply_temp_c")
    user.press_ctrl(Qt.Key_L)
    user.choose_menu_item("Unlink")
    assert (user.inputs["supply_temp_c"], temperature.line_edit.isReadOnly()) == (130, False)
    user.click(temperature.menu_button)
    assert [a.text().replace("\u00a0", " ") for a in user.popup_menu.actions() if "°C" in a.text()] == [
        "Supply temperature: 130 °C"
    ]
    user.choose_menu_item("Supply temperature")
    assert get_links(user)[InputAddress("supply_temp_c")].source == find_design_data_id(user.document.project)


def test_delete_source_keeps_linked_value(user, bellows_id):
    user.document.select_calculation(find_design_data_id(user.document.project))
    user.answers = ["keep"]
    user.trigger_action("delete")
    user.document.select_calculation(bellows_id)
    assert (user.inputs["supply_temp_c"], user.get_editor("supply_temp_c").line_edit.isReadOnly()) == (130, False)


def test_list_and_choice_editors_show_linked_values(user):
    project, start = add_on_section(build_sample_project(), "start_compensator", 1)
    project, strength = add_on_section(project, "pipe_strength", 0)
    user.load_project(with_inputs(project, find_design_data_id(project), install_temps_c=[-5, 12.5]), start)
    assert (user.get_editor("install_temps_c").line_edit.text(), user.get_editor("install_temps_c").is_linked) == (
        "-5; 12.5",
        True,
    )
    user.document.select_calculation(strength)
    steel = user.get_editor("steel")
    assert steel.combo_box.currentData() == project[find_design_data_id(project)].inputs["steel"]
    steel.combo_box.activated.emit(steel.combo_box.currentIndex())
    assert InputAddress("steel") in get_links(user)


def test_deleted_section_is_reported_once_and_can_be_reassigned(user, bellows_id, monkeypatch):
    user.document.select_calculation("net")
    view = user.focus_table("sections", 0)
    view.commands["insert_row"].trigger()
    view.table_model.set_cells(
        {(0, view.table_model.keys.index(k)): v for k, v in {"from": "S", "to": "A", "length_m": 250}.items()}
    )
    user.focus_table("sections", 1).commands["delete_row"].trigger()
    user.document.select_calculation(bellows_id)
    user.wait_until_idle()
    assert user.summary_text.count("is no longer in the table") == 1
    assert "is no longer in the table" in user.get_editor("pipe_od_mm").annotation_label.text()
    assert user.get_editor("pipe_od_mm").line_edit.text() == "?"
    patch_section_dialog(monkeypatch, search="channel")
    user.click(user.window.form_pane.section_button)
    sections = user.document.evaluations["net"].link_targets.find_table("sections")
    assert user.document.current_evaluation.link_targets.inputs["pipe_od_mm"] == sections.get_cells("pipe_od_mm")[2]
    assert user.window.form_pane.section_button.text() == "A – C"


def test_typed_diameter_marks_values_of_previous_pipe(user):
    inputs = load_example_inputs("support")
    user.load_project(Project((Calculation("k1", "support", inputs),), language="en"), "k1")
    user.window.form_pane.set_inputs({"pipe_od_mm": 530}, is_typing=True)
    assert user.document.project["k1"].from_example == {"pipe_wall_mm", "insulation_kg_m"}
    assert "another pipe" in user.summary_text
    user.window.form_pane.set_inputs({"pipe_wall_mm": 8}, is_typing=True)
    assert user.document.project["k1"].from_example == {"insulation_kg_m"}


def test_drain_table_links_selected_sections_and_unlinks_cell(user, monkeypatch):
    project, drain = add_on_section(build_sample_project(), "drain", 0)
    user.load_project(project, drain)
    key, page = next(iter(user.form.tables.items()))
    patch_section_dialog(monkeypatch, checked_rows=(0, 2))
    next(action for action in page.view.actions() if "sections" in action.text()).trigger()
    length, slope = page.model.keys.index("length_m"), page.model.keys.index("slope")
    assert [page.model.format_cell(row, length) for row in (0, 1)] == ["300", "120"]
    assert page.model.get_copy_value(0, slope) == pytest.approx(3 / 300)
    user.focus_table(key, 1, "length_m")
    assert "Main" in page.annotation_label.text()
    user.press_ctrl(Qt.Key_L)
    user.choose_menu_item("Unlink")
    assert user.inputs[key][1]["length_m"] == 120
    assert InputAddress(key, 0, "length_m") in get_links(user)


def test_conflict_appears_in_form_list_and_preflight_until_resolved(user, bellows_id):
    user.load_project(with_inputs(user.document.project, bellows_id, supply_temp_c=150), bellows_id)
    field, list_model = user.get_editor("supply_temp_c"), user.window.calculation_list.list_model
    assert "is typed here" in field.annotation_label.text()
    assert "is typed here" in user.window.calculation_list.currentIndex().data(Qt.ToolTipRole)
    assert bellows_id in list_model.failing_ids
    user.preflight_answers = [""]
    user.trigger_action("pdf")
    assert user.preflight_texts[0].index("Left from an example") < user.preflight_texts[0].index("150 °C is typed here")
    user.click_link(field.annotation_label, "Keep it on purpose")
    assert (user.inputs["supply_temp_c"], user.document.current_evaluation.conflicts) == (150, ())
    user.trigger_action("undo")
    user.click_link(field.annotation_label, "Link it")
    assert (field.line_edit.text(), field.is_linked) == ("130", True)


def test_notice_bar_lists_changed_pipes_and_verdicts(user):
    project, key = add_on_section(build_sample_project(), "bellows", 0, length_m=60)
    user.load_project(project, "net")
    assert user.document.evaluations[key].status == "ok"
    notice_bar = user.window.notice_pane.changes_bar
    assert not notice_bar.isVisible()
    before = user.document.current_evaluation.link_targets.find_table("sections").get_cells("pipe_od_mm")[1]
    user.focus_table("nodes", 2, "load_gcal_h")
    user.enter_text("14")
    user.wait_until_idle()
    after = user.document.current_evaluation.link_targets.find_table("sections").get_cells("pipe_od_mm")[1]
    assert f"{before:g}×" in notice_bar.text
    assert f"→ {after:g}×" in notice_bar.text
    user.document.select_calculation(find_design_data_id(project))
    user.type_into_field("outdoor_temp_c", "x")
    user.wait_until_idle()
    assert "the inputs are invalid" in notice_bar.text
    user.click(notice_bar.button)
    user.choose_menu_item("Bellows")
    assert user.document.current_id == key


def test_example_values_mark_tabs_until_accepted(user, tmp_path):
    user.trigger_action("add_drain")
    tabs, example_keys = user.form.tabs, user.document.current_evaluation.calculation.from_example
    pages = [page for key, page in user.form.tables.items() if key in example_keys]
    assert len(pages) > 1
    assert all(not tabs.tabIcon(tabs.indexOf(page)).isNull() for page in pages)
    assert pages[0].model.index(0, 0).data(Qt.FontRole).italic()
    user.click_link(pages[0].annotation_label, "Accept")
    assert tabs.tabIcon(tabs.indexOf(pages[0])).isNull()
    user.preflight_answers = [""]
    user.trigger_action("pdf")
    assert pages[1].table.label.to_plain_text("en") in user.preflight_texts[0]
    user.form.summary.anchorClicked.emit(QUrl("accept"))
    user.file_paths = [tmp_path / "drain.pdf"]
    user.trigger_action("pdf")
    assert len(user.preflight_texts) == 1


def test_typing_or_enter_accepts_example_value(user):
    user.trigger_action("add_bellows")
    assert [user.get_editor(key).annotation.value_style for key in ("length_m", "pipe_od_mm")] == ["example", "example"]
    user.type_into_field("length_m", "90")
    user.form.parameters.focus_field("pipe_od_mm")
    user.press_key(Qt.Key_Return)
    assert [user.get_editor(key).annotation.value_style for key in ("length_m", "pipe_od_mm", "pipe_wall_mm")] == [
        "",
        "",
        "example",
    ]


def find_linked_sections(user, key):
    row = user.document.project[key].links[InputAddress("pipe_od_mm")].row
    return [(section.get("from"), section.get("to")) for section in user.inputs["sections"] if section.get("id") == row]


def test_row_id_survives_sort_paste_cut_and_copy(user, bellows_id):
    user.document.select_calculation("net")
    view = user.focus_table("sections", 0, "length_m")
    view.commands["sort_up"].trigger()
    assert [row["length_m"] for row in user.inputs["sections"]] == [120, 200, 300]
    assert find_linked_sections(user, bellows_id) == [("S", "A")]
    QApplication.clipboard().setText("A\tB\t200\nS\tA\t300\nA\tC\t120")
    user.focus_table("sections", 0).paste_clipboard()
    assert find_linked_sections(user, bellows_id) == [("S", "A")]
    view.selectRow(1)
    view.cut_selection()
    user.focus_table("sections", 3).paste_clipboard()
    assert find_linked_sections(user, bellows_id) == [("S", "A")]
    user.focus_table("sections", 4).paste_clipboard()
    assert find_linked_sections(user, bellows_id) == [("S", "A")]
    user.focus_table("sections", 3, "from")
    user.enter_text("Boiler")
    assert find_linked_sections(user, bellows_id) == [("Boiler", "A")]


def test_table_edits_boolean_and_optional_choice_cells(user):
    user.load_project(build_sample_project())
    view = user.focus_table("sections", 1, "closed")
    user.press_key(Qt.Key_Space)
    assert user.inputs["sections"][1]["closed"] is True
    assert view.table_model.get_copy_value(1, view.currentIndex().column()) == "yes"
    user.press_key(Qt.Key_Space)
    assert "closed" not in user.inputs["sections"][1]
    QApplication.clipboard().setText("Да")
    view.paste_clipboard()
    assert user.inputs["sections"][1]["closed"] is True
    user.focus_table("sections", 1, "laying")
    user.press_key(Qt.Key_F2)
    QApplication.focusWidget().setCurrentIndex(0)
    view.commit_edit()
    assert "laying" not in user.inputs["sections"][1]


def test_unlink_clears_link_to_deleted_calculation(user, bellows_id):
    project = user.document.project
    user.load_project(project.drop_calculations("net"), bellows_id)
    user.window.value_commands.run_action(FieldAction.GO_TO_SOURCE, InputAddress("pipe_od_mm"))
    assert "has been deleted" in user.messages[0]
    user.window.value_commands.run_action(FieldAction.UNLINK, InputAddress("pipe_od_mm"))
    assert (user.inputs["pipe_od_mm"], user.get_editor("pipe_od_mm").line_edit.isReadOnly()) == (None, False)


def test_update_row_ids_distinguishes_parallel_sections():
    before = [{"from": "A", "to": "B", "length_m": index, "id": f"s{index}"} for index in (1, 2)]
    after = [before[0] | {"length_m": 2}, before[1] | {"length_m": 1}]
    assert update_row_ids(before, after, ["from", "to"]) == before[::-1]
