"""Field editors: one form row for each field type."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QCheckBox, QCompleter, QGridLayout, QSizePolicy, QWidget

from calc.core.errors import Diagnostic
from calc.core.fields import (
    BoolField,
    ChoiceField,
    Field,
    LookupField,
    NumberListField,
    NumericField,
    TextField,
    is_blank,
)
from calc.core.links import InputAddress
from calc.core.module import CalculationField
from calc.core.tables import TableField
from calc.core.text import Symbol, TextLike, make_translator, to_html, to_plain_text
from calc.core.units import Unit
from forms.widgets.annotations import Annotation, build_annotation, build_control_style, make_annotation_label
from forms.widgets.controls import (
    ComboBox,
    LineEdit,
    escape_menu_text,
    get_position_below,
    make_button,
    make_rich_label,
    make_shortcut_button,
    show_popup_menu,
)
from forms.widgets.host import FieldAction, FormHost, FormState
from forms.widgets.theme import get_colours, load_icon
from forms.widgets.value_conversion import format_linked_value, format_raw_value, parse_raw_value

_ = make_translator("widgets")

NAME_COLUMN, SYMBOL_COLUMN, VALUE_COLUMN, UNIT_COLUMN, LINK_COLUMN = range(5)
COLUMN_COUNT = 5
UNSET = object()
VALUE_MENU_LABEL, VALUE_MENU_SHORTCUT = _("Link or reference…"), "Ctrl+L"
F = TypeVar("F", bound=Field[Any])


class FieldEditor(Generic[F]):
    """Edit one field. Occupies two grid rows: the control, and below it an annotation that is hidden while empty."""

    def __init__(self, field: F, host: FormHost, grid: QGridLayout, control: QWidget) -> None:
        self.field, self.host, self.control = field, host, control
        self._grid, self._row_index = grid, grid.rowCount()
        self._widgets: list[QWidget] = []
        self._is_visible = True
        self._base_style = control.styleSheet()
        self.address = InputAddress(field.key)
        self.annotation = Annotation()
        self.is_linked = False
        self.raw_value: Any = UNSET
        name = make_rich_label(to_html(field.label, host.language))
        self.add_widget(name, NAME_COLUMN)
        self.menu_button = make_shortcut_button(
            control, VALUE_MENU_LABEL.to_plain_text(host.language), VALUE_MENU_SHORTCUT, self.open_menu
        )
        self.add_widget(self.menu_button, LINK_COLUMN)
        self._update_link_icon()
        self.annotation_label = make_annotation_label()
        self.annotation_label.linkActivated.connect(lambda name: host.trigger_action(FieldAction[name], self.address))
        grid.addWidget(self.annotation_label, self._row_index + 1, 0, 1, COLUMN_COUNT)
        self.annotation_label.hide()
        control.setObjectName(field.key)
        control.setAccessibleName(field.label.to_plain_text(host.language))
        hints = "<br>".join(to_html(hint, host.language) for hint in self.build_hints())
        for widget in (name, control):
            widget.setToolTip(hints and f"<p>{hints}</p>")

    def build_hints(self) -> list[TextLike]:
        """Return the tooltip lines: the field's hint and, for a number, its range and default."""
        hints: list[TextLike] = [self.field.hint] if self.field.hint else []
        if isinstance(self.field, NumericField):
            hints.append(self.field.describe_range())
            if default := self.field.default:
                value = format_raw_value(self.field, default.value, self.host.language, self.host.gravity)
                hints.append(_("Default: {value} ({origin})", value=value, origin=default.origin.description))
        return hints

    def add_widget(self, widget: QWidget, column: int, column_span: int = 1) -> None:
        """Add `widget` to the editor's grid row at `column`, spanning `column_span` columns."""
        self._grid.addWidget(widget, self._row_index, column, 1, column_span)
        self._widgets.append(widget)

    def set_visible(self, visible: bool) -> None:
        if visible != self._is_visible:
            self._is_visible = visible
            for widget in self._widgets:
                widget.setVisible(visible)
            self.annotation_label.setVisible(visible and bool(self.annotation.markup))

    def open_menu(self) -> None:
        """Open the value menu, with its links and actions, below the control."""
        self.control.setFocus()
        show_popup_menu(
            self.control, get_position_below(self.control), lambda menu: self.host.fill_menu(menu, self.address)
        )

    def _update_link_icon(self) -> None:
        palette, name = get_colours(), "link" if self.is_linked or self.field.quantity else "more"
        self.menu_button.setIcon(load_icon(name, palette.accent if self.is_linked else palette.muted))

    def show_state(self, state: FormState, error: Diagnostic | None) -> None:
        """Update the value, link icon, style and annotation from `state` and the field's `error`."""
        if self.is_linked != (self.address in state.links):
            self.is_linked = not self.is_linked
            self._update_link_icon()
        self.show_value(state, state.get_value(self.field.key))
        annotation = build_annotation(state, self.address, error, self.host.language)
        if annotation.value_style != self.annotation.value_style:
            self.control.setStyleSheet(self._base_style + build_control_style(annotation.value_style))
        if annotation.markup != self.annotation.markup:
            self.annotation_label.setText(annotation.markup)
            self.annotation_label.setVisible(self._is_visible and bool(annotation.markup))
        self.annotation = annotation

    def show_value(self, state: FormState, raw_value: Any) -> None:
        """Display `raw_value`: the typed value, or the resolved value of a link."""
        raise NotImplementedError


class TextEditor(FieldEditor[F]):
    """Edit a field as text, submitting each keystroke to the host."""

    def __init__(self, field: F, host: FormHost, grid: QGridLayout, line_edit: LineEdit | None = None) -> None:
        self.line_edit = line_edit or LineEdit()
        super().__init__(field, host, grid, self.line_edit)
        self.unit: Unit | None = None
        self.line_edit.textEdited.connect(self._handle_text_edited)
        self.line_edit.editingFinished.connect(self._handle_editing_finished)
        self.line_edit.returnPressed.connect(self._handle_return_pressed)
        self.arrange_widgets()

    def arrange_widgets(self) -> None:
        """Add the editor's widgets to its grid row."""
        self.add_widget(self.line_edit, VALUE_COLUMN, 2)

    def _handle_text_edited(self, text: str) -> None:
        self.raw_value = parse_raw_value(self.field, text, self.host.gravity, self.unit)
        self.host.set_inputs({self.field.key: self.raw_value}, is_typing=True)

    def _handle_return_pressed(self) -> None:
        if self.annotation.value_style == "example":
            self.host.trigger_action(FieldAction.ACCEPT_EXAMPLE, self.address)

    def _handle_editing_finished(self) -> None:
        if not self.line_edit.isReadOnly():
            self._refresh_text()
        self.host.finish_typing()

    def _refresh_text(self) -> None:
        self.line_edit.show_text(
            format_raw_value(self.field, self.raw_value, self.host.language, self.host.gravity, self.unit)
        )

    def show_value(self, state: FormState, raw_value: Any) -> None:
        self.line_edit.setReadOnly(self.is_linked)
        if self.is_linked:
            self.raw_value = UNSET
            self.line_edit.show_text(
                format_linked_value(self.field, raw_value, self.host.language, self.host.gravity, self.unit)
            )
        elif not self.line_edit.hasFocus() or raw_value != self.raw_value:  # do not reformat text during typing
            self.raw_value = raw_value
            self._refresh_text()


class NameEditor(TextEditor[TextField]):
    """Edit a name, with suggestions from the table named by `field.suggestion_table_key`."""

    def arrange_widgets(self) -> None:
        self._suggestion_model = QStringListModel(self.line_edit)
        self._rows: Any = None
        completer = QCompleter(self._suggestion_model, self.line_edit)
        completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        completer.activated.connect(self._handle_text_edited)
        completer.highlighted.connect(self._handle_text_edited)
        self.line_edit.setCompleter(completer)
        dropdown_action = self.line_edit.addAction(load_icon("down"), LineEdit.ActionPosition.TrailingPosition)
        dropdown_action.setShortcut(QKeySequence("Alt+Down"))
        dropdown_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        dropdown_action.triggered.connect(lambda: self.line_edit.setFocus())
        dropdown_action.triggered.connect(lambda: completer.complete())
        self.line_edit.setPlaceholderText(_("auto").to_plain_text(self.host.language))
        self.add_widget(self.line_edit, SYMBOL_COLUMN, LINK_COLUMN - SYMBOL_COLUMN)

    def show_value(self, state: FormState, raw_value: Any) -> None:
        super().show_value(state, raw_value)
        rows = state.get_value(self.field.suggestion_table_key)
        if isinstance(rows, list) and rows is not self._rows:
            self._rows = rows
            self._suggestion_model.setStringList(
                [str(row["name"]) for row in rows if isinstance(row, dict) and row.get("name")]
            )


class LookupEditor(TextEditor[LookupField]):
    """Edit the name of a reference table's entry, with suggestions that narrow as the user types."""

    def arrange_widgets(self) -> None:
        self._suggestion_model = QStringListModel(self.line_edit)
        self.completer = QCompleter(self._suggestion_model, self.line_edit)
        self.completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.completer.activated.connect(self._submit_text)
        self.line_edit.setCompleter(self.completer)
        self.line_edit.setPlaceholderText(_("type to search").to_plain_text(self.host.language))
        # A name with its region needs the full width, so it moves to a separate grid row.
        self.add_widget(self.line_edit, VALUE_COLUMN)
        self._grid.addWidget(self.line_edit, self._row_index + 1, 0, 1, COLUMN_COUNT - 1)
        self._grid.addWidget(self.annotation_label, self._row_index + 2, 0, 1, COLUMN_COUNT)

    def _submit_text(self, text: str) -> None:
        super()._handle_text_edited(text)

    def _handle_text_edited(self, text: str) -> None:
        """Submit `text` only if it names an entry, so that a partial name does not invalidate the project."""
        self._suggestion_model.setStringList(self.field.list_suggestions(text))
        if self.field.find_defaults(text):
            self._submit_text(text)

    def _handle_editing_finished(self) -> None:
        if not self.is_linked and self.line_edit.text() != str(self.raw_value or ""):
            self._submit_text(self.line_edit.text())
        super()._handle_editing_finished()


class NumberListEditor(TextEditor[NumberListField]):
    """Edit a list of numbers in a full-width line edit."""

    def arrange_widgets(self) -> None:
        self.add_widget(make_symbol_label(self.field, self.host.language), SYMBOL_COLUMN)
        self.add_widget(self.line_edit, VALUE_COLUMN)
        self.add_widget(
            make_rich_label("&nbsp;" + to_html(self.field.unit.label, self.host.language), wrap=False), UNIT_COLUMN
        )
        self.line_edit.setPlaceholderText(to_plain_text(self.field.hint or "", self.host.language))
        # A list needs the full width, so it moves to a separate grid row.
        self._grid.addWidget(self.line_edit, self._row_index + 1, 0, 1, COLUMN_COUNT - 1)
        self._grid.addWidget(self.annotation_label, self._row_index + 2, 0, 1, COLUMN_COUNT)


class ChoiceEditor(FieldEditor[ChoiceField]):
    """Edit a `ChoiceField` with a combo box."""

    def __init__(self, field: ChoiceField, host: FormHost, grid: QGridLayout) -> None:
        self.combo_box = ComboBox()
        super().__init__(field, host, grid, self.combo_box)
        if field.optional:
            self.combo_box.addItem(_("not given").to_plain_text(host.language), None)
        for key, option in field.options.items():
            self.combo_box.addItem(to_plain_text(option, host.language), key)
        self.combo_box.activated.connect(self._select_option)
        self.add_widget(self.combo_box, SYMBOL_COLUMN, LINK_COLUMN - SYMBOL_COLUMN)

    def _select_option(self, index: int) -> None:
        """Submit the option at `index`. A link is replaced only if the option differs from the linked value."""
        if not self.is_linked or self.combo_box.itemData(index) != self.raw_value:
            self.host.set_inputs({self.field.key: self.combo_box.itemData(index)})

    def show_value(self, state: FormState, raw_value: Any) -> None:
        self.raw_value = raw_value
        if self.field.optional and is_blank(raw_value):
            self.combo_box.setCurrentIndex(0)
        else:
            self.combo_box.setCurrentIndex(self.combo_box.findData(raw_value) if isinstance(raw_value, str) else -1)


class BoolEditor(FieldEditor[BoolField]):
    """Edit a `BoolField` with a check box."""

    def __init__(self, field: BoolField, host: FormHost, grid: QGridLayout) -> None:
        self.check_box = QCheckBox()
        super().__init__(field, host, grid, self.check_box)
        self.check_box.clicked.connect(lambda checked: host.set_inputs({field.key: checked}))
        self.add_widget(self.check_box, VALUE_COLUMN)

    def show_value(self, state: FormState, raw_value: Any) -> None:
        self.check_box.setChecked(raw_value is True)


class TableButton(FieldEditor[TableField]):
    """Represent a table of constants in a collapsed group by a button that calls `open_table`."""

    def __init__(self, field: TableField, host: FormHost, grid: QGridLayout, open_table: Callable[[], object]) -> None:
        super().__init__(field, host, grid, make_button(_("Table…").to_plain_text(host.language), open_table))
        self.add_widget(self.control, VALUE_COLUMN)

    def show_state(self, state: FormState, error: Diagnostic | None) -> None:
        super().show_state(state, error if error and error.row is None else None)

    def show_value(self, state: FormState, raw_value: Any) -> None:
        """Do nothing: the table's tab displays its rows and their errors."""


class CalculationEditor(FieldEditor[CalculationField[Any]]):
    """Select another calculation of the project through the value menu."""

    def __init__(self, field: CalculationField[Any], host: FormHost, grid: QGridLayout) -> None:
        self.select_button = make_button("", self.open_menu)
        self.select_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.select_button.setStyleSheet("QPushButton { text-align: left; padding: 3px 6px }")
        super().__init__(field, host, grid, self.select_button)
        self.add_widget(self.select_button, SYMBOL_COLUMN, LINK_COLUMN - SYMBOL_COLUMN)

    def show_value(self, state: FormState, raw_value: Any) -> None:
        fallback_text = _("Choose…") if self.is_linked or is_blank(raw_value) else _("given in the file")
        self.select_button.setText(
            escape_menu_text(to_plain_text(state.source_labels.get(self.address, fallback_text), self.host.language))
        )


def make_symbol_label(field: NumericField[Any], language: str) -> QWidget:
    """Create a right-aligned label with the symbol of `field`."""
    symbol = make_rich_label(to_html(Symbol(field.symbol), language), wrap=False)
    symbol.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return symbol


def measure_value_width(widget: QWidget) -> int:
    """Return the width (px) of a number editor in the font of `widget`.

    Groups without numbers reserve this width too; otherwise their combo boxes would be truncated.
    """
    return widget.fontMetrics().horizontalAdvance("0" * 12) + 8
