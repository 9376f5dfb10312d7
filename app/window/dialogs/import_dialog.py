"""The dialog that converts tables to a calculation's inputs. Files are read on a worker thread."""

import html
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QStackedWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from app.errors import UserError, log_unexpected_error
from app.importing.exported_workbook import find_exported_module, import_exported
from app.importing.geodata import LAYER_FLAG, TOLERANCE_FLAG, UNIT_FLAG, PlanGrid
from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.importer_spec import ImportResult
from app.importing.mapping.table_reader import UnknownWordError
from app.importing.readers.cells import TableError
from app.importing.table_selection import SourceSheet, format_table_error, import_tables, map_grid
from app.importing.targets import load_importer
from app.office.import_answers import Answers, AnswersKey, OfficeImportAnswers, make_answers_key
from app.storage.text_encoding import CODE_PAGES
from app.window.background import BackgroundJob, Worker
from app.window.dialogs.import_loading import ImportSource, load_import_sources
from app.window.dialogs.import_options import ImportOptionsPanel, create_option_combo
from app.window.dialogs.import_preview import ImportPreviewTable
from app.window.dialogs.plan_preview import PlanPreview
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, TextLike, join_text, make_translator, to_plain_text
from calc.registry import MODULES
from forms.widgets.controls import ComboBox, make_button, make_label
from forms.widgets.theme import get_colours

_ = make_translator("importing")

_ENCODINGS = ("utf-8", "utf-16", *CODE_PAGES)
_DEBOUNCE_MS = 300


@dataclass(frozen=True)
class ImportTarget:
    """Hold the selectable `modules`, and the `existing_inputs` of the target calculation if there is one.

    `answer_store` holds the office's answers to earlier imports.
    """

    modules: Sequence[str]
    existing_inputs: Mapping[str, Any] = field(default_factory=dict)
    answer_store: OfficeImportAnswers | None = None


class ImportDialog(QDialog):
    """Preview and import `source`, a file or pasted text. `import_result` is None until a conversion succeeds."""

    def __init__(
        self,
        parent: QWidget | None,
        language: str,
        source: ImportSource,
        target: ImportTarget,
        pick_file: Callable[[], Path | None] = lambda: None,
    ) -> None:
        super().__init__(parent)
        self.import_result: ImportResult | None = None
        self.importer = load_importer(target.modules[0])
        self._language, self._sources, self._target, self._pick_file = language, [source], target, pick_file
        self._tables: list[SourceSheet] = []
        self._previews: dict[SourceSheet, ImportPreviewTable] = {}
        self._selected_tables: set[SourceSheet] = set()
        self._saved_answers: dict[AnswersKey, Answers] = {}
        self._answer_notes: list[RichText] = []
        self._result_callback: Callable[[Any], None] = lambda result: None
        self._debounced_action: Callable[[], None] = self._start_conversion
        self._should_reveal_error = True  # whether an error switches to its table
        self._worker = Worker(self)
        self._worker.finished.connect(lambda result: self._result_callback(result))
        self._worker.failed.connect(self._show_error)
        self._debounce_timer = QTimer(self, interval=_DEBOUNCE_MS, singleShot=True)
        self._debounce_timer.timeout.connect(lambda: self._debounced_action())
        self._build_widgets()
        self._choose_module()

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy or self._debounce_timer.isActive()

    @property
    def preview(self) -> ImportPreviewTable:
        return self._previews[self._tables[self.table_combo.currentIndex()]]

    def done(self, result: int) -> None:
        self._debounce_timer.stop()
        self._worker.cancel()
        super().done(result)

    def _translate(self, text: TextLike) -> str:
        return to_plain_text(text, self._language)

    def _build_widgets(self) -> None:
        self.setWindowTitle(self._translate(_("Import a network")))
        self.module_combo, self.table_combo = ComboBox(), ComboBox()
        for key in self._target.modules:
            self.module_combo.addItem(self._translate(MODULES[key].name), key)
        self.module_combo.setEnabled(len(self._target.modules) > 1)
        self.module_combo.currentIndexChanged.connect(self._choose_module)
        self.table_combo.currentIndexChanged.connect(self._show_current_table)
        self.include_checkbox = QCheckBox(self._translate(_("Read it")))
        self.include_checkbox.clicked.connect(self._set_table_included)
        self.encoding_combo = create_option_combo(((name, name) for name in _ENCODINGS), self._language)
        self.encoding_combo.currentIndexChanged.connect(lambda _index: self._load_sources())
        top_row = QHBoxLayout()
        for title, box, stretch in (
            (_("Calculation"), self.module_combo, 2),
            (_("Table"), self.table_combo, 5),
            (_("Encoding"), self.encoding_combo, 2),
        ):
            box.setAccessibleName(self._translate(title))
            top_row.addWidget(make_label(box.accessibleName(), wrap=False))
            top_row.addWidget(box, stretch)
        top_row.insertWidget(4, self.include_checkbox)
        top_row.insertSpacing(5, 12)
        self._stack = QStackedWidget()
        self._empty_preview = ImportPreviewTable(self._language)
        self._stack.addWidget(self._empty_preview)
        self.options_panel = ImportOptionsPanel(self.importer, self._language)
        self.report_view = QTextBrowser(openLinks=False)
        self.report_view.setAccessibleName(self._translate(_("What was read")))
        self.report_view.setFixedHeight(7 * self.fontMetrics().lineSpacing() + 10)
        self._main_layout = QVBoxLayout(self)
        self._main_layout.addLayout(top_row)
        self.plan_preview = PlanPreview(self._language)
        self.plan_preview.source_selected.connect(lambda name: self.options_panel.sources_edit.setText(name))
        preview_row = QHBoxLayout()
        preview_row.addWidget(self._stack, 2)
        preview_row.addWidget(self.plan_preview, 1)
        self._main_layout.addLayout(preview_row, 1)
        self._main_layout.addWidget(self.options_panel)
        self._main_layout.addWidget(self.report_view)
        self._main_layout.addLayout(self._build_footer())
        self.resize(940, 500)

    def _build_footer(self) -> QHBoxLayout:
        self.keep_checkbox = QCheckBox(self._translate(_("Keep what was typed")))
        self.keep_checkbox.setChecked(True)
        self.keep_checkbox.setToolTip(
            self._translate(_("For sections and nodes that remain, in the columns that the table lacks"))
        )
        self.keep_checkbox.toggled.connect(lambda _checked: self._start_conversion())
        buttons = QDialogButtonBox()
        self.import_button = buttons.addButton(self._translate(_("Import")), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(self._translate(_("Cancel")), QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
        self.import_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.ignore_rest_button = make_button(self._translate(_("Leave out the rest")), self._ignore_unresolved_columns)
        footer = QHBoxLayout()
        for add_button in (
            make_button(self._translate(_("Add a file…")), lambda: self.add_source(self._pick_file())),
            make_button(
                self._translate(_("Paste another table")), lambda: self.add_source(QGuiApplication.clipboard().text())
            ),
            self.ignore_rest_button,
        ):
            add_button.setAutoDefault(False)
            footer.addWidget(add_button)
        self.ignore_rest_button.hide()
        footer.addWidget(self.keep_checkbox)
        footer.addWidget(buttons, 1)
        self.keep_checkbox.setVisible(any(map(self._target.existing_inputs.get, self.importer.table_keys)))
        return footer

    def add_source(self, source: ImportSource | None) -> None:
        """Add `source`, another file or pasted table such as a table of nodes, unless it is blank or already added."""
        if str(source or "").strip() and source and source not in self._sources:
            self._sources.append(source)
            self._load_sources(keep_mappings=True)

    def _start_job(self, job: BackgroundJob, on_result: Callable[[Any], None]) -> None:
        self._invalidate_result()
        self._result_callback = on_result
        self._worker.start(job)

    def _invalidate_result(self) -> None:
        self.import_result = None
        self._debounce_timer.stop()
        self._worker.cancel()
        self.import_button.setEnabled(False)
        self.report_view.setPlainText(self._translate(_("Reading…")))

    def _schedule_action(self, action: Callable[[], None]) -> None:
        if action != self._start_conversion or self._tables:
            self._invalidate_result()
            self._debounced_action = action
            self._debounce_timer.start()

    def _choose_module(self) -> None:
        self.importer = load_importer(self.module_combo.currentData())
        old_panel, self.options_panel = self.options_panel, ImportOptionsPanel(self.importer, self._language)
        self._main_layout.replaceWidget(old_panel, self.options_panel)
        old_panel.hide()
        old_panel.deleteLater()
        self.options_panel.changed.connect(self._start_conversion)
        self.options_panel.text_edited.connect(lambda: self._schedule_action(self._start_conversion))
        self.options_panel.plan_changed.connect(self._schedule_reload)
        self._load_sources()

    def _schedule_reload(self) -> None:
        self._tables = []
        self._schedule_action(self._load_sources)

    def _load_sources(self, *, keep_mappings: bool = False) -> None:
        """Read all sources in the background.

        `keep_mappings` preserves the user's choices for the tables that were already loaded.
        """
        previous_tables = {
            table.title: table for table in self._previews if keep_mappings and not self._previews[table].is_plan
        }
        self._tables = []
        self._stack.setCurrentWidget(self._empty_preview)
        self.plan_preview.show_geometry(None)
        arguments = (
            list(self._sources),
            self.encoding_combo.currentData(),
            self.options_panel.build_plan_options(),
            self.importer,
        )

        def load_sources(progress: ProgressCallback) -> object:
            try:
                self._saved_answers = self._target.answer_store.read_answers() if self._target.answer_store else {}
            except UserError as error:
                self._answer_notes = [error.error_message]
            return load_import_sources(*arguments, progress)

        self._start_job(load_sources, partial(self._handle_sources_loaded, previous_tables))

    def _handle_sources_loaded(
        self,
        previous_tables: Mapping[RichText, SourceSheet],
        load_result: tuple[list[SourceSheet], dict[SourceSheet, MappedTable]],
    ) -> None:
        tables, default_tables = load_result
        self._tables = [previous_tables.get(table.title, table) for table in tables]
        for table in self._previews.keys() - self._tables:
            self._previews.pop(table).deleteLater()
        new_tables = {
            table: mapped_table for table, mapped_table in default_tables.items() if table.title not in previous_tables
        }
        self._selected_tables = self._selected_tables.intersection(self._tables) | new_tables.keys()
        for table, mapped_table in new_tables.items():
            self._add_preview(table, mapped_table)
        self.options_panel.set_plan_mode(any(mapped_table.is_plan for mapped_table in default_tables.values()))
        grids = [table.grid for table in default_tables]
        self.plan_preview.show_geometry(next((grid.geometry for grid in grids if isinstance(grid, PlanGrid)), None))
        self.table_combo.blockSignals(True)
        self.table_combo.clear()
        self.table_combo.addItems([self._translate(table.title) for table in self._tables])
        self.table_combo.setCurrentIndex(self._tables.index(next(iter(new_tables))) if new_tables else 0)
        self.table_combo.blockSignals(False)
        self.include_checkbox.setVisible(len(tables) > 1)
        self._show_current_table()

    def _add_preview(self, table: SourceSheet, mapped_table: MappedTable) -> None:
        preview = self._previews[table] = ImportPreviewTable(self._language)
        preview.show_table(mapped_table, None if find_exported_module(table.grid) else self.importer.vocabulary)
        if answers := self._saved_answers.get(make_answers_key(self.importer.module, preview.headers)):
            preview.apply_answers(answers)
            self.options_panel.apply_answers(answers)
            self._answer_notes = [_("The answers saved for these headers are filled in. Check them")]
        preview.changed.connect(self._start_conversion)
        self._stack.addWidget(preview)

    def collect_answers(self) -> dict[AnswersKey, Answers]:
        """Return the user's answers for each selected table that has headers."""
        return {
            make_answers_key(self.importer.module, preview.headers): preview.collect_answers()
            | self.options_panel.collect_answers()
            for table, preview in self._previews.items()
            if table in self._selected_tables and any(preview.headers)
        }

    def _ignore_unresolved_columns(self) -> None:
        for table in self._selected_tables:
            self._previews[table].ignore_unresolved_columns()
        self._start_conversion()

    def _show_current_table(self) -> None:
        """Show the preview of the current table. A sheet that was not selected is mapped on its first display."""
        if not self._tables:
            return
        table, importer = self._tables[self.table_combo.currentIndex()], self.importer
        self.include_checkbox.setChecked(table in self._selected_tables)
        self._stack.setCurrentWidget(self._previews.get(table, self._empty_preview))
        if table not in self._previews:

            def show_preview(mapped_table: MappedTable) -> None:
                self._add_preview(table, mapped_table)
                self._show_current_table()

            self._start_job(lambda _progress: map_grid(table.grid, importer), show_preview)
        elif self.import_result is None:
            self._start_conversion(reveal_error=False)

    def _set_table_included(self, is_included: bool) -> None:
        if self._tables and (table := self._tables[self.table_combo.currentIndex()]) in self._previews:
            if is_included and (find_exported_module(table.grid) or self.preview.build_mapped_table().has_sections):
                self._selected_tables = {
                    other for other in self._selected_tables if self._previews[other].build_mapped_table().has_nodes
                }
            self._selected_tables = self._selected_tables | {table} if is_included else self._selected_tables - {table}
            self._start_conversion()

    def _start_conversion(self, *, reveal_error: bool = True) -> None:
        if not self._tables:
            return
        selected_tables, importer = [table for table in self._tables if table in self._selected_tables], self.importer
        mapped_tables = [
            replace(self._previews[table].build_mapped_table(), title=table.title) for table in selected_tables
        ]
        self.ignore_rest_button.setVisible(any(table.unresolved_columns for table in mapped_tables))
        options = replace(
            self.options_panel.build_import_options(),
            existing_inputs=self._target.existing_inputs,
            keep_existing=self.keep_checkbox.isChecked(),
        )

        def convert_tables(progress: ProgressCallback) -> ImportResult:
            for table in selected_tables:
                if find_exported_module(table.grid) == importer.module:
                    return import_exported(table.sheets, table.grid, importer)
            return import_tables(importer, mapped_tables, replace(options, report_progress=progress))

        self._should_reveal_error = reveal_error
        self._start_job(convert_tables, self._show_result)

    def _show_result(self, import_result: ImportResult) -> None:
        self.import_result = import_result
        self.import_button.setEnabled(True)
        for preview in self._previews.values():
            preview.highlight_error(None, None)
        skipped_titles = [table.title for table in self._tables if table not in self._selected_tables]
        is_export = any(find_exported_module(table.grid) for table in self._selected_tables)
        skipped_notes = (
            [_("Not read: {all}", all=join_text(*skipped_titles[:20], separator="; "))]
            if skipped_titles and not is_export
            else []
        )
        self._show_report(
            import_result.summary, get_colours().success, [*self._answer_notes, *skipped_notes, *import_result.notes]
        )

    def _show_error(self, error: Exception) -> None:
        if not isinstance(error, TableError):
            self._show_report(
                error.error_message if isinstance(error, UserError) else log_unexpected_error(error),
                get_colours().error,
            )
            return
        for table, preview in self._previews.items():
            has_error = preview.grid is error.grid
            preview.highlight_error(error.line if has_error else None, error.column if has_error else None)
            if has_error and self._should_reveal_error and table in self._tables:
                self.table_combo.blockSignals(True)
                self.table_combo.setCurrentIndex(self._tables.index(table))
                self.table_combo.blockSignals(False)
                self.include_checkbox.setChecked(True)
                self._stack.setCurrentWidget(preview)
        if any(flag in error.flag for flag in (TOLERANCE_FLAG, LAYER_FLAG, UNIT_FLAG)):
            self.options_panel.set_plan_mode(True)
        titles = {preview.grid: table.title for table, preview in self._previews.items() if len(self._tables) > 1}
        lines = []
        for item in (error, *error.further_errors):
            if isinstance(item, UnknownWordError):
                self.options_panel.prompt_for_word(item.role, item.text)
            lines.append(
                join_text(titles.get(item.grid, "") if item.grid else "", format_table_error(item), separator=". ")
            )
        self._show_report(join_text(*lines, separator="\n"), get_colours().error, self._answer_notes)

    def _show_report(self, headline: RichText, colour: str, notes: Sequence[RichText] = ()) -> None:
        headline_html, *notes_html = (html.escape(self._translate(line)) for line in (headline, *notes))
        headline_html = headline_html.replace("\n", "<br>")
        self.report_view.setHtml("<br>".join([f'<b style="color: {colour}">{headline_html}</b>', *notes_html]))
