"""RecoveryFile of unsaved projects after a crash."""

import errno
import os
import subprocess
import sys
from datetime import datetime, timedelta

import pytest

from app.errors import UserError
from app.project.model import Calculation, Project
from app.storage.recovery import RecoveryFile, find_orphaned_snapshots
from resources import ROOT

PROJECT = Project((Calculation("k1", "bellows", {"length_m": "12,"}),))


def simulate_crash(recovery):
    """Close the lock descriptor of `recovery`, as process termination does."""
    os.close(recovery._descriptor)


def test_snapshot_of_killed_process_is_recoverable(tmp_path):
    code = (
        "import sys; from pathlib import Path; from app.storage.recovery import RecoveryFile;"
        "from app.project.model import Calculation, Project;"
        "RecoveryFile().save(Project((Calculation('k1', 'bellows', {'length_m': '12,'}),)), Path(sys.argv[1]));"
        "print(flush=True); sys.stdin.read()"
    )
    original_path, pipes = tmp_path / "сеть.tcalc", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, original_path], cwd=ROOT.parent, **pipes) as process:
        assert process.stdout.readline()
        assert find_orphaned_snapshots() == []
        process.kill()
        process.stdout.read()
    (snapshot,) = find_orphaned_snapshots()
    assert snapshot.original_path == original_path
    assert abs(snapshot.saved_at - datetime.now()) < timedelta(minutes=5)
    assert snapshot.load_project()["k1"].inputs["length_m"] == "12,"
    assert find_orphaned_snapshots() == [snapshot]
    snapshot.discard()
    assert list(snapshot.snapshot_path.parent.iterdir()) == []


def test_discard_removes_files_and_allows_later_save(isolated_data_directory, tmp_path):
    recovery = RecoveryFile()
    recovery.discard()
    recovery.save(Project(), tmp_path / "a.tcalc")
    recovery.discard()
    assert list((isolated_data_directory / "recovery").iterdir()) == []
    recovery.save(Project(), tmp_path / "a.tcalc")
    recovery.save(PROJECT, None)
    assert find_orphaned_snapshots() == []
    simulate_crash(recovery)
    assert [(snapshot.original_path, snapshot.load_project().ids) for snapshot in find_orphaned_snapshots()] == [
        (None, ["k1"])
    ]


def test_orphaned_snapshots_are_listed_newest_first(tmp_path):
    for name, mtime in (("a", 2e9), ("b", 1e9), ("c", 1.5e9)):
        recovery = RecoveryFile()
        recovery.save(PROJECT, tmp_path / name)
        os.utime(recovery._snapshot_path, (mtime, mtime))
        simulate_crash(recovery)
    assert [snapshot.original_path.name for snapshot in find_orphaned_snapshots()] == ["a", "c", "b"]


def test_failed_save_keeps_previous_snapshot(monkeypatch):
    def raise_disk_full(descriptor):
        raise OSError(errno.ENOSPC, "")

    recovery = RecoveryFile()
    recovery.save(PROJECT, None)
    monkeypatch.setattr(os, "fsync", raise_disk_full)
    with pytest.raises(UserError, match="disk is full"):
        recovery.save(Project(), None)
    simulate_crash(recovery)
    assert find_orphaned_snapshots()[0].load_project().ids == ["k1"]


def test_save_reports_unusable_data_directory(isolated_data_directory):
    (isolated_data_directory / "recovery").touch()
    assert find_orphaned_snapshots() == []
    with pytest.raises(UserError, match="Cannot write"):
        RecoveryFile().save(PROJECT, None)


def test_load_project_reports_corrupt_snapshot(isolated_data_directory):
    (isolated_data_directory / "recovery").mkdir()
    (isolated_data_directory / "recovery" / "a.recovery").write_bytes(b'\xff\n{"format": ')
    (snapshot,) = find_orphaned_snapshots()
    assert snapshot.original_path is None
    with pytest.raises(UserError, match="cut off"):
        snapshot.load_project()
