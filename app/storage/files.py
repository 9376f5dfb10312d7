"""Open and save project files."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from app.errors import UserError
from app.project.model import Project
from app.storage.backups import write_with_backup, write_with_numbered_backup
from app.storage.disk import make_read_error, make_write_error, read_bytes
from app.storage.format import encode_project, parse_project
from app.storage.json_reading import JsonDocument
from app.storage.survey_paths import relativize_survey_paths, resolve_survey_paths
from app.storage.system import resolve_path
from calc.core.text import RichText, make_translator

_ = make_translator("files")

PROJECT_SUFFIX = ".tcalc"


@dataclass(frozen=True)
class FileStamp:
    """A hash of a file's content. On a shared drive, neither the timestamp nor the size reliably shows a change."""

    digest: bytes

    @classmethod
    def from_bytes(cls, data: bytes) -> "FileStamp":
        return cls(hashlib.sha256(data).digest())


@dataclass(frozen=True)
class OpenedProject:
    """A project read from a file, with the file's stamp and any notices from reading it."""

    project: Project
    stamp: FileStamp
    from_pdf: bool = False
    notices: tuple[RichText, ...] = ()


def open_project_file(path: Path) -> OpenedProject:
    """Open a project file, or a PDF with an attached project, detected by content. Raise `UserError` on failure."""
    data = read_bytes(path)
    try:
        if _is_pdf(data):
            from app.storage.attachment import extract_project

            project, notices = extract_project(data)
            return OpenedProject(project, FileStamp.from_bytes(data), True, notices)
        document = JsonDocument(data)
        project = resolve_survey_paths(parse_project(document), path)
        return OpenedProject(project, FileStamp.from_bytes(data), False, document.notices)
    except UserError as error:
        raise make_read_error(path, error.error_message) from error


def _is_pdf(data: bytes) -> bool:
    """Detect a PDF header. Viewers accept leading bytes, but a header after "{" is text inside a project."""
    prefix, header, _rest = data[:1024].partition(b"%PDF-")
    return bool(header) and b"{" not in prefix


def read_project(path: Path) -> Project:
    """Return the project in the file `path`, discarding its stamp and notices."""
    return open_project_file(path).project


def save_project(project: Project, path: Path) -> FileStamp:
    """Save `project` to `path`, keeping the previous version as `<name>.bak`. Return the new stamp."""
    data = _encode_project(project, path)
    write_with_backup(path, data)
    return FileStamp.from_bytes(data)


def replace_with_project(project: Project, path: Path) -> tuple[FileStamp, Path | None]:
    """Save to a `path` that holds no earlier version of `project`. Return the stamp and any numbered backup."""
    data = _encode_project(project, path)
    return FileStamp.from_bytes(data), write_with_numbered_backup(path, data)


def _encode_project(project: Project, path: Path) -> bytes:
    check_project_suffix(path)
    try:
        return encode_project(relativize_survey_paths(project, path))
    except UserError as error:
        raise make_write_error(path, error.error_message) from error


def has_changed_on_disk(path: Path, stamp: FileStamp) -> bool:
    """Return whether the content of `path` differs from `stamp`.

    A missing file counts as unchanged, because saving overwrites nothing.
    """
    try:
        return FileStamp.from_bytes(read_bytes(path)) != stamp
    except UserError as error:
        if isinstance(error.__cause__, FileNotFoundError | NotADirectoryError):
            return False
        raise


def is_same_file(first_path: Path, second_path: Path) -> bool:
    """Return whether both paths refer to the same existing file."""
    with suppress(OSError, ValueError):
        return resolve_path(first_path).samefile(resolve_path(second_path))
    return False


def check_project_suffix(path: Path) -> None:
    """Raise `UserError` if `path` ends in .pdf."""
    if path.suffix.lower() == ".pdf":
        raise make_write_error(path, _("a project cannot be saved as a PDF. Give it a name that ends in .tcalc"))


def check_backup_suffix(path: Path) -> None:
    """Raise `UserError` if `path` ends in .bak."""
    if path.suffix.lower() == ".bak":
        raise create_overwrite_error(path, _("the extension .bak is reserved for backups"))


def create_overwrite_error(path: Path, error_message: RichText) -> UserError:
    """Create the error for a write to `path` that requires --force."""
    full_message = _(
        "{cause}. Choose another name, or add --force to replace the file and keep a backup", cause=error_message
    )
    return make_write_error(path, full_message)
