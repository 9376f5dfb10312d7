"""Draw one profile, or one part of a long one: the section, the labels above it and the table below."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby, pairwise
from typing import NamedTuple

from calc.core.text import TextLike, TextSpan, join_text, make_translator, to_spans
from calc.modules.layout.crossing_kinds import CROSSING_KINDS
from forms.drawings.profile_lines import ProfileLine, Station, TableRow
from forms.drawings.profile_table import build_band_rows, format_level
from forms.modules.layout.symbols import PART_SYMBOLS, PipeFrame
from forms.sheet.band import separate_positions
from forms.sheet.drawing_band import FONT_SIZE, MIN_COLUMN_GAP, TITLE_WIDTH, DrawingBand
from forms.sheet.fonts import measure_width
from forms.sheet.plot import PlotAxis
from forms.sheet.shapes import (
    BLACK,
    DASH_DOT,
    HAIRLINE,
    MIN_FONT_SIZE,
    THICK,
    THIN,
    WHITE,
    Label,
    Shape,
    TranslatedGroup,
)
from forms.sheet.sketch import Sketch
from forms.sheet.text_wrapping import compute_line_height, typeset_paragraph, wrap_text

_ = make_translator("drawings")

END_MARGIN = 10.0  # between the table's ends and its outer columns
_MAX_SECTION_HEIGHT = 120.0
_LEVEL_MARGIN_M = 0.4
_LEADER_HEIGHT = 4.0
_SYMBOL_SCALE, _SYMBOL_PITCH = 1.6, 4.0
_MAX_LABEL_LENGTH, _LABEL_PITCH = 27.0, 3.0
_SIZED_PARTS = ("drain", "air_vent")  # beside the pipe; their type is a size, which follows the mark

LabelLines = list[list[TextSpan]]


class ProfileView(NamedTuple):
    """The `shapes` of a profile within `width` × `height` (mm) from the origin."""

    shapes: Sequence[Shape]
    width: float
    height: float


def wrap_station_labels(station: Station, language: str) -> LabelLines:
    """Return the lines of text that stand above `station`: the marks of its parts, then its crossings."""
    marks = [
        join_text(part["mark"], "\u00a0", part["type"]) if part["part"].code in _SIZED_PARTS else part["mark"]
        for part in station.parts
    ]
    texts: list[TextLike] = [join_text(*marks, separator=", ")] if marks else []
    texts += [_describe_crossing(crossing, language) for crossing in station.crossings]
    return [line for text in texts for line in wrap_text(to_spans(text, language), _MAX_LABEL_LENGTH, MIN_FONT_SIZE)]


def compute_column_gap(label_lines: LabelLines) -> float:
    """Compute the least distance (mm) to the column of a station with `label_lines` from the column before it."""
    return max(MIN_COLUMN_GAP, (len(label_lines) + 1) * _LABEL_PITCH + 0.5)


def draw_profile(line: ProfileLine, scale: float, remark: TextLike, language: str) -> ProfileView:
    """Draw `line` at the horizontal scale 1:`scale`, with `remark` among the notes below its table."""
    labels = [wrap_station_labels(station, language) for station in line.stations]
    gaps = list(map(compute_column_gap, labels))
    start, origin_m = TITLE_WIDTH + max(END_MARGIN, gaps[0]), line.stations[0].chainage
    x_axis = PlotAxis(origin_m, origin_m + scale / 1000, start, start + 1, 1.0)
    xs = [x_axis(station.chainage) for station in line.stations]
    end = max(xs[-1], start + sum(gaps[1:]))
    column_xs, right = separate_positions(xs, end, gaps[1:]), end + END_MARGIN

    sketch, rows = Sketch(right, math.inf, language), build_band_rows(line, language)
    band = DrawingBand(sketch, xs, column_xs, right)
    y_axis, vertical_scale = _build_level_axis(line, band.compute_height(rows))
    band.draw(rows, [y_axis(station.ground) for station in line.stations])
    _draw_level_scale(sketch, y_axis, scale, vertical_scale)
    _draw_structures(sketch, line, x_axis, y_axis)
    with sketch.use_layer("SOIL"):
        sketch.draw_line(*zip(xs, (y_axis(station.ground) for station in line.stations), strict=True), weight=THIN)
    for station, x in zip(line.stations, xs, strict=True):
        for crossing in station.crossings:
            _draw_crossing(sketch, crossing, x, (TITLE_WIDTH, right), scale, y_axis)
    _draw_parts(sketch, line, xs, y_axis)
    top = _draw_labels(sketch, line, labels, list(zip(xs, column_xs, strict=True)), y_axis)

    notes = to_spans(join_text(*band.list_notes(), remark, separator="; "), language)
    note_labels = typeset_paragraph(notes, 0, 0, right, MIN_FONT_SIZE) if notes else []
    note_height = len(note_labels) * compute_line_height(MIN_FONT_SIZE)
    shapes = [*sketch.shapes, *(replace(label, layer="TEXT") for label in note_labels)]
    return ProfileView([TranslatedGroup(0, note_height, shapes)], right, note_height + top)


def _describe_crossing(crossing: TableRow, language: str) -> TextLike:
    size: TextLike = _("Ø{diameter}", diameter=crossing["size_mm"]) if crossing["size_mm"] else ""
    if crossing["width_m"]:
        size = join_text(size, _("b\u00a0=\u00a0{width}\u00a0m", width=crossing["width_m"]), separator=", ")
    level = _("level\u00a0{level}", level=format_level(crossing["level_m"], language))
    name = join_text(crossing["kind"], size, separator=" ")
    return join_text(name, level, _("in\u00a0a\u00a0sleeve") if crossing["protection"] else "", separator=", ")


def _build_level_axis(line: ProfileLine, bottom: float) -> tuple[PlotAxis, float]:
    """Build the axis of levels from y = `bottom`, and return it with N of its scale 1:N."""
    levels = [station.ground for station in line.stations]
    for pipe, start_axis, end_axis, *_others in line.intervals:
        levels += max(start_axis, end_axis) + pipe.top, min(start_axis, end_axis) - pipe.bottom
    for crossing in (crossing for station in line.stations for crossing in station.crossings):
        levels += crossing["level_m"], crossing["level_m"] - crossing["size_mm"] / 1000
    for scale in (factor * 10.0**power for power in count(2) for factor in (1, 2, 5)):
        step = scale / 100
        low = math.floor(min(levels) / step - _LEVEL_MARGIN_M) * step
        high = max(max(levels) + _LEVEL_MARGIN_M * step, low + 2 * step)
        if (height := (high - low) * 1000 / scale) <= _MAX_SECTION_HEIGHT:
            break
    return PlotAxis(low, high, bottom, bottom + height, step), scale


def _draw_level_scale(sketch: Sketch, y_axis: PlotAxis, scale: float, vertical_scale: float) -> None:
    """Draw the staff of levels and both scales above the table's titles."""
    with sketch.use_layer("GRID"):
        for index, (low, high) in enumerate(pairwise([*y_axis.ticks, y_axis.high])):
            y = y_axis(low)
            sketch.draw_rectangle(TITLE_WIDTH - 1.5, y, 1.5, y_axis(high) - y, HAIRLINE, WHITE if index % 2 else BLACK)
            sketch.draw_line((TITLE_WIDTH - 14, y), (TITLE_WIDTH, y), weight=HAIRLINE)
            sketch.draw_text((TITLE_WIDTH - 2.5, y + 0.7), format_level(low, sketch.language), "end", size=FONT_SIZE)
    texts = (
        _("vertical 1:{scale}", scale=str(round(vertical_scale))),
        _("horizontal 1:{scale}", scale=str(round(scale))),
    )
    for index, text in enumerate((*texts, _("Scale:"))):
        sketch.draw_text((2, y_axis.start + 4 * index), text, "start", size=FONT_SIZE)


def _draw_structures(sketch: Sketch, line: ProfileLine, x_axis: PlotAxis, y_axis: PlotAxis) -> None:
    """Draw the pipe with its risers, and its casing, insulation or channel, and its supports."""
    previous_level = None
    for pipe, group in groupby(range(len(line.intervals)), key=lambda index: line.intervals[index].pipe):
        indices = list(group)
        points = [(x_axis(line.stations[indices[0]].chainage), line.intervals[indices[0]].start_axis)]
        points += [(x_axis(line.stations[index + 1].chainage), line.intervals[index].end_axis) for index in indices]
        with sketch.use_layer("CHANNEL" if pipe.laying == "channel" else "INSULATION"):
            upper_edge = [(x, y_axis(level + pipe.top)) for x, level in points]
            lower_edge = [(x, y_axis(level - pipe.bottom)) for x, level in reversed(points)]
            sketch.draw_polygon([*upper_edge, *lower_edge], THIN if pipe.laying == "channel" else HAIRLINE)
        with sketch.use_layer("PIPE"):
            radius = pipe.od_mm / 2000
            # ГОСТ 21.704, 5.2.3: two lines from 2 mm on paper.
            for offset in (radius, -radius) if y_axis(2 * radius) - y_axis(0) >= 2 else (0.0,):
                sketch.draw_line(*((x, y_axis(level + offset)) for x, level in points), weight=THICK)
            if previous_level is not None and abs(previous_level - points[0][1]) > radius:
                sketch.draw_line(*((points[0][0], y_axis(z)) for z in (previous_level, points[0][1])), weight=2 * THICK)
        previous_level = points[-1][1]
    with sketch.use_layer("SUPPORTS"):
        for chainage, ground, top in _iter_supports(line):
            sketch.draw_rectangle(x_axis(chainage) - 0.3, y_axis(ground), 0.6, y_axis(top) - y_axis(ground), HAIRLINE)


def _iter_supports(line: ProfileLine) -> Iterator[tuple[float, float, float]]:
    """Yield the chainage, ground level and top level (m) of schematic supports under the pipes above ground."""
    chainage = -math.inf
    for (start, end), interval in zip(pairwise(line.stations), line.intervals, strict=True):
        if interval.pipe.laying != "above_ground" or math.isnan(interval.support_spacing):
            continue
        chainage = max(chainage, start.chainage)
        while chainage < end.chainage:
            fraction = (chainage - start.chainage) / (end.chainage - start.chainage)
            axis = interval.start_axis + fraction * (interval.end_axis - interval.start_axis)
            if not any(abs(chainage - s.chainage) < c["width_m"] / 2 for s in (start, end) for c in s.crossings):
                yield chainage, start.ground + fraction * (end.ground - start.ground), axis - interval.pipe.bottom
            chainage += interval.support_spacing


def _draw_crossing(
    sketch: Sketch, crossing: TableRow, x: float, bounds: tuple[float, float], scale: float, y_axis: PlotAxis
) -> None:
    top, form = y_axis(crossing["level_m"]), CROSSING_KINDS[crossing["kind"].code].form
    height = max(top - y_axis(crossing["level_m"] - crossing["size_mm"] / 1000), 1.0)
    half_width = max(crossing["width_m"], crossing["size_mm"] / 1000) * 500 / scale
    left, right = max(x - max(half_width, 0.5), bounds[0]), min(x + max(half_width, 0.5), bounds[1])
    with sketch.use_layer("CROSSINGS"):
        if form == "service" and not crossing["width_m"]:
            angles = [index * math.tau / 16 for index in range(16)]
            outline = [(x + (right - x) * math.cos(a), top - height / 2 * (1 - math.sin(a))) for a in angles]
            sketch.draw_polygon(outline, THIN, BLACK)
        else:
            sketch.draw_rectangle(left, top - height, right - left, height, THIN, 0.6)
        sketch.draw_line((x, top), (x, y_axis.end), weight=HAIRLINE, dash=DASH_DOT)


def _list_axis_levels(line: ProfileLine) -> list[float]:
    """List by station the level (m) of the pipe that leaves it, or at the last station of that which arrives."""
    return [*(interval.start_axis for interval in line.intervals), line.intervals[-1].end_axis]


def _draw_parts(sketch: Sketch, line: ProfileLine, xs: Sequence[float], y_axis: PlotAxis) -> None:
    """Draw the parts' symbols. Those in line with the pipe at one station stand side by side on their section."""
    for station, x in zip(line.stations, xs, strict=True):
        offsets = count(0, _SYMBOL_PITCH)
        for part in station.parts:
            if symbol := PART_SYMBOLS.get(part["part"].code):
                offset = 0 if part["part"].code in _SIZED_PARTS else next(offsets)
                is_outgoing = x == xs[0] or (not part["distance_m"] and x < xs[-1])
                position = x + (offset if is_outgoing else -offset), y_axis(part["pipe_axis_m"])
                symbol.draw_on_layer(sketch, PipeFrame(position, (_SYMBOL_SCALE, 0.0)))


def _draw_labels(
    sketch: Sketch,
    line: ProfileLine,
    labels: Sequence[LabelLines],
    xs: Sequence[tuple[float, float]],
    y_axis: PlotAxis,
) -> float:
    """Draw above each station the depth of the pipe's bottom and its `labels`. Return the y of the top.

    `xs` pairs each station's own x with that of its column.
    """
    base = top = y_axis.end + _LEADER_HEIGHT
    pipes = [*(interval.pipe for interval in line.intervals), line.intervals[-1].pipe]
    for station, pipe, axis, lines, (x, column_x) in zip(
        line.stations, pipes, _list_axis_levels(line), labels, xs, strict=True
    ):
        y = base
        if pipe.laying != "above_ground":
            depth = format_level(station.ground - axis + pipe.od_mm / 2000, sketch.language)
            sketch.draw_text((column_x + 2.4, base + 0.5), depth, "start", size=MIN_FONT_SIZE, angle=90)
            y += sketch.measure_text(depth, MIN_FONT_SIZE) + 1
        for index, spans in enumerate(reversed(lines)):
            label_x = column_x - 0.7 - index * _LABEL_PITCH
            sketch.shapes.append(Label(label_x, base + 0.5, spans, MIN_FONT_SIZE, angle=90, layer="TEXT"))
            y = max(y, base + measure_width(spans, MIN_FONT_SIZE) + 1)
        if y > base:
            with sketch.use_layer("GRID"):
                points = (x, y_axis(station.ground)), (x, y_axis.end), (column_x, base), (column_x, y)
                sketch.draw_line(*points, weight=HAIRLINE)
        top = max(top, y)
    return top
