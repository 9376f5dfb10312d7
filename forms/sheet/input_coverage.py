"""Which columns of the input tables the printed result tables repeat, and which they omit."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from calc.core.fields import TextField
from calc.core.outcome import Outcome, ResultColumn, ResultTable
from calc.core.precision import round_float_noise
from calc.core.tables import TableData
from calc.core.text import NO_BREAK_SPACE, make_translator
from forms.sheet.inputs import to_result_table
from forms.sheet.tables import get_printed_columns

_ = make_translator("sheet")

_MAX_CELL_LENGTH = 80  # characters that a cell of a half-width table always holds


def find_unprinted_columns(outcome: Outcome, printed_tables: Sequence[ResultTable]) -> dict[str, list[str]]:
    """Return, by input key, the columns with user data that `printed_tables` do not repeat.

    Only tables declared with `is_printed=False` are examined. Each of `printed_tables` must be printed with all its
    rows.
    """
    unprinted_columns = {}
    for key, table_data in outcome.inputs.values.items():
        if (
            isinstance(table_data, TableData)
            and not table_data.field.is_printed
            and not _has_only_default_rows(table_data, outcome.gravity)
        ):
            columns = [
                column for column in table_data.columns if not _is_column_printed(table_data, column, printed_tables)
            ]
            if columns:
                unprinted_columns[key] = columns
    return unprinted_columns


def build_input_supplement(table_data: TableData, column_keys: Sequence[str]) -> ResultTable:
    """Return a table of `column_keys`, with the columns that identify a row."""
    fields = table_data.field.columns
    row_keys = [key for key, field in fields.items() if isinstance(field, TextField) and not field.optional]
    included_keys = {next(iter(fields)), *row_keys, *column_keys}
    table = to_result_table(table_data)
    columns = [column for column in table.columns if column.key in included_keys]
    for key in column_keys:
        if isinstance(field := fields[key], TextField) and field.MAX_LENGTH > TextField.MAX_LENGTH:
            columns = _wrap_long_cells(columns, key)
    return replace(table, title=_("{table} (inputs)", table=table.title), columns=columns)


def _wrap_long_cells(columns: list[ResultColumn], key: str) -> list[ResultColumn]:
    """Continue each long cell of column `key`, such as a route, in copies of its row, so that it is printed in full."""
    texts = next(column.values for column in columns if column.key == key)
    # A line breaks between words, but not inside parentheses.
    protected_texts = (
        re.sub(r"\([^()]*\)", lambda match: match[0].replace(" ", NO_BREAK_SPACE), text or "") for text in texts
    )
    lines = [
        (row_index, line.replace(NO_BREAK_SPACE, " "))
        for row_index, text in enumerate(protected_texts)
        for line in textwrap.wrap(text, _MAX_CELL_LENGTH, break_on_hyphens=False) or [""]
    ]
    return [
        replace(column, values=[line if column.key == key else column.values[row_index] for row_index, line in lines])
        for column in columns
    ]


def _has_only_default_rows(table_data: TableData, gravity: float) -> bool:
    """Return whether all rows come from the field's default, a built-in catalogue that need not be printed."""
    default = table_data.field.default
    return default is not None and set(_iter_rows(table_data)) <= set(
        _iter_rows(table_data.field.parse(default.value, gravity))
    )


def _iter_rows(table_data: TableData) -> Iterator[tuple[Any, ...]]:
    return zip(*map(_normalize_cells, table_data.columns.values()), strict=True)


def _normalize_cells(cells: Any) -> list[Any]:
    """Return `cells` with None for blanks and without floating-point noise."""
    values = cells.tolist() if isinstance(cells, np.ndarray) else cells
    return [None if v != v or v == "" else round_float_noise(v) if isinstance(v, float) else v for v in values]


def _is_column_printed(table_data: TableData, key: str, printed_tables: Sequence[ResultTable]) -> bool:
    """Return whether column `key` is blank, is repeated in a table that extends it, or has all its values printed."""
    repeating_tables = (table for table in printed_tables if table.input_table_key == table_data.field.key)
    if any(
        key in (column.key, *column.input_columns)
        for table in repeating_tables
        for column in get_printed_columns(table)
    ):
        return True
    field = table_data.field.columns[key]
    missing_values = set(_normalize_cells(table_data.columns[key])) - {
        None,
        field.default.value if field.default else None,
    }
    unit = getattr(field, "unit", None)
    for column in (column for table in printed_tables for column in get_printed_columns(table)):
        if missing_values and (unit is None or column.unit == unit):
            missing_values = missing_values.difference(_normalize_cells(column.to_list()))
    return not missing_values
