"""The title sheet of an album."""

import base64
import re

from calc.core.text import TextLike, make_translator, to_spans
from forms.sheet.flow import Typography, stack_blocks
from forms.sheet.frame import A4, build_page_without_title_block
from forms.sheet.shapes import Page, Picture, Shape, TextAlignment, TranslatedGroup, make_line
from forms.sheet.tables import HEADER_SHADE, build_table_row
from forms.sheet.text_wrapping import fit_text_in_cell
from forms.sheet.title_block_data import TitleBlockData

_ = make_translator("sheet")

_SIDE_MARGIN = 15.0
_WIDTH = A4.frame_width - 2 * _SIDE_MARGIN
_MAX_REVISIONS = 8


def build_title_sheet(title_block: TitleBlockData, language: str) -> Page:
    """Build the A4 title sheet from `title_block` in `language`."""
    shapes: list[Shape] = []

    def draw_text(text: TextLike, y: float, height: float, size: float, bold: bool = False) -> None:
        if text:
            shapes.extend(
                fit_text_in_cell(to_spans(text, language), (_SIDE_MARGIN, y, _WIDTH, height), size, bold=bold)
            )

    if title_block.logo:
        shapes.append(Picture(_SIDE_MARGIN + _WIDTH / 2 - 30, 261, 60, 20, base64.b64decode(title_block.logo)))
    draw_text(title_block.organisation, 242, 18, 14)
    draw_text(title_block.object, 190, 40, 16, bold=True)
    draw_text(title_block.stage and _("Stage {stage}", stage=title_block.stage), 176, 8, 12)
    draw_text(_("CALCULATIONS"), 158, 12, 22, bold=True)
    draw_text(title_block.designation, 142, 12, 16)
    shapes += _build_signatures(title_block, language)
    if title_block.revisions:
        shapes.append(TranslatedGroup(_SIDE_MARGIN, 72, _build_revision_table(title_block, language)))
    draw_text(_extract_year(title_block.date), 6, 8, 12)
    page = build_page_without_title_block(A4, shapes, language)
    page.bookmark = _("Title sheet").to_plain_text(language)
    return page


def _extract_year(date: str) -> str:
    """Return the year of a `date` such as "12.2026" or "24.12.26", or `date` unchanged if it has another format."""
    if long_match := re.search(r"\b\d{4}\b", date):
        return long_match[0]
    short_match = re.fullmatch(r"(?:\d\d?\.){1,2}(\d\d)", date.strip())
    return f"20{short_match[1]}" if short_match else date


def _build_signatures(title_block: TitleBlockData, language: str) -> list[Shape]:
    """Build the signature lines. The chief engineer's is always present, even with a blank name."""
    rows = [(_("Chief project engineer"), title_block.chief_engineer)]
    optional_rows = (_("Developed by"), title_block.developed_by), (_("Checked by"), title_block.checked_by)
    rows += [(role, name) for role, name in optional_rows if name]
    shapes: list[Shape] = []
    for index, (role, name) in enumerate(rows):
        y = 112 - 13 * index
        shapes += fit_text_in_cell(role.to_spans(language), (_SIDE_MARGIN, y, 60, 10), 12, alignment="start")
        shapes.append(make_line(_SIDE_MARGIN + 63, y + 3, _SIDE_MARGIN + 103, y + 3))
        shapes += fit_text_in_cell(
            to_spans(name, language), (_SIDE_MARGIN + 106, y, _WIDTH - 106, 10), 12, alignment="start"
        )
    return shapes


def _build_revision_table(title_block: TitleBlockData, language: str) -> list[Shape]:
    typography = Typography(language, 75, 8)
    alignments: list[TextAlignment] = ["middle"] * 4
    rows: list[tuple[TextLike, ...]] = [(_("Rev."), _("Doc. No."), _("Sign."), _("Date"))]
    rows += [(row.number, row.document, "", row.date) for row in title_block.revisions[-_MAX_REVISIONS:]]
    blocks = (
        build_table_row(
            list(map(typography.to_spans, row)),
            (13, 22, 20, 20),
            alignments,
            typography,
            shade=None if index else HEADER_SHADE,
            line_limits=[1] * 4,
        )
        for index, row in enumerate(rows)
    )
    return list(stack_blocks(blocks).shapes)
