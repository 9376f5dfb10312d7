"""Open and evaluate a project: the first step of `calc`, `pdf`, `export` and `drawings`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from app.commands.report import print_error, report_errors
from app.errors import UserError
from app.project.album_sync import SyncResult, describe_obsolete, sync_album
from app.project.evaluation import Evaluations, Evaluator
from app.project.model import Project
from app.project.preflight import iter_preflight_warnings
from app.storage.files import open_project_file
from calc.core.text import make_translator, truncate_text

_ = make_translator("app")


@dataclass(frozen=True)
class CommandContext:
    """A synchronized, evaluated project, the selected calculation `ids`, and their exit `status`.

    `saved_project` is the file's project; `obsolete_ids` are its calculations that are no longer proposed.
    """

    project: Project
    evaluations: Evaluations
    ids: list[str]
    status: int
    saved_project: Project
    obsolete_ids: tuple[str, ...]
    evaluator: Evaluator


def open_and_evaluate(
    file: Path,
    selected_ids: Sequence[str] | None = None,
    adjust_ids: Callable[[Project, list[str]], list[str]] | None = None,
) -> CommandContext:
    """Open and evaluate the project `file`, selecting the calculations `selected_ids` (default: all).

    `adjust_ids` maps that selection to the calculations that determine the warnings and the exit status.
    The album is synchronized in memory. Notices, preflight warnings and input errors are printed to stderr. Raise
    `UserError` for an unreadable file, an unknown id or a refused synchronization.
    """
    opened_project = open_project_file(file)
    language = opened_project.project.language
    for notice in opened_project.notices:
        print_error(notice.to_plain_text(language))
    evaluator = Evaluator()
    sync = sync_album(opened_project.project, evaluator)
    if sync.error:
        raise UserError(sync.error)
    project, evaluations = sync.project, sync.evaluations
    if sync.has_changes:
        text = _("{changes}. The file is unchanged; “teplocalc layout” updates it", changes=sync.describe_changes())
        print_error(text.to_plain_text(language))
    ids = _select_ids(sync, selected_ids) if selected_ids else _select_default_ids(sync)
    ids = adjust_ids(project, ids) if adjust_ids else ids
    for warning in iter_preflight_warnings(project, evaluations, ids, sync.obsolete_ids):
        print_error(warning.format_line(language))
    status = report_errors((evaluations[key] for key in ids), language)
    obsolete_ids = (*sync.removed_ids, *sync.obsolete_ids)
    return CommandContext(project, evaluations, ids, status, opened_project.project, obsolete_ids, evaluator)


def _select_ids(sync: SyncResult, selected_ids: Sequence[str]) -> list[str]:
    """Return `selected_ids` in the album's order. Raise `UserError` if one is not in the synchronized project."""
    for key in selected_ids:
        if key in sync.removed_ids:
            raise UserError(_("The layout no longer needs the calculation “{id}”", id=key))
        if key not in sync.project.by_id:
            valid_ids = truncate_text(", ".join(sync.project.ids), 200)
            raise UserError(
                _("There is no calculation “{id}”. The project has: {valid_values}", id=key, valid_values=valid_ids)
            )
    return [key for key in sync.project.ids if key in selected_ids]


def _select_default_ids(sync: SyncResult) -> list[str]:
    """Return every id except those of the invalid obsolete calculations, which are reported on stderr."""
    omitted_ids = [key for key in sync.obsolete_ids if sync.evaluations[key].errors]
    if omitted_ids:
        text = _(
            "{sheets}. Their inputs are invalid, so they are left out",
            sheets=describe_obsolete(sync.project, omitted_ids),
        )
        print_error(text.to_plain_text(sync.project.language))
    return [key for key in sync.project.ids if key not in omitted_ids]
