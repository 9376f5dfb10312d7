"""Fit a calculation onto exactly one page."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from calc.core.recorder import ProgressCallback
from forms.sheet.content import PageContent
from forms.sheet.continuation import PageBody, iter_continuation_sheets, iter_diagram_sheets, iter_standalone_sheets
from forms.sheet.flow import (
    PADDING,
    TOP_PADDING,
    Block,
    Typography,
    build_column_areas,
    compute_column_width,
    fill_columns,
)
from forms.sheet.frame import A3, Paper, TitleBlockHeights
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.shapes import Shape, TranslatedGroup
from forms.sheet.style import build_sketch, load_sheet_style


class _Density(NamedTuple):
    size: float
    stacked: bool = False
    compaction: int = 0
    sketch_fraction: float = 0.0  # the fraction of its optional height that the sketch keeps


_DENSITIES = (
    _Density(8.5, stacked=True, sketch_fraction=0.5),
    _Density(7.5, stacked=True),
    _Density(7.5),
    _Density(7.0),
    _Density(7.0, compaction=1),
    _Density(7.0, compaction=2),
    _Density(7.0, compaction=3),
    _Density(7.0, compaction=4),
)
_MAX_ROWS = 64
_MAX_ROWS_MERGED_BY_COMPACTION = 6  # a denser page is better than a continuation sheet with so few rows
_MIN_ROWS_WITHOUT_COMPACTION = 12


class _PageFitter:
    def __init__(
        self,
        content: PageContent,
        paper: Paper,
        sketch_height_factor: float,
        title_block_height: float,
        check_cancelled: Callable[[], None],
    ) -> None:
        self.title_block_height = title_block_height
        self.check_cancelled = check_cancelled
        self.content = content
        self.paper = paper
        style = load_sheet_style(content.outcome.module)
        self._has_sketch = sketch_height_factor > 0
        self.style = replace(style, min_height=style.min_height * sketch_height_factor)
        self.width = paper.frame_width - 2 * PADDING
        self.header = content.build_header(self.width)
        self.top = paper.frame_height - TOP_PADDING - self.header.height
        self.last_fit: tuple[list[Block], int] | None = None

    def try_flow(self, blocks: list[Block], sketch_height: float) -> list[Shape] | None:
        """Return the shapes of `blocks` flowed below a sketch of `sketch_height` (mm), or None if they overflow."""
        shapes, placed_count = fill_columns(
            blocks, build_column_areas(self.paper, self.top - sketch_height, self.title_block_height)
        )
        return shapes if placed_count == len(blocks) else None

    def try_fit(self, density: _Density, max_rows: int) -> bool:
        """Return whether the page fits at `density` with `max_rows`, and if so store it in `last_fit`."""
        self.check_cancelled()
        size, stacked, compaction, _share = density
        blocks = self.content.build_blocks(
            Typography(self.content.language, compute_column_width(self.paper), size, stacked, compaction), max_rows
        )
        if self.try_flow(blocks, self._compute_sketch_height(density)) is None:
            return False
        self.last_fit = blocks, max_rows
        return True

    def _can_fit_larger_font(self) -> bool:
        """Estimate by scaling whether the largest font fits, to avoid typesetting a page that overflows."""
        blocks, growth = self.last_fit[0] if self.last_fit else [], _DENSITIES[0].size / _DENSITIES[1].size
        scaled_blocks = [replace(block, height=block.height * growth) for block in blocks]
        return self.try_flow(scaled_blocks, self._compute_sketch_height(_DENSITIES[0])) is not None

    def _compute_sketch_height(self, density: _Density) -> float:
        return self.style.min_height + density.sketch_fraction * (self.style.max_height - self.style.min_height)

    def _try_fit_full_tables(self, row_count: int) -> bool:
        """Search outwards from the middle density, because most pages fit near it."""
        if self.try_fit(_DENSITIES[2], row_count):
            if self.try_fit(_DENSITIES[1], row_count) and self._can_fit_larger_font():
                self.try_fit(_DENSITIES[0], row_count)
            return True
        return any(self.try_fit(density, row_count) for density in _DENSITIES[3:])

    def find_best_fit(self) -> tuple[list[Block], int] | None:
        """Return the blocks and the row limit: full tables at the largest font that fits, else as many rows as fit,
        else None.
        """
        max_row_count = self.content.max_row_count
        if max_row_count <= _MAX_ROWS and self._try_fit_full_tables(max_row_count):
            return self.last_fit
        if self.style.can_use_a3 and self.paper != A3:
            return None
        for density, low in ((_DENSITIES[3], _MIN_ROWS_WITHOUT_COMPACTION), (_DENSITIES[5], 1)):
            if low < max_row_count and self.try_fit(density, low):
                high = min(max_row_count, _MAX_ROWS)
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if self.try_fit(density, middle) else (low, middle)
                return self.last_fit
        return None

    def try_fit_continuation(self) -> list[Block] | None:
        """Return the page's blocks with all its continuation tables, or None if they do not fit."""
        content = self.content.merge_continuation()
        if content is None or content.max_row_count > _MAX_ROWS:
            return None
        fitter = copy(self)
        fitter.content = content
        row_count = sum(map(len, self.content.get_continuation_tables(_MAX_ROWS)))
        densities = _DENSITIES[1:7] if row_count <= _MAX_ROWS_MERGED_BY_COMPACTION else _DENSITIES[1:4]
        is_fitted = any(fitter.try_fit(density, _MAX_ROWS) for density in densities)
        return fitter.last_fit[0] if is_fitted and fitter.last_fit else None

    def build_body(self, blocks: list[Block]) -> PageBody:
        """Build the page from `blocks`, with the tallest sketch that leaves space for them."""
        height = self.style.max_height if self._has_sketch else 0.0
        while (flowed_shapes := self.try_flow(blocks, height)) is None:
            height = max(self.style.min_height, height - 1)
        self.check_cancelled()
        sketch = (
            build_sketch(self.content.outcome, self.content.language, self.width, height).shapes
            if self._has_sketch
            else []
        )
        shapes: list[Shape] = [
            TranslatedGroup(PADDING, self.paper.frame_height - TOP_PADDING, self.header.shapes),
            TranslatedGroup(PADDING, self.top - height, sketch),
            *flowed_shapes,
            self.content.build_imprint(self.paper, self.title_block_height),
        ]
        return PageBody(self.paper, shapes, self.content.request.heading)


def iter_page_bodies(
    request: PrintRequest,
    language: str,
    extent: PrintExtent,
    title_block_heights: TitleBlockHeights,
    progress: ProgressCallback,
) -> Iterator[PageBody]:
    """Yield the page of `request`, then the sheets that `extent` adds. `progress` may raise to cancel.

    Raise `OverflowError` if the page fits at no density.
    """
    content = PageContent(request, language, extent)
    # Fallbacks for a page that overflows at the smallest font: A3, then a lower sketch, then no sketch.
    fallbacks = ((A3, factor) for factor in (1.0, 0.7, 0.55, 0.0))
    # A lower sketch is tried before a larger paper size, unless the style prefers A3.
    style = load_sheet_style(request.outcome.module)
    sketch_height_factors = (1.0,) if style.can_use_a3 and not style.prefers_low_sketch else (1.0, 0.85, 0.7)
    preferred_options = ((style.paper, factor) for factor in sketch_height_factors)
    for paper, sketch_height_factor in dict.fromkeys((*preferred_options, *fallbacks)):
        fitter = _PageFitter(content, paper, sketch_height_factor, title_block_heights.first, lambda: progress(0))
        if fit := fitter.find_best_fit():
            blocks, max_rows = fit
            unprinted_inputs, tables = (
                content.find_unprinted_inputs(max_rows),
                content.get_continuation_tables(max_rows),
            )
            if max_rows >= content.max_row_count and (merged_blocks := fitter.try_fit_continuation()):
                blocks, tables = merged_blocks, []
            yield replace(fitter.build_body(blocks), unprinted_inputs=unprinted_inputs)
            if extent != PrintExtent.PAGE:
                yield from iter_continuation_sheets(content, tables, paper, title_block_heights, progress)
                yield from iter_diagram_sheets(content, title_block_heights)
                for table in content.standalone_tables:
                    yield from iter_standalone_sheets(content, table, title_block_heights)
            return
    raise OverflowError(f"the steps of {request.outcome.module} do not fit on a page")
