"""Sheet steps of the schedule: design temperature differences, the break, the cut and the table."""

import math
from dataclasses import dataclass

import numpy as np

from calc.core.expression import FloatArray, Var
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INPUT_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import FormattedNumber, make_translator
from calc.core.units import CELSIUS
from calc.modules.schedule.inputs import Inputs
from calc.modules.schedule.solution import HeatingModel, SchedulePoints

_ = make_translator("schedule")

_CURVE_POINT_COUNT = 60


@dataclass(frozen=True, eq=False)
class Details:
    """The curves, with a point at each corner. `break_outdoor_temp` is None if the break is outside the season."""

    curves: SchedulePoints
    break_outdoor_temp: Var | None
    cut_outdoor_temp: Var | None


def solve(inputs: Inputs, recorder: Recorder) -> Details:
    """Record the schedule for `inputs` and return its curves for the sketch."""
    model = _record_design_differences(inputs, recorder)
    break_load, break_outdoor_temp = _record_break(model, recorder)
    cut_outdoor_temp = _record_cut(model, inputs.max_supply_temp_c, recorder) if inputs.max_supply_temp_c else None
    is_break_in_season = bool(break_outdoor_temp < inputs.season_end_temp_c)
    _record_table(inputs, model.compute_points(_compute_table_temperatures(inputs), break_load), recorder)
    if not is_break_in_season:
        recorder.add_note(_("The break lies outside the heating season."))
    elif inputs.past_break == "local_control":
        recorder.add_note(
            _("Warmer than the break the buildings limit their own heat, so T_2 and T_3 are shown level.")
        )
    else:
        recorder.add_note(_("Warmer than the break the flow is unchanged, so the return rises and the rooms overheat."))
    recorder.set_summary(
        _(
            "The schedule {supply}/{return_temp} breaks at {outdoor} outdoors, with {low} in the supply "
            "and {return_at_break} in the return.",
            supply=FormattedNumber(inputs.supply_temp_c.value),
            return_temp=inputs.return_temp_c.formatted,
            outdoor=break_outdoor_temp.formatted,
            low=inputs.min_supply_temp_c.formatted,
            return_at_break=recorder.outcome["break_return_temp_c"].formatted,
        )
    )
    corners = [
        corner.value for corner in (break_outdoor_temp if is_break_in_season else None, cut_outdoor_temp) if corner
    ]
    season_temps = np.linspace(inputs.outdoor_temp_c.value, inputs.season_end_temp_c.value, _CURVE_POINT_COUNT)
    curves = model.compute_points(np.union1d(season_temps, corners), break_load)
    return Details(curves, break_outdoor_temp if is_break_in_season else None, cut_outdoor_temp)


def _record_design_differences(inputs: Inputs, recorder: Recorder) -> HeatingModel:
    supply_temp, return_temp = inputs.supply_temp_c, inputs.return_temp_c
    mixed_temp = inputs.mixed_temp_c or supply_temp
    radiator_excess = recorder.add_step(
        _("Radiators' excess over the rooms"), "Δt", (mixed_temp + return_temp) / 2 - inputs.indoor_temp_c, CELSIUS
    )
    network_drop = recorder.add_step(_("Drop in the network"), "δτ", supply_temp - return_temp, CELSIUS)
    system_drop = recorder.add_step(_("Drop in the heating systems"), "θ", mixed_temp - return_temp, CELSIUS)
    if inputs.mixed_temp_c:
        recorder.add_step(_("Mixing ratio"), "u", (supply_temp - mixed_temp) / system_drop, key="mixing_ratio")
    return HeatingModel(inputs, radiator_excess, network_drop, system_drop)


def _record_break(model: HeatingModel, recorder: Recorder) -> tuple[Var, Var]:
    inputs = model.inputs
    indoor_temp, min_supply_temp = inputs.indoor_temp_c, inputs.min_supply_temp_c
    load = recorder.add_step(
        _("Share of the load at the break"),
        _("Q_b"),
        model.solve_scheduled_load(min_supply_temp),
        key="break_load_share",
        remark=_("found so that the supply is {supply}", supply=min_supply_temp.formatted),
    )
    name = _("Supply at the break")
    recorder.add_step(
        name, _("T_1b"), model.compute_supply_temp(load, indoor_temp), CELSIUS, TENTHS, origin=Origin.SECOND_HAND
    )
    # The step above only verifies the load; links get the exact input temperature.
    supply_temp = Var(_("T_1b"), min_supply_temp.value, CELSIUS)
    recorder.publish_result(
        "break_supply_temp_c", name, supply_temp, headline=True, quantity=Quantity.BREAK_SUPPLY_TEMP
    )
    recorder.add_step(
        _("Return at the break"),
        _("T_2b"),
        model.compute_return_temp(load, indoor_temp),
        CELSIUS,
        TENTHS,
        key="break_return_temp_c",
        headline=True,
        quantity=Quantity.BREAK_RETURN_TEMP,
    )
    if inputs.mixed_temp_c:
        name = _("Mixed water at the break")
        recorder.add_step(
            name, _("T_3b"), model.compute_mixed_temp(load, indoor_temp), CELSIUS, TENTHS, key="break_mixed_temp_c"
        )
    name = _("Outdoors at the break")
    outdoor_temp = model.compute_outdoor_temp(load)
    return load, recorder.add_step(
        name, _("T_b"), outdoor_temp, CELSIUS, TENTHS, key="break_outdoor_temp_c", headline=True
    )


def _record_cut(model: HeatingModel, max_supply_temp: Var, recorder: Recorder) -> Var:
    inputs = model.inputs
    remark = _("found so that the supply is {supply}", supply=max_supply_temp.formatted)
    start_load = recorder.add_step(
        _("Share of the load where the cut starts"),
        _("Q_c"),
        model.solve_scheduled_load(max_supply_temp),
        remark=remark,
    )
    name = _("Outdoors where the cut starts")
    outdoor_temp = recorder.add_step(
        name, _("T_c"), model.compute_outdoor_temp(start_load), CELSIUS, TENTHS, key="cut_outdoor_temp_c", headline=True
    )
    design_outdoor_temp = inputs.outdoor_temp_c
    delivered_load = float(
        model.solve_delivered_load(np.array([max_supply_temp.value]), design_outdoor_temp.array.reshape(1))[0]
    )
    load = recorder.add_step(
        _("Share of the load given in the design frost"), "Q", delivered_load, key="cut_load_share", remark=remark
    )
    indoor_temp = recorder.add_step(
        _("Rooms in the design frost"),
        _("T_r"),
        model.compute_indoor_temp(load, design_outdoor_temp),
        CELSIUS,
        TENTHS,
        key="cut_indoor_temp_c",
        headline=True,
    )
    name = _("Return in the design frost")
    recorder.add_step(
        name, _("T_2c"), model.compute_return_temp(load, indoor_temp), CELSIUS, TENTHS, key="cut_return_temp_c"
    )
    min_indoor_temp = inputs.min_indoor_temp_c
    required_supply_temp = model.compute_supply_temp(
        model.compute_required_load(min_indoor_temp, design_outdoor_temp), min_indoor_temp
    ).value
    advice = _("raise the cut to {supply} or more", supply=CELSIUS.format_value(required_supply_temp, TENTHS.ceiling))
    if required_supply_temp >= inputs.supply_temp_c.value:
        advice = _("do without the cut")
    if recorder.add_check("indoor_temp", _("Rooms in the design frost"), indoor_temp >= min_indoor_temp, advice):
        text = _(
            "Colder than {outdoor} outdoors, the cut leaves the rooms short of heat: down to {rooms} in a long frost.",
            outdoor=outdoor_temp.formatted,
            rooms=indoor_temp.formatted,
        )
        recorder.add_warning(text)
    return outdoor_temp


def _compute_table_temperatures(inputs: Inputs) -> FloatArray:
    """Return both ends of the season and the multiples of `table_step_c` between them, warmest first."""
    design_outdoor_temp, season_end_temp, step = (
        inputs.outdoor_temp_c.value,
        inputs.season_end_temp_c.value,
        inputs.table_step_c.value,
    )
    step_multiples = np.arange(math.ceil(design_outdoor_temp / step), math.floor(season_end_temp / step) + 1) * step
    return np.union1d(step_multiples, [design_outdoor_temp, season_end_temp])[::-1].astype(np.float64)


def _record_table(inputs: Inputs, points: SchedulePoints, recorder: Recorder) -> None:
    has_mixing, is_off_design = (
        inputs.mixed_temp_c is not None,
        not np.allclose(points.indoor_temp, inputs.indoor_temp_c.value),
    )
    columns = [
        ResultColumn("outdoor_temp_c", _("Outdoors"), points.outdoor_temp, "t", CELSIUS, INPUT_PRECISION),
        ResultColumn("load_share", _("Share of the load"), points.load, "Q", precision=HUNDREDTHS),
        ResultColumn("supply_temp_c", _("Supply"), points.supply_temp, "T_1", CELSIUS, TENTHS),
        ResultColumn(
            "mixed_temp_c", _("After mixing"), points.mixed_temp, "T_3", CELSIUS, TENTHS, is_printed=has_mixing
        ),
        ResultColumn("return_temp_c", _("Return"), points.return_temp, "T_2", CELSIUS, TENTHS),
        ResultColumn(
            "indoor_temp_c", _("Rooms"), points.indoor_temp, _("T_r"), CELSIUS, TENTHS, is_printed=is_off_design
        ),
    ]
    last_index = len(points.outdoor_temp) - 1
    governing_rows = [last_index, 0, *np.flatnonzero(points.outdoor_temp % 5 == 0).tolist()]
    recorder.add_table(
        ResultTable("schedule", _("Schedule"), columns, is_transposed=True, governing_rows=governing_rows)
    )
