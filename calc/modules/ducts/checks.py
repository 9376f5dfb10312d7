"""Checks of the sections. Each is evaluated for all of them and recorded for the governing one."""

import numpy as np

from calc.core.expression import FloatArray, Var
from calc.core.norms import VENTILATION_2020
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION, TENTHS, THOUSANDTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray, Operand, find_governing_row
from calc.core.text import make_translator
from calc.core.units import M2, M_S, METRE, MILLIMETRE, PASCAL, PERCENT, PIECES
from calc.modules.ducts.coefficients import BRANCH_SYMBOL
from calc.modules.ducts.inputs import Inputs
from calc.modules.ducts.losses import DuctSolution
from calc.modules.ducts.parts import DuctBill
from calc.modules.ducts.sizing import filter_by_height, find_first_sufficient_size, list_available_sizes

_ = make_translator("ducts")

MAX_SIDE_RATIO = 4
_MAX_DAMPER_ZETA = 100


def check_velocity(
    inputs: Inputs, solution: DuctSolution, velocity_limits: FloatArray, recorder: Recorder
) -> BoolArray:
    """Check the velocities against `velocity_limits` (m/s), and return a mask of the sections that fail."""
    governing = find_governing_row(
        Operand("v", solution.velocity, HUNDREDTHS), "≤", Operand("v_max", velocity_limits, None), M_S
    )
    assert governing
    row_index, failure_count = governing.row_index, int(governing.failed_mask.sum())
    name, area = (
        solution.network.get_name(row_index),
        solution.network.flow[row_index] / 3600 / velocity_limits[row_index],
    )
    if size := find_first_sufficient_size(
        filter_by_height(inputs, list_available_sizes(inputs, solution.sizes[row_index].is_round)), area
    ):
        advice = _("enlarge {name} to {size}", name=name, size=size.name)
    else:
        required_area_text = M2.format_value(area, THOUSANDTHS.ceiling)
        advice = _("split {name} or give it {area}, which no listed size has", name=name, area=required_area_text)
    if failure_count > 1:
        advice = _("{advice} (sections over the limit: {count})", advice=advice, count=failure_count)
    recorder.add_check("velocity", _("Velocity"), governing.condition, advice, where=name)
    return governing.failed_mask


def check_side_ratio(solution: DuctSolution, recorder: Recorder) -> BoolArray:
    """Check the side ratio of rectangular sections, and return a mask of the sections that fail."""
    landscape_sizes = [size.landscape for size in solution.sizes]
    ratios = np.array([np.nan if size.is_round else size.width / size.height for size in landscape_sizes])
    governing = find_governing_row(Operand("a/b", ratios, HUNDREDTHS), "≤", Operand("", MAX_SIDE_RATIO, None))
    if governing is None:
        return np.zeros(len(landscape_sizes), dtype=bool)
    name = solution.network.get_name(governing.row_index)
    min_side = MILLIMETRE.format_value(
        landscape_sizes[governing.row_index].width / MAX_SIDE_RATIO, INTEGER_PRECISION.ceiling
    )
    advice = _("give {name} a shorter side of {side} or more", name=name, side=min_side)
    recorder.add_check(
        "side_ratio",
        _("Ratio of the sides"),
        governing.condition,
        advice,
        where=name,
        origin=VENTILATION_2020.cite_clause("К.1"),
    )
    return governing.failed_mask


def check_fittings_length(solution: DuctSolution, bill: DuctBill, recorder: Recorder) -> BoolArray:
    """Check that each section is at least as long as its fittings in `bill`, and return a mask of those that fail."""
    lengths = solution.network.rows.get_numbers("length_m")
    fittings_lengths = np.array(bill.fittings_length)
    governing = find_governing_row(
        Operand(_("l_fit"), fittings_lengths, HUNDREDTHS.ceiling),
        "≤",
        Operand("l", lengths, None),
        METRE,
        mask=fittings_lengths > 0,
    )
    if governing is None:
        return np.zeros(len(lengths), dtype=bool)
    name, required_length = solution.network.get_name(governing.row_index), governing.condition.demand.formatted
    advice = _(
        "lengthen {name} to {length}, which its bends and its stub or transition take",
        name=name,
        length=required_length,
    )
    recorder.add_check("fittings_length", _("Length of the fittings"), governing.condition, advice, where=name)
    return governing.failed_mask


def check_branch_size(solution: DuctSolution, recorder: Recorder) -> None:
    """Check that no branch has a larger area than its trunk."""
    network, sizes = solution.network, solution.sizes
    area_ratios = {
        row_index: sizes[row_index].area / sizes[network.trunk[row_index]].area
        for row_index in solution.legs
        if network.is_branch[row_index]
    }
    if area_ratios:
        row_index = max(area_ratios, key=area_ratios.__getitem__)
        name, trunk = network.get_name(row_index), network.trunk[row_index]
        advice = _(
            "make branch {name} no larger than its trunk, {size}, or enlarge the trunk",
            name=name,
            size=sizes[trunk].name,
        )
        condition = Var(BRANCH_SYMBOL, area_ratios[row_index], precision=HUNDREDTHS) <= 1
        recorder.add_check(
            "branch_size",
            _("Area of a branch over its trunk's"),
            condition,
            advice,
            where=name,
            origin=Origin.PROGRAM_RULE,
        )


def check_balance(inputs: Inputs, solution: DuctSolution, unbalanced_count: int, recorder: Recorder) -> None:
    """Publish the maximum imbalance and `unbalanced_count`. Check the imbalance only if `inputs.dampers` is off."""
    imbalances = np.nan_to_num(solution.imbalance)
    row_index = int(np.argmax(imbalances))
    max_imbalance = Var("δ", imbalances[row_index], PERCENT, TENTHS)
    recorder.publish_result("max_imbalance_percent", _("Greatest imbalance"), max_imbalance, headline=True)
    recorder.publish_result(
        "damper_count", _("Legs that need a damper"), Var("", unbalanced_count, PIECES, INTEGER_PRECISION)
    )
    if not inputs.dampers and np.isfinite(solution.imbalance).any():
        name = solution.network.get_name(row_index)
        advice = _(
            "add {loss} to {name} with a smaller size or a damper (legs over the limit: {count})",
            loss=PASCAL.format_value(solution.surplus_pressure[row_index], TENTHS),
            name=name,
            count=unbalanced_count,
        )
        trunk = solution.network.trunk[row_index]
        leg_losses = solution.loss_to_end[solution.network.legs[trunk]]  # empty if every tee is exactly balanced
        max_leg_loss = Var("Δp_max", leg_losses.max(initial=-np.inf), PASCAL, DEFAULT_PRECISION)
        leg_loss = Var(_("Δp_end"), solution.loss_to_end[row_index], PASCAL, DEFAULT_PRECISION)
        if trunk >= 0 and max_leg_loss.value >= abs(leg_loss.value) > 0:
            recorder.add_step(
                _("Imbalance of {name}", name=name),
                "δ",
                100 * (max_leg_loss - leg_loss) / max_leg_loss,
                PERCENT,
                TENTHS,
            )
        recorder.add_check(
            "imbalance", _("Imbalance"), max_imbalance <= inputs.max_imbalance_percent, advice, where=name
        )


def check_pressure(inputs: Inputs, recorder: Recorder) -> None:
    """Check the total loss against `inputs.available_pressure_pa`, or skip the check if that is blank."""
    if inputs.available_pressure_pa:
        loss = recorder.outcome["total_loss_pa"]
        advice = _("take a fan of {pressure} or more, or ease the critical path", pressure=loss.formatted)
        recorder.add_check("pressure", _("Pressure of the fan"), loss <= inputs.available_pressure_pa, advice)
    else:
        recorder.skip_check("pressure", _("Pressure of the fan"), _("the fan's pressure is not given"))


def check_dampers(inputs: Inputs, solution: DuctSolution, damper_zetas: FloatArray, recorder: Recorder) -> None:
    """Check the largest of `damper_zetas`, which is NaN for a section that needs no damper."""
    if inputs.dampers and np.isfinite(damper_zetas).any():
        row_index = int(np.nanargmax(damper_zetas))
        name = solution.network.get_name(row_index)
        advice = _("the damper in {name} is nearly shut; take a smaller size, or add a diaphragm", name=name)
        condition = Var("ζ", damper_zetas[row_index], precision=TENTHS) <= _MAX_DAMPER_ZETA
        recorder.add_check("damper", _("ζ of a damper"), condition, advice, where=name, origin=Origin.PROGRAM_RULE)


def record_unknown_losses(solution: DuctSolution, recorder: Recorder) -> None:
    """Record skipped checks for unknown terminal and tee losses, which leave total loss and imbalance unconfirmed."""
    network = solution.network
    input_losses = network.rows.get_numbers("local_loss") + network.rows.get_numbers("equipment_loss_pa")
    if row_indices := [
        row_index for row_index, legs in enumerate(network.legs) if not legs and not input_losses[row_index]
    ]:
        reason = _("no loss is given for the grille or open end of {names}", names=network.format_names(row_indices))
        recorder.skip_check("terminal_losses", _("Losses at the ends"), reason)
    if row_indices := [
        row_index
        for row_index, leg in solution.legs.items()
        if solution.get_coefficient(row_index).formula_number and not leg.is_in_range
    ]:
        reason = _(
            "ζ_j is outside the norm's range and is not given for {names}", names=network.format_names(row_indices)
        )
        recorder.skip_check("junction_losses", _("Losses in the tees"), reason)
