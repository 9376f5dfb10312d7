"""Solve the regime and record its steps, checks, tables and summary."""

from dataclasses import dataclass
from functools import cache

import calc.modules.regime.checks as checks
import calc.modules.regime.messages as messages
import calc.modules.regime.steps as steps
import calc.modules.regime.tables as tables
from calc.core.expression import FloatArray
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator, truncate_text
from calc.modules.hydraulics.head_checks import check_running_pressures, check_sources, skip_separate_networks
from calc.modules.hydraulics.pressures import NetworkPressures
from calc.modules.hydraulics.solution import make_progress_callback
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.solution import (
    Solution,
    SourceRequirement,
    compute_network_curve,
    compute_regime_pressures,
    compute_regulated_requirement,
    solve_regime,
)
from calc.network.route import NetworkRoute

_ = make_translator("regime")


@dataclass(frozen=True, eq=False)
class Details:
    """The solved regime and the chart data for the sketch."""

    solution: Solution
    pressures: NetworkPressures
    route: NetworkRoute
    network_curve: tuple[FloatArray, FloatArray]  # deliveries (m³/h) and heads (m of pumped water)
    operating_point: steps.PumpPoint | None
    duty_point: steps.PumpPoint | None


def solve(inputs: Inputs, recorder: Recorder) -> Details:
    """Solve the regime in `inputs`, record the sheet, and return the data for the sketch."""
    report_progress = make_progress_callback(recorder)
    solution = solve_regime(inputs, report_progress)
    model, pressures = solution.model, compute_regime_pressures(inputs, solution)
    route = solution.trace_route(model.consumers.nodes[solution.worst_consumer_index])
    get_regulated_requirement = cache(lambda: compute_regulated_requirement(solution, report_progress))

    messages.record_changes(inputs, solution, recorder)
    operating_point = steps.record_source(inputs, solution, recorder)
    if model.pumps:
        checks.check_working_range(inputs, model.pumps, recorder)
    steps.record_worst_consumer(inputs, solution, route, recorder)
    duty_point = None
    if inputs.season == "summer" and get_regulated_requirement().flow > 0:
        duty_point = steps.record_duty_point(inputs, model, get_regulated_requirement(), recorder)
    elif inputs.season == "winter" and not model.is_standby:
        requirement = SourceRequirement(
            model.design_flow, float(model.design.available_head[model.modified_network.main_source])
        )
        duty_point = steps.record_duty_point(inputs, model, requirement, recorder)
    steps.record_spare_pumps(model, recorder)
    steps.record_make_up(inputs, solution, pressures, recorder)
    steps.record_pressure_limits(solution, pressures, recorder)

    failed_consumers = checks.check_flow_shares(inputs, solution, get_regulated_requirement, recorder)
    failed_consumers |= checks.check_cut_off(inputs, solution, recorder)
    failed_sections = checks.check_velocity(solution, recorder)
    check_sources(solution, recorder)
    failed_nodes = check_running_pressures(solution, pressures, recorder)
    skip_separate_networks(solution.network, recorder)
    checks.check_design_pressure(inputs, solution, pressures, recorder)

    recorder.add_table(
        tables.build_consumer_table(solution, pressures, failed_consumers | failed_nodes[model.consumers.nodes])
    )
    recorder.add_table(tables.build_source_table(solution))
    if model.pumps:
        recorder.add_table(tables.build_pump_curve_table(inputs))
    recorder.add_table(tables.build_section_table(solution, failed_sections))
    recorder.add_table(tables.build_node_table(solution, pressures, failed_nodes))
    messages.record_warnings(inputs, solution, recorder)
    recorder.set_summary(_build_summary(solution, recorder))
    curve = model.convert_to_pump_units(*compute_network_curve(solution, report_progress))
    return Details(
        solution, pressures, _select_route(inputs, solution, recorder) or route, curve, operating_point, duty_point
    )


def _build_summary(solution: Solution, recorder: Recorder) -> RichText:
    flow, share = (recorder.outcome[key].formatted for key in ("total_flow_t_h", "least_share_percent"))
    if cut_off_count := int(solution.model.is_cut_off.sum()):
        return _(
            "The network carries {flow}. Consumers cut off: {count}; "
            "the worst supplied of the rest gets {share} of its flow.",
            flow=flow,
            count=cut_off_count,
            share=share,
        )
    return _(
        "The network carries {flow} within the limits checked, "
        "and the worst supplied consumer gets {share} of its flow.",
        flow=flow,
        share=share,
    )


def _select_route(inputs: Inputs, solution: Solution, recorder: Recorder) -> NetworkRoute | None:
    """Return the route to `route_to`, or None.

    An unknown or cut-off node affects no result, so it is only a warning.
    """
    node = solution.network.graph.index.get(inputs.route_to)
    if node is not None and solution.network.is_reached[node]:
        return solution.trace_route(node)
    if inputs.route_to:
        text = _(
            "No route leads to “{name}”; that to the worst supplied consumer is shown.",
            name=truncate_text(inputs.route_to),
        )
        recorder.add_warning(Inputs.route_to.make_diagnostic(text))
    return None
