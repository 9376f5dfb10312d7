"""The dialog for the title block and the project settings."""

import base64
from dataclasses import replace

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
)

from app.errors import UserError
from app.project.model import Project
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from calc.core.text import make_translator
from calc.core.units import GRAVITIES
from forms.widgets.controls import ComboBox, make_button, make_heading

_ = make_translator("window")

LANGUAGE_NAMES = {"ru": "Русский", "en": "English"}
_WIDE_FIELD_LABELS = {"designation": _("Designation"), "object": _("Object"), "organisation": _("Organisation")}
_SIGNATORY_LABELS = {
    "developed_by": _("Developed by"),
    "checked_by": _("Checked by"),
    "standards_by": _("Standards control"),
    "chief_engineer": _("Chief engineer"),
    "approved_by": _("Approved by"),
}
_SHORT_FIELD_LABELS = {"stage": _("Stage"), "date": _("Date")}


class ProjectDialog(QDialog):
    """Edit the title block, sheet language and gravity of `project`."""

    def __init__(self, project: Project, prompts: Prompts) -> None:
        super().__init__(prompts.window)
        from app.window.dialogs.revisions_table import (
            RevisionsTable,  # lazy import: not needed at start-up
        )

        language = prompts.language
        self._project, self._prompts, self._logo = project, prompts, project.title_block.logo
        self.setWindowTitle(_("Title block and project settings").to_plain_text(language))
        self.edits: dict[str, QLineEdit] = {}
        top, left, right = QFormLayout(), QFormLayout(), QFormLayout()
        for layout, names in ((top, _WIDE_FIELD_LABELS), (left, _SIGNATORY_LABELS), (right, _SHORT_FIELD_LABELS)):
            for key, name in names.items():
                self.edits[key] = QLineEdit(getattr(project.title_block, key))
                layout.addRow(name.to_plain_text(language), self.edits[key])
        self.language_selector, self.gravity_selector = ComboBox(), ComboBox()
        for code, native_name in LANGUAGE_NAMES.items():
            self.language_selector.addItem(native_name, code)
        self.language_selector.setCurrentIndex(self.language_selector.findData(project.language))
        for gravity in GRAVITIES:
            self.gravity_selector.addItem(_("1 kgf = {g} N", g=gravity).to_plain_text(language), gravity)
        self.gravity_selector.setCurrentIndex(GRAVITIES.index(project.gravity_m_s2))
        right.addRow(_("Language of the sheets").to_plain_text(language), self.language_selector)
        right.addRow(_("Gravity").to_plain_text(language), self.gravity_selector)
        self.remember_box = QCheckBox(
            _("Remember the organisation, logo, stage and names for new projects").to_plain_text(language)
        )
        self.remember_box.setChecked(not prompts.settings.create_blank_project().title_block.organisation)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        sides = QHBoxLayout()
        sides.setSpacing(18)
        for side in (left, right):
            side.setSpacing(6)
            sides.addLayout(side, 1)
        column = QVBoxLayout(self)
        column.setSpacing(8)
        for part in (top, sides, self._build_logo_row()):
            column.addLayout(part)
        self.revisions_table = RevisionsTable(project.title_block.revisions, prompts)
        column.addWidget(make_heading(self.revisions_table.table.label.to_plain_text(language)))
        column.addWidget(self.revisions_table, 1)
        column.addWidget(self.remember_box)
        column.addWidget(buttons)
        self.resize(700, 560)

    def _build_logo_row(self) -> QHBoxLayout:
        language = self._prompts.language
        self._choose_logo_button = make_button(_("Logo…").to_plain_text(language), self._choose_logo)
        self._choose_logo_button.setIconSize(QSize(64, 28))
        self._remove_logo_button = make_button(_("Remove the logo").to_plain_text(language), lambda: self._set_logo(""))
        self._set_logo(self._logo)
        row = QHBoxLayout()
        row.addWidget(self._choose_logo_button)
        row.addWidget(self._remove_logo_button)
        row.addStretch()
        return row

    def _set_logo(self, logo: str) -> None:
        self._logo = logo
        picture = QPixmap()
        picture.loadFromData(base64.b64decode(logo))
        self._choose_logo_button.setIcon(QIcon(picture))
        self._remove_logo_button.setEnabled(bool(logo))

    def _choose_logo(self) -> None:
        from app.storage.logo import read_logo  # loads the image library

        if path := self._prompts.ask_open_path(_("Logo"), _("Pictures"), "*.png *.jpg *.jpeg *.bmp"):
            try:
                self._set_logo(read_logo(path))
            except UserError as error:
                self._prompts.show_warning(error.error_message)

    @property
    def project(self) -> Project:
        old_block = self._project.title_block
        texts = {key: edit.text() for key, edit in self.edits.items()}
        block = replace(old_block, logo=self._logo, revisions=self.revisions_table.revisions, **texts)
        return replace(
            self._project,
            title_block=block,
            language=self.language_selector.currentData(),
            gravity_m_s2=self.gravity_selector.currentData(),
        )


def edit_project(document: Document, prompts: Prompts) -> None:
    """Run a `ProjectDialog` and apply its result to `document` as one undo step."""
    dialog = ProjectDialog(document.project, prompts)
    if dialog.exec():
        document.apply_edit(dialog.project)
        if dialog.remember_box.isChecked():
            prompts.settings.save_title_block_defaults(dialog.project.title_block)
    dialog.deleteLater()
