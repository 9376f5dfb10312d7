"""The sheet's steps for the governing corrugation."""

from functools import cached_property

import numpy as np

import calc.modules.anti_icing.air as air
import calc.modules.anti_icing.losses as losses
import calc.modules.anti_icing.probes as probes
from calc.core.expression import Expr, Var, sqrt
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION
from calc.core.recorder import Recorder
from calc.core.text import FormattedNumber, RichText, TranslatableText, make_translator
from calc.core.units import KG_H, KG_M3, M_S, MILLIMETRE, MM2, PERCENT, Unit
from calc.modules.anti_icing.corrugations import compute_hydraulic_diameter, compute_required_flow, find_indices
from calc.modules.anti_icing.inputs import PA, Inputs
from calc.modules.anti_icing.measurement import MeasuredLosses, Measurement, get_known_exit_loss
from calc.modules.anti_icing.sizing import OperatingPoint
from calc.modules.anti_icing.solution import HoleSizing, Solution

_ = make_translator("anti_icing")

MICROPASCAL_SECOND = Unit("dynamic viscosity", _("µPa·s"))


class CorrugationStepWriter:
    """Record the steps of the governing corrugation. A cached property records its step on first access."""

    def __init__(self, inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
        self.inputs, self.solution, self.add_step = inputs, solution, recorder.add_step
        self.corrugations = corrugations = solution.corrugations
        self.index = index = solution.governing_index
        self.surface, _row = corrugations.locate_row(index)
        self.width, self.height, self.hole_count = (
            corrugations.get_var(k, index) for k in ("width_mm", "height_mm", "holes")
        )
        recorder.add_heading(
            _("Corrugation {name}, whose flow is furthest from the required", name=corrugations.format_name(index))
        )
        self.area = recorder.add_step(_("Section"), "F", self.width * self.height, MM2)

    @cached_property
    def required_flow(self) -> Var:
        corrugations, index = self.corrugations, self.index
        weighted_area_sum = Var("Σ(F·K)", corrugations.weighted_area_sum[index], MM2)
        share, factor = corrugations.get_flow_share(self.surface), corrugations.get_var("flow_factor", index)
        formula = compute_required_flow(self.inputs.total_flow_kg_h, share, self.area, factor, weighted_area_sum)
        return self.add_step(_("Flow required"), "G", formula, KG_H)

    def record_steps(self) -> None:
        """Record the sizing steps or, if no holes are sized, the measured flow and its deviation."""
        measurement, measured_losses, hole_sizing = (
            self.solution.measurement,
            self.solution.measured_losses,
            self.solution.hole_sizing,
        )
        if hole_sizing:
            formula = air.compute_overpressure(self.inputs.chamber_pressure_kpa, self.inputs.ambient_pressure_kpa)
            overpressure = self.add_step(_("Overpressure"), "ΔP", formula, PA)
            self._record_sizing(
                hole_sizing,
                overpressure,
                self._record_measured_path_loss(measurement, measured_losses)
                if measurement and measured_losses
                else None,
            )
        elif measurement:
            formula = air.compute_deviation(self._record_measured_flow(measurement), self.required_flow)
            self.add_step(_("Deviation"), _("δ_m"), formula, PERCENT, HUNDREDTHS)

    def _record_measured_flow(self, measurement: Measurement) -> Var:
        inputs, row_indices = self.inputs, find_indices(measurement.corrugation_index == self.index)
        diameter = inputs.tested_holes.get_var("diameter_mm", row_indices[0])
        formula = air.compute_density(inputs.ambient_pressure_kpa, inputs.air_temp_c)
        density = self.add_step(_("Density outside"), _("ρ_a"), formula, KG_M3)
        if inputs.probe == "none":
            remark = _("Table 1 at P_a/P_m")
            coefficient = self.add_step(
                _("Discharge coefficient"), _("μ_m"), measurement.discharge_coefficient[0], remark=remark
            )
            overpressure = air.compute_overpressure(inputs.measured_pressure_kpa, inputs.ambient_pressure_kpa)
            formula = probes.estimate_flow_without_reading(
                overpressure, coefficient, air.compute_circle_area(diameter), density
            )
        else:
            reading = inputs.tested_holes.get_var("reading_pa", row_indices[0])
            hole_area = air.compute_circle_area(diameter)
            coefficient = self._record_discharge_coefficient(_("μ_m"), hole_area / self.area, reading.value)
            bore_area = air.compute_circle_area(inputs.nozzle_mm) if inputs.probe == "nozzle" else hole_area
            formula = probes.compute_flow(reading, coefficient, bore_area, density)
        first_hole_flow = self.add_step(
            _("Flow of the hole in row {row}", row=row_indices[0] + 1), _("G_h"), formula, KG_H
        )
        if len(row_indices) == 1:
            return self.add_step(
                _("Flow in the test"),
                _("G_m"),
                inputs.tested_holes.get_var("holes", row_indices[0]) * first_hole_flow,
                KG_H,
            )
        remark = _("the sum of m·G_h over its holes")
        return self.add_step(_("Flow in the test"), _("G_m"), measurement.flow[self.index], KG_H, remark=remark)

    def _record_discharge_coefficient(self, symbol: str | TranslatableText, area_ratio: Expr, reading: float) -> Var:
        name = _("Discharge coefficient")
        if self.inputs.probe == "t_probe":
            return self.add_step(name, symbol, probes.compute_contraction_coefficient(area_ratio))
        value = probes.interpolate_nozzle_coefficient(self.inputs, np.array([reading]))[0]
        return self.add_step(name, symbol, value, remark=_("by the calibration"))

    def _record_measured_path_loss(self, measurement: Measurement, measured_losses: MeasuredLosses) -> Var:
        inputs, index = self.inputs, self.index
        remark = _("the sum over its holes, as in the verification of flows")
        flow = self.add_step(_("Flow in the test"), _("G_m"), measurement.flow[index], KG_H, remark=remark)
        formula = air.compute_density(inputs.measured_pressure_kpa, inputs.air_temp_c)
        density = self.add_step(_("Density in the test"), _("ρ_m"), formula, KG_M3)
        velocity = self.add_step(_("Speed in the test"), _("V_m"), air.compute_velocity(flow, self.area, density), M_S)
        overpressure = air.compute_overpressure(inputs.measured_pressure_kpa, inputs.ambient_pressure_kpa)
        total_loss = self.add_step(
            _("Total loss in the test"), _("ξ_Σm"), air.compute_total_loss(overpressure, density, velocity)
        )
        is_exit_loss_entered = not np.isnan(get_known_exit_loss(inputs, self.surface))
        source_remark = (
            _("as given") if is_exit_loss_entered else self._format_table_reference(measurement.open_ratio[index])
        )
        exit_loss = self.add_step(
            _("Exit loss in the test"), _("ξ_ex.m"), measured_losses.exit_loss[index], remark=source_remark
        )
        return self.add_step(_("Path loss"), _("ξ_path"), total_loss - exit_loss)

    def _format_table_reference(self, open_ratio: float) -> RichText:
        tables = _("Tables 3 and 4") if self.corrugations.exits.has_end_holes[self.index] else _("Table 2")
        return _(
            "{tables} at an open area of {ratio}",
            tables=tables,
            ratio=FormattedNumber(open_ratio, precision=DEFAULT_PRECISION),
        )

    def _record_sizing(self, hole_sizing: HoleSizing, overpressure: Var, measured_path_loss: Var | None) -> None:
        inputs = self.inputs
        path_loss = measured_path_loss or self._record_calculated_path_loss()
        formula = air.compute_density(inputs.chamber_pressure_kpa, inputs.air_temp_c)
        density = self.add_step(_("Density in the chamber"), "ρ", formula, KG_M3)
        velocity = self.add_step(_("Speed"), "V", air.compute_velocity(self.required_flow, self.area, density), M_S)
        total_loss = self.add_step(_("Total loss"), "ξ_Σ", air.compute_total_loss(overpressure, density, velocity))
        exit_loss = self.add_step(_("Exit loss"), _("ξ_ex"), total_loss - path_loss)
        open_ratio = self._record_open_ratio(exit_loss, hole_sizing.design_point)
        self.add_step(
            _("Hole diameter"), "d", air.compute_hole_diameter(open_ratio, self.area, self.hole_count), MILLIMETRE
        )
        reading = hole_sizing.design_point.reading[self.index]
        # With a test, the step does not fit on the page; the help page gives the formula.
        if not (np.isnan(reading) or self.solution.measurement):
            self._record_expected_reading(open_ratio, density, reading)
        self._record_adopted_flow(hole_sizing.adopted_point, total_loss)

    def _record_expected_reading(self, open_ratio: Var, density: Var, reading: float) -> None:
        inputs = self.inputs
        formula = density * inputs.ambient_pressure_kpa / inputs.chamber_pressure_kpa
        ambient_density = self.add_step(_("Density outside"), _("ρ_a"), formula, KG_M3)
        coefficient = self._record_discharge_coefficient("μ", open_ratio / self.hole_count, reading)
        total_bore_area = (
            self.hole_count * air.compute_circle_area(inputs.nozzle_mm)
            if inputs.probe == "nozzle"
            else open_ratio * self.area
        )
        self.add_step(
            _("Expected reading"),
            "Δp",
            probes.compute_reading(self.required_flow, coefficient, total_bore_area, ambient_density),
            PA,
        )

    def _record_calculated_path_loss(self) -> Var:
        inputs, index = self.inputs, self.index
        formula = air.compute_viscosity(inputs.air_temp_c, inputs.viscosity_law)
        viscosity = self.add_step(_("Viscosity"), "η", formula, MICROPASCAL_SECOND)
        diameter = self.add_step(
            _("Hydraulic diameter"), _("D_h"), compute_hydraulic_diameter(self.width, self.height), MILLIMETRE
        )
        value = losses.interpolate_shape_factor(self.corrugations.aspect_ratio)[index]
        shape_factor = self.add_step(_("Shape factor"), "k", value, remark=_("Table 5"))
        reynolds = self.add_step(
            _("Reynolds number"), "Re", air.compute_reynolds(self.required_flow, diameter, self.area, viscosity)
        )
        friction_factor = self.add_step(_("Friction factor"), "λ", losses.compute_friction_factor(reynolds))
        formula = losses.compute_path_loss(
            inputs.entry_loss, shape_factor, friction_factor, self.corrugations.get_var("length_mm", index), diameter
        )
        return self.add_step(_("Path loss"), _("ξ_path"), formula)

    def _record_open_ratio(self, exit_loss: Var, design_point: OperatingPoint) -> Var:
        name, index, exits = _("Open area"), self.index, self.corrugations.exits
        if not exits.has_end_holes[index]:
            constant = Var(
                "c", losses.interpolate_side_hole_constant(design_point.open_ratio)[index], precision=DEFAULT_PRECISION
            )
            return self.add_step(name, "f", sqrt(constant / exit_loss), remark=_("c = ξ·f², from Table 2"))
        open_ratio = Var("f", min(design_point.open_ratio[index], 1.0), precision=DEFAULT_PRECISION)
        viscous_terms, _filling = exits.interpolate_low_reynolds_terms(
            np.minimum(design_point.open_ratio, 1), design_point.hole_reynolds
        )
        viscous_term = Var("ξ_φ", viscous_terms[index], precision=DEFAULT_PRECISION)
        end_hole_constant = Var("c", losses.compute_end_hole_constant(open_ratio).value, precision=DEFAULT_PRECISION)
        # Back-calculated from the root, so that the step also holds at the discontinuity at Re = 10⁵.
        filling_factor = Var(
            "ε", ((exit_loss * open_ratio**2 - viscous_term) / end_hole_constant).value, precision=DEFAULT_PRECISION
        )
        reynolds = FormattedNumber(design_point.hole_reynolds[index], precision=INTEGER_PRECISION)
        remark = _("Tables 3, 4, Re {reynolds}; c: D11-22", reynolds=reynolds)
        return self.add_step(
            name, "f", sqrt((viscous_term + filling_factor * end_hole_constant) / exit_loss), remark=remark
        )

    def _record_adopted_flow(self, adopted_point: OperatingPoint, design_total_loss: Var) -> None:
        index = self.index
        remark = _(
            "path {path}, exit {exit} with the adopted holes, d_ad = {diameter}",
            path=FormattedNumber(adopted_point.path_loss[index], precision=DEFAULT_PRECISION),
            exit=FormattedNumber(adopted_point.exit_loss[index], precision=DEFAULT_PRECISION),
            diameter=MILLIMETRE.format_value(adopted_point.diameter[index]),
        )
        total_loss = self.add_step(
            _("Total loss as adopted"), _("ξ_ad"), adopted_point.total_loss[index], remark=remark
        )
        self.add_step(_("Flow obtained"), _("G_ad"), self.required_flow * sqrt(design_total_loss / total_loss), KG_H)
