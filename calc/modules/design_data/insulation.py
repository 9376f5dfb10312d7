"""Derive the insulation, its mass, the depth and the spacing of each pipe in each laying."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import PI, Expr, FloatArray, Var, pow10, wrap_array
from calc.modules.design_data.inputs import Inputs
from calc.physics.insulation import PipePair, SiteConditions, compute_geometry, select_insulation
from calc.physics.insulation_norms import select_default_casing


@dataclass(frozen=True, eq=False)
class LayingInsulation:
    """Values for every listed pipe in one laying. NaN where no standard size passes or the value does not apply."""

    laying: str
    conductivity: float
    thickness_mm: FloatArray
    casing_mm: FloatArray
    casing_wall_mm: FloatArray
    mass_kg_m: FloatArray
    depth_m: FloatArray
    spacing_m: FloatArray


def compute_wrapped_mass(inputs: Inputs, pipe_od: Var, thickness: Var) -> Expr:
    """Return the mass (kg/m) of insulation and cladding. `pipe_od` and `thickness` are in mm."""
    insulation = inputs.insulation_kg_m3 * (pipe_od + thickness) * thickness * pow10(-6)
    return PI * (insulation + inputs.cladding_kg_m2 * (pipe_od + 2 * thickness) * pow10(-3))


def compute_cased_mass(inputs: Inputs, pipe_od: Var, casing_od: Var, casing_wall: Var) -> Expr:
    """Return the mass (kg/m) of foam and casing. `pipe_od`, `casing_od` and `casing_wall` are in mm."""
    foam = inputs.foam_kg_m3 * ((casing_od - 2 * casing_wall) ** 2 - pipe_od**2) / 4
    return PI * (foam + inputs.casing_kg_m3 * (casing_od - casing_wall) * casing_wall) * pow10(-6)


def size_wrapped_insulation(inputs: Inputs, laying: str, site: SiteConditions) -> LayingInsulation:
    """Size the insulation for `laying`, "above_ground" or "channel". A blank thickness follows the normed heat flux."""
    pipe_ods, input_thickness = (
        inputs.pipe_sizes.get_numbers("pipe_od_mm"),
        inputs.pipe_sizes.get_numbers(f"{laying}_mm"),
    )
    conductivity = inputs.insulation_w_m_k.value
    thickness = np.where(
        np.isnan(input_thickness),
        select_insulation(PipePair(laying, pipe_ods, conductivity), site).thickness,
        input_thickness,
    )
    geometry, nan_values = (
        compute_geometry(PipePair(laying, pipe_ods, conductivity, thickness), site.cover),
        np.full(len(pipe_ods), np.nan),
    )
    mass = compute_wrapped_mass(inputs, wrap_array(pipe_ods), wrap_array(thickness)).array
    depth = nan_values if laying == "above_ground" else geometry.depth
    return LayingInsulation(laying, conductivity, thickness, nan_values, nan_values, mass, depth, geometry.spacing)


def size_buried_insulation(inputs: Inputs, site: SiteConditions) -> LayingInsulation:
    """Size the foam and casing of buried pipes. A blank casing follows the normed heat flux at `site`."""
    pipe_ods, input_casing, input_wall = map(
        inputs.pipe_sizes.get_numbers, ("pipe_od_mm", "casing_od_mm", "casing_wall_mm")
    )
    conductivity = inputs.foam_w_m_k.value
    normed_pair = select_insulation(PipePair("buried", pipe_ods, conductivity), site)
    normed_casing = np.round(
        pipe_ods + 2 * (np.asarray(normed_pair.thickness) + np.asarray(normed_pair.casing_wall)), 3
    )
    # The largest pipes have no larger casing, so they get the default one; the heat loss module checks it.
    conditions = [~np.isnan(input_casing), ~np.isnan(normed_casing)]
    default_casing, default_wall = select_default_casing(pipe_ods)
    casing_od = np.select(conditions, [input_casing, normed_casing], default_casing)
    casing_wall = np.select(conditions, [input_wall, np.asarray(normed_pair.casing_wall)], default_wall)
    thickness = np.round((casing_od - pipe_ods) / 2 - casing_wall, 6)
    geometry = compute_geometry(PipePair("buried", pipe_ods, conductivity, thickness, casing_wall), site.cover)
    mass = compute_cased_mass(inputs, wrap_array(pipe_ods), wrap_array(casing_od), wrap_array(casing_wall)).array
    return LayingInsulation(
        "buried", conductivity, thickness, casing_od, casing_wall, mass, geometry.depth, geometry.spacing
    )
