"""Commands that create calculations for network sections and assign existing calculations to sections."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from app.errors import UserError
from app.project import add_calculation
from app.project.evaluation import Evaluations
from app.project.link_resolver import get_short_name
from app.project.model import Calculation
from app.project.network_editing import get_graph
from app.project.run_layout import list_network_ids
from app.project.sections import (
    SectionAddress,
    fill_from_sections,
    find_linked_sections,
    list_section_tables,
    list_sections,
)
from app.window.commands.network_commands import ask_node_name, ask_section_split
from app.window.commands.waiting import wait_for_evaluation
from app.window.dialogs.prompts import Prompts
from app.window.dialogs.section_dialog import SectionDialog
from app.window.document import Document
from calc.core.text import RichText, join_text, make_translator, to_plain_text, truncate_text
from calc.registry import MODULES, NETWORK, NETWORK_NODES, NETWORK_SECTIONS, SECTION_MODULE_LAYINGS
from forms.widgets.controls import add_menu_item, add_menu_title, escape_menu_text, show_popup_menu
from forms.widgets.theme import load_verdict_icon

if TYPE_CHECKING:
    from forms.widgets.form import ModuleForm

_ = make_translator("window")


class SectionCommands:
    """Link calculations to network sections. `run_command` wraps a callback as `Workbench.run_command` does."""

    def __init__(
        self, document: Document, prompts: Prompts, run_command: Callable[[Callable[[], object]], None]
    ) -> None:
        self._document, self._prompts, self._run_command = document, prompts, run_command

    def can_assign(self, calculation: Calculation) -> bool:
        """Return whether `calculation` can be assigned to a section and the project has a network."""
        return calculation.module in SECTION_MODULE_LAYINGS and bool(list_network_ids(self._document.project))

    def extend_form(self, module: str, form: ModuleForm) -> None:
        """Add the section commands to the tables and the panel of `form`."""
        if module == NETWORK:
            page = form.tables[NETWORK_SECTIONS]
            page.add_command(
                _("Add for this section"),
                lambda: self._run_command(
                    partial(self._show_section_menu, page.view.currentIndex().row(), page.menu_position)
                ),
                "Ctrl+Return",
            )
            nodes_page = form.tables[NETWORK_NODES]
            nodes_page.add_command(
                _("Rename everywhere…"),
                lambda: self._run_command(partial(self._rename_listed_node, nodes_page.view.currentIndex().row())),
            )
            page.add_command(
                _("Split…"), lambda: self._run_command(partial(self._split_section, page.view.currentIndex().row()))
            )
            if form.panel:
                form.panel.section_menu_requested.connect(
                    lambda _table, row, global_position: self._run_command(
                        partial(self._show_section_menu, row, global_position)
                    )
                )
        for table_field in list_section_tables(Calculation("", module, {})):
            fill = partial(self._run_command, partial(self.fill_table, table_field.key))
            form.tables[table_field.key].add_command(_("From the network's sections…"), fill)

    def _rename_listed_node(self, row: int) -> None:
        nodes = self._document.project[self._document.current_id].inputs.get(NETWORK_NODES) or ()
        if not 0 <= row < len(nodes):
            raise UserError(_("Choose a node in the table first"))
        ask_node_name(self._document, self._prompts, row)  # the listed nodes have the first indices

    def _split_section(self, row: int) -> None:
        sections = self._document.project[self._document.current_id].inputs.get(NETWORK_SECTIONS) or ()
        if not 0 <= row < len(sections):
            raise UserError(_("Choose a section in the table first"))
        ask_section_split(self._document, self._prompts, row)

    def _show_section_menu(self, row: int, global_position: QPoint) -> None:
        evaluations, section = (
            wait_for_evaluation(self._document, self._prompts),
            SectionAddress(self._document.current_id, row),
        )
        self._require_solved(evaluations, [section.network_id])
        if not 0 <= row < len(list_sections(evaluations, section.network_id)):
            raise UserError(_("Choose a section in the table first"))
        show_popup_menu(self._prompts.window, global_position, partial(self._fill_menu, evaluations, section))

    def _fill_menu(self, evaluations: Evaluations, section: SectionAddress, menu: QMenu) -> None:
        language, section_info = (
            self._prompts.language,
            list_sections(evaluations, section.network_id)[section.row_index],
        )
        name = join_text(
            truncate_text(to_plain_text(section_info.name, language), 60), section_info.pipe, separator=", "
        )
        add_menu_title(menu, escape_menu_text(_("Add for {section}", section=name).to_plain_text(language)))
        modules = [module for module in MODULES if module in SECTION_MODULE_LAYINGS]
        unsuited_modules = [
            module for module in modules if section_info.laying not in (None, *SECTION_MODULE_LAYINGS[module])
        ]
        for module in sorted(modules, key=unsuited_modules.__contains__):
            if module in unsuited_modules[:1]:
                add_menu_title(menu, _("Meant for another laying").to_plain_text(language))
            add = partial(self._run_command, partial(self.add_for_section, module, section))
            add_menu_item(menu, MODULES[module].name.to_plain_text(language), add)
        if linked_evaluations := [
            e for e in evaluations.values() if section in find_linked_sections(evaluations, e.calculation)
        ]:
            add_menu_title(menu, _("Already on this section").to_plain_text(language))
        for evaluation in linked_evaluations:
            show = partial(self._document.select_calculation, evaluation.calculation.id)
            item = add_menu_item(menu, to_plain_text(get_short_name(evaluation.calculation), language), show)
            item.setIcon(load_verdict_icon(evaluation.verdict))
        menu.addSeparator()
        split = partial(self._run_command, partial(self._split_section, section.row_index))
        add_menu_item(menu, _("Split…").to_plain_text(language), split)
        graph = get_graph(evaluations, section.network_id)
        for node in (int(graph.start[section.row_index]), int(graph.end[section.row_index])):
            rename = partial(self._run_command, partial(ask_node_name, self._document, self._prompts, node))
            text = _("Rename “{name}”…", name=truncate_text(graph.names[node]))
            add_menu_item(menu, text.to_plain_text(language), rename)

    def add_for_section(self, module: str, section: SectionAddress) -> None:
        """Add a calculation of `module` that is linked to `section`."""
        evaluations = wait_for_evaluation(self._document, self._prompts)
        self._document.apply_edit(
            *add_calculation.add_calculation_for_section(self._document.project, evaluations, module, section)
        )

    def assign_to_section(self) -> None:
        """Ask for a section and link the current calculation to it."""
        document, evaluations = self._document, wait_for_evaluation(self._document, self._prompts)
        description = _("The calculation will follow this section's pipe, the pressures and the design data.")
        for section in self._ask_sections(evaluations, description):
            new_project = add_calculation.move_to_section(document.project, evaluations, document.current_id, section)
            document.apply_edit(new_project, document.current_id)

    def fill_table(self, key: str) -> None:
        """Ask for sections and replace the rows of the input table `key` with rows linked to them."""
        document, evaluations = self._document, wait_for_evaluation(self._document, self._prompts)
        description = _("Tick the sections. They replace the table's rows, and each row follows its section.")
        if sections := self._ask_sections(evaluations, description, key):
            new_project = fill_from_sections(document.project, evaluations, document.current_id, key, sections)
            document.apply_edit(new_project, document.current_id)

    def _require_solved(self, evaluations: Evaluations, networks: list[str]) -> None:
        if not networks:
            raise UserError(_("The project has no network. Paste or import one first"))
        if not any(evaluations[key].outcome for key in networks):
            raise UserError(_("Correct the inputs of “{name}” first", name=self._document.project[networks[0]].name))

    def _ask_sections(
        self, evaluations: Evaluations, description: RichText, table_key: str = ""
    ) -> list[SectionAddress]:
        project, networks = self._document.project, list_network_ids(self._document.project)
        self._require_solved(evaluations, networks)
        names = {}
        for network in networks:
            prefix = join_text(get_short_name(project[network]), ": ") if len(networks) > 1 else ""
            for row, section_info in enumerate(list_sections(evaluations, network)):
                section_label = join_text(
                    section_info.name, section_info.pipe, section_info.laying_name, separator="  ·  "
                )
                names[SectionAddress(network, row)] = join_text(prefix, section_label).to_plain_text(
                    self._prompts.language
                )
        current_sections = find_linked_sections(evaluations, project[self._document.current_id], table_key)
        dialog = SectionDialog(self._prompts, description, names, current_sections, multi_select=bool(table_key))
        selected_sections = dialog.selected_sections if dialog.exec() else []
        dialog.deleteLater()
        return selected_sections
