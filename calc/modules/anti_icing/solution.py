"""The computed state of the corrugations, in any mode."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.core.expression import FloatArray
from calc.modules.anti_icing.corrugations import Corrugations
from calc.modules.anti_icing.inputs import Inputs
from calc.modules.anti_icing.measurement import (
    MeasuredLosses,
    Measurement,
    compute_measured_losses,
    compute_measurement,
)
from calc.modules.anti_icing.sizing import HoleSizer, OperatingPoint


@dataclass(frozen=True)
class HoleSizing:
    """The operating points with the calculated holes and with the adopted ones."""

    design_point: OperatingPoint
    adopted_point: OperatingPoint


@dataclass(frozen=True)
class Solution:
    """The results by corrugation.

    The verdict uses `final_state`: the adopted holes if any are sized, otherwise the test.
    """

    corrugations: Corrugations
    final_state: OperatingPoint | Measurement
    measurement: Measurement | None = None
    measured_losses: MeasuredLosses | None = None
    hole_sizing: HoleSizing | None = None

    @cached_property
    def abs_deviations(self) -> FloatArray:
        """The absolute flow deviations (%), rounded to remove floating-point noise so that equal corrugations tie."""
        return np.asarray(np.abs(self.final_state.deviation).round(9), dtype=np.float64)

    @property
    def governing_index(self) -> int:
        """The index of the corrugation with the largest flow deviation."""
        return int(self.abs_deviations.argmax())


def compute_solution(inputs: Inputs) -> Solution:
    """Run the measurement and sizing stages that `inputs.mode` selects."""
    corrugations = Corrugations(inputs)
    measurement = None if inputs.mode == "design" else compute_measurement(inputs, corrugations)
    if measurement and inputs.mode == "verify":
        return Solution(corrugations, measurement, measurement)
    losses = (
        compute_measured_losses(inputs, corrugations, measurement)
        if measurement and inputs.is_path_loss_measured
        else None
    )
    sizer = HoleSizer(inputs, corrugations, losses.path_loss if losses else None)
    design_point = sizer.solve_design_point()
    adopted_point = sizer.solve_adopted_point(design_point)
    return Solution(corrugations, adopted_point, measurement, losses, HoleSizing(design_point, adopted_point))
