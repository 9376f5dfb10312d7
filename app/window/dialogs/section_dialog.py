"""The dialog that selects sections of the project's networks."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
)

from app.project.sections import SectionAddress
from app.window.dialogs.prompts import Prompts
from calc.core.text import RichText, make_translator
from forms.widgets.controls import make_label
from forms.widgets.theme import get_colours

_ = make_translator("window")

_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class SectionDialog(QDialog):
    """Select one section by a click or Enter, or several by check boxes if `multi_select` is set."""

    def __init__(
        self,
        prompts: Prompts,
        description: RichText,
        names: Mapping[SectionAddress, str],
        current_sections: Collection[SectionAddress],
        *,
        multi_select: bool,
    ) -> None:
        super().__init__(prompts.window)
        language, self._sections, self._multi_select = prompts.language, list(names), multi_select
        self.setWindowTitle(_("Sections of the network").to_plain_text(language))
        self.search_edit = QLineEdit()
        self.search_edit.setPlaceholderText(_("Find by a node, a pipe or a laying").to_plain_text(language))
        self.search_edit.textChanged.connect(self._filter_items)
        self.list_widget = QListWidget()
        self.list_widget.setUniformItemSizes(True)
        self.list_widget.setAccessibleName(self.windowTitle())
        self.list_widget.addItems(list(names.values()))
        self._items = [self.list_widget.item(index) for index in range(len(names))]
        for section, item in zip(names, self._items, strict=True) if multi_select else ():
            item.setCheckState(Qt.CheckState.Checked if section in current_sections else Qt.CheckState.Unchecked)
        self.list_widget.setCurrentRow(
            next((index for index, section in enumerate(names) if section in current_sections), 0)
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        if not multi_select:
            self.list_widget.itemClicked.connect(self.accept)
        column = QVBoxLayout(self)
        for widget in (
            make_label(description.to_plain_text(language), get_colours().muted),
            self.search_edit,
            self.list_widget,
            buttons,
        ):
            column.addWidget(widget)
        self.resize(520, 460)

    def _filter_items(self, text: str) -> None:
        words = text.casefold().split()
        for item in self._items:
            item.setHidden(not all(word in item.text().casefold() for word in words))
        if first_match := next((item for item in self._items if not item.isHidden()), None):
            self.list_widget.setCurrentItem(first_match)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _LIST_KEYS and self.search_edit.hasFocus():
            self.list_widget.setFocus()
            QApplication.sendEvent(self.list_widget, event)
        else:
            super().keyPressEvent(event)

    def _is_selected(self, item: QListWidgetItem) -> bool:
        if self._multi_select:
            return item.checkState() == Qt.CheckState.Checked
        return item is self.list_widget.currentItem() and not item.isHidden()

    @property
    def selected_sections(self) -> list[SectionAddress]:
        return [section for section, item in zip(self._sections, self._items, strict=True) if self._is_selected(item)]
