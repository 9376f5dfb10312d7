"""The form page with the scalar inputs, in collapsible groups."""

from collections.abc import Mapping
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QToolButton, QVBoxLayout, QWidget

from calc.core.fields import (
    BoolField,
    ChoiceField,
    Field,
    FieldGroup,
    LookupField,
    NumberField,
    NumberListField,
    OptionalNumberField,
    TextField,
)
from calc.core.module import CalculationField, Module
from calc.core.tables import TableField
from calc.core.text import make_translator, to_plain_text
from forms.widgets.controls import set_bold_font
from forms.widgets.editors import (
    LINK_COLUMN,
    NAME_COLUMN,
    SYMBOL_COLUMN,
    UNIT_COLUMN,
    VALUE_COLUMN,
    BoolEditor,
    CalculationEditor,
    ChoiceEditor,
    FieldEditor,
    LookupEditor,
    NameEditor,
    NumberListEditor,
    TableButton,
    TextEditor,
    measure_value_width,
)
from forms.widgets.host import FormHost, FormState
from forms.widgets.number_editor import NumberEditor
from forms.widgets.picker_row import PickerRow

_ = make_translator("widgets")


def _create_editor(field: Field[Any], host: FormHost, grid: QGridLayout) -> FieldEditor[Any]:
    if isinstance(field, NumberField | OptionalNumberField):
        return NumberEditor(field, host, grid)
    if isinstance(field, ChoiceField):
        return ChoiceEditor(field, host, grid)
    if isinstance(field, CalculationField):
        return CalculationEditor(field, host, grid)
    if isinstance(field, BoolField):
        return BoolEditor(field, host, grid)
    if isinstance(field, LookupField):
        return LookupEditor(field, host, grid)
    if isinstance(field, TextField) and field.suggestion_table_key:
        return NameEditor(field, host, grid)
    return NumberListEditor(field, host, grid) if isinstance(field, NumberListField) else TextEditor(field, host, grid)


class _CollapsibleGroup:
    def __init__(self, group: FieldGroup, language: str, column: QVBoxLayout) -> None:
        self.keys: list[str] = []
        self.body = QWidget()
        self.header_button = QToolButton()
        self._title, self._language = group.title, language
        self._example_count = 0
        self.header_button.setCheckable(True)
        self.header_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header_button.setStyleSheet(
            "QToolButton { border: none; padding: 5px 0 1px 0 } QToolButton:focus { text-decoration: underline }"
        )
        self.header_button.setFocusPolicy(Qt.FocusPolicy.TabFocus if group.collapsed else Qt.FocusPolicy.NoFocus)
        set_bold_font(self.header_button)
        column.addWidget(self.header_button)
        column.addWidget(self.body)
        self.grid = QGridLayout(self.body)
        self.grid.setContentsMargins(6, 0, 0, 0)
        self.grid.setHorizontalSpacing(4)
        self.grid.setVerticalSpacing(2)
        self.grid.setColumnStretch(NAME_COLUMN, 1)
        digit_width = self.body.fontMetrics().horizontalAdvance("0")
        for index, width in (
            (SYMBOL_COLUMN, 5 * digit_width),
            (VALUE_COLUMN, measure_value_width(self.body)),
            (UNIT_COLUMN, 9 * digit_width),
            (LINK_COLUMN, 26),
        ):
            self.grid.setColumnMinimumWidth(index, width)
        self.header_button.setChecked(not group.collapsed)
        self.header_button.toggled.connect(self._apply_collapsed_state)
        self._apply_collapsed_state()

    def _apply_collapsed_state(self) -> None:
        self.header_button.setArrowType(
            Qt.ArrowType.DownArrow if self.header_button.isChecked() else Qt.ArrowType.RightArrow
        )
        self.body.setVisible(self.header_button.isChecked())
        self._update_title()

    def set_example_count(self, count: int) -> None:
        if count != self._example_count:
            self._example_count = count
            self._update_title()

    def _update_title(self) -> None:
        """Set the header text. A collapsed group shows how many example values it hides."""
        title = self._title
        if self._example_count and not self.header_button.isChecked():
            title = _("{group} (not accepted: {count})", group=title, count=self._example_count)
        self.header_button.setText(to_plain_text(title, self._language))

    def set_visible(self, visible: bool) -> None:
        self.header_button.setVisible(visible)
        self.body.setVisible(visible and self.header_button.isChecked())


class ParametersPage(QScrollArea):
    """Show editors and catalogue pickers for the scalar inputs of `module`, and buttons for its tables of constants."""

    table_requested = Signal(str)

    def __init__(self, module: Module[Any], host: FormHost) -> None:
        super().__init__()
        self.editors: dict[str, FieldEditor[Any]] = {}
        self.pickers: list[PickerRow] = []
        self._group_widgets: list[_CollapsibleGroup] = []
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(8, 2, 4, 6)
        column.setSpacing(2)
        fields = module.inputs.fields
        page_fields = [field for field in fields.values() if field.group.collapsed or not isinstance(field, TableField)]
        groups = list(dict.fromkeys(field.group for field in page_fields))
        page_fields.sort(key=lambda field: groups.index(field.group))
        for group, members in groupby(page_fields, key=lambda field: field.group):
            group_widget = _CollapsibleGroup(group, host.language, column)
            self._group_widgets.append(group_widget)
            for field in members:
                for picker in module.pickers:
                    if picker.keys[0] == field.key:
                        self.pickers.append(PickerRow(picker, module.pickers, fields, host, group_widget.grid))
                if isinstance(field, TableField):
                    self.editors[field.key] = TableButton(
                        field, host, group_widget.grid, partial(self.table_requested.emit, field.key)
                    )
                else:
                    self.editors[field.key] = _create_editor(field, host, group_widget.grid)
                group_widget.keys.append(field.key)
        column.addStretch()
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_state(self, state: FormState, active_fields: Mapping[str, Field[Any]]) -> None:
        """Update the editors of `active_fields` from `state` and hide the rest.

        Expand groups with errors or conflicts.
        """
        errors = {error.field: error for error in reversed(state.errors)}
        for key, editor in self.editors.items():
            editor.set_visible(key in active_fields)
            if key in active_fields:
                editor.show_state(state, errors.get(key))
        for picker in self.pickers:
            picker.show_state(state, active_fields)
        flagged_keys = {*errors, *(conflict.message.field for conflict in state.conflicts)}
        for group_widget in self._group_widgets:
            if not flagged_keys.isdisjoint(group_widget.keys):
                group_widget.header_button.setChecked(True)
            group_widget.set_example_count(sum(key in state.example_keys for key in group_widget.keys))
            group_widget.set_visible(not active_fields.keys().isdisjoint(group_widget.keys))

    def focus_first_field(self) -> None:
        self.focus_field(next(key for key, editor in self.editors.items() if not editor.control.isHidden()))

    def focus_field(self, key: str) -> None:
        """Expand the group of field `key`, focus its editor and scroll to it."""
        for group_widget in self._group_widgets:
            if key in group_widget.keys:
                group_widget.header_button.setChecked(True)
        self.editors[key].control.setFocus(Qt.FocusReason.TabFocusReason)
        self.ensureWidgetVisible(self.editors[key].control)
