"""Apply edits of cells that name a network's node or section, so that references to them stay valid."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.errors import UserError
from app.project.evaluation import Evaluations
from app.project.model import Calculation, InputAddress, Project
from app.project.network_editing import get_geometry, replace_node_name
from app.project.sections import SectionAddress, ensure_row_ids
from calc.core.fields import TextField
from calc.core.module import CalculationField
from calc.core.quantities import Quantity
from calc.core.tables import TableData, TableField
from calc.network.graph import Graph
from calc.network.section_lookup import SectionLookup
from calc.registry import NETWORK, NETWORK_NODES, NETWORK_SECTIONS

_NAME_COLUMNS = {NETWORK_SECTIONS: ("from", "to"), NETWORK_NODES: ("name",)}


def find_renamed_node(network: Calculation, changes: Mapping[str, Any]) -> tuple[str, str] | None:
    """Return (old name, new name) if `changes` retype one node's name in the nodes or sections of `network`.

    The old name must leave the edited table, and the new one must be unused. Anything else reconnects the network.
    """
    if network.module != NETWORK or len(changes) != 1 or (key := next(iter(changes))) not in _NAME_COLUMNS:
        return None
    old_names, new_names = _list_names(network.inputs, key), _list_names(changes, key)
    if len(old_names) != len(new_names):
        return None
    edits = [(old, new) for old, new in zip(old_names, new_names, strict=True) if old != new]
    if len(edits) != 1 or not all(edits[0]):
        return None
    old_name, new_name = edits[0]
    section_ends = _list_names(network.inputs, NETWORK_SECTIONS)
    is_unused = new_name not in section_ends and new_name not in _list_names(network.inputs, NETWORK_NODES)
    return edits[0] if is_unused and old_name in section_ends and old_name not in new_names else None


def propagate_node_name(project: Project, network_id: str, old_name: str, new_name: str) -> Project:
    """Replace `old_name` with `new_name` throughout `project`, even while the inputs of `network_id` are invalid."""
    network = project[network_id]
    field, ends = network.fields[NETWORK_SECTIONS], _list_names(network.inputs, NETWORK_SECTIONS)
    assert isinstance(field, TableField)
    pairs = [(start, end) for start, end in zip(ends[::2], ends[1::2], strict=True) if start != end]
    columns = {"from": [start for start, _end in pairs], "to": [end for _start, end in pairs]}
    return replace_node_name(project, network_id, Graph(TableData(field, columns, len(pairs))), old_name, new_name)


def _list_names(inputs: Mapping[str, Any], key: str) -> list[str]:
    """List the node names in the raw table `key` of `inputs`, row by row. A blank or linked cell gives ""."""
    rows = inputs.get(key)
    cells = (
        row.get(column) if isinstance(row, dict) else None
        for row in (rows if isinstance(rows, list) else ())
        for column in _NAME_COLUMNS[key]
    )
    return [str(cell).strip() if isinstance(cell, str | int) else "" for cell in cells]


def link_section_names(project: Project, evaluations: Evaluations, calculation_id: str) -> Project:
    """Replace each typed section name in the tables of `calculation_id` with a link to that section's row id.

    A name stays as typed if it matches no single section, or if the network is invalid or pending.
    """
    calculation = project[calculation_id]
    names = _find_typed_sections(calculation)
    for address, link in calculation.links.items() if names else ():
        field = calculation.fields.get(address.key)
        if isinstance(field, CalculationField) and field.module_key == NETWORK and link.source in evaluations:
            with suppress(UserError):
                lookup = SectionLookup(get_geometry(evaluations, link.source).graph)
                sections = {
                    cell: SectionAddress(link.source, matches[0])
                    for cell, name in names.items()
                    if len(matches := lookup.find_by_name(name.strip())) == 1
                }
                project, references = ensure_row_ids(project, evaluations, list(sections.values()))
                links = [reference.link.with_column("name").to_json() for reference in references]
                inputs = calculation.with_values(dict(zip(sections, links, strict=True))).inputs
                return project.with_calculation(replace(calculation, inputs=inputs))
    return project


def _find_typed_sections(calculation: Calculation) -> dict[InputAddress, str]:
    return {
        InputAddress(key, row_index, column_key): row[column_key]
        for key, table in calculation.fields.items()
        if isinstance(table, TableField) and isinstance(rows := calculation.inputs.get(key), list)
        for column_key, column in table.columns.items()
        if isinstance(column, TextField) and column.refers_to == "section" and column.quantity is Quantity.SECTION_NAME
        for row_index, row in enumerate(rows)
        if isinstance(row, dict) and isinstance(row.get(column_key), str)
    }
