"""Solve the network and record its steps, checks, tables and summary."""

import calc.modules.hydraulics.checks as checks
import calc.modules.hydraulics.messages as messages
import calc.modules.hydraulics.steps as steps
import calc.modules.hydraulics.tables as tables
from calc.core.recorder import Recorder
from calc.core.text import make_translator, truncate_text
from calc.modules.hydraulics.details import Details
from calc.modules.hydraulics.head_checks import (
    check_cut_off,
    check_pressures,
    check_running_pressures,
    check_sources,
    skip_separate_networks,
)
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.orifices import size_orifices
from calc.modules.hydraulics.pressures import PressureSettings, compute_pressures
from calc.modules.hydraulics.solution import Solution, solve_network
from calc.modules.hydraulics.strength import record_strength_pressures

_ = make_translator("hydraulics")


def solve(inputs: Inputs, recorder: Recorder) -> Details:
    """Size and solve the network in `inputs`, record the sheet, and return the solved network."""
    solution = solve_network(inputs, recorder)
    pressures = compute_pressures(solution, PressureSettings.from_inputs(inputs))
    orifices = size_orifices(inputs, solution)
    route_end_node = _select_route_end(inputs, solution, recorder)
    network, critical_route = solution.network, solution.trace_route(solution.critical_node)
    route = critical_route if route_end_node == solution.critical_node else solution.trace_route(route_end_node)

    steps.record_governing_section(inputs, solution, recorder)
    steps.record_heads(inputs, solution, critical_route, recorder)
    steps.record_consumer(inputs, solution, orifices, route_end_node, recorder)
    steps.record_levels(inputs, solution, pressures, recorder)
    record_strength_pressures(solution, pressures, recorder)

    failed_sections = checks.check_sections(inputs, solution, recorder) | checks.check_min_size(
        inputs, solution, recorder
    )
    failed_sections |= checks.check_min_bore(inputs, solution, recorder)
    failed_sections |= checks.check_loop_peak_flows(solution, recorder) | checks.check_unsized_sections(
        solution, recorder
    )
    checks.check_break_point(inputs, solution, recorder)
    check_cut_off(network, recorder)
    check_sources(solution, recorder)
    failed_nodes = checks.check_head(inputs, solution, recorder) | check_running_pressures(
        solution, pressures, recorder
    )
    failed_nodes |= check_pressures(network, pressures.static, _("the static head"), recorder)
    skip_separate_networks(network, recorder)
    failed_nodes[network.cut_off_consumers] = True
    # These follow from other lines of the sheet.
    recorder.omit_from_sheet("critical_consumer", "supply_pressure", "break_supply", "cut_off")
    if inputs.static_temp_c is None:
        recorder.omit_from_sheet("static_boiling")

    sections = recorder.add_table(tables.build_section_table(inputs, solution, failed_sections))
    recorder.add_table(tables.build_node_table(solution, pressures, orifices, failed_nodes))
    recorder.add_table(tables.build_source_table(inputs, solution))
    recorder.add_table(tables.build_route_table(solution, route, sections, failed_sections))

    messages.record_notes(solution, recorder)
    messages.record_hot_water_notes(inputs, solution, recorder)
    messages.record_closed_sections(solution, recorder)
    messages.warn_water_properties(inputs, solution, critical_route, recorder)
    messages.warn_route_discrepancies(network, recorder)
    messages.warn_outside_norm(inputs, recorder)
    messages.record_datum_notes(inputs, pressures, recorder)
    messages.warn_suspicious_nodes(solution, orifices, recorder)
    recorder.set_summary(
        _(
            "The network carries {flow} within the limits checked; the source {source} needs an available head of "
            "{head}, set by the consumer {consumer}.",
            flow=recorder.outcome["total_flow_t_h"].formatted,
            source=network.format_node_name(critical_route.nodes[0]),
            head=recorder.outcome["required_head_m"].formatted,
            consumer=solution.network.format_node_name(solution.critical_node),
        )
    )
    return Details(solution, pressures, route)


def _select_route_end(inputs: Inputs, solution: Solution, recorder: Recorder) -> int:
    """Return the node `route_to`, or the critical consumer if it is blank, unknown or cut off.

    The last two cases affect no result, so they give a warning and not an error.
    """
    index = solution.network.graph.index
    if inputs.route_to and inputs.route_to not in index:
        text = _("There is no node “{name}”; the critical route is shown.", name=truncate_text(inputs.route_to))
        recorder.add_warning(Inputs.route_to.make_diagnostic(text))
    node = index.get(inputs.route_to, solution.critical_node)
    if not solution.network.is_reached[node]:
        text = _("“{name}” is cut off; the critical route is shown.", name=truncate_text(inputs.route_to))
        recorder.add_warning(Inputs.route_to.make_diagnostic(text))
        return solution.critical_node
    return node
