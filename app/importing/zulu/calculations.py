"""Put the networks of an export into a project."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.errors import UserError
from app.importing.apply_import import get_assumed_keys, remove_example_inputs
from app.importing.mapping.merging import get_endpoint_key, get_name, merge_rows
from app.importing.zulu.network_inputs import ZuluNetwork
from app.project.evaluation import Evaluations
from app.project.model import MAX_CALCULATIONS, Calculation, Project
from app.project.resolved_inputs import serialize_resolved_inputs
from calc.core.errors import InputError, format_truncated_list
from calc.core.text import RichText, join_text, make_translator
from calc.registry import NETWORK, load_module

_ = make_translator("zulu")

# By table: the key that matches rows, the columns that an export always replaces, and mutually exclusive columns.
_MERGE_RULES: dict[str, tuple[Any, set[str], list[set[str]]]] = {
    "sections": (get_endpoint_key, {"closed", "local_loss"}, [{"pipe", "bore_mm"}]),
    "nodes": (get_name, {"load_gcal_h", "load_mw", "flow_t_h", "ventilation_gcal_h", "hot_water_gcal_h"}, []),
    "sources": (lambda row: get_name(row, "node"), set(), [{"available_head_m", "flow_t_h"}]),
}


def _list_rows(inputs: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    rows = inputs.get(key)
    return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []


def find_existing_calculation(project: Project, network: ZuluNetwork) -> Calculation | None:
    """Return the calculation of `project` that an earlier import of `network` made, or None.

    It has a source of the same name, or none, and the most sections in common, which must be at least one.
    """

    def collect_sources(inputs: Mapping[str, Any]) -> set[str]:
        return {get_name(row, "node") for row in _list_rows(inputs, "sources")}

    def count_common_sections(calculation: Calculation) -> int:
        return len(section_keys.intersection(map(get_endpoint_key, _list_rows(calculation.inputs, "sections"))))

    sources, section_keys = collect_sources(network.inputs), set(map(get_endpoint_key, network.inputs["sections"]))
    candidates = [
        calculation
        for calculation in project.calculations
        if calculation.module == NETWORK
        and (not sources or sources & (collect_sources(calculation.inputs) or sources))
        and count_common_sections(calculation)
    ]
    return max(candidates, key=count_common_sections, default=None)


def put_networks(
    project: Project,
    evaluations: Evaluations,
    networks: Sequence[ZuluNetwork],
    target: Calculation | None = None,
    settings: Mapping[str, Any] | None = None,
) -> tuple[Project, list[str]]:
    """Add `networks` to `project`, or update their calculations. Return the project and the calculations' ids.

    `target` receives the only network, if it is given. `settings` override the inputs of every network. A new
    calculation gets no links, because the project's shared values may belong to a network with other temperatures.
    """
    ids: list[str] = []
    original_project = project
    for network in networks:
        existing = target or find_existing_calculation(original_project.drop_calculations(*ids), network)
        calculation = remove_example_inputs(existing or Calculation(project.find_unused_id(), NETWORK, {}))
        changes = network.inputs | dict(settings or {})
        if calculation.links:  # an input whose link resolves to the imported value stays linked
            resolved_inputs = serialize_resolved_inputs(evaluations[calculation.id])
            changes = {key: value for key, value in changes.items() if resolved_inputs.get(key) != value}
        for key in _MERGE_RULES.keys() & changes.keys():
            changes[key] = merge_rows(_list_rows(calculation.inputs, key), changes[key], *_MERGE_RULES[key])[0]
        if not network.inputs["sources"] and "sources" in calculation.inputs:
            changes.pop("sources", None)
        calculation = calculation.with_inputs(changes)
        project = project.with_calculation(
            replace(
                calculation.with_inputs(load_module(NETWORK).inputs.with_defaults(calculation.inputs)),
                title=calculation.title or network.title.to_plain_text(project.language),
                from_example=get_assumed_keys(NETWORK).difference(calculation.inputs),
            )
        )
        ids.append(calculation.id)
    if len(project.calculations) > MAX_CALCULATIONS:
        raise UserError(_("A project holds {most} calculations. Select fewer networks", most=MAX_CALCULATIONS))
    return project, ids


def iter_input_notes(project: Project, ids: Sequence[str]) -> Iterator[RichText]:
    """Yield a note for each calculation in `ids` whose unlinked inputs are invalid or assumed."""
    for calculation in map(project.__getitem__, ids):
        if calculation.from_example:
            labels = (calculation.fields[key].label for key in sorted(calculation.from_example))
            yield _(
                "{name}: not in the export, so assumed: {inputs}",
                name=calculation.name,
                inputs=format_truncated_list(labels),
            )
        try:
            if not calculation.links:
                load_module(NETWORK).inputs.parse(calculation.inputs, project.gravity_m_s2)
        except InputError as error:
            yield join_text(
                calculation.name, ": ", format_truncated_list((message.full_text for message in error.messages), 3)
            )
