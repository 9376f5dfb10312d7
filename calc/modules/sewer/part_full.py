"""Uniform flow in a part-full round pipe. Metres and seconds throughout; arrays broadcast."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import Constant, Expr, FloatArray, Term, Var, arccos, lg, pow10, sin, sqrt, wrap_array
from calc.core.roots import bisect_elementwise

# The flow peaks at about this filling; a pipe that needs more runs under pressure.
PEAK_FLOW_FILLING = 0.94
# Fedorov's formula is for turbulent flow and has no root at very small flows, so Re is clamped to this minimum.
MIN_REYNOLDS = 2000.0
_MIN_FILLING = 1e-6
_NEWTON_ITERATIONS = 7
_MAX_VELOCITY_ITERATIONS = 25


def compute_central_angle(filling: Expr) -> Expr:
    """Compute the angle (rad) that the wetted perimeter subtends at `filling`, h/D."""
    return 2 * arccos(1 - 2 * filling)


def compute_flow_area(bore: Expr, angle: Expr) -> Expr:
    """Compute the wetted area of a pipe of `bore` at the central `angle` (rad)."""
    return bore**2 * (angle - sin(angle)) / 8


def compute_hydraulic_radius(area: Expr, bore: Expr, angle: Expr) -> Expr:
    """Compute the hydraulic radius from the wetted `area`, `bore` and central `angle` (rad)."""
    return 2 * area / (bore * angle)


def compute_chezy_velocity(chezy: Expr, radius: Expr, slope: Expr) -> Expr:
    """Compute Chézy's velocity from the coefficient `chezy`, the hydraulic `radius` and `slope`."""
    return chezy * sqrt(radius * slope)


@dataclass(frozen=True)
class PavlovskyLaw:
    """Pavlovsky's formula for Chézy's coefficient, with the roughness coefficient `n`."""

    n: Var

    def compute_exponent(self, radius: Expr) -> Expr:
        """Compute the exponent y at the hydraulic `radius`."""
        return 2.5 * sqrt(self.n) - 0.13 - 0.75 * sqrt(radius) * (sqrt(self.n) - 0.1)

    def compute_chezy(self, radius: Expr, exponent: Expr) -> Expr:
        """Compute Chézy's coefficient from the hydraulic `radius` and its `exponent`."""
        return radius**exponent / self.n

    def compute_chezy_array(self, radius: FloatArray, velocity: FloatArray) -> FloatArray:
        """Compute Chézy's coefficient for each hydraulic `radius`. This law ignores `velocity`."""
        return self.compute_chezy(wrap_array(radius), self.compute_exponent(wrap_array(radius))).array


@dataclass(frozen=True)
class FedorovLaw:
    """Fedorov's formula for Chézy's coefficient, with the wall coefficient `a2`."""

    roughness_mm: Var
    a2: Var
    viscosity_mm2_s: Var

    def compute_reynolds(self, radius: Expr, velocity: Expr) -> Expr:
        """Compute the Reynolds number from the hydraulic `radius` and `velocity`."""
        return 4 * radius * velocity / (self.viscosity_mm2_s * pow10(-6))

    def compute_chezy(self, radius: Expr, reynolds: Term) -> Expr:
        """Compute √(8g/λ) from the hydraulic `radius` and `reynolds`.

        g is always 9.81 m/s², because a project's 10 m/s² is only a convention for weights.
        """
        logarithm = lg(self.roughness_mm * pow10(-3) / (13.68 * radius) + self.a2 / reynolds)
        return -(2 * sqrt(8 * Constant(9.81)) * logarithm)

    def compute_chezy_array(self, radius: FloatArray, velocity: FloatArray) -> FloatArray:
        """Compute Chézy's coefficient for each `radius` and `velocity`, with Re at least `MIN_REYNOLDS`."""
        reynolds = np.maximum(self.compute_reynolds(wrap_array(radius), wrap_array(velocity)).array, MIN_REYNOLDS)
        return self.compute_chezy(wrap_array(radius), wrap_array(reynolds)).array


ChezyLaw = PavlovskyLaw | FedorovLaw


def compute_wetted_section(bore: FloatArray, filling: FloatArray | float) -> tuple[FloatArray, FloatArray]:
    """Compute the flow area and the hydraulic radius of a pipe of `bore` at `filling`."""
    angle = compute_central_angle(Var("", filling))
    area = compute_flow_area(wrap_array(bore), angle)
    return area.array, compute_hydraulic_radius(area, wrap_array(bore), angle).array


def _compute_velocity(
    law: ChezyLaw, radius: FloatArray, slope: FloatArray, velocity_estimate: FloatArray
) -> FloatArray:
    return compute_chezy_velocity(
        wrap_array(law.compute_chezy_array(radius, velocity_estimate)), wrap_array(radius), wrap_array(slope)
    ).array


def compute_flow(law: ChezyLaw, bore: FloatArray, slope: FloatArray, filling: float) -> FloatArray:
    """Compute the uniform flow (m³/s) at `slope` and `filling`, by fixed-point iteration on the velocity."""
    area, radius = compute_wetted_section(bore, filling)
    velocity = np.ones_like(radius)
    for _iteration in range(_MAX_VELOCITY_ITERATIONS):
        previous_velocity, velocity = velocity, _compute_velocity(law, radius, slope, velocity)
        if np.array_equal(previous_velocity, velocity):
            break
    return area * velocity


def solve_filling_and_velocity(
    law: ChezyLaw, bore: FloatArray, slope: FloatArray, flow: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Find the filling and velocity at `flow` (m³/s). Both are 0 in a dry pipe.

    A surcharged pipe has a filling of 1, and its velocity is `flow` over the full area.
    """

    def is_filling_sufficient(filling: FloatArray) -> NDArray[np.bool_]:
        area, radius = compute_wetted_section(bore, filling)
        return area * _compute_velocity(law, radius, slope, flow / area) >= flow

    gravity_filling = bisect_elementwise(
        is_filling_sufficient, np.full(flow.shape, _MIN_FILLING), np.full(flow.shape, PEAK_FLOW_FILLING)
    )
    filling = np.where(flow > compute_flow(law, bore, slope, PEAK_FLOW_FILLING), 1.0, gravity_filling)
    return np.where(flow > 0, filling, 0.0), flow / compute_wetted_section(bore, filling)[0]


def compute_slope_for_filling(
    law: ChezyLaw, bore: FloatArray, flow: FloatArray, filling: FloatArray | float
) -> FloatArray:
    """Compute the slope at which a pipe of `bore` carries `flow` (m³/s) at `filling`."""
    area, radius = compute_wetted_section(bore, filling)
    velocity = flow / area
    return (velocity / law.compute_chezy_array(radius, velocity)) ** 2 / radius


def compute_slope_for_velocity(
    law: ChezyLaw, bore: FloatArray, flow: FloatArray, velocity: FloatArray | float
) -> FloatArray:
    """Compute the slope at which `flow` (m³/s) runs at `velocity`.

    If `flow` is too large for that velocity, return the slope at which it equals the pipe's capacity.
    """
    return compute_slope_for_filling(law, bore, flow, _solve_filling_from_area(flow / velocity / bore**2))


def _solve_filling_from_area(relative_area: FloatArray) -> FloatArray:
    """Solve θ − sin θ = 8·`relative_area` by Newton's method, starting from the small-angle series.

    `relative_area` is ω/D². Return the filling, at most `PEAK_FLOW_FILLING`.
    """
    min_area, max_area = compute_wetted_section(np.ones(2), np.array([_MIN_FILLING, PEAK_FLOW_FILLING]))[0]
    target = 8 * np.clip(relative_area, min_area, max_area)
    angle = np.cbrt(6 * target)
    for _iteration in range(_NEWTON_ITERATIONS):
        angle = angle - (angle - np.sin(angle) - target) / (1 - np.cos(angle))
    filling: FloatArray = np.sin(angle / 4) ** 2
    return filling
