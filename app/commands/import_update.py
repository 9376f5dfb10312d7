"""The `teplocalc import --update` command: merge tables into a calculation of an existing project."""

from collections.abc import Mapping
from typing import Any

from app.errors import UserError
from app.importing.apply_import import apply_import, remove_example_inputs
from app.importing.targets import get_default_import_module, has_importer
from app.project.album_sync import describe_obsolete, list_proposer_ids, sync_album
from app.project.evaluation import Evaluator
from app.project.model import Calculation, Project
from app.project.resolved_inputs import serialize_resolved_inputs
from calc.core.errors import Diagnostic, format_truncated_list
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("importing")


def select_target(project: Project, module: str | None, calculation_id: str | None) -> Calculation:
    """Return the calculation to update, without its example values, or a new one if `project` has no candidate."""
    candidates = [c for c in project.calculations if has_importer(c.module) and module in (None, c.module)]
    if calculation_id is not None:
        matches = [candidate for candidate in candidates if candidate.id == calculation_id]
        if not matches:
            known_ids = format_truncated_list(candidate.id for candidate in candidates) if candidates else "—"
            text = _(
                "--into {id}: expected one of these calculations: {ids}",
                id=truncate_text(calculation_id),
                ids=known_ids,
            )
            raise UserError(text)
        return remove_example_inputs(matches[0])
    module = module or get_default_import_module()
    matches = [candidate for candidate in candidates if candidate.module == module]
    if len(matches) > 1:
        known_ids = format_truncated_list(match.id for match in matches)
        raise UserError(_("The project has several networks: {ids}. Select one with --into ID", ids=known_ids))
    return remove_example_inputs(matches[0]) if matches else Calculation(project.find_unused_id(), module, {})


def merge_inputs(project: Project, target: Calculation, inputs: Mapping[str, Any]) -> tuple[Project, list[Diagnostic]]:
    """Return `project` with `inputs` merged into `target`, and the validation errors of the merged calculation."""
    evaluator = Evaluator()
    evaluations = evaluator.evaluate(project)
    # An input whose link already resolves to the given value stays linked.
    linked_keys = inputs.keys() & {address.key for address in target.links if address.row is None}
    resolved_inputs = serialize_resolved_inputs(evaluations[target.id]) if linked_keys else {}
    changes = {
        key: value for key, value in inputs.items() if key not in linked_keys or resolved_inputs.get(key) != value
    }
    project = project.with_calculation(apply_import(project, evaluations, target, changes))
    return project, list(evaluator.evaluate_subset(project, [target.id])[target.id].errors)


def sync_imported_project(project: Project) -> tuple[Project, list[RichText]]:
    """Return `project` with its generated calculations synchronized, and notes on what changed."""
    if not list_proposer_ids(project):
        return project, []
    sync = sync_album(project, Evaluator())
    notes = [sync.error] if sync.error else []
    if sync.has_changes:
        notes.append(sync.describe_changes())
    if sync.obsolete_ids:
        notes.append(describe_obsolete(sync.project, sync.obsolete_ids))
    return sync.project, notes
