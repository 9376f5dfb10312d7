"""Notes on the layout's assumptions, and its warnings."""

import numpy as np

from calc.core.precision import TENTHS
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import M3
from calc.modules.layout.chains import MIN_LEG_M, PLAN_TOLERANCE_M
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.search.moves import MAX_ORDINARY_CONCRETE_M3
from calc.modules.layout.solution import Solution
from calc.physics.pipe import LAYINGS

_ = make_translator("layout")


def record_notes(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Add notes that state the assumptions of `solution`."""
    design_values = solution.shared_values.design_data.inputs.values
    supply_temp, return_temp, outdoor_temp = (
        design_values[key] for key in ("supply_temp_c", "return_temp_c", "outdoor_temp_c")
    )
    recorder.add_note(
        _(
            "It is for {supply}/{return_temp}, and {outdoor} outdoors.",
            supply=supply_temp.value,
            return_temp=return_temp.formatted,
            outdoor=outdoor_temp.formatted,
        )
    )
    recorder.add_note(
        _(
            "The route follows the plan within {tolerance} m, without legs under {length} m. A turn of up to 3° "
            "counts as straight. An anchor at a tee or a bend is built beside the fitting.",
            length=MIN_LEG_M,
            tolerance=PLAN_TOLERANCE_M,
        )
    )
    recorder.add_note(_("A sheet is for the most loaded part of its type. Set each device by its own row of settings."))
    geometry = solution.network.hydraulics.geometry
    if assumed_rows := [row_index for row_index in solution.pipe_by_row if geometry.is_assumed(row_index)]:
        text = _(
            "No route is given ({sections}). It is taken as straight, with branches at right angles.",
            sections=solution.network.format_sections(assumed_rows),
        )
        recorder.add_note(text)


def record_warnings(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Warn of failed network checks, assumed inputs and heavy anchors."""
    network, hydraulics = solution.network, solution.network.hydraulics
    if inputs.network.failed_checks:
        recorder.add_warning(
            Inputs.network.make_diagnostic(_("its checks are not all met, so its pipes may yet change."))
        )
    if inputs.design_data is None:
        recorder.add_warning(
            Inputs.design_data.make_diagnostic(_("not given, so the soil, the steel and the climate are the defaults."))
        )
    if len(row_indices := np.flatnonzero(hydraulics.laying == "")):
        text = _(
            "No laying is given ({sections}). Taken: {laying}.",
            sections=network.format_sections(row_indices),
            laying=LAYINGS[inputs.laying],
        )
        recorder.add_warning(text)
    if bore_only_rows := [
        row_index for row_index in np.flatnonzero(np.isnan(hydraulics.sizes.od)).tolist() if network.sizes[row_index]
    ]:
        recorder.add_warning(
            _(
                "Only a bore is given ({sections}). The catalogue's nearest pipe is taken.",
                sections=network.format_sections(bore_only_rows),
            )
        )
    _warn_about_heavy_anchors(solution, recorder)


def _warn_about_heavy_anchors(solution: Solution, recorder: Recorder) -> None:
    if heavy_types := [item for item in solution.anchor_types if item.concrete_m3 > MAX_ORDINARY_CONCRETE_M3]:
        text = _(
            "Anchors need up to {volume} of concrete each ({sections}). Piles or shorter runs may be cheaper.",
            volume=M3.format_value(max(item.concrete_m3 for item in heavy_types), TENTHS),
            sections=solution.network.format_sections(
                row for item in heavy_types for row in solution.list_anchor_rows(item)
            ),
        )
        recorder.add_warning(text)
