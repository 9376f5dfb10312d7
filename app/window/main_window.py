"""The main window: the workbench plus menus, geometry, closing and file drops."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent

from app.window.dialogs.prompts import NETWORK_SUFFIXES
from app.window.document import Document
from app.window.document_storage import DocumentStorage
from app.window.menus import Menus
from app.window.settings import Settings
from app.window.workbench import Workbench
from forms.widgets.theme import load_icon

_DEFAULT_SIZE = QSize(1500, 940)


class MainWindow(Workbench):
    """Extend `Workbench` with menus, saved geometry, close confirmation and file drops."""

    def __init__(self, document: Document, storage: DocumentStorage, settings: Settings) -> None:
        super().__init__(document, storage, settings)
        self._storage = storage
        self._is_replaced = False
        self.menus = Menus(self)
        self.setAcceptDrops(True)
        self.setWindowIcon(load_icon("teplocalc"))
        if not self.restoreGeometry(QByteArray.fromHex(settings.get("geometry", "").encode())):
            available_size = self.screen().availableSize()
            self.resize(available_size.boundedTo(_DEFAULT_SIZE))
            if available_size.width() <= _DEFAULT_SIZE.width() or available_size.height() <= _DEFAULT_SIZE.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)
        document.changed.connect(self.refresh)
        document.removing_current.connect(self.form_pane.commit_edit)
        document.status_posted.connect(self.status_bar.show_status)
        storage.autosave_failed.connect(self.status_bar.show_status)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        self.menus.refresh()

    def copy_view_state(self, old_window: "MainWindow") -> None:
        """Copy the form's tab state from `old_window`."""
        if self.form_pane.form and old_window.form_pane.form:
            self.form_pane.form.copy_view_state(old_window.form_pane.form)

    def close_without_prompt(self) -> None:
        """Close and delete the window, leaving the document open for the window that replaces it."""
        self._is_replaced = True
        self.document.changed.disconnect(self.refresh)
        self.close()
        self.deleteLater()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._is_replaced:
            self.form_pane.commit_edit()
            if not self.file_commands.confirm_close():
                event.ignore()
                return
            self._save_window_state()
            self.document.solver.cancel()
            self._storage.close()
        self.sheet_pane.stop_background_work()
        self.notice_pane.stop_background_work()
        event.accept()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._catalogue_cache.clear()  # a colleague may have added to the shared catalogue meanwhile
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(next(url for url in event.mimeData().urls() if url.isLocalFile()).toLocalFile())
        open_path = (
            self.calculation_commands.imports.import_file
            if path.suffix.lower() in NETWORK_SUFFIXES or path.is_dir()
            else self.file_commands.open_project
        )
        # Deferred: a modal dialog during the drop would freeze the file manager.
        QTimer.singleShot(0, self, partial(self.run_command, partial(open_path, path)))
