"""Render pages as a vector PDF with embedded fonts and selectable text."""

import io
import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from reportlab import rl_config
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.pdfgen.pathobject import PDFPathObject

from calc.core.errors import format_truncated_list
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, TextSpan, flatten_spans, make_translator, truncate_text
from calc.version import VERSION
from forms.sheet import fonts
from forms.sheet.shapes import MM_PER_POINT, Circle, Label, Page, Picture, Polyline, Shape, TranslatedGroup
from forms.sheet.text_wrapping import merge_spans

_ = make_translator("sheet")

rl_config.useA85 = 0  # plain compressed streams are smaller and quicker to write
_RENDER_LOCK = threading.Lock()  # reportlab's fonts are shared and keep a read position


@dataclass(frozen=True)
class RenderedPdf:
    """A PDF file and its pages. `warnings` list the user's text that could not be printed as entered."""

    data: bytes
    pages: Sequence[Page]
    warnings: tuple[RichText, ...]

    @property
    def page_count(self) -> int:
        return len(self.pages)


def render_pdf(
    pages: Sequence[Page], title: str = "", progress: ProgressCallback | None = None, *, compress: bool = True
) -> RenderedPdf:
    """Render `pages` as a PDF with `title`, reporting the completed fraction to `progress`."""
    with _RENDER_LOCK:
        for name in (fonts.REGULAR, fonts.BOLD, fonts.ITALIC):
            fonts.load_font(name)
        # Naming the first font keeps an unembedded Helvetica out of the file.
        output = io.BytesIO()
        canvas = Canvas(output, initialFontName=fonts.REGULAR, pageCompression=int(compress))  # type: ignore[arg-type]
        canvas.setTitle(_sanitize_metadata(title))
        canvas.setAuthor("")
        canvas.setSubject("")
        canvas.setCreator(f"TeploCalc {VERSION}")
        canvas.setViewerPreference("PrintScaling", "None")
        writer = _PdfWriter(canvas)
        for index, page in enumerate(pages):
            writer.write_page(page, f"page{index}")
            if progress:
                progress((index + 1) / len(pages))
        if len(pages) > 1:
            canvas.showOutline()
        canvas.save()
        return RenderedPdf(output.getvalue(), pages, writer.build_warnings())


def _sanitize_metadata(text: str) -> str:
    return truncate_text(text, 300).encode("utf-8", "replace").decode()


class _PdfWriter:
    """Emits PDF operators directly, because reportlab's path and text objects are too slow for a live preview.

    It works in points, so that a font size in the file equals the size on paper.
    """

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self.missing_characters: dict[str, None] = {}
        self.truncated_texts: dict[str, None] = {}
        self._operator_cache: dict[int, str] = {}  # keyed by `id(shape)`, which is stable while the pages are alive
        self._span_cache: dict[tuple[TextSpan, float, bool], str] = {}

    def build_warnings(self) -> tuple[RichText, ...]:
        warnings = []
        if self.missing_characters:
            names = format_truncated_list(
                f"{character if character.isprintable() else ''} (U+{ord(character):04X})".strip()
                for character in self.missing_characters
            )
            warnings.append(_("The sheet's font lacks {characters}; □ is printed instead", characters=names))
        if self.truncated_texts:
            warnings.append(
                _("Too long for its cell, so cut short: {texts}", texts=format_truncated_list(self.truncated_texts, 3))
            )
        return tuple(warnings)

    def write_page(self, page: Page, key: str) -> None:
        canvas = self.canvas
        canvas.setPageSize((page.width / MM_PER_POINT, page.height / MM_PER_POINT))
        canvas.setLineJoin(1)
        if page.bookmark:
            canvas.bookmarkPage(key)
            canvas.addOutlineEntry(_sanitize_metadata(page.bookmark), key)
        operators: list[str] = []
        self._write_shapes(page.shapes, 0.0, 0.0, operators)
        canvas.addLiteral("\n".join(operators))
        canvas.showPage()

    def _write_shapes(self, shapes: Sequence[Shape], x: float, y: float, operators: list[str]) -> None:
        """Append the operators of `shapes` offset by (`x`, `y`).

        They are position-independent, so table rows share them.
        """
        operators.append(f"q 1 0 0 1 {x / MM_PER_POINT:.3f} {y / MM_PER_POINT:.3f} cm")
        for shape in shapes:
            if (cached_operators := self._operator_cache.get(id(shape))) is not None:
                operators.append(cached_operators)
            elif isinstance(shape, TranslatedGroup):
                self._write_shapes(shape.shapes, shape.x, shape.y, operators)
            elif isinstance(shape, Picture):
                self.canvas.addLiteral("\n".join(operators))
                operators.clear()
                self._draw_picture(shape)
            else:
                shape_operators = self._encode_label(shape) if isinstance(shape, Label) else _encode_path(shape)
                operators.append(self._operator_cache.setdefault(id(shape), shape_operators))
        operators.append("Q")

    def _encode_label(self, label: Label) -> str:
        if label.is_truncated and label.spans and label.spans[-1].text.endswith("…"):
            self.truncated_texts["…" + flatten_spans(label.spans)[-30:]] = None
        cos, sin, axes = _compute_text_matrix(label.angle, label.height_factor)
        alignment_offset = 0.0
        if label.alignment != "start":
            alignment_offset = fonts.measure_width(label.spans, label.size, label.bold) * label.width_factor
            alignment_offset /= 2 if label.alignment == "middle" else 1
        start = _format_point(label.x - alignment_offset * cos, label.y - alignment_offset * sin)
        text = " ".join([self._encode_span(span, label.size, label.bold) for span in merge_spans(label.spans)])
        return f"BT {label.grey:g} g {100 * label.width_factor:g} Tz {axes} {start} Tm {text} ET"

    def _encode_span(self, span: TextSpan, size: float, bold: bool) -> str:
        if (span, size, bold) not in self._span_cache:
            name, points, rise = fonts.select_font(span, size, bold)
            printable_text, missing_characters = fonts.replace_missing_glyphs(span.text, name)
            self.missing_characters.update(dict.fromkeys(missing_characters))
            font: Any = fonts.load_font(name)
            # Private API that holds the font subsets; pyproject.toml bounds reportlab to the tested versions.
            document = self.canvas._doc  # type: ignore[attr-defined]
            text_operators = (
                f"{font.getSubsetInternalName(subset, document)} {points:g} Tf <{codes.hex()}> Tj"
                for subset, codes in font.splitString(printable_text, document)
            )
            self._span_cache[span, size, bold] = f"{rise / MM_PER_POINT:.2f} Ts {' '.join(text_operators)}"
        return self._span_cache[span, size, bold]

    def _draw_picture(self, picture: Picture) -> None:
        bounds = (length / MM_PER_POINT for length in (picture.x, picture.y, picture.width, picture.height))
        left, bottom, width, height = bounds
        image = ImageReader(io.BytesIO(picture.data))
        self.canvas.drawImage(image, left, bottom, width, height, mask="auto", preserveAspectRatio=True)


@lru_cache(maxsize=64)
def _compute_text_matrix(angle: float, stretch: float) -> tuple[float, float, str]:
    """Return the cosine and sine of `angle` (degrees) and the formatted linear part of the text matrix."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return cos, sin, " ".join(f"{part:.5f}" for part in (cos, sin, -sin * stretch, cos * stretch))


def _format_point(x: float, y: float) -> str:
    return f"{x / MM_PER_POINT:.2f} {y / MM_PER_POINT:.2f}"


def _encode_path(shape: Polyline | Circle) -> str:
    if isinstance(shape, Circle):
        circle = PDFPathObject()
        circle.circle(shape.centre[0] / MM_PER_POINT, shape.centre[1] / MM_PER_POINT, shape.radius / MM_PER_POINT)
        path = f"{circle.getCode()} h"
    else:
        first, *rest = [_format_point(x, y) for x, y in shape.points]
        path = f"{first} m {' l '.join(rest or [first])} l{' h' if shape.closed else ''}"
    dash = " ".join([f"{length / MM_PER_POINT:.2f}" for length in shape.dash])
    paint = ("S" if shape.weight else "n") if shape.fill is None else "B*" if shape.weight else "f*"
    return f"{shape.weight / MM_PER_POINT:.3f} w [{dash}] 0 d {shape.fill or 0:g} g {path} {paint}"
