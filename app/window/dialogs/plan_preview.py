"""A preview of an imported plan, with buttons for the nodes that are named like a source."""

from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from app.importing.geodata import PlanGeometry
from calc.core.text import make_translator, truncate_text
from forms.widgets.controls import make_button
from forms.widgets.theme import get_colours

_ = make_translator("plans")

_WIDTH_PX, _MARGIN_PX = 300, 24
_MAX_NAMED_NODES = 200  # with more nodes in view, only the sources are marked
_MAX_SOURCE_BUTTONS = 3
_ZOOM_PER_DEGREE, _MAX_ZOOM = 1.02, 1e4


class PlanView(QWidget):
    """Draw a plan with north up. The wheel zooms, dragging pans, and a double click shows the whole plan."""

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self._geometry: PlanGeometry | None = None
        self._segments: list[QLineF] = []
        self._bounds, self._view_transform, self._drag_position = QRectF(), QTransform(), QPointF()
        self.setAccessibleName(_("Plan").to_plain_text(language))
        self.setToolTip(_("Scroll to zoom, drag to pan, double-click to fit").to_plain_text(language))

    def show_geometry(self, geometry: PlanGeometry) -> None:
        """Display the whole of `geometry`."""
        self._geometry, self._view_transform = geometry, QTransform()
        segments = np.concatenate([np.hstack([points[:-1], points[1:]]) for points in geometry.polylines])
        self._segments = [QLineF(*segment) for segment in segments.tolist()]
        points = segments.reshape(-1, 2)
        self._bounds = QRectF(QPointF(*points.min(axis=0)), QPointF(*points.max(axis=0)))
        self.update()

    def get_transform(self) -> QTransform:
        """Return the transform from the plan's metres to the widget's pixels."""
        bounds, centre = self._bounds, self._bounds.center()
        width, height = max(self.width() - 2 * _MARGIN_PX, 1), max(self.height() - 2 * _MARGIN_PX, 1)
        scale = 1 / max(bounds.width() / width, bounds.height() / height, 1e-6)
        transform = QTransform.fromTranslate(self.width() / 2, self.height() / 2).scale(scale, -scale)
        return transform.translate(-centre.x(), -centre.y()) * self._view_transform

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self._geometry is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self.get_transform())
            painter.setPen(QPen(QColor(get_colours().accent), 0))
            painter.drawLines(self._segments)
            painter.resetTransform()
            self._draw_nodes(painter, self._geometry)
            self._draw_scale_bar(painter)

    def _draw_nodes(self, painter: QPainter, geometry: PlanGeometry) -> None:
        """Draw the nodes in view, source candidates first. A name that would overlap another is omitted."""
        transform, metrics, colours = self.get_transform(), self.fontMetrics(), get_colours()
        visible_area = transform.inverted()[0].mapRect(QRectF(self.rect()))
        names = [name for name, point in geometry.node_points.items() if visible_area.contains(*point)]
        visible_names = set(names)
        sources = [name for name in geometry.source_candidates if name in visible_names][:_MAX_NAMED_NODES]
        label_boxes: list[QRectF] = []
        for name in dict.fromkeys(
            sources + (sorted(names, key=str.isdecimal) if len(names) <= _MAX_NAMED_NODES else [])
        ):
            point, text = transform.map(QPointF(*geometry.node_points[name])), truncate_text(name, 24)
            colour = QColor(colours.warning if name in sources else colours.text)
            painter.setPen(colour)
            painter.setBrush(colour)
            painter.drawEllipse(point, *[4 if name in sources else 1.5] * 2)
            width, height = metrics.horizontalAdvance(text) + 2, metrics.height()
            box = QRectF(min(point.x() + 4, self.width() - width), point.y() - height - 1, width, height)
            if not any(map(box.intersects, label_boxes)):
                label_boxes.append(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignLeft, text)

    def _draw_scale_bar(self, painter: QPainter) -> None:
        pixels_per_metre = self.get_transform().m11()
        length_m = float(f"{self.width() / 4 / pixels_per_metre:.0e}")
        painter.setPen(QColor(get_colours().muted))
        end = QPointF(6 + length_m * pixels_per_metre, self.height() - 6)
        painter.drawLine(QPointF(6, end.y()), end)
        painter.drawText(end + QPointF(4, 2), _("{length} m", length=length_m).to_plain_text(self._language))

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom, point = self._view_transform.m11(), event.position()
        factor = min(max(zoom * _ZOOM_PER_DEGREE ** (event.angleDelta().y() / 8), 1), _MAX_ZOOM) / zoom
        self._view_transform *= QTransform(factor, 0, 0, factor, point.x() * (1 - factor), point.y() * (1 - factor))
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag_position = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        offset, self._drag_position = event.position() - self._drag_position, event.position()
        self._view_transform *= QTransform.fromTranslate(offset.x(), offset.y())
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._view_transform, self._drag_position = QTransform(), event.position()
        self.update()


class PlanPreview(QWidget):
    """Show a plan above buttons that offer its source candidates. `source_selected` carries a node's name."""

    source_selected = Signal(str)

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self.view = PlanView(language)
        self.source_buttons: list[QWidget] = []
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.view, 1)
        self.setMinimumWidth(_WIDTH_PX)

    def show_geometry(self, geometry: PlanGeometry | None) -> None:
        """Display `geometry`, or hide the preview if it is None."""
        self.setVisible(geometry is not None)
        while self.source_buttons:
            self.source_buttons[-1].hide()
            self.source_buttons.pop().deleteLater()
        if geometry is None:
            return
        self.view.show_geometry(geometry)
        for name in geometry.source_candidates[:_MAX_SOURCE_BUTTONS]:
            title = _("Use “{name}” as the source", name=truncate_text(name, 24)).to_plain_text(self._language)
            button = make_button(title.replace("&", "&&"), partial(self.source_selected.emit, name))
            button.setAutoDefault(False)
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.source_buttons.append(button)
            self._layout.addWidget(button)
