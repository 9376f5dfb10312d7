"""Checks of the run length against the stroke, and of the compensator against the pipe size and pressures."""

from calc.core.expression import PI, Expr, Var, maximum, pow10
from calc.core.norms import HEAT_NETWORKS_2012, NETWORK_CONSTRUCTION
from calc.core.precision import DEFAULT_PRECISION, INTEGER_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator
from calc.core.units import M2, METRE
from calc.modules.bellows.inputs import MAX_BLOCKS, MAX_WATER_TEMP_C, PRESSURE_UNIT, Inputs
from calc.modules.bellows.run import (
    BellowsLine,
    compute_max_line_length,
    compute_stroke_length,
    compute_unstretched_length,
    find_max_install_temp,
    get_design_temp,
)
from calc.physics.compensators import BELLOWS, check_size, find_matching_sizes

_ = make_translator("bellows")

_MIN_WORK_PRESSURE_MPA = 1.0
_MIN_TEST_PRESSURE_MPA = 1.6


def check_length(inputs: Inputs, line: BellowsLine, recorder: Recorder) -> None:
    """Check `inputs.length_m` against the stroke of `line`, and against cold extension where that can govern."""
    temperature = get_design_temp(inputs, line.temperature)
    name, key = _("Greatest length, {line}", line=line.name), f"max_length_{line.key}_m"
    symbol, origin = f"L_max{line.number}", None
    if line.key == "return":
        # `max_length_return_m` follows the source: it uses the temperature that the stretch is set for.
        stretch_temp_limit = Var(
            symbol, compute_stroke_length(inputs, line.temperature, line.block_count).value, METRE, TENTHS.floor
        )
        recorder.publish_result(
            key,
            _("Length that the return's stroke takes at {temperature}", temperature=line.temperature.formatted),
            stretch_temp_limit,
        )
        key = "max_length_return_design_m"
        origin = HEAT_NETWORKS_2012.cite_clause("10.6") if inputs.supply_temp_c <= MAX_WATER_TEMP_C else None
    formula = compute_stroke_length(inputs, temperature, line.block_count)
    limit = recorder.add_step(name, symbol, formula, METRE, TENTHS.floor, key=key, headline=True, origin=origin)
    advice = _build_length_advice(inputs, line)
    recorder.add_check(
        f"length_{line.key}", _("Length of the run, {line}", line=line.name), inputs.length_m <= limit, advice
    )

    unstretched_formula = compute_unstretched_length(inputs, line.temperature, line.block_count)
    if (
        unstretched_formula is None
        or unstretched_formula.value >= compute_stroke_length(inputs, line.temperature, line.block_count).value
    ):
        return
    max_install_temp = find_max_install_temp(inputs).formatted
    name = _("The same, fitted unstretched at {temperature}", temperature=max_install_temp)
    key = f"max_length_{line.key}_unstretched_m"
    extension_symbol = _("L_ext{number}", number=str(line.number))
    extension_limit = recorder.publish_result(
        key, name, Var(extension_symbol, unstretched_formula.value, METRE, TENTHS.floor)
    )
    if extension_limit.value >= limit.value and inputs.length_m <= extension_limit:
        recorder.omit_from_sheet(f"extension_{line.key}")  # the length check governs
    else:
        recorder.add_step(name, extension_symbol, unstretched_formula, METRE, TENTHS.floor, origin=Origin.PROGRAM_RULE)
    if inputs.length_m <= limit:
        allowed_install_temp = (
            inputs.min_install_temp_c.value
            + _compute_install_temp_range(inputs) * extension_limit.value / inputs.length_m.value
        )
        formatted_temp = inputs.min_install_temp_c.unit.format_value(allowed_install_temp, INTEGER_PRECISION.floor)
        advice = _("{advice}, or fit at {temperature} or colder", advice=advice, temperature=formatted_temp)
    name = _("Extension in the cold, {line}", line=line.name)
    recorder.add_check(
        f"extension_{line.key}", name, inputs.length_m <= extension_limit, advice, origin=Origin.PROGRAM_RULE
    )


def _compute_install_temp_range(inputs: Inputs) -> float:
    return find_max_install_temp(inputs).value - inputs.min_install_temp_c.value


def _build_length_advice(inputs: Inputs, line: BellowsLine) -> RichText:
    max_length = METRE.format_value(
        compute_max_line_length(inputs, line.temperature, line.block_count.value), TENTHS.floor
    )
    advice = _("shorten the run to {length} or less", length=max_length)
    if inputs.length_m <= compute_max_line_length(inputs, line.temperature, MAX_BLOCKS):
        return _("{advice}, or use two blocks ({line})", advice=advice, line=line.name)
    return advice


def check_pressures(inputs: Inputs, recorder: Recorder) -> None:
    """Check the working and test pressures of `inputs` against the norms' minima and the compensator's rating.

    The minima are from СП 124.13330.2012, 10.6 and СНиП 3.05.03-85, 8.3.
    """
    work_pressure, test_pressure = inputs.work_pressure_mpa, inputs.test_pressure_mpa
    formula = 1.25 * work_pressure
    if inputs.supply_temp_c <= MAX_WATER_TEMP_C:
        formula = maximum(formula, _MIN_TEST_PRESSURE_MPA)
        min_work_pressure = PRESSURE_UNIT.format_value(_MIN_WORK_PRESSURE_MPA)
        advice = _("take a working pressure of {pressure} or more", pressure=min_work_pressure)
        condition = work_pressure >= _MIN_WORK_PRESSURE_MPA
        recorder.add_check(
            "work_pressure", _("Working pressure"), condition, advice, origin=HEAT_NETWORKS_2012.cite_clause("10.6")
        )
    min_test_pressure = Var(_("p_t.min"), formula.value, PRESSURE_UNIT, DEFAULT_PRECISION.ceiling)
    advice = _("take a test pressure of {pressure} or more", pressure=min_test_pressure.formatted)
    clause = NETWORK_CONSTRUCTION.cite_clause("8.3")
    if not recorder.add_check(
        "test_pressure", _("Test pressure"), test_pressure >= min_test_pressure, advice, origin=clause
    ):
        _record_limit(_("Least test pressure"), min_test_pressure, formula, recorder)
    recorder.omit_from_sheet("work_pressure", "test_pressure")
    if inputs.nominal_pn:
        rated_pressure = recorder.add_step(
            _("Rated pressure"), "p_N", inputs.nominal_pn / 10, PRESSURE_UNIT, DEFAULT_PRECISION.floor
        )
        required_pn = DEFAULT_PRECISION.ceiling.round(work_pressure.value * 10)
        advice = _("take a compensator of PN {rating} or more", rating=float(required_pn))
        recorder.add_check(
            "pressure", _("Pressure rating"), work_pressure <= rated_pressure, advice, origin=Origin.PROGRAM_RULE
        )
    else:
        recorder.skip_check("pressure", _("Pressure rating"), _("the compensator's nominal pressure is not given"))


def check_compensator_size(inputs: Inputs, recorder: Recorder) -> None:
    """Check the compensator's nominal size and effective area against the pipe in `inputs`.

    Values that match a catalogue entry identify the size, regardless of `nominal_dn`.
    """
    keys = "block_amplitude_mm", "effective_area_m2", "stiffness_n_mm"
    area, pipe_od = inputs.effective_area_m2, inputs.pipe_od_mm
    catalogue_values = {key: inputs.values[key].value for key in keys if inputs.values[key]}
    # Strokes repeat across manufacturers and sizes, so only values that include the area identify an entry.
    is_size_known = check_size(
        inputs, inputs.nominal_dn, recorder, find_matching_sizes(BELLOWS, catalogue_values) if area else ()
    )
    if area is None:
        return
    advice = _("take the effective area from the data sheet of a compensator for this pipe")
    # In the catalogue, a mean diameter exceeds the pipe's diameter by at most 53 mm.
    max_area = PI * (1.15 * pipe_od + 60) ** 2 / 4 * pow10(-6)
    if not is_size_known and area.value > max_area.value:
        formula, limit = max_area, Var("S_max", max_area.value, M2, DEFAULT_PRECISION.floor)
        name, condition = _("Greatest area for this pipe"), area <= limit
    else:
        formula = PI * (pipe_od - 2 * inputs.pipe_wall_mm) ** 2 / 4 * pow10(-6)
        limit = Var("S_min", formula.value, M2, DEFAULT_PRECISION.ceiling)
        name, condition = _("Area of the pipe's bore"), area >= limit
    if not recorder.add_check("area", _("Effective area"), condition, advice, origin=Origin.PROGRAM_RULE):
        _record_limit(name, limit, formula, recorder)
    recorder.omit_from_sheet("area")


def _record_limit(name: RichText, limit: Var, formula: Expr, recorder: Recorder) -> None:
    """Record the step for `limit`. Used by input sanity checks, whose limit is printed only on failure."""
    recorder.add_step(name, limit.symbol.markup, formula, limit.unit, limit.precision)
