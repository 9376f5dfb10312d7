"""Snapshots of unsaved projects in the user's data directory, for recovery after a crash.

A snapshot is one file: a JSON line with the original path, then the project, so the two are always consistent. The
owning process holds a lock on an adjacent file while it runs.
"""

import json
import os
import secrets
import threading
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from app.errors import UserError, get_data_directory
from app.project.model import Project
from app.storage.disk import (
    MAX_FILE_BYTES,
    MEGABYTE,
    make_read_error,
    make_write_error,
    read_bytes,
    wrap_os_errors,
    write_atomically,
)
from app.storage.format import decode_project, encode_project
from app.storage.locks import remove_lock
from app.storage.system import try_lock

_SUFFIX = ".recovery"


def _get_recovery_directory() -> Path:
    return get_data_directory() / "recovery"


def _get_lock_path(snapshot_path: Path) -> Path:
    return snapshot_path.with_suffix(".lock")


class RecoveryFile:
    """The recovery snapshot of one window. It may be saved from a background thread."""

    def __init__(self) -> None:
        self._snapshot_path = _get_recovery_directory() / f"{secrets.token_hex(8)}{_SUFFIX}"
        self._descriptor: int | None = None
        self._mutex = threading.Lock()

    def save(self, project: Project, original_path: Path | None) -> None:
        """Replace the snapshot with `project`.

        `original_path` is None if it was never saved. Raise `UserError` on failure.
        """
        header = json.dumps({"original": str(original_path.absolute()) if original_path else None})
        with self._mutex, wrap_os_errors(self._snapshot_path, make_write_error):
            self._snapshot_path.parent.mkdir(parents=True, exist_ok=True)
            if self._descriptor is None:
                self._descriptor = os.open(_get_lock_path(self._snapshot_path), os.O_RDWR | os.O_CREAT, 0o600)
                try_lock(self._descriptor)
            write_atomically(self._snapshot_path, header.encode() + b"\n" + encode_project(project))

    def discard(self) -> None:
        """Delete the snapshot after the project is saved or deliberately discarded. `save` may be called again."""
        with self._mutex:
            with suppress(OSError):
                self._snapshot_path.unlink()
            descriptor, self._descriptor = self._descriptor, None
            if descriptor is not None:
                remove_lock(_get_lock_path(self._snapshot_path), descriptor)


@dataclass(frozen=True)
class OrphanedSnapshot:
    """A recovery snapshot whose process no longer runs."""

    original_path: Path | None
    saved_at: datetime
    snapshot_path: Path

    def load_project(self) -> Project:
        """Read the project, or raise `UserError`. The snapshot remains until `discard` is called."""
        _header, _newline, data = read_bytes(self.snapshot_path, MAX_FILE_BYTES + MEGABYTE).partition(b"\n")
        try:
            return decode_project(data)
        except UserError as error:
            raise make_read_error(self.snapshot_path, error.error_message) from error

    def discard(self) -> None:
        """Delete the snapshot and its lock file."""
        for file in (self.snapshot_path, _get_lock_path(self.snapshot_path)):
            with suppress(OSError):
                file.unlink()


def find_orphaned_snapshots() -> list[OrphanedSnapshot]:
    """List the snapshots whose processes no longer run, newest first."""
    snapshots = []
    with suppress(OSError):
        for snapshot_path in _get_recovery_directory().glob(f"*{_SUFFIX}"):
            with suppress(OSError):
                if not _is_in_use(snapshot_path):
                    snapshots.append(
                        OrphanedSnapshot(
                            _read_original_path(snapshot_path),
                            datetime.fromtimestamp(snapshot_path.stat().st_mtime),
                            snapshot_path,
                        )
                    )
    return sorted(snapshots, key=lambda snapshot: snapshot.saved_at, reverse=True)


def _is_in_use(snapshot_path: Path) -> bool:
    try:
        with _get_lock_path(snapshot_path).open("r+b", buffering=0) as file:
            return not try_lock(file.fileno())
    except FileNotFoundError:
        return False


def _read_original_path(snapshot_path: Path) -> Path | None:
    with snapshot_path.open("rb") as file, suppress(ValueError, LookupError, TypeError, RecursionError):
        return Path(json.loads(file.readline(MEGABYTE))["original"])
    return None
