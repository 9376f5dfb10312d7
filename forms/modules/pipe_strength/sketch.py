"""The pipe's section, a bend, and the pipe sagging between its supports. None is to scale."""

import math

from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.core.text import make_translator
from calc.modules.pipe_strength.inputs import Inputs
from forms.sheet.shapes import DASH_DOT, HAIRLINE, THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch

_ = make_translator("pipe_strength")

_STEEL_GREY = 0.6
_WALL_THICKNESS = 1.1
_SAG_DEPTH = 2.2


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[None]) -> None:
    """Draw the pipe's section, a bend and, if they were calculated, the spans on `sketch`."""
    has_spans = "max_span_m" in outcome.results
    section_x, bend_x = (13.0, 48.0) if has_spans else (50.0, 105.0)
    centre_y, title_y = sketch.height / 2 - 1, sketch.height - 3.2
    sketch.draw_text((section_x, title_y), _("Pipe"))
    _draw_section(sketch, inputs, (section_x, centre_y))
    sketch.draw_text((bend_x + 10, title_y), _("Bend"))
    _draw_bend(sketch, outcome, (bend_x, centre_y - 8))
    if has_spans:
        sketch.draw_caption((133, title_y), _("Spans"))
        _draw_spans(sketch, inputs, outcome, 90, centre_y - 1)


def _compute_circle_point(centre: Point, radius: float, angle_deg: float) -> Point:
    angle = math.radians(angle_deg)
    return centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)


def _draw_section(sketch: Sketch, inputs: Inputs, centre: Point) -> None:
    (x, y), radius = centre, 7.5
    with sketch.use_layer("PIPE"):
        sketch.draw_circle(centre, radius, THIN, _STEEL_GREY)
        sketch.draw_circle(centre, radius - _WALL_THICKNESS, THIN, WHITE)
    with sketch.use_layer("FORCES"):
        for angle in range(0, 360, 60):
            sketch.draw_arrow(
                _compute_circle_point(centre, 2.6, angle),
                _compute_circle_point(centre, radius - _WALL_THICKNESS, angle),
                HAIRLINE,
                1.5,
            )
    sketch.draw_text((x, sketch.compute_centred_baseline(y)), "p")
    sketch.draw_dimension((x - radius, y), (x + radius, y), y - radius - 5, inputs.pipe_od_mm.equation)
    sketch.draw_leader(
        _compute_circle_point(centre, radius - _WALL_THICKNESS / 2, 35),
        (x + radius + 1.5, y + 7),
        inputs.pipe_wall_mm.equation,
    )


def _draw_bend(sketch: Sketch, outcome: Outcome[None], centre: Point) -> None:
    radius, pipe_radius = 13.0, 3.6

    def compute_arc(arc_radius: float) -> list[Point]:
        return [_compute_circle_point(centre, arc_radius, angle) for angle in range(0, 91, 6)]

    with sketch.use_layer("PIPE"):
        for inner_radius in (radius - pipe_radius, radius + pipe_radius - _WALL_THICKNESS):
            sketch.draw_polygon(
                [*compute_arc(inner_radius), *reversed(compute_arc(inner_radius + _WALL_THICKNESS))], THIN, _STEEL_GREY
            )
        for angle in (0, 90):
            sketch.draw_line(
                _compute_circle_point(centre, radius - pipe_radius, angle),
                _compute_circle_point(centre, radius + pipe_radius, angle),
            )
    with sketch.use_layer("AXES"):
        sketch.draw_line(*compute_arc(radius), weight=HAIRLINE, dash=DASH_DOT)
    with sketch.use_layer("DIMENSIONS"):
        sketch.draw_arrow(centre, _compute_circle_point(centre, radius, 25), HAIRLINE, 1.8)
        sketch.draw_text((centre[0] - 1, centre[1] - 4), outcome["bend_radius_mm"].equation, "start")
    label_point = centre[0] + radius + 2.5, centre[1] + 15
    sketch.draw_leader(
        _compute_circle_point(centre, radius - pipe_radius + _WALL_THICKNESS / 2, 55),
        label_point,
        outcome["bend_wall_mm"].equation,
    )


def _draw_spans(sketch: Sketch, inputs: Inputs, outcome: Outcome[None], left: float, y: float) -> None:
    """Draw a hinged end span, an inner span and the start of the next."""
    first_support_x, second_support_x, right = left + 33, left + 74, left + 85
    fractions = [n / 20 for n in range(21)]
    end_span_curve = [(left + 33 * t, y - _SAG_DEPTH * (t - 3 * t**3 + 2 * t**4) / 0.26) for t in fractions]
    inner_span_curve = [(first_support_x + 41 * t, y - _SAG_DEPTH * 16 * t**2 * (1 - t) ** 2) for t in fractions]
    next_span_curve = [(x + 41, level) for x, level in inner_span_curve if x + 41 <= right]
    with sketch.use_layer("PIPE"):
        sketch.draw_line((left, y), (right, y), weight=THICK)
        sketch.draw_line(*end_span_curve, *inner_span_curve, *next_span_curve, weight=THIN, dash=(1.2, 0.8))
    with sketch.use_layer("SUPPORTS"):
        for x in (left, first_support_x, second_support_x):
            sketch.draw_polygon(((x, y), (x - 1.6, y - 3), (x + 1.6, y - 3)), THIN, WHITE)
            sketch.draw_line((x - 2.6, y - 3.8), (x + 2.6, y - 3.8))
    with sketch.use_layer("FORCES"):
        sketch.draw_line((left, y + 5), (right, y + 5), weight=HAIRLINE)
        for n in range(18):
            sketch.draw_arrow((left + 5 * n, y + 5), (left + 5 * n, y + 0.4), HAIRLINE, 1.5)
    sketch.draw_text(((left + right) / 2, y + 6.5), outcome["load_n_m"].equation)
    spans: list[tuple[float, float, Var]] = [
        (left, first_support_x, inputs.end_span_m or outcome["max_end_span_m"]),
        (first_support_x, second_support_x, inputs.span_m or outcome["max_span_m"]),
    ]
    for start, end, span in spans:
        sketch.draw_dimension((start, y - 3.8), (end, y - 3.8), y - 10, span.equation)
