"""The network diagram widget: coloured by specific loss, with zoom, pan and consumer selection."""

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.core.text import TextLike, make_translator, to_html, to_plain_text
from calc.network.graph import IndexArray
from calc.network.route import NetworkRoute
from forms.modules.hydraulics.plan import format_pipe_label
from forms.modules.hydraulics.scene import INACTIVE_CLASS, OVER_LIMIT_CLASS, DiagramScene

_ = make_translator("hydraulics")

# By loss class, ending with inactive sections. A section over its limit is also thicker, for colour-blind users.
_LIGHT_THEME_COLOURS = ("#2f6fc1", "#1a9187", "#a08c00", "#e07000", "#d0102f", "#7a7f87")
_DARK_THEME_COLOURS = ("#6aa7f5", "#3fcdbb", "#e3d24a", "#ffa040", "#ff5c70", "#9aa0a8")
_MARGIN = np.array([48.0, 14.0])
_MAX_SECTION_PIXELS = np.array([130.0, 48.0])  # px per section when the whole network is displayed
_HIT_RADIUS = 12.0
_MAX_LABELS, _MAX_ANTIALIASED_LINES = 200, 400
_MIN_LABELLED_LENGTH = 18.0  # px
_MAX_PLAN_SECTION_PIXELS = 400.0  # px per section when the whole of a small plan is displayed
_MIN_AREA_PER_MARKER = 500.0  # px²; closer than this, the marks of nodes would hide the pipes
_ZOOM_STEP = 1.3
_PAN_STEP = 40.0
_ARROW_DIRECTIONS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class NetworkDiagramView(QWidget):
    """An interactive view of a `DiagramScene` that highlights one route."""

    consumer_selected = Signal(int)  # a consumer's node
    step_requested = Signal(int)  # to the next consumer (1) or the previous (−1)
    section_menu_requested = Signal(int, QPoint)  # a section's row, and the global position for its menu

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self.scene: DiagramScene | None = None
        self._route: NetworkRoute | None = None
        self._geometry_key = b""
        self._zoom = 1.0
        self._centre: FloatArray = np.zeros(2)
        self._extent: FloatArray = np.ones(2)
        self._press_position: QPointF | None = None
        self._is_dragging = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(90)
        self.setAccessibleName(to_plain_text(_("Network diagram"), language))

    def set_scene(self, scene: DiagramScene | None) -> None:
        """Display `scene`. Zoom and pan are kept while its geometry is unchanged."""
        self.scene, self._route = scene, None
        if scene and scene.geometry_key != self._geometry_key:
            self._geometry_key = scene.geometry_key
            self.fit_to_view()
        self.update()

    def set_route(self, route: NetworkRoute) -> None:
        self._route = route
        self.update()

    def fit_to_view(self) -> None:
        """Reset zoom and pan to display the whole network."""
        if self.scene:
            vertices = self.scene.drawing.segments.reshape(-1, 2)
            low, high = vertices.min(axis=0), vertices.max(axis=0)
            self._zoom, self._centre, self._extent = 1.0, (low + high) / 2, np.maximum(high - low, 1e-3)
            self.update()

    def scroll_to_node(self, node: int) -> None:
        """Centre the view on `node` if it is not visible."""
        if self.scene and not self._is_visible(self.map_to_pixels(self.scene.points[node]), 0.0):
            self._centre = self.scene.points[node]
            self.update()

    def zoom_by(self, factor: float, fixed_point: QPointF | None = None) -> None:
        """Multiply the zoom by `factor`, keeping the pixel `fixed_point` (default: the centre) stationary."""
        fixed_point = QPointF(*self._viewport_size / 2) if fixed_point is None else fixed_point
        scene_point = self._map_to_scene(fixed_point)
        self._zoom = float(np.clip(self._zoom * factor, 0.5, max(4.0, self._extent.max())))
        self._centre = self._centre + scene_point - self._map_to_scene(fixed_point)
        self.update()

    def map_to_pixels(self, points: FloatArray) -> FloatArray:
        return (points - self._centre) * self._scale + self._viewport_size / 2

    @property
    def _viewport_size(self) -> FloatArray:
        """The size of the widget without the legend, in pixels."""
        return np.array([self.width(), self.height() - self.fontMetrics().height() - 4.0])

    @property
    def _scale(self) -> FloatArray:
        """Pixels per scene unit.

        Without coordinates the axes scale separately to fill the view, until zoom evens them.
        """
        fit_scale = np.minimum(np.maximum(self._viewport_size - 2 * _MARGIN, 10.0) / self._extent, _MAX_SECTION_PIXELS)
        if self.scene and self.scene.is_georeferenced:
            return np.full(
                2,
                self._zoom
                * min(*np.maximum(self._viewport_size - 2 * _MARGIN, 10.0) / self._extent, _MAX_PLAN_SECTION_PIXELS),
            )
        scale: FloatArray = np.minimum(
            fit_scale * self._zoom, _MAX_SECTION_PIXELS * max(1, self._zoom * (fit_scale / _MAX_SECTION_PIXELS).min())
        )
        return scale

    def _map_to_scene(self, position: QPointF) -> FloatArray:
        pixel: FloatArray = np.array([position.x(), position.y()])
        return (pixel - self._viewport_size / 2) / self._scale + self._centre

    def _is_visible(self, pixels: FloatArray, margin: float = _HIT_RADIUS) -> BoolArray:
        return np.asarray(((pixels >= -margin) & (pixels <= self._viewport_size + margin)).all(axis=-1))

    def _pan(self, dx: float, dy: float) -> None:
        self._centre = self._centre + np.array([dx, dy]) / self._scale
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(_ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._press_position, self._is_dragging = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._press_position is not None:
            displacement = self._press_position - event.position()
            if self._is_dragging or displacement.manhattanLength() > 4:
                self._press_position, self._is_dragging = event.position(), True
                self._pan(displacement.x(), displacement.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._press_position = None
        if self.scene and not self._is_dragging and event.button() == Qt.MouseButton.LeftButton:
            point = self._map_to_scene(event.position())
            if (
                node := self.scene.find_node_at(point, self._scale, _HIT_RADIUS, self.scene.network.consumers)
            ) is not None:
                self.consumer_selected.emit(node)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """Request the menu of the section under the pointer or, from the keyboard, of the route's last section."""
        if self.scene is None:
            return
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            row_index = int(self._route.row_indices[-1]) if self._route and len(self._route.row_indices) else None
        else:
            row_index = self.scene.find_section_at(self._map_to_scene(QPointF(event.pos())), self._scale, _HIT_RADIUS)
        self._press_position = None  # the menu consumes the mouse release event
        if row_index is not None:
            self.section_menu_requested.emit(row_index, event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in _ARROW_DIRECTIONS and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pan(*(_PAN_STEP * part for part in _ARROW_DIRECTIONS[key]))
        elif key in _ARROW_DIRECTIONS:
            self.step_requested.emit(sum(_ARROW_DIRECTIONS[key]))
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.zoom_by(1 / _ZOOM_STEP if key == Qt.Key.Key_Minus else _ZOOM_STEP)
        elif key in (Qt.Key.Key_0, Qt.Key.Key_Home):
            self.fit_to_view()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.get_tooltip(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def get_tooltip(self, position: QPointF) -> str:
        """Return the HTML tooltip of the node or section at `position`, or ""."""
        if (scene := self.scene) is None:
            return ""
        point = self._map_to_scene(position)
        if (node := scene.find_node_at(point, self._scale, _HIT_RADIUS / 2, np.arange(len(scene.points)))) is not None:
            return to_html(scene.describe_node(node), self._language)
        row_index = scene.find_section_at(point, self._scale, _HIT_RADIUS / 2)
        return "" if row_index is None else to_html(scene.describe_section(row_index), self._language)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self.scene is None:
                painter.setPen(self.palette().placeholderText().color())
                text = to_plain_text(_("The diagram appears once the inputs are valid"), self._language)
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)
                return
            self._paint_sections(painter, self.scene)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_nodes(painter, self.scene)
            self._paint_legend(painter, self.scene)
            if self.hasFocus():
                painter.setPen(self.palette().highlight().color())
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))

    @property
    def _is_dark(self) -> bool:
        return self.palette().base().color().lightnessF() < 0.5

    def _make_pen(self, loss_class: int, width: float) -> QPen:
        colours = _DARK_THEME_COLOURS if self._is_dark else _LIGHT_THEME_COLOURS
        style = Qt.PenStyle.DotLine if loss_class == INACTIVE_CLASS else Qt.PenStyle.SolidLine
        return QPen(QColor(colours[loss_class]), width * (2 if loss_class == OVER_LIMIT_CLASS else 1), style)

    def _build_visible_lines(self, scene: DiagramScene, row_indices: IndexArray) -> list[QLineF]:
        """Build the visible lines of the sections `row_indices`. If there are many, drop those on the same pixels."""
        ends = self.map_to_pixels(scene.build_segments(row_indices).reshape(-1, 2, 2))
        ends = ends[((ends.max(axis=1) >= 0) & (ends.min(axis=1) <= self._viewport_size)).all(axis=1)].reshape(-1, 4)
        if len(ends) > _MAX_ANTIALIASED_LINES:
            ends = ends[np.unique(np.rint(ends) @ 4096.0 ** np.arange(4), return_index=True)[1]]
        return [QLineF(*line) for line in ends.tolist()]

    def _paint_sections(self, painter: QPainter, scene: DiagramScene) -> None:
        groups = [
            self._build_visible_lines(scene, np.flatnonzero(scene.loss_classes == loss_class))
            for loss_class in range(INACTIVE_CLASS + 1)
        ]
        is_antialiased = sum(map(len, groups)) <= _MAX_ANTIALIASED_LINES
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_antialiased)
        if self._route:
            painter.setPen(QPen(QColor("#4a4f56" if self._is_dark else "#d5d9df"), 9))
            painter.drawLines(self._build_visible_lines(scene, self._route.row_indices))
        for loss_class, lines in enumerate(groups):
            painter.setPen(self._make_pen(loss_class, 2.2 if is_antialiased else 1))
            painter.drawLines(lines)
        if self._route and not is_antialiased:  # the route's halo is not visible among many lines
            painter.setPen(QPen(self.palette().text().color(), 1))
            painter.drawLines(self._build_visible_lines(scene, self._route.row_indices))

    def _paint_nodes(self, painter: QPainter, scene: DiagramScene) -> None:
        network, palette = scene.network, self.palette()
        pixels = self.map_to_pixels(scene.points)
        is_visible = self._is_visible(pixels)
        route_end_nodes = [int(self._route.nodes[-1])] if self._route else []
        painter.setPen(QPen(palette.text().color(), 1.2))
        for nodes, brush, radius in (
            (network.consumers, palette.base().color(), 3.5),
            (scene.deficient_consumers, self._make_pen(OVER_LIMIT_CLASS, 1).color(), 5.0),
            (np.array(route_end_nodes, dtype=np.intp), palette.highlight().color(), 5.5),
        ):
            painter.setBrush(brush)
            if len(visible_nodes := nodes[is_visible[nodes]]) <= max(
                1, self._viewport_size.prod() / _MIN_AREA_PER_MARKER
            ):
                for x, y in pixels[visible_nodes].tolist():
                    painter.drawEllipse(QPointF(x, y), radius, radius)
        painter.setBrush(palette.text())
        for x, y in pixels[network.sources].tolist():
            painter.drawRect(QRectF(x - 5, y - 5, 10, 10))
        labelled_nodes = [*route_end_nodes, *network.sources.tolist()[:_MAX_LABELS]]
        if is_visible.sum() <= _MAX_LABELS:
            labelled_nodes += [
                *network.consumers[is_visible[network.consumers]].tolist(),
                *np.flatnonzero(is_visible).tolist(),
            ]
        labelled_nodes = [node for node in dict.fromkeys(labelled_nodes) if is_visible[node]]
        labels = _LabelPainter(
            painter, QRectF(0, 0, *self._viewport_size), palette.base().color(), pixels[labelled_nodes]
        )
        self._paint_names(labels, scene, pixels, labelled_nodes)
        self._paint_sizes(painter, labels, scene)

    def _paint_names(self, labels: "_LabelPainter", scene: DiagramScene, pixels: FloatArray, nodes: list[int]) -> None:
        """Label `nodes` in order of priority. A name that does not fit appears only in the tooltip."""
        for node in nodes:
            name, (x, y) = scene.network.format_node_name(node), pixels[node]
            width, height = labels.measure_text(name)
            left = max(0, min(x - width / 2, self.width() - width))
            side_positions = [(x + 7, y - height / 2)] if scene.is_leaf[node] else []
            labels.draw_label(
                name, [*side_positions, (left, y - 6 - height), (left, y + 6), (x - 7 - width, y - height / 2)]
            )

    def _paint_sizes(self, painter: QPainter, labels: "_LabelPainter", scene: DiagramScene) -> None:
        """Label the pipes, longest sections first, where the line remains visible on both sides of the text."""
        pixels = self.map_to_pixels(scene.drawing.label_points)
        pixel_extent = np.abs(scene.drawing.label_spans) * self._scale
        row_indices = np.flatnonzero(self._is_visible(pixels, 0.0) & (pixel_extent.max(axis=1) >= _MIN_LABELLED_LENGTH))
        if len(row_indices) > _MAX_LABELS:
            return
        painter.save()
        painter.setFont(_shrink_font(self.font()))
        for row_index in row_indices[np.argsort(-pixel_extent[row_indices].sum(axis=1), kind="stable")].tolist():
            text, (x, y) = (
                to_plain_text(format_pipe_label(scene.solution.sizes, row_index), self._language),
                pixels[row_index],
            )
            width, height = labels.measure_text(text)
            if pixel_extent[row_index, 1] >= 1.8 * height:
                labels.draw_label(text, [(x - width / 2, y - height / 2)])
            elif pixel_extent[row_index, 0] >= width:
                labels.draw_label(text, [(x - width / 2, y + 2), (x - width / 2, y - 2 - height)])
        painter.restore()

    def _paint_legend(self, painter: QPainter, scene: DiagramScene) -> None:
        metrics, top = self.fontMetrics(), self._viewport_size[1]
        painter.fillRect(QRectF(0, top, self.width(), self.height()), self.palette().base())
        x, centre_y = 6.0, top + 2 + metrics.height() / 2
        entries: list[tuple[int | None, TextLike]] = [(None, _("R, Pa/m:")), *scene.build_legend()]
        for loss_class, name in entries:
            if loss_class is not None:
                painter.setPen(self._make_pen(loss_class, 2.2))
                painter.drawLine(QLineF(x, centre_y, x + 12, centre_y))
                x += 17
            painter.setPen(self.palette().text().color())
            painter.drawText(QPointF(x, top + 2 + metrics.ascent()), to_plain_text(name, self._language))
            x += metrics.horizontalAdvance(to_plain_text(name, self._language)) + 10


def _shrink_font(font: QFont) -> QFont:
    small_font = QFont(font)
    if font.pointSizeF() > 0:
        small_font.setPointSizeF(0.85 * font.pointSizeF())
    return small_font


class _LabelPainter:
    """Draw labels that overlap neither each other nor the node markers."""

    def __init__(self, painter: QPainter, view: QRectF, background: QColor, markers: FloatArray) -> None:
        self._painter, self._view = painter, view
        self._background = QColor(background)
        self._background.setAlphaF(0.8)
        self._occupied_boxes = [QRectF(x - 3, y - 3, 6, 6) for x, y in markers.tolist()]

    def measure_text(self, text: str) -> tuple[float, float]:
        metrics = self._painter.fontMetrics()
        return metrics.horizontalAdvance(text) + 2, metrics.ascent() + 2

    def draw_label(self, text: str, corners: list[tuple[float, float]]) -> None:
        """Draw `text` with its top left at the first free one of `corners`, if any is free."""
        for corner in corners:
            box = QRectF(*corner, *self.measure_text(text))
            if self._view.contains(box) and not any(map(box.intersects, self._occupied_boxes)):
                self._occupied_boxes.append(box)
                self._painter.fillRect(box, self._background)
                self._painter.drawText(QPointF(box.left() + 1, box.bottom() - 3), text)
                return
