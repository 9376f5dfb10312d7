"""Warnings shown before printing or exporting."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QDialog, QHBoxLayout, QTextBrowser, QVBoxLayout

from app.project.evaluation import CancelledError
from app.project.link_resolver import get_short_name
from app.project.model import Project
from app.project.preflight import PreflightWarning, iter_preflight_warnings
from app.window.background import run_with_progress
from app.window.dialogs.prompts import CANCEL_LABEL, Prompts
from app.window.document import Document
from calc.core.text import make_translator, to_html
from forms.widgets.annotations import format_coloured, format_hyperlink
from forms.widgets.controls import make_button, make_label
from forms.widgets.theme import get_colours

_ = make_translator("window")

_MAX_WARNINGS_PER_KIND = 40
_HEADINGS = {
    "example": _("Values that you have neither typed nor accepted"),
    "skipped_check": _("Checks that lack their data"),
    "obsolete": _("Sheets that are no longer needed"),
    "contradiction": _("Values that contradict the project"),
}
_DEFAULT_HEADING = _("To be looked at")


class PreflightDialog(QDialog):
    """List preflight `warnings`.

    `answer` becomes "continue", or "" to cancel. If the user clicks a calculation's name, `selected_id` is its id.
    """

    def __init__(self, prompts: Prompts, project: Project, warnings: Sequence[PreflightWarning]) -> None:
        super().__init__(prompts.window)
        language, self._warnings = prompts.language, warnings
        self.answer = self.selected_id = ""
        self.setWindowTitle(_("Before the sheets go out").to_plain_text(language))
        self.browser = QTextBrowser()
        self.browser.setOpenLinks(False)
        self.browser.setAccessibleName(self.windowTitle())
        self.browser.anchorClicked.connect(self._select_calculation)
        self.browser.setHtml(_format_warnings(project, warnings, language))
        answers = {"continue": _("Continue as it is"), "": CANCEL_LABEL}
        self.buttons = {
            key: make_button(name.to_plain_text(language), partial(self._submit_answer, key))
            for key, name in answers.items()
        }
        row = QHBoxLayout()
        row.addWidget(make_label(_("Click a name to go to it.").to_plain_text(language), get_colours().muted), 1)
        for widget in self.buttons.values():
            widget.setAutoDefault(True)
            row.addWidget(widget)
        column = QVBoxLayout(self)
        column.addWidget(self.browser)
        column.addLayout(row)
        next(iter(self.buttons.values())).setFocus()
        self.resize(720, 380)

    def _submit_answer(self, answer: str) -> None:
        self.answer = answer
        self.accept()

    def _select_calculation(self, link: QUrl) -> None:
        self.selected_id = self._warnings[int(link.toString())].calculation_id
        self.reject()


def _format_warnings(project: Project, warnings: Sequence[PreflightWarning], language: str) -> str:
    parts, palette = [], get_colours()
    for kind, group in groupby(enumerate(warnings), lambda indexed_warning: indexed_warning[1].kind):
        members, colour = list(group), palette.example if kind == "example" else palette.warning
        parts.append(f"<h4>{format_coloured(_HEADINGS.get(kind, _DEFAULT_HEADING), colour, language)}</h4>")
        for index, warning in members[:_MAX_WARNINGS_PER_KIND]:
            name = format_hyperlink(str(index), get_short_name(project[warning.calculation_id]), language)
            parts.append(f'<p style="margin: 3px 0">{name}. {to_html(warning.text, language)}</p>')
        if (omitted_count := len(members) - _MAX_WARNINGS_PER_KIND) > 0:
            parts.append(f"<p>{to_html(_('and {count} more', count=omitted_count), language)}</p>")
    return "".join(parts)


class Preflight:
    """Check calculations for warnings before they are printed or exported."""

    def __init__(self, document: Document, prompts: Prompts) -> None:
        self._document, self._prompts = document, prompts

    def confirm_output(self, ids: Sequence[str]) -> None:
        """Show any warnings for the calculations `ids`. Raise `CancelledError` unless the user continues.

        The document must have no pending evaluations.
        """
        if not (warnings := self._collect_warnings(ids)):
            return
        dialog = PreflightDialog(self._prompts, self._document.project, warnings)
        dialog.exec()
        dialog.deleteLater()
        if dialog.selected_id:
            self._document.select_calculation(dialog.selected_id)
        if dialog.answer != "continue":
            raise CancelledError

    def _collect_warnings(self, ids: Sequence[str]) -> list[PreflightWarning]:
        """Return the warnings for `ids`. Invalid calculations are skipped: printing rejects them with its own error."""
        document, prompts = self._document, self._prompts
        project, evaluations, obsolete_ids = document.project, document.evaluations, document.obsolete_ids
        valid_ids = [key for key in ids if evaluations[key].outcome]
        return run_with_progress(
            prompts.window,
            _("Calculating…"),
            prompts.language,
            lambda _progress: list(iter_preflight_warnings(project, evaluations, valid_ids, obsolete_ids)),
        )
