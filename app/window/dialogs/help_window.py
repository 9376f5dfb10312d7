"""F1 help and the About box."""

import sys
from pathlib import Path

from PySide6.QtCore import QUrl, qVersion
from PySide6.QtGui import QDesktopServices, QTextCursor, QTextTable
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from app.window.dialogs.prompts import Prompts
from calc.core.text import make_translator
from calc.registry import MODULES
from calc.version import VERSION
from forms.help import build_help_page
from forms.widgets.controls import ComboBox
from resources import ROOT

_ = make_translator("window")

GUIDE_TOPIC = "guide"


class HelpWindow(QDialog):
    """Show help pages in a non-modal dialog, which can stay open next to the form."""

    def __init__(self, parent: QWidget, language: str) -> None:
        super().__init__(parent)
        self._language = language
        self.setWindowTitle(_("TeploCalc help").to_plain_text(language))
        self.topic_selector = ComboBox()
        self.topic_selector.addItem(_("User guide").to_plain_text(language), GUIDE_TOPIC)
        for key, module_info in MODULES.items():
            self.topic_selector.addItem(module_info.title.to_plain_text(language), key)
        self.topic_selector.activated.connect(lambda: self.show_topic(self.topic_selector.currentData()))
        self.browser = QTextBrowser()
        self.browser.setOpenLinks(False)
        self.browser.document().setDocumentMargin(14)
        column = QVBoxLayout(self)
        column.addWidget(self.topic_selector)
        column.addWidget(self.browser)
        self.resize(760, min(680, parent.height() - 20))

    def show_topic(self, topic: str) -> None:
        """Show the help page of the module `topic`, or the user guide for any other value."""
        topic = topic if topic in MODULES else GUIDE_TOPIC
        self.topic_selector.setCurrentIndex(self.topic_selector.findData(topic))
        self.browser.setMarkdown(build_help_page(topic, self._language))
        self._adjust_spacing()
        self.show()
        self.raise_()
        self.activateWindow()
        self.browser.setFocus()

    def _adjust_spacing(self) -> None:
        document = self.browser.document()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                table_format = frame.format()
                table_format.setCellPadding(3)
                frame.setFormat(table_format)
        block = document.begin().next()
        while block.isValid():
            if (block_format := block.blockFormat()).headingLevel():
                block_format.setTopMargin(14)
                block_format.setBottomMargin(4)
                QTextCursor(block).setBlockFormat(block_format)
            block = block.next()


def _get_licence_path() -> Path:
    """Return the licence file: that of all dependencies in a frozen build, or that of the bundled fonts otherwise."""
    is_frozen = getattr(sys, "frozen", False)
    return Path(sys.executable).with_name("THIRD-PARTY-LICENSES.txt") if is_frozen else ROOT / "fonts" / "OFL.txt"


def show_about(prompts: Prompts) -> None:
    """Show the About box, which can open the third-party licences."""
    text = _(
        "TeploCalc {version}\nCalculators for district-heating design. Free software under the MIT licence.\n\n"
        "The methods follow their sources, not the norms' own texts. Whoever signs a sheet answers for it.\n\n"
        "Built with Python, Qt {qt} and PySide6 (LGPL v3), NumPy, SciPy, ReportLab, pypdf, openpyxl, ezdxf "
        "and the Liberation fonts.",
        version=VERSION,
        qt=qVersion(),
    )
    if prompts.ask_question(text, {"licences": _("Third-party licences")}, _("Close")):
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(_get_licence_path())))
