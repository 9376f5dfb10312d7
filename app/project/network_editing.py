"""Rename a node or split a section of a network, and update everything in the project that refers to it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.errors import UserError
from app.project.evaluation import Evaluations
from app.project.model import Calculation, Project
from app.project.sections import SectionAddress, iter_unused_row_ids, list_section_tables
from calc.core.errors import InvalidValueError
from calc.core.fields import Field, NumericField, TextField, is_blank
from calc.core.links import parse_link
from calc.core.module import CalculationField
from calc.core.tables import ROW_ID, TableField
from calc.core.text import make_translator, truncate_text
from calc.core.units import DEFAULT_GRAVITY
from calc.network.geometry import NetworkGeometry
from calc.network.graph import Graph
from calc.network.section_lookup import SectionLookup
from calc.network.splitting import split_section_row
from calc.registry import NETWORK_NODES, NETWORK_SECTIONS

_ = make_translator("route")

_RawRow = dict[str, Any]


def get_graph(evaluations: Evaluations, network_id: str) -> Graph:
    """Return the graph of `network_id`. Raise `UserError` if the network is invalid."""
    return _get_solved_geometry(evaluations, network_id).graph


def _get_solved_geometry(evaluations: Evaluations, network_id: str) -> NetworkGeometry:
    evaluation = evaluations[network_id]
    if evaluation.outcome is None:
        raise UserError(_("Correct the inputs of “{name}” first", name=evaluation.calculation.name))
    geometry: NetworkGeometry = evaluation.outcome.details.geometry
    return geometry


def get_geometry(evaluations: Evaluations, network_id: str) -> NetworkGeometry:
    """Return the geometry of `network_id`. Raise `UserError` if the network is invalid or its tables are links."""
    network = evaluations[network_id].calculation
    for address in network.links:
        field = network.fields.get(address.key)
        if isinstance(field, TableField) and address.row is None and _list_columns(field, "node"):
            raise UserError(_("The table “{table}” is linked from elsewhere. Edit it there", table=field.label))
    return _get_solved_geometry(evaluations, network_id)


def rename_node(project: Project, evaluations: Evaluations, network_id: str, old_name: str, new_name: str) -> Project:
    """Rename the node `old_name` of `network_id` to `new_name` everywhere. Raise `UserError` for an unusable name."""
    graph = get_geometry(evaluations, network_id).graph
    if old_name not in graph.index:
        raise UserError(_("The network has no node “{name}”", name=truncate_text(old_name)))
    if new_name.strip() == old_name:
        return project
    return replace_node_name(project, network_id, graph, old_name, _parse_new_name(graph, new_name))


def replace_node_name(project: Project, network_id: str, graph: Graph, old_name: str, new_name: str) -> Project:
    """Replace `old_name` with the unused `new_name` wherever it refers to a node of `graph`, that of `network_id`."""

    def rename(raw: Any) -> Any:
        return new_name if isinstance(raw, str | int) and str(raw).strip() == old_name else raw

    new_graph = _build_graph(graph, *(list(map(rename, graph.sections.get_texts(key))) for key in ("from", "to")))
    for calculation in (project[network_id], *_list_dependents(project, network_id)):
        changes = {}
        for key, raw in calculation.inputs.items():
            field = calculation.fields.get(key)
            if isinstance(field, TextField) and field.refers_to == "node":
                changes[key] = rename(raw)
            elif isinstance(field, TableField) and _is_row_list(raw) and (columns := _list_columns(field, "node")):
                changes[key] = [row | {name: rename(row[name]) for name in columns if name in row} for row in raw]
        project = project.with_calculation(replace(calculation, inputs={**calculation.inputs, **changes}))
    project = _rename_in_link_criteria(project, network_id, rename)
    return _update_section_names(project, network_id, graph, new_graph, lambda row_index: [row_index])


def split_section(
    project: Project, evaluations: Evaluations, section: SectionAddress, station_m: float, node_name: str
) -> Project:
    """Split `section` with a new node `node_name` at `station_m` from its start. Raise `UserError` for bad arguments.

    The first part keeps the row id, and with it the links. A table row that stands for the section is repeated for
    the second part.
    """
    network, index = project[section.network_id], section.row_index
    geometry, rows = get_geometry(evaluations, network.id), network.inputs[NETWORK_SECTIONS]
    graph, node_name = geometry.graph, _parse_new_name(geometry.graph, node_name)
    try:
        first, second, node = split_section_row(geometry, index, rows[index], station_m, node_name)
    except InvalidValueError as error:
        raise UserError(error.error_message) from None
    if _has_ground_levels(project, network.id, graph, index):
        node.pop("elevation_m", None)  # the network's own interpolation would contradict them
    if ROW_ID in first:
        second[ROW_ID] = next(iter_unused_row_ids(project, network.id, rows))
        project = _copy_linked_rows(project, network.id, first[ROW_ID], second[ROW_ID], station_m)
    changes = {
        NETWORK_SECTIONS: [*rows[:index], first, second, *rows[index + 1 :]],
        NETWORK_NODES: [*(network.inputs.get(NETWORK_NODES) or ()), node],
    }
    project = project.with_calculation(replace(network, inputs={**network.inputs, **changes}))
    starts, ends = (list(graph.sections.get_texts(key)) for key in ("from", "to"))
    starts.insert(index + 1, node_name)
    ends.insert(index, node_name)

    def map_row(row_index: int) -> list[int]:
        return [index, index + 1] if row_index == index else [row_index + (row_index > index)]

    new_graph = _build_graph(graph, starts, ends)
    project = _update_node_pairs(project, network.id, graph, new_graph, map_row)
    return _update_section_names(project, network.id, graph, new_graph, map_row, station_m)


def _has_ground_levels(project: Project, network_id: str, graph: Graph, row_index: int) -> bool:
    """Return whether a layout of `network_id` lists ground levels on section `row_index` of `graph`."""
    lookup, row_id = SectionLookup(graph), project[network_id].inputs[NETWORK_SECTIONS][row_index].get(ROW_ID)
    tables = [calculation.inputs.get("ground_levels", []) for calculation in _list_dependents(project, network_id)]
    return any(
        link.row == row_id if (link := parse_link(cell)) else lookup.find_by_name(str(cell).strip()) == [row_index]
        for cell in (row.get("section") for rows in tables if _is_row_list(rows) for row in rows)
    )


def _parse_new_name(graph: Graph, text: str) -> str:
    try:
        name = TextField(_("Node")).parse(text, 0)
    except InvalidValueError as error:
        raise UserError(error.error_message) from None
    if name in graph.index:
        raise UserError(_("The network already has a node “{name}”", name=truncate_text(name)))
    return name


def _build_graph(graph: Graph, starts: list[str], ends: list[str]) -> Graph:
    return Graph(replace(graph.sections, columns={"from": starts, "to": ends}, row_count=len(starts)))


def _is_row_list(raw: Any) -> bool:
    return isinstance(raw, list) and all(isinstance(row, dict) for row in raw)


def _list_columns(table: TableField, refers_to: str) -> list[str]:
    return [
        key for key, field in table.columns.items() if isinstance(field, TextField) and field.refers_to == refers_to
    ]


def _list_dependents(project: Project, network_id: str) -> list[Calculation]:
    """List the calculations that take the whole of `network_id` as an input."""
    return [
        calculation
        for calculation in project.calculations
        if any(
            link.source == network_id and isinstance(calculation.fields.get(address.key), CalculationField)
            for address, link in calculation.links.items()
        )
    ]


def _replace_rows(
    project: Project,
    calculations: Sequence[Calculation],
    update_row: Callable[[Calculation, TableField, _RawRow], list[_RawRow]],
) -> Project:
    """Replace each row in the tables of `calculations` with the rows that `update_row` returns for it."""
    for calculation in calculations:
        fields: Mapping[str, Field[Any]] = calculation.fields
        changes = {
            key: [new_row for row in raw for new_row in update_row(calculation, field, row)]
            for key, raw in calculation.inputs.items()
            if isinstance(field := fields.get(key), TableField) and _is_row_list(raw)
        }
        project = project.with_calculation(replace(calculation, inputs={**calculation.inputs, **changes}))
    return project


def _copy_row(row: _RawRow, variants: list[_RawRow]) -> list[_RawRow]:
    """Return `row` updated with each of `variants`. Only the first keeps the row id."""
    row_without_id = {key: value for key, value in row.items() if key != ROW_ID}
    rows = [(row_without_id if index else row) | cells for index, cells in enumerate(variants)]
    return [{key: value for key, value in cells.items() if value is not None} for cells in rows]


def _update_section_names(
    project: Project,
    network_id: str,
    graph: Graph,
    new_graph: Graph,
    map_row: Callable[[int], list[int]],
    split_m: float = 0,
) -> Project:
    """Rewrite the cells that name a section of `graph`. `map_row` gives its row indices in `new_graph`.

    A row with a station on a section that was split at `split_m` moves to the part that holds the station.
    """
    lookup = SectionLookup(graph)

    def update_row(_calculation: Calculation, table: TableField, row: _RawRow) -> list[_RawRow]:
        for column in _list_columns(table, "section"):
            if len(matches := lookup.find_by_name(str(row.get(column)).strip())) == 1:
                names = list(map(new_graph.format_section_name, map_row(matches[0])))
                if len(names) == 2 and isinstance(field := table.columns.get("station_m"), NumericField):
                    return [_move_station(row, field, column, names, split_m)]
                if names != [graph.format_section_name(matches[0])]:
                    return _copy_row(row, [{column: name} for name in names])
        return [row]

    return _replace_rows(project, _list_dependents(project, network_id), update_row)


def _move_station(row: _RawRow, field: NumericField[Any], column: str, parts: list[Any], split_m: float) -> _RawRow:
    """Return `row` on the one of the two `parts` (names or links) that holds its station. An invalid station stays."""
    try:
        station_m = field.parse_number(row.get("station_m"), DEFAULT_GRAVITY)
    except InvalidValueError:
        return row
    if station_m <= split_m:
        return row | {column: parts[0]}
    return row | {column: parts[1], "station_m": round(station_m - split_m, 3)}


def _update_node_pairs(
    project: Project, network_id: str, graph: Graph, new_graph: Graph, map_row: Callable[[int], list[int]]
) -> Project:
    """Rewrite the rows that select a section by "from", "to" and its "number" among parallel ones."""

    def describe_section(row_index: int) -> _RawRow:
        start, end = int(new_graph.start[row_index]), int(new_graph.end[row_index])
        parallel_rows = SectionLookup(new_graph).find_by_nodes(start, end)
        number = parallel_rows.index(row_index) + 1 if len(parallel_rows) > 1 else None
        return {"from": new_graph.names[start], "to": new_graph.names[end], "number": number}

    def update_row(_calculation: Calculation, table: TableField, row: _RawRow) -> list[_RawRow]:
        names = [str(row.get(key)).strip() for key in _list_columns(table, "node")]
        if "number" not in table.columns or len(names) != 2 or not all(name in graph.index for name in names):
            return [row]
        matches = SectionLookup(graph).find_by_nodes(graph.index[names[0]], graph.index[names[1]])
        if not is_blank(row.get("number")):
            matches = [match for number, match in enumerate(matches, 1) if row["number"] in (number, str(number))]
        return _copy_row(row, list(map(describe_section, map_row(matches[0])))) if len(matches) == 1 else [row]

    return _replace_rows(project, _list_dependents(project, network_id), update_row)


def _copy_linked_rows(project: Project, network_id: str, row_id: str, new_row_id: str, split_m: float) -> Project:
    """Repeat for the section `new_row_id` each row that stands for `row_id`, such as a part of a drained branch.

    A row with a station beyond `split_m` moves to the new section instead.
    """

    def iter_relinked_cells(row: _RawRow) -> Iterator[tuple[str, Any]]:
        for column, cell in row.items():
            link = parse_link(cell)
            if link and (link.source, link.key, link.row) == (network_id, NETWORK_SECTIONS, row_id):
                yield column, replace(link, row=new_row_id).to_json()

    def update_row(calculation: Calculation, table: TableField, row: _RawRow) -> list[_RawRow]:
        cells = dict(iter_relinked_cells(row))
        column = next((key for key in _list_columns(table, "section") if key in cells), "")
        if column and isinstance(field := table.columns.get("station_m"), NumericField):
            return [_move_station(row, field, column, [row[column], cells[column]], split_m)]
        is_whole_section = column or ("length_m" in cells and table in list_section_tables(calculation))
        return _copy_row(row, [{}, cells]) if is_whole_section else [row]

    return _replace_rows(project, [c for c in project.calculations if network_id in c.dependencies], update_row)


def _rename_in_link_criteria(project: Project, network_id: str, rename: Callable[[Any], Any]) -> Project:
    """Apply `rename` to the node names by which links look up rows of `network_id`."""
    for calculation in project.calculations:
        values = {}
        for address, link in calculation.links.items():
            table = project[network_id].fields.get(link.key)
            if link.source == network_id and isinstance(link.row, tuple) and isinstance(table, TableField):
                columns = _list_columns(table, "node")
                criteria = tuple((key, rename(value) if key in columns else value) for key, value in link.row)
                values[address] = replace(link, row=criteria).to_json()
        if values:
            project = project.with_calculation(replace(calculation, inputs=calculation.with_values(values).inputs))
    return project
