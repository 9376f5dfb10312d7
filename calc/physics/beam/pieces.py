"""Divide the members of a frame into pieces of uniform properties: half arcs, straights and bellows."""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from calc.physics.beam.frame import Foundation, Frame, FrameError, Member

# A shorter element would make the stiffness matrix ill-conditioned. It is a fraction of the pipe's diameter.
MIN_PIECE_DIAMETERS = 0.02
_NO_SOIL = Foundation(0.0, 1.0, 0.0, 0.0)


class Arc(NamedTuple):
    """The arc of a bend. `tangent_length` is the distance from the corner to either end."""

    centre: complex
    middle: complex
    tangent_length: float


class Piece(NamedTuple):
    """A part of a member between two stations. A straight has a `sweep` of 0; a half arc turns about `origin`."""

    member: int
    start: float
    end: float
    origin_x: float
    origin_y: float
    vector_x: float  # a straight's unit direction, or the radius to a half arc's first point
    vector_y: float
    sweep: float
    joint: int  # of a half arc, otherwise -1
    flexibility: float
    straight_start: float  # the stations between which the member is straight
    straight_end: float
    bellows_stiffness: float
    bellows_area: float
    friction: float
    slip: float
    lateral_stiffness: float
    lateral_limit: float
    mat_stiffness: float  # infinite without mats


def find_arcs(frame: Frame) -> dict[int, Arc]:
    """Return the arc of each bend by joint index. A bend whose arc is too short to mesh stays a sharp joint."""
    neighbours: dict[int, list[tuple[int, float]]] = {}
    for member in frame.members:
        neighbours.setdefault(member.start, []).append((member.end, member.outer_diameter))
        neighbours.setdefault(member.end, []).append((member.start, member.outer_diameter))
    arcs = {}
    for index, adjacent in neighbours.items():
        corner, is_anchor, radius, _flexibility = frame.joints[index]
        if is_anchor or not radius or len(adjacent) != 2:
            continue
        first, second = (frame.joints[other].position - corner for other, _diameter in adjacent)
        half_turn = abs(cmath.phase(-second / first)) / 2
        if radius * half_turn >= MIN_PIECE_DIAMETERS * max(diameter for _other, diameter in adjacent):
            bisector = first / abs(first) + second / abs(second)
            bisector /= abs(bisector)
            centre = corner + bisector * radius / math.cos(half_turn)
            arcs[index] = Arc(centre, centre - bisector * radius, radius * math.tan(half_turn))
    return arcs


def iter_pieces(frame: Frame, arcs: dict[int, Arc], index: int) -> Iterator[Piece]:
    """Yield the pieces of member `index` from its start. Raise `FrameError` if its bends or bellows do not fit."""
    member = frame.members[index]
    corner = frame.joints[member.start].position
    chord = frame.joints[member.end].position - corner
    length = abs(chord)
    direction = chord / length
    start_arc, end_arc = arcs.get(member.start), arcs.get(member.end)
    low = start_arc.tangent_length if start_arc else 0.0
    high = length - end_arc.tangent_length if end_arc else length
    min_length = MIN_PIECE_DIAMETERS * member.outer_diameter
    if high < low - min_length:
        raise FrameError("bends_overlap", index)
    if any(not low + item.length / 2 <= item.station <= high - item.length / 2 for item in member.bellows):
        raise FrameError("bellows_outside", index)

    def make_piece(start: float, end: float, origin: complex, vector: complex, sweep: float, joint: int) -> Piece:
        middle = (start + end) / 2
        bellows = (0.0, 0.0)
        for item in member.bellows:
            if abs(middle - item.station) < item.length / 2:
                bellows = (item.stiffness, item.effective_area)
        flexibility = frame.joints[joint].flexibility if sweep else 1.0
        geometry = (origin.real, origin.imag, vector.real, vector.imag, sweep)
        springs = _get_springs(member, middle)
        return Piece(index, start, end, *geometry, joint, flexibility, low, high, *bellows, *springs)

    if start_arc:
        radius = start_arc.middle - start_arc.centre
        sweep = cmath.phase((corner + direction * low - start_arc.centre) / radius)
        yield make_piece(0.0, low, start_arc.centre, radius, sweep, member.start)
    if high - low >= min_length or not (start_arc or end_arc):
        for start, end in pairwise(_list_breakpoints(member, low, high, min_length)):
            yield make_piece(start, end, corner, direction, 0.0, -1)
    if end_arc:
        radius = corner + direction * high - end_arc.centre
        sweep = cmath.phase((end_arc.middle - end_arc.centre) / radius)
        yield make_piece(high, length, end_arc.centre, radius, sweep, member.end)


def _list_breakpoints(member: Member, low: float, high: float, min_length: float) -> list[float]:
    """List the stations from `low` to `high` that need a node. A bellows is never divided."""
    stations = [station for zone in member.mats for station in (zone.start, zone.end)]
    stations += [support.station for support in member.supports]
    for item in member.bellows:
        stations = [station for station in stations if abs(station - item.station) > item.length / 2 + min_length]
    stations += [item.station + side * item.length / 2 for item in member.bellows for side in (-1, 1)]
    clusters: list[list[float]] = []
    for station in sorted(station for station in stations if low + min_length <= station <= high - min_length):
        if clusters and station - clusters[-1][-1] < min_length:
            clusters[-1].append(station)
        else:
            clusters.append([station])
    return [low, *((cluster[0] + cluster[-1]) / 2 for cluster in clusters), high]


def _get_springs(member: Member, station: float) -> tuple[float, float, float, float, float]:
    """Return the friction, slip, lateral stiffness, lateral limit and mat stiffness at `station`."""
    friction, slip, stiffness, limit = member.foundation or _NO_SOIL
    zones = [(zone.stiffness, zone.lateral_limit) for zone in member.mats if zone.start <= station <= zone.end]
    if not zones or not stiffness:
        return friction, slip, stiffness, limit, math.inf
    mat_stiffness, limit = min(zones)
    return friction, slip, 1 / (1 / stiffness + 1 / mat_stiffness), limit, mat_stiffness
