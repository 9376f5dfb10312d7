"""Program rules that derive a U-loop's default sizes from its pipe."""

import math

from calc.core.precision import round_up
from calc.physics.bend import compute_default_bend_radius_mm, get_reference_size


def compute_default_width_m(pipe_od_mm: float, bend_radius_mm: float) -> float:
    """Compute the loop's width: 8 × `pipe_od_mm`, but at least 1 m and at least 2 × `bend_radius_mm`."""
    return round_up(max(8 * pipe_od_mm, 1000, 2 * bend_radius_mm) / 1000, decimals=1)


def compute_default_guides_m(pipe_od_mm: float, width_m: float, bend_radius_mm: float) -> float:
    """Compute the distance between guides that are 40 DN, or `bend_radius_mm` if more, from each side of a loop of
    `width_m`.
    """
    return round_up(width_m + 2 * max(40 * get_reference_size(pipe_od_mm), bend_radius_mm) / 1000, decimals=1)


def compute_max_run_m(pipe_od_mm: float) -> float:
    """Compute the customary run for one loop: 8.4·√DN to the nearest 10 m, at most 200 m. It is not a design limit."""
    return min(round(8.4 * math.sqrt(get_reference_size(pipe_od_mm)), -1), 200.0)


def compute_min_run_m(pipe_od_mm: float) -> float:
    """Compute the shortest run that holds a loop with the default width and bend radius for `pipe_od_mm`."""
    radius = compute_default_bend_radius_mm(pipe_od_mm)
    return round_up(compute_default_width_m(pipe_od_mm, radius) + 2 * radius / 1000, decimals=1)
