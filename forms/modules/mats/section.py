"""Cross-section next to the corner, through the leg with more layers. The outside of the bend is on the right."""

from calc.core.outcome import Outcome
from calc.core.precision import DEFAULT_PRECISION
from calc.core.text import FormattedNumber, join_text, make_translator
from calc.modules.mats.inputs import Inputs
from calc.modules.mats.layers import BendLeg
from forms.modules.mats.plan import MAT_SHADE, fit_dimension_text
from forms.sheet.shapes import HAIRLINE, THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("mats")

SECTION_WIDTH = 66.0
_MAX_WIDTH = 44.0
_BOTTOM_MARGIN = 7.0


def draw_section(sketch: Sketch, left: float, inputs: Inputs, outcome: Outcome[tuple[BendLeg, BendLeg]]) -> None:
    """Draw the cross-section on `sketch`, starting at x = `left` (mm)."""
    leg = max(reversed(outcome.details), key=lambda leg: len(leg.layers))
    outer_layer_count, inner_layer_count = len(leg.layers), len(leg.inner_layers)
    height, thickness = outcome["mat_height_m"], outcome["mat_thickness_mm"]
    casing, max_height = inputs.casing_od_mm.value, sketch.height - _BOTTOM_MARGIN - 13
    scale: float | None
    scale = max(
        select_standard_scale(casing + (outer_layer_count + inner_layer_count) * thickness.value, _MAX_WIDTH),
        select_standard_scale(height.value * 1000, max_height),
    )
    radius, layer_thickness, half_height = casing / 2 / scale, thickness.value / scale, height.value * 500 / scale
    depth = inputs.depth_m.value * 1000 / scale
    if radius < 2.5 or layer_thickness < 0.5:
        scale, radius, half_height = None, 8.0, 11.0
        layer_thickness, depth = (
            min(2.0, (_MAX_WIDTH - 2 * radius) / (outer_layer_count + inner_layer_count)),
            half_height + 8,
        )
    x = left + (SECTION_WIDTH + 2 + (inner_layer_count - outer_layer_count) * layer_thickness) / 2
    y = _BOTTOM_MARGIN + max_height / 2
    mats_left, mats_right = (
        x - radius - inner_layer_count * layer_thickness,
        x + radius + outer_layer_count * layer_thickness,
    )
    sketch.draw_caption(
        (left + SECTION_WIDTH / 2, sketch.height - 3.5), _("Leg {leg} at the corner", leg=leg.number), scale
    )
    with sketch.use_layer("MATS"):
        for start, layer_count in ((mats_left, inner_layer_count), (x + radius, outer_layer_count)):
            for layer_index in range(layer_count):
                sketch.draw_rectangle(
                    start + layer_index * layer_thickness,
                    y - half_height,
                    layer_thickness,
                    2 * half_height,
                    THIN,
                    MAT_SHADE,
                )
    _draw_pipe(sketch, (x, y), radius, inputs)
    _draw_depth(sketch, left, (mats_left, y), depth, inputs)
    sketch.draw_dimension(
        (mats_right, y - half_height),
        (mats_right, y + half_height),
        mats_right + 6,
        fit_dimension_text(sketch, height, 2 * half_height),
        vertical=True,
    )
    stack = join_text(
        FormattedNumber(outer_layer_count), "×", FormattedNumber(thickness.value, precision=DEFAULT_PRECISION)
    )
    sketch.draw_dimension((x + radius, y - half_height), (mats_right, y - half_height), _BOTTOM_MARGIN - 4.5, stack)
    size = join_text(
        FormattedNumber(inputs.pipe_od_mm.value),
        "×",
        FormattedNumber(inputs.pipe_wall_mm.value),
        " / ",
        FormattedNumber(casing),
    )
    sketch.draw_leader((x - radius * 0.28, y - radius * 0.96), (x - radius * 0.28 - 2, 2.5), size, leftwards=True)


def _draw_pipe(sketch: Sketch, centre: Point, radius: float, inputs: Inputs) -> None:
    x, y = centre
    with sketch.use_layer("PIPE"):
        sketch.draw_circle(centre, radius, THIN, 0.93)
        sketch.draw_circle(centre, radius * inputs.pipe_od_mm.value / inputs.casing_od_mm.value, THICK, WHITE)
    sketch.draw_centreline((x - radius, y), (x + radius, y))
    sketch.draw_centreline((x, y - radius - 1.5), (x, y + radius + 1.5))


def _draw_depth(sketch: Sketch, left: float, axis: Point, depth: float, inputs: Inputs) -> None:
    """Draw the ground surface and the depth. A surface beyond the paper is lowered, with a break line under it."""
    x, y = axis
    surface_y = min(y + depth, sketch.height - 6.3)
    sketch.draw_ground(left + 1, left + SECTION_WIDTH - 1, surface_y)
    if surface_y < y + depth:
        break_y, centre_x = surface_y - 3.8, left + SECTION_WIDTH / 2
        zigzag = [
            (centre_x - 1.5, break_y),
            (centre_x - 0.7, break_y + 1.3),
            (centre_x + 0.7, break_y - 1.3),
            (centre_x + 1.5, break_y),
        ]
        with sketch.use_layer("SOIL"):
            sketch.draw_line((x - 1, break_y), *zigzag, (left + SECTION_WIDTH - 12, break_y), weight=HAIRLINE)
    sketch.draw_dimension(
        axis, (x - 4, surface_y), x - 4, fit_dimension_text(sketch, inputs.depth_m, surface_y - y - 2), vertical=True
    )
