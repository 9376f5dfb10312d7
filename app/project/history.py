"""Undo and redo, as stacks of project snapshots."""

from collections.abc import Hashable
from dataclasses import dataclass

from app.project.model import Project

MAX_UNDO_STEPS = 500


@dataclass(frozen=True)
class _Snapshot:
    """The project that undo or redo restores, and the id of the edited calculation."""

    project: Project
    calculation_id: str


class UndoHistory:
    """The current `project` with its undo and redo stacks."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._undo_stack: list[_Snapshot] = []
        self._redo_stack: list[_Snapshot] = []
        self._merge_key: Hashable = None

    @property
    def can_undo(self) -> bool:
        return bool(self._undo_stack)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo_stack)

    def can_merge(self, merge_key: Hashable) -> bool:
        """Return whether an edit with `merge_key` would be merged into the last undo step."""
        return merge_key is not None and merge_key == self._merge_key

    def record_edit(self, project: Project, calculation_id: str = "", merge_key: Hashable = None) -> None:
        """Make `project` current.

        Consecutive edits with the same `merge_key`, such as keystrokes in one field, form one undo step.
        """
        if not self.can_merge(merge_key):
            self._undo_stack = [*self._undo_stack[1 - MAX_UNDO_STEPS :], _Snapshot(self.project, calculation_id)]
        self.project, self._merge_key, self._redo_stack = project, merge_key, []

    def amend_project(self, project: Project) -> None:
        """Make `project` current as a part of the last step. The stacks and the merge key are unchanged."""
        self.project = project

    def stop_merging(self) -> None:
        self._merge_key = None

    def undo(self) -> str:
        """Undo one step. Return the id of the edited calculation, or "" if there is none."""
        return self._restore_snapshot(self._undo_stack, self._redo_stack)

    def redo(self) -> str:
        """Redo one step. Return the id of the edited calculation, or "" if there is none."""
        return self._restore_snapshot(self._redo_stack, self._undo_stack)

    def _restore_snapshot(self, source_stack: list[_Snapshot], target_stack: list[_Snapshot]) -> str:
        if not source_stack:
            return ""
        snapshot = source_stack.pop()
        target_stack.append(_Snapshot(self.project, snapshot.calculation_id))
        self.project, self._merge_key = snapshot.project, None
        return snapshot.calculation_id
