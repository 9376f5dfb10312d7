"""Carry the engineer's overrides and the valves from the sections over to the stations of a chain."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.overrides import Overrides
from calc.modules.layout.pipes import PipeType
from calc.modules.layout.search.chain import Constraints, Interval
from calc.modules.layout.stations import StationMap
from calc.modules.layout.valves import ValvePlacement
from calc.network.alignment import Alignment

SNAP_DISTANCE_M = 0.3  # a fixed anchor this near to a node or a vertex is at it


class ConstraintBuilder:
    """Build each chain's constraints, and find the nodes whose anchors are fixed or forbidden."""

    def __init__(
        self,
        network: OrientedNetwork,
        pipe_by_row: Mapping[int, PipeType],
        valves: ValvePlacement,
        overrides: Overrides,
    ) -> None:
        self._network, self._pipes, self._valves, self._overrides = network, pipe_by_row, valves, overrides
        self.anchored_nodes, self.freed_nodes, self.uncertain_nodes = set[int](), set[int](), set[int]()
        geometry = network.hydraulics.geometry
        for row_index, length in enumerate(network.length):
            ends = {0.0: network.upstream_node[row_index], length: network.downstream_node[row_index]}
            if row_index not in pipe_by_row or geometry.is_assumed(row_index):
                self.uncertain_nodes.update(ends.values())
            for end, node in ends.items():
                if any(abs(station - end) <= SNAP_DISTANCE_M for station in self._iter_anchors(row_index)):
                    self.anchored_nodes.add(node)
                if any(low < end < high for low, high in overrides.list_exclusions(row_index, "anchor")):
                    self.freed_nodes.add(node)
        self.freed_nodes -= self.anchored_nodes

    def _iter_anchors(self, row_index: int) -> Iterator[float]:
        yield from (part.station_m for part in self._overrides.list_fixed(row_index, "anchor"))
        yield from self._list_run_ends(row_index)

    def _list_run_ends(self, row_index: int) -> list[float]:
        count = self._overrides.get_section(row_index).run_count
        return [self._network.length[row_index] * index / count for index in range(count + 1)] if count else []

    def build(self, alignment: Alignment, station_map: StationMap) -> Constraints:
        """Build the constraints of the chain with `alignment` and `station_map`."""
        constraints = Constraints()
        for index in range(len(station_map.row_indices)):
            self._add_section(constraints, index, alignment, station_map)
        return constraints

    def _add_section(self, constraints: Constraints, index: int, alignment: Alignment, station_map: StationMap) -> None:
        row_index, overrides = station_map.row_indices[index], self._overrides

        def to_station(station_m: float) -> float:
            return station_map.to_station(index, station_m)

        def to_interval(low: float, high: float) -> Interval:
            return Interval(to_station(low), to_station(high))

        for station in map(to_station, self._iter_anchors(row_index)):
            nearest = min((*alignment.stations, *constraints.anchors), key=lambda other: abs(other - station))
            constraints.anchors.append(nearest if abs(nearest - station) <= SNAP_DISTANCE_M else station)
        exclusions = *overrides.list_exclusions(row_index, "anchor"), *pairwise(self._list_run_ends(row_index))
        constraints.anchor_exclusions += [to_interval(*item) for item in exclusions]
        constraints.device_exclusions += [to_interval(*item) for item in overrides.list_exclusions(row_index, "device")]
        compensator = overrides.get_section(row_index).compensator
        whole_section = to_interval(0, self._network.length[row_index])
        if compensator == "bends":
            constraints.device_exclusions.append(whole_section)
        elif compensator:
            constraints.device_kinds[whole_section] = compensator
        default_kind = compensator if compensator not in ("", "bends") else self._pipes[row_index].laid.first_choice
        for part in overrides.list_fixed(row_index, "device"):
            constraints.devices[to_station(part.station_m)] = part.compensator or default_kind
        constraints.valves += map(to_station, self._valves.get_stations(row_index))
