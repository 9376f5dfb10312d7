"""Advisory locks on open project files."""

import errno
import json
import os
import platform
import subprocess
import sys
import time

import pytest

from app.project.model import Project
from app.storage import system
from app.storage.files import save_project
from app.storage.locks import REMOTE_LOCK_TIMEOUT_S, FileLock, get_lock_path
from resources import ROOT


@pytest.fixture
def path(tmp_path):
    save_project(Project(), tmp_path / "a.tcalc")
    return tmp_path / "a.tcalc"


@pytest.fixture
def lock(path):
    lock = FileLock(path)
    yield lock
    lock.release()


def test_acquire_describes_current_holder(path, lock):
    second_lock = FileLock(path)
    assert lock.acquire() is None
    assert lock.acquire() is None
    save_project(Project(language="en"), path)
    assert platform.node()[:30] in second_lock.acquire().to_plain_text("ru")
    second_lock.release()
    assert second_lock.acquire() is not None
    lock.release()
    assert second_lock.acquire() is None
    second_lock.release()
    assert not get_lock_path(path).exists()


def test_acquire_succeeds_after_holder_is_killed(path, lock):
    code = (
        "import sys; from pathlib import Path; from app.storage.locks import FileLock;"
        "print(FileLock(Path(sys.argv[1])).acquire(), flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, path], cwd=ROOT.parent, **pipes) as process:
        assert process.stdout.readline().strip() == b"None"
        assert lock.acquire() is not None
        process.kill()
        process.stdout.read()
    assert get_lock_path(path).exists()
    assert lock.acquire() is None
    assert FileLock(path).acquire() is not None


@pytest.mark.parametrize(("age_s", "is_locked"), [(60, True), (-60, True), (REMOTE_LOCK_TIMEOUT_S + 60, False)])
def test_remote_lock_expires_after_timeout(path, lock, age_s, is_locked):
    get_lock_path(path).write_text(json.dumps({"user": "user2", "computer": "PC-12", "since": time.time() - age_s}))
    holder = lock.acquire()
    assert (
        holder is not None and "user2 opened this file on the computer PC-12" in holder.to_plain_text("en")
    ) == is_locked


@pytest.mark.parametrize(
    "corrupt_content", [b"", b"\xff" * 9000, b"[" * 4000, b"[]", b'{"since": 1e300}', b'{"since": NaN}'], ids=len
)
def test_acquire_replaces_corrupt_lock_file(path, lock, corrupt_content):
    get_lock_path(path).write_bytes(corrupt_content)
    assert lock.acquire() is None
    assert "has not closed it" in FileLock(path).acquire().to_plain_text("en")


def test_acquire_ignores_unwritable_directory(path, lock, monkeypatch):
    def raise_read_only(*arguments):
        raise OSError(errno.EROFS, "")

    assert FileLock(path.parent / "gone" / "a.tcalc").acquire() is None
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", raise_read_only)
        assert lock.acquire() is None
    assert not get_lock_path(path).exists()


def test_acquire_writes_record_without_os_lock_support(path, lock, monkeypatch):
    def raise_unsupported(descriptor):
        raise OSError(errno.ENOLCK, "")

    monkeypatch.setattr(system, "_lock_descriptor", raise_unsupported)
    assert lock.acquire() is None
    assert json.loads(get_lock_path(path).read_bytes())["computer"] == platform.node()


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_lock_handles_symbolic_links(path, lock):
    (link := path.with_name("link.tcalc")).symlink_to(path)
    assert lock.acquire() is None
    assert FileLock(link).acquire() is not None
    lock.release()
    original_content = path.read_bytes()
    get_lock_path(path).symlink_to(path)
    assert lock.acquire() is None
    assert path.read_bytes() == original_content
