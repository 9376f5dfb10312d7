"""Read the columns of a mapped table as names, terms, and numbers in the module's input units."""

import re
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.header_text import match_unit, normalize_whitespace, normalize_words
from app.importing.mapping.importer_spec import ImportOptions
from app.importing.mapping.number_parsing import BLANK_VALUES, NumberParser, detect_decimal_marks
from app.importing.mapping.roles import FROM, LENGTH, NAME, TO, ColumnRole, HeaderVocabulary
from app.importing.mapping.row_filter import select_data_rows
from app.importing.readers.cells import (
    CellValue,
    GridRow,
    InvalidCell,
    TableError,
    ZeroFormula,
    attach_grid_to_errors,
    format_cell,
    format_column_letter,
)
from calc.core.errors import InvalidValueError, format_truncated_list
from calc.core.fields import NumericField, TextField
from calc.core.precision import round_float_noise
from calc.core.tables import TableField
from calc.core.text import RichText, make_translator, truncate_text
from calc.core.units import DEFAULT_GRAVITY, GCAL_H, KG_H, KG_M3, KILOWATT, M3_H, METRE, MILLIMETRE, Unit

_ = make_translator("importing")

T = TypeVar("T")
OptionalFloats = list[float | None]

_SPREADSHEET_ERROR_PATTERN = re.compile(r"#(N/A|Н/Д|[A-ZА-Я/0]+[!?]|##+)")
_MAX_DIAMETER_M = 3.0  # diameters with no unit that are all below this are in metres
_KINDS_REQUIRING_UNIT = (GCAL_H.kind, KG_H.kind, M3_H.kind)  # loads and flows have no usual unit
_YES_NO_PATTERNS = {"yes": r"да|д|yes|y|true|t|истина|1|\+|x|х|v", "no": r"нет|н|no|n|false|f|ложь|0"}


class UnknownWordError(TableError):
    """Report cell `text` that matches no term of `role`. `ImportOptions.word_meanings` resolves it."""

    def __init__(self, role: ColumnRole, text: str) -> None:
        term_labels = format_truncated_list((term.label for term in role.terms), 10)
        error_message = _("Say what “{text}” means: {known}", text=truncate_text(text), known=term_labels)
        meanings = "|".join(term.meaning for term in role.terms)
        super().__init__(error_message, flag=f'--word "{role.name}:{truncate_text(text)}={meanings}"')
        self.role, self.text = role, text


class TableReader:
    """Read the data rows of a mapped table by column. A `row_index` is 0-based among the data rows.

    `density` (kg/m³) converts volume flows to mass flows. Notes are appended to `notes`. The constructor raises
    `TableError` if a required column is missing.
    """

    def __init__(
        self,
        mapped_table: MappedTable,
        vocabulary: HeaderVocabulary,
        options: ImportOptions,
        notes: list[RichText],
        *,
        is_node_table: bool = False,
        density: float = 1000.0,
    ) -> None:
        self._density = density
        self.mapped_table, self.structure, self.vocabulary = mapped_table, mapped_table.structure, vocabulary
        self.options, self.notes = options, notes
        self.column_units: dict[int, Unit | None] = {}
        self._parsers: dict[int, NumberParser] = {}
        self._name_cache: dict[int, list[str]] = {}
        self._number_cache: dict[int, OptionalFloats] = {}
        with attach_grid_to_errors(self.structure.grid):
            if is_node_table:
                mapped_table.require_roles(NAME)
            elif any(role.gives_length for role in mapped_table.roles.values()) and LENGTH not in mapped_table:
                mapped_table.require_roles(FROM, TO)
            else:
                mapped_table.require_roles(
                    *((LENGTH,) if NAME in mapped_table and mapped_table.has_sections else (FROM, TO, LENGTH))
                )
            notes += self.structure.grid.notes
            self.rows = select_data_rows(mapped_table, self._parse_row_number, notes)
        if addresses := [
            f"{format_column_letter(column)}{row.line}"
            for column in (() if self.structure.grid.delimiter else mapped_table.roles)
            for row, cell in zip(self.rows, self.get_cells(column), strict=True)
            if type(cell) is ZeroFormula
        ]:
            text = _(
                "Formulas saved as 0: {cells}. If they are not 0, recalculate the workbook "
                "(Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it",
                cells=format_truncated_list(addresses),
            )
            notes.append(text)
        unmapped_columns = (column for column in range(self.structure.column_count) if column not in mapped_table.roles)
        if ignored_columns := [
            column
            for column in unmapped_columns
            if self.structure.get_header(column) or any(cell != "" for cell in self.get_cells(column))
        ]:
            notes.append(
                _(
                    "Columns ignored: {columns}",
                    columns=format_truncated_list(map(self.structure.format_title, ignored_columns), 30),
                )
            )

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, role: ColumnRole) -> bool:
        return role in self.mapped_table

    def get_column(self, role: ColumnRole) -> int:
        """Return the index of the first column that has `role`."""
        return self.mapped_table.find_columns(role)[0]

    def normalize_header(self, column: int) -> str:
        """Return the header of `column` in the form that patterns match."""
        return normalize_words(self.structure.get_header(column))

    def make_error(
        self, row_index: int | None, role_or_column: ColumnRole | int | None, error_message: RichText, flag: str = ""
    ) -> TableError:
        """Create a `TableError` at `row_index` and `role_or_column`.

        If `row_index` is None, it refers to the header.
        """
        column = (
            next(iter(self.mapped_table.find_columns(role_or_column)), None)
            if isinstance(role_or_column, ColumnRole)
            else role_or_column
        )
        error = TableError(
            error_message, self.structure.header_line if row_index is None else self.rows[row_index].line, column, flag
        )
        error.grid = self.structure.grid
        return error

    def format_line_numbers(self, row_indices: Sequence[int]) -> RichText:
        """Format the file line numbers of `row_indices` as a truncated list."""
        return format_truncated_list(str(self.rows[row_index].line) for row_index in row_indices)

    def get_cells(self, column: int) -> list[CellValue]:
        """Return the cells of `column` in the data rows."""
        if len(self.rows) == len(self.structure.body):
            return self.structure.get_cells(column)
        return [row.get_cell(column) for row in self.rows]

    def parse_column(self, column: int, parse: Callable[[CellValue], T]) -> list[T]:
        """Apply `parse` to the cells of `column`, once per distinct value, and add the cell's location to any
        `TableError`.
        """
        self.options.report_progress(0.0)
        cells = self.get_cells(column)
        if InvalidCell in set(map(type, cells)):
            for row_index, cell in enumerate(cells):
                if isinstance(cell, InvalidCell):
                    raise self.make_error(row_index, column, cell.error_message)
        parsed_by_cell: dict[CellValue, Any] = dict.fromkeys(cells)
        for cell in parsed_by_cell:
            try:
                parsed_by_cell[cell] = parse(cell)
            except TableError as error:
                located_error = self.make_error(cells.index(cell), column, error.message_without_location, error.flag)
                vars(error).update(vars(located_error))  # keeps the exception's subclass
                raise
        return list(map(parsed_by_cell.__getitem__, cells))

    def read_names(self, column: int) -> list[str]:
        """Read `column` as names, with "" for a blank cell."""
        if column not in self._name_cache:
            self._name_cache[column] = self.parse_column(column, _parse_name)
        return self._name_cache[column]

    def read_terms(self, role: ColumnRole, boolean_meanings: tuple[str, str] | None = None) -> list[str | None]:
        """Read the column of `role` as term meanings, with None for a blank cell or a missing column.

        `boolean_meanings` gives the meanings of yes and no. Raise `UnknownWordError` for unrecognised text.
        """

        def parse_term(cell: CellValue) -> str | None:
            if cell in BLANK_VALUES:
                return None
            words = normalize_words(format_cell(cell))
            if user_meaning := self.options.word_meanings.get((role.name, words)):
                return user_meaning
            for pattern, meaning in zip(_YES_NO_PATTERNS.values(), boolean_meanings or (), strict=False):
                if re.fullmatch(pattern, words):
                    return meaning
            if term := role.find_term(words):
                return term.meaning
            raise UnknownWordError(role, format_cell(cell))

        return self.parse_column(self.get_column(role), parse_term) if role in self else [None] * len(self)

    def get_parser(self, column: int) -> NumberParser:
        """Return the cached `NumberParser` of `column`."""
        if column not in self._parsers:
            find_marks = partial(self._detect_decimal_marks, column)
            self._parsers[column] = NumberParser(find_marks, self.structure.grid.delimiter, self.options.decimal_mark)
        return self._parsers[column]

    def _detect_decimal_marks(self, column: int) -> set[str]:
        numeric_columns = (other for other, role in self.mapped_table.roles.items() if role.is_numeric)
        column_marks = detect_decimal_marks(self.structure.get_cells(column))
        return column_marks or set().union(
            *(detect_decimal_marks(self.structure.get_cells(other)) for other in numeric_columns)
        )

    def _parse_row_number(self, row: GridRow, column: int) -> float | None:
        try:
            quantity = self.get_parser(column).parse_cell(row.get_cell(column))
        except TableError as error:
            raise TableError(error.message_without_location, row.line, column, error.flag) from None
        return quantity[0] if quantity else None

    def read_numbers(self, role_or_column: ColumnRole | int) -> OptionalFloats:
        """Read `role_or_column` as numbers in the role's first unit. All are None if no column has the role."""
        if isinstance(role_or_column, ColumnRole) and role_or_column not in self:
            return [None] * len(self)
        column = self.get_column(role_or_column) if isinstance(role_or_column, ColumnRole) else role_or_column
        if column not in self._number_cache:
            self._number_cache[column] = self.convert_column(
                column, self.parse_column(column, self.get_parser(column).parse_cell)
            )
        return self._number_cache[column]

    def convert_column(self, column: int, cells: Sequence[tuple[float, str] | None]) -> OptionalFloats:
        """Convert `cells`, the (number, unit text) pairs of `column`, to the first unit of the column's role.

        Raise `TableError` if a unit is unknown, or missing where it cannot be assumed.
        """
        role = self.mapped_table.roles[column]
        values: dict[tuple[float, str] | None, float | None] = dict.fromkeys(cells)
        unitless_values = [cell[0] for cell in values if cell and not cell[1]]
        unit = self.column_units[column] = (
            self._resolve_unit(column, role, unitless_values) if unitless_values and role.units else None
        )
        if unit and unit.kind != role.units[0].kind:
            title, density = self.structure.format_title(column), KG_M3.format_value(self._density)
            self.notes.append(_("{column} is turned into mass at {density}", column=title, density=density))
        for cell in filter(None, values):
            cell_unit = match_unit(cell[1], role.units) if cell[1] else unit
            if cell[1] and cell_unit is None:
                row_index = cells.index(cell)
                error_message = _(
                    "“{text}” is not a number in a unit of this column",
                    text=truncate_text(self.get_cells(column)[row_index]),
                )
                raise self.make_error(row_index, column, error_message)
            values[cell] = self.convert_value(cell[0], cell_unit, role)
        return list(map(values.__getitem__, cells))

    def convert_value(self, value: float, unit: Unit | None, role: ColumnRole) -> float:
        """Convert `value` from `unit` to the first unit of `role`. A `unit` of None leaves it unchanged."""
        if unit is None or unit is role.units[0]:
            return value
        if (unit.kind, role.units[0].kind) == (M3_H.kind, KG_H.kind):
            value, unit = unit.convert_to(M3_H, value, DEFAULT_GRAVITY) * self._density, KG_H
        return round_float_noise(unit.convert_to(role.units[0], value, DEFAULT_GRAVITY))

    def _resolve_unit(self, column: int, role: ColumnRole, values: Sequence[float]) -> Unit:
        unit_text = self.vocabulary.match_header(self.structure.get_header(column)).unit_text
        if unit := self.mapped_table.units.get(column) or match_unit(unit_text, role.units):
            return unit
        title = self.structure.format_title(column)
        if (unit_text or role.units[0].kind in _KINDS_REQUIRING_UNIT) and any(values):
            unit_labels = format_truncated_list((unit.label for unit in role.units), 12)
            error_message = _("Say which unit {column} is in: {units}", column=title, units=unit_labels)
            error = self.make_error(None, column, error_message, f"--unit {role.name}=UNIT")
            error.provisional_answer = KILOWATT if KILOWATT in role.units else role.units[0]
            raise error
        is_diameter = role.units[0] is MILLIMETRE and role.key not in ("roughness_mm", "pipe_wall_mm")
        unit = METRE if is_diameter and max(values) < _MAX_DIAMETER_M else role.units[0]
        if unit.label != "":
            self.notes.append(_("No unit is given for {column}; taken as {unit}", column=title, unit=unit.label))
        return unit

    def validate_range(
        self, values: OptionalFloats, role_or_column: ColumnRole | int, table_field: TableField, key: str
    ) -> OptionalFloats:
        """Validate `values` against column `key` of `table_field`, and return them.

        The `TableError` refers to the cell in the file rather than to the row in the project.
        """
        field = table_field.columns[key]
        for value in dict.fromkeys(values):
            if value is not None and isinstance(field, NumericField) and not field.is_in_range(value):
                try:
                    field.parse_number(value, DEFAULT_GRAVITY)
                except InvalidValueError as error:
                    raise self.make_error(values.index(value), role_or_column, error.error_message) from None
        return values

    def read_valid_numbers(self, role: ColumnRole, table_field: TableField) -> OptionalFloats:
        """Read the numbers of `role`, and validate them against its column in `table_field`."""
        return self.validate_range(self.read_numbers(role), role, table_field, role.key)


def _parse_name(cell: CellValue) -> str:
    name = "" if cell in BLANK_VALUES else normalize_whitespace(format_cell(cell))
    if name.startswith("#") and _SPREADSHEET_ERROR_PATTERN.fullmatch(name):
        raise TableError(_("“{text}” is a spreadsheet's error, not a name", text=truncate_text(name)))
    if len(name) > TextField.MAX_LENGTH:
        raise TableError(
            _(
                "“{text}” is too long: a name may have at most {count} characters",
                text=truncate_text(name),
                count=TextField.MAX_LENGTH,
            )
        )
    return sys.intern(name)  # interned, because names are looked up many times
