"""Build, number and frame the sheets of a layout's drawing set."""

from collections import Counter
from collections.abc import Iterator, Sequence

from calc.core.recorder import ProgressCallback
from calc.core.text import to_plain_text, to_spans
from forms.drawings.general_data import build_general_data_sheets
from forms.drawings.ordering_tables import build_ordering_sheets
from forms.drawings.plan.sheets import build_plan_sheets
from forms.drawings.profiles import build_profile_sheets
from forms.drawings.scheme.part_tables import build_part_table_sheets
from forms.drawings.scheme.sheets import build_scheme_sheets
from forms.drawings.sheet import STATUS_HEIGHT, DrawingSheet, DrawingSource, SheetBuilder
from forms.sheet.frame import TITLE_BLOCK_WIDTH, PageStamp, build_framed_page
from forms.sheet.shapes import WHITE, Page, Shape, make_rectangle
from forms.sheet.text_wrapping import fit_text_in_cell

# In the order of the set: general data, plan, scheme, profiles, specification, quantities.
SHEET_BUILDERS: tuple[SheetBuilder, ...] = (
    build_general_data_sheets,
    build_plan_sheets,
    build_scheme_sheets,
    build_part_table_sheets,
    build_profile_sheets,
    build_ordering_sheets,
)
_BUILDING_SHARE = 0.5  # of the progress; the rest is drawing
_STATUS_WEIGHT = 1.0


def build_drawing_set(
    source: DrawingSource, progress: ProgressCallback | None = None, builders: Sequence[SheetBuilder] = SHEET_BUILDERS
) -> list[Page]:
    """Build the framed pages of `source`. `progress` receives the completed fraction and may raise to cancel."""
    sheets = build_sheets(source, scale_progress(progress, 0.0, _BUILDING_SHARE), builders)
    return list(iter_framed_pages(source, sheets, scale_progress(progress, _BUILDING_SHARE, 1.0)))


def build_sheets(
    source: DrawingSource, progress: ProgressCallback, builders: Sequence[SheetBuilder] = SHEET_BUILDERS
) -> list[DrawingSheet]:
    """Build the sheets of `source`. `builders` run from last to first, so that each can list the sheets after it."""
    sheets: list[DrawingSheet] = []
    for index, builder in enumerate(reversed(builders)):
        builder_progress = scale_progress(progress, index / len(builders), (index + 1) / len(builders))
        builder_progress(0.0)
        sheets = [*builder(source, sheets, builder_progress), *sheets]
    return sheets


def iter_framed_pages(
    source: DrawingSource, sheets: Sequence[DrawingSheet], progress: ProgressCallback
) -> Iterator[Page]:
    """Yield a framed page for each of `sheets`, numbered within its document."""
    codes = [to_plain_text(sheet.document_code, source.language) for sheet in sheets]
    sheet_counts, sheet_numbers = Counter(codes), Counter[str]()
    for index, (sheet, code) in enumerate(zip(sheets, codes, strict=True)):
        sheet_numbers[code] += 1
        title = "" if sheet.is_continuation else sheet.title
        stamp = PageStamp(
            source.title_block, source.language, sheet_numbers[code], sheet_counts[code], title, source.name, code
        )
        content = [*sheet.draw(stamp.page_number), *_build_status(source, sheet)]
        page = build_framed_page(sheet.paper, content, stamp)
        page.bookmark = to_plain_text(title, source.language)
        progress((index + 1) / len(sheets))
        yield page


def scale_progress(progress: ProgressCallback | None, start: float, end: float) -> ProgressCallback:
    """Return a callback that maps 0..1 to `start`..`end` of `progress`, or does nothing if that is None."""
    return lambda fraction: progress(start + fraction * (end - start)) if progress else None


def _build_status(source: DrawingSource, sheet: DrawingSheet) -> list[Shape]:
    if not source.status:
        return []
    heights = source.reserved_heights
    top = heights.continuation if sheet.is_continuation else heights.first
    cell = sheet.paper.frame_width - TITLE_BLOCK_WIDTH, top - STATUS_HEIGHT, TITLE_BLOCK_WIDTH, STATUS_HEIGHT
    labels = fit_text_in_cell(to_spans(source.status, source.language), cell, 14, alignment="middle", bold=True)
    return [make_rectangle(*cell, _STATUS_WEIGHT, WHITE), *labels]
