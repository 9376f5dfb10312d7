"""Write labels as DXF TEXT entities, in standard Windows fonts with the same widths as the sheet's fonts."""

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment

from calc.core.text import TextSpan
from forms.sheet import fonts
from forms.sheet.shapes import MM_PER_POINT, Label

REGULAR_STYLE = "TEPLOCALC"
# By sheet font: the DXF style, font file, family and cap height (CAD sizes text by cap height).
_STYLES = {
    fonts.REGULAR: (REGULAR_STYLE, "arial.ttf", "Arial", fonts.CAP_HEIGHT),
    fonts.BOLD: ("TEPLOCALC-BOLD", "arialbd.ttf", "Arial", fonts.CAP_HEIGHT),
    fonts.ITALIC: ("TEPLOCALC-SYMBOL", "timesi.ttf", "Times New Roman", 0.65),
}
_ALIGNMENTS = {
    "start": (TextEntityAlignment.LEFT, 0.0),
    "middle": (TextEntityAlignment.CENTER, 0.5),
    "end": (TextEntityAlignment.RIGHT, 1.0),
}
# %%c, %<field>% and backslash sequences are control codes that CAD programs escape differently. Splitting them across
# entities disables them in all programs.
_CONTROL_CODE_SPLIT_PATTERN = re.compile(r"(?<=%)(?=[%<])|(?<=\\)(?=.)")
_MAX_SPAN_LENGTH = 120  # a TEXT holds 255 characters, and a caret takes two


def add_text_styles(drawing: Drawing) -> None:
    """Add a text style to `drawing` for each of the sheet's fonts."""
    for font, (name, file, family, _height) in _STYLES.items():
        style = drawing.styles.add(name, font=file)
        style.set_extended_font_data(family, italic=font == fonts.ITALIC, bold=font == fonts.BOLD)


def add_label(space: Any, label: Label, x: float, y: float, scale: float, attributes: dict[str, Any]) -> None:
    """Add `label` to the layout or block `space`, as one TEXT entity for each span of uniform style.

    The label's origin is at (`x`, `y`), and 1 mm is `scale` drawing units.
    """
    spans = list(_split_label(label))
    widths = [fonts.measure_span_width(span, label.size, label.bold) * label.width_factor for span in spans]
    alignment, anchor_fraction = _ALIGNMENTS[label.alignment]
    span_offset = -anchor_fraction * sum(widths)
    cos, sin = math.cos(math.radians(label.angle)), math.sin(math.radians(label.angle))
    for span, width in zip(spans, widths, strict=True):
        font, size, rise = fonts.select_font(span, label.size, label.bold)
        style, _file, _family, cap_height = _STYLES[font]
        if span.text.strip():
            text = space.add_text(
                span.text.replace("^", "^ "),
                height=scale * size * MM_PER_POINT * cap_height * label.height_factor,
                rotation=label.angle,
                dxfattribs={**attributes, "style": style, "width": label.width_factor / label.height_factor},
            )
            anchor_offset = span_offset + anchor_fraction * width
            text.set_placement(
                (
                    x + scale * (label.x + anchor_offset * cos - rise * sin),
                    y + scale * (label.y + anchor_offset * sin + rise * cos),
                ),
                align=alignment,
            )
        span_offset += width


def to_attribute_text(text: str) -> str:
    """Convert `text` to the value of an ATTRIB. That cannot be split, so a zero-width space disables control codes."""
    return _CONTROL_CODE_SPLIT_PATTERN.sub("\u200b", _replace_unprintable(text)).replace("^", "^ ")


def _replace_unprintable(text: str) -> str:
    characters = unicodedata.normalize("NFC", text)
    return "".join(c if c.isprintable() else " " if c.isspace() else fonts.REPLACEMENT_GLYPH for c in characters)


def _split_label(label: Label) -> Iterator[TextSpan]:
    """Split `label` into spans for TEXT entities.

    Leading and trailing spaces become separate spans, because CAD ignores them when aligning.
    """
    for (shift, italic), spans in groupby(label.spans, key=lambda span: (span.shift, span.italic)):
        text = _replace_unprintable("".join(span.text for span in spans))
        for part in _CONTROL_CODE_SPLIT_PATTERN.split(text):
            for start in range(0, len(part), _MAX_SPAN_LENGTH):
                fragments = re.split(r"(^ +| +$)", part[start : start + _MAX_SPAN_LENGTH])
                yield from (TextSpan(fragment, shift, italic) for fragment in fragments if fragment)
