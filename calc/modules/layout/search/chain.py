"""A chain: the route between two tees or ends, with its pipes and the engineer's constraints. Stations are in m."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from calc.core.text import RichText, format_dimensions
from calc.network.alignment import Alignment, Turn
from calc.physics.stress.route import Pipe

STATION_TOLERANCE_M = 0.02  # closer stations are one point


@dataclass(frozen=True, eq=False)
class LaidPipe:
    """A pipe in one laying. `anchor_rating` (N) is the load that its factory-made anchor takes."""

    key: str
    pipe: Pipe
    laying: str
    first_choice: str  # the preferred kind of device
    anchor_rating: float = math.inf
    snow_n_m: float = 0.0

    @property
    def size(self) -> RichText:
        return format_dimensions(self.pipe.od_mm, self.pipe.wall_mm)

    @property
    def is_buried(self) -> bool:
        return self.laying == "buried"

    @property
    def is_above_ground(self) -> bool:
        return self.laying == "above_ground"


class Piece(NamedTuple):
    """A straight part of a chain with one pipe, and one depth of its axis or one greatest span of its supports."""

    start: float
    end: float
    pipe: LaidPipe
    depth_m: float
    support_span_m: float


class Interval(NamedTuple):
    """The stations strictly between `start` and `end`."""

    start: float
    end: float

    def contains(self, station_m: float) -> bool:
        return self.start + STATION_TOLERANCE_M < station_m < self.end - STATION_TOLERANCE_M

    def overlaps(self, start_m: float, end_m: float) -> bool:
        return min(self.end, end_m) - max(self.start, start_m) > STATION_TOLERANCE_M


@dataclass
class Constraints:
    """What the engineer has fixed on a chain, and the stations of its valves."""

    anchors: list[float] = field(default_factory=list)
    anchor_exclusions: list[Interval] = field(default_factory=list)
    devices: dict[float, str] = field(default_factory=dict)  # the kind by station
    device_exclusions: list[Interval] = field(default_factory=list)
    device_kinds: dict[Interval, str] = field(default_factory=dict)  # the only kind for a run that overlaps it
    valves: list[float] = field(default_factory=list)

    def allows_anchor(self, station_m: float) -> bool:
        return not any(interval.contains(station_m) for interval in self.anchor_exclusions)

    def list_fixed_devices(self, start_m: float, end_m: float) -> list[tuple[float, str]]:
        """List the station and the kind of each fixed device from `start_m` to `end_m`."""
        return [(station, kind) for station, kind in self.devices.items() if start_m <= station <= end_m]


class ChainEnd(NamedTuple):
    """The node at one end of a chain."""

    node: int
    is_terminal: bool  # no other pipe meets it
    is_freed: bool = False  # the engineer forbids its anchor
    is_fixed: bool = False  # its anchor stays: it is fixed, at a source, or joins assumed directions
    is_stub: bool = False  # it ends a branch that is short enough to end free


@dataclass(frozen=True, eq=False)
class Chain:
    """The `pieces` along `alignment`, each of which lies on one of its legs."""

    alignment: Alignment
    pieces: list[Piece]
    first: ChainEnd
    last: ChainEnd
    constraints: Constraints

    @property
    def length(self) -> float:
        return self.alignment.length

    @cached_property
    def corners(self) -> list[Turn]:
        return self.alignment.list_turns()

    @cached_property
    def _piece_starts(self) -> list[float]:
        return [piece.start for piece in self.pieces]

    def get_piece(self, station_m: float) -> Piece:
        """Return the piece at `station_m`; at a boundary, the one that starts there."""
        return self.pieces[max(bisect_right(self._piece_starts, station_m + STATION_TOLERANCE_M) - 1, 0)]

    def list_pieces(self, start_m: float, end_m: float) -> list[Piece]:
        """List the pieces that overlap the stations from `start_m` to `end_m`, uncut."""
        first = max(bisect_right(self._piece_starts, start_m + STATION_TOLERANCE_M) - 1, 0)
        return self.pieces[first : max(bisect_left(self._piece_starts, end_m - STATION_TOLERANCE_M), first + 1)]

    def get_site(self, station_m: float) -> "Site":
        """Return the identity of the point at `station_m`, which chains that meet there share."""
        if station_m in (0, self.length):
            return self.last.node if station_m else self.first.node
        return self, station_m


Site = int | tuple[Chain, float]  # a node's index, or a station within a chain


class Stretch(NamedTuple):
    """The part of `chain` from the station `start` to the greater station `end`."""

    chain: Chain
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def list_pieces(self) -> list[Piece]:
        """List the pieces of the stretch, cut at its ends."""
        pieces = self.chain.list_pieces(self.start, self.end)
        pieces[0] = pieces[0]._replace(start=self.start)
        pieces[-1] = pieces[-1]._replace(end=self.end)
        return pieces
