"""The row of working bars at one face: its formulas, and the selection of the lightest row."""

import math
from dataclasses import dataclass

from calc.core.expression import PI, Constant, Expr, Var, floor, maximum, minimum, pow10
from calc.core.precision import round_float_noise
from calc.core.text import FormattedNumber, RichText, join_text, truncate_text
from calc.modules.rebar.inputs import MAX_BAR_COUNT, Inputs
from calc.modules.rebar.slab import Slab

PITCH_STEP_MM = 5
_THIN_SLAB_M = 0.15
# Program limits for a selected row: thinner bars bend underfoot, and closer ones hinder the concreting.
_MIN_DIAMETER_MM = 10
_PREFERRED_MIN_PITCH_MM = 100


def list_diameters(inputs: Inputs) -> list[float]:
    """List the distinct diameters of `inputs.bars` in ascending order, in mm."""
    return sorted(set(inputs.bars.get_numbers("diameter_mm").tolist()))


def compute_lever_arm(slab: Slab) -> Expr:
    """Compute the lever arm of `slab` (m): its thickness less the fixed deduction."""
    return slab.thickness - slab.inputs.lever_deduction_m


def compute_required_area(inputs: Inputs, moment: Expr, lever: Expr) -> Expr:
    """Compute the bar area (mm²) that carries `moment` (kN·m) at `lever` (m)."""
    return moment * pow10(3) / (inputs.allowable_stress_mpa * lever)


def compute_min_area(height: Expr, working_depth: Expr) -> Expr:
    """Compute the minimum bar area (mm²) from `height` and `working_depth` in m (СП 63.13330, clause 10.3.6)."""
    return 0.001 * height * working_depth * pow10(6)


def compute_max_pitch(slab: Slab) -> Expr:
    """Compute the maximum bar spacing in `slab`, in mm (СП 63.13330, clause 10.3.8)."""
    thickness_limit = Constant(200) if slab.thickness <= _THIN_SLAB_M else 1.5 * slab.thickness * pow10(3)
    return minimum(slab.inputs.max_spacing_mm, thickness_limit)


@dataclass(frozen=True)
class BarRow:
    """Hold the working bars at one face.

    With holes, half of the bars lie in a band above them and half in a band below.
    """

    slab: Slab
    count: Var
    diameter: Var

    @property
    def designation(self) -> RichText:
        """The count, diameter and steel class, such as "8 Ø16 A400"."""
        steel = truncate_text(self.slab.inputs.steel_class, 20)
        return join_text(
            FormattedNumber(self.count.value),
            join_text("Ø", FormattedNumber(self.diameter.value)),
            steel,
            separator="\u00a0",
        )

    @property
    def area(self) -> Expr:
        return self.count * PI * self.diameter**2 / 4

    @property
    def depth(self) -> Expr:
        """The distance from the face to the bars' centres, in m."""
        return (self.slab.inputs.cover_mm + self.diameter / 2) * pow10(-3)

    @property
    def min_pitch(self) -> Expr:
        return self.diameter + maximum(self.diameter, self.slab.inputs.min_gap_mm)

    def compute_band_extent(self, height: Var) -> Expr:
        """Compute the distance (mm) between the outer bars of a band, in a shield of `height` (m)."""
        holes = self.slab.holes
        band = (height * pow10(3) - holes.diameter) / 2 if holes else height * pow10(3)
        return band - 2 * self.slab.inputs.cover_mm - self.diameter

    def compute_pitch(self, height: Var) -> Expr:
        """Compute the bar spacing (mm) in a shield of `height` (m), rounded down to `PITCH_STEP_MM`."""
        gap_count = self.count / 2 - 1 if self.slab.holes else self.count - 1
        return PITCH_STEP_MM * floor(self.compute_band_extent(height) / (PITCH_STEP_MM * gap_count))

    def compute_needed_area_mm2(self, moment_area_mm2: float) -> float:
        """Return `moment_area_mm2`, raised to the minimum reinforcement if the shield's height is known."""
        height = self.slab.height
        return (
            max(moment_area_mm2, compute_min_area(height, self.slab.thickness - self.depth).value)
            if height
            else moment_area_mm2
        )


def _make_row(slab: Slab, count: float, diameter: float) -> BarRow:
    return BarRow(slab, Inputs.bar_count.make_var(count), Inputs.bar_diameter_mm.make_var(diameter))


def _build_min_count_row(slab: Slab, diameter: float, moment_area_mm2: float, max_pitch: float) -> BarRow:
    """Build the row with the fewest bars of `diameter` that give the required area within `max_pitch` (mm)."""
    band_count, single_bar = 2 if slab.holes else 1, _make_row(slab, 1, diameter)
    bars_per_band = max(
        2,
        math.ceil(
            round_float_noise(
                single_bar.compute_needed_area_mm2(moment_area_mm2) / (band_count * single_bar.area.value)
            )
        ),
    )
    if slab.height:
        bars_per_band = max(
            bars_per_band,
            1 + math.ceil(round_float_noise(single_bar.compute_band_extent(slab.height).value / max_pitch)),
        )
    return _make_row(slab, min(band_count * bars_per_band, MAX_BAR_COUNT), diameter)


def select_lightest_row(slab: Slab, count: Var | None, diameter: Var | None) -> BarRow:
    """Select the lightest passing row for `slab`, keeping `count` and `diameter` unless they are None.

    If none passes, return the nearest.
    """
    inputs = slab.inputs
    moment_area_mm2 = compute_required_area(inputs, slab.moment, compute_lever_arm(slab)).value
    sizes = [diameter.value] if diameter else list_diameters(inputs)

    def has_enough_area(row: BarRow) -> bool:
        return round_float_noise(row.area.value) >= round_float_noise(row.compute_needed_area_mm2(moment_area_mm2))

    if count:
        rows = (_make_row(slab, count.value, size) for size in sizes)
        return next(filter(has_enough_area, rows), None) or _make_row(slab, count.value, sizes[-1])

    def list_violations(row: BarRow) -> tuple[bool, bool, bool]:
        pitch = row.compute_pitch(slab.height).value if slab.height else math.inf
        is_too_dense = bool(slab.height) and pitch < row.min_pitch.value
        exceeds_cover = row.diameter.value > inputs.cover_mm.value
        return is_too_dense or not has_enough_area(row), exceeds_cover, pitch < _PREFERRED_MIN_PITCH_MM

    max_pitch = compute_max_pitch(slab).value if slab.height else math.inf
    sizes = [size for size in sizes if size >= _MIN_DIAMETER_MM] or sizes
    rows_by_area = sorted(
        (_build_min_count_row(slab, size, moment_area_mm2, max_pitch) for size in sizes), key=lambda row: row.area.value
    )
    return next((row for row in rows_by_area if not any(list_violations(row))), None) or min(
        rows_by_area, key=list_violations
    )
