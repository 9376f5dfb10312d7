"""Commands that import or paste tables into a new calculation or the current one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication

from app.errors import UserError
from app.importing.apply_import import apply_import, remove_example_inputs
from app.importing.targets import has_importer, list_importable_modules, load_importer
from app.office.import_answers import OfficeImportAnswers
from app.project.model import Calculation
from app.project.survey import merge_surveys
from app.window.background import run_with_progress
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from calc.core.text import make_translator
from calc.registry import NETWORK

if TYPE_CHECKING:
    from forms.widgets.form import ModuleForm

_ = make_translator("importing")


class ImportCommands:
    """Run the import dialog and apply its result to `document`."""

    def __init__(self, document: Document, prompts: Prompts) -> None:
        self._document, self._prompts = document, prompts

    def paste_table(self) -> None:
        """Import the clipboard's table into the current calculation if it has an importer, otherwise into a new one."""
        text = QGuiApplication.clipboard().text()
        if text.strip():
            self._run_import_dialog(text, into_current=True)
        else:
            self._prompts.show_warning(_("Copy the table, with its header row, in the spreadsheet first."))

    def import_file(self, path: Path | None = None, *, into_current: bool = False) -> None:
        """Import the file at `path`, prompting for one if it is None.

        `into_current` targets the current calculation.
        """
        if (path := path or self._pick_file()) and not self._import_zulu_export(path, into_current):
            self._run_import_dialog(path, into_current)

    def extend_form(self, run_command: Callable[[Callable[[], object]], None], module: str, form: ModuleForm) -> None:
        """Add the paste and import commands to the importable tables of `form`. `run_command` executes a command."""
        for key in _get_importable_tables(module):
            page = form.tables[key]
            page.add_command(_("Paste a table…"), partial(run_command, self.paste_table))
            page.add_command(_("Import…"), partial(run_command, partial(self.import_file, into_current=True)))

    def handle_pasted_table(self, module: str, key: str, text: str) -> bool:
        """Import `text`, a table with a header row that was pasted on the form's table `key`.

        Return False if that table is not importable.
        """
        if key not in _get_importable_tables(module):
            return False
        self._run_import_dialog(text, into_current=True)
        return True

    def _import_zulu_export(self, path: Path, into_current: bool) -> bool:
        """Import the networks that the user selects from `path`. Return False if it is not a ZuluThermo export."""
        from app.importing.zulu.calculations import put_networks  # deferred, because these load the plan readers
        from app.importing.zulu.export_files import can_hold_export, read_export
        from app.window.dialogs.zulu_dialog import ZuluDialog

        prompts, document = self._prompts, self._document
        current = document.current_evaluation.calculation if into_current and document.current_evaluation else None
        if not can_hold_export(path) or (current and current.module != NETWORK):
            return False
        export = run_with_progress(
            prompts.window,
            _("Reading…"),
            prompts.language,
            lambda progress: read_export([path], report_progress=progress),
        )
        if export is None:
            return False
        dialog = ZuluDialog(prompts.window, prompts.language, export, is_single=current is not None)
        networks = dialog.list_checked_networks() if dialog.exec() else []
        dialog.deleteLater()
        if networks:
            project, ids = put_networks(document.project, document.evaluations, networks, current)
            document.apply_edit(project, ids[0])
        return True

    def _run_import_dialog(self, source: Path | str, into_current: bool) -> None:
        from app.window.dialogs.import_dialog import (  # deferred, because it loads the table readers
            ImportDialog,
            ImportTarget,
        )

        prompts, document = self._prompts, self._document
        current = document.current_evaluation.calculation if into_current and document.current_evaluation else None
        calculation = remove_example_inputs(current) if current and has_importer(current.module) else None
        answer_store = OfficeImportAnswers(prompts.settings.catalogue_directory)
        target = (
            ImportTarget([calculation.module], calculation.inputs, answer_store)
            if calculation
            else ImportTarget(list_importable_modules(), answer_store=answer_store)
        )
        dialog = ImportDialog(prompts.window, prompts.language, source, target, self._pick_file)
        import_result, module = dialog.import_result if dialog.exec() else None, dialog.importer.module
        answers = dialog.collect_answers()
        dialog.deleteLater()
        if import_result is not None:
            title = source.stem if isinstance(source, Path) else ""
            calculation = calculation or Calculation(document.project.find_unused_id(), module, {}, title)
            calculation = replace(calculation, survey=merge_surveys(calculation.survey, import_result.survey))
            document.put_calculation(
                apply_import(document.project, document.evaluations, calculation, import_result.inputs)
            )
            try:
                answer_store.save_answers(answers)
            except UserError as error:
                prompts.show_warning(error.error_message)

    def _pick_file(self) -> Path | None:
        from app.importing.sheet_loading import FILE_PATTERNS

        return self._prompts.ask_open_path(_("Import a network"), _("Tables and plans"), FILE_PATTERNS)


def _get_importable_tables(module: str) -> tuple[str, ...]:
    return load_importer(module).table_keys if has_importer(module) else ()
