"""Size the drain and the air vents, and record their steps and checks."""

import numpy as np

from calc.core.errors import InputError, format_truncated_list
from calc.core.expression import Var, maximum, minimum, sqrt, sum_terms
from calc.core.precision import FULL_PRECISION, HUNDREDTHS, INTEGER_PRECISION, TENTHS, Precision
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import TextLike, make_translator
from calc.core.units import HOUR, M3, MILLIMETRE, PIECES
from calc.modules.drain.branch import DrainBranch, build_branches, record_branch_table, record_nozzle
from calc.modules.drain.inputs import METHOD, TIME_CLAUSE, VALVES, Inputs
from calc.modules.drain.intermediate import find_intermediate_drains
from calc.modules.drain.lookups import record_size_lookup, record_time_factor
from calc.physics.filling import MIN_SECTIONED_DN, record_filling_flow
from calc.physics.pipe_sizes import find_nearest_sizes

_ = make_translator("drain")

_RULE_LABELS = {"formula": _("the time to drain"), "table": _("the least size for the pipe")}


def solve(inputs: Inputs, recorder: Recorder) -> list[DrainBranch]:
    """Record the drain's size, the drained volume, the air vents and the checks, and return the branches.

    Raise `InputError` if a section's `dn` contradicts its bore or lies beyond a lookup table.
    """
    branches = build_branches(inputs)
    _validate_nominal_sizes(branches)
    pipe_dn = max(float(branch.nominal_sizes.max()) for branch in branches)
    time = _record_drain_time(inputs, pipe_dn, recorder)
    diameter = _record_diameter(inputs, branches, time, recorder)
    host_branch = max(branches, key=lambda branch: branch.nominal_sizes[0])
    low_point_dn = Var("DN_j", host_branch.nominal_sizes[0], MILLIMETRE)
    size = _record_drain_size(inputs, diameter, _record_min_size(inputs, pipe_dn, low_point_dn, recorder), recorder)
    _check_size(inputs, branches, size, low_point_dn, host_branch.format_location(0), recorder)
    name, expected_time = _("Expected time to drain"), time * (diameter / size) ** 2
    recorder.add_step(
        name,
        _("t_exp"),
        expected_time,
        HOUR,
        Precision(digits=2).ceiling,
        key="expected_time_h",
        origin=Origin.PROGRAM_RULE,
    )
    volume = _record_volume(branches, recorder)
    _check_filling_time(volume, pipe_dn, recorder)
    _record_air_vents(inputs, branches, recorder)
    _check_slope(inputs, branches, recorder)
    for branch in branches:
        record_branch_table(branch, inputs.min_slope, recorder)
    recorder.set_summary(
        _(
            "Fit a drain of DN{dn} ({valve}): it lets out {volume} within {time}.",
            dn=size.value,
            valve=VALVES[inputs.valve],
            volume=volume.formatted,
            time=time.formatted,
        )
    )
    return branches


def _record_drain_time(inputs: Inputs, pipe_dn: float, recorder: Recorder) -> Var:
    limit = record_size_lookup(inputs.time_limits, pipe_dn, _("Longest time"), "t_max", "max_time_h", recorder)
    time = inputs.drain_time_h
    if time is None:
        time = recorder.add_step(_("Time to drain"), "t", limit, HOUR, FULL_PRECISION)
    else:
        recorder.add_check(
            "time",
            _("Time to drain"),
            time <= limit,
            _("drain in {time} or less", time=limit.formatted),
            origin=TIME_CLAUSE,
        )
    return recorder.publish_result("drain_time_h", _("Time to drain"), time)


def _record_diameter(inputs: Inputs, branches: list[DrainBranch], time: Var, recorder: Recorder) -> Var:
    factor = record_time_factor(inputs.time_factors, time, recorder)
    nozzles = [record_nozzle(branch, inputs.valve_coefficient, factor, recorder) for branch in branches]
    formula = sqrt(sum_terms(nozzle**2 for nozzle in nozzles)) if len(nozzles) > 1 else nozzles[0]
    return recorder.add_step(
        _("Computed diameter"),
        "d",
        formula,
        MILLIMETRE,
        TENTHS.ceiling,
        key="diameter_mm",
        headline=True,
        origin=METHOD,
    )


def _record_min_size(inputs: Inputs, largest_dn: float, low_point_dn: Var, recorder: Recorder) -> Var:
    """Record the minimum drain size: the tabulated one for `largest_dn`, limited to `low_point_dn`."""
    name = _("Least size of the drain")
    min_size = record_size_lookup(inputs.least_drains, largest_dn, name, "DN_min", "least_dn", recorder)
    if min_size <= low_point_dn:
        return min_size
    name = _("The same, on the pipe at the low point")
    return recorder.add_step(
        name,
        "DN′_min",
        minimum(min_size, low_point_dn),
        MILLIMETRE,
        FULL_PRECISION,
        key="least_dn",
        origin=Origin.PROGRAM_RULE,
    )


def _record_drain_size(inputs: Inputs, diameter: Var, min_size: Var, recorder: Recorder) -> Var:
    formula = maximum(diameter, min_size)
    required_diameter = recorder.add_step(
        _("Required diameter"), _("d_req"), formula, MILLIMETRE, TENTHS.ceiling, key="required_diameter_mm"
    )
    name, size = _("Size of the drain"), inputs.nominal_dn
    if size is None:
        sizes = sorted(inputs.drain_sizes_dn, key=lambda size: size.value)
        selected_size = next((size for size in sizes if size >= required_diameter), sizes[-1])
        remark = (
            _("the smallest size not under d_req")
            if selected_size >= required_diameter
            else _("the largest size on the list")
        )
        size = recorder.add_step(name, "DN", selected_size.value, MILLIMETRE, INTEGER_PRECISION, remark=remark)
    recorder.publish_result("nominal_dn", name, size, headline=True)
    rule = "formula" if diameter > min_size else "table"
    recorder.publish_text_result("governed_by", _("Governing rule"), rule, _RULE_LABELS[rule], headline=True)
    recorder.publish_text_result("valve", _("Valve"), inputs.valve, VALVES[inputs.valve])
    return size


def _check_size(
    inputs: Inputs, branches: list[DrainBranch], size: Var, low_point_dn: Var, location: TextLike, recorder: Recorder
) -> None:
    """Check the drain's `size` against the required diameter, the minimum size and `low_point_dn`, the size of the pipe
    that it is on.
    """
    required_diameter = recorder.outcome["required_diameter_mm"]
    undersize_advice = _(
        "take a drain of {size} or more",
        size=MILLIMETRE.format_value(required_diameter.value, INTEGER_PRECISION.ceiling),
    )
    oversize_advice = _("take a drain of DN{dn} or less", dn=low_point_dn.value)
    drain_rows_by_branch = find_intermediate_drains(inputs)
    locations = [
        branch.format_location(row_index)
        for branch in branches
        for row_index in drain_rows_by_branch.get(branch.key, ())
    ]
    extra_drain_advice = _(
        "add an intermediate drain at the lower end of: {locations}", locations=format_truncated_list(locations, 3)
    )
    if required_diameter > low_point_dn:
        undersize_advice = oversize_advice = (
            extra_drain_advice if locations else _("divide the sections, and add intermediate drains")
        )
    elif locations:
        undersize_advice = _(
            "{size_advice}, or {drain_advice}", size_advice=undersize_advice, drain_advice=extra_drain_advice
        )
    recorder.publish_result("drain_count", _("Number of drains needed"), Var("N", 1 + len(locations), PIECES))
    time_condition, size_condition = size >= recorder.outcome["diameter_mm"], size >= recorder.outcome["least_dn"]
    recorder.add_check(
        "diameter", _("The drain empties the pipes in time"), time_condition, undersize_advice, origin=TIME_CLAUSE
    )
    recorder.add_check("least_size", _("Least size of the drain"), size_condition, undersize_advice, origin=TIME_CLAUSE)
    name = _("The drain is no wider than its pipe")
    recorder.add_check(
        "pipe_size", name, size <= low_point_dn, oversize_advice, where=location, origin=Origin.PROGRAM_RULE
    )


def _record_volume(branches: list[DrainBranch], recorder: Recorder) -> Var:
    for branch in branches:
        label = _("Volume, {side}", side=branch.label)
        recorder.publish_result(f"{branch.key}_volume_m3", label, Var("V", branch.volumes.sum(), M3, Precision()))
    volume = Var("ΣV_j", sum(branch.volumes.sum() for branch in branches), M3)
    remark = _("over all sections, V_j = π·(d_j/1000)²·L_j/4")
    return recorder.add_step(_("Volume drained"), "V", volume, M3, key="volume_m3", headline=True, remark=remark)


def _check_filling_time(volume: Var, pipe_dn: float, recorder: Recorder) -> None:
    """Check the time to refill `volume` (m³) at the maximum flow for `pipe_dn`, if that size needs sectioning."""
    if pipe_dn < MIN_SECTIONED_DN:
        return
    name, formula = _("Time to fill"), volume / record_filling_flow(pipe_dn, recorder)
    time = recorder.add_step(name, _("t_fill"), formula, HOUR, HUNDREDTHS.ceiling, key="filling_time_h")
    advice = _("place the sectioning valves closer together")
    recorder.add_check("filling_time", name, time <= recorder.outcome["max_time_h"], advice, origin=TIME_CLAUSE)


def _record_air_vents(inputs: Inputs, branches: list[DrainBranch], recorder: Recorder) -> None:
    vents = [
        record_size_lookup(
            inputs.air_vents,
            float(branch.nominal_sizes.max()),
            _("Air vent, {side}", side=branch.label),
            _("DN_air.{index}", index=branch.subscript),
            f"{branch.key}_air_vent_dn",
            recorder,
            headline=True,
        )
        for branch in branches
    ]
    recorder.publish_result("air_vent_dn", _("Largest air vent"), max(vents, key=lambda vent: vent.value))
    recorder.publish_result("air_vent_count", _("Number of air vents"), Var("N", len(vents), PIECES))


def _check_slope(inputs: Inputs, branches: list[DrainBranch], recorder: Recorder) -> None:
    flattest_branch = min(branches, key=lambda branch: branch.slopes.min())
    row_index = int(flattest_branch.slopes.argmin())
    advice = _("lay every section at a slope of {slope} or more", slope=inputs.min_slope.formatted)
    condition = flattest_branch.rows.get_var("slope", row_index) >= inputs.min_slope
    recorder.add_check("slope", _("Least slope"), condition, advice, where=flattest_branch.format_location(row_index))


def _validate_nominal_sizes(branches: list[DrainBranch]) -> None:
    """Raise `InputError` if a `dn` contradicts `bore_mm`: it selects the time limit, the minimum drain and the air
    vent.
    """
    errors = []
    for branch in branches:
        # A thick wall can put the bore nearer the next size down, but not this far.
        for row_index in np.flatnonzero(
            np.abs(np.log(branch.nominal_sizes / find_nearest_sizes(branch.bores))) > np.log(1.4)
        )[:3]:
            text = _(
                "DN{dn} does not match the bore, {bore}. Check both.",
                bore=branch.rows.get_var("bore_mm", row_index).formatted,
                dn=float(branch.nominal_sizes[row_index]),
            )
            errors.append(branch.rows.field.make_cell_diagnostic(row_index, "dn", text))
    if errors:
        raise InputError(*errors)
