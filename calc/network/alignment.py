"""The axis of a route in plan: its stations, points, tangents, turns and ground levels."""

import cmath
import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

MAX_STRAIGHT_TURN_DEG = 3.0
SIMPLIFICATION_TOLERANCE_M = 0.05
_ANGLE_NOISE_DEG = 1e-6
_STATION_NOISE_M = 1e-6


class Turn(NamedTuple):
    """A change of direction at `station_m` and `point`. `angle_deg` is positive to the left."""

    station_m: float
    point: complex
    angle_deg: float


def compute_turn_angle(before: complex, after: complex) -> float:
    """Compute the angle in degrees from the direction `before` to `after`, positive to the left."""
    return math.degrees(cmath.phase(after * before.conjugate()))


def is_turn(angle_deg: float) -> bool:
    """Return whether a change of direction by `angle_deg` is too large to count as straight."""
    return abs(angle_deg) > MAX_STRAIGHT_TURN_DEG + _ANGLE_NOISE_DEG


@dataclass(frozen=True)
class Alignment:
    """A polyline of `points` (east + north·j, in metres), of which consecutive ones differ.

    `levels` are the ground levels (m) by point, NaN where unknown. A station is the plan distance from the first point.
    """

    points: tuple[complex, ...]
    levels: tuple[float, ...]

    @classmethod
    def from_points(cls, points: Sequence[complex], levels: Sequence[float] = ()) -> "Alignment":
        """Create an alignment without the repeats in `points`. Raise `ValueError` if they all coincide."""
        indices = [0]
        for index, point in enumerate(points):
            if abs(point - points[indices[-1]]) > _STATION_NOISE_M:
                indices.append(index)
        if len(indices) < 2:
            raise ValueError(f"points must include two distinct points; got {points[:3]}")
        return cls(tuple(points[i] for i in indices), tuple(levels[i] if levels else math.nan for i in indices))

    @classmethod
    def from_chain(cls, alignments: Sequence["Alignment"]) -> "Alignment":
        """Join `alignments`, each of which starts where the previous one ends."""
        points = [point for alignment in alignments for point in alignment.points]
        return cls.from_points(points, [level for alignment in alignments for level in alignment.levels])

    @cached_property
    def stations(self) -> tuple[float, ...]:
        """The station (m) by point."""
        return (0.0, *accumulate(abs(end - start) for start, end in pairwise(self.points)))

    @cached_property
    def tangents(self) -> tuple[complex, ...]:
        """The unit direction by leg."""
        return tuple((end - start) / abs(end - start) for start, end in pairwise(self.points))

    @property
    def length(self) -> float:
        return self.stations[-1]

    def reverse(self) -> "Alignment":
        """Return the alignment from the last point to the first."""
        return Alignment(self.points[::-1], self.levels[::-1])

    def get_point(self, station_m: float) -> complex:
        """Return the point at `station_m`. Raise `ValueError` if that is outside the alignment."""
        index = self._find_leg(station_m)
        return self.points[index] + self.tangents[index] * (station_m - self.stations[index])

    def get_tangent(self, station_m: float) -> complex:
        """Return the unit direction at `station_m`; at a vertex, that of the leg which starts there."""
        return self.tangents[self._find_leg(station_m)]

    def get_level(self, station_m: float) -> float:
        """Return the ground level (m) at `station_m`, linear between the known levels and NaN beyond them."""
        known = [(s, level) for s, level in zip(self.stations, self.levels, strict=True) if not math.isnan(level)]
        if not known or not known[0][0] - _STATION_NOISE_M <= station_m <= known[-1][0] + _STATION_NOISE_M:
            return math.nan
        stations, levels = zip(*known, strict=True)
        return float(np.interp(station_m, stations, levels))

    def list_turns(self) -> list[Turn]:
        """List the vertices where the direction differs by over `MAX_STRAIGHT_TURN_DEG` from that after the last turn.

        Small deflections to one side therefore add up, so that a gentle arc does not count as straight.
        """
        turns, angle_deg = [], 0.0
        for index, (before, after) in enumerate(pairwise(self.tangents), 1):
            deflection_deg = compute_turn_angle(before, after)
            angle_deg = deflection_deg if is_turn(deflection_deg) else angle_deg + deflection_deg
            if is_turn(angle_deg):
                turns.append(Turn(self.stations[index], self.points[index], angle_deg))
                angle_deg = 0.0
        return turns

    def extract_part(self, start_m: float, end_m: float) -> "Alignment":
        """Return the part from the station `start_m` to the greater station `end_m`."""
        first = bisect_right(self.stations, start_m + _STATION_NOISE_M)
        last = bisect_left(self.stations, end_m - _STATION_NOISE_M)
        return Alignment.from_points(
            (self.get_point(start_m), *self.points[first:last], self.get_point(end_m)),
            (self.get_level(start_m), *self.levels[first:last], self.get_level(end_m)),
        )

    def simplify(self, tolerance_m: float = SIMPLIFICATION_TOLERANCE_M) -> "Alignment":
        """Drop vertices while the line and its levels stay within `tolerance_m` of them (Douglas–Peucker)."""
        kept_indices, ranges = {0, len(self.points) - 1}, [(0, len(self.points) - 1)]
        while ranges:
            first, last = ranges.pop()
            deviations = ((self._compute_deviation(index, first, last), index) for index in range(first + 1, last))
            deviation, index = max(deviations, default=(0.0, first))
            if deviation > tolerance_m or (index > first and self.points[first] == self.points[last]):
                kept_indices.add(index)
                ranges += [(first, index), (index, last)]
        indices = sorted(kept_indices)
        return Alignment(tuple(self.points[i] for i in indices), tuple(self.levels[i] for i in indices))

    def _compute_deviation(self, index: int, first: int, last: int) -> float:
        """Compute the distance (m) of vertex `index` from the segment `first` to `last`, in plan or in level."""
        offset, chord = self.points[index] - self.points[first], self.points[last] - self.points[first]
        fraction = min(max((offset / chord).real, 0.0), 1.0) if chord else 0.0
        distance = abs(offset - fraction * chord)
        if math.isnan(self.levels[index]):
            return distance
        step = abs(self.levels[index] - (1 - fraction) * self.levels[first] - fraction * self.levels[last])
        return math.inf if math.isnan(step) else max(distance, step)

    def _find_leg(self, station_m: float) -> int:
        if not -_STATION_NOISE_M <= station_m <= self.length + _STATION_NOISE_M:
            raise ValueError(f"station_m must be from 0 to {self.length}; got {station_m}")
        return min(max(bisect_right(self.stations, station_m + _STATION_NOISE_M), 1), len(self.tangents)) - 1
