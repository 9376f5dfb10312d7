"""The form page for one input table and its links."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from calc.core.links import InputAddress
from calc.core.outcome import ResultTable
from calc.core.tables import TableField
from calc.core.text import make_translator
from forms.widgets.annotations import (
    build_annotation,
    build_conflict_annotation,
    build_error_annotation,
    format_action_links,
    format_coloured,
)
from forms.widgets.controls import add_menu_title, show_popup_menu
from forms.widgets.editors import VALUE_MENU_LABEL, VALUE_MENU_SHORTCUT
from forms.widgets.host import FieldAction, FormHost, FormState, get_address
from forms.widgets.table_model import CellMarkers, RawRow
from forms.widgets.table_page import TablePage
from forms.widgets.theme import get_colours, load_icon

_ = make_translator("widgets")


class InputTablePage(TablePage):
    """Edit the input `table`, and annotate its links, conflicts and example rows."""

    def __init__(self, table: TableField, host: FormHost) -> None:
        super().__init__(table, host.language, self._submit_rows, partial(host.import_pasted_table, table.key))
        self._host = host
        self._state = FormState({})
        self._table_address = self._annotated_address = InputAddress(table.key)
        self.view.status_posted.connect(host.show_status)
        self.annotation_label.linkActivated.connect(
            lambda name: host.trigger_action(FieldAction[name], self._annotated_address)
        )
        self.add_command(VALUE_MENU_LABEL, self.open_menu, VALUE_MENU_SHORTCUT).setIcon(load_icon("link"))

    def _submit_rows(self, rows: list[RawRow]) -> None:
        if self.model.markers.is_linked:
            self._host.show_status(_("This table is linked. Edit it at its source, or unlink it"))
        else:
            self._host.set_inputs({self.table.key: rows})

    @property
    def menu_position(self) -> QPoint:
        """The global position of the bottom left corner of the current cell."""
        viewport = self.view.viewport()
        cell = self.view.visualRect(self.view.currentIndex()).intersected(viewport.rect())
        return viewport.mapToGlobal(cell.bottomLeft() if cell.isValid() else QPoint())

    @property
    def _current_cell_address(self) -> InputAddress | None:
        """The address of the current cell; None unless it is an input cell of an unlinked table."""
        current_index, model = self.view.currentIndex(), self.model
        if (
            0 <= current_index.row() < len(model.rows)
            and current_index.column() < len(model.keys)
            and not model.markers.is_linked
        ):
            return InputAddress(self.table.key, current_index.row(), model.keys[current_index.column()])
        return None

    def open_menu(self) -> None:
        """Open the value menu for the current cell and for the table."""

        def fill_menu(menu: QMenu) -> None:
            if cell := self._current_cell_address:
                self._host.fill_menu(add_menu_title(menu, _("This cell").to_plain_text(self._language)), cell)
            self._host.fill_menu(
                add_menu_title(menu, _("The whole table").to_plain_text(self._language)), self._table_address
            )

        show_popup_menu(self.view, self.menu_position, fill_menu)

    def show_state(self, state: FormState, results: ResultTable | None) -> None:
        """Display the table's rows from `state`, with the columns of `results` next to them."""
        key, self._state = self.table.key, state
        is_linked = self._table_address in state.links
        conflict_addresses = (get_address(conflict.message) for conflict in state.conflicts)
        self.model.markers = CellMarkers(
            {
                (address.row, address.column)
                for address in state.links
                if address.key == key and address.row is not None
            },
            state.linked_values.get(key, ()),
            {
                (address.row, address.column)
                for address in conflict_addresses
                if address.key == key and address.row is not None
            },
            is_linked,
            key in state.example_keys,
        )
        rows = state.get_value(key) if is_linked else state.inputs.get(key)
        self.show_rows(rows, results, [error for error in state.errors if error.field == key], self._host.gravity)

    def _update_annotation(self) -> None:
        self._annotated_address, markup = self._build_annotation()
        self.annotation_label.setText(markup)

    def _build_annotation(self) -> tuple[InputAddress, str]:
        """Return the address and markup of the annotation.

        The priority is error, conflict, link, example, hint. The current cell's error or conflict precedes the table's
        first.
        """
        state, language, cell = self._state, self._language, self._current_cell_address
        if error := self._find_current_error():
            address = self._table_address if self.model.markers.is_linked else get_address(error)
            return address, build_error_annotation(error.full_text, address in state.links, language).markup
        if conflicts := [conflict for conflict in state.conflicts if conflict.message.field == self.table.key]:
            conflict = next((conflict for conflict in conflicts if get_address(conflict.message) == cell), conflicts[0])
            return get_address(conflict.message), build_conflict_annotation(
                conflict.message.full_text, conflict, language
            ).markup
        address = cell if cell and cell in state.links else self._table_address
        annotation = build_annotation(state, address, None, language)
        if annotation.value_style == "linked":
            return (
                address,
                annotation.markup
                + f"<small>{format_action_links((FieldAction.UNLINK,), language)}</small><br>{self._format_hint()}",
            )
        if annotation.value_style == "example":
            example_markup = format_coloured(_("These rows are an example's."), get_colours().example, language)
            return (
                address,
                f"{example_markup}{format_action_links((FieldAction.ACCEPT_EXAMPLE,), language)}"
                f"<br>{self._format_hint()}",
            )
        return address, "<br>".join(filter(None, (annotation.markup, self._format_hint())))
