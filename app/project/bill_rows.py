"""Keep the parts table of a layout's bill in step with user-created calculations, such as mats and bends."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from app.project.dependencies import collect_dependents
from app.project.evaluation import Evaluations
from app.project.model import Calculation, Project
from calc.core.links import Link
from calc.core.quantities import BILL_QUANTITIES, Quantity
from calc.core.tables import TableField
from calc.core.text import to_plain_text


def _list_parts_tables(calculation: Calculation) -> list[TableField]:
    fields = calculation.fields.values()
    return [field for field in fields if isinstance(field, TableField) and field.quantity is Quantity.PARTS_TABLE]


def _map_row_sources(calculation: Calculation, key: str) -> dict[int, str]:
    """Map each linked row index of the table `key` to the id of its source. Rows without links are omitted."""
    return {
        address.row: link.source
        for address, link in calculation.links.items()
        if address.key == key and address.row is not None
    }


def update_bill_rows(project: Project, evaluations: Evaluations, calculation: Calculation) -> Calculation:
    """Return `calculation` with a linked row for each user-created calculation that publishes a bill quantity.

    Unlinked rows are kept.
    """
    dependent_ids = collect_dependents(project, calculation.id)
    for table in _list_parts_tables(calculation):
        old_rows = calculation.inputs.get(table.key) or []
        if not isinstance(old_rows, list):
            continue
        source_by_row = _map_row_sources(calculation, table.key)
        rows = [row for index, row in enumerate(old_rows) if index not in source_by_row]
        for other in project.calculations:
            if other.id in dependent_ids or other.generated_from:
                continue
            if evaluations[other.id].outcome is None:  # keep the row, so the bill is invalid until its source is fixed
                rows += [old_rows[index] for index, source in source_by_row.items() if source == other.id]
            elif row := _build_bill_row(table, other, evaluations):
                rows.append({"name": to_plain_text(other.name, project.language)[:200], **row})
        if rows != old_rows:
            calculation = replace(calculation, inputs={**calculation.inputs, table.key: rows})
    return calculation


def _build_bill_row(table: TableField, source: Calculation, evaluations: Evaluations) -> dict[str, Any]:
    link_targets = evaluations[source.id].link_targets
    keys_by_quantity = (
        {value.quantity: key for key, value in reversed(list(link_targets.values.items()))} if link_targets else {}
    )
    if BILL_QUANTITIES.isdisjoint(keys_by_quantity):
        return {}
    columns = ((name, column.quantity) for name, column in table.columns.items() if column.quantity)
    return {
        name: Link(source.id, keys_by_quantity[quantity]).to_json()
        for name, quantity in columns
        if quantity in keys_by_quantity
    }


def remove_bill_rows(project: Project, ids: Collection[str]) -> Project:
    """Remove the rows that link to the calculations `ids` from every parts table in `project`."""
    for calculation in project.calculations:
        for table in _list_parts_tables(calculation):
            if removed_rows := {
                row for row, source in _map_row_sources(calculation, table.key).items() if source in ids
            }:
                rows = [row for index, row in enumerate(calculation.inputs[table.key]) if index not in removed_rows]
                project = project.with_calculation(replace(calculation, inputs={**calculation.inputs, table.key: rows}))
    return project
