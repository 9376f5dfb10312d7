import random

import numpy as np
import pytest

from calc import InputError
from calc.core.fields import TextField
from calc.core.tables import TableField
from calc.core.text import join_text
from calc.network.graph import Graph

TABLE = TableField(
    join_text("Sections"), {"from": TextField(join_text("From")), "to": TextField(join_text("To"))}, key="sections"
)


def build_graph(*pairs, first_nodes=()):
    return Graph(TABLE.parse([{"from": str(a), "to": str(b)} for a, b in pairs], 10), first_nodes)


def test_graph_indexes_first_nodes_then_by_appearance():
    graph = build_graph("ab", "cb", "cd", first_nodes=["d"])
    assert graph.names == ["d", "a", "b", "c"]
    assert (graph.start.tolist(), graph.end.tolist()) == ([1, 3, 3], [2, 2, 0])
    with pytest.raises(KeyError):
        graph.index["e"]


@pytest.mark.parametrize("seed", range(10))
def test_forest_aggregates_match_naive_traversal(seed):
    rng = random.Random(seed)
    node_count = rng.randint(2, 60)
    parents = {
        node_index: rng.randint(max(0, node_index - 1 - seed), node_index - 1) for node_index in range(1, node_count)
    }
    pairs = [rng.choice([(a, b), (b, a)]) for a, b in parents.items()]
    forest = build_graph(*pairs, first_nodes=map(str, range(node_count))).build_spanning_forest([0])
    routes = [[0]]
    for node, parent in parents.items():
        routes.append([*routes[parent], node])
    subtrees = [
        [node_index for node_index in range(node_count) if node in routes[node_index]] for node in range(node_count)
    ]
    values = np.array([rng.uniform(-9, 9) for _node in routes])
    assert [forest.trace_route(node) for node in range(node_count)] == routes
    assert forest.section.tolist() == list(range(-1, node_count - 1))
    assert forest.sum_from_root(values) == pytest.approx([values[route].sum() for route in routes])
    assert forest.sum_subtrees(values) == pytest.approx([values[nodes].sum() for nodes in subtrees])
    assert forest.compute_subtree_maxima(values).tolist() == [values[nodes].max() for nodes in subtrees]


def test_shortest_path_forest_handles_direction_and_parallel_sections():
    graph = build_graph("ab", "ab", "ab", "cb", "ac", "xy")
    forest = graph.build_shortest_path_forest([0], np.array([3, 1, 2, 9, 5, 1.0]), np.array([1, 9, 9, 1, 1, 1.0]))
    assert forest.section.tolist() == [-1, 1, 3, -1, -1]
    assert forest.order.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("pairs", "row"),
    [(["ab", "bb"], 1), (["ab", "ac", "bc"], 2), (["ab", "ba"], 0), (["ab", "cd", "de"], 1)],
    ids=["to itself", "loop", "ring", "island"],
)
def test_build_directed_tree_reports_row_of_invalid_topology(pairs, row):
    with pytest.raises(InputError) as exc_info:
        build_graph(*pairs).build_directed_tree()
    assert [message.row for message in exc_info.value.messages] == [row]


def test_build_directed_tree_supports_towards_root():
    graph = build_graph("ac", "bc", "cd")
    assert [
        graph.names[node] for node in graph.build_directed_tree(towards_root=True).trace_route(graph.index["b"])
    ] == ["d", "c", "b"]
