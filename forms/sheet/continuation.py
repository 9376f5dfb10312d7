"""The sheets that follow a calculation's page: its diagram and its full tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from calc.core.outcome import ResultTable
from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike, join_text, make_translator
from forms.sheet.content import PageContent, build_section_heading
from forms.sheet.flow import (
    PADDING,
    TOP_PADDING,
    Block,
    Typography,
    build_column_areas,
    compute_column_width,
    fill_columns,
    stack_blocks,
)
from forms.sheet.frame import A3, A4, Paper, TitleBlockHeights
from forms.sheet.shapes import Shape, TranslatedGroup
from forms.sheet.sketch import Sketch
from forms.sheet.style import load_sheet_style
from forms.sheet.tables import build_table_blocks

_ = make_translator("sheet")

_BLOCK_BATCH_SIZE = 300  # more blocks than fit on one page
_SMALL_FONT_SIZE = 7.5
_MAX_SHARED_HEIGHT_MM = 110  # two such continuations fit in one column


@dataclass(frozen=True)
class PageBody:
    """The shapes inside one frame. A continuation sheet has no `title`."""

    paper: Paper
    shapes: list[Shape]
    title: TextLike = ""
    unprinted_inputs: frozenset[str] = frozenset()  # set on a calculation's first page, for all its sheets
    shareable_block: Block | None = None  # all that a short continuation sheet holds, with its own heading and imprint


def iter_diagram_sheets(content: PageContent, title_block_heights: TitleBlockHeights) -> Iterator[PageBody]:
    """Yield the A3 diagram sheet for `content`, if its module declares a diagram."""
    if diagram := load_sheet_style(content.outcome.module).diagram:
        title = _build_heading(content, diagram.title, A3)
        bottom = title_block_heights.first + 5
        sketch = Sketch(
            A3.frame_width - 2 * PADDING, A3.frame_height - TOP_PADDING - title.height - bottom, content.language
        )
        diagram.draw(sketch, content.outcome)
        shapes: list[Shape] = [
            TranslatedGroup(PADDING, A3.frame_height - TOP_PADDING, title.shapes),
            TranslatedGroup(PADDING, bottom, sketch.shapes),
            content.build_imprint(A3, title_block_heights.first),
        ]
        yield PageBody(A3, shapes, diagram.title)


def iter_continuation_sheets(
    content: PageContent,
    tables: Sequence[ResultTable],
    paper: Paper,
    title_block_heights: TitleBlockHeights,
    progress: ProgressCallback,
) -> Iterator[PageBody]:
    """Yield sheets of `paper` with all rows of `tables`, reporting the completed fraction to `progress`."""
    typography = Typography(content.language, compute_column_width(paper), _SMALL_FONT_SIZE)

    def iter_blocks() -> Iterator[Block]:
        completed_rows, total_rows = 0, sum(map(len, tables))
        for table in tables:
            yield build_section_heading(table.title, typography)
            yield Block(typography.gap, keep_with_next=True)
            for index, block in enumerate(build_table_blocks(table, range(len(table)), typography)):
                if index % 200 == 0:
                    progress((completed_rows + index) / total_rows)
                yield block
            completed_rows += len(table)

    heading_text = join_text(content.request.heading, " ", _("(continued)"))
    title = Typography(content.language, paper.frame_width - 2 * PADDING, 9).build_paragraph(
        heading_text, bold=True, max_lines=2
    )
    imprint = content.build_imprint(paper, title_block_heights.continuation)
    blocks = iter_blocks()
    first_blocks = list(islice(blocks, _BLOCK_BATCH_SIZE))
    shareable_block = None
    if sum(block.height for block in first_blocks) <= _MAX_SHARED_HEIGHT_MM:
        heading = replace(typography, size=9).build_paragraph(heading_text, bold=True, max_lines=2)
        footer = Block(5.5, [replace(imprint, x=typography.width, y=-3.5)])
        shareable_block = stack_blocks([heading, *first_blocks, footer])
    height = title_block_heights.continuation
    for shapes in paginate(chain(first_blocks, blocks), paper, title, height, height):
        yield PageBody(paper, [*shapes, imprint], shareable_block=shareable_block)


def merge_short_sheets(bodies: Sequence[PageBody], title_block_heights: TitleBlockHeights) -> list[PageBody]:
    """Return `bodies` with the short continuation sheets of each paper size merged into shared sheets at the end."""
    merged_bodies = list(bodies)
    height = title_block_heights.continuation
    for paper in (A4, A3):
        blocks = [body.shareable_block for body in bodies if body.shareable_block and body.paper == paper]
        if len(blocks) > 1:
            merged_bodies = [body for body in merged_bodies if not (body.shareable_block and body.paper == paper)]
            merged_bodies += [PageBody(paper, shapes) for shapes in paginate(blocks, paper, Block(0), height, height)]
    return merged_bodies


def iter_standalone_sheets(
    content: PageContent, table: ResultTable, title_block_heights: TitleBlockHeights
) -> Iterator[PageBody]:
    """Yield A4 sheets that hold only `table`, under its own title."""
    pages = paginate_table(
        lambda typography: build_table_blocks(table, range(len(table)), typography),
        Typography(content.language, compute_column_width(A4), 8.5),
        _build_heading(content, table.title, A4),
        title_block_heights,
    )
    for index, shapes in enumerate(pages):
        imprint = content.build_imprint(A4, title_block_heights.continuation if index else title_block_heights.first)
        yield PageBody(A4, [*shapes, imprint], "" if index else table.title)


def _build_heading(content: PageContent, title: TextLike, paper: Paper) -> Block:
    width = paper.frame_width - 2 * PADDING
    title_line = Typography(content.language, width, 13).build_paragraph(title, bold=True, max_lines=2)
    subtitle_line = Typography(content.language, width).build_paragraph(content.request.heading, max_lines=2)
    return Block(
        title_line.height + subtitle_line.height,
        [*title_line.shapes, TranslatedGroup(0, -title_line.height, subtitle_line.shapes)],
    )


def paginate_table(
    build_blocks: Callable[[Typography], Iterable[Block]],
    typography: Typography,
    title: Block,
    heights: TitleBlockHeights,
) -> list[list[Shape]]:
    """Return the A4 pages of the table from `build_blocks`, in a smaller font if that saves its second page."""

    def build_pages(size: float) -> list[list[Shape]]:
        blocks = build_blocks(replace(typography, size=size))
        return list(paginate(blocks, A4, title, heights.first, heights.continuation))

    pages = build_pages(typography.size)
    return min(pages, build_pages(_SMALL_FONT_SIZE), key=len) if len(pages) == 2 else pages


def paginate(
    blocks: Iterable[Block], paper: Paper, title: Block, first_height: float, next_height: float
) -> Iterator[list[Shape]]:
    """Yield the shapes of as many pages as `blocks` need, each under `title`.

    `first_height` and `next_height` are the title block heights (mm). Raise `OverflowError` if a block is taller than a
    page.
    """
    top, title_block_height, remaining_blocks = paper.frame_height - TOP_PADDING, first_height, iter(blocks)
    pending_blocks: list[Block] = []
    while pending_blocks := list(islice(chain(pending_blocks, remaining_blocks), _BLOCK_BATCH_SIZE)):
        shapes, placed_count = fill_columns(
            pending_blocks, build_column_areas(paper, top - title.height - 1, title_block_height)
        )
        if not placed_count:
            raise OverflowError("a row is taller than a page")
        yield [TranslatedGroup(PADDING, top, title.shapes), *shapes]
        pending_blocks, title_block_height = pending_blocks[placed_count:], next_height
