"""Draw the network with its parts marked and numbered."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from calc.core.outcome import Outcome
from calc.core.text import TextLike, join_text, make_translator
from calc.modules.layout import Details, Inputs
from calc.modules.layout.parts import MARK_PREFIXES, PART_NAMES, PlacedPart
from calc.network.alignment import Alignment
from calc.physics.pipe import LAYINGS
from forms.modules.hydraulics.plan import NetworkPlan
from forms.modules.layout.overview import select_legible_sections
from forms.modules.layout.symbols import PART_SYMBOLS, PipeFrame
from forms.sheet.shapes import MIN_FONT_SIZE, THICK, THIN, Point
from forms.sheet.sketch import Sketch

_ = make_translator("layout")

_DASHES = {"above_ground": (), "channel": (2.4, 0.8), "buried": (0.6, 0.6)}
_HEADER_HEIGHT, _FOOTER_HEIGHT = 7.0, 11.0
_SYMBOL_WIDTH = 3.4
_MAX_NEIGHBOURS = 8
_MIN_LINE_MM = 1e-5  # a shorter line has no direction
_SYMBOL_PITCH = 3.2  # mm between symbols at one point of the pipe
_PART_ORDER = "anchor", "valve", "bellows", "loop", "start_compensator", "drain", "air_vent"
_MAX_PARTS = 20_000  # above this limit no paper size fits, so only the pipes are drawn
_MAX_THICK_LINES = 1500
_BASE_SIZE = 390.0, 160.0
_MAX_ENLARGEMENT = 8.0
# A larger network, drawn at under `_OVERVIEW_SCALE` times the base size, shows only the lines that lie apart.
_MAX_WHOLE_SECTIONS, _OVERVIEW_SCALE = 60, 2.0
_MAX_OVERVIEW_LABELS = 30
_AREA_PER_FAILED_LABEL = 1000.0  # mm²
_LENGTH_PER_PART = 7.0  # mm of pipe, with its mark


class LayoutDrawing:
    """The drawing of a layout. `centres` maps the index in `details.parts` of each drawn part to its position."""

    def __init__(self, sketch: Sketch, details: Details) -> None:
        self._sketch, self._details, self._network = sketch, details, details.solution.network
        box = 0.0, _FOOTER_HEIGHT, sketch.width, sketch.height - _HEADER_HEIGHT
        self.plan = NetworkPlan(
            sketch, self._network.hydraulics.network, box, max_section_mm=(sketch.width, sketch.height / 3)
        )
        self.centres: dict[int, Point] = {}

    def draw(self) -> None:
        """Draw the pipes, parts, labels and legend."""
        sketch, plan, parts = self._sketch, self.plan, self._details.parts
        title = _("Plan of the main") if plan.scale else _("Diagram of the main")
        sketch.draw_caption((sketch.width / 2, sketch.height - 4), title, plan.scale)
        is_overview = len(plan.lengths) > _MAX_WHOLE_SECTIONS and sketch.width < _OVERVIEW_SCALE * _BASE_SIZE[0]
        row_indices = select_legible_sections(self._network, plan) if is_overview else self._network.traversal_order
        has_all_sections = len(row_indices) == len(plan.lengths)
        self._draw_pipes(row_indices)
        plan.draw_nodes(sources_only=not has_all_sections)
        if has_all_sections and len(parts) <= _MAX_PARTS:
            self._draw_parts()
        failed_rows = set(self._details.failed_rows).intersection(row_indices)
        self._draw_labels(partial(plan.draw_label, plan.midpoints[row], "!", 1.0, True) for row in sorted(failed_rows))
        has_all_node_names = plan.draw_node_names(sources_only=not has_all_sections)
        mark_count = self._draw_labels(
            partial(self._draw_mark, centre, parts[index].mark) for index, centre in self.centres.items()
        )
        labelled_section_count = self._draw_labels(
            partial(self._draw_section_label, row_index)
            for row_index in (row_indices if has_all_sections else row_indices[:_MAX_OVERVIEW_LABELS])
            if plan.lengths[row_index] >= _SYMBOL_PITCH
        )
        is_complete = has_all_node_names and mark_count == len(parts) and labelled_section_count == len(plan.lengths)
        _draw_legend(sketch, self._details, len(row_indices), is_complete)

    def _draw_labels(self, attempts: Iterable[Callable[[], bool]]) -> int:
        """Run `attempts` until so many have failed that the drawing is full. Return the count that succeeded."""
        max_failure_count = self._sketch.width * self._sketch.height / _AREA_PER_FAILED_LABEL
        counts = Counter[bool]()
        for draw_label in attempts:
            counts[draw_label()] += 1
            if counts[False] > max_failure_count:
                break
        return counts[True]

    def _draw_mark(self, position: Point, text: TextLike) -> bool:
        return any(self.plan.draw_label(position, text, gap) for gap in (1.6, 2.4))

    def _draw_section_label(self, row_index: int) -> bool:
        pipe, number = self._details.solution.pipe_by_row.get(row_index), f"({row_index + 1})"
        positions = (
            self.locate_station(row_index, fraction * self._network.length[row_index]).position
            for fraction in (0.5, 0.65, 0.35, 0.8)
        )
        text = join_text(number, pipe.size if pipe else "", separator=" ")
        return any(self.plan.draw_label(position, text, 1.0) for position in positions) or self.plan.draw_label(
            self.plan.midpoints[row_index], number, 1.0
        )

    def _draw_pipes(self, row_indices: Sequence[int]) -> None:
        pipes, rows = self._details.solution.pipe_by_row, np.sort(row_indices)
        layings = np.array([pipes[row_index].laying if row_index in pipes else "" for row_index in rows.tolist()])
        weight = THICK if len(rows) <= _MAX_THICK_LINES else THIN
        for laying, dash in _DASHES.items():
            if laying in layings:
                with self._sketch.use_layer(f"PIPE_{laying.upper()}"):
                    self.plan.draw_sections(rows[layings == laying], weight, dash)
        if "" in layings:
            with self._sketch.use_layer("PIPE"):
                self.plan.draw_sections(rows[layings == ""], THIN)

    def _draw_parts(self) -> None:
        parts, indices_by_section = self._details.parts, defaultdict[int, list[int]](list)
        for index, part in enumerate(parts):
            indices_by_section[part.row_index].append(index)
        for row_index, part_indices in indices_by_section.items():
            section_arguments = (
                [parts[index] for index in part_indices],
                self._network.length[row_index],
                self.plan.lengths[row_index],
            )
            clearance = self._compute_clearance(row_index)
            spacing_options = (
                (clearance + 2 * _SYMBOL_PITCH, _LENGTH_PER_PART),
                (clearance, _SYMBOL_PITCH),
                (_SYMBOL_PITCH, _SYMBOL_PITCH),
            )
            stations = next(
                filter(None, (_compute_drawn_stations(*section_arguments, *gaps) for gaps in spacing_options)), []
            )
            for index, station_m in zip(part_indices, stations, strict=False):
                symbol, frame = PART_SYMBOLS[parts[index].kind], self.locate_station(row_index, station_m)
                symbol.draw_on_layer(self._sketch, frame)
                self.centres[index] = frame.to_point(0, symbol.centre_offset)
                self.plan.mark_occupied(self.centres[index], 1.0)

    def _compute_clearance(self, row_index: int) -> float:
        """Return the paper distance from the upstream node at which a symbol clears pipes leaving at an acute angle."""
        (x, y), clearance = self.locate_station(row_index, 0).direction, _SYMBOL_PITCH
        for other_row in self._network.outgoing_sections[self._network.upstream_node[row_index]][:_MAX_NEIGHBOURS]:
            other_x, other_y = self.locate_station(other_row, 0).direction
            if x * other_x + y * other_y > 0 and (sine := abs(x * other_y - y * other_x)):
                clearance = max(clearance, _SYMBOL_WIDTH / sine)
        return clearance

    def locate_station(self, row_index: int, station_m: float) -> PipeFrame:
        """Return the position and direction on paper at `station_m` from the upstream end of section `row_index`."""
        line = self.plan.get_section_points(row_index)
        line = line if self._network.graph.start[row_index] == self._network.upstream_node[row_index] else line[::-1]
        if math.dist(line[0], line[-1]) < _MIN_LINE_MM:
            return PipeFrame(line[0])
        alignment = Alignment.from_points([complex(*point) for point in line])
        distance = min(station_m / self._network.length[row_index], 1.0) * alignment.length
        point, tangent = alignment.get_point(distance), alignment.get_tangent(distance)
        return PipeFrame((point.real, point.imag), (tangent.real, tangent.imag))


def _compute_drawn_stations(
    parts: list[PlacedPart], length_m: float, paper_length: float, clearance: float, pitch: float
) -> list[float]:
    """Return the stations (m) at which to draw `parts` without overlap, or an empty list if they do not fit."""

    def get_sort_key(index: int) -> tuple[float, int]:
        rank = _PART_ORDER.index(parts[index].kind)
        return parts[index].station_m, -rank if parts[index].station_m == length_m else rank

    order = sorted(range(len(parts)), key=get_sort_key)
    first, last = parts[order[0]], parts[order[-1]]
    # Only an anchor is drawn on the node itself.
    start = 0.0 if first.kind == "anchor" and first.station_m == 0 else clearance
    end = paper_length - (0.0 if last.kind == "anchor" and last.station_m == length_m else pitch)
    if end - max(start, clearance - pitch) < pitch * (len(parts) - 1) or not paper_length:
        return []
    positions = [0.0] * len(parts)
    for index in order:
        positions[index] = max(parts[index].station_m / length_m * paper_length, start)
        start = max(positions[index] + pitch, clearance)
    for index in reversed(order):
        positions[index] = min(positions[index], end)
        end = positions[index] - pitch
    return [max(position, 0.0) / paper_length * length_m for position in positions]


def _draw_legend(sketch: Sketch, details: Details, drawn_section_count: int, is_complete: bool) -> None:
    section_count = len(details.solution.network.length)
    is_overview = drawn_section_count < section_count
    x, y, kinds = 2.0, 6.0, {part.kind for part in details.parts if not is_overview}
    for kind in (kind for kind in PART_SYMBOLS if kind in kinds):
        symbol, text = PART_SYMBOLS[kind], join_text(MARK_PREFIXES[kind], " – ", PART_NAMES[kind])
        symbol.draw_on_layer(sketch, PipeFrame((x + 1.1, y + 0.9 - symbol.centre_offset)))
        sketch.draw_text((x + 3.5, y), text, "start", size=MIN_FONT_SIZE)
        x += 7.5 + sketch.measure_text(text, MIN_FONT_SIZE)
    layings = {pipe.laying for pipe in details.solution.pipes}
    sketch.draw_legend(
        (x, y), [(LAYINGS[laying], THICK, dash) for laying, dash in _DASHES.items() if laying in layings]
    )
    notes: list[TextLike] = [_("A section is marked with its number and its pipe. Sliding supports are not drawn.")]
    if is_overview:
        notes.append(
            _("Sections shown: {count} of {total}, without parts.", count=drawn_section_count, total=section_count)
        )
    else:
        notes.append(_("Signs are moved apart to be read."))
    if details.failed_rows:
        notes.append(_("! marks a section that fails."))
    if not is_complete:
        notes.append(_("What has no room is left out; the drawing set shows everything."))
    sketch.draw_text(
        (2, 1.5), join_text(*notes, separator=" "), "start", size=MIN_FONT_SIZE, max_width=sketch.width - 4
    )


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details]) -> None:
    """Draw the layout of `outcome` on its sheet."""
    draw_diagram(sketch, outcome)


def draw_diagram(sketch: Sketch, outcome: Outcome[Details]) -> None:
    """Draw the layout of `outcome` on `sketch`, for the sheet or for a separate diagram page."""
    LayoutDrawing(sketch, outcome.details).draw()


def compute_cad_size(outcome: Outcome[Details]) -> tuple[float, float]:
    """Return a drawing size (mm) that fits parts of 90 % of the sections, up to `_MAX_ENLARGEMENT` times the base."""
    details = outcome.details
    plan = LayoutDrawing(Sketch(*_BASE_SIZE, "en"), details).plan
    counts = np.bincount([part.row_index for part in details.parts], minlength=len(plan.lengths))
    required_scales = (counts + 1) * _LENGTH_PER_PART / np.maximum(plan.lengths, 1e-3)
    min_scale = _OVERVIEW_SCALE if len(plan.lengths) > _MAX_WHOLE_SECTIONS else 1.0
    scale = float(np.clip(np.ceil(np.quantile(required_scales, 0.9)), min_scale, _MAX_ENLARGEMENT))
    return _BASE_SIZE[0] * scale, _BASE_SIZE[1] * scale
