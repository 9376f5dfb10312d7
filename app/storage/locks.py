"""Advisory locks on open project files.

The window warns about a locked file; commands do not write it without --force.
"""

import getpass
import json
import os
import platform
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from app.storage.system import resolve_path, try_lock
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("files")

# File synchronization copies the lock file to other computers, but not the OS lock.
REMOTE_LOCK_TIMEOUT_S = 12 * 3600
_OPEN_FLAGS = getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
_MAX_RECORD_BYTES = 4096


@dataclass(frozen=True)
class _LockHolder:
    user: str
    computer: str
    since: float

    @classmethod
    def from_current_process(cls) -> "_LockHolder":
        try:
            user = getpass.getuser()
        except (OSError, KeyError, ImportError):
            user = "?"
        return cls(user, platform.node(), time.time())

    @classmethod
    def read(cls, descriptor: int) -> "_LockHolder | None":
        try:
            record = json.loads(os.read(descriptor, _MAX_RECORD_BYTES))
            since = datetime.fromtimestamp(record["since"]).timestamp()
            return cls(str(record["user"]), str(record["computer"]), since)
        except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
            return None

    @property
    def is_recent_remote(self) -> bool:
        return self.computer != platform.node() and abs(time.time() - self.since) < REMOTE_LOCK_TIMEOUT_S

    @property
    def description(self) -> RichText:
        return _(
            "{user} opened this file on the computer {computer} at {time} and has not closed it",
            user=truncate_text(self.user),
            computer=truncate_text(self.computer),
            time=datetime.fromtimestamp(self.since).strftime("%H:%M %d.%m.%Y"),
        )


def get_lock_path(path: Path) -> Path:
    """Return the path of the lock file for `path`.

    Its name is not hidden or temporary, because synchronization clients skip those.
    """
    target = resolve_path(path)
    return target.with_name(f"{target.name}.teplocalc-lock")


def _find_legacy_holder(path: Path) -> RichText | None:
    """Describe the holder of `.~<name>.lock`, the lock file of releases up to 1.1.0."""
    target = resolve_path(path)
    try:
        descriptor = os.open(target.with_name(f".~{target.name}.lock"), os.O_RDONLY | _OPEN_FLAGS)
    except (OSError, ValueError):
        return None
    try:
        return _find_holder(descriptor)
    finally:
        os.close(descriptor)


def _find_holder(descriptor: int) -> RichText | None:
    """Try to lock `descriptor`, and describe the other holder if there is one."""
    is_free = try_lock(descriptor)
    holder = _LockHolder.read(descriptor)
    if is_free and not (holder and holder.is_recent_remote):
        return None
    return holder.description if holder else _("This file is open in another copy of TeploCalc")


class FileLock:
    """An advisory lock on the file `path`, held through a separate lock file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock_path = get_lock_path(path)
        self._descriptor: int | None = None

    def acquire(self) -> RichText | None:
        """Try to take the lock.

        Return a description of the other holder if there is one, otherwise None. It may be called repeatedly.
        """
        if holder := _find_legacy_holder(self.path):
            return holder
        if self._descriptor is not None or (descriptor := self._open_lock_file()) is None:
            return None
        if holder := _find_holder(descriptor):
            os.close(descriptor)
            return holder
        self._descriptor = descriptor
        with suppress(OSError):
            os.lseek(descriptor, 0, os.SEEK_SET)
            os.ftruncate(
                descriptor, os.write(descriptor, json.dumps(asdict(_LockHolder.from_current_process())).encode())
            )
        return None

    def _open_lock_file(self) -> int | None:
        """Return a descriptor of the lock file, or None if it cannot be opened, as in a read-only directory."""
        for access in (os.O_RDWR | os.O_CREAT, os.O_RDONLY):  # another user's lock file may be read-only
            with suppress(OSError, ValueError):
                return os.open(self._lock_path, access | _OPEN_FLAGS, 0o666)
        return None

    def release(self) -> None:
        """Release the lock and delete its file, if this object holds it."""
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            remove_lock(self._lock_path, descriptor)


def remove_lock(lock_file: Path, descriptor: int) -> None:
    """Close `descriptor` and delete `lock_file`.

    Windows cannot delete an open file. Elsewhere it is deleted first, because after closing it may belong to the next
    holder.
    """
    if os.name != "nt":
        with suppress(OSError):
            lock_file.unlink()
    with suppress(OSError):
        os.ftruncate(descriptor, 0)  # clear the holder in case the file cannot be deleted
    with suppress(OSError):
        os.close(descriptor)
    if os.name == "nt":
        with suppress(OSError):
            lock_file.unlink()
