"""The volumes of a trench, from the pipe's own levels (СП 74.13330.2023, section 5.2)."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from calc.core.expression import PI, Expr, Var, maximum
from calc.core.precision import THOUSANDTHS, round_float_noise
from calc.core.units import METRE
from calc.modules.layout.ordered_pipes import OrderedPipe
from calc.network.profile import SectionProfile

# TeploCalc's rules. The slope is the run of a trench's side per metre of depth.
SIDE_SLOPE, BEDDING_M = 0.5, 0.15
SAND_COVER_M = 0.2  # cl. 5.2.9: the first stage of the backfill
_WIDTH_MARGINS_M = (273, 0.6), (530, 0.8), (math.inf, 1.0)  # cl. 5.2.3, by the pipe's maximum outer diameter
_CHANNEL_MARGIN_M, _MIN_CHANNEL_TRENCH_M = 0.35, 1.0  # cl. 5.2.2, for a trench with sloping sides
_PIT_MARGIN_M, _PIT_LENGTH_M = 0.6, 2.0  # cl. 5.2.5, for a joint with a sleeve


class TrenchDepths(NamedTuple):
    """The `mean` and the root-mean-square depth (m) of a trench, which together give its volume exactly."""

    mean: float
    root_mean_square: float


def compute_trench_depths(profiles: Sequence[SectionProfile], depth_below_axis_m: float) -> TrenchDepths:
    """Compute the depths of a trench along `profiles`, whose bottom is `depth_below_axis_m` under the pipes' axis."""
    length = depth_integral = square_integral = 0.0
    for profile in profiles:
        depths = (ground - axis + depth_below_axis_m for ground, axis in zip(profile.ground, profile.axis, strict=True))
        for (start, first), (end, second) in pairwise(zip(profile.stations, depths, strict=True)):
            length += end - start
            depth_integral += (end - start) * (first + second) / 2
            square_integral += (end - start) * (first**2 + first * second + second**2) / 3
    return TrenchDepths(depth_integral / length, math.sqrt(square_integral / length))


class Trench:
    """The trench of `pipe` along `profiles`. `length` (m) includes its loops, which take the same depths."""

    def __init__(self, pipe: OrderedPipe, profiles: Sequence[SectionProfile], length: Var) -> None:
        self._pipe, self._length, self._slope = pipe, length, Var("m", SIDE_SLOPE)
        cross_section = pipe.cross_section
        self._inner_width = Var("B", round_float_noise(float(cross_section.width)), METRE)
        self._height = Var("D" if pipe.is_buried else "H", round_float_noise(float(cross_section.height)), METRE)
        self._gap = Var("a", 0.15 if pipe.od <= 159 else 0.25, METRE)  # cl. 5.2.3
        self.depths = compute_trench_depths(profiles, self._height.value / 2 + BEDDING_M)
        if pipe.is_buried:
            margin = next(margin for max_od, margin in _WIDTH_MARGINS_M if pipe.od <= max_od)
            self.width_formula: Expr = 2 * self._height + self._gap + margin
        else:
            self.width_formula = maximum(self._inner_width + 2 * _CHANNEL_MARGIN_M, _MIN_CHANNEL_TRENCH_M)
        self._width = Var("b", round_float_noise(self.width_formula.value), METRE)

    def compute_excavation(self) -> Expr:
        """Compute the volume (m³) that is dug, without the pits."""
        mean, root_mean_square = (
            Var(symbol, value, METRE, THOUSANDTHS) for symbol, value in zip(("h_1", "h_2"), self.depths, strict=True)
        )
        return self._length * (self._width * mean + self._slope * root_mean_square**2)

    def compute_pits(self, pit_count: int) -> Expr:
        """Compute the volume (m³) under the trench's bottom of `pit_count` pits, each for a joint on both pipes."""
        depth = Var("h_3", round_float_noise((0.3 if self._pipe.od <= 219 else 0.4) - BEDDING_M), METRE)  # cl. 5.2.6
        return Var("n", pit_count) * (2 * self._height + self._gap + _PIT_MARGIN_M) * _PIT_LENGTH_M * depth

    def compute_displacement(self) -> Expr:
        """Compute the volume (m³) of the two casings, or of the channel."""
        if self._pipe.is_buried:
            return self._length * PI * self._height**2 / 2
        return self._length * self._inner_width * self._height

    def compute_sand(self) -> Expr:
        """Compute the volume (m³) of the sand: the bedding, and round buried pipes up to `SAND_COVER_M` over them."""
        sand_height = BEDDING_M + (self._height.value + SAND_COVER_M if self._pipe.is_buried else 0.0)
        height = Var("t", round_float_noise(sand_height), METRE)
        area = self._width * height + self._slope * height**2
        return self._length * (area - PI * self._height**2 / 2 if self._pipe.is_buried else area)
