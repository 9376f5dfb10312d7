"""The list of the project's calculations and their verdicts."""

from PySide6.QtCore import QEvent, QModelIndex, QPoint, QRect, QSize, Qt, QTimer
from PySide6.QtGui import (
    QContextMenuEvent,
    QDropEvent,
    QFont,
    QFontMetrics,
    QIcon,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QResizeEvent,
)
from PySide6.QtWidgets import QFrame, QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from app.window.document import Document
from app.window.panes.list_model import CalculationListModel, ListEntry, ModelIndex
from calc.core.text import make_translator
from forms.widgets.controls import show_popup_menu
from forms.widgets.theme import load_icon

_ = make_translator("window")

_ICON_SIZE, _MARKER_SIZE, _GAP, _INDENT = 18, 14, 3, 8
_TEXT_FLAGS = Qt.TextFlag.TextWordWrap.value | Qt.AlignmentFlag.AlignVCenter.value
_EXPANDED_STATE_BY_KEY: dict[int, bool | None] = {
    Qt.Key.Key_Left: False,
    Qt.Key.Key_Right: True,
    Qt.Key.Key_Return: None,
    Qt.Key.Key_Enter: None,
    Qt.Key.Key_Space: None,
}


class _EntryDelegate(QStyledItemDelegate):
    """Measure and paint list entries at one width. Qt uses two different widths, which clips the last wrapped line."""

    def __init__(self, view: QListView, model: CalculationListModel) -> None:
        super().__init__(view)
        self._view, self._model = view, model

    def _compute_text_rect(self, entry: ListEntry, rect: QRect) -> QRect:
        left = (
            _ICON_SIZE
            + 2 * _GAP
            + (_MARKER_SIZE if entry.module else _MARKER_SIZE + _INDENT if entry.is_in_group else 0)
        )
        return QRect(
            rect.left() + left, rect.top(), self._view.viewport().width() - left - _MARKER_SIZE - 6, rect.height()
        )

    def _get_font(self, entry: ListEntry) -> QFont:
        font = self._view.font()
        font.setBold(bool(entry.module))
        return font

    def sizeHint(self, option: QStyleOptionViewItem, index: ModelIndex) -> QSize:
        entry = self._model.entries[index.row()]
        text_rect = QFontMetrics(self._get_font(entry)).boundingRect(
            self._compute_text_rect(entry, QRect()), _TEXT_FLAGS, entry.text
        )
        return QSize(_ICON_SIZE, max(text_rect.height(), _ICON_SIZE) + 6)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: ModelIndex) -> None:
        entry, model = self._model.entries[index.row()], self._model
        self._view.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, option, painter, self._view)
        is_selected = option.state & QStyle.StateFlag.State_Selected
        mode, area = (
            QIcon.Mode.Selected if is_selected else QIcon.Mode.Normal,
            self._compute_text_rect(entry, option.rect),
        )
        verdict_left = area.left() - _ICON_SIZE - _GAP
        icons = [
            (model.get_verdict_icon(entry), verdict_left, _ICON_SIZE),
            (model.get_marker_icon(entry), area.right() + 1, _MARKER_SIZE),
        ]
        if entry.module:
            arrow = load_icon("unfolded" if entry.module in model.expanded_modules else "folded")
            icons.append((arrow, verdict_left - _MARKER_SIZE - 1, _MARKER_SIZE))
        for entry_icon, left, size in icons:
            if entry_icon:
                entry_icon.paint(painter, QRect(left, area.top(), size, area.height()), mode=mode)
        painter.save()
        painter.setFont(self._get_font(entry))
        painter.setPen((option.palette.highlightedText() if is_selected else option.palette.text()).color())
        painter.drawText(area, _TEXT_FLAGS, entry.text)
        painter.restore()


class CalculationList(QListView):
    """Show the calculations of `document` in collapsible groups, with selection and drag-and-drop reordering."""

    def __init__(self, document: Document, language: str) -> None:
        super().__init__()
        self._document = document
        self._current_id = ""
        self._is_syncing = False
        self.list_model = CalculationListModel(document, language, self)
        self.setModel(self.list_model)
        self.setAccessibleName(_("Calculations").to_plain_text(language))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setItemDelegate(_EntryDelegate(self, self.list_model))
        self.setSpacing(1)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setDragDropMode(QListView.DragDropMode.InternalMove)
        self.selectionModel().currentChanged.connect(self._handle_current_changed)
        self.clicked.connect(lambda index: self.set_group_expanded(self.list_model.entries[index.row()].module, None))

    @property
    def current_entry(self) -> ListEntry | None:
        index = self.currentIndex()
        return self.list_model.entries[index.row()] if index.isValid() else None

    def _handle_current_changed(self, _index: QModelIndex) -> None:
        if not self._is_syncing and (entry := self.current_entry) and not entry.module:
            self._document.select_calculation(entry.ids[0])

    def refresh(self) -> None:
        """Synchronise with the document, expanding the group of a newly selected calculation."""
        current = self._document.current_evaluation
        header_module = self.current_entry.module if self.current_entry and self.hasFocus() else ""
        if current and current.calculation.id != self._current_id:
            self._current_id, header_module = current.calculation.id, ""
            self.list_model.expanded_modules.add(current.calculation.module)
        self._sync_entries(header_module)

    def _sync_entries(self, header_module: str) -> None:
        """Refresh the model and put the cursor on the header of `header_module`, or else on the current calculation."""
        old_entry, scroll_position = self.current_entry, self.verticalScrollBar().value()
        self._is_syncing = True
        self.list_model.refresh()
        header_rows = (
            row_index
            for row_index, entry in enumerate(self.list_model.entries)
            if header_module and entry.module == header_module
        )
        index = self.list_model.index(next(header_rows, self.list_model.find_row(self._current_id)))
        if index != self.currentIndex():
            self.executeDelayedItemsLayout()
            self.setCurrentIndex(index)
            self.verticalScrollBar().setValue(scroll_position)
            if not (old_entry and self.current_entry and old_entry.ids == self.current_entry.ids):
                self.scrollTo(index)
        self._is_syncing = False
        self.viewport().update()

    def set_group_expanded(self, module: str, expanded: bool | None) -> None:
        """Expand or collapse the group of `module`. Toggle it if `expanded` is None."""
        if module:
            should_expand = module not in self.list_model.expanded_modules if expanded is None else expanded
            (self.list_model.expanded_modules.add if should_expand else self.list_model.expanded_modules.discard)(
                module
            )
            self._sync_entries(module)

    def set_failing_filter(self, enabled: bool) -> None:
        self.list_model.only_failing = enabled
        self._sync_entries("")

    def select_adjacent(self, step: int) -> None:
        """Select the calculation `step` positions further in list order, including those in collapsed groups."""
        if ids := list(dict.fromkeys(key for entry in self.list_model.entries for key in entry.ids)):
            self._document.select_calculation(ids[(ids.index(self._document.current_id) + step) % len(ids)])

    def event(self, event: QEvent) -> bool:
        """Block the list's shortcuts, such as Delete, on a group header: they would act on the current calculation."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self._is_header_current:
            shortcuts = (
                a.shortcut() for a in self.actions() if a.shortcutContext() == Qt.ShortcutContext.WidgetShortcut
            )
            if QKeySequence(event.keyCombination()) in shortcuts:
                event.accept()
                return True
        return super().event(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self._is_header_current:
            show_popup_menu(self, event.globalPos(), lambda menu: menu.addActions(self.actions()))

    @property
    def _is_header_current(self) -> bool:
        return bool(self.current_entry and self.current_entry.module)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        entry, key = self.current_entry, event.key()
        if entry and key in _EXPANDED_STATE_BY_KEY and (entry.module or (entry.is_in_group and key == Qt.Key.Key_Left)):
            self.set_group_expanded(self._document.project[entry.ids[0]].module, _EXPANDED_STATE_BY_KEY[key])
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():  # Qt would keep the heights of the old width
            self.scheduleDelayedItemsLayout()

    def dropEvent(self, event: QDropEvent) -> None:
        """Reorder the document; the list is then refreshed from it."""
        point, current, ids = event.position().toPoint(), self._document.current_evaluation, self._document.project.ids
        index = self.indexAt(point) if self.indexAt(point).isValid() else self.indexAt(point + QPoint(0, 5))
        insertion_index = len(ids)
        if index.isValid():
            insertion_index = ids.index(self.list_model.entries[index.row()].ids[0]) + (
                point.y() > self.visualRect(index).center().y()
            )
        event.setDropAction(Qt.DropAction.IgnoreAction)
        event.accept()
        self.setState(QListView.State.NoState)
        if current:
            position = insertion_index - (insertion_index > ids.index(current.calculation.id))
            QTimer.singleShot(0, self, lambda: self._document.put_calculation(current.calculation, position))
