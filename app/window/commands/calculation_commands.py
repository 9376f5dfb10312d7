"""Commands that add, duplicate, move and delete calculations."""

from PySide6.QtWidgets import QMenu

from app.project import add_calculation as adding
from app.project import editing
from app.project.dependencies import get_dependents
from app.project.generated import detach_generated
from app.window.commands.import_commands import ImportCommands
from app.window.commands.waiting import wait_for_evaluation, wait_for_project
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from app.window.panes.grouping import move_calculation
from calc.core.errors import format_truncated_list
from calc.core.precision import format_for_editing
from calc.core.text import make_translator, to_plain_text, truncate_text
from forms.widgets.controls import escape_menu_text

_ = make_translator("window")


class CalculationCommands:
    """Edit the list of calculations in `document`."""

    def __init__(self, document: Document, prompts: Prompts) -> None:
        self._document, self._prompts = document, prompts
        self.imports = ImportCommands(document, prompts)

    @property
    def _current_index(self) -> int:
        return self._document.project.ids.index(self._document.current_id)

    def add_calculation(self, module: str) -> None:
        """Add a calculation of `module` and select it."""
        evaluations = wait_for_project(self._document, self._prompts)
        self._document.apply_edit(*adding.add_calculation(self._document.project, evaluations, module))

    def duplicate_current(self) -> None:
        """Insert a copy of the current calculation after it."""
        if current := self._document.current_evaluation:
            self._document.put_calculation(
                editing.duplicate_calculation(self._document.project, current.calculation), self._current_index + 1
            )

    def move_current(self, step: int) -> None:
        """Move the current calculation up (`step` = −1) or down (1) in the list."""
        if key := self._document.current_id:
            self._document.apply_edit(move_calculation(self._document.project, key, step), key)

    def select_previous(self) -> None:
        """Select the previously selected calculation, if it still exists."""
        if self._document.previous_id in self._document.project.by_id:
            self._document.select_calculation(self._document.previous_id)

    def delete_current(self) -> None:
        """Delete the current calculation. Ask only if links would break, because deletion can be undone."""
        document, calculation_id = self._document, self._document.current_id
        if document.current_evaluation is None:
            return
        if get_dependents(editing.delete_calculations(document.project, calculation_id), calculation_id):
            wait_for_evaluation(document, self._prompts)
        project, answer, unlinked_project = document.project, "break", None
        if calculation_id in document.obsolete_ids:  # it may be generated again if the layout needs it later
            project = detach_generated(project, [calculation_id])
        if dependents := get_dependents(editing.delete_calculations(project, calculation_id), calculation_id):
            unlinked_project = editing.delete_keeping_values(project, document.evaluations, calculation_id)
            text = _(
                "“{name}” gives values to: {users}.",
                name=project[calculation_id].name,
                users=format_truncated_list(dependent.name for dependent in dependents),
            )
            answers = {"keep": _("Delete, keep the values")} if unlinked_project else {}
            answer = self._prompts.ask_question(text, answers | {"break": _("Delete, break the links")})
        if unlinked_project and answer == "keep":
            document.apply_edit(unlinked_project, calculation_id)
        elif answer == "break":
            document.apply_edit(editing.delete_calculations(project, calculation_id), calculation_id)

    def fill_pipe_menu(self, menu: QMenu) -> None:
        """Fill `menu` with the other calculations whose pipe data can be copied to the current one."""
        menu.clear()
        language, current = self._prompts.language, self._document.current_evaluation
        for source in self._document.project.calculations:
            if (
                current
                and source.id != current.calculation.id
                and (pipe := editing.get_pipe_inputs(source, current.calculation))
            ):
                dimensions = (pipe.get(key) for key in ("pipe_od_mm", "pipe_wall_mm"))
                size = "×".join(
                    format_for_editing(dimension, language)
                    for dimension in dimensions
                    if isinstance(dimension, int | float)
                )
                action = menu.addAction(
                    escape_menu_text(
                        f"{truncate_text(size, 20)} — {truncate_text(to_plain_text(source.name, language), 70)}"
                    )
                )
                updated_calculation = current.calculation.with_inputs(pipe)
                action.triggered.connect(
                    lambda _checked=False, updated_calculation=updated_calculation: self._document.put_calculation(
                        updated_calculation
                    )
                )
        if menu.isEmpty():
            menu.addAction(_("No other calculation has a pipe that fits").to_plain_text(language)).setEnabled(False)
