"""Run the layout and record it in the order of the sheet."""

from collections import Counter
from dataclasses import dataclass

import calc.modules.layout.messages as messages
import calc.modules.layout.span_tables as span_tables
import calc.modules.layout.tables as tables
from calc.core.expression import Var, maximum
from calc.core.precision import HUNDREDTHS, TENTHS
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import MEGAPASCAL, METRE, PIECES
from calc.modules.hydraulics.strength import compute_test_column
from calc.modules.layout.bill import BillLine, BillOfMaterials, build_bill_table
from calc.modules.layout.checks import check_layout
from calc.modules.layout.fittings import Fitting, list_fittings
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.joints import SectionJoints, count_joints
from calc.modules.layout.level_report import build_level_tables
from calc.modules.layout.ordered_pipes import OrderedPipe, list_section_pipes
from calc.modules.layout.parts import PlacedPart, build_minor_parts, build_numbered_parts
from calc.modules.layout.proposals import iter_proposals
from calc.modules.layout.solution import Solution, solve_layout
from calc.physics.design_pressure import record_test_pressure

_ = make_translator("layout")


@dataclass(frozen=True, eq=False)
class Details:
    """The layout with its marked parts and its quantities, for the drawings."""

    solution: Solution
    parts: list[PlacedPart]
    failed_rows: list[int]  # section indices
    section_pipes: dict[int, OrderedPipe]
    fittings: list[Fitting]
    joints: dict[int, SectionJoints]
    bill: list[BillLine]


def solve(inputs: Inputs, recorder: Recorder) -> Details:
    """Lay out the network of `inputs`. Record the checks, tables, bill of materials and proposed calculations."""
    _record_pressures(inputs, recorder)
    solution = solve_layout(inputs, recorder)
    parts, section_pipes = (
        build_numbered_parts(solution),
        list_section_pipes(solution, recorder.outcome["work_pressure_mpa"].value),
    )
    fittings = list_fittings(solution.network, section_pipes)
    joints = count_joints(solution.network, section_pipes, parts, fittings)
    bill = BillOfMaterials(solution, fittings, joints, inputs.own_parts)
    recorder.report_progress(0.95)
    failed_rows = check_layout(solution, recorder)

    recorder.add_table(tables.build_issue_table(solution))
    recorder.add_table(tables.build_section_table(solution, parts, failed_rows))
    recorder.add_table(span_tables.build_span_table(solution, parts))
    recorder.add_table(span_tables.build_setting_table(parts))
    recorder.add_table(span_tables.build_mat_table(solution))
    recorder.add_table(span_tables.build_anchor_load_table(solution, parts))
    recorder.add_table(span_tables.build_side_table(solution, parts))
    for table in (table for sheet in solution.route_sheets for table in sheet.build_tables()):
        recorder.add_table(table)
    recorder.add_table(tables.build_run_table(solution))
    recorder.add_table(tables.build_pipe_table(solution))
    recorder.add_table(tables.build_anchor_table(solution))
    for table in build_level_tables(solution.levels, solution.network):
        recorder.add_table(table)
    recorder.add_table(tables.build_drain_table(solution, parts))
    recorder.add_table(tables.build_branch_table(solution))
    recorder.add_table(tables.build_part_table(solution, [*parts, *build_minor_parts(solution, fittings)]))
    recorder.add_table(build_bill_table(bill))
    for proposal in iter_proposals(inputs, solution, parts):
        recorder.add_proposal(proposal)
    messages.record_notes(inputs, solution, recorder)
    messages.record_warnings(inputs, solution, recorder)
    _record_summary(solution, parts, recorder)
    return Details(solution, parts, failed_rows, section_pipes, fittings, joints, bill.lines)


def _record_pressures(inputs: Inputs, recorder: Recorder) -> None:
    label, network_pressure = _("Working pressure"), inputs.network["work_pressure_mpa"].value
    remark = _("from the hydraulic calculation")
    symbol = _("p_net") if inputs.least_pressure_mpa else _("p_w")
    work_pressure = recorder.add_step(label, symbol, network_pressure, MEGAPASCAL, HUNDREDTHS.ceiling, remark=remark)
    if inputs.least_pressure_mpa:
        label, formula = _("Design pressure"), maximum(work_pressure, inputs.least_pressure_mpa)
        work_pressure = recorder.add_step(label, _("p_w"), formula, MEGAPASCAL, HUNDREDTHS.ceiling)
    recorder.publish_result("work_pressure_mpa", label, work_pressure, quantity=Quantity.WORK_PRESSURE)
    recorder.publish_result(
        "test_pressure_mpa",
        _("Test pressure"),
        record_test_pressure(work_pressure, recorder, compute_test_column(inputs.network)),
        quantity=Quantity.TEST_PRESSURE,
    )


def _record_summary(solution: Solution, parts: list[PlacedPart], recorder: Recorder) -> None:
    part_counts = Counter(part.kind for part in parts)
    counts = {
        "run_count": (_("Runs"), len(solution.spans)),
        "device_count": (_("Pairs of compensators"), sum(part.span is not None for part in parts)),
        "anchor_count": (_("Anchors"), part_counts["anchor"]),
        "sliding_support_count": (_("Sliding supports"), solution.supports.counts.total()),
        "valve_count": (_("Pairs of valves"), part_counts["valve"]),
        "drain_count": (_("Pairs of drains"), part_counts["drain"]),
        "air_vent_count": (_("Pairs of air vents"), part_counts["air_vent"]),
        "calculation_count": (_("Calculations called for"), len(recorder.outcome.proposals)),
    }
    length = Var("ΣL", sum(solution.network.length), METRE, TENTHS)
    recorder.publish_result("route_length_m", _("Length of the route"), length, headline=True)
    for key, (label, count) in counts.items():
        recorder.publish_result(key, label, Var("N", count, PIECES), headline=key in ("anchor_count", "device_count"))
    text = _(
        "The route of {length} is laid out, and every span passes. Anchors: {anchors}; sliding supports: {supports}. "
        "On each pipe, compensators: {devices}; valves: {valves}; drains: {drains}; air vents: {vents}.",
        length=length.formatted,
        devices=counts["device_count"][1],
        anchors=part_counts["anchor"],
        supports=counts["sliding_support_count"][1],
        valves=part_counts["valve"],
        drains=part_counts["drain"],
        vents=part_counts["air_vent"],
    )
    recorder.set_summary(text)
