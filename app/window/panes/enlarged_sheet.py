"""A maximised sheet preview, because an A3 sheet is illegible next to the form."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QToolButton, QVBoxLayout, QWidget

from app.window.panes.preview import SheetView
from calc.core.text import make_translator

_ = make_translator("printing")

_SHORTCUT = "F11"


class EnlargedSheetDialog(QDialog):
    """Show the first page of `pdf` in a maximised modal window."""

    def __init__(self, parent: QWidget, pdf: bytes, language: str) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(_("Sheet. Double-click to magnify, drag to move, Esc to go back").to_plain_text(language))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.view = SheetView()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)
        for key, callback in (
            (_SHORTCUT, self.reject),
            ("Ctrl++", partial(self.view.zoom_by, 1.25)),
            ("Ctrl+=", partial(self.view.zoom_by, 1.25)),
            ("Ctrl+-", partial(self.view.zoom_by, 0.8)),
            ("Ctrl+1", partial(self.view.set_zoom, "width")),
            ("Ctrl+0", partial(self.view.set_zoom, "page")),
        ):
            QShortcut(QKeySequence(key), self).activated.connect(callback)
        self.finished.connect(self.view.stop_background_work)
        self.resize(self.screen().availableSize())
        self.showMaximized()
        self.view.show_pdf(pdf)


def make_enlarge_button(view: SheetView, language: str) -> QToolButton:
    """Create the button that opens the PDF of `view` in an `EnlargedSheetDialog`."""

    def open_dialog() -> None:
        if view.pdf:
            EnlargedSheetDialog(view.window(), view.pdf, language)

    button = QToolButton(autoRaise=True)
    button.setText(_("Enlarge").to_plain_text(language))
    button.setShortcut(QKeySequence(_SHORTCUT))
    tooltip = _(
        "The sheet across the whole screen ({key}). A double click on the sheet magnifies it here", key=_SHORTCUT
    )
    button.setToolTip(tooltip.to_plain_text(language))
    button.clicked.connect(open_dialog)
    return button
