"""The dialog that selects the DXF survey of a plan, with its layers and unit."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout

from app.drawings.survey_reader import read_survey_file
from app.errors import UserError
from app.project.evaluation import CancelledError
from app.project.survey import SurveyReference
from app.window.background import run_with_progress
from app.window.dialogs.prompts import Prompts
from calc.core.text import make_translator
from forms.widgets.controls import make_button, make_label

_ = make_translator("drawings")

_UNIT_LABELS = {1.0: _("metres"), 0.001: _("millimetres"), 0.01: _("centimetres")}


class SurveyDialog(QDialog):
    """Edit `reference`. Call `load_file` with its file to list the layers that it does not use, too."""

    def __init__(self, prompts: Prompts, reference: SurveyReference) -> None:
        super().__init__(prompts.window)
        language = self._language = prompts.language
        self.setWindowTitle(_("Background of the plan").to_plain_text(language))
        self._prompts, self._file = Prompts(self, prompts.settings, language), reference.file
        self.file_label, self.layer_list, self.unit_combo = make_label(""), QListWidget(), QComboBox()
        self.file_button = make_button(_("Choose a DXF…").to_plain_text(language), self._choose_file)
        for unit_m, label in _UNIT_LABELS.items():
            self.unit_combo.addItem(label.to_plain_text(language), unit_m)
        self._select_unit(reference.unit_m)
        self._show_layers(dict.fromkeys(reference.layers, True))
        file_row, form, button_row = QHBoxLayout(), QFormLayout(), QHBoxLayout()
        file_row.addWidget(self.file_label, 1)
        file_row.addWidget(self.file_button)
        form.addRow(_("Unit of the drawing").to_plain_text(language), self.unit_combo)
        form.addRow(_("Layers to draw").to_plain_text(language), self.layer_list)
        ok_button = make_button(_("Apply").to_plain_text(language), self.accept)
        button_row.addWidget(make_button(_("All / none").to_plain_text(language), self._toggle_all))
        button_row.addStretch()
        button_row.addWidget(ok_button)
        button_row.addWidget(make_button(_("Cancel").to_plain_text(language), self.reject))
        column = QVBoxLayout(self)
        for layout in (file_row, form, button_row):
            column.addLayout(layout)
        ok_button.setDefault(True)
        self.resize(560, 400)

    @property
    def reference(self) -> SurveyReference:
        names = [item.text() for item in self._list_items() if item.checkState() == Qt.CheckState.Checked]
        return SurveyReference(self._file, tuple(sorted(names)), self.unit_combo.currentData())

    def load_file(self, path: Path) -> None:
        """List the layers of `path`. Raise `UserError` if it is unreadable, or `CancelledError`."""
        parent = self if self.isVisible() else self.parentWidget() or self
        survey_file = run_with_progress(parent, _("Reading…"), self._language, partial(read_survey_file, path))
        selected_names, is_new = set(self.reference.layers), str(path) != self._file
        self._file = str(path)
        if is_new and selected_names.isdisjoint(survey_file.layers):  # another drawing, rather than a moved one
            selected_names = set(survey_file.layers)
            self._select_unit(survey_file.declared_unit_m or self.unit_combo.currentData())
        self._show_layers({name: name in selected_names for name in sorted(survey_file.layers)})

    def _choose_file(self) -> None:
        if path := self._prompts.ask_open_path(_("Background of the plan"), _("DXF drawings"), "*.dxf"):
            try:
                self.load_file(path)
            except UserError as error:
                self._prompts.show_warning(error.error_message)
            except CancelledError:
                return

    def _select_unit(self, unit_m: float) -> None:
        if self.unit_combo.findData(unit_m) < 0:
            self.unit_combo.addItem(_("{size} m", size=unit_m).to_plain_text(self._language), unit_m)
        self.unit_combo.setCurrentIndex(self.unit_combo.findData(unit_m))

    def _show_layers(self, states_by_name: dict[str, bool]) -> None:
        self.file_label.setText(self._file or _("No file is chosen").to_plain_text(self._language))
        self.layer_list.clear()
        for name, is_checked in states_by_name.items():
            item = QListWidgetItem(name, self.layer_list)
            item.setCheckState(Qt.CheckState.Checked if is_checked else Qt.CheckState.Unchecked)

    def _list_items(self) -> list[QListWidgetItem]:
        return list(map(self.layer_list.item, range(self.layer_list.count())))

    def _toggle_all(self) -> None:
        state = Qt.CheckState.Unchecked if self.reference.layers else Qt.CheckState.Checked
        for item in self._list_items():
            item.setCheckState(state)
