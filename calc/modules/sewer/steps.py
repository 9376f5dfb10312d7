"""The sheet's steps for the governing reach, and the network's totals."""

import numpy as np

from calc.core.expression import FloatArray, Var, maximum, pow10
from calc.core.norms import SEWERS
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, THOUSANDTHS, Precision
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import TranslatableText, make_translator, truncate_text
from calc.core.units import L_S, M2, M_S, METRE, MILLIMETRE
from calc.modules.sewer.flows import LOAD_COLUMNS, compute_design_flow, compute_own_flow, compute_unit_flow
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.part_full import (
    MIN_REYNOLDS,
    PEAK_FLOW_FILLING,
    PavlovskyLaw,
    compute_central_angle,
    compute_chezy_velocity,
    compute_flow_area,
    compute_hydraulic_radius,
    compute_wetted_section,
)
from calc.modules.sewer.solution import Solution
from calc.modules.sewer.units import CHEZY, L_S_HA, L_S_KM, RADIAN

_ = make_translator("sewer")


def record_steps(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the flows and hydraulics of the governing reach of `solution`, then the totals."""
    row_index = solution.governing_row
    bore = Var("D", solution.bore_mm[row_index] / 1000, METRE)
    slope = Var("i", solution.slope[row_index])
    reach_name = solution.tree.get_name(row_index)
    recorder.add_heading(
        _(
            "Reach {reach}, the fullest against its limit: {bore}, {slope}",
            reach=reach_name,
            bore=bore.equation,
            slope=slope.equation,
        )
    )
    recorder.publish_text_result(
        "governing_reach", _("Governing reach"), "–".join(solution.tree.get_node_names(row_index)), reach_name
    )
    flow = _record_design_flow(inputs, solution, row_index, recorder)
    _record_hydraulics(solution, row_index, bore, slope, flow, recorder)
    _record_totals(inputs, solution, recorder)


def _record_design_flow(inputs: Inputs, solution: Solution, row_index: int, recorder: Recorder) -> Var:
    flows = solution.flows

    def make_flow_var(symbol: TranslatableText, values: FloatArray) -> Var:
        return Var(symbol, values[row_index], L_S, DEFAULT_PRECISION)

    unit_flow = None
    if inputs.own_flow != "population":
        unit, key = (L_S_HA, "unit_flow_l_s_ha") if inputs.own_flow == "area" else (L_S_KM, "unit_flow_l_s_km")
        unit_flow = recorder.add_step(_("Specific flow"), "q_0", compute_unit_flow(inputs, flows.load), unit, key=key)
    load = Var(inputs.reaches.get_var(LOAD_COLUMNS[inputs.own_flow], row_index).symbol, flows.load[row_index])
    inflow_factor = None
    if inputs.inflow_factor is not None:
        inflow_factor = recorder.add_step(
            _("Factor of added inflows"), _("k_in"), inputs.inflow_factor, origin=SEWERS.cite_clause("5.1.5")
        )
    own_flow = recorder.add_step(
        _("Own flow"), _("q_own"), compute_own_flow(inputs, load, unit_flow, inflow_factor), L_S
    )
    mean_flow_formula = (
        own_flow + make_flow_var(_("q_side"), flows.side_flow) + make_flow_var(_("q_tr"), flows.transit_flow)
    )
    mean_flow = recorder.add_step(_("Mean flow"), "q_mid", mean_flow_formula, L_S)
    peaking_factor = inputs.peaking.record_factor("max_factor", mean_flow, recorder)
    point_flow = make_flow_var(_("Σq_pt"), flows.total_point_flow)
    flow = recorder.add_step(_("Design flow"), "q", compute_design_flow(peaking_factor, mean_flow, point_flow), L_S)
    if infiltration_formula := inputs.compute_infiltration(Var("ΣL", flows.drained_length[row_index], METRE)):
        clause, remark = SEWERS.cite_clause("5.1.10"), _("ΣL is this reach and all above it")
        origin = None if inputs.infiltration_l_s_km else clause
        infiltration = recorder.add_step(
            _("Infiltration"), "q_ad", infiltration_formula, L_S, remark=remark, origin=origin
        )
        if flows.stray_flow[row_index]:
            dry_weather_flow = mean_flow - make_flow_var(_("q_str"), flows.stray_flow)
            check_peaking_factor = Var(
                _("K_ch"),
                inputs.peaking.interpolate_max_factor(flows.mean_flow - flows.stray_flow)[row_index],
                precision=DEFAULT_PRECISION,
            )
            formula, remark = (
                compute_design_flow(check_peaking_factor, dry_weather_flow, point_flow) + infiltration,
                _("K_ch is for the flow without stray inflow"),
            )
            recorder.add_step(_("Check flow"), _("q_ch"), formula, L_S, remark=remark, origin=clause)
        else:
            recorder.add_step(_("Check flow"), _("q_ch"), flow + infiltration, L_S)
    return flow


def _record_hydraulics(
    solution: Solution, row_index: int, bore: Var, slope: Var, flow: Var, recorder: Recorder
) -> None:
    is_surcharged = solution.filling[row_index] == 1
    remark = _("the pipe is surcharged") if is_surcharged else _("found so that v_C equals v")
    filling = recorder.add_step(_("Filling"), "h/D", solution.filling[row_index], precision=THOUSANDTHS, remark=remark)
    angle = recorder.add_step(_("Central angle"), "θ", compute_central_angle(filling), RADIAN)
    area = recorder.add_step(_("Flow area"), "ω", compute_flow_area(bore, angle), M2)
    radius = recorder.add_step(_("Hydraulic radius"), "R", compute_hydraulic_radius(area, bore, angle), METRE)
    velocity = recorder.add_step(_("Velocity"), "v", flow * pow10(-3) / area, M_S, THOUSANDTHS)
    recorder.publish_result("governing_filling", _("Filling of the governing reach"), filling, headline=True)
    recorder.publish_result("governing_velocity_m_s", _("Velocity in the governing reach"), velocity, headline=True)
    law = solution.law
    if isinstance(law, PavlovskyLaw):
        exponent = recorder.add_step(
            _("Pavlovsky's exponent"), "y", law.compute_exponent(radius), origin=Origin.UNVERIFIED
        )
        coefficient = law.compute_chezy(radius, exponent)
    else:
        reynolds = law.compute_reynolds(radius, velocity)
        if reynolds.value < MIN_REYNOLDS:
            reynolds = maximum(reynolds, MIN_REYNOLDS)
        coefficient = law.compute_chezy(
            radius, recorder.add_step(_("Reynolds number"), "Re", reynolds, origin=Origin.UNVERIFIED)
        )
    chezy = recorder.add_step(_("Chézy coefficient"), "C", coefficient, CHEZY, origin=Origin.SECOND_HAND)
    recorder.add_step(
        _("Velocity of uniform flow"), "v_C", compute_chezy_velocity(chezy, radius, slope), M_S, THOUSANDTHS
    )


def record_capacity(solution: Solution, row_index: int, recorder: Recorder) -> None:
    """Record the capacity (l/s) of reach `row_index` at `PEAK_FLOW_FILLING`."""
    bore = solution.bore_mm[[row_index]] / 1000
    area, radius = compute_wetted_section(bore, PEAK_FLOW_FILLING)
    chezy = solution.law.compute_chezy_array(radius, solution.capacity[[row_index]] / 1000 / area)
    coefficient, slope = Var("C_0", chezy[0], precision=DEFAULT_PRECISION), Var("i", solution.slope[row_index])
    velocity = compute_chezy_velocity(coefficient, Var("R_0", radius[0], precision=DEFAULT_PRECISION), slope)
    formula = 1000 * Var("ω_0", area[0], precision=DEFAULT_PRECISION) * velocity
    remark = _("ω_0, C_0 and R_0 are at h/D = {filling}, where the flow peaks", filling=PEAK_FLOW_FILLING)
    name = _("Capacity of reach {reach}", reach=solution.tree.get_name(row_index))
    recorder.add_step(name, _("q_cap"), formula, L_S, DEFAULT_PRECISION.floor, remark=remark)


def record_min_slope(solution: Solution, row_index: int, recorder: Recorder) -> None:
    """Record the minimum slope of reach `row_index`, only if it equals 1/D and so is a formula, not a table value."""
    formula = 1 / Var("D", solution.bore_mm[row_index], MILLIMETRE)
    if formula.value == solution.limits.min_slope[row_index]:
        name = _("Least slope of reach {reach}", reach=solution.tree.get_name(row_index))
        recorder.add_step(name, "i_min", formula, precision=Precision(3).ceiling, origin=Origin.UNVERIFIED)


def _record_totals(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    tree, flows = solution.tree, solution.flows
    outlet_mask = tree.downstream_row < 0
    # Several reaches may end at the outlet: sum their mean flows, not their peak flows.
    mean_flow, point_flow = flows.mean_flow[outlet_mask].sum(keepdims=True), flows.total_point_flow[outlet_mask].sum()
    peak_flow = compute_design_flow(
        Var("", inputs.peaking.interpolate_max_factor(mean_flow)), Var("", mean_flow), Var("", point_flow)
    ).array[0]
    recorder.publish_result(
        "outlet_mean_flow_l_s", _("Mean flow at the outlet"), Var("q_mid", mean_flow[0], L_S, DEFAULT_PRECISION)
    )
    flow = recorder.publish_result(
        "outlet_flow_l_s", _("Design flow at the outlet"), Var("q", peak_flow, L_S, DEFAULT_PRECISION), headline=True
    )
    length = Var("ΣL", tree.length.sum(), METRE, DEFAULT_PRECISION)
    recorder.publish_result("total_length_m", _("Length of the network"), length, headline=True)
    if solution.has_ground:
        max_depth = Var("H", np.max(solution.levels.depth), METRE, HUNDREDTHS)
        recorder.publish_result("greatest_depth_m", _("Greatest depth"), max_depth, headline=True)
    recorder.set_summary(
        _(
            "The network, {length} long, brings {flow} to node {outlet} by gravity; all checks are met.",
            length=length.formatted,
            flow=flow.formatted,
            outlet=truncate_text(tree.outlet),
        )
    )
