"""Position the nodes of a network diagram: by their coordinates, or else by the topology."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.network.graph import Graph
from calc.network.heat_network import HeatNetwork
from calc.network.nodal import NodalMatrix

_MESH_CHORD_RATIO = 0.15  # chords per section from which a mesh is clearer than a tree
_MIN_MESH_CHORDS = 4
_PIVOT_COUNT = 12
_GOLDEN_ANGLE = 2.399963
_BRANCH_TRANSFORM = np.array([[0.52, 0.3], [-0.3, 0.52]])  # scales and rotates a branch so that it overlaps no street


def has_coordinates(network: HeatNetwork) -> BoolArray:
    """Return whether each node of `network` has both coordinates."""
    return ~np.isnan(network.x + network.y)


def is_georeferenced(network: HeatNetwork) -> bool:
    """Return whether `network` can be drawn to scale: it has routes, or coordinates for two distinct points."""
    if network.geometry.routes:
        return True
    located_mask = has_coordinates(network)
    return bool(located_mask.any() and np.ptp(network.x[located_mask]) + np.ptp(network.y[located_mask]) > 0)


def compute_node_positions(network: HeatNetwork) -> FloatArray:
    """Compute (x, y) by node of `network`, y upwards: in metres if it is georeferenced, else in about section lengths.

    Without coordinates the result depends only on the topology, so editing a number or closing a section moves nothing.
    """
    if network.geometry.routes:
        return _to_array(network.geometry.node_points)
    network = _open_all_sections(network)
    if is_georeferenced(network):
        return _position_by_coordinates(network)
    if (
        _is_mesh(network)
        and np.isfinite(hops := _compute_pivot_distances(network.graph, int(network.sources[0]))).all()
    ):
        return _position_as_mesh(network, hops)
    return _position_as_tree(network)


def list_bent_lines(network: HeatNetwork) -> dict[int, FloatArray]:
    """Return the (x, y) vertices in metres of each section of `network` that has inner vertices, by row index."""
    lines = {row_index: network.geometry.get_alignment(row_index).points for row_index in network.geometry.routes}
    return {row_index: _to_array(points) for row_index, points in lines.items() if len(points) > 2}


def find_longest_leg(line: FloatArray) -> FloatArray:
    """Return the two ends of the longest leg of the polyline `line`, which is where its label goes."""
    index = int(np.linalg.norm(np.diff(line, axis=0), axis=1).argmax())
    return line[index : index + 2]


def _to_array(points: Sequence[complex]) -> FloatArray:
    return np.array(points, dtype=np.complex128).view(np.float64).reshape(-1, 2)


def compute_typical_length(network: HeatNetwork, points: FloatArray) -> float:
    """Compute the median drawn length of a section between `points`, or 1 if `network` is not georeferenced."""
    if not is_georeferenced(network):
        return 1.0
    lengths = np.linalg.norm(points[network.graph.start] - points[network.graph.end], axis=1)
    return float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0


def compute_bend_offsets(network: HeatNetwork) -> FloatArray:
    """Compute the lateral offset of each section's midpoint that avoids overlaps, relative to the typical length."""
    network, graph = _open_all_sections(network), network.graph
    pair_key = np.minimum(graph.start, graph.end).astype(np.int64) * len(graph.names) + np.maximum(
        graph.start, graph.end
    )
    order = np.argsort(pair_key, kind="stable")
    parallel_rank = np.empty(len(pair_key))
    parallel_rank[order] = np.arange(len(pair_key)) - np.searchsorted(pair_key[order], pair_key[order])
    if not (_is_mesh(network) or is_georeferenced(network)):
        parallel_rank[
            np.isin(pair_key, pair_key[network.chords]) & ~np.isin(pair_key, pair_key[network.tree.row_indices])
        ] += 1
    return np.where(graph.start < graph.end, 0.25, -0.25) * parallel_rank


def compute_midpoints(starts: FloatArray, ends: FloatArray, offsets: FloatArray) -> FloatArray:
    """Compute the midpoints of the segments from `starts` to `ends`, shifted sideways by `offsets`."""
    direction = ends - starts
    normal = direction[:, ::-1] * (1, -1) / np.maximum(np.linalg.norm(direction, axis=1), 1e-9)[:, None]
    points: FloatArray = starts + direction / 2 + normal * offsets[:, None]
    return points


def _open_all_sections(network: HeatNetwork) -> HeatNetwork:
    return replace(network, is_closed=np.zeros_like(network.is_closed)) if network.is_closed.any() else network


def _is_mesh(network: HeatNetwork) -> bool:
    return len(network.chords) >= max(_MIN_MESH_CHORDS, _MESH_CHORD_RATIO * len(network.graph.start))


def _position_by_coordinates(network: HeatNetwork) -> FloatArray:
    """Use the input coordinates. Interpolate a node without them between its neighbours, weighted by inverse length."""
    graph, forest, located_mask = network.graph, network.tree.forest, has_coordinates(network)
    points: FloatArray = np.column_stack([network.x, network.y])
    if located_mask.all():
        return points
    centre = points[located_mask].mean(axis=0)
    points = np.where(located_mask[:, None], points - centre, 0.0)
    stiffness, node_count = 1 / network.geometry.lengths, len(points)
    matrix = NodalMatrix(graph.start, graph.end, np.flatnonzero(located_mask), node_count)
    for coordinate in points.T:
        start_force = np.bincount(graph.start, stiffness * coordinate[graph.end], node_count)
        coordinate += matrix.solve(
            stiffness, np.add(start_force, np.bincount(graph.end, stiffness * coordinate[graph.start], node_count))
        )
    # A branch with no coordinates has collapsed to its root, so expand it as in a tree diagram.
    is_unlocated_branch = (forest.sum_subtrees(located_mask.astype(np.float64)) == 0) & (forest.parent >= 0)
    tree_positions = _position_as_tree(network)
    step = np.median(1 / stiffness)
    displacements = (
        (tree_positions - tree_positions[forest.parent]) @ _BRANCH_TRANSFORM * step * is_unlocated_branch[:, None]
    )
    positions: FloatArray = (
        centre + points + np.column_stack([forest.sum_from_root(coordinate) for coordinate in displacements.T])
    )
    return positions


def _position_as_tree(network: HeatNetwork) -> FloatArray:
    """Continue each main straight into its largest branch, and put the other branches on the nearest free rows."""
    forest = network.tree.forest
    ones = np.ones(len(forest.parent))
    depth, subtree_size = (forest.sum_from_root(ones) - 1).astype(np.intp).tolist(), forest.sum_subtrees(ones)
    parent, children = forest.parent.tolist(), [list[int]() for _node in ones]
    for node in np.argsort(-subtree_size, kind="stable").tolist():
        if parent[node] >= 0:
            children[parent[node]].append(node)

    def trace_main(node: int) -> list[int]:
        nodes = [node]
        while children[nodes[-1]]:
            nodes.append(children[nodes[-1]][0])
        return nodes

    def list_branches(main: list[int]) -> list[int]:
        """List the branches of `main`, farthest last, because that one is positioned first and nearest."""
        return [child for node in main for child in children[node][1:]]

    row_by_node, first_free_row = np.zeros(len(ones)), 0.0
    for source in network.roots.tolist():
        positioned_nodes = trace_main(source)
        branches = list_branches(positioned_nodes)
        for sign, stack in ((1, branches[::2]), (-1, branches[1::2])):
            last_row_by_column = [0] * (max(depth) + 1)  # by column: the last row in use on this side
            while stack:
                main = trace_main(stack.pop())
                start_column, end_column = depth[main[0]], depth[main[-1]] + 1
                row_index = max(last_row_by_column[start_column:end_column]) + 1
                row_index = max(row_index, int(abs(row_by_node[parent[main[0]]])) + 1)
                last_row_by_column[start_column:end_column] = [row_index] * (end_column - start_column)
                row_by_node[main] = sign * row_index
                positioned_nodes += main
                stack += list_branches(main)
        row_by_node[positioned_nodes] += first_free_row - row_by_node[positioned_nodes].min()
        first_free_row = row_by_node[positioned_nodes].max() + 1
    return np.column_stack([np.array(depth, dtype=np.float64), row_by_node])


def _compute_pivot_distances(graph: Graph, first_pivot: int) -> FloatArray:
    """Count the sections from each pivot to every node. Each pivot is the node farthest from the previous ones."""
    from scipy.sparse import csgraph, csr_array

    ends = graph.start.astype(np.int32), graph.end.astype(np.int32)
    adjacency = csr_array((np.ones(len(graph.start)), ends), (len(graph.names),) * 2)
    hops, pivot = [], first_pivot
    for _pivot in range(_PIVOT_COUNT):
        hops.append(csgraph.dijkstra(adjacency, directed=False, indices=[pivot], unweighted=True)[0])
        pivot = int(np.min(hops, axis=0).argmax())
    return np.array(hops).T


def _position_as_mesh(network: HeatNetwork, hops: FloatArray) -> FloatArray:
    """Apply pivot multidimensional scaling, so that drawn distances approximate graph distances."""
    graph, tree = network.graph, network.tree
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _eigenvalues, eigenvectors = np.linalg.eigh(centred.T @ centred)
    points: FloatArray = centred @ eigenvectors[:, :-3:-1]
    points /= np.linalg.norm(points[graph.start] - points[graph.end], axis=1).mean() or 1.0
    if points[network.sources[0], 0] > 0:
        points = -points
    # Dead ends from one node are equally far from everything, and would lie on each other: fan them out instead.
    is_dead_end = tree.map_to_nodes(network.is_dead_end) > 0
    angle = _GOLDEN_ANGLE * np.arange(len(points))
    displacements = points - np.where(tree.forest.parent[:, None] < 0, 0.0, points[tree.forest.parent])
    displacements[is_dead_end] = 0.35 * np.column_stack([np.cos(angle), np.sin(angle)])[is_dead_end]
    return np.column_stack([tree.forest.sum_from_root(coordinate) for coordinate in displacements.T])
