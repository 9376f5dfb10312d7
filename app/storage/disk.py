"""Read and write whole files. A failure raises `UserError` and leaves the existing file unchanged."""

import errno
import os
import re
import secrets
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from app.errors import UserError
from app.storage.system import copy_permissions, resolve_path, sync_directory
from calc.core.text import RichText, TextLike, make_translator

_ = make_translator("files")

T = TypeVar("T")

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 128 * MEGABYTE
# An antivirus or a search indexer locks a new file briefly; a viewer locks it indefinitely.
_RETRY_DELAYS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_TEMP_NAME_TEMPLATE = ".~teplocalc-{}.tmp"
_TEMP_FILE_MAX_AGE_S = 24 * 3600

# Windows reports a file that is held open as "access denied" (5) when it is the target of a rename.
_WINDOWS_BUSY_CODES = {5, 32, 33, 1224}
_WINDOWS_NETWORK_CODES = {21, 51, 53, 54, 55, 58, 59, 64, 67, 121, 1222, 1231, 1232}
_WINDOWS_DISK_FULL_CODES = {39, 112, 1295}
_WINDOWS_BAD_NAME, _WINDOWS_LONG_NAME = 123, 206
_NETWORK_ERRNOS = {errno.ESTALE, errno.ENOTCONN, errno.EHOSTDOWN, errno.EHOSTUNREACH, errno.ENETDOWN, errno.ENETUNREACH}
_DEVICE_ERRNOS = {errno.EIO, errno.ENODEV, errno.ENXIO, errno.ETIMEDOUT}


def describe_os_error(error: OSError) -> TextLike:
    """Return a user-facing description of `error`."""
    windows_code = getattr(error, "winerror", None)
    if windows_code in _WINDOWS_DISK_FULL_CODES or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return _("the disk is full. Free some space or choose another disk")
    if is_network_unreachable(error) or error.errno in _NETWORK_ERRNOS | _DEVICE_ERRNOS:
        return _("the disk or the network does not answer. Check the connection")
    if _is_busy(error):
        return _("it is open in another program, or access is denied. Close it there and try again")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return _("access is denied. The file or its folder may be read-only, or in use by another program")
    if windows_code == _WINDOWS_LONG_NAME or error.errno == errno.ENAMETOOLONG:
        return _("the name is too long")
    if windows_code == _WINDOWS_BAD_NAME or (error.errno == errno.EINVAL and _has_bad_name(error)):
        return _("the name holds a character that is not allowed")
    if error.errno == errno.EINVAL:  # on Windows, open() and write() report every unmapped error as EINVAL
        return _("the disk or the network does not answer. Check the connection")
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return _("there is no such file or folder. If it is on a network drive, check the connection")
    if error.errno == errno.EISDIR:
        return _("it is a folder, not a file")
    return error.strerror or str(error)


def _has_bad_name(error: OSError) -> bool:
    names = (str(name).removeprefix("\\\\?\\") for name in (error.filename, error.filename2) if name)
    return any(re.search(r'[<>"|?*\x00-\x1f]', name) for name in names)


def is_network_unreachable(error: OSError) -> bool:
    """Return whether `error` has a Windows network error code. Python reports a lost share as a missing file."""
    return getattr(error, "winerror", None) in _WINDOWS_NETWORK_CODES


def _is_busy(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _WINDOWS_BUSY_CODES or error.errno in (errno.EBUSY, errno.ETXTBSY)


def make_read_error(path: Path, error_message: TextLike) -> UserError:
    """Create the error for a failure to read `path`."""
    return UserError(_("Cannot read {path}: {cause}", path=str(path), cause=error_message))


def make_write_error(path: Path, error_message: TextLike) -> UserError:
    """Create the error for a failure to write `path`."""
    return UserError(_("Cannot write {path}: {cause}", path=str(path), cause=error_message))


def describe_size_limit(max_bytes: int) -> RichText:
    """Return the message for a file larger than `max_bytes`."""
    return _("it is larger than the limit of {size} MB", size=max_bytes / MEGABYTE)


@contextmanager
def wrap_os_errors(path: Path, make_error: Callable[[Path, TextLike], UserError]) -> Iterator[None]:
    """Convert an `OSError` in the block, or a NUL character in `path`, to the error that `make_error` creates."""
    if chr(0) in str(path):
        raise make_error(path, _("the name holds a character that is not allowed"))
    try:
        yield
    except OSError as error:
        raise make_error(path, describe_os_error(error)) from error


def _retry_while_locked(action: Callable[[], T]) -> T:
    for delay_s in _RETRY_DELAYS_S:
        try:
            return action()
        except OSError as error:
            # On Windows, open() reports both a locked file and a forbidden one as EACCES.
            if not (_is_busy(error) or (os.name == "nt" and error.errno == errno.EACCES)):
                raise
        time.sleep(delay_s)
    return action()


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return the content of `path`. Raise `UserError` if it is unreadable or larger than `max_bytes`."""
    with wrap_os_errors(path, make_read_error):
        resolved_path = resolve_path(path)
        source = resolved_path if resolved_path.exists() else path  # a pipe has no real path
        if source.is_dir():
            raise OSError(errno.EISDIR, "")
        with _retry_while_locked(lambda: source.open("rb")) as file:
            status = os.fstat(file.fileno())
            if status.st_size <= max_bytes:
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(max_bytes + 1)
                if len(data) <= max_bytes:
                    return data
    raise make_read_error(path, describe_size_limit(max_bytes))


def write_atomically(path: Path, data: bytes) -> None:
    """Write `data` to `path`, so that the file always has either its complete old or its complete new content."""
    with replace_atomically(path, data):
        pass


@contextmanager
def replace_atomically(path: Path, data: bytes, permission_source: Path | None = None) -> Iterator[None]:
    """Write `data` to a temporary file, run the block, then rename the file to `path`. Raise `UserError` on failure.

    The new file gets the permissions of `permission_source`, or else of the old file. A symbolic link is kept and its
    target is replaced.
    """
    with wrap_os_errors(path, make_write_error):
        target = resolve_path(path)
        if target.is_dir():
            raise OSError(errno.EISDIR, "")
        if path.exists() and not path.is_file():  # a pipe or a device must not be renamed over
            path.write_bytes(data)
            yield
            return
        if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise make_write_error(path, _("the file is read-only. Save it under another name"))
        temp_path = target.with_name(_TEMP_NAME_TEMPLATE.format(secrets.token_hex(4)))
        try:
            with temp_path.open("xb") as file:
                copy_permissions(permission_source or target, temp_path)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            yield
            _retry_while_locked(lambda: temp_path.replace(target))
        except BaseException:
            with suppress(OSError):
                temp_path.unlink()
            raise
    sync_directory(target.parent)
    _remove_stale_temp_files(target.parent)


def _remove_stale_temp_files(directory: Path) -> None:
    """Delete old temporary files left by killed processes. A recent one may belong to a save in progress."""
    with suppress(OSError):
        for temp_path in directory.glob(_TEMP_NAME_TEMPLATE.format("?" * 8)):
            if time.time() - temp_path.stat().st_mtime > _TEMP_FILE_MAX_AGE_S:
                temp_path.unlink()
