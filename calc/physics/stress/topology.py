"""The turns, fittings and straight legs of a route."""

import cmath
import math
from typing import NamedTuple

from calc.physics.bend import compute_default_bend_radius_mm
from calc.physics.stress.properties import Fitting, build_fitting
from calc.physics.stress.route import STRAIGHT_TURN_DEG, Route

_COLLINEAR_DEG = 0.01
_TURN_DECIMALS = 6  # keeps rounding noise from reclassifying a turn when the route is rotated


class LegPart(NamedTuple):
    """A segment of a leg. The distance along the leg is `offset` + `sign` × the segment's station."""

    segment: int
    offset: float
    sign: int


class Leg(NamedTuple):
    """A straight run of segments between the corners `start` and `end`."""

    start: int
    end: int
    length: float
    parts: list[LegPart]


class Topology:
    """What follows from the geometry of `route`, by point and by segment.

    A corner is an end, an anchor, a tee, a turn, a change between soil and supports, or a point with given mats.
    """

    def __init__(self, route: Route, has_forged_tees: bool = False) -> None:
        self.route = route
        points, segments = route
        self.lengths = [abs(points[segment.end].position - points[segment.start].position) for segment in segments]
        self.point_segments: list[list[int]] = [[] for _point in points]
        for index, segment in enumerate(segments):
            self.point_segments[segment.start].append(index)
            self.point_segments[segment.end].append(index)
        indices = range(len(points))
        self.turns_deg = list(map(self._measure_turn, indices))
        self.fittings = [self._find_fitting(index, has_forged_tees) for index in indices]
        self.is_corner = list(map(self._is_corner, indices))
        self.legs = self._find_legs()

    def get_other_end(self, segment_index: int, point_index: int) -> int:
        """Return the end of segment `segment_index` that is not `point_index`."""
        segment = self.route.segments[segment_index]
        return segment.end if segment.start == point_index else segment.start

    def get_main_segment(self, point_index: int) -> int:
        """Return the segment at `point_index` with the largest pipe, and among those the longest."""
        segments = self.route.segments
        return max(
            self.point_segments[point_index], key=lambda index: (segments[index].pipe.od_mm, self.lengths[index])
        )

    def get_direction(self, segment_index: int, point_index: int) -> complex:
        """Return the unit vector along segment `segment_index` away from its end `point_index`."""
        points = self.route.points
        chord = points[self.get_other_end(segment_index, point_index)].position - points[point_index].position
        return chord / self.lengths[segment_index]

    def _measure_turn(self, index: int) -> float:
        if len(self.point_segments[index]) != 2:
            return 0.0
        first, second = (self.get_direction(segment, index) for segment in self.point_segments[index])
        return round(math.degrees(abs(cmath.phase(-second / first))), _TURN_DECIMALS)

    def _find_fitting(self, index: int, has_forged_tees: bool) -> Fitting | None:
        point, turn = self.route.points[index], self.turns_deg[index]
        pipes = [self.route.segments[segment].pipe for segment in self.point_segments[index]]
        if point.is_anchor or (len(pipes) < 3 and turn < _COLLINEAR_DEG):
            return None
        pipe = max(pipes, key=lambda pipe: (pipe.od_mm, -pipe.wall_mm))
        if len(pipes) > 2:
            return build_fitting("tee", pipe, 0.0, has_forged_tees)
        radius = point.bend_radius_mm
        if radius is None and turn > STRAIGHT_TURN_DEG:
            radius = compute_default_bend_radius_mm(pipe.od_mm)
        return build_fitting("bend", pipe, radius, False) if radius else build_fitting("kink", pipe, turn, False)

    def _is_corner(self, index: int) -> bool:
        point, adjacent = self.route.points[index], self.point_segments[index]
        if point.is_anchor or point.mat_thickness_mm or len(adjacent) != 2 or self.turns_deg[index] > STRAIGHT_TURN_DEG:
            return True
        return self.route.segments[adjacent[0]].is_buried != self.route.segments[adjacent[1]].is_buried

    def _find_legs(self) -> list[Leg]:
        legs, is_visited = [], [False] * len(self.lengths)
        # The points that are not corners come last: they start a leg only in a ring that has no corner.
        for start in sorted(range(len(self.is_corner)), key=lambda index: not self.is_corner[index]):
            for segment in self.point_segments[start]:
                point, length, parts = start, 0.0, []
                while not is_visited[segment]:
                    is_visited[segment] = True
                    is_forward = self.route.segments[segment].start == point
                    next_length = length + self.lengths[segment]
                    parts.append(LegPart(segment, length, 1) if is_forward else LegPart(segment, next_length, -1))
                    point, length = self.get_other_end(segment, point), next_length
                    if not self.is_corner[point]:
                        segment = sum(self.point_segments[point]) - segment
                if parts:
                    legs.append(Leg(start, point, length, parts))
        return legs
