"""A dialog that asks for a few texts and stays open until they are accepted."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QLineEdit

from app.errors import UserError
from app.window.dialogs.prompts import CANCEL_LABEL, Prompts
from calc.core.text import RichText, to_plain_text


class TextEntryDialog(QDialog):
    """Ask for `fields`, which are initial texts by label, and pass the entered texts to `submit`.

    If `submit` raises `UserError`, the dialog shows the message and stays open.
    """

    def __init__(
        self, prompts: Prompts, title: RichText, fields: Mapping[RichText, str], submit: Callable[..., None]
    ) -> None:
        super().__init__(prompts.window)
        self._language, self._submit = prompts.language, submit
        self.setWindowTitle(to_plain_text(title, self._language))
        self.setMinimumWidth(420)
        self.editors = [QLineEdit(text) for text in fields.values()]
        self.error_label = QLabel()
        self.error_label.setTextFormat(Qt.TextFormat.PlainText)
        self.error_label.setWordWrap(True)
        layout = QFormLayout(self)
        for text, editor in zip(fields, self.editors, strict=True):
            label = QLabel(to_plain_text(text, self._language))
            label.setTextFormat(Qt.TextFormat.PlainText)
            editor.setAccessibleName(label.text())
            layout.addRow(label, editor)
        layout.addRow(self.error_label)
        buttons = QDialogButtonBox()
        buttons.addButton(self.windowTitle(), QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.addButton(CANCEL_LABEL.to_plain_text(self._language), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addRow(buttons)
        self.editors[0].selectAll()

    def accept(self) -> None:
        try:
            self._submit(*(editor.text() for editor in self.editors))
        except UserError as error:
            self.error_label.setText(to_plain_text(error.error_message, self._language))
        else:
            super().accept()
