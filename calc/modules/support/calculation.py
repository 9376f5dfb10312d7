"""Calculate a support and the quantities for its bill of materials."""

from calc.core.expression import Var
from calc.core.precision import TENTHS
from calc.core.recorder import Recorder
from calc.core.text import TextLike, join_text, make_translator
from calc.core.units import KILOGRAM, METRE
from calc.modules.support.footing import record_footing
from calc.modules.support.inputs import Inputs
from calc.modules.support.loads import record_loads
from calc.modules.support.steelwork import Steelwork, record_steelwork

_ = make_translator("support")

# Each of these already appears in the sketch, in a step's substituted values or in the conclusion.
_OMITTED_KEYS = (
    "snow_shape_factor", "exposed_length_m",
    "arrangement", "surface_pad", "steel_density_kg_m3", "water_density_kg_m3", "slope",
    "post_shape", "beam_shape", "post_section", "beam_section", "post_width",
    "height_m", "axis_offset_mm", "second_height_m", "footing_height_m", "beam_mm",
    "footing", "footing_a_m", "footing_b_m", "footing_plan", "footing_ratio", "fit",
)  # fmt: skip


def solve(inputs: Inputs, recorder: Recorder) -> Steelwork:
    """Record the loads, steelwork, footing and materials of the support, and return the selected steelwork."""
    loads = record_loads(inputs, recorder)
    steelwork = record_steelwork(inputs, loads, recorder)
    record_footing(inputs, loads, steelwork, recorder)
    mass = _publish_steel_quantities(inputs, steelwork, recorder)
    recorder.omit_from_sheet(
        *_OMITTED_KEYS, *([] if "side_soil_kn_m" in recorder.outcome.results else ["side_soil_share"])
    )
    if recorder.outcome.failed_checks:  # omit the passed checks to make space for the banner and the advice
        recorder.omit_from_sheet(*(check.key for check in recorder.outcome.checks))
    concrete = recorder.outcome["concrete_m3"].formatted
    steel: TextLike = _("{mass} of steel", mass=mass.formatted) if mass else ""
    materials = join_text(_("{volume} of concrete", volume=concrete), steel, separator=", ")
    size = recorder.outcome.text_results["footing"].display_text
    recorder.set_summary(
        _("The support is strong and stable on a footing of {size}: {materials}.", size=size, materials=materials)
    )
    return steelwork


def _publish_steel_quantities(inputs: Inputs, steelwork: Steelwork, recorder: Recorder) -> Var | None:
    """Publish the member lengths and the steel mass, without plates or welds.

    Return the mass, or None if a section's is unknown.

    A cross-beam extends to the far sides of the outer pipes.
    """
    post_length_m = (2 if inputs.is_stacked else 1) * steelwork.post_height.value
    members = [(steelwork.post, post_length_m)]
    recorder.publish_result("post_length_m", _("Length of the posts"), Var("l_1", post_length_m, METRE))
    if steelwork.beam and steelwork.beam_length:
        length = steelwork.beam_length.value
        beam_length_m = (
            inputs.integer_pipe_count * length if inputs.is_stacked else length + inputs.pipe_od_mm.value
        ) / 1000
        members.append((steelwork.beam, beam_length_m))
        recorder.publish_result("beam_length_m", _("Length of the beams"), Var("l_2", beam_length_m, METRE))
    masses = [section.mass_kg_m * length for section, length in members if section.mass_kg_m]
    if len(masses) < len(members):
        return None
    return recorder.publish_result(
        "steel_mass_kg", _("Mass of steel"), Var("m", sum(masses), KILOGRAM, TENTHS.ceiling), headline=True
    )
