"""A heat network: its graph, its node demands and outputs, and the part that open sections connect to a source."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.core.errors import format_truncated_list
from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.core.text import RichText
from calc.network.geometry import NetworkGeometry
from calc.network.graph import Forest, Graph, IndexArray

MAX_NAMES = 3


class SectionTree:
    """A forest of sections. Section `row_indices[i]` feeds `nodes[i]`, and is directed to it if `sign[i]` is 1."""

    def __init__(self, graph: Graph, forest: Forest) -> None:
        self.forest = forest
        self.nodes: IndexArray = np.flatnonzero(forest.section >= 0)
        self.row_indices: IndexArray = forest.section[self.nodes]
        self.sign: FloatArray = np.where(graph.end[self.row_indices] == self.nodes, 1.0, -1.0)

    def map_to_nodes(self, by_section: FloatArray | BoolArray | IndexArray) -> FloatArray:
        """Map each value of `by_section` to the node that its section feeds. Roots get zero."""
        values = np.zeros(len(self.forest.parent))
        values[self.nodes] = by_section[self.row_indices]
        return values

    def map_signed_to_nodes(self, by_section: FloatArray) -> FloatArray:
        """Map `by_section`, signed from → to, as `map_to_nodes` does, making it positive away from the root."""
        values = np.zeros(len(self.forest.parent))
        values[self.nodes] = self.sign * by_section[self.row_indices]
        return values


@dataclass(frozen=True, eq=False)
class NodeLoads:
    """Loads and design flows by node; NaN where the input is blank."""

    heating: FloatArray  # Gcal/h
    ventilation: FloatArray  # Gcal/h
    hot_water: FloatArray  # Gcal/h, mean
    flow: FloatArray  # t/h, for all three
    total_mw: float  # an input flow is counted as its equivalent load


@dataclass(frozen=True, eq=False)
class HeatNetwork:
    """Nodes are numbered in the order of their table, followed by unlisted junctions. Blank inputs are NaN."""

    graph: Graph
    is_closed: BoolArray
    sources: IndexArray
    fixed_output: FloatArray  # by source, t/h; NaN for one that holds its head
    loads: NodeLoads
    elevation: FloatArray
    building_height: FloatArray
    is_direct: BoolArray  # by node: the building is connected without a heat exchanger
    x: FloatArray
    y: FloatArray
    geometry: NetworkGeometry

    @property
    def heating_load(self) -> FloatArray:
        """The load by node in Gcal/h, excluding hot water."""
        return self.loads.heating

    @cached_property
    def roots(self) -> IndexArray:
        """The sources that hold their head."""
        return self.sources[np.isnan(self.fixed_output)]

    @cached_property
    def tree(self) -> SectionTree:
        return SectionTree(self.graph, self.graph.build_spanning_forest(self.roots.tolist(), self.is_closed))

    @cached_property
    def is_reached(self) -> BoolArray:
        """By node: whether open sections connect it to a source that holds its head."""
        is_reached = np.zeros(len(self.elevation), dtype=bool)
        is_reached[self.tree.forest.order] = True
        return is_reached

    @cached_property
    def is_active(self) -> BoolArray:
        """By section: whether it is open and not cut off."""
        is_active: BoolArray = ~self.is_closed & self.is_reached[self.graph.start]
        return is_active

    @cached_property
    def all_consumers(self) -> IndexArray:
        """The consumer nodes, including those cut off. If no flow is positive, the nodes with a zero flow."""
        flow = self.loads.flow
        return np.flatnonzero(flow > 0 if (flow > 0).any() else flow == 0)

    @cached_property
    def consumers(self) -> IndexArray:
        return self.all_consumers[self.is_reached[self.all_consumers]]

    @cached_property
    def cut_off_consumers(self) -> IndexArray:
        return self.all_consumers[~self.is_reached[self.all_consumers]]

    @cached_property
    def demand(self) -> FloatArray:
        """By node, t/h; zero at a junction and where cut off."""
        return np.where(self.is_reached, np.fmax(self.loads.flow, 0.0), 0.0)

    @cached_property
    def output(self) -> FloatArray:
        """By node: the flow of a source with a fixed output, in t/h."""
        output = np.zeros(len(self.elevation))
        output[self.sources] = np.fmax(self.fixed_output, 0.0) * self.is_reached[self.sources]
        return output

    @cached_property
    def fill_height(self) -> FloatArray:
        """By node: the height above ground (m) that the network water must fill."""
        return np.where(self.is_direct, np.fmax(self.building_height, 0.0), 0.0)

    @cached_property
    def chords(self) -> IndexArray:
        """The sections that close a loop or join two roots."""
        is_chord = self.is_active.copy()
        is_chord[self.tree.row_indices] = False
        return np.flatnonzero(is_chord)

    @cached_property
    def is_dead_end(self) -> BoolArray:
        """By section: whether no loop and no source lies beyond it, so that its flow is a subtree sum."""
        marks = np.sign(self.output)
        marks[self.graph.start[self.chords]] = marks[self.graph.end[self.chords]] = 1.0
        return self._is_subtree_sum_within(marks, 0) if marks.any() else np.ones(len(self.is_closed), dtype=bool)

    @cached_property
    def is_branch(self) -> BoolArray:
        """By section: whether it is a dead end that feeds at most one consumer."""
        return self.is_dead_end & self._is_subtree_sum_within(np.sign(self.demand), 1)

    def _is_subtree_sum_within(self, marks: FloatArray, max_sum: int) -> BoolArray:
        mask = ~self.is_active
        mask[self.tree.row_indices] = self.tree.forest.sum_subtrees(marks)[self.tree.nodes] <= max_sum
        return mask

    def compute_net_inflow(self, flows: FloatArray, row_indices: IndexArray | slice = slice(None)) -> FloatArray:
        """Compute the inflow minus the outflow by node, for `flows` in the sections `row_indices`."""
        node_count, graph = len(self.elevation), self.graph
        return np.subtract(
            np.bincount(graph.end[row_indices], flows, node_count),
            np.bincount(graph.start[row_indices], flows, node_count),
        )

    def build_feeder_tree(self, flows: FloatArray) -> SectionTree:
        """Build the tree of the paths by which most of the water reaches each node, given `flows`."""
        if not len(self.chords):
            return self.tree
        relative_flow = flows / (np.abs(flows).max() or 1.0)
        forward_cost, backward_cost = (
            np.where(self.is_active, 1 / np.maximum(directed_flow, 1e-9), np.inf)
            for directed_flow in (relative_flow, -relative_flow)
        )
        return SectionTree(
            self.graph, self.graph.build_shortest_path_forest(self.roots.tolist(), forward_cost, backward_cost)
        )

    def format_node_name(self, node: int) -> str:
        """Return the name of `node`, shortened in the middle because addresses differ at the end."""
        name = self.graph.names[node]
        half_length = 7 if sum(map(str.isupper, name)) > 10 else 12  # upper case is too wide for the page
        return name if len(name) <= 2 * half_length else f"{name[: half_length - 1]}…{name[-half_length:]}"

    def format_section_name(self, row_index: int) -> str:
        """Return the name of section `row_index`, with shortened node names."""
        return self.graph.format_section_name(row_index, self.format_node_name)

    def format_node_list(self, nodes: IndexArray) -> RichText:
        """Format `nodes` as a list truncated to `MAX_NAMES` names."""
        names = [self.format_node_name(node) for node in nodes[:MAX_NAMES]]
        return format_truncated_list(names + [""] * (len(nodes) - len(names)), MAX_NAMES)

    def format_section_list(self, row_indices: IndexArray) -> RichText:
        """Format the sections `row_indices` as a list truncated to `MAX_NAMES` names."""
        names = [self.format_section_name(row_index) for row_index in row_indices[:MAX_NAMES]]
        return format_truncated_list(names + [""] * (len(row_indices) - len(names)), MAX_NAMES)
