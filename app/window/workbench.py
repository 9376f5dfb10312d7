"""The window's panes and commands: calculations on the left, the form in the middle, the sheet on the right."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QMainWindow,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QToolBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.errors import UserError
from app.project.evaluation import CancelledError
from app.window.catalogue_cache import CatalogueCache
from app.window.commands.calculation_commands import CalculationCommands
from app.window.commands.file_commands import FileCommands
from app.window.commands.layout_commands import LayoutCommands
from app.window.commands.output_commands import OutputCommands
from app.window.commands.section_commands import SectionCommands
from app.window.commands.value_commands import ValueCommands
from app.window.dialogs.help_window import GUIDE_TOPIC, HelpWindow
from app.window.dialogs.preflight_dialog import Preflight
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from app.window.document_storage import DocumentStorage
from app.window.panes.calculation_list import CalculationList
from app.window.panes.form_pane import FormPane
from app.window.panes.notices import NoticePane
from app.window.panes.sheet_pane import SheetPane
from app.window.panes.start_screen import StartScreen
from app.window.panes.status_bar import StatusBar
from app.window.settings import Settings
from calc.core.text import make_translator
from forms.widgets.theme import load_icon

if TYPE_CHECKING:
    from forms.widgets.form import ModuleForm

_ = make_translator("window")


class Workbench(QMainWindow):
    """Assemble the panes and commands. Texts and colours are set once; a new language or theme needs a new window."""

    rebuild_requested = Signal()

    def __init__(self, document: Document, storage: DocumentStorage, settings: Settings) -> None:
        super().__init__()
        self.document, self.settings, self.language = document, settings, settings.language
        self._help_window: HelpWindow | None = None
        self._pane_sizes = settings.get("pane_shares", dict[str, list[int]]())
        self._pane_mode = ""
        self.status_bar = StatusBar(document, self.language)
        self.prompts = Prompts(self, settings, self.language)
        self.file_commands = FileCommands(document, storage, self.prompts)
        self.calculation_commands = CalculationCommands(document, self.prompts)
        self.section_commands = SectionCommands(document, self.prompts, self.run_command)
        self.layout_commands = LayoutCommands(document, self.prompts, self.status_bar.show_status)
        preflight = Preflight(document, self.prompts)
        self.output_commands = OutputCommands(
            document, self.file_commands, self.prompts, self.status_bar.show_status, preflight
        )
        self._catalogue_cache = CatalogueCache(settings, self.status_bar.show_status)
        self._build_panes()
        self._connect_panes()
        self.value_commands = ValueCommands(
            document, self.prompts, self.form_pane, self.section_commands, self.run_command
        )
        self.setStatusBar(self.status_bar)

    def _build_panes(self) -> None:
        self.start_screen = StartScreen(self.language)
        self.calculation_list = CalculationList(self.document, self.language)
        self.list_toolbar = QToolBar()
        self.add_button = QPushButton(load_icon("add"), _("Add").to_plain_text(self.language))
        self.filter_button = QToolButton()
        list_pane = QWidget()
        column = QVBoxLayout(list_pane)
        column.setContentsMargins(4, 4, 0, 0)
        column.setSpacing(4)
        for widget in (self.add_button, self.calculation_list, self.filter_button, self.list_toolbar):
            column.addWidget(widget)
        self.form_pane = FormPane(self.document, self.settings, self._catalogue_cache, self.language)
        self.sheet_pane = SheetPane(self.document, self.language)
        self._splitter = QSplitter()
        self._splitter.setChildrenCollapsible(False)
        for pane in (list_pane, self.form_pane, self.sheet_pane):
            self._splitter.addWidget(pane)
        self._splitter.splitterMoved.connect(self._record_pane_sizes)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.start_screen)
        self._stack.addWidget(self._splitter)
        self.notice_pane = NoticePane(
            self.document, self.language, partial(self.run_command, self.layout_commands.resolve_obsolete)
        )
        central_widget = QWidget()
        column = QVBoxLayout(central_widget)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self._stack, 1)
        column.addWidget(self.notice_pane)
        self.setCentralWidget(central_widget)

    def _connect_panes(self) -> None:
        imports = self.calculation_commands.imports
        self.start_screen.module_selected.connect(
            lambda module: self.run_command(partial(self.add_calculation, module))
        )
        self.start_screen.example_selected.connect(self.file_commands.open_example)
        self.start_screen.file_selected.connect(self.file_commands.open_project)
        self.start_screen.paste_requested.connect(partial(self.run_command, imports.paste_table))
        self.start_screen.import_requested.connect(partial(self.run_command, imports.import_file))
        self.form_pane.status_posted.connect(self.status_bar.show_status)
        self.form_pane.section_button.clicked.connect(lambda: self.run_command(self.section_commands.assign_to_section))
        self.form_pane.on_new_form = self._extend_form
        self.form_pane.on_table_pasted = imports.handle_pasted_table

    def _extend_form(self, module: str, form: "ModuleForm") -> None:
        self.calculation_commands.imports.extend_form(self.run_command, module, form)
        self.section_commands.extend_form(module, form)
        self.layout_commands.extend_form(form)

    def refresh(self) -> None:
        """Update the title and all panes from the document."""
        document = self.document
        self.setWindowTitle(f"{self.file_commands.display_name.replace('[*]', '[*][*]')}[*] — TeploCalc")
        self.setWindowModified(document.is_modified)
        if document.current_evaluation is None:
            self.start_screen.show_recent_files(self.settings.recent_files)
        self.calculation_list.refresh()
        self.form_pane.refresh()
        self._stack.setCurrentWidget(self._splitter if document.current_evaluation else self.start_screen)
        self._apply_pane_sizes()
        self.sheet_pane.refresh()
        self.notice_pane.refresh()
        self.status_bar.refresh()

    def _apply_pane_sizes(self) -> None:
        """Size the panes, giving more width to a form that is mostly tables or has a large drawing."""
        if self.form_pane.form is None:
            return
        pane_mode = "tables" if self.form_pane.form.is_wide else "fields"
        if pane_mode != self._pane_mode:
            self._pane_mode = pane_mode
            default_sizes = [1600, 5400, 3000] if pane_mode == "tables" else [1600, 3900, 4500]
            sizes = self._pane_sizes.get(pane_mode, default_sizes)
            self._splitter.setSizes([round(size * self.width() / sum(sizes)) for size in sizes])

    def _record_pane_sizes(self) -> None:
        if all(self._splitter.sizes()):
            self._pane_sizes[self._pane_mode] = self._splitter.sizes()

    def run_command(self, callback: Callable[[], object]) -> None:
        """Commit the cell that is being edited, call `callback`, and report a `UserError` or a cancellation."""
        self.form_pane.commit_edit()
        try:
            callback()
        except UserError as error:
            self.prompts.show_warning(error.error_message)
        except CancelledError:
            self.status_bar.show_status(_("Cancelled"))

    def add_calculation(self, module: str) -> None:
        """Add a calculation of `module` and focus its form."""
        self.calculation_commands.add_calculation(module)
        if self.form_pane.form:
            self.form_pane.form.focus_page()

    def switch_tab(self, step: int) -> None:
        if self.form_pane.form:
            self.form_pane.form.switch_tab(step)

    def focus_title(self) -> None:
        self.form_pane.title_edit.setFocus()
        self.form_pane.title_edit.selectAll()

    def focus_next_pane(self) -> None:
        """Move the focus to the next of list, form, summary and sheet."""
        form = self.form_pane.form
        if self.calculation_list.hasFocus() and form:
            form.focus_page()
        elif form and self.form_pane.isAncestorOf(self.focusWidget() or self) and not form.summary.hasFocus():
            form.summary.setFocus()
        elif self.sheet_pane.isVisible() and not self.sheet_pane.view.hasFocus():
            self.sheet_pane.view.setFocus()
        else:
            self.calculation_list.setFocus()

    def show_help(self, topic: str = "") -> None:
        """Show help on `topic`; by default, on the current calculation's module."""
        self._help_window = self._help_window or HelpWindow(self, self.language)
        current = self.document.current_evaluation
        self._help_window.show_topic(topic or (current.calculation.module if current else GUIDE_TOPIC))

    def edit_catalogues(self) -> None:
        """Run the catalogue dialog and reload the catalogue entries."""
        from app.window.dialogs.catalogue_dialog import CatalogueDialog  # loads every module and the table readers

        dialog = CatalogueDialog(self.prompts)
        dialog.exec()
        dialog.deleteLater()
        self._catalogue_cache.clear()
        self.form_pane.refresh()

    def set_appearance(self, setting: str, value: str) -> None:
        """Store `value` for the language or theme `setting` and request a new window."""
        self.settings.set(setting, value)
        history = self.document.history
        if not (history.project.calculations or history.can_undo or history.can_redo or self.document.path):
            self.document.load_project(
                self.settings.create_blank_project(), None
            )  # an untouched project follows the language
        self._save_window_state()
        self.rebuild_requested.emit()

    def _save_window_state(self) -> None:
        self.settings.set("geometry", bytes(self.saveGeometry().toHex().data()).decode())
        self.settings.set("pane_shares", self._pane_sizes)
