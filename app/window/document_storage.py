"""Manage the document's file, its lock and its recovery copy."""

import threading
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from app.errors import UserError, log_unexpected_error
from app.project.model import Project
from app.storage.files import FileStamp, OpenedProject, has_changed_on_disk, replace_with_project, save_project
from app.storage.locks import FileLock
from app.storage.recovery import RecoveryFile
from app.window.background import Worker
from app.window.document import Document
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText

AUTOSAVE_SECONDS = 5


class DocumentStorage(QObject):
    """Load, save, lock and autosave `document`. User prompts are left to `FileCommands`."""

    autosave_failed = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._stamp: FileStamp | None = None
        self._file_lock: FileLock | None = None
        self._recovery = RecoveryFile()
        self._autosave_timer = QTimer(self, singleShot=True, interval=AUTOSAVE_SECONDS * 1000)
        self._autosave_timer.timeout.connect(self._autosave_in_background)
        self._write_lock = threading.Lock()
        self._worker = Worker(self)
        self._worker.failed.connect(self._report_error)
        document.edited.connect(self._schedule_autosave)

    def _schedule_autosave(self) -> None:
        if not self._autosave_timer.isActive():  # not restarted, so that continuous typing is autosaved too
            self._autosave_timer.start()

    def _autosave_in_background(self) -> None:
        """Write the recovery copy off the GUI thread, because a large network takes almost a second."""
        project, path = self._document.project, self._document.path

        def write(progress: ProgressCallback) -> None:
            with self._write_lock:
                progress(0)  # raises Cancelled if the project was saved or closed meanwhile
                self._recovery.save(project, path)

        if self._document.is_modified:
            self._worker.start(write)
        else:
            self._discard_recovery_copy()

    def _report_error(self, error: Exception) -> None:
        self.autosave_failed.emit(error.error_message if isinstance(error, UserError) else log_unexpected_error(error))

    def _discard_recovery_copy(self) -> None:
        self._worker.cancel()
        with self._write_lock:
            self._recovery.discard()

    def autosave(self) -> bool:
        """Write the recovery copy synchronously if the document is modified. Return False if writing fails."""
        self._worker.cancel()
        try:
            with self._write_lock:
                if self._document.is_modified:
                    self._recovery.save(self._document.project, self._document.path)
        except UserError as error:
            self._report_error(error)
            return False
        return True

    def load_project(self, project: Project, path: Path | None = None, *, is_saved: bool = True) -> RichText | None:
        """Make `project` the open project and lock `path`. Return a description of any other lock holder."""
        self.close()
        lock_holder = self._switch_lock(path)
        self._document.load_project(project, path, is_saved=is_saved)
        return lock_holder

    def load_opened_file(self, opened_file: OpenedProject, path: Path) -> RichText | None:
        """Load `opened_file`, which was read from `path`, as `load_project` does. A project from a PDF gets no path."""
        lock_holder = self.load_project(opened_file.project, None if opened_file.from_pdf else path)
        self._stamp = None if opened_file.from_pdf else opened_file.stamp
        return lock_holder

    def _switch_lock(self, path: Path | None) -> RichText | None:
        if self._file_lock:
            self._file_lock.release()
        self._file_lock = FileLock(path) if path else None
        return self._file_lock.acquire() if self._file_lock else None

    def find_lock_holder(self, path: Path) -> RichText | None:
        """Return a description of another session that holds the lock on `path`, or None."""
        if self._file_lock and path == self._document.path:
            return self._file_lock.acquire()
        probe_lock = FileLock(path)
        lock_holder = probe_lock.acquire()
        probe_lock.release()
        return lock_holder

    def is_changed_on_disk(self) -> bool:
        """Return whether the file has changed since it was last read or written.

        A recovered project has no file stamp, so an existing file counts as changed.
        """
        path = self._document.path
        if path is None:
            return False
        try:
            return has_changed_on_disk(path, self._stamp) if self._stamp else path.exists()
        except (UserError, OSError):
            return False  # the save then reports the disk error

    def save_document(self, path: Path) -> Path | None:
        """Save the project to `path`.

        Return the numbered backup, if `path` held anything but the version that this window last read or wrote.
        """
        backup = None
        if path == self._document.path and not self.is_changed_on_disk():
            self._stamp = save_project(self._document.project, path)
        else:
            self._stamp, backup = replace_with_project(self._document.project, path)
        if path != self._document.path:
            self._switch_lock(path)
        self._document.mark_saved(path)
        self._discard_recovery_copy()
        return backup

    def close(self) -> None:
        """Stop autosaving, release the lock and discard the recovery copy."""
        self._autosave_timer.stop()
        self._switch_lock(None)
        self._stamp = None
        self._discard_recovery_copy()
