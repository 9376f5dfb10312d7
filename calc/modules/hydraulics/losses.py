"""Formulas for one pipe (СНиП 2.04.07-86*, app. 4), shared by the sheet's worked section and the solver."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, pow10, wrap_array
from calc.core.precision import DEFAULT_PRECISION
from calc.core.units import KG_M3, M2_S
from calc.modules.hydraulics.inputs import Inputs
from calc.network.graph import IndexArray
from calc.physics.friction import compute_darcy_factor
from calc.physics.water import compute_density_kg_m3, compute_viscosity_m2_s

_CREEPING_FLOW = 1e-9  # t/h; laminar in any pipe, so it gives the slope at zero flow


@dataclass(frozen=True)
class WaterProperties:
    """The density and kinematic viscosity of the water in one line."""

    density: Var
    viscosity: Var

    @classmethod
    @lru_cache(maxsize=64)
    def from_temperature(cls, temperature_c: float, subscript: str) -> "WaterProperties":
        """Return the properties at `temperature_c`, with `subscript` on their symbols."""
        return cls(
            Var(f"ρ_{subscript}", compute_density_kg_m3(temperature_c), KG_M3, DEFAULT_PRECISION),
            Var(f"ν_{subscript}", compute_viscosity_m2_s(temperature_c), M2_S, DEFAULT_PRECISION),
        )


def compute_line_waters(supply_c: float, return_c: float) -> tuple[WaterProperties, ...]:
    """Return the water properties at `supply_c` and at `return_c`."""
    return WaterProperties.from_temperature(supply_c, "1"), WaterProperties.from_temperature(return_c, "2")


def compute_velocity(flow: Expr, bore: Expr, water: WaterProperties) -> Expr:
    """Compute the velocity (m/s) of `flow` (t/h) in `bore` (mm), by СНиП 2.04.07-86*, app. 4."""
    return 0.354 * flow / ((bore * pow10(-3)) ** 2 * water.density)


def compute_reynolds(velocity: Expr, bore: Expr, water: WaterProperties) -> Expr:
    """Compute the Reynolds number for `velocity` (m/s) in `bore` (mm)."""
    return velocity * bore * pow10(-3) / water.viscosity


def compute_specific_loss(friction_factor: Expr, flow: Expr, bore: Expr, water: WaterProperties) -> Expr:
    """Compute the specific loss (Pa/m) of `flow` (t/h) in `bore` (mm), by СНиП 2.04.07-86*, app. 4."""
    return 0.0627 * friction_factor * flow**2 / ((bore * pow10(-3)) ** 5 * water.density)


def compute_friction_head(specific_loss: Expr, length: Expr, length_factor: Expr, g: Var) -> Expr:
    """Compute the head loss (m) from `specific_loss` (Pa/m) over `length` (m) times `length_factor`."""
    return specific_loss * length * length_factor / (1000 * g)


def compute_local_head(coefficient: Expr, velocity: Expr, water: WaterProperties, g: Var) -> Expr:
    """Compute the head loss (m) in fittings with the total loss `coefficient` at `velocity` (m/s)."""
    return coefficient * water.density * velocity**2 / (2000 * g)


def fill_nan(values: FloatArray, fill_value: float) -> FloatArray:
    """Return `values` with NaN replaced by `fill_value`."""
    return np.where(np.isnan(values), fill_value, values)


@dataclass(frozen=True, eq=False)
class SectionLosses:
    """Unsigned values by section, for one pipe of the pair.

    If the two `lines` differ, `specific_loss` is their maximum, `head_loss` their mean, and the rest are the supply's.
    """

    velocity: FloatArray
    reynolds: FloatArray
    friction_factor: FloatArray
    specific_loss: FloatArray
    head_loss: FloatArray
    lines: tuple["SectionLosses", ...] = ()


@dataclass(frozen=True, eq=False)
class LossModel:
    """Everything that determines the losses of the sections, except their bores and flows."""

    inputs: Inputs
    g: Var
    waters: tuple[WaterProperties, ...]  # one for both lines, or the supply's and the return's
    length: FloatArray
    roughness: FloatArray
    length_factor: FloatArray
    local_loss: FloatArray

    @classmethod
    def from_inputs(cls, inputs: Inputs, lengths: FloatArray, g: Var) -> "LossModel":
        """Build the model from `inputs` and `lengths` (m). Blank cells take the network's values. `g` is in m/s²."""
        get_numbers = inputs.sections.get_numbers
        if inputs.water == "actual":
            waters = compute_line_waters(inputs.supply_temp_c.value, inputs.return_temp_c.value)
        else:
            waters = (WaterProperties(inputs.density_kg_m3, inputs.viscosity_m2_s),)
        roughness = fill_nan(get_numbers("roughness_mm"), inputs.roughness_mm.value)
        length_factor = fill_nan(get_numbers("length_factor"), inputs.length_factor.value)
        return cls(inputs, g, waters, lengths, roughness, length_factor, fill_nan(get_numbers("local_loss"), 0))

    def select_rows(self, row_indices: IndexArray) -> "LossModel":
        """Return the model restricted to the sections `row_indices`."""
        return replace(
            self,
            length=self.length[row_indices],
            roughness=self.roughness[row_indices],
            length_factor=self.length_factor[row_indices],
            local_loss=self.local_loss[row_indices],
        )

    def compute_losses(self, flows: FloatArray, bores: FloatArray | float) -> SectionLosses:
        """Compute the losses for `flows` (t/h, of either sign) in `bores` (mm)."""
        lines = tuple(self._compute_line_losses(flows, bores, water) for water in self.waters)
        if len(lines) == 1:
            return lines[0]
        supply_losses, return_losses = lines
        max_specific_loss, mean_head_loss = (
            np.maximum(supply_losses.specific_loss, return_losses.specific_loss),
            (supply_losses.head_loss + return_losses.head_loss) / 2,
        )
        return replace(supply_losses, specific_loss=max_specific_loss, head_loss=mean_head_loss, lines=lines)

    def _compute_line_losses(
        self, flows: FloatArray, bores: FloatArray | float, water: WaterProperties
    ) -> SectionLosses:
        flow, bore = wrap_array(np.abs(flows)), Var("", bores)
        velocity = wrap_array(compute_velocity(flow, bore, water).array)
        reynolds = compute_reynolds(velocity, bore, water).array
        friction_factor = compute_darcy_factor(self.roughness / bores, reynolds, self.inputs.friction_law)
        specific_loss = compute_specific_loss(wrap_array(friction_factor), flow, bore, water).array
        head_loss = compute_friction_head(
            wrap_array(specific_loss), wrap_array(self.length), wrap_array(self.length_factor), self.g
        ).array
        if self.local_loss.any():
            head_loss = head_loss + compute_local_head(wrap_array(self.local_loss), velocity, water, self.g).array
        return SectionLosses(velocity.array, reynolds, friction_factor, specific_loss, head_loss)

    def compute_slopes(self, flows: FloatArray, bores: FloatArray, head_loss: FloatArray) -> FloatArray:
        """Compute d(head loss)/d(flow) by a forward difference. `head_loss` (m) is the loss at `flows` (t/h)."""
        flow_increment = np.abs(flows) * 1e-6 + _CREEPING_FLOW
        return (self.compute_losses(np.abs(flows) + flow_increment, bores).head_loss - head_loss) / flow_increment
