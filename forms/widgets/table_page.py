"""An editable table with a toolbar above it and an annotation below."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QToolBar, QVBoxLayout, QWidget

from calc.core.errors import Diagnostic
from calc.core.outcome import ResultTable
from calc.core.tables import TableField
from calc.core.text import TextLike, TranslatableText
from forms.widgets.annotations import format_coloured, make_annotation_label
from forms.widgets.table_model import RawRow, TableModel
from forms.widgets.table_view import TableView
from forms.widgets.theme import get_colours, load_icon


class TablePage(QWidget):
    """Edit the rows of `table` and pass each change to `submit`. See `TableView` for `import_table`."""

    def __init__(
        self,
        table: TableField,
        language: str,
        submit: Callable[[list[RawRow]], None],
        import_table: Callable[[str], bool] = lambda text: False,
    ) -> None:
        super().__init__()
        self.table, self._language = table, language
        self.model = TableModel(table.columns, language, submit)
        self.view = TableView(self.model, import_table)
        self.view.setObjectName(table.key)
        self.view.setAccessibleName(table.label.to_plain_text(language))
        self._errors: Sequence[Diagnostic] = ()
        self._toolbar = QToolBar()
        self._toolbar.setIconSize(QSize(18, 18))
        for name in ("insert_row", "delete_row", "fill_down", "paste", "copy_all"):
            action = self.view.commands[name]
            action.setIcon(load_icon(name))
            action.setToolTip(f"{action.text()} ({action.shortcut().toString()})")
            self._toolbar.addAction(action)
        self.annotation_label = make_annotation_label()
        self.annotation_label.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.annotation_label.setAlignment(Qt.AlignmentFlag.AlignTop)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 2, 4, 0)
        column.setSpacing(2)
        for widget in (self._toolbar, self.view, self.annotation_label):
            column.addWidget(widget)
        self.setFocusProxy(self.view)
        self.view.selectionModel().currentChanged.connect(self._update_annotation)

    def add_command(self, text: TranslatableText, callback: Callable[[], object], shortcut: str = "") -> QAction:
        """Add an action that calls `callback` to the toolbar and to the table's context menu."""
        action = self._toolbar.addAction(text.to_plain_text(self._language))
        action.triggered.connect(self.view.commit_edit)
        action.triggered.connect(lambda: callback())
        if shortcut:
            action.setShortcut(QKeySequence(shortcut))
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.setToolTip(f"{action.iconText()} ({shortcut})")
        self.view.addAction(action)
        return action

    def show_rows(
        self, raw_rows: Any, results: ResultTable | None, errors: Sequence[Diagnostic], gravity: float
    ) -> None:
        """Display `raw_rows` with `results` and `errors`. A row that is not a dict is shown empty."""
        if raw_rows is not self.model.rows:
            raw_rows = [row if isinstance(row, dict) else {} for row in raw_rows] if isinstance(raw_rows, list) else []
        self._errors, self.model.gravity = errors, gravity
        self.model.set_rows(raw_rows, results, errors)
        self.view.refresh()
        self._update_annotation()

    def _update_annotation(self) -> None:
        error = self._find_current_error()
        self.annotation_label.setText(
            format_coloured(error.full_text, get_colours().error, self._language) if error else self._format_hint()
        )

    def _find_current_error(self) -> Diagnostic | None:
        """Return the error of the current cell, or else the table's first error."""
        current_index = self.view.currentIndex()
        error = (
            self.model.get_cell_error(current_index.row(), current_index.column()) if current_index.isValid() else None
        )
        return error or next(iter(self._errors), None)

    def _format_hint(self) -> str:
        current_index = self.view.currentIndex()
        description: TextLike = self.table.hint or ""
        if current_index.isValid() and (current_index.column() > 0 or not description or self.model.fields[0].hint):
            description = self.model.describe_column(current_index.column())
        return format_coloured(description, get_colours().muted, self._language)
