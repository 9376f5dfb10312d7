import errno
import os

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QMimeData, QPointF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from app.storage.files import read_project
from app.storage.recovery import find_orphaned_snapshots
from app.window.commands.printer import compute_page_rect, is_frame_clipped
from app.window.dialogs.album_dialog import AlbumDialog
from app.window.dialogs.catalogue_dialog import CatalogueDialog
from app.window.dialogs.project_dialog import ProjectDialog
from calc.physics.pipe import PIPES


@pytest.fixture
def saved_path(user, tmp_path):
    user.trigger_action("add_bellows")
    user.file_paths = [tmp_path / "Трасса 1"]
    user.trigger_action("save")
    return tmp_path / "Трасса 1.tcalc"


def read_length(path):
    return read_project(path).calculations[0].inputs["length_m"]


def test_save_preserves_invalid_input_text(user, saved_path):
    user.type_into_field("length_m", "18о,5")
    user.type_into_field("pipe_wall_mm", "-14,50")
    assert user.window.isWindowModified()
    user.press_ctrl(Qt.Key_S)
    assert not user.window.isWindowModified()
    user.trigger_action("new")
    assert user.window.settings.recent_files == [saved_path]
    user.file_paths = [saved_path]
    user.trigger_action("open")
    assert [user.get_editor(key).line_edit.text() for key in ("length_m", "pipe_wall_mm")] == ["18о,5", "-14,50"]
    assert "Трасса 1.tcalc" in user.window.windowTitle()


@pytest.mark.parametrize(
    ("answer", "should_close", "length"), [("", False, 183.8), ("discard", True, 183.8), ("save", True, 99)]
)
def test_close_prompts_for_unsaved_changes(user, saved_path, answer, should_close, length):
    user.type_into_field("length_m", "99")
    user.answers = [answer]
    assert (user.window.close(), read_length(saved_path)) == (should_close, length)


def test_save_keeps_old_file_and_document_when_disk_is_full(user, saved_path, monkeypatch):
    def raise_disk_full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    user.type_into_field("length_m", "99")
    monkeypatch.setattr(os, "fsync", raise_disk_full)
    user.answers = ["save", ""]
    assert not user.window.close()
    assert "full" in user.messages[-1]
    assert (read_length(saved_path), user.inputs["length_m"], user.document.is_modified) == (183.8, 99, True)


def test_save_prompts_when_file_changed_on_disk(user, saved_path):
    saved_path.write_text(saved_path.read_text(encoding="utf-8").replace("183.8", "50"), encoding="utf-8")
    user.type_into_field("length_m", "99")
    for answer, length in (("", 50), ("replace", 99)):
        user.answers = [answer]
        user.trigger_action("save")
        assert read_length(saved_path) == length


def test_locked_file_warns_on_open_and_save(user, saved_path):
    user.launch_window()
    user.window.file_commands.open_project(saved_path)
    assert "has not closed it" in user.messages[0]
    user.type_into_field("length_m", "99")
    user.answers = [""]
    user.trigger_action("save")
    assert read_length(saved_path) == 183.8


def test_open_keeps_document_when_file_is_corrupt(user, tmp_path):
    user.trigger_action("add_bellows")
    (tmp_path / "cut.tcalc").write_text('{"format": "teplocalc",')
    user.window.file_commands.open_project(tmp_path / "cut.tcalc")
    assert len(user.messages) == 1
    assert user.document.current_evaluation.status == "ok"


def test_recovery_restores_project_after_crash(user, saved_path):
    crashed_storage = user.sessions[0].storage
    crashed_storage._autosave_timer.setInterval(1)
    user.type_into_field("length_m", "99")
    user.qtbot.waitUntil(lambda: not crashed_storage._autosave_timer.isActive() and not crashed_storage._worker.is_busy)
    os.close(crashed_storage._recovery._descriptor)  # what the system does when a process dies
    crashed_storage._recovery._descriptor = None
    crashed_storage._switch_lock(None)
    user.launch_window()
    user.answers = ["recover"]
    user.sessions[-1].open_initial_project(None)
    assert (user.inputs["length_m"], user.document.path, user.document.is_modified) == (99, saved_path, True)
    assert find_orphaned_snapshots() == []


def test_report_exception_logs_error_and_keeps_project_savable(user, saved_path, isolated_data_directory):
    user.type_into_field("length_m", "99")
    user.sessions[0].report_exception(KeyError, KeyError("bug"), None)
    user.qtbot.waitUntil(lambda: bool(user.messages))
    assert str(isolated_data_directory / "errors.log") in user.messages[0]
    user.trigger_action("save")
    assert read_length(saved_path) == 99


def test_pdf_contains_title_block_and_reopens_on_drop(user, saved_path, tmp_path, monkeypatch):
    def fill(dialog):
        dialog.edits["organisation"].setText("Теплопроект")
        dialog.edits["designation"].setText("24-017")
        return True

    monkeypatch.setattr(ProjectDialog, "exec", fill)
    user.trigger_action("title_block")
    user.type_into_field("length_m", "99")
    user.file_paths = [tmp_path / "sheet.pdf"]
    user.trigger_action("pdf")
    assert "Теплопроект" in PdfReader(tmp_path / "sheet.pdf").pages[0].extract_text()
    user.answers = ["discard"]
    user.trigger_action("new")
    block = user.document.project.title_block
    assert (block.organisation, block.designation) == ("Теплопроект", "")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "sheet.pdf"))])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier))
    user.qtbot.waitUntil(lambda: user.document.current_evaluation is not None)
    assert (user.inputs["length_m"], user.document.path) == (99, None)


def test_album_saves_selection_without_attachment(user, tmp_path, monkeypatch):
    def choose(dialog):
        dialog.list_widget.item(0).setCheckState(Qt.Unchecked)
        dialog.option_boxes["attach_inputs"].setChecked(False)
        return 1

    for module in ("bellows", "start_compensator", "bellows", "bellows"):
        user.trigger_action(f"add_{module}")
    user.type_into_field("length_m", "x")
    monkeypatch.setattr(AlbumDialog, "exec", choose)
    user.file_paths = [tmp_path / "album.pdf"]
    user.trigger_action("album")
    album = PdfReader(tmp_path / "album.pdf")
    assert (len(album.pages), dict(album.attachments)) == (4, {})  # a title sheet, the contents and two sheets


def test_save_sheet_rejects_invalid_inputs(user):
    user.trigger_action("add_bellows")
    user.type_into_field("length_m", "x")
    user.trigger_action("pdf")
    assert user.messages[0].startswith("Nothing was printed")


@pytest.mark.parametrize(("command", "name", "expected_prefix"), [("xlsx", "a.xlsx", b"PK"), ("dxf", "a.dxf", b"0")])
def test_export_writes_expected_format(user, saved_path, tmp_path, command, name, expected_prefix):
    user.file_paths = [tmp_path / name]
    user.trigger_action(command)
    assert (tmp_path / name).read_bytes().lstrip().startswith(expected_prefix)


def test_page_rect_shrinks_when_margins_clip_frame():
    a4, narrow, wide = QSizeF(210, 297), QRectF(4.2, 4.2, 201.6, 288.6), QRectF(6.35, 6.35, 197.3, 284.3)
    assert (is_frame_clipped(a4, narrow), is_frame_clipped(a4, wide), is_frame_clipped(QSizeF(420, 297), narrow)) == (
        False,
        True,
        True,
    )
    assert (
        compute_page_rect(a4, narrow, shrink=True)
        == compute_page_rect(a4, wide, shrink=False)
        == QRectF(0, 0, 210, 297)
    )
    assert wide.adjusted(-1e-6, -1e-6, 1e-6, 1e-6).contains(compute_page_rect(a4, wide, shrink=True))


def test_catalogue_import_adds_pipe_to_picker(user, tmp_path, monkeypatch):
    def add(dialog):
        dialog._import_rows(PIPES)
        dialog.accept()

    table = tmp_path / "pipes.csv"
    table.write_text("Наименование;Наружный диаметр трубы, мм;Толщина стенки, мм\nСвоя 530;530;8\n", encoding="cp1251")
    user.trigger_action("add_bellows")
    user.file_paths = [table]
    monkeypatch.setattr(CatalogueDialog, "exec", add)
    user.trigger_action("catalogues")
    assert user.messages == []
    assert user.form.parameters.pickers[0].combo_box.findText("Своя 530") == len(PIPES.entries)


def test_save_during_autosave_removes_recovery_copy(user, saved_path, isolated_data_directory):
    storage = user.sessions[0].storage
    user.type_into_field("length_m", "99")
    storage._autosave_in_background()
    user.trigger_action("save")
    storage._worker._running_thread.join()
    assert list(isolated_data_directory.glob("recovery/*")) == []


def test_attach_project_checkbox_applies_to_one_pdf(user, tmp_path, monkeypatch):
    def choose(dialog):
        initial_states.append(dialog.attach_project_box.isChecked())
        dialog.option_boxes["album_networks"].setChecked(False)
        dialog.attach_project_box.setChecked(len(initial_states) == 1)
        return 1

    initial_states = []
    user.trigger_action("add_hydraulics")
    monkeypatch.setattr(AlbumDialog, "exec", choose)
    user.file_paths = [tmp_path / "whole.pdf"]
    user.trigger_action("album")
    assert "project.tcalc" in PdfReader(tmp_path / "whole.pdf").attachments
    user.file_paths, user.answers = [tmp_path / "printed.pdf"], ["continue"]
    user.trigger_action("album")
    assert not PdfReader(tmp_path / "printed.pdf").attachments
    assert "not attached to the PDF" in user.messages[-1]
    assert initial_states == [False, False]


@pytest.mark.parametrize(("command", "name"), [("save_as", "other.tcalc"), ("xlsx", "other.xlsx")])
def test_confirmed_overwrite_keeps_numbered_backup(user, saved_path, command, name):
    (path := saved_path.with_name(name)).write_bytes(b"foreign content")
    for answer in ("", "replace"):  # the suffix is appended after the file dialog's own confirmation
        assert path.read_bytes() == b"foreign content"
        user.file_paths, user.answers = [path.with_suffix("")], [answer]
        user.trigger_action(command)
    assert f"{name}.1.bak" in user.messages[-1]
    user.type_into_field("length_m", "99")
    user.trigger_action("save")
    assert saved_path.with_name(f"{name}.1.bak").read_bytes() == b"foreign content" != path.read_bytes()


def test_replaced_concurrent_version_survives_later_saves(user, saved_path):
    saved_path.write_text(saved_path.read_text(encoding="utf-8").replace("183.8", "50"), encoding="utf-8")
    user.answers = ["replace"]
    for length in ("99", "98"):
        user.type_into_field("length_m", length)
        user.trigger_action("save")
    assert read_length(saved_path.with_name(f"{saved_path.name}.1.bak")) == 50
