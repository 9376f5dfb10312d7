"""Plan view of the bend. Lengths are to scale wherever that is legible; widths are enlarged."""

from dataclasses import dataclass
from itertools import pairwise

from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.core.text import RichText, TextLike, make_translator
from calc.core.units import METRE
from calc.modules.mats.inputs import Inputs
from calc.modules.mats.layers import BendLeg, MatLayer
from forms.sheet.shapes import HAIRLINE, THIN, WHITE, Point
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("mats")

MAT_SHADE = 0.8
_PIPE_RADIUS = 1.3
_BREAK_LENGTH = 7.0  # paper length for the unpadded, broken end of a leg that is too long to draw
_MIN_JOINT_SPACING = 1.5
_MIN_LEG_LENGTH = 12.0


@dataclass(frozen=True)
class _PlanView:
    """The mapping to paper (mm). Leg 1 comes from the left and leg 2 goes up, so the outside is below and right."""

    corner: Point
    max_lengths: tuple[float, float]  # available paper length along each leg
    layer_thickness: float  # on paper
    mm_per_metre: float
    length_offset: float = 0.0  # added to every length where the plan is not to scale

    def to_paper_length(self, length_m: float) -> float:
        return self.length_offset + length_m * self.mm_per_metre

    def compute_leg_end(self, leg: BendLeg) -> float:
        return min(self.to_paper_length(leg.length.value), self.max_lengths[leg.number - 1])

    def compute_face_offset(self, layer_count: int) -> float:
        """Return the paper distance from the axis to the outer face of `layer_count` layers."""
        return _PIPE_RADIUS + layer_count * self.layer_thickness

    def to_point(self, leg: BendLeg, axial_offset: float, lateral_offset: float) -> Point:
        x, y = self.corner
        return (x - axial_offset, y - lateral_offset) if leg.number == 1 else (x + lateral_offset, y + axial_offset)


def draw_plan(sketch: Sketch, width: float, inputs: Inputs, outcome: Outcome[tuple[BendLeg, BendLeg]]) -> None:
    """Draw the plan of the bend in the leftmost `width` mm of `sketch`."""
    legs = outcome.details
    view, scale = _build_view(legs, width, sketch.height)
    title = _("Plan (not to scale)")
    if scale:
        title = _("Plan (lengths to scale 1:{scale}, widths enlarged)", scale=scale)
    sketch.draw_text((view.corner[0] / 2 - 2, sketch.height - 3.5), title, max_width=view.corner[0] - 12)
    for leg, other_leg in (legs, legs[::-1]):
        for side, layers, other_layers in (
            (1, leg.layers, other_leg.layers),
            (-1, leg.inner_layers, other_leg.inner_layers),
        ):
            for layer_index, layer in enumerate(layers):
                _draw_layer(sketch, view, leg, side, layer_index, layer, len(other_layers), inputs.mat_length_m.value)
    _draw_pipe(sketch, view, legs)
    for leg in legs:
        _draw_dimensions(sketch, view, leg)
    _draw_layer_notes(sketch, view, legs)
    _draw_movement(sketch, outcome)


def fit_dimension_text(sketch: Sketch, size: Var, max_width: float) -> RichText:
    """Return the first that fits `max_width` (mm) of the equation and the value of `size`, or else its symbol."""
    texts = (size.equation, size.formatted)
    return next((text for text in texts if sketch.measure_text(text) <= max_width - 1), size.symbol)


def _build_view(legs: tuple[BendLeg, BendLeg], width: float, height: float) -> tuple[_PlanView, float | None]:
    layer_thickness = min(1.3, 5.2 / max(len(leg.layers) for leg in legs))
    corner = (width - 25, 12.3 + len(legs[0].layers) * layer_thickness)
    max_lengths = (corner[0] - 4, height - corner[1] - 2.5)

    def select_scale(leg: BendLeg, max_length: float) -> float:
        full_length_scale = select_standard_scale(leg.length.value * 1000, max_length)
        return min(
            full_length_scale, select_standard_scale(leg.layers[0].installed_length * 1000, max_length - _BREAK_LENGTH)
        )

    scale = max(map(select_scale, legs, max_lengths))
    for view in (
        _PlanView(corner, max_lengths, thickness, 1000 / scale) for thickness in (layer_thickness, layer_thickness / 2)
    ):
        # Inside the bend one leg's layers start behind the other's, and must remain visible.
        hidden_length = view.compute_face_offset(max(len(leg.inner_layers) for leg in legs)) + 1
        if all(
            view.to_paper_length(leg.inner_layers[-1].installed_length) > hidden_length
            and view.compute_leg_end(leg) > _MIN_LEG_LENGTH
            for leg in legs
        ):
            return view, scale
    mm_per_metre = (min(max_lengths) - _BREAK_LENGTH - _MIN_LEG_LENGTH) / max(
        leg.layers[0].installed_length for leg in legs
    )
    return _PlanView(corner, max_lengths, layer_thickness, mm_per_metre, _MIN_LEG_LENGTH), None


def _draw_layer(
    sketch: Sketch,
    view: _PlanView,
    leg: BendLeg,
    side: int,
    layer_index: int,
    layer: MatLayer,
    other_layer_count: int,
    mat_length: float,
) -> None:
    """Draw one strip of mats, mitred to the other leg's layer or flush with that leg's last one."""
    near_face, far_face = side * view.compute_face_offset(layer_index), side * view.compute_face_offset(layer_index + 1)
    near_start, far_start = (
        -side * view.compute_face_offset(min(layer_index, other_layer_count)),
        -side * view.compute_face_offset(min(layer_index + 1, other_layer_count)),
    )
    end = view.to_paper_length(layer.installed_length)
    outline = ((near_start, near_face), (end, near_face), (end, far_face), (far_start, far_face))
    with sketch.use_layer("MATS"):
        sketch.draw_polygon(
            [view.to_point(leg, *offsets) for offsets in outline],
            THIN if view.layer_thickness > 0.7 else HAIRLINE,
            MAT_SHADE,
        )
        if not view.length_offset and mat_length * view.mm_per_metre >= _MIN_JOINT_SPACING:
            for joint in (
                view.to_paper_length(joint_index * mat_length) for joint_index in range(1, layer.outside_count)
            ):
                if joint > far_start:
                    sketch.draw_line(
                        view.to_point(leg, joint, near_face), view.to_point(leg, joint, far_face), weight=HAIRLINE
                    )


def _draw_pipe(sketch: Sketch, view: _PlanView, legs: tuple[BendLeg, BendLeg]) -> None:
    def build_wall_points(offset: float) -> list[Point]:
        ends = [view.to_point(leg, view.compute_leg_end(leg), offset) for leg in legs]
        return [ends[0], view.to_point(legs[0], -offset, offset), ends[1]]

    with sketch.use_layer("PIPE"):
        sketch.draw_polygon(
            [*build_wall_points(_PIPE_RADIUS), *reversed(build_wall_points(-_PIPE_RADIUS))], 0.35, WHITE
        )
    for leg in legs:
        end = view.compute_leg_end(leg)
        sketch.draw_centreline(view.corner, view.to_point(leg, end + 2, 0))
        sketch.draw_anchor(view.to_point(leg, end, 0), 2.0)
        if view.to_paper_length(leg.length.value) > end:
            break_position = (end + view.to_paper_length(leg.layers[0].installed_length)) / 2 - 1
            strokes = [
                [view.to_point(leg, position - 0.5, -2.4), view.to_point(leg, position + 0.5, 2.4)]
                for position in (break_position - 0.5, break_position + 0.5)
            ]
            with sketch.use_layer("PIPE"):
                sketch.draw_polygon([*strokes[0], *reversed(strokes[1])], 0, WHITE)
                for stroke in strokes:
                    sketch.draw_line(*stroke)


def _draw_dimensions(sketch: Sketch, view: _PlanView, leg: BendLeg) -> None:
    """Dimension the length of `leg`, and the ends of its layers as far as the labels fit."""
    is_vertical = leg.number == 2
    face = view.compute_face_offset(len(leg.layers))
    chain_level = face + 4.5

    def draw_dimension(start: float, end: float, lateral_offset: float, text: TextLike) -> None:
        level = view.to_point(leg, 0, lateral_offset)[0 if is_vertical else 1]
        sketch.draw_dimension(
            view.to_point(leg, start, face), view.to_point(leg, end, face), level, text, vertical=is_vertical
        )

    def can_fit_label(start: float, end: float) -> bool:
        paper_length = view.to_paper_length(end) - (view.to_paper_length(start) if start else 0)
        return paper_length >= sketch.measure_text(METRE.format_value(end - start)) + 1.5

    layer_ends = [0.0, *sorted({layer.installed_length for layer in leg.layers})]
    if not all(can_fit_label(*pair) for pair in pairwise(layer_ends)):
        layer_ends = [0.0, layer_ends[-1]] if can_fit_label(0, layer_ends[-1]) else []
    for start, end in pairwise(layer_ends):
        draw_dimension(
            view.to_paper_length(start) if start else 0,
            view.to_paper_length(end),
            chain_level,
            METRE.format_value(end - start),
        )
    draw_dimension(
        0,
        view.compute_leg_end(leg),
        chain_level + 5.2,
        fit_dimension_text(sketch, leg.length, view.compute_leg_end(leg)),
    )


def _draw_layer_notes(sketch: Sketch, view: _PlanView, legs: tuple[BendLeg, BendLeg]) -> None:
    """Label each leg with its layer counts, in the free space inside the bend."""
    x, y = view.corner
    inner_faces = [view.compute_face_offset(len(leg.inner_layers)) for leg in legs]
    label_x = x - inner_faces[1] - 11
    for leg, y_offset in zip(legs, (1.5, 5.5), strict=True):
        text = _(
            "Leg {leg}, layers: {outside} outside, {inside} inside",
            leg=leg.number,
            outside=len(leg.layers),
            inside=len(leg.inner_layers),
        )
        axial_offset = min(
            view.to_paper_length(leg.layers[0].installed_length) - 0.5, inner_faces[2 - leg.number] + y_offset + 2
        )
        target = view.to_point(leg, axial_offset, -view.compute_face_offset(0) - view.layer_thickness / 2)
        sketch.draw_leader(target, (label_x, y + inner_faces[0] + y_offset), text, leftwards=True)


def _draw_movement(sketch: Sketch, outcome: Outcome[tuple[BendLeg, BendLeg]]) -> None:
    level, title = sketch.height - 8.5, _("The corner moves:")
    sketch.draw_text((3, sketch.compute_centred_baseline(level)), title, "start")
    x = 3 + sketch.measure_text(title)
    for key, dx, dy in (("elongation_mm", 2.2, 0.0), ("leg_elongation_mm", 0.0, -2.2)):
        x += 2.5 + dx
        with sketch.use_layer("FORCES"):
            sketch.draw_arrow((x - dx, level - dy), (x + dx, level + dy), THIN, 1.8)
        sketch.draw_text((x + dx + 1.3, sketch.compute_centred_baseline(level)), outcome[key].equation, "start")
        x += dx + 1.3 + sketch.measure_text(outcome[key].equation)
