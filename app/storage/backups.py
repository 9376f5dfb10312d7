"""Backups: `<name>.bak` is replaced by every save; a numbered one, `<name>.1.bak`, is never replaced."""

import hashlib
import os
import re
from itertools import count
from pathlib import Path

from app.errors import UserError, get_data_directory
from app.storage.disk import make_read_error, make_write_error, read_bytes, replace_atomically, wrap_os_errors
from app.storage.system import resolve_path

_OWN_FORMAT_PATTERN = re.compile(rb'"format"\s*:\s*"teplocalc')


def get_backup_path(path: Path) -> Path:
    """Return the path `<name>.bak` in the directory of the resolved `path`."""
    target = resolve_path(path)
    return target.with_name(f"{target.name}.bak")


def get_fallback_backup_path(path: Path) -> Path:
    """Return the backup path in the data directory, used if the directory of `path` cannot take the backup."""
    target = resolve_path(path)
    path_hash = hashlib.sha256(os.fsencode(target)).hexdigest()[:8]
    return get_data_directory() / "backups" / f"{target.stem[:60]}-{path_hash}{target.suffix[:10]}.bak"


def write_with_backup(path: Path, data: bytes) -> None:
    """Write `data` to `path` atomically, and copy the previous content to its backup.

    Moving it instead would briefly leave no file at `path`.
    """
    with replace_atomically(path, data):
        target = resolve_path(path)
        # Saving identical content must not overwrite the backup of the last different version.
        if target.is_file() and (previous_content := read_bytes(target)) not in (data, b""):
            _write_backup(previous_content, target)


def write_with_numbered_backup(path: Path, data: bytes) -> Path | None:
    """Write `data` over unrelated content, and return the backup of that content, if there was any."""
    with replace_atomically(path, data):
        content = read_existing_content(path)
        if content == data:
            return None
        # The next save replaces `<name>.bak`, which belongs to the old content and may be its only copy.
        if backup_content := read_existing_content(get_backup_path(path)):
            create_numbered_backup(path, backup_content)
        return create_numbered_backup(path, content) if content else None


def read_existing_content(path: Path) -> bytes:
    """Return b"" unless `path` is a regular file."""
    with wrap_os_errors(path, make_read_error):
        return read_bytes(path) if os.path.isfile(resolve_path(path)) else b""  # noqa: PTH113 (never raises OSError)


def create_numbered_backup(path: Path, content: bytes) -> Path:
    """Store `content` beside `path` or, if that fails, in the data directory. Return the backup's path."""
    target = resolve_path(path)
    try:
        return _write_numbered_file(target, content, target)
    except UserError:
        fallback_path = get_fallback_backup_path(target).with_suffix("")
    with wrap_os_errors(fallback_path, make_write_error):
        fallback_path.parent.mkdir(parents=True, exist_ok=True)
    return _write_numbered_file(fallback_path, content, target)


def _write_numbered_file(base_path: Path, content: bytes, permission_source: Path) -> Path:
    """Use the lowest index that is unused or already holds `content`."""
    candidates = (base_path.with_name(f"{base_path.name}.{index}.bak") for index in count(1))
    backup = next(path for path in candidates if not os.path.lexists(path) or read_existing_content(path) == content)
    if not os.path.lexists(backup):
        with replace_atomically(backup, content, permission_source=permission_source):
            pass
    return backup


def _write_backup(previous_content: bytes, target: Path) -> None:
    try:
        backup_content = read_existing_content(get_backup_path(target))
        if backup_content and not _OWN_FORMAT_PATTERN.search(backup_content):
            create_numbered_backup(target, backup_content)
        with replace_atomically(get_backup_path(target), previous_content, permission_source=target):
            return
    except UserError:
        fallback_path = get_fallback_backup_path(target)
    with wrap_os_errors(fallback_path, make_write_error):
        fallback_path.parent.mkdir(parents=True, exist_ok=True)
    with replace_atomically(fallback_path, previous_content):
        return
