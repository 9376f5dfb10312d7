"""Record the beam solver's verdict on the bend, its legs and its mats."""

from calc.core.expression import Expr, Var
from calc.core.norms import PREINSULATED_PIPES
from calc.core.precision import DEFAULT_PRECISION, TENTHS, THOUSANDTHS
from calc.core.provenance import Origin, Provenance
from calc.core.recorder import Recorder
from calc.core.text import RichText, TranslatableText, make_translator
from calc.core.units import CM3, DIMENSIONLESS, KILONEWTON, KN_METRE, MEGAPASCAL, METRE, MILLIMETRE, N_M, Unit
from calc.modules.mats.bending import BEND_CRITERIA, Bend, find_advice, find_min_leg_length
from calc.physics.stress import formulas
from calc.physics.stress.upheaval import check_upheaval

_ = make_translator("mats")

_MATS_CLAUSE = PREINSULATED_PIPES.cite_table("Е.1")
# By criterion: the check's key, name and origin, and the demand's symbol.
_CHECKS: dict[str, tuple[str, TranslatableText, Provenance | None, str | TranslatableText]] = {
    "stress_range": ("stress_range", _("Stress range in the elbow"), Origin.PROGRAM_RULE, "Δσ"),
    "equivalent_stress": ("short_leg", _("Equivalent stress in the legs"), Origin.UNVERIFIED, _("σ_eq")),
    "foam_pressure": ("foam_pressure", _("Pressure on the foam"), None, "p_q"),
    "mat_compression": ("compression", _("Compression of the mats"), _MATS_CLAUSE, "ε_q"),
    "axial_stress": ("axial_stress", _("Axial stress"), None, _("σ_a")),
    "foam_shear": ("foam_shear", _("Shear in the foam"), None, "τ"),
}


def check_bend(bend: Bend, recorder: Recorder) -> None:
    """Check each criterion of `bend`. The most utilised of `BEND_CRITERIA` gets a step from the solver's forces."""
    inputs, findings = bend.inputs, bend.analysis.findings
    is_passed = bend.check_criteria(*BEND_CRITERIA, "mat_stack", "axial_stress")
    advice = _("take another kind of compensation") if is_passed else find_advice(bend)
    governing = max(BEND_CRITERIA, key=lambda criterion: findings[criterion].utilisation)
    for criterion, (key, name, origin, symbol) in _CHECKS.items():
        finding, unit = findings[criterion], DIMENSIONLESS if criterion == "mat_compression" else MEGAPASCAL
        precision = THOUSANDTHS if finding.limit < 5 else TENTHS
        demand = Var(symbol, finding.demand, unit, precision)
        if criterion == governing:
            demand = recorder.add_step(name, symbol, _build_formula(bend, criterion), unit, precision)
        remedy = _("lay the pipe shallower") if criterion == "foam_shear" else advice
        recorder.add_check(key, name, demand <= Var("", finding.limit, unit, precision.floor), remedy, origin=origin)
    recorder.omit_from_sheet("axial_stress", "foam_shear", "foam_stress_mpa", "mat_compression")
    _check_stack(bend, advice, recorder)
    if upheaval := findings.get("upheaval"):
        force = Var("N", upheaval.terms["force"], KILONEWTON, DEFAULT_PRECISION)
        check_upheaval(inputs, force, inputs.elastic_modulus_mpa, recorder)
    if not formulas.MIN_SOIL_ANGLE_DEG <= inputs.soil_angle_deg.value <= formulas.MAX_SOIL_ANGLE_DEG:
        reason = _("the bearing factor is known for angles of friction of 20° to 45° only")
        recorder.skip_check("soil_reaction", _("Lateral reaction of the soil"), reason)
    _publish_short_leg(bend, recorder)


def _build_formula(bend: Bend, criterion: str) -> Expr:
    inputs, model, terms = bend.inputs, bend.analysis.state.model, bend.analysis.findings[criterion].terms

    def make_operand(symbol: str | TranslatableText, value: float, unit: Unit = MEGAPASCAL) -> Var:
        return Var(symbol, round(value, 9), unit, DEFAULT_PRECISION)

    if criterion == "foam_pressure":
        return formulas.compute_foam_pressure(make_operand("q", terms["reaction"], N_M), inputs.pipe_od_mm)
    if criterion == "mat_compression":
        reaction = make_operand("q", terms["reaction"], N_M)
        return formulas.compute_mat_strain(reaction, inputs.mat_modulus_mpa, inputs.casing_od_mm)
    modulus = make_operand("W", model.pipes[0].modulus_cm3, CM3)
    if criterion == "equivalent_stress":
        stresses = make_operand(_("σ_a"), terms["axial_stress"]), make_operand(_("σ_h"), model.pipes[0].hoop_stress_mpa)
        return formulas.compute_equivalent_stress(*stresses, make_operand("M", terms["moment"], KN_METRE), modulus)
    fitting = model.topology.fittings[1]
    assert fitting
    factor, moment = (
        make_operand("i", fitting.stress_factor, DIMENSIONLESS),
        make_operand("ΔM", terms["moment"], KN_METRE),
    )
    return formulas.compute_stress_range(factor, moment, modulus, make_operand(_("σ_h"), terms["hoop_stress"]))


def _check_stack(bend: Bend, advice: RichText, recorder: Recorder) -> None:
    name = _("Thickness of the stack")
    stack = recorder.publish_result("stack_thickness_mm", name, Var(_("n·k·t_sh"), bend.stack_mm, MILLIMETRE))
    recorder.add_check("stack", name, stack <= bend.settings.max_stack_mm, advice, origin=_MATS_CLAUSE)
    if bend.layer_count > 1 and not bend.inputs.all_layers_both_sides:
        reason = _("the beam model has all layers on both sides")
        recorder.skip_check("inner_layers", _("One layer inside the bend"), reason)


def _publish_short_leg(bend: Bend, recorder: Recorder) -> None:
    analysis, index = bend.analysis, int(bend.lengths_m[1] < bend.lengths_m[0])
    moment = analysis.reduce_by_segment(abs(analysis.state.hot.moments))[index]
    stress = Var("σ", float(moment) / analysis.state.model.pipes[index].modulus_cm3, MEGAPASCAL, TENTHS)
    recorder.publish_result("leg_stress_mpa", _("Bending stress in the short leg"), stress)
    if min_length := find_min_leg_length(bend):
        name = _("Least length of leg {leg}", leg=index + 1)
        recorder.publish_result("min_leg_length_m", name, Var("L_min", min_length, METRE, TENTHS))
