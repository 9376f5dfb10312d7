"""The pair variant: insulation thickness, losses at the yearly mean temperatures, and checks."""

from dataclasses import dataclass, replace

import numpy as np

import calc.modules.heat_loss.pair_steps as steps
import calc.physics.insulation_formulas as formulas
import calc.physics.insulation_norms as norms
from calc.core.errors import InputError
from calc.core.expression import Var
from calc.core.norms import HEAT_NETWORKS_2012, INSULATION, INSULATION_2012
from calc.core.precision import RELATIVE_TOLERANCE, TENTHS, THOUSANDTHS
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator
from calc.core.units import CELSIUS, METRE, MILLIMETRE
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.pair_sizing import (
    HotSurface,
    build_pair,
    build_site,
    solve_required_thickness,
    validate_pair_geometry,
)
from calc.modules.heat_loss.units import M_K_W, W_M
from calc.physics.insulation import PairGeometry, PipePair, SiteConditions, compute_geometry, select_insulation
from calc.physics.normed_flux import REGION_FACTOR_ORIGIN

_ = make_translator("heat_loss")


@dataclass(frozen=True, eq=False)
class PairCrossSection:
    """The geometry and insulation thickness of the pair, for the sketch."""

    geometry: PairGeometry
    thickness: Var


def solve_pair(inputs: Inputs, recorder: Recorder) -> PairCrossSection:
    """Record the thickness, losses and checks of the pair in `inputs`, and return its cross-section."""
    site, pair = build_site(inputs), build_pair(inputs)
    flux = _record_normed_flux(inputs, site, recorder)
    sized_pair = select_insulation(pair, site, flux.value)
    if inputs.insulation_mm:
        thickness = recorder.publish_result("insulation_mm", Inputs.insulation_mm.label, inputs.insulation_mm)
    else:
        pair, thickness = _record_sizing(inputs, sized_pair, site, flux, recorder)
    validate_pair_geometry(pair, site)
    losses = steps.record_losses(inputs, pair, site, thickness, recorder)

    checked_loss = _record_regulated_loss(inputs.laying, losses, recorder)
    recorder.add_check("flux", _("Heat flux"), checked_loss <= flux, _make_thickness_advice(sized_pair))
    if inputs.laying == "above_ground":
        _check_surface(HotSurface(inputs), losses, recorder)
    if max_temp := inputs.insulation_max_temp_c:
        advice = _("take an insulation that stands {supply}", supply=inputs.supply_temp_c.formatted)
        recorder.add_check(
            "insulation_temp", _("Temperature of the insulation"), inputs.supply_temp_c <= max_temp, advice
        )
    else:
        reason = _("the highest temperature for the insulation is not given")
        recorder.skip_check("insulation_temp", _("Temperature of the insulation"), reason)
    if inputs.laying == "channel":
        _warn_channel_clearances(pair, site, recorder)
    if thickness.value > (max_thickness := norms.get_max_thickness(inputs.pipe_od_mm.value, inputs.laying)):
        text = _(
            "{norm} recommends at most {thickness} of insulation: take one of lower conductivity.",
            norm=norms.MAX_THICKNESS_ORIGIN.description,
            thickness=MILLIMETRE.format_value(max_thickness),
        )
        recorder.add_warning(text)
    recorder.set_summary(
        _(
            "With {thickness} of insulation the pair loses {total}: {supply} from the supply and "
            "{return_loss} from the return. The normed flux is met.",
            thickness=thickness.formatted,
            total=losses.total_loss.formatted,
            supply=losses.supply_loss.formatted,
            return_loss=recorder.outcome["return_loss_w_m"].formatted,
        )
    )
    return PairCrossSection(compute_geometry(pair, site.cover), thickness)


def _record_normed_flux(inputs: Inputs, site: SiteConditions, recorder: Recorder) -> Var:
    field = Inputs.normed_supply_flux_w_m if inputs.laying == "above_ground" else Inputs.normed_flux_w_m
    if input_flux := inputs.get_value(field):
        recorder.omit_from_sheet("flux_region", "yearly_hours_h")
        return recorder.publish_result("normed_flux_w_m", field.label, input_flux)
    norm, pipe_od = site.select_flux_norm(inputs.laying), inputs.pipe_od_mm.value
    if not norm.is_tabulated(pipe_od):
        recorder.add_warning(
            field.make_diagnostic(
                _("the table ends short of this pipe or these temperatures, and was continued in line.")
            )
        )
    table_flux = norm.interpolate_table(pipe_od).item()
    if norm.region_factor == 1:
        return recorder.add_step(
            field.label, _("q_n"), table_flux, W_M, TENTHS, key="normed_flux_w_m", origin=norm.origin
        )
    table_step = recorder.add_step(_("Flux from the table"), _("q_tab"), table_flux, W_M, TENTHS, origin=norm.origin)
    formula = norm.region_factor * table_step
    return recorder.add_step(
        field.label, _("q_n"), formula, W_M, TENTHS, key="normed_flux_w_m", origin=REGION_FACTOR_ORIGIN
    )


def _record_regulated_loss(laying: str, losses: steps.PairLosses, recorder: Recorder) -> Var:
    """Return the loss (W/m) that the normed flux limits, recording a step where it excludes the factor K."""
    loss = losses.supply_loss if laying == "above_ground" else losses.total_loss
    if laying == "buried" or losses.support_factor.value == 1:
        return loss
    clause = INSULATION_2012.cite_clause("В.2.1" if laying == "above_ground" else "В.3.2")
    return recorder.add_step(
        _("Loss without the supports"), "q_0", loss / losses.support_factor, W_M, TENTHS, origin=clause
    )


def _record_sizing(
    inputs: Inputs, sized_pair: PipePair, site: SiteConditions, flux: Var, recorder: Recorder
) -> tuple[PipePair, Var]:
    if np.isnan(sized_pair.thickness).all():
        pair, remark = (
            select_insulation(sized_pair, site, flux.value, allow_nearest=True),
            _("the best on sale that fits"),
        )
        if np.isnan(pair.thickness).all():
            text = _("Nothing on sale fits this pipe with the depth and sizes given. Change them, or give a thickness")
            raise InputError(Inputs.insulation_mm.make_diagnostic(text))
    else:
        pair, remark = sized_pair, _("the next on sale, in steps of 10 mm")
        recorder.add_step(
            _("Thickness that the flux asks for"),
            _("δ_req"),
            solve_required_thickness(sized_pair, site, flux),
            MILLIMETRE,
            TENTHS.ceiling,
            key="required_insulation_mm",
            remark=_("found so that the loss equals q_n"),
            origin=INSULATION_2012.cite_clause("В.2.1"),
        )
    thickness = np.asarray(pair.thickness).item()
    if inputs.laying == "buried":
        remark = _("in a casing of {casing}", casing=_format_casing(pair))
        if inputs.casing_wall_mm:
            recorder.add_warning(Inputs.casing_wall_mm.make_diagnostic(_("not used: the chosen casing has its own.")))
    elif inputs.laying == "above_ground" and (surface_thickness := HotSurface(inputs).min_thickness or 0) > thickness:
        thickness, remark = surface_thickness, _("the first on sale that keeps the surface cool")
    label = Inputs.insulation_mm.label
    result = recorder.add_step(label, "δ", thickness, MILLIMETRE, key="insulation_mm", headline=True, remark=remark)
    return replace(pair, thickness=thickness), result


def _format_casing(pair: PipePair) -> RichText:
    pipe, thickness, wall = (np.asarray(size).item() for size in (pair.pipe_od, pair.thickness, pair.casing_wall))
    return _("{diameter}×{wall} mm", diameter=round(pipe + 2 * (thickness + wall), 3), wall=wall)


def _make_thickness_advice(sized_pair: PipePair) -> RichText:
    if np.isnan(sized_pair.thickness).all():
        return _("no thickness on sale both fits and keeps to the flux: take an insulation of lower conductivity")
    if sized_pair.laying == "buried":
        return _("take a casing of {casing}", casing=_format_casing(sized_pair))
    return _(
        "take {thickness} of insulation", thickness=MILLIMETRE.format_value(np.asarray(sized_pair.thickness).item())
    )


def _check_surface(surface: HotSurface, losses: steps.PairLosses, recorder: Recorder) -> None:
    clause = INSULATION.cite_clause("2.2.3")
    formula = formulas.compute_surface_resistance(losses.outer_diameter, surface.transfer_coefficient)
    resistance = recorder.add_step(
        _("Resistance of the surface in still air"), _("R_st"), formula, M_K_W, origin=clause
    )
    surface_temp = recorder.add_step(
        _("Surface on a hot day"),
        _("T_s.max"),
        surface.compute_temperature(losses.layer_resistance, resistance),
        CELSIUS,
        TENTHS,
        key="hot_surface_temp_c",
        headline=True,
    )
    advice = _("fence the pipes off, or take a cladding or an insulation that stays cooler")
    if min_thickness := surface.min_thickness:
        advice = _("take {thickness} of insulation", thickness=MILLIMETRE.format_value(min_thickness))
    origin = None if surface.inputs.max_surface_temp_c else HEAT_NETWORKS_2012.cite_clause("6.5")
    recorder.add_check(
        "surface_temp", _("Surface on a hot day"), surface_temp <= surface.max_temp, advice, origin=origin
    )


def _warn_channel_clearances(pair: PipePair, site: SiteConditions, recorder: Recorder) -> None:
    """Warn if the channel is too small.

    It is not a check, because the clearances are only recommended and an existing channel may violate them.
    """
    geometry = compute_geometry(pair, site.cover)
    min_geometry = compute_geometry(replace(pair, channel_width=np.nan, channel_height=np.nan), site.cover)
    if (
        geometry.width < min_geometry.width - RELATIVE_TOLERANCE
        or geometry.height < min_geometry.height - RELATIVE_TOLERANCE
    ):
        text = _(
            "The clearances of {norm} ask for a channel {width} wide and {height} high.",
            norm=norms.CLEARANCES_ORIGIN.description,
            width=METRE.format_value(min_geometry.width.item(), THOUSANDTHS.ceiling),
            height=METRE.format_value(min_geometry.height.item(), THOUSANDTHS.ceiling),
        )
        recorder.add_warning(text)
