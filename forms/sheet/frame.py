"""The frame, title block and side boxes, based on ГОСТ Р 21.101."""

import base64
from dataclasses import dataclass
from itertools import accumulate

from calc.core.text import TextLike, make_translator, to_spans
from forms.sheet.shapes import (
    MIN_FONT_SIZE,
    THICK,
    THIN,
    Label,
    Page,
    Picture,
    Shape,
    TextAlignment,
    TranslatedGroup,
    make_line,
    make_rectangle,
)
from forms.sheet.text_wrapping import compute_baseline_offset, fit_text_in_cell
from forms.sheet.title_block_data import TitleBlockData

_ = make_translator("sheet")

LEFT_MARGIN = 20.0
MARGIN = 5.0
TITLE_BLOCK_WIDTH = 185.0
MAX_REVISIONS = 6
_MIN_REVISION_ROWS = 2
_MIN_DRAWING_REVISION_ROWS = 4
_ROW_HEIGHT = 5.0
_REVISION_COLUMN_WIDTHS = (10, 10, 10, 10, 15, 10)


@dataclass(frozen=True)
class Paper:
    """A paper size in mm."""

    width: float
    height: float

    @property
    def frame_width(self) -> float:
        return self.width - LEFT_MARGIN - MARGIN

    @property
    def frame_height(self) -> float:
        return self.height - 2 * MARGIN


A4 = Paper(210, 297)
A3 = Paper(420, 297)
A2 = Paper(594, 420)
A1 = Paper(841, 594)


@dataclass(frozen=True)
class TitleBlockHeights:
    """The heights (mm) of the title block on a first sheet and on continuation sheets."""

    first: float
    continuation: float

    @classmethod
    def from_title_block(cls, title_block: TitleBlockData) -> "TitleBlockHeights":
        """Compute the heights, which grow with the revisions of `title_block`."""
        extra_height = (_count_revision_rows(title_block) - _MIN_REVISION_ROWS) * _ROW_HEIGHT
        return cls(40 + extra_height, 15 + extra_height)


def compute_drawing_form_height(title_block: TitleBlockData) -> float:
    """Compute the height (mm) of form 3, the title block of a drawing, which grows with its revisions."""
    return 35 + _count_revision_rows(title_block, _MIN_DRAWING_REVISION_ROWS) * _ROW_HEIGHT


def _count_revision_rows(title_block: TitleBlockData, min_count: int = _MIN_REVISION_ROWS) -> int:
    return min(max(min_count, len(title_block.revisions)), MAX_REVISIONS)


@dataclass(frozen=True)
class PageStamp:
    """The data in one page's title block. A page with no `title` is a continuation sheet."""

    title_block: TitleBlockData
    language: str
    page_number: int
    page_count: int
    title: TextLike = ""
    structure_name: str | None = None  # what a drawing shows; if not None, a titled page takes form 3
    document_code: str = ""  # of a document attached to a drawing set

    @property
    def designation(self) -> str:
        return ".".join(filter(None, (self.title_block.designation, self.document_code)))


def build_framed_page(paper: Paper, content: list[Shape], stamp: PageStamp) -> Page:
    """Build a page with a frame and a title block around `content`, whose origin is the frame's bottom left."""
    painter = _TitleBlockPainter(stamp)
    if stamp.title and stamp.structure_name is not None:
        painter.draw_drawing_form(stamp.structure_name)
    elif stamp.title:
        painter.draw_first_sheet_form()
    else:
        painter.draw_continuation_form()
    return build_page_without_title_block(
        paper, [*content, TranslatedGroup(paper.frame_width - TITLE_BLOCK_WIDTH, 0, painter.shapes)], stamp.language
    )


def build_page_without_title_block(paper: Paper, content: list[Shape], language: str) -> Page:
    """Build a page with only the frame and the side boxes around `content`."""
    shapes = [
        *content,
        make_rectangle(0, 0, paper.frame_width, paper.frame_height, THICK),
        *_build_side_boxes(language),
    ]
    return Page(paper.width, paper.height, [TranslatedGroup(LEFT_MARGIN, MARGIN, shapes)])


def _build_side_boxes(language: str) -> list[Shape]:
    shapes: list[Shape] = []
    y = 0.0
    for name, height in ((_("Inv. No."), 25), (_("Signature, date"), 35), (_("Replaces No."), 25)):
        shapes += [make_rectangle(-12, y, 5, height, THICK), make_rectangle(-7, y, 7, height, THICK)]
        shapes.append(
            Label(-9.5 + compute_baseline_offset(8), y + height / 2, name.to_spans(language), 8, "middle", angle=90)
        )
        y += height
    return shapes


class _TitleBlockPainter:
    def __init__(self, stamp: PageStamp) -> None:
        self.stamp = stamp
        self.shapes: list[Shape] = []

    def draw_text(
        self, text: TextLike, cell: tuple[float, float, float, float], size: float, alignment: TextAlignment = "middle"
    ) -> None:
        if text:
            self.shapes += fit_text_in_cell(
                to_spans(text, self.stamp.language), cell, size, alignment=alignment, margin=0.5
            )

    def draw_cell(self, text: TextLike, cell: tuple[float, float, float, float], size: float) -> None:
        self.shapes.append(make_rectangle(*cell, THICK))
        self.draw_text(text, cell, size)

    def draw_revisions(self, y: float, min_row_count: int = _MIN_REVISION_ROWS) -> None:
        """Draw the header row at `y` and the latest revisions above it, from the bottom up."""
        names = (_("Rev."), _("Areas"), _("Sheet"), _("Doc. No."), _("Sign."), _("Date"))
        row_count = _count_revision_rows(self.stamp.title_block, min_row_count)
        rows = [
            (revision.number, revision.areas, revision.sheet, revision.document, "", revision.date)
            for revision in self.stamp.title_block.revisions[-row_count:]
        ]
        for column_index, (x, width) in enumerate(
            zip(accumulate(_REVISION_COLUMN_WIDTHS, initial=0), _REVISION_COLUMN_WIDTHS, strict=False)
        ):
            self.draw_cell(names[column_index], (x, y, width, _ROW_HEIGHT), MIN_FONT_SIZE)
            self.shapes.append(make_rectangle(x, y + _ROW_HEIGHT, width, row_count * _ROW_HEIGHT, THICK))
            for index, cells in enumerate(rows, 1):
                self.draw_text(cells[column_index], (x, y + index * _ROW_HEIGHT, width, _ROW_HEIGHT), MIN_FONT_SIZE)
        self.shapes += [
            make_line(0, y + index * _ROW_HEIGHT, 65, y + index * _ROW_HEIGHT, THIN)
            for index in range(2, row_count + 1)
        ]

    def draw_signatures(self, spare_row_count: int = 0) -> None:
        title_block = self.stamp.title_block
        rows: tuple[tuple[TextLike, str], ...] = (
            (_("Approved"), title_block.approved_by),
            (_("Standards"), title_block.standards_by),
            *[("", "")] * spare_row_count,
            (_("Chief eng."), title_block.chief_engineer),
            (_("Checked"), title_block.checked_by),
            (_("Developed"), title_block.developed_by),
        )
        for index, (role, name) in enumerate(rows):
            y = index * _ROW_HEIGHT
            self.draw_text(role, (0.3, y, 19.7, _ROW_HEIGHT), 8, "start")
            self.draw_text(name, (20.3, y, 19.7, _ROW_HEIGHT), 8, "start")
            self.draw_text(title_block.date if name else "", (55, y, 10, _ROW_HEIGHT), MIN_FONT_SIZE)
            if index:
                self.shapes.append(make_line(0, y, 65, y, THIN))
        columns = (0, 20), (20, 20), (40, 15), (55, 10)
        self.shapes += [make_rectangle(x, 0, width, len(rows) * _ROW_HEIGHT, THICK) for x, width in columns]

    def draw_drawing_form(self, structure_name: str) -> None:
        self.draw_revisions(30, _MIN_DRAWING_REVISION_ROWS)
        self.draw_signatures(spare_row_count=1)
        self.draw_cell(self.stamp.designation, (65, 45, 120, 10), 14)
        self.draw_cell(self.stamp.title_block.object, (65, 30, 120, 15), 10)
        self.draw_cell(structure_name, (65, 15, 70, 15), 10)
        self.draw_cell(self.stamp.title, (65, 0, 70, 15), 10)
        self.draw_issue_cells(10)

    def draw_first_sheet_form(self) -> None:
        stamp, title_block = self.stamp, self.stamp.title_block
        self.draw_revisions(25)
        self.draw_signatures()
        self.draw_cell(title_block.designation, (65, 25, 120, 15), 14)
        self.draw_cell("" if title_block.object else stamp.title, (65, 0, 70, 25), 10)
        if title_block.object:
            self.draw_text(title_block.object, (65, 11.5, 70, 13.5), 9)
            self.draw_text(stamp.title, (65, 0, 70, 12.5), 9)
        self.draw_issue_cells(_ROW_HEIGHT)

    def draw_issue_cells(self, value_height: float) -> None:
        """Draw the organisation, and above it the stage and sheet numbers in cells of `value_height` (mm)."""
        stamp, title_block = self.stamp, self.stamp.title_block
        columns = ((135, 15, _("Stage"), title_block.stage), (150, 15, _("Sheet"), str(stamp.page_number)))
        for x, width, name, value in (*columns, (165, 20, _("Sheets"), str(stamp.page_count))):
            self.draw_cell(name, (x, 15 + value_height, width, _ROW_HEIGHT), 8)
            self.draw_cell(value, (x, 15, width, value_height), 9)
        self.shapes.append(make_rectangle(135, 0, 50, 15, THICK))
        indent = 15 if title_block.logo else 0
        if title_block.logo:
            self.shapes.append(
                Picture(136, 1, 13 if title_block.organisation else 48, 13, base64.b64decode(title_block.logo))
            )
        self.draw_text(title_block.organisation, (135 + indent, 0, 50 - indent, 15), 10)

    def draw_continuation_form(self) -> None:
        self.draw_revisions(0)
        self.draw_cell(self.stamp.designation, (65, 0, 110, 15), 14)
        self.draw_cell(_("Sheet"), (175, 8, 10, 7), 8)
        self.draw_cell(str(self.stamp.page_number), (175, 0, 10, 8), 9)
