"""Several calculations as one document, with page numbers and an optional title sheet and contents."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike, make_translator, to_plain_text
from calc.registry import MODULES
from forms.sheet.continuation import PageBody, merge_short_sheets, paginate_table
from forms.sheet.flow import Block, Typography, compute_column_width
from forms.sheet.frame import A4, PageStamp, TitleBlockHeights, build_framed_page
from forms.sheet.page_fitting import iter_page_bodies
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.shapes import Page, TextAlignment
from forms.sheet.tables import FAILED_SHADE, HEADER_SHADE, build_table_row
from forms.sheet.title_block_data import TitleBlockData
from forms.sheet.title_sheet import build_title_sheet

_ = make_translator("sheet")


class _ContentsEntry(NamedTuple):
    """A row of the contents. `page_offset` is the 0-based index among the pages that follow the contents."""

    page_offset: int
    title: TextLike
    request: PrintRequest
    is_calculation: bool


class PaginatedAlbum(NamedTuple):
    """The pages of an album, and the inputs that they omit."""

    pages: list[Page]
    unprinted_inputs: list[frozenset[str]]  # for each of `Album.requests`, the input keys that its pages omit


@dataclass(frozen=True)
class Album:
    """The calculations to print as one document. A title sheet implies the contents."""

    requests: Sequence[PrintRequest]
    title_block: TitleBlockData
    language: str
    extent: PrintExtent = PrintExtent.PAGE
    has_contents: bool = False
    has_title_sheet: bool = False

    def build_pages(self, progress: ProgressCallback | None = None) -> list[Page]:
        """Return the framed pages. `progress` receives the completed fraction and may raise to cancel."""
        return self.build_document(progress).pages

    def build_document(self, progress: ProgressCallback | None = None) -> PaginatedAlbum:
        """Return the framed pages and each calculation's unprinted inputs. `progress` may raise to cancel."""
        title_block_heights = TitleBlockHeights.from_title_block(self.title_block)
        unprinted_inputs = []
        bodies: list[PageBody] = []
        entries = []
        # Adjacent calculations of one module share their short continuation sheets.
        for _module, group in groupby(enumerate(self.requests), key=lambda item: item[1].outcome.module):
            group_bodies: list[PageBody] = []
            owners: list[tuple[PrintRequest, bool]] = []  # for each titled body: its request, and whether it is first
            for index, request in group:

                def report_progress(fraction: float, completed_count: int = index) -> None:
                    if progress:
                        progress((completed_count + fraction) / len(self.requests))

                request_bodies = list(
                    iter_page_bodies(request, self.language, self.extent, title_block_heights, report_progress)
                )
                unprinted_inputs.append(request_bodies[0].unprinted_inputs)
                owners += [(request, body is request_bodies[0]) for body in request_bodies if body.title]
                group_bodies += request_bodies
            for body in merge_short_sheets(group_bodies, title_block_heights):
                if body.title:
                    entries.append(_ContentsEntry(len(bodies), body.title, *owners.pop(0)))
                bodies.append(body)
        pages = [build_title_sheet(self.title_block, self.language)] if self.has_title_sheet else []
        if self.has_contents or self.has_title_sheet:
            # Page numbers depend on the page count of the contents, but not vice versa, so two passes suffice.
            front_page_count = len(pages) + len(self._build_contents(entries, 0, title_block_heights))
            bodies = self._build_contents(entries, front_page_count, title_block_heights) + bodies
        page_count = len(pages) + len(bodies)
        for page_number, body in enumerate(bodies, len(pages) + 1):
            page = build_framed_page(
                body.paper, body.shapes, PageStamp(self.title_block, self.language, page_number, page_count, body.title)
            )
            page.bookmark = to_plain_text(body.title, self.language)
            pages.append(page)
        return PaginatedAlbum(pages, unprinted_inputs)

    def _build_contents(
        self, entries: list[_ContentsEntry], front_page_count: int, title_block_heights: TitleBlockHeights
    ) -> list[PageBody]:
        typography = Typography(self.language, compute_column_width(A4), 9)
        heading = replace(typography, size=13).build_paragraph(_("Contents"), bold=True)
        pages = paginate_table(
            partial(self._build_contents_rows, entries, front_page_count), typography, heading, title_block_heights
        )
        return [PageBody(A4, shapes, "" if index else _("Contents")) for index, shapes in enumerate(pages)]

    @staticmethod
    def _build_contents_rows(
        entries: list[_ContentsEntry], front_page_count: int, typography: Typography
    ) -> list[Block]:
        widths = [share * typography.width for share in (0.07, 0.55, 0.22, 0.16)]
        alignments: list[TextAlignment] = ["middle", "start", "start", "middle"]

        def build_row(cells: Sequence[TextLike], shade: float | None) -> Block:
            spans = [typography.to_spans(cell) for cell in cells]
            return build_table_row(
                spans, widths, alignments, typography, bold=shade == FAILED_SHADE, shade=shade, line_limits=(1, 3, 2, 1)
            )

        header = build_row((_("Sheet"), _("Title"), _("Calculation"), _("Checks")), HEADER_SHADE)
        blocks = [header]
        for page_offset, title, request, is_calculation in entries:
            checks = request.outcome.checks if is_calculation else []
            has_failed_check = not all(check.is_passed for check in checks)
            verdict = _("not all met") if has_failed_check else _("all met") if checks else "—"
            if is_calculation and request.outcome.verdict == "incomplete":
                verdict = _("not all made")
            elif is_calculation and request.example_keys and not has_failed_check:
                verdict = _("preliminary")
            cells = (str(front_page_count + page_offset + 1), title, MODULES[request.outcome.module].name, verdict)
            blocks.append(replace(build_row(cells, FAILED_SHADE if has_failed_check else None), header=header))
        return blocks
