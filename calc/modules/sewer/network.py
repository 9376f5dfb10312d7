"""The tree of reaches."""

import numpy as np

from calc.core.expression import FloatArray
from calc.core.tables import TableData
from calc.network.graph import Graph, IndexArray
from calc.network.short_names import format_section_names


class SewerTree:
    """The topology of the reaches, by row index. `downstream_row` is the next reach, or -1 at the outlet."""

    def __init__(self, reaches: TableData) -> None:
        self.graph = graph = Graph(reaches)
        self.forest = forest = graph.build_directed_tree(towards_root=True)
        self._names = format_section_names(reaches.get_texts("from"), reaches.get_texts("to"), 14)
        self.length = reaches.get_numbers("length_m")
        self.downstream_row: IndexArray = forest.section[graph.end]
        self.downstream_order: list[int] = forest.section[forest.order[:0:-1]].tolist()
        self.outlet = graph.names[forest.order[0]]

    def sum_by_start_node(self, values: FloatArray) -> FloatArray:
        """Sum the per-reach `values` by each reach's start node."""
        return np.bincount(self.graph.start, values, len(self.graph.names)).astype(np.float64)

    def accumulate_downstream(self, values: FloatArray) -> FloatArray:
        """Sum `values` over each reach and all reaches that drain into it."""
        return self.forest.sum_subtrees(self.sum_by_start_node(values))[self.graph.start]

    def aggregate_incoming(self, values: FloatArray, combine: np.ufunc) -> FloatArray:
        """Reduce `values` with `combine` over the reaches that end at each reach's start. The initial value is 0."""
        by_node = np.zeros(len(self.graph.names))
        combine.at(by_node, self.graph.end, values)
        return by_node[self.graph.start]

    def get_node_names(self, row_index: int) -> tuple[str, str]:
        """Return the names of the start and end nodes of reach `row_index`."""
        return self.graph.names[self.graph.start[row_index]], self.graph.names[self.graph.end[row_index]]

    def get_name(self, row_index: int) -> str:
        """Return the shortened display name of reach `row_index`."""
        return self._names[row_index]
