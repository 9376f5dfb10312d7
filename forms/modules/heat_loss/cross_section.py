"""Draw the cross-section of a pair in its laying, to scale if that is legible, and one pipe enlarged."""

from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.core.text import TextLike, make_translator
from calc.core.units import METRE
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.pair import PairCrossSection
from forms.sheet.shapes import THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("heat_loss")

_INSULATION_GREY = 0.85
_CENTRE_X = 56.0  # of the pair's view
_VIEW_WIDTH = 60.0
_BOTTOM_MARGIN = 8.0  # space below the view for a dimension
_CHANNEL_WALL = 1.0  # mm on paper; the real thickness is not an input
_MIN_RADIUS = 1.2


def draw_cross_section(sketch: Sketch, inputs: Inputs, section: PairCrossSection, outcome: Outcome) -> None:
    """Draw the laying of `section` and a detail of the supply pipe, labelled with results from `outcome`."""
    _draw_laying(sketch, inputs, section, outcome)
    _draw_pipe_detail(sketch, inputs, section, outcome)


def _format_metres(symbol: str, value: float) -> TextLike:
    return Var(symbol, round(value, 4), METRE).equation


def _draw_pipe(sketch: Sketch, centre: Point, radius: float, steel_ratio: float) -> None:
    x, y = centre
    with sketch.use_layer("PIPE"):
        sketch.draw_circle(centre, radius, THIN, _INSULATION_GREY)
        sketch.draw_circle(centre, radius * steel_ratio, THICK, WHITE)
    sketch.draw_centreline((x - radius - 1, y), (x + radius + 1, y))
    sketch.draw_centreline((x, y - radius - 1), (x, y + radius + 1))


def _draw_laying(sketch: Sketch, inputs: Inputs, section: PairCrossSection, outcome: Outcome) -> None:
    geometry, laying = section.geometry, inputs.laying
    outer_diameter, width, height, depth = (
        size.item() for size in (geometry.outer_diameter, geometry.width, geometry.height, geometry.depth)
    )
    # In a channel narrower than the default, the pipes are spaced evenly between its walls.
    spacing = (
        geometry.spacing.item() if geometry.spacing.item() + outer_diameter <= width else (width + outer_diameter) / 3
    )
    top = sketch.height - 8
    total_height = height * 2 if laying == "above_ground" else depth + height / 2
    scale = max(
        select_standard_scale(total_height * 1000, top - _BOTTOM_MARGIN),
        select_standard_scale(width * 1000, _VIEW_WIDTH),
    )
    mm_per_metre = 1000 / scale
    radius, half_spacing, half_width, half_height = (
        size / 2 * mm_per_metre for size in (outer_diameter, spacing, width, height)
    )
    axis_y = _BOTTOM_MARGIN + (top - _BOTTOM_MARGIN) * 0.4 if laying == "above_ground" else top - depth * mm_per_metre
    depth_label_fits = laying == "above_ground" or top - axis_y > sketch.measure_text(_format_metres("H", depth)) + 1.5
    is_to_scale = radius >= _MIN_RADIUS and depth_label_fits and (laying != "channel" or half_height >= 2)
    if not is_to_scale:
        radius, half_spacing, half_width, half_height, axis_y = 4.0, 6.0, 13.0, 6.0, _BOTTOM_MARGIN + 7
    sketch.draw_caption((_CENTRE_X, sketch.height - 3.5), _("Cross-section"), scale if is_to_scale else None)

    left, right, bottom = _CENTRE_X - half_width, _CENTRE_X + half_width, axis_y - half_height
    if laying == "above_ground":
        _draw_support(sketch, axis_y - radius, half_width)
    else:
        sketch.draw_ground(4, 2 * _CENTRE_X - 4, top)
        sketch.draw_dimension((left, axis_y), (9, top), 9, _format_metres("H", depth), vertical=True)
    if laying == "channel":
        with sketch.use_layer("CHANNEL"):
            sketch.draw_rectangle(
                left - _CHANNEL_WALL,
                bottom - _CHANNEL_WALL,
                2 * (half_width + _CHANNEL_WALL),
                2 * (half_height + _CHANNEL_WALL),
                THIN,
                0.6,
            )
            sketch.draw_rectangle(left, bottom, 2 * half_width, 2 * half_height, THIN, WHITE)
        sketch.draw_dimension((left, bottom), (right, bottom), bottom - 6, _format_metres("b", width))
        sketch.draw_dimension(
            (right, bottom),
            (right, axis_y + half_height),
            2 * _CENTRE_X - 5,
            _format_metres("h", height),
            vertical=True,
        )
    elif laying == "buried":
        sketch.draw_dimension(
            (_CENTRE_X - half_spacing, axis_y),
            (_CENTRE_X + half_spacing, axis_y),
            axis_y - radius - 5.5,
            _format_metres("s", spacing),
        )
    steel_ratio = inputs.pipe_od_mm.value / 1000 / outer_diameter
    leader_y = min(axis_y + half_height + 3, top - 6) if laying != "above_ground" else axis_y + radius + 1
    for side, key in ((-1, "supply_loss_w_m"), (1, "return_loss_w_m")):
        centre = _CENTRE_X + side * half_spacing
        _draw_pipe(sketch, (centre, axis_y), radius, steel_ratio)
        start = _CENTRE_X + side * min(half_width + 3, 21)
        sketch.draw_leader((centre, axis_y + radius), (start, leader_y), outcome[key].equation, leftwards=side < 0)


def _draw_support(sketch: Sketch, top: float, half_width: float) -> None:
    with sketch.use_layer("SUPPORTS"):
        sketch.draw_rectangle(_CENTRE_X - half_width - 1, top - 1.5, 2 * half_width + 2, 1.5)
        sketch.draw_rectangle(_CENTRE_X - 1.2, 3, 2.4, top - 4.5)
    sketch.draw_ground(_CENTRE_X - 30, _CENTRE_X + 30, 3)


def _draw_pipe_detail(sketch: Sketch, inputs: Inputs, section: PairCrossSection, outcome: Outcome) -> None:
    outer_diameter, pipe = outcome["outer_diameter_mm"], inputs.pipe_od_mm
    scale = select_standard_scale(outer_diameter.value, min(sketch.height - 16, 32))
    radius, inner_radius = outer_diameter.value / 2 / scale, pipe.value / 2 / scale
    x, y = 2 * _CENTRE_X + 22, (sketch.height + 2) / 2
    sketch.draw_caption((x + 8, sketch.height - 3.5), _("Supply pipe"), scale)
    _draw_pipe(sketch, (x, y), radius, inner_radius / radius)
    sketch.draw_dimension((x - radius, y), (x + radius, y), y - radius - 5.5, outer_diameter.equation)
    leader_x = x + 19
    sketch.draw_leader((x + radius * 0.6, y + radius * 0.8), (leader_x, y + 9), outcome["surface_temp_c"].equation)
    sketch.draw_leader(
        (x + (radius + inner_radius) / 2 * 0.96, y + (radius + inner_radius) / 2 * 0.28),
        (leader_x, y + 2),
        section.thickness.equation,
    )
    sketch.draw_leader((x + inner_radius * 0.87, y - inner_radius * 0.5), (leader_x, y - 5), pipe.equation)
