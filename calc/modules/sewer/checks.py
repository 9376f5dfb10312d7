"""Checks of the reaches. Each is evaluated for all of them and recorded for the governing one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from calc.core.errors import format_truncated_list
from calc.core.expression import FloatArray, Var
from calc.core.norms import SEWERS
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION, THOUSANDTHS, Precision
from calc.core.provenance import Provenance
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray, Operand, find_governing_row
from calc.core.text import RichText, make_translator
from calc.core.units import DIMENSIONLESS, L_S, M_S, METRE, MILLIMETRE, PIECES, Unit
from calc.modules.sewer.advice import ReachAdvisor
from calc.modules.sewer.flows import LOAD_COLUMNS
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.limits import MAX_CHECK_FILLING, PipeLimits, is_min_velocity_waived
from calc.modules.sewer.peaking import parse_default_rows
from calc.modules.sewer.solution import Solution
from calc.modules.sewer.steps import record_capacity, record_min_slope

_ = make_translator("sewer")


@dataclass
class CheckedRows:
    """The row indices of the reaches that govern a check, and of those that fail one."""

    governing_rows: list[int] = field(default_factory=list)
    failed_rows: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class _ReachCheck:
    """A condition on every reach. A reach whose limit is NaN is exempt."""

    key: str
    name: RichText
    condition: tuple[Operand, str, Operand]
    unit: Unit
    build_advice: Callable[[int], RichText]
    origin: Provenance | None = None
    citation_mask: BoolArray | None = None  # the reaches whose limit comes from `origin`; None means all
    record_limit: Callable[[Solution, int, Recorder], None] | None = None


def check_network(inputs: Inputs, solution: Solution, recorder: Recorder) -> CheckedRows:
    """Record the checks of `solution`, and return its governing and failed rows."""
    checked_rows, get_name = CheckedRows([solution.governing_row]), solution.tree.get_name
    for check in _iter_reach_checks(inputs, solution):
        governing = find_governing_row(
            *check.condition, check.unit, tie_breakers=solution.flows.check_flow / solution.capacity
        )
        if governing is None:
            continue
        row_index, failed_rows = governing.row_index, np.flatnonzero(governing.failed_mask).tolist()
        if check.record_limit:
            check.record_limit(solution, row_index, recorder)
        advice = (
            _("on {reach}, {advice}", reach=get_name(row_index), advice=check.build_advice(row_index))
            if failed_rows
            else check.name
        )
        location = format_truncated_list(
            [get_name(row_index), *(get_name(other_row) for other_row in failed_rows if other_row != row_index)],
            max_items=1,
        )
        origin = check.origin if check.citation_mask is None or check.citation_mask[row_index] else None
        recorder.add_check(check.key, check.name, governing.condition, advice, where=location, origin=origin)
        checked_rows.governing_rows.append(row_index)
        checked_rows.failed_rows.update(failed_rows)
    checked_rows.failed_rows.update(_check_ignored_loads(inputs, solution, recorder))
    _record_skipped_checks(inputs, solution, recorder)
    return checked_rows


def _check_ignored_loads(inputs: Inputs, solution: Solution, recorder: Recorder) -> list[int]:
    """Record a failed check for the reaches whose load is only in a column that `own_flow` ignores.

    Return their rows.
    """
    used_key = LOAD_COLUMNS[inputs.own_flow]
    has_load = np.any([inputs.reaches.get_numbers(key) > 0 for key in LOAD_COLUMNS.values()], axis=0)
    is_ignored = has_load & np.isnan(inputs.reaches.get_numbers(used_key)) & (solution.flows.load == 0)
    row_indices: list[int] = np.flatnonzero(is_ignored).tolist()
    if row_indices:
        advice = _("fill in the column “{column}”, with 0 for no flow", column=Inputs.reaches.columns[used_key].label)
        condition = Var("n", len(row_indices), PIECES, INTEGER_PRECISION) <= 0
        location = format_truncated_list(map(solution.tree.get_name, row_indices), max_items=2)
        recorder.add_check("ignored_loads", _("Reaches with an uncounted load"), condition, advice, where=location)
    return row_indices


def _record_skipped_checks(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    if solution.check_filling is None:
        recorder.skip_check("check_filling", _("Filling with infiltration"), _("no rainfall is given"))
    if not solution.has_ground:
        recorder.skip_check("depth", _("Depth"), _("no ground levels are given"))
    long_rows = np.flatnonzero(solution.intermediate_manholes > 0).tolist()
    if long_rows and not inputs.intermediate_manholes:
        reason = _(
            "it is not stated that {reaches} have the n_mh intermediate manholes",
            reaches=format_truncated_list(map(solution.tree.get_name, long_rows), max_items=2),
        )
        recorder.skip_check("manhole_spacing", _("Spacing of manholes"), reason)


def _make_input_operand(symbol: str, values: FloatArray | float) -> Operand:
    return Operand(symbol, values, None)


def _iter_reach_checks(inputs: Inputs, solution: Solution) -> Iterator[_ReachCheck]:
    advisor, limits, table_citation = ReachAdvisor(inputs, solution), solution.limits, SEWERS.cite_table("2")
    default_limits = PipeLimits.from_bores(parse_default_rows(inputs.pipes), solution.bore_mm)

    condition = (
        Operand("q", solution.flows.design_flow),
        "≤",
        Operand(_("q_cap"), solution.capacity, DEFAULT_PRECISION.floor),
    )
    yield _ReachCheck(
        "capacity", _("No surcharge"), condition, L_S, advisor.build_filling_advice, record_limit=record_capacity
    )
    condition = Operand("h/D", solution.filling, THOUSANDTHS), "≤", _make_input_operand("[h/D]", limits.max_filling)
    yield _ReachCheck(
        "filling",
        _("Filling"),
        condition,
        DIMENSIONLESS,
        advisor.build_filling_advice,
        table_citation,
        limits.max_filling == default_limits.max_filling,
    )
    if solution.check_filling is not None:
        condition = (
            Operand(_("h_ch/D"), solution.check_filling, THOUSANDTHS),
            "≤",
            _make_input_operand("", MAX_CHECK_FILLING),
        )
        name = _("Filling with infiltration")
        yield _ReachCheck(
            "check_filling", name, condition, DIMENSIONLESS, advisor.build_filling_advice, SEWERS.cite_clause("5.1.10")
        )

    velocity = Operand("v", solution.velocity, THOUSANDTHS)
    condition = (
        velocity,
        "≥",
        _make_input_operand(
            "v_min", np.where(is_min_velocity_waived(inputs, solution.flows.design_flow), np.nan, limits.min_velocity)
        ),
    )
    citation_mask = limits.min_velocity == default_limits.min_velocity
    yield _ReachCheck(
        "min_velocity",
        _("Least velocity"),
        condition,
        M_S,
        advisor.build_min_velocity_advice,
        table_citation,
        citation_mask,
    )
    condition = velocity, "≤", _make_input_operand("v_max", inputs.velocity_limit.value)
    clause = None if inputs.pipe_material == "unstated" else SEWERS.cite_clause("5.4.2")
    yield _ReachCheck("max_velocity", _("Greatest velocity"), condition, M_S, advisor.build_max_velocity_advice, clause)

    condition = _make_input_operand("D", solution.bore_mm), "≥", _make_input_operand("D_min", solution.min_bore_mm)
    yield _ReachCheck(
        "min_bore", _("Least bore"), condition, MILLIMETRE, advisor.build_min_bore_advice, SEWERS.cite_clause("5.3.1")
    )
    condition = _make_input_operand("i", solution.slope), "≥", Operand("i_min", limits.min_slope, Precision(3).ceiling)
    citation_mask, clause = (
        (limits.min_slope == default_limits.min_slope) & (solution.bore_mm <= 200),
        SEWERS.cite_clause("5.5.1"),
    )
    yield _ReachCheck(
        "min_slope",
        _("Least slope"),
        condition,
        DIMENSIONLESS,
        advisor.build_min_slope_advice,
        clause,
        citation_mask,
        record_min_slope,
    )
    if solution.has_ground:
        depth = Operand("H", solution.levels.depth.max(axis=0), HUNDREDTHS)
        yield _ReachCheck(
            "depth",
            _("Depth"),
            (depth, "≤", _make_input_operand("H_max", inputs.max_depth_m.value)),
            METRE,
            advisor.build_depth_advice,
        )
