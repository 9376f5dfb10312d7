"""Plan view of the route to scale, with its mats, its displaced shape and the utilisation at its points."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calc.core.outcome import Outcome
from calc.core.precision import HUNDREDTHS
from calc.core.text import FormattedNumber, join_text, make_translator
from calc.modules.route_stress.inputs import Inputs
from calc.modules.route_stress.solution import Solution
from calc.physics.beam.mesh import ComplexArray
from forms.sheet.shapes import DASHED, HAIRLINE, THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("route_stress")

# Sizes on the paper, in mm.
_LEGEND_WIDTH, _SIDE_MARGIN, _VERTICAL_MARGIN = 44.0, 12.0, 5.0
_MAX_DISPLACEMENT = 4.5
_RESOLUTION = 0.2
_MAT_WEIGHT = 1.3
_LABEL_HEIGHT, _LABEL_GAP, _MAX_LABEL_WIDTH = 3.2, 2.2, 30.0
_MAX_LABELS = 80
_LABEL_DIRECTIONS = (1j, -1j, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j, 1, -1)


@dataclass(frozen=True)
class _Plan:
    """The sections of the mesh on the paper, cold and hot, with the scales of the route and of its movement."""

    axis: ComplexArray
    displaced: ComplexArray
    scale: float
    movement_scale: float


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Solution]) -> None:
    """Draw the route, its displaced shape, supports, labels and legend on `sketch`."""
    solution = outcome.details
    plan, mesh = _fit_plan(sketch, solution), solution.analysis.state.mesh
    is_padded = np.isfinite(mesh.get_section_values("mat_stiffness"))
    for first, last in mesh.member_sections.T.tolist():
        sections = slice(first, last + 1)
        with sketch.use_layer("PIPE"):
            sketch.draw_line(*_simplify_line(plan.axis[sections]), weight=THICK)
        with sketch.use_layer("DISPLACED"):
            sketch.draw_line(*_simplify_line(plan.displaced[sections]), weight=THIN, dash=DASHED)
        edges = first + np.flatnonzero(np.diff(is_padded[sections], prepend=False, append=False))
        with sketch.use_layer("MATS"):
            for start, stop in edges.reshape(-1, 2):
                sketch.draw_line(*_simplify_line(plan.axis[start:stop]), weight=_MAT_WEIGHT)
    _draw_devices(sketch, plan, solution)
    _draw_labels(sketch, plan, solution)
    _draw_legend(sketch, plan, has_mats=bool(is_padded.any()))


def _to_point(position: complex) -> Point:
    return float(position.real), float(position.imag)


def _fit_plan(sketch: Sketch, solution: Solution) -> _Plan:
    state = solution.analysis.state
    positions_mm = state.mesh.node_positions[state.mesh.section_nodes] * 1000
    low, high = (complex(reduce(positions_mm.real), reduce(positions_mm.imag)) for reduce in (np.min, np.max))
    width, size = sketch.width - _LEGEND_WIDTH, high - low
    scale = max(
        select_standard_scale(size.real, width - 2 * _SIDE_MARGIN),
        select_standard_scale(size.imag, sketch.height - 2 * _VERTICAL_MARGIN),
    )
    axis = (positions_mm - (low + high) / 2) / scale + complex(width, sketch.height) / 2
    movements_mm = state.hot.displacements * 1000
    movement_scale = select_standard_scale(float(abs(movements_mm).max()), _MAX_DISPLACEMENT)
    return _Plan(axis, axis + movements_mm / movement_scale, scale, movement_scale)


def _simplify_line(positions: ComplexArray) -> list[Point]:
    """Return the ends of the polyline `positions`, and about one of its vertices in each `_RESOLUTION`."""
    steps = abs(np.diff(positions)).cumsum() // _RESOLUTION
    inner = positions[1:-1][np.diff(steps, prepend=0)[:-1] > 0]
    return [_to_point(position) for position in (positions[0], *inner.tolist(), positions[-1])]


def _draw_devices(sketch: Sketch, plan: _Plan, solution: Solution) -> None:
    mesh = solution.analysis.state.mesh
    for index in solution.analysis.anchor_loads:
        sketch.draw_anchor(_to_point(plan.axis[mesh.joint_sections[index]]), 1.3)
    supports = (support for member in mesh.frame.members for support in member.supports)
    with sketch.use_layer("SUPPORTS"):
        for support, section in zip(supports, mesh.support_sections.tolist(), strict=True):
            # A guide is two strokes along the pipe, and a sliding support one stroke across it.
            strokes = ((-0.8 + 0.8j, 0.8 + 0.8j), (-0.8 - 0.8j, 0.8 - 0.8j)) if support.is_guide else ((-0.8j, 0.8j),)
            for stroke in strokes:
                sketch.draw_line(*(_to_point(plan.axis[section] + end * mesh.tangents[section]) for end in stroke))
        for section in np.flatnonzero(mesh.get_section_values("bellows_stiffness"))[::2]:
            corners = plan.axis[section] + mesh.tangents[section] * np.array((1.5, 1.2j, -1.5, -1.2j))
            sketch.draw_polygon([_to_point(corner) for corner in corners], fill=WHITE)


def _iter_label_boxes(position: complex, width: float, outward: complex) -> Iterator[tuple[float, float]]:
    """Yield the candidate centres of a label of `width` beside `position`, first those in the quadrant of `outward`."""
    quadrant = complex(np.sign(round(outward.real, 3)), np.sign(round(outward.imag, 3)))
    for direction in sorted(_LABEL_DIRECTIONS, key=lambda direction: abs(direction - quadrant)):
        x, y = direction.real * (width / 2 + _LABEL_GAP), direction.imag * (_LABEL_HEIGHT / 2 + _LABEL_GAP)
        yield position.real + x, position.imag + y


def _draw_labels(sketch: Sketch, plan: _Plan, solution: Solution) -> None:
    """Label the points from the most utilised, where there is space, and mark the most utilised section."""
    analysis = solution.analysis
    utilisations = analysis.reduce_by_point(solution.utilisations)
    lines = np.concatenate((plan.axis, plan.displaced))
    with sketch.use_layer("TEXT"):
        centre = _to_point(plan.axis[solution.utilisations.round(9).argmax()])
        sketch.draw_circle(centre, 1.7, HAIRLINE if analysis.is_passed else THICK)
    boxes: list[tuple[float, float, float]] = []
    for index in np.argsort(-utilisations.round(9), kind="stable")[:_MAX_LABELS]:
        is_failed = bool(utilisations[index] > 1)
        number = FormattedNumber(float(utilisations[index]), precision=HUNDREDTHS.ceiling)
        text = join_text(solution.named.names[index], " (", number, ")")
        width = min(sketch.measure_text(text, bold=is_failed), _MAX_LABEL_WIDTH)
        position = plan.axis[analysis.state.mesh.joint_sections[index]]
        candidates = [
            (x, y)
            for x, y in _iter_label_boxes(position, width, position - plan.axis.mean())
            if width / 2 <= x <= sketch.width - _LEGEND_WIDTH - width / 2
            and _LABEL_HEIGHT / 2 <= y <= sketch.height - _LABEL_HEIGHT / 2
            and all(abs(x - u) > (width + other) / 2 + 1 or abs(y - v) > _LABEL_HEIGHT for u, v, other in boxes)
        ]
        if candidates:
            crossings = [
                np.count_nonzero((abs(lines.real - x) < width / 2 + 0.5) & (abs(lines.imag - y) < _LABEL_HEIGHT / 2))
                for x, y in candidates
            ]
            x, y = candidates[crossings.index(min(crossings))]
            sketch.draw_text((x, sketch.compute_centred_baseline(y)), text, bold=is_failed, max_width=_MAX_LABEL_WIDTH)
            boxes.append((x, y, width))


def _draw_legend(sketch: Sketch, plan: _Plan, *, has_mats: bool) -> None:
    left, top = sketch.width - _LEGEND_WIDTH + 2, sketch.height - 4
    sketch.draw_caption((left, top), _("Plan"), plan.scale, "start")
    sketch.draw_text((left, top - 4.5), _("in brackets: utilisation"), "start", size=7)
    sketch.draw_circle((left + 3.5, top - 7.7), 1.5, HAIRLINE)
    sketch.draw_text((left + 8, top - 8.5), _("the most utilised"), "start", size=7)
    sketch.draw_legend((left, top - 12.5), [(_("movement, 1:{scale}", scale=plan.movement_scale), THIN, DASHED)])
    if has_mats:
        sketch.draw_legend((left, top - 16.5), [(_("mats"), _MAT_WEIGHT, ())])
    x, y = (left + 3.5, top - 28) if top > 30 else (left + 31, top - 20)
    with sketch.use_layer("AXES"):
        sketch.draw_arrow((x, y), (x + 6, y), THIN, 1.8)
        sketch.draw_arrow((x, y), (x, y + 6), THIN, 1.8)
    sketch.draw_text((x + 7, y - 0.8), "x", "start")
    sketch.draw_text((x + 1.5, y + 4.5), "y", "start")
