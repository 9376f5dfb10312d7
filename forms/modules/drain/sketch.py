"""The longitudinal profile of the branches, above a band of their section data."""

from collections.abc import Sequence

import numpy as np

from calc.core.expression import FloatArray
from calc.core.outcome import Outcome
from calc.core.precision import DEFAULT_PRECISION, THOUSANDTHS
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from calc.modules.drain.branch import DrainBranch
from calc.modules.drain.inputs import Inputs
from forms.sheet.shapes import DASHED, HAIRLINE, THIN, WHITE, Point
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("drain")

_HEADINGS = (_("Section"), _("Bore, mm"), _("Length, m"), _("Slope"))
_HEADING_WIDTH = 24.0
_ROW_HEIGHT = 3.9
_BAND_TOP = 0.5 + len(_HEADINGS) * _ROW_HEIGHT
_DATUM_Y = _BAND_TOP + 8.5
_MIN_CELL_WIDTH = 10.0
_MIN_BRANCH_WIDTH = 26.0
_MAX_POINTS = 400
_DIRECTION_BY_BRANCH = {"left": -1, "right": 1}


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[list[DrainBranch]]) -> None:
    """Draw the profile of the branches, the drain, the air vents and the data band on `sketch`."""
    branches = outcome.details
    available_width = sketch.width - _HEADING_WIDTH - 4
    has_section_cells = sum(len(branch.rows) for branch in branches) * _MIN_CELL_WIDTH <= available_width
    widths, scale = _compute_section_widths(branches, available_width, has_section_cells)
    vertical_scale = select_standard_scale(
        max(branch.falls.sum() for branch in branches) * 1000, sketch.height - _DATUM_Y - 13
    )
    total_width = sum(section_widths.sum() for section_widths in widths)
    left_x = _HEADING_WIDTH + (available_width - total_width) / 2 + 1
    drain_x = left_x + (widths[0].sum() if branches[0].key == "left" else 0)
    title = _("Profile (not to scale)")
    if scale:
        title = _(
            "Profile (scale 1:{horizontal_scale} along, 1:{vertical_scale} upwards)",
            horizontal_scale=scale,
            vertical_scale=vertical_scale,
        )
    sketch.draw_text((left_x + total_width / 2, sketch.height - 3.5), title)
    _draw_band_column(sketch, left_x - _HEADING_WIDTH, left_x, _HEADINGS)
    with sketch.use_layer("AXES"):
        sketch.draw_line((left_x, _DATUM_Y), (left_x + total_width, _DATUM_Y), weight=HAIRLINE, dash=DASHED)
    for branch, width in zip(branches, widths, strict=True):
        xs = drain_x + _DIRECTION_BY_BRANCH[branch.key] * np.append(0, width.cumsum())
        ys = _DATUM_Y + np.append(0, branch.falls.cumsum()) * 1000 / vertical_scale
        _draw_pipe(sketch, list(zip(xs.tolist(), ys.tolist(), strict=True)), has_section_cells)
        _draw_air_vent(sketch, (xs[-1], ys[-1]), branch, outcome)
        if has_section_cells:
            for row_index in range(len(width)):
                values = (row_index + 1, branch.bores[row_index], branch.lengths[row_index], branch.slopes[row_index])
                _draw_band_column(
                    sketch, xs[row_index], xs[row_index + 1], [FormattedNumber(float(value)) for value in values]
                )
        else:
            _draw_band_column(sketch, xs[0], xs[-1], _format_branch_means(branch, outcome))
    _draw_drain(sketch, drain_x, drain_x > left_x + total_width / 2, outcome)


def _compute_section_widths(
    branches: list[DrainBranch], available_width: float, has_section_cells: bool
) -> tuple[list[FloatArray], float | None]:
    """Compute the paper width of each section, and the scale (None if cells were widened to hold their text)."""
    length = sum(branch.lengths.sum() for branch in branches)
    scale = select_standard_scale(length * 1000, available_width)
    scaled_widths = [branch.lengths * 1000 / scale for branch in branches]
    if all(
        section_widths.min() >= _MIN_CELL_WIDTH if has_section_cells else section_widths.sum() >= _MIN_BRANCH_WIDTH
        for section_widths in scaled_widths
    ):
        return scaled_widths, scale
    min_widths = [
        np.full(len(section_widths), _MIN_CELL_WIDTH)
        if has_section_cells
        else section_widths / section_widths.sum() * _MIN_BRANCH_WIDTH
        for section_widths in scaled_widths
    ]
    remaining_width = available_width - sum(section_widths.sum() for section_widths in min_widths)
    return [
        section_widths + branch.lengths / length * remaining_width
        for section_widths, branch in zip(min_widths, branches, strict=True)
    ], None


def _format_branch_means(branch: DrainBranch, outcome: Outcome[list[DrainBranch]]) -> list[TextLike]:
    section_count = len(branch.rows)
    values = [outcome[f"{branch.key}_{key}"] for key in ("mean_bore_mm", "length_m", "mean_slope")]
    equations = [join_text(var.symbol, " = ", FormattedNumber(var.value, precision=var.precision)) for var in values]
    return [f"1 … {section_count}" if section_count > 1 else "1", *equations]


def _draw_band_column(sketch: Sketch, start_x: float, end_x: float, texts: Sequence[TextLike]) -> None:
    left, width = min(start_x, end_x), abs(end_x - start_x)
    for row_index, text in enumerate(texts, 1):
        y = _BAND_TOP - row_index * _ROW_HEIGHT
        with sketch.use_layer("TABLE"):
            sketch.draw_rectangle(left, y, width, _ROW_HEIGHT, THIN)
        sketch.draw_text(
            (left + width / 2, sketch.compute_centred_baseline(y + _ROW_HEIGHT / 2)), text, max_width=width - 1
        )


def _draw_pipe(sketch: Sketch, points: list[Point], has_section_cells: bool) -> None:
    with sketch.use_layer("AXES"):
        for x, y in points[1:] if has_section_cells else points[-1:]:
            sketch.draw_line((x, y), (x, _DATUM_Y), weight=HAIRLINE)
    with sketch.use_layer("PIPE"):
        sketch.draw_line(*points[: -1 : len(points) // _MAX_POINTS + 1], points[-1], weight=0.7)
        for point in points[1:-1] if has_section_cells else ():
            sketch.draw_circle(point, 0.55, THIN, WHITE)


def _draw_valve(sketch: Sketch, x: float, y: float, size: float) -> None:
    """Draw a valve symbol for a vertical pipe, centred at (`x`, `y`)."""
    half_width = size * 0.65
    sketch.draw_polygon(
        (
            (x - half_width, y - size),
            (x + half_width, y - size),
            (x - half_width, y + size),
            (x + half_width, y + size),
        ),
        THIN,
        WHITE,
    )


def _draw_air_vent(sketch: Sketch, top: Point, branch: DrainBranch, outcome: Outcome[list[DrainBranch]]) -> None:
    x, y = top
    with sketch.use_layer("VALVES"):
        sketch.draw_line(top, (x, y + 4.6), weight=0.35)
        _draw_valve(sketch, x, y + 2.6, 1.2)
    fall = float(branch.falls.sum())
    level = FormattedNumber(fall, precision=THOUSANDTHS if fall < 1000 else DEFAULT_PRECISION)
    text = _("Air vent DN{dn}, +{level}", dn=outcome[f"{branch.key}_air_vent_dn"].value, level=level)
    direction = _DIRECTION_BY_BRANCH[branch.key]
    label_point = (x - 3 * direction, sketch.height - 9)
    sketch.draw_leader((x, y + 2.6), label_point, text, leftwards=direction > 0)


def _draw_drain(sketch: Sketch, x: float, is_label_left: bool, outcome: Outcome[list[DrainBranch]]) -> None:
    with sketch.use_layer("VALVES"):
        sketch.draw_arrow((x, _DATUM_Y), (x, _BAND_TOP + 0.6), 0.35, 1.8)
        _draw_valve(sketch, x, _DATUM_Y - 3.2, 1.6)
    text = _("Drain DN{dn}, level 0.000", dn=outcome["nominal_dn"].value)
    label_point = (x + (-2.5 if is_label_left else 2.5), sketch.compute_centred_baseline(_DATUM_Y - 3.6))
    sketch.draw_text(label_point, text, "end" if is_label_left else "start", bold=True)
