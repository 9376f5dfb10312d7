"""The dialog for the user's references for a calculation's values, checks and Method line."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QCompleter,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from app.errors import UserError
from app.office.citations import OfficeCitation, OfficeCitations
from app.project import citations
from app.project.evaluation import Evaluation, Evaluations
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from calc.core.text import make_translator, to_html, to_plain_text
from forms.widgets.controls import format_tooltip, make_button, make_heading, make_label, make_rich_label
from forms.widgets.theme import get_colours

_ = make_translator("window")

_MAX_REFERENCE_LENGTH = 300


class ReferencesDialog(QDialog):
    """Edit the references of `evaluation`.

    `office_references` are applied only on request, because one may cite the survey of another site.
    """

    def __init__(
        self, prompts: Prompts, evaluation: Evaluation, office_references: Sequence[OfficeCitation], sibling_count: int
    ) -> None:
        super().__init__(prompts.window)
        self._language = language = prompts.language
        self._calculation, self._targets = evaluation.calculation, citations.list_citation_targets(evaluation)
        self.setWindowTitle(_("References and method").to_plain_text(language))
        self.edits: dict[str, QLineEdit] = {}
        self._scroll_area = self._build_table(
            QCompleter(sorted({reference.text for reference in office_references}), self)
        )
        texts_by_target, module = (
            {reference.lookup_key: reference.text for reference in office_references},
            self._calculation.module,
        )
        suggestions = (
            (s.key, texts_by_target.get((module, s.key, s.value)))
            for s in self._targets
            if not self.edits[s.key].text()
        )
        self._suggestions = {key: text for key, text in suggestions if text}
        apply_label = _("Take the office's references ({count})", count=len(self._suggestions))
        self.apply_suggestions_button = make_button(apply_label.to_plain_text(language), self._apply_suggestions)
        self.apply_suggestions_button.setEnabled(bool(self._suggestions))
        self.remember_box = QCheckBox(_("Remember them with the office's catalogues").to_plain_text(language))
        self.remember_box.setChecked(prompts.settings.get("remember_references", True))
        propagate_label = _(
            "Give them to the other calculations of this kind ({count}), where the value is the same",
            count=sibling_count,
        )
        self.propagate_box = QCheckBox(propagate_label.to_plain_text(language), self)
        self.propagate_box.setVisible(sibling_count > 0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        description = _(
            "The sheet prints your reference, as yours, in place of what is shown in grey. "
            "Changing a value withdraws its reference. A linked value is cited at its source."
        )
        column, row = QVBoxLayout(self), QHBoxLayout()
        for widget in (
            make_label(description.to_plain_text(language), get_colours().muted),
            self._scroll_area,
            self.remember_box,
            self.propagate_box,
        ):
            column.addWidget(widget)
        row.addWidget(self.apply_suggestions_button)
        row.addWidget(buttons, 1)
        column.addLayout(row)
        self.resize(900, 560)

    def _build_table(self, completer: QCompleter) -> QScrollArea:
        language, current_texts = self._language, citations.get_citations(self._calculation)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        page = QWidget()
        grid = QGridLayout(page)
        grid.setVerticalSpacing(3)
        for column, (name, stretch) in enumerate(((_("For what"), 3), (_("Value"), 1), (_("Your reference"), 4))):
            grid.addWidget(make_heading(name.to_plain_text(language)), 0, column)
            grid.setColumnStretch(column, stretch)
        for row, target in enumerate(self._targets, 1):
            edit = self.edits[target.key] = QLineEdit(current_texts.get(target.key, ""))
            edit.setMaxLength(max(_MAX_REFERENCE_LENGTH, len(edit.text())))
            edit.setCursorPosition(0)
            edit.setPlaceholderText(to_plain_text(target.default_citation, language))
            edit.setToolTip(format_tooltip(edit.placeholderText()))
            edit.setAccessibleName(to_plain_text(target.name, language))
            edit.setCompleter(completer)
            grid.addWidget(make_rich_label(to_html(target.name, language)), row, 0)
            grid.addWidget(make_rich_label(to_html(target.display_text, language)), row, 1)
            grid.addWidget(edit, row, 2)
        grid.setRowStretch(grid.rowCount(), 1)
        scroll = QScrollArea()
        scroll.setWidget(page)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return scroll

    def focus_reference(self, key: str) -> None:
        """Focus the editor of `key`, or that of the Method line if there is none."""
        edit = self.edits.get(key) or self.edits[citations.METHOD_KEY]
        edit.setFocus()
        QTimer.singleShot(0, self, lambda: self._scroll_area.ensureWidgetVisible(edit))

    def _apply_suggestions(self) -> None:
        for key, text in self._suggestions.items():
            self.edits[key].setText(self.edits[key].text() or text)

    @property
    def texts(self) -> dict[str, str]:
        """The entered references by key, with "" for each one that was removed."""
        old_texts = citations.get_citations(self._calculation)
        new_texts = {key: " ".join(edit.text().split()) for key, edit in self.edits.items()}
        return {key: text for key, text in new_texts.items() if text or key in old_texts}

    @property
    def references(self) -> list[OfficeCitation]:
        module, texts = self._calculation.module, self.texts
        return [OfficeCitation(module, s.key, s.value, texts[s.key]) for s in self._targets if texts.get(s.key)]


def edit_references(document: Document, evaluations: Evaluations, prompts: Prompts, key: str = "") -> None:
    """Run a `ReferencesDialog` for the current calculation, focused on `key`, and apply its result.

    Raise `UserError` if the calculation has no outcome.
    """
    project, current = document.project, evaluations[document.current_id]
    calculation = current.calculation
    if current.outcome is None:
        raise UserError(_("Correct the inputs of “{name}” first", name=calculation.name))
    office_store, office_references, is_readable = OfficeCitations(prompts.settings.catalogue_directory), [], True
    try:
        office_references = office_store.read_citations()
    except UserError as error:
        prompts.show_warning(error.error_message)
        is_readable = False  # saving would replace a file that may only need a small repair
    sibling_count = sum(other.module == calculation.module for other in project.calculations) - 1
    dialog = ReferencesDialog(prompts, current, office_references, sibling_count)
    dialog.remember_box.setEnabled(is_readable)
    dialog.focus_reference(key)
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        return
    if dialog.propagate_box.isChecked():
        document.apply_edit(
            citations.set_matching_citations(project, evaluations, calculation.id, dialog.texts), calculation.id
        )
    else:
        document.put_calculation(citations.set_citations(calculation, dialog.texts))
    prompts.settings.set("remember_references", dialog.remember_box.isChecked())
    if is_readable and dialog.remember_box.isChecked():
        office_store.save_citations(dialog.references)
