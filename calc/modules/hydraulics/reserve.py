"""The flow that a loop section takes over when another section fails (СП 124.13330.2012, 5.5 and 8.2).

Program rule: every section in a loop is assigned one backup loop, and all sections of that loop must carry its flow.
The cost is one spanning tree and two union-find passes, instead of one network solution per failure.
"""

from collections.abc import Iterator

import numpy as np

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.network.heat_network import HeatNetwork


def compute_reserve_flows(network: HeatNetwork, flow: FloatArray, is_blank: BoolArray) -> FloatArray:
    """Return the largest absolute `flow` that each section backs up, or 0 outside loops.

    A closed section in `is_blank` with both ends supplied is a standby tie, and closes a loop as an open one does.
    """
    graph, reserve = network.graph, np.zeros(len(flow))
    is_standby = network.is_closed & is_blank & network.is_reached[graph.start] & network.is_reached[graph.end]
    if not len(network.chords) and not is_standby.any():
        return reserve
    tree, magnitude = network.build_feeder_tree(flow), np.abs(flow)
    is_tie = network.is_active | is_standby
    is_tie[tree.row_indices] = False
    ties = np.flatnonzero(is_tie)
    # Arrays by node describe the section that feeds the node. One extra node is the parent of all sources' children.
    root = len(graph.names)
    merged_node = np.arange(root)
    merged_node[network.roots] = root
    parent = np.append(np.where(tree.forest.parent < 0, root, merged_node[tree.forest.parent]), root)
    depth = np.append(tree.forest.sum_from_root((tree.forest.parent >= 0).astype(np.float64)), 0.0)
    feed = np.append(tree.map_to_nodes(magnitude), np.inf)
    starts, ends = merged_node[graph.start[ties]], merged_node[graph.end[ties]]

    # A tie that backs up no tree section still carries its own flow, and the feed of the weaker of its ends.
    weaker_feed = np.minimum(feed[starts], feed[ends])
    loop_flow = np.maximum(magnitude[ties], np.where(np.isinf(weaker_feed), 0.0, weaker_feed)).tolist()
    pairs, feeds = list(zip(starts.tolist(), ends.tolist(), strict=True)), feed.tolist()
    # Sort ties with a blank bore first, as an input bore cannot be upsized; then by distance to a source.
    order = np.lexsort((depth[starts] + depth[ends], ~is_blank[ties])).tolist()
    for index, node in _assign_tree_sections(parent.tolist(), depth.tolist(), pairs, order):
        loop_flow[index] = max(loop_flow[index], feeds[node])
    by_node = np.zeros(root + 1)
    order = np.argsort(loop_flow, kind="stable")[::-1].tolist()
    for index, node in _assign_tree_sections(parent.tolist(), depth.tolist(), pairs, order):
        by_node[node] = loop_flow[index]
    reserve[tree.row_indices], reserve[ties] = by_node[tree.nodes], loop_flow
    return reserve


def _assign_tree_sections(
    parent: list[int], depth: list[float], pairs: list[tuple[int, int]], order: list[int]
) -> Iterator[tuple[int, int]]:
    """Yield (index, node) once per node whose feeding section lies on the tree path of a pair: the first in `order`."""
    representative = list(range(len(parent)))

    def find_unassigned(node: int) -> int:
        while representative[node] != node:
            representative[node] = representative[representative[node]]
            node = representative[node]
        return node

    for index in order:
        lower, upper = map(find_unassigned, pairs[index])
        while lower != upper:
            if depth[lower] < depth[upper]:
                lower, upper = upper, lower
            yield index, lower
            representative[lower] = parent[lower]
            lower = find_unassigned(lower)
