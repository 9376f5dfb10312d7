"""The shield's checks, with their names, provenance and advice."""

from calc.core.norms import CONCRETE
from calc.core.precision import DEFAULT_PRECISION, TENTHS
from calc.core.provenance import Origin, Provenance
from calc.core.recorder import Recorder
from calc.core.text import RichText, TranslatableText, join_text, make_translator
from calc.core.units import M2, METRE, MILLIMETRE
from calc.modules.rebar.bar_row import BarRow
from calc.modules.rebar.sizing import build_sizing_advice
from calc.modules.rebar.slab import compute_min_ring_mm
from calc.modules.rebar.steps import ConditionsByKey

_ = make_translator("rebar")

_CHECKS: dict[str, tuple[TranslatableText, Provenance | None]] = {
    "area": (_("Area of the bars"), None),
    "least_area": (_("Least reinforcement"), CONCRETE.cite_clause("10.3.6")),
    "min_spacing": (_("Least spacing"), CONCRETE.cite_clause("10.3.5")),
    "max_spacing": (_("Greatest spacing"), CONCRETE.cite_clause("10.3.8")),
    "depth": (_("Bars lie within the deduction"), Origin.PROGRAM_RULE),
    "cover": (_("Cover not less than the bar"), CONCRETE.cite_clause("10.3.2")),
    "compressed_zone": (_("The lever arm holds"), Origin.PROGRAM_RULE),
    "shear": (_("Shear, with no stirrups"), CONCRETE.cite_clause("8.1.33")),
    "punching": (_("Punching"), CONCRETE.cite_clause("8.1.47")),
    "crushing": (_("Crushing under a ring"), CONCRETE.cite_clause("8.1.44")),
    "soil_bearing": (_("Bearing on the soil"), Origin.PROGRAM_RULE),
    "side_bearing": (_("Side force on the soil"), Origin.PROGRAM_RULE),
    "side_crushing": (_("Side force on a hole's edge"), Origin.PROGRAM_RULE),
}


def record_checks(row: BarRow, conditions: ConditionsByKey, recorder: Recorder) -> None:
    """Record each of `conditions` as a check, with advice for those that `row` fails."""
    failed_keys = {key for key, condition in conditions.items() if not condition}
    advice_by_key = {key: advice for key in failed_keys if (advice := _build_specific_advice(key, row))}
    general_advice = build_sizing_advice(row) if failed_keys - advice_by_key.keys() else join_text()
    for key, (name, origin) in _CHECKS.items():
        if key in conditions:
            recorder.add_check(key, name, conditions[key], advice_by_key.get(key, general_advice), origin=origin)
    recorder.omit_from_sheet("cover", "side_crushing", *(["depth"] if "compressed_zone" in conditions else []))


def record_skipped_checks(row: BarRow, recorder: Recorder) -> None:
    """Record each check that lacks an input. With a given moment, the checks that need a force do not apply."""
    slab, inputs = row.slab, row.slab.inputs
    reasons: dict[str, TranslatableText] = {}
    if not slab.height:
        keys = [
            "least_area",
            "min_spacing",
            "max_spacing",
            "compressed_zone",
            *(["shear"] if inputs.is_force_load else []),
        ]
        reasons |= dict.fromkeys(keys, _("the shield's height is not given"))
    if inputs.is_force_load and not slab.holes:
        keys = ["punching", "crushing", *(["side_crushing"] if inputs.design_lateral else [])]
        reasons |= dict.fromkeys(keys, _("the pipe's diameter is not given"))
    if inputs.is_force_load and not inputs.soil_bearing:
        keys = ["soil_bearing", *(["side_bearing"] if inputs.design_lateral else [])]
        reasons |= dict.fromkeys(keys, _("the allowed pressure on the soil is not given"))
    if inputs.is_force_load and inputs.lateral_kn is None:
        reasons["side_bearing"] = _("the side force is not given")
    for key, reason in reasons.items():
        recorder.skip_check(key, _CHECKS[key][0], reason)


def _build_specific_advice(key: str, row: BarRow) -> RichText | None:
    """Build the advice for check `key` if neither other bars nor a thicker shield can fix it; otherwise return None."""
    inputs = row.slab.inputs
    if key == "depth":
        depth = METRE.format_value(row.depth.value, DEFAULT_PRECISION.ceiling)
        return _("deduct more than {depth} from the thickness, or reduce the cover", depth=depth)
    if key == "cover":
        return _("take a cover of {cover}, or more and thinner bars", cover=row.diameter.formatted)
    if key == "crushing":
        return _("take thrust rings of {diameter}", diameter=MILLIMETRE.format_value(compute_min_ring_mm(inputs)))
    if key == "soil_bearing" and inputs.soil_bearing:
        area = M2.format_value(inputs.design_axial.value / inputs.soil_bearing.value, TENTHS.ceiling)
        return _("widen or heighten the shield until its two bearings make {area}", area=area)
    return None
