"""Collect the node data from all imported tables."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from app.importing.mapping.endpoints import Endpoints
from app.importing.mapping.node_matching import match_rows_to_nodes, raise_unknown_node
from app.importing.mapping.roles import ELEVATION, END_PATTERN, NAME, START_ELEVATION, ColumnRole
from app.importing.mapping.table_reader import OptionalFloats, TableReader
from app.importing.targets.hydraulics import roles
from app.importing.targets.hydraulics.carried_loads import (
    LOADS_QUESTION,
    NodeDemands,
    derive_demands_from_nodes,
    derive_demands_from_sections,
)
from app.importing.targets.hydraulics.demands import DemandSeries, read_demands
from app.importing.targets.hydraulics.topology import ImportedTopology
from calc.core.errors import format_truncated_list
from calc.core.precision import round_float_noise
from calc.core.text import make_translator, truncate_text
from calc.core.units import METRE
from calc.modules.hydraulics.inputs import Inputs

_ = make_translator("importing")

_EARTH_RADIUS_M = 6_371_000.0
_DEMAND_TOLERANCE = 0.01  # relative; two tables may round a load differently
_MAX_ROUNDING_ERROR = 0.2  # relative; a larger difference is a conflict, whatever the resolution
_START_ROLES = {ELEVATION: START_ELEVATION, roles.X: roles.START_X, roles.Y: roles.START_Y}
_EXCLUSIVE_KEYS = {"load_gcal_h": "flow_t_h", "flow_t_h": "load_gcal_h"}
_GEOMETRY_ROLES = (ELEVATION, roles.BUILDING_HEIGHT, roles.X, roles.Y, roles.LONGITUDE, roles.LATITUDE)
NODE_ROLES = (
    *_GEOMETRY_ROLES,
    *_START_ROLES.values(),
    *roles.DEMAND_ROLES,
    roles.CONNECTION,
    roles.NODE_KIND,
    roles.HEAD,
)


def read_closed_flags(table: TableReader) -> list[bool]:
    """Return whether each row of `table` is closed.

    A true value means closed under "Closed" and open under "In service"; under "Status" it is ambiguous.
    """
    header = table.normalize_header(table.get_column(roles.STATE)) if roles.STATE in table else ""
    closed_match, open_match = re.search(roles.CLOSED_PATTERN, header), re.search(roles.OPEN_PATTERN, header)
    is_ambiguous = bool(closed_match) == bool(open_match) or re.search(r"\b(не|not)\b", header)
    boolean_meanings = None if is_ambiguous else ("closed", "open") if closed_match else ("open", "closed")
    return [state == "closed" for state in table.read_terms(roles.STATE, boolean_meanings)]


def find_source_rows(table: TableReader) -> list[int]:
    """Return the indices of the rows of `table` that are marked as sources."""
    if roles.NODE_KIND not in table:
        return []
    is_boolean_column = re.fullmatch(roles.SOURCE_PATTERN, table.normalize_header(table.get_column(roles.NODE_KIND)))
    kinds = table.read_terms(roles.NODE_KIND, ("source", "other") if is_boolean_column else None)
    return [row_index for row_index, kind in enumerate(kinds) if kind == "source"]


class ImportedNodeTable:
    """Match the rows of a table of nodes or consumers to the network's node `names`.

    An unmatched row is skipped with a note. It raises `TableError` if it is a source or has a demand, or if no row
    matches.
    """

    def __init__(self, table: TableReader, names: Mapping[str, Any]) -> None:
        self.table = table
        self.name_column, matched_nodes = match_rows_to_nodes(table, names)
        self.node_by_row = {row_index: node for row_index, node in enumerate(matched_nodes) if node}
        self.demands = read_demands(table)
        source_rows = find_source_rows(table)
        unmatched_rows = [row_index for row_index, node in enumerate(matched_nodes) if not node]
        raw_names = table.read_names(self.name_column)
        unknown_names = {name for row_index in unmatched_rows if (name := raw_names[row_index])}
        for row_index in unmatched_rows:
            if (
                row_index in source_rows
                or not self.node_by_row
                or any(demand.values[row_index] for demand in self.demands)
            ):
                raise_unknown_node(table, row_index, self.name_column, names)
        if unknown_names:
            table.notes.append(
                _(
                    "No section ends at these, so they are left out: {all}",
                    all=format_truncated_list(sorted(unknown_names)),
                )
            )
        if pipe_columns := [
            column for column, role in table.mapped_table.roles.items() if role not in (*NODE_ROLES, NAME, roles.STATE)
        ]:
            titles = format_truncated_list(map(table.structure.format_title, pipe_columns))
            table.notes.append(_("A table of nodes describes no pipes, so these are left out: {all}", all=titles))
        self.sources = [self.node_by_row[row_index] for row_index in source_rows]

    def has_distinct_consumers(self) -> bool:
        """Return whether a second name column is unique, so that rows at one node are separate buildings and not
        duplicates.
        """
        other_name_columns = (
            self.table.read_names(column)
            for column in self.table.mapped_table.find_columns(NAME)
            if column != self.name_column
        )
        return any(len(set(names)) == len(names) and not all(map(str.isdigit, names)) for names in other_name_columns)


class NodeDataCollector:
    """Collect input `values` by node name. `imported_keys` are the input columns that at least one table supplies."""

    def __init__(self, topology: ImportedTopology, names: Iterable[str]) -> None:
        self._topology = topology
        self.values: dict[str, dict[str, Any]] = {name: {} for name in names}
        self.sources: dict[str, dict[str, Any]] = {name: {} for name in topology.sources}
        self.imported_keys: set[str] = set()
        self._resolutions: dict[tuple[TableReader, str], float] = {}  # of each table's demands, by input key
        self._origins: dict[str, dict[str, tuple[TableReader, int]]] = {}

    def read_section_table(
        self, table: TableReader, ends: Endpoints, node_only_rows: Sequence[int], supply_by_return: Mapping[int, int]
    ) -> None:
        """Collect the node data in a table of sections.

        `node_only_rows` name a node but no pipe. `supply_by_return` maps each return row index to its supply row index.
        """
        far_ends = {row_index: far for row_index, (_near, far) in self._topology.ends.items()}
        far_ends |= {row_index: ends.starts[row_index] or ends.ends[row_index] for row_index in node_only_rows}
        for role in _GEOMETRY_ROLES:
            if role in table:
                # "Elevation of the end" refers to the end as written, even if the row was reversed.
                uses_original_ends = _START_ROLES.get(role) in table.mapped_table.roles.values() or re.search(
                    END_PATTERN, table.normalize_header(table.get_column(role))
                )
                node_by_row = (
                    {row_index: ends.ends[row_index] or far for row_index, far in far_ends.items()}
                    if uses_original_ends
                    else far_ends
                )
                self._store_column(table, role, self._read_geometry_column(table, role), node_by_row)
        for role in _START_ROLES.values():
            if role in table:
                node_by_row = {row_index: ends.starts[row_index] or far for row_index, far in far_ends.items()}
                self._store_column(table, role, table.read_valid_numbers(role, Inputs.nodes), node_by_row)
        self._store_connections(table, far_ends)
        load_mode = table.options.get_answer(LOADS_QUESTION)
        for demand in read_demands(table):
            values = list(demand.values)
            for row_index, supply_row_index in supply_by_return.items():
                values[supply_row_index] = values[supply_row_index] or abs(values[row_index] or 0) or None
            demand = DemandSeries(demand.role, demand.columns, values, demand.resolution)
            detected_mode, node_demands = derive_demands_from_sections(table, self._topology, demand, load_mode)
            self._store_demands(table, demand, node_demands)
            self._store_demands(
                table,
                demand,
                ((row_index, far_ends[row_index], v) for row_index in node_only_rows if (v := values[row_index])),
            )
            if demand.role is roles.LOAD and any(values):
                load_mode = detected_mode  # hot water uses the same mode as heating

    def read_node_table(self, node_table: ImportedNodeTable) -> None:
        """Collect the data in `node_table`. Closed consumers get no demand."""
        table, has_shared_nodes = node_table.table, node_table.has_distinct_consumers()
        for role in _GEOMETRY_ROLES:
            if role in table:
                self._store_column(
                    table, role, self._read_geometry_column(table, role), node_table.node_by_row, has_shared_nodes
                )
        self._store_connections(table, node_table.node_by_row)
        closed_flags = read_closed_flags(table)
        if closed_rows := [row_index for row_index in node_table.node_by_row if closed_flags[row_index]]:
            table.notes.append(
                _(
                    "Consumers that are shut off take nothing: lines {lines}",
                    lines=table.format_line_numbers(closed_rows),
                )
            )
        open_nodes = {
            row_index: node for row_index, node in node_table.node_by_row.items() if not closed_flags[row_index]
        }
        source_by_row = {row_index: node for row_index, node in open_nodes.items() if node in self.sources}
        if roles.HEAD in table:
            heads = table.read_numbers(roles.HEAD)
            heads = [head if row_index in source_by_row else None for row_index, head in enumerate(heads)]
            for row_index, head in enumerate(table.validate_range(heads, roles.HEAD, Inputs.sources, roles.HEAD.key)):
                if head is not None:
                    self.sources[source_by_row[row_index]][roles.HEAD.key] = head
            table.notes.append(
                _(
                    "{column} is read for sources only",
                    column=table.structure.format_title(table.get_column(roles.HEAD)),
                )
            )
        for demand in node_table.demands:
            fixed_flow_rows = self._store_source_flows(demand, source_by_row) if demand.role is roles.FLOW else set()
            consumers = {row_index: node for row_index, node in open_nodes.items() if row_index not in fixed_flow_rows}
            self._store_demands(
                table, demand, derive_demands_from_nodes(table, self._topology, demand, consumers), has_shared_nodes
            )

    def _store_source_flows(self, demand: DemandSeries, source_by_row: Mapping[int, str]) -> set[int]:
        """Store flows at sources as fixed outputs, provided that one source remains to balance the network.

        Return the row indices used.
        """
        row_indices = {
            row_index
            for row_index, node in source_by_row.items()
            if demand.values[row_index] and not self.sources[node]
        }
        if len(row_indices) >= len(self.sources):
            return set()
        for row_index in row_indices:
            self.sources[source_by_row[row_index]]["flow_t_h"] = abs(demand.values[row_index] or 0)
        return row_indices

    def _read_geometry_column(self, table: TableReader, role: ColumnRole) -> OptionalFloats:
        if role not in (roles.LONGITUDE, roles.LATITUDE):
            return table.read_valid_numbers(role, Inputs.nodes)
        degrees = table.read_numbers(role)
        for row_index, value in enumerate(degrees):
            if value is not None and abs(value) > (90 if role is roles.LATITUDE else 180):
                raise table.make_error(
                    row_index, role, _("{value} is not a longitude or a latitude in degrees", value=value)
                )
        # An equirectangular projection is accurate enough for a diagram of a town.
        latitude = next(filter(None, table.read_numbers(roles.LATITUDE)), 0.0) if role is roles.LONGITUDE else 0.0
        scale = _EARTH_RADIUS_M * math.cos(math.radians(latitude))
        return [None if value is None else round(math.radians(value) * scale, 2) for value in degrees]

    def _store_connections(self, table: TableReader, node_by_row: Mapping[int, str]) -> None:
        if (role := roles.CONNECTION) in table:
            is_boolean_column = re.search("exchanger|теплообм|независ", table.normalize_header(table.get_column(role)))
            self._store_column(
                table,
                role,
                table.read_terms(role, ("heat_exchanger", "direct") if is_boolean_column else None),
                node_by_row,
            )

    def _store_column(
        self,
        table: TableReader,
        role: ColumnRole,
        values: Sequence[Any],
        node_by_row: Mapping[int, str],
        has_shared_nodes: bool = False,
    ) -> None:
        key = role.key
        self.imported_keys.add(key)
        origins = self._origins.setdefault(key, {})
        for row_index, name in node_by_row.items():
            if (value := values[row_index]) is None:
                continue
            node = self.values[name]
            if node.get(key, value) != value:
                if not (has_shared_nodes and role is roles.BUILDING_HEIGHT):
                    raise self._make_conflict_error(table, row_index, table.get_column(role), name, role, value)
                value = max(value, node[key])  # the tallest of a node's buildings governs
            node[key], origins[name] = value, (table, row_index)

    def _store_demands(
        self, table: TableReader, demand: DemandSeries, node_demands: NodeDemands, has_shared_nodes: bool = False
    ) -> None:
        key, column = demand.role.key, demand.columns[0]
        self.imported_keys.add(key)
        origins = self._origins.setdefault(key, {})
        stored_values: OptionalFloats = [None] * len(table)
        self._resolutions[table, key], entries = demand.resolution, list(node_demands)
        for row_index, name, value in entries:
            node = self.values[name]
            if name in self.sources:
                table.notes.append(
                    _("The load on the source's own line, {line}, was left out", line=table.rows[row_index].line)
                )
                continue
            stored_values[row_index] = value
            if key in node:
                other_table = origins[name][0]
                other_resolution = self._resolutions[other_table, key]
                # Half a unit of the coarser table's last digit: 12 is 12.4 rounded.
                rounding_error = min(max(demand.resolution, other_resolution) * 0.500001, _MAX_ROUNDING_ERROR * value)
                if other_table is table and has_shared_nodes:
                    value = round_float_noise(value + node[key])
                elif other_table is table or not math.isclose(
                    value, node[key], rel_tol=_DEMAND_TOLERANCE, abs_tol=abs(rounding_error)
                ):
                    raise self._make_conflict_error(table, row_index, column, name, demand.role, value)
                elif other_resolution < demand.resolution:
                    continue
            if (other_key := _EXCLUSIVE_KEYS.get(key)) in node:
                text = _("“{name}” has both a load and a flow. Leave one of the two", name=truncate_text(name))
                # Leaving the column out is offered only if no consumer would be lost with it.
                is_redundant = all(other_key in self.values[other] for _row, other, _value in entries)
                raise table.make_error(row_index, column, text, f"--column {demand.role.name}=" if is_redundant else "")
            node[key], origins[name] = value, (table, row_index)
        table.validate_range(stored_values, column, Inputs.nodes, key)

    def _make_conflict_error(
        self, table: TableReader, row_index: int, column: int, name: str, role: ColumnRole, value: Any
    ) -> Exception:
        other_table, other_row_index = self._origins[role.key][name]
        labels = {term.meaning: term.label for term in role.terms}
        this, other = (
            labels.get(item) or (role.units[0] if role.units else METRE).format_value(item)
            for item in (value, self.values[name][role.key])
        )
        name, line = truncate_text(name), other_table.rows[other_row_index].line
        if other_table is table:
            text = _(
                "Line {line} gives {other} for “{name}”, and this line gives {value}. Leave it on one line",
                line=line,
                other=other,
                name=name,
                value=this,
            )
        else:
            text = _(
                "“{name}” has {value} in {table}, but {other} in {other_table}, line {line}. Correct one of them",
                name=name,
                value=this,
                table=table.mapped_table.title,
                other=other,
                other_table=other_table.mapped_table.title,
                line=line,
            )
        return table.make_error(row_index, column, text)
