"""Arrange a scheme on paper, keeping the route's directions but not its lengths. Points are x + y·j in mm.

Edges are added one by one. One that comes too near to another lengthens an edge between the two. Where that fails or
the sheet is full, the tree continues in a new fragment. A fragment's size is bounded, so the time is linear.
"""

import cmath
import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import FloatArray
from calc.core.recorder import ProgressCallback
from forms.drawings.scheme.tree import SchemePoint

ComplexArray = NDArray[np.complex128]

MIN_CLEARANCE = 8.0  # between the axes of edges that one short edge joins
_CLEARANCE = 12.0
_ZERO_EDGE_LENGTH, _MIN_EDGE_LENGTH, _MAX_EDGE_LENGTH = 9.0, 12.0, 30.0
_LOOP_EXTRA_LENGTH, _BRANCH_EXTRA_LENGTH = 5.0, 5.0
_EXTENSIONS = np.arange(4.0, 100.0, 4.0)
_MAX_REPAIRS = 8
_MIN_ANGLE_COSINE = math.cos(math.radians(50))  # between the edges at one point
_DEFLECTIONS = tuple(cmath.rect(1, math.radians(angle)) for angle in (0, 15, -15, 30, -30, 45, -45, 60, -60, 90, -90))
_SMALL_SUBTREE_SIZE = 40
_SNAP_ANGLE = math.radians(2.9)  # a direction this near to an axis of the sheet is drawn along it


@dataclass(frozen=True)
class FragmentLimits:
    """The space (mm) that a fragment has and that its labels need."""

    max_size: complex
    label_pitch: float = 0.0  # the minimum length of a horizontal edge
    branch_reserve: float = 0.0  # a long main stops this far short of `max_size`, to leave room for its branches


@dataclass(eq=False)
class Fragment:
    """A connected part of a scheme. Edge i > 0 leads from `parents[i]` to `points[i]`, which is at `positions[i]`.

    A fragment with an `origin` repeats that fragment's point as its first.
    """

    points: list[SchemePoint]
    origin: "Fragment | None" = None
    parents: list[int] = field(default_factory=lambda: [0])
    positions: ComplexArray = field(default_factory=lambda: np.zeros(1, dtype=np.complex128))
    continuations: dict[int, list["Fragment"]] = field(default_factory=dict)  # by index of their first point
    number: int = 0

    @property
    def size(self) -> complex:
        return complex(np.ptp(self.positions.real), np.ptp(self.positions.imag))

    def list_children(self) -> list[list[int]]:
        """List, by point, the edges that leave it."""
        children: list[list[int]] = [[] for _point in self.points]
        for index in range(1, len(self.points)):
            children[self.parents[index]].append(index)
        return children

    def get_direction(self, index: int) -> complex:
        """Return the unit direction on paper of edge `index`."""
        vector = complex(self.positions[index] - self.positions[self.parents[index]])
        return vector / abs(vector)


def iter_fragments(
    roots: Sequence[SchemePoint], limits: FragmentLimits, progress: ProgressCallback
) -> Iterator[Fragment]:
    """Yield the numbered fragments of the trees `roots`, each within `limits`."""
    rotation, total_count, done_count = _compute_rotation(roots), sum(root.subtree_size for root in roots), 0
    queue = deque((Fragment([root], number=index), root.children) for index, root in enumerate(roots, 1))
    fragment_count = len(queue)
    while queue:
        fragment, children = queue.popleft()
        # A continuation is turned by right angles to start along the sheet's longer side.
        quarter_turns = round(cmath.phase(children[0].direction * rotation) / (math.pi / 2)) if fragment.origin else 0
        remaining_edges = _FragmentBuilder(fragment, rotation / 1j**quarter_turns, limits).add_subtrees(children)
        for index, child in sorted(remaining_edges, key=lambda edge: edge[0]):
            fragment_count += 1
            continuation = Fragment([fragment.points[index]], fragment, number=fragment_count)
            fragment.continuations.setdefault(index, []).append(continuation)
            queue.append((continuation, [child]))
        done_count += len(fragment.points) - 1
        progress(done_count / total_count)
        yield fragment


def _compute_rotation(roots: Sequence[SchemePoint]) -> complex:
    """Compute the rotation that aligns the prevailing directions with the sheet, with the longer extent horizontal."""
    points = list(roots)
    for point in points:
        points += point.children
    rotation = cmath.rect(1, -cmath.phase(sum(point.direction**4 * point.distance_m for point in points)) / 4)
    positions = np.array([point.position for point in points]) * rotation
    return rotation * -1j if np.ptp(positions.imag) > np.ptp(positions.real) else rotation


def _snap_direction(direction: complex) -> complex:
    axis = complex(round(direction.real), round(direction.imag))
    return axis if abs(direction - axis) < _SNAP_ANGLE else direction


def _compute_edge_length(parent: SchemePoint, point: SchemePoint, label_pitch: float) -> float:
    length = min(_MIN_EDGE_LENGTH + math.sqrt(point.distance_m), _MAX_EDGE_LENGTH)
    loop_count = sum(part.kind == "loop" for part in (*parent.parts, *point.parts))
    extra_length = loop_count * _LOOP_EXTRA_LENGTH + (len(parent.children) > 1) * _BRANCH_EXTRA_LENGTH
    return max(length if point.distance_m else _ZERO_EDGE_LENGTH, label_pitch) + extra_length


def _compute_offsets(points: ComplexArray, starts: ComplexArray, ends: ComplexArray) -> ComplexArray:
    """Compute the vectors to `points` from the nearest points of the segments `starts` to `ends`."""
    chords, offsets = ends - starts, points - starts
    fractions = (offsets * chords.conj()).real / np.maximum(np.abs(chords) ** 2, 1e-12)
    return np.asarray(offsets - np.clip(fractions, 0, 1) * chords)


def compute_segment_distances(a: ComplexArray, b: ComplexArray, c: ComplexArray, d: ComplexArray) -> FloatArray:
    """Compute the distances between the segments `a` to `b` and `c` to `d`, with broadcasting; 0 where they cross."""
    distances = np.minimum(
        np.minimum(np.abs(_compute_offsets(a, c, d)), np.abs(_compute_offsets(b, c, d))),
        np.minimum(np.abs(_compute_offsets(c, a, b)), np.abs(_compute_offsets(d, a, b))),
    )
    first, second = (b - a).conj(), (d - c).conj()
    is_crossing = (((c - a) * first).imag * ((d - a) * first).imag < -1e-6) & (
        ((a - c) * second).imag * ((b - c) * second).imag < -1e-6
    )
    return np.where(is_crossing, 0.0, distances)


class _FragmentBuilder:
    def __init__(self, fragment: Fragment, rotation: complex, limits: FragmentLimits) -> None:
        self._fragment, self._limits = fragment, limits
        self._rotations = [rotation]  # by point: from plan to paper, which a deflected edge changes for its subtree

    def add_subtrees(self, children: Sequence[SchemePoint]) -> list[tuple[int, SchemePoint]]:
        """Add the subtrees `children`, small branches first. Return the edges left over, with their start indices."""
        fragment, remaining_edges = self._fragment, []
        stack = [(0, child) for child in sorted(children, key=lambda child: -child.subtree_size)]
        while stack:
            start_index, first = stack.pop()
            count, positions = len(fragment.points), fragment.positions
            index, point = start_index, first
            while (is_added := self._add_edge(index, point)) and point.node is None:
                index, point = len(fragment.points) - 1, point.children[0]
            if is_added:
                branches = sorted(point.children, key=lambda child: -child.subtree_size)
                stack += [(len(fragment.points) - 1, child) for child in branches]
            elif count == 1:  # the section is too large even for an empty fragment
                remaining_edges.append((index, point))
            else:
                self._restore(count, positions)
                remaining_edges.append((start_index, first))
        return remaining_edges

    def _restore(self, count: int, positions: ComplexArray) -> None:
        del self._fragment.points[count:], self._fragment.parents[count:], self._rotations[count:]
        self._fragment.positions = positions

    def _add_edge(self, parent: int, point: SchemePoint) -> bool:
        """Add the edge from the point `parent` to `point`. Return False, with nothing changed, if it has no room."""
        fragment, limits = self._fragment, self._limits
        count, positions = len(fragment.points), fragment.positions
        if (rotation := self._find_rotation(parent, point)) is None:
            return False
        direction = _snap_direction(point.direction * rotation)
        length = _compute_edge_length(fragment.points[parent], point, limits.label_pitch * abs(direction.real))
        fragment.positions = np.append(positions, positions[parent] + direction * length)
        fragment.points.append(point)
        fragment.parents.append(parent)
        self._rotations.append(rotation)
        max_size = limits.max_size - (point.subtree_size > _SMALL_SUBTREE_SIZE) * limits.branch_reserve * (1 + 1j)
        moved_edges = np.array([count])
        for _attempt in range(_MAX_REPAIRS):
            size, old_size = fragment.size, complex(np.ptp(positions.real), np.ptp(positions.imag))
            if size.real > max(max_size.real, old_size.real) or size.imag > max(max_size.imag, old_size.imag):
                break
            if (conflict := self._find_conflict(moved_edges)) is None:
                return True
            if not self._separate_edges(*conflict):
                break
            moved_edges = np.arange(1, count + 1)
        self._restore(count, positions)
        return False

    def _find_rotation(self, parent: int, point: SchemePoint) -> complex | None:
        """Return the rotation nearest to that of `parent` which leaves no acute angle at it, or None."""
        fragment = self._fragment
        used = [
            fragment.get_direction(i) for i in range(parent + 1, len(fragment.parents)) if fragment.parents[i] == parent
        ]
        used += [-fragment.get_direction(parent)] if parent else []
        for deflection in _DEFLECTIONS:
            rotation = self._rotations[parent] * deflection
            if all((point.direction * rotation / other).real < _MIN_ANGLE_COSINE for other in used):
                return rotation
        return None

    def _find_conflict(self, edges: NDArray[np.intp]) -> tuple[int, int, float] | None:
        """Return one of `edges`, an earlier edge that is too near to it and their required clearance, or None."""
        ends, parents = self._fragment.positions, np.array(self._fragment.parents)
        starts, others = ends[parents], np.arange(len(ends))
        centres, radii = (starts + ends) / 2, np.abs(ends - starts) / 2
        is_near = np.abs(centres[edges, None] - centres) < radii[edges, None] + radii + _CLEARANCE
        is_near &= (others < edges[:, None]) & (others > 0)
        is_near &= (others != parents[edges, None]) & (parents != parents[edges, None])
        rows, second = np.nonzero(is_near)
        if not len(rows):
            return None
        first = edges[rows]
        is_joined = (
            (parents[parents[first]] == second)
            | (parents[parents[first]] == parents[second])
            | (parents[parents[second]] == parents[first])
        )
        clearances = np.where(is_joined, MIN_CLEARANCE, _CLEARANCE)
        distances = compute_segment_distances(starts[first], ends[first], starts[second], ends[second])
        index = int((distances - clearances).argmin())
        if distances[index] >= clearances[index]:
            return None
        return int(first[index]), int(second[index]), float(clearances[index])

    def _separate_edges(self, first: int, second: int, clearance: float) -> bool:
        """Lengthen the edge between `first` and `second` that separates them soonest, to the side that the plan has."""
        fragment = self._fragment
        first_path, second_path = self._list_ancestors(first), self._list_ancestors(second)
        signs = dict.fromkeys(first_path - second_path, 1) | dict.fromkeys(second_path - first_path, -1)
        side = self._compute_plan_offset(first, second) * self._rotations[first]
        shifts = {edge: sign * fragment.get_direction(edge) for edge, sign in sorted(signs.items())}
        edges = [e for e, shift in shifts.items() if e not in (first, second) and (shift * side.conjugate()).real >= 0]
        offsets = _EXTENSIONS[:, None] * np.array([shifts[edge] for edge in edges])
        a, b, c, d = (fragment.positions[[i]] for edge in (first, second) for i in (fragment.parents[edge], edge))
        steps, columns = np.nonzero(compute_segment_distances(a + offsets, b + offsets, c, d) >= clearance)
        if not len(steps):
            return False
        edge = edges[columns[0]]
        is_moved = [False] * len(fragment.parents)
        for index in range(edge, len(is_moved)):
            is_moved[index] = index == edge or is_moved[fragment.parents[index]]
        fragment.positions = (
            fragment.positions + np.array(is_moved) * fragment.get_direction(edge) * _EXTENSIONS[steps[0]]
        )
        return True

    def _list_ancestors(self, edge: int) -> set[int]:
        ancestors = set()
        while edge:
            ancestors.add(edge)
            edge = self._fragment.parents[edge]
        return ancestors

    def _compute_plan_offset(self, first: int, second: int) -> complex:
        """Compute the shortest vector in plan (m) from edge `second` to edge `first`."""
        points, parents = self._fragment.points, self._fragment.parents
        own, other = (np.array([points[parents[edge]].position, points[edge].position]) for edge in (first, second))
        offsets = np.append(_compute_offsets(own, other[:1], other[1:]), -_compute_offsets(other, own[:1], own[1:]))
        return complex(offsets[np.abs(offsets).argmin()])
