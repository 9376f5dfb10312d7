"""Qt widget subclasses and factories for forms."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QMenu, QPushButton, QToolButton, QWidget


def make_label(text: str = "", colour: str = "", *, wrap: bool = True) -> QLabel:
    """Create a plain-text label, in which "<b>" or "&" in `text` is shown literally."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    if colour:
        widget.setStyleSheet(f"color: {colour}")
    return widget


def make_rich_label(markup: str = "", colour: str = "", *, wrap: bool = True) -> QLabel:
    """Create a label that renders the HTML `markup`."""
    widget = make_label("", colour, wrap=wrap)
    widget.setTextFormat(Qt.TextFormat.RichText)
    widget.setText(markup)
    return widget


def make_heading(text: str, scale: float = 1.0) -> QLabel:
    """Create a bold label with its font size multiplied by `scale`."""
    widget = make_label(text)
    set_bold_font(widget, scale)
    return widget


def set_bold_font(widget: QWidget, scale: float = 1.0) -> None:
    """Make the font of `widget` bold and multiply its size by `scale`."""
    font = widget.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    widget.setFont(font)


def make_button(text: str, callback: Callable[[], object]) -> QPushButton:
    """Create a push button that calls `callback`, with auto-default off."""
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: callback())
    return widget


def format_tooltip(text: str) -> str:
    """Escape `text` and wrap it in a paragraph, because Qt otherwise guesses whether a tooltip is HTML."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def escape_menu_text(text: str) -> str:
    """Collapse whitespace in `text` and escape "&", which Qt treats as a mnemonic prefix."""
    return " ".join(text.split()).replace("&", "&&")


def add_menu_title(menu: QMenu, text: str) -> QMenu:
    """Add a separator and the bold, disabled item `text` to `menu`; return `menu`.

    Qt's section titles are cramped, and some styles do not draw them.
    """
    menu.addSeparator()
    title, font = menu.addAction(text), menu.font()
    font.setBold(True)
    title.setFont(font)
    title.setEnabled(False)
    return menu


class ComboBox(QComboBox):
    """Provide a combo box that ignores the mouse wheel and has a scrolling popup."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(16)
        self.setStyleSheet("QComboBox { combobox-popup: 0 }")  # a list that scrolls, not one as tall as the screen

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the form and never changes a value

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 40)
        super().showPopup()


def is_window_shortcut(event: QKeyEvent) -> bool:
    """Return whether `event` is Undo, Redo or Ctrl+E, which a text field must pass to the window.

    On X11, a text field would treat Ctrl+E as "go to end of line".
    """
    is_undo_or_redo = any(map(event.matches, (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)))
    return is_undo_or_redo or (event.key() == Qt.Key.Key_E and event.modifiers() == Qt.KeyboardModifier.ControlModifier)


class LineEdit(QLineEdit):
    """Provide a line edit that leaves undo, redo and file drops to the window. Enter focuses the next field."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(False)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and is_window_shortcut(event):
            event.ignore()
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.focusNextChild()

    def show_text(self, text: str) -> None:
        """Set `text` only if it differs, so that the cursor position is otherwise preserved."""
        if text != self.text():
            self.setText(text)
            if not self.hasFocus():
                self.setCursorPosition(0)


class NumberEdit(LineEdit):
    """Provide a line edit that selects all its text when a click focuses it."""

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.selectAll)


def show_popup_menu(owner: QWidget, global_position: QPoint, fill: Callable[[QMenu], None]) -> None:
    """Show a scrollable menu, populated by `fill`, at `global_position`. It is deleted when closed."""
    menu = QMenu(owner)
    menu.setStyleSheet("QMenu { menu-scrollable: 1 }")
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    fill(menu)
    menu.popup(global_position)


def get_position_below(widget: QWidget) -> QPoint:
    """Return the global position of the bottom left corner of `widget`."""
    return widget.mapToGlobal(QPoint(0, widget.height()))


def add_menu_item(menu: QMenu, text: str, callback: Callable[[], object]) -> QAction:
    """Add an item with the escaped `text` to `menu` that calls `callback`."""
    action = menu.addAction(escape_menu_text(text))
    action.triggered.connect(lambda: callback())
    return action


def make_shortcut_button(owner: QWidget, name: str, shortcut: str, callback: Callable[[], object]) -> QToolButton:
    """Create a tool button outside the tab order. `shortcut` also calls `callback` while `owner` has the focus."""
    action = QAction(name, owner)
    action.setShortcut(QKeySequence(shortcut))
    action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    action.triggered.connect(lambda: callback())
    owner.addAction(action)
    widget = QToolButton()
    widget.setAutoRaise(True)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.setToolTip(f"{name} ({shortcut})")
    widget.setAccessibleName(name)
    widget.clicked.connect(lambda: callback())
    return widget
