"""Check the layout against its limits. An open item left to the engineer also fails it."""

import math

import numpy as np

from calc.core.expression import Var
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION, TENTHS
from calc.core.recorder import Recorder
from calc.core.row_checks import GoverningRow, Operand, find_governing_row
from calc.core.text import RichText, join_text, make_translator
from calc.core.units import KILONEWTON, METRE, PIECES
from calc.modules.layout.level_report import check_levels
from calc.modules.layout.search.span import Address
from calc.modules.layout.solution import Solution
from calc.modules.layout.subcalculations import Subcalculation
from calc.modules.route_stress.steps import CRITERION_NAMES
from calc.physics.preinsulated import select_anchor
from calc.physics.span import SPAN_CLAUSE
from calc.registry import MODULES

_ = make_translator("layout")

_SEE_TABLE = _("do what the table “Left to the engineer” asks")


def check_layout(solution: Solution, recorder: Recorder) -> list[int]:
    """Record every check of `solution`, and return the sorted indices of the failed sections."""
    _check_stress(solution, recorder)
    _check_runs(solution, recorder)
    _check_anchors(solution, recorder)
    failed_rows = {
        *_check_spans(solution, recorder),
        *_check_valves(solution, recorder),
    }
    _check_parts(solution, recorder)
    failed_rows.update(_check_open_items(solution, recorder), check_levels(solution.levels, solution.network, recorder))
    _propagate_skipped_checks(solution, recorder)
    return sorted(failed_rows.union(solution.issues.error_rows))


def _check_open_items(solution: Solution, recorder: Recorder) -> list[int]:
    items = solution.issues.get_open_items()
    row_indices = sorted({row_index for item_rows in items.values() for row_index in item_rows})
    location = solution.network.format_sections(row_indices) if row_indices else ""
    advice = _(
        "do what the table “Left to the engineer” asks ({sections}); "
        "name any calculation of your own under “Checked in” in the fixed choices",
        sections=location,
    )
    recorder.add_check(
        "open_items",
        _("Sections left to the engineer"),
        Var("N", len(row_indices), PIECES) <= 0,
        advice,
        where=location,
    )
    return row_indices


def _propagate_skipped_checks(solution: Solution, recorder: Recorder) -> None:
    """Repeat each distinct skipped check of the subcalculations as a skipped check of the layout."""
    subcalculations: list[Subcalculation | None] = [
        subcalculation
        for support_design in solution.support_designs.values()
        for subcalculation in (support_design.strength, *support_design.supports.values())
    ]
    subcalculations += [device_type.subcalculation for device_type in solution.device_types]
    subcalculations += [anchor_type.structure for anchor_type in solution.anchor_types]
    subcalculations += [drain_type.subcalculation for drain_type in solution.drain_types]
    skipped_by_key = {
        f"{subcalculation.module}_{skipped_check.key}": (MODULES[subcalculation.module].name, skipped_check)
        for subcalculation in subcalculations
        if subcalculation and subcalculation.outcome
        for skipped_check in subcalculation.outcome.skipped_checks
    }
    for key, (module_name, skipped_check) in skipped_by_key.items():
        recorder.skip_check(key, join_text(module_name, skipped_check.name, separator=": "), skipped_check.reason)


def _select_failed_rows(row_indices: list[int], governing_row: GoverningRow) -> list[int]:
    return [row_indices[index] for index in np.flatnonzero(governing_row.failed_mask)]


def _check_stress(solution: Solution, recorder: Recorder) -> None:
    """Check the greatest utilisation of the spans that the beam solver has solved."""
    if not (solved := [(span.result, span) for span in solution.spans if span.result]):
        return
    result, span = max(solved, key=lambda item: round(item[0].utilisation, 6))
    part = span.model.stretches[result.segment]
    location = solution.chains.locate(Address(part.chain, min(part.start + result.station_m, part.end)))
    where = join_text(CRITERION_NAMES[result.criterion], solution.network.format_location(*location), separator=": ")
    condition = Var(_("K_u"), result.utilisation, precision=HUNDREDTHS.ceiling) <= 1
    recorder.add_check("stress", _("Stress in the route"), condition, _SEE_TABLE, where=where)


def _check_runs(solution: Solution, recorder: Recorder) -> None:
    """Check the run lengths. U-loops are exempt: a loop is sized for its run, so its maximum run is only customary."""
    if not (types := [item for item in solution.device_types if item.device.kind != "loop"]):
        return
    item = max(types, key=lambda item: round(item.run_m / item.max_run_m, 9))
    location = solution.chains.locate(Address(item.spans[0].stretches[0].chain, item.device.station_m))
    limit = Var("L_max", item.max_run_m, METRE, TENTHS.floor)
    where = solution.network.format_location(*location)
    advice = _("allow runs of {length} or less ({where})", length=limit.formatted, where=where)
    recorder.add_check(
        "run", _("Length of a run"), Var("l", item.run_m, METRE, HUNDREDTHS) <= limit, advice, where=where
    )


def _check_anchors(solution: Solution, recorder: Recorder) -> None:
    """Check the most utilised factory-made anchor."""
    anchors = [anchor for item in solution.anchor_types for anchor in item.anchors if math.isfinite(anchor.load.rating)]
    anchor = max(anchors, key=lambda item: round(item.load.element_load / item.load.rating, 6), default=None)
    if anchor and (element := select_anchor(anchor.load.pipe.pipe.od_mm, math.inf)):
        load = Var("P", anchor.load.element_load / 1000, KILONEWTON, TENTHS.ceiling)
        recorder.add_check(
            "anchor_load",
            _("Load on a factory-made anchor"),
            load <= Var("P_max", anchor.load.rating / 1000, KILONEWTON, TENTHS.floor),
            _SEE_TABLE,
            where=solution.network.format_location(*solution.chains.locate(anchor.address)),
            origin=element.origin,
        )


def _check_spans(solution: Solution, recorder: Recorder) -> list[int]:
    row_indices, lengths = list(solution.supports.spans), np.array(list(solution.supports.spans.values()))
    limits = np.array([solution.pipe_by_row[row_index].max_span for row_index in row_indices])
    governing_row = find_governing_row(
        Operand(_("l_sp"), lengths, HUNDREDTHS), "≤", Operand(_("L_sp"), limits, TENTHS.floor), METRE
    )
    if governing_row is None:
        return []
    row_index = row_indices[governing_row.row_index]
    pipe, name = solution.pipe_by_row[row_index], solution.network.format_section_name(row_index)
    remark = _("the end span, by the sheet: {pipe}", pipe=pipe.name)
    limit = recorder.add_step(_("Greatest span"), _("L_sp"), pipe.max_span, METRE, TENTHS.floor, remark=remark)
    advice = _("set the supports of {section} at most {span} apart", section=name, span=limit.formatted)
    recorder.add_check(
        "span", _("Span between supports"), governing_row.condition, advice, where=name, origin=SPAN_CLAUSE
    )
    return _select_failed_rows(row_indices, governing_row)


def _check_valves(solution: Solution, recorder: Recorder) -> list[int]:
    intervals = [interval for interval in solution.valves.intervals if interval.length]
    lengths, limits = (
        np.array([interval.length for interval in intervals]),
        np.array([interval.limit for interval in intervals]),
    )
    governing_row = find_governing_row(
        Operand(_("L_v"), lengths, TENTHS), "≤", Operand("", limits, INTEGER_PRECISION), METRE
    )
    if governing_row is None:
        return []
    name, clause = (
        solution.network.format_section_name(intervals[governing_row.row_index].row_index),
        HEAT_NETWORKS_2012.cite_clause("10.17, 10.19"),
    )
    advice = _("allow a valve at the start of {section}", section=name)
    recorder.add_check(
        "valve_spacing", _("Distance from the last valve"), governing_row.condition, advice, where=name, origin=clause
    )
    return _select_failed_rows([interval.row_index for interval in intervals], governing_row)


def _check_parts(solution: Solution, recorder: Recorder) -> None:
    issues, network = solution.issues, solution.network
    count = recorder.publish_result(
        "unsettled_count", _("Sections where no part will do"), Var("N", len(issues.error_rows), PIECES)
    )
    location = network.format_sections(issues.error_rows) if issues.error_rows else ""
    advice: RichText = _("settle the marked rows of the table “Left to the engineer” ({sections})", sections=location)
    if len(issues.errors) + len(issues.station_errors) == 1:
        messages = [*issues.errors, *(message for message, _location in issues.station_errors)]
        location = network.format_location(*issues.station_errors[0][1]) if issues.station_errors else location
        advice = join_text(location, *messages, separator=": ")
    recorder.add_check("parts", _("A part for every section"), count <= 0, advice, where=location)
