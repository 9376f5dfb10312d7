"""The welded joints of one pipe, from its stock lengths and the parts that are welded into it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from calc.modules.layout.fittings import Fitting
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.ordered_pipes import OrderedPipe
from calc.modules.layout.parts import PlacedPart

STOCK_LENGTH_M = 10.0  # TeploCalc's rule: the shortest that ГОСТ 30732-2020, cl. 4.3, allows for every diameter
_MIN_STRAIGHT_M = 1.0  # parts that are closer than this are welded directly to each other
# By kind: the pieces of a part that is welded into the line. A U-loop is four bends and three straights.
_PIECE_COUNTS = {"bellows": 1, "start_compensator": 1, "valve": 1, "loop": 7, "riser": 3, "tee": 0, "guide": 0}


class SectionJoints(NamedTuple):
    """The joints of one pipe of a section.

    Each of the `straight_count` lengths and `part_count` parts has one joint of its own, and the nodes add
    `node_count`. Of them all, `bare_count` lie beyond an end piece of a buried pipe, outside its casing.
    """

    straight_count: int
    part_count: int
    node_count: int
    bare_count: int

    @property
    def weld_count(self) -> int:
        return self.straight_count + self.part_count + self.node_count


def count_joints(
    network: OrientedNetwork, pipes: Mapping[int, OrderedPipe], parts: Iterable[PlacedPart], fittings: Sequence[Fitting]
) -> dict[int, SectionJoints]:
    """Count the joints of each section in `pipes`. A section's own pieces take its size; so does a tee's outlet."""
    stations: defaultdict[int, list[float]] = defaultdict(list)
    part_counts: Counter[int] = Counter()
    welded_parts: list[PlacedPart | Fitting] = [*(part for part in parts if part.kind != "bend"), *fittings]
    for part in welded_parts:
        if part.row_index in pipes and (count := _count_pieces(part, pipes[part.row_index])):
            stations[part.row_index].append(part.station_m)
            part_counts[part.row_index] += count
    node_counts = _count_node_joints(network, pipes)
    bare_counts = Counter(
        fitting.row_index
        for fitting in fittings
        if fitting.kind == "end_piece" or (not fitting.is_preinsulated and _count_pieces(fitting, fitting.pipe))
    )
    joints = {}
    for row_index in pipes:
        cuts = pairwise(sorted((0.0, *stations[row_index], network.length[row_index])))
        lengths = (round(end - start, 3) for start, end in cuts)
        straight_count = sum(math.ceil(length / STOCK_LENGTH_M) for length in lengths if length >= _MIN_STRAIGHT_M)
        joints[row_index] = SectionJoints(
            straight_count, part_counts[row_index], node_counts[row_index], bare_counts[row_index]
        )
    return joints


def _count_pieces(part: PlacedPart | Fitting, pipe: OrderedPipe) -> int:
    """Count the pieces of `part`. On a bare pipe, an anchor, a drain or an air vent is attached without cutting it."""
    if part.kind in _PIECE_COUNTS:
        return _PIECE_COUNTS[part.kind]
    return int(isinstance(part, Fitting) or pipe.is_buried)


def _count_node_joints(network: OrientedNetwork, pipes: Mapping[int, OrderedPipe]) -> Counter[int]:
    """Count the joints at the nodes, beyond the one that each piece has of its own.

    A chain of n pieces has n + 1 joints. Two chains that meet share one, and two tees in a row add one between them.
    """
    counts = Counter(dict.fromkeys(pipes, 1))
    for incident_rows in network.incident_sections:
        if len(row_indices := [row_index for row_index in incident_rows if row_index in pipes]) == 2:
            # The shared joint stays with the larger pipe, or else with the buried one, whose end piece it closes.
            counts[min(row_indices[::-1], key=lambda index: (pipes[index].od, pipes[index].is_buried))] -= 1
        elif len(row_indices) > 3:
            counts[max(row_indices, key=lambda row_index: pipes[row_index].od)] += len(row_indices) - 3
    return counts
