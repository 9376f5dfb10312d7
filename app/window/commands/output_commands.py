"""Commands that save PDFs, print and export."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.errors import UserError
from app.project.evaluation import CancelledError
from app.storage.outputs import write_output
from app.window.background import run_with_progress
from app.window.commands.file_commands import FileCommands, sanitize_file_name
from app.window.commands.waiting import require_current, wait_for_project
from app.window.dialogs.album_dialog import AlbumRequest, ask_album_request
from app.window.dialogs.preflight_dialog import Preflight
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, join_text, make_translator, to_plain_text
from forms.sheet.shapes import Page

if TYPE_CHECKING:
    from forms.sheet.pdf import RenderedPdf

_ = make_translator("window")


class OutputCommands:
    """Save, print and export calculations. Libraries are imported on first use, to keep start-up fast."""

    def __init__(
        self,
        document: Document,
        files: FileCommands,
        prompts: Prompts,
        show_status: Callable[[RichText], None],
        preflight: Preflight,
    ) -> None:
        self._preflight = preflight
        self._document, self._files, self._prompts, self._show_status = document, files, prompts, show_status
        self._printer_name = ""

    @contextmanager
    def _report_errors(self) -> Iterator[None]:
        try:
            yield
        except UserError as error:
            self._prompts.show_warning(error.error_message)
        except CancelledError:
            self._show_status(_("Cancelled"))

    def _finish_sync(self) -> None:
        """Wait until the album is synchronized. Raise `UserError` if it cannot be."""
        document = self._document
        wait_for_project(document, self._prompts)
        document.apply_sync()
        wait_for_project(document, self._prompts)
        if document.last_sync and document.last_sync.error:
            raise UserError(document.last_sync.error)

    def _confirm_sheet(self) -> None:
        calculation_id = self._document.current_id
        self._finish_sync()
        require_current(self._document, calculation_id)
        self._preflight.confirm_output([calculation_id])

    def _confirm_album(self) -> None:
        self._finish_sync()
        self._preflight.confirm_output(self._document.project.ids)

    def save_sheet(self) -> None:
        """Run the preflight check and save the current calculation as a PDF."""
        self._confirm_sheet()
        self._save_pdf(AlbumRequest([self._document.current_id]))

    def print_sheet(self) -> None:
        """Run the preflight check and print the current calculation."""
        self._confirm_sheet()
        self._print_album(AlbumRequest([self._document.current_id]))

    def create_album(self) -> None:
        """Run the preflight check, ask for the album's contents, and save or print it."""
        self._confirm_album()
        if request := ask_album_request(
            self._prompts.window, self._document, self._prompts.settings, self._prompts.language
        ):
            (self._print_album if request.to_printer else self._save_pdf)(request)

    def _build_pdf(self, request: AlbumRequest, attach_inputs: bool) -> "RenderedPdf":
        from app.printing import PrintOptions, print_pdf

        project, evaluator = self._document.project, self._document.evaluator
        options = PrintOptions(
            request.extent, request.has_contents, request.has_title_sheet, attach_inputs, request.attach_project
        )

        def build(progress: ProgressCallback) -> "RenderedPdf":
            return print_pdf(project, evaluator.evaluate(project, progress), request.ids, options, progress)

        pdf = run_with_progress(self._prompts.window, _("Preparing the sheets…"), self._prompts.language, build)
        if pdf.warnings and not self._prompts.ask_question(
            join_text(*pdf.warnings, separator="\n"), {"continue": _("Continue")}
        ):
            raise CancelledError
        return pdf

    def _suggest_path(self, ids: Sequence[str], suffix: str) -> Path:
        project, project_path = self._document.project, self._files.suggest_path(suffix)
        if len(ids) > 1:
            return project_path
        return project_path.with_name(
            sanitize_file_name(to_plain_text(project[ids[0]].name, project.language)) + suffix
        )

    def save_file(
        self, prompts: Prompts, data: bytes, title: RichText, file_type: RichText, suggested_path: Path
    ) -> None:
        """Ask for a path over the window of `prompts`, and write `data` to it."""
        if path := prompts.ask_save_path(title, file_type, suggested_path):
            backup = write_output(path, data, self._document.path, force=True)  # the dialog confirmed the overwrite
            self._show_status(_("Saved: {path}", path=str(path)))
            prompts.report_backup(backup)

    def _save_pdf(self, request: AlbumRequest) -> None:
        with self._report_errors():
            pdf = self._build_pdf(request, self._prompts.settings.get("attach_inputs", True))
            self.save_file(
                self._prompts, pdf.data, _("Save as PDF"), _("PDF documents"), self._suggest_path(request.ids, ".pdf")
            )

    def _print_album(self, request: AlbumRequest) -> None:
        with self._report_errors():
            pdf = self._build_pdf(request, attach_inputs=False)
            self.print_pages(self._prompts, pdf.pages, self._suggest_path(request.ids, ".pdf").stem)

    def print_pages(self, prompts: Prompts, pages: Sequence[Page], name: str) -> None:
        """Ask for a printer over the window of `prompts`, and print `pages` as the job `name`."""
        from PySide6.QtPrintSupport import QPrintDialog

        from app.window.commands.printer import PrintJob, create_printer

        printer = create_printer(self._printer_name)
        printer.setDocName(name)
        job = PrintJob(pages, printer)
        job.set_paper(0)
        dialog = QPrintDialog(printer, prompts.window)
        dialog.setMinMax(1, len(pages))
        accepted = dialog.exec()
        dialog.deleteLater()
        if not accepted:
            return
        self._printer_name = printer.printerName()
        answer = "true"
        if job.is_clipped():
            text = _("This printer cannot reach the whole frame: its paper is too small or its margins are over 5 mm.")
            answer = prompts.ask_question(text, {"shrink": _("Shrink to fit"), "true": _("Print at true size")})
        if answer:
            run = partial(job.run, answer == "shrink")
            run_with_progress(prompts.window, _("Printing…"), prompts.language, run, cancellable=False)
            self._show_status(_("Sent to the printer"))

    def show_drawings(self) -> None:
        """Run the preflight check and preview the drawing sets of all layouts."""
        from app.drawings.sources import list_design_ids, list_layout_ids
        from app.window.commands.drawing_commands import DrawingsController

        self._finish_sync()
        layout_ids = list_layout_ids(self._document.project, self._document.project.ids)
        self._preflight.confirm_output(list_design_ids(self._document.project, layout_ids))
        with self._report_errors():
            project_path = self._files.suggest_path(".pdf")
            DrawingsController(self._document, self._prompts, self, layout_ids, project_path).run_dialog()

    def export_tables(self) -> None:
        """Run the preflight check and export the project as XLSX."""
        from app.exporting.xlsx import export_xlsx

        self._confirm_album()
        self._export_file(export_xlsx, self._document.project.ids, _("Excel workbooks"), ".xlsx")

    def export_drawing(self) -> None:
        """Run the preflight check and export the current calculation's drawing as DXF."""
        from app.exporting.dxf import export_dxf

        self._confirm_sheet()
        self._export_file(export_dxf, [self._document.current_id], _("DXF drawings"), ".dxf")

    def _export_file(self, export: Callable[..., bytes], ids: Sequence[str], file_type: RichText, suffix: str) -> None:
        project, evaluator = self._document.project, self._document.evaluator
        with self._report_errors():
            data = run_with_progress(
                self._prompts.window,
                _("Exporting…"),
                self._prompts.language,
                lambda progress: export(project, evaluator.evaluate(project, progress), ids, progress),
            )
            self.save_file(self._prompts, data, _("Export"), file_type, self._suggest_path(ids, suffix))
