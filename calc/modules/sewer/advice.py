"""Advice for a reach that fails a check."""

import numpy as np

from calc.core.expression import FloatArray
from calc.core.precision import HUNDREDTHS
from calc.core.text import RichText, make_translator
from calc.core.units import METRE, MILLIMETRE
from calc.modules.sewer.inputs import MAX_SLOPE, Inputs
from calc.modules.sewer.limits import SlopeLimits
from calc.modules.sewer.sizing import MAX_SELF_CLEANSING_SLOPE
from calc.modules.sewer.solution import Solution

_ = make_translator("sewer")


class ReachAdvisor:
    """Suggest a change to reach `row_index` of `solution`. Each public method serves one kind of failure."""

    def __init__(self, inputs: Inputs, solution: Solution) -> None:
        self.inputs, self.solution = inputs, solution

    def _compute_slope_limits(self, row_index: int, bores_mm: FloatArray) -> SlopeLimits:
        flows = self.solution.flows
        return SlopeLimits.compute(
            self.inputs, self.solution.law, bores_mm, flows.design_flow[[row_index]], flows.check_flow[[row_index]]
        )

    def _compute_current_slope_limits(self, row_index: int) -> SlopeLimits:
        return self._compute_slope_limits(row_index, self.solution.bore_mm[[row_index]])

    def build_filling_advice(self, row_index: int) -> RichText:
        """Suggest a larger bore or a steeper slope for a reach that is overfilled or surcharged."""
        available_bores, current_slope = self.inputs.pipes.get_numbers("bore_mm"), self.solution.slope[row_index]
        slope_limits, current_limits = (
            self._compute_slope_limits(row_index, available_bores),
            self._compute_current_slope_limits(row_index),
        )
        sufficient_indices = np.flatnonzero(slope_limits.min_by_filling <= current_slope)
        slope = float(current_limits.min_slope[0])
        slope_advice = (
            self._build_slope_advice(row_index, slope) if slope <= min(current_limits.max_slope[0], MAX_SLOPE) else None
        )
        if not len(sufficient_indices):
            return slope_advice or _("share the flow between pipes, or add a larger bore")
        bore, required_slope = (
            MILLIMETRE.format_value(available_bores[sufficient_indices[0]]),
            float(slope_limits.min_slope[sufficient_indices[0]]),
        )
        bore_advice = (
            _("take a bore of {bore}", bore=bore)
            if required_slope <= current_slope
            else self._format_bore_and_slope(available_bores[sufficient_indices[0]], required_slope)
        )
        return _("{first}, or else {second}", first=bore_advice, second=slope_advice) if slope_advice else bore_advice

    @staticmethod
    def _format_bore_and_slope(bore_mm: float, slope: float) -> RichText:
        return _(
            "take a bore of {bore} at a slope of {slope} or more", bore=MILLIMETRE.format_value(bore_mm), slope=slope
        )

    def _build_slope_advice(self, row_index: int, slope: float) -> RichText:
        """Suggest `slope`. A blank bore would be reselected for new slope, so the advice then states the bore too."""
        if np.isnan(self.inputs.reaches.get_numbers("bore_mm")[row_index]):
            return self._format_bore_and_slope(self.solution.bore_mm[row_index], slope)
        return _("take a slope of {slope} or more", slope=slope)

    def build_min_velocity_advice(self, row_index: int) -> RichText:
        """Suggest a steeper slope, or flushing if the flow is too small for self-cleansing."""
        current_limits = self._compute_current_slope_limits(row_index)
        if (
            self.solution.flows.design_flow[row_index] > 0
            and current_limits.min_by_velocity[0] <= MAX_SELF_CLEANSING_SLOPE
        ):
            return self._build_slope_advice(row_index, float(current_limits.min_slope[0]))
        return _("the flow is too small to cleanse the pipe; provide flushing and waive the least velocity")

    def build_max_velocity_advice(self, row_index: int) -> RichText:
        """Suggest a flatter slope, with a larger bore if no slope suits the current one."""
        current_limits = self._compute_current_slope_limits(row_index)
        if current_limits.min_slope[0] > current_limits.max_slope[0]:
            return _("take a larger bore at a gentler slope")
        return _("take a slope of {slope} or less, with drop manholes", slope=float(current_limits.max_slope[0]))

    def build_min_slope_advice(self, row_index: int) -> RichText:
        return self._build_slope_advice(row_index, float(self._compute_current_slope_limits(row_index).min_by_bore[0]))

    def build_min_bore_advice(self, row_index: int) -> RichText:
        return _("take a bore of {bore} or more", bore=MILLIMETRE.format_value(self.solution.min_bore_mm[row_index]))

    def build_depth_advice(self, row_index: int) -> RichText:
        excess_depth = self.solution.levels.depth[:, row_index].max() - self.inputs.max_depth_m.value
        rise = METRE.format_value(excess_depth, HUNDREDTHS.ceiling)
        return _("raise the pipe by {rise}: change the slopes or lift the flow with a pumping station", rise=rise)
