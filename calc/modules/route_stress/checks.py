"""Record the checks, each with its governing location and with what would pass."""

import math

from calc.core.expression import Var
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION
from calc.core.provenance import Origin, Provenance
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator, truncate_text
from calc.core.units import KILONEWTON, METRE, MILLIMETRE
from calc.modules.route_stress.assumptions import MATS_CLAUSE
from calc.modules.route_stress.inputs import Inputs
from calc.modules.route_stress.solution import Solution
from calc.modules.route_stress.steps import CRITERION_NAMES, CriterionSteps
from calc.physics.stress.analysis import Finding
from calc.physics.stress.remedies import find_remedy, label_spans

_ = make_translator("route_stress")

_ORIGINS: dict[str, Provenance] = {
    "stress_range": Origin.PROGRAM_RULE,
    "equivalent_stress": Origin.UNVERIFIED,
    "upheaval": Origin.UNVERIFIED,
    "foam_pressure": Origin.SECOND_HAND,
    "foam_shear": Origin.SECOND_HAND,
    "buckling": Origin.PROGRAM_RULE,
    "mat_compression": MATS_CLAUSE,
    "mat_stack": MATS_CLAUSE,
}


def record_checks(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the steps and the check of each criterion that applies to the route."""
    findings = solution.analysis.findings
    advice_by_key = _build_advice(solution)
    recorder.add_heading(_("Criteria, from the solver's forces at the location of each check"))
    for key, name in CRITERION_NAMES.items():
        if key in findings:
            demand, limit = CriterionSteps(inputs, solution, key, recorder).record()
            advice = advice_by_key.get(key) or _("revise the route")
            location = solution.describe_location(findings[key])
            recorder.add_check(key, name, demand <= limit, advice, where=location, origin=_ORIGINS.get(key))
    _skip_unrated_anchors(solution, recorder)
    _check_cover(inputs, solution, recorder)


def _skip_unrated_anchors(solution: Solution, recorder: Recorder) -> None:
    """Record a skipped check if an anchor in soil has no allowed load."""
    model = solution.analysis.state.model
    unrated = [
        index
        for index in solution.analysis.anchor_loads
        if model.route.points[index].allowed_load_kn is None and model.list_buried_segments(index)
    ]
    if unrated:
        reason = _("no allowed load is given, first at {point}", point=truncate_text(solution.named.names[unrated[0]]))
        recorder.skip_check("buried_anchor_load", _("Load on the anchors in soil"), reason)


def _check_cover(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    segments = solution.named.route.segments
    covers = [
        (item.depth_m - item.pipe.casing_od_mm / 2000, index) for index, item in enumerate(segments) if item.is_buried
    ]
    if covers:
        cover, index = min(covers)
        name = solution.named.get_segment_name(index)
        depth = METRE.format_value(segments[index].depth_m - cover + inputs.min_cover_m.value, HUNDREDTHS.ceiling)
        advice = _("lay the axis of {segment} {depth} deep or more", segment=name, depth=depth)
        condition = Var(_("h_c"), cover, METRE, HUNDREDTHS) >= inputs.min_cover_m
        recorder.add_check("cover", _("Cover over the casing"), condition, advice, where=name)


def _build_advice(solution: Solution) -> dict[str, RichText]:
    """Return the advice for each failed criterion. Those that fail in one span share the remedy for the worst."""
    failures = [(key, finding) for key, finding in solution.analysis.findings.items() if not finding.is_passed]
    spans = label_spans(solution.analysis.state.model.topology) if failures else []
    advice_by_key: dict[str, RichText] = {}
    advice_by_span: dict[int, RichText] = {}
    for key, finding in sorted(failures, key=lambda failure: -failure[1].utilisation):
        advice, span = _describe_direct_remedy(solution, key, finding), spans[finding.segment]
        if not advice and span not in advice_by_span:
            advice_by_span[span] = _describe_span_remedy(solution, key, finding)
        advice_by_key[key] = advice or advice_by_span[span]
    return advice_by_key


def _describe_direct_remedy(solution: Solution, key: str, finding: Finding) -> RichText | None:
    """Describe the remedy of a criterion that depends on one component. Return None for the others."""
    location = solution.describe_location(finding)
    if key == "anchor_load":
        load = KILONEWTON.format_value(finding.demand, INTEGER_PRECISION.ceiling)
        return _("take an anchor for {load} or more at {point}", load=load, point=location)
    if key == "mat_stack":
        return _(
            "use mats of {thickness} or less at {point}",
            thickness=MILLIMETRE.format_value(finding.limit),
            point=location,
        )
    segment = solution.named.get_segment_name(finding.segment)
    if key == "bellows_travel":
        stroke = MILLIMETRE.format_value(finding.demand, INTEGER_PRECISION.ceiling)
        return _("take a bellows with a stroke of {stroke} or more on {segment}", stroke=stroke, segment=segment)
    model = solution.analysis.state.model
    if key == "foam_shear":
        # The friction grows linearly with the depth, from that of the pipe's own weight.
        pipe = model.pipes[finding.segment]
        weight_friction = model.settings.friction_coefficient * pipe.weight_n_m
        max_friction = finding.terms["friction"] / finding.utilisation
        depth_ratio = max(max_friction - weight_friction, 0) / (pipe.friction_n_m - weight_friction)
        depth = METRE.format_value(depth_ratio * model.route.segments[finding.segment].depth_m, HUNDREDTHS.floor)
        return _(
            "lay {segment} shallower than {depth}, or take foam of a higher shear strength",
            segment=segment,
            depth=depth,
        )
    if key == "buckling":
        rigidity = model.settings.elastic_modulus_mpa * model.pipes[finding.segment].inertia_cm4 * 1e-5
        spacing = METRE.format_value(math.pi * math.sqrt(rigidity / finding.demand), HUNDREDTHS.floor)
        return _("guide {segment} every {spacing} or less", segment=segment, spacing=spacing)
    return None


def _describe_span_remedy(solution: Solution, key: str, finding: Finding) -> RichText:
    point, segment = (
        truncate_text(solution.named.names[finding.corner]),
        solution.named.get_segment_name(finding.segment),
    )
    remedy = find_remedy(solution.analysis, finding)
    if remedy is None:
        if key == "upheaval":
            return _("lay {segment} deeper, or add a compensator to it", segment=segment)
        if key == "axial_stress" or solution.named.route.points[finding.corner].is_anchor:
            return _("add a bellows or a loop to {segment}", segment=segment)
        return _("put anchors nearer to {point}, and compensate the straights beyond them", point=point)
    length = METRE.format_value(remedy.length_m)
    return {
        "size_mats": _("leave the mats blank in the span with {point}, so that they are sized", point=point),
        "add_anchor": _("put an anchor at {point}", point=point),
        "shorten_legs": _("in the span with {point}, shorten the longer legs to {length}", point=point, length=length),
        "lengthen_legs": _(
            "in the span with {point}, lengthen the shorter legs to {length}", point=point, length=length
        ),
    }[remedy.kind]
