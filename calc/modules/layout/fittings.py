"""The fittings that the route itself needs: bends, tees, reducers, risers and the ends of pre-insulated pipe."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.ordered_pipes import OrderedPipe
from calc.network.alignment import is_turn
from calc.physics.preinsulated import BEND_ANGLES_DEG

MAX_TERMINAL_SPACING_M = 300.0  # TeploCalc's rule: the minimum range of a fault locator by ГОСТ 30732-2020, Ж.3.6


class Fitting(NamedTuple):
    """A fitting on each of the two pipes, at `station_m` from the upstream node of section `row_index`.

    `kind` is "bend", "tee", "reducer", "riser", "end_piece" or "cable_outlet". `outlet` is the branch of a tee or the
    smaller end of a reducer. A fitting `is_preinsulated` if all the pipes that meet at it are buried.
    """

    kind: str
    row_index: int
    station_m: float
    pipe: OrderedPipe
    is_preinsulated: bool
    outlet: OrderedPipe | None = None
    angle_deg: int = 0


def list_fittings(network: OrientedNetwork, pipes: Mapping[int, OrderedPipe]) -> list[Fitting]:
    """List the fittings of the sections of `network` that have `pipes`. An assumed direction gives no bend."""
    fittings = [fitting for row_index in pipes for fitting in _iter_section_bends(network, row_index, pipes[row_index])]
    for node, incident_rows in enumerate(network.incident_sections):
        if row_indices := [row_index for row_index in incident_rows if row_index in pipes]:
            fittings += _NodeFittings(network, pipes, node, row_indices).iter_fittings()
    return fittings + list(_iter_cable_outlets(network, pipes))


def round_bend_angle(angle_deg: float) -> int:
    """Return the standard angle that differs from `angle_deg` by no more than a straight may, or else whole degrees."""
    standard_angle = min(BEND_ANGLES_DEG, key=lambda angle: abs(angle - abs(angle_deg)))
    return round(abs(angle_deg) if is_turn(standard_angle - abs(angle_deg)) else standard_angle)


def _iter_section_bends(network: OrientedNetwork, row_index: int, pipe: OrderedPipe) -> Iterator[Fitting]:
    geometry = network.hydraulics.geometry
    if row_index in geometry.routes:
        alignment = geometry.get_alignment(row_index, network.upstream_node[row_index])
        for turn in alignment.list_turns():
            station_m = turn.station_m * network.length[row_index] / alignment.length
            yield Fitting(
                "bend", row_index, station_m, pipe, pipe.is_buried, angle_deg=round_bend_angle(turn.angle_deg)
            )


class _NodeFittings:
    """The fittings at one `node`, where the sections `row_indices` meet."""

    def __init__(
        self, network: OrientedNetwork, pipes: Mapping[int, OrderedPipe], node: int, row_indices: Sequence[int]
    ) -> None:
        self._network, self._pipes, self._node, self._row_indices = network, pipes, node, row_indices
        self._is_buried = all(pipes[row_index].is_buried for row_index in row_indices)
        geometry = network.hydraulics.geometry
        self._has_directions = len(row_indices) > 1 and not any(map(geometry.is_assumed, row_indices))

    def iter_fittings(self) -> Iterator[Fitting]:
        """Yield the fittings. The straightest pair of sections is the run of a tee, which takes the largest pipe."""
        pipes, row_indices = self._pipes, self._row_indices
        yield from self._iter_laying_changes()
        if len(row_indices) == 1:
            return
        first_row, second_row = self._select_run()
        largest_row = max(row_indices, key=lambda row_index: pipes[row_index].od)
        if self._has_directions and is_turn(angle_deg := self._compute_turn(first_row, second_row)):
            bend_row = min(second_row, first_row, key=lambda row_index: pipes[row_index].is_buried)
            yield self._make_fitting("bend", bend_row)._replace(angle_deg=round_bend_angle(angle_deg))
        for row_index in row_indices:
            if row_index not in (first_row, second_row):
                yield self._make_fitting("tee", row_index)._replace(pipe=pipes[largest_row], outlet=pipes[row_index])
                if self._has_directions and is_turn(angle_deg := abs(self._compute_turn(first_row, row_index)) - 90):
                    yield self._make_fitting("bend", row_index)._replace(angle_deg=round_bend_angle(angle_deg))
            elif pipes[row_index].od < pipes[largest_row].od:
                yield self._make_fitting("reducer", row_index)._replace(
                    pipe=pipes[largest_row], outlet=pipes[row_index]
                )

    def _select_run(self) -> tuple[int, int]:
        # The sections come feeding one first and then by size, so the first four suffice at a node of many branches.
        pairs = combinations(self._row_indices[:4] if self._has_directions else self._row_indices[:2], 2)
        return min(pairs, key=lambda pair: round(abs(self._compute_turn(*pair))) if self._has_directions else 0)

    def _iter_laying_changes(self) -> Iterator[Fitting]:
        layings = [self._pipes[row_index].laying for row_index in self._row_indices]
        has_open_end = len(layings) == 1 or not self._is_buried
        for row_index, laying in zip(self._row_indices, layings, strict=True):
            if laying == "buried" and has_open_end:
                yield self._make_fitting("end_piece", row_index)
            if (laying == "above_ground") != (layings[0] == "above_ground"):
                upper_row = row_index if laying == "above_ground" else self._row_indices[0]
                yield self._make_fitting("riser", upper_row)

    def _compute_turn(self, arriving_row: int, leaving_row: int) -> float:
        return self._network.hydraulics.geometry.compute_node_turn(self._node, arriving_row, leaving_row)

    def _make_fitting(self, kind: str, row_index: int) -> Fitting:
        station_m = 0.0 if self._network.upstream_node[row_index] == self._node else self._network.length[row_index]
        return Fitting(kind, row_index, station_m, self._pipes[row_index], self._is_buried or kind == "end_piece")


def _iter_cable_outlets(network: OrientedNetwork, pipes: Mapping[int, OrderedPipe]) -> Iterator[Fitting]:
    """Yield an outlet wherever the buried pipe is `MAX_TERMINAL_SPACING_M` downstream of the last test point."""
    distances: dict[int, float] = {}  # by section: from the last test point to the section's end
    for row_index in network.traversal_order:
        if row_index in pipes and pipes[row_index].is_buried:
            last_station_m = -distances.get(network.parent_section[network.upstream_node[row_index]], 0.0)
            while last_station_m + MAX_TERMINAL_SPACING_M < network.length[row_index]:
                last_station_m += MAX_TERMINAL_SPACING_M
                yield Fitting("cable_outlet", row_index, last_station_m, pipes[row_index], is_preinsulated=True)
            distances[row_index] = network.length[row_index] - last_station_m
