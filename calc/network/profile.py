"""The levels of the pipe's axis along a whole network (СП 124.13330.2012, cl. 9.6 and table А.1).

The pipe keeps its design depth or height and the minimum slope, falls away from buildings, and is continuous at nodes,
except for a riser between sections above and below ground. A fixed level is kept even where it breaks a rule:
`SectionProfile.find_flattest_grade` and `find_least_clearance` give the value and the station for the checks.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calc.core.recorder import ProgressCallback
from calc.network.profile_ground import GroundLine
from calc.network.profile_obstacles import Obstacle, compute_approach, restrict_levels
from calc.network.profile_refinement import Grade, optimize_levels
from calc.network.profile_search import ProfilePoint, search_levels

STATION_TOLERANCE_M = 0.001  # closer stations are one point
_MAX_STEP_M = 100.0  # between the points where the slope may reverse
_BUILDING_APPROACH_M = 10.0  # where the ground falls to a building, the low point is this far before it
_MAX_COVER_REDUCTION_M = 1.0  # how far the pipe may leave its design level towards the ground to meet fixed levels
_ENTRY_COVER_REDUCTION_M = 0.2  # at a building, by note 1г to table А.1
_LEVEL_APPROACH_M = 10.0  # how far from an obstacle the pipe may be without a slope, which 9.6 allows at a crossing
_MIN_APPROACH_GAP_M = 5.0  # an obstacle's approach needs no vertex of its own this near to another vertex
_ABOVE_GROUND_WEIGHT = 2.0  # the cost of taller supports over that of a deeper trench


@dataclass(frozen=True, eq=False)
class ProfileSection:
    """A section from the node `start`, which is nearer to the source, to `end`. Stations (m) are from `start`.

    Depths (m) are from the ground down to the axis, and negative above ground. `limit_depth` is the nearest to the
    ground that the norm allows. `fixed_levels` are levels of the axis (m) by station.
    """

    start: int
    end: int
    ground: GroundLine
    design_depth: float
    limit_depth: float
    closes_ring: bool = False  # `end` is a source, or another section feeds it
    has_start_valve: bool = False
    ends_at_building: bool = False
    fixed_levels: Mapping[float, float] = field(default_factory=dict)
    obstacles: Sequence[Obstacle] = ()

    @property
    def is_above_ground(self) -> bool:
        return self.design_depth < 0

    @property
    def length(self) -> float:
        return self.ground.stations[-1]


class DepthRange(NamedTuple):
    """The mean and extreme depths (m) of the axis along a stretch, negative above ground."""

    mean: float
    minimum: float
    maximum: float


@dataclass(frozen=True, eq=False)
class SectionProfile:
    """The levels (m) of the `ground` and the pipe's `axis` along `section`, both linear between `stations` (m)."""

    section: ProfileSection
    stations: tuple[float, ...]
    ground: tuple[float, ...]
    axis: tuple[float, ...]

    @property
    def slopes(self) -> list[float]:
        """The rise per metre between consecutive stations."""
        points = zip(self.stations, self.axis, strict=True)
        return [(end[1] - start[1]) / (end[0] - start[0]) for start, end in pairwise(points)]

    def get_axis_level(self, station_m: float) -> float:
        """Return the level (m) of the axis at `station_m`."""
        return self._interpolate(self.axis, station_m)

    def get_depth(self, station_m: float) -> float:
        """Return the depth (m) of the axis at `station_m`, negative above ground."""
        return self._interpolate(self.ground, station_m) - self._interpolate(self.axis, station_m)

    def list_stations(self, start_m: float, end_m: float) -> list[float]:
        """List `start_m`, the `stations` up to the greater `end_m`, and `end_m`."""
        inner_stations = self.stations[bisect_right(self.stations, start_m) : bisect_left(self.stations, end_m)]
        return [start_m, *inner_stations, end_m]

    def compute_depths(self, start_m: float = 0.0, end_m: float | None = None) -> DepthRange:
        """Compute the depths between the stations `start_m` and `end_m`, in either order; by default, of the whole."""
        start_m, end_m = sorted((start_m, self.stations[-1] if end_m is None else end_m))
        points = [(station, self.get_depth(station)) for station in self.list_stations(start_m, end_m)]
        area = sum((end[0] - start[0]) * (start[1] + end[1]) / 2 for start, end in pairwise(points))
        depths = [depth for _station, depth in points]
        return DepthRange(area / (end_m - start_m) if end_m > start_m else depths[0], min(depths), max(depths))

    def find_flattest_grade(self) -> tuple[float, float]:
        """Find the least magnitude of slope, and the station (m) where that grade starts.

        Grades at obstacles are exempt. If all are, the slope is infinite.
        """
        zones: list[list[float]] = []
        for start, end, *_levels in sorted(self.section.obstacles):
            if not zones or start - _LEVEL_APPROACH_M > zones[-1][1]:
                zones.append([start - _LEVEL_APPROACH_M, end])
            zones[-1][1] = max(zones[-1][1], end + _LEVEL_APPROACH_M)
        return min(
            (math.inf if any(low <= start and end <= high for low, high in zones) else round(abs(slope), 6), start)
            for slope, (start, end) in zip(self.slopes, pairwise(self.stations), strict=True)
        )

    def find_least_clearance(self) -> tuple[float, float]:
        """Find the least distance (m) of the axis beyond the norm's limit of depth, and its station (m)."""
        section, sign = self.section, -1 if self.section.is_above_ground else 1
        margins = [sign * (self.get_depth(station) - section.limit_depth) for station in self.stations]
        if section.ends_at_building and not section.is_above_ground:
            margins[-1] += _ENTRY_COVER_REDUCTION_M
        return min(zip((round(margin, 6) for margin in margins), self.stations, strict=True))

    def _interpolate(self, levels: Sequence[float], station_m: float) -> float:
        if not -STATION_TOLERANCE_M <= station_m <= self.stations[-1] + STATION_TOLERANCE_M:
            raise ValueError(f"station_m must be from 0 to {self.stations[-1]}; got {station_m}")
        index = min(max(bisect_right(self.stations, station_m), 1), len(levels) - 1)
        fraction = (station_m - self.stations[index - 1]) / (self.stations[index] - self.stations[index - 1])
        return levels[index - 1] + fraction * (levels[index] - levels[index - 1])


class _Vertex(NamedTuple):
    station: float
    ground: float
    point: ProfilePoint
    is_optional: bool = False  # it stays only if the slope reverses there


_NodePoints = dict[tuple[int, bool], ProfilePoint]  # by node, and by whether the point is above ground


def compute_profiles(
    sections: Sequence[ProfileSection], report_progress: ProgressCallback = lambda _fraction: None
) -> list[SectionProfile]:
    """Compute the profile of each of `sections`. Those that close no ring must form trees from the sources.

    `report_progress` takes the completed fraction, and may raise to cancel.
    Raise `ValueError` for a fixed level outside its section, or for two different ones at one point.
    """
    node_points = _build_node_points(sections)
    chains = [_build_chain(section, node_points) for section in sections]
    order = _sort_depth_first(sections)
    _search_trees(sections, chains, order, node_points, lambda fraction: report_progress(fraction / 2))
    ring_rows = [row_index for row_index, section in enumerate(sections) if section.closes_ring]
    for row_index in ring_rows:
        _search_ring_closure(chains[row_index])

    chains = [_drop_optional_vertices(chain) for chain in chains]
    _assign_weights(chains)
    grades = [
        [Grade(start.point, end.point, end.station - start.station) for start, end in pairwise(chain)]
        for chain in chains
    ]
    arriving_grades = {grades[row_index][-1].end: grades[row_index][-1] for row_index in order}
    joints = [joint for section_grades in grades for joint in pairwise(section_grades)]
    for section, (first_grade, *_others) in zip(sections, grades, strict=True):
        if not section.has_start_valve and first_grade.start in arriving_grades:
            joints.append((arriving_grades[first_grade.start], first_grade))
    optimize_levels(
        [grade for row_index in order + ring_rows for grade in grades[row_index]],
        joints,
        lambda fraction: report_progress((1 + fraction) / 2),
    )
    return [
        SectionProfile(
            section,
            tuple(vertex.station for vertex in chain),
            tuple(vertex.ground for vertex in chain),
            tuple(vertex.point.level for vertex in chain),
        )
        for section, chain in zip(sections, chains, strict=True)
    ]


def _make_point(section: ProfileSection, ground: float, is_constrained: bool = False) -> ProfilePoint:
    """Make a point under or over `ground` (m). Only if `is_constrained` may it have less than the design depth."""
    sign = -1 if section.is_above_ground else 1
    limit_distance = sign * section.limit_depth
    distance = max(sign * section.design_depth, limit_distance)
    limit_distance = max(limit_distance, distance - _MAX_COVER_REDUCTION_M) if is_constrained else distance
    return ProfilePoint(section.is_above_ground, ground - sign * distance, ground - sign * limit_distance)


def _set_fixed_level(point: ProfilePoint, level: float) -> None:
    if point.fixed_level not in (None, level):
        raise ValueError(f"fixed_levels at one point must be equal; got {point.fixed_level} and {level}")
    point.fixed_level = level


def _build_node_points(sections: Sequence[ProfileSection]) -> _NodePoints:
    """Build the points at the nodes, each as far from the ground as any of its sections needs."""
    points: _NodePoints = {}
    for section in sections:
        select_level = max if section.is_above_ground else min
        for node, index in ((section.start, 0), (section.end, -1)):
            candidate = _make_point(section, section.ground.levels[index])
            point = points.setdefault((node, section.is_above_ground), candidate)
            point.design_level = point.limit_level = select_level(point.design_level, candidate.design_level)
            for station, level in section.fixed_levels.items():
                if abs(station - section.ground.stations[index]) <= STATION_TOLERANCE_M:
                    _set_fixed_level(point, level)
    return points


def _build_chain(section: ProfileSection, node_points: _NodePoints) -> list[_Vertex]:
    """Build the vertices of `section`: its ends, ground breaks, fixed levels, obstacles and optional ones."""
    length, ground = section.length, section.ground
    if not all(-STATION_TOLERANCE_M <= station <= length + STATION_TOLERANCE_M for station in section.fixed_levels):
        raise ValueError(f"stations of fixed_levels must be from 0 to {length}; got {list(section.fixed_levels)}")
    first, last = (node_points[node, section.is_above_ground] for node in (section.start, section.end))
    has_fixed_levels = bool(section.fixed_levels) or first.fixed_level is not None or last.fixed_level is not None

    def make_vertex(station: float, is_optional: bool = False) -> _Vertex:
        level = float(np.interp(station, ground.stations, ground.levels))
        return _Vertex(
            station, level, _make_point(section, level, has_fixed_levels or bool(section.obstacles)), is_optional
        )

    vertices = [_Vertex(0.0, ground.levels[0], first)]
    for station in sorted({*ground.stations[1:-1], *section.fixed_levels}):
        if station < length - STATION_TOLERANCE_M:
            if station > vertices[-1].station + STATION_TOLERANCE_M:
                vertices.append(make_vertex(station))
            if station in section.fixed_levels:
                _set_fixed_level(vertices[-1].point, section.fixed_levels[station])
    vertices.append(_Vertex(length, ground.levels[-1], last))

    if section.obstacles:
        _insert_obstacle_vertices(section, vertices, make_vertex)

    chain = vertices[:1]
    for start, end in pairwise(vertices):
        # The pipe is straight between consecutive fixed levels.
        if start.point.fixed_level is None or end.point.fixed_level is None:
            distance = end.station - start.station
            count = max(math.ceil(distance / _MAX_STEP_M), 2 if section.closes_ring else 1)
            chain += [make_vertex(start.station + distance * index / count, True) for index in range(1, count)]
            if end.point is last and section.ends_at_building and not section.is_above_ground:
                last.is_building = True
                chain.append(make_vertex(length - min(_BUILDING_APPROACH_M, distance / count / 2), True))
        chain.append(end)
    for start, end in pairwise(chain):
        if end.point is not last or not section.closes_ring:
            end.point.parent, end.point.length = start.point, end.station - start.station
    chain[1].point.follows_valve = section.has_start_valve and chain[1].point.parent is first
    free_vertices = [vertex for vertex in chain if vertex.point.fixed_level is None]
    restrict_levels([(obstacle, _select_points(free_vertices, obstacle)) for obstacle in section.obstacles])
    return chain


def _insert_obstacle_vertices(
    section: ProfileSection, vertices: list[_Vertex], make_vertex: Callable[[float], _Vertex]
) -> None:
    """Insert into `vertices` the edges of the obstacles, and the approaches to those at the design level."""
    stations = [(station, STATION_TOLERANCE_M) for obstacle in section.obstacles for station in obstacle[:2]]
    for obstacle in section.obstacles:
        if approach := max(compute_approach(obstacle, make_vertex(station).point) for station in obstacle[:2]):
            ends = obstacle.start_m - approach, obstacle.end_m + approach
            stations += [(station, _MIN_APPROACH_GAP_M) for station in ends]
    for station, min_gap in stations:
        index = bisect_left(vertices, station, key=lambda vertex: vertex.station)
        if 0 < index < len(vertices):
            before, after = vertices[index - 1 : index + 1]
            is_straight = before.point.fixed_level is not None and after.point.fixed_level is not None
            if not is_straight and before.station + min_gap < station < after.station - min_gap:
                vertices.insert(index, make_vertex(station))


def _select_points(vertices: Sequence[_Vertex], obstacle: Obstacle) -> list[ProfilePoint]:
    start, end = obstacle.start_m - STATION_TOLERANCE_M, obstacle.end_m + STATION_TOLERANCE_M
    return [vertex.point for vertex in vertices if start <= vertex.station <= end]


def _sort_depth_first(sections: Sequence[ProfileSection]) -> list[int]:
    """Return the indices of the `sections` that close no ring, each after the one that feeds it."""
    rows_by_start = defaultdict[int, list[int]](list)
    for row_index, section in enumerate(sections):
        if not section.closes_ring:
            rows_by_start[section.start].append(row_index)
    fed_nodes = {section.end for section in sections if not section.closes_ring}
    stack, order = [row for node, rows in rows_by_start.items() if node not in fed_nodes for row in rows][::-1], []
    while stack:
        order.append(row_index := stack.pop())
        stack += rows_by_start[sections[row_index].end][::-1]
    return order


def _assign_weights(chains: Sequence[Sequence[_Vertex]]) -> None:
    """Give each point of `chains` the weight of half of each adjacent grade."""
    for vertex in (vertex for chain in chains for vertex in chain):
        vertex.point.weight = 0.0
    for start, end in (pair for chain in chains for pair in pairwise(chain)):
        weight = (end.station - start.station) / 2 * (_ABOVE_GROUND_WEIGHT if end.point.is_above_ground else 1.0)
        start.point.weight += weight
        end.point.weight += weight


def _search_trees(
    sections: Sequence[ProfileSection],
    chains: list[list[_Vertex]],
    order: list[int],
    node_points: _NodePoints,
    report_progress: ProgressCallback,
) -> None:
    """Search the levels of the nodes and of the sections in `order`, joining the two points of a node by a riser."""
    _assign_weights(chains)
    fed_nodes = {sections[row_index].end for row_index in order}
    points = [point for (node, _side), point in node_points.items() if node not in fed_nodes]
    for row_index in order:
        section, chain = sections[row_index], chains[row_index]
        points += [vertex.point for vertex in chain[1:]]
        if riser_end := node_points.get((section.end, not section.is_above_ground)):
            riser_end.parent = chain[-1].point
            points.append(riser_end)
    search_levels(points, report_progress)


def _search_ring_closure(chain: Sequence[_Vertex]) -> None:
    """Search the inner levels of `chain`, whose ends keep the levels that the trees gave them."""
    if inner_points := [vertex.point for vertex in chain[1:-1]]:
        ends = chain[0].point, chain[-1].point
        first, last = (replace(point, fixed_level=point.level, parent=None) for point in ends)
        inner_points[0].parent, last.parent = first, inner_points[-1]
        last.length, last.follows_valve = chain[-1].station - chain[-2].station, False
        search_levels([first, *inner_points, last])


def _drop_optional_vertices(chain: Sequence[_Vertex]) -> list[_Vertex]:
    inner_vertices = [
        vertex
        for before, vertex, after in zip(chain, chain[1:], chain[2:], strict=False)
        if not vertex.is_optional
        or (vertex.point.level - before.point.level) * (after.point.level - vertex.point.level) <= 0
    ]
    return [chain[0], *inner_vertices, chain[-1]]
