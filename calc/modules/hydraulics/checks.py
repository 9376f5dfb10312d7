"""Design checks. Each names its governing location and, on failure, the other locations and a remedy."""

import numpy as np

from calc.core.expression import Var
from calc.core.norms import HEAT_NETWORKS
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION, RELATIVE_TOLERANCE
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray
from calc.core.text import RichText, join_text, make_translator
from calc.core.units import HEAD, M_S, MILLIMETRE, PA_M, PIECES
from calc.modules.hydraulics.head_checks import format_failed_nodes, make_backflow_advice
from calc.modules.hydraulics.inputs import MIN_BORE, MIN_BREAK_SUPPLY_C, Inputs
from calc.modules.hydraulics.pipe_specs import estimate_nominal_sizes
from calc.modules.hydraulics.solution import Solution

_ = make_translator("hydraulics")


def check_sections(inputs: Inputs, solution: Solution, recorder: Recorder) -> BoolArray:
    """Check the specific loss and the velocity, and return the failed mask by section."""
    losses, branch_limit = solution.losses, inputs.max_branch_loss_pa_m
    all_sections = np.ones(len(solution.flow), dtype=bool)
    branches = solution.network.is_branch if branch_limit else ~all_sections
    loss, velocity = Var("R", losses.specific_loss, PA_M), Var("V", losses.velocity, M_S)
    failed_mask = ~all_sections
    for key, name, mask, values, limit in (
        ("specific_loss", _("Specific loss"), ~branches, loss, inputs.max_specific_loss_pa_m),
        ("branch_loss", _("Specific loss in branches"), branches, loss, branch_limit),
        ("velocity", _("Velocity"), all_sections, velocity, inputs.max_velocity_m_s),
    ):
        if limit and mask.any():
            governing_index = int(np.where(mask, values.array, -1).argmax())
            exceeded_mask = mask & (values.array > limit.value * (1 + RELATIVE_TOLERANCE))
            max_value = Var(values.symbol, values.array[governing_index], values.unit, DEFAULT_PRECISION)
            advice = (
                join_text()
                if max_value <= limit
                else _make_section_advice(solution, governing_index, int(exceeded_mask.sum()), max_value)
            )
            recorder.add_check(
                key, name, max_value <= limit, advice, where=solution.network.format_section_name(governing_index)
            )
            failed_mask |= exceeded_mask
    recorder.publish_result(
        "greatest_loss_pa_m",
        _("Highest specific loss"),
        Var("R", losses.specific_loss.max(), PA_M, DEFAULT_PRECISION),
        headline=True,
    )
    recorder.publish_result(
        "greatest_velocity_m_s", _("Highest velocity"), Var("V", losses.velocity.max(), M_S, DEFAULT_PRECISION)
    )
    return failed_mask


def check_loop_peak_flows(solution: Solution, recorder: Recorder) -> BoolArray:
    """Check the loop sections of 10 MW or less at the peak hot-water flow. Return the sections that fail."""
    flow, network = solution.loop_peak_flow, solution.network
    failed_mask = np.zeros(len(solution.flow), dtype=bool)
    if flow is None or not flow.any():
        return failed_mask
    losses, inputs = solution.pipes.compute_losses(flow, solution.sizes.bore), solution.pipes.inputs
    for key, name, values, limit in (
        (
            "peak_loss",
            _("Specific loss in loops, at the peak"),
            Var("R", losses.specific_loss, PA_M),
            inputs.max_specific_loss_pa_m,
        ),
        ("peak_velocity", _("Velocity in loops, at the peak"), Var("V", losses.velocity, M_S), inputs.max_velocity_m_s),
    ):
        governing_index, exceeded_mask = (
            int(values.array.argmax()),
            values.array > limit.value * (1 + RELATIVE_TOLERANCE),
        )
        max_value = Var(values.symbol, values.array[governing_index], values.unit, DEFAULT_PRECISION)
        advice = _("widen {sections}", sections=network.format_section_list(np.flatnonzero(exceeded_mask)))
        recorder.add_check(key, name, max_value <= limit, advice, where=network.format_section_name(governing_index))
        failed_mask |= exceeded_mask
    return failed_mask


def check_unsized_sections(solution: Solution, recorder: Recorder) -> BoolArray:
    """Fail the closed or cut-off blank sections that have no flow to be sized for, and return their mask."""
    design, network = solution.sizing, solution.network
    unsized_mask: BoolArray = ~network.is_active & (design.sizes >= 0) & (design.reserve_flow == 0)
    if len(row_indices := np.flatnonzero(unsized_mask)):
        advice = _(
            "give the pipes of the sections that carry nothing ({sections})",
            sections=network.format_section_list(row_indices),
        )
        section_count = Var("n", len(row_indices), PIECES, INTEGER_PRECISION)
        recorder.add_check(
            "unsized_sections",
            _("Sections with no flow for sizing"),
            section_count <= 0,
            advice,
            origin=Origin.PROGRAM_RULE,
        )
    return unsized_mask


def _make_section_advice(solution: Solution, row_index: int, failed_count: int, max_value: Var) -> RichText:
    if not solution.network.is_dead_end[row_index] and (backflow := make_backflow_advice(solution)):
        return backflow  # the heads fix the gradient between two sources, whatever the bore
    name, assortment, row_indices = (
        solution.network.format_section_name(row_index),
        solution.assortment,
        np.array([row_index]),
    )
    bores = assortment.bores
    required_size = solution.limits.find_smallest_size(solution.pipes, row_index, solution.flow, bores)
    size = int(assortment.round_size_up(np.array([required_size]), assortment.is_buried[row_indices])[0])
    if size >= required_size:
        pipe, bore = solution.assortment.names[size][:24], MILLIMETRE.format_value(bores[size])
        advice = _("widen {section} to {pipe} (bore {bore})", section=name, pipe=pipe, bore=bore)
    else:
        candidate_bores = np.arange(np.ceil(bores[size]), 100_000)
        bore_index = solution.limits.find_smallest_sizes(solution.pipes, row_indices, solution.flow, candidate_bores)[0]
        advice = _(
            "no listed pipe will do for {section}: it needs a bore of {bore}, a parallel pipe, or a limit of {limit}",
            section=name,
            bore=MILLIMETRE.format_value(candidate_bores[0] + bore_index, INTEGER_PRECISION),
            limit=max_value.unit.format_value(max_value.value, DEFAULT_PRECISION.ceiling),
        )
    if not solution.network.is_dead_end[row_index]:
        advice = _("{advice}, judging by its present flow", advice=advice)
    if failed_count > 1:
        return _("{advice}, and see the other sections over the limit: {count}", advice=advice, count=failed_count - 1)
    return advice


def check_min_size(inputs: Inputs, solution: Solution, recorder: Recorder) -> BoolArray:
    """Check the nominal sizes against `inputs.min_dn`, and return the failed mask by section."""
    min_dn, sizes = inputs.min_dn, solution.sizes
    size = estimate_nominal_sizes(sizes.bore, sizes.dn, min_dn.value)
    row_index, failed_mask = int(size.argmin()), size < min_dn.value
    names = solution.network.format_section_list(np.flatnonzero(failed_mask))
    advice = _("take pipes of DN{size} or more ({sections})", size=min_dn.formatted, sections=names)
    has_only_bore = np.isnan(sizes.dn[row_index]) and size[row_index] == sizes.bore[row_index]
    smallest_size, location = (
        Var("D" if has_only_bore else "DN", size[row_index], precision=DEFAULT_PRECISION),
        solution.network.format_section_name(row_index),
    )
    recorder.add_check("least_size", _("Nominal size"), smallest_size >= min_dn, advice, where=location)
    if not failed_mask.any():
        recorder.omit_from_sheet("least_size")
    return failed_mask


def check_min_bore(inputs: Inputs, solution: Solution, recorder: Recorder) -> BoolArray:
    """Check the bores against `inputs.min_bore_mm`, and return the failed mask by section."""
    min_bore, bores, network = inputs.min_bore_mm, solution.sizes.bore, solution.network
    row_index, failed_mask = int(bores.argmin()), bores < min_bore.value
    names = network.format_section_list(np.flatnonzero(failed_mask))
    recorder.add_check(
        "least_bore",
        Inputs.min_bore_mm.label,
        Var("D", bores[row_index], MILLIMETRE, DEFAULT_PRECISION) >= min_bore,
        _("take pipes with a bore of {bore} or more ({sections})", bore=min_bore.formatted, sections=names),
        where=network.format_section_name(row_index),
        origin=MIN_BORE.origin if min_bore >= MIN_BORE.value else None,
    )
    return failed_mask


def check_break_point(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Check that the supply at the break point is hot enough to heat tap water (СНиП 2.04.07-86*, 4.6)."""
    if solution.hot_water_rule:
        condition, origin = inputs.break_supply_temp_c >= MIN_BREAK_SUPPLY_C, HEAT_NETWORKS.cite_clause("4.6")
        advice = _("keep the supply at {minimum} or more at the break point", minimum=condition.limit.formatted)
        recorder.add_check(
            "break_supply", _("Supply at the break point, for hot water"), condition, advice, origin=origin
        )


def check_head(inputs: Inputs, solution: Solution, recorder: Recorder) -> BoolArray:
    """Check the available head at the consumers, and return the failed mask by node."""
    network, required_head, critical_node = solution.network, inputs.min_available_head_m, solution.critical_node
    margins = np.full(len(network.demand), np.nan)
    margins[network.consumers] = solution.available_head[network.consumers] - required_head.value
    nodes = format_failed_nodes(network, margins)
    if len(network.roots) > 1:
        rise = HEAD.format_value(solution.head_shortfall, HUNDREDTHS.ceiling)
        advice = _("raise the head of every source by {rise} ({nodes})", rise=rise, nodes=nodes)
    else:
        head = recorder.outcome["required_head_m"].formatted
        advice = _("raise the source's available head to {head} ({nodes})", head=head, nodes=nodes)
    if solution.sizing.min_drop is not None:
        advice = _("{advice}, as even the widest listed pipes in the blank rows would not do", advice=advice)
    elif required_head.value < solution.available_head[network.roots].max():
        advice = _("{advice}, or widen the critical route", advice=advice)
    # To the nanometre, so that a head of exactly zero is not failed by rounding noise.
    critical_head = Var(_("H_av"), round(float(solution.available_head[critical_node]), 9), HEAD, HUNDREDTHS)
    recorder.add_check(
        "available_head",
        _("Available head"),
        critical_head >= required_head,
        advice,
        where=network.format_node_name(critical_node),
    )
    return margins < -RELATIVE_TOLERANCE
