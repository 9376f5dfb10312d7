"""The sheet's steps: the air, one sample section, one use of each formula, and the totals."""

import math

import calc.modules.ducts.losses as formulas
from calc.core.expression import PI, Expr, Var, maximum, pow10, sum_terms
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, TENTHS, Precision
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import KG_M3, M2, M2_S, M3_H, M_S, METRE, MILLIMETRE, PA_M, PASCAL
from calc.modules.ducts.bends import Bend, compute_rectangular_bend_zeta
from calc.modules.ducts.coefficients import FORMULA_SUBSTITUTES, get_formula_origin
from calc.modules.ducts.inputs import Inputs
from calc.modules.ducts.junctions import has_standalone_transition
from calc.modules.ducts.losses import AirProperties, DuctSolution
from calc.modules.ducts.parts import DuctBill, DuctPartKind
from calc.physics import friction

_ = make_translator("ducts")

ZETA_PRECISION = Precision(3)


def record_air_properties(inputs: Inputs, recorder: Recorder) -> AirProperties:
    """Record and return the air's properties. Blank inputs use an ideal gas at sea level and Sutherland's viscosity."""
    kelvin = inputs.air_temp_c + 273.15
    density = inputs.density_kg_m3 or recorder.add_step(_("Density of air"), "ρ", 101325 / (287.05 * kelvin), KG_M3)
    sutherland_viscosity = 1.458 * pow10(-6) * kelvin**1.5 / ((inputs.air_temp_c + 383.55) * density)
    viscosity = inputs.viscosity_m2_s or recorder.add_step(
        _("Kinematic viscosity"), _("ν_air"), sutherland_viscosity, M2_S
    )
    recorder.publish_result("density_kg_m3", _("Density of air"), density)
    recorder.publish_result("viscosity_m2_s", _("Kinematic viscosity"), viscosity)
    return AirProperties(density, viscosity)


def _get_side_vars(solution: DuctSolution, row_index: int) -> tuple[Var, Var]:
    size = solution.sizes[row_index]
    return Var("a", size.width, MILLIMETRE), Var("b", size.height, MILLIMETRE)


def record_sample_section(inputs: Inputs, solution: DuctSolution, recorder: Recorder) -> None:
    """Record the steps of the section with the largest loss on the critical path."""
    row_index = max(solution.critical_path, key=lambda row_index: solution.loss[row_index])
    rows, size = inputs.sections, solution.sizes[row_index]
    recorder.add_heading(
        _("Section {name}, {size}; the others likewise", name=solution.network.get_name(row_index), size=size.name)
    )
    if size.is_round:
        diameter = Var("d", size.width, MILLIMETRE)
        area = PI * diameter**2 / 4 * pow10(-6)
    else:
        width, height = _get_side_vars(solution, row_index)
        area = width * height * pow10(-6)
        diameter = recorder.add_step(
            _("Equivalent diameter"), "d", formulas.compute_equivalent_diameter(width, height), MILLIMETRE
        )
    flow = Var("Q", solution.network.flow[row_index], M3_H)
    velocity = recorder.add_step(_("Velocity"), "v", formulas.compute_mean_velocity(flow, area), M_S)
    reynolds = recorder.add_step(
        _("Reynolds number"), "Re", formulas.compute_reynolds(velocity, diameter, solution.air)
    )
    friction_factor = _record_friction_factor(inputs.roughness_mm / diameter, reynolds, recorder)
    dynamic_pressure = recorder.add_step(
        _("Dynamic pressure"), _("p_d"), formulas.compute_dynamic_pressure(velocity, solution.air), PASCAL
    )
    specific_loss = recorder.add_step(
        _("Friction loss per metre"),
        "R",
        formulas.compute_specific_loss(friction_factor, diameter, dynamic_pressure),
        PA_M,
    )
    zetas: list[Expr] = [
        Var(_("ζ_bend"), solution.bend_zeta[row_index], precision=ZETA_PRECISION),
        rows.get_var("local_loss", row_index),
    ]
    if not math.isnan(solution.junction_zeta[row_index]):
        zetas.insert(0, Var(_("ζ_j"), solution.junction_zeta[row_index], precision=ZETA_PRECISION))
    length, equipment_loss = rows.get_var("length_m", row_index), rows.get_var("equipment_loss_pa", row_index)
    loss = formulas.compute_section_loss(specific_loss, length, sum_terms(zetas), dynamic_pressure, equipment_loss)
    recorder.add_step(_("Loss in the section"), "Δp", loss, PASCAL, TENTHS)


def _record_friction_factor(relative_roughness: Expr, reynolds: Var, recorder: Recorder) -> Var:
    name = _("Friction factor")
    if reynolds.value >= friction.MIN_TURBULENT_REYNOLDS:
        return recorder.add_step(name, "λ", friction.compute_altshul_factor(relative_roughness, reynolds))
    if reynolds.value <= friction.MAX_LAMINAR_REYNOLDS:
        return recorder.add_step(name, "λ", friction.compute_laminar_factor(reynolds))
    transitional_factor = friction.compute_transitional_factor(
        reynolds, friction.compute_altshul_factor(relative_roughness, friction.MIN_TURBULENT_REYNOLDS)
    )
    return recorder.add_step(name, "λ", transitional_factor, origin=Origin.PROGRAM_RULE)


def record_coefficients(inputs: Inputs, solution: DuctSolution, recorder: Recorder) -> None:
    """Record one use of each loss coefficient formula, preferring sections on the critical path."""
    network = solution.network
    row_indices = list(dict.fromkeys([*solution.critical_path, *network.order]))
    row_by_formula_number: dict[int, int] = {}
    sample_bend_by_angle: dict[int, tuple[int, Bend]] = {}
    for row_index in row_indices:
        if row_index in solution.legs and (number := solution.get_coefficient(row_index).formula_number):
            row_by_formula_number.setdefault(FORMULA_SUBSTITUTES.get(number, number), row_index)
        for bend in solution.bends[row_index]:
            if bend.tabulated_zeta is None:
                sample_bend_by_angle.setdefault(bend.angle, (row_index, bend))
    rows_without_input_zeta = (
        row_index for row_index in row_indices if math.isnan(network.rows.get_numbers("junction_zeta")[row_index])
    )
    transition_row = next(
        (
            row_index
            for row_index in rows_without_input_zeta
            if has_standalone_transition(network, solution.sizes, row_index)
        ),
        None,
    )
    if row_by_formula_number or sample_bend_by_angle or transition_row is not None:
        recorder.add_heading(_("Loss coefficients: one use of each formula"))
    for number, row_index in sorted(row_by_formula_number.items()):
        coefficient = solution.get_coefficient(row_index)
        name = _("Straight run {name}, formula ({number})", name=network.get_name(row_index), number=number)
        if network.is_branch[row_index]:
            name = _("Branch {name}, formula ({number})", name=network.get_name(row_index), number=number)
        remark = "" if coefficient.formula else _("interpolated in table 6 of appendix 2")
        recorder.add_step(
            name,
            _("ζ_j"),
            coefficient.formula or coefficient.zeta,
            precision=ZETA_PRECISION,
            remark=remark,
            origin=get_formula_origin(number),
        )
    if transition_row is not None:
        u = Var(
            "u",
            solution.velocity[network.trunk[transition_row]] / solution.velocity[transition_row],
            precision=ZETA_PRECISION,
        )
        name = _("Section {name}, transition", name=network.get_name(transition_row))
        recorder.add_step(
            name,
            _("ζ_j"),
            inputs.transition_zeta * maximum(1, u) ** 2,
            precision=ZETA_PRECISION,
            origin=Origin.PROGRAM_RULE,
        )
    for angle, (row_index, bend) in sample_bend_by_angle.items():
        width, height = _get_side_vars(solution, row_index)
        formula = compute_rectangular_bend_zeta(
            angle, *((width, height) if bend.size == solution.sizes[row_index] else (height, width))
        )
        name = _("Section {name}, bend {angle}°", angle=angle, name=network.get_name(row_index))
        recorder.add_step(name, f"ζ_{angle}", formula, precision=ZETA_PRECISION, origin=Origin.SECOND_HAND)


def record_totals(solution: DuctSolution, bill: DuctBill, recorder: Recorder) -> None:
    """Record the total flow, the losses on the critical path, and the sheet metal areas of `bill`."""
    path, rows = solution.critical_path, solution.network.rows
    recorder.add_heading(_("Totals"))
    recorder.publish_result(
        "total_flow_m3_h", _("Flow of the system"), Var("Q", solution.network.flow[path[0]], M3_H), headline=True
    )
    loss_components = (
        ("friction_loss_pa", _("Friction on the critical path"), "ΣRl", solution.friction_loss),
        (
            "local_loss_pa",
            _("Local losses on the critical path"),
            _("Σζp_d"),
            solution.zeta * solution.dynamic_pressure,
        ),
        ("equipment_loss_pa", _("Equipment on the critical path"), _("ΣΔp_eq"), rows.get_numbers("equipment_loss_pa")),
    )
    terms = [
        recorder.publish_result(key, label, Var(symbol, float(values[path].sum()), PASCAL, DEFAULT_PRECISION))
        for key, label, symbol, values in loss_components
    ]
    name = _("Loss on the critical path")
    recorder.add_step(
        name,
        _("Δp_net"),
        sum_terms(terms),
        PASCAL,
        TENTHS.ceiling,
        remark=_("rounded up"),
        key="total_loss_pa",
        headline=True,
    )
    length = Var("Σl", float(rows.get_numbers("length_m")[path].sum()), METRE, TENTHS)
    recorder.publish_result("critical_length_m", _("Length of the critical path"), length)
    recorder.publish_result(
        "max_velocity_m_s", _("Greatest velocity"), Var("v", solution.velocity.max(), M_S, HUNDREDTHS)
    )
    straight_area = Var(_("S_str"), bill.sum_area(DuctPartKind.STRAIGHT), M2, HUNDREDTHS)
    fittings_area = Var(
        _("S_fit"), bill.sum_area(*(kind for kind in DuctPartKind if kind != DuctPartKind.STRAIGHT)), M2, HUNDREDTHS
    )
    recorder.publish_result("straight_area_m2", _("Metal of the straight ducts"), straight_area)
    recorder.publish_result("fittings_area_m2", _("Metal of the fittings"), fittings_area)
    name = _("Metal: straight ducts and fittings")
    recorder.add_step(
        name,
        "S",
        straight_area + fittings_area,
        M2,
        TENTHS.ceiling,
        remark=_("rounded up"),
        key="metal_area_m2",
        headline=True,
    )
