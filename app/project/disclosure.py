"""The part of a project that a PDF may carry as an attachment."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from app.project.dependencies import collect_dependencies
from app.project.evaluation import Evaluation, Evaluations
from app.project.example_inputs import ExampleTracer
from app.project.model import Calculation, Project, get_source_ids
from forms.sheet.frame import MAX_REVISIONS


def select_with_sources(project: Project, ids: Collection[str]) -> Project:
    """Return the calculations `ids` and all that they link to, directly or not."""
    included_ids = collect_dependencies(project, ids)
    calculations = (_filter_inputs(c, c.active_keys) for c in project.calculations if c.id in included_ids)
    return replace(project, calculations=tuple(calculations))


def select_printed(
    project: Project, evaluations: Evaluations, unprinted_inputs: Mapping[str, Collection[str]]
) -> Project:
    """Return the printed calculations whose inputs the pages show, with links to all others resolved to values.

    `unprinted_inputs` maps the id of each printed calculation to the input keys that its own pages do not show in
    full. Such an input is acceptable only as a link to calculations that are themselves included.
    """
    included_ids = set(unprinted_inputs)
    while excluded_ids := {
        key for key in included_ids if not _has_links_within(project[key], unprinted_inputs[key], included_ids)
    }:
        included_ids -= excluded_ids
    tracer = ExampleTracer(evaluations)
    calculations = (
        _resolve_links(evaluations[key], included_ids, tracer) for key in project.ids if key in included_ids
    )
    title_block = project.title_block
    signers = (
        title_block.developed_by,
        title_block.checked_by,
        title_block.standards_by,
        title_block.approved_by,
        title_block.chief_engineer,
    )
    # The frame prints the date only beside a name.
    title_block = replace(
        title_block, revisions=title_block.revisions[-MAX_REVISIONS:], date=title_block.date if any(signers) else ""
    )
    return replace(project, calculations=tuple(calculations), title_block=title_block)


def _has_links_within(calculation: Calculation, input_keys: Collection[str], source_ids: set[str]) -> bool:
    links = {address.key: link for address, link in calculation.active_links.items() if address.row is None}
    return all(key in links and source_ids.issuperset(get_source_ids([links[key]])) for key in input_keys)


def _resolve_links(evaluation: Evaluation, included_ids: set[str], tracer: ExampleTracer) -> Calculation:
    """Replace each link that leaves `included_ids` with its value, and drop the inputs of inactive variants."""
    outcome = evaluation.outcome
    calculation = _filter_inputs(evaluation.calculation, outcome.inputs.values if outcome else ())
    inputs = {key: list(value) if isinstance(value, list) else value for key, value in calculation.inputs.items()}
    example_keys = set(tracer.find_input_keys(calculation.id))
    for (key, row_index, column), link in calculation.links.items():
        if included_ids.issuperset(get_source_ids([link])):
            if row_index is None:
                example_keys.discard(key)  # the link still leads to the marked value
            continue
        if row_index is None:
            inputs[key] = evaluation.resolved_inputs[key]
        else:
            inputs[key][row_index] = {
                **inputs[key][row_index],
                column: evaluation.resolved_inputs[key][row_index][column],
            }
    check_keys = {f"check:{check.key}" for check in outcome.checks} if outcome else set()
    basis = {key: text for key, text in calculation.basis.items() if key in check_keys or key in calculation.fields}
    return replace(calculation, inputs=inputs, basis=basis, from_example=frozenset(example_keys))


def _filter_inputs(calculation: Calculation, input_keys: Collection[str]) -> Calculation:
    """Drop the inputs outside `input_keys` with their annotations, and the `made`, `deleted` and `survey` records."""
    return replace(
        calculation,
        inputs={key: value for key, value in calculation.inputs.items() if key in input_keys},
        basis={key: text for key, text in calculation.basis.items() if key in input_keys or key.startswith("check:")},
        from_example=calculation.from_example.intersection(input_keys),
        intentional_keys=calculation.intentional_keys.intersection(input_keys),
        generated_from=None,
        deleted_proposals={},
        survey=None,
    )
