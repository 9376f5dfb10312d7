"""Identical fans in series on a leaky duct. Pressures are in daPa, flows in m³/s and lengths in m."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import Expr, FloatArray, Term, Var, ceil, sqrt, wrap_array
from calc.core.roots import bisect_elementwise

# The source's resistance and leak laws were fitted up to this length.
MAX_LENGTH_M = 1200.0

_MIN_LENGTH_M = 1e-9


@dataclass(frozen=True)
class Fan:
    """The curve of one fan: `head` − `slope`·q², or `head` − `slope`·q unless `is_quadratic`."""

    head: Var
    slope: Var
    is_quadratic: bool

    def compute_pressure(self, flow: Expr) -> Expr:
        """Compute the pressure of one fan at `flow`."""
        return self.head - self.slope * (flow**2 if self.is_quadratic else flow)

    @property
    def free_flow(self) -> float:
        """The flow at zero pressure."""
        ratio = self.head / self.slope
        return (sqrt(ratio) if self.is_quadratic else ratio).value

    def compute_working_flow(self, fan_count: Expr, resistance: Expr) -> Expr:
        """Compute the flow of `fan_count` fans where their curve intersects that of a duct with `resistance`."""
        if self.is_quadratic:
            return sqrt(fan_count * self.head / (resistance + fan_count * self.slope))
        # This form of the quadratic's root loses no digits when the resistance is small.
        return 2 * self.head / (self.slope + sqrt(self.slope**2 + 4 * resistance * self.head / fan_count))

    def compute_required_count(self, flow: Expr, resistance: Expr) -> Expr | None:
        """Compute the number of fans that move `flow` against `resistance`, or return None if no number can."""
        pressure = self.compute_pressure(flow)
        return ceil(resistance * flow**2 / pressure) if pressure.value > 0 else None


@dataclass(frozen=True)
class FlexibleDuct:
    """A flexible duct with the resistance R = f·(d + e·l)."""

    diameter: Var
    base_resistance: Var
    resistance_per_m: Var
    tension_factor: Var

    def compute_resistance(self, length: Expr) -> Expr:
        """Compute the resistance (daPa·s²/m⁶) at `length`."""
        return self.tension_factor * (self.base_resistance + self.resistance_per_m * length)


def compute_default_leak_factor(length: Expr) -> Expr:
    """Compute the ratio of fan flow to face flow at `length` by the source's law."""
    return 1.04 + 0.0005 * length


@dataclass(frozen=True)
class LeakageModel:
    """The source's leak law, scaled to give `reference_factor`, if set, at `reference_length` (our own rule)."""

    reference_factor: Var | None
    reference_length: Var

    def compute_factor(self, length: Expr) -> Expr:
        """Compute the ratio of fan flow to face flow at `length`."""
        if self.reference_factor is None:
            return compute_default_leak_factor(length)
        return 1 + (self.reference_factor - 1) * (0.04 + 0.0005 * length) / (0.04 + 0.0005 * self.reference_length)


def compute_balance_length(
    fan: Fan, fan_count: Var, duct: FlexibleDuct, leakage: LeakageModel, face_flow: Var
) -> float:
    """Compute the duct length at which `fan_count` fans deliver exactly `face_flow`; 0 if they deliver less at any
    length.
    """

    def is_flow_insufficient(lengths_m: FloatArray) -> NDArray[np.bool_]:
        length = wrap_array(lengths_m)
        flow = leakage.compute_factor(length) * face_flow
        return (fan_count * fan.compute_pressure(flow) - duct.compute_resistance(length) * flow**2).array <= 0

    lower_bound = np.array([_MIN_LENGTH_M])
    if is_flow_insufficient(lower_bound)[0]:
        return 0.0
    upper_bound = 2 * fan_count * fan.head / (duct.tension_factor * duct.resistance_per_m * face_flow**2)
    return float(bisect_elementwise(is_flow_insufficient, lower_bound, np.array([upper_bound.value]))[0])


def compute_energy(power: Expr, months: Term) -> Expr:
    """Compute the energy (kW·h) used at `power` (kW) over `months` of 30 days."""
    return power * 24 * 30 * months
