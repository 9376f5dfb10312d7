"""Extract vertices and plain text from DXF entities."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.math import Vec3
from ezdxf.path import make_path
from ezdxf.tools.text import MTextParser, TokenType

from app.importing.geodata.features import to_cell_value

_LINE_ENTITY_TYPES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "SPLINE", "ELLIPSE", "MLINE"}
_CHORDS_PER_CURVE = 48  # a Bézier curve spans at most a quarter of a circle
_ARC_STEP = math.radians(0.5)  # the chords are then shorter than the arc by 3 parts in a million


def is_line(entity: Any) -> bool:
    """Return whether `entity` is a line or a curve, as opposed to a mesh, a text or a block."""
    is_mesh = entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)
    return entity.dxftype() in _LINE_ENTITY_TYPES and not is_mesh


def list_vertices(entity: Any) -> list[Vec3]:
    """List the world coordinates of the line `entity`, with its curves flattened."""
    entity_type = entity.dxftype()
    if entity_type == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if entity_type == "MLINE":
        return [*entity.get_locations(), *entity.get_locations()[:1] * entity.is_closed]
    if entity_type == "ARC":
        sweep = math.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
        return list(entity.vertices(entity.angles(math.ceil(sweep / _ARC_STEP) + 2)))
    if entity_type == "POLYLINE":
        entity.vertices[:] = [item for item in entity.vertices if not item.dxf.flags & 16]  # 16: spline control point
    # A fixed count, because adaptive flattening does not terminate for a degenerate curve.
    return list(make_path(entity, segments=8).approximate(_CHORDS_PER_CURVE))


def decode_escapes(text: str) -> str:
    r"""Replace the character codes in `text`: \U+0416, \M+18140 and %%216."""
    text = decode_mif_to_unicode(decode_dxf_unicode(text))
    return str(to_cell_value(re.sub(r"%%(\d{3})", lambda match: chr(int(match[1])), text)))


def read_mtext(content: str) -> str:
    """Convert the MTEXT `content` to plain text. A superscript or a subscript stays in its word."""
    # Without the space that AutoCAD writes after a stack's caret, ezdxf reads it as a control character.
    content = re.sub(r"(\\S[^;^\\]*\^)(?! )", r"\1 ", content)
    return decode_escapes("".join(_iter_mtext_parts(decode_dxf_unicode(content))))


def _iter_mtext_parts(content: str) -> Iterator[str]:
    for token in MTextParser(content):
        if token.type == TokenType.STACK:
            upper, lower, divider = token.data
            if upper.strip() and lower.strip():
                yield f"{upper}/{lower}" if divider != "^" else f"\n{upper}\n{lower}\n"
            else:
                yield {"2": "²", "3": "³"}.get(upper.strip(), upper.strip()) + lower.strip()
        elif token.type == TokenType.WORD:
            yield token.data
        else:
            yield "\n" if token.type in (TokenType.NEW_PARAGRAPH, TokenType.NEW_COLUMN) else " "


def read_block_attributes(insert: Any) -> dict[str, str]:
    """Return the attributes of the block reference `insert` by tag, including its block's constant ones."""
    constants = [item for item in block.attdefs() if item.is_const] if (block := insert.block()) is not None else []
    return {
        decode_escapes(item.dxf.tag): read_mtext(item.virtual_mtext_entity().text)
        if item.has_embedded_mtext_entity
        else decode_escapes(item.plain_text())
        for item in (*constants, *insert.attribs)
    }
