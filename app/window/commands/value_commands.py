"""Commands on one form value: its links, conflicts, example marker and reference."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from app.errors import UserError
from app.project import editing
from app.project.evaluation import Evaluation, find_field, get_targets_by_id
from app.project.example_inputs import list_example_keys
from app.project.link_candidates import iter_link_candidates
from app.project.link_resolver import LinkResolver, get_short_name
from app.project.model import Calculation, InputAddress
from app.project.sections import list_section_tables
from app.window.commands.section_commands import SectionCommands
from app.window.commands.waiting import wait_for_evaluation
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from app.window.panes.form_pane import FormPane
from calc.core.errors import InvalidValueError
from calc.core.fields import Field
from calc.core.links import Link
from calc.core.module import CalculationField
from calc.core.quantities import SECTION_QUANTITIES
from calc.core.tables import TableField
from calc.core.text import TextLike, join_text, make_translator, to_plain_text
from forms.widgets.controls import add_menu_item, add_menu_title, escape_menu_text
from forms.widgets.host import FieldAction, get_address

_ = make_translator("window")

_MAX_FLAT_MENU_ITEMS = 18


class ValueCommands:
    """Handle the field actions and value menus of `form_pane`.

    `run_command` wraps a callback as `Workbench.run_command` does.
    """

    def __init__(
        self,
        document: Document,
        prompts: Prompts,
        pane: FormPane,
        sections: SectionCommands,
        run_command: Callable[[Callable[[], object]], None],
    ) -> None:
        self._document, self._prompts, self._pane, self._sections = document, prompts, pane, sections
        self._run_command, self._language = run_command, prompts.language
        pane.action_requested.connect(self.run_action)
        pane.menu_requested.connect(self.fill_menu)
        pane.example_accepted.connect(self.accept_example)

    @property
    def _current_evaluation(self) -> Evaluation:
        return self._document.evaluations[self._document.current_id]

    @property
    def _calculation(self) -> Calculation:
        return self._current_evaluation.calculation

    def run_action(self, field_action: FieldAction, address: InputAddress) -> None:
        """Run `field_action` on the input at `address` of the current calculation."""
        commands: dict[FieldAction, Callable[[InputAddress], None]] = {
            FieldAction.GO_TO_SOURCE: self._focus_link_source,
            FieldAction.UNLINK: self._unlink_input,
            FieldAction.APPLY_LINK: self._apply_suggested_link,
            FieldAction.ASSIGN_TO_SECTION: self._choose_sections,
            FieldAction.KEEP_VALUE: lambda address: self._document.put_calculation(
                editing.mark_intentional(self._calculation, address.key)
            ),
            FieldAction.ACCEPT_EXAMPLE: lambda address: self._document.put_calculation(
                editing.accept_example_values(self._calculation, [address.key])
            ),
            FieldAction.EDIT_REFERENCE: lambda address: self.edit_references(address.key),
        }
        self._run_command(partial(commands[field_action], address))

    def accept_example(self) -> None:
        """Accept the example values of the active fields. Inactive fields were not visible, so they stay marked."""
        self._document.put_calculation(
            editing.accept_example_values(self._calculation, list_example_keys(self._current_evaluation))
        )

    def edit_references(self, key: str = "") -> None:
        """Open the references dialog, focused on `key`."""
        from app.window.dialogs.references_dialog import edit_references  # not needed at start-up

        edit_references(self._document, wait_for_evaluation(self._document, self._prompts), self._prompts, key)

    def _focus_link_source(self, address: InputAddress) -> None:
        document, link = self._document, self._calculation.links[address]
        if link.source not in document.project.by_id:
            raise UserError(
                _("The calculation that it was linked to has been deleted. Unlink it, or undo the deletion")
            )
        evaluations = wait_for_evaluation(document, self._prompts)
        source, row = evaluations[link.source], None
        if link.row:
            with suppress(InvalidValueError):  # the row was deleted, so focus its table instead
                row = LinkResolver(document.project, get_targets_by_id(evaluations)).resolve_row_index(link)
        table = source.outcome.tables.get(link.key) if source.outcome else None
        key = table.input_table_key if table and table.input_table_key else link.key
        document.select_calculation(link.source)
        if form := self._pane.form:
            focus_target = form.focus_input if key in source.calculation.fields or not key else form.focus_result
            focus_target(InputAddress(key, row, link.column))
        self._pane.show_status(_("Alt+Left goes back"))

    def _unlink_input(self, address: InputAddress) -> None:
        """Replace the link at `address` with its value, or with a blank if it is unresolved."""
        evaluations, calculation = wait_for_evaluation(self._document, self._prompts), self._calculation
        unlinked_calculation = editing.unlink_inputs(self._document.project, evaluations, calculation, [address])
        blank_value: Any = [] if isinstance(find_field(calculation, address), TableField) else None
        self._document.put_calculation(unlinked_calculation or calculation.with_values({address: blank_value}))

    def _apply_suggested_link(self, address: InputAddress) -> None:
        for conflict in self._current_evaluation.conflicts:
            if conflict.fix_link and get_address(conflict.message) == address:
                self._set_link(address, conflict.fix_link)

    def _set_link(self, address: InputAddress, link: Link) -> None:
        self._document.put_calculation(self._calculation.with_values({address: link.to_json()}))

    def _choose_sections(self, address: InputAddress) -> None:
        if address.key in (table.key for table in list_section_tables(self._calculation)):
            self._sections.fill_table(address.key)
        else:
            self._sections.assign_to_section()

    def _clear_intentional_flag(self, key: str) -> None:
        self._document.put_calculation(
            replace(self._calculation, intentional_keys=self._calculation.intentional_keys - {key})
        )

    def fill_menu(self, menu: QMenu, address: InputAddress) -> None:
        """Add the actions and link candidates for the input at `address` to `menu`."""
        calculation, field = self._calculation, find_field(self._calculation, address)
        if field is None:
            return
        for field_action in self._list_actions(field, address):
            add_menu_item(
                menu, field_action.value.to_plain_text(self._language), partial(self.run_action, field_action, address)
            )
        if address.row is None and address.key in calculation.intentional_keys:
            self._add_command_item(
                menu, _("Warn of contradictions again"), partial(self._clear_intentional_flag, address.key)
            )
        self._add_link_candidates(menu, field, address)

    def _list_actions(self, field: Field[Any], address: InputAddress) -> list[FieldAction]:
        current, calculation = self._current_evaluation, self._calculation
        actions = [FieldAction.GO_TO_SOURCE, FieldAction.UNLINK] if address in calculation.links else []
        for conflict in current.conflicts:
            if get_address(conflict.message) == address:
                actions += (
                    [FieldAction.APPLY_LINK, FieldAction.KEEP_VALUE] if conflict.fix_link else [FieldAction.KEEP_VALUE]
                )
        if field.quantity in SECTION_QUANTITIES and self._sections.can_assign(calculation):
            actions.append(FieldAction.ASSIGN_TO_SECTION)
        if address.row is None and address.key in list_example_keys(current):
            actions.append(FieldAction.ACCEPT_EXAMPLE)
        if address.row is None and address not in calculation.links and not isinstance(field, CalculationField):
            actions.append(FieldAction.EDIT_REFERENCE)
        return actions

    def _add_command_item(self, menu: QMenu, text: TextLike, callback: Callable[[], object]) -> QAction:
        return add_menu_item(menu, to_plain_text(text, self._language), partial(self._run_command, callback))

    def _add_link_candidates(self, menu: QMenu, field: Field[Any], address: InputAddress) -> None:
        document, project = self._document, self._document.project
        candidates = list(iter_link_candidates(project, document.evaluations, document.current_id, field))
        by_source = [
            (project[key], list(group)) for key, group in groupby(candidates, lambda candidate: candidate.link.source)
        ]
        is_flat_menu = len(candidates) + len(by_source) <= _MAX_FLAT_MENU_ITEMS
        menu.addSeparator()
        for source, group in by_source:
            name = to_plain_text(get_short_name(source), self._language)
            is_single_item = not group[0].link.key or (len(group) == 1 and not is_flat_menu)
            parent = (
                menu
                if is_single_item
                else (add_menu_title if is_flat_menu else QMenu.addMenu)(menu, escape_menu_text(name))
            )
            for candidate in group:
                text = (
                    join_text(name, candidate.text, separator=" — ")
                    if is_single_item and candidate.link.key
                    else candidate.text
                )
                action = self._add_command_item(parent, text, partial(self._set_link, address, candidate.link))
                action.setCheckable(candidate.link == self._calculation.links.get(address))
                action.setChecked(True)
        if not candidates and address not in self._calculation.links:
            text = _("No other calculation has this quantity") if document.is_evaluated else _("Calculating…")
            menu.addAction(text.to_plain_text(self._language)).setEnabled(False)
