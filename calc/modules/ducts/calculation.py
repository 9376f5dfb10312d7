"""The entry point of the duct calculation."""

import numpy as np

import calc.modules.ducts.checks as checks
import calc.modules.ducts.messages as messages
import calc.modules.ducts.steps as steps
import calc.modules.ducts.tables as tables
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.modules.ducts.inputs import Inputs
from calc.modules.ducts.losses import DuctSolution
from calc.modules.ducts.network import build_network
from calc.modules.ducts.parts import DuctBill
from calc.modules.ducts.sizing import get_velocity_limits, select_sizes
from calc.network.short_names import truncate_middle

_ = make_translator("ducts")

_MAX_DISPLAYED_NODES = 14


def solve(inputs: Inputs, recorder: Recorder) -> DuctSolution:
    """Size ducts, compute the losses and the bill of parts, and write the steps, checks and tables to `recorder`."""
    network = build_network(inputs.sections)
    sizes = select_sizes(inputs, network)
    recorder.report_progress(0.3)
    solution = DuctSolution(inputs, network, sizes, steps.record_air_properties(inputs, recorder))
    recorder.report_progress(0.7)
    bill = DuctBill(solution, inputs.stock_length_m.value)
    steps.record_sample_section(inputs, solution, recorder)
    steps.record_coefficients(inputs, solution, recorder)
    steps.record_totals(solution, bill, recorder)
    _publish_critical_path(solution, recorder)

    velocity_limits = get_velocity_limits(inputs, network)
    unbalanced_mask = solution.imbalance > inputs.max_imbalance_percent.value * (1 + RELATIVE_TOLERANCE)
    failed_mask = checks.check_velocity(inputs, solution, velocity_limits, recorder)
    failed_mask |= checks.check_side_ratio(solution, recorder) | checks.check_fittings_length(solution, bill, recorder)
    checks.check_branch_size(solution, recorder)
    checks.check_balance(inputs, solution, int(unbalanced_mask.sum()), recorder)
    checks.check_pressure(inputs, recorder)

    damper_zetas = np.where(unbalanced_mask, solution.surplus_pressure / solution.dynamic_pressure, np.nan)
    checks.check_dampers(inputs, solution, damper_zetas, recorder)
    checks.record_unknown_losses(solution, recorder)
    recorder.add_table(
        tables.build_sections_table(solution, velocity_limits, damper_zetas, np.flatnonzero(failed_mask).tolist())
    )
    recorder.add_table(
        tables.build_legs_table(
            solution, damper_zetas, [] if inputs.dampers else np.flatnonzero(unbalanced_mask).tolist()
        )
    )
    recorder.add_table(tables.build_parts_by_size_table(bill))
    recorder.add_table(tables.build_parts_table(bill))
    messages.record_junction_warnings(solution, recorder)
    messages.record_size_warnings(solution, recorder)
    messages.record_notes(solution, bill, recorder)
    _record_summary(solution, np.flatnonzero(unbalanced_mask).tolist(), recorder)
    return solution


def _publish_critical_path(solution: DuctSolution, recorder: Recorder) -> None:
    rows, path = solution.network.rows, solution.critical_path
    nodes = [rows.get_texts("from")[path[0]], *(rows.get_texts("to")[row_index] for row_index in path)]
    displayed_nodes = nodes if len(nodes) <= _MAX_DISPLAYED_NODES else [*nodes[:6], "…", *nodes[-6:]]
    text = " → ".join(truncate_middle(node, 20) for node in displayed_nodes)
    recorder.publish_text_result("critical_path", _("Critical path"), " → ".join(nodes), text, headline=True)


def _record_summary(solution: DuctSolution, unbalanced_rows: list[int], recorder: Recorder) -> None:
    flow, loss = recorder.outcome["total_flow_m3_h"].formatted, recorder.outcome["total_loss_pa"].formatted
    if unbalanced_rows:
        names = solution.network.format_names(unbalanced_rows)
        recorder.set_summary(
            _("The network loses {loss} at {flow}; fit dampers in {names}.", loss=loss, flow=flow, names=names)
        )
    else:
        recorder.set_summary(_("The network loses {loss} at {flow} and needs no dampers.", loss=loss, flow=flow))
    if recorder.outcome.verdict == "incomplete" and unbalanced_rows:  # the conclusion then omits the summary
        recorder.add_note(_("Fit dampers in {names}.", names=solution.network.format_names(unbalanced_rows)))
