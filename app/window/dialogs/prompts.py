"""Questions, messages and file dialogs."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from app.window.settings import Settings
from calc.core.text import RichText, TextLike, make_translator, to_plain_text

_ = make_translator("window")

CANCEL_LABEL = _("Cancel")
TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")
NETWORK_SUFFIXES = (*TABLE_SUFFIXES, ".geojson", ".json", ".shp", ".zip", ".dxf")


class Prompts:
    """Show modal message boxes and file dialogs over `window`."""

    def __init__(self, window: QWidget, settings: Settings, language: str) -> None:
        self.window, self.settings, self.language = window, settings, language

    def _create_message_box(self, icon: QMessageBox.Icon, text: TextLike) -> QMessageBox:
        box = QMessageBox(icon, "TeploCalc", "", parent=self.window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        box.setText(to_plain_text(text, self.language))
        return box

    def show_warning(self, text: TextLike) -> None:
        box = self._create_message_box(QMessageBox.Icon.Warning, text)
        box.exec()
        box.deleteLater()

    def report_backup(self, backup: Path | None) -> None:
        """Tell the user that the replaced file was saved as `backup`, unless it is None."""
        if backup:
            self.show_warning(_("The replaced file was backed up to {path}", path=str(backup)))

    def ask_question(
        self, text: RichText, answers: Mapping[str, RichText], reject_label: RichText = CANCEL_LABEL
    ) -> str:
        """Return the key of the selected item of `answers`, or "" for `reject_label` and Escape.

        The first is the default.
        """
        box = self._create_message_box(QMessageBox.Icon.Question, text)
        buttons = {
            box.addButton(name.to_plain_text(self.language), QMessageBox.ButtonRole.AcceptRole): key
            for key, name in answers.items()
        }
        for widget, key in buttons.items():
            widget.setObjectName(key)
        box.setEscapeButton(box.addButton(reject_label.to_plain_text(self.language), QMessageBox.ButtonRole.RejectRole))
        box.setDefaultButton(next(iter(buttons)))
        box.exec()
        answer = next((key for widget, key in buttons.items() if widget is box.clickedButton()), "")
        box.deleteLater()
        return answer

    def _get_last_directory(self) -> Path:
        return Path(self.settings.get("folder", "") or Path.home())

    def _run_file_dialog(self, title: RichText, initial_path: Path, filters: str, *, is_saving: bool) -> Path | None:
        dialog = QFileDialog(
            self.window,
            title.to_plain_text(self.language),
            str(initial_path.parent if is_saving else initial_path),
            filters,
        )
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave if is_saving else QFileDialog.AcceptMode.AcceptOpen)
        dialog.setFileMode(QFileDialog.FileMode.AnyFile if is_saving else QFileDialog.FileMode.ExistingFile)
        if is_saving:
            dialog.selectFile(initial_path.name)
        # Qt's non-native file dialog does not translate these two labels.
        dialog.setLabelText(QFileDialog.DialogLabel.LookIn, _("Folder:").to_plain_text(self.language))
        dialog.setLabelText(QFileDialog.DialogLabel.FileType, _("Type:").to_plain_text(self.language))
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if path:
            self.settings.set("folder", str(path.parent))
        return path

    def ask_open_path(self, title: RichText, file_type: RichText, patterns: str) -> Path | None:
        """Ask for an existing file, filtered by the glob `patterns`. Return None if cancelled."""
        filters = (
            f"{file_type.to_plain_text(self.language)} ({patterns});;{_('All files').to_plain_text(self.language)} (*)"
        )
        return self._run_file_dialog(title, self._get_last_directory(), filters, is_saving=False)

    def ask_table_path(self, title: RichText) -> Path | None:
        """Ask for a spreadsheet or delimited text file. Return None if cancelled."""
        return self.ask_open_path(title, _("Tables"), " ".join(f"*{suffix}" for suffix in TABLE_SUFFIXES))

    def ask_save_path(self, title: RichText, file_type: RichText, suggested_path: Path) -> Path | None:
        """Ask for an output path, appending the suffix of `suggested_path` if it is missing.

        Return None if cancelled.
        """
        suffix = suggested_path.suffix
        filters = f"{file_type.to_plain_text(self.language)} (*{suffix})"
        path = self._run_file_dialog(title, self._get_last_directory() / suggested_path, filters, is_saving=True)
        if path is None or path.suffix.lower() == suffix:
            return path
        # The dialog asked about overwriting the name as typed, not the name with its extension.
        path = path.with_name(path.name + suffix)
        if path.exists() and not self.ask_question(
            _("“{name}” already exists.", name=path.name), {"replace": _("Replace")}
        ):
            return None
        return path
