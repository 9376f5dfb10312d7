"""The Qt model of an input table with its result columns, or of a result table alone."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from calc.core.errors import Diagnostic
from calc.core.fields import BoolField, Field, NumericField, TextField, is_blank
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.text import RichText, Symbol, join_text, make_translator, to_html, to_plain_text
from calc.core.units import DEFAULT_GRAVITY
from forms.widgets.clipboard import CellValue
from forms.widgets.controls import format_tooltip
from forms.widgets.row_identity import RawRow as RawRow
from forms.widgets.row_identity import update_row_ids
from forms.widgets.theme import get_colours
from forms.widgets.value_conversion import format_linked_value, format_raw_value, parse_raw_value

_ = make_translator("widgets")

ModelIndex = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
RICH_TEXT_ROLE = Role.UserRole
_NO_PARENT = QModelIndex()
_ALIGN_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


@dataclass(frozen=True)
class CellMarkers:
    """Hold the link, conflict and example state of a table. A cell is a (row index, column key) pair."""

    linked_cells: Collection[tuple[int, str]] = ()
    resolved_rows: Sequence[RawRow] = ()  # rows with links replaced by their values
    conflicting_cells: Collection[tuple[int, str]] = ()
    is_linked: bool = False  # the entire table is one link
    is_from_example: bool = False


class TableModel(QAbstractTableModel):
    """Present input rows and results.

    The model never mutates its rows: edits go to `submit_rows` and return through `set_rows`.
    """

    def __init__(
        self, fields: Mapping[str, Field[Any]], language: str, submit_rows: Callable[[list[RawRow]], None] | None = None
    ) -> None:
        super().__init__()
        self.fields, self.keys, self.language = list(fields.values()), list(fields), language
        self.submit_rows = submit_rows or (lambda rows: None)
        self.gravity = DEFAULT_GRAVITY
        self.rows: Sequence[RawRow] = ()
        self.markers = CellMarkers()
        self.cut_rows: Sequence[RawRow] = ()
        self._italic_font = QFont()
        self._italic_font.setItalic(True)
        self.errors: dict[tuple[int, str], Diagnostic] = {}
        self._results: ResultTable | None = None
        self._result_columns: list[ResultColumn] = []
        self._auto_value_columns: dict[str, ResultColumn] = {}
        self._failed_rows: set[int] = set()
        self._row_count = 1 if fields else 0
        self._colours = {name: QColor(colour) for name, colour in vars(get_colours()).items()}

    def set_rows(self, rows: Sequence[RawRow], results: ResultTable | None, errors: Sequence[Diagnostic] = ()) -> None:
        """Display `rows` with `results` and `errors`.

        If `results` is None, the result columns remain, blank, so that the columns do not shift during typing.
        """
        self.rows, self._results = rows, results
        self.errors = {(error.row, error.column): error for error in errors if error.row is not None}
        self._failed_rows = set(results.failed_rows) if results else set()
        if results is not None:
            self._auto_value_columns = {column.key: column for column in results.columns if column.key in self.keys}
            self._set_result_columns([column for column in results.columns if column.key not in self.keys])
        # An input table ends in one empty row, to type new ones into.
        row_count = max(len(rows) + bool(self.fields), len(results) + bool(self.fields) if results else 0)
        if row_count > self._row_count:
            self.beginInsertRows(_NO_PARENT, self._row_count, row_count - 1)
            self._row_count = row_count
            self.endInsertRows()
        elif row_count < self._row_count:
            self.beginRemoveRows(_NO_PARENT, row_count, self._row_count - 1)
            self._row_count = row_count
            self.endRemoveRows()

    def _set_result_columns(self, columns: list[ResultColumn]) -> None:
        first_column = len(self.fields)
        if [column.key for column in columns] == [column.key for column in self._result_columns]:
            self._result_columns = columns
            return
        if self._result_columns:
            self.beginRemoveColumns(_NO_PARENT, first_column, first_column + len(self._result_columns) - 1)
            self._result_columns = []
            self.endRemoveColumns()
        if columns:
            self.beginInsertColumns(_NO_PARENT, first_column, first_column + len(columns) - 1)
            self._result_columns = columns
            self.endInsertColumns()

    def rowCount(self, parent: ModelIndex = _NO_PARENT) -> int:
        return 0 if parent.isValid() else self._row_count

    def columnCount(self, parent: ModelIndex = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.fields) + len(self._result_columns)

    def flags(self, index: ModelIndex) -> Qt.ItemFlag:
        row, column = index.row(), index.column()
        if not 0 <= column < len(self.fields) or (
            self.is_linked(row, column) and not self._is_section_link(row, column)
        ):
            return _READ_ONLY
        is_boolean = isinstance(self.fields[column], BoolField)
        return _READ_ONLY | (Qt.ItemFlag.ItemIsUserCheckable if is_boolean else Qt.ItemFlag.ItemIsEditable)

    def is_linked(self, row: int, column: int) -> bool:
        return column < len(self.keys) and (
            self.markers.is_linked or (row, self.keys[column]) in self.markers.linked_cells
        )

    def _is_section_link(self, row: int, column: int) -> bool:
        """Return whether the cell links to a section in place of its name. Such a cell is edited as the name."""
        field = self.fields[column]
        is_section_field = isinstance(field, TextField) and field.refers_to == "section"
        return is_section_field and self.is_linked(row, column) and not self.markers.is_linked

    def _get_column_spec(self, column: int) -> Field[Any] | ResultColumn:
        return self.fields[column] if column < len(self.fields) else self._result_columns[column - len(self.fields)]

    def _build_heading(self, column: int) -> RichText:
        column_spec = self._get_column_spec(column)
        return join_text(
            column_spec.label,
            column_spec.unit.label if isinstance(column_spec, NumericField | ResultColumn) else "",
            separator=", ",
        )

    def format_heading(self, column: int) -> str:
        """Return the label and unit of `column` as plain text."""
        return self._build_heading(column).to_plain_text(self.language)

    def format_html_heading(self, column: int) -> str:
        """Return the label and unit of `column` as HTML."""
        return to_html(self._build_heading(column), self.language)

    def format_symbol_heading(self, column: int) -> str:
        """Return the symbol of `column` above its unit as HTML; "" if it has no symbol."""
        column_spec = self._get_column_spec(column)
        if not (isinstance(column_spec, NumericField | ResultColumn) and column_spec.symbol):
            return ""
        return "<br>".join(
            filter(
                None, (to_html(part, self.language) for part in (Symbol(column_spec.symbol), column_spec.unit.label))
            )
        )

    def describe_column(self, column: int) -> RichText:
        """Return the symbol, heading and hint of `column`."""
        column_spec = self._get_column_spec(column)
        symbol = (
            Symbol(column_spec.symbol)
            if isinstance(column_spec, NumericField | ResultColumn) and column_spec.symbol
            else ""
        )
        hint = column_spec.hint if isinstance(column_spec, Field) else None
        return join_text(join_text(symbol, self._build_heading(column), separator=" — "), hint or "", separator=". ")

    def is_text_column(self, column: int) -> bool:
        """Return whether `column` is non-numeric. A result column is judged by its first 20 rows."""
        column_spec = self._get_column_spec(column)
        if isinstance(column_spec, ResultColumn):
            return not any(
                isinstance(column_spec.get_cell(row), float) for row in range(min(20, len(column_spec.values)))
            )
        return not isinstance(column_spec, NumericField)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role != Role.DisplayRole:
                return None
            if self.fields and section >= len(self.rows):
                return "+" if section == self._row_count - 1 else ""
            return f"{section + 1} !" if section in self._failed_rows else str(section + 1)
        if role == Role.DisplayRole:
            return self.format_heading(section)
        if role != Role.ToolTipRole:
            return None
        column_spec = self._get_column_spec(section)
        text = join_text(
            self.describe_column(section),
            column_spec.describe_range() if isinstance(column_spec, NumericField) else "",
            separator=". ",
        )
        return f"<p>{to_html(text, self.language)}</p>"

    def get_raw_value(self, row: int, column: int) -> Any:
        """Return the stored input at `row` and `column`; None if there is none."""
        return self.rows[row].get(self.keys[column]) if row < len(self.rows) and column < len(self.keys) else None

    def get_value(self, row: int, column: int) -> Any:
        """Return the typed or linked value at `row` and `column`."""
        if self.markers.is_linked or not self.is_linked(row, column):
            return self.get_raw_value(row, column)
        linked_value = (
            self.markers.resolved_rows[row].get(self.keys[column]) if row < len(self.markers.resolved_rows) else None
        )
        return None if isinstance(linked_value, dict) else linked_value

    def _get_checked_state(self, row: int, column: int) -> bool | None:
        """Return the state of a valid boolean cell; None for any other cell."""
        if (
            column >= len(self.fields)
            or row >= len(self.rows)
            or not isinstance(field := self.fields[column], BoolField)
        ):
            return None
        value = self.get_value(row, column)
        if is_blank(value):
            return bool(field.default and field.default.value)
        return value if isinstance(value, bool) else None

    def _find_result_column(self, row: int, column: int) -> ResultColumn | None:
        """Return the result column that supplies a cell: a result cell, or a blank input with an automatic value."""
        if self._results is None or row >= len(self._results):
            return None
        if column >= len(self.fields):
            return self._result_columns[column - len(self.fields)]
        return self._auto_value_columns.get(self.keys[column]) if is_blank(self.get_raw_value(row, column)) else None

    def format_cell(self, row: int, column: int) -> str:
        """Return the display text at `row` and `column`."""
        if self._get_checked_state(row, column) is not None:
            return ""
        if result := self._find_result_column(row, column):
            is_empty = column < len(self.fields) and result.get_cell(row) is None
            return "" if is_empty else to_plain_text(result.format_cell(row), self.language)
        if column >= len(self.fields) or row >= len(self.rows):
            return ""
        field, raw_value = self.fields[column], self.get_raw_value(row, column)
        if raw_value is not None and self.is_linked(row, column):
            return format_linked_value(field, self.get_value(row, column), self.language, self.gravity)
        if isinstance(field, TextField) and isinstance(raw_value, str) and not is_blank(raw_value):
            return field.format_for_display(raw_value, self.language)
        return format_raw_value(
            field,
            field.default.value if field.default and is_blank(raw_value) else raw_value,
            self.language,
            self.gravity,
        )

    def get_copy_value(self, row: int, column: int, include_auto: bool = False) -> CellValue:
        """Return the clipboard value at `row` and `column`.

        Unless `include_auto` is set, a blank input stays blank, so that pasting it back does not freeze an automatic
        value.
        """
        raw_value = self.get_value(row, column)
        if column < len(self.fields) and not (include_auto and self._find_result_column(row, column)):
            is_number = (
                isinstance(self.fields[column], NumericField)
                and type(raw_value) in (int, float)
                and abs(raw_value) < 1e300
            )
            return (
                float(raw_value)
                if is_number
                else format_raw_value(self.fields[column], raw_value, self.language, self.gravity)
            )
        result = self._find_result_column(row, column)
        value = result.get_cell(row) if result else None
        if result and isinstance(value, float):
            return float(result.precision.round(value))
        return "" if value is None or isinstance(value, float) else to_plain_text(value, self.language)

    def get_cell_error(self, row: int, column: int) -> Diagnostic | None:
        """Return the error of the input cell at `row` and `column`, or else that of its row."""
        if not self.errors or column >= len(self.keys):
            return None
        return self.errors.get((row, self.keys[column])) or self.errors.get((row, ""))

    def data(self, index: ModelIndex, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == Role.DisplayRole:
            return self.format_cell(row, column)
        if role == Role.TextAlignmentRole:
            column_spec = self._get_column_spec(column)
            if isinstance(column_spec, ResultColumn):
                return (
                    _ALIGN_RIGHT
                    if self._find_result_column(row, column) and isinstance(column_spec.get_cell(row), float)
                    else None
                )
            return _ALIGN_RIGHT if isinstance(column_spec, NumericField) else None
        if role == Role.BackgroundRole:
            return self._colours.get(self._get_background_key(row, column))
        if role == Role.ForegroundRole and column < len(self.fields):
            is_empty = is_blank(self.get_raw_value(row, column))
            return self._colours.get("accent" if is_empty else "example" if self.markers.is_from_example else "")
        if role == Role.FontRole:
            return self._italic_font if self.markers.is_from_example and column < len(self.fields) else None
        if role == Role.CheckStateRole:
            is_checked = self._get_checked_state(row, column)
            return None if is_checked is None else Qt.CheckState.Checked if is_checked else Qt.CheckState.Unchecked
        if role == RICH_TEXT_ROLE and (result := self._find_result_column(row, column)):
            return to_html(result.format_cell(row), self.language)
        if role == Role.EditRole and column < len(self.fields):
            get_value = self.get_value if self._is_section_link(row, column) else self.get_raw_value
            return format_raw_value(self.fields[column], get_value(row, column), self.language, self.gravity)
        if role == Role.ToolTipRole:
            return format_tooltip(self._format_cell_tooltip(row, column))
        return None

    def _get_background_key(self, row: int, column: int) -> str:
        if self.get_cell_error(row, column) or (column >= len(self.fields) and row in self._failed_rows):
            return "error_background"
        if column >= len(self.fields):
            return "result_background" if self.fields else ""
        if (row, self.keys[column]) in self.markers.conflicting_cells:
            return "conflict_background"
        if self.is_linked(row, column):
            return "result_background"
        return "example_background" if self.markers.is_from_example and row < len(self.rows) else ""

    def _format_cell_tooltip(self, row: int, column: int) -> str:
        if error := self.get_cell_error(row, column):
            return error.text.to_plain_text(self.language)
        if column < len(self.fields) and is_blank(self.get_raw_value(row, column)) and self.format_cell(row, column):
            return _("Left blank: this is the value that the calculation took").to_plain_text(self.language)
        return self.format_cell(row, column) if self.is_text_column(column) else ""

    def setData(self, index: ModelIndex, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            is_checked, field = Qt.CheckState(value) == Qt.CheckState.Checked, self.fields[index.column()]
            self.set_cells({(index.row(), index.column()): None if field.optional and not is_checked else is_checked})
        elif str(value) != self.data(index, Role.EditRole):
            self.set_cells({(index.row(), index.column()): self.parse_cell(index.column(), str(value))})
        return True

    def parse_cell(self, column: int, text: str) -> Any:
        """Convert `text` to the raw value of input `column`."""
        return parse_raw_value(self.fields[column], text, self.gravity)

    def set_cells(self, cells: Mapping[tuple[int, int], Any]) -> None:
        """Submit the raw values in `cells`, keyed by (row, column), as one edit, adding rows as needed."""
        rows = list(self.rows)
        for (row, column), raw_value in cells.items():
            if row >= len(rows) and raw_value is None:
                continue
            rows += [{} for _missing in range(len(rows), row + 1)]
            values = rows[row] | {self.keys[column]: raw_value}
            rows[row] = {key: value for key, value in values.items() if value is not None}
        name_columns = [key for key, field in zip(self.keys, self.fields, strict=True) if _is_row_name_field(field)]
        rows = update_row_ids(self.rows, rows, name_columns, self.cut_rows)
        edited_rows = {row for row, _column in cells}
        while len(rows) - 1 in edited_rows and not rows[-1]:
            rows.pop()  # an emptied last row becomes the placeholder row again
        if rows != self.rows:
            self.submit_rows(rows)

    def sort_rows(self, column: int, descending: bool) -> None:
        """Submit the rows, with their ids, sorted by `column`. Blank cells come last."""
        cells = [self.get_copy_value(row, column, include_auto=True) for row in range(len(self.rows))]
        filled_rows = [row for row, cell in enumerate(cells) if cell != ""]
        filled_rows.sort(key=lambda row: _make_natural_sort_key(cells[row]), reverse=descending)
        self.submit_rows(
            [self.rows[row] for row in (*filled_rows, *(row for row, cell in enumerate(cells) if cell == ""))]
        )


def _is_row_name_field(field: Field[Any]) -> bool:
    return isinstance(field, TextField) and not field.optional


def _make_natural_sort_key(cell: CellValue) -> list[Any]:
    """Return a key that sorts numbers before texts, and УТ2 before УТ10."""
    if not isinstance(cell, str):
        return ["", cell]
    return [float(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", cell.casefold()))]
