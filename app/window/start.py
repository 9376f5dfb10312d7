"""Start the GUI and handle uncaught exceptions without closing it."""

import gc
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication

from app.errors import log_unexpected_error
from app.window.appearance import apply_language, apply_theme
from app.window.document import Document
from app.window.document_storage import DocumentStorage
from app.window.main_window import MainWindow
from app.window.settings import Settings
from calc.core.text import join_text, make_translator
from forms.sheet.fonts import BOLD, REGULAR
from forms.widgets.clipboard import release_clipboard
from resources import ROOT

_ = make_translator("window")


class GuiSession(QObject):
    """Own the settings, the open document and the window that displays it."""

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self._is_reporting = False
        self.settings = Settings()
        self.document = Document(self.settings.create_blank_project(), self)
        self.storage = DocumentStorage(self.document)
        self.window = self._create_window()

    def _create_window(self) -> MainWindow:
        apply_theme(self._application, self.settings.get("theme", ""))
        apply_language(self._application, self.settings.language)
        window = MainWindow(self.document, self.storage, self.settings)
        window.rebuild_requested.connect(self._replace_window, Qt.ConnectionType.QueuedConnection)
        window.show()
        return window

    def _replace_window(self) -> None:
        old_window, self.window = self.window, self._create_window()
        self.window.copy_view_state(old_window)
        old_window.close_without_prompt()

    def open_initial_project(self, path: Path | None) -> None:
        """Open `path`, if it is given, and then offer any recovery copies."""
        if path:
            self.window.file_commands.open_project(path)
        self.window.file_commands.prompt_recovery()

    def report_exception(self, _kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        """Log `error`, write a recovery copy and notify the user, leaving the project open.

        Used as `sys.excepthook`.
        """
        notice = log_unexpected_error(error)
        if self._is_reporting:
            return
        self._is_reporting = True

        def notify_user() -> None:
            try:
                self.storage.autosave()
            finally:
                self.window.prompts.show_warning(join_text(notice, _("Your work is still open."), separator="\n"))
                self._is_reporting = False

        QTimer.singleShot(0, self, notify_user)  # deferred: the error may have been raised during painting


def configure_interpreter() -> None:
    """Tune thread switching and garbage collection for low keystroke latency."""
    sys.setswitchinterval(0.001)  # the GUI thread reacquires the GIL from background jobs sooner
    gc.set_threshold(2000, 5, 5000)  # a full collection walks every library's objects, for 0.1 s


def run_gui(path: Path | None) -> int:
    """Run the GUI, opening `path` if it is given. Return the exit code."""
    configure_interpreter()
    application = QApplication(["teplocalc"])
    application.setApplicationName("TeploCalc")
    application.setDesktopFileName("teplocalc")
    if sys.platform == "linux" and not QFontDatabase.families():
        for name in (REGULAR, BOLD):
            QFontDatabase.addApplicationFont(str(ROOT / "fonts" / f"{name}.ttf"))
    program = GuiSession(application)
    sys.excepthook = program.report_exception
    QTimer.singleShot(0, program, lambda: program.open_initial_project(path))
    application.aboutToQuit.connect(release_clipboard)
    return application.exec()
