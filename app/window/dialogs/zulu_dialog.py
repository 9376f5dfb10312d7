"""The dialog that selects which networks of a ZuluThermo export to import."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from app.importing.zulu.network_inputs import ZuluExport, ZuluNetwork
from calc.core.text import TextLike, make_translator, to_plain_text
from forms.widgets.controls import make_button, make_label

_ = make_translator("zulu")


class ZuluDialog(QDialog):
    """List the networks of `export` with check boxes, and the notes on the checked ones.

    With `is_single`, exactly one must be checked, because it goes into the current calculation.
    """

    def __init__(self, parent: QWidget | None, language: str, export: ZuluExport, *, is_single: bool = False) -> None:
        super().__init__(parent)
        self._language, self._export, self._is_single = language, export, is_single
        self.setWindowTitle(self._translate(_("Import from ZuluThermo")))
        caption = self._translate(
            _("Check one network for the current calculation")
            if is_single
            else _("Each checked network becomes a calculation, or updates the one imported before")
        )
        self.network_list = QListWidget()
        self.network_list.setAccessibleName(caption)
        for network in export.networks:
            QListWidgetItem(self._translate(network.summary), self.network_list)
        self.report_view = QTextBrowser()
        self.report_view.setAccessibleName(self._translate(_("Notes")))
        buttons = QDialogButtonBox()
        self.import_button = buttons.addButton(self._translate(_("Import")), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(self._translate(_("Cancel")), QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
        self.import_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        footer = QHBoxLayout()
        for button in (
            make_button(self._translate(_("Check all")), lambda: self.set_checked_networks(export.networks)),
            make_button(self._translate(_("Uncheck all")), lambda: self.set_checked_networks([])),
        ):
            button.setAutoDefault(False)
            footer.addWidget(button)
        footer.addWidget(buttons, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(make_label(caption))
        layout.addWidget(self.network_list, 1)
        layout.addWidget(self.report_view, 1)
        layout.addLayout(footer)
        self.resize(820, 500)
        self.set_checked_networks(export.list_default_networks()[: 1 if is_single else None])
        self.network_list.itemChanged.connect(lambda _item: self._show_notes())

    def list_checked_networks(self) -> list[ZuluNetwork]:
        return [
            network
            for index, network in enumerate(self._export.networks)
            if self.network_list.item(index).checkState() == Qt.CheckState.Checked
        ]

    def set_checked_networks(self, networks: list[ZuluNetwork]) -> None:
        """Check `networks` and uncheck the others."""
        self.network_list.blockSignals(True)
        for index, network in enumerate(self._export.networks):
            state = Qt.CheckState.Checked if network in networks else Qt.CheckState.Unchecked
            self.network_list.item(index).setCheckState(state)
        self.network_list.blockSignals(False)
        self._show_notes()

    def _translate(self, text: TextLike) -> str:
        return to_plain_text(text, self._language)

    def _show_notes(self) -> None:
        networks = self.list_checked_networks()
        self.import_button.setEnabled(len(networks) == 1 if self._is_single else bool(networks))
        self.report_view.setPlainText(
            "\n".join("• " + self._translate(note) for note in self._export.format_notes(networks))
        )
