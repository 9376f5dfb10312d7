"""The strip beside the plan's title block: the legend, the notes and the key plan."""

from collections.abc import Mapping, Sequence

from calc.core.text import TextLike, join_text, make_translator, to_plain_text, to_spans
from calc.physics.pipe import LAYINGS
from forms.drawings.labels import DETAIL_SIZE, LABEL_SIZE, to_point
from forms.drawings.plan.annotation import NODE_RADIUS, SYMBOL_SCALE, PlanView, list_marked_parts
from forms.drawings.plan.route_shapes import NODE_WEIGHT, PIPE_STYLES, build_symbol
from forms.drawings.plan.tiling import TileIndex
from forms.drawings.plan.views import Plan
from forms.modules.layout.symbols import PART_SYMBOLS, PipeFrame
from forms.sheet.shapes import HAIRLINE, MIN_FONT_SIZE, THICK, THIN, WHITE
from forms.sheet.sketch import Sketch
from forms.sheet.text_wrapping import compute_line_height, typeset_paragraph

_ = make_translator("drawings")

_HEADING_Y, _ROW_PITCH, _ROW_COUNT = 50.0, 6.2, 7
_LEGEND_X, _LEGEND_COLUMN_WIDTH = 4.0, 56.0
_NOTES_X = _LEGEND_X + 2 * _LEGEND_COLUMN_WIDTH + 2
_NOTES_WIDTH = 88.0
_KEY_PLAN_X = _NOTES_X + _NOTES_WIDTH + 10
_KEY_PLAN_WIDTH, _KEY_PLAN_HEIGHT = 150.0, 44.0
_KEY_PLAN_COLUMNS, _KEY_PLAN_ROWS = 13, 7  # a larger grid is shown around the current tile only
_MAX_KEY_PLAN_SECTIONS = 300
_CURRENT_TILE_GREY = 0.8


def draw_legend(sketch: Sketch, view: PlanView) -> None:
    """Draw the line styles and symbols that `view` uses."""
    sketch.draw_text((_LEGEND_X, _HEADING_Y), _("Legend"), "start", size=LABEL_SIZE, bold=True)
    layings = {section.laying for section in view.lines}
    parts = {part.kind: part for section in view.lines for part in list_marked_parts(section)}
    keys = [*(key for key in PIPE_STYLES if key in layings), "node", *(key for key in PART_SYMBOLS if key in parts)]
    for index, key in enumerate(keys):
        x = _LEGEND_X + index // _ROW_COUNT * _LEGEND_COLUMN_WIDTH
        y = _HEADING_Y - 5 - index % _ROW_COUNT * _ROW_PITCH
        text: TextLike
        if key in PIPE_STYLES:
            weight, dash = PIPE_STYLES[key]
            sketch.draw_line((x, y), (x + 11, y), weight=weight, dash=dash)
            text = _("Pipes {laying}", laying=LAYINGS[key]) if key else _("Not laid out")
        elif key in parts:
            sketch.shapes += build_symbol(key, PipeFrame((x + 5.5, y - SYMBOL_SCALE * PART_SYMBOLS[key].centre_offset)))
            prefix = to_plain_text(parts[key].mark, sketch.language).rstrip("0123456789")
            text = join_text(prefix, " – ", parts[key].name)
        else:
            sketch.draw_circle((x + 5.5, y), NODE_RADIUS, NODE_WEIGHT, WHITE)
            text = _("Node of the network")
        sketch.draw_text((x + 13, y - 1), text, "start", size=DETAIL_SIZE, max_width=_LEGEND_COLUMN_WIDTH - 14)


def draw_notes(sketch: Sketch, notes: Sequence[TextLike]) -> None:
    """Draw `notes` as a numbered list."""
    sketch.draw_text((_NOTES_X, _HEADING_Y), _("Notes"), "start", size=LABEL_SIZE, bold=True)
    top = _HEADING_Y - 2
    for number, note in enumerate(notes, 1):
        spans = to_spans(join_text(f"{number}. ", note), sketch.language)
        labels = typeset_paragraph(spans, _NOTES_X, top, _NOTES_WIDTH, DETAIL_SIZE)
        sketch.shapes += labels
        top -= len(labels) * compute_line_height(DETAIL_SIZE)


def draw_key_plan(sketch: Sketch, plan: Plan, current_tile: TileIndex, sheet_numbers: Mapping[TileIndex, int]) -> None:
    """Draw the tiles of `plan` with their `sheet_numbers`, shading `current_tile`."""
    columns = _select_range([tile[0] for tile in sheet_numbers], current_tile[0], _KEY_PLAN_COLUMNS)
    rows = _select_range([tile[1] for tile in sheet_numbers], current_tile[1], _KEY_PLAN_ROWS)
    tiles = [(column, row) for column in columns for row in rows if (column, row) in sheet_numbers]
    is_whole = len(tiles) == len(sheet_numbers)
    heading = _("Key plan") if is_whole else _("Key plan: the nearest sheets")
    sketch.draw_text((_KEY_PLAN_X, _HEADING_Y), heading, "start", size=LABEL_SIZE, bold=True)
    grid = plan.grid
    origin, size = grid.get_corner((columns[0], rows[0])), grid.tile_size
    mm_per_m = min(_KEY_PLAN_WIDTH / (len(columns) * size.real), _KEY_PLAN_HEIGHT / (len(rows) * size.imag))
    width, height = to_point(size * mm_per_m)

    def to_key_plan(point: complex) -> tuple[float, float]:
        return to_point((point - origin) * mm_per_m + complex(_KEY_PLAN_X, _HEADING_Y - 3 - len(rows) * height))

    corners = {tile: to_key_plan(grid.get_corner(tile)) for tile in tiles}
    for tile, (x, y) in corners.items():
        is_current = tile == current_tile
        sketch.draw_rectangle(
            x, y, width, height, THICK if is_current else HAIRLINE, _CURRENT_TILE_GREY if is_current else None
        )
    if is_whole and len(plan.sections) <= _MAX_KEY_PLAN_SECTIONS:
        for section in plan.sections:
            sketch.draw_line(*map(to_key_plan, section.alignment.points), weight=THIN)
    for tile, (x, y) in corners.items():
        text, grey = str(sheet_numbers[tile]), _CURRENT_TILE_GREY if tile == current_tile else WHITE
        sketch.draw_rectangle(x + 0.3, y + height - 3.1, sketch.measure_text(text, MIN_FONT_SIZE) + 0.8, 2.8, 0, grey)
        sketch.draw_text((x + 0.7, y + height - 2.6), text, "start", size=MIN_FONT_SIZE)


def _select_range(indices: Sequence[int], current_index: int, max_count: int) -> range:
    """Return at most `max_count` consecutive indices around `current_index`, within the range of `indices`."""
    first = max(min(indices), min(current_index - max_count // 2, max(indices) + 1 - max_count))
    return range(first, min(first + max_count, max(indices) + 1))
