"""Input tables, validated column by column for speed on large networks."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import islice, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calc.core.errors import MAX_ERRORS, Diagnostic, InputError, InvalidValueError, describe_value
from calc.core.expression import FloatArray, Var
from calc.core.fields import Field, NumericField, TextField, is_blank
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("core")

MAX_ROWS = 200_000
ROW_ID = "id"  # optional in any row; links address the row by it, and calculations ignore it
_FAST_PATH_TYPES = {float, int, type(None)}


@dataclass(frozen=True, eq=False)
class TableData:
    """A validated input table, stored by column. Blank cells are NaN in numeric columns and "" in text columns."""

    field: "TableField"
    columns: Mapping[str, Any]
    row_count: int

    def __len__(self) -> int:
        return self.row_count

    def get_numbers(self, key: str) -> FloatArray:
        """Return the numeric column `key`."""
        values: FloatArray = self.columns[key]
        return values

    def get_padded_numbers(self, key: str, length: int) -> FloatArray:
        """Return the numeric column `key`, extended to `length` with NaN."""
        return np.append(self.get_numbers(key), np.full(length - self.row_count, np.nan))

    def get_texts(self, key: str) -> list[str]:
        """Return the text or choice column `key`."""
        values: list[str] = self.columns[key]
        return values

    def get_var(self, key: str, row_index: int) -> Var:
        """Return the cell at `row_index` of column `key` as a `Var`. Raise `TypeError` if the column is not numeric."""
        column = self.field.columns[key]
        if not isinstance(column, NumericField):
            raise TypeError(f"column {key!r} must be a NumericField; got {type(column).__name__}")
        return column.make_var(self.columns[key][row_index])

    def get_booleans(self, key: str) -> NDArray[np.bool_]:
        """Return the boolean column `key`."""
        return np.array(self.columns[key], dtype=bool)

    def iter_diagnostics(self, row_indices: Iterable[int], column: str, text: RichText) -> Iterator[Diagnostic]:
        """Yield a diagnostic with `text` at `column` for each of the first `MAX_ERRORS` of `row_indices`."""
        return (
            self.field.make_cell_diagnostic(int(row_index), column, text)
            for row_index in islice(row_indices, MAX_ERRORS)
        )

    def iter_duplicate_errors(
        self, key: str, normalize: Callable[[Any], Hashable] | None = None
    ) -> Iterator[Diagnostic]:
        """Yield an error for each cell of column `key` that equals an earlier one, compared after `normalize` if that
        is set.
        """
        cells = self.columns[key]
        comparison_keys = (
            list(map(normalize, cells)) if normalize else cells.tolist() if isinstance(cells, np.ndarray) else cells
        )
        if len(set(comparison_keys)) == len(comparison_keys):
            return
        first_index_by_value: dict[Hashable, int] = {}
        for row_index, value in enumerate(comparison_keys):
            if first_index_by_value.setdefault(value, row_index) != row_index:
                display_value = (
                    truncate_text(cells[row_index]) if isinstance(cells[row_index], str) else float(cells[row_index])
                )
                text = _(
                    "Duplicate value “{name}”: it is already in row {row}",
                    name=display_value,
                    row=first_index_by_value[value] + 1,
                )
                yield self.field.make_cell_diagnostic(row_index, key, text)


@dataclass(eq=False)
class TableField(Field[TableData]):
    """A table whose `columns` are number, text, choice or boolean fields.

    A table with `min_rows=0` may be absent. `is_printed=False` omits it from the sheet's inputs, for use when a result
    table repeats its columns.
    """

    columns: Mapping[str, Field[Any]]
    _: KW_ONLY
    min_rows: int = 1
    max_rows: int = MAX_ROWS
    is_printed: bool = True
    lookup_columns: tuple[str, ...] = ()  # the columns by which a link looks up a row, as in a catalogue

    def parse(self, raw: Any, gravity: float) -> TableData:
        rows = [] if raw is None else raw
        if not isinstance(rows, list | tuple):
            raise InvalidValueError(_("Expected a list of rows; got {value}", value=describe_value(raw)))
        if not all(issubclass(row_type, dict) for row_type in set(map(type, rows))):
            number, row = next((number, row) for number, row in enumerate(rows, 1) if not isinstance(row, dict))
            raise InvalidValueError(
                _("Row {row} must be an object of keys and values; got {value}", row=number, value=describe_value(row))
            )
        if len(rows) < self.min_rows:
            raise InvalidValueError(
                _("Too few rows: {rows}. The minimum is {count}", count=self.min_rows, rows=len(rows))
            )
        if len(rows) > self.max_rows:
            raise InvalidValueError(
                _("Too many rows: {rows}. The limit is {count}", rows=len(rows), count=self.max_rows)
            )
        present_keys = set().union(*rows) - {ROW_ID}
        errors = [
            self._make_unknown_column_error(rows, key) for key in sorted(present_keys - self.columns.keys(), key=str)
        ]
        columns = {}
        for key, column in self.columns.items():
            cells = list(map(dict.get, rows, repeat(key))) if key in present_keys else None
            columns[key] = _try_parse_column(column, cells, len(rows))
            if columns[key] is None:
                columns[key] = self._parse_cells(key, cells or [None] * len(rows), gravity, errors)
        if errors:
            raise InputError(*sorted(errors, key=lambda error: error.row or 0))
        return TableData(self, columns, len(rows))

    def fill_defaults(self, raw: Any) -> Any:
        defaults = {key: column.default.value for key, column in self.columns.items() if column.default}
        if not defaults or not isinstance(raw, list):
            return raw
        return [
            row | {key: value for key, value in defaults.items() if is_blank(row.get(key))}
            if isinstance(row, dict)
            else row
            for row in raw
        ]

    def make_cell_diagnostic(self, row_index: int, column: str, text: RichText) -> Diagnostic:
        """Return a diagnostic for the cell at `row_index` and `column`, or for the whole row if `column` is empty."""
        location = _("{table}, row {row}", table=self.label, row=row_index + 1)
        if column in self.columns:
            location = _("{row}, “{column}”", row=location, column=self.columns[column].label)
        return Diagnostic(text, self.key, int(row_index), column, location)

    def _make_unknown_column_error(self, rows: Sequence[dict[str, Any]], key: str) -> Diagnostic:
        row_index = next(index for index, cells in enumerate(rows) if key in cells)
        text = _(
            "Unknown column “{key}”. Known: {valid_values}",
            key=truncate_text(key),
            valid_values=", ".join(self.columns),
        )
        return self.make_cell_diagnostic(row_index, truncate_text(key), text)

    def _parse_cells(self, key: str, cells: list[Any], gravity: float, errors: list[Diagnostic]) -> Any:
        column = self.columns[key]
        values: list[Any] = []
        for row_index, cell in enumerate(cells):
            try:
                raw_value = column.default.value if column.default and is_blank(cell) else cell
                value = column.parse(raw_value, gravity)
                values.append(value.value if isinstance(value, Var) else value)
            except InvalidValueError as error:
                errors.append(self.make_cell_diagnostic(row_index, key, error.error_message))
                if len(errors) >= MAX_ERRORS:
                    break
        return np.array(values, dtype=np.float64) if isinstance(column, NumericField) else values


def _try_parse_column(column: Field[Any], cells: list[Any] | None, row_count: int) -> Any:
    """Parse all `cells` in one pass, or return None if they need cell-by-cell parsing."""
    if isinstance(column, NumericField):
        return _try_parse_numbers(column, cells, row_count)
    if cells is None:
        blank_value = column.default.value if column.default else "" if column.optional else None
        return None if blank_value is None else [blank_value] * row_count
    return _try_parse_texts(column, cells) if isinstance(column, TextField) else None


def _try_parse_texts(column: TextField, cells: list[Any]) -> list[str] | None:
    try:
        names = list(map(str.strip, cells))
    except TypeError:
        return None
    return names if names and all(names) and max(map(len, names)) <= column.MAX_LENGTH else None


def _try_parse_numbers(column: NumericField[Any], cells: list[Any] | None, row_count: int) -> FloatArray | None:
    if cells is None:  # broadcast one value to all rows, which allocates no memory
        value = column.default.value if column.default else np.nan
        return (
            np.broadcast_to(np.float64(value), row_count)
            if column.default or column.optional or not row_count
            else None
        )
    cell_types = set(map(type, cells))
    if not cell_types <= _FAST_PATH_TYPES:
        return None
    try:
        values = np.fromiter(cells, np.float64, row_count)
    except OverflowError:
        return None
    blank_mask = np.isnan(values)
    blank_indices = np.flatnonzero(blank_mask).tolist()
    with np.errstate(invalid="ignore"):
        if set(map(cells.__getitem__, blank_indices)) - {None} or not (blank_mask | column.is_in_range(values)).all():
            return None
    if blank_indices and column.default:
        values[blank_mask] = column.default.value
    elif blank_indices and not column.optional:
        return None
    return values
