"""Draw a page with Qt as vector graphics that match the PDF."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QImage, QPainter, QPainterPath, QPen, QPolygonF, QRawFont, QTransform

from forms.sheet import fonts
from forms.sheet.shapes import MM_PER_POINT, Circle, Label, Page, Picture, Polyline, iter_leaf_shapes
from resources import ROOT

_UNITS_PER_EM = 2048  # the fonts' units per em, so that no outline is rounded


class PagePainter:
    """Draw pages with `painter`. Text is drawn as outlines, because a printer driver may substitute missing fonts.

    Qt fonts belong to a thread, so create the instance in the thread that draws.
    """

    def __init__(self, painter: QPainter) -> None:
        self._painter = painter
        self._fonts: dict[str, QRawFont] = {}
        self._glyph_cache: dict[tuple[str, str], tuple[QPainterPath, float]] = {}

    def draw_page(self, page: Page, target_rect: QRectF) -> None:
        """Draw `page` into `target_rect`, which is in the painter's current coordinates."""
        painter = self._painter
        painter.save()
        painter.translate(target_rect.bottomLeft())
        painter.scale(target_rect.width() / page.width, -target_rect.height() / page.height)
        for x, y, shape in iter_leaf_shapes(page.shapes):
            if isinstance(shape, Label):
                self._draw_label(x, y, shape)
            elif isinstance(shape, Picture):
                self._draw_picture(x, y, shape)
            else:
                self._draw_outline(x, y, shape)
        painter.restore()

    def _draw_outline(self, x: float, y: float, shape: Polyline | Circle) -> None:
        path = QPainterPath()
        if isinstance(shape, Circle):
            path.addEllipse(QPointF(x + shape.centre[0], y + shape.centre[1]), shape.radius, shape.radius)
        else:
            path.addPolygon(QPolygonF([QPointF(x + px, y + py) for px, py in shape.points]))
            if shape.closed:
                path.closeSubpath()
        if shape.fill is not None:
            self._painter.fillPath(path, _make_grey_brush(shape.fill))
        if shape.weight:
            pen = QPen(_make_grey_brush(0), shape.weight, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
            if shape.dash:
                pen.setDashPattern([length / shape.weight for length in shape.dash * (1 + len(shape.dash) % 2)])
            self._painter.strokePath(path, pen)

    def _draw_label(self, x: float, y: float, label: Label) -> None:
        outlines, advance = QPainterPath(), 0.0
        outlines.setFillRule(Qt.FillRule.WindingFill)
        for span in label.spans:
            font_name, font_size, rise = fonts.select_font(span, label.size, label.bold)
            size = font_size * MM_PER_POINT
            for character in fonts.replace_missing_glyphs(span.text, font_name)[0]:
                glyph, width = self._load_glyph(font_name, character)
                outlines.addPath(
                    QTransform(size / _UNITS_PER_EM, 0, 0, -size / _UNITS_PER_EM, advance, rise).map(glyph)
                )
                advance += width * size
        alignment_offset = advance * {"start": 0, "middle": 0.5, "end": 1}[label.alignment]
        transform = QTransform().translate(x + label.x, y + label.y).rotate(label.angle)
        transform = transform.scale(label.width_factor, label.height_factor).translate(-alignment_offset, 0)
        self._painter.fillPath(transform.map(outlines), _make_grey_brush(label.grey))

    def _load_glyph(self, font_name: str, character: str) -> tuple[QPainterPath, float]:
        """Return the outline of `character` in the font `font_name`, and its width in ems."""
        if font_name not in self._fonts:
            data = (ROOT / "fonts" / f"{font_name}.ttf").read_bytes()
            self._fonts[font_name] = QRawFont()
            self._fonts[font_name].loadFromData(data, _UNITS_PER_EM, QFont.HintingPreference.PreferNoHinting)
        if (font_name, character) not in self._glyph_cache:
            font = self._fonts[font_name]
            outline = font.pathForGlyph(font.glyphIndexesForString(character)[0])
            self._glyph_cache[font_name, character] = (
                outline,
                fonts.load_font(font_name).face.charWidths[ord(character)] / 1000,
            )
        return self._glyph_cache[font_name, character]

    def _draw_picture(self, x: float, y: float, picture: Picture) -> None:
        image = QImage.fromData(picture.data)
        opaque_image = QImage(image.size(), QImage.Format.Format_RGB32)  # many drivers print transparency as black
        opaque_image.fill(Qt.GlobalColor.white)
        image_painter = QPainter(opaque_image)
        image_painter.drawImage(opaque_image.rect(), image)
        image_painter.end()
        size = image.size().toSizeF().scaled(picture.width, picture.height, Qt.AspectRatioMode.KeepAspectRatio)
        painter = self._painter
        painter.save()
        painter.translate(x + picture.x + picture.width / 2, y + picture.y + picture.height / 2)
        painter.scale(1, -1)
        painter.drawImage(QRectF(QPointF(-size.width() / 2, -size.height() / 2), size), opaque_image)
        painter.restore()


def _make_grey_brush(level: float) -> QBrush:
    return QBrush(QColor.fromRgbF(level, level, level))
