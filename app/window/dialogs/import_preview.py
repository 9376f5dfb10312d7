"""A preview of a table's first rows, with role and unit selectors above each column."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from app.importing.geodata import PLAN_LABELS
from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.header_detection import TableStructure
from app.importing.mapping.header_text import match_unit, normalize_whitespace
from app.importing.mapping.roles import ColumnRole, HeaderVocabulary
from app.importing.readers.cells import Grid, GridRow, format_cell, format_column_letter
from app.office.import_answers import Answers
from calc.core.precision import format_for_editing
from calc.core.text import TextLike, make_translator, to_plain_text, truncate_text
from calc.core.units import Unit
from forms.widgets.controls import ComboBox, format_tooltip
from forms.widgets.theme import get_colours

_ = make_translator("importing")

PREVIEW_ROW_COUNT = 100
_ERROR_CONTEXT_ROWS = 3
_MAX_VISIBLE_ITEMS = 20
_MIN_COLUMN_WIDTH, _MAX_COLUMN_WIDTH = 152, 180


class ImportPreviewTable(QTableWidget):
    """Preview an imported table, and let the user edit its column mapping."""

    changed = Signal()

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self._structure: TableStructure | None = None
        self._selector_row_count = 0
        self.role_combos: list[ComboBox] = []
        self.unit_combos: list[ComboBox] = []
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def _translate(self, text: TextLike) -> str:
        return to_plain_text(text, self._language)

    @property
    def grid(self) -> Grid:
        return self._mapped_table.structure.grid

    @property
    def is_plan(self) -> bool:
        return self._mapped_table.is_plan

    def show_table(self, mapped_table: MappedTable, vocabulary: HeaderVocabulary | None) -> None:
        """Display `mapped_table`. If `vocabulary` is None, no selectors are added."""
        structure = self._structure = mapped_table.structure
        self._mapped_table, self._vocabulary, has_selectors = mapped_table, vocabulary, vocabulary is not None
        self._available_roles = vocabulary.roles if vocabulary else ()
        self.setColumnCount(structure.column_count)
        self._selector_row_count = 2 if has_selectors else 0
        self.setRowCount(self._selector_row_count)
        for column in range(structure.column_count):
            header = structure.get_header(column)
            header = self._translate(PLAN_LABELS.get(header, header)) if mapped_table.is_plan else header
            item = QTableWidgetItem(f"{format_column_letter(column)}\n{truncate_text(header, 60)}")
            item.setToolTip(format_tooltip(header))
            self.setHorizontalHeaderItem(column, item)
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        if has_selectors:
            self._add_selectors(structure)
        self.highlight_error(None, None)
        for column in range(structure.column_count):
            preferred_width = max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            self.setColumnWidth(
                column,
                min(
                    max(preferred_width, _MIN_COLUMN_WIDTH),
                    _MAX_COLUMN_WIDTH if has_selectors else 2 * _MAX_COLUMN_WIDTH,
                ),
            )

    def _add_selectors(self, structure: TableStructure) -> None:
        detected_roles = self._mapped_table.roles
        for row, title in enumerate((_("Meaning"), _("Unit"))):
            self.setVerticalHeaderItem(row, QTableWidgetItem(self._translate(title)))
            self.setRowHeight(row, ComboBox().sizeHint().height() + 2)
        previous_widget: ComboBox | ImportPreviewTable = self
        for column in range(structure.column_count):
            role_combo, unit_combo = ComboBox(), ComboBox()
            role_combo.addItems(
                [self._translate(label) for label in (_("not used"), *(role.label for role in self._available_roles))]
            )
            role_combo.setPlaceholderText(self._translate(_("choose…")))
            role_combo.setMaxVisibleItems(_MAX_VISIBLE_ITEMS)
            role_combo.view().setMinimumWidth(role_combo.view().sizeHintForColumn(0) + 30)
            unmapped_index = -1 if column in self._mapped_table.unresolved_columns else 0
            role_combo.setCurrentIndex(
                self._available_roles.index(detected_roles[column]) + 1 if column in detected_roles else unmapped_index
            )
            role_combo.currentIndexChanged.connect(lambda _index, column=column: self._handle_role_changed(column))
            unit_combo.currentIndexChanged.connect(lambda _index: self.changed.emit())
            self.role_combos.append(role_combo)
            self.unit_combos.append(unit_combo)
            for row, (box, title) in enumerate(((role_combo, _("Meaning")), (unit_combo, _("Unit")))):
                box.setAccessibleName(f"{self._translate(title)}: {self._translate(structure.format_title(column))}")
                self.setCellWidget(row, column, box)
                self.setTabOrder(previous_widget, box)
                previous_widget = box
            self._populate_units(column)

    def get_role(self, column: int) -> ColumnRole | None:
        """Return the role selected for `column`, or None."""
        index = self.role_combos[column].currentIndex()
        return self._available_roles[index - 1] if index > 0 else None

    def _handle_role_changed(self, column: int) -> None:
        """Clear new role of `column` from the other columns, unless it is repeatable, and update the unit selector."""
        role = self.get_role(column)
        was_blocked = self.blockSignals(True)
        for other_column, box in enumerate(self.role_combos):
            if role and not role.is_repeatable and other_column != column and self.get_role(other_column) is role:
                box.setCurrentIndex(0)
        self._populate_units(column)
        self.blockSignals(was_blocked)
        self.changed.emit()

    def _populate_units(self, column: int) -> None:
        role, box = self.get_role(column), self.unit_combos[column]
        units = role.units if role else ()
        header_unit = self._find_header_unit(column)
        box.blockSignals(True)
        box.clear()
        box.addItems([self._translate(unit.label) or "—" for unit in units])
        box.setCurrentIndex(units.index(header_unit) if header_unit in units else -1)
        box.blockSignals(False)
        box.setEnabled(bool(units))

    def _find_header_unit(self, column: int) -> Unit | None:
        role, header = self.get_role(column), self._mapped_table.structure.get_header(column)
        return (
            match_unit(self._vocabulary.match_header(header).unit_text, role.units)
            if role and self._vocabulary
            else None
        )

    @property
    def headers(self) -> list[str]:
        return [header.casefold() for header in self._mapped_table.structure.headers]

    def ignore_unresolved_columns(self) -> None:
        """Set each column that has no role selected to "not used", without emitting `changed`."""
        with QSignalBlocker(self):
            for box in self.role_combos:
                box.setCurrentIndex(max(box.currentIndex(), 0))

    def _list_unique_headers(self) -> list[tuple[int, str]]:
        headers = self.headers if self.role_combos else []
        return [(column, header) for column, header in enumerate(headers) if header and headers.count(header) == 1]

    def collect_answers(self) -> Answers:
        """Return the selected roles and units that differ from the detected ones."""
        detected, selected, answers = self._mapped_table, self.build_mapped_table(), {}
        for column, header in self._list_unique_headers():
            role = selected.roles.get(column)
            is_answered = column in detected.unresolved_columns and column not in selected.unresolved_columns
            if is_answered or role is not detected.roles.get(column):
                answers[f"role:{header}"] = role.name if role else ""
            if (unit := selected.units.get(column)) and unit != self._find_header_unit(column):
                answers[f"unit:{header}"] = to_plain_text(unit.label, "en")
        return answers

    def apply_answers(self, answers: Answers) -> None:
        """Select the roles and units in `answers`, which `collect_answers` returned, without emitting `changed`."""
        role_names = ["", *(role.name for role in self._available_roles)]
        for column, header in self._list_unique_headers():
            with QSignalBlocker(self):
                if (name := answers.get(f"role:{header}")) in role_names:
                    self.role_combos[column].setCurrentIndex(role_names.index(name))
                role = self.get_role(column)
                for index, unit in enumerate(role.units if role else ()):
                    if to_plain_text(unit.label, "en") == answers.get(f"unit:{header}"):
                        self.unit_combos[column].setCurrentIndex(index)

    def build_mapped_table(self) -> MappedTable:
        """Return the table with the roles and units now selected.

        Columns detected with the same role all keep it until the user chooses one.
        """
        roles = {column: role for column in range(len(self.role_combos)) if (role := self.get_role(column))}
        indexes = {column: self.unit_combos[column].currentIndex() for column in roles}
        units = {column: roles[column].units[index] for column, index in indexes.items() if index >= 0}
        unresolved_columns = [column for column, box in enumerate(self.role_combos) if box.currentIndex() < 0]
        return replace(self._mapped_table, roles=roles, unresolved_columns=unresolved_columns, units=units)

    def highlight_error(self, line: int | None, column: int | None) -> None:
        """Show the first rows, and highlight and scroll to `line` and `column`.

        Pass None for both to clear the highlight.
        """
        if self._structure is None:
            return
        body = self._structure.body
        error_index = next((index for index, row in enumerate(body) if row.line == line), None) if line else None
        visible_rows = body[:PREVIEW_ROW_COUNT]
        if error_index is not None:
            visible_rows += body[
                max(PREVIEW_ROW_COUNT, error_index - _ERROR_CONTEXT_ROWS) : error_index + _ERROR_CONTEXT_ROWS + 1
            ]
        self.setRowCount(self._selector_row_count + len(visible_rows))
        for index, row in enumerate(visible_rows, self._selector_row_count):
            self._fill_row(index, row, column, row.line == line)
        for index, (role_combo, unit_combo) in enumerate(zip(self.role_combos, self.unit_combos, strict=True)):
            lacks_unit = (
                error_index is None and index == column and unit_combo.count() > 0 and unit_combo.currentIndex() < 0
            )
            highlights = {
                role_combo: role_combo.currentIndex() < 0
                or (error_index is None and index == column and not lacks_unit),
                unit_combo: lacks_unit,
            }
            for box, is_highlighted in highlights.items():
                box.setStyleSheet(
                    f"QComboBox {{ background: {get_colours().error_background} }}" if is_highlighted else ""
                )
        error_row_index = (
            self._selector_row_count + visible_rows.index(body[error_index]) if error_index is not None else 0
        )
        if (error_index is not None or column is not None) and (
            item := self.model().index(error_row_index, column or 0)
        ).isValid():
            self.scrollTo(item)

    def _fill_row(self, row_index: int, row: GridRow, error_column: int | None, has_error: bool) -> None:
        self.setVerticalHeaderItem(row_index, QTableWidgetItem(f"{'! ' if has_error else ''}{row.line}"))
        for column in range(self.columnCount()):
            cell = row.get_cell(column)
            text = (
                truncate_text(normalize_whitespace(format_cell(cell)), 200)
                if isinstance(cell, str)
                else format_for_editing(cell, self._language)
            )
            item = QTableWidgetItem(text)
            if self.role_combos and self.get_role(column) is None:
                item.setForeground(QColor(get_colours().muted))
            if has_error and error_column in (None, column):
                item.setBackground(QColor(get_colours().error_background))
            self.setItem(row_index, column, item)
