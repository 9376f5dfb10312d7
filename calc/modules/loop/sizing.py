"""Derive the line's default leg lengths, and search for a leg length that passes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from calc.core.errors import Diagnostic, InputError, raise_if_errors
from calc.core.expression import FloatArray, Var
from calc.core.fields import NumericField
from calc.core.precision import DEFAULT_PRECISION, RELATIVE_TOLERANCE, round_up
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import METRE
from calc.modules.loop.elastic_line import ComplexArray, ElasticLine, compute_tangent_lengths
from calc.modules.loop.inputs import MAX_LOOP_HEIGHT_M, MAX_SIZED_LEG_M, Inputs
from calc.modules.loop.pipe import PipeBeam
from calc.modules.loop.proportions import compute_default_guides_m, compute_default_width_m

_ = make_translator("loop")

# Above this share of the bending, the neglected axial strain would change the forces noticeably.
MAX_AXIAL_SHARE = 0.05
_BATCH_SIZE = 125  # most searches end in the first batch
AnyNumberField = NumericField[Var] | NumericField[Var | None]


@dataclass(frozen=True)
class LoopScheme:
    """Hold the line between its fixed ends, which for a U are the guides.

    The second leg (index 1) is the one that is sized.
    """

    inputs: Inputs
    beam: PipeBeam
    legs: FloatArray
    turns: FloatArray

    def build_line(self, legs: FloatArray | None = None) -> ElasticLine:
        """Build the elastic line with `legs` (m), by default the scheme's own."""
        radius = 0.0 if self.inputs.flexibility == "rigid" else self.beam.radius.value / 1000
        return ElasticLine(self.legs if legs is None else legs, self.turns, radius, self.beam.flexibility.value)

    @property
    def strain(self) -> float:
        inputs = self.inputs
        return inputs.expansion_per_c.value * (inputs.supply_temp_c.value - inputs.outdoor_temp_c.value)

    @property
    def beyond_guides_m(self) -> float:
        return self.inputs.length_m.value - float(self.legs[0::2].sum()) if self.inputs.shape == "U" else 0.0

    @property
    def min_leg_lengths(self) -> FloatArray:
        return compute_tangent_lengths(self.turns, self.beam.radius.value / 1000)

    @property
    def is_first_leg_shorter(self) -> bool:
        return self.inputs.shape == "L" and bool(self.legs[0] < self.legs[1])

    def compute_growth(self, line: ElasticLine) -> ComplexArray:
        """Compute the free thermal displacement (m) of the far end of `line`, including the pipe beyond the guides."""
        return np.asarray(self.strain * (line.end + self.beyond_guides_m))

    def replace_leg(self, leg_index: int, lengths: FloatArray | float) -> FloatArray:
        """Return the legs with leg `leg_index` set to each of `lengths` (m). A U's two sides change together."""
        leg_mask = np.isin(np.arange(len(self.legs)), (1, 3) if self.inputs.shape == "U" else leg_index)
        return np.where(leg_mask, np.asarray(lengths)[..., None], self.legs)

    def compute_max_stresses(self, legs: FloatArray) -> FloatArray:
        """Compute the maximum stress (MPa) for each row of `legs`.

        It is infinite where the axial share exceeds `MAX_AXIAL_SHARE`.
        """
        line, diameter = self.build_line(legs), self.inputs.pipe_od_mm.value / 1000
        growth = self.compute_growth(line)
        force = line.compute_force(growth)
        curvatures = np.abs(line.compute_moments(force, line.find_critical_points(force)))
        curvatures[..., 1:-1] *= self.beam.stress_factor.value
        stress = (
            self.beam.governing_share * self.inputs.elastic_modulus_mpa.value * diameter / 2 * curvatures.max(axis=-1)
        )
        gyration = (diameter**2 + (diameter - self.inputs.pipe_wall_mm.value / 500) ** 2) / 16
        share = line.compute_axial_share(force, growth, gyration, self.beyond_guides_m)
        return np.where(share <= MAX_AXIAL_SHARE, stress, np.inf)

    def list_trial_lengths(self, leg_index: int) -> FloatArray:
        """List the candidate lengths (m) of leg `leg_index`, in steps of 0.1 m."""
        max_length_m = MAX_LOOP_HEIGHT_M if self.inputs.shape == "U" else MAX_SIZED_LEG_M
        return np.arange(round(round_up(self.min_leg_lengths[leg_index], decimals=1) * 10), max_length_m * 10 + 1) / 10

    def find_first_passing(self, leg_index: int, lengths: FloatArray) -> float | None:
        """Find the first of `lengths` at which leg `leg_index` passes, or None.

        The search is linear, because an overlong leg overstresses the others.
        """
        for start in range(0, len(lengths), _BATCH_SIZE):
            batch = lengths[start : start + _BATCH_SIZE]
            passing_lengths = batch[
                self.compute_max_stresses(self.replace_leg(leg_index, batch)) <= self.beam.allowable.value
            ]
            if len(passing_lengths):
                return float(passing_lengths[0])
        return None

    def find_nearest_passing(self, leg_index: int) -> float | None:
        """Find the passing length (m) of leg `leg_index` that is nearest to its current one, or None."""
        lengths = self.list_trial_lengths(leg_index)
        return self.find_first_passing(
            leg_index, lengths[np.argsort(np.abs(lengths - self.legs[leg_index]), kind="stable")]
        )


def record_scheme(inputs: Inputs, beam: PipeBeam, recorder: Recorder) -> LoopScheme:
    """Build the scheme, sizing the second leg or loop height if it is blank, and record its dimensions.

    Raise `InputError` if a leg cannot hold its bends or the line is too nearly straight.
    """
    field = Inputs.loop_height_m if inputs.shape == "U" else Inputs.leg2_m
    second_leg = inputs.get_value(field)
    second_leg_m = second_leg.value if second_leg else math.inf
    if inputs.shape == "U":
        scheme = LoopScheme(
            inputs, beam, _record_loop_legs(inputs, beam, second_leg_m, recorder), np.radians([90, -90, -90, 90])
        )
        fields: dict[int, AnyNumberField] = {1: field}
    elif inputs.shape == "Z":
        legs = np.array([inputs.leg1_m.value, second_leg_m, inputs.leg3_m.value])
        scheme = LoopScheme(inputs, beam, legs, np.radians([90, -90]))
        fields = {0: Inputs.leg1_m, 1: field, 2: Inputs.leg3_m}
    else:
        scheme = LoopScheme(
            inputs, beam, np.array([inputs.leg1_m.value, second_leg_m]), np.radians([inputs.turn_deg.value])
        )
        fields = {0: Inputs.leg1_m, 1: field}
    min_lengths = scheme.min_leg_lengths
    raise_if_errors(
        _make_too_short_error(fields[leg_index], min_lengths[leg_index])
        for leg_index in fields
        if scheme.legs[leg_index] < min_lengths[leg_index] - RELATIVE_TOLERANCE
    )
    if second_leg is None:
        second_leg = _size_second_leg(scheme, field, recorder)
        scheme = replace(scheme, legs=scheme.replace_leg(1, second_leg.value))
    elif np.isinf(scheme.compute_max_stresses(scheme.legs)):
        raise InputError(_make_too_straight_error(scheme, field))
    recorder.publish_result(field.key, field.label, second_leg, headline=True)
    return scheme


def _record_loop_legs(inputs: Inputs, beam: PipeBeam, height: float, recorder: Recorder) -> FloatArray:
    diameter, radius, run = inputs.pipe_od_mm.value, beam.radius.value, inputs.length_m.value
    width = inputs.loop_width_m or _record_default_length(
        Inputs.loop_width_m, compute_default_width_m(diameter, radius), recorder
    )
    guides = inputs.guides_m or _record_default_length(
        Inputs.guides_m, min(compute_default_guides_m(diameter, width.value, radius), run), recorder
    )
    recorder.publish_result("loop_width_m", Inputs.loop_width_m.label, width)
    recorder.publish_result("guides_m", Inputs.guides_m.label, guides)
    bend_length_m = 2 * radius / 1000
    if width < bend_length_m:
        raise InputError(_make_too_short_error(Inputs.loop_width_m, bend_length_m))
    if guides < width.value + bend_length_m:
        raise InputError(
            _make_too_short_error(Inputs.guides_m if inputs.guides_m else Inputs.length_m, width.value + bend_length_m)
        )
    outer_leg_m = (guides.value - width.value) / 2
    return np.array([outer_leg_m, height, width.value, height, outer_leg_m])


def _record_default_length(field: AnyNumberField, length_m: float, recorder: Recorder) -> Var:
    return recorder.add_step(field.label, field.symbol, length_m, METRE, origin=Origin.PROGRAM_RULE)


def _size_second_leg(scheme: LoopScheme, field: AnyNumberField, recorder: Recorder) -> Var:
    lengths = scheme.list_trial_lengths(1)
    length, remark = scheme.find_first_passing(1, lengths), _("the least that passes")
    if length is None:
        stresses = scheme.compute_max_stresses(scheme.replace_leg(1, lengths))
        if np.isinf(stresses).all():
            raise InputError(_make_too_straight_error(scheme, field))
        length, remark = float(lengths[stresses.argmin()]), _("none passes; this one comes nearest")
    return recorder.add_step(field.label, field.symbol, length, METRE, remark=remark)


def _make_too_short_error(field: AnyNumberField, min_length_m: float) -> Diagnostic:
    text = _(
        "Too short to hold the bends: must be at least {minimum}",
        minimum=METRE.format_value(float(min_length_m), DEFAULT_PRECISION.ceiling),
    )
    return field.make_diagnostic(text)


def _make_too_straight_error(scheme: LoopScheme, sized_field: AnyNumberField) -> Diagnostic:
    inputs = scheme.inputs
    if inputs.shape == "L" and inputs.turn_deg < 45:
        text = _(
            "A turn of {value} is too small to absorb the expansion. Turn the line more sharply, or "
            "anchor the corner and add compensators",
            value=inputs.turn_deg.formatted,
        )
        return Inputs.turn_deg.make_diagnostic(text)
    leg_index, field = (0, Inputs.leg1_m) if scheme.is_first_leg_shorter else (1, sized_field)
    text = _("Too short: the line is too close to straight to absorb the expansion")
    if np.isfinite(scheme.legs).all() and (length := scheme.find_nearest_passing(leg_index)):
        text = _("{reason}. A length of {length} would pass", reason=text, length=METRE.format_value(length))
    return field.make_diagnostic(text)
