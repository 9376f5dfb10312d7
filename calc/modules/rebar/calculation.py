"""Calculate a shield anchor and the quantities for its bill of materials."""

from calc.core.expression import PI, Var, floor, pow10
from calc.core.homoglyphs import CYRILLIC_TO_LATIN
from calc.core.outcome import Outcome
from calc.core.precision import TENTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from calc.core.units import KG_M, KILOGRAM, M3, METRE, MILLIMETRE
from calc.modules.rebar.bar_row import BarRow
from calc.modules.rebar.checks import record_checks, record_skipped_checks
from calc.modules.rebar.inputs import STEELS, Inputs
from calc.modules.rebar.sizing import size_shield
from calc.modules.rebar.slab import compute_holes, validate_holes_fit
from calc.modules.rebar.steps import record_conditions

_ = make_translator("rebar")

NOT_CHECKED = _("cracks, anchorage of the bars, the thrust rings and their welds")
_NOT_CHECKED_WITHOUT_FORCE = _("shear, punching, crushing, holes for the pipes, bearing on the soil, side forces")
# Program allowance for the vertical bars that tie a row together: Ø10 at 200 mm.
_TIE_KG_M = 0.617
_TIE_PITCH_M = 0.2


def solve(inputs: Inputs, recorder: Recorder) -> BarRow:
    """Size the shield, record its steps, checks and materials, and return its row of bars.

    Raise `InputError` if the holes or thrust rings do not fit.
    """
    if holes := compute_holes(inputs):
        validate_holes_fit(inputs, holes)
    row = size_shield(inputs, holes)
    _record_sizes(row, recorder)
    conditions = record_conditions(row, recorder)
    record_checks(row, conditions, recorder)
    _record_material_quantities(row, recorder)
    _check_class_strength(inputs, recorder)
    record_skipped_checks(row, recorder)
    if not inputs.is_force_load:
        recorder.outcome.not_checked = join_text(_NOT_CHECKED_WITHOUT_FORCE, NOT_CHECKED, separator=", ")
    if recorder.outcome.failed_checks:  # omit the passed checks to make space for the banner and the advice
        recorder.omit_from_sheet(*(check.key for check in recorder.outcome.checks))
    bars = row.designation
    recorder.publish_text_result(
        "bars", _("Working bars"), bars.to_plain_text("en").replace("\u00a0", " "), bars, headline=True
    )
    faces_text = _("at each face") if inputs.face_count.value == 2 else _("at the face in tension")
    moment = recorder.outcome["moment_kn_m"].formatted
    bar_summary = _("{bars} {faces} carry the moment of {moment}.", bars=bars, faces=faces_text, moment=moment)
    recorder.set_summary(join_text(bar_summary, _format_quantities(recorder.outcome), separator=" "))
    recorder.omit_from_sheet("shield", "bars")
    return row


def _format_quantities(outcome: Outcome) -> TextLike:
    if "shield" not in outcome.text_results:
        return ""
    size, volume, mass = (
        outcome.text_results["shield"].display_text,
        outcome["concrete_m3"].formatted,
        outcome["rebar_mass_kg"].formatted,
    )
    return _("Shield {size}: {volume} of concrete, {mass} of bars with ties.", size=size, volume=volume, mass=mass)


def _record_sizes(row: BarRow, recorder: Recorder) -> None:
    """Publish every size, and record those that were left blank in one step."""
    slab, holes = row.slab, row.slab.holes
    sizes = {
        Inputs.shield_thickness_m: slab.thickness,
        Inputs.span_m: slab.span,
        Inputs.shield_width_m: slab.width,
        Inputs.shield_height_m: slab.height,
        Inputs.pipe_spacing_m: holes.spacing if holes and holes.count > 1 else None,
        Inputs.ring_od_mm: holes.ring_diameter if holes else None,
        Inputs.bar_count: row.count,
        Inputs.bar_diameter_mm: row.diameter,
    }
    computed_sizes = []
    for field, size in sizes.items():
        if size:
            is_computed = slab.inputs.get_value(field) is None
            recorder.publish_result(field.key, field.label, size)
            computed_sizes += [size] if is_computed else []
    if computed_sizes:
        first, *others = computed_sizes
        remark = join_text(*(size.equation for size in others), separator="; ") if others else ""
        recorder.add_step(
            _("Chosen"), first.symbol.markup, first.value, first.unit, remark=remark, origin=Origin.PROGRAM_RULE
        )
    if holes and slab.inputs.pipe_diameter:
        hole = slab.inputs.pipe_diameter + 2 * slab.inputs.hole_gap_mm
        recorder.add_step(_("Hole for a pipe"), holes.diameter.symbol.markup, hole, MILLIMETRE, key="hole_mm")
        # A sheet with holes has no spare space. Each of these inputs appears in a step's values or in the conclusion.
        recorder.omit_from_sheet(
            "load", "steel_density_kg_m3", "steel_class", "face_count", "hole_gap_mm", "pipe_count"
        )
        recorder.omit_from_sheet("min_gap_mm", "max_spacing_mm")
    if slab.width and slab.height:
        sides = slab.width.value, slab.height.value, slab.thickness.value
        display_text = join_text(*map(FormattedNumber, sides[:2]), slab.thickness.formatted, separator="×")
        recorder.publish_text_result(
            "shield", _("Shield"), "×".join(f"{side:g}" for side in sides), display_text, headline=True
        )


def _record_material_quantities(row: BarRow, recorder: Recorder) -> None:
    slab, inputs = row.slab, row.slab.inputs
    # A sheet with holes has no spare space, so only its conclusion gives the quantities.
    if slab.holes:
        recorder = recorder.without_steps()
    mass = inputs.steel_density_kg_m3 * PI * row.diameter**2 / 4 * pow10(-6)
    mass_per_metre = recorder.add_step(_("Mass of a metre of bar"), "q", mass, KG_M, key="bar_mass_kg_m")
    if not slab.width:
        return
    covers = 2 * inputs.cover_mm * pow10(-3)
    length = recorder.add_step(_("Length of a bar"), "l", slab.width - covers, METRE, key="bar_length_m")
    mass_formula = inputs.face_count * row.count * length * mass_per_metre
    working_bar_mass = recorder.add_step(
        _("Mass of the working bars"), "m", mass_formula, KILOGRAM, TENTHS.ceiling, key="steel_mass_kg", headline=True
    )
    if not slab.height:
        return
    tie_mass = inputs.face_count * (floor(length / _TIE_PITCH_M) + 1) * (slab.height - covers) * _TIE_KG_M
    name = _("With ties Ø10 at 200 mm")
    recorder.add_step(
        name,
        "Σm",
        working_bar_mass + tie_mass,
        KILOGRAM,
        TENTHS.ceiling,
        key="rebar_mass_kg",
        origin=Origin.PROGRAM_RULE,
    )
    face_area = slab.width * slab.height
    if slab.holes:
        face_area -= slab.holes.count * PI * slab.holes.diameter**2 / 4 * pow10(-6)
    recorder.add_step(_("Concrete"), "V", face_area * slab.thickness, M3, key="concrete_m3", headline=True)


def _check_class_strength(inputs: Inputs, recorder: Recorder) -> None:
    """Check the design strength against the catalogue's for `steel_class`: a higher one would pass bars that are too
    weak.
    """
    class_name = inputs.steel_class.lower().translate(CYRILLIC_TO_LATIN).upper()
    class_strengths = [
        entry.values["allowable_stress_mpa"]
        for entry in STEELS.entries
        if class_name.startswith(entry.values["steel_class"])
    ]
    if class_strengths:
        limit = Var("R_s", max(class_strengths), inputs.allowable_stress_mpa.unit)
        advice = _("take a design strength of at most {limit}, or name another class", limit=limit.formatted)
        recorder.add_check(
            "class_strength", _("Strength of the named class"), inputs.allowable_stress_mpa <= limit, advice
        )
        recorder.omit_from_sheet("class_strength")
