"""Platform-specific handling of paths, permissions and file locks."""

import errno
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

# Windows limits paths to 260 characters; the margin is for temporary and backup file names.
_LONG_PATH_THRESHOLD = 220
_LOCK_HELD_ERRNOS = (errno.EACCES, errno.EAGAIN)


def to_extended_path(windows_path: str) -> str:
    """Convert a long absolute `windows_path` to the extended-length form. Return a short one unchanged."""
    if len(windows_path) < _LONG_PATH_THRESHOLD or windows_path.startswith(("\\\\?\\", "\\\\.\\")):
        return windows_path
    return "\\\\?\\UNC" + windows_path[1:] if windows_path.startswith("\\\\") else "\\\\?\\" + windows_path


def resolve_path(path: Path) -> Path:
    """Return `path` as an absolute path with symbolic links resolved, in extended-length form if Windows needs it."""
    try:
        resolved_path = os.path.realpath(path)
    except OSError:  # some virtual drives do not support this
        resolved_path = os.path.abspath(path)  # noqa: PTH100 (the extended form allows no "..")
    return Path(to_extended_path(resolved_path) if sys.platform == "win32" else resolved_path)


def try_lock(descriptor: int) -> bool:
    """Lock `descriptor` without blocking. Return False if another holder has the lock.

    The OS releases the lock when the file is closed or the process dies. Unlike a PID, it cannot be confused with a
    later process, and file servers honour it.
    """
    try:
        _lock_descriptor(descriptor)
    except OSError as error:
        return error.errno not in _LOCK_HELD_ERRNOS  # a file system without locks has no holder
    return True


if sys.platform == "win32":
    import ctypes
    import msvcrt

    _DACL_FLAG = 4  # DACL_SECURITY_INFORMATION
    _LOCK_OFFSET = 1 << 30  # beyond the content, because a locked byte cannot be read
    _ERROR_LOCK_VIOLATION = 33

    def _lock_descriptor(descriptor: int) -> None:
        """Lock `descriptor` without blocking, or raise `OSError`.

        Windows uses LockFile, because msvcrt.locking() gives one error code for a held lock and for many disk or server
        errors.
        """
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        if not ctypes.WinDLL("kernel32", use_last_error=True).LockFile(handle, _LOCK_OFFSET, 0, 1, 0):
            raise OSError(errno.EAGAIN if ctypes.get_last_error() == _ERROR_LOCK_VIOLATION else errno.ENOLCK, "")

    def copy_permissions(source: Path, target: Path) -> None:
        """Copy the permissions of `source` to `target` as far as the file system and user rights allow.

        Otherwise `target` inherits those of its directory.
        """
        advapi32, size = ctypes.WinDLL("advapi32"), ctypes.c_ulong()
        advapi32.GetFileSecurityW(str(source), _DACL_FLAG, None, 0, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        if size.value and advapi32.GetFileSecurityW(str(source), _DACL_FLAG, buffer, size, ctypes.byref(size)):
            advapi32.SetFileSecurityW(str(target), _DACL_FLAG, buffer)

    def sync_directory(directory: Path) -> None:
        """Flush `directory` so that a rename survives a power failure.

        This is a no-op on Windows, where NTFS journals the rename.
        """

else:
    import fcntl

    def _lock_descriptor(descriptor: int) -> None:
        """Lock `descriptor` without blocking, or raise `OSError`.

        Windows uses LockFile, because msvcrt.locking() gives one error code for a held lock and for many disk or server
        errors.
        """
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def copy_permissions(source: Path, target: Path) -> None:
        """Copy the permissions of `source` to `target` as far as the file system and user rights allow.

        Otherwise `target` inherits those of its directory.
        """
        with suppress(OSError):
            status = source.stat()
            for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
                with suppress(OSError):
                    os.chown(target, owner, group)
            target.chmod(stat.S_IMODE(status.st_mode))
            if sys.platform == "linux":
                os.setxattr(target, "system.posix_acl_access", os.getxattr(source, "system.posix_acl_access"))

    def sync_directory(directory: Path) -> None:
        """Flush `directory` so that a rename survives a power failure.

        This is a no-op on Windows, where NTFS journals the rename.
        """
        with suppress(OSError):
            descriptor = os.open(directory, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
