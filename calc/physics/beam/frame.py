"""The physical frame, independent of its mesh. Stations (m) run from the corner of the axes at a member's start."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

FrameErrorKind = Literal["unrestrained", "not_converged", "bends_overlap", "bellows_outside"]


class FrameError(ValueError):
    """The frame cannot be solved. `member_index` locates the cause."""

    def __init__(self, kind: FrameErrorKind, member_index: int) -> None:
        super().__init__(f"{kind} at member {member_index}")
        self.kind = kind
        self.member_index = member_index


class Joint(NamedTuple):
    """A corner of the axes. A `bend_radius` applies where two members meet; with 0 the joint is sharp and rigid."""

    position: complex
    is_anchor: bool = False
    bend_radius: float = 0.0
    flexibility: float = 1.0  # divides the moment of inertia of the bend


class Foundation(NamedTuple):
    """Soil springs per metre of pipe. `friction` is fully mobilised at a displacement of `slip`."""

    friction: float
    slip: float
    lateral_stiffness: float
    lateral_limit: float


class MatZone(NamedTuple):
    """Mats between two stations, in series with the soil. Where zones overlap, the softest applies."""

    start: float
    end: float
    stiffness: float
    lateral_limit: float


class Support(NamedTuple):
    """A sliding support with a circular limit of `friction` (N). A guide slides along the pipe only."""

    station: float
    friction: float
    slip: float
    is_guide: bool = False


class Bellows(NamedTuple):
    """An axial compensator centred on `station`. It bends as the pipe does, as if cased or guided."""

    station: float
    stiffness: float
    effective_area: float
    length: float = 0.3


class Member(NamedTuple):
    """A straight pipe between the joints `start` and `end`, with the adjacent halves of their bends."""

    start: int
    end: int
    outer_diameter: float
    wall: float
    foundation: Foundation | None = None
    mats: Sequence[MatZone] = ()
    supports: Sequence[Support] = ()
    bellows: Sequence[Bellows] = ()

    @property
    def wall_area(self) -> float:
        return math.pi * (self.outer_diameter - self.wall) * self.wall

    @property
    def bore_area(self) -> float:
        return math.pi * (self.outer_diameter - 2 * self.wall) ** 2 / 4

    @property
    def inertia(self) -> float:
        return math.pi * (self.outer_diameter**4 - (self.outer_diameter - 2 * self.wall) ** 4) / 64


@dataclass(frozen=True)
class Frame:
    """Joints, members and the properties of their steel."""

    joints: Sequence[Joint]
    members: Sequence[Member]
    elastic_modulus: float = 2e11
    expansion: float = 1.21e-5
    poisson_ratio: float = 0.3


def label_components(vertex_count: int, edges: Sequence[tuple[int, int]]) -> list[int]:
    """Return, for each of `vertex_count` vertices, the least vertex index that `edges` connect it to."""
    parents = list(range(vertex_count))

    def find_root(vertex: int) -> int:
        while parents[vertex] != vertex:
            parents[vertex] = parents[parents[vertex]]
            vertex = parents[vertex]
        return vertex

    for edge in edges:
        low, high = sorted(map(find_root, edge))
        parents[high] = low
    return list(map(find_root, range(vertex_count)))


def validate_restraint(frame: Frame) -> None:
    """Raise `FrameError` if a connected part of `frame` has neither an anchor nor soil."""
    labels = label_components(len(frame.joints), [(member.start, member.end) for member in frame.members])
    restrained = {label for label, joint in zip(labels, frame.joints, strict=True) if joint.is_anchor}
    restrained.update(labels[member.start] for member in frame.members if member.foundation)
    for index, member in enumerate(frame.members):
        if labels[member.start] not in restrained:
            raise FrameError("unrestrained", index)
