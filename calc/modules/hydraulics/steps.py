"""Sheet steps: the governing section, the critical route, one consumer, and the levels of the graph."""

import numpy as np

import calc.modules.hydraulics.losses as losses
from calc.core.expression import Expr, Var
from calc.core.norms import HEAT_NETWORKS
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION, TENTHS, Precision
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import join_text, make_translator
from calc.core.units import GCAL_H, HEAD, KG_M3, M_S, MEGAPASCAL, MEGAWATT, METRE, MILLIMETRE, PA_M, PIECES, T_H
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.loads import compute_heating_flow
from calc.modules.hydraulics.orifices import Orifices, compute_orifice_bore
from calc.modules.hydraulics.pressures import NetworkPressures, compute_boiling_head
from calc.modules.hydraulics.solution import Solution
from calc.network.route import NetworkRoute
from calc.physics import friction
from calc.physics.water import compute_saturation_pressure_mpa

_ = make_translator("hydraulics")


def record_governing_section(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the full calculation of the section with the highest ratio of specific loss to its limit."""
    network, pipes = solution.network, solution.pipes
    row_index = int((solution.losses.specific_loss / solution.limits.max_specific_loss).argmax())
    bore = Var("D", solution.sizing.bores[row_index], MILLIMETRE)
    length, roughness = Var("L", pipes.length[row_index], METRE), Var("k", pipes.roughness[row_index], MILLIMETRE)
    length_factor, local_loss = Var("K", pipes.length_factor[row_index]), Var("ζ", pipes.local_loss[row_index])
    section_values = [length, bore, roughness, length_factor, *([local_loss] if local_loss.value else [])]
    description = join_text(*(var.equation for var in section_values), separator="; ")
    recorder.add_heading(
        _("Governing section {name}: {data}", name=network.format_section_name(row_index), data=description)
    )
    remark = (
        _("the sum of the consumers that it feeds")
        if network.is_dead_end[row_index]
        else _("from the balance of the network")
    )
    if solution.peak and solution.peak.surcharge[row_index]:
        remark = _("with the peak hot-water flow, by formula (18)")
    flow = recorder.add_step(_("Flow"), "G", abs(solution.flow[row_index]), T_H, remark=remark)
    # If the lines differ, record the one with the larger loss.
    lines = solution.losses.lines
    line_index = int(np.argmax([line_losses.specific_loss[row_index] for line_losses in lines])) if lines else 0
    water = pipes.waters[line_index]
    if lines:
        water_label = (_("Supply water, by IAPWS"), _("Return water, by IAPWS"))[line_index]
        recorder.add_step(
            water_label, water.density.symbol.markup, water.density.value, KG_M3, remark=water.viscosity.equation
        )
    velocity = recorder.add_step(_("Velocity"), "V", losses.compute_velocity(flow, bore, water), M_S)
    reynolds = recorder.add_step(
        _("Reynolds number"), "Re", losses.compute_reynolds(velocity, bore, water), precision=INTEGER_PRECISION
    )
    friction_factor = _record_friction_factor(inputs, roughness, bore, reynolds, recorder)
    formula = losses.compute_specific_loss(friction_factor, flow, bore, water)
    specific_loss = recorder.add_step(_("Specific loss"), "R", formula, PA_M, origin=HEAT_NETWORKS.cite_appendix("4"))
    head = losses.compute_friction_head(specific_loss, length, length_factor, recorder.g)
    if local_loss.value:
        head += losses.compute_local_head(local_loss, velocity, water, recorder.g)
    if not lines:
        recorder.add_step(_("Head loss in one pipe"), "ΔH", head, HEAD)
        return
    line_loss = recorder.add_step(_("Head loss in this line"), f"ΔH_{line_index + 1}", head, HEAD)
    other_line_loss = Var(f"ΔH_{2 - line_index}", lines[1 - line_index].head_loss[row_index], HEAD, DEFAULT_PRECISION)
    recorder.add_step(_("Mean of the two lines"), "ΔH", (line_loss + other_line_loss) / 2, HEAD)


def _record_friction_factor(inputs: Inputs, roughness: Var, bore: Var, reynolds: Var, recorder: Recorder) -> Var:
    name = _("Friction factor")
    if reynolds.value == 0:
        return recorder.add_step(name, "λ", 0.0, remark=_("nothing flows"))
    if reynolds.value <= friction.MAX_LAMINAR_REYNOLDS:
        return recorder.add_step(_("Friction factor, laminar"), "λ", friction.compute_laminar_factor(reynolds))
    is_turbulent = reynolds.value >= friction.MIN_TURBULENT_REYNOLDS
    turbulent_reynolds = reynolds if is_turbulent else friction.MIN_TURBULENT_REYNOLDS
    formula = friction.compute_altshul_factor(roughness / bore, turbulent_reynolds)
    symbol = "λ" if is_turbulent else "λ_4000"
    if inputs.friction_law == "colebrook":
        reynolds_array = np.array([max(reynolds.value, friction.MIN_TURBULENT_REYNOLDS)])
        root = friction.solve_colebrook(np.array([roughness.value / bore.value]), reynolds_array)[0]
        formula = friction.compute_colebrook_factor(
            roughness / bore, turbulent_reynolds, Var(symbol, root, precision=Precision())
        )
    if is_turbulent:
        origin = HEAT_NETWORKS.cite_appendix("4") if inputs.friction_law == "altshul" else None
        return recorder.add_step(name, symbol, formula, origin=origin)
    turbulent_factor = recorder.add_step(_("Friction factor at Re = 4000"), symbol, formula)
    return recorder.add_step(
        _("Friction factor, transitional"),
        "λ",
        friction.compute_transitional_factor(reynolds, turbulent_factor),
        origin=Origin.PROGRAM_RULE,
    )


def record_heads(inputs: Inputs, solution: Solution, route: NetworkRoute, recorder: Recorder) -> None:
    """Record the loss along the critical `route`, the required and available heads, and the totals."""
    network, critical_node, required_head = solution.network, solution.critical_node, inputs.min_available_head_m
    source = int(route.nodes[0])
    names = network.format_node_name(source), network.format_node_name(critical_node)
    recorder.add_heading(_("Critical route: {source} – {consumer}", source=names[0], consumer=names[1]))
    recorder.publish_text_result(
        "critical_consumer", _("Critical consumer"), network.graph.names[critical_node], names[1], headline=True
    )
    route_loss = float((solution.losses.head_loss[route.row_indices] * np.sign(route.flow)).sum())
    remark = _("the sum over the route, {length}", length=METRE.format_value(route.distance[-1], TENTHS))
    loss = recorder.add_step(_("Loss in one pipe"), "ΣΔH", route_loss, HEAD, key="route_loss_m", remark=remark)
    name = _("Head that the source needs")
    recorder.add_step(
        name, _("H_req"), required_head + 2 * loss, HEAD, HUNDREDTHS.ceiling, key="required_head_m", headline=True
    )
    name, value = _("Available head at the source"), float(solution.available_head[source])
    if np.isnan(inputs.sources.get_numbers("available_head_m")).all():
        remark = _("not given; H_req rounded up")
        head = recorder.add_step(name, "H_0", value, HEAD, TENTHS, remark=remark, origin=Origin.PROGRAM_RULE)
    else:
        head = recorder.add_step(name, "H_0", value, HEAD, Precision(8), remark=_("as given"))
    recorder.publish_result("source_head_m", name, head)
    name = _("Head at the critical consumer")
    recorder.add_step(name, _("H_av"), head - 2 * loss, HEAD, HUNDREDTHS, key="critical_head_m", headline=True)
    total_flow = float(network.demand.sum())
    remark = _("consumers: {count}", count=len(network.consumers))
    recorder.add_step(
        _("Flow of the network"), "ΣG", total_flow, T_H, key="total_flow_t_h", headline=True, remark=remark
    )
    recorder.publish_result(
        "total_length_m", _("Length of the network"), Var("ΣL", solution.pipes.length.sum(), METRE, TENTHS)
    )
    recorder.publish_result(
        "route_length_m", _("Length of the critical route"), Var("ΣL", route.distance[-1], METRE, TENTHS)
    )


def _get_heating_terms(inputs: Inputs, solution: Solution, node: int) -> tuple[Var, Expr]:
    """Return the heating load or flow entered for `node`, and the formula of its flow."""
    if (load_gcal_h := inputs.nodes.get_numbers("load_gcal_h")[node]) > 0:
        load = Var("Q", load_gcal_h, GCAL_H)
        return load, compute_heating_flow(load, inputs)
    if (load_mw := inputs.nodes.get_numbers("load_mw")[node]) > 0:
        load = Var("Q", load_mw, MEGAWATT)
        return load, compute_heating_flow(load / (GCAL_H.factor / MEGAWATT.factor), inputs)
    loads = solution.network.loads
    symbol = "G" if loads.hot_water[node] > 0 or loads.ventilation[node] > 0 else _("G_c")
    flow = Var(symbol, np.fmax(inputs.nodes.get_numbers("flow_t_h")[node], 0.0), T_H)
    return flow, flow


def record_consumer(
    inputs: Inputs, solution: Solution, orifices: Orifices, route_end_node: int, recorder: Recorder
) -> None:
    """Record the flow and the orifice of one consumer, by default `route_end_node`.

    If that needs no orifice, take the throttled consumer with the largest head. If the network has hot water, take a
    consumer that has it, at the peak flow if any consumer uses that.
    """
    network = solution.network
    throttled_nodes = np.flatnonzero(orifices.count > 0)
    node = route_end_node if network.demand[route_end_node] > 0 else solution.critical_node
    if len(throttled_nodes) and node not in throttled_nodes:
        node = int(throttled_nodes[solution.available_head[throttled_nodes].argmax()])
    if (
        not network.loads.hot_water[node] > 0
        and (hot_water_loads := np.fmax(network.loads.hot_water, 0) * network.is_reached).any()
    ):
        node = int(hot_water_loads.argmax())
    if (peak := solution.peak) and peak.consumer_uses_peak.any() and not peak.consumer_uses_peak[node]:
        node = int((peak.consumer_flow * peak.consumer_uses_peak).argmax())
    flow = Var(_("G_c"), solution.consumer_flow[node], T_H)
    heating, formula = _get_heating_terms(inputs, solution, node)
    load_terms = [heating] if heating.value else []
    if (ventilation := Var(_("Q_v"), network.loads.ventilation[node], GCAL_H)).value > 0:
        ventilation_flow = compute_heating_flow(ventilation, inputs)
        formula = formula + ventilation_flow if load_terms else ventilation_flow
        load_terms.append(ventilation)
    rule, hot_water = solution.hot_water_rule, Var(_("Q_hw.mean"), network.loads.hot_water[node], GCAL_H)
    if not hot_water.value > 0:
        rule = None
    elif rule and solution.peak and solution.peak.consumer_uses_peak[node]:
        rule = rule.to_peak()
    if formula is heating and not rule and node not in throttled_nodes:
        return
    described_loads = [*load_terms, hot_water] if rule else load_terms or [heating]
    load_description = join_text(*(load.equation for load in described_loads), separator="; ")
    available_head = Var(_("H_c"), solution.available_head[node], HEAD, HUNDREDTHS)
    name = network.format_node_name(node)
    recorder.add_heading(
        _(
            "Consumer {name}: {load}; available head {head}",
            name=name,
            load=load_description,
            head=available_head.equation,
        )
    )
    if rule:
        label = _("Peak flow for hot water") if rule.uses_peak else _("Mean flow for hot water, with k_3")
        origin = HEAT_NETWORKS.cite_formula(rule.formula_number)
        hot_water_flow = recorder.add_step(label, _("G_hw"), rule.compute_flow(hot_water), T_H, origin=origin)
        formula = formula + hot_water_flow if load_terms else hot_water_flow
    if formula is not heating:
        flow = recorder.add_step(_("Flow of the consumer"), _("G_c"), formula, T_H)
    if node in throttled_nodes:
        surplus, label = available_head - inputs.min_available_head_m, _("Throttle orifice")
        if orifices.count[node] > 1:
            orifice_count = Var("n", orifices.count[node], PIECES)
            surplus, label = surplus / orifice_count, _("Orifices in series, {count}", count=orifice_count.equation)
        recorder.add_step(
            label, "d", compute_orifice_bore(flow, surplus, inputs), MILLIMETRE, TENTHS, origin=Origin.UNVERIFIED
        )


def record_boiling_pressure(supply_c: float, recorder: Recorder) -> None:
    """Record the saturation pressure at `supply_c` (IAPWS-IF97) and the pressure that prevents boiling."""
    value, remark = compute_saturation_pressure_mpa(supply_c), _("absolute, at T_1, by IAPWS-IF97")
    saturation = recorder.add_step(_("Saturation pressure"), _("p_s"), value, MEGAPASCAL, remark=remark)
    formula = compute_boiling_head(saturation, recorder.g)
    recorder.add_step(
        _("Pressure that prevents boiling"), _("P_boil"), formula, HEAD, HUNDREDTHS.ceiling, key="boiling_pressure_m"
    )


def record_limit_steps(pressures: NetworkPressures, recorder: Recorder) -> None:
    """Record the computed limits of `pressures` that apply only to some networks."""
    for bound in (*pressures.running.bounds, *pressures.static.bounds):
        if bound.limit_step:
            name, formula = bound.limit_step
            recorder.add_step(name, bound.limit.symbol.markup, formula, HEAD, bound.limit.precision)


def record_levels(inputs: Inputs, solution: Solution, pressures: NetworkPressures, recorder: Recorder) -> None:
    """Record the pressure limits and the return and static heads, unless `pressures` has no elevations."""
    if not pressures.is_checked:
        return
    recorder.add_heading(_("Heads and pressures"))
    record_boiling_pressure(inputs.supply_temp_c.value, recorder)
    record_limit_steps(pressures, recorder)
    for field, pressure_state in ((Inputs.return_head_m, pressures.running), (Inputs.static_head_m, pressures.static)):
        level = inputs.get_value(field)
        if level is None:
            remark = _("not given; the lowest without emptying or boiling")
            level = recorder.add_step(
                field.label, field.symbol, pressure_state.level, HEAD, TENTHS, remark=remark, origin=Origin.PROGRAM_RULE
            )
        recorder.publish_result(field.key, field.label, level)
    max_supply_pressure = float(np.nanmax(pressures.supply_head - solution.network.elevation))
    recorder.publish_result(
        "max_supply_pressure_m", _("Highest supply pressure"), Var("P_1", max_supply_pressure, HEAD, TENTHS.ceiling)
    )
