"""Read the sections' routes, and keep them pointing the right way when a section's ends are swapped."""

from collections.abc import Sequence
from contextlib import suppress

from app.importing.mapping.merging import InputRowDict, get_endpoint_key, get_name
from app.importing.mapping.number_parsing import is_blank_cell
from app.importing.mapping.table_reader import TableReader
from app.importing.readers.cells import CellValue, TableError, format_cell
from app.importing.targets.hydraulics.roles import ROUTE
from calc.core.errors import InvalidValueError
from calc.network.route_notation import Legs, parse_route, reverse_route_text


def read_routes(table: TableReader) -> list[str | None]:
    """Read the route texts of `table`, with None where there is none. Raise `TableError` for an invalid one."""

    def parse_cell(cell: CellValue) -> str | None:
        if is_blank_cell(cell):
            return None
        try:
            parse_route(text := format_cell(cell))
        except InvalidValueError as error:
            raise TableError(error.error_message) from None
        return text

    return table.parse_column(table.get_column(ROUTE), parse_cell) if ROUTE in table else [None] * len(table)


def reverse_route_cell(row: InputRowDict) -> InputRowDict:
    """Return `row` with its route written from the other end. An invalid route stays as it is."""
    if isinstance(text := row.get(ROUTE.key), str):
        with suppress(InvalidValueError):
            return row | {ROUTE.key: reverse_route_text(text)}
    return row


def prepare_old_routes(
    old_rows: Sequence[InputRowDict], new_rows: Sequence[InputRowDict], is_plan: bool
) -> list[InputRowDict]:
    """Return `old_rows` with their routes in the direction of the matching `new_rows`.

    With `is_plan`, old vertices are dropped, because the plan replaces them. Typed legs stay.
    """
    new_starts = {get_endpoint_key(row): row["from"] for row in new_rows} if old_rows else {}
    rows = []
    for row in old_rows:
        if is_plan and not _has_legs(row):
            rows.append({key: value for key, value in row.items() if key != ROUTE.key})
        else:
            rows.append(
                row if new_starts.get(get_endpoint_key(row)) == get_name(row, "from") else reverse_route_cell(row)
            )
    return rows


def _has_legs(row: InputRowDict) -> bool:
    with suppress(InvalidValueError):
        return isinstance(parse_route(get_name(row, ROUTE.key)), Legs)
    return True  # an invalid route was typed, so it is the engineer's to correct
