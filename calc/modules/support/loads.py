"""The forces that the pipes put on a support."""

from dataclasses import dataclass

import calc.physics.weather as weather
from calc.core.expression import Expr, Var, pow10, sqrt
from calc.core.norms import HEAT_NETWORKS
from calc.core.precision import DEFAULT_PRECISION, round_float_noise
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import KILONEWTON, METRE
from calc.modules.support.inputs import Inputs
from calc.physics.design_pressure import record_design_pressure
from calc.physics.pipe import record_filled_weight, record_wall_area
from calc.physics.span import SPAN_CLAUSE, SpanParameters, get_sag_reference_size, record_max_span
from calc.physics.steel import compute_allowable_stress, compute_elastic_modulus

_ = make_translator("support")


_HORIZONTAL_LABEL = _("Horizontal force")
_DEFAULT_LATERAL_FRICTION = 0.3
_MIN_SHOE_HEIGHT_MM = 100


@dataclass(frozen=True)
class SupportLoads:
    """Hold the forces of one pipe (kN) and the summed heights of all pipe axes (m) above the footing's top
    (`height_sum`) and base (`lever_sum`).
    """

    weight: Var
    axial: Var
    lateral: Var
    horizontal: Var
    height_sum: Var
    lever_sum: Var
    axis_offset: Var  # of a pipe's axis above its beam, mm
    snow: Var | None  # the part of `weight` that is snow


def record_loads(inputs: Inputs, recorder: Recorder) -> SupportLoads:
    """Record the lever arms and the forces of one pipe: the inputs for an anchor, friction for a sliding support."""
    offset_field = Inputs.axis_offset_mm
    axis_offset = recorder.publish_result(
        offset_field.key, offset_field.label, offset_field.make_var(_get_axis_offset_mm(inputs))
    )
    formula = sum_beam_heights(inputs) + inputs.pipe_count * Var(offset_field.symbol, axis_offset.value / 1000, METRE)
    height_sum = recorder.add_step(_("Levers to the axes"), "Σh", formula, METRE, origin=Origin.PROGRAM_RULE)
    lever_sum = recorder.add_step(
        _("Levers from the base"), "Σz", height_sum + inputs.pipe_count * inputs.footing_height_m, METRE
    )
    length = inputs.exposed_length_m if inputs.kind == "anchor" else inputs.span_m
    weather_loads = _record_weather_loads(inputs, length, axis_offset, recorder)
    snow, wind = (
        recorder.add_step(name, symbol, load * length * pow10(-3), KILONEWTON, key=key)
        if load and length and load.value
        else None
        for load, name, symbol, key in (
            (weather_loads.snow, _("Snow from one pipe"), _("P_sn"), "snow_kn"),
            (weather_loads.wind, _("Wind from one pipe"), _("F_w"), "wind_kn"),
        )
    )
    forces = (
        _record_anchor_forces(inputs, snow, wind, recorder)
        if inputs.kind == "anchor"
        else _record_sliding_forces(inputs, weather_loads, snow, wind, recorder)
    )
    for field, force in zip((Inputs.weight_kn, Inputs.axial_kn, Inputs.lateral_kn), forces, strict=False):
        recorder.publish_result(field.key, field.label, force)
    recorder.publish_result("horizontal_kn", _HORIZONTAL_LABEL, forces[-1])
    return SupportLoads(*forces, height_sum, lever_sum, axis_offset, snow)


def _record_weather_loads(
    inputs: Inputs, length: Var | None, axis_offset: Var, recorder: Recorder
) -> weather.WeatherLoads:
    """Record the snow and wind per metre of the top pipe, and skip the checks that lack them or `length` (m)."""
    loads = weather.WeatherLoads()
    if inputs.ground_snow_kpa or inputs.wind_pressure_kpa:
        diameter = inputs.pipe_od_mm + 2 * inputs.insulation_thickness_mm
        pad_height_m = inputs.footing_height_m.value if inputs.surface_pad else 0
        axis_height_m = pad_height_m + compute_post_height(inputs).value + axis_offset.value / 1000
        loads = weather.WeatherLoads(
            weather.record_snow_load(inputs, diameter, recorder),
            weather.record_wind_load(inputs, diameter, axis_height_m, recorder),
        )
    weather.skip_missing_loads(loads, recorder)
    recorder.omit_from_sheet(*([] if loads.wind else ["terrain"]))
    if length is None and any(load and load.value for load in (loads.snow, loads.wind)):
        reason = _("the length of pipe on this anchor is not given")
        recorder.skip_check("weather", weather.WEATHER_GROUP.title, reason)
    return loads


def _record_resultant(axial: Var, lateral: Var, recorder: Recorder) -> Var:
    return (
        recorder.add_step(_HORIZONTAL_LABEL, "F", sqrt(axial**2 + lateral**2), KILONEWTON) if lateral.value else axial
    )


def _record_anchor_forces(
    inputs: Inputs, snow: Var | None, wind: Var | None, recorder: Recorder
) -> tuple[Var, Var, Var, Var]:
    weight, lateral = inputs.weight_kn, inputs.lateral_kn
    if snow:
        weight = recorder.add_step(_("Weight with the snow"), "P_Σ", weight + snow, KILONEWTON)
    if wind:
        lateral = recorder.add_step(_("Lateral force with the wind"), "F_yΣ", lateral + wind, KILONEWTON)
    return weight, inputs.axial_kn, lateral, _record_resultant(inputs.axial_kn, lateral, recorder)


def _record_sliding_forces(
    inputs: Inputs, weather_loads: weather.WeatherLoads, snow: Var | None, wind: Var | None, recorder: Recorder
) -> tuple[Var, Var, Var, Var]:
    unit_weight = record_filled_weight(inputs, record_wall_area(inputs, recorder.without_steps()), recorder)
    _check_span(inputs, unit_weight, weather_loads, recorder)
    formula = unit_weight * inputs.span_m * pow10(-3)
    name = _("Weight with the snow") if snow else Inputs.weight_kn.label
    weight = recorder.add_step(name, "P", formula + snow if snow else formula, KILONEWTON)
    axial_friction = inputs.friction_coefficient
    if inputs.position == "straight":
        axial = recorder.add_step(_("Axial force"), "F_x", axial_friction * weight, KILONEWTON)
        lateral = wind or Var("F_y", 0, KILONEWTON)
        return weight, axial, lateral, _record_resultant(axial, lateral, recorder)
    lateral_friction = inputs.lateral_friction or Inputs.lateral_friction.make_var(
        max(axial_friction.value, _DEFAULT_LATERAL_FRICTION)
    )
    recorder.publish_result("lateral_friction", Inputs.lateral_friction.label, lateral_friction)
    if lateral_friction.value == axial_friction.value and not wind:
        horizontal = recorder.add_step(_("Friction"), "F", axial_friction * weight, KILONEWTON)
        component = recorder.add_step(
            _("Components of the friction"), "F_x = F_y", horizontal / sqrt(2), KILONEWTON
        ).value
        return (
            weight,
            Var("F_x", component, KILONEWTON, DEFAULT_PRECISION),
            Var("F_y", component, KILONEWTON, DEFAULT_PRECISION),
            horizontal,
        )
    origin = None if inputs.lateral_friction else HEAT_NETWORKS.cite_appendix("8*")
    axial = recorder.add_step(_("Axial force"), "F_x", axial_friction * weight / sqrt(2), KILONEWTON)
    formula = lateral_friction * weight / sqrt(2)
    lateral = recorder.add_step(
        _("Lateral force"), "F_y", formula + wind if wind else formula, KILONEWTON, origin=origin
    )
    return weight, axial, lateral, _record_resultant(axial, lateral, recorder)


def _check_span(inputs: Inputs, weight: Var, weather_loads: weather.WeatherLoads, recorder: Recorder) -> None:
    diameter, wall, steel, supply_temp_c = (
        inputs.pipe_od_mm,
        inputs.pipe_wall_mm,
        inputs.pipe_steel,
        inputs.supply_temp_c.value,
    )
    pressure = record_design_pressure(inputs.work_pressure_mpa, recorder.without_steps())
    steel_properties = compute_allowable_stress(steel, supply_temp_c), compute_elastic_modulus(steel, supply_temp_c)
    pipe = SpanParameters(
        diameter,
        wall,
        get_sag_reference_size(diameter, wall),
        weight,
        pressure,
        *steel_properties,
        inputs.slope.value,
        weather=weather_loads,
    )
    max_span = record_max_span(pipe, recorder)
    advice = _("set the supports at most {span} apart", span=max_span.formatted)
    if max_span < 0.1:
        advice = _("take a thicker pipe: this wall cannot hold the pressure")
    recorder.add_check("span", Inputs.span_m.label, inputs.span_m <= max_span, advice, origin=SPAN_CLAUSE)


def _get_axis_offset_mm(inputs: Inputs) -> float:
    if inputs.axis_offset_mm is not None:
        return inputs.axis_offset_mm.value
    return inputs.pipe_od_mm.value / 2 + max(inputs.insulation_thickness_mm.value, _MIN_SHOE_HEIGHT_MM)


def sum_beam_heights(inputs: Inputs) -> Expr:
    """Sum, over all pipes, the height from the footing's top to the top of the pipe's beam."""
    first_height = inputs.height_m
    if not inputs.is_stacked:
        return inputs.pipe_count * first_height
    second_height = inputs.second_height_m
    # At an even pitch the third beam is at 2·H_2 − H and the fourth at 3·H_2 − 2·H.
    return {2: first_height + second_height, 3: 3 * second_height, 4: 6 * second_height - 2 * first_height}[
        inputs.integer_pipe_count
    ]


def compute_post_height(inputs: Inputs) -> Var:
    """Compute the height (m) from the footing's top to the top of the highest beam."""
    if not inputs.is_stacked:
        return inputs.height_m
    first_height, second_height = inputs.height_m.value, inputs.second_height_m.value
    return Var(
        f"H_{inputs.integer_pipe_count}",
        round_float_noise(first_height + (inputs.integer_pipe_count - 1) * (second_height - first_height)),
        METRE,
    )
