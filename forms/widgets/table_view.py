"""A table view with spreadsheet-style editing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QTableView,
    QWidget,
)

from calc.core.errors import InvalidValueError
from calc.core.fields import NumericField
from calc.core.parsing import split_number
from calc.core.text import TranslatableText, make_translator
from forms.widgets.cell_delegates import EndEditHint, InputCellDelegate
from forms.widgets.clipboard import (
    copy_table,
    describe_grouped_number,
    read_clipboard_text,
    split_table,
    strip_group_separators,
)
from forms.widgets.table_header import TableHeader
from forms.widgets.table_model import TableModel

_ = make_translator("widgets")

StandardKey = QKeySequence.StandardKey


class TableView(QTableView):
    """Edit `model` like a spreadsheet.

    `import_table` gets pasted text with a header row and returns whether it handled it.
    """

    status_posted = Signal(object)

    def __init__(self, model: TableModel, import_table: Callable[[str], bool] = lambda text: False) -> None:
        super().__init__()
        self.table_model, self._import_table = model, import_table
        model.setParent(self)
        self.setModel(model)
        self.setItemDelegate(InputCellDelegate(model, self))
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setTabKeyNavigation(bool(model.fields))
        self.setWordWrap(False)
        self.setStyleSheet("QTableView { gridline-color: palette(mid) }")
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self._header = TableHeader(model, self)
        self.setHorizontalHeader(self._header)
        self.verticalScrollBar().valueChanged.connect(self._fit_columns)
        self.commands: dict[str, QAction] = {}
        self._add_command("copy", _("Copy"), StandardKey.Copy, self.copy_selection)
        self._add_command("copy_all", _("Copy the whole table"), "Ctrl+Shift+C", self.copy_all)
        if model.fields:
            self._add_command("cut", _("Cut"), StandardKey.Cut, self.cut_selection)
            self._add_command("paste", _("Paste"), StandardKey.Paste, self.paste_clipboard)
            self._add_command("clear", _("Clear cells"), "Del", self.clear_cells)
            self._add_command("fill_down", _("Fill down"), "Ctrl+D", self.fill_down)
            self._add_command("insert_row", _("Insert rows"), "Insert", self.insert_rows)
            self._add_command("delete_row", _("Delete rows"), "Ctrl+Delete", self.delete_rows)
            self._add_command(
                "sort_up", _("Sort the rows by this column"), "", partial(self.sort_rows, descending=False)
            )
            self._add_command("sort_down", _("Sort them in reverse"), "", partial(self.sort_rows, descending=True))

    def _add_command(
        self, name: str, text: TranslatableText, shortcut: str | StandardKey, callback: Callable[[], None]
    ) -> None:
        action = QAction(text.to_plain_text(self.table_model.language), self)
        action.setShortcuts(
            QKeySequence.keyBindings(shortcut) if isinstance(shortcut, StandardKey) else [QKeySequence(shortcut)]
        )
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(self.commit_edit)
        action.triggered.connect(lambda: callback())
        self.addAction(action)
        self.commands[name] = action

    def _fit_columns(self) -> None:
        self._header.fit_columns(self.width() - 2 * self.verticalScrollBar().sizeHint().width() - 20)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit_columns()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def refresh(self) -> None:
        """Refit the columns and repaint, without disturbing an open cell editor."""
        if self.isVisible():
            self._fit_columns()
        # Not dataChanged, which would reset the text of a cell that is being typed in.
        self.viewport().update()
        self.verticalHeader().viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        # This override holds the GIL for the whole repaint. Otherwise each cell would wait for the GIL while a
        # background solve runs.
        super().paintEvent(event)

    def commit_edit(self) -> None:
        """Commit the cell that is being edited."""
        if self.state() == QTableView.State.EditingState and (editor := self.indexWidget(self.currentIndex())):
            self.commitData(editor)
            super().closeEditor(editor, EndEditHint.NoHint)

    def closeEditor(self, editor: QWidget, hint: EndEditHint) -> None:
        super().closeEditor(editor, EndEditHint.NoHint)
        if hint == EndEditHint.SubmitModelCache:
            self._move_cursor(1, 0)
        elif hint in (EndEditHint.EditNextItem, EndEditHint.EditPreviousItem):
            self._move_cursor(0, 1 if hint == EndEditHint.EditNextItem else -1)

    def _move_cursor(self, row_offset: int, column_offset: int) -> None:
        """Move the current cell by the given offsets, wrapping from the last input column to the next row."""
        current_index, input_column_count = self.currentIndex(), len(self.table_model.fields)
        carry, column = (
            divmod(current_index.column() + column_offset, input_column_count)
            if current_index.column() < input_column_count
            else (0, current_index.column() + column_offset)
        )
        target = self.table_model.index(current_index.row() + row_offset + carry, column)
        if target.isValid():
            self.setCurrentIndex(target)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, tab_keys = event.key(), (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
        if not self.table_model.fields or not self.currentIndex().isValid():
            super().keyPressEvent(event)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self.state() != QTableView.State.EditingState:
                self._move_cursor(1, 0)
        elif key in tab_keys:
            self._move_cursor(0, 1 if key == Qt.Key.Key_Tab else -1)
        elif key == Qt.Key.Key_Backspace:
            self.clear_cells()
        else:
            super().keyPressEvent(event)

    def focus_cell(self, row: int, key: str) -> None:
        """Focus the cell in `row` and column `key`, or in the first column if `key` is unknown."""
        self.setCurrentIndex(
            self.table_model.index(row, self.table_model.keys.index(key) if key in self.table_model.keys else 0)
        )
        self.setFocus()

    def _get_selection(self) -> tuple[range, range]:
        ranges = [
            self.selectionModel().selection().at(index) for index in range(self.selectionModel().selection().count())
        ]
        if not ranges:
            current_index: QModelIndex = self.currentIndex()
            row, column = (
                (current_index.row(), current_index.column())
                if current_index.isValid()
                else (len(self.table_model.rows), 0)
            )
            return range(row, row + 1), range(column, column + 1)
        rows = range(min(r.top() for r in ranges), max(r.bottom() for r in ranges) + 1)
        return rows, range(min(r.left() for r in ranges), max(r.right() for r in ranges) + 1)

    def _get_selected_input_cells(self) -> list[tuple[int, int]]:
        """Return the selected input cells. A multi-row selection excludes the placeholder row at the end."""
        rows, columns = self._get_selection()
        if len(rows) > 1:
            rows = range(rows.start, min(rows.stop, len(self.table_model.rows)))
        return [(row, column) for row in rows for column in columns if column < len(self.table_model.fields)]

    def copy_selection(self) -> None:
        rows, columns = self._get_selection()
        if self.table_model.columnCount():
            copy_table([[self.table_model.get_copy_value(row, column) for column in columns] for row in rows])

    def copy_all(self) -> None:
        """Copy the whole table, with headings and automatic values, to the clipboard."""
        model, columns = self.table_model, range(self.table_model.columnCount())
        rows = [
            [model.get_copy_value(row, column, include_auto=True) for column in columns]
            for row in range(model.rowCount() - bool(model.fields))
        ]
        copy_table([[model.format_heading(column) for column in columns], *rows])
        self.status_posted.emit(_("The table is on the clipboard"))

    def cut_selection(self) -> None:
        """Copy and clear the selection, recording its rows so that pasting can move their ids."""
        self.copy_selection()
        rows = self._get_selection()[0]
        self.table_model.cut_rows = self.table_model.rows[rows.start : rows.stop]
        self.clear_cells()

    def clear_cells(self) -> None:
        self.table_model.set_cells(dict.fromkeys(self._get_selected_input_cells()))

    def fill_down(self) -> None:
        """Fill the selection from its first row, or from the row above if only one row is selected."""
        rows, _columns = self._get_selection()
        source_row = rows[0] if len(rows) > 1 else rows[0] - 1
        if source_row >= 0:
            self.table_model.set_cells(
                {
                    (row, column): self.table_model.get_raw_value(source_row, column)
                    for row, column in self._get_selected_input_cells()
                }
            )

    def sort_rows(self, *, descending: bool) -> None:
        self.table_model.sort_rows(self._get_selection()[1][0], descending)

    def insert_rows(self) -> None:
        """Insert as many empty rows as are selected, above the selection."""
        rows, table_rows = self._get_selection()[0], self.table_model.rows
        self.table_model.submit_rows([*table_rows[: rows[0]], *({} for _row in rows), *table_rows[rows[0] :]])

    def delete_rows(self) -> None:
        rows, table_rows = self._get_selection()[0], self.table_model.rows
        if rows[0] < len(table_rows):
            column = max(0, self.currentIndex().column())
            self.table_model.submit_rows([*table_rows[: rows[0]], *table_rows[rows.stop :]])
            self.setCurrentIndex(self.table_model.index(rows[0], column))

    def paste_clipboard(self) -> None:
        """Paste the clipboard at the selection as one edit. A single value fills the selection.

        A table with a header row is first offered for import. Cells beyond the input columns are dropped with a status
        message.
        """
        text = read_clipboard_text()
        grid, model = split_table(text), self.table_model
        rows, columns = self._get_selection()
        if len(grid) > 1 and _is_header(grid[0]) and not all(map(_is_header, grid)):
            if len(grid[0]) > 1 and self._import_table(text):
                return
            if all(
                name.strip() == model.format_heading(index)
                for index, name in zip(range(columns[0], len(model.fields)), grid[0], strict=False)
            ):
                grid = grid[1:]
        cells: dict[tuple[int, int], str] = {}
        if len(grid) == 1 and len(grid[0]) == 1:
            cells = dict.fromkeys(self._get_selected_input_cells(), grid[0][0])
        available_column_count = max(0, len(model.fields) - columns[0])
        for row, texts in enumerate(grid, rows[0]):
            cells |= {(row, column): cell for column, cell in enumerate(texts[:available_column_count], columns[0])}
        numbers = {
            position: cell for position, cell in cells.items() if isinstance(model.fields[position[1]], NumericField)
        }
        ungrouped_numbers = strip_group_separators(numbers.values())
        cells |= {position: ungrouped_numbers[cell] for position, cell in numbers.items() if cell in ungrouped_numbers}
        model.set_cells({position: model.parse_cell(position[1], cell) for position, cell in cells.items()})
        if ungrouped_numbers:
            self.status_posted.emit(describe_grouped_number(*ungrouped_numbers.popitem()))
        if any(cell.strip() for texts in grid for cell in texts[available_column_count:]):
            self.status_posted.emit(_("Cells to the right of the input columns were not pasted"))


def _is_header(row: list[str]) -> bool:
    """Return whether `row` contains text and no bare numbers."""
    for cell in row:
        try:
            if not split_number(cell)[1]:
                return False
        except InvalidValueError:
            continue
    return any(cell.strip() for cell in row)
