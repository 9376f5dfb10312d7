"""Record the cushion mat calculation in the order of the sheet."""

from calc.core.errors import InputError
from calc.core.expression import Var, pow10, sqrt
from calc.core.precision import TENTHS
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import CELSIUS, METRE, MILLIMETRE
from calc.modules.mats.bending import size_mats
from calc.modules.mats.checks import check_bend
from calc.modules.mats.inputs import Inputs
from calc.modules.mats.layers import BendLeg, record_layers
from calc.modules.mats.materials import publish_mat_size, record_materials
from calc.physics.beam.frame import FrameError
from calc.physics.cover import check_cover
from calc.physics.pipe import FIVE_DIGITS, record_filled_weight, record_wall_area
from calc.physics.soil import record_soil_friction

_ = make_translator("mats")


def solve(inputs: Inputs, recorder: Recorder) -> tuple[BendLeg, BendLeg]:
    """Record the leg checks, mat layers and bill of materials for `inputs`. Return both legs with their layers."""
    check_cover(inputs, inputs.min_cover_m, recorder)
    area = record_wall_area(inputs, recorder)
    friction = record_soil_friction(inputs, record_filled_weight(inputs, area, recorder), recorder)
    _check_lengths(inputs, area, friction, recorder)
    elongations = _record_elongations(inputs, area, friction, recorder)
    movement = Var("Δ", sqrt(elongations[0] ** 2 + elongations[1] ** 2).value, MILLIMETRE, TENTHS)
    recorder.publish_result("elbow_movement_mm", _("Movement of the elbow"), movement, headline=True)
    bend = size_mats(inputs, recorder.g.value)
    try:
        check_bend(bend, recorder)
    except FrameError as error:
        field = Inputs.leg_length_m if error.member_index else Inputs.length_m
        text = _("The elbow does not fit on this leg. Lengthen it")
        if error.kind != "bends_overlap":
            text = _("The beam model does not converge on this leg. Check its sizes")
        raise InputError(field.make_diagnostic(text)) from error
    mat = publish_mat_size(inputs, recorder)
    legs = record_layers(bend, recorder)
    record_materials(inputs, mat, legs, recorder)
    # The sketch shows the first input, and the weight step shows the other two.
    recorder.omit_from_sheet("all_layers_both_sides", "steel_density_kg_m3", "water_density_kg_m3")
    # The conclusion and the count steps show these inputs.
    recorder.omit_from_sheet("sheet_length_m", "sheet_width_m", "sheet_thickness_mm", "mat_length_m")
    recorder.omit_from_sheet("mat_plies", "pipe_count", "max_layers")
    if recorder.outcome.warnings:
        recorder.omit_from_sheet("cover")  # frees space for the warnings; the first step gives the cover
    return legs


def _check_lengths(inputs: Inputs, area: Var, friction: Var, recorder: Recorder) -> None:
    formula = inputs.allowable_stress_mpa * area / friction
    name = _("Greatest length of a leg")
    limit = recorder.add_step(name, "L_max", formula, METRE, TENTHS.floor, key="max_length_m", headline=True)
    lengths = {1: inputs.length_m, 2: inputs.leg_length_m}
    overlong_legs = [number for number, length in lengths.items() if length > limit]
    longer_leg = max(lengths, key=lambda number: lengths[number].value)
    advice = _("shorten leg {leg} to {length} or less", leg=longer_leg, length=limit.formatted)
    if len(overlong_legs) > 1:
        advice = _("shorten both legs to {length} or less", length=limit.formatted)
    recorder.add_check("length", _("Length of the longer leg"), lengths[longer_leg] <= limit, advice)


def _record_elongations(inputs: Inputs, area: Var, friction: Var, recorder: Recorder) -> tuple[Var, Var]:
    temp_rise = recorder.add_step(
        _("Heating"), "ΔT", inputs.max_temp_c - inputs.min_install_temp_c, CELSIUS, FIVE_DIGITS
    )
    # Beyond this distance from the bend friction restrains the pipe; the formula would reduce the elongation.
    sliding_length = inputs.expansion_per_c * temp_rise * inputs.elastic_modulus_mpa * area / friction
    if max(inputs.length_m.value, inputs.leg_length_m.value) > sliding_length.value:
        remark = _("the rest is held still")
        sliding_length = recorder.add_step(
            _("Length that slides in the soil"), _("L_sl"), sliding_length, METRE, FIVE_DIGITS, remark=remark
        )

    def record_elongation(number: int, key: str, length: Var) -> Var:
        moving_length = sliding_length if length.value > sliding_length.value else length
        free_elongation = inputs.expansion_per_c * moving_length * temp_rise
        friction_reduction = friction * moving_length**2 / (2 * inputs.elastic_modulus_mpa * area)
        name, formula = _("Elongation of leg {leg}", leg=number), (free_elongation - friction_reduction) * pow10(3)
        return recorder.add_step(name, f"ΔL_{number}", formula, MILLIMETRE, TENTHS, key=key, headline=True)

    return record_elongation(1, "elongation_mm", inputs.length_m), record_elongation(
        2, "leg_elongation_mm", inputs.leg_length_m
    )
