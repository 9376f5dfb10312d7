"""The pane that keeps the sheet preview synchronised with the document."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QToolBar, QVBoxLayout, QWidget

from app.errors import log_unexpected_error
from app.window.background import Worker
from app.window.document import Document
from app.window.panes.enlarged_sheet import make_enlarge_button
from app.window.panes.preview import SheetView
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, join_text, make_translator
from calc.registry import DESIGN_DATA
from forms.widgets.controls import make_label
from forms.widgets.theme import get_colours

if TYPE_CHECKING:
    from forms.sheet.pdf import RenderedPdf

_ = make_translator("window")


class SheetPane(QWidget):
    """Build the PDF of the current calculation in the background and preview it."""

    def __init__(self, document: Document, language: str) -> None:
        super().__init__()
        self._document, self._language = document, language
        self._request_key: object = None
        self._calculation_key: object = None
        self.view = SheetView()
        self.view.setAccessibleName(_("Sheet").to_plain_text(language))
        self.toolbar = QToolBar()
        self.toolbar.setIconSize(QSize(18, 18))
        self.warning_label = make_label("", get_colours().warning)
        self.warning_label.setContentsMargins(6, 2, 6, 2)
        self.warning_label.hide()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        self.enlarge_button = make_enlarge_button(self.view, language)
        row = QHBoxLayout()
        row.addWidget(self.toolbar, 1)
        row.addWidget(self.enlarge_button)
        column.addLayout(row)
        for widget in (self.warning_label, self.view):
            column.addWidget(widget)
        self._worker = Worker(self)
        self._worker.finished.connect(self._show_pdf)
        self._worker.failed.connect(lambda error: self._show_overlay(log_unexpected_error(error)))
        # Delay the build so that the form is painted first and does not compete with it for the CPU.
        self._build_timer = QTimer(self, singleShot=True, interval=4)
        self._build_timer.timeout.connect(self._start_build)
        document.edited.connect(self._cancel_build)

    def _cancel_build(self) -> None:
        """Cancel the stale PDF build, so that it does not slow down the next evaluation."""
        self._worker.cancel()
        self._request_key = None

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        """Schedule a PDF build if the sheet's data have changed, or show why there is no sheet."""
        document, project = self._document, self._document.project
        current = document.current_evaluation
        request_key = (
            current,
            project.title_block,
            project.language,
            document.solver.is_busy and current and not current.outcome,
            # The design data's sheet prints what the other calculations use.
            current and current.calculation.module == DESIGN_DATA and tuple(document.evaluations.values()),
        )
        if current is None or not self.isVisible() or request_key == self._request_key:
            return
        self._request_key = request_key
        self._worker.cancel()
        if current.errors:
            self._show_overlay(_("There is no sheet while the inputs are invalid."))
        elif current.outcome is None:
            self._show_overlay(
                _("Calculating…") if document.solver.is_busy else _("The calculation was cancelled. F5 runs it again.")
            )
        else:
            if self._calculation_key != (document.history, document.current_id):
                self.view.show_overlay(" ")
            self._build_timer.start()
        self._calculation_key = document.history, document.current_id

    def _start_build(self) -> None:
        document = self._document
        project, evaluations, calculation_id = document.project, document.evaluations, document.current_id

        def build(progress: ProgressCallback) -> "RenderedPdf":
            from app.printing import PrintOptions, print_pdf  # loads reportlab, off the window's thread

            return print_pdf(
                project, evaluations, [calculation_id], PrintOptions(attach_inputs=False, compress=False), progress
            )

        if document.current_evaluation and document.current_evaluation.outcome:
            self._worker.start(build)

    def _show_overlay(self, message: RichText) -> None:
        self.view.show_overlay(message.to_plain_text(self._language))
        self.warning_label.hide()

    def _show_pdf(self, pdf: "RenderedPdf") -> None:
        self.view.show_pdf(pdf.data)
        self.warning_label.setText(join_text(*pdf.warnings, separator="\n").to_plain_text(self._language))
        self.warning_label.setVisible(bool(pdf.warnings))

    def stop_background_work(self) -> None:
        self._build_timer.stop()
        self._worker.cancel()
        self.view.stop_background_work()
