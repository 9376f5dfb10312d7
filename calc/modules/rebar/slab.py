"""The shield's concrete: the pipe holes and the sizes that are left blank. The proportions are program rules."""

import math
from dataclasses import dataclass

from calc.core.errors import InputError
from calc.core.expression import Expr, Var, pow10
from calc.core.precision import DEFAULT_PRECISION, round_float_noise
from calc.core.text import make_translator
from calc.core.units import METRE, MILLIMETRE
from calc.modules.rebar.inputs import MAX_SIDE_M, Inputs
from calc.physics.insulation_norms import get_channel_clearances, get_default_gap

_ = make_translator("rebar")

UNEVEN_BEARING_FACTOR = 0.75  # ψ of СП 63.13330, 8.1.44
_MIN_RING_OVERLAP_MM = 50  # a ring's overlap on the concrete; also the minimum gap between two rings
_MIN_BAND_M = 0.3  # concrete above and below the holes
_BEARING_WIDTHS_M = [tenths / 10 for tenths in range(3, 31)]
_MIN_HEIGHT_TO_THICKNESS = 2


@dataclass(frozen=True)
class PipeHoles:
    """Hold the pipe holes, their thrust rings and the channel that the pipes need."""

    count: Var
    diameter: Var  # mm
    ring_diameter: Var  # mm
    spacing: Var  # m
    channel_size: tuple[float, float]  # the clear width and height that the insulated pipes need, m

    @property
    def overall_width_m(self) -> float:
        """The width across the outer thrust rings."""
        return (self.count.value - 1) * self.spacing.value + self.ring_diameter.value / 1000


@dataclass(frozen=True)
class Slab:
    """Hold the shield's dimensions in m. Those that are neither entered nor derivable are None."""

    inputs: Inputs
    holes: PipeHoles | None
    span: Var | None
    width: Var | None
    height: Var | None
    thickness: Var

    @property
    def moment(self) -> Expr:
        return self.inputs.design_axial * self.span / 4 if self.span else self.inputs.moment_kn_m

    def compute_net_height(self, height: Var) -> Expr:
        """Compute the height of concrete (m) in a section through a hole: `height` less the hole's diameter."""
        return height - self.holes.diameter * pow10(-3) if self.holes else height


def _round_up_to_step(step: float, value: float) -> float:
    return round_float_noise(step * math.ceil(round_float_noise(value / step)))


def compute_holes(inputs: Inputs) -> PipeHoles | None:
    """Compute the holes, thrust rings and pipe spacing, or return None without a pipe.

    Raise `InputError` if `ring_od_mm` does not exceed the hole, or if the rings overlap at `pipe_spacing_m`.
    """
    if not (pipe := inputs.pipe_diameter):
        return None
    hole, count = pipe.value + 2 * inputs.hole_gap_mm.value, inputs.pipe_count.value
    bearing_mm2 = inputs.design_axial.value * 1000 / (count * UNEVEN_BEARING_FACTOR * inputs.compressive_strength.value)
    min_ring_mm = _round_up_to_step(
        10, max(hole + 2 * _MIN_RING_OVERLAP_MM, math.sqrt(hole**2 + 4 * bearing_mm2 / math.pi))
    )
    ring = inputs.ring_od_mm or Inputs.ring_od_mm.make_var(min_ring_mm)
    if ring <= hole:
        raise InputError(
            Inputs.ring_od_mm.make_diagnostic(
                _(
                    "Must be wider than the hole, {hole}; got {value}",
                    hole=MILLIMETRE.format_value(hole),
                    value=ring.formatted,
                )
            )
        )
    insulated_diameter_m = (pipe.value + 2 * inputs.insulation_thickness_mm.value) / 1000
    min_spacing_m = max(
        insulated_diameter_m + float(get_default_gap(pipe.value, "channel")), (ring.value + _MIN_RING_OVERLAP_MM) / 1000
    )
    spacing = inputs.pipe_spacing_m or Inputs.pipe_spacing_m.make_var(_round_up_to_step(0.01, min_spacing_m))
    if count > 1 and spacing < ring.value / 1000:
        text = _(
            "The thrust rings do not fit: must be at least {minimum}; got {value}",
            minimum=METRE.format_value(ring.value / 1000, DEFAULT_PRECISION.ceiling),
            value=spacing.formatted,
        )
        raise InputError(Inputs.pipe_spacing_m.make_diagnostic(text))
    wall, roof, floor = map(float, get_channel_clearances(pipe.value))
    envelope_diameter_m = max(insulated_diameter_m, ring.value / 1000)
    channel = (
        _round_up_to_step(0.1, (count - 1) * spacing.value + envelope_diameter_m + 2 * wall),
        envelope_diameter_m + roof + floor,
    )
    return PipeHoles(inputs.pipe_count, Var(_("d_h"), hole, MILLIMETRE), ring, spacing, channel)


def compute_min_ring_mm(inputs: Inputs) -> float:
    """Compute the ring diameter that a blank `ring_od_mm` would give, or 0 without a pipe."""
    holes = compute_holes(Inputs(inputs.values | {"ring_od_mm": None, "pipe_spacing_m": None}))
    return holes.ring_diameter.value if holes else 0


def validate_holes_fit(inputs: Inputs, holes: PipeHoles) -> None:
    """Raise `InputError` for each entered span, width or height that is too small for `holes`."""
    min_height_m = max(holes.ring_diameter.value, holes.diameter.value + 6 * inputs.cover_mm.value) / 1000
    min_size_by_field = {
        Inputs.span_m: holes.overall_width_m,
        Inputs.shield_width_m: holes.overall_width_m,
        Inputs.shield_height_m: min_height_m,
    }
    if not inputs.span_m:
        min_size_by_field[Inputs.shield_width_m] = holes.channel_size[0] + 2 * _BEARING_WIDTHS_M[0]
    errors = [
        field.make_diagnostic(
            _(
                "The pipes do not fit: must be at least {minimum}; got {value}",
                minimum=METRE.format_value(min_size, DEFAULT_PRECISION.ceiling),
                value=size.formatted,
            )
        )
        for field, min_size in min_size_by_field.items()
        if (size := inputs.get_value(field)) and size < min_size
    ]
    if errors:
        raise InputError(*errors)


def build_slab(inputs: Inputs, holes: PipeHoles | None, thickness_m: float) -> Slab:
    """Build the slab of `thickness_m`, deriving its blank sizes from `holes`.

    The shield extends past the channel on each side by the narrowest bearing that the soil allows.
    """
    thickness = Inputs.shield_thickness_m.make_var(thickness_m)
    span, width, height = inputs.span_m if inputs.is_force_load else None, inputs.shield_width_m, inputs.shield_height_m
    if not holes:
        return Slab(inputs, None, span, width, height, thickness)
    clear_width, clear_height = holes.channel_size
    min_height_m = max(holes.diameter.value / 1000 + 2 * _MIN_BAND_M, _MIN_HEIGHT_TO_THICKNESS * thickness_m)
    if inputs.shield_thickness_m and inputs.soil_bearing and (lateral := inputs.design_lateral):
        # The thickness is fixed, so only the height can enlarge the end face.
        min_height_m = max(min_height_m, min(lateral.value / (inputs.soil_bearing.value * thickness_m), MAX_SIDE_M))
    required_area_m2 = inputs.design_axial.value / inputs.soil_bearing.value if inputs.soil_bearing else 0
    for bearing in _BEARING_WIDTHS_M:
        span_m = span.value if span else (width.value + clear_width) / 2 if width else clear_width + bearing
        width_m = width.value if width else span_m + bearing
        height_m = height.value if height else _round_up_to_step(0.1, max(min_height_m, clear_height + bearing))
        if 2 * (width_m - span_m) * height_m >= required_area_m2:
            break
    fields = Inputs.span_m, Inputs.shield_width_m, Inputs.shield_height_m
    span, width, height = (
        field.make_var(round_float_noise(size)) for field, size in zip(fields, (span_m, width_m, height_m), strict=True)
    )
    return Slab(inputs, holes, span, width, height, thickness)
