"""Convert between the stations of a chain and those of its sections."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_NODE_TOLERANCE_M = 0.005


class Location(NamedTuple):
    """The point `station_m` from the upstream node of section `row_index`."""

    row_index: int
    station_m: float


def _interpolate(value: float, knots: Sequence[float], values: Sequence[float]) -> float:
    index = min(max(bisect_right(knots, value), 1), len(knots) - 1)
    if value >= knots[index]:
        return values[index]
    fraction = (value - knots[index - 1]) / (knots[index] - knots[index - 1])
    return values[index - 1] + fraction * (values[index] - values[index - 1])


@dataclass(frozen=True)
class StationMap:
    """The sections `row_indices` of a chain, with their `lengths` as the network gives them. Stations are in m.

    `offsets` are the sums of those lengths up to each node. The chain follows the simplified plan, so its `stations`
    differ a little from the corresponding `distances` along the sections.
    """

    row_indices: Sequence[int]
    lengths: Sequence[float]
    offsets: Sequence[float]
    distances: Sequence[float]
    stations: Sequence[float]

    def to_station(self, index: int, station_m: float) -> float:
        """Return the chain's station at `station_m` of its section at `index` in `row_indices`."""
        return _interpolate(self.offsets[index] + station_m, self.distances, self.stations)

    def to_location(self, station_m: float) -> Location:
        """Return the location of the chain's `station_m`. A node belongs to the section that ends there."""
        distance = _interpolate(station_m, self.stations, self.distances)
        index = min(max(bisect_left(self.offsets, distance - _NODE_TOLERANCE_M), 1), len(self.lengths)) - 1
        station_m, length = distance - self.offsets[index], self.lengths[index]
        is_at_end = station_m > length - _NODE_TOLERANCE_M
        return Location(self.row_indices[index], length if is_at_end else round(max(station_m, 0.0), 3))

    def iter_overlaps(self, start_m: float, end_m: float) -> Iterator[tuple[int, float]]:
        """Yield each section between the chain's stations `start_m` and `end_m`, with the length that it has there."""
        low, high = (_interpolate(station, self.stations, self.distances) for station in (start_m, end_m))
        first = min(bisect_right(self.offsets, low + _NODE_TOLERANCE_M), len(self.lengths)) - 1
        last = min(bisect_left(self.offsets, high - _NODE_TOLERANCE_M), len(self.lengths))
        for index in range(first, max(last, first + 1)):
            yield self.row_indices[index], min(high, self.offsets[index + 1]) - max(low, self.offsets[index])
