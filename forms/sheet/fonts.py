"""The bundled fonts: font selection and width measurement for text spans."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from calc.core.text import TextSpan
from forms.sheet.shapes import MIN_FONT_SIZE, MM_PER_POINT
from resources import ROOT

if TYPE_CHECKING:
    from reportlab.pdfbase.ttfonts import TTFont

REGULAR = "LiberationSans-Regular"
BOLD = "LiberationSans-Bold"
ITALIC = "LiberationSerif-Italic"
REPLACEMENT_GLYPH = "□"  # shown for a character that the fonts lack
# The `TextSpan.shift` of a footnote mark. It rises less than an exponent, so that it stays within its line.
FOOTNOTE_MARK_SHIFT = 2
_RISE_BY_SHIFT = {-1: -0.2, 0: 0.0, 1: 0.38, FOOTNOTE_MARK_SHIFT: 0.2}  # in em
CAP_HEIGHT = 0.69
_LINE_BREAK_PATTERN = re.compile(r"[\t\r\n\x0b\x0c\u2028\u2029]")


@cache
def load_font(name: str) -> "TTFont":
    """Load the bundled font `name` and register it with reportlab."""
    from reportlab.pdfbase import pdfmetrics, ttfonts  # imported lazily, to speed up GUI start-up

    font = ttfonts.TTFont(name, str(ROOT / "fonts" / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font


@cache
def _load_glyph_widths(name: str) -> dict[str, float]:
    widths = load_font(name).face.charWidths
    return {chr(code): width / 1000 for code, width in widths.items() if code >= 32}


def select_font(span: TextSpan, size: float, bold: bool) -> tuple[str, float, float]:
    """Return the font name, the size (points) and the baseline rise (mm) for `span`."""
    baseline_rise = size * MM_PER_POINT * _RISE_BY_SHIFT[span.shift]
    if span.shift:
        size = max(MIN_FONT_SIZE, size * 0.75)
    if span.italic:
        return ITALIC, size * 1.15, baseline_rise  # the serif's letters are smaller for their size
    return BOLD if bold else REGULAR, size, baseline_rise


@lru_cache(maxsize=8192)
def replace_missing_glyphs(text: str, font_name: str) -> tuple[str, str]:
    """Return `text` as it prints in `font_name`, and the characters that the font lacks."""
    widths = _load_glyph_widths(font_name)
    printable_text = _LINE_BREAK_PATTERN.sub(" ", unicodedata.normalize("NFC", text))
    missing_characters = "".join(character for character in printable_text if character not in widths)
    if missing_characters:
        printable_text = "".join(
            character if character in widths else REPLACEMENT_GLYPH for character in printable_text
        )
    return printable_text, missing_characters


@lru_cache(maxsize=16384)
def measure_span_width(span: TextSpan, size: float, bold: bool) -> float:
    """Measure the width (mm) of `span` at `size` points."""
    name, points, _rise = select_font(span, size, bold)
    return (
        sum(map(_load_glyph_widths(name).__getitem__, replace_missing_glyphs(span.text, name)[0]))
        * points
        * MM_PER_POINT
    )


def measure_width(spans: Iterable[TextSpan], size: float, bold: bool = False) -> float:
    """Measure the total width (mm) of `spans` at `size` points."""
    return sum([measure_span_width(span, size, bold) for span in spans])
