"""Edits that involve more than one calculation."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from app.project.auto_linking import AutoLinker
from app.project.bill_rows import remove_bill_rows
from app.project.dependencies import get_dependents
from app.project.evaluation import Evaluations, find_field, get_targets_by_id
from app.project.example_inputs import ExampleTracer
from app.project.link_resolver import LinkResolver
from app.project.model import Calculation, InputAddress, Project, build_input_changes, get_source_ids
from calc.core.fields import is_blank
from calc.core.link_targets import make_input_target, to_comparable
from calc.core.module import CalculationField
from calc.core.text import make_translator, to_plain_text
from calc.physics.pipe import PIPE_KEYS
from calc.registry import MODULES, load_module

_ = make_translator("app")


def duplicate_calculation(project: Project, calculation: Calculation) -> Calculation:
    """Return a copy of `calculation` with a new id and title, and without a generation record."""
    title = _("{title} (copy)", title=to_plain_text(calculation.name, project.language)).to_plain_text(project.language)
    return replace(calculation, id=project.find_unused_id(), title=title, generated_from=None, deleted_proposals={})


def delete_calculations(project: Project, *ids: str) -> Project:
    """Return `project` without the calculations `ids`.

    Links to them become errors; their linked rows in parts tables are removed. A generated calculation is recorded in
    its proposer's `deleted_proposals`, so that synchronization does not add it again.
    """
    for key in ids:
        if (record := project[key].generated_from) and (proposer := project.by_id.get(record.by)):
            deleted_proposals = {**proposer.deleted_proposals, record.purpose: key}
            project = project.with_calculation(replace(proposer, deleted_proposals=deleted_proposals))
    return remove_bill_rows(project, ids).drop_calculations(*ids)


def delete_keeping_values(project: Project, evaluations: Evaluations, source_id: str) -> Project | None:
    """Delete `source_id` and replace each link to it with its current value.

    Return None if a link cannot be replaced.
    """
    new_project = delete_calculations(project, source_id)
    for dependent in get_dependents(new_project, source_id):
        addresses = [address for address, link in dependent.links.items() if source_id in get_source_ids([link])]
        unlinked_calculation = unlink_inputs(project, evaluations, dependent, addresses)
        if unlinked_calculation is None:
            return None
        new_project = new_project.with_calculation(unlinked_calculation)
    return new_project


def unlink_inputs(
    project: Project, evaluations: Evaluations, calculation: Calculation, addresses: Iterable[InputAddress]
) -> Calculation | None:
    """Replace the links at `addresses` with their current values.

    Return None if a link does not resolve, except that an inactive link to a valid source is blanked.
    """
    resolver = LinkResolver(project, get_targets_by_id(evaluations))
    values: dict[InputAddress, Any] = {}
    for address in addresses:
        field, link = find_field(calculation, address), calculation.links[address]
        resolved = resolver.try_resolve(link, field) if field and not isinstance(field, CalculationField) else None
        source_is_valid = all(resolver.targets_by_id.get(source_id) for source_id in get_source_ids([link]))
        if resolved is None and (address in calculation.active_links or not source_is_valid):
            return None
        values[address] = resolved.value if resolved else None
    example_keys = ExampleTracer(evaluations).find_input_keys(calculation.id) & {target.key for target in values}
    inputs = {**calculation.inputs, **build_input_changes(calculation.inputs, values)}
    return replace(calculation, inputs=inputs, from_example=calculation.from_example | example_keys)


def link_equal_values(project: Project, evaluations: Evaluations, provider_id: str) -> Project:
    """Link every unlinked input that equals its shared value in `provider_id`. No result changes."""
    auto_linker = AutoLinker(project, get_targets_by_id(evaluations))
    calculations = []
    for calculation in project.calculations:
        outcome, changes = evaluations[calculation.id].outcome, {}
        for key, link in auto_linker.find_links(calculation).items():
            if (
                outcome
                and link.source == provider_id
                and key in outcome.inputs.values
                and InputAddress(key) not in calculation.links
            ):
                field = calculation.fields[key]
                entered_value, provider_value = (
                    make_input_target(field, outcome.inputs.values[key]),
                    auto_linker.resolver.try_resolve(link, field),
                )
                if (
                    entered_value
                    and provider_value
                    and to_comparable(entered_value.raw_value) == to_comparable(provider_value.value)
                ):
                    changes[key] = link.to_json()
        calculations.append(calculation.with_inputs(changes) if changes else calculation)
    return replace(project, calculations=tuple(calculations))


def mark_intentional(calculation: Calculation, key: str) -> Calculation:
    """Mark the input `key` as intentionally different, which suppresses its conflict."""
    return replace(calculation, intentional_keys=calculation.intentional_keys | {key})


def accept_example_values(calculation: Calculation, keys: Iterable[str]) -> Calculation:
    """Remove `keys` from the unaccepted example values of `calculation`."""
    return replace(calculation, from_example=calculation.from_example.difference(keys))


def apply_form_changes(old_calculation: Calculation, changes: Mapping[str, Any]) -> Calculation:
    """Apply `changes` to `old_calculation`, and mark the pipe inputs that a new diameter leaves as unaccepted.

    Linked and blank inputs are not marked.
    """
    calculation, old_inputs = old_calculation.with_inputs(changes), old_calculation.inputs
    if calculation.inputs.get("pipe_od_mm") == old_inputs.get("pipe_od_mm"):
        return calculation
    stale_keys = {
        key
        for key in PIPE_KEYS
        if key not in changes and not is_blank(old_inputs.get(key)) and InputAddress(key) not in calculation.links
    }
    return replace(calculation, from_example=calculation.from_example | stale_keys)


def _list_pipe_keys(calculation: Calculation) -> list[str]:
    if calculation.module not in MODULES:
        return []
    active_fields = load_module(calculation.module).inputs.get_active_fields(calculation.inputs)
    return [key for key in PIPE_KEYS if key in active_fields]


def get_pipe_inputs(source: Calculation, target: Calculation) -> dict[str, Any]:
    """Return the pipe inputs of `source` for which `target` has fields.

    If the diameter differs, the other pipe inputs of `target` are blanked, because they describe the old pipe.
    """
    common_inputs = {key: source.inputs.get(key) for key in _list_pipe_keys(source) if key in _list_pipe_keys(target)}
    if "pipe_od_mm" not in common_inputs:
        return {}
    if ("casing_od_mm" in _list_pipe_keys(source)) != ("casing_od_mm" in _list_pipe_keys(target)):
        common_inputs.pop("insulation_kg_m", None)  # buried and above-ground insulation differ severalfold in mass
    is_same_size = common_inputs["pipe_od_mm"] == target.inputs.get("pipe_od_mm")
    return common_inputs if is_same_size else dict.fromkeys(_list_pipe_keys(target)) | common_inputs
