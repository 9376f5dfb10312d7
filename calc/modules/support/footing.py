"""Record the footing's steps and checks, with advice for a footing that fails or is oversized."""

from dataclasses import replace

from calc.core.expression import Condition, Expr, Term, Var, cos, from_degrees, pow10, sin
from calc.core.norms import FOUNDATIONS
from calc.core.precision import DEFAULT_PRECISION, TENTHS
from calc.core.provenance import Origin, Provenance
from calc.core.recorder import Recorder
from calc.core.text import FormattedNumber, RichText, Symbol, TranslatableText, join_text, make_translator
from calc.core.units import KILONEWTON, KILOPASCAL, KN_M, KN_METRE, M3, METRE
from calc.modules.support.footing_base import FootingBase, FootingSides, FootingSizing
from calc.modules.support.inputs import MAX_SIDE_M, Inputs
from calc.modules.support.loads import SupportLoads
from calc.modules.support.steelwork import Steelwork
from calc.modules.support.terms import to_float, to_numeric

_ = make_translator("support")

_DIMENSIONS_SYMBOL = Symbol("a×b×H_0")
_WEAK_SOIL_KPA = 150
# The minimum corner pressure is 2·p_0 − p. It must not be negative, and on weak soil it must be at least p/4.
_PEAK_RATIO, _WEAK_SOIL_PEAK_RATIO = 2.0, 1.6
# Program rule: a footing is oversized if it exceeds both this volume and this multiple of the pipes' weight.
_OVERSIZE_VOLUME_M3 = 15
_OVERSIZE_WEIGHT_RATIO = 3
_SUGGESTED_SIDE_SOIL_SHARE = 0.5

_CHECKS: dict[str, tuple[TranslatableText, Provenance | None]] = {
    "soil_pressure": (_("Pressure on the soil"), None),
    "lift_off": (_("No lift-off of an edge"), Origin.PROGRAM_RULE),
    "overturning_x": (_("Overturning along the pipes"), Origin.PROGRAM_RULE),
    "overturning_y": (_("Overturning across the pipes"), Origin.PROGRAM_RULE),
    "sliding": (_("Sliding on the soil"), Origin.PROGRAM_RULE),
    "fit": (_("Room for the steelwork"), Origin.PROGRAM_RULE),
}
_WEAK_SOIL_CHECKS = {"lift_off": (_("Edge pressures in a ratio of 0.25"), FOUNDATIONS.cite_clause("5.6.27"))}
_ADVICE_BY_CHECK = {
    "sliding": _("lessen the pipes' force or deepen the footing"),
    "soil_pressure": _("lower the pipes, make the footing shallower or use piles"),
    "fit": _("shorten the beam"),
}
_MOMENT_ADVICE = _("lower the pipes or lessen their force")


def record_footing(inputs: Inputs, loads: SupportLoads, steelwork: Steelwork, recorder: Recorder) -> None:
    """Size the footing's blank sides for `loads` and `steelwork`, and record its steps and checks."""
    base, sizing = _record_base_loads(inputs, loads, steelwork, recorder), _build_sizing(inputs)
    numeric_base = to_numeric(base)
    # If the soil is too weak for any size, report the smallest footing that passes the other checks.
    sides = (
        sizing.find_min_sides(numeric_base) or sizing.find_min_sides(numeric_base, "soil_pressure") or sizing.max_sides
    )
    a, b = (
        recorder.publish_result(field.key, field.label, field.make_var(side))
        for field, side in zip((Inputs.footing_a_m, Inputs.footing_b_m), sides, strict=True)
    )
    is_auto_sized = not (sizing.a and sizing.b)
    recorder.publish_text_result(
        "footing",
        _("Least footing {sides}", sides=_DIMENSIONS_SYMBOL)
        if is_auto_sized
        else _("Footing {sides}", sides=_DIMENSIONS_SYMBOL),
        f"{a.value:g}×{b.value:g}×{inputs.footing_height_m.value:g}",
        _format_dimensions(sides, inputs),
        headline=True,
    )
    conditions = _record_conditions(inputs, base, a, b, recorder)
    failed_keys = {key for key, condition in conditions.items() if not condition}
    advice = _build_advice(inputs, numeric_base, sizing) if failed_keys else join_text()
    check_definitions = _CHECKS | (_WEAK_SOIL_CHECKS if base.peak_ratio == _WEAK_SOIL_PEAK_RATIO else {})
    has_lift_off = (
        conditions["lift_off"].demand > _PEAK_RATIO * recorder.outcome["mean_pressure_kpa"].value
        if failed_keys
        else False
    )
    for key, (name, origin) in check_definitions.items():
        location = _("understated by lift-off") if key == "soil_pressure" and has_lift_off else ""
        recorder.add_check(key, name, conditions[key], advice, where=location, origin=origin)
    if is_auto_sized and not failed_keys and (governing_key := _find_governing_check(numeric_base, sides)):
        recorder.publish_text_result(
            "footing_governed_by", _("What sizes the footing"), governing_key, check_definitions[governing_key][0]
        )
        _warn_if_oversized(
            inputs, numeric_base, sizing, sides, governing_key, check_definitions[governing_key][0], recorder
        )


def _record_base_loads(inputs: Inputs, loads: SupportLoads, steelwork: Steelwork, recorder: Recorder) -> FootingBase:
    moment_x = recorder.add_step(_("Moment along"), "M_x", loads.axial * loads.lever_sum, KN_METRE, key="moment_x_kn_m")
    step_recorder = recorder if loads.lateral.value else recorder.without_steps()
    moment_y = step_recorder.add_step(
        _("Moment across"), "M_y", loads.lateral * loads.lever_sum, KN_METRE, key="moment_y_kn_m"
    )
    side_soil: Term = 0.0
    if not inputs.surface_pad and inputs.side_soil_share > 0:
        side_resistance = _compute_side_resistance(
            inputs, inputs.side_soil_share, inputs.soil_density_kg_m3, inputs.soil_angle_deg, recorder.g
        )
        side_soil = recorder.add_step(
            _("Soil's thrust per metre"),
            _("e_s"),
            side_resistance,
            KN_M,
            key="side_soil_kn_m",
            origin=Origin.PROGRAM_RULE,
        )
    post_size_m = steelwork.post_size.value
    frame_width_m = (
        steelwork.beam_length.value / 1000 + 2 * post_size_m
        if inputs.is_stacked and steelwork.beam_length
        else post_size_m
    )
    return FootingBase(
        pipe_count=inputs.pipe_count,
        pipe_weight=loads.weight - loads.snow if loads.snow else loads.weight,
        pipe_snow=loads.snow or 0.0,
        axial=loads.axial,
        lateral=loads.lateral,
        height=inputs.footing_height_m,
        density=inputs.concrete_density_kg_m3,
        gravity=recorder.g,
        moment_x=moment_x,
        moment_y=moment_y,
        horizontal_force=inputs.pipe_count * loads.horizontal,
        soil_resistance=inputs.soil_resistance_kpa,
        peak_ratio=_WEAK_SOIL_PEAK_RATIO if inputs.soil_resistance_kpa < _WEAK_SOIL_KPA else _PEAK_RATIO,
        friction=inputs.base_friction,
        side_resistance=side_soil,
        safety_factor=inputs.safety_factor,
        steelwork_footprint=(post_size_m, frame_width_m),
    )


def _compute_side_resistance(inputs: Inputs, share: Term, density: Term, angle: Term, gravity: Var) -> Expr:
    """Compute `share` of the passive less the active soil thrust, in kN/m, by Rankine: K_p − K_a = 4·sin φ/cos² φ."""
    weight = density * gravity * pow10(-3) * inputs.footing_height_m**2
    return share * 2 * weight * sin(from_degrees(angle)) / cos(from_degrees(angle)) ** 2


def _build_sizing(inputs: Inputs) -> FootingSizing:
    a, b = inputs.footing_a_m, inputs.footing_b_m
    default_ratio = 1 if inputs.kind == "sliding" and inputs.position == "corner" else 1.25
    if a or b:
        return FootingSizing(a.value if a else None, b.value if b else None, default_ratio)
    if inputs.footing_plan == "least":
        return FootingSizing()
    return FootingSizing(ratio=inputs.footing_ratio.value if inputs.footing_ratio else default_ratio)


def _record_conditions(inputs: Inputs, base: FootingBase, a: Var, b: Var, recorder: Recorder) -> dict[str, Condition]:
    outcome = recorder.outcome
    total_weight = recorder.add_step(
        _("Weight on the soil"), "ΣP", base.compute_weight(a, b), KILONEWTON, key="total_weight_kn"
    )
    mean_pressure = recorder.add_step(
        _("Mean pressure"), "p_0", total_weight / (a * b), KILOPASCAL, key="mean_pressure_kpa"
    )
    pressure_limit = recorder.add_step(
        _("Edge pressure limit"), "p_u", base.peak_ratio * mean_pressure, KILOPASCAL, DEFAULT_PRECISION.floor
    )
    pressure_formula = base.compute_edge_pressure(mean_pressure, a, b)
    edge_pressure = recorder.add_step(
        _("Edge pressure"), "p", pressure_formula, KILOPASCAL, key="soil_pressure_kpa", headline=True
    )
    soil_pressure = edge_pressure
    if to_float(base.pipe_snow):
        name, formula = _("Edge pressure with the snow"), base.add_snow_pressure(edge_pressure, a, b)
        soil_pressure = recorder.add_step(name, _("p_sn"), formula, KILOPASCAL, key="soil_pressure_kpa", headline=True)
    conditions = {
        "soil_pressure": soil_pressure <= inputs.soil_resistance_kpa,
        "lift_off": edge_pressure <= pressure_limit,
    }
    governing_axis = "x" if to_float(base.moment_x) * b.value >= to_float(base.moment_y) * a.value else "y"
    for axis, side in (("x", a), ("y", b)):
        key, moment, resistance_formula = (
            f"overturning_{axis}",
            outcome[f"moment_{axis}_kn_m"],
            base.compute_resisting_moment(total_weight, side),
        )
        is_printed = axis == governing_axis or moment > to_float(resistance_formula)
        step_recorder = recorder if is_printed else recorder.without_steps()
        conditions[key] = moment <= step_recorder.add_step(
            _("Holding moment"), f"M_u{axis}", resistance_formula, KN_METRE, DEFAULT_PRECISION.floor
        )
        recorder.omit_from_sheet(*([] if is_printed else [key]))
    resistance_formula = base.compute_sliding_resistance(total_weight, a, b)
    sliding_resistance = recorder.add_step(
        _("Holding force"), "F_u", resistance_formula, KILONEWTON, DEFAULT_PRECISION.floor, key="holding_force_kn"
    )
    conditions["sliding"] = (
        Var(
            "n·F" if to_float(base.lateral) else "n·F_x", to_float(base.horizontal_force), KILONEWTON, DEFAULT_PRECISION
        )
        <= sliding_resistance
    )
    post_size, frame_width = (
        Var("d_1", base.steelwork_footprint[0], METRE),
        Var("C + 2·d_1" if inputs.is_stacked else "d_1", base.steelwork_footprint[1], METRE),
    )
    conditions["fit"] = max(
        post_size <= a, frame_width <= b, key=lambda condition: condition.demand.value / condition.limit.value
    )
    recorder.without_steps().add_step(_("Concrete"), "V", a * b * base.height, M3, key="concrete_m3", headline=True)
    return conditions


def _format_dimensions(sides: FootingSides, inputs: Inputs) -> RichText:
    return join_text(*map(FormattedNumber, sides), inputs.footing_height_m.formatted, separator="×")


def _find_governing_check(base: FootingBase, sides: FootingSides) -> str | None:
    """Return the key of the first check that fails when both `sides` are 0.1 m shorter, or None."""
    a, b = (max(side - 0.1, 0.05) for side in sides)
    return next(base.iter_failed_checks(a, b), None)


def _warn_if_oversized(
    inputs: Inputs,
    base: FootingBase,
    sizing: FootingSizing,
    sides: FootingSides,
    governing_key: str,
    name: TranslatableText,
    recorder: Recorder,
) -> None:
    volume, pipe_weight = recorder.outcome["concrete_m3"].value, to_float(base.pipe_count * base.pipe_weight)
    if (
        volume <= _OVERSIZE_VOLUME_M3
        or to_float(base.compute_weight(*sides)) - pipe_weight <= _OVERSIZE_WEIGHT_RATIO * pipe_weight
    ):
        return
    changes = []
    if governing_key == "sliding" and not inputs.surface_pad and not base.side_resistance:
        backfill_defaults = (
            field.default.value for field in (Inputs.soil_density_kg_m3, Inputs.soil_angle_deg) if field.default
        )
        density, angle = backfill_defaults
        base = replace(
            base,
            side_resistance=_compute_side_resistance(
                inputs, _SUGGESTED_SIDE_SOIL_SHARE, density, angle, recorder.g
            ).value,
        )
        changes.append(_("a share of {share} of the soil's thrust", share=_SUGGESTED_SIDE_SOIL_SHARE))
    if sizing != FootingSizing():
        changes.append(_("sides for the least concrete"))
    advice = _ADVICE_BY_CHECK.get(governing_key, _MOMENT_ADVICE)
    text = _("The footing is outsized, governed by “{check}”: {remedy}.", check=name, remedy=advice)
    a, b = FootingSizing().find_min_sides(base) or sides
    if changes and a * b < 0.95 * sides[0] * sides[1]:
        reduced_volume = M3.format_value(a * b * inputs.footing_height_m.value, TENTHS.ceiling)
        text = _(
            "{text} It would take {volume} with: {changes}.",
            text=text,
            volume=reduced_volume,
            changes=join_text(*changes, separator="; "),
        )
    recorder.add_warning(text)


def _build_advice(inputs: Inputs, base: FootingBase, sizing: FootingSizing) -> RichText:
    if passing_sides := FootingSizing(ratio=sizing.ratio or 1, min_sides=(sizing.a or 0, sizing.b or 0)).find_min_sides(
        base
    ):
        return _("take a footing of {size}", size=_format_dimensions(passing_sides, inputs))
    max_height_m = inputs.soil_resistance_kpa.value * 1000 / to_float(base.density * base.gravity)
    if inputs.footing_height_m >= max_height_m:
        return _(
            "the soil cannot bear the footing itself: make it lower than {height}",
            height=METRE.format_value(max_height_m, DEFAULT_PRECISION.floor),
        )
    return _("no footing up to {side} passes: change its height or use piles", side=METRE.format_value(MAX_SIDE_M))
