"""The formulas of the springs and the criteria. The analysis evaluates them on arrays, and the sheet prints them.

Sizes are in mm, areas in mm², inertia in cm⁴, section moduli in cm³, forces in kN, moments in kN·m, stresses in MPa and
loads per metre in N/m. The stiffness of a foundation is in MPa, which is MN/m per metre.
"""

import numpy as np

from calc.core.expression import PI, Constant, Expr, Var, cos, from_degrees, maximum, minimum, pow10, sin, sqrt
from calc.physics.soil import BuriedPipeInputs

# The polynomial in Z/Dc for the lateral bearing factor of sand (ALA 2001, second-hand), by the angle of friction.
_BEARING_ANGLES_DEG = (20, 25, 30, 35, 40, 45)
_BEARING_COEFFICIENTS = (
    (2.399, 3.332, 4.565, 6.816, 10.959, 17.658),
    (0.439, 0.839, 1.234, 2.019, 1.783, 3.309),
    (-0.03, -0.09, -0.089, -0.146, 0.045, 0.048),
    (1.059e-3, 5.606e-3, 4.275e-3, 7.651e-3, -5.425e-3, -6.443e-3),
    (-1.754e-5, -1.319e-4, -9.159e-5, -1.683e-4, -1.153e-4, -1.299e-4),
)
MIN_SOIL_ANGLE_DEG, MAX_SOIL_ANGLE_DEG = _BEARING_ANGLES_DEG[0], _BEARING_ANGLES_DEG[-1]


def compute_relative_depth(pipe: BuriedPipeInputs) -> Expr:
    """Compute Z/Dc of `pipe`, up to the value beyond which the polynomial of the bearing factor falls."""
    ratio = pipe.depth_m * pow10(3) / pipe.casing_od_mm
    peak = 18 if pipe.soil_angle_deg.value <= 35 else 12
    return ratio if ratio.value <= peak else minimum(ratio, peak)


def compute_bearing_factor(relative_depth: Var, soil_angle_deg: float) -> Expr:
    """Compute the lateral bearing factor Nq at `relative_depth`, interpolated at `soil_angle_deg`."""
    constant, *slopes = (float(np.interp(soil_angle_deg, _BEARING_ANGLES_DEG, row)) for row in _BEARING_COEFFICIENTS)
    factor: Expr = Constant(round(constant, 9))
    for power, slope in enumerate(slopes, 1):
        term = round(abs(slope), 9) * (relative_depth**power if power > 1 else relative_depth)
        factor = factor + term if slope > 0 else factor - term
    return factor


def compute_lateral_limit(pipe: BuriedPipeInputs, bearing_factor: Var, gravity: Var) -> Expr:
    """Compute the greatest lateral reaction of the soil on the bare `pipe`."""
    return pipe.soil_density_kg_m3 * gravity * pipe.depth_m * bearing_factor * pipe.casing_od_mm * pow10(-3)


def compute_lateral_stiffness(pipe: BuriedPipeInputs, limit: Var, yield_ratio: Var, foam_modulus: Var) -> Expr:
    """Compute the stiffness of the soil (its secant at 70 % of `limit`) and the foam of `pipe` in series."""
    soil_compliance = 0.37 * yield_ratio * pipe.depth_m * pow10(6) / limit
    return 1 / (soil_compliance + (pipe.casing_od_mm - pipe.pipe_od_mm) / (2 * foam_modulus * pipe.pipe_od_mm))


def compute_mat_stiffness(modulus: Var, casing: Var, thickness: Var) -> Expr:
    """Compute the stiffness of mats of `thickness` beside a `casing`."""
    return modulus * casing / thickness


def compute_bending_zone(elastic_modulus: Var, inertia: Var, mat_stiffness: Var) -> Expr:
    """Compute the length (m) over which a leg on mats deflects, 3π/(4β)."""
    return 0.75 * PI * (4 * elastic_modulus * inertia * pow10(-8) / mat_stiffness) ** 0.25


def compute_uplift_resistance(pipe: BuriedPipeInputs, weight: Var, gravity: Var) -> Expr:
    """Compute the resistance to lifting `pipe`: its `weight`, the soil above it and the shear beside that soil."""
    casing, depth, angle = pipe.casing_od_mm * pow10(-3), pipe.depth_m, from_degrees(pipe.soil_angle_deg)
    soil_area = depth * casing - PI * casing**2 / 8 + depth**2 * (1 - sin(angle)) * sin(angle) / cos(angle)
    return weight + pipe.soil_density_kg_m3 * gravity * soil_area


def compute_imperfection(force: Var, elastic_modulus: Var, inertia: Var) -> Expr:
    """Compute the assumed initial bow (m) of a pipe compressed by `force`."""
    return maximum(PI / 200 * sqrt(elastic_modulus * inertia / (force * pow10(5))), 0.01)


def compute_buckling_load(force: Var, imperfection: Var, elastic_modulus: Var, inertia: Var) -> Expr:
    """Compute the lateral load that holds a pipe with `imperfection` (m) straight under compressive `force`."""
    return 1.1 * force**2 * imperfection * pow10(8) / (elastic_modulus * inertia)


def compute_critical_force(elastic_modulus: Var, inertia: Var, length: Var, friction: Var) -> Expr:
    """Compute the compression that buckles a straight on supports sideways. This is TeploCalc's rule.

    It is Euler's force over the unguided `length` (m), or the force whose buckling load equals `friction`, if greater.
    """
    euler_force = PI**2 * elastic_modulus * inertia * pow10(-5) / length**2
    rigidity = elastic_modulus * inertia * pow10(-2)
    friction_force = (200 * friction * sqrt(rigidity) / (1.1 * PI)) ** (Constant(2) / 3) * pow10(-3)
    return maximum(euler_force, friction_force)


def compute_hoop_stress(pressure: Var, diameter: Var, wall: Var) -> Expr:
    """Compute the hoop stress in a straight pipe."""
    return pressure * (diameter - wall) / (2 * wall)


def compute_intrados_stress(hoop_stress: Var, diameter: Var, wall: Var, radius: Var) -> Expr:
    """Compute the hoop stress on the inside of a bend of `radius`."""
    return hoop_stress * (4 * radius - diameter + wall) / (2 * (2 * radius - diameter + wall))


def compute_axial_stress(force: Var, pressure: Var, diameter: Var, wall: Var) -> Expr:
    """Compute the axial stress in the wall from the effective `force`. Tension is positive."""
    return (force * pow10(3) + pressure * PI * (diameter - 2 * wall) ** 2 / 4) / (PI * (diameter - wall) * wall)


def compute_equivalent_stress(axial_stress: Var, hoop_stress: Var, moment: Var, modulus: Var) -> Expr:
    """Compute the von Mises stress in the worse of the two extreme fibres."""
    return sqrt(0.75 * hoop_stress**2 + (abs(axial_stress - hoop_stress / 2) + moment * pow10(3) / modulus) ** 2)


def compute_bending_stress(stress_factor: Var, moment: Var, modulus: Var) -> Expr:
    """Compute the intensified bending stress."""
    return stress_factor * moment * pow10(3) / modulus


def compute_stress_range(stress_factor: Var, moment_range: Var, modulus: Var, hoop_stress: Var) -> Expr:
    """Compute the stress range of a fitting over one cycle."""
    return 2 * stress_factor * moment_range * pow10(3) / modulus + hoop_stress


def compute_allowable_range(cycle_count: Var) -> Expr:
    """Compute the stress range that is allowed for `cycle_count` full cycles (EN 13941, class B, second-hand)."""
    return 5000 / (6.67 * cycle_count) ** 0.25


def compute_tee_characteristic(diameter: Var, wall: Var, *, is_forged: bool) -> Expr:
    """Compute the characteristic h of a tee from the size of its run."""
    return 4.4 * 2 * wall / (diameter - wall) if is_forged else 2 * wall / (diameter - wall)


def compute_kink_characteristic(diameter: Var, wall: Var, turn_deg: Var) -> Expr:
    """Compute the characteristic h of a single mitre joint."""
    half_turn = from_degrees(turn_deg / 2)
    return (1 + cos(half_turn) / sin(half_turn)) * wall / (diameter - wall)


def compute_foam_pressure(reaction: Var, diameter: Var) -> Expr:
    """Compute the pressure of the lateral `reaction` on the foam."""
    return reaction * pow10(-3) / diameter


def compute_foam_shear(friction: Var, diameter: Var) -> Expr:
    """Compute the shear between the foam and the steel."""
    return friction * pow10(-3) / (PI * diameter)


def compute_mat_strain(reaction: Var, modulus: Var, casing: Var) -> Expr:
    """Compute the compression of mats under `reaction`, as a share of their thickness."""
    return reaction * pow10(-3) / (modulus * casing)
