"""Preview, save and print the drawing sets of the project's layouts."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Protocol

from app.drawings.backgrounds import find_network, load_sources
from app.drawings.formats import SUFFIXES, encode_drawings
from app.drawings.pdf import render_drawings
from app.errors import UserError
from app.project.evaluation import CancelledError
from app.project.survey import SurveyReference
from app.window.background import run_with_progress
from app.window.dialogs.drawings_dialog import DrawingsDialog
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, join_text, make_translator
from forms.drawings.drawing_set import scale_progress
from forms.drawings.sheet import DrawingSource
from forms.sheet.pdf import RenderedPdf
from forms.sheet.shapes import Page

_ = make_translator("drawings")

_FILE_TYPES = {".pdf": _("PDF documents"), ".dxf": _("DXF drawings"), ".xlsx": _("Excel workbooks")}
_LOADING_SHARE = 0.2  # of the progress


class OutputTarget(Protocol):
    """The window's commands that save a file and print pages."""

    def save_file(
        self, prompts: Prompts, data: bytes, title: RichText, file_type: RichText, suggested_path: Path
    ) -> None: ...
    def print_pages(self, prompts: Prompts, pages: Sequence[Page], name: str) -> None: ...


@dataclass(frozen=True)
class _Preview:
    sources: Sequence[DrawingSource]
    pdf: RenderedPdf
    warnings: Sequence[RichText]


class DrawingsController:
    """Build the drawings of `layout_ids` in the background, and run their dialog. `project_path` names the files."""

    def __init__(
        self, document: Document, prompts: Prompts, output: OutputTarget, layout_ids: list[str], project_path: Path
    ) -> None:
        self._document, self._layout_ids = document, layout_ids
        self._evaluations = document.evaluations  # a change of background does not affect them
        self._stem = _("{name} - drawings", name=project_path.stem).to_plain_text(document.project.language)
        self._project_path, self._preview = project_path, self._build_preview(prompts)
        self.dialog = DrawingsDialog(prompts.window, SUFFIXES, prompts.language)
        self._prompts, self._output = Prompts(self.dialog, prompts.settings, prompts.language), output
        self.dialog.save_requested.connect(lambda suffix: self._run_command(partial(self._save_file, suffix)))
        self.dialog.print_requested.connect(lambda: self._run_command(self._print_pages))
        self.dialog.background_requested.connect(lambda: self._run_command(self._edit_background))
        self._show_preview()

    def run_dialog(self) -> None:
        """Show the dialog until the user closes it."""
        self.dialog.exec()
        self.dialog.deleteLater()

    def _run_command(self, command: Callable[[], None]) -> None:
        try:
            with suppress(CancelledError):
                command()
        except UserError as error:
            self._prompts.show_warning(error.error_message)

    def _build_preview(self, prompts: Prompts) -> _Preview:
        project, evaluations, layout_ids = self._document.project, self._evaluations, self._layout_ids

        def build(progress: ProgressCallback) -> _Preview:
            sources, warnings = load_sources(
                project, evaluations, layout_ids, scale_progress(progress, 0.0, _LOADING_SHARE)
            )
            pdf = render_drawings(sources, scale_progress(progress, _LOADING_SHARE, 1.0))
            return _Preview(sources, pdf, [*warnings, *pdf.warnings])

        return run_with_progress(prompts.window, _("Preparing the drawings…"), prompts.language, build)

    def _show_preview(self) -> None:
        self.dialog.show_drawings(self._preview.pdf.data, self._preview.pdf.pages, self._preview.warnings)

    def _save_file(self, suffix: str) -> None:
        prompts, data = self._prompts, self._preview.pdf.data
        if suffix != ".pdf":
            encode = partial(encode_drawings, self._preview.sources, suffix)
            data, _warnings = run_with_progress(self.dialog, _("Exporting…"), prompts.language, encode)
        path = self._project_path.with_name(self._stem + suffix)
        self._output.save_file(prompts, data, _("Save the drawings"), _FILE_TYPES[suffix], path)

    def _print_pages(self) -> None:
        self._output.print_pages(self._prompts, self._preview.pdf.pages, self._stem)

    def _edit_background(self) -> None:
        from app.window.dialogs.survey_dialog import SurveyDialog  # deferred, because ezdxf is slow to load

        project, prompts = self._document.project, self._prompts
        networks = {network.id: network for network in (find_network(project, key) for key in self._layout_ids)}
        network_id = next(iter(networks))
        if len(networks) > 1:
            choices = {key: join_text(network.name) for key, network in networks.items()}
            network_id = prompts.ask_question(_("The background of which network?"), choices)
        if not network_id:
            return
        old_reference = networks[network_id].survey or SurveyReference()
        dialog = SurveyDialog(prompts, old_reference)
        with suppress(UserError, CancelledError):  # the preview has reported an unreadable file
            if old_reference.file:
                dialog.load_file(Path(old_reference.file))
        reference = dialog.reference if dialog.exec() else old_reference
        dialog.deleteLater()
        if reference != old_reference:
            network = replace(networks[network_id], survey=reference)
            self._document.apply_edit(project.with_calculation(network), self._document.current_id)
            try:
                self._preview = self._build_preview(prompts)
            except CancelledError:
                self.dialog.reject()  # its sheets are stale
            else:
                self._show_preview()
