"""Join the sections of a network across their nodes into chains, on the real route and at the pipe's own depth."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, groupby, pairwise

import numpy as np

from calc.core.expression import FloatArray
from calc.core.text import make_translator
from calc.modules.layout.constraints import ConstraintBuilder
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.levels import PipeLevels
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.overrides import Overrides
from calc.modules.layout.pipes import PipeType
from calc.modules.layout.search.chain import Chain, ChainEnd, Piece
from calc.modules.layout.search.span import Address
from calc.modules.layout.stations import Location, StationMap
from calc.modules.layout.valves import ValvePlacement
from calc.network.alignment import Alignment
from calc.network.geometry import is_same_length
from calc.physics.stress.criteria import UPHEAVAL_DEPTH_M

_ = make_translator("layout")

PLAN_TOLERANCE_M = 0.2  # the route is simplified within this distance of the plan
MIN_LEG_M = 0.5  # a shorter leg holds no bends, and is merged with its neighbour
# A buried straight is halved, down to the least length, until each part's depth varies by no more than this.
_MAX_DEPTH_RANGE_M, _MIN_HALVED_LENGTH_M = 0.4, 10.0


class RouteChains:
    """The `chains` of the sections in `pipe_by_row`, in depth-first order, and the `maps` of their stations.

    A branch to one consumer that is shorter than `max_stub_m` may end free. A section whose length contradicts its
    nodes' coordinates is an error in `issues`.
    """

    def __init__(
        self,
        network: OrientedNetwork,
        pipe_by_row: Mapping[int, PipeType],
        levels: PipeLevels,
        valves: ValvePlacement,
        overrides: Overrides,
        max_stub_m: float,
        issues: LayoutIssues,
    ) -> None:
        self._network, self._pipes, self._levels, self._overrides = network, pipe_by_row, levels, overrides
        self._geometry, self._max_stub_m = network.hydraulics.geometry, max_stub_m
        self.get_alignment = cache(lambda row: self._geometry.get_alignment(row, network.upstream_node[row]))
        self._open_rows = set(self._iter_open_rows(issues))
        self._open_nodes = {network.downstream_node[row_index] for row_index in self._open_rows}
        self._constraints = ConstraintBuilder(network, pipe_by_row, valves, overrides)
        self.maps = dict(map(self._build_chain, self._iter_row_groups()))
        self.chains = list(self.maps)

    def locate(self, address: Address) -> Location:
        """Return the section and the station of `address`."""
        return self.maps[address.chain].to_location(address.station_m)

    def get_position(self, location: Location) -> complex:
        """Return the point (m) of `location` in the coordinates of the plan."""
        alignment = self.get_alignment(location.row_index)
        fraction = location.station_m / self._network.length[location.row_index]
        return complex(alignment.get_point(min(fraction, 1.0) * alignment.length))

    def _iter_open_rows(self, issues: LayoutIssues) -> Iterator[int]:
        """Yield the sections with no route whose length is not the distance between their nodes."""
        network, surveyed_points = self._network, self._geometry.surveyed_points
        for row_index in self._pipes:
            alignment = self.get_alignment(row_index)
            if len(alignment.points) > 2 or is_same_length(alignment.length, network.length[row_index]):
                continue
            yield row_index
            nodes = network.upstream_node[row_index], network.downstream_node[row_index]
            if not any(math.isnan(surveyed_points[node].real) for node in nodes):
                text = _("Its length is not the distance between its nodes, so its bends are unknown. Enter its route")
                issues.add_error(text, [row_index])

    def _get_next_row(self, row_index: int) -> int | None:
        """Return the section that continues `row_index`, if no other meets them."""
        network = self._network
        node = network.downstream_node[row_index]
        if len(network.incident_sections[node]) != 2 or node in network.sources or row_index in self._open_rows:
            return None
        return next((row for row in network.outgoing_sections[node] if row in self._pipes), None)

    def _iter_row_groups(self) -> Iterator[list[int]]:
        visited_rows = set[int]()
        for row_index in self._network.traversal_order:
            if row_index in self._pipes and row_index not in visited_rows:
                rows = [row_index]
                while (next_row := self._get_next_row(rows[-1])) is not None:
                    rows.append(next_row)
                visited_rows.update(rows)
                yield rows

    def _get_support_span(self, row_index: int) -> float:
        pipe = self._pipes[row_index]
        return 0.0 if pipe.is_buried else self._overrides.get_section(row_index).max_span or pipe.default_span

    def _get_model_alignment(self, row_index: int) -> Alignment:
        """Return the section's alignment; for an open section, a straight of its length towards its end."""
        alignment: Alignment = self.get_alignment(row_index)
        if row_index not in self._open_rows:
            return alignment
        start = alignment.points[0]
        return Alignment.from_points((start, start + alignment.tangents[0] * self._network.length[row_index]))

    def _build_chain(self, rows: list[int]) -> tuple[Chain, StationMap]:
        """Simplify each run of one pipe separately, so that the nodes where the pipe changes stay."""
        lengths = [self._network.length[row_index] for row_index in rows]
        offsets = [0.0, *accumulate(lengths)]
        points, distances, stations, part_rows = [self.get_alignment(rows[0]).points[0]], [0.0], [0.0], []
        for _key, group in groupby(
            enumerate(rows), lambda item: (self._pipes[item[1]], self._get_support_span(item[1]))
        ):
            vertices, indices = [(points[-1], distances[-1])], [index for index, _row in group]
            for index in indices:
                alignment = self._get_model_alignment(rows[index])
                scale = lengths[index] / alignment.length
                inner = zip(alignment.points[1:-1], alignment.stations[1:-1], strict=True)
                vertices += [(point, offsets[index] + station * scale) for point, station in inner]
                vertices.append((alignment.points[-1], offsets[index + 1]))
            for point, distance in _simplify(vertices):
                stations.append(stations[-1] + abs(point - points[-1]))
                points.append(point)
                distances.append(distance)
                part_rows.append(rows[indices[0]])
        alignment = Alignment(tuple(points), (math.nan,) * len(points))
        station_map = StationMap(rows, lengths, offsets, distances, alignment.stations)
        pieces = list(self._iter_pieces(alignment, part_rows, station_map))
        first, last = self._network.upstream_node[rows[0]], self._network.downstream_node[rows[-1]]
        ends = self._build_end(first, rows[0]), self._build_end(last, rows[-1])
        return Chain(alignment, pieces, *ends, self._constraints.build(alignment, station_map)), station_map

    def _build_end(self, node: int, row_index: int) -> ChainEnd:
        network = self._network
        rows = network.incident_sections[node]
        is_terminal = len(rows) == 1
        # A tee stays anchored unless the true direction and the pipe of every arm are known.
        is_fixed = not is_terminal and (
            node in network.sources or node in self._open_nodes or node in self._constraints.uncertain_nodes
        )
        return ChainEnd(
            node,
            is_terminal,
            is_freed=node in self._constraints.freed_nodes and node not in self._open_nodes,
            is_fixed=is_fixed or node in self._constraints.anchored_nodes,
            is_stub=network.dead_end_length.get(row_index, math.inf) < self._max_stub_m,
        )

    def _iter_pieces(self, alignment: Alignment, leg_rows: Sequence[int], station_map: StationMap) -> Iterator[Piece]:
        """Yield the pieces of `alignment`, whose legs have the pipes of the sections `leg_rows`."""
        profile = [
            (station_map.to_station(index, station), ground - axis)
            for index, row_index in enumerate(station_map.row_indices)
            if self._pipes[row_index].is_buried and (item := self._levels.profiles[row_index])
            for station, ground, axis in zip(item.stations, item.ground, item.axis, strict=True)
        ]
        stations, depths = np.array(profile).reshape(-1, 2).T
        for (start, end), row_index in zip(pairwise(alignment.stations), leg_rows, strict=True):
            pipe = self._pipes[row_index]
            if pipe.is_buried:
                parts = _iter_depth_parts(start, end, stations, depths)
                yield from (Piece(low, high, pipe.laid, depth, 0.0) for low, high, depth in parts)
            else:
                yield Piece(start, end, pipe.laid, 0.0, self._get_support_span(row_index))


def _simplify(vertices: Sequence[tuple[complex, float]]) -> Iterator[tuple[complex, float]]:
    """Yield those of `vertices` (point, distance) after the first that the simplified line keeps."""
    kept_points = Alignment.from_points([point for point, _distance in vertices]).simplify(PLAN_TOLERANCE_M).points
    remaining = iter(vertices[1:-1])
    previous = kept_points[0]
    for point in kept_points[1:-1]:
        vertex = next(vertex for vertex in remaining if vertex[0] == point)
        if min(abs(point - previous), abs(point - kept_points[-1])) >= MIN_LEG_M:
            previous = point
            yield vertex
    yield vertices[-1]


def _iter_depth_parts(
    start: float, end: float, stations: FloatArray, depths: FloatArray
) -> Iterator[tuple[float, float, float]]:
    """Yield the parts from `start` to `end` with their mean depths (m), for the profile `stations` and `depths`.

    A part that is anywhere shallow enough for the check of upheaval gets a depth that keeps the check.
    """
    knots = np.concatenate(([start], stations[stations.searchsorted(start) : stations.searchsorted(end)], [end]))
    values = np.interp(knots, stations, depths)
    mean = round(float((values[1:] + values[:-1]) @ np.diff(knots)) / (2 * (end - start)), 2)
    hides_shallow_part = round(values.min(), 2) < UPHEAVAL_DEPTH_M <= mean
    if end - start > _MIN_HALVED_LENGTH_M and np.ptp(values) > _MAX_DEPTH_RANGE_M:
        yield from _iter_depth_parts(start, (start + end) / 2, stations, depths)
        yield from _iter_depth_parts((start + end) / 2, end, stations, depths)
    else:
        yield start, end, UPHEAVAL_DEPTH_M - 0.01 if hides_shallow_part else max(mean, 0.01)
