"""Losses of every section, the schemes of the branches, the critical path and the imbalances."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, pow10, wrap_array
from calc.modules.ducts.bends import count_bends
from calc.modules.ducts.inputs import AUTO, Inputs
from calc.modules.ducts.junctions import (
    JunctionCoefficient,
    JunctionLeg,
    build_junction_legs,
    compute_transition_zeta,
    has_standalone_transition,
)
from calc.modules.ducts.network import DuctNetwork
from calc.modules.ducts.sizes import DuctSize
from calc.physics.friction import compute_darcy_factor


@dataclass(frozen=True)
class AirProperties:
    """The density (kg/m³) and kinematic viscosity (m²/s) of the air."""

    density: Var
    viscosity: Var


def compute_mean_velocity(flow: Expr, area: Expr) -> Expr:
    """Compute the velocity (m/s) of `flow` (m³/h) through `area` (m²)."""
    return flow / (3600 * area)


def compute_equivalent_diameter(width: Expr, height: Expr) -> Expr:
    """Compute the equivalent diameter of a rectangle, in the unit of `width` and `height`."""
    return 2 * width * height / (width + height)


def compute_reynolds(velocity: Expr, diameter: Expr, air: AirProperties) -> Expr:
    """Compute the Reynolds number from `velocity` (m/s) and `diameter` (mm)."""
    return velocity * diameter * pow10(-3) / air.viscosity


def compute_dynamic_pressure(velocity: Expr, air: AirProperties) -> Expr:
    """Compute the dynamic pressure (Pa) at `velocity` (m/s)."""
    return air.density * velocity**2 / 2


def compute_specific_loss(friction_factor: Expr, diameter: Expr, dynamic_pressure: Expr) -> Expr:
    """Compute the friction loss (Pa/m) from `friction_factor`, `diameter` (mm) and `dynamic_pressure` (Pa)."""
    return friction_factor * dynamic_pressure / (diameter * pow10(-3))


def compute_section_loss(
    specific_loss: Expr, length: Expr, zeta: Expr, dynamic_pressure: Expr, equipment_loss: Expr
) -> Expr:
    """Compute a section's loss (Pa): `specific_loss` over `length` (m), local losses of `zeta` and `equipment_loss`."""
    return specific_loss * length + zeta * dynamic_pressure + equipment_loss


class DuctSolution:
    """The solved network. Arrays are indexed by row; pressures are in Pa."""

    def __init__(self, inputs: Inputs, network: DuctNetwork, sizes: list[DuctSize], air: AirProperties) -> None:
        self.network, self.sizes, self.air = network, sizes, air
        rows = network.rows
        _round, width, height = (wrap_array(side) for side in np.array(sizes, dtype=np.float64).T)
        # equals the diameter of a round duct, whose sides are both that
        diameter = compute_equivalent_diameter(width, height)
        velocity = compute_mean_velocity(wrap_array(network.flow), wrap_array(np.array([size.area for size in sizes])))
        dynamic_pressure = compute_dynamic_pressure(velocity, air)
        self.velocity, self.dynamic_pressure = velocity.array, dynamic_pressure.array
        self.reynolds = compute_reynolds(velocity, diameter, air).array
        self.friction_factor = compute_darcy_factor((inputs.roughness_mm / diameter).array, self.reynolds)
        self.specific_loss = compute_specific_loss(wrap_array(self.friction_factor), diameter, dynamic_pressure).array
        self.friction_loss = self.specific_loss * rows.get_numbers("length_m")

        self.bends = [count_bends(rows, row_index, size) for row_index, size in enumerate(sizes)]
        self.bend_zeta = np.array(
            [sum(bend.zeta * count for bend, count in bends.items()) for bends in self.bends], float
        )
        self.legs: dict[int, JunctionLeg] = build_junction_legs(inputs, network, sizes)
        zetas = {scheme: self._compute_junction_zetas(inputs, scheme) for scheme in ("I", "II")}
        loss_by_scheme = {scheme: self._compute_losses(zeta) for scheme, zeta in zetas.items()}
        self.scheme, self.critical_path = _choose_schemes(network, loss_by_scheme)
        self.junction_zeta: FloatArray = np.where(np.array(self.scheme) == "II", zetas["II"], zetas["I"])
        self.zeta = self._sum_zetas(self.junction_zeta)
        self.loss = self._compute_losses(self.junction_zeta)

        self.loss_from_fan = self.loss.copy()
        for row_index in network.order[1:]:
            self.loss_from_fan[row_index] += self.loss_from_fan[network.trunk[row_index]]
        self.loss_to_end = _compute_max_loss_to_end(network, self.loss)
        self.surplus_pressure, self.imbalance = _compute_imbalances(network, self.loss_to_end)

    def get_coefficient(self, row_index: int) -> JunctionCoefficient:
        """Return the junction coefficient of leg `row_index` in its selected scheme."""
        return self.legs[row_index].coefficient_by_scheme[self.scheme[row_index]]

    def _compute_junction_zetas(self, inputs: Inputs, scheme: str) -> FloatArray:
        """Compute each section's junction ζ in `scheme`.

        It is NaN if none is entered and there is no tee or transition.
        """
        zetas = self.network.rows.get_numbers("junction_zeta").copy()
        for row_index in np.flatnonzero(np.isnan(zetas)).tolist():
            if row_index in self.legs:
                zetas[row_index] = self.legs[row_index].coefficient_by_scheme[scheme].zeta
            elif has_standalone_transition(self.network, self.sizes, row_index):
                zetas[row_index] = compute_transition_zeta(
                    inputs, self.sizes[self.network.trunk[row_index]], self.sizes[row_index]
                )
        return zetas

    def _sum_zetas(self, junction_zeta: FloatArray) -> FloatArray:
        zetas: FloatArray = np.nan_to_num(junction_zeta) + self.bend_zeta + self.network.rows.get_numbers("local_loss")
        return zetas

    def _compute_losses(self, junction_zeta: FloatArray) -> FloatArray:
        length, equipment_loss = map(self.network.rows.get_numbers, ("length_m", "equipment_loss_pa"))
        terms = self.specific_loss, length, self._sum_zetas(junction_zeta), self.dynamic_pressure, equipment_loss
        return compute_section_loss(*map(wrap_array, terms)).array


def _compute_max_loss_to_end(network: DuctNetwork, loss: FloatArray) -> FloatArray:
    """Compute the maximum cumulative `loss` from the start of each section to any terminal beyond it."""
    loss_to_end = loss.copy()
    for row_index in reversed(network.order):
        loss_to_end[row_index] += max((loss_to_end[leg] for leg in network.legs[row_index]), default=0.0)
    return loss_to_end


def _choose_schemes(network: DuctNetwork, loss_by_scheme: Mapping[str, FloatArray]) -> tuple[list[str], list[int]]:
    """Return each row's scheme, and the row indices of the critical path.

    Scheme II lowers a path's loss, so another path may become critical. The path is therefore found with II on every
    automatic branch; a branch off the path then reverts to I unless that would make it critical.
    """
    requested_schemes = network.rows.get_texts("scheme")
    schemes = ["II" if scheme == AUTO else scheme for scheme in requested_schemes]
    loss_to_end = _compute_max_loss_to_end(
        network, np.where(np.array(schemes) == "II", loss_by_scheme["II"], loss_by_scheme["I"])
    )
    critical_path = network.order[:1]
    while legs := network.legs[critical_path[-1]]:
        critical_path.append(max(legs, key=lambda leg: loss_to_end[leg]))
    critical_rows = set(critical_path)
    loss_margin = np.zeros(len(schemes))  # additional loss allowed on the routes through each section
    for row_index in network.order[1:]:
        trunk = network.trunk[row_index]
        loss_margin[row_index] = (
            loss_margin[trunk] + max(loss_to_end[leg] for leg in network.legs[trunk]) - loss_to_end[row_index]
        )
        extra_loss = loss_by_scheme["I"][row_index] - loss_by_scheme["II"][row_index]
        if (
            requested_schemes[row_index] == AUTO
            and row_index not in critical_rows
            and extra_loss <= loss_margin[row_index]
        ):
            schemes[row_index] = "I"
            loss_margin[row_index] -= extra_loss
    return schemes, critical_path


def _compute_imbalances(network: DuctNetwork, loss_to_end: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Compute each leg's shortfall from maximum `loss_to_end` at its junction, in Pa and in %. NaN outside forks."""
    surplus, imbalance = np.full((2, len(loss_to_end)), np.nan)
    for legs in network.legs:
        if len(legs) > 1:
            max_loss = loss_to_end[legs].max()
            surplus[legs] = max_loss - loss_to_end[legs]
            # Suction can make a loss negative; dividing by the absolute value keeps the sign of the imbalance.
            reference_loss = np.maximum(abs(max_loss), abs(loss_to_end[legs]))
            imbalance[legs] = 100 * surplus[legs] / np.where(reference_loss > 0, reference_loss, 1.0)
    return surplus, imbalance
