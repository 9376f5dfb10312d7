"""The values and tables of an evaluated calculation that links can address."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from calc.core.expression import Var
from calc.core.fields import ChoiceField, Field, NumericField
from calc.core.outcome import Outcome, ResultColumn, ResultTable
from calc.core.precision import INPUT_PRECISION, round_float_noise
from calc.core.quantities import Quantity
from calc.core.tables import ROW_ID, TableData
from calc.core.text import FormattedNumber, TextLike, join_text
from calc.core.units import Unit


@dataclass(frozen=True)
class TargetValue:
    """A linkable value.

    `raw_value` is a number, a list of numbers, a string, a bool, or None if blank. Only numbers have a `unit`.
    """

    raw_value: Any
    display_text: TextLike
    label: TextLike
    unit: Unit | None = None
    quantity: Quantity | None = None
    result_name: TextLike = ""  # set only for results; an input is identified by its field


class TargetTable:
    """A linkable table: a result table merged with the input table that it extends. Either may be absent."""

    def __init__(
        self, result_table: ResultTable | None, input_table: TableData | None, raw_rows: Sequence[Mapping[str, Any]]
    ) -> None:
        self._raw_rows = raw_rows
        self._row_ids = result_table.row_ids if result_table else ()
        self._cells_by_column: dict[str, list[Any]] = {}
        self._lookup_indices: dict[tuple[str, ...], dict[tuple[Any, ...], int]] = {}
        self.columns: dict[str, ResultColumn] = {
            column.key: column for column in (result_table.columns if result_table else ())
        }
        for key in input_table.columns if input_table else ():
            if input_table and key not in self.columns:
                self.columns[key] = ResultColumn.from_input_column(
                    input_table.field, key, input_table.columns[key], INPUT_PRECISION
                )
        self.title: TextLike = result_table.title if result_table else input_table.field.label if input_table else ""
        self.row_count = len(result_table) if result_table else len(input_table or ())
        self.lookup_columns = (result_table.lookup_columns if result_table else ()) or (
            input_table.field.lookup_columns if input_table else ()
        )
        self.quantity = (result_table.quantity if result_table else None) or (
            input_table.field.quantity if input_table else None
        )

    def find_column(self, quantity: Quantity | None) -> ResultColumn | None:
        """Return the first column of `quantity`, or None."""
        return next((c for c in self.columns.values() if quantity and c.quantity == quantity), None)

    def get_cells(self, column_key: str) -> list[Any]:
        """Return the cells of `column_key` as JSON values. A blank cell is None."""
        if column_key not in self._cells_by_column:
            cells = [None if cell == "" else cell for cell in self.columns[column_key].to_list()]
            self._cells_by_column[column_key] = cells + [None] * (self.row_count - len(cells))
        return self._cells_by_column[column_key]

    @cached_property
    def row_index_by_id(self) -> Mapping[str, int]:
        ids: Sequence[Any] = self._row_ids or [row_index.get(ROW_ID) for row_index in self._raw_rows]
        # If two rows have the same id, the first wins: the second is a copy.
        return {key: row_index for row_index, key in reversed(list(enumerate(ids))) if isinstance(key, str)}

    def find_row(self, criteria: Mapping[str, Any]) -> int | None:
        """Return the index of the first row that matches `criteria` (values by column key), or None."""
        keys = tuple(criteria)
        if keys not in self._lookup_indices:
            rows = enumerate(zip(*map(self.get_cells, keys), strict=True))
            self._lookup_indices[keys] = {
                tuple(map(to_comparable, cells)): row_index for row_index, cells in reversed(list(rows))
            }
        return self._lookup_indices[keys].get(tuple(map(to_comparable, criteria.values())))

    def get_value(self, row_index: int, key: str) -> TargetValue:
        """Return the cell at `row_index` in the column `key`."""
        column, cell = self.columns[key], self.get_cells(key)[row_index]
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return TargetValue(
                cell, column.unit.format_value(cell, column.precision), column.label, column.unit, column.quantity
            )
        text = column.values[row_index] if cell is not None else ""
        return TargetValue(cell, text if not isinstance(cell, bool) else str(cell), column.label, None, column.quantity)

    def get_row_name(self, row_index: int) -> TextLike:
        """Return the section name or the "name" cell of the row, or "" if there is none."""
        name_column = self.find_column(Quantity.SECTION_NAME) or self.columns.get("name")
        return name_column.format_cell(row_index) if name_column and row_index < len(name_column.values) else ""


def to_comparable(value: Any) -> Any:
    """Normalize `value` for equality tests: round off float noise and convert lists to tuples."""
    if isinstance(value, list | tuple):
        return tuple(map(to_comparable, value))
    return round_float_noise(value) if isinstance(value, float) else value


class LinkTargets:
    """The linkable values and tables of `outcome`. `inputs` are the raw inputs with links replaced by their values."""

    def __init__(self, outcome: Outcome, inputs: Mapping[str, Any]) -> None:
        self.outcome = outcome
        self.inputs = inputs
        self._tables: dict[str, TargetTable] = {}
        self._values: dict[str, TargetValue | None] = {}

    def find_value(self, key: str) -> TargetValue | None:
        """Return the result `key`, or else the input value that the calculation used, or None."""
        if key not in self._values:
            self._values[key] = self._build_value(key)
        return self._values[key]

    def _build_value(self, key: str) -> TargetValue | None:
        outcome = self.outcome
        field = outcome.inputs.fields.get(key)
        if result := outcome.results.get(key):
            var, quantity = result.var, result.quantity or (field.quantity if field else None)
            return TargetValue(
                var.value, var.formatted, result.label, var.unit, quantity, join_text(result.label, " ", var.symbol)
            )
        if text_result := outcome.text_results.get(key):
            return TargetValue(
                text_result.value,
                text_result.display_text,
                text_result.label,
                None,
                text_result.quantity,
                text_result.label,
            )
        return make_input_target(field, outcome.inputs.values[key]) if field and key in outcome.inputs.values else None

    @cached_property
    def values(self) -> Mapping[str, TargetValue]:
        """All values that are not blank, by key."""
        keys = dict.fromkeys((*self.outcome.results, *self.outcome.text_results, *self.outcome.inputs.values))
        return {key: value for key in keys if (value := self.find_value(key)) and value.raw_value is not None}

    def find_table(self, key: str) -> TargetTable | None:
        """Return the result or input table `key`, or None."""
        if key not in self._tables:
            result_table = self.outcome.tables.get(key)
            input_key = result_table.input_table_key if result_table else key
            input_value = self.outcome.inputs.values.get(input_key)
            if result_table is None and not isinstance(input_value, TableData):
                return None
            rows = input_value if isinstance(input_value, TableData) else None
            self._tables[key] = TargetTable(result_table, rows, self.inputs.get(input_key) or () if rows else ())
        return self._tables[key]

    def iter_tables(self) -> Iterator[tuple[str, TargetTable]]:
        """Yield the key and table of every result table and input table."""
        for key in dict.fromkeys((*self.outcome.tables, *self.outcome.inputs.values)):
            if table := self.find_table(key):
                yield key, table


def make_input_target(field: Field[Any], parsed_value: Any) -> TargetValue | None:
    """Wrap `parsed_value` of `field` in a `TargetValue`. Return None for a table or a linked calculation."""
    if isinstance(parsed_value, TableData | Outcome):
        return None
    if not isinstance(field, NumericField):
        display_text = field.options[parsed_value] if isinstance(field, ChoiceField) else str(parsed_value)
        return TargetValue(
            None if parsed_value == "" else parsed_value, display_text, field.label, None, field.quantity
        )
    if isinstance(parsed_value, Var):
        return TargetValue(parsed_value.value, parsed_value.formatted, field.label, field.unit, field.quantity)
    numbers = [var.value for var in parsed_value or ()]
    return TargetValue(
        numbers or None,
        join_text(*map(FormattedNumber, numbers), separator="; "),
        field.label,
        field.unit,
        field.quantity,
    )
