"""Checks specific to a regime. The pressure and source checks are shared with the design."""

from collections.abc import Callable

import numpy as np

from calc.core.expression import Var
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION, RELATIVE_TOLERANCE, TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray, Operand, find_governing_row
from calc.core.text import FormattedNumber, RichText, join_text, make_translator
from calc.core.units import HEAD, M3_H, M_S, MEGAPASCAL, PERCENT, PIECES
from calc.modules.hydraulics.head_checks import describe_missing_elevations
from calc.modules.hydraulics.pressures import NetworkPressures
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.pumps import PumpGroup
from calc.modules.regime.solution import Solution, SourceRequirement

_ = make_translator("regime")

_SHARE_DECIMALS = 4  # the solver's last digits must not fail a limit of 100 %


def check_cut_off(inputs: Inputs, solution: Solution, recorder: Recorder) -> BoolArray:
    """Check that no consumer is cut off, unless `may_cut_off` is set. Return the failed mask by consumer."""
    model, network = solution.model, solution.network
    nodes = model.consumers.nodes[model.is_cut_off]
    cut_off_count = recorder.publish_result(
        "cut_off_count", _("Consumers cut off"), Var("n", len(nodes), PIECES, INTEGER_PRECISION)
    )
    names = network.format_node_list(nodes)
    if inputs.may_cut_off:
        if len(nodes):
            recorder.add_warning(_("Cut off, as allowed: {names}. No water reaches them.", names=names))
        return np.zeros(len(model.is_cut_off), dtype=bool)
    if network.is_closed.any() or len(nodes):
        advice = _("consumers are cut off ({names}): open a way round to them, or allow it", names=names)
        recorder.add_check("cut_off", _("Consumers cut off"), cut_off_count <= 0, advice, origin=Origin.PROGRAM_RULE)
    return model.is_cut_off


def check_flow_shares(
    inputs: Inputs, solution: Solution, get_requirement: Callable[[], SourceRequirement], recorder: Recorder
) -> BoolArray:
    """Check each served consumer's share of its target flow, and return the failed mask by consumer."""
    model, limit = solution.model, inputs.min_share_percent
    shares = np.round(solution.flow_shares, _SHARE_DECIMALS)
    failed_mask = model.is_served & (shares < limit.value)
    min_share, advice = Var("x", shares[solution.worst_consumer_index], PERCENT, TENTHS), join_text()
    if failed_mask.any():
        nodes = model.consumers.nodes[failed_mask][np.argsort(shares[failed_mask], kind="stable")]
        remedy = _make_head_advice(solution, limit.value, get_requirement)
        advice = join_text(remedy, " (", solution.network.format_node_list(nodes), ")")
    location = solution.network.format_node_name(model.consumers.nodes[solution.worst_consumer_index])
    recorder.add_check("flow_share", _("Share of the design flow"), min_share >= limit, advice, where=location)
    return failed_mask


def _make_head_advice(solution: Solution, limit: float, get_requirement: Callable[[], SourceRequirement]) -> RichText:
    """Advise a source head that raises the worst share to `limit` (%).

    Flow grows at least as fast as the square root of the head, and regulators only help, so that head is sufficient.
    """
    model, share = solution.model, float(solution.flow_shares[solution.worst_consumer_index])
    head_factor = (limit / share) ** 2 if share > 1 else np.inf
    is_single_source = len(solution.network.sources) == 1
    if is_single_source and model.consumers.is_regulated.all():
        head = min(get_requirement().head, solution.main_head * head_factor if share > 1 else np.inf)
        return _("raise the source's available head to {head}", head=HEAD.format_value(head, TENTHS.ceiling))
    if head_factor == np.inf:
        return _("hardly any water gets through: open another way, or widen this one")
    if is_single_source:
        head = solution.main_head * head_factor
        return _(
            "raise the source's available head to {head}, or throttle the nearer consumers",
            head=HEAD.format_value(head, TENTHS.ceiling),
        )
    return _(
        "raise the sources' available heads about {ratio} times, or throttle the nearer consumers",
        ratio=FormattedNumber(head_factor, precision=HUNDREDTHS.ceiling),
    )


def check_velocity(solution: Solution, recorder: Recorder) -> BoolArray:
    """Check the velocities against the design's limit, and return the failed mask by section."""
    limit = solution.pipes.inputs.max_velocity_m_s
    governing_row = find_governing_row(
        Operand("w", solution.losses.velocity), "≤", Operand("w_max", limit.value, None), M_S
    )
    assert governing_row is not None, "a network has sections"
    names = solution.network.format_section_list(np.flatnonzero(governing_row.failed_mask))
    advice = _("widen the sections that now run too fast, or lower the head ({names})", names=names)
    recorder.add_check(
        "velocity",
        _("Velocity"),
        governing_row.condition,
        advice,
        where=solution.network.format_section_name(governing_row.row_index),
    )
    return governing_row.failed_mask


def check_design_pressure(inputs: Inputs, solution: Solution, pressures: NetworkPressures, recorder: Recorder) -> None:
    """Check `pressures` against the design's working pressure, on which strength and testing are based (7.6)."""
    min_elevation = float(np.nanmin(solution.network.elevation)) if pressures.is_checked else 0.0
    head, design_pressure = float(np.nanmax(pressures.supply_head)), inputs.network["work_pressure_mpa"]
    max_pressure = Var("H_10 − z_min", round(head - min_elevation, 6), HEAD, HUNDREDTHS)
    limit = Var(
        _("P_w"), round(MEGAPASCAL.convert_to(HEAD, design_pressure.value, recorder.g.value), 6), HEAD, HUNDREDTHS
    )
    advice = _(
        "lower the supply head by {excess}, or design the network for this head",
        excess=HEAD.format_value(max_pressure.value - limit.value, TENTHS.ceiling),
    )
    name, origin = _("Within the design's working pressure"), HEAT_NETWORKS_2012.cite_clause("10.6")
    recorder.add_check(
        "design_pressure", name, max_pressure <= limit, advice, where=design_pressure.formatted, origin=origin
    )
    if len(nodes := np.flatnonzero(np.isnan(solution.network.elevation) & solution.network.is_reached)):
        recorder.skip_check("design_pressure", name, describe_missing_elevations(solution.network, nodes))
    recorder.omit_from_sheet("work_pressure")  # the same pressure against a higher limit


def check_working_range(inputs: Inputs, pumps: PumpGroup, recorder: Recorder) -> None:
    """Check that the delivery of one of `pumps`, scaled to the rated speed, is within its working range."""
    single_pump_flow, (low, high) = recorder.outcome["one_pump_flow_m3_h"], pumps.working_range
    name, rated_speed_flow = _("Delivery brought to the rated speed"), single_pump_flow
    if abs(pumps.speed - 1) > RELATIVE_TOLERANCE:
        rated_speed_flow = recorder.add_step(
            name, _("V_r"), single_pump_flow / inputs.pump_speed, M3_H, DEFAULT_PRECISION
        )
    if pumps.speed > 1:
        recorder.skip_check(
            "pump_speed", _("Pump and motor above the rated speed"), _("the maker's limit is not known")
        )
    max_flow = Var("V_max", high, M3_H)
    advice = _(
        "a pump gives more than {maximum}: run more pumps or larger ones, or throttle them", maximum=max_flow.formatted
    )
    recorder.add_check("pump_most_flow", _("Pump within its range, above"), rated_speed_flow <= max_flow, advice)
    min_flow = Var("V_min", low, M3_H)
    if not single_pump_flow.value:
        advice = _("the pumps give no water: raise their head, or join them to consumers")
        recorder.add_check("pump_least_flow", _("Pump within its range, below"), rated_speed_flow > min_flow, advice)
    elif low:
        advice = _("a pump gives less than {minimum}: run fewer pumps or smaller ones", minimum=min_flow.formatted)
        recorder.add_check("pump_least_flow", _("Pump within its range, below"), rated_speed_flow >= min_flow, advice)
