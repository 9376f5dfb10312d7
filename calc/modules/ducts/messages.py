"""Warnings about the method's range, and the notes that explain the tables."""

import numpy as np

from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.modules.ducts.coefficients import FORMULA_SUBSTITUTES, MIN_FLOW_RATIO
from calc.modules.ducts.losses import DuctSolution
from calc.modules.ducts.parts import DuctBill

_ = make_translator("ducts")


def record_junction_warnings(solution: DuctSolution, recorder: Recorder) -> None:
    """Record a warning for each way in which a junction's ζ is extrapolated, substituted or approximate."""
    network = solution.network
    formula_numbers = {
        row_index: number
        for row_index in solution.legs
        if (number := solution.get_coefficient(row_index).formula_number)
    }
    if row_indices := [row_index for row_index in formula_numbers if not solution.legs[row_index].is_in_range]:
        text = _(
            "Outside the formula's range (marked “!”), so ζ is extrapolated: {names}. The range is f_s 0.5…1, "
            "f_b 0.1…0.65 (0.8 on a rectangular trunk), L_b 0.05…0.95.",
            names=network.format_names(row_indices),
        )
        recorder.add_warning(text)
    if row_indices := [row_index for row_index, number in formula_numbers.items() if number in FORMULA_SUBSTITUTES]:
        text = _(
            "Formula (5) of scheme II is illegible in the source; (2) of scheme I stands in for it: {names}.",
            names=network.format_names(row_indices),
        )
        recorder.add_warning(text)
    if row_indices := [
        row_index
        for row_index, n in formula_numbers.items()
        if n == 8 and solution.legs[row_index].ratios.flow < MIN_FLOW_RATIO
    ]:
        text = _(
            "Formula (8) diverges below L_b = 0.05, so its bracket is taken at 0.05 (our own rule): {names}.",
            names=network.format_names(row_indices),
        )
        recorder.add_warning(text)
    if row_indices := [
        row_index for row_index in formula_numbers if solution.legs[row_index].junction_kind == "end cap"
    ]:
        text = _(
            "The straight run is set into an end cap; the norm's ζ for this case are approximate: {names}.",
            names=network.format_names(row_indices),
        )
        recorder.add_warning(text)
    if row_indices := [
        row_index for row_index in formula_numbers if network.find_straight_run(network.trunk[row_index]) is None
    ]:
        text = _(
            "The norm gives no ζ for branches off a capped trunk; a tee's is taken, with f_s = 1: {names}.",
            names=network.format_names(row_indices),
        )
        recorder.add_warning(text)


def record_size_warnings(solution: DuctSolution, recorder: Recorder) -> None:
    """Record a warning if any section has a non-standard size."""
    network = solution.network
    if row_indices := [row_index for row_index, size in enumerate(solution.sizes) if not size.is_standard]:
        recorder.add_warning(_("Not a standard size of ВСН 353-86: {names}.", names=network.format_names(row_indices)))


def record_notes(solution: DuctSolution, bill: DuctBill, recorder: Recorder) -> None:
    """Record the notes on the symbols and assumptions that apply to `solution` and `bill`."""
    network = solution.network
    used_formula_numbers = {solution.get_coefficient(row_index).formula_number for row_index in solution.legs}
    recorder.add_note(
        _(
            "ζ_j is the junction at a section's start, ζ_oth its other fittings, Δp_eq its equipment; ΣΔp counts "
            "from the fan. Bends: ζ_bend = n_90·ζ_90 + n_45·ζ_45, with 0.35 and 0.23 for round ones."
        )
    )
    if any(bend.tabulated_zeta and not bend.size.is_round for bends in solution.bends for bend in bends):
        recorder.add_note(_("Bends 1250 mm wide or more are from appendix 3, where it lists them."))
    if row_indices := [
        row_index
        for row_index, bends in enumerate(solution.bends)
        if any(b.size != solution.sizes[row_index] for b in bends)
    ]:
        recorder.add_note(
            _("The bends turn in the plane of the height b in: {names}.", names=network.format_names(row_indices))
        )
    if row_indices := np.flatnonzero(np.isfinite(network.rows.get_numbers("junction_zeta"))).tolist():
        recorder.add_note(_("ζ_j is given, not calculated, in: {names}.", names=network.format_names(row_indices)))
    if np.isfinite(solution.junction_zeta).any():
        recorder.add_note(_("u is the trunk's velocity over the section's."))
    if solution.legs:
        recorder.add_note(
            _(
                "L_b, f_b and f_s are the branch's flow, its area and the straight run's area over the trunk's. "
                "Δp_end is the loss from the node to a leg's hardest end; δ is its shortfall from the greatest at "
                "that node; a damper's ζ_dmp is that shortfall over p_d."
            )
        )
    if any(len(network.get_branches(row_index)) > 1 for row_index in network.order):
        recorder.add_note(
            _("In a cross each branch counts as a tee's; the straight run takes both as one (our own rule).")
        )
    critical_rows = set(solution.critical_path)
    unforced_branches = (
        row_index
        for row_index in solution.legs
        if network.is_branch[row_index] and network.rows.get_texts("scheme")[row_index] != "II"
    )
    if row_indices := [
        row_index
        for row_index in unforced_branches
        if solution.scheme[row_index] == "II" and row_index not in critical_rows
    ]:
        recorder.add_note(
            _(
                "Scheme II also where scheme I would make the branch critical: {names}.",
                names=network.format_names(row_indices),
            )
        )
    if used_formula_numbers & {1, 2, 5}:
        recorder.add_note(_("Formulas (1) and (2) could not be compared with the norm's table, which is illegible."))
    unified_flags = {part.is_unified for part, _amount in bill.items}
    if None in unified_flags:
        recorder.add_note(_("The length of a round-to-rectangular transition is by our own rule."))
    if False in unified_flags:
        recorder.add_note(_("* Not a unified part."))
