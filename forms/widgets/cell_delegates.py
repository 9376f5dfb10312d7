"""Item delegates that edit and paint table cells."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt
from PySide6.QtGui import QAbstractTextDocumentLayout, QKeyEvent, QPainter, QPalette, QTextDocument
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QComboBox,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from calc.core.fields import ChoiceField
from calc.core.text import to_plain_text
from forms.widgets.controls import is_window_shortcut
from forms.widgets.table_model import RICH_TEXT_ROLE, ModelIndex, TableModel

EndEditHint = QAbstractItemDelegate.EndEditHint


class InputCellDelegate(QStyledItemDelegate):
    """Edit input cells with a line edit, or with a combo box for a `ChoiceField`."""

    def __init__(self, model: TableModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and isinstance(editor, QLineEdit):
            if event.type() == QEvent.Type.KeyPress and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                # Qt would queue the commit, and keys typed in the meantime would go to the previous cell.
                self.commitData.emit(editor)
                self.closeEditor.emit(editor, EndEditHint.SubmitModelCache)
                return True
            if event.type() == QEvent.Type.ShortcutOverride and is_window_shortcut(event):
                return True
        return super().eventFilter(editor, event)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: ModelIndex) -> QWidget:
        field = self._model.fields[index.column()]
        if not isinstance(field, ChoiceField):
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        if field.optional:
            box.addItem("")
        box.addItems([to_plain_text(name, self._model.language) for name in field.options.values()])
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 30)
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setEditorData(self, editor: QWidget, index: ModelIndex) -> None:
        if isinstance(editor, QComboBox):
            allows_blank = self._model.fields[index.column()].optional
            editor.setCurrentIndex(
                editor.findText(index.data(Qt.ItemDataRole.EditRole if allows_blank else Qt.ItemDataRole.DisplayRole))
            )
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: ModelIndex) -> None:
        if not isinstance(editor, QComboBox):
            super().setModelData(editor, model, index)
        elif editor.currentIndex() >= 0:
            model.setData(index, editor.currentText())


class RichTextDelegate(QStyledItemDelegate):
    """Paint cells whose text contains subscripts or italics."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: ModelIndex) -> None:
        markup = index.data(RICH_TEXT_ROLE) or ""
        if "<sub>" not in markup and "<i>" not in markup:
            super().paint(painter, option, index)
            return
        cell_option = QStyleOptionViewItem(option)
        self.initStyleOption(cell_option, index)
        cell_option.text = ""
        cell_option.widget.style().drawControl(
            QStyle.ControlElement.CE_ItemViewItem, cell_option, painter, cell_option.widget
        )
        document, context = QTextDocument(), QAbstractTextDocumentLayout.PaintContext()
        document.setDocumentMargin(0)
        document.setDefaultFont(cell_option.font)
        document.setHtml(markup)
        text_brush = (
            cell_option.palette.highlightedText()
            if cell_option.state & QStyle.StateFlag.State_Selected
            else cell_option.palette.text()
        )
        palette = QPalette(cell_option.palette)
        palette.setBrush(QPalette.ColorRole.Text, text_brush)
        context.palette = palette
        painter.save()
        painter.setClipRect(cell_option.rect)
        painter.translate(
            cell_option.rect.left() + 3,
            cell_option.rect.top() + (cell_option.rect.height() - document.size().height()) / 2,
        )
        document.documentLayout().draw(painter, context)
        painter.restore()
