"""The dialog that selects the contents of an album."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from app.window.document import Document
from app.window.settings import Settings
from calc.core.text import join_text, make_translator, to_plain_text, truncate_text
from forms.sheet.print_request import PrintExtent
from forms.verdicts import VERDICT_LABELS
from forms.widgets.controls import make_button, make_label
from forms.widgets.theme import get_colours, load_verdict_icon

_ = make_translator("window")

_SAVE_RESULT, _PRINT_RESULT = 1, 2


@dataclass(frozen=True)
class AlbumRequest:
    """Hold the calculation ids and options of one PDF or print job."""

    ids: Sequence[str]
    extent: PrintExtent = PrintExtent.PAGE
    has_contents: bool = False
    has_title_sheet: bool = False
    to_printer: bool = False
    attach_project: bool = False


class AlbumDialog(QDialog):
    """Select the calculations and options of an album. Invalid calculations cannot be selected."""

    def __init__(self, parent: QWidget, document: Document, settings: Settings, language: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Album").to_plain_text(language))
        self._ids = document.project.ids
        self.list_widget = QListWidget()
        self.list_widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for evaluation in document.evaluations.values():
            name = truncate_text(" ".join(to_plain_text(evaluation.calculation.name, language).split()), 90)
            verdict = "" if evaluation.verdict == "ok" else VERDICT_LABELS[evaluation.verdict]
            item = QListWidgetItem(
                load_verdict_icon(evaluation.verdict), join_text(name, verdict, separator=" — ").to_plain_text(language)
            )
            item.setCheckState(Qt.CheckState.Unchecked if evaluation.errors else Qt.CheckState.Checked)
            if evaluation.errors:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
            self.list_widget.addItem(item)
        column = QVBoxLayout(self)
        column.addWidget(self.list_widget)
        if invalid_count := sum(bool(evaluation.errors) for evaluation in document.evaluations.values()):
            column.addWidget(
                make_label(
                    _("Left out for invalid inputs: {count}", count=invalid_count).to_plain_text(language),
                    get_colours().error,
                )
            )
        self.option_boxes = {}
        for key, text, default in (
            ("album_title", _("Title sheet; the network comes first, then its parts"), True),
            ("album_contents", _("Contents sheet"), True),
            ("album_networks", _("Diagram, all sections and loads, bill of materials and long tables"), True),
            ("album_tables", _("Supplementary tables too"), False),
            ("attach_inputs", _("Attach the printed inputs, so that the PDF can be reopened"), True),
        ):
            self.option_boxes[key] = QCheckBox(text.to_plain_text(language))
            self.option_boxes[key].setChecked(settings.get(key, default))
            column.addWidget(self.option_boxes[key])
        # Not stored in the settings: a choice made for one recipient must not apply to the next PDF.
        self.attach_project_box = QCheckBox(
            _("Also attach unprinted data: whole tables and all linked calculations").to_plain_text(language)
        )
        column.addWidget(self.attach_project_box)
        # A title sheet implies a contents sheet, and supplementary tables require continuation sheets.
        for key in ("album_title", "album_networks", "attach_inputs"):
            self.option_boxes[key].toggled.connect(self._update_enabled_state)
        self.save_button = make_button(_("Save as PDF…").to_plain_text(language), lambda: self.done(_SAVE_RESULT))
        self.print_button = make_button(_("Print…").to_plain_text(language), lambda: self.done(_PRINT_RESULT))
        self.save_button.setDefault(True)
        row = QHBoxLayout()
        row.addWidget(make_button(_("All / none").to_plain_text(language), self._toggle_all))
        row.addStretch()
        for widget in (
            self.save_button,
            self.print_button,
            make_button(_("Cancel").to_plain_text(language), self.reject),
        ):
            row.addWidget(widget)
        column.addLayout(row)
        self.list_widget.itemChanged.connect(self._update_enabled_state)
        self._update_enabled_state()
        self.resize(640, 480)

    @property
    def selected_ids(self) -> list[str]:
        return [
            key
            for index, key in enumerate(self._ids)
            if self.list_widget.item(index).checkState() == Qt.CheckState.Checked
        ]

    def _toggle_all(self) -> None:
        state = Qt.CheckState.Unchecked if self.selected_ids else Qt.CheckState.Checked
        for item in map(self.list_widget.item, range(self.list_widget.count())):
            if item.flags() & Qt.ItemFlag.ItemIsEnabled:
                item.setCheckState(state)

    def _update_enabled_state(self) -> None:
        for widget in (self.save_button, self.print_button):
            widget.setEnabled(bool(self.selected_ids))
        has_title_sheet = self.option_boxes["album_title"].isChecked()
        if has_title_sheet:
            self.option_boxes["album_contents"].setChecked(True)
        self.option_boxes["album_contents"].setEnabled(not has_title_sheet)
        self.option_boxes["album_tables"].setEnabled(self.option_boxes["album_networks"].isChecked())
        self.attach_project_box.setEnabled(self.option_boxes["attach_inputs"].isChecked())


def ask_album_request(parent: QWidget, document: Document, settings: Settings, language: str) -> AlbumRequest | None:
    """Run an `AlbumDialog` and store its options in `settings`. Return None if it is cancelled."""
    dialog = AlbumDialog(parent, document, settings, language)
    answer = dialog.exec()
    dialog.deleteLater()
    if not answer:
        return None
    options = {key: box.isChecked() for key, box in dialog.option_boxes.items()}
    for key, checked in options.items():
        settings.set(key, checked)
    extent = PrintExtent.PAGE
    if options["album_networks"]:
        extent = PrintExtent.EVERYTHING if options["album_tables"] else PrintExtent.NETWORKS
    return AlbumRequest(
        dialog.selected_ids,
        extent,
        options["album_contents"],
        options["album_title"],
        answer == _PRINT_RESULT,
        dialog.attach_project_box.isChecked(),
    )
