"""A network defined by a table of sections between named nodes, and aggregates over its spanning trees."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from itertools import count as counter

import numpy as np
from numpy.typing import NDArray

from calc.core.errors import raise_if_errors
from calc.core.expression import FloatArray
from calc.core.tables import TableData
from calc.core.text import RichText, make_translator

_ = make_translator("physics")

IndexArray = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Forest:
    """Rooted trees. `parent` and `section` give each node's parent and the section to it; both are -1 at a root.

    `order` lists the reachable nodes, each after its parent.
    """

    parent: IndexArray
    section: IndexArray
    order: IndexArray

    @cached_property
    def _ancestors(self) -> list[IndexArray]:
        """The ancestors 1, 2, 4… levels up (pointer jumping), so that a sum takes O(log depth) array passes."""
        sentinel = len(self.parent)
        ancestors = np.append(np.where(self.parent < 0, sentinel, self.parent), sentinel)
        levels = []
        while (ancestors < sentinel).any():
            levels.append(ancestors)
            ancestors = ancestors[ancestors]
        return levels

    def sum_from_root(self, values: FloatArray) -> FloatArray:
        """Sum the per-node `values` along the route from the root to each node, inclusive."""
        sums = np.append(values, 0.0)
        for ancestors in self._ancestors:
            sums = sums + sums[ancestors]
        return sums[:-1]

    def sum_subtrees(self, values: FloatArray) -> FloatArray:
        """Sum the per-node `values` over each node's subtree, including the node."""
        sums = np.append(values, 0.0)
        for ancestors in self._ancestors:
            sums = sums + np.bincount(ancestors, sums, len(sums))
            sums[-1] = 0.0
        return sums[:-1]

    def compute_subtree_maxima(self, values: FloatArray) -> FloatArray:
        """Compute the maximum of the per-node `values` over each node's subtree, including the node."""
        maxima = np.append(values, -np.inf)
        for ancestors in self._ancestors:
            np.maximum.at(maxima, ancestors, maxima.copy())
        return maxima[:-1]

    def trace_route(self, node: int) -> list[int]:
        """Return the node indices from the root to `node`."""
        nodes = [int(node)]
        while self.parent[nodes[-1]] >= 0:
            nodes.append(int(self.parent[nodes[-1]]))
        return nodes[::-1]


class Graph:
    """The graph of a table of `sections` with columns "from" and "to". The `first_nodes` get the lowest indices.

    Raises `InputError` if a section starts and ends at the same node.
    """

    def __init__(self, sections: TableData, first_nodes: Iterable[str] = ()) -> None:
        self.sections = sections
        starts, ends, first_nodes = sections.get_texts("from"), sections.get_texts("to"), list(first_nodes)
        self.index = dict(zip(first_nodes, counter()))
        try:  # fast path: `first_nodes` usually lists every node exactly once
            self.start, self.end = self._lookup_indices(starts), self._lookup_indices(ends)
            is_indexed = len(self.index) == len(first_nodes)
        except KeyError:
            is_indexed = False
        if not is_indexed:
            ordered_names = dict.fromkeys(chain(first_nodes, chain.from_iterable(zip(starts, ends, strict=True))))
            self.index = dict(zip(ordered_names, counter()))
            self.start, self.end = self._lookup_indices(starts), self._lookup_indices(ends)
        self.names = list(self.index)
        self.raise_for_rows(
            np.flatnonzero(self.start == self.end), "to", _("The section starts and ends at the same node")
        )

    def _lookup_indices(self, names: list[str]) -> IndexArray:
        return np.fromiter(map(self.index.__getitem__, names), np.intp, len(names))

    @cached_property
    def _parallel_ordinals(self) -> IndexArray:
        """For each section, its ordinal (1, 2…) among those between the same two nodes, or 0 if it is the only one."""
        pairs = np.minimum(self.start, self.end).astype(np.int64) * len(self.names) + np.maximum(self.start, self.end)
        if np.diff(np.sort(pairs)).all():
            return np.zeros(len(pairs), dtype=np.intp)
        order = np.argsort(pairs, kind="stable")
        sorted_pairs, ordinals = pairs[order], np.zeros(len(pairs), dtype=np.intp)
        group_starts, group_ends = (
            np.searchsorted(sorted_pairs, sorted_pairs),
            np.searchsorted(sorted_pairs, sorted_pairs, side="right"),
        )
        ordinals[order] = np.where(group_ends - group_starts > 1, np.arange(len(pairs)) - group_starts + 1, 0)
        return ordinals

    def format_section_name(self, row_index: int, format_node: Callable[[int], str] | None = None) -> str:
        """Format section `row_index` as "A – B". Parallel sections are numbered in row order."""
        get_name = format_node or self.names.__getitem__
        ends, ordinal = (
            f"{get_name(self.start[row_index])} – {get_name(self.end[row_index])}",
            self._parallel_ordinals[row_index],
        )
        return f"{ends} ({ordinal})" if ordinal else ends

    def raise_for_rows(self, row_indices: Iterable[int] | IndexArray, column: str, text: RichText) -> None:
        """Raise `InputError` with `text` at `column` for each of `row_indices`, unless that is empty."""
        raise_if_errors(self.sections.iter_diagnostics(row_indices, column, text))

    def build_spanning_forest(self, roots: Sequence[int], closed: NDArray[np.bool_] | None = None) -> Forest:
        """Build breadth-first trees from `roots`, ignoring section direction and skipping `closed` sections."""
        from scipy.sparse import csgraph, csr_array  # slow to import, so only when a network is solved

        node_count = len(self.names)
        open_indices = np.arange(len(self.start)) if closed is None else np.flatnonzero(~closed)
        start, end = self.start[open_indices], self.end[open_indices]
        starts = np.concatenate([start, np.full(len(roots), node_count)])
        ends = np.concatenate([end, np.asarray(roots, dtype=np.intp)])
        adjacency = csr_array(
            (np.ones(len(starts)), (starts.astype(np.int32), ends.astype(np.int32))), (node_count + 1,) * 2
        )
        order, predecessors = csgraph.breadth_first_order(adjacency, node_count, directed=False)
        parent = predecessors[:node_count].astype(np.intp)
        parent[(parent < 0) | (parent == node_count)] = -1
        section = np.full(node_count, len(self.start), dtype=np.intp)
        for near, far in ((start, end), (end, start)):
            row_indices = np.flatnonzero(parent[far] == near)
            np.minimum.at(section, far[row_indices], open_indices[row_indices])
        section[parent < 0] = -1
        return Forest(parent, section, order[1:].astype(np.intp))

    def build_shortest_path_forest(
        self, roots: Sequence[int], forward_costs: FloatArray, backward_costs: FloatArray
    ) -> Forest:
        """Build the minimum-cost routes from `roots`.

        Costs are positive, per section; an infinite one blocks that direction.
        """
        from scipy.sparse import csgraph, csr_array

        node_count = len(self.names)
        near, far = np.concatenate([self.start, self.end]), np.concatenate([self.end, self.start])
        costs = np.concatenate([forward_costs, backward_costs])
        pairs, pair_indices = np.unique(near.astype(np.int64) * node_count + far, return_inverse=True)
        min_costs = np.full(len(pairs), np.inf)
        np.minimum.at(min_costs, pair_indices, costs)  # of parallel sections, only the cheapest counts
        adjacency = csr_array(
            (min_costs, ((pairs // node_count).astype(np.int32), (pairs % node_count).astype(np.int32))),
            (node_count,) * 2,
        )
        distance, predecessors, _roots = csgraph.dijkstra(
            adjacency, indices=list(roots), return_predecessors=True, min_only=True
        )
        parent = np.maximum(predecessors, -1).astype(np.intp)
        tree_edges = np.flatnonzero((parent[far] == near) & (costs == min_costs[pair_indices]))
        section = np.full(node_count, -1, dtype=np.intp)
        np.maximum.at(section, far[tree_edges], tree_edges % len(self.start))
        return Forest(parent, section, np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()])

    def build_directed_tree(self, towards_root: bool = False) -> Forest:
        """Build the single tree whose sections all point away from the root, or all to it if `towards_root` is set.

        Raise `InputError` for any other topology.
        """
        near, far = (self.end, self.start) if towards_root else (self.start, self.end)
        near_key, far_key = ("to", "from") if towards_root else ("from", "to")
        duplicate_rows = np.setdiff1d(np.arange(len(far)), np.unique(far, return_index=True)[1])
        if towards_root:
            self.raise_for_rows(
                duplicate_rows, far_key, _("Another row already leaves this node. The network must be a tree")
            )
        self.raise_for_rows(
            duplicate_rows, far_key, _("Another row already ends at this node. The network must be a tree")
        )
        root_rows = np.flatnonzero(~np.isin(near, far))
        if not len(root_rows):
            self.raise_for_rows([0], near_key, _("The rows form a ring. The network must be a tree"))
        root = int(near[root_rows[0]])
        forest = self.build_spanning_forest([root])
        text = _("Not connected to the rest of the network at “{node}”. Check the node's name", node=self.names[root])
        disconnected_rows = np.flatnonzero(forest.section[far] < 0)
        disconnected_root_rows = np.intersect1d(disconnected_rows, root_rows)
        self.raise_for_rows(
            disconnected_root_rows if len(disconnected_root_rows) else disconnected_rows, near_key, text
        )
        return forest
