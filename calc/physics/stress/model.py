"""Build the solver's frame from a route, with the springs of its soil, mats and supports."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from calc.physics.beam.frame import Bellows, Foundation, Frame, Joint, MatZone, Member, Support
from calc.physics.stress.properties import compute_mat_properties, compute_pipe_properties
from calc.physics.stress.route import Route, Settings
from calc.physics.stress.topology import Topology

_COUNT_TOLERANCE = 1e-6  # keeps rounding noise from adding a support


class Padding(NamedTuple):
    """Mats of `thickness_mm` between two stations (m) of a segment."""

    start: float
    end: float
    thickness_mm: float


class RouteModel:
    """The parts of the frame of `route` that do not depend on the mats."""

    def __init__(self, route: Route, settings: Settings) -> None:
        self.route, self.settings = route, settings
        self.topology = Topology(route, settings.has_forged_tees)
        self.pipes = [compute_pipe_properties(segment.pipe, segment.depth_m, settings) for segment in route.segments]
        self.joints = [
            Joint(point.position, False, fitting.size / 1000, fitting.flexibility)
            if fitting and fitting.kind == "bend"
            else Joint(point.position, point.is_anchor)
            for point, fitting in zip(route.points, self.topology.fittings, strict=True)
        ]
        self.tangent_lengths = [
            joint.bend_radius * math.tan(math.radians(turn) / 2)
            for joint, turn in zip(self.joints, self.topology.turns_deg, strict=True)
        ]
        self.members = list(map(self._build_member, range(len(route.segments))))

    def list_buried_segments(self, point_index: int) -> list[int]:
        """List the buried segments that meet at `point_index`."""
        return [index for index in self.topology.point_segments[point_index] if self.route.segments[index].is_buried]

    def get_mat_length(self, point_index: int, thickness_mm: float) -> float:
        """Return the length (m) of mats of `thickness_mm` along each leg from `point_index`. They cover its elbow."""
        if not thickness_mm:
            return 0.0
        length = self.route.points[point_index].mat_length_m
        if length is None:
            pipes = (self.pipes[index] for index in self.list_buried_segments(point_index))
            length = max((compute_mat_properties(pipe, thickness_mm, self.settings)[2] for pipe in pipes), default=0.0)
        return max(length, self.tangent_lengths[point_index])

    def list_paddings(self, thicknesses_mm: Sequence[float]) -> list[list[Padding]]:
        """List the mats on each segment for the `thicknesses_mm` at the points."""
        topology = self.topology
        paddings: list[list[Padding]] = [[] for _member in self.members]
        mat_lengths = [self.get_mat_length(index, thickness) for index, thickness in enumerate(thicknesses_mm)]
        elbow_thicknesses: dict[int, float] = {}
        for start, end, length, parts in topology.legs:
            if not self.route.segments[parts[0].segment].is_buried:
                continue
            for near, far, low in ((start, end, 0.0), (end, start, length - mat_lengths[end])):
                thickness, mat_length = thicknesses_mm[near], mat_lengths[near]
                if not thickness:
                    continue
                if mat_length >= length - self.tangent_lengths[far] and thickness > thicknesses_mm[far]:
                    elbow_thicknesses[far] = max(elbow_thicknesses.get(far, 0.0), thickness)
                for segment, offset, sign in parts:
                    first, last = sorted((sign * (low - offset), sign * (low + mat_length - offset)))
                    if last > 0 and first < topology.lengths[segment]:
                        paddings[segment].append(
                            Padding(max(first, 0), min(last, topology.lengths[segment]), thickness)
                        )
        # A thicker stack that reaches an elbow wraps all of it: a step at mid-arc would concentrate the reaction.
        for point, thickness in elbow_thicknesses.items():
            tangent_length = self.tangent_lengths[point]
            for segment in self.list_buried_segments(point) if tangent_length else ():
                first = 0 if self.route.segments[segment].start == point else topology.lengths[segment] - tangent_length
                paddings[segment].append(Padding(first, first + tangent_length, thickness))
        return paddings

    def build_frame(self, paddings: Sequence[Sequence[Padding]]) -> Frame:
        """Build the frame with `paddings` on each segment."""
        settings, members = self.settings, []
        for member, pipe, segment_paddings in zip(self.members, self.pipes, paddings, strict=True):
            zones = []
            for start, end, thickness in segment_paddings:
                stiffness, limit, _length = compute_mat_properties(pipe, thickness, settings)
                zones.append(MatZone(start, end, stiffness * 1e6, limit))
            members.append(member._replace(mats=zones))
        modulus = settings.elastic_modulus_mpa * 1e6
        return Frame(self.joints, members, modulus, settings.expansion_per_c, settings.poisson_ratio)

    def _build_member(self, index: int) -> Member:
        segment, pipe, length = self.route.segments[index], self.pipes[index], self.topology.lengths[index]
        slip, foundation = self.settings.slip_mm / 1000, None
        guide_stations = list(segment.guide_stations_m)
        for point, station in ((segment.start, 0.0), (segment.end, length)):
            if self.route.points[point].is_guide and self.topology.get_main_segment(point) == index:
                guide_stations.append(station)
        supports = [Support(station, 0.0, slip, is_guide=True) for station in guide_stations]
        if segment.is_buried:
            foundation = Foundation(pipe.friction_n_m, slip, pipe.lateral_stiffness_mpa * 1e6, pipe.lateral_limit_n_m)
        elif segment.support_span_m:
            count = max(math.ceil(length / segment.support_span_m - _COUNT_TOLERANCE), 1)
            span = length / count
            friction = pipe.friction_n_m * span
            supports += [Support((step + 0.5) * span, friction, slip, segment.has_guides) for step in range(count)]
        bellows = [
            Bellows(item.station_m, item.stiffness_n_mm * 1000, item.area_cm2 / 1e4) for item in segment.compensators
        ]
        for item in bellows:
            supports = [part for support in supports for part in _split_support(support, item)]
        size = pipe.od_mm / 1000, pipe.wall_mm / 1000
        return Member(segment.start, segment.end, *size, foundation, (), supports, bellows)


def _split_support(support: Support, bellows: Bellows) -> list[Support]:
    """Return `support`, or its halves at both ends of `bellows` if it falls within it."""
    if abs(support.station - bellows.station) > bellows.length / 2:
        return [support]
    stations = (bellows.station + side * bellows.length / 2 for side in (-1, 1))
    return [support._replace(station=station, friction=support.friction / 2) for station in stations]
