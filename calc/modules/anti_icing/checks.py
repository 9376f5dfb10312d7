"""Checks of the corrugations. Each is evaluated for all of them and recorded for the governing one."""

import math

import numpy as np

import calc.modules.anti_icing.air as air
from calc.core.expression import FloatArray, Var, minimum
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, TENTHS, THOUSANDTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray, Operand, find_governing_row
from calc.core.text import FormattedNumber, make_translator
from calc.core.units import MILLIMETRE, PERCENT
from calc.modules.anti_icing.corrugations import Corrugations
from calc.modules.anti_icing.inputs import KPA, PA, SURFACE_NAMES, Inputs
from calc.modules.anti_icing.measurement import Measurement
from calc.modules.anti_icing.sizing import OperatingPoint
from calc.modules.anti_icing.solution import Solution

_ = make_translator("anti_icing")


def check_corrugations(inputs: Inputs, solution: Solution, recorder: Recorder) -> BoolArray:
    """Record the checks that apply to `solution`, and return a mask of the corrugations that fail."""
    for surface in solution.corrugations.index_ranges:
        _check_flows(inputs, solution, surface, recorder)
    failed_mask = solution.abs_deviations > inputs.flow_tolerance_percent.value
    if solution.hole_sizing:
        failed_mask |= _check_hole_fit(solution.corrugations, solution.hole_sizing.adopted_point, recorder)
        if not inputs.is_path_loss_measured:
            _check_compressibility(inputs, recorder)
    if solution.measurement and inputs.probe != "none":
        failed_mask |= _check_readings(inputs, solution.corrugations, solution.measurement, recorder)
    if solution.measured_losses:
        failed_mask |= _check_path_loss(solution.corrugations, solution.measured_losses.path_loss, recorder)
    _record_skipped_checks(inputs, recorder)
    return failed_mask


def _record_skipped_checks(inputs: Inputs, recorder: Recorder) -> None:
    if inputs.mode == "verify" and inputs.probe == "none":
        recorder.skip_check("path_loss", _("Path loss"), _("no readings are given, so the flows are overstated"))
    if inputs.mode == "verify" or inputs.is_path_loss_measured:
        fields = (Inputs.chamber_pressure_kpa, Inputs.measured_pressure_kpa)
        pressure = max(inputs.get_value(field).value for field in fields if field.key in inputs.values)
        if (ratio := inputs.ambient_pressure_kpa.value / pressure) < air.MIN_INCOMPRESSIBLE_RATIO:
            reason = _(
                "the method gives no estimate for a test at a pressure ratio of {ratio}, below {limit}",
                ratio=FormattedNumber(ratio, precision=THOUSANDTHS.floor),
                limit=air.MIN_INCOMPRESSIBLE_RATIO,
            )
            recorder.skip_check("compressibility", _("Error from compressibility"), reason)


def _check_flows(inputs: Inputs, solution: Solution, surface: str, recorder: Recorder) -> None:
    span = solution.corrugations.index_ranges[surface]
    index = span[int(solution.abs_deviations[span].argmax())]
    if solution.hole_sizing:
        advice = _("adopt holes nearer to the calculated d in the marked corrugations")
    else:
        advice = _("rework the holes of the marked corrugations; “verification and new holes” gives the diameters")
    deviation = Var("|δ|" if solution.hole_sizing else _("|δ_m|"), solution.abs_deviations[index], PERCENT, HUNDREDTHS)
    recorder.add_check(
        f"flow_{surface}",
        _("Flows, {surface}", surface=SURFACE_NAMES[surface]),
        deviation <= inputs.flow_tolerance_percent,
        advice,
        where=_("no. {number}", number=index - span.start + 1),
        origin=Origin.PROGRAM_RULE,
    )


def _check_hole_fit(corrugations: Corrugations, adopted_point: OperatingPoint, recorder: Recorder) -> BoolArray:
    """Check that the holes fit in one row: across the end wall, or along the corrugation. Return the failure mask."""
    has_end_holes, width, height = corrugations.exits.has_end_holes, corrugations.width, corrugations.height
    row_width = np.where(has_end_holes, np.minimum(width, height), width)
    row_length = np.where(has_end_holes, np.maximum(width, height), corrugations.length)
    max_diameter = np.minimum(row_width, row_length / adopted_point.hole_count)
    governing = find_governing_row(
        Operand(_("d_ad"), adopted_point.diameter),
        "≤",
        Operand("d_max", max_diameter, DEFAULT_PRECISION.floor),
        MILLIMETRE,
    )
    assert governing
    index, name = governing.row_index, corrugations.format_name(governing.row_index)
    sides = sorted((corrugations.get_var(key, index) for key in ("height_mm", "width_mm")), key=lambda side: side.value)
    if not has_end_holes[index]:
        sides = [corrugations.get_var(key, index) for key in ("width_mm", "length_mm")]
    formula = minimum(sides[0], sides[1] / Var("n", adopted_point.hole_count[index]))
    recorder.add_step(_("Widest hole"), "d_max", formula, MILLIMETRE, DEFAULT_PRECISION.floor, remark=name)
    # For a fixed total area, more holes have a smaller diameter but need a longer row.
    diameter_square_sum = adopted_point.hole_count[index] * adopted_point.diameter[index] ** 2
    min_hole_count = math.ceil(diameter_square_sum / row_width[index] ** 2)
    if math.sqrt(min_hole_count * diameter_square_sum) <= row_length[index]:
        diameter = MILLIMETRE.format_value(math.sqrt(diameter_square_sum / min_hole_count), TENTHS.floor)
        advice = _(
            "in corrugation {name}, take {count} holes of about {diameter}",
            name=name,
            count=min_hole_count,
            diameter=diameter,
        )
    else:
        advice = _("enlarge corrugation {name} or lower its flow, as no number of holes fits", name=name)
    recorder.add_check("holes_fit", _("Diameter of the holes"), governing.condition, advice, where=name)
    return governing.failed_mask


def _check_compressibility(inputs: Inputs, recorder: Recorder) -> None:
    ratio = inputs.ambient_pressure_kpa / inputs.chamber_pressure_kpa
    if ratio.value >= air.MIN_INCOMPRESSIBLE_RATIO:
        return
    formula = air.compute_compressibility_error(recorder.add_step(_("Pressure ratio"), "r", ratio))
    error_percent = recorder.add_step(_("Flows overstated"), _("δ_c"), formula, PERCENT, TENTHS)
    advice = _(
        "lower the chamber pressure to {pressure}, or size the holes from a test with readings",
        pressure=KPA.format_value(inputs.ambient_pressure_kpa.value / air.MIN_INCOMPRESSIBLE_RATIO, HUNDREDTHS.floor),
    )
    name = _("Error from compressibility")
    recorder.add_check(
        "compressibility", name, error_percent <= inputs.flow_tolerance_percent, advice, origin=Origin.PROGRAM_RULE
    )


def _check_readings(
    inputs: Inputs, corrugations: Corrugations, measurement: Measurement, recorder: Recorder
) -> BoolArray:
    formula = air.compute_overpressure(inputs.measured_pressure_kpa, inputs.ambient_pressure_kpa)
    overpressure = recorder.add_step(_("Overpressure in the test"), _("ΔP_m"), formula, PA)
    governing = find_governing_row(
        Operand(_("Δp_m"), inputs.tested_holes.get_numbers("reading_pa")), "≤", Operand.from_var(overpressure), PA
    )
    assert governing
    advice = _(
        "a reading cannot exceed the chamber's overpressure; measure row {row} again", row=governing.row_index + 1
    )
    recorder.add_check(
        "readings", _("Reading"), governing.condition, advice, where=_("row {row}", row=governing.row_index + 1)
    )
    return np.isin(np.arange(corrugations.count), measurement.corrugation_index[governing.failed_mask])


def _check_path_loss(corrugations: Corrugations, path_loss: FloatArray, recorder: Recorder) -> BoolArray:
    governing = find_governing_row(Operand(_("ξ_path"), path_loss, HUNDREDTHS), "≥", Operand("", 0.0, None))
    assert governing
    name = corrugations.format_name(governing.row_index)
    advice = _("a loss cannot be negative; check the readings and diameters of corrugation {name}", name=name)
    recorder.add_check("path_loss", _("Path loss"), governing.condition, advice, where=name)
    return governing.failed_mask
