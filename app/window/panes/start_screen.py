"""The start screen of an empty project: modules, examples and recent files."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget

from app.examples import FULL_PROJECT_EXAMPLE
from calc.core.text import RichText, make_translator, truncate_text
from calc.registry import HEAT_NETWORKS_CATEGORY, MODULES, OTHER_CATEGORY
from forms.widgets.controls import escape_menu_text, format_tooltip, make_button, make_heading, make_label
from forms.widgets.theme import build_primary_button_style, get_colours, load_icon

_ = make_translator("window")

_MAX_SINGLE_COLUMN_ROWS = 7


class StartScreen(QScrollArea):
    """Offer network import, new calculations, examples and recent files."""

    paste_requested = Signal()
    import_requested = Signal()
    module_selected = Signal(str)
    example_selected = Signal(str)
    file_selected = Signal(object)  # None asks for a file

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self._recent_files_column = QVBoxLayout()
        self._recent_files_column.setSpacing(0)
        self._files: list[Path] | None = None
        columns = QHBoxLayout()
        columns.setSpacing(32)
        for part, stretch in (
            (self._build_category_column(HEAT_NETWORKS_CATEGORY), 2),
            (self._build_category_column(OTHER_CATEGORY), 1),
            (self._build_projects_column(), 1),
        ):
            columns.addLayout(part, stretch)
        body = QWidget()
        body.setMaximumWidth(1180)
        column = QVBoxLayout(body)
        column.setSpacing(16)
        column.addStretch(2)
        column.addLayout(self._build_banner())
        column.addWidget(self._build_quick_start())
        column.addLayout(columns)
        column.addStretch(3)
        page = QWidget()
        QHBoxLayout(page).addWidget(body)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def _build_banner(self) -> QHBoxLayout:
        logo = QLabel()
        logo.setPixmap(load_icon("teplocalc").pixmap(56, 56))
        text_column = QVBoxLayout()
        text_column.setSpacing(0)
        text_column.addWidget(make_heading("TeploCalc", 2.0))
        text_column.addWidget(
            make_label(
                _(
                    "Start from a network, or choose one calculation. The result and its sheet appear as you type."
                ).to_plain_text(self._language),
                get_colours().muted,
            )
        )
        row = QHBoxLayout()
        row.setSpacing(14)
        row.addWidget(logo)
        row.addLayout(text_column, 1)
        return row

    def _build_quick_start(self) -> QFrame:
        language = self._language
        self.paste_button = make_button(_("Paste a network").to_plain_text(language), self.paste_requested.emit)
        self.paste_button.setStyleSheet(build_primary_button_style("QPushButton"))
        self.setFocusProxy(self.paste_button)
        self.import_button = make_button(
            _("Import a table or a plan…").to_plain_text(language), self.import_requested.emit
        )
        instructions = _(
            "Copy the table of sections in your spreadsheet, with its header row, and paste it here. "
            "Then press “Lay out the main”, check the design data, and save the album."
        )
        text_column = QVBoxLayout()
        text_column.setSpacing(2)
        text_column.addWidget(
            make_heading(_("From a table of sections to the whole album").to_plain_text(language), 1.15)
        )
        text_column.addWidget(make_label(instructions.to_plain_text(language)))
        quick_start_frame = QFrame()
        quick_start_frame.setObjectName("road")
        quick_start_frame.setStyleSheet(
            f"#road {{ background: {get_colours().result_background}; border-radius: 6px }}"
        )
        row = QHBoxLayout(quick_start_frame)
        row.setContentsMargins(14, 10, 14, 10)
        row.setSpacing(10)
        row.addLayout(text_column, 1)
        for widget in (self.paste_button, self.import_button):
            widget.setMinimumHeight(38)
            widget.setAutoDefault(True)
            row.addWidget(widget)
        return quick_start_frame

    def _make_link_button(self, text: str, callback: Callable[[], object]) -> QPushButton:
        link = make_button(escape_menu_text(text), callback)
        link.setFlat(True)
        link.setCursor(Qt.CursorShape.PointingHandCursor)
        link.setStyleSheet(
            f"QPushButton {{ color: {get_colours().accent}; text-align: left; border: none; padding: 4px 0 }}"
            "QPushButton:hover, QPushButton:focus { text-decoration: underline }"
        )
        return link

    def _build_column(self, title: RichText) -> QVBoxLayout:
        column = QVBoxLayout()
        column.setSpacing(6)
        column.addWidget(make_heading(title.to_plain_text(self._language), 1.15))
        return column

    def _build_category_column(self, category: RichText) -> QVBoxLayout:
        column, grid = self._build_column(category), QGridLayout()
        grid.setHorizontalSpacing(10)
        modules = [item for item in MODULES.items() if item[1].category == category]
        row_count = len(modules) if len(modules) <= _MAX_SINGLE_COLUMN_ROWS else (len(modules) + 1) // 2
        for index, (key, module_info) in enumerate(modules):
            row, column_index = index % row_count, index // row_count * 2
            grid.setColumnStretch(column_index, 1)
            new_button = make_button(
                module_info.name.to_plain_text(self._language), partial(self.module_selected.emit, key)
            )
            new_button.setObjectName(f"new_{key}")
            new_button.setToolTip(module_info.title.to_plain_text(self._language))
            new_button.setMinimumHeight(28)
            example_button = self._make_link_button(
                _("example").to_plain_text(self._language), partial(self.example_selected.emit, key)
            )
            example_button.setObjectName(f"example_{key}")
            grid.addWidget(new_button, row, column_index)
            grid.addWidget(example_button, row, column_index + 1)
        column.addLayout(grid)
        column.addStretch()
        return column

    def _build_projects_column(self) -> QVBoxLayout:
        column = self._build_column(_("Projects"))
        open_button = make_button(
            _("Open a project or a PDF…").to_plain_text(self._language), partial(self.file_selected.emit, None)
        )
        open_button.setMinimumHeight(28)
        column.addWidget(open_button)
        name = _("Example: a whole heat main").to_plain_text(self._language)
        column.addWidget(self._make_link_button(name, partial(self.example_selected.emit, FULL_PROJECT_EXAMPLE)))
        column.addLayout(self._recent_files_column)
        column.addStretch()
        return column

    def show_recent_files(self, files: Sequence[Path]) -> None:
        """Replace the links to recent files with `files`."""
        if list(files) == self._files:
            return
        self._files = list(files)
        while item := self._recent_files_column.takeAt(0):
            if widget := item.widget():
                widget.deleteLater()
        if self._files:
            title = make_heading(_("Recent files").to_plain_text(self._language))
            title.setContentsMargins(0, 10, 0, 2)
            self._recent_files_column.addWidget(title)
        for path in self._files:
            link = self._make_link_button(truncate_text(path.name, 36), partial(self.file_selected.emit, path))
            link.setToolTip(format_tooltip(str(path)))
            self._recent_files_column.addWidget(link)
