"""Commands that lay out the main and navigate from a part on its drawing to the part's calculation."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from app.errors import UserError
from app.project.evaluation import CancelledError
from app.project.generated import SyncPlan
from app.project.model import Project
from app.project.run_layout import list_network_ids, run_layout
from app.window.background import run_with_progress
from app.window.commands.waiting import wait_for_project
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, make_translator

if TYPE_CHECKING:
    from forms.widgets.form import ModuleForm

_ = make_translator("window")


class LayoutCommands:
    """Run the layout and synchronise the calculations that it generates."""

    def __init__(self, document: Document, prompts: Prompts, show_status: Callable[[RichText], None]) -> None:
        self._document, self._prompts, self._show_status = document, prompts, show_status

    def extend_form(self, form: ModuleForm) -> None:
        """Connect the panel of `form`, if any, to `select_generated`."""
        if form.panel:
            form.panel.proposal_selected.connect(self.select_generated)

    def select_generated(self, purpose: str) -> None:
        """Select the calculation that the current one generated for `purpose`."""
        document = self._document
        for calculation in document.project.calculations:
            if calculation.generated_from and (calculation.generated_from.by, calculation.generated_from.purpose) == (
                document.current_id,
                purpose,
            ):
                document.select_calculation(calculation.id)
                self._show_status(_("Alt+Left goes back"))
                return
        self._show_status(_("This part has no sheet. Lay out the main to add it"))

    def run_layout(self) -> None:
        """Lay out every network of the project as one undo step. Raise `UserError` if there is no network."""
        if not list_network_ids(self._document.project):
            raise UserError(_("The project has no network. Paste or import one first"))
        wait_for_project(self._document, self._prompts)
        project, layout_id = self._document.project, ""
        added_count = updated_count = removed_count = 0
        for network_id in list_network_ids(project):
            plan, layout_id = self._build_sync_plan(project, network_id)
            removed_ids = self._ask_ids_to_remove(plan)
            project = plan.apply(removed_ids)
            added_count, updated_count, removed_count = (
                added_count + len(plan.added_ids),
                updated_count + len(plan.updated_ids),
                removed_count + len(removed_ids),
            )
        if project == self._document.project:
            self._show_status(_("The album is up to date: nothing was changed"))
            return
        is_new_layout = layout_id not in self._document.project.by_id
        self._document.apply_edit(project, layout_id if is_new_layout else self._document.current_id)
        message = _(
            "The main is laid out. Calculations added: {added}, updated: {updated}, removed: {removed}",
            added=added_count,
            updated=updated_count,
            removed=removed_count,
        )
        self._show_status(message)

    def resolve_obsolete(self) -> None:
        """Ask whether to keep or remove the obsolete calculations that hold the user's work, as one undo step."""
        wait_for_project(self._document, self._prompts)
        plan = SyncPlan(self._document.project, obsolete_ids=self._document.obsolete_ids)
        self._document.apply_edit(plan.apply(self._ask_ids_to_remove(plan)))

    def _build_sync_plan(self, project: Project, network_id: str) -> tuple[SyncPlan, str]:
        evaluator, prompts = self._document.evaluator, self._prompts
        return run_with_progress(
            prompts.window,
            _("Laying out the main…"),
            prompts.language,
            lambda progress: run_layout(project, network_id, evaluator, progress),
        )

    def _ask_ids_to_remove(self, plan: SyncPlan) -> tuple[str, ...]:
        """Return the obsolete calculations to remove, asking only about those that hold the user's work."""
        removable_ids = plan.removable_ids
        if not (names := [plan.project[key].name for key in plan.obsolete_ids if key not in removable_ids]):
            return removable_ids
        text = _(
            "The layout no longer needs these sheets, but you have edited them or linked to them: {names}.",
            names=format_truncated_list(names),
        )
        answer = self._prompts.ask_question(text, {"keep": _("Keep them as my own"), "remove": _("Remove them")})
        if not answer:
            raise CancelledError
        return plan.obsolete_ids if answer == "remove" else removable_ids
