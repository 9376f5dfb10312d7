"""Orient a solved network from its sources, and derive its traversal order and dead ends."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calc.core.errors import format_truncated_list
from calc.core.text import TextLike, join_text, make_translator
from calc.modules.hydraulics import Details
from calc.physics.pipe_sizes import find_nearest_pipe, find_nearest_sizes

_ = make_translator("layout")

_CLOSED_SECTION_PENALTY_M = 1e9  # a node is reached through a closed section only if no open path exists
_MAX_NAME_LIST_LENGTH = 48  # characters; longer lists use section numbers


class SectionPipeSize(NamedTuple):
    """The outer diameter (mm), wall thickness (mm) and nominal size of a section's pipe."""

    od: float
    wall: float
    dn: float


def _find_size_by_bore(bore: float) -> SectionPipeSize | None:
    pipe, is_near = find_nearest_pipe(bore)
    return SectionPipeSize(pipe.od_mm, pipe.wall_mm, float(pipe.dn)) if is_near and pipe.dn else None


class OrientedNetwork:
    """A solved network with each section directed away from its source.

    Lists are indexed by section unless stated otherwise. A station is measured from the section's `upstream_node`.
    """

    def __init__(self, hydraulics: Details) -> None:
        self.hydraulics, self.graph = hydraulics, hydraulics.graph
        graph, network = self.graph, hydraulics.network
        self.length: list[float] = hydraulics.length.tolist()
        self.bore: list[float] = hydraulics.sizes.bore.tolist()
        pipe_sizes = hydraulics.sizes
        nominal_sizes = np.where(np.isnan(pipe_sizes.dn), find_nearest_sizes(pipe_sizes.bore), pipe_sizes.dn).tolist()
        columns = zip(pipe_sizes.od.tolist(), pipe_sizes.wall.tolist(), nominal_sizes, self.bore, strict=True)
        self.sizes = [
            _find_size_by_bore(bore) if math.isnan(od) else SectionPipeSize(od, wall, dn)
            for od, wall, dn, bore in columns
        ]
        self.dn: list[float] = [size.dn if size else dn for size, dn in zip(self.sizes, nominal_sizes, strict=True)]
        self.sources = set(network.sources.tolist())

        cost = hydraulics.length + _CLOSED_SECTION_PENALTY_M * hydraulics.is_closed
        self._forest = forest = graph.build_shortest_path_forest(network.sources.tolist(), cost, cost)
        fed_nodes = np.flatnonzero(forest.section >= 0)
        rank = np.argsort(forest.order)
        is_reversed = rank[graph.start] > rank[graph.end]
        self._upstream_array, self._downstream_array = (
            np.where(is_reversed, graph.end, graph.start),
            np.where(is_reversed, graph.start, graph.end),
        )
        self.upstream_node: list[int] = self._upstream_array.tolist()
        self.downstream_node: list[int] = self._downstream_array.tolist()
        self.parent_section: list[int] = forest.section.tolist()  # by node; −1 at a source
        self._closes_ring = np.ones(len(self.length), dtype=bool)
        self._closes_ring[forest.section[fed_nodes]] = False
        self.closes_ring: list[bool] = self._closes_ring.tolist()  # also true if it joins two sources

    @cached_property
    def outgoing_sections(self) -> list[list[int]]:
        """The sections that leave each node. The first continues the main, and the rest are branches."""
        sections_by_node: list[list[int]] = [[] for _node in self.parent_section]
        for row_index in np.lexsort((-np.abs(self.hydraulics.flow).round(6), -np.array(self.dn))).tolist():
            sections_by_node[self.upstream_node[row_index]].append(row_index)
        return sections_by_node

    @cached_property
    def incident_sections(self) -> list[list[int]]:
        """All sections at each node, the incoming ones first."""
        sections_by_node: list[list[int]] = [[] for _node in self.parent_section]
        for row_index, node in enumerate(self.downstream_node):
            sections_by_node[node].append(row_index)
        return [
            incoming + outgoing for incoming, outgoing in zip(sections_by_node, self.outgoing_sections, strict=True)
        ]

    @cached_property
    def traversal_order(self) -> list[int]:
        """The sections in depth-first order: a main to its end, and then its branches."""
        stack = [row_index for source in sorted(self.sources) for row_index in self.outgoing_sections[source]][::-1]
        order = []
        while stack:
            order.append(row_index := stack.pop())
            if not self.closes_ring[row_index]:
                stack += self.outgoing_sections[self.downstream_node[row_index]][::-1]
        return order

    @cached_property
    def dead_ends(self) -> dict[int, list[int]]:
        """For each section of a dead end that feeds one consumer, all sections of that dead end from its start."""
        consumers = np.zeros(len(self.parent_section))
        consumers[self.hydraulics.network.all_consumers] = 1.0
        # a ring is not a dead end
        consumers[self._upstream_array[self._closes_ring]] = consumers[self._downstream_array[self._closes_ring]] = 2.0
        downstream_counts = self._forest.sum_subtrees(consumers)
        dead_ends: dict[int, list[int]] = {}
        for row_index in self.traversal_order:
            if (parent_row := self.parent_section[self.upstream_node[row_index]]) in dead_ends:
                dead_ends[row_index] = dead_ends[parent_row]
            elif downstream_counts[self.downstream_node[row_index]] == 1:
                dead_ends[row_index] = []
            else:
                continue
            dead_ends[row_index].append(row_index)
        return dead_ends

    @cached_property
    def dead_end_length(self) -> dict[int, float]:
        """For each section in `dead_ends`, the total length (m) of its dead end."""
        total_lengths = {
            row_index: sum(self.length[index] for index in row_indices)
            for row_index, row_indices in self.dead_ends.items()
            if row_index == row_indices[0]
        }
        return {row_index: total_lengths[row_indices[0]] for row_index, row_indices in self.dead_ends.items()}

    def format_section_name(self, row_index: int) -> str:
        return self.hydraulics.network.format_section_name(row_index)

    def format_node_name(self, node: int) -> str:
        return self.hydraulics.network.format_node_name(node)

    def format_sections(self, row_indices: Iterable[int]) -> TextLike:
        """Format the sections `row_indices` by name if they are few, and otherwise by number."""
        sorted_rows = sorted(set(row_indices))
        names = ", ".join(map(self.format_section_name, sorted_rows[:5]))
        if len(sorted_rows) == 1 or (len(sorted_rows) < 5 and len(names) <= _MAX_NAME_LIST_LENGTH):
            return names
        return _("sections {numbers}", numbers=format_section_numbers(sorted_rows, max_ranges=6))

    def format_location(self, row_index: int, station_m: float) -> TextLike:
        """Describe the point at `station_m` on section `row_index`."""
        if station_m in (0, self.length[row_index]):
            node = self.downstream_node[row_index] if station_m else self.upstream_node[row_index]
            return _(
                "{section}, at {node}", section=self.format_section_name(row_index), node=self.format_node_name(node)
            )
        start = self.format_node_name(self.upstream_node[row_index])
        return _(
            "{section}, {distance} m from {node}",
            section=self.format_section_name(row_index),
            distance=round(station_m, 1),
            node=start,
        )


def format_section_numbers(row_indices: Iterable[int], max_ranges: int | None = None) -> TextLike:
    """Format `row_indices` as 1-based ranges, as in "1–3, 7". Sections beyond `max_ranges` ranges are only counted."""
    ranges: list[list[int]] = []
    for number in (row_index + 1 for row_index in sorted(set(row_indices))):
        if ranges and ranges[-1][-1] == number - 1:
            ranges[-1].append(number)
        else:
            ranges.append([number])
    range_texts = [
        ", ".join(map(str, numbers)) if len(numbers) < 3 else f"{numbers[0]}–{numbers[-1]}"
        for numbers in ranges[:max_ranges]
    ]
    if omitted_count := sum(map(len, ranges[len(range_texts) :])):
        return format_truncated_list(range_texts + [""] * omitted_count, len(range_texts))
    return join_text(*range_texts, separator=", ")
