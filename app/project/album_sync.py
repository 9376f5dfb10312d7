"""Synchronize every layout's generated calculations with an edited project."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from app.errors import UserError, log_unexpected_error
from app.project.bill_rows import update_bill_rows
from app.project.conflicts import get_provider_state
from app.project.dependencies import collect_dependents
from app.project.evaluation import CancelledError, Evaluation, Evaluations, Evaluator, get_targets_by_id
from app.project.generated import SyncPlan, build_sync_plan, find_removable_ids
from app.project.model import Project
from app.project.run_layout import require_calculation_limit
from calc.core.errors import format_truncated_list
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, make_translator
from calc.registry import SHARED_VALUE_PROVIDERS

_ = make_translator("links")

# The part of the progress range that the proposers take; the generated calculations take the rest.
_PROPOSER_PROGRESS_FRACTION = 0.6


@dataclass(frozen=True)
class SyncResult:
    """A synchronized `project` and its `evaluations`.

    `obsolete_ids` are no longer proposed, but stay because the user edited them or links to them. If `error` is set,
    the synchronization was refused and `project` is unchanged.
    """

    project: Project
    evaluations: Evaluations
    added_ids: tuple[str, ...] = ()
    updated_ids: tuple[str, ...] = ()
    removed_ids: tuple[str, ...] = ()
    obsolete_ids: tuple[str, ...] = ()
    error: RichText | None = None

    @property
    def has_changes(self) -> bool:
        return bool(self.added_ids or self.updated_ids or self.removed_ids)

    def describe_changes(self) -> RichText:
        """Return a sentence with the counts of added, updated and removed calculations."""
        return _(
            "The album is brought up to date. Calculations added: {added}, updated: {updated}, removed: {removed}",
            added=len(self.added_ids),
            updated=len(self.updated_ids),
            removed=len(self.removed_ids),
        )


def describe_obsolete(project: Project, obsolete_ids: Collection[str]) -> RichText:
    """Return a sentence that names the calculations `obsolete_ids` of `project`."""
    names = format_truncated_list(project[key].name for key in obsolete_ids)
    return _("No longer needed, but kept with your edits: {names}", names=names)


def list_proposer_ids(project: Project) -> list[str]:
    """Return the ids of the calculations in `project` that have generated others."""
    proposer_ids = {c.generated_from.by for c in project.calculations if c.generated_from}
    return [c.id for c in project.calculations if c.id in proposer_ids or c.deleted_proposals]


def sync_album(project: Project, evaluator: Evaluator, progress: ProgressCallback | None = None) -> SyncResult:
    """Add, update and remove the generated calculations of `project`, and evaluate the result.

    User edits and deletions are preserved. An invalid proposer's calculations are left unchanged. `progress` may raise
    `CancelledError`.
    """
    if not list_proposer_ids(project):
        return SyncResult(project, evaluator.evaluate(project, progress))
    final_progress = _scale_progress(progress, _PROPOSER_PROGRESS_FRACTION, 1.0)
    try:
        synced_project, obsolete_ids = _apply_proposals(project, evaluator, progress)
        removed_ids = find_removable_ids(synced_project, obsolete_ids)
        synced_project = synced_project.drop_calculations(*removed_ids)
        require_calculation_limit(len(synced_project.calculations))
    except CancelledError:
        raise
    except Exception as error:  # even after a defect, the project must be evaluated
        message = error.error_message if isinstance(error, UserError) else log_unexpected_error(error)
        return SyncResult(project, evaluator.evaluate(project, final_progress), error=message)
    added_ids = tuple(key for key in synced_project.by_id if key not in project.by_id)
    updated_ids = tuple(c.id for c in project.calculations if synced_project.by_id.get(c.id, c) is not c)
    if not (added_ids or updated_ids or removed_ids):
        synced_project = project
    return SyncResult(
        synced_project,
        evaluator.evaluate(synced_project, final_progress),
        added_ids,
        updated_ids,
        removed_ids,
        tuple(key for key in obsolete_ids if key in synced_project.by_id),
    )


def _scale_progress(progress: ProgressCallback | None, start: float, end: float) -> ProgressCallback | None:
    return (lambda fraction: progress(start + (end - start) * fraction)) if progress else None


def _apply_proposals(
    project: Project, evaluator: Evaluator, progress: ProgressCallback | None
) -> tuple[Project, list[str]]:
    """Return `project` with every proposer's additions and updates, and the ids of its obsolete calculations."""
    proposer_ids, obsolete_ids = list_proposer_ids(project), list[str]()
    step = _PROPOSER_PROGRESS_FRACTION / len(proposer_ids)
    for index, proposer_id in enumerate(proposer_ids):
        plan = _build_proposer_plan(
            project, proposer_id, evaluator, _scale_progress(progress, index * step, (index + 1) * step)
        )
        project = plan.project
        obsolete_ids += plan.obsolete_ids
    return project, obsolete_ids


def _build_proposer_plan(
    project: Project, proposer_id: str, evaluator: Evaluator, progress: ProgressCallback | None
) -> SyncPlan:
    """Plan the synchronization for `proposer_id`, without evaluating the calculations that it may replace."""
    dependent_ids = collect_dependents(project, proposer_id)
    source_ids = [
        c.id
        for c in project.calculations
        if c.module in SHARED_VALUE_PROVIDERS or not (c.generated_from or c.id in dependent_ids)
    ]
    # The bill's rows are inputs of the proposer, so they are updated before it runs.
    source_evaluations = evaluator.evaluate_subset(project, source_ids, _scale_progress(progress, 0.0, 0.2))
    project = project.with_calculation(update_bill_rows(project, source_evaluations, project[proposer_id]))
    evaluations = evaluator.evaluate_subset(project, [*source_ids, proposer_id], _scale_progress(progress, 0.2, 1.0))
    return build_sync_plan(project, evaluations, proposer_id)


def mark_unsynced_pending(project: Project, evaluations: Evaluations, last_sync: SyncResult | None) -> Evaluations:
    """Return `evaluations` with each calculation that the next `sync_album` may change marked as pending.

    `last_sync` is the latest result of `sync_album`, or None. The comparison with it runs no calculation.
    """
    if not (proposer_ids := list_proposer_ids(project)):
        return evaluations
    unsynced_ids = [
        key for key in proposer_ids if update_bill_rows(project, evaluations, project[key]) is not project[key]
    ]
    if (
        unsynced_ids
        or last_sync is None
        or any(evaluations[key].is_pending for key in proposer_ids)
        or _get_sync_state(project, evaluations) != _get_sync_state(last_sync.project, last_sync.evaluations)
        or find_removable_ids(project, last_sync.obsolete_ids)
    ):
        unsynced_ids += [c.id for c in project.calculations if c.generated_from and c.generated_from.by in proposer_ids]
    pending_ids = collect_dependents(project, *unsynced_ids) if unsynced_ids else set()
    return {
        key: Evaluation(project[key]) if key in pending_ids else evaluation for key, evaluation in evaluations.items()
    }


def _get_sync_state(project: Project, evaluations: Evaluations) -> tuple[Any, ...]:
    """Return the values, other than the bill's rows, that determine whether a synchronization changes `project`."""
    return (
        project.language,
        get_provider_state(project, get_targets_by_id(evaluations)),
        {key: (evaluations[key].link_targets, project[key].deleted_proposals) for key in list_proposer_ids(project)},
        {c.id: c.generated_from for c in project.calculations if c.generated_from},
    )
