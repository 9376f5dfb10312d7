"""Bends: loss coefficients (clause 1.8, appendix 3) and dimensions (tables 4, 8 and 9)."""

import math
from typing import NamedTuple

from calc.core.expression import Expr, Var, exp
from calc.core.tables import TableData
from calc.modules.ducts.sizes import DuctSize

ANGLES = (90, 45)
ROUND_ZETA = {90: 0.35, 45: 0.23}
_THROAT_RADIUS = 150

# The cells of appendix 3 that the formula overestimates: in-plane side -> other side -> ζ at (90°, 45°).
_WIDE_BEND_ZETAS: dict[float, dict[float, tuple[float, float]]] = {
    1250: {
        600: (0.75, 0.54), 800: (0.71, 0.5), 1000: (0.67, 0.48),
        1250: (0.64, 0.46), 1600: (0.6, 0.43), 2000: (0.57, 0.4),
    },
    1600: {800: (0.78, 0.55), 1000: (0.74, 0.53), 1250: (0.7, 0.51), 1600: (0.67, 0.49), 2000: (0.64, 0.47)},
    2000: {1000: (0.77, 0.53), 1250: (0.73, 0.51), 1600: (0.7, 0.49)},
}  # fmt: skip


class Bend(NamedTuple):
    """A bend of `angle` degrees. `size.width` lies in the plane of the turn."""

    size: DuctSize
    angle: int

    @property
    def tabulated_zeta(self) -> float | None:
        """The norm's tabulated ζ, or None if the formula applies."""
        if self.size.is_round:
            return ROUND_ZETA[self.angle]
        cell = _WIDE_BEND_ZETAS.get(self.size.width, {}).get(self.size.height)
        return cell[ANGLES.index(self.angle)] if cell else None

    @property
    def zeta(self) -> float:
        return (
            self.tabulated_zeta
            or compute_rectangular_bend_zeta(self.angle, Var("", self.size.width), Var("", self.size.height)).value
        )

    @property
    def _radius_and_collar(self) -> tuple[float, float]:
        """The centreline radius and the length of the straight collar at each end (mm)."""
        width = self.size.width
        if self.size.is_round:
            return width * (1.5 if width <= 315 else 1), 45 if width <= 630 else 0
        return _THROAT_RADIUS + width / 2, 50

    @property
    def length(self) -> float:
        """The length (m) that the bend takes from a run measured to the corner."""
        radius, collar = self._radius_and_collar
        return 2 * (radius * math.tan(math.radians(self.angle / 2)) + collar) / 1e3

    @property
    def area(self) -> float:
        """The sheet metal area (m²). A round bend is mitred at 45°; a rectangular one is curved."""
        radius, collar = self._radius_and_collar
        length_per_radius = (
            self.angle / 45 * 2 * math.tan(math.pi / 8) if self.size.is_round else math.radians(self.angle)
        )
        return self.size.perimeter * (length_per_radius * radius + 2 * collar) / 1e3


def compute_rectangular_bend_zeta(angle: int, in_plane_side: Expr, other_side: Expr) -> Expr:
    """Compute ζ of a rectangular bend of `angle` (90 or 45 degrees) from `in_plane_side` and `other_side` (mm)."""
    factor = 0.25 if angle == 90 else 0.177
    return (
        factor
        * (in_plane_side / other_side) ** 0.25
        * (1.07 * exp(in_plane_side / (in_plane_side + _THROAT_RADIUS)) - 1) ** 2
    )


def count_bends(rows: TableData, row_index: int, size: DuctSize) -> dict[Bend, int]:
    """Return the count of each bend in section `row_index`, with `size` oriented to the plane of the turn."""
    oriented_size = size if rows.get_texts("bend_plane")[row_index] == "width" else size.rotated
    counts = {angle: int(rows.get_numbers(f"bends_{angle}")[row_index]) for angle in ANGLES}
    return {Bend(oriented_size, angle): count for angle, count in counts.items() if count}
