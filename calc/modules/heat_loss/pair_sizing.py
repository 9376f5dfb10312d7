"""Convert the inputs to the physics model of a pair, and find the thickness that its limits require."""

import math
from dataclasses import dataclass, replace

import numpy as np

import calc.physics.insulation_formulas as formulas
from calc.core.errors import InputError
from calc.core.expression import Expr, Var, wrap_array
from calc.core.precision import DEFAULT_PRECISION
from calc.core.roots import bisect_elementwise
from calc.core.text import make_translator
from calc.core.units import CELSIUS, METRE
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.units import W_M2_K
from calc.physics.insulation import (
    STANDARD_THICKNESSES,
    PipePair,
    SiteConditions,
    build_thermal_model,
    compute_geometry,
    compute_regulated_flux,
)

_ = make_translator("heat_loss")

# By cladding, W/(m²·K): СП 41-103-2000, clause 2.2.3. СП 61.13330.2012 gives none for the surface temperature.
_STILL_AIR_TRANSFER = {"metal": 6.0, "other": 11.0}
_MAX_SURFACE_TEMP_C = 55.0  # СП 124.13330.2012, clause 6.5, for any cladding
_MAX_CHANNEL_ASPECT_RATIO = 6  # width / height; formula (В.40) turns negative near 9 at a shallow depth
_MIN_THICKNESS_MM = 1e-3


def _get_input_value(inputs: Inputs, key: str, default: float = math.nan) -> float:
    """Return the value of input `key`, or `default` if it is blank or inactive."""
    var: Var | None = inputs.values.get(key)
    return var.value if var else default


def build_site(inputs: Inputs) -> SiteConditions:
    """Build the ambient conditions from `inputs` of either variant. Inactive inputs become NaN and are never used."""
    ambient = _get_input_value(inputs, "ambient_temp_c")
    return SiteConditions(
        inputs.mean_supply_temp_c.value,
        inputs.mean_return_temp_c.value,
        _get_input_value(inputs, "mean_air_temp_c", ambient),
        _get_input_value(inputs, "mean_soil_temp_c", ambient),
        _get_input_value(inputs, "soil_w_m_k"),
        _get_input_value(inputs, "cover_m", SiteConditions.cover),
        _get_input_value(inputs, "surface_w_m2_k"),
        inputs.support_factor.value if inputs.support_factor else None,
        inputs.yearly_hours_h.value,
        inputs.flux_region,
    )


def build_pair(inputs: Inputs) -> PipePair:
    """Build the pipe pair from `inputs`. Blank sizes become NaN, and a blank casing wall 0."""
    return PipePair(
        inputs.laying,
        inputs.pipe_od_mm.value,
        inputs.insulation_w_m_k.value,
        _get_input_value(inputs, "insulation_mm"),
        _get_input_value(inputs, "casing_wall_mm", 0.0),
        *(_get_input_value(inputs, key) for key in ("depth_m", "spacing_m", "channel_width_m", "channel_height_m")),
    )


def validate_pair_geometry(pair: PipePair, site: SiteConditions) -> None:
    """Raise `InputError` if the insulated `pair` does not fit or is outside the range of the norm's formulas."""
    geometry = compute_geometry(pair, site.cover)
    outer, width, height = (min_size.item() for min_size in (geometry.outer_diameter, geometry.width, geometry.height))
    size_limits = (
        (Inputs.spacing_m, geometry.spacing.item() < outer, outer),
        (Inputs.channel_width_m, pair.laying == "channel" and width < 2 * outer, 2 * outer),
        (Inputs.channel_height_m, height < outer, outer),
        (Inputs.depth_m, geometry.cover.item() <= 0, height / 2),
    )
    errors = [
        field.make_diagnostic(
            _("The insulated pipes do not fit. Must be more than {minimum}", minimum=METRE.format_value(min_size))
        )
        for field, is_too_small, min_size in size_limits
        if is_too_small
    ]
    if pair.laying == "channel" and width > _MAX_CHANNEL_ASPECT_RATIO * height:
        text = _(
            "The channel is {width} wide and {height} high. The norm's formula applies up to a ratio of {ratio}",
            ratio=_MAX_CHANNEL_ASPECT_RATIO,
            width=METRE.format_value(width, DEFAULT_PRECISION),
            height=METRE.format_value(height, DEFAULT_PRECISION),
        )
        errors.append(Inputs.channel_width_m.make_diagnostic(text))
    if errors:
        raise InputError(*errors)
    heat_transfer = build_thermal_model(pair, site)
    if heat_transfer.self_resistance.item() <= heat_transfer.mutual_resistance.item():
        raise InputError(Inputs.depth_m.make_diagnostic(TOO_SHALLOW_MESSAGE))


TOO_SHALLOW_MESSAGE = _("The norm's formulas do not serve barely insulated pipes so near each other and the surface")


def solve_required_thickness(sized_pair: PipePair, site: SiteConditions, flux: Var) -> float:
    """Find the thickness (mm) at which the loss equals `flux` (W/m). `sized_pair` meets it and is the upper bound."""
    high = np.atleast_1d(np.asarray(sized_pair.thickness, dtype=np.float64))
    root = bisect_elementwise(
        lambda thicknesses: compute_regulated_flux(replace(sized_pair, thickness=thicknesses), site) <= flux.value,
        np.array([_MIN_THICKNESS_MM]),
        high,
    )
    return float(root[0])


@dataclass(frozen=True)
class HotSurface:
    """The surface of an above-ground supply pipe at its hottest, on a windless summer day."""

    inputs: Inputs

    @property
    def transfer_coefficient(self) -> Var:
        return Var(_("α_st"), _STILL_AIR_TRANSFER[self.inputs.cladding], W_M2_K)

    @property
    def max_temp(self) -> Var:
        return self.inputs.max_surface_temp_c or Var(_("T_lim"), _MAX_SURFACE_TEMP_C, CELSIUS)

    def compute_temperature(self, layer_resistance: Expr, surface_resistance: Expr) -> Expr:
        """Compute the surface temperature (°C) from `layer_resistance` and `surface_resistance` (m·K/W)."""
        air_temp = self.inputs.summer_air_temp_c
        return air_temp + (self.inputs.supply_temp_c - air_temp) * surface_resistance / (
            layer_resistance + surface_resistance
        )

    @property
    def min_thickness(self) -> float | None:
        """The thinnest of `STANDARD_THICKNESSES` (mm) that keeps the surface within `max_temp`, or None."""
        pipe, thicknesses = self.inputs.pipe_od_mm, wrap_array(STANDARD_THICKNESSES)
        layer_resistance = formulas.compute_layer_resistance(pipe, thicknesses, self.inputs.insulation_w_m_k)
        surface_temps = self.compute_temperature(
            layer_resistance, formulas.compute_surface_resistance(pipe + 2 * thicknesses, self.transfer_coefficient)
        ).array
        valid_thicknesses = STANDARD_THICKNESSES[surface_temps <= self.max_temp.value]
        return float(valid_thicknesses[0]) if len(valid_thicknesses) else None
