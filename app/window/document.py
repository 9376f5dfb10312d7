"""The open project, with its undo history, evaluations and current calculation."""

from collections.abc import Hashable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from app.project.album_sync import SyncResult, list_proposer_ids, mark_unsynced_pending, sync_album
from app.project.evaluation import Evaluation, Evaluations, Evaluator
from app.project.history import UndoHistory
from app.project.model import Calculation, Project
from app.window.background import Worker
from calc.core.recorder import ProgressCallback
from calc.core.text import join_text, make_translator

_ = make_translator("window")


class Document(QObject):
    """Hold the open project, and synchronize its generated calculations within each edit's undo step.

    `edited` is emitted whenever the project changes, and `changed` for any visible change. `removing_current` is
    emitted before a synchronization removes the current calculation; an edit made in response cancels that.
    """

    changed = Signal()
    edited = Signal()
    removing_current = Signal()
    status_posted = Signal(object)

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.solver = Worker(self)
        self.solver.finished.connect(self._handle_solver_result)
        self.solver.failed.connect(self._handle_solver_error)
        self.evaluations: Evaluations = {}
        self.load_project(project, None)

    def load_project(self, project: Project, path: Path | None, *, is_saved: bool = True) -> None:
        """Replace the project and reset the history. If `is_saved` is false, the document starts as modified."""
        self.history = UndoHistory(project)
        self.evaluator = Evaluator()
        self.path = path
        self._saved_project = project if is_saved else None
        self._loaded_project = project
        self.last_sync: SyncResult | None = None
        self.unapplied_sync: SyncResult | None = None  # set if undo has restored a loaded project that is out of date
        self.current_id = self.previous_id = ""
        self.evaluations = {}
        self._last_complete_evaluations: Evaluations = {}
        self.previous_evaluations: Evaluations = {}  # the evaluations before the last undo step
        self.recalculate()

    @property
    def project(self) -> Project:
        return self.history.project

    @property
    def is_modified(self) -> bool:
        return self.project != self._saved_project

    @property
    def current_evaluation(self) -> Evaluation | None:
        return self.evaluations.get(self.current_id)

    @property
    def is_evaluated(self) -> bool:
        return not any(evaluation.is_pending for evaluation in self.evaluations.values())

    @property
    def obsolete_ids(self) -> tuple[str, ...]:
        """The generated calculations that are no longer proposed, but hold user edits or are linked to."""
        return self.last_sync.obsolete_ids if self.last_sync and self.is_evaluated else ()

    def mark_saved(self, path: Path) -> None:
        """Record that the current project has been saved to `path`."""
        self.path, self._saved_project = path, self.project
        self.history.stop_merging()
        self.changed.emit()

    def select_calculation(self, calculation_id: str) -> None:
        """Make `calculation_id` the current calculation and end the undo merge group."""
        if calculation_id != self.current_id:
            self.previous_id, self.current_id = self.current_id, calculation_id
            self.history.stop_merging()
            self.changed.emit()

    def apply_edit(self, project: Project, target_id: str = "", merge_key: Hashable = None) -> None:
        """Record `project` as an undo step and recalculate.

        The calculation `target_id` becomes current, now and on undo. Consecutive edits with the same `merge_key` form
        one step.
        """
        if project != self.project:
            if not self.history.can_merge(merge_key):
                self._begin_step()
            self.history.record_edit(project, target_id, merge_key)
            self._handle_history_change(target_id)

    def put_calculation(
        self, calculation: Calculation, position: int | None = None, merge_key: Hashable = None
    ) -> None:
        """Add or replace `calculation` as an undoable edit, at `position` if it is given."""
        self.apply_edit(self.project.with_calculation(calculation, position), calculation.id, merge_key)

    def undo(self) -> None:
        self._begin_step()
        self._handle_history_change(self.history.undo())

    def redo(self) -> None:
        self._begin_step()
        self._handle_history_change(self.history.redo())

    def _begin_step(self) -> None:
        """Set the baseline for change notices.

        Incomplete evaluations were never shown, so they keep the earlier baseline.
        """
        if self.is_evaluated:
            self.previous_evaluations = self._last_complete_evaluations

    def _handle_history_change(self, target_id: str) -> None:
        ids, old_ids = self.project.ids, list(self.evaluations)
        if target_id in ids and target_id != self.current_id:
            self.previous_id, self.current_id = self.current_id, target_id
        elif ids and self.current_id not in ids and self.current_id in old_ids:
            self.current_id = ids[min(old_ids.index(self.current_id), len(ids) - 1)]
        self.edited.emit()  # first, so that autosave starts even if the refresh fails
        self.recalculate()

    def recalculate(self) -> None:
        """Evaluate light calculations immediately; evaluate heavy ones and synchronize the album in the background."""
        project, evaluator = self.project, self.evaluator
        if self.current_id not in project.ids:
            self.current_id = next(iter(project.ids), "")
        self.unapplied_sync = None
        if not list_proposer_ids(project):
            self.last_sync = None
        self.evaluations = mark_unsynced_pending(
            project, evaluator.evaluate_foreground(project, self.current_id), self.last_sync
        )
        is_load_restored = project is self._loaded_project and self.history.can_redo

        def solve(progress: ProgressCallback) -> tuple[SyncResult, Evaluations | None]:
            sync = sync_album(project, evaluator, progress)
            return sync, evaluator.evaluate(project, progress) if is_load_restored and sync.has_changes else None

        if self.is_evaluated:
            self._last_complete_evaluations = self.evaluations
            self.solver.cancel()
        else:
            self.solver.start(solve)
        self.changed.emit()

    def apply_sync(self) -> None:
        """Apply `unapplied_sync`, if there is one, as an undo step."""
        if self.unapplied_sync:
            self.apply_edit(self.unapplied_sync.project)

    def cancel_evaluation(self) -> None:
        self.solver.cancel()
        self.changed.emit()

    def _handle_solver_error(self, error: Exception) -> None:
        self.changed.emit()
        raise error  # sys.excepthook logs it and notifies the user

    def _handle_solver_result(self, result: tuple[SyncResult, Evaluations | None]) -> None:
        """Adopt a synchronization or, if `result` has them, the evaluations of the unsynchronized project."""
        sync, unsynced_evaluations = result
        if unsynced_evaluations:
            self.last_sync, self.unapplied_sync = None, sync
            self.status_posted.emit(join_text())  # clears the report of the undone synchronization
        elif sync.has_changes and not self._apply_synced_project(sync):
            return
        else:
            self.last_sync = sync
        self.evaluations = self._last_complete_evaluations = unsynced_evaluations or sync.evaluations
        self.changed.emit()

    def _apply_synced_project(self, sync: SyncResult) -> bool:
        """Make `sync.project` current. Return False if an edit in response to `removing_current` superseded it."""
        project = self.project
        if self.current_id in sync.removed_ids:
            self.removing_current.emit()
            if self.project is not project:
                return False
            calculation = project[self.current_id]
            self.current_id = calculation.generated_from.by if calculation.generated_from else sync.project.ids[0]
            self.status_posted.emit(_("“{name}” is no longer needed and has been removed", name=calculation.name))
        if self.previous_id in sync.removed_ids:
            self.previous_id = ""
        if project is self._loaded_project:  # there is no edit whose step could hold the changes
            self.history.record_edit(sync.project)
            self.status_posted.emit(_("{changes}. Ctrl+Z undoes this", changes=sync.describe_changes()))
        else:
            self.history.amend_project(sync.project)
        self.edited.emit()
        return True
