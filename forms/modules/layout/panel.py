"""The layout's drawing and its list of parts. Activating a part in either opens the calculation that covers it."""

import math

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QListView, QScrollArea, QSplitter, QToolButton, QVBoxLayout

from calc.core.outcome import Outcome
from calc.core.text import TextLike, join_text, make_translator, to_plain_text
from calc.modules.layout import Details
from calc.modules.layout.parts import PART_NAMES
from forms.modules.layout.drawing import LayoutDrawing
from forms.sheet.sketch import Sketch
from forms.widgets.panel import ModulePanel
from forms.widgets.sketch_view import PIXELS_PER_MM, SketchView

_ = make_translator("layout")

_HIT_RADIUS_MM = 4.0
_ZOOM_STEP, _MAX_ZOOM = 1.5, 12.0
_MIN_SIZE_MM = 250.0, 60.0
_NO_PARENT = QModelIndex()


class PartListModel(QAbstractListModel):
    """A list model with one line of text for each part."""

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self.details: Details | None = None

    def set_details(self, details: Details | None) -> None:
        self.beginResetModel()
        self.details = details
        self.endResetModel()

    def rowCount(self, parent: QModelIndex | QPersistentModelIndex = _NO_PARENT) -> int:
        return len(self.details.parts) if self.details and not parent.isValid() else 0

    def data(self, index: QModelIndex | QPersistentModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role != Qt.ItemDataRole.DisplayRole or self.details is None:
            return None
        part = self.details.parts[index.row()]
        location = self.details.solution.network.format_location(part.row_index, part.station_m)
        return to_plain_text(
            join_text(part.mark, "  ", PART_NAMES[part.kind], ", ", part.description, ": ", location), self._language
        )


class PartView(SketchView):
    """The clickable drawing. A part is identified by its index in `details.parts`."""

    part_selected = Signal(int)
    part_activated = Signal(int)

    def __init__(self, language: str) -> None:
        super().__init__(language, _MIN_SIZE_MM)
        self._details: Details | None = None
        self._drawing: LayoutDrawing | None = None
        self.current_index = -1

    def show_details(self, details: Details | None) -> None:
        """Draw `details`, or nothing if it is None, and clear the selection."""
        self._details, self._drawing, self.current_index = details, None, -1
        self.set_drawing(self._draw_layout if details else None)

    def _draw_layout(self, sketch: Sketch) -> None:
        if self._details:
            self._drawing = LayoutDrawing(sketch, self._details)
            self._drawing.draw()

    def locate_part(self, part_index: int) -> QPointF | None:
        """Return the widget position of part `part_index`, or None.

        A part that is not drawn is at its station on the pipe.
        """
        if not (self.get_sketch() and self._drawing and self._details and part_index >= 0):
            return None
        part = self._details.parts[part_index]
        x, y = (
            self._drawing.centres.get(part_index)
            or self._drawing.locate_station(part.row_index, part.station_m).position
        )
        return QPointF(x * self._compute_scale(), self.height() - y * self._compute_scale())

    def _find_part_at(self, event: QMouseEvent) -> int | None:
        if not (self.get_sketch() and self._drawing and self._drawing.centres):
            return None
        position = (
            event.position().x() / self._compute_scale(),
            (self.height() - event.position().y()) / self._compute_scale(),
        )
        distance, part_index = min(
            (math.dist(position, centre), part_index) for part_index, centre in self._drawing.centres.items()
        )
        return part_index if distance <= _HIT_RADIUS_MM else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (part_index := self._find_part_at(event)) is not None:
            self.part_selected.emit(part_index)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (part_index := self._find_part_at(event)) is not None:
            self.part_activated.emit(part_index)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if (centre := self.locate_part(self.current_index)) is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(self.palette().highlight().color(), 2))
                painter.drawEllipse(centre, 2.2 * PIXELS_PER_MM, 2.2 * PIXELS_PER_MM)


class ZoomArea(QScrollArea):
    """A scroll area that redraws at each size, so that zooming in reveals more parts."""

    def __init__(self, view: PartView) -> None:
        super().__init__()
        self._view, self._zoom = view, 1.0
        self.setWidget(view)

    def zoom_by(self, factor: float) -> None:
        """Multiply the zoom by `factor`, keeping the centre of the viewport in place."""
        bars = self.horizontalScrollBar(), self.verticalScrollBar()
        centres = [(bar.value() + bar.pageStep() / 2) / max(bar.maximum() + bar.pageStep(), 1) for bar in bars]
        self._zoom = min(max(self._zoom * factor, 1.0), _MAX_ZOOM)
        self._resize_view()
        for bar, centre in zip(bars, centres, strict=True):
            bar.setValue(round(centre * (bar.maximum() + bar.pageStep()) - bar.pageStep() / 2))

    def _resize_view(self) -> None:
        viewport_size = self.maximumViewportSize()
        self._view.resize(QSize(round(viewport_size.width() * self._zoom), round(viewport_size.height() * self._zoom)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._resize_view()


class Panel(ModulePanel):
    """The layout's panel: the drawing above the list of parts."""

    title = _("Drawing")
    is_wide = True

    def __init__(self, language: str) -> None:
        super().__init__(language)
        self.view, self.parts, self.list, self.hint = PartView(language), PartListModel(language), QListView(), QLabel()
        self.area = ZoomArea(self.view)
        self._build_widgets()
        self.view.part_selected.connect(lambda part_index: self.list.setCurrentIndex(self.parts.index(part_index)))
        self.view.part_activated.connect(self._open_part)
        self.list.activated.connect(lambda index: self._open_part(index.row()))
        self.list.selectionModel().currentChanged.connect(lambda index, _previous: self._highlight_part(index.row()))
        self._highlight_part(-1)

    def _build_widgets(self) -> None:
        self.list.setModel(self.parts)
        self.list.setUniformItemSizes(True)
        self.list.setAccessibleName(to_plain_text(_("Parts on the drawing"), self.language))
        self.area.setAccessibleName(to_plain_text(self.title, self.language))
        self.hint.setWordWrap(True)
        bar = QHBoxLayout()
        bar.addWidget(self.hint, 1)
        bar.addWidget(self._make_zoom_button("+", _("Zoom in"), _ZOOM_STEP))
        bar.addWidget(self._make_zoom_button("−", _("Zoom out"), 1 / _ZOOM_STEP))
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.area)
        splitter.addWidget(self.list)
        splitter.setSizes([3000, 900])
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addLayout(bar)
        column.addWidget(splitter, 1)

    def _make_zoom_button(self, text: str, tooltip: TextLike, factor: float) -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setToolTip(to_plain_text(tooltip, self.language))
        button.setAccessibleName(button.toolTip())
        button.clicked.connect(lambda: self.area.zoom_by(factor))
        return button

    def show_outcome(self, outcome: Outcome | None) -> None:
        details = outcome.details if outcome else None
        if details is not self.parts.details:
            self.view.show_details(details)
            self.parts.set_details(details)
            self._highlight_part(-1)

    def _get_purpose(self, part_index: int) -> str:
        return self.parts.details.parts[part_index].purpose if self.parts.details else ""

    def _highlight_part(self, part_index: int) -> None:
        self.view.current_index = part_index
        self.view.update()
        if (point := self.view.locate_part(part_index) if part_index >= 0 else None) is not None:
            self.area.ensureVisible(round(point.x()), round(point.y()))
        has_no_sheet = part_index >= 0 and not self._get_purpose(part_index)
        hint = _("This part has no sheet of its own.") if has_no_sheet else _("Double-click a part to open its sheet.")
        self.hint.setText(to_plain_text(hint, self.language))

    def _open_part(self, part_index: int) -> None:
        if purpose := self._get_purpose(part_index):
            self.proposal_selected.emit(purpose)
