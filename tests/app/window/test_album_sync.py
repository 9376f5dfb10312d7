"""The album follows edits in the window."""

import threading
from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressDialog

import app.window.document
from app.errors import get_data_directory
from app.project.album_sync import sync_album
from app.project.evaluation import Evaluator
from app.storage.files import read_project, save_project
from app.storage.format import decode_project
from app.window.dialogs.album_dialog import AlbumDialog
from tests.support.mains import build_laid_out_project, find_obsolete_id, list_generated_titles, with_load
from tests.support.projects import find_design_data_id


@pytest.fixture
def project(user):
    user.load_project(build_laid_out_project()[0], "net")
    assert not user.document.is_modified
    return user.document.project


@pytest.fixture
def sync_gate(monkeypatch):
    """Return an event that blocks every synchronization while it is cleared."""
    gate = threading.Event()

    def sync_after_gate(*arguments):
        gate.wait(30)
        return sync_album(*arguments)

    gate.set()
    monkeypatch.setattr(app.window.document, "sync_album", sync_after_gate)
    yield gate
    gate.set()


def set_load(user, load_gcal_h):
    user.document.apply_edit(with_load(user.document.project, load_gcal_h), "net")


def get_generated_statuses(user):
    return {e.status for e in user.document.evaluations.values() if e.calculation.generated_from}


def is_synced(project):
    return not sync_album(project, Evaluator()).has_changes


def test_edit_and_sync_form_one_undo_step(user, project):
    statuses = set()
    user.document.changed.connect(lambda: statuses.update(get_generated_statuses(user)))
    user.focus_table("nodes", 2, "load_gcal_h")
    user.enter_text("14")
    assert get_generated_statuses(user) == {"pending"}
    user.wait_until_idle()
    synced_project = user.document.project
    assert is_synced(synced_project) and list_generated_titles(synced_project) != list_generated_titles(project)
    user.trigger_action("undo")
    user.wait_until_idle()
    assert user.document.project is project and not user.document.history.can_undo and not user.document.is_modified
    user.trigger_action("redo")
    user.wait_until_idle()
    assert user.document.project is synced_project
    assert "invalid" not in statuses and user.messages == []


def test_sync_between_keystrokes_keeps_one_undo_step(user, project):
    user.document.select_calculation(find_design_data_id(project))
    user.type_into_field("supply_temp_c", "9")
    user.wait_until_idle()
    assert user.document.project.ids == project.ids  # 9 °C is invalid
    for text in ("5", ".", "5"):
        user.type_text(text)
        user.wait_until_idle()
    assert user.inputs["supply_temp_c"] == 95.5 and is_synced(user.document.project)
    user.trigger_action("undo")
    assert user.document.project is project


def test_newer_edit_and_undo_supersede_running_sync(user, project, sync_gate):
    sync_gate.clear()
    set_load(user, 14)
    set_load(user, 1)
    user.trigger_action("undo")
    sync_gate.set()
    for action_name, expected_load in (("redo", 14), ("undo", 1)):
        user.wait_until_idle()
        assert user.inputs["nodes"][2]["load_gcal_h"] == expected_load and is_synced(user.document.project)
        user.trigger_action(action_name)
    user.trigger_action("undo")
    assert user.document.project is project


def test_cancelled_sync_stays_pending_until_recalculation(user, project, sync_gate):
    sync_gate.clear()
    set_load(user, 14)
    user.document.cancel_evaluation()
    sync_gate.set()
    assert get_generated_statuses(user) == {"pending"}
    user.trigger_action("recalculate")
    user.wait_until_idle()
    assert is_synced(user.document.project)


def test_save_on_close_waits_for_sync(user, project, tmp_path):
    set_load(user, 14)
    user.answers, user.file_paths = ["save"], [tmp_path / "main.tcalc"]
    assert user.window.file_commands.confirm_close()
    saved_project = read_project(tmp_path / "main.tcalc")
    assert saved_project["net"].inputs["nodes"][2]["load_gcal_h"] == 14 and is_synced(saved_project)
    assert not user.document.is_modified


def test_save_keeps_edit_if_wait_is_cancelled(user, project, sync_gate, tmp_path):
    sync_gate.clear()
    set_load(user, 14)
    timer = QTimer(interval=50)
    timer.timeout.connect(lambda: [d.close() for d in user.window.findChildren(QProgressDialog) if d.isVisible()])
    timer.start()
    user.file_paths = [tmp_path / "main.tcalc"]
    user.trigger_action("save")
    timer.stop()
    assert not user.document.is_evaluated
    assert read_project(tmp_path / "main.tcalc")["net"].inputs["nodes"][2]["load_gcal_h"] == 14


def test_recovery_copy_written_during_sync_is_synced_on_recovery(user, project, sync_gate):
    sync_gate.clear()
    set_load(user, 14)
    assert user.sessions[-1].storage.autosave()
    (recovery_path,) = (path for path in (get_data_directory() / "recovery").iterdir() if path.suffix != ".lock")
    _header, content = recovery_path.read_bytes().split(b"\n", 1)
    recovered_project = decode_project(content)
    sync_gate.set()
    user.sessions[-1].storage.load_project(recovered_project, is_saved=False)
    user.wait_until_idle()
    assert user.document.project["net"].inputs["nodes"][2]["load_gcal_h"] == 14 and is_synced(user.document.project)


def test_album_waits_for_sync(user, project, tmp_path, monkeypatch):
    monkeypatch.setattr(AlbumDialog, "exec", lambda _dialog: 1)
    set_load(user, 14)
    user.file_paths = [tmp_path / "album.pdf"]
    user.trigger_action("album")
    assert is_synced(user.document.project) and user.messages == []
    assert len(PdfReader(tmp_path / "album.pdf").pages) >= len(user.document.project.calculations)


def test_removal_of_current_calculation_selects_layout(user, project):
    set_load(user, 14)
    user.document.select_calculation(find_obsolete_id())
    user.trigger_action("pdf")
    assert user.messages == ["The layout no longer needs this sheet, so it has been removed"]
    assert user.document.current_id == build_laid_out_project()[1]


@pytest.mark.parametrize("answer", ["keep", "remove"])
def test_edited_obsolete_calculation_is_removed_only_on_request(user, project, answer):
    key, bar = find_obsolete_id(), user.window.notice_pane.obsolete_bar
    user.document.put_calculation(replace(project[key], title="Mine"))
    set_load(user, 14)
    user.wait_until_idle()
    assert "Mine" in bar.text and user.messages == []
    user.answers = [answer]
    user.click(bar.button)
    user.wait_until_idle()
    assert (key in user.document.project.by_id) == (answer == "keep") and not bar.isVisible()


def test_deleted_calculation_does_not_return(user, project):
    user.document.select_calculation(find_obsolete_id())
    user.window.calculation_commands.delete_current()
    set_load(user, 4.01)
    user.wait_until_idle()
    assert project[find_obsolete_id()].title not in list_generated_titles(user.document.project)


def test_outdated_file_is_updated_in_undoable_step(user, tmp_path):
    path, bar = tmp_path / "main.tcalc", user.window.notice_pane.outdated_bar
    save_project(with_load(build_laid_out_project()[0], 14), path)
    user.window.file_commands.open_project(path)
    user.wait_until_idle()
    assert is_synced(user.document.project) and "Ctrl+Z" in user.window.status_bar.currentMessage()
    user.trigger_action("undo")
    user.wait_until_idle()
    assert user.document.project == read_project(path) and not user.document.is_modified
    user.click(bar.button)
    user.wait_until_idle()
    assert is_synced(user.document.project) and not bar.isVisible()
