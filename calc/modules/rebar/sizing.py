"""Find the thinnest shield that passes, and build the advice for one that fails."""

from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator
from calc.core.units import DEFAULT_GRAVITY
from calc.modules.rebar.bar_row import BarRow, select_lightest_row
from calc.modules.rebar.inputs import Inputs
from calc.modules.rebar.slab import PipeHoles, build_slab
from calc.modules.rebar.steps import can_resist_shear, record_conditions

_ = make_translator("rebar")

_THICKNESSES_M = [cm / 100 for cm in (*range(20, 60, 5), *range(60, 200, 10), *range(200, 401, 20))]
_THICKNESS_INDEPENDENT_CHECKS = {"depth", "cover", "crushing", "soil_bearing"}


def _find_failed_checks(row: BarRow) -> set[str]:
    scratch_recorder = Recorder(Outcome("rebar", row.slab.inputs, DEFAULT_GRAVITY))
    return {
        key for key, condition in record_conditions(row, scratch_recorder).items() if not condition
    } - _THICKNESS_INDEPENDENT_CHECKS


def _find_thinnest_shield(
    inputs: Inputs, holes: PipeHoles | None, thicknesses: list[float], count: Var | None, diameter: Var | None
) -> BarRow | None:
    slabs = (build_slab(inputs, holes, thickness) for thickness in thicknesses)
    rows = (select_lightest_row(slab, count, diameter) for slab in slabs if can_resist_shear(slab))
    return next((row for row in rows if not _find_failed_checks(row)), None)


def size_shield(inputs: Inputs, holes: PipeHoles | None) -> BarRow:
    """Select the blank thickness and bars of `inputs`, and return the row with its slab.

    The result may fail checks if no size passes.
    """
    bars = inputs.bar_count, inputs.bar_diameter_mm
    if inputs.shield_thickness_m:
        return select_lightest_row(build_slab(inputs, holes, inputs.shield_thickness_m.value), *bars)
    thicknesses = [thickness for thickness in _THICKNESSES_M if inputs.lever_deduction_m < thickness]
    if row := _find_thinnest_shield(inputs, holes, thicknesses, *bars):
        return row
    # If the input bars pass at no thickness, report the shield that would pass with other bars.
    unconstrained_row = _find_thinnest_shield(inputs, holes, thicknesses, None, None) if any(bars) else None
    return select_lightest_row(
        unconstrained_row.slab if unconstrained_row else build_slab(inputs, holes, thicknesses[-1]), *bars
    )


def build_sizing_advice(row: BarRow) -> RichText:
    """Build advice for the failing `row`: other bars in the same shield or, if none pass, a thicker shield and its
    bars.
    """
    slab = row.slab
    thicknesses = [slab.thickness.value, *(thickness for thickness in _THICKNESSES_M if slab.thickness < thickness)]
    # Without a height the spacing cannot determine the count, so the count is kept.
    count = None if slab.height else row.count
    passing_row = _find_thinnest_shield(slab.inputs, slab.holes, thicknesses, count, None)
    if passing_row is None:
        return _("no thickness is enough with these sizes: make the shield higher, or lessen the force")
    if passing_row.slab.thickness <= slab.thickness:
        return _("take {bars}", bars=passing_row.designation)
    thickness = passing_row.slab.thickness.formatted
    return _("thicken the shield to {thickness} and take {bars}", thickness=thickness, bars=passing_row.designation)
