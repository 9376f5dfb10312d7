"""The preview of the drawing set, with its outputs."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QSplitter, QVBoxLayout, QWidget

from app.window.panes.preview import SheetView
from calc.core.text import RichText, join_text, make_translator
from forms.sheet.shapes import Page
from forms.widgets.controls import make_button, make_label
from forms.widgets.theme import get_colours

_ = make_translator("drawings")

_SAVE_LABELS = {".pdf": _("Save as PDF…"), ".dxf": _("Save as DXF…"), ".xlsx": _("Specification to Excel…")}
_SCREEN_SHARE = 0.95


class DrawingsDialog(QDialog):
    """List the sheets and show the selected one. There is a save button for each of `suffixes`."""

    save_requested = Signal(str)
    print_requested = Signal()
    background_requested = Signal()

    def __init__(self, parent: QWidget, suffixes: Sequence[str], language: str) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(_("Drawings. Double-click a sheet to magnify it, and drag to move").to_plain_text(language))
        self._language, self._pdf_data = language, b""
        self.sheet_list, self.view = QListWidget(), SheetView()
        self.sheet_list.setWordWrap(True)
        self.sheet_list.setAccessibleName(_("Sheets of the set").to_plain_text(language))
        self.sheet_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sheet_list.currentRowChanged.connect(self._show_page)
        self.view.set_zoom("page")
        self.warning_label = make_label("", get_colours().error)
        self.background_button = make_button(_("Background…").to_plain_text(language), self.background_requested.emit)
        self.print_button = make_button(_("Print…").to_plain_text(language), self.print_requested.emit)
        self.save_buttons = {
            suffix: make_button(_SAVE_LABELS[suffix].to_plain_text(language), partial(self.save_requested.emit, suffix))
            for suffix in suffixes
        }
        self._arrange_widgets()
        for key, factor in (("Ctrl++", 1.25), ("Ctrl+=", 1.25), ("Ctrl+-", 0.8)):
            QShortcut(QKeySequence(key), self).activated.connect(partial(self.view.zoom_by, factor))
        self.finished.connect(self.view.stop_background_work)
        self.resize(self.screen().availableSize() * _SCREEN_SHARE)

    def _arrange_widgets(self) -> None:
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.sheet_list)
        splitter.addWidget(self.view)
        splitter.setSizes([2000, 8000])
        row = QHBoxLayout()
        row.addWidget(self.background_button)
        row.addStretch()
        close_button = make_button(_("Close").to_plain_text(self._language), self.reject)
        for button in (*self.save_buttons.values(), self.print_button, close_button):
            row.addWidget(button)
        column = QVBoxLayout(self)
        column.addWidget(splitter, 1)
        column.addWidget(self.warning_label)
        column.addLayout(row)
        self.save_buttons[".pdf"].setDefault(True)

    def show_drawings(self, pdf_data: bytes, pages: Sequence[Page], warnings: Sequence[RichText]) -> None:
        """Show `pages`, rendered as `pdf_data`, keeping the selected row if it still exists."""
        row_index, self._pdf_data = self.sheet_list.currentRow(), pdf_data
        self.sheet_list.clear()
        continuation = _("continued").to_plain_text(self._language)
        self.sheet_list.addItems([f"{number}. {page.bookmark or continuation}" for number, page in enumerate(pages, 1)])
        self.sheet_list.setCurrentRow(min(max(row_index, 0), len(pages) - 1))
        self.warning_label.setText(join_text(*warnings, separator="\n").to_plain_text(self._language))
        self.warning_label.setVisible(bool(warnings))

    def _show_page(self, page_index: int) -> None:
        if page_index >= 0:
            self.view.show_pdf(self._pdf_data, page_index)
