"""Convert between the probe reading at a hole (Pa) and the flow through it (kg/h). Areas are in mm²."""

import numpy as np

import calc.modules.anti_icing.air as air
from calc.core.expression import Expr, FloatArray, minimum, sqrt, wrap_array
from calc.core.roots import bisect_elementwise
from calc.modules.anti_icing.inputs import Inputs

# Table 1: the discharge coefficient against the ratio of the ambient pressure to the chamber's.
_PRESSURE_RATIOS = (0.035, 0.529, 0.559, 0.606, 0.641, 0.676, 0.722, 0.837, 0.946, 1.0)
_DISCHARGE_COEFFICIENTS = (0.85, 0.74, 0.73, 0.71, 0.70, 0.68, 0.65, 0.63, 0.63, 0.63)


def compute_contraction_coefficient(area_ratio: Expr) -> Expr:
    """Compute Weisbach's coefficient from `area_ratio`, one hole's area over the corrugation's.

    The ratio is capped at 1, because a jet cannot be wider than its hole.
    """
    return 0.63 + 0.37 * (minimum(area_ratio, 1) if (area_ratio.array > 1).any() else area_ratio) ** 3


def interpolate_tabulated_coefficient(inputs: Inputs) -> float:
    """Interpolate the discharge coefficient in Table 1, for a test without readings."""
    return float(
        np.interp(
            (inputs.ambient_pressure_kpa / inputs.measured_pressure_kpa).value,
            _PRESSURE_RATIOS,
            _DISCHARGE_COEFFICIENTS,
        )
    )


def interpolate_nozzle_coefficient(inputs: Inputs, reading: FloatArray) -> FloatArray:
    """Interpolate the discharge coefficient at `reading` in `inputs.calibration`."""
    table = inputs.calibration
    return np.interp(reading, table.get_numbers("reading_pa"), table.get_numbers("discharge_coefficient"))


def get_calibration_range(inputs: Inputs) -> tuple[float, float]:
    """Return the minimum and maximum readings of `inputs.calibration`."""
    readings = inputs.calibration.get_numbers("reading_pa")
    return float(readings[0]), float(readings[-1])


def compute_flow(reading: Expr, coefficient: Expr, bore_area: Expr, ambient_density: Expr) -> Expr:
    """Compute the flow through `bore_area` from `reading`, `coefficient` (μ) and `ambient_density` (kg/m³)."""
    return air.FLOW_UNIT_FACTOR * coefficient * sqrt(2 * ambient_density * reading) * bore_area


def estimate_flow_without_reading(
    overpressure: Expr, coefficient: Expr, hole_area: Expr, ambient_density: Expr
) -> Expr:
    """Estimate the flow through `hole_area` from the chamber's `overpressure` (Pa), ignoring the path loss."""
    return 0.983 * compute_flow(overpressure, coefficient, hole_area, ambient_density)


def compute_reading(flow: Expr, coefficient: Expr, bore_area: Expr, ambient_density: Expr) -> Expr:
    """Compute the reading that `flow` through `bore_area` produces. This is the inverse of `compute_flow`."""
    return (flow / (air.FLOW_UNIT_FACTOR * coefficient * bore_area)) ** 2 / (2 * ambient_density)


def compute_expected_readings(
    inputs: Inputs, flow: FloatArray, hole_count: FloatArray, diameter: FloatArray, area: FloatArray
) -> FloatArray:
    """Compute the reading at one of `hole_count` holes of `diameter` (mm) that together pass `flow`.

    `area` is the corrugation's section. The result is NaN if no probe is used, or outside the nozzle's calibration.
    """
    ambient_density = air.compute_density(inputs.ambient_pressure_kpa, inputs.air_temp_c)
    if inputs.probe == "none":
        return np.full(len(flow), np.nan)
    if inputs.probe == "t_probe":
        hole_area = air.compute_circle_area(wrap_array(diameter))
        return compute_reading(
            wrap_array(flow / hole_count),
            compute_contraction_coefficient(hole_area / wrap_array(area)),
            hole_area,
            ambient_density,
        ).array

    def compute_nozzle_flow(reading: FloatArray) -> FloatArray:
        coefficient = wrap_array(interpolate_nozzle_coefficient(inputs, reading))
        return (
            hole_count
            * compute_flow(
                wrap_array(reading), coefficient, air.compute_circle_area(inputs.nozzle_mm), ambient_density
            ).array
        )

    low, high = (np.full(len(flow), max(bound, 1e-30)) for bound in get_calibration_range(inputs))
    readings = bisect_elementwise(lambda reading: compute_nozzle_flow(reading) >= flow, low, high)
    return np.where((compute_nozzle_flow(low) <= flow) & (flow <= compute_nozzle_flow(high)), readings, np.nan)
