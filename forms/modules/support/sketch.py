"""Front, side and plan views of the support.

A post may be 100 times as tall as it is wide, so proportions are clamped to keep the views legible.
"""

from dataclasses import dataclass

from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.core.text import TextLike, make_translator
from calc.modules.support.inputs import Inputs
from calc.modules.support.steelwork import Steelwork
from forms.sheet.shapes import BLACK, HAIRLINE, THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch

_ = make_translator("support")

_BASE_Y = 5.0
_POST_WIDTH = 1.6
_BEAM_DEPTH = 1.0
_STEEL_GREY = 0.6
_CONCRETE_GREY = 0.92


def _clamp_value(value: float, min_value: float, max_value: float) -> float:
    return max(min_value, min(max_value, value))


@dataclass(frozen=True)
class _SupportGeometry:
    """Hold the paper dimensions (mm) that the three views share."""

    footing_top: float
    beam_levels: list[float]  # the levels that the pipes rest on
    pipe_radius: float
    half_beam: float
    pipe_offsets: list[float]  # across the run, from the middle
    post_offsets: list[float]
    half_a: float
    half_b: float


def _compute_geometry(inputs: Inputs, outcome: Outcome[Steelwork], height: float) -> _SupportGeometry:
    pipe_count, is_stacked = inputs.integer_pipe_count, inputs.is_stacked
    available_height = height - _BASE_Y - 14.5
    gap_count = pipe_count - 1 if is_stacked else 0
    pitch_m = inputs.second_height_m.value - inputs.height_m.value if is_stacked else 0
    scale = available_height / (inputs.footing_height_m.value + inputs.height_m.value + gap_count * pitch_m)
    min_pitch = min(6.0, (available_height - 7) / gap_count) if is_stacked else 0
    depth = _clamp_value(
        inputs.footing_height_m.value * scale,
        3,
        min(available_height / 2, available_height - 4 - gap_count * min_pitch),
    )
    pitch = _clamp_value(pitch_m * scale, min_pitch, (available_height - depth - 4) / gap_count) if is_stacked else 0
    beam_levels = [_BASE_Y + available_height - n * pitch for n in range(gap_count, -1, -1)]
    radius = _clamp_value(inputs.pipe_od_mm.value / 2000 * scale, 1.5, 2.2)
    scaled_half_beam = outcome["beam_mm"].value / 2000 * scale if pipe_count > 1 else 0
    half_plan = min(13, (height - 16) / 2)
    max_half_beam = min(8, half_plan - 2.6)  # the posts of a stack stand outside the beam, and on the footing
    if is_stacked:
        radius, half_beam = (
            min(radius, (pitch - _BEAM_DEPTH - 0.4) / 2),
            _clamp_value(scaled_half_beam, 4, max_half_beam),
        )
        pipe_offsets, post_offsets = [0.0], [-half_beam - _POST_WIDTH / 2, half_beam + _POST_WIDTH / 2]
    elif pipe_count > 1:
        radius = min(radius, max_half_beam / (pipe_count - 1) - 0.3)
        half_beam = _clamp_value(scaled_half_beam, max(4, (pipe_count - 1) * (radius + 0.3)), max_half_beam)
        pipe_offsets, post_offsets = [half_beam * (2 * n / (pipe_count - 1) - 1) for n in range(pipe_count)], [0.0]
    else:
        half_beam, pipe_offsets, post_offsets = 0, [0.0], [0.0]
    a, b = outcome["footing_a_m"].value, outcome["footing_b_m"].value
    plan_scale = _clamp_value(max(a, b) / 2 * scale, min(8.5, half_plan), half_plan) / max(a, b)
    half_a, half_b = max(a * plan_scale, 3), max(b * plan_scale, post_offsets[-1] + 1.8, 3)
    return _SupportGeometry(_BASE_Y + depth, beam_levels, radius, half_beam, pipe_offsets, post_offsets, half_a, half_b)


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Steelwork]) -> None:
    """Draw the front, side and plan views of the support on `sketch`."""
    geometry = _compute_geometry(inputs, outcome, sketch.height)
    for x, title, draw_view in (
        (43.0, _("Front"), _draw_front_view),
        (108.0, _("Side"), _draw_side_view),
        (154.0, _("Plan"), _draw_plan_view),
    ):
        sketch.draw_caption((x, sketch.height - 3.2), title)
        draw_view(sketch, inputs, outcome, geometry, x)


def _draw_front_view(
    sketch: Sketch, inputs: Inputs, outcome: Outcome[Steelwork], geometry: _SupportGeometry, x: float
) -> None:
    steelwork = outcome.details
    beam_levels, radius = geometry.beam_levels, geometry.pipe_radius
    _draw_footing(sketch, inputs, geometry, x, geometry.half_b)
    half_extent = geometry.half_beam + (0 if inputs.is_stacked else radius)
    for post in geometry.post_offsets:
        _draw_member(sketch, x + post, _POST_WIDTH / 2, geometry.footing_top, beam_levels[-1])
    for level in beam_levels:
        if steelwork.beam:
            _draw_member(sketch, x, half_extent, level - _BEAM_DEPTH, level)
        with sketch.use_layer("PIPE"):
            for pipe in geometry.pipe_offsets:
                sketch.draw_circle((x + pipe, level + radius), radius, 0.35, WHITE)
    edge = x - max(half_extent, geometry.post_offsets[-1] + _POST_WIDTH / 2)
    _draw_height_dimension(
        sketch, 21, (x - geometry.half_b, _BASE_Y), (x - geometry.half_b, geometry.footing_top), inputs.footing_height_m
    )
    _draw_height_dimension(
        sketch, 21, (x - geometry.half_b, geometry.footing_top), (edge, beam_levels[0]), inputs.height_m
    )
    if inputs.is_stacked:
        text_level = beam_levels[0] + max(2.4, (beam_levels[1] - beam_levels[0]) / 2)
        _draw_height_dimension(
            sketch,
            24.5,
            (x - geometry.half_b, geometry.footing_top),
            (edge, beam_levels[1]),
            inputs.second_height_m,
            text_level,
        )
    label_x = x + 16
    if steelwork.beam:
        level = beam_levels[-1] + (0 if inputs.is_stacked else radius)
        ends = (x - geometry.half_beam, level), (x + geometry.half_beam, level)
        sketch.draw_dimension(*ends, beam_levels[-1] + 2 * radius + 1.2, outcome["beam_mm"].equation)
        _draw_label(
            sketch,
            (x + half_extent - 0.8, beam_levels[-1] - _BEAM_DEPTH / 2),
            (label_x, max(beam_levels[-1] - 1.5, geometry.footing_top + 4.8)),  # above the post's label
            steelwork.beam.title,
        )
    middle = (geometry.footing_top + beam_levels[0] - _BEAM_DEPTH) / 2
    label_y = (
        _clamp_value(middle + 1, geometry.footing_top + 1.5, beam_levels[-1] - 6) if steelwork.beam else middle + 1
    )
    _draw_label(
        sketch,
        (x + geometry.post_offsets[-1], middle),
        (label_x, max(label_y, geometry.footing_top + 1.5)),
        steelwork.post.title,
    )


def _draw_side_view(
    sketch: Sketch, inputs: Inputs, outcome: Outcome[Steelwork], geometry: _SupportGeometry, x: float
) -> None:
    _draw_footing(sketch, inputs, geometry, x, geometry.half_a)
    diameter = 2 * geometry.pipe_radius
    for level in geometry.beam_levels:
        with sketch.use_layer("PIPE"):
            sketch.draw_rectangle(x - 12, level, 20, diameter, 0.35, WHITE)
        sketch.draw_centreline((x - 13.5, level + geometry.pipe_radius), (x + 8, level + geometry.pipe_radius))
        _draw_force(
            sketch, outcome["axial_kn"], (x + 8.5, level + geometry.pipe_radius), (x + 16, level + geometry.pipe_radius)
        )
    _draw_member(sketch, x, _POST_WIDTH / 2, geometry.footing_top, geometry.beam_levels[-1])
    pipe_top = geometry.beam_levels[-1] + diameter
    if inputs.kind == "anchor":
        for level in geometry.beam_levels:
            sketch.draw_anchor((x, level + geometry.pipe_radius), geometry.pipe_radius)
    _draw_force(sketch, outcome["weight_kn"], (x, pipe_top + 5), (x, pipe_top + 0.2))
    sketch.draw_text((x - 1.5, pipe_top + 1.8), outcome["weight_kn"].equation, "end", max_width=22)
    sketch.draw_text((x + 3, pipe_top + 1.8), outcome["axial_kn"].equation, "start", max_width=22)
    _draw_axis_offset(sketch, outcome["axis_offset_mm"], geometry, x)
    _draw_soil_pressure(sketch, outcome, x, geometry.half_a)


def _draw_axis_offset(sketch: Sketch, offset: Var, geometry: _SupportGeometry, x: float) -> None:
    """Dimension from the top of the lowest beam, where H ends, to the pipe's axis, where the force acts."""
    beam_top, dimension_x = geometry.beam_levels[0], x + 10.5
    with sketch.use_layer("DIMENSIONS"):
        sketch.draw_line((x + 8, beam_top), (dimension_x + 1, beam_top), weight=HAIRLINE)
        sketch.draw_line(
            (dimension_x, beam_top - 1), (dimension_x, beam_top + geometry.pipe_radius + 1), weight=HAIRLINE
        )
        for y in (beam_top, beam_top + geometry.pipe_radius):
            sketch.draw_line((dimension_x - 0.6, y - 0.6), (dimension_x + 0.6, y + 0.6), weight=0.35)
        sketch.draw_text((x + 4, beam_top - 3.3), offset.equation, "start", max_width=19)


def _draw_soil_pressure(sketch: Sketch, outcome: Outcome[Steelwork], x: float, half_width: float) -> None:
    """Draw the pressure diagram from the minimum corner to the maximum, omitting the lifted part of the base."""
    edge_pressure = outcome["soil_pressure_kpa"]
    min_pressure_ratio = 2 * outcome["mean_pressure_kpa"].value / edge_pressure.value - 1
    start = (
        x
        - half_width
        + (2 * half_width * min_pressure_ratio / (min_pressure_ratio - 1) if min_pressure_ratio < 0 else 0)
    )
    top, max_depth = _BASE_Y - 0.7, 3.3
    with sketch.use_layer("FORCES"):
        sketch.draw_polygon(
            (
                (start, top),
                (x + half_width, top),
                (x + half_width, top - max_depth),
                (start, top - max_depth * max(min_pressure_ratio, 0)),
            )
        )
        for n in range(1, 8):
            depth = max_depth * (max(min_pressure_ratio, 0) * (1 - n / 8) + n / 8)
            hatch_x = start + (x + half_width - start) * n / 8
            sketch.draw_line((hatch_x, top), (hatch_x, top - depth), weight=HAIRLINE)
    sketch.draw_text((x + half_width + 1, 0.8), edge_pressure.equation, "start", max_width=20)


def _draw_plan_view(
    sketch: Sketch, inputs: Inputs, outcome: Outcome[Steelwork], geometry: _SupportGeometry, x: float
) -> None:
    y, half_a, half_b = sketch.height / 2 - 1.7, geometry.half_a, geometry.half_b
    with sketch.use_layer("FOOTING"):
        sketch.draw_rectangle(x - half_a, y - half_b, 2 * half_a, 2 * half_b, THICK, _CONCRETE_GREY)
    half_extent = geometry.half_beam + (0 if inputs.is_stacked else geometry.pipe_radius)
    if inputs.integer_pipe_count > 1:
        _draw_member(sketch, x, _BEAM_DEPTH / 2, y - half_extent, y + half_extent)
    for post in geometry.post_offsets:
        _draw_member(
            sketch, x, _POST_WIDTH / 2 + 0.2, y + post - _POST_WIDTH / 2 - 0.2, y + post + _POST_WIDTH / 2 + 0.2
        )
    with sketch.use_layer("PIPE"):
        for pipe in geometry.pipe_offsets:
            sketch.draw_rectangle(
                x - half_a - 1.5, y + pipe - geometry.pipe_radius, 2 * half_a + 3, 2 * geometry.pipe_radius, THIN
            )
    corner, outer = (x - half_a, y - half_b), max(half_b, half_extent)
    sketch.draw_dimension(corner, (x + half_a, y - half_b), y - outer - 5, outcome["footing_a_m"].equation)
    sketch.draw_dimension(corner, (x - half_a, y + half_b), x - half_a - 3.5, "", vertical=True)
    with sketch.use_layer("DIMENSIONS"):  # drawn separately: past the end of a short side it would overlap the caption
        sketch.draw_text((x - half_a - 5.4, y), outcome["footing_b_m"].equation, angle=90, max_width=22)
    axial, lateral = outcome["axial_kn"], outcome["lateral_kn"]
    _draw_force(sketch, axial, (x + half_a + 2, y), (x + half_a + 9, y))
    if axial.value:
        sketch.draw_text((x + half_a + 5.5, y + 1.8), axial.symbol)
    _draw_force(sketch, lateral, (x, y + outer + 0.5), (x, y + outer + 6))
    if lateral.value:
        sketch.draw_text((x + 1.5, y + outer + 2), lateral.equation, "start", max_width=21)


def _draw_footing(sketch: Sketch, inputs: Inputs, geometry: _SupportGeometry, x: float, half_width: float) -> None:
    surface = _BASE_Y if inputs.surface_pad else geometry.footing_top
    sketch.draw_ground(x - half_width - 5, x - half_width, surface)
    sketch.draw_ground(x + half_width, x + half_width + 5, surface)
    with sketch.use_layer("FOOTING"):
        sketch.draw_rectangle(
            x - half_width, _BASE_Y, 2 * half_width, geometry.footing_top - _BASE_Y, THICK, _CONCRETE_GREY
        )


def _draw_member(sketch: Sketch, x: float, half_width: float, bottom: float, top: float) -> None:
    with sketch.use_layer("STEEL"):
        sketch.draw_rectangle(x - half_width, bottom, 2 * half_width, top - bottom, THIN, _STEEL_GREY)


def _draw_force(sketch: Sketch, force: Var, tail: Point, tip: Point) -> None:
    if force.value:
        with sketch.use_layer("FORCES"):
            sketch.draw_arrow(tail, tip)


def _draw_height_dimension(
    sketch: Sketch, x: float, low: Point, high: Point, height: Var, text_level: float | None = None
) -> None:
    """Draw a vertical dimension with horizontal text, because most are too short for rotated text."""
    with sketch.use_layer("DIMENSIONS"):
        sketch.draw_line((x, low[1] - 1), (x, high[1] + 1), weight=HAIRLINE)
        for start, y in (low, high):
            sketch.draw_line((start, y), (x - 1, y), weight=HAIRLINE)
            sketch.draw_line((x - 0.8, y - 0.8), (x + 0.8, y + 0.8), weight=0.35)
        level = text_level or (low[1] + high[1]) / 2
        sketch.draw_text((x - 1.6, sketch.compute_centred_baseline(level)), height.equation, "end", max_width=19)


def _draw_label(sketch: Sketch, target: Point, label_point: Point, text: TextLike) -> None:
    """Draw a leader from `target` to `label_point`, with `text` limited to the 30 mm beside the view."""
    width = min(sketch.measure_text(text), 30)
    with sketch.use_layer("TEXT"):
        sketch.draw_line(target, label_point, (label_point[0] + width + 1, label_point[1]), weight=HAIRLINE)
        sketch.draw_circle(target, 0.3, HAIRLINE, BLACK)
    sketch.draw_text((label_point[0] + 0.5, label_point[1] + 1.1), text, "start", max_width=30)
