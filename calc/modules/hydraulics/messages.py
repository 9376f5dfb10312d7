"""Notes on the program rules that were applied, and warnings about probable input mistakes."""

from dataclasses import replace

import numpy as np

from calc.core.errors import format_truncated_list
from calc.core.precision import DEFAULT_PRECISION, TENTHS
from calc.core.recorder import Recorder
from calc.core.text import join_text, make_translator, truncate_text
from calc.core.units import CELSIUS, MEGAWATT, PERCENT
from calc.modules.hydraulics import break_point
from calc.modules.hydraulics.inputs import HOT_WATER, Inputs
from calc.modules.hydraulics.losses import compute_line_waters
from calc.modules.hydraulics.orifices import Orifices
from calc.modules.hydraulics.pressures import NetworkPressures
from calc.modules.hydraulics.solution import Solution
from calc.network.heat_network import MAX_NAMES, HeatNetwork
from calc.network.route import NetworkRoute

_ = make_translator("hydraulics")

_MAX_ORIFICE_COUNT = 2
_WATER_WARNING_PERCENT = 3.0
_MAX_TEMP_C, _MAX_PRESSURE_MPA = 200, 2.5  # clause 1.2


def record_notes(solution: Solution, recorder: Recorder) -> None:
    """Record the notes on the topology of `solution` and on how its pipes were selected."""
    network, names = solution.network, solution.assortment.names
    recorder.add_note(
        _(
            "Sections: {sections}; loops and ties between sources: {loops}. The system is closed, with supply and "
            "return alike. Heads are in metres of water; z is the ground's elevation and h a building's height.",
            sections=len(solution.flow),
            loops=len(network.chords),
        )
    )
    if sized_count := int((solution.sizing.sizes >= 0).sum()):
        recorder.add_note(
            _(
                "Bores chosen by TeploCalc's own rule: {count}. Each is the smallest of {first} … {last} within the "
                "limits, widened where a consumer lacks head.",
                count=sized_count,
                first=truncate_text(names[0], 24),
                last=truncate_text(names[-1], 24),
            )
        )
    if solution.sizing.reserve_flow.any():
        text = _(
            "Pipes chosen in loops also carry a reserve flow within the limits: {share} of the flow of the section "
            "that they back up (СП 124.13330.2012, 5.5). Check the heads after a failure in a regime calculation.",
            share=solution.pipes.inputs.emergency_share_percent.formatted,
        )
        recorder.add_note(text)
    else:
        recorder.omit_from_sheet("emergency_share_percent")
    if len(row_indices := np.flatnonzero(solution.sizes.wall_from_catalogue)):
        recorder.add_note(
            _("The wall is the catalogue's for: {sections}.", sections=network.format_section_list(row_indices))
        )


def record_datum_notes(inputs: Inputs, pressures: NetworkPressures, recorder: Recorder) -> None:
    """Record the assumed datum if `pressures` has no elevations."""
    if not pressures.is_checked:
        recorder.add_note(_("The working pressure is for level ground at zero."))
        if inputs.return_head_m is None:
            recorder.add_note(_("Heads are counted from the return at the source."))


def warn_suspicious_nodes(solution: Solution, orifices: Orifices, recorder: Recorder) -> None:
    """Warn about dead ends with no load, and about consumers that need more than two `orifices`."""
    network, graph = solution.network, solution.network.graph
    is_unloaded_leaf = np.bincount(np.concatenate([graph.start, graph.end])) == 1
    is_unloaded_leaf[network.all_consumers] = is_unloaded_leaf[network.sources] = False
    if len(nodes := np.flatnonzero(is_unloaded_leaf)):
        recorder.add_warning(_("Dead ends with no load: {nodes}.", nodes=network.format_node_list(nodes)))
    if len(nodes := np.flatnonzero(orifices.count > _MAX_ORIFICE_COUNT)):
        names = network.format_node_list(nodes)
        recorder.add_warning(
            _("More than two orifices in series are needed; consider a regulator at: {nodes}.", nodes=names)
        )


def warn_outside_norm(inputs: Inputs, recorder: Recorder) -> None:
    """Warn if the supply temperature or the working pressure is outside the scope of СП 124.13330.2012, 1.2."""
    if inputs.supply_temp_c > _MAX_TEMP_C or recorder.outcome["work_pressure_mpa"] > _MAX_PRESSURE_MPA:
        recorder.add_warning(_("The norm covers water up to 200 °C and 2.5 MPa."))


def record_closed_sections(solution: Solution, recorder: Recorder) -> None:
    """List the closed sections of `solution`, and warn about the nodes that they cut off."""
    network = solution.network
    if network.is_active.all():
        return
    recorder.add_note(
        _("Closed sections: {sections}.", sections=network.format_section_list(np.flatnonzero(network.is_closed)))
    )
    if len(nodes := np.flatnonzero(~network.is_reached)):
        recorder.add_warning(
            _("Cut off by closed sections, with no flow and no head: {nodes}.", nodes=network.format_node_list(nodes))
        )


def warn_water_properties(inputs: Inputs, solution: Solution, critical_route: NetworkRoute, recorder: Recorder) -> None:
    """Warn if actual water properties would change the losses by more than `_WATER_WARNING_PERCENT`.

    The loss of both lines is compared over `critical_route` and in the section with the largest loss.
    """
    if inputs.water == "actual":
        return
    row_indices = np.append(critical_route.row_indices, solution.losses.head_loss.argmax())
    waters = compute_line_waters(inputs.supply_temp_c.value, inputs.return_temp_c.value)
    pipes = replace(solution.pipes.select_rows(row_indices), waters=waters)
    actual_losses, constant_losses = (
        pipes.compute_losses(solution.flow[row_indices], solution.sizes.bore[row_indices]).head_loss,
        solution.losses.head_loss[row_indices],
    )
    pairs = (actual_losses[:-1].sum(), constant_losses[:-1].sum()), (actual_losses[-1], constant_losses[-1])
    change = max((100 * (actual / constant - 1) for actual, constant in pairs if constant > 0), key=abs, default=0.0)
    if abs(change) > _WATER_WARNING_PERCENT:
        share = join_text("+" if change > 0 else "", PERCENT.format_value(change, TENTHS))
        recorder.add_warning(
            Inputs.water.make_diagnostic(
                _("Water at its real temperatures would change the losses by {share}.", share=share)
            )
        )


def record_hot_water_notes(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record which hot-water flow was used, and omit the unused hot-water inputs from the sheet."""
    loads = solution.network.loads
    used_keys = set[str]()
    if rule := solution.hot_water_rule:
        used_keys = {"hot_water_scheme", "hot_water_flow", "break_supply_temp_c"}
        used_keys.add("hot_water_peak" if rule.uses_peak else "hot_water_share")
        if rule.is_two_stage and break_point.is_break_return_derived(inputs):
            recorder.add_note(
                _(
                    "The return at the break point, {value}, is computed for this schedule, with rooms at {indoor} "
                    "and at most {mixed} in the radiators.",
                    value=break_point.resolve_break_return_temp(inputs).equation,
                    indoor=CELSIUS.format_value(break_point.INDOOR_TEMP_C),
                    mixed=CELSIUS.format_value(break_point.MAX_MIXED_TEMP_C),
                )
            )
        else:
            used_keys.add("break_return_temp_c" if rule.is_two_stage else "heater_return_temp_c")
        if rule.is_two_stage and not rule.uses_peak:
            used_keys |= {"first_stage_gap_c", "cold_water_temp_c"}
        flow_description = (
            _("its peak flow") if rule.uses_peak else _("its mean flow, with {share}", share=rule.share.equation)
        )
        load = MEGAWATT.format_value(loads.total_mw, DEFAULT_PRECISION)
        recorder.add_note(
            _("The network's load is {load}; hot water is taken at {flow}.", load=load, flow=flow_description)
        )
        if solution.peak:
            used_keys.add("hot_water_peak")
            recorder.add_note(
                _(
                    "Consumers and sections of 10 MW or less, or whose peak hot-water load exceeds the heating, take "
                    "the peak flow by formula (18), so flows do not add up at nodes."
                )
            )
        elif not rule.uses_peak:
            recorder.skip_check(
                "peak_flow", _("Peak flow by formula (18)"), _("the mean flow is chosen for all sections")
            )
    recorder.omit_from_sheet(
        *(key for key, field in Inputs.fields.items() if field.group is HOT_WATER and key not in used_keys)
    )


def warn_route_discrepancies(network: HeatNetwork, recorder: Recorder) -> None:
    """Warn of the sections of `network` whose route disagrees with their typed length or misses their nodes."""
    if lengths := list(network.geometry.iter_length_discrepancies()):
        items = (
            _(
                "{section}: {typed} m, by the route {measured} m",
                section=network.format_section_name(row_index),
                typed=round(typed_m, 1),
                measured=round(route_m, 1),
            )
            for row_index, typed_m, route_m in lengths
        )
        text = _(
            "The typed length is used, but it disagrees with the route. {sections}.",
            sections=format_truncated_list(items, MAX_NAMES),
        )
        recorder.add_warning(Inputs.sections.make_cell_diagnostic(lengths[0].row_index, "length_m", text))
    if gaps := list(network.geometry.iter_closure_errors()):
        items = (
            _("{section}: by {gap} m", section=network.format_section_name(row_index), gap=round(gap_m, 1))
            for row_index, gap_m in gaps
        )
        text = _("The route misses its node. {sections}.", sections=format_truncated_list(items, MAX_NAMES))
        recorder.add_warning(Inputs.sections.make_cell_diagnostic(gaps[0][0], "route", text))
