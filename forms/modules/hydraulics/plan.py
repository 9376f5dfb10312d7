"""Draw the network on a sheet: to a standard scale if its nodes have coordinates, otherwise as a diagram."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from calc.core.expression import FloatArray
from calc.core.outcome import Outcome
from calc.core.precision import TENTHS, Precision
from calc.core.text import FormattedNumber, Symbol, TextLike, format_dimensions, join_text, make_translator
from calc.core.units import METRE
from calc.modules.hydraulics import Details
from calc.network.graph import IndexArray
from calc.network.heat_network import HeatNetwork
from calc.network.section_sizes import SectionSizes
from forms.modules.hydraulics.node_positions import (
    compute_bend_offsets,
    compute_midpoints,
    compute_node_positions,
    find_longest_leg,
    has_coordinates,
    is_georeferenced,
    list_bent_lines,
)
from forms.sheet.band import abbreviate_names
from forms.sheet.shapes import BLACK, DASHED, MIN_FONT_SIZE, THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("hydraulics")

BoundingBox = tuple[float, float, float, float]  # left, bottom, right, top

_MARGIN = np.array([16.0, 6.0])  # for the names of the outermost nodes
_MAX_SECTION_MM = 60.0, 30.0  # mm per section of a diagram
_MAX_BEND_LENGTH = 16.0  # mm
_CELL_SIZE = 0.5  # mm; the resolution of the occupancy grid
_TEXT_HEIGHT = 2.6
_MAX_NAME_WIDTH = 40.0
_MIN_SECTION_FOR_LENGTH_LABEL = 14.0
_MAX_LABELS = 600  # a sheet has no room for more
_MAX_MARKERS = 1500
_BOTTOM_MARGIN, _TOP_MARGIN = 10.0, 7.0
_LABEL_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


def format_pipe_label(sizes: SectionSizes, row_index: int) -> TextLike:
    """Format the pipe of section `row_index` as diameter × wall, or as its bore if those are unknown."""
    if np.isnan(sizes.od[row_index]):
        return join_text(Symbol("D"), " ", FormattedNumber(sizes.bore[row_index], precision=Precision(digits=4)))
    return format_dimensions(sizes.od[row_index], sizes.wall[row_index])


class NetworkPlan:
    """The network fitted into `box` on the sketch. `scale` is the N of 1:N, or None for a schematic diagram."""

    def __init__(
        self, sketch: Sketch, network: HeatNetwork, box: BoundingBox, max_section_mm: Point = _MAX_SECTION_MM
    ) -> None:
        self._sketch, self._network = sketch, network
        self._origin, size = np.array(box[:2]), np.array(box[2:]) - box[:2]
        points, lines = compute_node_positions(network), list_bent_lines(network)
        vertices = np.concatenate([points, *lines.values()])
        low, high = vertices.min(axis=0), vertices.max(axis=0)
        extent, available_size = np.maximum(high - low, 1e-3), size - 2 * _MARGIN
        self.scale = (
            max(map(select_standard_scale, extent * 1000, available_size)) if is_georeferenced(network) else None
        )
        factor = 1000 / self.scale if self.scale else np.minimum(available_size / extent, max_section_mm)
        self.points: FloatArray = self._origin + size / 2 + (points - (low + high) / 2) * factor
        self._starts, self._ends = self.points[network.graph.start], self.points[network.graph.end]
        self.lengths: FloatArray = np.linalg.norm(self._ends - self._starts, axis=1)  # by section, on paper
        offsets = compute_bend_offsets(network) * np.minimum(self.lengths, _MAX_BEND_LENGTH)
        self._is_bent = offsets != 0
        self.midpoints: FloatArray = np.clip(compute_midpoints(self._starts, self._ends, offsets), box[:2], box[2:])
        self._lines = {row: self._origin + size / 2 + (line - (low + high) / 2) * factor for row, line in lines.items()}
        for row_index, line in self._lines.items():
            self.lengths[row_index] = np.linalg.norm(np.diff(line, axis=0), axis=1).sum()
            self.midpoints[row_index] = find_longest_leg(line).mean(axis=0)
        self._occupancy = np.zeros(np.ceil(size / _CELL_SIZE).astype(int), dtype=bool)

    def get_section_points(self, row_index: int) -> list[Point]:
        """Return the polyline of section `row_index`, with a bend if it would overlap another section."""
        if row_index in self._lines:
            return [(x, y) for x, y in self._lines[row_index].tolist()]
        point_arrays = (
            (self._starts, self.midpoints, self._ends) if self._is_bent[row_index] else (self._starts, self._ends)
        )
        return [(float(points[row_index, 0]), float(points[row_index, 1])) for points in point_arrays]

    def draw_sections(self, row_indices: IndexArray, weight: float = THICK, dash: tuple[float, ...] = ()) -> None:
        """Draw the sections `row_indices` and mark their cells as occupied. Skip duplicates on the same cells."""
        corners = np.hstack([self._starts[row_indices], self.midpoints[row_indices], self._ends[row_indices]])
        row_indices = row_indices[np.sort(np.unique(np.rint(corners / _CELL_SIZE), axis=0, return_index=True)[1])]
        legs: list[tuple[Point, Point]] = []
        for row_index in row_indices.tolist():
            line = self.get_section_points(row_index)
            self._sketch.draw_line(*line, weight=weight, dash=dash)
            legs += pairwise(line)
        starts, ends = np.reshape(legs, (-1, 2, 2)).transpose(1, 0, 2)
        sample_counts = np.ceil(2 * np.linalg.norm(ends - starts, axis=1) / _CELL_SIZE).astype(np.intp) + 2
        leg_indices = np.repeat(np.arange(len(legs)), sample_counts)
        steps = np.arange(len(leg_indices)) - (np.cumsum(sample_counts) - sample_counts)[leg_indices]
        samples = (
            starts[leg_indices] + (ends - starts)[leg_indices] * (steps / (sample_counts[leg_indices] - 1))[:, None]
        )
        cells = ((samples - self._origin) / _CELL_SIZE).astype(np.intp)
        self._occupancy[tuple(np.clip(cells, 0, np.array(self._occupancy.shape) - 1).T)] = True

    def mark_occupied(self, position: FloatArray | Point, radius: float) -> None:
        """Exclude labels from the square of half-width `radius` (mm) around `position`."""
        self._occupancy[self._get_cell_slices(np.array(position) - radius, np.array(position) + radius)] = True

    def draw_label(self, position: FloatArray | Point, text: TextLike, gap: float = 1.8, bold: bool = False) -> bool:
        """Draw `text` on free cells next to `position`. Return False if it does not fit."""
        half_size = np.array([self._sketch.measure_text(text, MIN_FONT_SIZE, bold) + 0.6, _TEXT_HEIGHT]) / 2
        for direction in _LABEL_DIRECTIONS:
            centre = np.array(position) + direction * (half_size + (gap / math.sqrt(2) if all(direction) else gap))
            low, high = centre - half_size, centre + half_size
            is_inside = (low >= self._origin).all() and (
                (high - self._origin) / _CELL_SIZE <= self._occupancy.shape
            ).all()
            if is_inside and not self._occupancy[cells := self._get_cell_slices(low, high)].any():
                self._occupancy[cells] = True
                baseline = Sketch.compute_centred_baseline(float(centre[1]), MIN_FONT_SIZE)
                self._sketch.draw_text((float(centre[0]), baseline), text, size=MIN_FONT_SIZE, bold=bold)
                return True
        return False

    def _get_cell_slices(self, low: FloatArray, high: FloatArray) -> tuple[slice, ...]:
        first, last = np.floor((low - self._origin) / _CELL_SIZE), np.ceil((high - self._origin) / _CELL_SIZE)
        return tuple(slice(max(0, int(a)), int(b)) for a, b in zip(first, last, strict=True))

    def draw_nodes(self, *, sources_only: bool = False) -> None:
        """Draw the node markers. Above `_MAX_MARKERS` nodes, draw only sources, so that the pipes stay visible."""
        network, nodes = self._network, np.arange(len(self.points))
        with self._sketch.use_layer("NODES"):
            for node in np.setdiff1d(nodes, network.sources) if len(nodes) <= _MAX_MARKERS and not sources_only else ():
                is_consumer = network.loads.flow[node] > 0
                (_draw_consumer if is_consumer else _draw_junction)(self._sketch, *self.points[node])
                self.mark_occupied(self.points[node], 1.0 if is_consumer else 0.5)
            for node in network.sources[:_MAX_MARKERS]:
                _draw_source(self._sketch, *self.points[node])
                self.mark_occupied(self.points[node], 1.2)

    def draw_node_names(self, *, sources_only: bool = False) -> bool:
        """Label the sources, then the consumers, then the other nodes. Return whether all names were drawn."""
        network, node_count = self._network, len(self.points)
        has_other_nodes = node_count <= _MAX_LABELS and not sources_only
        other_nodes = [*network.all_consumers.tolist(), *range(node_count)] if has_other_nodes else []
        nodes = list(dict.fromkeys([*network.sources[:_MAX_LABELS].tolist(), *other_nodes]))
        names = abbreviate_names(
            [network.graph.names[node] for node in nodes],
            [_MAX_NAME_WIDTH] * len(nodes),
            lambda name: self._sketch.measure_text(name, MIN_FONT_SIZE, bold=True),
        )
        drawn_flags = [
            self.draw_label(self.points[node], name, bold=True) for node, name in zip(nodes, names, strict=True)
        ]
        return sum(drawn_flags) == node_count


def draw_plan(sketch: Sketch, outcome: Outcome[Details]) -> None:
    """Draw the network of `outcome` with its labels and legend."""
    details, network = outcome.details, outcome.details.network
    plan = NetworkPlan(sketch, network, (0.0, _BOTTOM_MARGIN, sketch.width, sketch.height - _TOP_MARGIN))
    title = _("Plan of the network") if plan.scale else _("Network diagram")
    sketch.draw_caption((sketch.width / 2, sketch.height - 4), title, plan.scale)
    with sketch.use_layer("PIPE"):
        plan.draw_sections(np.flatnonzero(~network.is_closed), THICK if len(plan.lengths) <= _MAX_MARKERS else THIN)
        plan.draw_sections(np.flatnonzero(network.is_closed), THIN, DASHED)
    plan.draw_nodes()
    has_all_names = plan.draw_node_names()
    longest_first = np.argsort(-plan.lengths, kind="stable").tolist() if len(plan.lengths) <= _MAX_LABELS else []
    has_all_pipe_labels = sum(_label_section(plan, details, row_index) for row_index in longest_first) == len(
        plan.lengths
    )
    notes: list[TextLike] = [_("Sections are marked with the pipe or its bore D, mm, and the length.")]
    if network.geometry.routes:
        if assumed_count := network.geometry.assumed_count:
            notes.append(_("Sections whose direction is assumed: {count}.", count=assumed_count))
    elif plan.scale and (unlocated_count := int((~has_coordinates(network)).sum())):
        notes.append(_("Nodes with no coordinates are placed roughly: {count}.", count=unlocated_count))
    if not (has_all_names and has_all_pipe_labels):
        notes.append(_("Labels with no room are left out; the tables list every node and section."))
    _draw_legend(sketch, network, notes)


def _label_section(plan: NetworkPlan, details: Details, row_index: int) -> bool:
    """Label section `row_index`, omitting the length on a short section. Return whether a label fitted."""
    pipe, position = format_pipe_label(details.sizes, row_index), plan.midpoints[row_index]
    length = details.length[row_index]
    full_label = join_text(pipe, "; ", METRE.format_value(length, TENTHS) if length % 1 else METRE.format_value(length))
    return bool(
        plan.lengths[row_index] >= _MIN_SECTION_FOR_LENGTH_LABEL and plan.draw_label(position, full_label, 0.9)
    ) or plan.draw_label(position, pipe, 0.9)


def _draw_legend(sketch: Sketch, network: HeatNetwork, notes: Iterable[TextLike]) -> None:
    x, y = 2.0, 5.5
    for name, draw_marker in ((_("source"), _draw_source), (_("consumer"), _draw_consumer)):
        draw_marker(sketch, x + 1, y + 0.9)
        sketch.draw_text((x + 3.5, y), name, "start", size=MIN_FONT_SIZE)
        x += 8 + sketch.measure_text(name, MIN_FONT_SIZE)
    if network.is_closed.any():
        sketch.draw_legend((x, y), [(_("closed"), THIN, DASHED)])
    sketch.draw_text(
        (2, 1.5), join_text(*notes, separator=" "), "start", size=MIN_FONT_SIZE, max_width=sketch.width - 4
    )


def _draw_source(sketch: Sketch, x: float, y: float) -> None:
    sketch.draw_rectangle(x - 1.2, y - 1.2, 2.4, 2.4, THIN, BLACK)


def _draw_consumer(sketch: Sketch, x: float, y: float) -> None:
    sketch.draw_circle((x, y), 1.0, THIN, WHITE)


def _draw_junction(sketch: Sketch, x: float, y: float) -> None:
    sketch.draw_circle((x, y), 0.45, THIN, BLACK)
