"""Saving and opening files, with injected I/O errors."""

import errno
import os
import stat
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from app.cli import main
from app.errors import UserError
from app.examples import load_example
from app.project.title_block import TitleBlock
from app.storage import disk
from app.storage.backups import get_backup_path, get_fallback_backup_path
from app.storage.disk import write_atomically
from app.storage.files import has_changed_on_disk, open_project_file, read_project, save_project
from app.storage.format import encode_project
from app.storage.system import to_extended_path
from resources import ROOT

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, modes or limits")


def make_project(designation):
    return replace(load_example("bellows", "en"), title_block=TitleBlock(designation=designation))


def read_designation(path):
    return read_project(path).title_block.designation


def list_file_names(directory):
    return sorted(path.name for path in directory.iterdir())


def make_windows_error(code):
    error = OSError(errno.EACCES, "a message of the system")
    error.winerror = code
    return error


def make_failing_stub(error):
    def raise_error(*arguments, **options):
        raise error

    return raise_error


@pytest.fixture
def path(tmp_path):
    save_project(make_project("old"), tmp_path / "сеть.tcalc")
    return tmp_path / "сеть.tcalc"


@pytest.fixture(autouse=True)
def zero_retry_delays(monkeypatch):
    monkeypatch.setattr(disk, "_RETRY_DELAYS_S", (0,) * len(disk._RETRY_DELAYS_S))


def test_save_backs_up_previous_version(path):
    assert list_file_names(path.parent) == ["сеть.tcalc"]
    for designation in ("second", "third", "third"):
        save_project(make_project(designation), path)
    assert list_file_names(path.parent) == ["сеть.tcalc", "сеть.tcalc.bak"]
    assert (read_designation(path), read_designation(get_backup_path(path))) == ("third", "second")


def test_backup_falls_back_to_data_directory(path, isolated_data_directory):
    get_backup_path(path).mkdir()
    save_project(make_project("new"), path)
    assert (read_designation(path), read_designation(get_fallback_backup_path(path))) == ("new", "old")
    assert isolated_data_directory in get_fallback_backup_path(path).parents


@pytest.mark.parametrize("step", [(Path, "open"), (os, "fsync"), (Path, "replace")], ids=lambda step: step[1])
@pytest.mark.parametrize(
    ("error", "expected_text"),
    [
        (OSError(errno.ENOSPC, ""), "disk is full"),
        (OSError(errno.EDQUOT, ""), "disk is full"),
        (OSError(errno.EROFS, ""), "read-only"),
        (OSError(errno.EACCES, ""), "read-only"),
        (OSError(errno.ESTALE, ""), "network does not answer"),
        (OSError(errno.EIO, ""), "network does not answer"),
        (make_windows_error(64), "network does not answer"),
        (make_windows_error(32), "open in another program"),
        (OSError("something rare"), "something rare"),
    ],
)
def test_save_keeps_old_file_on_error_at_any_step(path, monkeypatch, step, error, expected_text):
    new_project = make_project("new")
    with monkeypatch.context() as patch, pytest.raises(UserError, match=expected_text):
        patch.setattr(*step, make_failing_stub(error))
        save_project(new_project, path)
    assert (read_designation(path), list_file_names(path.parent)) == ("old", [path.name])
    save_project(new_project, path)
    assert read_designation(path) == "new"


@posix_only
def test_partial_write_keeps_old_file(path):
    code = (
        "import resource, sys; from pathlib import Path; from app.storage.disk import write_atomically;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)); write_atomically(Path(sys.argv[1]), bytes(9000))"
    )
    process = subprocess.run([sys.executable, "-B", "-c", code, path], capture_output=True, text=True, cwd=ROOT.parent)
    assert "the disk is full" in process.stderr
    assert (read_designation(path), list_file_names(path.parent)) == ("old", [path.name])


def test_save_reports_missing_directory(path):
    moved_directory = path.parent.rename(path.parent.with_name(path.parent.name + "-gone"))
    with pytest.raises(UserError, match="network drive"):
        save_project(make_project("new"), path)
    assert read_designation(moved_directory / path.name) == "old"


def test_save_rejects_read_only_file(path):
    path.chmod(stat.S_IREAD)
    with pytest.raises(UserError, match="read-only"):
        save_project(make_project("new"), path)
    assert read_designation(path) == "old"


def test_write_retries_while_file_is_locked(path, monkeypatch):
    lock_errors, original_replace = [make_windows_error(32), make_windows_error(5)], Path.replace

    def replace_after_errors(source, target):
        if lock_errors:
            raise lock_errors.pop()
        return original_replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_after_errors)
    write_atomically(path, b"new")
    assert (path.read_bytes(), lock_errors) == (b"new", [])


def test_pdf_command_reports_output_locked_by_viewer(path, monkeypatch, capsys):
    output = path.with_suffix(".pdf")
    output.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", make_failing_stub(make_windows_error(5)))
    assert main(["pdf", str(path), "-o", str(output), "--force"]) == 2
    assert "open in another program" in capsys.readouterr().err
    assert (output.read_bytes(), list_file_names(path.parent)) == (b"old", [output.name, path.name])


@posix_only
def test_save_preserves_permissions(path):
    reference_file = path.with_name("ordinary")
    reference_file.touch()
    assert path.stat().st_mode == reference_file.stat().st_mode
    path.chmod(0o660)
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    old_status = path.stat()
    save_project(make_project("new"), path)
    for new_status in (path.stat(), get_backup_path(path).stat()):
        assert (new_status.st_mode, new_status.st_uid, new_status.st_gid) == (
            old_status.st_mode,
            old_status.st_uid,
            old_status.st_gid,
        )


@posix_only
def test_save_preserves_symbolic_link(path):
    link = path.with_name("link.tcalc")
    link.symlink_to(path)
    save_project(make_project("new"), link)
    assert link.is_symlink()
    assert (read_designation(path), read_designation(get_backup_path(path))) == ("new", "old")


@posix_only
def test_write_does_not_replace_fifo(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"sheet")
        assert (reader.read(), pipe.is_fifo()) == (b"sheet", True)


def test_save_supports_max_length_file_name(tmp_path):
    path = tmp_path / ("n" * 249 + ".tcalc")
    for designation in ("old", "new"):
        save_project(make_project(designation), path)
    assert (read_designation(path), read_designation(get_fallback_backup_path(path))) == ("new", "old")


def test_to_extended_path_converts_only_long_paths():
    tail = "\\folder" * 40
    assert to_extended_path("C:" + tail) == "\\\\?\\C:" + tail
    assert to_extended_path("\\\\server\\share" + tail) == "\\\\?\\UNC\\server\\share" + tail
    for unchanged_path in ("C:\\a.tcalc", "\\\\server\\share\\a.tcalc", "\\\\?\\C:" + tail):
        assert to_extended_path(unchanged_path) == unchanged_path


def test_write_removes_only_stale_temp_files(path):
    stale_path, recent_path = (path.with_name(f".~teplocalc-{digit * 8}.tmp") for digit in "01")
    stale_path.touch()
    recent_path.touch()
    os.utime(stale_path, (time.time() - 2 * 86400,) * 2)
    write_atomically(path, b"new")
    assert list_file_names(path.parent) == [recent_path.name, path.name]


def test_has_changed_on_disk_compares_content(path):
    stamp, old_status = open_project_file(path).stamp, path.stat()
    os.utime(path, (1e9, 1e9))
    assert not has_changed_on_disk(path, stamp)
    path.write_bytes(encode_project(make_project("odd")))
    os.utime(path, ns=(old_status.st_atime_ns, old_status.st_mtime_ns))
    assert path.stat().st_size == old_status.st_size
    assert has_changed_on_disk(path, stamp)
    assert not has_changed_on_disk(path, save_project(make_project("new"), path))
    path.unlink()
    assert not has_changed_on_disk(path, stamp)


@pytest.mark.parametrize(
    ("name", "expected_text"), [("absent.tcalc", "no such file"), ("", "a folder"), ("a\0b", "not allowed")], ids=ascii
)
def test_open_reports_unreadable_path(tmp_path, name, expected_text):
    with pytest.raises(UserError, match=expected_text):
        open_project_file(tmp_path / name)


def test_open_rejects_oversized_file(path):
    os.truncate(path, disk.MAX_FILE_BYTES + 1)
    with pytest.raises(UserError, match="limit of 128 MB"):
        open_project_file(path)


def test_command_error_names_file_line_and_cause(path, capsys):
    path.write_text('{"format": "teplocalc",\n"version": 1,\n"calculations": [')
    assert main(["calc", str(path)]) == 2
    assert capsys.readouterr().err.startswith(f"Cannot read {path}: line 3: the file is cut off")


def test_open_accepts_project_containing_pdf_header(path):
    save_project(make_project("%PDF-1.4"), path)
    assert read_designation(path) == "%PDF-1.4"


def test_pdf_command_never_overwrites_project(path, monkeypatch):
    extensionless_path = path.with_name("project")
    extensionless_path.write_bytes(path.read_bytes())
    path.with_name("twin").hardlink_to(extensionless_path)
    monkeypatch.chdir(path.parent)
    for output in ("project", "twin", f"../{path.parent.name}/project", path.name):
        assert main(["pdf", str(extensionless_path), "-o", output]) == 2
        assert read_designation(Path(output)) == "old"


def test_save_rejects_pdf_suffix(tmp_path):
    with pytest.raises(UserError, match="cannot be saved as a PDF"):
        save_project(make_project("new"), tmp_path / "sheet.PDF")
    assert list_file_names(tmp_path) == []


def test_storage_imports_no_pdf_or_image_library():
    code = (
        "import sys; import app.office.catalogues; from app.storage import files, locks, logo, recovery;"
        "print(*{'pypdf', 'reportlab', 'PIL', 'PySide6'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT.parent).strip() == ""
