"""Buckling factors of a steel post by СП 16.13330.2017."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from calc.modules.support.sections import SteelSection

_ELASTIC_MODULUS_MPA = 206_000  # table Б.1
MAX_ECCENTRICITY = 20  # above this reduced eccentricity, clause 9.2.2 treats the post as a beam
# By shape: α and β of table 7, the slenderness past which φ ≤ 7.6/λ², and η of table Д.2 for m > 5.
_CURVE_A, _CURVE_B, _CURVE_C = (0.03, 0.06, 3.8), (0.04, 0.09, 4.4), (0.04, 0.14, 5.8)
_SHAPE_PARAMETERS = {
    "round": (_CURVE_A, 1.1),
    "square": (_CURVE_A, 1.25),
    "box": (_CURVE_B, 1.25),
    "i_beam": (_CURVE_C, 1.4),
    "channel": (_CURVE_C, 1.4),
}
# Table Д.3, times 1000: a row for each reduced slenderness, a column for each reduced eccentricity.
_SLENDERNESSES = (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5)
_ECCENTRICITIES = (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4,
                   4.5, 5, 5.5, 6, 6.5, 7, 8, 9, 10, 12, 14, 17, 20)  # fmt: skip
_FACTORS = (
    (967, 922, 850, 782, 722, 669, 620, 577, 538, 469, 417, 370, 337,
     307, 280, 260, 237, 222, 210, 183, 164, 150, 125, 106, 90, 77),
    (925, 854, 778, 711, 653, 600, 563, 520, 484, 427, 382, 341, 307,
     283, 259, 240, 225, 209, 196, 175, 157, 142, 121, 103, 86, 74),
    (875, 804, 716, 647, 593, 548, 507, 470, 439, 388, 347, 312, 283,
     262, 240, 223, 207, 195, 182, 163, 148, 134, 114, 99, 82, 70),
    (813, 742, 653, 587, 536, 496, 457, 425, 397, 352, 315, 286, 260,
     240, 222, 206, 193, 182, 170, 153, 138, 125, 107, 94, 79, 67),
    (742, 672, 587, 526, 480, 442, 410, 383, 357, 317, 287, 262, 238,
     220, 204, 190, 178, 168, 158, 144, 130, 118, 101, 90, 76, 65),
    (667, 597, 520, 465, 425, 395, 365, 342, 320, 287, 260, 238, 217,
     202, 187, 175, 166, 156, 147, 135, 123, 112, 97, 86, 73, 63),
    (587, 522, 455, 408, 375, 350, 325, 303, 287, 258, 233, 216, 198,
     183, 172, 162, 153, 145, 137, 125, 115, 106, 92, 82, 69, 60),
    (505, 447, 394, 356, 330, 309, 289, 270, 256, 232, 212, 197, 181,
     168, 158, 149, 140, 135, 127, 118, 108, 98, 88, 78, 66, 57),
    (418, 382, 342, 310, 288, 272, 257, 242, 229, 208, 192, 178, 165,
     155, 146, 137, 130, 125, 118, 110, 101, 93, 83, 75, 64, 55),
    (354, 326, 295, 273, 253, 239, 225, 215, 205, 188, 175, 162, 150,
     143, 135, 126, 120, 117, 111, 103, 95, 88, 79, 72, 62, 53),
    (302, 280, 256, 240, 224, 212, 200, 192, 184, 170, 158, 148, 138,
     132, 124, 117, 112, 108, 104, 95, 89, 84, 75, 69, 60, 51),
)  # fmt: skip


@dataclass(frozen=True)
class BucklingResult:
    """Hold the reduced slenderness, the reduced eccentricity and the resulting buckling factor."""

    slenderness: float  # reduced (dimensionless)
    eccentricity: float  # reduced (dimensionless)
    factor: float


def compute_axial_factor(shape: str, slenderness: float) -> float:
    """Compute φ for `shape` from the reduced `slenderness` (СП 16.13330.2017, formula (8))."""
    (alpha, beta, elastic_threshold), _eta = _SHAPE_PARAMETERS[shape]
    delta = 9.87 * (1 - alpha + beta * slenderness) + slenderness**2
    # The norm's quotient, with the numerator rationalised to avoid cancellation at low slenderness.
    factor = 19.74 / (delta + math.sqrt(delta**2 - 39.48 * slenderness**2))
    return min(factor, 7.6 / slenderness**2 if slenderness > elastic_threshold else 1)


def _locate_interval(points: tuple[float, ...], value: float) -> tuple[int, float]:
    """Return the index of the interval of `points` that holds `value`, and the fraction within it, clamped to 0…1."""
    index = min(max(bisect_right(points, value) - 1, 0), len(points) - 2)
    return index, min(max((value - points[index]) / (points[index + 1] - points[index]), 0), 1)


def compute_eccentric_factor(shape: str, slenderness: float, eccentricity: float) -> float:
    """Interpolate φ_e for the reduced `slenderness` and `eccentricity` (СП 16.13330.2017, table Д.3).

    Beyond the table's last full row, 1/φ_e is increased by the increase of 1/φ, which is conservative.
    """
    (row_index, row_fraction), (column_index, column_fraction) = (
        _locate_interval(_SLENDERNESSES, slenderness),
        _locate_interval(_ECCENTRICITIES, eccentricity),
    )
    upper, lower = (
        table_row[column_index] * (1 - column_fraction) + table_row[column_index + 1] * column_fraction
        for table_row in _FACTORS[row_index : row_index + 2]
    )
    factor, axial_factor = (
        (upper * (1 - row_fraction) + lower * row_fraction) / 1000,
        compute_axial_factor(shape, slenderness),
    )
    if slenderness > _SLENDERNESSES[-1]:
        factor = 1 / (1 / factor + 1 / axial_factor - 1 / compute_axial_factor(shape, _SLENDERNESSES[-1]))
    return min(factor, axial_factor)


def compute_buckling(
    section: SteelSection, slenderness: float, eccentricity: float, strength_mpa: float
) -> BucklingResult:
    """Compute the buckling factor of `section` for `slenderness` λ and design strength `strength_mpa`.

    `eccentricity` is m, the bending stress divided by the axial stress. Below m = 5, η is the program's own upper
    estimate.
    """
    reduced_slenderness = slenderness * math.sqrt(strength_mpa / _ELASTIC_MODULUS_MPA)
    reduced_eccentricity = eccentricity * (_SHAPE_PARAMETERS[section.shape][1] + 0.1 * max(0, 5 - eccentricity))
    if eccentricity == 0 or reduced_eccentricity > MAX_ECCENTRICITY:
        return BucklingResult(
            reduced_slenderness, reduced_eccentricity, compute_axial_factor(section.shape, reduced_slenderness)
        )
    return BucklingResult(
        reduced_slenderness,
        reduced_eccentricity,
        compute_eccentric_factor(section.shape, reduced_slenderness, reduced_eccentricity),
    )
