"""The references dialog, and the chief engineer and revisions of the title block."""

from dataclasses import replace

from PySide6.QtCore import Qt

from app.project.citations import METHOD_KEY
from app.project.title_block import Revision
from app.window.dialogs.project_dialog import ProjectDialog
from app.window.dialogs.references_dialog import ReferencesDialog

SURVEY_REFERENCE = "Отчёт <b>12</b> & Co, табл. 4"


def enter_references(user, monkeypatch, texts, *, apply_suggestions=False, propagate=False):
    def fill(dialog):
        for key, text in texts.items():
            dialog.edits[key].setText(text)
        if apply_suggestions:
            dialog.apply_suggestions_button.click()
        dialog.propagate_box.setChecked(propagate)
        return True

    monkeypatch.setattr(ReferencesDialog, "exec", fill)
    user.trigger_action("references")
    return user.document.current_evaluation.calculation


def test_reference_is_displayed_and_withdrawn_on_value_change(user, monkeypatch):
    user.trigger_action("add_start_compensator")
    check = f"check:{user.document.current_evaluation.outcome.checks[0].key}"
    calculation = enter_references(
        user, monkeypatch, {"depth_m": SURVEY_REFERENCE, check: "СТО 5", METHOD_KEY: "СП 315"}
    )
    assert (calculation.basis, calculation.method) == ({"depth_m": SURVEY_REFERENCE, check: "СТО 5"}, "СП 315")
    assert "&lt;b&gt;12" in user.get_editor("depth_m").annotation_label.text()
    user.type_into_field("depth_m", "2")
    assert user.document.current_evaluation.calculation.basis == {check: "СТО 5"}
    assert SURVEY_REFERENCE in user.window.status_bar.currentMessage()
    assert enter_references(user, monkeypatch, {METHOD_KEY: " "}).method == ""


def test_office_reference_is_suggested_only_for_same_value(user, monkeypatch):
    user.trigger_action("add_start_compensator")
    enter_references(user, monkeypatch, {"depth_m": SURVEY_REFERENCE, "length_m": "План, лист 2", METHOD_KEY: "СП 315"})
    user.launch_window()
    user.trigger_action("add_start_compensator")
    user.type_into_field("length_m", "45")
    assert enter_references(user, monkeypatch, {}).basis == {}
    calculation = enter_references(user, monkeypatch, {}, apply_suggestions=True)
    assert (calculation.basis, calculation.method) == ({"depth_m": SURVEY_REFERENCE}, "СП 315")


def test_references_propagate_to_equal_values_in_one_undo_step(user, monkeypatch):
    for module in ("start_compensator", "bellows", "start_compensator"):
        user.trigger_action(f"add_{module}")
    user.type_into_field("depth_m", "2")
    user.trigger_action("add_start_compensator")
    before = user.document.project
    enter_references(user, monkeypatch, {"depth_m": SURVEY_REFERENCE, METHOD_KEY: "СП 315"}, propagate=True)
    reference_flags = [(bool(c.basis), bool(c.method)) for c in user.document.project.calculations]
    assert reference_flags == [(True, True), (False, False), (False, True), (True, True)]
    user.trigger_action("undo")
    assert user.document.project == before


def test_corrupt_references_file_is_reported_and_preserved(user, monkeypatch):
    path = user.window.settings.catalogue_directory / "references.json"
    path.parent.mkdir()
    path.write_text("{oops")
    user.trigger_action("add_start_compensator")
    assert enter_references(user, monkeypatch, {"depth_m": SURVEY_REFERENCE}).basis == {"depth_m": SURVEY_REFERENCE}
    assert "references.json" in user.messages[0]
    assert path.read_text() == "{oops"


def test_project_dialog_edits_chief_engineer_and_revisions(user, monkeypatch):
    def fill(dialog):
        dialog.show()
        dialog.activateWindow()
        user.qtbot.waitUntil(dialog.isActiveWindow)
        dialog.edits["chief_engineer"].setText("ГИП-1")
        dialog.revisions_table.view.focus_cell(1, "number")
        for text in ("2", "3", "Зам."):
            user.enter_text(text, Qt.Key_Tab)
        user.type_text("14-26")
        return True

    project, first_revision = user.document.project, Revision("1", date="03.26")
    user.document.apply_edit(replace(project, title_block=replace(project.title_block, revisions=(first_revision,))))
    monkeypatch.setattr(ProjectDialog, "exec", fill)
    user.trigger_action("title_block")
    block = user.document.project.title_block
    assert (block.chief_engineer, block.revisions) == ("ГИП-1", (first_revision, Revision("2", "3", "Зам.", "14-26")))
