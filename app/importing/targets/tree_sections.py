"""Import steps for tree networks whose columns map directly to the table of sections."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from app.importing.mapping.endpoints import read_endpoints, validate_endpoints
from app.importing.mapping.importer_spec import DIRECTION_QUESTION
from app.importing.mapping.merging import InputRowDict, get_endpoint_key, merge_rows
from app.importing.mapping.roles import LENGTH, ColumnRole
from app.importing.mapping.table_reader import TableReader
from calc.core.tables import TableField
from calc.core.text import make_translator

_ = make_translator("importing")


def build_section_rows(table: TableReader, table_field: TableField, roles: Iterable[ColumnRole]) -> list[InputRowDict]:
    """Build one input row per row of `table`, with its endpoints as written, its length and the values of `roles`.

    Raise `TableError` if the rows are not valid for `table_field`.
    """
    ends = read_endpoints(table, allow_chain=table.options.get_answer(DIRECTION_QUESTION) is not None)
    if len(table) > table_field.max_rows:
        error_message = _(
            "The table has more than {count} rows, which is the limit. Split it", count=table_field.max_rows
        )
        raise table.make_error(None, None, error_message)
    lengths = table.read_valid_numbers(LENGTH, table_field)
    rows: list[InputRowDict] = []
    for row_index, (start, end) in enumerate(zip(ends.starts, ends.ends, strict=True)):
        validate_endpoints(table, row_index, start, end)
        if lengths[row_index] is None:
            raise table.make_error(row_index, LENGTH, _("The length is missing"))
        rows.append({"from": start, "to": end, LENGTH.key: lengths[row_index]})
    for role in roles:
        if role in table:
            fill_column(
                rows, role.key, table.read_terms(role) if role.terms else table.read_valid_numbers(role, table_field)
            )
    return rows


def fill_column(rows: list[InputRowDict], key: str, values: Sequence[Any]) -> None:
    """Set `key` in each of `rows` to the corresponding item of `values`, skipping None."""
    for row, value in zip(rows, values, strict=True):
        if value is not None:
            row[key] = value


def orient_rows(table: TableReader, rows: list[InputRowDict], outwards: bool) -> None:
    """Reverse `rows` in place if needed, so that they point away from the root if `outwards`, otherwise towards it.

    A chain keeps its direction unless the user specifies one. Raise `TableError` for a plan, which has no direction.
    """
    if table.mapped_table.is_plan:
        error_message = _(
            "A plan's lines have no direction, which this module needs. Import a table of sections instead"
        )
        raise table.make_error(None, None, error_message)
    starts, ends = {row["from"] for row in rows}, {row["to"] for row in rows}
    if answer := table.options.get_answer(DIRECTION_QUESTION):
        is_backwards = (answer == "away") != outwards
    else:
        downstream_nodes, upstream_nodes = (ends, starts) if outwards else (starts, ends)
        is_backwards = len(upstream_nodes) == len(rows) > len(downstream_nodes)
    if is_backwards:
        for row in rows:
            row["from"], row["to"] = row["to"], row["from"]
        table.notes.append(_("The rows point the other way, so each was turned round"))


def merge_with_existing(
    table: TableReader, key: str, rows: list[InputRowDict], extra_keys: Mapping[ColumnRole, set[str]]
) -> list[InputRowDict]:
    """Merge `rows` with the values entered in the existing table `key`.

    `extra_keys` maps a role to the other columns that it replaces.
    """
    table_roles = table.mapped_table.roles.values()
    imported_keys = {role.key for role in table_roles}.union(*(extra_keys.get(role, ()) for role in table_roles))
    rows, kept_count = merge_rows(
        table.options.get_existing_rows(key) if table.options.keep_existing else [],
        rows,
        get_endpoint_key,
        imported_keys,
    )
    if kept_count:
        table.notes.append(_("What was typed before is kept. Sections: {count}", count=kept_count))
    return rows
