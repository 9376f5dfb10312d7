"""The statics of a footing with sides a and b, and the search for the smallest sides that pass."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from calc.core.expression import Term
from calc.core.precision import round_float_noise
from calc.modules.support.inputs import MAX_SIDE_M
from calc.modules.support.terms import is_within_limit, to_float

FootingSides = tuple[float, float]

_STEPS_PER_METRE = 10
_STEPS = range(1, MAX_SIDE_M * _STEPS_PER_METRE + 1)
# Program limits for a minimum-concrete footing, which could otherwise be narrow enough for wind to overturn.
_MAX_SIDE_RATIO = 2
_MIN_SIDE_M = 0.5
_BASE_PLATE_M = 0.2


@dataclass(frozen=True)
class FootingBase:
    """Hold the loads and limits of a footing, in kN and m.

    The searches require that no check gets worse as a side grows.
    """

    pipe_count: Term
    pipe_weight: Term  # without snow, which must not count towards stability
    pipe_snow: Term
    axial: Term
    lateral: Term
    height: Term
    density: Term
    gravity: Term
    moment_x: Term  # both moments are about the base
    moment_y: Term
    horizontal_force: Term
    soil_resistance: Term
    peak_ratio: float  # the maximum allowed pressure divided by the mean
    friction: Term
    side_resistance: Term  # of the soil, per metre of the footing's face
    safety_factor: Term
    steelwork_footprint: FootingSides

    def compute_weight(self, a: Term, b: Term) -> Term:
        """Compute the weight of the pipes and of a footing with sides `a` and `b`."""
        return self.pipe_count * self.pipe_weight + a * b * self.height * self.density * self.gravity / 1000

    def compute_edge_pressure(self, mean_pressure: Term, a: Term, b: Term) -> Term:
        """Compute the maximum soil pressure (kPa) under sides `a` and `b` from `mean_pressure` and the moments."""
        return mean_pressure + 6 * (
            self.moment_x / a + self.moment_y / b if to_float(self.moment_y) else self.moment_x / a
        ) / (a * b)

    def add_snow_pressure(self, edge_pressure: Term, a: Term, b: Term) -> Term:
        """Add the pressure of the snow on the pipes to `edge_pressure` (kPa) under sides `a` and `b`."""
        return edge_pressure + self.pipe_count * self.pipe_snow / (a * b)

    def compute_resisting_moment(self, weight: Term, side: Term) -> Term:
        """Compute the moment of `weight` about the edge at the end of `side`, divided by the safety factor."""
        return weight * side / (2 * self.safety_factor)

    def compute_sliding_resistance(self, weight: Term, a: Term, b: Term) -> Term:
        """Compute the base friction under `weight` plus the side resistance, divided by the safety factor."""
        if not to_float(self.side_resistance):
            return self.friction * weight / self.safety_factor
        # An oblique force loads the two faces in proportion to its components.
        face = (b * self.axial + a * self.lateral) / (self.axial + self.lateral) if to_float(self.lateral) else b
        return (self.friction * weight + self.side_resistance * face) / self.safety_factor

    def iter_failed_checks(self, a: float, b: float) -> Iterator[str]:
        """Yield the keys of the checks that fail for sides `a` and `b`."""
        weight = self.compute_weight(a, b)
        mean_pressure = weight / (a * b)
        edge_pressure = self.compute_edge_pressure(mean_pressure, a, b)
        if not is_within_limit(edge_pressure, self.peak_ratio * mean_pressure):
            yield "lift_off"
        if not is_within_limit(self.horizontal_force, self.compute_sliding_resistance(weight, a, b)):
            yield "sliding"
        if not is_within_limit(self.add_snow_pressure(edge_pressure, a, b), self.soil_resistance):
            yield "soil_pressure"
        if not (is_within_limit(self.steelwork_footprint[0], a) and is_within_limit(self.steelwork_footprint[1], b)):
            yield "fit"
        if not is_within_limit(self.moment_x, self.compute_resisting_moment(weight, a)):
            yield "overturning_x"
        if not is_within_limit(self.moment_y, self.compute_resisting_moment(weight, b)):
            yield "overturning_y"

    def is_adequate(self, a: float, b: float, ignored_check: str = "") -> bool:
        """Return whether sides `a` and `b` pass every check other than `ignored_check`."""
        return all(check_key == ignored_check for check_key in self.iter_failed_checks(a, b))


@dataclass(frozen=True)
class FootingSizing:
    """Define how the sides are sized: one with the other fixed (`a` or `b`), both in `ratio`, or otherwise for minimum
    concrete.
    """

    a: float | None = None
    b: float | None = None
    ratio: float | None = None
    min_sides: FootingSides = (0, 0)

    def compute_sides(self, step_count: int) -> FootingSides:
        """Compute the sides at `step_count` steps of 0.1 m.

        If both are free, the longer takes the steps and the shorter is rounded up.
        """
        ratio = 1 if self.a or self.b else self.ratio or 1
        a, b = (math.ceil(step_count * min(share, 1) - 1e-9) / _STEPS_PER_METRE for share in (ratio, 1 / ratio))
        return self.a or max(a, self.min_sides[0]), self.b or max(b, self.min_sides[1])

    @property
    def max_sides(self) -> FootingSides:
        return self.compute_sides(_STEPS[-1])

    def find_min_sides(self, base: FootingBase, ignored_check: str = "") -> FootingSides | None:
        """Find the smallest sides at which `base` passes every check other than `ignored_check`, or None."""
        index = bisect_left(
            _STEPS, True, key=lambda step_count: base.is_adequate(*self.compute_sides(step_count), ignored_check)
        )
        if index == len(_STEPS):
            return None
        if self.a or self.b or self.ratio:
            return self.compute_sides(_STEPS[index])
        return _find_min_area_sides(base, _STEPS[index], ignored_check)


def _find_min_area_sides(base: FootingBase, square_steps: int, ignored_check: str) -> FootingSides:
    """Find the sides of minimum area, starting from the smallest passing square (`square_steps`).

    For each width, try only lengths that reduce the area.
    """
    min_a, min_b = (
        math.ceil(round_float_noise(max(footprint_side + _BASE_PLATE_M, _MIN_SIDE_M) * _STEPS_PER_METRE))
        for footprint_side in base.steelwork_footprint
    )
    best = max(square_steps, min_a, math.ceil(min_b / _MAX_SIDE_RATIO)), max(square_steps, min_b)
    max_b = min(math.isqrt(_MAX_SIDE_RATIO * best[0] * best[1]), _STEPS[-1])
    for b in range(max(min_b, square_steps // _MAX_SIDE_RATIO), max_b + 1):
        a = min((best[0] * best[1] - 1) // b, _MAX_SIDE_RATIO * b, _STEPS[-1])
        while a >= max(min_a, b / _MAX_SIDE_RATIO):
            if not base.is_adequate(a / _STEPS_PER_METRE, b / _STEPS_PER_METRE, ignored_check):
                break
            best, a = (a, b), a - 1
    return best[0] / _STEPS_PER_METRE, best[1] / _STEPS_PER_METRE
