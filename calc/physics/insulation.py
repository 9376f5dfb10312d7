"""Heat loss and required insulation thickness of a pair of pipes above ground, in a channel or buried.

All functions accept arrays, to process all pipes of a network or all thicknesses of a pipe in one call.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

import calc.physics.insulation_formulas as formulas
import calc.physics.insulation_norms as norms
from calc.core.expression import FloatArray, Var, wrap_array
from calc.core.precision import RELATIVE_TOLERANCE
from calc.physics.normed_flux import DEFAULT_REGION, DEFAULT_YEARLY_HOURS, FluxNorm

# The step of 10 mm is that of СП 61.13330.2012, clause 6.12. Bare references below are to the same norm.
STANDARD_THICKNESSES = np.arange(20.0, 401.0, 10.0)
FOAM_CONDUCTIVITY = 0.033  # polyurethane in a polyethylene casing: ГОСТ 30732-2020, table 6
SOIL_CONDUCTIVITY = 1.86  # loam of 1500 kg/m³ with 20 % of water: table В.6
OUTDOOR_TRANSFER = 26.0  # W/(m²·K) where the wind is not known: table В.2
CHANNEL_TRANSFER = 11.0  # clause В.3.2
SHALLOW_COVER = 0.7  # m; with this cover or less, pipes lose heat to the air: clause 6.1.5


@dataclass(frozen=True)
class SiteConditions:
    """The conditions shared by all pipes of a network. Temperatures are annual means in °C."""

    supply_temp: float
    return_temp: float
    air_temp: float
    soil_temp: float
    soil_conductivity: float = SOIL_CONDUCTIVITY
    cover: float = 1.0  # m, over the casing or the channel; used if a pair has no depth
    outdoor_transfer: float = OUTDOOR_TRANSFER
    support_factor: float | None = None  # None selects the norm's value by pipe and laying
    yearly_hours: float = DEFAULT_YEARLY_HOURS
    region: str = DEFAULT_REGION

    def select_flux_norm(self, laying: str) -> FluxNorm:
        """Return the flux norm for `laying` at this site."""
        return FluxNorm(laying, self.supply_temp, self.return_temp, self.yearly_hours, self.region)


@dataclass(frozen=True, eq=False)
class PipePair:
    """Two identical insulated pipes.

    `pipe_od`, `thickness` and `casing_wall` are in mm. The sizes from `depth` on are in m, and NaN selects the default.
    """

    laying: str
    pipe_od: ArrayLike
    conductivity: ArrayLike
    thickness: ArrayLike = math.nan
    casing_wall: ArrayLike = 0.0
    depth: ArrayLike = math.nan  # to the axis of the pipes, or of their channel
    spacing: ArrayLike = math.nan
    channel_width: ArrayLike = math.nan
    channel_height: ArrayLike = math.nan


@dataclass(frozen=True, eq=False)
class PairGeometry:
    """The cross-section of a pair with defaults applied, in m. Without a channel, `height` equals `outer_diameter`."""

    outer_diameter: FloatArray
    spacing: FloatArray
    width: FloatArray
    height: FloatArray
    depth: FloatArray

    @property
    def cover(self) -> FloatArray:
        return self.depth - self.height / 2

    @property
    def is_feasible(self) -> NDArray[np.bool_]:
        """Whether the pipes clear each other, the channel walls and the ground surface."""
        fits_channel = (self.width >= 2 * self.outer_diameter) & (self.height >= self.outer_diameter)
        return fits_channel & (self.spacing >= self.outer_diameter) & (self.cover > 0)


@dataclass(frozen=True, eq=False)
class ThermalModel:
    """The thermal resistances of a pair, in one form for all layings.

    A pipe is `self_resistance`·q + `mutual_resistance`·q_other warmer than `ambient_temp`, where q excludes the factor
    K.
    """

    self_resistance: FloatArray
    mutual_resistance: FloatArray
    ambient_temp: FloatArray
    support_factor: FloatArray

    def compute_loss(self, water_temp: ArrayLike, other_temp: ArrayLike) -> FloatArray:
        """Compute the loss (W/m) of the pipe at `water_temp` whose neighbour is at `other_temp` (°C)."""
        terms = (
            water_temp,
            other_temp,
            self.ambient_temp,
            self.self_resistance,
            self.mutual_resistance,
            self.support_factor,
        )
        return formulas.compute_paired_pipe_loss(*map(_to_array_var, terms)).array


def _to_float_array(values: ArrayLike) -> FloatArray:
    return np.asarray(values, dtype=np.float64)


def _to_array_var(values: ArrayLike) -> Var:
    return wrap_array(np.atleast_1d(_to_float_array(values)))


def _fill_nan(values: ArrayLike, defaults: ArrayLike) -> FloatArray:
    return np.where(np.isnan(_to_float_array(values)), _to_float_array(defaults), _to_float_array(values))


def compute_geometry(pair: PipePair, cover: float) -> PairGeometry:
    """Compute the cross-section of `pair`, under `cover` (m) if it has no depth.

    The default spacing and channel size are the minimum that the clearances allow.
    """
    outer_diameter = (
        _to_float_array(pair.pipe_od) + 2 * _to_float_array(pair.thickness) + 2 * _to_float_array(pair.casing_wall)
    ) / 1000
    spacing = _fill_nan(pair.spacing, outer_diameter + norms.get_default_gap(pair.pipe_od, pair.laying))
    width, height = spacing + outer_diameter, outer_diameter
    if pair.laying == "channel":
        clearances = norms.get_channel_clearances(pair.pipe_od)
        width = _fill_nan(pair.channel_width, width + 2 * clearances.wall)
        height = _fill_nan(pair.channel_height, outer_diameter + clearances.roof + clearances.floor)
    return PairGeometry(outer_diameter, spacing, width, height, _fill_nan(pair.depth, cover + height / 2))


def is_exposed_to_air(laying: str, cover: ArrayLike) -> NDArray[np.bool_]:
    """Return whether pipes lose heat to the air: above ground, or with `cover` (m) of at most `SHALLOW_COVER`."""
    return np.asarray((_to_float_array(cover) <= SHALLOW_COVER + RELATIVE_TOLERANCE) | (laying == "above_ground"))


def build_thermal_model(pair: PipePair, site: SiteConditions) -> ThermalModel:
    """Compute the thermal resistances of `pair` at `site` by appendix В. The geometry must be feasible."""
    geometry = compute_geometry(pair, site.cover)
    outer_diameter, depth, soil_conductivity = (
        _to_array_var(geometry.outer_diameter * 1000),
        _to_array_var(geometry.depth),
        _to_array_var(site.soil_conductivity),
    )
    self_resistance = formulas.compute_layer_resistance(
        _to_array_var(pair.pipe_od), _to_array_var(pair.thickness), _to_array_var(pair.conductivity)
    )
    if pair.laying == "buried":
        self_resistance += formulas.compute_soil_resistance(outer_diameter, depth, soil_conductivity)
        mutual_resistance = formulas.compute_mutual_resistance(
            depth, _to_array_var(geometry.spacing), soil_conductivity
        )
    elif pair.laying == "channel":
        width, height, channel_transfer = (
            _to_array_var(geometry.width),
            _to_array_var(geometry.height),
            _to_array_var(CHANNEL_TRANSFER),
        )
        mutual_resistance = formulas.compute_channel_wall_resistance(width, height, channel_transfer)
        mutual_resistance += formulas.compute_channel_soil_resistance(width, height, depth, soil_conductivity)
        self_resistance += formulas.compute_surface_resistance(outer_diameter, channel_transfer) + mutual_resistance
    else:
        self_resistance += formulas.compute_surface_resistance(outer_diameter, _to_array_var(site.outdoor_transfer))
        mutual_resistance = _to_array_var(0.0)
    ambient_temp = np.where(is_exposed_to_air(pair.laying, geometry.cover), site.air_temp, site.soil_temp)
    factor = (
        norms.get_default_support_factor(pair.pipe_od, pair.laying)
        if site.support_factor is None
        else site.support_factor
    )
    return ThermalModel(
        *np.broadcast_arrays(self_resistance.array, mutual_resistance.array, ambient_temp, _to_float_array(factor))
    )


def compute_regulated_flux(pair: PipePair, site: SiteConditions) -> FloatArray:
    """Compute the loss (W/m) that the normed flux limits: the pair's underground, the supply pipe's above ground.

    Clauses В.2.1 and В.3.2 take the factor K as 1 for pipes on supports. Clause В.3.3 does not for buried pipes.
    """
    model = build_thermal_model(pair, site if pair.laying == "buried" else replace(site, support_factor=1.0))
    supply_loss = model.compute_loss(site.supply_temp, site.return_temp)
    return (
        supply_loss
        if pair.laying == "above_ground"
        else supply_loss + model.compute_loss(site.return_temp, site.supply_temp)
    )


def select_insulation(
    pair: PipePair, site: SiteConditions, flux: ArrayLike | None = None, *, allow_nearest: bool = False
) -> PipePair:
    """Return `pair` with the thinnest standard insulation that fits and meets `flux` (W/m; default: the normed flux).

    The candidates are `STANDARD_THICKNESSES` or, for buried pipes, casings no smaller than the default one. The
    thickness is NaN where none qualifies. With `allow_nearest`, the candidate with the lowest loss is taken there, and
    the thickness is NaN only where none fits.
    """
    pipes = np.atleast_1d(_to_float_array(pair.pipe_od))
    if flux is None:
        flux = site.select_flux_norm(pair.laying).compute_flux(pipes)
    # Axis 0 indexes the standard sizes and axis 1 the pipes.
    thickness, wall = STANDARD_THICKNESSES[:, None], np.zeros((1, 1))
    if pair.laying == "buried":
        casing, wall = (array[:, None] for array in norms.list_standard_casings())
        thickness = np.where(
            casing >= norms.select_default_casing(pipes)[0], np.round((casing - pipes) / 2 - wall, 6), np.nan
        )
    thickness, wall, _pipes = np.broadcast_arrays(thickness, wall, pipes)
    candidates = replace(pair, pipe_od=pipes, thickness=thickness, casing_wall=wall)
    with np.errstate(invalid="ignore", divide="ignore"):  # the resistance of an infeasible candidate is undefined
        losses = np.where(
            compute_geometry(candidates, site.cover).is_feasible, compute_regulated_flux(candidates, site), np.inf
        )
    is_acceptable = np.isfinite(losses) & (
        losses <= (np.maximum(flux, losses.min(axis=0)) if allow_nearest else _to_float_array(flux))
    )
    first_index, has_candidate = (is_acceptable.argmax(axis=0), np.arange(len(pipes))), is_acceptable.any(axis=0)
    return replace(
        candidates, thickness=np.where(has_candidate, thickness[first_index], np.nan), casing_wall=wall[first_index]
    )
