"""Head and pressure checks, shared by the design and by other regimes of a network."""

import numpy as np

from calc.core.expression import FloatArray, Var
from calc.core.precision import (
    DEFAULT_PRECISION,
    HUNDREDTHS,
    INTEGER_PRECISION,
    RELATIVE_TOLERANCE,
    TENTHS,
    round_float_noise,
)
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray
from calc.core.text import NO_BREAK_SPACE, FormattedNumber, RichText, TranslatableText, join_text, make_translator
from calc.core.units import HEAD, PIECES, T_H
from calc.modules.hydraulics.losses import fill_nan
from calc.modules.hydraulics.pressures import NetworkPressures, PressureBound, PressureState
from calc.modules.hydraulics.solution import HydraulicState
from calc.network.graph import IndexArray
from calc.network.heat_network import MAX_NAMES, HeatNetwork

_ = make_translator("hydraulics")


def check_cut_off(network: HeatNetwork, recorder: Recorder) -> None:
    """Check that the closed sections of `network` cut off no consumer."""
    if network.is_closed.any():
        graph, nodes = network.graph, network.cut_off_consumers
        blocking_rows = np.flatnonzero(
            network.is_closed & (network.is_reached[graph.start] != network.is_reached[graph.end])
        )
        advice = _(
            "consumers are cut off ({nodes}): open a section that leads to them ({sections})",
            nodes=network.format_node_list(nodes),
            sections=network.format_section_list(blocking_rows),
        )
        consumer_count = Var("n", len(nodes), PIECES, INTEGER_PRECISION)
        recorder.add_check("cut_off", _("Consumers cut off"), consumer_count <= 0, advice, origin=Origin.PROGRAM_RULE)


def make_backflow_advice(state: HydraulicState) -> RichText | None:
    """Return advice if a source has a negative flow in `state`, otherwise None."""
    network = state.network
    if not len(nodes := network.sources[np.round(state.source_flows, 6) < 0]):
        return None
    names = network.format_node_list(nodes)
    if len(network.roots) == 1:
        excess = T_H.format_value(-state.source_flows.min(), DEFAULT_PRECISION.ceiling)
        return _("cut the fixed outputs by {flow}: water is driven backwards through {nodes}", flow=excess, nodes=names)
    return _("bring the sources' heads closer: water is driven backwards through {nodes}", nodes=names)


def check_sources(state: HydraulicState, recorder: Recorder) -> None:
    """Check that no source has a negative flow in `state`, if there are several sources."""
    network = state.network
    if len(network.sources) > 1:
        flows = np.round(state.source_flows, 6)
        min_flow, location = (
            Var("G", flows.min() + 0.0, T_H, DEFAULT_PRECISION),
            network.format_node_name(network.sources[flows.argmin()]),
        )
        advice = make_backflow_advice(state) or join_text()
        recorder.add_check(
            "source_flow", _("No backflow"), min_flow >= 0, advice, where=location, origin=Origin.PROGRAM_RULE
        )


def check_running_pressures(state: HydraulicState, pressures: NetworkPressures, recorder: Recorder) -> BoolArray:
    """Check `pressures` with the pumps running, and return the failed mask by node."""
    network, inputs = state.network, state.pipes.inputs
    sources_without_elevation = network.sources[
        np.isnan(network.elevation[network.sources]) & network.is_reached[network.sources]
    ]
    if len(sources_without_elevation):
        # At any elevation, the supply pressure is at least the available head plus the fill margin.
        node, limit, fill_margin = (
            sources_without_elevation[state.available_head[sources_without_elevation].argmax()],
            inputs.max_pipe_pressure_m,
            inputs.fill_margin_m,
        )
        min_pressure = Var(_("H_0 + P_fill"), state.available_head[node] + fill_margin.value, HEAD, HUNDREDTHS)
        max_available_head = HEAD.format_value(limit.value - fill_margin.value, TENTHS.floor)
        advice = _(
            "bring the source's available head down to {head} with wider pipes, or take stronger ones",
            head=max_available_head,
        )
        name, location = _("Pressure at the source"), network.format_node_name(node)
        recorder.add_check(
            "source_pressure", name, min_pressure <= limit, advice, where=location, origin=Origin.PROGRAM_RULE
        )
    return check_pressures(network, pressures.running, _("the return head"), recorder)


def check_pressures(
    network: HeatNetwork, pressure_state: PressureState, level_name: TranslatableText, recorder: Recorder
) -> BoolArray:
    """Check every bound of `pressure_state`, and return the failed mask by node.

    `level_name` is the name, used in the advice, of the level that shifts its head lines.
    """
    failed_mask = np.zeros(len(network.elevation), dtype=bool)
    advice_by_key: dict[str, RichText] = {}
    for bound in pressure_state.bounds:
        margins = bound.margins
        node = int(fill_nan(margins, np.inf).argmin())
        demand_symbol = (
            _("{line} − z − h", line=bound.head_symbol)
            if bound.is_above_roofs
            else _("{line} − z", line=bound.head_symbol)
        )
        demand = Var(demand_symbol, round(float(bound.heads[node] - bound.base[node]), 9), HEAD, HUNDREDTHS)
        condition = demand >= bound.limit if bound.is_lower_bound else demand <= bound.limit
        # If no level satisfies all bounds, they share one advice, so that the conclusion states it once.
        advice_key = (
            ""
            if round_float_noise(pressure_state.min_level) > round_float_noise(pressure_state.max_level)
            else bound.key
        )
        if not condition and advice_key not in advice_by_key:
            advice_by_key[advice_key] = (
                _make_level_advice(network, pressure_state, level_name, bound)
                if advice_key
                else _make_zoning_advice(network, pressure_state, level_name)
            )
        location = _format_location(network, bound, node)
        recorder.add_check(
            bound.key,
            bound.name,
            condition,
            advice_by_key.get(advice_key, join_text()),
            where=location,
            origin=bound.origin,
        )
        failed_mask |= margins < -RELATIVE_TOLERANCE
    _skip_incomplete_bounds(network, pressure_state, recorder)
    return failed_mask


def describe_missing_elevations(network: HeatNetwork, nodes: IndexArray) -> RichText:
    """Describe the `nodes` that lack an elevation, as the reason for a skipped check."""
    if np.isnan(network.elevation[network.is_reached]).all():
        return _("no elevations are given")
    return _("no elevation at {nodes}", nodes=network.format_node_list(nodes))


def _skip_incomplete_bounds(network: HeatNetwork, pressure_state: PressureState, recorder: Recorder) -> None:
    """Record each bound that lacks an elevation or a building height at a node to which it applies."""
    lacks_elevation = np.isnan(network.elevation) & network.is_reached
    direct_consumers = network.consumers[network.is_direct[network.consumers]]
    nodes_without_height = direct_consumers[np.isnan(network.building_height[direct_consumers])]
    for bound in pressure_state.applicable_bounds:
        nodes = (
            direct_consumers[lacks_elevation[direct_consumers]]
            if bound.consumers_only
            else np.flatnonzero(lacks_elevation)
        )
        reasons = [describe_missing_elevations(network, nodes)] if len(nodes) else []
        if bound.is_above_roofs and len(nodes_without_height):
            reasons.append(_("no building height at {nodes}", nodes=network.format_node_list(nodes_without_height)))
        if reasons:
            recorder.skip_check(bound.key, bound.name, join_text(*reasons, separator=", "))


def skip_separate_networks(network: HeatNetwork, recorder: Recorder) -> None:
    """Record that the pressure level is unknown in the parts that no open section joins to the first source."""
    if len(network.roots) == 1:
        return
    reached_sources = network.sources[network.is_reached[network.sources]]
    if len(
        nodes := np.setdiff1d(
            reached_sources, network.graph.build_spanning_forest([int(reached_sources[0])], network.is_closed).order
        )
    ):
        reason = _("no return head for {nodes}, not joined to the first source", nodes=network.format_node_list(nodes))
        recorder.skip_check("separate_pressures", _("Pressures in a separate network"), reason)


def _format_location(network: HeatNetwork, bound: PressureBound, node: int) -> RichText:
    """Format the name of `node` with its head and elevation, because it may be off the printed route."""
    terms = [FormattedNumber(bound.heads[node], precision=HUNDREDTHS), FormattedNumber(network.elevation[node])]
    if bound.is_above_roofs and network.fill_height[node] > 0:
        terms.append(FormattedNumber(network.fill_height[node]))
    formatted_terms = [
        join_text("(", term, ")") if index and term.value < 0 else term for index, term in enumerate(terms)
    ]
    return join_text(
        network.format_node_name(node),
        " (",
        join_text(*formatted_terms, separator=f"{NO_BREAK_SPACE}−{NO_BREAK_SPACE}"),
        ")",
    )


def _make_zoning_advice(network: HeatNetwork, pressure_state: PressureState, level_name: TranslatableText) -> RichText:
    return _(
        "{level} would have to be at least {lowest} and at most {highest}, so {remedy} ({nodes})",
        level=level_name,
        lowest=HEAD.format_value(pressure_state.min_level, TENTHS.ceiling),
        highest=HEAD.format_value(pressure_state.max_level, TENTHS.floor),
        remedy=_("zone the network or connect consumers through heat exchangers"),
        nodes=format_failed_nodes(network, *(bound.margins for bound in pressure_state.bounds)),
    )


def _make_level_advice(
    network: HeatNetwork, pressure_state: PressureState, level_name: TranslatableText, bound: PressureBound
) -> RichText:
    nodes = format_failed_nodes(network, bound.margins)
    if bound.is_lower_bound:
        head = HEAD.format_value(pressure_state.min_level, HUNDREDTHS.ceiling)
        return _("{level} must be {head} or more ({nodes})", level=level_name, head=head, nodes=nodes)
    head = HEAD.format_value(pressure_state.max_level, HUNDREDTHS.floor)
    return _("{level} must be {head} or less ({nodes})", level=level_name, head=head, nodes=nodes)


def format_failed_nodes(network: HeatNetwork, *margins: FloatArray) -> RichText:
    """List the nodes with negative `margins`, starting with the worst node of each array."""
    failed_nodes = [np.flatnonzero(bound_margins < 0) for bound_margins in margins]
    worst_nodes = [
        nodes[_find_smallest_indices(bound_margins[nodes])]
        for bound_margins, nodes in zip(margins, failed_nodes, strict=True)
    ]
    leading_nodes = list(dict.fromkeys(np.concatenate([*(nodes[:1] for nodes in worst_nodes), *worst_nodes]).tolist()))
    remaining_mask = np.zeros(len(network.elevation), dtype=bool)
    remaining_mask[np.concatenate(failed_nodes)] = True
    remaining_mask[leading_nodes] = False
    return network.format_node_list(np.append(np.array(leading_nodes, dtype=np.intp), np.flatnonzero(remaining_mask)))


def _find_smallest_indices(values: FloatArray) -> IndexArray:
    """Return the indices of the `MAX_NAMES` + 1 smallest `values`, in ascending order of value."""
    cutoff = np.partition(values, MAX_NAMES)[MAX_NAMES] if len(values) > MAX_NAMES else np.inf
    indices = np.flatnonzero(values <= cutoff)
    return indices[np.argsort(values[indices], kind="stable")][: MAX_NAMES + 1]
