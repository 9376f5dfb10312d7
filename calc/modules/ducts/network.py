"""The tree of sections: its topology, its flows, and the straight run of each junction."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.core.errors import InputError, format_truncated_list
from calc.core.expression import FloatArray
from calc.core.tables import TableData
from calc.core.text import RichText, make_translator
from calc.core.units import M3_H
from calc.modules.ducts.inputs import AUTO
from calc.network.graph import Graph
from calc.network.short_names import format_section_names

_ = make_translator("ducts")


@dataclass(frozen=True, eq=False)
class DuctNetwork:
    """The topology and flows (m³/h), indexed by row of `rows`.

    `order` starts at the fan and lists each row after its trunk.
    """

    rows: TableData
    order: list[int]
    trunk: list[int]  # -1 at the fan
    legs: list[list[int]]
    is_branch: list[bool]
    flow: FloatArray

    def find_straight_run(self, trunk: int) -> int | None:
        """Return the row index of the straight run that continues section `trunk`, or None."""
        return next((leg for leg in self.legs[trunk] if not self.is_branch[leg]), None)

    def get_branches(self, trunk: int) -> list[int]:
        """Return the row indices of the branches at the end of section `trunk`."""
        return [leg for leg in self.legs[trunk] if self.is_branch[leg]]

    @cached_property
    def _names(self) -> list[str]:
        return format_section_names(self.rows.get_texts("from"), self.rows.get_texts("to"), 16)

    def get_name(self, row_index: int) -> str:
        """Return the name of section `row_index`, shortened for use in messages."""
        return self._names[row_index]

    def format_names(self, row_indices: Iterable[int]) -> RichText:
        """Return a truncated list of the names of the sections `row_indices`."""
        return format_truncated_list(map(self.get_name, row_indices), max_items=4)


def build_network(rows: TableData) -> DuctNetwork:
    """Build the network from the sections table `rows`. Raise `InputError` for an invalid topology or flow."""
    graph = Graph(rows)
    if _is_reversed_tree(graph):
        text = _("The rows lead towards the fan. Enter each from the fan outwards, in an exhaust system too")
        graph.raise_for_rows([0], "from", text)
    forest = graph.build_directed_tree()
    trunk = forest.section[graph.start]
    text = _("Only one section may start at the fan. Add a common section before the tee")
    graph.raise_for_rows(np.flatnonzero(trunk < 0)[1:], "from", text)
    legs: list[list[int]] = [[] for _row in range(len(rows))]
    for row_index in np.flatnonzero(trunk >= 0):
        legs[trunk[row_index]].append(int(row_index))

    input_flow = rows.get_numbers("flow_m3_h")
    is_end = np.array([not child_rows for child_rows in legs])
    graph.raise_for_rows(np.flatnonzero(is_end & np.isnan(input_flow)), "flow_m3_h", _("An end section needs its flow"))
    outlet_flows = np.zeros(len(graph.names))
    outlet_flows[graph.end[is_end]] = input_flow[is_end]
    flow = forest.sum_subtrees(outlet_flows)[graph.end]
    _validate_input_flows(rows, flow)
    order = forest.section[forest.order[1:]].tolist()
    return DuctNetwork(rows, order, trunk.tolist(), legs, _classify_branches(graph, legs, flow), flow)


def _is_reversed_tree(graph: Graph) -> bool:
    """Return whether `graph` is a tree entered backwards: its sections merge and never fork."""
    section_count = len(graph.start)
    has_tree_node_count = len(graph.names) == section_count + 1
    has_forks = len(set(graph.start)) < section_count
    has_merges = len(set(graph.end)) < section_count
    return has_tree_node_count and has_merges and not has_forks


def _validate_input_flows(rows: TableData, flow: FloatArray) -> None:
    """Raise `InputError` if an entered flow differs from the computed `flow`.

    On a main it could mean the total or an outlet, so only the total is accepted.
    """
    for row_index, input_flow in enumerate(rows.get_numbers("flow_m3_h")):
        if not math.isnan(input_flow) and not math.isclose(input_flow, flow[row_index]):
            text = _(
                "The sections beyond add up to {flow}. Leave this blank, and enter an outlet here as a short branch",
                flow=M3_H.format_value(flow[row_index]),
            )
            raise InputError(rows.field.make_cell_diagnostic(row_index, "flow_m3_h", text))


def _classify_branches(graph: Graph, legs: list[list[int]], flow: FloatArray) -> list[bool]:
    leg_choices = graph.sections.get_texts("leg")
    is_branch = [False] * len(legs)
    for child_rows in legs:
        straight_legs = [leg for leg in child_rows if leg_choices[leg] == "straight"]
        graph.raise_for_rows(straight_legs[1:], "leg", _("Another section already goes straight on from this node"))
        auto_legs = sorted((leg for leg in child_rows if leg_choices[leg] == AUTO), key=lambda leg: -flow[leg])
        branches = [leg for leg in child_rows if leg not in (straight_legs or auto_legs)[:1]]
        graph.raise_for_rows(
            branches[2:], "from", _("A node takes two branches at most. Part it in two with a short section")
        )
        for leg in branches:
            is_branch[leg] = True
    return is_branch
