"""Display a sketch on the screen in the palette's colours."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from calc.core.text import TextSpan
from forms.sheet import fonts
from forms.sheet.shapes import BLACK, MM_PER_POINT, Circle, Label, Polyline
from forms.sheet.sketch import Sketch

PIXELS_PER_MM = 4.4  # 7 pt type is then 11 px high
_FONT_PIXEL_SIZE = 100  # text is set large and scaled down, so that hinting cannot change its width


class SketchView(QWidget):
    """Display a sketch, rebuilding it for each widget size so that its text stays legible."""

    def __init__(self, language: str, min_size_mm: tuple[float, float] = (80.0, 36.0)) -> None:
        """Create the view. If it is smaller than `min_size_mm`, it shows a sketch of that size scaled down."""
        super().__init__()
        self._language = language
        self._min_size_mm = min_size_mm
        self._draw: Callable[[Sketch], None] | None = None
        self._sketch: Sketch | None = None

    def set_drawing(self, draw: Callable[[Sketch], None] | None) -> None:
        """Set the function `draw` that fills the sketch; None clears the view."""
        self._draw, self._sketch = draw, None
        self.update()

    def get_sketch(self) -> Sketch | None:
        """Return the sketch for the current widget size, building it if necessary; None if no drawing is set."""
        if self._draw is None:
            return None
        size = self.width() / self._compute_scale(), self.height() / self._compute_scale()
        if self._sketch is None or (self._sketch.width, self._sketch.height) != size:
            self._sketch = Sketch(*size, self._language)
            self._draw(self._sketch)
        return self._sketch

    def _compute_scale(self) -> float:
        width, height = self._min_size_mm
        return min(PIXELS_PER_MM, max(self.width(), 1) / width, max(self.height(), 1) / height)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if sketch := self.get_sketch():
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.translate(0, self.height())
                painter.scale(self._compute_scale(), -self._compute_scale())
                for shape in sketch.shapes:
                    if isinstance(shape, Label):
                        self._paint_label(painter, shape)
                    else:
                        self._paint_outline(painter, shape)

    def _interpolate_colour(self, grey: float) -> QColor:
        """Map `grey` to the palette: 0 is the text colour and 1 the background."""
        foreground, background = self.palette().text().color(), self.palette().base().color()
        pairs = (
            (foreground.redF(), background.redF()),
            (foreground.greenF(), background.greenF()),
            (foreground.blueF(), background.blueF()),
        )
        red, green, blue = (dark + (light - dark) * grey for dark, light in pairs)
        return QColor.fromRgbF(red, green, blue)

    def _paint_outline(self, painter: QPainter, shape: Polyline | Circle) -> None:
        pen = QPen(self._interpolate_colour(BLACK), shape.weight, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
        if not shape.weight:
            pen.setStyle(Qt.PenStyle.NoPen)
        elif shape.dash:
            pen.setDashPattern([length / max(shape.weight, 1 / self._compute_scale()) for length in shape.dash])
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush if shape.fill is None else self._interpolate_colour(shape.fill))
        if isinstance(shape, Circle):
            painter.drawEllipse(QPointF(*shape.centre), shape.radius, shape.radius)
        elif shape.closed:
            painter.drawPolygon(QPolygonF([QPointF(*point) for point in shape.points]))
        else:
            painter.drawPolyline(QPolygonF([QPointF(*point) for point in shape.points]))

    def _paint_label(self, painter: QPainter, label: Label) -> None:
        painter.save()
        painter.setPen(self._interpolate_colour(label.grey))
        painter.translate(label.x, label.y)
        painter.rotate(label.angle)
        painter.scale(label.width_factor, label.height_factor)
        alignment_fraction = {"start": 0.0, "middle": 0.5, "end": 1.0}[label.alignment]
        painter.translate(-alignment_fraction * fonts.measure_width(label.spans, label.size, label.bold), 0)
        for span in label.spans:
            self._paint_span(painter, span, label)
        painter.restore()

    def _paint_span(self, painter: QPainter, span: TextSpan, label: Label) -> None:
        """Paint `span`, narrowing the screen font to the width measured with the sheet's font."""
        _face, font_size, rise = fonts.select_font(span, label.size, label.bold)
        max_width = fonts.measure_span_width(span, label.size, label.bold)
        font = QFont(self.font())
        font.setFamilies(["Liberation Serif", "Times New Roman"] if span.italic else ["Liberation Sans", "Arial"])
        font.setPixelSize(_FONT_PIXEL_SIZE)
        font.setBold(label.bold and not span.italic)
        font.setItalic(span.italic)
        scale = font_size * MM_PER_POINT / _FONT_PIXEL_SIZE
        painter.save()
        painter.translate(0, rise)
        painter.scale(min(scale, max_width / (QFontMetricsF(font).horizontalAdvance(span.text) or 1.0)), -scale)
        painter.setFont(font)
        painter.drawText(QPointF(0, 0), span.text)
        painter.restore()
        painter.translate(max_width, 0)
