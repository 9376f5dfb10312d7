"""The model of the calculation list, with collapsible groups and a filter for failing calculations."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QIcon

from app.project.evaluation import Evaluation
from app.project.example_inputs import list_example_keys
from app.window.document import Document
from app.window.panes.grouping import group_calculations
from calc.core.text import TextLike, join_text, make_translator, to_plain_text, truncate_text
from calc.registry import MODULES
from forms.verdicts import VERDICT_LABELS
from forms.widgets.controls import format_tooltip
from forms.widgets.theme import load_conflict_icon, load_example_icon, load_verdict_icon

_ = make_translator("window")

ModelIndex = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_NO_PARENT = QModelIndex()
_VERDICTS_BY_SEVERITY = ("invalid", "failed", "pending", "incomplete", "ok")


@dataclass(frozen=True)
class ListEntry:
    """Represent one calculation or, if `module` is set, the header of that module's group."""

    ids: tuple[str, ...]
    text: str
    module: str = ""
    is_in_group: bool = False


def is_failing(evaluation: Evaluation) -> bool:
    """Return whether `evaluation` is failed, invalid or incomplete, or has value conflicts."""
    return evaluation.verdict in ("failed", "invalid", "incomplete") or bool(evaluation.conflicts)


class CalculationListModel(QAbstractListModel):
    """List the calculations of `document`.

    Verdicts are read at paint time, so a keystroke is cheap even with a long list.
    """

    def __init__(self, document: Document, language: str, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._language = document, language
        self.entries: list[ListEntry] = []
        self.expanded_modules: set[str] = set()
        self.only_failing = False
        self.failing_ids: set[str] = set()
        self._cache_key: object = None

    def refresh(self) -> None:
        """Update `failing_ids` and rebuild the entries. The model is reset only if they have changed."""
        document = self._document
        # A failing calculation stays in the filter while it is pending.
        self.failing_ids = {
            k for k, e in document.evaluations.items() if is_failing(e) or (e.is_pending and k in self.failing_ids)
        }
        # The current calculation stays listed, so that it does not vanish on the keystroke that fixes it.
        visible_ids = self.failing_ids | {document.current_id} if self.only_failing else None
        cache_key = (
            [(c.id, c.module, c.title) for c in document.project.calculations],
            visible_ids,
            set(self.expanded_modules),
        )
        if cache_key != self._cache_key:
            self._cache_key = cache_key
            if (entries := self._build_entries(visible_ids)) != self.entries:
                self.beginResetModel()
                self.entries = entries
                self.endResetModel()

    def _build_entries(self, visible_ids: set[str] | None) -> list[ListEntry]:
        project, entries = self._document.project, []
        for group in group_calculations(project):
            members = [key for key in group if visible_ids is None or key in visible_ids]
            module, is_group = project[group[0]].module, len(group) > 1 and visible_ids is None
            if is_group:
                name = to_plain_text(MODULES[module].name if module in MODULES else module, self._language)
                entries.append(ListEntry(tuple(group), f"{name}\u00a0({len(group)})", module))
            if not is_group or module in self.expanded_modules:
                entries += [ListEntry((key,), self._format_name(key), is_in_group=is_group) for key in members]
        return entries

    def _format_name(self, key: str) -> str:
        return truncate_text(" ".join(to_plain_text(self._document.project[key].name, self._language).split()), 90)

    def find_row(self, key: str) -> int:
        """Return the row of calculation `key`, or of its collapsed group; −1 if there is neither."""
        return max((index for index, entry in enumerate(self.entries) if key in entry.ids), default=-1)

    def rowCount(self, parent: ModelIndex = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def flags(self, index: ModelIndex) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.ItemIsDropEnabled
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags if self.entries[index.row()].module else flags | Qt.ItemFlag.ItemIsDragEnabled

    def supportedDropActions(self) -> Qt.DropAction:
        return Qt.DropAction.MoveAction

    def _get_evaluations(self, entry: ListEntry) -> list[Evaluation]:
        evaluations = self._document.evaluations
        return [evaluations[key] for key in entry.ids if key in evaluations]

    def get_verdict_icon(self, entry: ListEntry) -> QIcon:
        """Return the icon of the most severe verdict in `entry`."""
        verdicts = {evaluation.verdict for evaluation in self._get_evaluations(entry)}
        return load_verdict_icon(next((verdict for verdict in _VERDICTS_BY_SEVERITY if verdict in verdicts), "pending"))

    def get_marker_icon(self, entry: ListEntry) -> QIcon | None:
        """Return the conflict icon or else the example icon of `entry`; None if neither applies."""
        evaluations = self._get_evaluations(entry)
        if any(evaluation.conflicts for evaluation in evaluations):
            return load_conflict_icon()
        return load_example_icon() if any(map(_has_example_values, evaluations)) else None

    def data(self, index: ModelIndex, role: int = Role.DisplayRole) -> Any:
        entry = self.entries[index.row()]
        if role == Role.DisplayRole:
            return entry.text
        if role in (Role.ToolTipRole, Role.AccessibleTextRole):
            descriptions = [to_plain_text(part, self._language) for part in self._describe_entry(entry)]
            return "".join(map(format_tooltip, descriptions)) if role == Role.ToolTipRole else ". ".join(descriptions)
        return None

    def _describe_entry(self, entry: ListEntry) -> list[TextLike]:
        evaluations = self._get_evaluations(entry)
        if entry.module:
            counts = Counter(evaluation.verdict for evaluation in evaluations)
            return [
                entry.text,
                *(join_text(VERDICT_LABELS[verdict], ": ", str(count)) for verdict, count in counts.items()),
            ]
        parts: list[TextLike] = []
        for evaluation in evaluations:
            parts.append(join_text(evaluation.calculation.name, VERDICT_LABELS[evaluation.verdict], separator=": "))
            parts += [error.full_text for error in evaluation.errors[:1]]
            if evaluation.outcome and evaluation.outcome.skipped_checks:
                parts.append(evaluation.outcome.describe_skipped_checks())
            parts += [conflict.message.full_text for conflict in evaluation.conflicts[:3]]
            parts += (
                [_("Some values are left from an example or another pipe")] if _has_example_values(evaluation) else []
            )
        return parts


def _has_example_values(evaluation: Evaluation) -> bool:
    return bool(evaluation.calculation.from_example and list_example_keys(evaluation))
