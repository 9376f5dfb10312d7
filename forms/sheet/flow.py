"""Blocks of page content, and their flow down the page's columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from calc.core.text import TextLike, TextSpan, to_spans
from forms.sheet.frame import TITLE_BLOCK_WIDTH, Paper
from forms.sheet.shapes import MM_PER_POINT, Shape, TranslatedGroup
from forms.sheet.text_wrapping import compute_line_height, typeset_paragraph

PADDING = 4.0
GUTTER = 8.0
TOP_PADDING = 2.0


@dataclass(frozen=True, slots=True)
class Block:
    """A horizontal block of shapes with the origin at its top left corner."""

    height: float
    shapes: Sequence[Shape] = ()
    keep_with_next: bool = False
    header: "Block | None" = None  # repeated if this block is the first in a column


@dataclass(frozen=True)
class Typography:
    """The text settings of a column, with `width` in mm and `size` in points.

    `stacked` fractions are more legible; slashes take half the height. `compaction` 1 allows three columns of inputs,
    2 also puts short steps side by side, 3 gives up the alignment of formulas and tightens table rows, and 4 sets the
    checks in two columns.
    """

    language: str
    width: float
    size: float = 8.0
    stacked: bool = True
    compaction: int = 0

    @property
    def line_height(self) -> float:
        return compute_line_height(self.size)

    @property
    def gap(self) -> float:
        """The spacing between rows (mm), which shrinks faster than the font size."""
        return (self.size - 5.6) * MM_PER_POINT

    def to_spans(self, text: TextLike) -> list[TextSpan]:
        return to_spans(text, self.language)

    def build_paragraph(self, text: TextLike, *, bold: bool = False, max_lines: int = 12) -> Block:
        """Wrap `text` to the column width in at most `max_lines` lines."""
        labels = typeset_paragraph(
            self.to_spans(text), 0, -self.gap / 2, self.width, self.size, bold=bold, max_lines=max_lines
        )
        return Block(len(labels) * self.line_height + self.gap, labels)

    def build_caption(self, text: TextLike) -> Block:
        """Build a caption of `text` that stays with the next block."""
        block = self.build_paragraph(text, max_lines=2)
        return replace(
            block,
            height=block.height + self.gap,
            shapes=[TranslatedGroup(0, -self.gap / 2, block.shapes)],
            keep_with_next=True,
        )


@dataclass(frozen=True)
class ColumnArea:
    """The left edge and the vertical extent of a column, in mm."""

    x: float
    top: float
    bottom: float


def compute_column_width(paper: Paper) -> float:
    """Compute the width (mm) of a text column on `paper`."""
    content_width = paper.frame_width - 2 * PADDING
    return content_width if paper.frame_width <= TITLE_BLOCK_WIDTH else (content_width - GUTTER) / 2


def build_column_areas(paper: Paper, top: float, title_block_height: float) -> list[ColumnArea]:
    """Return the columns below `top`: one on A4, or two on A3, where only the right one ends above the title block."""
    bottom = title_block_height + 5.0
    if paper.frame_width <= TITLE_BLOCK_WIDTH:
        return [ColumnArea(PADDING, top, bottom)]
    return [ColumnArea(PADDING, top, 3.0), ColumnArea(PADDING + compute_column_width(paper) + GUTTER, top, bottom)]


def stack_blocks(blocks: Iterable[Block]) -> Block:
    """Combine `blocks` vertically into one block."""
    shapes: list[Shape] = []
    height = 0.0
    for block in blocks:
        shapes.append(TranslatedGroup(0, -height, block.shapes))
        height += block.height
    return Block(height, shapes)


def fill_columns(blocks: Sequence[Block], areas: Sequence[ColumnArea]) -> tuple[list[Shape], int]:
    """Flow `blocks` into `areas`. Return the positioned shapes and the number of blocks that fit."""
    shapes: list[Shape] = []
    index = 0
    for area in areas:
        y = area.top
        while index < len(blocks):
            end_index = index + 1
            while blocks[end_index - 1].keep_with_next and end_index < len(blocks):
                end_index += 1
            header = blocks[index].header if y == area.top else None
            group = [header, *blocks[index:end_index]] if header else blocks[index:end_index]
            if y - sum(block.height for block in group) < area.bottom:
                break
            for block in group:
                shapes.append(TranslatedGroup(area.x, y, block.shapes))
                y -= block.height
            index = end_index
    return shapes, index
