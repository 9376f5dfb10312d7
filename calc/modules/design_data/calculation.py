"""Derive the shared values from the inputs, and note where the modules' methods use different values."""

from dataclasses import dataclass

import numpy as np

from calc.core.errors import InputError, format_truncated_list
from calc.core.expression import Var, ceil, floor, maximum, minimum, pow10
from calc.core.fields import OptionalNumberField
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.outcome import Outcome
from calc.core.precision import HUNDREDTHS, THOUSANDTHS
from calc.core.provenance import Origin, Provenance
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import FormattedNumber, make_translator
from calc.core.units import CELSIUS, KG_M, METRE, MILLIMETRE
from calc.core.usage import Usage
from calc.modules.design_data.climate import record_regional_loads, record_season_temperatures
from calc.modules.design_data.inputs import Inputs
from calc.modules.design_data.insulation import (
    LayingInsulation,
    compute_cased_mass,
    compute_wrapped_mass,
    size_buried_insulation,
    size_wrapped_insulation,
)
from calc.modules.design_data.scope import build_scope
from calc.modules.design_data.tables import build_lookup_table, build_printed_table
from calc.physics.compensators import COLD_PIPE_TEMP_C, RESTRAINED_STRESS_MPA, START_ALLOWABLE_STRESS_MPA
from calc.physics.insulation import SiteConditions
from calc.physics.insulation_norms import MEAN_RETURN_TEMP, MEAN_TEMPS_ORIGIN, estimate_mean_supply_temp
from calc.physics.soil import BuriedPipeInputs

_ = make_translator("design_data")

_DEFAULT_MIXED_TEMP_C = 95
_MIN_COVER_M = 0.7
_SAMPLE_PIPE_OD_MM = 219  # the sheet shows the steps for the listed pipe nearest to this diameter


@dataclass(frozen=True, eq=False)
class Details:
    """The insulation of every listed pipe in each laying, for the sketch."""

    sample_row_index: int  # the pipe whose steps the sheet shows
    air: LayingInsulation
    channel: LayingInsulation
    buried: LayingInsulation
    printed_layings: frozenset[str]


def restrict_outcome(outcome: Outcome[Details], usage: Usage) -> Outcome[Details]:
    """Return `outcome` with the same results, but printing only the pipes, layings and values in `usage`."""
    assert isinstance(outcome.inputs, Inputs)
    restricted_outcome: Outcome[Details] = Outcome(outcome.module, outcome.inputs, outcome.gravity)
    restricted_outcome.details = solve(outcome.inputs, Recorder(restricted_outcome), usage)
    return restricted_outcome


def solve(inputs: Inputs, recorder: Recorder, usage: Usage | None = None) -> Details:
    """Record the derived temperatures and the insulation tables for `inputs`. `usage` limits what is printed.

    Raise `InputError` if a derived temperature conflicts with an input.
    """
    scope = build_scope(inputs, usage)
    recorder.omit_from_sheet(*scope.omitted_keys)
    site = _record_temperatures(inputs, recorder)
    record_regional_loads(inputs, recorder)
    pipe_ods = inputs.pipe_sizes.get_numbers("pipe_od_mm")
    row_index = min(scope.row_indices, key=lambda index: abs(pipe_ods[index] - _SAMPLE_PIPE_OD_MM))
    details = Details(
        row_index,
        size_wrapped_insulation(inputs, "above_ground", site),
        size_wrapped_insulation(inputs, "channel", site),
        size_buried_insulation(inputs, site),
        scope.layings,
    )
    _record_sample_pipe(inputs, details, recorder)
    recorder.add_table(build_printed_table(inputs, details.air, details.channel, details.buried, scope))
    recorder.add_table(build_lookup_table(inputs, (details.air, details.channel, details.buried)))
    min_cover = Var("h_min", _MIN_COVER_M, METRE)
    advice = _("lay the pipes under {cover} of soil or more", cover=min_cover.formatted)
    recorder.add_check(
        "cover", Inputs.cover_m.label, inputs.cover_m >= min_cover, advice, origin=HEAT_NETWORKS_2012.cite_table("А.1")
    )
    _record_notes(inputs, details, recorder)
    recorder.set_summary(
        _(
            "The network is designed for {supply}/{return_temp} at an outdoor temperature of {outdoor}. "
            "The project's other sheets take their shared values from this one.",
            supply=inputs.supply_temp_c.value,
            return_temp=inputs.return_temp_c.formatted,
            outdoor=inputs.outdoor_temp_c.formatted,
        )
    )
    return details


def _record_temperatures(inputs: Inputs, recorder: Recorder) -> SiteConditions:
    supply_temp, return_temp = inputs.supply_temp_c, inputs.return_temp_c
    mixed_temp = _resolve_temperature(Inputs.mixed_temp_c, inputs, _DEFAULT_MIXED_TEMP_C, supply_temp, None, recorder)
    record_season_temperatures(inputs, mixed_temp, recorder)
    heating_temp = _resolve_temperature(
        Inputs.heating_temp_c, inputs, _compute_preheating(inputs), supply_temp, Origin.PROGRAM_RULE, recorder
    )
    min_install_temp = min(inputs.install_temps_c, key=lambda temperature: temperature.value)
    label = _("Lowest fitting temperature of buried pipes")
    recorder.publish_result("min_install_temp_c", label, min_install_temp, quantity=Quantity.BURIED_FITTING_TEMP)
    if any(temperature >= heating_temp for temperature in inputs.install_temps_c):
        text = _("All must be below the preheating temperature, {limit}", limit=heating_temp.formatted)
        raise InputError(Inputs.install_temps_c.make_diagnostic(text))
    default_mean_supply = estimate_mean_supply_temp(supply_temp.value)
    mean_supply = _resolve_temperature(
        Inputs.mean_supply_temp_c, inputs, default_mean_supply, supply_temp, MEAN_TEMPS_ORIGIN, recorder
    )
    mean_return = _resolve_temperature(
        Inputs.mean_return_temp_c, inputs, MEAN_RETURN_TEMP, return_temp, MEAN_TEMPS_ORIGIN, recorder
    )
    if mean_return >= mean_supply:
        text = _("Must be below the mean supply temperature, {limit}", limit=mean_supply.formatted)
        raise InputError(Inputs.mean_return_temp_c.make_diagnostic(text))
    air_temp, soil_temp = inputs.mean_air_temp_c.value, inputs.mean_soil_temp_c.value
    return SiteConditions(
        mean_supply.value,
        mean_return.value,
        air_temp,
        soil_temp,
        inputs.soil_w_m_k.value,
        inputs.cover_m.value,
        region=inputs.flux_region,
    )


def _compute_preheating(inputs: Inputs) -> float:
    """Return one preheating temperature for the whole network, whose start compensators are closed together.

    It is the lowest at which a run of the greatest length slides and passes the hot stress check. At that length the
    friction stress is 0.4·σ for every pipe. The cold stress check caps it; the runs must then be shorter.
    """
    modulus = BuriedPipeInputs.elastic_modulus_mpa.default
    assert modulus is not None
    stress_per_degree = modulus.value * inputs.expansion_per_c
    friction_range = 0.4 * START_ALLOWABLE_STRESS_MPA / stress_per_degree
    restrained_range = RESTRAINED_STRESS_MPA / stress_per_degree
    min_heating_temp = ceil(maximum(inputs.supply_temp_c - restrained_range, *inputs.install_temps_c) + friction_range)
    return minimum(min_heating_temp, floor(COLD_PIPE_TEMP_C + restrained_range)).value


def _resolve_temperature(
    field: OptionalNumberField,
    inputs: Inputs,
    default: float,
    max_value: Var,
    origin: Provenance | None,
    recorder: Recorder,
) -> Var:
    """Return the input `field`. If it is blank, record and return `default`, capped at `max_value`."""
    if input_value := inputs.get_value(field):
        return input_value
    default = round(default, 1)
    value = minimum(default, max_value) if default > max_value.value else default
    step_recorder = recorder.without_steps() if field.key in recorder.outcome.omitted_keys else recorder
    return step_recorder.add_step(
        field.label,
        field.symbol,
        value,
        CELSIUS,
        key=field.key,
        remark="" if origin else _("assumed"),
        origin=origin,
        quantity=field.quantity,
    )


def _record_sample_pipe(inputs: Inputs, details: Details, recorder: Recorder) -> None:
    row_index, buried_insulation = details.sample_row_index, details.buried
    pipe_od = inputs.pipe_sizes.get_var("pipe_od_mm", row_index)
    if "above_ground" in details.printed_layings:
        insulation, thickness_symbol, mass_symbol = details.air, _("δ_a"), _("m_a")
        name = _("Mass of the insulation above ground, {pipe}", pipe=pipe_od.equation)
    else:
        insulation, thickness_symbol, mass_symbol = details.channel, _("δ_ch"), _("m_ch")
        name = _("Mass of the insulation in a channel, {pipe}", pipe=pipe_od.equation)
    if insulation.laying in details.printed_layings and not np.isnan(insulation.thickness_mm[row_index]):
        thickness = Var(thickness_symbol, insulation.thickness_mm[row_index], MILLIMETRE)
        recorder.add_step(name, mass_symbol, compute_wrapped_mass(inputs, pipe_od, thickness), KG_M, HUNDREDTHS)
    if "buried" in details.printed_layings and not np.isnan(buried_insulation.casing_mm[row_index]):
        casing = Var(_("D_c"), buried_insulation.casing_mm[row_index], MILLIMETRE)
        mass = compute_cased_mass(
            inputs, pipe_od, casing, Var(_("s_c"), buried_insulation.casing_wall_mm[row_index], MILLIMETRE)
        )
        recorder.add_step(
            _("Mass of the foam and casing, {pipe}", pipe=pipe_od.equation), _("m_b"), mass, KG_M, HUNDREDTHS
        )
        name = _("Depth to the axis when buried, {pipe}", pipe=pipe_od.equation)
        recorder.add_step(name, "Z", inputs.cover_m + casing * pow10(-3) / 2, METRE, THOUSANDTHS)


def _record_notes(inputs: Inputs, details: Details, recorder: Recorder) -> None:
    recorder.add_note(_("Where no insulation is given, it is the thinnest on sale that keeps to the normed heat flux."))
    if details.printed_layings - {"buried"}:
        recorder.add_note(_("Pipes above ground and in channels expand from T_out."))
    if "buried" in details.printed_layings:
        recorder.add_note(_("Buried pipes expand from T_fit, at which they are backfilled."))
    recorder.add_note(_("Heat loss takes the mean temperatures; strength takes the design ones."))
    pipe_ods = inputs.pipe_sizes.get_numbers("pipe_od_mm")
    unsized_mask = np.isnan(details.air.thickness_mm) | np.isnan(details.channel.thickness_mm)
    if unsized_mask.any():
        sizes = format_truncated_list(map(FormattedNumber, pipe_ods[unsized_mask]))
        text = _("No thickness on sale keeps to the normed flux for {sizes} mm. Type one in the table.", sizes=sizes)
        recorder.add_warning(Inputs.insulation_w_m_k.make_diagnostic(text))
