"""The network variant: yearly and design heat losses, and the supply temperature at the consumers."""

from dataclasses import dataclass

import numpy as np

import calc.modules.heat_loss.cooling as cooling
import calc.modules.heat_loss.network_messages as network_messages
import calc.modules.heat_loss.network_tables as tables
from calc.core.errors import InputError
from calc.core.expression import Expr, FloatArray, Var
from calc.core.precision import HUNDREDTHS, TENTHS, Precision
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray, Operand, find_governing_row
from calc.core.text import make_translator
from calc.core.units import CELSIUS, KILOWATT, METRE, PERCENT, T_H
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.network_solution import KW_PER_GCAL_H, Solution, compute_solution
from calc.modules.heat_loss.season import record_network_season
from calc.modules.heat_loss.units import GCAL, M_K_W
from calc.network.route import NetworkRoute

_ = make_translator("heat_loss")

# Program rule. At a fixed flow, radiator output is nearly proportional to the excess of the supply temperature over the
# indoor temperature.
_MIN_EXCESS_FRACTION = 0.85
_WARNING_EXCESS_FRACTION = 0.95
_FRACTION_PRECISION = Precision(digits=6)


@dataclass(frozen=True, eq=False)
class TemperatureProfile:
    """The route to the coldest consumer. Temperatures (°C) are by node of the route."""

    solution: Solution
    route: NetworkRoute
    supply_temp: FloatArray
    return_temp: FloatArray
    min_supply_temp: Var


def solve_network(inputs: Inputs, recorder: Recorder) -> TemperatureProfile:
    """Record the losses, temperatures and checks of `inputs.network`, and return the profile for the sketch."""
    solution = compute_solution(inputs)
    _validate_solution(inputs, solution)
    _record_totals(inputs, solution, recorder)
    consumers = solution.consumers
    coldest_node = int(consumers[np.nanargmin(solution.temperatures.supply_temp[consumers])])
    route, name = (
        solution.hydraulics.solution.trace_route(coldest_node),
        solution.hydraulics.network.format_node_name(coldest_node),
    )
    coldest_supply_temp = recorder.add_step(
        _("Supply at the coldest consumer"),
        _("T_con"),
        float(solution.temperatures.supply_temp[coldest_node]),
        CELSIUS,
        TENTHS.floor,
        key="coldest_supply_temp_c",
        headline=True,
        remark=_("at “{consumer}”", consumer=name),
    )
    recorder.publish_text_result(
        "coldest_consumer", _("Coldest consumer"), solution.hydraulics.graph.names[coldest_node]
    )
    limit = inputs.min_supply_temp_c or recorder.add_step(
        Inputs.min_supply_temp_c.label,
        "T_min",
        _compute_supply_temp_at_excess(_MIN_EXCESS_FRACTION, inputs, solution),
        CELSIUS,
        TENTHS.ceiling,
        origin=Origin.PROGRAM_RULE,
    )
    _record_section(solution, route, recorder)
    failed_mask = _check_consumers(inputs, solution, limit, recorder)

    recorder.add_table(tables.build_pipe_table(solution))
    recorder.add_table(tables.build_consumer_table(solution, failed_mask))
    recorder.add_table(tables.build_section_table(solution))
    network_messages.record_messages(inputs, solution, recorder)
    recorder.set_summary(
        _(
            "In the design frost the network loses {loss}, {share} of its load, and every consumer gets {supply} or "
            "more. Over a year it loses {yearly}.",
            loss=recorder.outcome["loss_kw"].formatted,
            share=recorder.outcome["loss_percent"].formatted,
            supply=coldest_supply_temp.formatted,
            yearly=recorder.outcome["yearly_loss_gcal"].formatted,
        )
    )
    return TemperatureProfile(
        solution,
        route,
        solution.temperatures.supply_temp[route.nodes],
        solution.temperatures.return_temp[route.nodes],
        limit,
    )


def _validate_solution(inputs: Inputs, solution: Solution) -> None:
    """Raise `InputError` if there is no load, or if an input temperature is not below the source's."""
    source_temp = solution.source_temp
    if not solution.load.any():
        raise InputError(Inputs.network.make_diagnostic(_("Every consumer's flow is 0. Give the network its loads")))
    for field in (Inputs.min_supply_temp_c, Inputs.indoor_temp_c):
        if (input_temp := inputs.values[field.key]) and input_temp >= source_temp:
            text = _(
                "Must be below the network's supply temperature, {limit}; got {value}",
                limit=source_temp.formatted,
                value=input_temp.formatted,
            )
            raise InputError(field.make_diagnostic(text))


def _compute_supply_temp_at_excess(fraction: float, inputs: Inputs, solution: Solution) -> Expr:
    """Compute the supply temperature that retains `fraction` of the source's excess over the indoor temperature."""
    return inputs.indoor_temp_c + fraction * (solution.source_temp - inputs.indoor_temp_c)


def _record_totals(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    sum_remark = _("the sum over the sections")
    recorder.add_heading(_("At the year's mean temperatures"))
    name, value = _("Mean loss"), float(solution.mean_loss.sum())
    mean_loss = recorder.add_step(name, _("Q_m"), value, KILOWATT, key="mean_loss_kw", remark=sum_remark)
    yearly_loss = mean_loss * inputs.yearly_hours_h / KW_PER_GCAL_H
    recorder.add_step(_("Loss over a year"), _("Q_y"), yearly_loss, GCAL, key="yearly_loss_gcal", headline=True)
    record_network_season(inputs, solution, recorder)

    recorder.add_heading(_("In the design frost, with {supply} at the source", supply=solution.source_temp.equation))
    name, value = _("Loss of the supply"), float(solution.supply_loss.sum())
    supply_loss = recorder.add_step(name, "Q_1", value, KILOWATT, key="supply_loss_kw", remark=sum_remark)
    name, value = _("Loss of the return"), float(solution.return_loss.sum())
    return_loss = recorder.add_step(name, "Q_2", value, KILOWATT, key="return_loss_kw", remark=sum_remark)
    loss = recorder.add_step(
        _("Loss of the network"), "ΔQ", supply_loss + return_loss, KILOWATT, key="loss_kw", headline=True
    )
    name, value = _("Load of the consumers"), float(solution.load.sum())
    load = recorder.add_step(name, "Q", value, KILOWATT, key="load_kw", remark=_("from the hydraulic calculation"))
    recorder.add_step(
        _("Share of the load"), "η", 100 * loss / load, PERCENT, HUNDREDTHS, key="loss_percent", headline=True
    )


def _record_section(solution: Solution, route: NetworkRoute, recorder: Recorder) -> None:
    """Record the full calculation of the section of `route` with the largest supply cooling, as a worked example."""
    row_indices = route.row_indices[solution.has_flow[route.row_indices]]
    if not len(row_indices):
        return
    row_index = int(row_indices[(solution.supply_inlet - solution.supply_outlet)[row_indices].argmax()])
    hydraulics, pipe_types, type_index = (
        solution.hydraulics,
        solution.pipe_types,
        solution.pipe_types.index_by_section[row_index],
    )
    self_resistance, mutual_resistance = (
        Var("R", pipe_types.self_resistance[type_index], M_K_W),
        Var("R_0", pipe_types.mutual_resistance[type_index], M_K_W),
    )
    flow, length = Var("G", abs(hydraulics.flow[row_index]), T_H), Var("L", hydraulics.length[row_index], METRE)
    recorder.add_heading(
        _("The greatest cooling on the way there: {section}", section=hydraulics.network.format_section_name(row_index))
    )
    formula = cooling.compute_decay(
        self_resistance, mutual_resistance, Var("K", pipe_types.support_factor[type_index]), length, flow
    )
    decay = recorder.add_step(_("Decay along the section"), "E", formula, precision=_FRACTION_PRECISION)
    ambient, inlet = (
        Var("T_0", solution.ambient[row_index], CELSIUS),
        Var(_("T_1s"), solution.supply_inlet[row_index], CELSIUS),
    )
    outlet = ambient + decay * (inlet - ambient)
    if mutual_resistance.value:
        coupling = recorder.add_step(
            _("Coupling of the two pipes"),
            "r",
            cooling.compute_coupling(self_resistance, mutual_resistance),
            origin=Origin.DERIVED,
        )
        retained_fraction = recorder.add_step(
            _("Share that the supply keeps"),
            "k_1",
            cooling.compute_retained_fraction(decay, coupling),
            precision=_FRACTION_PRECISION,
        )
        gained_fraction = recorder.add_step(
            _("Share that it gains from the return"), "k_2", cooling.compute_gained_fraction(decay, coupling)
        )
        outlet = cooling.compute_outlet_temp(
            inlet,
            Var(_("T_2e"), solution.return_inlet[row_index], CELSIUS),
            ambient,
            retained_fraction,
            gained_fraction,
        )
    recorder.add_step(_("Supply at the section's end"), _("T_1e"), outlet, CELSIUS, HUNDREDTHS)


def _check_consumers(inputs: Inputs, solution: Solution, limit: Var, recorder: Recorder) -> BoolArray:
    """Check the supply temperature at the consumers against `limit`, and return the failed mask by consumer."""
    supply, format_node_name = (
        solution.temperatures.supply_temp[solution.consumers],
        solution.hydraulics.network.format_node_name,
    )
    governing_row = find_governing_row(
        Operand(_("T_con"), supply, TENTHS.floor), "≥", Operand.from_var(limit), CELSIUS, by_difference=True
    )
    assert governing_row is not None, "some consumer takes water"
    advice = _(
        "keep the cooling on the way to {consumers} within {cooling}: shorten the route, thicken the insulation, or "
        "pass more water through a bypass",
        consumers=network_messages.format_coldest_consumers(solution, governing_row.failed_mask),
        cooling=CELSIUS.format_value(solution.source_temp.value - limit.value, TENTHS.floor),
    )
    location = format_node_name(solution.consumers[governing_row.row_index])
    recorder.add_check("supply_temp", _("Supply at the consumers"), governing_row.condition, advice, where=location)
    warning_temp = _compute_supply_temp_at_excess(_WARNING_EXCESS_FRACTION, inputs, solution).value
    if (warning_mask := (supply < warning_temp) & ~governing_row.failed_mask).any():
        text = _(
            "The supply comes colder than {supply} to {consumers}. For their full load they need more water.",
            supply=CELSIUS.format_value(warning_temp, TENTHS),
            consumers=network_messages.format_coldest_consumers(solution, warning_mask),
        )
        recorder.add_warning(text)
    return governing_row.failed_mask
