"""Synchronize generated calculations with their proposer's results, preserving user edits."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from app.project import editing
from app.project.auto_linking import AutoLinker, RowReference
from app.project.bill_rows import update_bill_rows
from app.project.evaluation import Evaluations, get_targets_by_id
from app.project.model import Calculation, GenerationRecord, Project
from calc.core.link_targets import LinkTargets
from calc.core.links import Link
from calc.core.proposals import PROPOSER_ID, Proposal
from calc.core.text import to_plain_text
from calc.registry import load_module


@dataclass(frozen=True)
class SyncPlan:
    """The result of a synchronization. `project` has the additions and updates, and still contains `obsolete_ids`."""

    project: Project
    added_ids: tuple[str, ...] = ()
    updated_ids: tuple[str, ...] = ()
    obsolete_ids: tuple[str, ...] = ()

    @property
    def is_empty(self) -> bool:
        return not (self.added_ids or self.updated_ids or self.obsolete_ids)

    @property
    def removable_ids(self) -> tuple[str, ...]:
        """The obsolete calculations that are unedited and that no remaining calculation links to."""
        return find_removable_ids(self.project, self.obsolete_ids)

    def apply(self, remove_ids: tuple[str, ...]) -> Project:
        """Return the project without `remove_ids`. The other obsolete calculations lose their generation record."""
        return editing.delete_calculations(detach_generated(self.project, self.obsolete_ids), *remove_ids)


def find_removable_ids(project: Project, obsolete_ids: Sequence[str]) -> tuple[str, ...]:
    """Return those of `obsolete_ids` that are unedited and that no remaining calculation of `project` links to."""
    candidate_ids = {key for key in obsolete_ids if not is_edited(project[key])}
    while candidate_ids and (
        referenced_ids := candidate_ids.intersection(
            key for c in project.calculations if c.id not in candidate_ids for key in c.source_ids
        )
    ):
        candidate_ids -= referenced_ids
    return tuple(key for key in obsolete_ids if key in candidate_ids)


def detach_generated(project: Project, ids: Collection[str]) -> Project:
    """Return `project` with the calculations `ids` as the user's own: without their generation records."""
    detached_ids = set(ids)
    calculations = (replace(c, generated_from=None) if c.id in detached_ids else c for c in project.calculations)
    return replace(project, calculations=tuple(calculations))


def build_sync_plan(
    project: Project, evaluations: Evaluations, proposer_id: str, *, restore_deleted: bool = False
) -> SyncPlan:
    """Plan the synchronization of the calculations that `proposer_id` generates.

    A calculation that the user deleted is added again only if `restore_deleted` is set.
    The plan is empty if the proposer is invalid.
    """
    proposer, link_targets = project[proposer_id], evaluations[proposer_id].link_targets
    if link_targets is None:
        return SyncPlan(project)
    proposals = link_targets.outcome.proposals
    generated = [
        (c.generated_from.purpose, c)
        for c in project.calculations
        if c.generated_from and c.generated_from.by == proposer_id
    ]
    modules_by_purpose = {proposal.purpose: proposal.module for proposal in proposals}
    existing_ids = {purpose: c.id for purpose, c in generated if c.module == modules_by_purpose.get(purpose)}
    # A hand-edited file may repeat a deleted id or give it to another calculation.
    deleted_purposes = {key: purpose for purpose, key in proposer.deleted_proposals.items() if key not in project.by_id}
    known_ids = {purpose: key for key, purpose in deleted_purposes.items()} | existing_ids
    unused_ids = project.iter_unused_ids()
    ids_by_purpose = {proposal.purpose: known_ids.get(proposal.purpose) or next(unused_ids) for proposal in proposals}
    ids_by_source = ids_by_purpose | {PROPOSER_ID: proposer_id}
    auto_linker = AutoLinker(project, get_targets_by_id(evaluations))
    proposed_by_id: dict[str, Calculation] = {}
    for proposal in proposals:
        key, title = ids_by_purpose[proposal.purpose], to_plain_text(proposal.title, project.language)
        inputs = _build_inputs(proposal, proposer, link_targets, auto_linker, ids_by_source)
        record = GenerationRecord(proposer_id, proposal.purpose, title, inputs)
        proposed_by_id[key] = Calculation(key, proposal.module, inputs, title, generated_from=record)
    omitted_ids = set() if restore_deleted else set(deleted_purposes)
    proposer = update_bill_rows(project, evaluations, proposer)
    deleted_proposals = {purpose: key for key, purpose in deleted_purposes.items() if key in omitted_ids}
    if deleted_proposals != proposer.deleted_proposals:
        proposer = replace(proposer, deleted_proposals=deleted_proposals)
    replacements = {proposer_id: proposer}
    insertions_after: dict[str, list[Calculation]] = {}
    previous_id = proposer_id
    for key, proposed in proposed_by_id.items():
        if key in project.by_id:
            replacements[key], previous_id = _merge_generated(project[key], proposed), key
        elif key not in omitted_ids:
            insertions_after.setdefault(previous_id, []).append(proposed)
    calculations = [
        new for c in project.calculations for new in (replacements.get(c.id, c), *insertions_after.get(c.id, ()))
    ]
    return SyncPlan(
        replace(project, calculations=tuple(calculations)),
        tuple(c.id for group in insertions_after.values() for c in group),
        tuple(key for key, calculation in replacements.items() if calculation is not project[key]),
        tuple(c.id for _purpose, c in generated if c.id not in proposed_by_id),
    )


def _build_inputs(
    proposal: Proposal,
    proposer: Calculation,
    link_targets: LinkTargets,
    auto_linker: AutoLinker,
    ids_by_purpose: Mapping[str, str],
) -> dict[str, Any]:
    row_reference = None
    if proposal.row and (table := link_targets.find_table(proposal.row[0])):
        row_reference = RowReference(Link(proposer.id, *proposal.row), table, table.row_index_by_id[proposal.row[1]])
    links = auto_linker.find_links(
        Calculation("", proposal.module, {}), row_reference, preferred_ids=proposer.dependencies
    )
    auto_links = {key: link.to_json() for key, link in links.items()}
    inputs = auto_links | {key: _serialize_links(value, ids_by_purpose) for key, value in proposal.inputs.items()}
    active_fields = load_module(proposal.module).inputs.get_active_fields(inputs)
    return {key: value for key, value in inputs.items() if key in active_fields or key in proposal.inputs}


def _serialize_links(value: Any, ids_by_purpose: Mapping[str, str]) -> Any:
    if isinstance(value, Link):
        return replace(value, source=ids_by_purpose[value.source]).to_json()
    if isinstance(value, list | tuple):
        return [_serialize_links(item, ids_by_purpose) for item in value]
    return (
        {key: _serialize_links(cell, ids_by_purpose) for key, cell in value.items()}
        if isinstance(value, dict)
        else value
    )


def _find_edited_keys(calculation: Calculation, record: GenerationRecord) -> set[str]:
    """Return the keys that differ from `record`. Defaults are filled in first, because saving writes them out."""
    input_set = load_module(calculation.module).inputs
    current_inputs, generated_inputs = (
        input_set.fill_defaults(calculation.inputs),
        input_set.fill_defaults(record.inputs),
    )
    return {
        key
        for key in current_inputs.keys() | generated_inputs.keys()
        if current_inputs.get(key) != generated_inputs.get(key)
    }


def is_edited(calculation: Calculation) -> bool:
    """Return whether `calculation` is user-created, has annotations, or differs from its generation record."""
    record = calculation.generated_from
    if record is None or calculation.method or calculation.basis or calculation.intentional_keys:
        return True
    return calculation.title != record.title or bool(_find_edited_keys(calculation, record))


def _merge_generated(existing: Calculation, proposed: Calculation) -> Calculation:
    """Update `existing` to `proposed`, keeping the title and the inputs that the user edited."""
    old_record, record = existing.generated_from, proposed.generated_from
    if old_record is None or record is None or old_record == record:
        return existing
    edited_keys = _find_edited_keys(existing, old_record)
    stale_keys = (old_record.inputs.keys() | record.inputs.keys()) - edited_keys
    inputs = {key: value for key, value in existing.inputs.items() if key not in stale_keys}
    inputs |= {key: value for key, value in record.inputs.items() if key not in edited_keys}
    title = record.title if existing.title == old_record.title else existing.title
    return replace(existing, inputs=inputs, title=title, generated_from=record)
