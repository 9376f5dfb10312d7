"""Lay out a sized network: add or update the design data, the layout and its generated calculations."""

from dataclasses import replace

from app.errors import UserError
from app.project.add_calculation import ensure_design_data
from app.project.auto_linking import AutoLinker
from app.project.bill_rows import update_bill_rows
from app.project.dependencies import collect_dependencies
from app.project.evaluation import Evaluations, Evaluator, get_targets_by_id
from app.project.generated import SyncPlan, build_sync_plan
from app.project.model import MAX_CALCULATIONS, Calculation, Project
from calc.core.errors import format_truncated_list
from calc.core.quantities import Quantity
from calc.core.recorder import ProgressCallback
from calc.core.text import make_translator
from calc.registry import DESIGN_DATA, LAYOUT, NETWORK, load_module

_ = make_translator("links")


class TemperatureMismatchError(UserError):
    """Report that the design data hold the temperatures of another network."""


def list_network_ids(project: Project) -> list[str]:
    """Return the ids of the heat-network calculations in `project`."""
    return [calculation.id for calculation in project.calculations if calculation.module == NETWORK]


def run_layout(
    project: Project, network_id: str, evaluator: Evaluator | None = None, progress: ProgressCallback | None = None
) -> tuple[SyncPlan, str]:
    """Lay out the network `network_id`. Return the plan and the id of the layout calculation.

    The plan's `added_ids` and `updated_ids` include the design data and the layout. Generated calculations that the
    user deleted are restored. Raise `UserError` if required inputs are invalid
    or the project would exceed `MAX_CALCULATIONS`.
    """
    evaluator, original_project = evaluator or Evaluator(), project
    evaluations = evaluator.evaluate(project, progress)
    _require_valid_inputs(project, evaluations, network_id)
    project, evaluations = ensure_design_data(project, evaluations, network_id)
    _require_matching_temperatures(project, evaluations, network_id)
    layout = next((c for c in project.calculations if c.module == LAYOUT and network_id in c.dependencies), None)
    if layout is None:
        layout = Calculation(project.find_unused_id(), LAYOUT, {})
        links = AutoLinker(project, get_targets_by_id(evaluations)).find_links(layout, preferred_ids=[network_id])
        layout = replace(
            layout, inputs=load_module(LAYOUT).inputs.fill_defaults({k: v.to_json() for k, v in links.items()})
        )
        project = project.with_calculation(layout, project.ids.index(network_id) + 1)
    project = project.with_calculation(update_bill_rows(project, evaluations, layout))
    evaluations = evaluator.evaluate(project, progress)
    _require_valid_inputs(project, evaluations, layout.id)
    plan = build_sync_plan(project, evaluations, layout.id, restore_deleted=True)
    require_calculation_limit(len(plan.project.calculations) - len(plan.removable_ids))
    added_ids = tuple(key for key in plan.project.by_id if key not in original_project.by_id)
    updated_ids = tuple(c.id for c in original_project.calculations if plan.project[c.id] != c)
    return replace(plan, added_ids=added_ids, updated_ids=updated_ids), layout.id


def require_calculation_limit(count: int) -> None:
    """Raise `UserError` if a laid-out project of `count` calculations exceeds `MAX_CALCULATIONS`."""
    if count > MAX_CALCULATIONS:
        text = _(
            "The layout calls for {count} calculations, and a project holds {maximum}. Part the network "
            "into several projects, and lay out each",
            count=count,
            maximum=MAX_CALCULATIONS,
        )
        raise UserError(text)


def _require_matching_temperatures(project: Project, evaluations: Evaluations, network_id: str) -> None:
    """Raise `TemperatureMismatchError` if the design data have another network's temperatures and not `network_id`'s.

    The generated calculations link to the design data, so they would be designed for that other network.
    """

    def get_temperatures(calculation_id: str) -> list[float]:
        link_targets = evaluations[calculation_id].link_targets
        values = {value.quantity: value.raw_value for value in link_targets.values.values()} if link_targets else {}
        return [values[quantity] for quantity in (Quantity.SUPPLY_TEMP, Quantity.RETURN_TEMP) if quantity in values]

    shared_temps = get_temperatures(next(c.id for c in project.calculations if c.module == DESIGN_DATA))
    network_temps = get_temperatures(network_id)
    if (
        shared_temps
        and shared_temps != network_temps
        and shared_temps in map(get_temperatures, list_network_ids(project))
    ):
        text = _(
            "“{network}” is not laid out: it runs at {own} °C, and the design data hold another network's {shared} °C. "
            "Put it in a project of its own",
            network=project[network_id].name,
            own="/".join(f"{value:g}" for value in network_temps),
            shared="/".join(f"{value:g}" for value in shared_temps),
        )
        raise TemperatureMismatchError(text)


def _require_valid_inputs(project: Project, evaluations: Evaluations, calculation_id: str) -> None:
    """Raise `UserError` if `calculation_id` or a dependency is invalid, naming the one with the fewest dependencies."""
    required_ids = collect_dependencies(project, [calculation_id])
    invalid_calculations = [c for c in project.calculations if c.id in required_ids and not evaluations[c.id].outcome]
    if invalid_calculations:
        root_cause = min(
            invalid_calculations, key=lambda calculation: len(collect_dependencies(project, [calculation.id]))
        )
        error_list = format_truncated_list(
            (error.full_text for error in evaluations[root_cause.id].errors), max_items=3
        )
        raise UserError(
            _("Correct the inputs of “{source}” first. {causes}", source=root_cause.name, causes=error_list)
        )
