"""Size the holes for the required flows, and compute the flows through the adopted holes."""

from dataclasses import dataclass

import numpy as np

import calc.modules.anti_icing.air as air
import calc.modules.anti_icing.losses as losses
import calc.modules.anti_icing.probes as probes
from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.expression import FloatArray, wrap_array
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS
from calc.core.roots import bisect_elementwise
from calc.core.row_checks import BoolArray
from calc.core.text import FormattedNumber, RichText, make_translator
from calc.core.units import KG_H
from calc.modules.anti_icing.corrugations import Corrugations, find_indices
from calc.modules.anti_icing.inputs import KPA, Inputs

_ = make_translator("anti_icing")


@dataclass(frozen=True)
class OperatingPoint:
    """The state of each corrugation with one set of holes, at the specified chamber pressure."""

    hole_count: FloatArray
    diameter: FloatArray
    open_ratio: FloatArray
    flow: FloatArray
    velocity: FloatArray
    reynolds: FloatArray
    hole_reynolds: FloatArray
    total_loss: FloatArray
    path_loss: FloatArray
    exit_loss: FloatArray
    reading: FloatArray
    deviation: FloatArray


class HoleSizer:
    """Solve the balance of losses in each corrugation.

    `measured_path_loss`, if not None, replaces the calculated one.
    """

    def __init__(self, inputs: Inputs, corrugations: Corrugations, measured_path_loss: FloatArray | None) -> None:
        self._inputs = inputs
        self._corrugations = corrugations
        self._measured_path_loss = measured_path_loss
        self._area = wrap_array(corrugations.area)
        self._overpressure = air.compute_overpressure(inputs.chamber_pressure_kpa, inputs.ambient_pressure_kpa)
        self._density = air.compute_density(inputs.chamber_pressure_kpa, inputs.air_temp_c)
        self._viscosity = air.compute_viscosity(inputs.air_temp_c, inputs.viscosity_law)

    def solve_design_point(self) -> OperatingPoint:
        """Find the hole diameters that give the required flows. Raise `InputError` if a flow is unattainable."""
        corrugations = self._corrugations
        flow, hole_count = corrugations.required_flow, corrugations.hole_count
        required_exit_loss = self._compute_total_loss(flow) - self._compute_path_loss(flow)
        self._raise_if_unattainable(required_exit_loss)
        max_open_ratio = corrugations.exits.max_open_ratio
        open_ratio = bisect_elementwise(
            lambda open_ratio: self._compute_exit_loss(flow, open_ratio, hole_count) <= required_exit_loss,
            max_open_ratio * 1e-15,
            max_open_ratio,
        )
        diameter = air.compute_hole_diameter(wrap_array(open_ratio), self._area, wrap_array(hole_count)).array
        return self._build_operating_point(hole_count, diameter, flow, required_exit_loss)

    def solve_adopted_point(self, design_point: OperatingPoint) -> OperatingPoint:
        """Find the flows through the entered holes or, where blank, those of `design_point` rounded to the drill step.

        Raise `InputError` if only the hole count is entered, the open ratio exceeds the tables, or no resistance
        remains.
        """
        corrugations = self._corrugations
        input_diameter, input_hole_count = (
            corrugations.get_input_column("drilled_diameter_mm"),
            corrugations.get_input_column("drilled_holes"),
        )
        hole_count = np.where(np.isnan(input_hole_count), corrugations.hole_count, input_hole_count)
        raise_if_errors(
            corrugations.make_diagnostic(
                index,
                "drilled_diameter_mm",
                _(
                    "Enter the drilled diameter: the hole count is changed from {previous} to {count}",
                    previous=float(corrugations.hole_count[index]),
                    count=float(hole_count[index]),
                ),
            )
            for index in find_indices(np.isnan(input_diameter) & (hole_count != corrugations.hole_count))
        )
        diameter = np.where(np.isnan(input_diameter), self._round_to_drill_step(design_point), input_diameter)
        open_ratio = corrugations.compute_open_ratio(hole_count, diameter)
        raise_if_errors(
            corrugations.make_diagnostic(
                index, "drilled_diameter_mm", corrugations.describe_excess_ratio(index, open_ratio[index])
            )
            for index in find_indices(corrugations.is_beyond_tables(open_ratio))
        )

        def is_flow_excessive(flow: FloatArray) -> BoolArray:
            return self._compute_path_loss(flow) + self._compute_exit_loss(
                flow, open_ratio, hole_count
            ) >= self._compute_total_loss(flow)

        # Upper bound: the flow at a total loss coefficient of 0.01, reachable only with a negative measured path loss.
        max_flow = design_point.flow * np.sqrt(design_point.total_loss / 0.01)
        text = _("With the measured path loss, these holes leave no resistance at all. Check the readings")
        raise_if_errors(
            corrugations.make_diagnostic(index, "drilled_diameter_mm", text)
            for index in find_indices(~is_flow_excessive(max_flow))
        )
        flow = bisect_elementwise(is_flow_excessive, max_flow * 1e-20, max_flow)
        # At a discontinuity of the friction law the flow is constant, and the path loss lies between the two laws.
        exit_loss = self._compute_exit_loss(flow, open_ratio, hole_count)
        if self._measured_path_loss is not None:
            exit_loss = self._compute_total_loss(flow) - self._measured_path_loss
        return self._build_operating_point(hole_count, diameter, flow, exit_loss)

    def _round_to_drill_step(self, design_point: OperatingPoint) -> FloatArray:
        if self._inputs.drill_step_mm is None:
            return design_point.diameter
        step = self._inputs.drill_step_mm.value
        step_count = np.round(design_point.diameter / step)
        step_count -= self._corrugations.is_beyond_tables(
            self._corrugations.compute_open_ratio(design_point.hole_count, step_count * step)
        )
        return np.round(np.maximum(step_count, 1) * step, 9)

    def _build_operating_point(
        self, hole_count: FloatArray, diameter: FloatArray, flow: FloatArray, exit_loss: FloatArray
    ) -> OperatingPoint:
        corrugations = self._corrugations
        open_ratio, total_loss = corrugations.compute_open_ratio(hole_count, diameter), self._compute_total_loss(flow)
        return OperatingPoint(
            hole_count,
            diameter,
            open_ratio,
            flow,
            air.compute_velocity(wrap_array(flow), self._area, self._density).array,
            self._compute_reynolds(flow),
            corrugations.compute_hole_reynolds(flow, open_ratio, hole_count, self._viscosity),
            total_loss,
            total_loss - exit_loss,
            exit_loss,
            probes.compute_expected_readings(self._inputs, flow, hole_count, diameter, corrugations.area),
            air.compute_deviation(wrap_array(flow), wrap_array(corrugations.required_flow)).array,
        )

    def _compute_reynolds(self, flow: FloatArray) -> FloatArray:
        diameter = wrap_array(self._corrugations.hydraulic_diameter)
        return air.compute_reynolds(wrap_array(flow), diameter, self._area, self._viscosity).array

    def _compute_total_loss(self, flow: FloatArray) -> FloatArray:
        velocity = air.compute_velocity(wrap_array(flow), self._area, self._density)
        return air.compute_total_loss(self._overpressure, self._density, velocity).array

    def _compute_path_loss(self, flow: FloatArray) -> FloatArray:
        if self._measured_path_loss is not None:
            return self._measured_path_loss
        corrugations = self._corrugations
        return losses.compute_path_loss(
            self._inputs.entry_loss,
            wrap_array(losses.interpolate_shape_factor(corrugations.aspect_ratio)),
            wrap_array(losses.compute_friction_factors(self._compute_reynolds(flow))),
            wrap_array(corrugations.length),
            wrap_array(corrugations.hydraulic_diameter),
        ).array

    def _compute_exit_loss(self, flow: FloatArray, open_ratio: FloatArray, hole_count: FloatArray) -> FloatArray:
        corrugations = self._corrugations
        return corrugations.exits.compute_loss(
            open_ratio, corrugations.compute_hole_reynolds(flow, open_ratio, hole_count, self._viscosity)
        )

    def _raise_if_unattainable(self, required_exit_loss: FloatArray) -> None:
        corrugations = self._corrugations
        min_exit_loss = corrugations.exits.min_loss
        if unattainable_indices := find_indices(required_exit_loss < min_exit_loss):
            advice = self._build_advice()
            raise_if_errors(
                self._make_unattainable_error(index, required_exit_loss[index], min_exit_loss[index], advice)
                for index in unattainable_indices
            )

    def _make_unattainable_error(
        self, index: int, required_exit_loss: float, min_exit_loss: float, advice: RichText
    ) -> Diagnostic:
        text = _(
            "No hole diameter passes {flow}: it requires an exit loss coefficient of {required}, and the "
            "minimum is {minimum}. {remedy}",
            flow=KG_H.format_value(self._corrugations.required_flow[index], DEFAULT_PRECISION),
            required=FormattedNumber(required_exit_loss, precision=HUNDREDTHS.floor),
            minimum=min_exit_loss,
            remedy=advice,
        )
        return self._corrugations.make_diagnostic(index, "", text)

    def _build_advice(self) -> RichText:
        """Advise the total flow, and the chamber pressure unless it chokes the holes, at which every corrugation can be
        sized.
        """
        inputs, required_flow, min_exit_loss = (
            self._inputs,
            self._corrugations.required_flow,
            self._corrugations.exits.min_loss,
        )
        max_flow = bisect_elementwise(
            lambda flow: self._compute_path_loss(flow) + min_exit_loss > self._compute_total_loss(flow),
            required_flow * 1e-20,
            required_flow,
        )
        flow = KG_H.format_value(
            inputs.total_flow_kg_h.value * float((max_flow / required_flow).min()), DEFAULT_PRECISION.floor
        )
        # At a fixed flow the total loss is proportional to P·(P − P_a), and the path loss is constant.
        loss_ratio = float(
            ((self._compute_path_loss(required_flow) + min_exit_loss) / self._compute_total_loss(required_flow)).max()
        )
        ambient_pressure = inputs.ambient_pressure_kpa.value
        product = loss_ratio * (inputs.chamber_pressure_kpa * self._overpressure / 1000).value
        pressure = ambient_pressure / 2 + (ambient_pressure**2 / 4 + product) ** 0.5
        if float(HUNDREDTHS.ceiling.round(pressure)) >= ambient_pressure / air.CHOKING_RATIO:
            return _("Lower the total flow to {flow}, or enlarge the corrugation", flow=flow)
        return _(
            "Lower the total flow to {flow}, raise the chamber pressure to {pressure}, or enlarge the corrugation",
            flow=flow,
            pressure=KPA.format_value(pressure, HUNDREDTHS.ceiling),
        )
