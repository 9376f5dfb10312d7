"""The border of a plan's viewport: coordinate ticks, the north arrow and match lines."""

import math
from collections.abc import Mapping

from calc.core.precision import MINUS
from calc.core.text import make_translator
from forms.drawings.labels import DETAIL_SIZE, LABEL_SIZE
from forms.drawings.plan.annotation import PlanView
from forms.drawings.plan.tiling import BORDER_WIDTH, TileGrid, TileIndex
from forms.sheet.shapes import DASH_DOT, HAIRLINE, THIN
from forms.sheet.sketch import Sketch

_ = make_translator("drawings")

_TICK_PITCH_MM = 100
_TICK_LENGTH = 2.0
_ARROW_LENGTH = 18.0
_CORNER_CLEARANCE = 10.0
_MATCH_TOLERANCE_MM = 1e-3


def draw_coordinates(sketch: Sketch, grid: TileGrid, tile: TileIndex) -> None:
    """Draw the north arrow, and ticks at round survey coordinates on the four edges of `tile`."""
    left, bottom, right, top = grid.viewport
    corner, pitch_m = grid.get_corner(tile), _TICK_PITCH_MM / grid.mm_per_m
    arrow_x = left - BORDER_WIDTH / 2
    sketch.draw_arrow((arrow_x, top - _ARROW_LENGTH + 4), (arrow_x, top + 4), head_length=6)
    sketch.draw_text((arrow_x, top + 5.5), _("N"), size=14, bold=True)

    def list_ticks(start_m: float, low: float, high: float) -> list[tuple[float, str]]:
        first_m = math.ceil(start_m / pitch_m) * pitch_m
        values = (first_m + index * pitch_m for index in range(int((high - low) / _TICK_PITCH_MM) + 1))
        ticks = ((low + (value - start_m) * grid.mm_per_m, f"{round(value)}".replace("-", MINUS)) for value in values)
        return [tick for tick in ticks if low + _CORNER_CLEARANCE < tick[0] < high - _CORNER_CLEARANCE]

    for x, text in list_ticks(corner.real, left, right):
        for y, sign in ((bottom, -1), (top, 1)):
            sketch.draw_line((x, y), (x, y + sign * _TICK_LENGTH), weight=THIN)
            sketch.draw_text((x, y + sign * 4.5 - 1), text, size=DETAIL_SIZE)
    for y, text in list_ticks(corner.imag, bottom, top):
        for x, sign in ((left, -1), (right, 1)):
            sketch.draw_line((x, y), (x + sign * _TICK_LENGTH, y), weight=THIN)
            if sign > 0 or y < top - _ARROW_LENGTH - _CORNER_CLEARANCE:
                sketch.draw_text((x + sign * 4.5 + 1, y), text, size=DETAIL_SIZE, angle=90)
    sketch.draw_rectangle(left, bottom, right - left, top - bottom, HAIRLINE)


def draw_match_lines(sketch: Sketch, grid: TileGrid, view: PlanView, sheet_numbers: Mapping[TileIndex, int]) -> None:
    """Draw a match line on each edge of `view` that its route crosses, naming the neighbour in `sheet_numbers`."""
    left, bottom, right, top = grid.viewport
    (column, row), middle_x, middle_y = view.tile, (left + right) / 2, (bottom + top) / 2
    ends = [point for lines in view.lines.values() for line in lines for point in (line[0], line[-1])]
    edges = (
        ((column - 1, row), 0, ((left, bottom), (left, top)), (left - 7.8, middle_y)),
        ((column + 1, row), 0, ((right, bottom), (right, top)), (right + 10.2, middle_y)),
        ((column, row - 1), 1, ((left, bottom), (right, bottom)), (middle_x, bottom - 10.2)),
        ((column, row + 1), 1, ((left, top), (right, top)), (middle_x, top + 7.8)),
    )
    for neighbour, axis, line, caption_position in edges:
        if neighbour in sheet_numbers and any(abs(end[axis] - line[0][axis]) < _MATCH_TOLERANCE_MM for end in ends):
            sketch.draw_line(*line, weight=0.35, dash=tuple(2 * length for length in DASH_DOT))
            caption = _("Match line: see sheet {number}", number=str(sheet_numbers[neighbour]))
            sketch.draw_text(caption_position, caption, size=LABEL_SIZE, angle=0 if axis else 90)
