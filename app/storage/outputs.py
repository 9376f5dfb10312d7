"""Write a PDF or an export without losing an existing file at the output path."""

from pathlib import Path

from app.storage.backups import create_numbered_backup, read_existing_content
from app.storage.disk import make_write_error, replace_atomically
from app.storage.files import PROJECT_SUFFIX, check_backup_suffix, create_overwrite_error, is_same_file
from app.storage.output_marker import OutputOrigin, add_marker, detect_origin
from calc.core.text import make_translator

_ = make_translator("files")


def check_output(output: Path, source: Path | None, *, force: bool) -> None:
    """Raise UserError if a PDF or an export of the project file `source` may not be written to `output`."""
    if source and is_same_file(output, source):
        raise make_write_error(output, _("it is the input file. Choose another name"))
    if output.suffix.lower() == PROJECT_SUFFIX:
        raise make_write_error(output, _("names that end in .tcalc are kept for projects. Choose another name"))
    if force:
        return
    check_backup_suffix(output)
    if (content := read_existing_content(output)) and detect_origin(content, source) is OutputOrigin.FOREIGN:
        raise create_overwrite_error(output, _("the file exists and is not an unmodified PDF or export of TeploCalc"))


def write_output(output: Path, data: bytes, source: Path | None, *, force: bool) -> Path | None:
    """Write `data`, and return the backup of the replaced file. Unmodified output of `source` needs no backup."""
    check_output(output, source, force=force)
    with replace_atomically(output, add_marker(data, source)):
        content = read_existing_content(output)
        if content and detect_origin(content, source) is not OutputOrigin.SAME_PROJECT:
            return create_numbered_backup(output, content)
        return None
