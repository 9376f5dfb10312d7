"""The project file that `import` or `structure` writes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.commands.report import report_backup
from app.project.model import Project
from app.storage.backups import read_existing_content
from app.storage.files import (
    FileStamp,
    check_backup_suffix,
    check_project_suffix,
    create_overwrite_error,
    has_changed_on_disk,
    replace_with_project,
    save_project,
)
from app.storage.locks import FileLock
from calc.core.text import make_translator

_ = make_translator("files")


class ProjectOutput:
    """Guards the writing of a project to `path`.

    `stamp` identifies the content that the command read from `path`; None means that it writes a new project.
    """

    def __init__(self, path: Path, stamp: FileStamp | None, *, force: bool) -> None:
        self._path, self._stamp, self._force = path, stamp, force

    @contextmanager
    def acquire_lock(self) -> Iterator[None]:
        """Raise UserError at once if the file may not be written; otherwise lock it for the duration of the block."""
        check_project_suffix(self._path)
        lock = FileLock(self._path)
        try:
            if (holder := lock.acquire()) and not self._force:
                raise create_overwrite_error(self._path, holder)
            self._check_content()
            yield
        finally:
            lock.release()

    def write_project(self, project: Project) -> None:
        """Save `project` with a backup of the old content. Raise `UserError` if the file may not be overwritten."""
        self._check_content()  # another program may have written the file during the calculation
        if self._stamp and not self._force:
            save_project(project, self._path)
        else:
            report_backup(replace_with_project(project, self._path)[1])

    def _check_content(self) -> None:
        if self._force:
            return
        if self._stamp is None:
            check_backup_suffix(self._path)
            if read_existing_content(self._path):
                raise create_overwrite_error(self._path, _("the file already exists"))
        elif has_changed_on_disk(self._path, self._stamp):
            raise create_overwrite_error(self._path, _("another program modified the file while the command ran"))
