"""Sheet steps: the source's operating point, the worst supplied consumer, the pump duty and the make-up."""

from dataclasses import dataclass, replace

import numpy as np

from calc.core.expression import PI, Expr, Var, maximum, minimum, pow10, sqrt, wrap_array
from calc.core.norms import HEAT_NETWORKS, HEAT_NETWORKS_2012
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION, TENTHS, THOUSANDTHS, Precision
from calc.core.recorder import Recorder
from calc.core.text import RichText, join_text, make_translator
from calc.core.units import CELSIUS, GCAL_H, HEAD, KILOWATT, M3, M3_H, MEGAWATT, METRE, PERCENT, PIECES, T_H, Unit
from calc.modules.hydraulics.pressures import ATMOSPHERIC_BOILING_POINT_C, NetworkPressures
from calc.modules.hydraulics.steps import record_boiling_pressure, record_limit_steps
from calc.modules.regime.consumers import compute_resistance, compute_summer_flow
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.model import RegimeModel
from calc.modules.regime.pumps import PumpGroup, compute_pump_head, compute_steepness
from calc.modules.regime.solution import Solution, SourceRequirement
from calc.network.route import NetworkRoute
from calc.physics.filling import record_filling_flow
from calc.physics.pipe_sizes import find_nearest_sizes

_ = make_translator("regime")

_PER_T_H_SQUARED = Unit("resistance", _("m/(t/h)²"))
_PER_M3_H_SQUARED = Unit("steepness", _("m/(m³/h)²"))
_FINE_PRECISION = Precision(digits=5)
_MAKE_UP_CITATION = HEAT_NETWORKS_2012.cite_clause("6.16")
_M3_PER_MW, _LEAK_SHARE, _EMERGENCY_SHARE = 65, 0.0025, 0.02
_MIN_PUMPS_WITHOUT_SPARE = 5  # working pumps


@dataclass(frozen=True)
class PumpPoint:
    """A point on the pump chart: the delivery of the group (m³/h) and the head (m of pumped water)."""

    flow: Var
    head: Var


def _compute_delivery(flow: Expr, model: RegimeModel) -> Expr:
    return pow10(3) * flow / model.density


def _compute_internal_loss(flow: Expr, model: RegimeModel) -> Expr:
    return model.source_loss * (flow / model.rated_flow) ** 2


def record_source(inputs: Inputs, solution: Solution, recorder: Recorder) -> PumpPoint | None:
    """Record the main source's flow and head.

    Return the operating point, or None if a fixed head has a reverse flow.
    """
    model = solution.model
    name = solution.network.format_node_name(model.modified_network.main_source)
    recorder.add_heading(_("Source {name}: {data}", name=name, data=_describe_source(inputs, model)))
    recorder.publish_text_result(
        "source", Inputs.source.label, solution.network.graph.names[model.modified_network.main_source]
    )
    remark = _("from the balance of the network")
    flow = recorder.add_step(
        _("Flow of the source"), "G", solution.main_flow, T_H, _FINE_PRECISION, key="source_flow_t_h", remark=remark
    )
    label = _("Available head at the source")
    if model.pumps:
        point = _record_pumps(inputs, model, model.pumps, flow, recorder)
        if flow.value:
            available_head = point.head * model.density * pow10(-3) - _compute_internal_loss(flow, model)
            recorder.add_step(label, "H_0", available_head, HEAD, HUNDREDTHS, key="source_head_m")
            return point
        remark = _("the pumps give nothing")
        recorder.add_step(label, "H_0", solution.main_head, HEAD, HUNDREDTHS, key="source_head_m", remark=remark)
        return point
    remark = _("held by the source")
    head = recorder.add_step(label, "H_0", solution.main_head, HEAD, HUNDREDTHS, key="source_head_m", remark=remark)
    if flow.value < 0:
        return None
    delivery, pump_head = (
        _compute_delivery(flow, model),
        pow10(3) * (head + _compute_internal_loss(flow, model)) / model.density,
    )
    return PumpPoint(
        recorder.add_step(_("Delivery of the pumps"), "V", delivery, M3_H, _FINE_PRECISION, key="pump_flow_m3_h"),
        recorder.add_step(_("Head of the pumps"), "H", pump_head, METRE, HUNDREDTHS, key="pump_head_m"),
    )


def _describe_source(inputs: Inputs, model: RegimeModel) -> RichText:
    density = _("return water of {density}", density=model.density.equation)
    loss = _("its loss is given at {flow}", flow=model.rated_flow.equation)
    return join_text("" if inputs.pump_density_kg_m3 else density, loss, separator="; ")


def _record_pumps(inputs: Inputs, model: RegimeModel, pumps: PumpGroup, flow: Var, recorder: Recorder) -> PumpPoint:
    name = _("Delivery of the pumps")
    delivery = recorder.add_step(
        name, "V", _compute_delivery(flow, model), M3_H, _FINE_PRECISION, key="pump_flow_m3_h", headline=True
    )
    name = _("Delivery of one pump")
    single_pump_flow = (
        recorder.add_step(name, "V_1", delivery / inputs.pump_count, M3_H, _FINE_PRECISION)
        if pumps.count > 1
        else delivery
    )
    recorder.publish_result("one_pump_flow_m3_h", name, single_pump_flow)
    curve, segment_index = (
        pumps.curve,
        int(pumps.curve.find_segment(np.array([single_pump_flow.value / pumps.speed]))[0]),
    )
    a, b = (
        (Var(f"V_{subscript}", curve.flows[point_index], M3_H), Var(f"H_{subscript}", curve.heads[point_index], METRE))
        for subscript, point_index in (("a", segment_index), ("b", segment_index + 1))
    )
    steepness = recorder.add_step(
        _("Fall of the curve between its points a and b"), "s", compute_steepness(*a, *b), _PER_M3_H_SQUARED
    )
    formula = compute_pump_head(*a, steepness, single_pump_flow, inputs.pump_speed)
    head = recorder.add_step(_("Head of the pumps"), "H", formula, METRE, HUNDREDTHS, key="pump_head_m", headline=True)
    formula = model.density * recorder.g * single_pump_flow * head / (3.6 * pow10(6) * inputs.pump_efficiency)
    if head.value > 0:  # far beyond the curve the head is negative, and the range check fails
        power = recorder.add_step(
            _("Power on one pump's shaft"), "N_1", formula, KILOWATT, DEFAULT_PRECISION.ceiling, key="one_pump_power_kw"
        )
        total_power = Var("N", power.value * pumps.count, KILOWATT, DEFAULT_PRECISION.ceiling)
        recorder.publish_result("power_kw", _("Power of the running pumps"), total_power, headline=True)
    return PumpPoint(delivery, head)


def record_worst_consumer(inputs: Inputs, solution: Solution, route: NetworkRoute, recorder: Recorder) -> None:
    """Record the head and flow of the worst supplied consumer, to which `route` leads."""
    consumers, consumer_index, network = solution.model.consumers, solution.worst_consumer_index, solution.network
    node = int(consumers.nodes[consumer_index])
    recorder.publish_text_result(
        "worst_consumer", _("Worst supplied consumer"), network.graph.names[node], network.format_node_name(node)
    )
    target_flow = Var(_("G_w"), consumers.target_flow[consumer_index], T_H, DEFAULT_PRECISION)
    nominal_head = Var(
        "H_min" if consumers.is_regulated[consumer_index] else _("H_d"),
        consumers.nominal_head[consumer_index],
        HEAD,
        HUNDREDTHS,
    )
    hot_water = Var(_("Q_hw"), network.loads.hot_water[node], GCAL_H)
    description = join_text(
        (hot_water if inputs.season == "summer" else target_flow).equation, nominal_head.equation, separator="; "
    )
    recorder.add_heading(
        _("Worst supplied consumer {name}: {data}", name=network.format_node_name(node), data=description)
    )
    if inputs.season == "summer":
        formula = compute_summer_flow(hot_water, inputs, solution.model.design)
        target_flow = recorder.add_step(
            _("Its flow in summer"), _("G_w"), formula, T_H, origin=HEAT_NETWORKS.cite_formula("19")
        )
    name = (
        _("Resistance, regulator open") if consumers.is_regulated[consumer_index] else _("Resistance, orifice included")
    )
    resistance = recorder.add_step(name, "S", compute_resistance(nominal_head, target_flow), _PER_T_H_SQUARED)
    route_loss = float((solution.losses.head_loss[route.row_indices] * np.sign(route.flow)).sum())
    remark = _("the sum over the route from {source}", source=network.format_node_name(route.nodes[0]))
    loss = recorder.add_step(_("Loss in one pipe"), "ΣΔH", route_loss, HEAD, THOUSANDTHS, remark=remark)
    source_head = Var("H_0", solution.available_head[route.nodes[0]], HEAD, HUNDREDTHS)
    # A negligible head is a small difference of large numbers, and the formula would lose it to rounding.
    has_negligible_head = solution.available_head[node] < 1e-5 * source_head.value
    available_head = max(0.0, float(solution.available_head[node])) if has_negligible_head else source_head - 2 * loss
    head = recorder.add_step(_("Its available head"), _("H_av"), available_head, HEAD, HUNDREDTHS, key="worst_head_m")
    unregulated_flow = sqrt(head / resistance)
    flow = recorder.add_step(
        _("Its flow"),
        _("G_c"),
        minimum(target_flow, unregulated_flow) if consumers.is_regulated[consumer_index] else unregulated_flow,
        T_H,
    )
    name, share = _("Least share of the design flow reached"), 100 * flow / target_flow
    recorder.add_step(name, "x", share, PERCENT, TENTHS, key="least_share_percent", headline=True)
    total_flow, remark = (
        float(solution.consumption.sum()),
        _("of {flow} by design", flow=T_H.format_value(consumers.target_flow.sum(), DEFAULT_PRECISION)),
    )
    recorder.add_step(
        _("Flow of the network"), "ΣG", total_flow, T_H, key="total_flow_t_h", headline=True, remark=remark
    )
    max_share = Var("x_max", float(np.nanmax(solution.flow_shares)), PERCENT, TENTHS)
    recorder.publish_result("greatest_share_percent", _("Greatest share of the design flow"), max_share)


def record_duty_point(
    inputs: Inputs, model: RegimeModel, requirement: SourceRequirement, recorder: Recorder
) -> PumpPoint:
    """Record and return the pump delivery and head for `requirement` (СНиП 2.04.07-86*, 5.21*; СП 124, 8.13)."""
    flow, head = (
        Var(_("G_req"), requirement.flow, T_H, DEFAULT_PRECISION),
        Var(_("H_req"), requirement.head, HEAD, HUNDREDTHS),
    )
    title = _("Pumps for the summer flows") if inputs.season == "summer" else _("Pumps for the design regime")
    recorder.add_heading(join_text(title, ": ", flow.equation, "; ", head.equation))
    name, formula = _("Delivery to choose for"), _compute_delivery(flow, model)
    is_headline = not model.pumps
    delivery = recorder.add_step(
        name,
        _("V_p"),
        formula,
        M3_H,
        DEFAULT_PRECISION.ceiling,
        key="duty_flow_m3_h",
        headline=is_headline,
        origin=HEAT_NETWORKS.cite_clause("5.21*"),
    )
    name, formula = _("Head to choose for"), pow10(3) * (head + _compute_internal_loss(flow, model)) / model.density
    pump_head = recorder.add_step(
        name,
        _("H_p"),
        formula,
        METRE,
        TENTHS.ceiling,
        key="duty_head_m",
        headline=is_headline,
        origin=HEAT_NETWORKS_2012.cite_clause("8.13"),
    )
    if model.pumps:
        speed, remark = (
            model.pumps.solve_speed(delivery.value, pump_head.value),
            _("at which these pumps give just that"),
        )
        recorder.add_step(
            _("Speed for that duty"), _("r_p"), speed, precision=THOUSANDTHS.ceiling, key="duty_speed", remark=remark
        )
    return PumpPoint(delivery, pump_head)


def record_spare_pumps(model: RegimeModel, recorder: Recorder) -> None:
    """Record the number of spare pumps (СП 124.13330.2012, 8.17)."""
    spare_count = 0 if model.pumps and model.pumps.count >= _MIN_PUMPS_WITHOUT_SPARE else 1
    remark = _("besides those running; five running need none")
    origin = HEAT_NETWORKS_2012.cite_clause("8.17")
    recorder.add_step(
        _("Spare pumps"),
        _("n_sp"),
        spare_count,
        PIECES,
        INTEGER_PRECISION,
        key="spare_pumps",
        remark=remark,
        origin=origin,
    )


def record_make_up(inputs: Inputs, solution: Solution, pressures: NetworkPressures, recorder: Recorder) -> None:
    """Record the make-up flows and head (СП 124.13330.2012, 6.16, 6.22 and 8.14).

    Shut sections are included, because the make-up plant is selected once for the whole system.
    """
    network, load = solution.network, Var("Q", solution.network.loads.total_mw, MEGAWATT, DEFAULT_PRECISION)
    recorder.add_heading(_("Make-up of a closed system, {load}", load=load.equation))
    bores, lengths = wrap_array(solution.sizes.bore), wrap_array(solution.pipes.length)
    total_volume = float((2 * PI / 4 * (bores * pow10(-3)) ** 2 * lengths).array.sum())
    remark = _("the sum over both lines")
    pipe_volume = recorder.add_step(
        _("Water in the pipes"), _("W_p"), total_volume, M3, key="pipe_volume_m3", remark=remark
    )
    building_volume = inputs.building_volume_m3
    formula = pipe_volume + building_volume if building_volume else maximum(_M3_PER_MW * load, pipe_volume)
    volume = recorder.add_step(
        _("Water in the system"), "W", formula, M3, key="water_volume_m3", origin=_MAKE_UP_CITATION
    )
    if not building_volume and pipe_volume.value > _M3_PER_MW * load.value:
        text = _("The pipes alone hold more than the norm's 65 m³ for each MW. Give this volume for the make-up.")
        recorder.add_warning(Inputs.building_volume_m3.make_diagnostic(text))
    sizes = solution.sizes
    largest_dn = float(np.where(np.isnan(sizes.dn), find_nearest_sizes(sizes.bore), sizes.dn).max())
    filling_flow = inputs.filling_flow_m3_h or record_filling_flow(largest_dn, recorder)
    name, formula = _("Make-up flow"), _LEAK_SHARE * volume + filling_flow
    recorder.add_step(
        name,
        _("V_m"),
        formula,
        M3_H,
        DEFAULT_PRECISION.ceiling,
        key="make_up_m3_h",
        headline=True,
        origin=_MAKE_UP_CITATION,
    )
    name, formula = _("Further untreated make-up in an emergency"), _EMERGENCY_SHARE * volume
    origin = HEAT_NETWORKS_2012.cite_clause("6.22")
    recorder.add_step(
        name, _("V_e"), formula, M3_H, DEFAULT_PRECISION.ceiling, key="emergency_make_up_m3_h", origin=origin
    )
    if not np.isnan(ground := network.elevation[solution.first_source]):
        static_head, return_head = (
            Var(_("H_st"), pressures.static.level, HEAD),
            Var("H_20", pressures.running.level, HEAD, _FINE_PRECISION),
        )
        name, formula = (
            _("Head that the make-up must hold"),
            maximum(static_head, return_head) - Var("z", ground, METRE),
        )
        recorder.add_step(
            name,
            _("H_m"),
            formula,
            HEAD,
            TENTHS.ceiling,
            key="make_up_head_m",
            origin=HEAT_NETWORKS_2012.cite_clause("8.14"),
        )


def record_pressure_limits(solution: Solution, pressures: NetworkPressures, recorder: Recorder) -> None:
    """Record the computed limits of the running `pressures`. The static limits are on the design's sheet."""
    supply_temp, running = solution.model.temperatures[0], pressures.running
    if supply_temp <= ATMOSPHERIC_BOILING_POINT_C:
        recorder.omit_from_sheet("boiling")
    if pressures.is_checked and (
        supply_temp > ATMOSPHERIC_BOILING_POINT_C or any(bound.limit_step for bound in running.bounds)
    ):
        recorder.add_heading(_("Limits of pressure, {supply}", supply=Var("T_1", supply_temp, CELSIUS).equation))
        record_boiling_pressure(supply_temp, recorder)
        record_limit_steps(replace(pressures, static=replace(pressures.static, bounds=[])), recorder)
