"""The shield's face, a section across its bars, and its loading diagram."""

from calc.core.outcome import Outcome
from calc.core.precision import INTEGER_PRECISION
from calc.core.text import FormattedNumber, join_text, make_translator
from calc.modules.rebar.bar_row import BarRow
from calc.modules.rebar.inputs import Inputs
from calc.modules.rebar.slab import Slab
from forms.sheet.shapes import BLACK, DOTTED, HAIRLINE, THICK, THIN, WHITE
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("rebar")

_BOTTOM_MARGIN = 6.5
_FACE_CENTRE_X, _SECTION_CENTRE_X, _SCHEME_CENTRE_X = 36.0, 102.0, 150.0
_MAX_FACE_WIDTH, _MAX_SECTION_WIDTH = 56.0, 20.0
_CONCRETE_GREY = 0.92
_INSET = 1.0
_MIN_BAR_PITCH = 1.1


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[BarRow]) -> None:
    """Draw the shield's face, section and loading diagram on `sketch`."""
    row, max_height = outcome.details, sketch.height - _BOTTOM_MARGIN - 9.5
    width, height, thickness, scale = _compute_paper_sizes(sketch, row.slab, max_height)
    bottom = _BOTTOM_MARGIN + (max_height - height) / 2
    edges = bottom, bottom + height
    hole_diameter = _compute_hole_diameter(row.slab, width, height)
    band = (height - hole_diameter) / 2
    bands = [(bottom, bottom + band), (edges[1] - band, edges[1])] if hole_diameter else [edges]
    bar_levels = []
    for low, high in bands:
        bar_count = int(row.count.value) // len(bands)
        band_levels = _compute_bar_levels(bar_count, low + _INSET, high - _INSET)
        bar_levels += band_levels
        if len(band_levels) < bar_count:
            with sketch.use_layer("REBAR"):
                sketch.draw_line(
                    (_FACE_CENTRE_X, band_levels[0]), (_FACE_CENTRE_X, band_levels[-1]), weight=0.35, dash=DOTTED
                )
    sketch.draw_caption((_FACE_CENTRE_X, sketch.height - 3.2), _("Face of the shield"), scale)
    sketch.draw_caption((_SECTION_CENTRE_X, sketch.height - 3.2), _("Section"), scale)
    sketch.draw_caption((_SCHEME_CENTRE_X, sketch.height - 3.2), _("Loading, in plan"))
    _draw_face(sketch, outcome, width, edges, bar_levels)
    _draw_section(sketch, outcome, thickness, edges, bar_levels, hole_diameter)
    _draw_holes(sketch, row.slab, width, bottom + height / 2, hole_diameter)
    _draw_loading_scheme(sketch, inputs, outcome)


def _compute_bar_levels(bar_count: int, low: float, high: float) -> list[float]:
    """Compute the y of `bar_count` bars from `low` to `high`.

    If they would overlap on paper, return only the outer ones.
    """
    pitch = (high - low) / (bar_count - 1)
    if pitch >= _MIN_BAR_PITCH:
        return [low + n * pitch for n in range(bar_count)]
    end_indices = range(max(1, min(3, int((high - low) / (3 * _MIN_BAR_PITCH)))))
    return [low + n * _MIN_BAR_PITCH for n in end_indices] + [high - n * _MIN_BAR_PITCH for n in reversed(end_indices)]


def _compute_paper_sizes(sketch: Sketch, slab: Slab, max_height: float) -> tuple[float, float, float, float | None]:
    """Compute the width, height and thickness on paper, and the scale (None if not to scale)."""
    if not (slab.width and slab.height):
        return 46, max_height, 10, None
    sides = [side.value * 1000 for side in (slab.width, slab.height, slab.thickness)]
    size_limits = (_MAX_FACE_WIDTH, max_height, _MAX_SECTION_WIDTH)
    scale = max(map(select_standard_scale, sides, size_limits))
    width, height, thickness = (side / scale for side in sides)
    min_size = max(14, sketch.measure_text(slab.height.equation) + 2)
    if min(width, height) >= min_size and thickness >= 4:
        return width, height, thickness, scale
    fit_scale = max(side / limit for side, limit in zip(sides, size_limits, strict=True))
    return max(sides[0] / fit_scale, min_size), max(sides[1] / fit_scale, min_size), max(sides[2] / fit_scale, 4), None


def _compute_hole_diameter(slab: Slab, width: float, height: float) -> float:
    """Compute a hole's diameter on paper, or 0 without holes."""
    if not (slab.holes and slab.width and slab.height):
        return 0
    return slab.holes.diameter.value / 1000 * min(width / slab.width.value, height / slab.height.value)


def _draw_holes(sketch: Sketch, slab: Slab, width: float, level: float, hole_diameter: float) -> None:
    """Draw each hole with its thrust ring dashed."""
    if not (slab.holes and slab.width):
        return
    holes, hole_count = slab.holes, int(slab.holes.count.value)
    pitch = holes.spacing.value * width / slab.width.value
    with sketch.use_layer("HOLES"):
        for n in range(hole_count):
            centre = _FACE_CENTRE_X + (n - (hole_count - 1) / 2) * pitch, level
            sketch.draw_circle(centre, hole_diameter / 2, THIN, WHITE)
            sketch.draw_circle(
                centre, hole_diameter / 2 * holes.ring_diameter.value / holes.diameter.value, HAIRLINE, dash=(0.8, 0.5)
            )
    sketch.draw_centreline((_FACE_CENTRE_X - width / 2, level), (_FACE_CENTRE_X + width / 2 + 1, level))
    note = join_text(
        FormattedNumber(hole_count), " Ø", FormattedNumber(holes.diameter.value, precision=INTEGER_PRECISION)
    )
    sketch.draw_text((_FACE_CENTRE_X + width / 2 + 1.5, sketch.compute_centred_baseline(level)), note, "start")


def _draw_face(
    sketch: Sketch, outcome: Outcome[BarRow], width: float, edges: tuple[float, float], bar_levels: list[float]
) -> None:
    slab = outcome.details.slab
    left, right = _FACE_CENTRE_X - width / 2, _FACE_CENTRE_X + width / 2
    bottom, top = edges
    with sketch.use_layer("SHIELD"):
        sketch.draw_rectangle(left, bottom, width, top - bottom, THIN)
    with sketch.use_layer("REBAR"):
        for y in bar_levels:
            sketch.draw_line((left + 1, y), (right - 1, y), weight=THICK)
    if slab.width:
        sketch.draw_dimension((left, bottom), (right, bottom), bottom - 5, slab.width.equation)
    if slab.height:
        sketch.draw_dimension((left, bottom), (left, top), left - 4, slab.height.equation, vertical=True)
    spacing = outcome["spacing_mm"].equation if slab.height else ""
    note = join_text(outcome.details.designation, spacing, separator="; ")
    sketch.draw_leader((left + 4, bar_levels[-1]), (left + 7, top + 1.5), note)


def _draw_section(
    sketch: Sketch,
    outcome: Outcome[BarRow],
    thickness: float,
    edges: tuple[float, float],
    bar_levels: list[float],
    hole_diameter: float,
) -> None:
    slab = outcome.details.slab
    left, right = _SECTION_CENTRE_X - thickness / 2, _SECTION_CENTRE_X + thickness / 2
    bottom, top = edges
    middle = (bottom + top) / 2
    with sketch.use_layer("SHIELD"):
        sketch.draw_rectangle(left, bottom, thickness, top - bottom, THIN, _CONCRETE_GREY)
    if hole_diameter:
        with sketch.use_layer("HOLES"):
            sketch.draw_rectangle(left, middle - hole_diameter / 2, thickness, hole_diameter, THIN, WHITE)
    with sketch.use_layer("REBAR"):
        for x in (right - 1.2, left + 1.2)[: int(slab.inputs.face_count.value)]:
            for y in bar_levels:
                sketch.draw_circle((x, y), 0.45, HAIRLINE, BLACK)
    sketch.draw_dimension((left, bottom), (right, bottom), bottom - 5, slab.thickness.equation)
    with sketch.use_layer("FORCES"):
        sketch.draw_arrow((left - 8, middle), (left - 0.3, middle))


def _draw_loading_scheme(sketch: Sketch, inputs: Inputs, outcome: Outcome[BarRow]) -> None:
    """Draw a slab on two bearings. If the moment is an input, its diagram is unknown and is omitted."""
    x, y, half_span = _SCHEME_CENTRE_X, sketch.height / 2 + 1.5, 21.0
    with sketch.use_layer("SHIELD"):
        sketch.draw_rectangle(x - half_span - 3, y, 2 * half_span + 6, 4.5, THIN, _CONCRETE_GREY)
    with sketch.use_layer("REBAR"):
        for level in (y + 1, y + 3.5)[: int(inputs.face_count.value)]:
            sketch.draw_line((x - half_span - 2, level), (x + half_span + 2, level), weight=THICK)
    with sketch.use_layer("SUPPORTS"):
        for end in (x - half_span, x + half_span):
            sketch.draw_polygon(((end, y), (end - 1.5, y - 2.6), (end + 1.5, y - 2.6)), THIN, WHITE)
    with sketch.use_layer("FORCES"):
        sketch.draw_arrow((x, y + 11), (x, y + 4.7))
    moment = outcome["moment_kn_m"].equation
    if not (span := outcome.details.slab.span):
        sketch.draw_text((x, y - 5), moment)
        return
    sketch.draw_text((x + 1.5, y + 7.5), inputs.axial_kn.equation, "start", max_width=25)
    if inputs.lateral_kn and inputs.design_lateral:
        with sketch.use_layer("FORCES"):
            sketch.draw_arrow((x - 3, y + 6), (x - 12, y + 6))
        sketch.draw_text((x - 2, y + 7.5), inputs.lateral_kn.equation, "end", max_width=25)
    sketch.draw_dimension((x - half_span, y - 2.6), (x + half_span, y - 2.6), y - 7, span.equation)
    base = y - 9
    with sketch.use_layer("FORCES"):
        sketch.draw_polygon(((x - half_span, base), (x + half_span, base), (x, base - 5)))
        for n in range(-6, 7):
            sketch.draw_line(
                (x + n * half_span / 7, base), (x + n * half_span / 7, base - 5 * (1 - abs(n) / 7)), weight=HAIRLINE
            )
    sketch.draw_text((x, base - 8.2), moment)
