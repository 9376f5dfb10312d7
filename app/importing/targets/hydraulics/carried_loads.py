"""Detect whether values are node demands or loads carried by sections, and convert carried loads to node demands."""

import re
from collections.abc import Iterator, Mapping
from itertools import chain

import numpy as np

from app.importing.mapping.importer_spec import ImportQuestion
from app.importing.mapping.table_reader import TableReader
from app.importing.targets.hydraulics.demands import MAX_ROUNDING_FRACTION, DemandSeries, format_column_titles
from app.importing.targets.hydraulics.topology import ImportedTopology
from calc.core.precision import round_float_noise
from calc.core.text import make_translator

_ = make_translator("importing")

LOADS_QUESTION = ImportQuestion(
    "loads", _("Loads are"), {"end": _("at the section's end"), "carried": _("carried by the section")}
)
_CARRIED_HEADER_PATTERN = (
    r"трубопровод|тр де|(на|по) участк|транзит|carried|through|(in|of) (the )?(pipe|section)|pipe flow"
)
_END_HEADER_PATTERN = r"потребител|абонент|здани|\bузл|конц[ае]|отбор|consumer|customer|building|\bnod(e|al)|\bend\b"
_SUM_HEADER_PATTERN = rf"{_CARRIED_HEADER_PATTERN}|нарастающ|накоплен|downstream|cumul"
_MAX_DEFICIT_FRACTION = 0.1  # of a fork's inflow; a larger deficit is not attributed to rounding

NodeDemands = Iterator[tuple[int, str, float]]  # (row index, node name, demand at the node)


class _NodeBalances:
    """Compute the inflow and outflow of each node from `flows` by row index. A negative flow runs against its section.

    `residual` is the node's demand if the values are carried loads. `inflow_rows` are the row indices of the inflows.
    """

    def __init__(self, topology: ImportedTopology, flows: Mapping[int, float], resolution: float) -> None:
        self.nodes, node_count = list(topology.parent_row), len(topology.parent_row)
        index_by_node = dict(zip(self.nodes, range(node_count), strict=True))
        names = chain.from_iterable(map(topology.ends.__getitem__, flows))
        start_nodes, end_nodes = np.fromiter(map(index_by_node.__getitem__, names), int).reshape(-1, 2).T
        signed_flows = np.fromiter(flows.values(), float)
        upstream_nodes, downstream_nodes = (
            np.where(signed_flows > 0, start_nodes, end_nodes),
            np.where(signed_flows > 0, end_nodes, start_nodes),
        )
        self.inflow_rows = np.array(
            [-1 if row_index is None else row_index for row_index in topology.parent_row.values()]
        )
        is_fed = self.inflow_rows >= 0
        self.inflow_rows[downstream_nodes] = list(flows)
        self.inflow = np.bincount(downstream_nodes, abs(signed_flows), node_count) * is_fed
        self.outflow = np.bincount(upstream_nodes, abs(signed_flows), node_count) * is_fed
        self.branch_counts = np.bincount(upstream_nodes, minlength=node_count) * is_fed
        rounding_error = resolution * (self.branch_counts + 1) / 2
        tolerance = np.minimum(rounding_error, MAX_ROUNDING_FRACTION * self.inflow) + 1e-9 * self.inflow
        residual = self.inflow - self.outflow
        self.residual = np.where(abs(residual) <= tolerance, 0.0, residual)
        self.forks = np.flatnonzero(self.branch_counts > 1)
        allowed_deficit = np.minimum(rounding_error, _MAX_DEFICIT_FRACTION * self.inflow) * (self.branch_counts > 1)
        self.deficit_nodes = np.flatnonzero(self.residual < -allowed_deficit)
        self.balanced_forks = self.forks[self.residual[self.forks] == 0]

    @property
    def is_balanced_at_forks(self) -> bool:
        """Whether at least half of the forks balance, as carried loads do.

        Node demands do not, and are mostly blank at forks.
        """
        return 0 < len(self.forks) <= 2 * len(self.balanced_forks)

    def iter_residual_demands(self, table: TableReader, demand: DemandSeries) -> NodeDemands:
        """Return the positive residuals as node demands. Raise `TableError` if a node's outflow exceeds its inflow."""
        for node_index in self.deficit_nodes[:1]:
            error_message = _(
                "The section carries {value}, less than the {onward} of those that it feeds",
                value=demand.role.units[0].format_value(round_float_noise(float(self.inflow[node_index]))),
                onward=demand.role.units[0].format_value(round_float_noise(float(self.outflow[node_index]))),
            )
            raise table.make_error(
                int(self.inflow_rows[node_index]), demand.columns[0], error_message, LOADS_QUESTION.flag
            )
        entries = zip(self.inflow_rows.tolist(), self.nodes, self.residual.tolist(), strict=True)
        return ((row_index, node, round_float_noise(residual)) for row_index, node, residual in entries if residual > 0)


def derive_demands_from_sections(
    table: TableReader, topology: ImportedTopology, demand: DemandSeries, load_mode: str | None
) -> tuple[str, NodeDemands]:
    """Return the load mode, "end" or "carried", and the node demands that `demand` in a table of sections implies.

    A `load_mode` of None is detected. Raise `TableError` if it is ambiguous or the values are inconsistent.
    """
    flows = {row_index: value for row_index in topology.ends if (value := demand.values[row_index])}
    if not flows:
        return "end", iter(())
    title = format_column_titles(table, demand.columns)
    if min(flows.values()) < 0:
        flows = {
            row_index: -value if row_index in topology.reversed_rows else value for row_index, value in flows.items()
        }
        if (
            row_index := next(
                (row_index for row_index in flows if flows[row_index] < 0 and row_index not in topology.ring_rows), None
            )
        ) is not None:
            error_message = _("By its sign this runs towards the source. Correct it, or name the sources")
            raise table.make_error(row_index, demand.columns[0], error_message)
        if min(flows.values()) < 0:
            load_mode = "carried"
    if load_mode != "end":
        balances = _NodeBalances(topology, flows, demand.resolution)
        if load_mode or _is_carried_load(table, demand, balances):
            table.notes.append(
                _("{column} is taken as carried by each section; a node keeps what does not flow on", column=title)
            )
            return "carried", balances.iter_residual_demands(table, demand)
    table.notes.append(_("{column} is taken at the far end of each section", column=title))
    return "end", ((row_index, topology.ends[row_index][1], value) for row_index, value in flows.items())


def _has_end_header(table: TableReader, column: int) -> bool:
    """Return whether the header of `column` states that the loads are the consumers' own, whatever their sums."""
    header = table.normalize_header(column)
    return bool(re.search(_END_HEADER_PATTERN, header)) and not re.search(_SUM_HEADER_PATTERN, header)


def _is_carried_load(table: TableReader, demand: DemandSeries, balances: _NodeBalances) -> bool:
    column, title = demand.columns[0], format_column_titles(table, demand.columns)
    if _has_end_header(table, column):
        return False
    if balances.is_balanced_at_forks:
        for node_index in balances.deficit_nodes[:1]:
            error_message = _(
                "Elsewhere {column} adds up like carried loads, but not here. Say what it means", column=title
            )
            raise table.make_error(int(balances.inflow_rows[node_index]), column, error_message, LOADS_QUESTION.flag)
        return True
    header, inner_nodes = table.normalize_header(column), np.flatnonzero(balances.branch_counts)
    if re.search(_END_HEADER_PATTERN, header) or table.structure.get_header(column) == demand.role.key:
        return False
    if re.search(_CARRIED_HEADER_PATTERN, header) and balances.inflow[inner_nodes].any():
        return True
    if len(balances.deficit_nodes) or not len(inner_nodes):
        return False
    error_message = _(
        "{column} could be the load at each section's end or the load that it carries. Say which", column=title
    )
    raise table.make_error(int(balances.inflow_rows[inner_nodes[0]]), column, error_message, LOADS_QUESTION.flag)


def derive_demands_from_nodes(
    table: TableReader, topology: ImportedTopology, demand: DemandSeries, nodes: Mapping[int, str]
) -> NodeDemands:
    """Return the node demands that `demand` in a table of nodes implies. `nodes` maps row index to node name.

    The values are used as given, unless the junctions contain the sums of their subtrees.
    """
    entries = [(row_index, node, value) for row_index, node in nodes.items() if (value := demand.values[row_index])]
    row_by_node = {node: row_index for row_index, node, _value in entries}
    load_mode = table.options.get_answer(LOADS_QUESTION) or (
        "end" if _has_end_header(table, demand.columns[0]) else None
    )
    if len(row_by_node) < len(entries) or topology.ring_rows or load_mode == "end":
        return iter(entries)
    flows = {
        parent_row: value for _row, node, value in entries if (parent_row := topology.parent_row.get(node)) is not None
    }
    if not flows or not (balances := _NodeBalances(topology, flows, demand.resolution)).is_balanced_at_forks:
        return iter(entries)
    balances.inflow_rows = np.array([row_by_node.get(node, entries[0][0]) for node in balances.nodes])
    title = format_column_titles(table, demand.columns)
    is_unambiguous = len(balances.forks) > 1 and not len(balances.deficit_nodes)
    if not is_unambiguous and load_mode != "carried":
        error_message = _("{column} here equals the sum of the loads beyond. Say whether it is that sum", column=title)
        raise table.make_error(
            int(balances.inflow_rows[balances.balanced_forks[0]]), demand.columns[0], error_message, LOADS_QUESTION.flag
        )
    table.notes.append(_("{column} is taken as the sum of all beyond each node, which keeps the rest", column=title))
    return balances.iter_residual_demands(table, demand)
