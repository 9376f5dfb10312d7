"""Warnings about the method's range and the manufacture of the holes, and explanatory notes."""

from collections.abc import Iterator

import numpy as np

import calc.modules.anti_icing.air as air
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray
from calc.core.text import RichText, make_translator
from calc.modules.anti_icing.inputs import Inputs
from calc.modules.anti_icing.losses import MAX_TABULATED_ASPECT_RATIO
from calc.modules.anti_icing.solution import HoleSizing, Solution

_ = make_translator("anti_icing")


def iter_warnings(inputs: Inputs, solution: Solution) -> Iterator[RichText]:
    """Yield the warnings about the sized holes of `solution`, each with the corrugations that it affects."""
    for mask, text in _iter_hole_warnings(inputs, solution, solution.hole_sizing) if solution.hole_sizing else ():
        if mask.any():
            yield _("{text}: {names}.", text=text, names=solution.corrugations.format_names(mask))


def _iter_hole_warnings(inputs: Inputs, solution: Solution, holes: HoleSizing) -> Iterator[tuple[BoolArray, RichText]]:
    corrugations, adopted_point = solution.corrugations, holes.adopted_point
    has_end_holes = corrugations.exits.has_end_holes
    if solution.measurement:
        is_smaller_than_tested = adopted_point.open_ratio < solution.measurement.open_ratio * (1 - RELATIVE_TOLERANCE)
        yield is_smaller_than_tested, _("The holes must be made smaller than they were in the test")
    if not inputs.is_path_loss_measured:
        yield (
            corrugations.aspect_ratio > MAX_TABULATED_ASPECT_RATIO,
            _("Table 5 ends at a side ratio of 0.5, so k = 1 is taken"),
        )
    min_reynolds = np.minimum(holes.design_point.hole_reynolds, adopted_point.hole_reynolds)
    is_below_tables = has_end_holes & (min_reynolds < corrugations.exits.reynolds_columns[0])
    yield is_below_tables, _("Re in the holes is below Tables 3 and 4, whose first column is taken")
    if inputs.probe == "nozzle":
        is_outside_calibration = np.isnan(holes.design_point.reading) | np.isnan(adopted_point.reading)
        yield is_outside_calibration, _("The expected reading is outside the nozzle's calibration")
    overpressure = air.compute_overpressure(inputs.chamber_pressure_kpa, inputs.ambient_pressure_kpa).value
    yield (
        adopted_point.reading > overpressure,
        _("The expected reading is above the chamber's overpressure and cannot be met"),
    )


def record_notes(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the notes that explain the tables of `solution`."""
    recorder.add_note(_("K: flow factor; n: holes; δ: deviation from G; Σ: over one surface."))
    if solution.hole_sizing and inputs.probe != "none":
        recorder.add_note(_("Δp_ad: reading at an adopted hole."))
    if (
        solution.hole_sizing
        and (solution.hole_sizing.adopted_point.hole_count != solution.hole_sizing.design_point.hole_count).any()
    ):
        recorder.add_note(_("n_ad: the holes after reworking."))
    if solution.measurement and inputs.probe == "none":
        recorder.add_note(_("With no readings, the flows in the test ignore the path loss and are approximate."))
