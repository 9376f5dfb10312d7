"""Record the start compensator calculation in the order of the sheet."""

from dataclasses import replace
from typing import Literal

from calc.core.expression import Var, ceil, pow10
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import FULL_PRECISION, INTEGER_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator
from calc.core.units import CELSIUS, KILONEWTON, MEGAPASCAL, METRE, MILLIMETRE
from calc.modules.start_compensator.inputs import METHODS, Inputs
from calc.modules.start_compensator.run import BuriedRun
from calc.physics.compensators import START_COMPENSATORS, check_size, find_matching_sizes, find_pipe_dn
from calc.physics.cover import check_cover
from calc.physics.stress.upheaval import check_upheaval

_ = make_translator("start_compensator")


def solve(inputs: Inputs, recorder: Recorder) -> None:
    """Record the length, stroke, closure and stress checks for `inputs`, and the presetting tables."""
    check_cover(inputs, inputs.min_cover_m, recorder)
    run = BuriedRun.from_inputs(inputs, recorder)
    _check_length(run, recorder)
    _record_heating_temp(run, recorder)
    _check_stroke(run, recorder)
    _check_closure(run, recorder)
    _check_welded_stress(run, recorder)
    _check_upheaval(run, recorder)
    _check_size(inputs, recorder)
    _record_setting_tables(run, recorder)
    recorder.omit_from_sheet("steel_density_kg_m3", "water_density_kg_m3")  # the weight step shows them
    recorder.set_summary(
        _(
            "The run of {length} is within the limit, and the compensator closes on preheating to {temperature}; "
            "before fitting, compress it as tabulated ({method} method).",
            length=inputs.length_m.formatted,
            temperature=run.heating_temp.formatted,
            method=METHODS[inputs.method],
        )
    )


def _append_length_advice(run: BuriedRun, advice: RichText) -> RichText:
    max_length = run.compute_max_length()
    if max_length is None:
        return advice
    return _(
        "{advice}, or shorten the run to {length}", advice=advice, length=METRE.format_value(max_length, TENTHS.floor)
    )


def _check_length(run: BuriedRun, recorder: Recorder) -> None:
    formula = run.compute_strength_length()
    limit = recorder.add_step(
        _("Greatest length"), "L_max", formula, METRE, TENTHS.floor, key="max_length_m", headline=True
    )
    advice = _("shorten the run to {length} or less", length=limit.formatted)
    recorder.add_check("length", _("Length of the run"), run.inputs.length_m <= limit, advice)


def _record_heating_temp(run: BuriedRun, recorder: Recorder) -> None:
    field, is_sized = Inputs.heating_temp_c, run.inputs.heating_temp_c is None
    if is_sized:
        formula, value = ceil(run.compute_required_heating()), run.heating_temp.value
        if formula.value == value:
            recorder.add_step(
                field.label, field.symbol, formula, CELSIUS, INTEGER_PRECISION, origin=Origin.PROGRAM_RULE
            )
        else:
            recorder.add_step(
                field.label,
                field.symbol,
                value,
                CELSIUS,
                FULL_PRECISION,
                remark=_("limited to between T_cold and T_max"),
            )
    recorder.publish_result(field.key, field.label, run.heating_temp, headline=is_sized)


def _check_welded_stress(run: BuriedRun, recorder: Recorder) -> None:
    """Check the axial stress of the restrained run, at `max_temp_c` and at `cold_temp_c`."""
    advice = _build_stress_advice(run)
    for key, name, symbol, formula in (
        ("hot_stress", _("Stress after welding, hot"), _("σ_hot"), run.compute_hot_stress()),
        ("cold_stress", _("Stress after welding, cold"), _("σ_cold"), run.compute_cold_stress()),
    ):
        stress = recorder.add_step(
            name, symbol, formula, MEGAPASCAL, TENTHS, key=f"{key}_mpa", origin=Origin.PROGRAM_RULE
        )
        recorder.add_check(key, name, stress <= run.inputs.restrained_stress_mpa, advice, origin=Origin.PROGRAM_RULE)


def _check_upheaval(run: BuriedRun, recorder: Recorder) -> None:
    if not run.is_shallow:
        recorder.omit_from_sheet("work_pressure_mpa")
        return
    stress = Var(_("σ_hot"), run.compute_hot_stress().value, MEGAPASCAL, TENTHS)
    formula = (stress * run.area + run.compute_pressure_force()) * pow10(-3)
    force = recorder.add_step(_("Compressive force"), "N", formula, KILONEWTON, TENTHS, origin=Origin.PROGRAM_RULE)
    if run.max_hot_stress is not run.inputs.restrained_stress_mpa and run.inputs.heating_temp_c is None:
        stress_limit = run.max_hot_stress.formatted
        recorder.add_note(_("σ_up = {stress} is the hot stress at which upheaval begins.", stress=stress_limit))
    check_upheaval(run.inputs, force, run.inputs.elastic_modulus_mpa, recorder, _build_stress_advice(run))


def _build_stress_advice(run: BuriedRun) -> RichText:
    inputs = run.inputs
    min_heating_temp = INTEGER_PRECISION.ceiling.round(
        max(run.compute_heating_for_stress().value, run.compute_sliding_temp().value)
    )
    max_heating_temp = INTEGER_PRECISION.floor.round(
        min(inputs.cold_temp_c.value + run.restrained_range, inputs.max_temp_c.value)
    )
    if min_heating_temp <= max_heating_temp:
        low, high = CELSIUS.format_value(float(min_heating_temp)), CELSIUS.format_value(float(max_heating_temp))
        if inputs.method == "exact":
            return _append_length_advice(run, _("preheat to between {low} and {high}", low=low, high=high))
        return _("set the gap by the exact method, and preheat to between {low} and {high}", low=low, high=high)
    max_length = replace(
        run, inputs=Inputs(inputs.values | {"heating_temp_c": None, "method": "exact"})
    ).compute_max_length()
    if max_length is None:
        return _("take another kind of compensation: no preheating suits this range of temperatures")
    length = float(TENTHS.floor.round(max_length))
    shortened_inputs = Inputs(
        inputs.values | {"heating_temp_c": None, "method": "exact", "length_m": Inputs.length_m.make_var(length)}
    )
    advice = _(
        "shorten the run to {length} and preheat to {temperature}",
        length=METRE.format_value(length),
        temperature=replace(run, inputs=shortened_inputs).heating_temp.formatted,
    )
    return advice if inputs.method == "exact" else _("{advice}, with the exact method", advice=advice)


def _check_stroke(run: BuriedRun, recorder: Recorder) -> None:
    inputs, min_install_temp = run.inputs, run.min_install_temp.formatted
    name, formula = (
        _("Gap when fitted at {temperature}", temperature=min_install_temp),
        run.compute_gap(run.min_install_temp, inputs.method),
    )
    max_gap = recorder.add_step(name, "ΔL_max", formula, MILLIMETRE, TENTHS, key="max_closure_mm", headline=True)
    name = _("Compression before fitting at {temperature}", temperature=min_install_temp)
    recorder.add_step(
        name, "ΔP", inputs.stroke_mm - max_gap, MILLIMETRE, TENTHS, key="min_presetting_mm", headline=True
    )
    advice = _(
        "take a compensator with a stroke of {stroke} or more",
        stroke=MILLIMETRE.format_value(max_gap.value, INTEGER_PRECISION.ceiling),
    )
    recorder.add_check(
        "stroke", _("Stroke of the compensator"), max_gap <= inputs.stroke_mm, _append_length_advice(run, advice)
    )


def _check_closure(run: BuriedRun, recorder: Recorder) -> None:
    """Check that preheating closes the gap.

    The highest installation temperature governs: it gives the least movement.
    """
    inputs, max_install_temp = run.inputs, run.max_install_temp.formatted
    name, formula = (
        _("Gap when fitted at {temperature}", temperature=max_install_temp),
        run.compute_gap(run.max_install_temp, inputs.method),
    )
    gap = recorder.add_step(name, "ΔL_min", formula, MILLIMETRE, TENTHS, key="min_closure_mm")
    required_temp, name, key = run.compute_sliding_temp().value, _("Preheating that closes the gap"), "closing_temp_c"
    if inputs.method == "exact":
        # This gap is the movement itself, so any preheating that moves the whole run closes it.
        closure_condition = gap > 0
        recorder.omit_from_sheet("closure")
        recorder.publish_result(
            key, name, Var(_("T_cl"), max(required_temp, run.heating_temp.value), CELSIUS, TENTHS.ceiling)
        )
    else:
        label = _("Movement on preheating from {temperature}", temperature=max_install_temp)
        closure_condition = gap <= recorder.add_step(
            label, "ΔL′", run.compute_movement(run.max_install_temp), MILLIMETRE, TENTHS, key="min_movement_mm"
        )
        formula = run.compute_closing_temp(run.max_install_temp)
        closing_temp = recorder.add_step(name, _("T_cl"), formula, CELSIUS, TENTHS.ceiling, key=key, headline=True)
        required_temp = max(required_temp, closing_temp.value)
    advice = _build_preheating_advice(run, required_temp)
    recorder.add_check("closure", _("The compensator closes on preheating"), closure_condition, advice)
    name, formula = _("Length that preheating moves"), run.compute_sliding_length()
    sliding_length = recorder.add_step(
        name, _("L_sl"), formula, METRE, TENTHS.floor, key="sliding_length_m", origin=Origin.PROGRAM_RULE
    )
    recorder.add_check(
        "sliding",
        _("Preheating moves the whole run"),
        inputs.length_m <= sliding_length,
        advice,
        origin=Origin.PROGRAM_RULE,
    )


def _build_preheating_advice(run: BuriedRun, required_temp: float) -> RichText:
    temperature = CELSIUS.format_value(required_temp, INTEGER_PRECISION.ceiling)
    advice = _("preheat to {temperature} or more", temperature=temperature)
    inputs = run.inputs
    if required_temp > min(inputs.max_temp_c.value, inputs.cold_temp_c.value + run.restrained_range):
        advice = _("fit the pipe colder, as it would need preheating to {temperature}", temperature=temperature)
    if inputs.method != "exact" and inputs.length_m <= run.compute_sliding_length().value:
        advice = _("{advice}, or set the gap by the exact method", advice=advice)
    return _append_length_advice(run, advice)


def _check_size(inputs: Inputs, recorder: Recorder) -> None:
    if check_size(inputs, inputs.nominal_dn, recorder):
        return
    # Strokes differ between manufacturers, so a mismatch in the stroke alone is only a warning.
    sizes = find_matching_sizes(START_COMPENSATORS, {"stroke_mm": inputs.stroke_mm.value})
    required_dn = find_pipe_dn(inputs)
    if sizes and required_dn and required_dn not in sizes:
        text = _("in the catalogue this stroke is not that of DN{dn}. Give the nominal size.", dn=required_dn)
        recorder.add_warning(Inputs.stroke_mm.make_diagnostic(text))


def _record_setting_tables(run: BuriedRun, recorder: Recorder) -> None:
    inputs = run.inputs
    temperatures = [temperature.value for temperature in inputs.install_temps_c]
    temperature_column = ResultColumn(
        "install_temps_c", _("Pipe temperature"), temperatures, _("T_fit"), CELSIUS, FULL_PRECISION
    )

    def build_columns(method: str, suffix: str, prime: str) -> list[ResultColumn]:
        gaps = [run.compute_gap(install_temp, method).value for install_temp in inputs.install_temps_c]
        presetting = [inputs.stroke_mm.value - gap for gap in gaps]
        label = _("Compression before fitting")
        return [
            temperature_column,
            ResultColumn(f"closure{suffix}_mm", _("Gap"), gaps, f"ΔL{prime}", MILLIMETRE, INTEGER_PRECISION),
            ResultColumn(f"presetting{suffix}_mm", label, presetting, f"ΔP{prime}", MILLIMETRE, INTEGER_PRECISION),
        ]

    setting_columns = build_columns(inputs.method, "", "")
    if inputs.method != "exact":
        closing_temps = [run.compute_closing_temp(install_temp).value for install_temp in inputs.install_temps_c]
        setting_columns.append(
            ResultColumn(
                "closing_temps_c",
                _("Preheating that closes the gap"),
                closing_temps,
                _("T_cl"),
                CELSIUS,
                INTEGER_PRECISION.ceiling,
            )
        )
    title = _("Setting ({method} method)", method=METHODS[inputs.method])
    # A failed design is not installed, so its table gives up page space to the failure messages.
    print_mode: Literal["page", "continuation"] = "continuation" if recorder.outcome.failed_checks else "page"
    recorder.add_table(
        ResultTable("setting", title, setting_columns, as_lists=True, is_transposed=True, print_mode=print_mode)
    )
    # The comparison goes on a continuation sheet, so that the installer does not use the wrong table.
    other_method = "approximate" if inputs.method == "exact" else "exact"
    title = _("For comparison only ({method} method)", method=METHODS[other_method])
    comparison_columns = build_columns(other_method, "_other_method", "′")
    recorder.add_table(
        ResultTable(
            "comparison",
            title,
            comparison_columns,
            as_lists=True,
            is_transposed=True,
            print_mode="continuation",
            is_kept_off_page=True,
        )
    )
