"""Plan view of the line to scale, with its displaced shape and its elastic centre."""

from dataclasses import dataclass

import numpy as np

from calc.core.outcome import Outcome
from calc.core.text import FormattedNumber, TextLike, format_dimensions, join_text, make_translator
from calc.modules.loop.inputs import Inputs
from calc.modules.loop.solution import Solution
from forms.sheet.shapes import DASHED, HAIRLINE, THICK, THIN, Point
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("loop")

_NOTES_WIDTH = 44.0
_SIDE_MARGIN = 13.0
_BOTTOM_MARGIN, _TOP_MARGIN = 11.0, 10.0
_MAX_DISPLACEMENT = 4.0  # on the paper


@dataclass(frozen=True)
class _PlanTransform:
    origin: complex
    mm_per_metre: float

    def to_point(self, point: complex) -> Point:
        paper_point = self.origin + point * self.mm_per_metre
        return float(paper_point.real), float(paper_point.imag)


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Solution]) -> None:
    """Draw the line, its displaced shape, supports, dimensions and notes on `sketch`."""
    solution = outcome.details
    points = np.concatenate((solution.axis, solution.line.corners))
    left, width_m, height_m = points.real.min(), np.ptp(points.real), np.ptp(points.imag)
    available_size = complex(
        sketch.width - _NOTES_WIDTH - 2 * _SIDE_MARGIN, sketch.height - _BOTTOM_MARGIN - _TOP_MARGIN
    )
    scale = max(
        select_standard_scale(width_m * 1000, available_size.real),
        select_standard_scale(height_m * 1000, available_size.imag),
    )
    remaining_size = available_size - complex(width_m, height_m) * 1000 / scale
    transform = _PlanTransform(
        complex(_SIDE_MARGIN - left * 1000 / scale, _BOTTOM_MARGIN) + remaining_size / 2, 1000 / scale
    )
    displacement_scale = select_standard_scale(float(np.abs(solution.displacements_mm).max()), _MAX_DISPLACEMENT)
    with sketch.use_layer("PIPE"):
        sketch.draw_line(*map(transform.to_point, solution.axis), weight=THICK)
    with sketch.use_layer("DISPLACED"):
        displaced_axis = solution.axis + solution.displacements_mm / displacement_scale / transform.mm_per_metre
        sketch.draw_line(*map(transform.to_point, displaced_axis), weight=THIN, dash=DASHED)
    _draw_supports(sketch, transform, solution)
    _draw_centre_mark(sketch, transform.to_point(complex(solution.line.integrals.centre)))
    _draw_dimensions(sketch, transform, inputs, outcome)
    _draw_point_labels(sketch, transform, solution)
    _draw_notes(sketch, inputs, outcome, scale, displacement_scale)


def _draw_supports(sketch: Sketch, transform: _PlanTransform, solution: Solution) -> None:
    for end, direction in ((0j, -1), (complex(solution.line.end), 1)):
        x, y = transform.to_point(end)
        if not solution.has_guides:
            sketch.draw_anchor((x, y), 1.5)
            continue
        with sketch.use_layer("SUPPORTS"):
            for side in (-1, 1):
                sketch.draw_line((x - 1.5, y + side * 0.9), (x + 1.5, y + side * 0.9), weight=THICK)
        with sketch.use_layer("PIPE"):
            sketch.draw_line((x, y), (x + direction * 4, y), weight=THICK)
            sketch.draw_line((x + direction * 4, y), (x + direction * 10, y), weight=THICK, dash=(0.6, 0.8))
        sketch.draw_anchor((x + direction * 10, y), 1.5)


def _draw_centre_mark(sketch: Sketch, centre: Point) -> None:
    x, y = centre
    with sketch.use_layer("AXES"):
        sketch.draw_circle(centre, 0.7, HAIRLINE)
        sketch.draw_line((x - 1.3, y), (x + 1.3, y), weight=HAIRLINE)
        sketch.draw_line((x, y - 1.3), (x, y + 1.3), weight=HAIRLINE)


def _draw_dimensions(sketch: Sketch, transform: _PlanTransform, inputs: Inputs, outcome: Outcome[Solution]) -> None:
    """Draw each dimension whose text fits its length. The notes beside the plan list all of them."""
    line = outcome.details.line
    start, end, corners = (
        transform.to_point(0j),
        transform.to_point(complex(line.end)),
        [transform.to_point(corner) for corner in line.corners],
    )
    lower_y, upper_y = start[1] - 8, max(y for _x, y in (*corners, end)) + 5.5

    def draw_dimension(first: Point, second: Point, level: float, text: TextLike, *, vertical: bool = False) -> None:
        if abs(second[vertical] - first[vertical]) > sketch.measure_text(text) + 1.5:
            sketch.draw_dimension(first, second, level, text, vertical=vertical)

    def format_length(key: str) -> FormattedNumber:
        return outcome[key].formatted

    if inputs.shape == "U":
        draw_dimension(start, end, lower_y, format_length("guides_m"))
        draw_dimension(corners[1], corners[2], upper_y, format_length("loop_width_m"))
        dimension_x = corners[3][0] + 11
        overlaps_guide_label = abs(dimension_x - end[0] - 3) < 4
        draw_dimension(
            corners[2],
            corners[3],
            end[0] + 7 if overlaps_guide_label else dimension_x,
            format_length("loop_height_m"),
            vertical=True,
        )
        return
    draw_dimension(start, corners[0], lower_y, inputs.leg1_m.formatted)
    if inputs.shape == "Z":
        draw_dimension(corners[1], end, upper_y, inputs.leg3_m.formatted)
        draw_dimension(corners[0], end, end[0] + 11, format_length("leg2_m"), vertical=True)
    elif inputs.turn_deg.value == 90:
        draw_dimension(corners[0], end, end[0] + 11, format_length("leg2_m"), vertical=True)


def _draw_point_labels(sketch: Sketch, transform: _PlanTransform, solution: Solution) -> None:
    """Label each bend and end, skipping a label that would overlap an earlier one."""
    line = solution.line
    last_direction = complex(line.directions[-1])
    far_end_offset = {1: last_direction * 3.8, 2: 1 - 3.6j, 4: 1 + 3.8j}[len(line.turns)]  # of an L, a Z and a U
    offsets = [-1 + 3.8j, *(line.outward_directions * 3.2), far_end_offset]
    label_points: list[Point] = []
    for name, point, offset in zip(
        solution.point_labels, solution.axis[solution.labelled_indices], offsets, strict=True
    ):
        x, y = transform.to_point(point + offset / transform.mm_per_metre)
        if all(abs(x - other_x) > 2.2 or abs(y - other_y) > 2.4 for other_x, other_y in label_points):
            sketch.draw_text((x, sketch.compute_centred_baseline(y)), name, bold=True)
            label_points.append((x, y))


def _draw_notes(
    sketch: Sketch, inputs: Inputs, outcome: Outcome[Solution], scale: float, displacement_scale: float
) -> None:
    left, top = sketch.width - _NOTES_WIDTH + 2, sketch.height - 4
    if inputs.shape == "U":
        sizes = [outcome["loop_height_m"], outcome["loop_width_m"], inputs.length_m, outcome["guides_m"]]
    else:
        sizes = [inputs.leg1_m, outcome["leg2_m"], inputs.leg3_m if inputs.shape == "Z" else inputs.turn_deg]
    pipe = format_dimensions(inputs.pipe_od_mm.value, inputs.pipe_wall_mm.value)
    equations = [pipe, outcome["bend_radius_mm"].equation, *(size.equation for size in sizes)]
    sketch.draw_caption((left, top), _("Plan"), scale, "start")
    for row_index in range(3):
        pair = join_text(*equations[2 * row_index : 2 * row_index + 2], separator=";  ")
        sketch.draw_text((left, top - 4.5 - 3.8 * row_index), pair, "start", max_width=_NOTES_WIDTH - 2)
    sketch.draw_legend((left, top - 17.5), [(_("movement, 1:{scale}", scale=displacement_scale), THIN, DASHED)])
    _draw_centre_mark(sketch, (left + 3.5, top - 20.6))
    sketch.draw_text((left + 8, top - 21.5), _("elastic centre"), "start", size=7)
    x, y = left + 3.5, top - 30
    with sketch.use_layer("AXES"):
        sketch.draw_arrow((x, y), (x + 6, y), THIN, 1.8)
        sketch.draw_arrow((x, y), (x, y + 6), THIN, 1.8)
    sketch.draw_text((x + 7, y - 0.8), "x", "start")
    sketch.draw_text((x + 1.5, y + 4.5), "y", "start")
    sketch.draw_text((x + 11, y + 1.5), _("origin at A"), "start", size=7)
