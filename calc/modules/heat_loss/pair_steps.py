"""Sheet steps from the sizes of a pair to its heat losses."""

from dataclasses import dataclass

import numpy as np

import calc.physics.insulation_formulas as formulas
import calc.physics.insulation_norms as norms
from calc.core.expression import Expr, Var, pow10
from calc.core.norms import INSULATION_2012
from calc.core.precision import TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import CELSIUS, METRE, MILLIMETRE
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.season import record_pair_season
from calc.modules.heat_loss.units import M_K_W, W_M, W_M2_K
from calc.physics.insulation import CHANNEL_TRANSFER, PipePair, SiteConditions, compute_geometry, is_exposed_to_air

_ = make_translator("heat_loss")


@dataclass(frozen=True)
class PairLosses:
    """The heat losses (W/m), with the diameter and resistance that the surface check needs."""

    outer_diameter: Var
    layer_resistance: Var
    supply_loss: Var
    total_loss: Var
    support_factor: Var


@dataclass(frozen=True)
class _CommonTerms:
    """The values that the steps of every laying use."""

    inputs: Inputs
    outer_diameter: Var
    layer_resistance: Var
    ambient_temp: Var
    support_factor: Var


def record_losses(
    inputs: Inputs, pair: PipePair, site: SiteConditions, thickness: Var, recorder: Recorder
) -> PairLosses:
    """Record the resistances and heat losses of `pair` with insulation of `thickness` (mm)."""
    pipe, wall = inputs.pipe_od_mm, np.asarray(pair.casing_wall).item()
    diameter_formula = pipe + 2 * (thickness + Inputs.casing_wall_mm.make_var(wall)) if wall else pipe + 2 * thickness
    outer_diameter = recorder.add_step(
        _("Outer diameter with the insulation"), "D", diameter_formula, MILLIMETRE, key="outer_diameter_mm"
    )
    resistance = formulas.compute_layer_resistance(pipe, thickness, inputs.insulation_w_m_k)
    layer_resistance = recorder.add_step(
        _("Resistance of the insulation"), _("R_ins"), resistance, M_K_W, origin=INSULATION_2012.cite_formula("В.6")
    )
    support_factor = inputs.support_factor or recorder.add_step(
        Inputs.support_factor.label,
        "K",
        norms.get_default_support_factor(pipe.value, inputs.laying).item(),
        remark=_("by the pipe and its laying"),
        origin=norms.SUPPORT_FACTOR_ORIGIN,
    )
    terms = _CommonTerms(
        inputs, outer_diameter, layer_resistance, _select_ambient_temp(inputs, pair, site, recorder), support_factor
    )
    record_laying = {"above_ground": _record_above_ground, "channel": _record_channel, "buried": _record_buried}[
        inputs.laying
    ]
    (supply_formula, return_formula), origin = (
        record_laying(terms, recorder),
        INSULATION_2012.cite_formula(_LOSS_FORMULAS[inputs.laying]),
    )
    supply_loss = recorder.add_step(
        _("Loss of the supply"), "q_1", supply_formula, W_M, TENTHS, key="supply_loss_w_m", headline=True, origin=origin
    )
    return_loss = recorder.add_step(
        _("Loss of the return"), "q_2", return_formula, W_M, TENTHS, key="return_loss_w_m", headline=True
    )
    total_loss = recorder.add_step(
        _("Loss of the pair"), "q", supply_loss + return_loss, W_M, TENTHS, key="pair_loss_w_m", headline=True
    )
    surface_temp = inputs.mean_supply_temp_c - supply_loss * layer_resistance / support_factor
    recorder.add_step(
        _("Surface of the supply pipe"), _("T_s"), surface_temp, CELSIUS, TENTHS, key="surface_temp_c", headline=True
    )
    record_pair_season(inputs, total_loss, terms.ambient_temp, recorder)
    return PairLosses(outer_diameter, layer_resistance, supply_loss, total_loss, support_factor)


_LOSS_FORMULAS = {"above_ground": "В.17", "channel": "В.17", "buried": "В.44"}


def _select_ambient_temp(inputs: Inputs, pair: PipePair, site: SiteConditions, recorder: Recorder) -> Var:
    if inputs.ambient_temp_c:
        return inputs.ambient_temp_c
    if not is_exposed_to_air(inputs.laying, compute_geometry(pair, site.cover).cover):
        return inputs.mean_soil_temp_c
    if inputs.laying != "above_ground":
        recorder.add_note(
            _("Under a cover of 0.7 m or less, the norm takes the air's temperature for the soil's (6.1.5).")
        )
    return inputs.mean_air_temp_c


def _record_depth(inputs: Inputs, height: Expr, recorder: Recorder) -> Var:
    return inputs.depth_m or recorder.add_step(Inputs.depth_m.label, "H", inputs.cover_m + height / 2, METRE)


def _get_default_gap(inputs: Inputs) -> Var:
    return Var("a", norms.get_default_gap(inputs.pipe_od_mm.value, inputs.laying).item(), METRE)


def _record_above_ground(terms: _CommonTerms, recorder: Recorder) -> tuple[Expr, Expr]:
    inputs = terms.inputs
    resistance = formulas.compute_surface_resistance(terms.outer_diameter, inputs.surface_w_m2_k)
    self_resistance = terms.layer_resistance + recorder.add_step(
        _("Resistance of the surface"), _("R_s"), resistance, M_K_W
    )
    return (
        formulas.compute_single_pipe_loss(
            inputs.mean_supply_temp_c, terms.ambient_temp, self_resistance, terms.support_factor
        ),
        formulas.compute_single_pipe_loss(
            inputs.mean_return_temp_c, terms.ambient_temp, self_resistance, terms.support_factor
        ),
    )


def _record_buried(terms: _CommonTerms, recorder: Recorder) -> tuple[Expr, Expr]:
    inputs, outer_diameter = terms.inputs, terms.outer_diameter
    depth = _record_depth(inputs, outer_diameter * pow10(-3), recorder)
    spacing = inputs.spacing_m or recorder.add_step(
        Inputs.spacing_m.label,
        "s",
        outer_diameter * pow10(-3) + _get_default_gap(inputs),
        METRE,
        origin=Origin.SECOND_HAND,
    )
    resistance = formulas.compute_soil_resistance(outer_diameter, depth, inputs.soil_w_m_k)
    soil_resistance = recorder.add_step(
        _("Resistance of the soil"), _("R_g"), resistance, M_K_W, origin=INSULATION_2012.cite_formula("В.47")
    )
    resistance = formulas.compute_mutual_resistance(depth, spacing, inputs.soil_w_m_k)
    mutual_resistance = recorder.add_step(
        _("Mutual resistance"), "R_0", resistance, M_K_W, origin=INSULATION_2012.cite_formula("В.48")
    )
    self_resistance = recorder.add_step(
        _("Resistance of one pipe"), "R", terms.layer_resistance + soil_resistance, M_K_W
    )
    supply_temp, return_temp = inputs.mean_supply_temp_c, inputs.mean_return_temp_c
    return (
        formulas.compute_paired_pipe_loss(
            supply_temp, return_temp, terms.ambient_temp, self_resistance, mutual_resistance, terms.support_factor
        ),
        formulas.compute_paired_pipe_loss(
            return_temp, supply_temp, terms.ambient_temp, self_resistance, mutual_resistance, terms.support_factor
        ),
    )


def _record_channel_sizes(inputs: Inputs, outer_diameter: Var, recorder: Recorder) -> tuple[Var, Var]:
    clearances = (size.item() for size in norms.get_channel_clearances(inputs.pipe_od_mm.value))
    wall, roof, floor = (
        Var(symbol, size, METRE) for symbol, size in zip(("a_1", "a_2", "a_3"), clearances, strict=True)
    )
    origin = norms.CLEARANCES_ORIGIN
    width = inputs.channel_width_m or recorder.add_step(
        Inputs.channel_width_m.label,
        "b",
        2 * (outer_diameter * pow10(-3) + wall) + _get_default_gap(inputs),
        METRE,
        origin=origin,
    )
    height = inputs.channel_height_m or recorder.add_step(
        Inputs.channel_height_m.label, "h", outer_diameter * pow10(-3) + roof + floor, METRE, origin=origin
    )
    return width, height


def _record_channel(terms: _CommonTerms, recorder: Recorder) -> tuple[Expr, Expr]:
    inputs = terms.inputs
    width, height = _record_channel_sizes(inputs, terms.outer_diameter, recorder)
    depth = _record_depth(inputs, height, recorder)
    transfer = Var(_("α_ch"), CHANNEL_TRANSFER, W_M2_K)
    resistance = terms.layer_resistance + formulas.compute_surface_resistance(terms.outer_diameter, transfer)
    pipe_resistance = recorder.add_step(_("Resistance of one pipe"), "R", resistance, M_K_W)
    resistance = formulas.compute_channel_wall_resistance(width, height, transfer)
    wall_resistance = recorder.add_step(
        _("Resistance of the channel's surface"),
        _("R_ch"),
        resistance,
        M_K_W,
        origin=INSULATION_2012.cite_formula("В.39"),
    )
    resistance = formulas.compute_channel_soil_resistance(width, height, depth, inputs.soil_w_m_k)
    soil_resistance = recorder.add_step(
        _("Resistance of the soil"), _("R_g"), resistance, M_K_W, origin=INSULATION_2012.cite_formula("В.40")
    )
    supply_temp, return_temp = inputs.mean_supply_temp_c, inputs.mean_return_temp_c
    air_temp = recorder.add_step(
        _("Air in the channel"),
        _("T_ch"),
        formulas.compute_channel_air_temp(
            supply_temp, return_temp, terms.ambient_temp, pipe_resistance, wall_resistance + soil_resistance
        ),
        CELSIUS,
        TENTHS,
        key="channel_air_temp_c",
        origin=INSULATION_2012.cite_formula("В.36"),
    )
    return formulas.compute_single_pipe_loss(
        supply_temp, air_temp, pipe_resistance, terms.support_factor
    ), formulas.compute_single_pipe_loss(return_temp, air_temp, pipe_resistance, terms.support_factor)
