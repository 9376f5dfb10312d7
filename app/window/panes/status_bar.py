"""The status bar: messages and the progress of a background solve."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from app.window.document import Document
from calc.core.text import RichText, make_translator
from forms.widgets.controls import make_button

_ = make_translator("window")


class StatusBar(QStatusBar):
    """Show status messages, and a progress bar with a cancel button while `document` is being solved."""

    def __init__(self, document: Document, language: str) -> None:
        super().__init__()
        self._document, self._language = document, language
        self.progress_bar = QProgressBar()
        self.progress_bar.setMaximumSize(180, 16)
        self.progress_bar.setTextVisible(False)
        self.cancel_button = make_button(_("Stop calculating").to_plain_text(language), document.cancel_evaluation)
        self.cancel_button.setShortcut("Esc")
        self.cancel_button.setMaximumHeight(self.fontMetrics().height() + 5)
        for widget in (self.progress_bar, self.cancel_button):
            self.addPermanentWidget(widget)
            widget.hide()
        # The delay keeps a fast solve from flashing the progress bar.
        self._delay_timer = QTimer(self, singleShot=True, interval=250)
        self._delay_timer.timeout.connect(self._update_progress_visibility)
        document.solver.progressed.connect(self._set_progress)

    def show_status(self, message: RichText) -> None:
        """Show `message` for 15 s."""
        self.showMessage(message.to_plain_text(self._language), 15_000)

    def refresh(self) -> None:
        """Show the progress widgets after a delay if the solver is busy; hide them otherwise."""
        if self._document.solver.is_busy:
            self.progress_bar.setRange(0, 0)
            self._delay_timer.start()
        else:
            self._update_progress_visibility()

    def _update_progress_visibility(self) -> None:
        for widget in (self.progress_bar, self.cancel_button):
            widget.setVisible(self._document.solver.is_busy)

    def _set_progress(self, fraction: float) -> None:
        self.progress_bar.setRange(0, 100)
        self.progress_bar.setValue(round(100 * fraction))
