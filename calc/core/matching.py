"""Match input fields to the values of other calculations by quantity."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from calc.core.fields import Field
from calc.core.link_targets import LinkTargets, TargetTable
from calc.core.quantities import SHARED_QUANTITIES, Quantity

T = TypeVar("T")


def match_fields(fields: Mapping[str, Field[Any]], items_by_quantity: Mapping[Quantity, T]) -> dict[str, T]:
    """Return by input key the item for the quantity of each of `fields`. Fields without a match are omitted."""
    return {
        key: items_by_quantity[field.quantity]
        for key, field in fields.items()
        if field.quantity and field.quantity in items_by_quantity
    }


def iter_shared_values(link_targets: LinkTargets) -> Iterator[tuple[Quantity, str]]:
    """Yield the quantity and key of each non-blank value that holds for the whole project, results first."""
    for key, value in link_targets.values.items():
        if value.quantity in SHARED_QUANTITIES:
            yield value.quantity, key


def iter_shared_tables(link_targets: LinkTargets) -> Iterator[tuple[Quantity, str]]:
    """Yield the quantity and key of each table that holds for the whole project."""
    for key, table in link_targets.iter_tables():
        if table.quantity in SHARED_QUANTITIES:
            yield table.quantity, key


def iter_catalogues(link_targets: LinkTargets) -> Iterator[tuple[str, TargetTable]]:
    """Yield the key and table of each table whose rows are looked up by `lookup_columns`."""
    return ((key, table) for key, table in link_targets.iter_tables() if table.lookup_columns)


def find_catalogue_values(catalogue: TargetTable, pipe_values: Mapping[Quantity, Any]) -> dict[Quantity, Any]:
    """Return by quantity the non-blank cells of the first row of `catalogue` that matches `pipe_values`, or {}."""
    quantities = {key: column.quantity for key, column in catalogue.columns.items() if column.quantity}
    row_index = catalogue.find_row({key: pipe_values[quantities[key]] for key in catalogue.lookup_columns})
    if row_index is None:
        return {}
    cells = {quantity: catalogue.get_cells(key)[row_index] for key, quantity in quantities.items()}
    return {quantity: cell for quantity, cell in cells.items() if cell is not None}
