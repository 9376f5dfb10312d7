"""Import a calculation from a workbook that TeploCalc exported, which may have been edited."""

import tomllib
from typing import Any

from app.exporting.headings import (
    BOOLEAN_LABELS,
    GRAVITY_KEY,
    INPUT_PREFIX,
    KEY_COLUMN,
    MODULE_KEY,
    VALUE_COLUMN,
    format_input_heading,
)
from app.importing.mapping.importer_spec import ImporterSpec, ImportResult
from app.importing.readers.cells import CellValue, Grid, GridRow, InvalidCell, TableError, format_cell
from app.importing.sheet_loading import SheetLoaders, resolve_sheet_name
from calc.core.errors import InputError, InvalidValueError, format_truncated_list
from calc.core.fields import BoolField, ChoiceField, Field, NumericField
from calc.core.tables import TableField
from calc.core.text import LANGUAGES, RichText, TextLike, join_text, make_translator, to_plain_text, truncate_text
from calc.core.units import DEFAULT_GRAVITY, GRAVITIES
from calc.registry import load_module
from resources import ROOT

_ = make_translator("importing")

_MODULE_SEARCH_ROWS = 10
_KEY_BY_RELEASED_LABEL = tomllib.loads((ROOT / "released_labels.toml").read_text(encoding="utf-8"))


def find_exported_module(grid: Grid) -> str | None:
    """Return the module key if `grid` is the first sheet of an exported calculation, otherwise None."""
    return next(
        (
            format_cell(row.get_cell(VALUE_COLUMN))
            for row in grid.rows[:_MODULE_SEARCH_ROWS]
            if row.get_cell(KEY_COLUMN) == MODULE_KEY
        ),
        None,
    )


def import_exported(sheets: SheetLoaders, first_sheet: Grid, importer: ImporterSpec) -> ImportResult:
    """Read the inputs of the calculation that starts at `first_sheet` among `sheets`.

    Raise `TableError` if they are invalid.
    """
    input_set = load_module(importer.module).inputs
    row_by_key = {format_cell(row.get_cell(KEY_COLUMN)): row for row in first_sheet.rows}
    gravity = row_by_key[GRAVITY_KEY].get_cell(VALUE_COLUMN) if GRAVITY_KEY in row_by_key else DEFAULT_GRAVITY
    if not isinstance(gravity, float) or gravity not in GRAVITIES:
        raise _make_sheet_error(first_sheet, _("Gravity must be 10 or 9.81"), row_by_key[GRAVITY_KEY], VALUE_COLUMN)
    notes: list[RichText] = [_("This is an export of TeploCalc; its inputs were read and its results were not")]
    inputs: dict[str, Any] = {}
    tables: dict[str, Grid] = {}
    for key, field in input_set.fields.items():
        if (row := row_by_key.get(INPUT_PREFIX + key)) is None:
            continue
        if not isinstance(field, TableField):
            inputs[key] = _parse_field_value(field, first_sheet, row, VALUE_COLUMN, gravity)
        elif row.get_cell(VALUE_COLUMN) == "":
            inputs[key] = []
        else:
            tables[key] = sheets[resolve_sheet_name(sheets, format_cell(row.get_cell(VALUE_COLUMN)))]()
            inputs[key] = _read_table_rows(field, tables[key], gravity, notes)
    try:
        input_set.parse(inputs, gravity)
    except InputError as error:
        diagnostic = error.messages[0]
        if diagnostic.field in tables and diagnostic.row is not None:
            grid = tables[diagnostic.field]
            raise _make_sheet_error(grid, diagnostic.text, grid.rows[diagnostic.row + 1]) from None
        raise _make_sheet_error(first_sheet, diagnostic.full_text) from None
    return ImportResult(
        inputs, notes, _("Sections: {count}", count=len(inputs.get(importer.table_keys[0], ()))), gravity
    )


def _make_sheet_error(
    grid: Grid, error_message: RichText, row: GridRow | None = None, column: int | None = None
) -> TableError:
    located_message = TableError(error_message, row.line if row else None, column).error_message
    return TableError(join_text(_("Sheet “{name}”", name=grid.sheet), ". ", located_message))


def _matches_translation(cell: CellValue, text: TextLike) -> bool:
    return any(cell == to_plain_text(text, language) for language in LANGUAGES)


def _matches_label(cell: CellValue, key: str, label: TextLike) -> bool:
    """Return whether `cell` names the column or option `key`, by its present `label` or by a released one."""
    return _matches_translation(cell, label) or _KEY_BY_RELEASED_LABEL.get(format_cell(cell)) == key


def _read_table_rows(
    table_field: TableField, grid: Grid, gravity: float, notes: list[RichText]
) -> list[dict[str, Any]]:
    header, *rows = grid.rows or [GridRow(1, ())]
    columns = {}
    for key, field in table_field.columns.items():
        matching_columns = [
            column for column, cell in enumerate(header.cells) if _matches_label(cell, key, format_input_heading(field))
        ]
        if len(matching_columns) > 1 or not (matching_columns or field.optional or field.default):
            raise _make_column_count_error(grid, field, header)
        if matching_columns:
            columns[key] = matching_columns[0]
    ignored_headers = [
        truncate_text(cell) for column, cell in enumerate(header.cells) if cell != "" and column not in columns.values()
    ]
    # An earlier release wrote fewer columns. If there is also an unknown header, the missing column was renamed.
    if missing_fields := [field for key, field in table_field.columns.items() if key not in columns]:
        if ignored_headers:
            raise _make_column_count_error(grid, missing_fields[0], header)
        notes.append(
            _(
                "Columns missing, and left blank: {columns}",
                columns=format_truncated_list(map(format_input_heading, missing_fields), 30),
            )
        )
    if ignored_headers:
        notes.append(_("Columns ignored: {columns}", columns=format_truncated_list(ignored_headers, 30)))
    notes += grid.notes
    return [
        {
            key: _parse_field_value(table_field.columns[key], grid, row, column, gravity)
            for key, column in columns.items()
            if row.get_cell(column) != ""
        }
        for row in rows
    ]


def _make_column_count_error(grid: Grid, field: Field[Any], header: GridRow) -> TableError:
    return _make_sheet_error(
        grid, _("There must be one column headed “{name}”", name=format_input_heading(field)), header
    )


def _parse_field_value(field: Field[Any], grid: Grid, row: GridRow, column: int, gravity: float) -> Any:
    cell = row.get_cell(column)
    if isinstance(cell, InvalidCell):
        raise _make_sheet_error(grid, cell.error_message, row, column)
    if isinstance(field, NumericField):
        try:
            return None if cell == "" else field.parse_number(cell, gravity)
        except InvalidValueError as error:
            raise _make_sheet_error(grid, error.error_message, row, column) from None
    if isinstance(field, ChoiceField):
        return next((key for key, label in field.options.items() if _matches_label(cell, key, label)), cell)
    if isinstance(field, BoolField):
        return next((value for value, word in BOOLEAN_LABELS.items() if _matches_translation(cell, word)), cell)
    return format_cell(cell)
