"""The heat loss over the heating season. It is linear in the temperatures, so their means give its mean."""

from calc.core.expression import Expr, Var, pow10, sum_terms
from calc.core.precision import TENTHS
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import KILOWATT
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.network_solution import KW_PER_GCAL_H, Solution
from calc.modules.heat_loss.units import GCAL, KW_K, W_M

_ = make_translator("heat_loss")

_HOURS_PER_DAY = 24


def record_pair_season(inputs: Inputs, yearly_loss: Var, ambient_temp: Var, recorder: Recorder) -> None:
    """Record the pair's loss over the season, rescaling `yearly_loss` (W/m), which is at `ambient_temp` (°C)."""
    if not (days := inputs.heating_days):
        return
    is_in_air = ambient_temp is inputs.values.get(Inputs.mean_air_temp_c.key)
    season_excess = _compute_season_excess(inputs, inputs.heating_mean_temp_c if is_in_air else ambient_temp)
    yearly_excess = inputs.mean_supply_temp_c + inputs.mean_return_temp_c - 2 * ambient_temp
    formula = yearly_loss * season_excess / yearly_excess
    loss = recorder.add_step(_("Mean loss over the season"), _("q_hs"), formula, W_M, TENTHS, key="season_loss_w_m")
    _record_season_total(loss * inputs.length_m * pow10(-3), days, recorder)


def record_network_season(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the loss of the open sections of `solution` over the season."""
    if not (days := inputs.heating_days):
        return
    recorder.add_heading(_("At the heating season's mean temperatures"))
    types = solution.pipe_types
    conductance_w_m_k = types.support_factor / (types.self_resistance + types.mutual_resistance)
    conductance = solution.map_to_sections(conductance_w_m_k) * solution.open_length / 1000
    air_mask = types.loses_to_air[types.index_by_section]
    losses = []
    for mask, name, symbol, ambient_temp in (
        (air_mask, _("Conductance to the air"), _("U_air"), inputs.heating_mean_temp_c),
        (~air_mask, _("Conductance to the soil"), _("U_g"), inputs.mean_soil_temp_c),
    ):
        if mask.any():
            remark = _("the sum of K·L/(R + R_0) over the sections")
            total = recorder.add_step(name, symbol, float(conductance[mask].sum()), KW_K, remark=remark)
            losses.append(total * _compute_season_excess(inputs, ambient_temp))
    loss = recorder.add_step(
        _("Mean loss over the season"), _("Q_hs.m"), sum_terms(losses), KILOWATT, key="season_loss_kw"
    )
    _record_season_total(loss, days, recorder)


def _compute_season_excess(inputs: Inputs, ambient_temp: Var | None) -> Expr:
    """Compute the summed excess of both pipes over `ambient_temp`, in °C."""
    supply_temp, return_temp = inputs.season_supply_temp_c, inputs.season_return_temp_c
    assert supply_temp and return_temp and ambient_temp, "validate_season requires these temperatures"
    return supply_temp + return_temp - 2 * ambient_temp


def _record_season_total(loss_kw: Expr, days: Var, recorder: Recorder) -> None:
    formula = loss_kw * _HOURS_PER_DAY * days / KW_PER_GCAL_H
    recorder.add_step(_("Loss over the season"), _("Q_hs"), formula, GCAL, key="season_loss_gcal", headline=True)
