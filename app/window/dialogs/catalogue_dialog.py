"""The dialog that edits the office catalogues of pipes, compensators and sections."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QHBoxLayout, QTabWidget, QVBoxLayout

from app.errors import UserError
from app.importing.sheet_loading import read_grid
from app.office.catalogues import OfficeCatalogues, list_catalogues
from app.office.grid import build_table_field, parse_catalogue_rows
from app.window.dialogs.prompts import Prompts
from calc import InputError
from calc.core.catalogue import Catalogue
from calc.core.errors import Diagnostic, InvalidValueError
from calc.core.text import join_text, make_translator
from calc.core.units import DEFAULT_GRAVITY
from forms.widgets.controls import make_button, make_label
from forms.widgets.table_model import RawRow
from forms.widgets.table_page import TablePage
from forms.widgets.theme import get_colours

_ = make_translator("window")


class CatalogueDialog(QDialog):
    """Edit the office catalogues, with one tab for each."""

    def __init__(self, prompts: Prompts) -> None:
        super().__init__(prompts.window)
        self._prompts, language = prompts, prompts.language
        self.setWindowTitle(_("The office's catalogues").to_plain_text(language))
        self.tabs = QTabWidget()
        self.pages: dict[Catalogue, TablePage] = {}
        self._saved_rows: dict[Catalogue, list[RawRow]] = {}
        for catalogue in list_catalogues():
            page = self.pages[catalogue] = TablePage(
                build_table_field(catalogue), language, partial(self._show_rows, catalogue)
            )
            page.add_command(_("Add from a table…"), partial(self._import_rows, catalogue))
            page.view.status_posted.connect(prompts.show_warning)
            self.tabs.addTab(page, catalogue.title.to_plain_text(language))
        self._directory_label = make_label()
        row = QHBoxLayout()
        row.addWidget(self._directory_label, 1)
        row.addWidget(make_button(_("Change the folder…").to_plain_text(language), self._choose_directory))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        description = _(
            "Offered after the built-in entries. A project keeps the figures that it used, so it opens without them."
        )
        column.addWidget(make_label(description.to_plain_text(language), get_colours().muted))
        column.addLayout(row)
        column.addWidget(self.tabs)
        column.addWidget(buttons)
        self.resize(820, 480)
        self._load_catalogues()

    def _load_catalogues(self) -> None:
        self._office_catalogues = OfficeCatalogues(self._prompts.settings.catalogue_directory)
        directory = str(self._prompts.settings.catalogue_directory)
        self._directory_label.setText(
            _("Folder: {directory}", directory=directory).to_plain_text(self._prompts.language)
        )
        for catalogue, page in self.pages.items():
            try:
                self._saved_rows[catalogue] = self._office_catalogues.read_rows(catalogue)
                page.setEnabled(True)
            except UserError as error:
                self._saved_rows[catalogue] = []
                page.setEnabled(False)  # saving would replace a file that may only need a small repair
                self._prompts.show_warning(error.error_message)
            self._show_rows(catalogue, self._saved_rows[catalogue])

    def _show_rows(self, catalogue: Catalogue, rows: list[RawRow]) -> None:
        page = self.pages[catalogue]
        errors: tuple[Diagnostic, ...] = ()
        try:
            page.table.parse(rows, DEFAULT_GRAVITY)
        except InputError as input_error:
            errors = input_error.messages
        except InvalidValueError as value_error:
            errors = (page.table.make_diagnostic(value_error.error_message),)
        page.show_rows(rows, None, errors, DEFAULT_GRAVITY)

    def _import_rows(self, catalogue: Catalogue) -> None:
        if path := self._prompts.ask_table_path(_("Add from a table")):
            try:
                new_rows = parse_catalogue_rows(catalogue, [row.cells for row in read_grid(path).rows])
            except UserError as error:
                self._prompts.show_warning(error.error_message)
            else:
                self._show_rows(catalogue, [*self.pages[catalogue].model.rows, *new_rows])

    def _find_modified_catalogues(self) -> list[Catalogue]:
        for page in self.pages.values():
            page.view.commit_edit()
        return [catalogue for catalogue, page in self.pages.items() if page.model.rows != self._saved_rows[catalogue]]

    def _save_catalogues(self) -> bool:
        for catalogue in self._find_modified_catalogues():
            page = self.pages[catalogue]
            self.tabs.setCurrentWidget(page)
            rows = list(page.model.rows)
            try:
                self._office_catalogues.save_rows(catalogue, rows)  # merges with what colleagues have changed since
                self._saved_rows[catalogue] = self._office_catalogues.read_rows(catalogue)
            except InputError as error:
                self._prompts.show_warning(
                    join_text(*(message.full_text for message in error.messages[:5]), separator="\n")
                )
                return False
            except UserError as error:
                self._prompts.show_warning(error.error_message)
                return False
            self._show_rows(catalogue, self._saved_rows[catalogue])
        return True

    def _confirm_close(self) -> bool:
        if not self._find_modified_catalogues():
            return True
        answer = self._prompts.ask_question(
            _("Save the changes to the catalogues?"), {"save": _("Save"), "discard": _("Don't save")}
        )
        return self._save_catalogues() if answer == "save" else answer == "discard"

    def _choose_directory(self) -> None:
        directory = QFileDialog.getExistingDirectory(
            self, self.windowTitle(), str(self._prompts.settings.catalogue_directory)
        )
        if directory and self._confirm_close():
            self._prompts.settings.set("catalogue_folder", str(Path(directory)))
            self._load_catalogues()

    def accept(self) -> None:
        if self._save_catalogues():
            super().accept()

    def reject(self) -> None:
        if self._confirm_close():
            super().reject()
