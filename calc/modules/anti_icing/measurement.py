"""Verification: the flows measured in a test, and the loss coefficients derived from them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import calc.modules.anti_icing.air as air
import calc.modules.anti_icing.probes as probes
from calc.core.errors import MAX_ERRORS, Diagnostic, raise_if_errors
from calc.core.expression import FloatArray, wrap_array
from calc.core.text import make_translator
from calc.modules.anti_icing.corrugations import Corrugations, find_indices
from calc.modules.anti_icing.inputs import PA, Inputs

_ = make_translator("anti_icing")


@dataclass(frozen=True)
class Measurement:
    """The flows (kg/h) and velocities (m/s) in the test, and the deviations (%) from the required flows."""

    # For each row of the tested holes.
    corrugation_index: NDArray[np.intp]
    discharge_coefficient: FloatArray
    hole_flow: FloatArray
    hole_velocity: FloatArray
    # For each corrugation.
    flow: FloatArray
    deviation: FloatArray
    velocity: FloatArray
    open_ratio: FloatArray


@dataclass(frozen=True)
class MeasuredLosses:
    """The loss coefficients of each corrugation in the test."""

    total_loss: FloatArray
    exit_loss: FloatArray
    path_loss: FloatArray


def compute_measurement(inputs: Inputs, corrugations: Corrugations) -> Measurement:
    """Compute the flows through `inputs.tested_holes`.

    Raise `InputError` if those rows do not match `corrugations`, or a reading is missing or outside the calibration.
    """
    rows = inputs.tested_holes
    corrugation_index = _resolve_corrugation_indices(inputs, corrugations)
    raise_if_errors(_iter_reading_errors(inputs))
    ambient_density = air.compute_density(inputs.ambient_pressure_kpa, inputs.air_temp_c)
    chamber_density = air.compute_density(inputs.measured_pressure_kpa, inputs.air_temp_c)
    hole_area, reading = (
        air.compute_circle_area(wrap_array(rows.get_numbers("diameter_mm"))),
        wrap_array(rows.get_numbers("reading_pa")),
    )
    if inputs.probe == "t_probe":
        coefficient = probes.compute_contraction_coefficient(
            hole_area / wrap_array(corrugations.area[corrugation_index])
        )
        hole_flow = probes.compute_flow(reading, coefficient, hole_area, ambient_density)
    elif inputs.probe == "nozzle":
        coefficient = wrap_array(probes.interpolate_nozzle_coefficient(inputs, reading.array))
        hole_flow = probes.compute_flow(
            reading, coefficient, air.compute_circle_area(inputs.nozzle_mm), ambient_density
        )
    else:
        coefficient = wrap_array(np.full(len(rows), probes.interpolate_tabulated_coefficient(inputs)))
        overpressure = air.compute_overpressure(inputs.measured_pressure_kpa, inputs.ambient_pressure_kpa)
        hole_flow = probes.estimate_flow_without_reading(overpressure, coefficient, hole_area, ambient_density)

    def sum_by_corrugation(values: FloatArray) -> FloatArray:
        return np.bincount(corrugation_index, values * rows.get_numbers("holes"), corrugations.count).astype(np.float64)

    flow = sum_by_corrugation(hole_flow.array)
    return Measurement(
        corrugation_index,
        coefficient.array,
        hole_flow.array,
        air.compute_velocity(hole_flow, hole_area, chamber_density).array,
        flow,
        air.compute_deviation(wrap_array(flow), wrap_array(corrugations.required_flow)).array,
        air.compute_velocity(wrap_array(flow), wrap_array(corrugations.area), chamber_density).array,
        sum_by_corrugation(hole_area.array) / corrugations.area,
    )


def _resolve_corrugation_indices(inputs: Inputs, corrugations: Corrugations) -> NDArray[np.intp]:
    """Return the corrugation index of each tested row.

    Raise `InputError` unless the rows list exactly the holes of `corrugations`.
    """
    rows = inputs.tested_holes
    index_ranges = [corrugations.index_ranges.get(surface, range(0)) for surface in rows.get_texts("surface")]
    numbers = rows.get_numbers("corrugation").astype(int).tolist()
    raise_if_errors(
        Inputs.tested_holes.make_cell_diagnostic(
            row_index,
            "corrugation",
            _("No such corrugation: {number}. That surface has {count}", count=len(index_range), number=number),
        )
        for row_index, (index_range, number) in enumerate(zip(index_ranges, numbers, strict=True))
        if number > len(index_range)
    )
    corrugation_index = np.array(
        [index_range[number - 1] for index_range, number in zip(index_ranges, numbers, strict=True)], dtype=np.intp
    )
    tested_hole_count = np.bincount(corrugation_index, rows.get_numbers("holes"), corrugations.count)
    raise_if_errors(
        Inputs.tested_holes.make_diagnostic(
            _(
                "Corrugation {name}: the hole count is {listed_count} in this table, but {holes} in the "
                "table of its surface",
                name=corrugations.format_name(index),
                listed_count=float(tested_hole_count[index]),
                holes=float(corrugations.hole_count[index]),
            )
        )
        for index in find_indices(tested_hole_count != corrugations.hole_count)
    )
    return corrugation_index


def _iter_reading_errors(inputs: Inputs) -> Iterator[Diagnostic]:
    if inputs.probe == "none":
        return
    readings = inputs.tested_holes.get_numbers("reading_pa")
    text = _("Enter the reading; it is 0 at a blocked hole")
    yield from inputs.tested_holes.iter_diagnostics(find_indices(np.isnan(readings)), "reading_pa", text)
    if inputs.probe == "nozzle":
        low, high = probes.get_calibration_range(inputs)
        out_of_range_mask = (readings > 0) & ((readings < low) | (readings > high))
        for row_index in find_indices(out_of_range_mask)[:MAX_ERRORS]:
            text = _(
                "Outside the nozzle's calibration, {low} to {high}; got {value}",
                low=low,
                high=PA.format_value(high),
                value=PA.format_value(readings[row_index]),
            )
            yield Inputs.tested_holes.make_cell_diagnostic(row_index, "reading_pa", text)


def get_known_exit_loss(inputs: Inputs, surface: str) -> float:
    """Return the exit loss coefficient that the user entered for `surface`, or NaN if it is blank."""
    input_exit_loss = inputs.upper_exit_loss if surface == "upper" else inputs.lower_exit_loss
    return input_exit_loss.value if input_exit_loss else np.nan


def compute_measured_losses(inputs: Inputs, corrugations: Corrugations, measurement: Measurement) -> MeasuredLosses:
    """Compute the loss coefficients from `measurement`. The path loss is the total loss minus the exit loss.

    Raise `InputError` if a corrugation has zero flow, or its open ratio exceeds the tables and no exit loss is entered.
    """
    input_exit_loss = corrugations.expand_by_surface(lambda surface: get_known_exit_loss(inputs, surface))
    zero_flow_message = _("No air passed in the test, so its losses cannot be found. Clear it and test again")
    raise_if_errors(
        corrugations.make_diagnostic(index, "", zero_flow_message) for index in find_indices(measurement.flow == 0)
    )
    raise_if_errors(
        Inputs.tested_holes.make_cell_diagnostic(
            find_indices(measurement.corrugation_index == index)[0],
            "diameter_mm",
            corrugations.describe_excess_ratio(index, measurement.open_ratio[index]),
        )
        for index in find_indices(corrugations.is_beyond_tables(measurement.open_ratio) & np.isnan(input_exit_loss))
    )
    overpressure = air.compute_overpressure(inputs.measured_pressure_kpa, inputs.ambient_pressure_kpa)
    density = air.compute_density(inputs.measured_pressure_kpa, inputs.air_temp_c)
    total_loss = air.compute_total_loss(overpressure, density, wrap_array(measurement.velocity)).array
    viscosity = air.compute_viscosity(inputs.air_temp_c, inputs.viscosity_law)
    reynolds = corrugations.compute_hole_reynolds(
        measurement.flow, measurement.open_ratio, corrugations.hole_count, viscosity
    )
    exit_loss = np.where(
        np.isnan(input_exit_loss), corrugations.exits.compute_loss(measurement.open_ratio, reynolds), input_exit_loss
    )
    return MeasuredLosses(total_loss, exit_loss, total_loss - exit_loss)
