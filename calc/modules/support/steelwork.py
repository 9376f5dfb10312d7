"""Select the sections of the post and the beam, and record their steps and checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import calc.modules.support.section_selection as section_selection
from calc.core.expression import Expr, Var, ceil, pow10, sqrt
from calc.core.norms import STEEL_STRUCTURES
from calc.core.precision import DEFAULT_PRECISION, Precision, round_float_noise
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import RichText, TextLike, TranslatableText, join_text, make_translator
from calc.core.units import CM3, DIMENSIONLESS, KG_M, KN_METRE, MEGAPASCAL, METRE, MILLIMETRE
from calc.modules.support.buckling import MAX_ECCENTRICITY
from calc.modules.support.inputs import Inputs
from calc.modules.support.loads import SupportLoads, compute_post_height, sum_beam_heights
from calc.modules.support.members import CrossBeam, Post, SteelMember
from calc.modules.support.sections import SHAPES, SteelSection, sort_sections_by_mass
from calc.modules.support.terms import to_float, to_numeric
from calc.physics.insulation_norms import CLEARANCES_ORIGIN, get_default_gap

_ = make_translator("support")

_BEAM_STEP_MM = 10
_THREE_DIGITS = Precision(digits=3)


@dataclass(frozen=True)
class _MemberLabels:
    key: str
    title: TranslatableText
    advice_name: TranslatableText
    stress: TranslatableText
    shear: TranslatableText
    # indexed by `is_rotated`: whether the second force is the larger
    web_orientations: tuple[TranslatableText, TranslatableText]


_POST_LABELS = _MemberLabels(
    "post", _("Post"), _("post"), _("Stress in the post"), _("Shear in the post"),
    (_("web along the pipes"), _("web across the pipes")),
)  # fmt: skip
_BEAM_LABELS = _MemberLabels(
    "beam", _("Beam"), _("beam"), _("Stress in the beam"), _("Shear in the beam"),
    (_("web upright"), _("web lying flat")),
)  # fmt: skip


@dataclass(frozen=True)
class Steelwork:
    """Hold the selected sections, the post's height (m) and the beam's length (mm). A single pipe has no beam."""

    post: SteelSection
    post_height: Var
    beam: SteelSection | None = None
    beam_length: Var | None = None  # C

    @property
    def post_size(self) -> Var:
        return Var("d_1", self.post.size_mm / 1000, METRE)


def record_steelwork(inputs: Inputs, loads: SupportLoads, recorder: Recorder) -> Steelwork:
    """Select the post and, for two or more pipes, the beam for `loads`, and record their steps and checks."""
    sections, height = sort_sections_by_mass(inputs.sections), compute_post_height(inputs)
    post = _record_post(inputs, loads, height, sections, recorder)
    if inputs.integer_pipe_count == 1:
        recorder.publish_result("beam_modulus_cm3", _("Beam's modulus for the weight alone"), Var("", 0, CM3))
        recorder.publish_text_result(
            "beam_section", _("Beam"), None, _("none, the pipe rests on the post"), headline=True
        )
        return Steelwork(post, height)
    length = _record_beam_length(inputs, post, recorder)
    size = Var("d_1", post.size_mm, MILLIMETRE)
    advice = _("make the beam at least {length} long, or take a narrower post", length=size.formatted)
    recorder.add_check(
        "post_width", _("Post no wider than its beam"), size <= length, advice, origin=Origin.PROGRAM_RULE
    )
    return Steelwork(post, height, _record_beam(inputs, loads, length, sections, recorder), length)


def _record_post(
    inputs: Inputs, loads: SupportLoads, height: Var, sections: Sequence[SteelSection], recorder: Recorder
) -> SteelSection:
    results_recorder, pipe_count, allowable = recorder.without_steps(), inputs.pipe_count, inputs.steel_strength_mpa
    results_recorder.add_step(
        _("Moment at the post's foot"), "M", loads.horizontal * loads.height_sum, KN_METRE, key="post_moment_kn_m"
    )
    # The source's value, for comparison only: it is not used to select or check a section.
    required_modulus = inputs.safety_factor * loads.horizontal * sum_beam_heights(inputs) * pow10(3) / (0.9 * allowable)
    name = _("Post's modulus for bending alone, with the force at the beam")
    results_recorder.add_step(
        name, _("W_post"), required_modulus, CM3, DEFAULT_PRECISION.ceiling, key="post_modulus_cm3"
    )
    is_rotated = loads.lateral.value > loads.axial.value
    major_force, minor_force = (loads.lateral, loads.axial) if is_rotated else (loads.axial, loads.lateral)
    factor = inputs.safety_factor * inputs.post_share if inputs.is_stacked else inputs.safety_factor
    post = Post(
        1, major_force, minor_force, loads.horizontal, pow10(3) * loads.height_sum, pipe_count, factor, allowable,
        pipe_count, loads.weight, height, inputs.steel_yield_mpa,
    )  # fmt: skip
    max_size_mm = inputs.beam_mm.value if inputs.integer_pipe_count > 1 and inputs.beam_mm else math.inf
    candidates = section_selection.find_candidates(
        to_numeric(post), sections, inputs, Inputs.post_shape, Inputs.post_section
    )
    section = section_selection.select_lightest(post, candidates, max_size_mm)
    advice = _record_member(post, _POST_LABELS, is_rotated, section, sections, recorder)
    _record_buckling(post, section, advice, recorder)
    return section


def _record_buckling(post: Post, section: SteelSection, advice: RichText, recorder: Recorder) -> None:
    buckling = to_numeric(post).compute_buckling(section)
    is_eccentric = 0 < buckling.eccentricity <= MAX_ECCENTRICITY
    factor = Var("φ_e" if is_eccentric else "φ_1", buckling.factor, DIMENSIONLESS, DEFAULT_PRECISION)
    table_arguments = (_("λ_red"), buckling.slenderness), ("m_ef", buckling.eccentricity)
    remark = join_text(
        *(Var(symbol, value, DIMENSIONLESS, _THREE_DIGITS).equation for symbol, value in table_arguments),
        separator="; ",
    )
    name, formula = _("Buckling of the post"), post.compute_buckling_stress(section, factor)
    stress = recorder.add_step(name, _("σ_b"), formula, MEGAPASCAL, key="buckling_stress_mpa", remark=remark)
    recorder.publish_result("buckling_factor", _("Buckling factor"), factor)
    origin = STEEL_STRUCTURES.cite_clause("9.2.2" if is_eccentric else "7.1.3")
    recorder.add_check("buckling", name, stress <= _as_var(post.strength), advice, origin=origin)
    slenderness = recorder.add_step(
        _("Slenderness of the post"), "λ", post.compute_slenderness(section), key="slenderness"
    )
    limit_formula = post.compute_max_slenderness(
        Var("α", post.compute_utilisation(stress), DIMENSIONLESS, DEFAULT_PRECISION)
    )
    limit = recorder.add_step(_("Slenderness limit"), "λ_u", limit_formula, DIMENSIONLESS, DEFAULT_PRECISION.floor)
    recorder.add_check(
        "slenderness", _("Slenderness of the post"), slenderness <= limit, advice, origin=Origin.SECOND_HAND
    )
    if section.is_open:
        reason = _("the list of sections has no torsion constants for an I-beam or a channel")
        recorder.skip_check("torsional_buckling", _("Buckling of the post by twisting"), reason)


def _record_beam_length(inputs: Inputs, post: SteelSection, recorder: Recorder) -> Var:
    field = Inputs.beam_mm
    if inputs.beam_mm:
        return recorder.publish_result(field.key, field.label, inputs.beam_mm)
    spacing = None if inputs.is_stacked else inputs.pipe_spacing_m
    if spacing:
        pitch = spacing * pow10(3)
    else:
        gap = Var("e", 1000 * float(get_default_gap(inputs.pipe_od_mm.value, "above_ground")), MILLIMETRE)
        pitch = inputs.pipe_od_mm + 2 * inputs.insulation_thickness_mm + gap
    required_length = pitch if inputs.is_stacked or inputs.integer_pipe_count == 2 else (inputs.pipe_count - 1) * pitch
    if required_length.value >= post.size_mm:
        origin = None if spacing else CLEARANCES_ORIGIN
        if round_float_noise(required_length.value) % _BEAM_STEP_MM:
            required_length = _BEAM_STEP_MM * ceil(required_length / _BEAM_STEP_MM)
        return recorder.add_step(field.label, "C", required_length, MILLIMETRE, key=field.key, origin=origin)
    length = _BEAM_STEP_MM * math.ceil(post.size_mm / _BEAM_STEP_MM)
    return recorder.add_step(
        field.label, "C", length, MILLIMETRE, key=field.key, remark=_("by the post"), origin=Origin.PROGRAM_RULE
    )


def _record_beam(
    inputs: Inputs, loads: SupportLoads, length: Var, sections: Sequence[SteelSection], recorder: Recorder
) -> SteelSection:
    lever, allowable = _compute_beam_lever(inputs, length), inputs.steel_strength_mpa
    required_modulus = lever * inputs.safety_factor * loads.weight / (0.9 * allowable)
    name = _("Beam's modulus for the weight alone")
    recorder.without_steps().add_step(
        name, _("W_beam"), required_modulus, CM3, DEFAULT_PRECISION.ceiling, key="beam_modulus_cm3"
    )
    is_rotated = loads.axial.value > loads.weight.value
    major_force, minor_force = (loads.axial, loads.weight) if is_rotated else (loads.weight, loads.axial)
    resultant, pipes_in_shear = (
        sqrt(loads.weight**2 + loads.axial**2),
        0.5 if inputs.is_stacked else inputs.integer_pipe_count // 2,
    )
    beam = CrossBeam(
        2, major_force, minor_force, resultant, lever, pipes_in_shear, inputs.safety_factor, allowable,
        loads.axial, loads.lateral, loads.axis_offset, is_rotated,
    )  # fmt: skip
    candidates = section_selection.find_candidates(
        to_numeric(beam), sections, inputs, Inputs.beam_shape, Inputs.beam_section
    )
    section = section_selection.select_lightest(beam, candidates)
    advice_candidates = [candidate for candidate in sections if candidate.shape != "round" or section.shape == "round"]
    _record_member(beam, _BEAM_LABELS, is_rotated, section, advice_candidates, recorder)
    return section


def _compute_beam_lever(inputs: Inputs, length: Var) -> Expr:
    """Compute the beam's moment per unit of one pipe's force, in mm.

    A stacked pipe is at midspan. Pipes side by side are evenly spaced, and their levers on one cantilever add up.
    """
    pipe_count = inputs.pipe_count
    if inputs.is_stacked:
        return length / 4
    if inputs.integer_pipe_count == 2:
        return length / 2
    return (
        length * (pipe_count + 1) / 8
        if inputs.integer_pipe_count % 2
        else length * pipe_count**2 / (8 * (pipe_count - 1))
    )


def _as_var(term: Expr | float) -> Var:
    """Return `term`, or raise `TypeError` if it is not a `Var`: only a symbolic member can be printed."""
    if not isinstance(term, Var):
        raise TypeError(f"term must be a Var to be printed; got {type(term).__name__}")
    return term


def _record_member(
    member: SteelMember,
    labels: _MemberLabels,
    is_rotated: bool,
    section: SteelSection,
    sections: Sequence[SteelSection],
    recorder: Recorder,
) -> RichText:
    """Record the section, stress and shear of `member`. Return the advice for any of its checks that fails."""
    numeric_member, allowable, key = to_numeric(member), _as_var(member.allowable), labels.key
    advice = (
        join_text()
        if numeric_member.is_adequate(section)
        else section_selection.build_section_advice(member, labels.advice_name, section, sections)
    )
    display_text = join_text(
        section.title, labels.web_orientations[is_rotated] if section.is_open else "", separator=", "
    )
    recorder.publish_text_result(f"{key}_section", labels.title, section.name, display_text, headline=True)
    recorder.publish_text_result(f"{key}_shape", _("Shape"), section.shape, SHAPES[section.shape])
    strong_modulus, *section_properties = member.get_moduli(section)
    if isinstance(member, Post):
        section_properties += [member.get_area(section), member.get_gyration_radius(section)]
    mass: TextLike = _("mass unknown") if section.mass_kg_m is None else KG_M.format_value(section.mass_kg_m)
    remark = join_text(display_text, *(_as_var(term).equation for term in section_properties), mass, separator="; ")
    modulus = _as_var(strong_modulus)
    recorder.add_step(
        labels.title, modulus.symbol.markup, modulus.value, CM3, modulus.precision, remark=remark, origin=section.origin
    )
    if isinstance(member, CrossBeam) and member.is_twisted():
        symbol = _as_var(member.get_bending_term(section)).symbol.markup
        recorder.add_step(_("Bending of the beam"), symbol, member.compute_bending_stress(section), MEGAPASCAL)
    stress = recorder.add_step(
        labels.stress, f"σ_{member.subscript}", member.compute_stress(section), MEGAPASCAL, key=f"{key}_stress_mpa"
    )
    recorder.add_check(key, labels.stress, stress <= allowable, advice, origin=Origin.PROGRAM_RULE)
    # Shear governs only in a very short member, and is printed only then.
    is_shear_governing = to_float(numeric_member.compute_shear_stress(section)) > min(stress.value, allowable.value)
    step_recorder, shear_member = (
        (recorder, member) if is_shear_governing else (recorder.without_steps(), numeric_member)
    )
    shear = step_recorder.add_step(labels.shear, _("σ_sh"), shear_member.compute_shear_stress(section), MEGAPASCAL)
    recorder.add_check(f"{key}_shear", labels.shear, shear <= allowable, advice, origin=Origin.PROGRAM_RULE)
    recorder.omit_from_sheet(*([] if is_shear_governing else [f"{key}_shear"]))
    return advice
