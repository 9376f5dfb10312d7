"""The editor of a single number, with a choice of display unit."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QMenu, QToolButton

from calc.core.fields import NumberField, OptionalNumberField, is_blank
from calc.core.precision import DEFAULT_PRECISION
from calc.core.text import FormattedNumber, RichText, make_translator, to_html, to_plain_text
from calc.core.units import Unit, list_compatible_units
from forms.widgets.controls import (
    NumberEdit,
    add_menu_item,
    get_position_below,
    make_rich_label,
    make_shortcut_button,
    show_popup_menu,
)
from forms.widgets.editors import (
    SYMBOL_COLUMN,
    UNIT_COLUMN,
    UNSET,
    VALUE_COLUMN,
    TextEditor,
    make_symbol_label,
    measure_value_width,
)
from forms.widgets.host import FormHost, FormState
from forms.widgets.theme import get_colours

_ = make_translator("widgets")


class NumberEditor(TextEditor[NumberField | OptionalNumberField]):
    """Edit a number in the display unit that the user selects."""

    def __init__(self, field: NumberField | OptionalNumberField, host: FormHost, grid: QGridLayout) -> None:
        self.unit_button: QToolButton | None = None
        super().__init__(field, host, grid, NumberEdit())

    def arrange_widgets(self) -> None:
        language = self.host.language
        self.line_edit.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.line_edit.setFixedWidth(measure_value_width(self.line_edit))
        self.add_widget(make_symbol_label(self.field, language), SYMBOL_COLUMN)
        self.add_widget(self.line_edit, VALUE_COLUMN)
        if len(list_compatible_units(self.field.unit)) == 1:
            self.add_widget(
                make_rich_label("&nbsp;" + to_html(self.field.unit.label, language), wrap=False), UNIT_COLUMN
            )
            return
        self.unit_button = make_shortcut_button(
            self.line_edit,
            _("Show in another unit").to_plain_text(language),
            "Alt+Down",
            lambda: show_popup_menu(self.line_edit, get_position_below(self.line_edit), self._fill_unit_menu),
        )
        self.unit_button.setStyleSheet(f"QToolButton {{ color: {get_colours().accent} }}")
        self.add_widget(self.unit_button, UNIT_COLUMN)

    def show_value(self, state: FormState, raw_value: Any) -> None:
        unit = self.host.get_display_unit(self.field.key, self.field.unit)
        if unit != self.unit:
            self.unit, self.raw_value = unit, UNSET
            if self.unit_button:
                self.unit_button.setText(to_plain_text(unit.label, self.host.language))
        if self.field.optional:
            self.line_edit.setPlaceholderText(self._build_placeholder(state, unit).to_plain_text(self.host.language))
        super().show_value(state, raw_value)

    def _build_placeholder(self, state: FormState, unit: Unit) -> RichText:
        result = state.outcome.results.get(self.field.key) if state.outcome else None
        if result is None or not is_blank(state.inputs.get(self.field.key)):
            return _("not given")
        return _(
            "auto: {value}",
            value=FormattedNumber(
                self.field.unit.convert_to(unit, result.var.value, self.host.gravity), precision=DEFAULT_PRECISION
            ),
        )

    def _fill_unit_menu(self, menu: QMenu) -> None:
        for unit in list_compatible_units(self.field.unit):
            select_unit = partial(self.host.set_display_unit, self.field.key, unit)
            action = add_menu_item(menu, to_plain_text(unit.label, self.host.language), select_unit)
            action.setCheckable(True)
            action.setChecked(unit == self.unit)
