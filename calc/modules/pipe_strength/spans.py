"""The maximum inner and end spans, by strength and by sag."""

from dataclasses import dataclass

import calc.physics.span as beam
import calc.physics.weather as weather
from calc.core.expression import Var, minimum
from calc.core.fields import OptionalNumberField
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import DEFAULT_PRECISION, TENTHS
from calc.core.provenance import Origin
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CM3, DIMENSIONLESS, MEGAPASCAL, METRE, MILLIMETRE, N_M
from calc.modules.pipe_strength.inputs import Inputs
from calc.physics.pipe import record_filled_weight, record_wall_area
from calc.physics.steel import record_elastic_modulus

_ = make_translator("pipe_strength")

_MIN_SPAN_M = 0.1
_END_SPAN_RATIO = 0.8  # of the level span: an end span sags by q·L⁴/(157·E·I), an inner one by q·L⁴/(384·E·I)


@dataclass(frozen=True)
class _SpanDefinition:
    """Hold the field, key, moment divisor, names and symbols of the inner or the end span."""

    field: OptionalNumberField
    key: str
    divisor: int
    names: tuple[TranslatableText, TranslatableText, TranslatableText]  # by strength, by sag, and the lesser
    symbols: tuple[str | TranslatableText, str | TranslatableText, str | TranslatableText]


_INNER_SPAN = _SpanDefinition(
    Inputs.span_m, "span", beam.INNER_SPAN_DIVISOR,
    (_("Inner span by strength"), _("Inner span by sag"), beam.MAX_SPAN_LABEL), ("L_σ", "L_f", "L_max"),
)  # fmt: skip
_END_SPAN = _SpanDefinition(
    Inputs.end_span_m, "end_span", beam.END_SPAN_DIVISOR,
    (_("End span by strength"), _("End span by sag"), _("Greatest end span")), (_("L_σe"), _("L_fe"), _("L_e.max")),
)  # fmt: skip


def record_spans(inputs: Inputs, pressure: Var, allowable: Var, allowance: Var, recorder: Recorder) -> None:
    """Record and check the maximum inner and end spans for `pressure` and `allowable` stress (MPa).

    Stresses use the wall less `allowance` (mm); the weight and the sag use the nominal wall.
    """
    diameter, wall = inputs.pipe_od_mm, inputs.pipe_wall_mm
    weight = record_filled_weight(inputs, record_wall_area(inputs, recorder), recorder)
    load = _record_span_load(inputs, weight, recorder)
    net_wall = recorder.add_step(_("Wall less the allowance"), "s_0", wall - allowance, MILLIMETRE)
    stress = recorder.add_step(
        _("Axial stress from pressure"),
        "σ_p",
        beam.compute_axial_pressure_stress(pressure, diameter, net_wall),
        MEGAPASCAL,
    )
    modulus = recorder.add_step(_("Section modulus"), "W", beam.compute_section_modulus(diameter, net_wall), CM3)
    inertia = recorder.add_step(_("Moment of inertia"), "I", beam.compute_moment_of_inertia(diameter, wall), beam.CM4)
    elasticity = inputs.elastic_modulus_mpa or record_elastic_modulus(inputs.steel, inputs.supply_temp_c, recorder)
    recorder.publish_result("elastic_modulus_mpa", Inputs.elastic_modulus_mpa.label, elasticity)
    formula = beam.compute_level_span(elasticity, inertia, inputs.nominal_size, weight)
    name = _("Level span that sags by 0.02 DN")
    level_span = recorder.add_step(name, "L_0", formula, METRE, key="level_span_m", origin=beam.SPAN_CLAUSE)
    for definition in (_INNER_SPAN, _END_SPAN):
        strength_formula = beam.compute_strength_span(allowable, stress, modulus, load, definition.divisor)
        key = f"strength_{definition.key}_m"
        strength_span = recorder.add_step(definition.names[0], definition.symbols[0], strength_formula, METRE, key=key)
        _record_max_span(
            inputs, definition, strength_span, _record_sag_span(inputs, definition, level_span, recorder), recorder
        )
    if inputs.slope < beam.MIN_SLOPE.value:
        text = _(
            "under {minimum}, the least by {clause}.",
            minimum=beam.MIN_SLOPE.value,
            clause=HEAT_NETWORKS_2012.cite_clause("9.6").description,
        )
        recorder.add_warning(Inputs.slope.make_diagnostic(text))


def _record_weather_loads(inputs: Inputs, recorder: Recorder) -> weather.WeatherLoads:
    """Record the snow and wind on a pipe in the open. A load given per metre replaces the site's."""
    if inputs.laying != "above_ground":
        return weather.WeatherLoads()
    snow, wind = inputs.snow_n_m, inputs.wind_n_m
    if not (snow and wind):
        diameter = inputs.pipe_od_mm + 2 * inputs.insulation_thickness_mm
        snow = snow or weather.record_snow_load(inputs, diameter, recorder)
        wind = wind or weather.record_wind_load(
            inputs, diameter, inputs.height_m.value + diameter.value / 1000, recorder
        )
    if snow:
        characteristic_snow = Var(snow.symbol, snow.value / weather.LOAD_FACTOR, N_M, DEFAULT_PRECISION)
        name = _("Snow on the pipe, without the load factor")
        recorder.publish_result("characteristic_snow_n_m", name, characteristic_snow, quantity=Quantity.PIPE_SNOW)
    loads = weather.WeatherLoads(snow, wind)
    weather.skip_missing_loads(loads, recorder)
    return loads


def _record_span_load(inputs: Inputs, weight: Var, recorder: Recorder) -> Var:
    load = _record_weather_loads(inputs, recorder).combine(weight)
    if load is weight:
        return recorder.publish_result("load_n_m", _("Load on the span"), weight)
    return recorder.add_step(_("Load on the span"), "q", load, N_M, key="load_n_m")


def _record_sag_span(inputs: Inputs, definition: _SpanDefinition, level_span: Var, recorder: Recorder) -> Var:
    unsloped_span = level_span if definition is _INNER_SPAN else _END_SPAN_RATIO * level_span
    factor_value = beam.compute_slope_factor(
        inputs.slope.value, unsloped_span.value, inputs.nominal_size.value, is_end_span=definition is _END_SPAN
    )
    factor = Var("k_i", factor_value, DIMENSIONLESS, DEFAULT_PRECISION)
    return recorder.add_step(
        definition.names[1],
        definition.symbols[1],
        unsloped_span * factor,
        METRE,
        key=f"sag_{definition.key}_m",
        remark=_("on a slope of {slope}, 0.02 DN of water stays", slope=inputs.slope.formatted)
        if inputs.slope > 0
        else "",
        origin=Origin.SECOND_HAND,
    )


def _record_max_span(
    inputs: Inputs, definition: _SpanDefinition, strength_span: Var, sag_span: Var, recorder: Recorder
) -> None:
    max_span = recorder.add_step(
        definition.names[2],
        definition.symbols[2],
        minimum(strength_span, sag_span),
        METRE,
        TENTHS.floor,
        key=f"max_{definition.key}_m",
        headline=True,
        quantity=Quantity.MAX_SPAN if definition is _INNER_SPAN else None,
    )
    span = inputs.get_value(definition.field)
    if max_span < _MIN_SPAN_M:
        span, advice = span or definition.field.make_var(_MIN_SPAN_M), _("take a thicker wall, or lessen the load")
    elif definition is _INNER_SPAN:
        advice = _("set the supports at most {span} apart", span=max_span.formatted)
    else:
        advice = _("make the end spans at most {span}", span=max_span.formatted)
    if span:
        recorder.add_check(definition.key, definition.field.label, span <= max_span, advice, origin=beam.SPAN_CLAUSE)
