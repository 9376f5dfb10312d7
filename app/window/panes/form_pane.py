"""The central pane: the title and form of the current calculation."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QMenu, QStackedWidget, QToolButton, QVBoxLayout, QWidget

from app.project.add_calculation import link_activated_sources
from app.project.auto_linking import AutoLinker
from app.project.editing import apply_form_changes
from app.project.evaluation import Evaluation, get_targets_by_id
from app.project.example_inputs import list_example_keys
from app.project.model import InputAddress
from app.project.name_editing import find_renamed_node, link_section_names, propagate_node_name
from app.project.run_layout import list_network_ids
from app.project.sections import find_linked_sections
from app.window.catalogue_cache import CatalogueCache
from app.window.document import Document
from app.window.settings import Settings
from calc.core.catalogue import Catalogue, CatalogueEntry
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, make_translator, to_plain_text, truncate_text
from calc.core.units import Unit, list_compatible_units
from calc.registry import MODULES, SECTION_MODULE_LAYINGS
from forms.widgets.controls import LineEdit, escape_menu_text, make_label, set_bold_font
from forms.widgets.host import ConflictNotice, FieldAction, FormState
from forms.widgets.theme import load_icon

if TYPE_CHECKING:
    from forms.widgets.form import ModuleForm

_ = make_translator("window")


class FormPane(QWidget):
    """Show the form of the current calculation and implement `FormHost` for it."""

    status_posted = Signal(object)
    action_requested = Signal(object, object)
    menu_requested = Signal(object, object)
    example_accepted = Signal()

    def __init__(self, document: Document, settings: Settings, catalogue_cache: CatalogueCache, language: str) -> None:
        super().__init__()
        self._document, self._settings, self._catalogue_cache, self.language = (
            document,
            settings,
            catalogue_cache,
            language,
        )
        self._display_units = settings.get("shown_units", dict[str, str]())
        self._forms: dict[str, ModuleForm] = {}
        self._displayed_id = ""
        self.on_new_form: Callable[[str, ModuleForm], None] = lambda module, form: None
        self.on_table_pasted: Callable[[str, str, str], bool] = lambda module, key, text: False
        self.title_edit = LineEdit()
        self.title_edit.setAccessibleName(_("Title of the calculation").to_plain_text(language))
        self.title_edit.setToolTip(self.title_edit.accessibleName())
        set_bold_font(self.title_edit)
        self.title_edit.textEdited.connect(self._set_title)
        self.title_edit.editingFinished.connect(self.finish_typing)
        self._unknown_module_label = make_label()
        self._unknown_module_label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedWidget()
        self._stack.addWidget(self._unknown_module_label)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 62))  # room for a field's name beside it
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 2, 2)
        column.setSpacing(4)
        self.section_button = QToolButton()
        self.section_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.section_button.setIcon(load_icon("section"))
        self.section_button.setToolTip(_("Put on a section…").to_plain_text(language))
        header_row = QHBoxLayout()
        header_row.addWidget(self.title_edit, 1)
        header_row.addWidget(self.section_button)
        column.addLayout(header_row)
        column.addWidget(self._stack)

    @property
    def form(self) -> ModuleForm | None:
        return next((form for form in self._forms.values() if form is self._stack.currentWidget()), None)

    @property
    def _displayed_evaluation(self) -> Evaluation:
        """The evaluation that the form displays. Edits apply to it even while another calculation is being selected."""
        return self._document.evaluations[self._displayed_id]

    def commit_edit(self) -> None:
        """Commit any table cell that is being edited."""
        if self.form:
            self.form.commit_edit()

    def refresh(self) -> None:
        """Display the current calculation, creating its module's form on first use."""
        current = self._document.current_evaluation
        self._displayed_id = self._document.current_id
        if current is None:
            return
        calculation = current.calculation
        self.title_edit.show_text(calculation.title)
        self._update_section_button(current)
        if calculation.module not in MODULES:
            text = _(
                "This version has no module “{module}”. The calculation is kept in the file untouched.",
                module=calculation.module,
            )
            self._unknown_module_label.setText(text.to_plain_text(self.language))
            self.title_edit.setPlaceholderText(calculation.module)
            self._stack.setCurrentWidget(self._unknown_module_label)
            return
        self.title_edit.setPlaceholderText(MODULES[calculation.module].title.to_plain_text(self.language))
        if calculation.module not in self._forms:
            from forms.widgets.form import ModuleForm  # lazy import: not needed at start-up

            form = self._forms[calculation.module] = ModuleForm(calculation.module, self)
            self._stack.addWidget(form)
            self.on_new_form(calculation.module, form)
        form = self._forms[calculation.module]
        form.show_state(_build_form_state(current))
        self._stack.setCurrentWidget(form)

    def _update_section_button(self, current: Evaluation) -> None:
        """Show on the section button the network section that the calculation is assigned to."""
        calculation, document = current.calculation, self._document
        self.section_button.setVisible(
            calculation.module in SECTION_MODULE_LAYINGS and bool(list_network_ids(document.project))
        )
        if self.section_button.isHidden():
            return
        linker = AutoLinker(document.project, get_targets_by_id(document.evaluations))
        row, count = linker.find_section(calculation), len(find_linked_sections(document.evaluations, calculation))
        name = row.table.get_row_name(row.row_index) if row else _("Sections: {count}", count=count) if count else ""
        self.section_button.setText(
            escape_menu_text(truncate_text(to_plain_text(name or _("Put on a section…"), self.language), 24))
        )

    def _set_title(self, text: str) -> None:
        self._document.put_calculation(
            replace(self._displayed_evaluation.calculation, title=text), merge_key=(self._displayed_id, "title")
        )

    @property
    def gravity(self) -> float:
        return self._document.project.gravity_m_s2

    def set_inputs(self, changes: Mapping[str, Any], is_typing: bool = False) -> None:
        """Apply `changes` to the displayed calculation and report the references that this withdraws."""
        merge_key = (self._displayed_id, *changes) if is_typing else None
        old_calculation = self._displayed_evaluation.calculation
        new_calculation = apply_form_changes(old_calculation, changes)
        project, calculation_id = self._document.project, old_calculation.id
        if names := find_renamed_node(old_calculation, changes):
            project = propagate_node_name(project, calculation_id, *names)
            new_calculation = project[calculation_id].with_inputs(changes)
        evaluations = self._document.evaluations
        project = link_activated_sources(project.with_calculation(new_calculation), evaluations, old_calculation)
        project = link_section_names(project, evaluations, calculation_id)
        self._document.apply_edit(project, calculation_id, merge_key)
        if names:
            old_name, new_name = map(truncate_text, names)
            self.show_status(
                _(
                    "The node “{old}” is now “{new}” throughout the project. Ctrl+Z undoes this",
                    old=old_name,
                    new=new_name,
                )
            )
        if withdrawn_references := [
            text for key, text in old_calculation.basis.items() if key not in new_calculation.basis
        ]:
            self.show_status(
                _(
                    "The value has changed, so your reference is withdrawn: {text}",
                    text=format_truncated_list(withdrawn_references),
                )
            )

    def remove_inputs(self, keys: Collection[str]) -> None:
        calculation = self._displayed_evaluation.calculation
        remaining_inputs = {key: value for key, value in calculation.inputs.items() if key not in keys}
        self._document.put_calculation(replace(calculation, inputs=remaining_inputs))

    def finish_typing(self) -> None:
        self._document.history.stop_merging()

    def get_display_unit(self, key: str, field_unit: Unit) -> Unit:
        name = self._display_units.get(key)
        return (
            next(
                (unit for unit in list_compatible_units(field_unit) if to_plain_text(unit.label, "en") == name),
                field_unit,
            )
            if name
            else field_unit
        )

    def set_display_unit(self, key: str, unit: Unit) -> None:
        self._display_units[key] = to_plain_text(unit.label, "en")
        self._settings.set("shown_units", self._display_units)
        self.refresh()

    def get_catalogue_entries(self, catalogue: Catalogue) -> Sequence[CatalogueEntry]:
        return self._catalogue_cache.get_entries(catalogue)

    def trigger_action(self, action: FieldAction, address: InputAddress) -> None:
        self.action_requested.emit(action, address)

    def accept_example(self) -> None:
        self.example_accepted.emit()

    def fill_menu(self, menu: QMenu, address: InputAddress) -> None:
        self.menu_requested.emit(menu, address)

    def import_pasted_table(self, key: str, text: str) -> bool:
        return self.on_table_pasted(self._displayed_evaluation.calculation.module, key, text)

    def show_status(self, message: RichText) -> None:
        self.status_posted.emit(message)


def _build_form_state(evaluation: Evaluation) -> FormState:
    calculation = evaluation.calculation
    return FormState(
        calculation.inputs,
        evaluation.outcome,
        evaluation.errors,
        calculation.links,
        evaluation.resolved_inputs,
        {InputAddress(key): source for key, source in evaluation.sources.items()} | dict(evaluation.cell_sources),
        [
            ConflictNotice(c.message, FieldAction.APPLY_LINK if c.fix_link else FieldAction.ASSIGN_TO_SECTION)
            for c in evaluation.conflicts
        ],
        list_example_keys(evaluation),
        calculation.intentional_keys,
        calculation.basis,
    )
