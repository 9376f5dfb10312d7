"""The plan geometry of a whole network, from its nodes' coordinates and its sections' routes."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calc.core.errors import Diagnostic, InvalidValueError, raise_if_errors
from calc.core.expression import FloatArray
from calc.core.text import make_translator
from calc.network.alignment import Alignment, compute_turn_angle
from calc.network.graph import Forest, Graph, IndexArray
from calc.network.route_notation import MAX_LENGTH_M, MIN_LENGTH_M, Legs, SectionRoute, parse_route

_ = make_translator("route")

_LENGTH_TOLERANCE_M, _LENGTH_TOLERANCE_RATIO = 0.5, 0.01  # lengths are commonly rounded to whole metres
_BRANCH_TURNS_DEG = (0.0, 90.0, -90.0, 45.0, -45.0, 135.0, -135.0)  # for sections without a turn, longest branch first
_UNKNOWN_POINT = complex(math.nan, math.nan)


class Discrepancy(NamedTuple):
    """The length of section `row_index` as typed (`typed_m`) and by its route (`route_m`)."""

    row_index: int
    typed_m: float
    route_m: float


@dataclass(frozen=True)
class _NodeLayout:
    points: list[complex]  # by node
    is_assumed: list[bool]  # by node: its point depends on an assumed direction or shape
    assumed_rows: set[int]


def is_same_length(first_m: float, second_m: float) -> bool:
    """Return whether two measurements of one distance agree."""
    return math.isclose(first_m, second_m, rel_tol=_LENGTH_TOLERANCE_RATIO, abs_tol=_LENGTH_TOLERANCE_M)


class NetworkGeometry:
    """The geometry of `graph`, whose sections have the columns "length_m" and "route". Points are east + north·j (m).

    `x`, `y` and `elevation` are by node, NaN where blank. The constructor finds only `routes` and `lengths`, and raises
    `InputError` for an invalid route or a length that nothing gives. The rest is computed on first use.
    """

    def __init__(self, graph: Graph, sources: IndexArray, x: FloatArray, y: FloatArray, elevation: FloatArray) -> None:
        self.graph, self._sources, self._x, self._y, self._elevation = graph, sources, x, y, elevation
        self.routes: dict[int, SectionRoute] = {}  # by row index, each from the section's start
        if any(texts := graph.sections.get_texts("route")):
            raise_if_errors(self._parse_routes(texts))
        self.lengths = graph.sections.get_numbers("length_m")
        if len(blank_rows := np.flatnonzero(np.isnan(self.lengths))):
            self.lengths = self.lengths.copy()
            self.lengths[blank_rows] = [round(self._measure_section(row), 3) for row in blank_rows.tolist()]
            text = _("Enter the length, or the route, or the coordinates of both nodes")
            graph.raise_for_rows(np.flatnonzero(np.isnan(self.lengths)), "length_m", text)
            text = _("The length by the geometry must be from {low} to {high} m", low=MIN_LENGTH_M, high=MAX_LENGTH_M)
            is_out_of_range = (self.lengths < MIN_LENGTH_M) | (self.lengths > MAX_LENGTH_M)
            graph.raise_for_rows(np.flatnonzero(is_out_of_range), "length_m", text)

    @cached_property
    def surveyed_points(self) -> list[complex]:
        """By node: its coordinates, or else the end of a section's vertices, or else NaN."""
        points: list[complex] = (self._x + 1j * self._y).tolist()
        for row_index, route in self.routes.items():
            if isinstance(route, Alignment):
                for node, point in zip(self._get_ends(row_index), (route.points[0], route.points[-1]), strict=True):
                    points[node] = point if cmath.isnan(points[node]) else points[node]
        return points

    @property
    def node_points(self) -> list[complex]:
        """By node: its surveyed point, or else the point that the routes and lengths lead to from the source."""
        return self._layout.points

    @cached_property
    def forest(self) -> Forest:
        """The shortest routes from the sources, which define each node's feeding section."""
        return self.graph.build_shortest_path_forest(self._sources.tolist(), self.lengths, self.lengths)

    @property
    def assumed_count(self) -> int:
        """The number of sections whose direction no input gives."""
        return len(self._layout.assumed_rows)

    def is_assumed(self, row_index: int) -> bool:
        """Return whether the inputs leave the shape or the direction of section `row_index` open or contradict it."""
        if row_index in self._layout.assumed_rows:
            return True
        return not is_same_length(self.lengths[row_index], self.get_alignment(row_index).length)

    def get_alignment(self, row_index: int, start_node: int | None = None) -> Alignment:
        """Return the alignment of section `row_index`, from `start_node` or by default from the section's start.

        It ends at the points of the two nodes, except that nodes at one point get the section's length eastwards.
        """
        start, end = self._get_ends(row_index)
        first, last = self.node_points[start], self.node_points[end]
        shape = self._get_shape(row_index)
        points, levels = list(shape.points), list(shape.levels)
        if not isinstance(self.routes.get(row_index), Alignment):
            rotation = _compute_rotation(points[-1], last - first)
            points = [first + point * rotation for point in points]
        if len(points) > 2 or abs(last - first) >= MIN_LENGTH_M / 2:
            points[0], points[-1] = first, last
        for index, node in ((0, start), (-1, end)):
            levels[index] = levels[index] if math.isnan(self._elevation[node]) else float(self._elevation[node])
        alignment = Alignment.from_points(points, levels)
        return alignment.reverse() if start_node == end else alignment

    def join_sections(self, row_indices: Sequence[int], start_node: int) -> Alignment:
        """Return one alignment along the consecutive sections `row_indices`, from `start_node`."""
        alignments, node = [], start_node
        for row_index in row_indices:
            if node not in (ends := self._get_ends(row_index)):
                raise ValueError(f"row_indices must be consecutive; section {row_index} does not touch node {node}")
            alignments.append(self.get_alignment(row_index, node))
            node = sum(ends) - node
        return Alignment.from_chain(alignments)

    def compute_node_turn(self, node: int, arriving_row: int, leaving_row: int) -> float:
        """Compute the turn (degrees, positive left) at `node` from section `arriving_row` into `leaving_row`."""
        arriving, leaving = (self.get_alignment(row, node).tangents[0] for row in (arriving_row, leaving_row))
        return compute_turn_angle(-arriving, leaving)

    def iter_length_discrepancies(self) -> Iterator[Discrepancy]:
        """Yield the sections whose typed length disagrees with their route."""
        for row_index, route in self.routes.items():
            if route.length and not is_same_length(self.lengths[row_index], route.length):
                yield Discrepancy(row_index, float(self.lengths[row_index]), route.length)

    def iter_closure_errors(self) -> Iterator[tuple[int, float]]:
        """Yield each section whose route misses a node that other inputs locate, with the distance (m)."""
        for row_index, route in self.routes.items():
            nodes = self._get_ends(row_index)
            if isinstance(route, Alignment):
                first, last = (self.surveyed_points[node] for node in nodes)
                gap = max(abs(first - route.points[0]), abs(last - route.points[-1]))
            elif route.lengths and not any(self._layout.is_assumed[node] for node in nodes):
                gap = abs(abs(self.node_points[nodes[1]] - self.node_points[nodes[0]]) - abs(route.shape.points[-1]))
            else:
                continue
            if gap > _LENGTH_TOLERANCE_M:
                yield row_index, gap

    def _get_ends(self, row_index: int) -> tuple[int, int]:
        return int(self.graph.start[row_index]), int(self.graph.end[row_index])

    def _parse_routes(self, texts: list[str]) -> Iterator[Diagnostic]:
        """Fill `routes`, and yield the errors. Vertices listed from the section's end are reversed."""
        points = (self._x + 1j * self._y).tolist()
        for row_index, text in enumerate(texts):
            if not text:
                continue
            try:
                route = parse_route(text)
            except InvalidValueError as error:
                yield self.graph.sections.field.make_cell_diagnostic(row_index, "route", error.error_message)
                continue
            if isinstance(route, Alignment):
                start, end = (points[node] for node in self._get_ends(row_index))
                first, last = route.points[0], route.points[-1]
                excesses = abs(start - first) - abs(start - last), abs(end - last) - abs(end - first)
                if sum(excess for excess in excesses if not math.isnan(excess)) > 0:
                    route = route.reverse()
            self.routes[row_index] = route

    def _measure_section(self, row_index: int) -> float:
        if (route := self.routes.get(row_index)) and route.length:
            return route.length
        start, end = self._get_ends(row_index)
        return abs(self.surveyed_points[end] - self.surveyed_points[start])

    def _get_shape(self, row_index: int) -> Alignment:
        route = self.routes.get(row_index)
        if isinstance(route, Alignment):
            return route
        return route.shape if route and route.lengths else Alignment.from_points((0j, complex(self.lengths[row_index])))

    @cached_property
    def _layout(self) -> _NodeLayout:
        """Locate the nodes. A source without coordinates is moved and turned so that its routes reach the survey."""
        roots = self._sources.tolist()
        surveyed = self.surveyed_points
        if not any(map(cmath.isnan, surveyed)):
            return _NodeLayout(surveyed, [False] * len(surveyed), set())
        local = self._traverse([_UNKNOWN_POINT] * len(surveyed), dict.fromkeys(roots, (0j, 1 + 0j))).points
        root_by_node = {root: root for root in roots}
        nodes_by_root = defaultdict[int, list[int]](list)
        for node in self.forest.order.tolist():
            root_by_node.setdefault(node, root_by_node.get(int(self.forest.parent[node]), node))
            nodes_by_root[root_by_node[node]].append(node)
        starts, north_edge = {}, 0.0
        for root, nodes in nodes_by_root.items():
            if located := [node for node in nodes if not cmath.isnan(surveyed[node])]:
                first, second = located[0], located[:2][-1]
                heading = _compute_rotation(local[second] - local[first], surveyed[second] - surveyed[first])
                starts[root] = surveyed[first] - local[first] * heading, heading
            else:  # nothing locates this source, so its routes are stacked north of the previous source's
                northings = [local[node].imag for node in nodes]
                origin = 1j * (north_edge - min(northings)) if starts else 0j
                starts[root] = origin, 1 + 0j
                north_edge = origin.imag + max(northings) + float(np.median(self.lengths))
        layout = self._traverse(surveyed, starts)
        for root in list(nodes_by_root)[1:]:
            for node in nodes_by_root[root]:
                layout.is_assumed[node] = cmath.isnan(surveyed[node])
        for row_index in set(range(len(self.lengths))).difference(self.forest.section.tolist()):
            if any(layout.is_assumed[node] for node in self._get_ends(row_index)):
                layout.assumed_rows.add(row_index)
        return layout

    def _traverse(self, surveyed: list[complex], starts: dict[int, tuple[complex, complex]]) -> _NodeLayout:
        """Locate the nodes outwards from `starts`, the point and heading by source. `surveyed` points are kept."""
        forest, points, headings = self.forest, list(surveyed), {}
        layout = _NodeLayout(points, [False] * len(points), set())
        for root, (point, heading) in starts.items():
            points[root], headings[root] = point if cmath.isnan(surveyed[root]) else surveyed[root], heading
        sections: list[int] = forest.section.tolist()
        branch_lengths = forest.sum_subtrees(np.where(forest.section >= 0, self.lengths[forest.section], 0.0))
        children = defaultdict[int, list[int]](list)
        for node in np.lexsort((forest.section, -branch_lengths.round(3))).tolist():
            children[int(forest.parent[node])].append(node)
        for parent in forest.order.tolist():
            row_indices = [sections[node] for node in children[parent]]
            entry_turns = list(map(self._get_entry_turn, row_indices))
            free_turns = _iter_free_turns(entry_turns)
            for node, row_index, turn_deg in zip(children[parent], row_indices, entry_turns, strict=True):
                shape = self._get_shape(row_index)
                shape = shape if self.graph.start[row_index] == parent else shape.reverse()
                chord = shape.points[-1] - shape.points[0]
                if cmath.isnan(points[node]):
                    is_assumed = turn_deg is None and (len(row_indices) > 1 or row_index not in self.routes)
                    layout.assumed_rows.update([row_index] if is_assumed else ())
                    layout.is_assumed[node] = is_assumed or layout.is_assumed[parent]
                    angle = math.radians(next(free_turns) if turn_deg is None else turn_deg)
                    rotation = headings[parent] * cmath.rect(1, angle) / shape.tangents[0]
                    points[node] = points[parent] + chord * rotation
                else:
                    layout.assumed_rows.update([row_index] if layout.is_assumed[parent] else ())
                    rotation = _compute_rotation(chord, points[node] - points[parent])
                headings[node] = shape.tangents[-1] * rotation
        return layout

    def _get_entry_turn(self, row_index: int) -> float | None:
        route = self.routes.get(row_index)
        return route.entry_turn if isinstance(route, Legs) else None


def _compute_rotation(source: complex, target: complex) -> complex:
    """Compute the unit factor that turns the direction of `source` into that of `target`; 1 if either is zero."""
    product = target * source.conjugate()
    return product / abs(product) if product else 1 + 0j


def _iter_free_turns(typed_turns: Iterable[float | None]) -> Iterator[float]:
    """Yield the assumed turns (degrees) at a node, first those that are not among `typed_turns`."""
    used_turns = set(typed_turns)
    yield from (turn for turn in _BRANCH_TURNS_DEG if turn not in used_turns)
    while True:
        yield from _BRANCH_TURNS_DEG
