"""The sheet preview: the PDF that will be printed, rendered in the background."""

from PySide6.QtCore import QBuffer, QByteArray, QPointF, QRectF, QSize, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtPdf import QPdfDocument, QPdfPageRenderer
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from forms.widgets.theme import get_colours

_MARGIN = 8
_THUMBNAIL_SCALE = 0.7  # pixels per point
_MAX_WIDTH_PX = 3200
_READABLE_SCALE = 1.7  # pixels per point, at which the smallest font is 12 px high


class SheetView(QAbstractScrollArea):
    """Display one page of a PDF. `zoom` is "width", "page", or a scale in pixels per point."""

    rendered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.zoom: str | float = "width"
        self.overlay_text = ""
        self.image = QImage()
        self._page_size = QSizeF(595, 842)
        self._pdf_data = b""
        self._page_index = 0
        self._fit_mode = "width"
        self._drag_position = QPointF()
        self._pending_request: tuple[bytes, int, QSize] | None = None
        self._displayed_request: tuple[bytes, int, QSize] | None = None
        self._renderer: QPdfPageRenderer | None = None
        self._buffer = QBuffer(self)
        self._render_timer = QTimer(self, singleShot=True, interval=60)
        self._render_timer.timeout.connect(self._request_render)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setMinimumWidth(200)
        self.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
        for bar in (self.verticalScrollBar(), self.horizontalScrollBar()):
            bar.setSingleStep(30)

    @property
    def pdf(self) -> bytes:
        """The PDF data; empty from `show_overlay` until the next `show_pdf`."""
        return self._pdf_data

    def show_pdf(self, data: bytes, page_index: int = 0) -> None:
        """Start rendering page `page_index` of the PDF `data`. The overlay is removed when rendering finishes."""
        self._pdf_data, self._page_index = data, page_index
        self._request_render()

    def show_overlay(self, message: str) -> None:
        """Grey out the sheet and show `message`, so that a stale result never looks current."""
        self._pdf_data, self.overlay_text = b"", message
        self.viewport().update()

    def set_zoom(self, zoom: str | float) -> None:
        """Set `zoom` and schedule a render at the new size."""
        self.zoom = zoom
        if isinstance(zoom, str):
            self._fit_mode = zoom
        self._update_scroll_bars()
        self._render_timer.start()

    def zoom_by(self, factor: float, fixed_point: QPointF | None = None) -> None:
        """Multiply the scale by `factor`, keeping `fixed_point` (default: the viewport centre) in position."""
        fixed_point = QRectF(self.viewport().rect()).center() if fixed_point is None else fixed_point
        page_point = (fixed_point - self._compute_page_rect().topLeft()) / self._compute_scale()
        self.set_zoom(min(max(self._compute_scale() * factor, 0.25), _MAX_WIDTH_PX / self._page_size.width()))
        self._scroll_by(self._compute_page_rect().topLeft() + page_point * self._compute_scale() - fixed_point)

    def _scroll_by(self, offset: QPointF) -> None:
        for bar, length in ((self.horizontalScrollBar(), offset.x()), (self.verticalScrollBar(), offset.y())):
            bar.setValue(bar.value() + round(length))

    def _compute_page_rect(self) -> QRectF:
        size = self._compute_scaled_size()
        left = max(_MARGIN, (self.viewport().width() - size.width()) // 2) - self.horizontalScrollBar().value()
        return QRectF(left, _MARGIN - self.verticalScrollBar().value(), size.width(), size.height())

    def _compute_scale(self) -> float:
        if isinstance(self.zoom, float):
            return self.zoom
        available_size = self.viewport().size()
        width_scale = max(50, available_size.width() - 2 * _MARGIN) / self._page_size.width()
        return (
            width_scale
            if self.zoom == "width"
            else min(width_scale, max(50, available_size.height() - 2 * _MARGIN) / self._page_size.height())
        )

    def _compute_scaled_size(self) -> QSize:
        return (self._page_size * self._compute_scale()).toSize()

    def _update_scroll_bars(self) -> None:
        size, available_size = self._compute_scaled_size(), self.viewport().size()
        for bar, length, visible_length in (
            (self.horizontalScrollBar(), size.width(), available_size.width()),
            (self.verticalScrollBar(), size.height(), available_size.height()),
        ):
            bar.setRange(0, max(0, length + 2 * _MARGIN - visible_length))
            bar.setPageStep(visible_length)
        self.viewport().update()

    def _request_render(self) -> None:
        if self._pending_request or not self._pdf_data:
            return
        if self._renderer is None:
            self._renderer = QPdfPageRenderer(self)
            self._renderer.setRenderMode(QPdfPageRenderer.RenderMode.MultiThreaded)
            self._renderer.setDocument(QPdfDocument(self))
            self._renderer.pageRendered.connect(self._handle_page_rendered)
        document = self._renderer.document()
        if self._displayed_request is None or self._displayed_request[0] is not self._pdf_data:
            document.close()
            self._buffer.close()
            self._buffer.setData(QByteArray(self._pdf_data))
            self._buffer.open(QBuffer.OpenModeFlag.ReadOnly)
            document.load(self._buffer)
        self._page_size = document.pagePointSize(self._page_index)
        pixel_ratio = self.devicePixelRatioF()
        if self._compute_scale() * pixel_ratio < _THUMBNAIL_SCALE:
            pixel_ratio *= 2  # PDFium draws no line thinner than a pixel, which would blacken a small page
        request = self._pdf_data, self._page_index, self._compute_scaled_size() * pixel_ratio
        if request != self._displayed_request:
            self._pending_request = request
            self._renderer.requestPage(*request[1:])

    def _handle_page_rendered(self, _page: int, _size: QSize, image: QImage) -> None:
        self._displayed_request, self._pending_request, self.image = self._pending_request, None, QImage(image)
        if self._displayed_request and self._displayed_request[0] is self._pdf_data:
            self.overlay_text = ""
            self.rendered.emit()
        self._update_scroll_bars()
        self._request_render()

    def stop_background_work(self) -> None:
        """Stop the render thread before its document is destroyed."""
        self._pdf_data = b""
        if self._renderer:
            self._renderer.setRenderMode(QPdfPageRenderer.RenderMode.SingleThreaded)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_zoom(self.zoom)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.15 ** (event.angleDelta().y() / 120), event.position())
        else:
            super().wheelEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._drag_position = event.position()
        if isinstance(self.zoom, str):
            self.zoom_by(max(_READABLE_SCALE / self._compute_scale(), 1.5), event.position())
        else:
            self.set_zoom(self._fit_mode)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag_position = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons():
            self._scroll_by(self._drag_position - event.position())
            self._drag_position = event.position()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, viewport_rect, page_rect = QPainter(self.viewport()), self.viewport().rect(), self._compute_page_rect()
        painter.fillRect(viewport_rect, self.palette().mid())
        painter.fillRect(page_rect, Qt.GlobalColor.white)  # the render has a transparent background
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(page_rect, self.image)
        if self.overlay_text:
            overlay_colour = QColor(self.palette().window().color())
            overlay_colour.setAlpha(246)
            painter.fillRect(viewport_rect, overlay_colour)
            painter.setPen(QColor(get_colours().text))
            flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
            painter.drawText(viewport_rect.adjusted(24, 0, -24, 0), flags, self.overlay_text)
        painter.end()
