"""Mesh a frame. Each piece of n elements has n + 1 sections, which carry its springs and its results."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import FloatArray
from calc.physics.beam.frame import Frame, validate_restraint
from calc.physics.beam.pieces import Piece, find_arcs, iter_pieces

IndexArray = NDArray[np.intp]
ComplexArray = NDArray[np.complex128]

# In soil, elements grow from _FINE_M at the ends of a straight by _GROWTH per metre, up to _COARSE_M.
_FINE_M, _COARSE_M, _GROWTH = 0.1, 2.0, 0.05
_GRADED_LENGTH_M = (_COARSE_M - _FINE_M) / _GROWTH
_GRADED_COUNT = math.log(_COARSE_M / _FINE_M) / _GROWTH
_CHORD_ANGLE = math.radians(7.5)
_COUNT_TOLERANCE = 1e-6  # keeps rounding noise from adding an element


@dataclass(frozen=True, eq=False)
class Mesh:
    """The nodes, elements and sections of `frame`. Members do not share a node at an anchor, which divides them."""

    frame: Frame
    pieces: dict[str, FloatArray]  # the fields of `Piece`, by name
    node_positions: ComplexArray
    fixed_nodes: IndexArray
    joint_sections: IndexArray  # one section at each joint; at a bend, in the middle of its arc
    element_sections: IndexArray  # an element joins this section to the next
    section_nodes: IndexArray
    section_pieces: IndexArray
    section_members: IndexArray
    section_joints: IndexArray  # the joint of a section in an arc or at a member's end, otherwise -1
    section_elements: IndexArray  # shape (2, sections): before and after; the same one at the end of a piece
    stations: FloatArray
    tangents: ComplexArray
    tributary_lengths: FloatArray
    member_sections: IndexArray  # shape (2, members): the first and the last section
    support_sections: IndexArray  # in the order of the members and their supports

    def get_section_values(self, name: str) -> FloatArray:
        """Return the `Piece` field `name` at each section."""
        return self.pieces[name][self.section_pieces]


def build_mesh(frame: Frame, refinement: float = 1.0) -> Mesh:
    """Mesh `frame` with `refinement` times the default element count. Raise `FrameError` if it cannot be solved."""
    validate_restraint(frame)
    arcs = find_arcs(frame)
    rows = [piece for index in range(len(frame.members)) for piece in iter_pieces(frame, arcs, index)]
    pieces = dict(zip(Piece._fields, np.array(rows).T.copy(), strict=True))
    piece_indices, fractions, stations = _split_pieces(pieces, refinement)
    members, joints = (pieces[name].astype(np.intp)[piece_indices] for name in ("member", "joint"))
    positions, tangents = _locate_sections(pieces, piece_indices, fractions, stations)

    is_piece_start, is_piece_end = fractions == 0, fractions == 1
    member_indices = np.arange(len(frame.members))
    member_sections = np.array(
        (members.searchsorted(member_indices), members.searchsorted(member_indices, "right") - 1)
    )
    member_joints = np.array([(member.start, member.end) for member in frame.members]).T
    joints[member_sections] = member_joints
    joint_sections = np.full(len(frame.joints), len(members) - 1)
    np.minimum.at(joint_sections, member_joints.ravel(), member_sections.ravel())
    is_anchored = np.array([joint.is_anchor for joint in frame.joints])[member_joints]

    # A section starts a node unless it continues a member or meets an earlier member at a joint that is not an anchor.
    shared_sections = np.where(is_anchored, member_sections, joint_sections[member_joints])
    starts_node = ~is_piece_start
    starts_node[member_sections] = shared_sections == member_sections
    nodes = starts_node.cumsum() - 1
    nodes[member_sections] = nodes[shared_sections]
    node_positions = positions[starts_node]

    element_sections = np.flatnonzero(~is_piece_end)
    following_elements = np.arange(len(nodes)) - piece_indices
    section_elements = np.array((following_elements - ~is_piece_start, following_elements - is_piece_end))
    lengths = np.abs(node_positions[nodes[element_sections + 1]] - node_positions[nodes[element_sections]])
    tributary_lengths = lengths[section_elements].sum(axis=0) * np.where(is_piece_start | is_piece_end, 0.25, 0.5)
    return Mesh(
        frame=frame,
        pieces=pieces,
        node_positions=node_positions,
        fixed_nodes=nodes[member_sections[is_anchored]],
        joint_sections=joint_sections,
        element_sections=element_sections,
        section_nodes=nodes,
        section_pieces=piece_indices,
        section_members=members,
        section_joints=joints,
        section_elements=section_elements,
        stations=stations,
        tangents=tangents,
        tributary_lengths=tributary_lengths,
        member_sections=member_sections,
        support_sections=_find_support_sections(frame, member_sections, stations),
    )


def _count_graded_elements(distances: FloatArray) -> FloatArray:
    """Return the fractional number of elements within `distances` (m) of the end of a straight."""
    graded = np.minimum(distances, _GRADED_LENGTH_M)
    return np.log1p(graded * (_GROWTH / _FINE_M)) / _GROWTH + (distances - graded) / _COARSE_M


def _measure_graded_elements(counts: FloatArray) -> FloatArray:
    """Invert `_count_graded_elements`."""
    graded = np.minimum(counts, _GRADED_COUNT)
    return np.expm1(graded * _GROWTH) * (_FINE_M / _GROWTH) + (counts - graded) * _COARSE_M


def _split_pieces(pieces: dict[str, FloatArray], refinement: float) -> tuple[IndexArray, FloatArray, FloatArray]:
    """Return the piece of each section, its fraction of the piece's element count, and its station."""
    start, end, is_arc = pieces["start"], pieces["end"], pieces["sweep"] != 0
    middle = (pieces["straight_start"] + pieces["straight_end"]) / 2
    half_length = np.maximum(pieces["straight_end"] - middle, 0)
    half_count = _count_graded_elements(half_length)
    # A graded coordinate counts elements from the middle of the straight, so that reversal gives the same mesh.
    offsets = np.array((start, end)) - middle
    first, last = np.sign(offsets) * (half_count - _count_graded_elements(np.maximum(half_length - abs(offsets), 0)))
    is_graded = ~is_arc & (pieces["lateral_stiffness"] > 0)
    counts = np.where(is_graded, last - first, (end - start) / _COARSE_M)
    counts = np.where(is_arc, abs(pieces["sweep"]) / _CHORD_ANGLE, counts) * refinement
    counts[pieces["bellows_stiffness"] > 0] = 1
    element_counts = np.maximum(np.ceil(counts - _COUNT_TOLERANCE), 1).astype(np.intp)

    indices = np.arange(len(start)).repeat(element_counts + 1)
    first_sections = (element_counts + 1).cumsum() - element_counts - 1
    fractions = (np.arange(len(indices)) - first_sections[indices]) / element_counts[indices]
    coordinates = first[indices] + fractions * (last - first)[indices]
    distances = half_length[indices] - _measure_graded_elements(half_count[indices] - abs(coordinates))
    graded_stations = middle[indices] + np.sign(coordinates) * distances
    uniform_stations = start[indices] + fractions * (end - start)[indices]
    return indices, fractions, np.where(is_graded[indices], graded_stations, uniform_stations)


def _locate_sections(
    pieces: dict[str, FloatArray], indices: IndexArray, fractions: FloatArray, stations: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """Return the position and the unit tangent of each section."""
    origins = (pieces["origin_x"] + 1j * pieces["origin_y"])[indices]
    tangents = np.asarray(pieces["vector_x"] + 1j * pieces["vector_y"], np.complex128)[indices]
    positions = np.asarray(origins + tangents * stations, np.complex128)
    sweeps = pieces["sweep"][indices]
    in_arc = np.flatnonzero(sweeps)
    radii = tangents[in_arc] * np.exp(1j * sweeps[in_arc] * fractions[in_arc])
    positions[in_arc] = origins[in_arc] + radii
    tangents[in_arc] = 1j * np.sign(sweeps[in_arc]) * radii / abs(radii)
    return positions, tangents


def _find_support_sections(frame: Frame, member_sections: IndexArray, stations: FloatArray) -> IndexArray:
    """Return the section nearest to each support."""
    sections = [np.empty(0, np.intp)]
    for member, (first, last) in zip(frame.members, member_sections.T.tolist(), strict=True):
        if member.supports:
            midpoints = (stations[first:last] + stations[first + 1 : last + 1]) / 2
            sections.append(first + midpoints.searchsorted([support.station for support in member.supports]))
    return np.concatenate(sections)
