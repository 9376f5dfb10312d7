"""Tabulated values for insulating heat networks: mean temperatures, thicknesses, clearances and casings.

Pipes are looked up by `pipe_od`, the outer diameter in mm. An `ArrayLike` parameter takes a number or an array.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from calc.core.expression import FloatArray
from calc.core.norms import HEAT_NETWORKS_2012, INSULATION_2012
from calc.physics.clearances import get_min_pipe_gap_mm
from calc.physics.normed_flux import interpolate_linear
from calc.physics.preinsulated import CASING_WALLS_MM, PIPE_ODS_MM, find_casing

MEAN_TEMPS_ORIGIN = INSULATION_2012.cite_table("15")
MEAN_RETURN_TEMP = 50.0
SUPPORT_FACTOR_ORIGIN = INSULATION_2012.cite_table("В.1")
MAX_THICKNESS_ORIGIN = INSULATION_2012.cite_table("Г.1")
CLEARANCES_ORIGIN = HEAT_NETWORKS_2012.cite_appendix("Б")

# Table Г.1: outer diameters, and the maximum thickness (mm) by laying; in a channel, for water up to 150 °C.
_THICKNESS_ROW_ODS = (18, 25, 32, 57, 76, 89, 108, 133, 159, 219, 325, 426, 530, 630, 820, 1020)
_MAX_THICKNESSES = {
    "above_ground": (80, 120, 140, 150, 160, 170, 180, 200, 220, 230, 240, 250, 260, 280, 300, 320),
    "channel": (50, 60, 80, 90, 90, 100, 100, 100, 120, 120, 120, 140, 140, 140, 140, 140),
}


def estimate_mean_supply_temp(design_supply_temp: float) -> float:
    """Estimate the annual mean supply temperature (°C) from `design_supply_temp` by `MEAN_TEMPS_ORIGIN`.

    The table gives 65, 90 and 110 °C for 95, 150 and 180 °C, and is interpolated linearly. It has no value below 95 °C;
    there TeploCalc uses 65 °C, which hot water supply needs all summer, or `design_supply_temp` if that is lower.
    """
    if design_supply_temp < 95:
        return min(design_supply_temp, 65.0)
    return float(interpolate_linear(design_supply_temp, (95, 150, 180), (65, 90, 110)))


def get_max_thickness(pipe_od: float, laying: str) -> float:
    """Return the recommended maximum thickness (mm) for `pipe_od`, or infinity for a buried pipe, which has none.

    A pipe between two rows of `MAX_THICKNESS_ORIGIN` takes the smaller one's.
    """
    if laying == "buried":
        return math.inf
    return _MAX_THICKNESSES[laying][max(bisect_right(_THICKNESS_ROW_ODS, pipe_od) - 1, 0)]


def get_default_support_factor(pipe_od: ArrayLike, laying: str) -> FloatArray:
    """Return the factor K for steel pipes, on sliding supports unless buried (`SUPPORT_FACTOR_ORIGIN`)."""
    below_dn150 = np.asarray(pipe_od) < 150
    return np.where(below_dn150 & (laying != "buried"), 1.2, 1.15)


class ChannelClearances(NamedTuple):
    """Clearances from the insulation surface to the channel, in m."""

    wall: FloatArray
    roof: FloatArray
    floor: FloatArray


# The rows of `CLEARANCES_ORIGIN` are DN25-80, 100-250, 300-350, 400, 500-700, 800, 900 and 1000-1400.
_ROW_ENDS = (100, 300, 400, 450, 770, 870, 970)
_TO_WALL = (70, 80, 100, 100, 110, 120, 120, 120)
_TO_ROOF = (50, 50, 70, 70, 100, 100, 100, 100)
_TO_FLOOR = (100, 150, 150, 180, 180, 200, 300, 300)
_BETWEEN_PIPES = (100, 140, 160, 200, 200, 250, 250, 250)


def _lookup_clearance(pipe_od: ArrayLike, column: tuple[int, ...]) -> FloatArray:
    return np.asarray(np.array(column)[np.searchsorted(_ROW_ENDS, pipe_od)] / 1000)


def get_channel_clearances(pipe_od: ArrayLike) -> ChannelClearances:
    """Return the channel clearances for `pipe_od` by СП 124.13330.2012, appendix Б."""
    return ChannelClearances(*(_lookup_clearance(pipe_od, column) for column in (_TO_WALL, _TO_ROOF, _TO_FLOOR)))


def get_default_gap(pipe_od: ArrayLike, laying: str) -> FloatArray:
    """Return the gap (m) between the surfaces of two pipes: by `CLEARANCES_ORIGIN`, but second-hand if buried."""
    if laying == "buried":
        return np.where(np.asarray(pipe_od) < 200, 0.15, 0.25)
    if laying == "channel":
        return _lookup_clearance(pipe_od, _BETWEEN_PIPES)
    return np.asarray(np.vectorize(get_min_pipe_gap_mm, otypes=[float])(pipe_od) / 1000)


def list_standard_casings() -> tuple[FloatArray, FloatArray]:
    """Return the outer diameters of the standard casings in ascending order, and their walls (mm)."""
    return np.array(list(CASING_WALLS_MM), dtype=np.float64), np.array(list(CASING_WALLS_MM.values()))


def select_default_casing(pipe_od: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Return the outer diameter and wall (mm) of the standard casing of type 1 for `pipe_od`.

    For other pipes, take the first casing with at least the annular gap interpolated from the neighbouring sizes.
    Return NaN if no casing is large enough.
    """
    gaps = [casing.od_mm - pipe for pipe in PIPE_ODS_MM if (casing := find_casing(pipe))]
    min_casing_od = np.asarray(pipe_od) + np.interp(np.asarray(pipe_od), PIPE_ODS_MM, gaps)
    diameters, walls = list_standard_casings()
    index = np.searchsorted(diameters, min_casing_od)
    return np.append(diameters, np.nan)[index], np.append(walls, np.nan)[index]
