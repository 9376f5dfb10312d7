"""Notice bars at the bottom of the window: the effects of the last edit, and outstanding tasks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from app.errors import log_unexpected_error
from app.project.album_sync import describe_obsolete
from app.project.changes import PipeChange, VerdictChange, find_pipe_changes, find_verdict_changes
from app.project.evaluation import Evaluations
from app.project.example_inputs import list_example_keys
from app.project.link_resolver import get_short_name
from app.window.background import Worker
from app.window.document import Document
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, TextLike, join_text, make_translator, to_plain_text, truncate_text
from calc.registry import DESIGN_DATA
from forms.verdicts import VERDICT_LABELS
from forms.widgets.controls import (
    add_menu_item,
    add_menu_title,
    format_tooltip,
    get_position_below,
    make_button,
    show_popup_menu,
)
from forms.widgets.theme import get_colours, load_icon, load_verdict_icon

_ = make_translator("window")

_DEBOUNCE_MS = 350  # suppresses notices for partly typed numbers
_MAX_MENU_ITEMS = 100


@dataclass(frozen=True)
class ChangeReport:
    """Hold the pipes and verdicts that an edit changed."""

    pipes: Sequence[PipeChange] = ()
    verdicts: Sequence[VerdictChange] = ()


def build_change_report(before: Evaluations, after: Evaluations) -> ChangeReport:
    """Compare the evaluations `before` and `after` an edit. Verdicts that changed to "ok" come last."""
    verdicts = sorted(find_verdict_changes(before, after), key=lambda change: change.after == "ok")
    return ChangeReport(find_pipe_changes(before, after), verdicts)


class _ElidedLabel(QWidget):
    """Paint one line of plain text, elided to the widget's width."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            elided_text = self.fontMetrics().elidedText(self.text, Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, elided_text)


class NoticeBar(QFrame):
    """Show one line of text next to a button that calls `callback`."""

    def __init__(self, background: str, button_text: str, callback: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setStyleSheet(f"#strip {{ background: {background} }}")
        self._label, self.button = _ElidedLabel(), make_button(button_text, callback)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(8, 2, 4, 2)
        self.row.addWidget(self.button)
        self.row.addWidget(self._label, 1)
        self.hide()

    @property
    def text(self) -> str:
        return self._label.text

    def set_text(self, text: str) -> None:
        """Display `text`, or hide the bar if it is empty."""
        if text != self._label.text:
            self._label.text = text
            self._label.setToolTip(format_tooltip(text))
            self._label.update()
            self.button.setAccessibleDescription(text)
        self.setVisible(bool(text))


class NoticePane(QWidget):
    """Show notice bars for the last edit's changes, the album's state and unconfirmed design data."""

    def __init__(self, document: Document, language: str, resolve_obsolete: Callable[[], object]) -> None:
        super().__init__()
        self._document, self._language, palette = document, language, get_colours()
        self._report = ChangeReport()
        self._reported_evaluations: Evaluations | None = None
        self._history = document.history
        self.changes_bar = NoticeBar(
            palette.result_background, _("What changed").to_plain_text(language), self.show_changes_menu
        )
        self.outdated_bar = NoticeBar(
            palette.conflict_background, _("Bring the album up to date").to_plain_text(language), document.apply_sync
        )
        self.obsolete_bar = NoticeBar(
            palette.conflict_background, _("Keep or remove…").to_plain_text(language), resolve_obsolete
        )
        self.design_data_bar = NoticeBar(
            palette.example_background, _("Open the design data").to_plain_text(language), self._select_design_data
        )
        dismiss_button = QToolButton()
        dismiss_button.setIcon(load_icon("dismiss"))
        dismiss_button.setAutoRaise(True)
        dismiss_button.setToolTip(_("Close").to_plain_text(language))
        dismiss_button.clicked.connect(self.changes_bar.hide)
        self.changes_bar.row.addWidget(dismiss_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        for bar in (self.design_data_bar, self.changes_bar, self.outdated_bar, self.obsolete_bar):
            column.addWidget(bar)
        self._worker = Worker(self)
        self._worker.finished.connect(self._show_report)
        self._worker.failed.connect(log_unexpected_error)
        self._debounce_timer = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)
        self._debounce_timer.timeout.connect(self._start_report)

    @property
    def is_busy(self) -> bool:
        return self._debounce_timer.isActive() or self._worker.is_busy

    def refresh(self) -> None:
        """Schedule a change report once new evaluations are complete, and update the other notices."""
        document = self._document
        if document.history is not self._history:  # another project has been loaded
            self._history = document.history
            self._show_report(ChangeReport())
        if document.evaluations is not self._reported_evaluations:
            self._reported_evaluations = document.evaluations
            self.stop_background_work()
            if document.is_evaluated:
                self._debounce_timer.start()
        self._refresh_album_bars()
        text = _("The design data hold starting values that you have not checked. Other sheets draw on them.")
        self.design_data_bar.set_text(
            text.to_plain_text(self._language) if self._find_unconfirmed_design_data() else ""
        )

    def _refresh_album_bars(self) -> None:
        document = self._document
        outdated_text: TextLike = ""
        if document.unapplied_sync:
            outdated_text = _("The album is as it was saved, and is behind the network.")
        elif document.is_evaluated and document.last_sync and document.last_sync.error:
            outdated_text = document.last_sync.error
        self.outdated_bar.set_text(to_plain_text(outdated_text, self._language))
        self.outdated_bar.button.setEnabled(bool(document.unapplied_sync))
        obsolete_text = describe_obsolete(document.project, document.obsolete_ids) if document.obsolete_ids else ""
        self.obsolete_bar.set_text(to_plain_text(obsolete_text, self._language))

    def stop_background_work(self) -> None:
        self._debounce_timer.stop()
        self._worker.cancel()

    def _find_unconfirmed_design_data(self) -> str:
        document = self._document
        for key, evaluation in document.evaluations.items():
            if evaluation.calculation.module == DESIGN_DATA and key != document.current_id:
                is_used = any(key in calculation.dependencies for calculation in document.project.calculations)
                return key if is_used and list_example_keys(evaluation) else ""
        return ""

    def _select_design_data(self) -> None:
        self._document.select_calculation(self._find_unconfirmed_design_data())

    def _start_report(self) -> None:
        before, after = self._document.previous_evaluations, self._document.evaluations
        self._worker.start(lambda _progress: build_change_report(before, after))

    def _show_report(self, report: ChangeReport) -> None:
        self._report, parts = report, []
        if report.pipes:
            names = format_truncated_list(map(self._format_pipe_change, report.pipes), max_items=2)
            parts.append(_("Pipes ({count}): {names}.", count=len(report.pipes), names=names))
        if verdicts := [change for change in report.verdicts if change.calculation_id != self._document.current_id]:
            names = format_truncated_list(map(self._format_verdict_change, verdicts), max_items=2)
            parts.append(_("Verdicts ({count}): {names}.", count=len(verdicts), names=names))
        self.changes_bar.set_text(join_text(*parts, separator="  ").to_plain_text(self._language))

    def _format_pipe_change(self, change: PipeChange) -> RichText:
        return join_text(
            truncate_text(to_plain_text(change.section_name, self._language), 50),
            " ",
            change.before,
            " → ",
            change.after,
        )

    def _format_verdict_change(self, change: VerdictChange) -> TextLike:
        return join_text(
            get_short_name(self._document.project[change.calculation_id]), " — ", VERDICT_LABELS[change.after]
        )

    def show_changes_menu(self) -> None:
        """Show a menu of the last edit's changes. Each item selects its calculation."""
        show_popup_menu(
            self, get_position_below(self.changes_bar if self.changes_bar.isVisible() else self), self._fill_menu
        )

    def _fill_menu(self, menu: QMenu) -> None:
        language, select, calculations_by_id = (
            self._language,
            self._document.select_calculation,
            self._document.project.by_id,
        )
        if pipes := [change for change in self._report.pipes if change.network_id in calculations_by_id]:
            add_menu_title(menu, _("Pipes").to_plain_text(language))
            for pipe in pipes[:_MAX_MENU_ITEMS]:
                add_menu_item(
                    menu, self._format_pipe_change(pipe).to_plain_text(language), partial(select, pipe.network_id)
                )
            self._add_omitted_count(menu, len(pipes))
        if verdicts := [change for change in self._report.verdicts if change.calculation_id in calculations_by_id]:
            add_menu_title(menu, _("Verdicts").to_plain_text(language))
            for verdict in verdicts[:_MAX_MENU_ITEMS]:
                item = add_menu_item(
                    menu,
                    to_plain_text(self._format_verdict_change(verdict), language),
                    partial(select, verdict.calculation_id),
                )
                item.setIcon(load_verdict_icon(verdict.after))
            self._add_omitted_count(menu, len(verdicts))
        if menu.isEmpty():
            menu.addAction(_("The last edit changed no pipe and no verdict").to_plain_text(language)).setEnabled(False)

    def _add_omitted_count(self, menu: QMenu, count: int) -> None:
        if count > _MAX_MENU_ITEMS:
            menu.addAction(
                _("and {count} more", count=count - _MAX_MENU_ITEMS).to_plain_text(self._language)
            ).setEnabled(False)
