"""Calculate the axial, lateral and vertical loads on an anchor."""

import numpy as np

from calc.core.expression import Expr, Var, maximum, pow10, sum_terms
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION
from calc.core.provenance import Origin
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import CodedText, TranslatableText, join_text, make_translator
from calc.core.units import KILONEWTON, N_M
from calc.modules.anchor_load.cases import LoadCase, find_governing_case, list_cases
from calc.modules.anchor_load.checks import check_compensator_size, check_test_pressure
from calc.modules.anchor_load.forces import Pressures, record_run_forces
from calc.modules.anchor_load.inputs import APPENDIX, LEFT, RIGHT, Inputs
from calc.physics.design_pressure import record_design_pressure, record_test_pressure
from calc.physics.pipe import FIVE_DIGITS, compute_filled_weight

_ = make_translator("anchor_load")


def solve(inputs: Inputs, recorder: Recorder) -> LoadCase:
    """Record the loads on the anchor in `recorder` and return the governing load case."""
    weights = _record_weights(inputs, recorder)
    pressures = _record_pressures(inputs, recorder)
    runs = [
        record_run_forces(inputs, side, weights[index % len(weights)], pressures, recorder)
        for index, side in enumerate(inputs.sides)
    ]
    for side in inputs.filter_sides("bellows", "gland"):
        check_compensator_size(inputs, side, recorder)
    if inputs.filter_sides("gland"):
        text = _(
            "Gland compensators are not among those allowed by {clause}. Keep them only in an existing network.",
            clause=HEAT_NETWORKS_2012.cite_clause("10.28").description,
        )
        recorder.add_warning(text)
    cases = list_cases(inputs, runs)
    governing_case = find_governing_case(cases)
    _record_axial_loads(inputs, cases, governing_case, recorder)
    _record_lateral_loads(inputs, cases, recorder)
    if inputs.span_m:
        _record_vertical_load(inputs, inputs.span_m, weights, recorder)
    _record_case_table(cases, governing_case, recorder)
    _hide_redundant_inputs(inputs, recorder)
    _record_summary(inputs, governing_case, recorder)
    return governing_case


def _record_weights(inputs: Inputs, recorder: Recorder) -> list[Var]:
    """Record the filled pipe's weight (N/m). Return one value, or one per side if there is a reducer."""
    name = _("Weight with water")
    weights = [
        recorder.add_step(name, "w", compute_filled_weight(inputs, recorder.g), N_M, FIVE_DIGITS, key="weight_n_m")
    ]
    if (right_pipe := inputs.get_pipe(RIGHT)) is not inputs:
        weights.append(
            recorder.add_step(
                _("Right: weight with water"), "w_2", compute_filled_weight(right_pipe, recorder.g), N_M, FIVE_DIGITS
            )
        )
    return weights


def _record_pressures(inputs: Inputs, recorder: Recorder) -> Pressures | None:
    """Record the design and test pressures. Return None without bellows or glands: a loop's bends take the pressure."""
    if not inputs.filter_sides("bellows", "gland"):
        return None
    design_pressure = record_design_pressure(inputs.work_pressure_mpa, recorder)
    if inputs.test_pressure_mpa is None:
        return Pressures(design_pressure, record_test_pressure(design_pressure, recorder))
    check_test_pressure(design_pressure, inputs.test_pressure_mpa, recorder)
    return Pressures(design_pressure, inputs.test_pressure_mpa)


def _record_axial_loads(inputs: Inputs, cases: list[LoadCase], governing_case: LoadCase, recorder: Recorder) -> None:
    def record_case(case: LoadCase, symbol: str | TranslatableText) -> Var:
        name, origin = _("Axial load: {case}", case=case.name), Origin.PROGRAM_RULE if case.is_cooling else APPENDIX
        return recorder.add_step(name, symbol, case.axial, KILONEWTON, headline=case is governing_case, origin=origin)

    working_case = cases[0]
    working_load = record_case(working_case, "F_x" if working_case is governing_case else _("F_xw"))
    axial = working_load if working_case is governing_case else record_case(governing_case, "F_x")
    recorder.publish_result("axial_work_kn", _("Axial load at work, any valve open"), working_load)
    recorder.publish_result(
        "axial_kn", _("Axial load of one pipe"), axial, headline=True, quantity=Quantity.ANCHOR_AXIAL_FORCE
    )
    recorder.publish_text_result(
        "governing_case", _("Governing case"), governing_case.key, governing_case.name, headline=True
    )
    recorder.omit_from_sheet("governing_case")  # already stated in the conclusion
    _record_load(
        _("Axial load of all pipes"),
        "ΣF_x",
        inputs.pipe_count * axial,
        "total_axial_kn",
        Quantity.ANCHOR_TOTAL_FORCE,
        recorder,
    )


def _record_lateral_loads(inputs: Inputs, cases: list[LoadCase], recorder: Recorder) -> None:
    """Record the lateral loads. The components are added by magnitude, because their directions are unknown."""
    corner_forces = (inputs.get_value(side.lateral) for side in inputs.filter_sides("loop"))
    terms: list[Expr] = [force if force > 0 else abs(force) for force in corner_forces if force.value]
    if branch_forces := [force for force in (inputs.branch_kn, inputs.opposite_branch_kn) if force]:
        terms.append(maximum(*branch_forces) if len(branch_forces) > 1 else branch_forces[0])
    if turn_forces := [case.lateral for case in cases if case.lateral]:
        terms.append(max(turn_forces, key=lambda force: force.value))
    name, quantity = _("Lateral load of one pipe"), Quantity.ANCHOR_LATERAL_FORCE
    if terms:
        _record_load(name, "F_y", sum_terms(terms), "lateral_kn", quantity, recorder)
    else:
        recorder.publish_result("lateral_kn", name, Var("F_y", 0, KILONEWTON), headline=True, quantity=quantity)
    total_load = Var(
        "ΣF_y", inputs.pipe_count.value * recorder.outcome["lateral_kn"].value, KILONEWTON, DEFAULT_PRECISION
    )
    name = _("Lateral load of all pipes")
    recorder.publish_result("total_lateral_kn", name, total_load, quantity=Quantity.ANCHOR_TOTAL_LATERAL_FORCE)


def _record_vertical_load(inputs: Inputs, span: Var, weights: list[Var], recorder: Recorder) -> None:
    load = (sum_terms(weights) / 2 if len(weights) > 1 else weights[0]) * span * pow10(-3)
    if inputs.fittings_kn:
        load += inputs.fittings_kn
    _record_load(_("Vertical load of one pipe"), "F_z", load, "weight_kn", Quantity.ANCHOR_WEIGHT, recorder)


def _record_load(
    name: TranslatableText, symbol: str, formula: Expr, key: str, quantity: Quantity, recorder: Recorder
) -> None:
    recorder.add_step(name, symbol, formula, KILONEWTON, key=key, headline=True, origin=APPENDIX, quantity=quantity)


def _record_case_table(cases: list[LoadCase], governing_case: LoadCase, recorder: Recorder) -> None:
    def build_force_column(key: str, label: TranslatableText, symbol: str, formulas: list[Expr | None]) -> ResultColumn:
        values = np.array([formula.value if formula else np.nan for formula in formulas])
        return ResultColumn(key, label, values, symbol, KILONEWTON, DEFAULT_PRECISION, allows_blanks=True)

    columns = [
        ResultColumn("case", _("Case"), [CodedText(case.key, case.name) for case in cases]),
        build_force_column("left_kn", _("Sum on the left"), "ΣF_1", [case.left_force for case in cases]),
        build_force_column("right_kn", _("Sum on the right"), "ΣF_2", [case.right_force for case in cases]),
        build_force_column("axial_kn", _("Axial load"), "F_x", [case.axial for case in cases]),
    ]
    title = _("One pipe. Friction and a loop's force count 0.7 where they lessen the load; thrust and bellows in full")
    recorder.add_table(ResultTable("cases", title, columns, governing_rows=[cases.index(governing_case)]))


def _hide_redundant_inputs(inputs: Inputs, recorder: Recorder) -> None:
    for field in (LEFT.lateral, RIGHT.lateral, Inputs.turn_deg):
        if field.key in inputs.values and not inputs.get_value(field).value:
            recorder.omit_from_sheet(field.key)
    recorder.omit_from_sheet("reducer", "left_kind", "right_kind")  # already shown in the sketch


def _record_summary(inputs: Inputs, governing_case: LoadCase, recorder: Recorder) -> None:
    results = recorder.outcome
    loads = [_("{force} along the pipe ({case})", force=results["axial_kn"].formatted, case=governing_case.name)]
    if results["lateral_kn"] > 0:
        loads.append(_("{force} across it", force=results["lateral_kn"].formatted))
    if inputs.span_m:
        loads.append(_("{force} downwards", force=results["weight_kn"].formatted))
    anchor = _("the intermediate anchor") if inputs.is_intermediate else _("the end anchor")
    recorder.set_summary(
        _("Each pipe loads {anchor} with {loads}.", anchor=anchor, loads=join_text(*loads, separator=", "))
    )
