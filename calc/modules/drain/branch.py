"""One branch that falls towards the drain, and the nozzle diameter that it alone requires."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, pow10
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import (
    DEFAULT_PRECISION,
    FULL_PRECISION,
    INPUT_PRECISION,
    INTEGER_PRECISION,
    TENTHS,
    THOUSANDTHS,
    Precision,
)
from calc.core.recorder import Recorder
from calc.core.tables import TableData
from calc.core.text import TextLike, TranslatableText, make_translator
from calc.core.units import M2, M3, METRE, MILLIMETRE
from calc.modules.drain.inputs import METHOD, Inputs
from calc.physics.pipe_sizes import find_nearest_sizes

_ = make_translator("drain")


@dataclass(frozen=True)
class DrainBranch:
    """Hold the sections of one branch in `rows`, ordered from the drain upwards. `subscript` marks its symbols."""

    key: str
    label: TranslatableText
    subscript: TranslatableText
    rows: TableData

    @property
    def bores(self) -> FloatArray:
        return self.rows.get_numbers("bore_mm")

    @property
    def lengths(self) -> FloatArray:
        return self.rows.get_numbers("length_m")

    @property
    def slopes(self) -> FloatArray:
        return self.rows.get_numbers("slope")

    @property
    def falls(self) -> FloatArray:
        return self.slopes * self.lengths

    @property
    def volumes(self) -> FloatArray:
        return np.pi / 4 * (self.bores / 1000) ** 2 * self.lengths

    @cached_property
    def nominal_sizes(self) -> FloatArray:
        input_sizes = self.rows.get_numbers("dn")
        return np.where(np.isnan(input_sizes), find_nearest_sizes(self.bores), input_sizes)

    def format_location(self, row_index: int) -> TextLike:
        return _("{side}, section {number}", side=self.label, number=row_index + 1)


def build_branches(inputs: Inputs) -> list[DrainBranch]:
    """Build the non-empty branches of `inputs`, the left one first."""
    branches = (
        DrainBranch("left", _("left branch"), _("l"), inputs.left),
        DrainBranch("right", _("right branch"), _("r"), inputs.right),
    )
    return [branch for branch in branches if len(branch.rows)]


def compute_nozzle_diameter(coefficient: Var, bore: Var, time_factor: Var, length: Var, slope: Var) -> Expr:
    """Compute the nozzle diameter (mm) from `bore` (mm), `length` (m), `slope` and the valve and time coefficients
    (СНиП 2.04.07-86*, appendix 9*).
    """
    return bore * coefficient * time_factor * (length / slope) ** 0.25


def record_nozzle(branch: DrainBranch, coefficient: Var, time_factor: Var, recorder: Recorder) -> Var:
    """Record the length, mean bore, mean slope and nozzle diameter of `branch`, and return the diameter (mm).

    The sums are those of the columns in the branch's table.
    """
    key, side, subscript = branch.key, branch.label, branch.subscript
    length = recorder.add_step(
        _("Length, {side}", side=side),
        _("L_{index}", index=subscript),
        Var("ΣL_j", branch.lengths.sum(), METRE),
        METRE,
        INPUT_PRECISION,
        key=f"{key}_length_m",
    )
    bore = recorder.add_step(
        _("Mean bore, {side}", side=side),
        _("d_mean.{index}", index=subscript),
        Var("Σ(d_j·L_j)", branch.bores @ branch.lengths / 1000, M2) * pow10(3) / length,
        MILLIMETRE,
        TENTHS,
        key=f"{key}_mean_bore_mm",
    )
    slope = recorder.add_step(
        _("Mean slope, {side}", side=side),
        _("i_mean.{index}", index=subscript),
        Var("Σ(i_j·L_j)", branch.falls.sum(), METRE) / length,
        key=f"{key}_mean_slope",
    )
    return recorder.add_step(
        _("Nozzle, {side}", side=side),
        _("d_{index}", index=subscript),
        compute_nozzle_diameter(coefficient, bore, time_factor, length, slope),
        MILLIMETRE,
        TENTHS.ceiling,
        key=f"{key}_diameter_mm",
        origin=METHOD,
    )


def record_branch_table(branch: DrainBranch, min_slope: Var, recorder: Recorder) -> None:
    """Record the table of the sections of `branch`, marking those flatter than `min_slope` as failed."""
    names = branch.rows.get_texts("name")
    columns = [
        ResultColumn("number", _("No."), np.arange(1, len(names) + 1), "j", precision=INTEGER_PRECISION),
        ResultColumn("name", _("Name"), names, is_printed=any(names)),
        ResultColumn("dn", _("Nominal size"), branch.nominal_sizes, "DN_j", precision=FULL_PRECISION),
        ResultColumn("bore_mm", _("Bore"), branch.bores, "d_j", MILLIMETRE, INPUT_PRECISION),
        ResultColumn("length_m", _("Length"), branch.lengths, "L_j", METRE, INPUT_PRECISION),
        ResultColumn("slope", _("Slope"), branch.slopes, "i_j", precision=INPUT_PRECISION),
        ResultColumn(
            "bore_by_length_m2", _("Product"), branch.bores * branch.lengths / 1000, "d_j·L_j", M2, Precision(6)
        ),
        ResultColumn("fall_m", _("Fall"), branch.falls, "i_j·L_j", METRE, THOUSANDTHS),
        ResultColumn("volume_m3", _("Volume"), branch.volumes, "V_j", M3, DEFAULT_PRECISION),
    ]
    table = ResultTable(
        f"{branch.key}_sections",
        _("{branch}: sections from the drain upwards", branch=branch.rows.field.label),
        columns,
        governing_rows=[int(branch.slopes.argmin()), int(branch.nominal_sizes.argmax()), 0],
        failed_rows=np.flatnonzero(branch.slopes < min_slope.value).tolist(),
        input_table_key=branch.key,
    )
    recorder.add_table(table)
