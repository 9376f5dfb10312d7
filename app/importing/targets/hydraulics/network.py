"""Convert tables of sections and nodes to the inputs of a hydraulics calculation."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.endpoints import Endpoints, read_endpoints, validate_endpoints
from app.importing.mapping.header_text import normalize_whitespace
from app.importing.mapping.importer_spec import DIRECTION_QUESTION, ImportOptions, ImportResult
from app.importing.mapping.merging import InputRowDict, get_endpoint_key, get_name, merge_rows, update_named_rows
from app.importing.mapping.roles import FROM, LENGTH, LOCAL_LOSS, NAME, TO
from app.importing.mapping.table_reader import TableReader
from app.importing.readers.cells import TableError, make_row_limit_error
from app.importing.targets.hydraulics import roles
from app.importing.targets.hydraulics.carried_loads import LOADS_QUESTION
from app.importing.targets.hydraulics.node_data import (
    NODE_ROLES,
    ImportedNodeTable,
    NodeDataCollector,
    find_source_rows,
    read_closed_flags,
)
from app.importing.targets.hydraulics.pipe_sizes import read_sizes
from app.importing.targets.hydraulics.return_pipes import remove_return_pipes
from app.importing.targets.hydraulics.routes import prepare_old_routes, read_routes, reverse_route_cell
from app.importing.targets.hydraulics.topology import SOURCE_FLAG, ImportedTopology, build_topology
from calc.core.errors import format_truncated_list
from calc.core.fields import is_blank
from calc.core.precision import round_float_noise
from calc.core.tables import MAX_ROWS
from calc.core.text import RichText, make_translator
from calc.modules.hydraulics.inputs import Inputs
from calc.network.route_notation import parse_route

_ = make_translator("importing")

_MIN_LENGTH_M = 0.001
_SIZE_KEYS = {"pipe", "bore_mm"}
_LOAD_KEYS = {"load_gcal_h", "load_mw", "flow_t_h"}
_DEMAND_KEYS = {*_LOAD_KEYS, "ventilation_gcal_h", "hot_water_gcal_h"}
_SOURCE_CONDITION_KEYS = {"available_head_m", "flow_t_h"}


def import_network(
    sections: MappedTable | None, other_tables: Sequence[MappedTable], options: ImportOptions
) -> ImportResult:
    """Convert `sections` and `other_tables`, which describe nodes, to hydraulics inputs, or raise `TableError`.

    If `sections` is None, the node data are applied to the existing network in `options`.
    """
    notes: list[RichText] = []

    def create_reader(mapped_table: MappedTable) -> TableReader:
        density = options.get_number(Inputs.density_kg_m3)
        return TableReader(
            mapped_table, roles.VOCABULARY, options, notes, is_node_table=mapped_table is not sections, density=density
        )

    if sections is None:
        inputs = _import_nodes_only(list(map(create_reader, other_tables)), options)
    else:
        inputs = _import_full_network(create_reader(sections), list(map(create_reader, other_tables)))
    merged_inputs = {**options.existing_inputs, **inputs}
    notes += _iter_missing_input_notes(merged_inputs["nodes"], merged_inputs.get("sources") or [])
    consumer_count = sum(any(map(node.get, _DEMAND_KEYS)) for node in merged_inputs["nodes"])
    summary = _(
        "Sections: {sections}, consumers: {count}", sections=len(merged_inputs["sections"]), count=consumer_count
    )
    return ImportResult(inputs, notes, summary, incomplete_keys=() if merged_inputs.get("sources") else ("sources",))


def _import_full_network(table: TableReader, other_tables: list[TableReader]) -> dict[str, Any]:
    options = table.options
    ends = read_endpoints(
        table, allow_chain=bool(options.get_answer(DIRECTION_QUESTION) or options.get_answer(LOADS_QUESTION))
    )
    pipes, node_only_rows = _read_pipes(table, ends)
    supply_by_return = remove_return_pipes(table, ends, pipes)
    if not pipes:
        raise table.make_error(None, None, _("The table has a header but no sections"))
    if len(pipes) > MAX_ROWS:
        raise make_row_limit_error()
    pairs = {row_index: (ends.starts[row_index], ends.ends[row_index]) for row_index in pipes}
    names = dict.fromkeys(chain.from_iterable(pairs.values()))
    for row_index in node_only_rows:
        if (ends.starts[row_index] or ends.ends[row_index]) not in names:
            raise table.make_error(
                row_index, TO if ends.starts[row_index] else FROM, _("The name of the node is missing")
            )
    node_tables = [ImportedNodeTable(other, names) for other in other_tables]
    source_names = list(map(normalize_whitespace, options.sources)) or [
        *(ends.starts[row_index] or ends.ends[row_index] for row_index in find_source_rows(table)),
        *(name for other in node_tables for name in other.sources),
    ]
    old_tables = {
        key: options.get_existing_rows(key) if options.keep_existing else [] for key in ("sections", "nodes", "sources")
    }
    closed_rows = {row_index for row_index, pipe in pipes.items() if pipe.get("closed")}
    previous_sources = [get_name(source, "node") for source in old_tables["sources"]]
    topology = build_topology(table, pairs, names, closed_rows, list(dict.fromkeys(source_names)), previous_sources)
    if not topology.sources:
        _report_missing_source(table, topology, node_tables)
    options.report_progress(0.5)

    nodes = NodeDataCollector(
        topology, dict.fromkeys((*topology.sources, *(far for _near, far in topology.ends.values()))) | names
    )
    nodes.read_section_table(table, ends, node_only_rows, supply_by_return)
    for other in node_tables:
        nodes.read_node_table(other)
    sections = [{"from": near, "to": far, **pipes[row_index]} for row_index, (near, far) in topology.ends.items()]
    sections = [
        section if section["from"] == ends.starts[row_index] else reverse_route_cell(section)
        for row_index, section in zip(topology.ends, sections, strict=True)
    ]
    old_sections = prepare_old_routes(old_tables["sections"], sections, table.mapped_table.is_plan)
    sections, kept_section_count = merge_rows(
        old_sections, sections, get_endpoint_key, _get_imported_section_keys(table), [_SIZE_KEYS]
    )
    node_rows, kept_node_count = merge_rows(
        old_tables["nodes"], _build_node_rows(nodes), get_name, _get_imported_node_keys(nodes), [_LOAD_KEYS]
    )
    if len(node_rows) > MAX_ROWS:  # a tree has one more node than sections; a junction without data needs no row
        node_rows = [row_index for row_index in node_rows if len(row_index) > 1]
    if kept_section_count or kept_node_count:
        text = _(
            "What was typed before is kept. Sections: {sections}, nodes: {nodes}",
            sections=kept_section_count,
            nodes=kept_node_count,
        )
        table.notes.append(text)
    if unsized_count := sum(_SIZE_KEYS.isdisjoint(section) for section in sections):
        table.notes.append(_("Sections with no bore, which will be sized: {count}", count=unsized_count))
    inputs: dict[str, Any] = {
        "sources": _build_source_rows(nodes, old_tables["sources"]),
        "nodes": node_rows,
        "sections": sections,
    }
    lost_local_losses = _has_local_losses(options.get_existing_rows("sections")) and not _has_local_losses(sections)
    if any(LOCAL_LOSS.key in pipe for pipe in pipes.values()) or any(table.read_numbers(roles.EQUIVALENT_LENGTH)):
        inputs["length_factor"] = 1
        table.notes.append(_("The table lists the local losses, so the network's length factor is 1"))
    elif lost_local_losses and options.get_number(Inputs.length_factor) == 1:
        inputs["length_factor"] = default_factor = ImportOptions().get_number(Inputs.length_factor)
        table.notes.append(_("No local losses are left, so the length factor is {factor} again", factor=default_factor))
    # Keep temperatures and limits, but clear the inputs that refer to removed nodes or elevations.
    stale_keys = [] if options.existing_inputs.get("route_to") in list(names) else ["route_to"]
    if not any(get_name(node) in names for node in old_tables["nodes"]):
        stale_keys += ["return_head_m", "static_head_m"]
    return inputs | {key: None for key in stale_keys if not is_blank(options.existing_inputs.get(key))}


def _has_local_losses(sections: list[InputRowDict]) -> bool:
    return any(section.get(key) for section in sections for key in (LOCAL_LOSS.key, roles.LENGTH_FACTOR.key))


def _import_nodes_only(tables: list[TableReader], options: ImportOptions) -> dict[str, Any]:
    """Apply the node `tables` to the network that the calculation already has."""
    sections = options.get_existing_rows("sections")
    pairs = {row_index: (get_name(row, "from"), get_name(row, "to")) for row_index, row in enumerate(sections)}
    names = dict.fromkeys(name for pair in pairs.values() for name in pair if name)
    if not names:
        raise TableError(_("This is a table of nodes. Add the table of sections too"))
    node_tables = [ImportedNodeTable(table, names) for table in tables]
    old_sources = options.get_existing_rows("sources")
    source_names = list(map(normalize_whitespace, options.sources)) or [
        name for node_table in node_tables for name in node_table.sources
    ]
    sources = list(dict.fromkeys(source_names or (get_name(source, "node") for source in old_sources)))
    closed_rows = {row_index for row_index, row in enumerate(sections) if row.get("closed") is True}
    nodes = NodeDataCollector(ImportedTopology(pairs, sources, closed_rows), names)
    for node_table in node_tables:
        nodes.read_node_table(node_table)
    imported_names = {name for node_table in node_tables for name in node_table.node_by_row.values()}
    rows = [row for row in _build_node_rows(nodes) if row["name"] in imported_names]
    node_rows = update_named_rows(
        options.get_existing_rows("nodes"), rows, _get_imported_node_keys(nodes), [_LOAD_KEYS]
    )
    return {"nodes": node_rows, "sources": _build_source_rows(nodes, old_sources)}


def _read_pipes(table: TableReader, ends: Endpoints) -> tuple[dict[int, InputRowDict], list[int]]:
    """Return each section's values other than its endpoints, by row index, and the indices of the rows that only name a
    node.
    """
    lengths, sizes, routes = table.read_numbers(LENGTH), read_sizes(table), read_routes(table)
    pipe_columns = [
        column
        for column, role in table.mapped_table.roles.items()
        if role not in (*NODE_ROLES, FROM, TO, NAME) and role.is_numeric
    ]
    node_only_rows = [
        row_index
        for row_index, (start, end) in enumerate(zip(ends.starts, ends.ends, strict=True))
        if bool(start) != bool(end)
        and not sizes[row_index]
        and not any(
            table.read_numbers(column)[row_index]
            for column in pipe_columns
            if table.mapped_table.roles[column] not in roles.SIZE_ROLES
        )
    ]
    pipe_rows = sorted(set(range(len(table))).difference(node_only_rows))
    for row_index in pipe_rows:
        validate_endpoints(table, row_index, ends.starts[row_index], ends.ends[row_index])
        if lengths[row_index] is None and not ((route := routes[row_index]) and parse_route(route).length):
            raise table.make_error(row_index, LENGTH, _("The length is missing"))
    if zero_length_rows := [row_index for row_index in pipe_rows if lengths[row_index] == 0]:
        # A valve or a joint keeps its names, its state and its local losses.
        table.notes.append(
            _("A length of zero is taken as 1 mm, in lines {lines}", lines=table.format_line_numbers(zero_length_rows))
        )
    lengths = [_MIN_LENGTH_M if length == 0 else length for length in lengths]
    table.validate_range(lengths, LENGTH, Inputs.sections, LENGTH.key)
    pipes = {
        row_index: ({} if lengths[row_index] is None else {"length_m": lengths[row_index]}) | sizes[row_index]
        for row_index in pipe_rows
    }
    columns: dict[str, Sequence[Any]] = {
        role.key: table.read_valid_numbers(role, Inputs.sections)
        for role in (roles.ROUGHNESS, roles.LENGTH_FACTOR, LOCAL_LOSS)
        if role in table
    }
    if roles.EQUIVALENT_LENGTH in table:
        if roles.LENGTH_FACTOR in table or LOCAL_LOSS in table:
            table.notes.append(_("The equivalent lengths are left out, as other columns give the local losses"))
        else:
            pairs = zip(table.read_numbers(roles.EQUIVALENT_LENGTH), lengths, strict=True)
            factors = [
                round_float_noise(1 + equivalent_length / length) if equivalent_length and length else None
                for equivalent_length, length in pairs
            ]
            columns["length_factor"] = table.validate_range(
                factors, roles.EQUIVALENT_LENGTH, Inputs.sections, "length_factor"
            )
    if roles.ROUTE in table:
        columns["route"] = routes
    if roles.LAYING in table:
        columns["laying"] = table.read_terms(roles.LAYING)
    if roles.STATE in table:
        columns["closed"] = [is_closed or None for is_closed in read_closed_flags(table)]
        if closed_rows := [row_index for row_index in pipe_rows if columns["closed"][row_index]]:
            table.notes.append(_("Closed sections, in lines {lines}", lines=table.format_line_numbers(closed_rows)))
    for key, values in columns.items():
        for row_index, pipe in pipes.items():
            if values[row_index] is not None:
                pipe[key] = values[row_index]
    return pipes, node_only_rows


def _get_imported_section_keys(table: TableReader) -> set[str]:
    """Return the keys of the section columns that `table` supplies."""
    table_roles = set(table.mapped_table.roles.values())
    keys = {role.key for role in table_roles.difference(NODE_ROLES)} | {LENGTH.key}
    if table.mapped_table.is_plan:
        keys.discard(roles.ROUTE.key)  # a straight line in a plan does not erase typed legs
    return (
        keys
        | (_SIZE_KEYS if table_roles & set(roles.SIZE_ROLES) else set())
        | ({"length_factor"} if roles.EQUIVALENT_LENGTH in table_roles else set())
    )


def _get_imported_node_keys(nodes: NodeDataCollector) -> set[str]:
    return nodes.imported_keys | ({"load_mw", "ventilation_gcal_h"} if roles.LOAD.key in nodes.imported_keys else set())


def _build_node_rows(nodes: NodeDataCollector) -> list[InputRowDict]:
    return [{"name": name, **values} for name, values in nodes.values.items()]


def _build_source_rows(nodes: NodeDataCollector, old_rows: list[InputRowDict]) -> list[InputRowDict]:
    rows = [{"node": name, **values} for name, values in nodes.sources.items()]
    return merge_rows(old_rows, rows, lambda row: get_name(row, "node"), (), [_SOURCE_CONDITION_KEYS])[0]


def _report_missing_source(
    table: TableReader, topology: ImportedTopology, node_tables: list[ImportedNodeTable]
) -> None:
    """Raise `TableError` for a plan with loads but no source. A plan without loads is a draft, and only gets a note."""
    counts = Counter(name for pair in topology.ends.values() for name in pair)
    free_ends = format_truncated_list((name for name, count in counts.items() if count == 1), 12)
    error_message = _("A plan does not show where the source is. Name it. The free ends are: {names}", names=free_ends)
    if candidates := table.structure.grid.source_candidates:
        error_message = _(
            "Name the source. These nodes are named like one: {names}", names=format_truncated_list(candidates, 12)
        )
    has_loads = any(any(demand.values) for node_table in node_tables for demand in node_table.demands)
    if has_loads or any(
        any(table.read_numbers(column)) for column in table.mapped_table.find_columns(*roles.DEMAND_ROLES)
    ):
        raise table.make_error(None, None, error_message, SOURCE_FLAG)
    table.notes.append(error_message)


def _iter_missing_input_notes(nodes: list[InputRowDict], sources: list[InputRowDict]) -> Iterator[RichText]:
    """Yield a note for each kind of input that the user must still enter."""
    if all(_DEMAND_KEYS.isdisjoint(node) for node in nodes):
        yield _("The table gives no loads or flows. Enter them in the table of nodes")
    nodes_without_elevation = [get_name(node) for node in nodes if node.get("elevation_m") is None]
    if len(nodes_without_elevation) == len(nodes):
        yield _("The table gives no elevations, so pressures are not checked")
    elif nodes_without_elevation:
        yield _(
            "No elevation is given, so pressures are not checked, at: {nodes}",
            nodes=format_truncated_list(nodes_without_elevation),
        )
    if len(sources) > 1 and any(_SOURCE_CONDITION_KEYS.isdisjoint(source) for source in sources):
        yield _("Enter the available head of each source in the table of sources")
