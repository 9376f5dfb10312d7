"""The content of a calculation's page, as an ordered list of blocks."""

from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

from calc.core.outcome import Outcome, ResultTable
from calc.core.text import RichText, TextLike, join_text, make_translator
from calc.registry import MODULES, load_module
from calc.version import VERSION
from forms.example_mark import append_example_mark, build_conclusion, get_marked_table_keys
from forms.sheet.checks import UTILISATION_NOTE, build_check_blocks
from forms.sheet.flow import PADDING, Block, Typography, stack_blocks
from forms.sheet.footnotes import Footnotes
from forms.sheet.frame import Paper
from forms.sheet.input_coverage import build_input_supplement, find_unprinted_columns
from forms.sheet.inputs import build_input_block, build_input_tables, iter_input_lines
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.shapes import (
    BLACK,
    MIN_FONT_SIZE,
    THICK,
    THIN,
    WHITE,
    Label,
    Shape,
    TranslatedGroup,
    make_line,
    make_rectangle,
)
from forms.sheet.steps import StepTypesetter
from forms.sheet.tables import build_table_blocks, drop_blank_columns
from forms.sheet.text_wrapping import compute_baseline_offset, compute_line_height, fit_text_in_cell, typeset_paragraph

_ = make_translator("sheet")

_MAX_WARNINGS = 5
_MAX_UNTRUNCATED_ROWS = 3
_TRANSPOSED_ROW_FACTOR = 4


def _compute_row_limit(table: ResultTable, max_rows: int) -> int:
    if len(table) <= _MAX_UNTRUNCATED_ROWS and max_rows > 1:  # a truncation caption would take as much space
        return _MAX_UNTRUNCATED_ROWS
    return max_rows * table.row_weight * (_TRANSPOSED_ROW_FACTOR if table.is_transposed else 1)


def select_printed_rows(table: ResultTable, max_rows: int) -> list[int]:
    """Return the sorted indices of the rows of `table` to print for the page limit `max_rows`.

    Failed and governing rows take priority over the first rows.
    """
    row_limit = _compute_row_limit(table, max_rows)
    if len(table) <= row_limit:
        return list(range(len(table)))
    first_governing = islice(table.governing_rows, 1)
    candidates = chain(
        first_governing, islice(table.failed_rows, row_limit), islice(table.governing_rows, row_limit), range(row_limit)
    )
    return sorted(islice(dict.fromkeys(map(int, candidates)), row_limit))


def _mark_title(table: ResultTable, marked_keys: set[str]) -> ResultTable:
    return replace(table, title=join_text(append_example_mark(table.title, table.key in marked_keys)))


class PageContent:
    """Builds and caches the blocks of one calculation's page, for any typography and row limit."""

    def __init__(self, request: PrintRequest, language: str, extent: PrintExtent) -> None:
        self.request = request
        self.outcome = outcome = request.outcome
        self.language = language
        self._has_continuation = extent != PrintExtent.PAGE
        self._footnotes = footnotes = Footnotes()
        self._input_lines = list(iter_input_lines(request, footnotes))
        marked_keys = get_marked_table_keys(outcome, request.example_keys)
        self._input_tables = [
            (
                _mark_title(table, marked_keys),
                footnotes.add_mark(None, request.basis.get(table.key, ""), *request.get_sources(table.key)),
            )
            for table in build_input_tables(outcome)
        ]
        self._steps = StepTypesetter(outcome, language, footnotes)
        references = ((check, request.basis.get(f"check:{check.key}", "")) for check in outcome.checks)
        self._checks = [
            (check, footnotes.add_mark(check.origin, reference))
            for check, reference in references
            if reference or not (check.is_passed and check.key in outcome.omitted_keys)
        ]
        printed_tables = (table for table in outcome.tables.values() if len(table) and table.print_mode != "never")
        tables = [_mark_title(table, marked_keys) for table in map(drop_blank_columns, printed_tables) if table]
        page_print_modes = ("page",) if self._has_continuation else ("page", "own")
        self._result_tables = [table for table in tables if table.print_mode in page_print_modes]
        self.standalone_tables = [table for table in tables if table.print_mode == "own" and self._has_continuation]
        prints_all_tables = extent == PrintExtent.EVERYTHING or (self._has_continuation and request.has_network)
        self._continuation_tables = [
            table for table in tables if table.print_mode == "continuation" and prints_all_tables
        ]
        if prints_all_tables:
            unprinted_columns = find_unprinted_columns(
                outcome, [*self._result_tables, *self.standalone_tables, *self._continuation_tables]
            )
            self._supplements = [
                build_input_supplement(outcome.inputs.values[key], column_keys)
                for key, column_keys in unprinted_columns.items()
                if key not in request.sources  # a linked table belongs to its source's sheets
            ]
        else:
            self._supplements = []
        self._block_cache: dict[Hashable, list[Block]] = {}

    @property
    def _page_tables(self) -> list[ResultTable]:
        return [table for table, _mark in self._input_tables] + self._result_tables

    @property
    def max_row_count(self) -> int:
        return max(map(len, self._page_tables), default=0)

    def get_continuation_tables(self, max_rows: int) -> list[ResultTable]:
        """Return the tables for the continuation sheets, including those truncated at `max_rows`."""
        return self._get_truncated_tables(max_rows) + self._continuation_tables + self._supplements

    def merge_continuation(self) -> "PageContent | None":
        """Return a copy with the continuation tables on the page, or None if there are none or one must stay off it."""
        tables = self._continuation_tables + self._supplements
        if not tables or any(table.is_kept_off_page for table in tables):
            return None
        content = copy(self)
        content._result_tables, content._continuation_tables = self._result_tables + tables, []
        content._supplements, content._block_cache = [], {}
        return content

    def _get_truncated_tables(self, max_rows: int) -> list[ResultTable]:
        return [table for table in self._page_tables if len(table) > _compute_row_limit(table, max_rows)]

    def find_unprinted_inputs(self, max_rows: int) -> frozenset[str]:
        """Return the keys of the input tables and whole-calculation inputs that the sheets do not show in full."""
        truncated_tables = [] if self._has_continuation else self._get_truncated_tables(max_rows)
        complete_tables = [table for table in self._result_tables if table not in truncated_tables]
        keys = set(
            find_unprinted_columns(
                self.outcome, [*complete_tables, *self.standalone_tables, *self._continuation_tables]
            )
        )
        keys -= {table.key for table in self._supplements}
        keys |= {table.key for table, _mark in self._input_tables if table in truncated_tables}
        keys |= {key for key, value in self.outcome.inputs.values.items() if isinstance(value, Outcome)}
        return frozenset(keys)

    def build_header(self, width: float) -> Block:
        """Build the title, the method and, if a check fails, a prominent banner, `width` mm wide."""
        to_spans = Typography(self.language, width).to_spans
        module = self.outcome.module
        title = to_spans(self.request.heading)
        height = 6.5 if len(typeset_paragraph(title, 0, 0, width, 11, bold=True)) == 1 else 10.0
        blocks = [
            Block(
                height, fit_text_in_cell(title, (0, -height, width, height), 13, bold=True, alignment="start", margin=0)
            )
        ]
        module_title = MODULES[module].title if self.request.title.strip() else ""
        user_method = " ".join(self.request.method.split())
        method = (
            _("Method, as given by the engineer: {method}", method=user_method)
            if user_method
            else load_module(module).method
        )
        blocks.append(
            Typography(self.language, width).build_paragraph(
                join_text(module_title, method, separator=". "), max_lines=4
            )
        )
        if failed_checks := self.outcome.failed_checks:
            text = _("CHECKS NOT MET: {failed} of {count}", failed=len(failed_checks), count=len(self._checks))
            label = Label(
                width / 2, -3.3 - compute_baseline_offset(10), to_spans(text), 10, "middle", bold=True, grey=WHITE
            )
            blocks.append(Block(6.4, [make_rectangle(0, -6, width, 5.4, 0, BLACK), label]))
        return stack_blocks(blocks)

    def build_imprint(self, paper: Paper, title_block_height: float) -> Label:
        """Build the label with the program version and the input fingerprint, above the title block."""
        text = _("TeploCalc {version} · inputs {hash}", version=VERSION, hash=self._fingerprint)
        return Label(
            paper.frame_width - PADDING, title_block_height + 1.5, text.to_spans(self.language), MIN_FONT_SIZE, "end"
        )

    @cached_property
    def _fingerprint(self) -> str:
        return self.outcome.inputs.compute_fingerprint(self.outcome.gravity)

    def build_blocks(self, typography: Typography, max_rows: int) -> list[Block]:
        """Build all blocks below the sketch in `typography`, with tables limited by `max_rows`."""
        # Normalise the cache keys: only the steps depend on the fraction style, and only tables on the row limit.
        inline_typography = replace(typography, stacked=False)
        base_typography = inline_typography if typography.compaction > 2 else replace(inline_typography, compaction=0)
        return [
            *self._get_cached_blocks(self._build_input_blocks, inline_typography),
            *self._get_cached_blocks(self._build_input_table_blocks, base_typography, max_rows),
            *self._get_cached_blocks(self._build_calculation_blocks, typography),
            *self._get_cached_blocks(self._build_result_table_blocks, base_typography, max_rows),
            *self._get_cached_blocks(self._build_closing_blocks, base_typography),
        ]

    def _get_cached_blocks(self, build: Callable[..., list[Block]], *arguments: Hashable) -> list[Block]:
        """Memoise `build(*arguments)`, because a page is typeset repeatedly to find a density that fits."""
        key = build.__name__, *arguments
        if key not in self._block_cache:
            self._block_cache[key] = build(*arguments)
        return self._block_cache[key]

    def _build_input_table_blocks(self, typography: Typography, max_rows: int) -> list[Block]:
        return [
            block
            for table, mark in self._input_tables
            for block in self._build_captioned_table(table, max_rows, typography, mark)
        ]

    def _build_result_table_blocks(self, typography: Typography, max_rows: int) -> list[Block]:
        return [
            block for table in self._result_tables for block in self._build_captioned_table(table, max_rows, typography)
        ]

    def _build_captioned_table(
        self, table: ResultTable, max_rows: int, typography: Typography, mark: TextLike = ""
    ) -> list[Block]:
        row_indices = select_printed_rows(table, max_rows)
        caption = join_text(table.title, mark)
        if len(row_indices) < len(table):
            text = _("{visible_count} of {count} rows", visible_count=len(row_indices), count=len(table))
            continuation_note = _("the whole table is on the next sheets") if self._has_continuation else ""
            caption = join_text(caption, " (", join_text(text, continuation_note, separator="; "), ")")
        return [typography.build_caption(caption), *build_table_blocks(table, row_indices, typography)]

    def _build_input_blocks(self, typography: Typography) -> list[Block]:
        return [build_section_heading(_("Inputs"), typography), build_input_block(self._input_lines, typography)]

    def _build_calculation_blocks(self, typography: Typography) -> list[Block]:
        blocks = (
            [build_section_heading(_("Calculation"), typography), *self._steps.build_blocks(typography)]
            if self.outcome.steps
            else []
        )
        printed_results = (
            text_result
            for key, text_result in self.outcome.text_results.items()
            if key not in self.outcome.omitted_keys
        )
        headline_texts = [
            join_text(text_result.label, ": ", text_result.display_text)
            for text_result in printed_results
            if text_result.headline
        ]
        if headline_texts or self._result_tables or self._notes:
            blocks.append(build_section_heading(_("Results"), typography))
        if headline_texts:
            block = typography.build_paragraph(
                join_text(join_text(*headline_texts, separator=".  "), "."), bold=True, max_lines=5
            )
            # A bold line of results reads as the heading of the table below it.
            blocks.append(replace(block, keep_with_next=bool(self._result_tables)))
        return blocks

    @property
    def _notes(self) -> list[RichText]:
        """The calculation's notes, and a list of the tables on the following sheets."""
        titles = [table.title for table in self._continuation_tables + self._supplements + self.standalone_tables]
        continuation_notes = (
            [_("On the next sheets: {titles}.", titles=join_text(*titles, separator="; "))] if titles else []
        )
        return [*self.outcome.notes, *continuation_notes]

    def _build_closing_blocks(self, typography: Typography) -> list[Block]:
        outcome = self.outcome
        blocks = []
        if self._notes:
            blocks += [
                Block(typography.gap, keep_with_next=True),
                typography.build_paragraph(join_text(*self._notes, separator=" ")),
            ]
        if self._checks or outcome.skipped_checks:
            blocks += [build_section_heading(_("Checks"), typography), Block(typography.gap, keep_with_next=True)]
            blocks += build_check_blocks(self._checks, outcome.group_skipped_checks(), typography)
        blocks.append(Block(typography.gap))
        for warning in outcome.warnings[:_MAX_WARNINGS]:
            blocks.append(typography.build_paragraph(join_text(_("Attention."), " ", warning.full_text), max_lines=3))
        if (omitted_count := len(outcome.warnings) - _MAX_WARNINGS) > 0:
            blocks.append(
                typography.build_paragraph(_("More warnings, listed in the program: {count}.", count=omitted_count))
            )
        blocks.append(self._build_conclusion_block(typography))
        small_typography = Typography(typography.language, typography.width, MIN_FONT_SIZE)
        not_checked_text = _(
            "Not checked: {list}.", list=outcome.not_checked or load_module(outcome.module).not_checked
        )
        blocks.append(small_typography.build_paragraph(not_checked_text))
        if footer_texts := [text for text in (self._footnotes.text, UTILISATION_NOTE if self._checks else "") if text]:
            blocks.append(small_typography.build_paragraph(join_text(*footer_texts, separator=" "), max_lines=30))
        return blocks

    def _build_conclusion_block(self, typography: Typography) -> Block:
        spans = typography.to_spans(
            join_text(_("Conclusion."), " ", build_conclusion(self.outcome, self.request.example_keys))
        )
        padding = typography.gap + 0.3
        labels = typeset_paragraph(
            spans, 1.5, -typography.gap - padding, typography.width - 3, typography.size, bold=True, max_lines=16
        )
        height = len(labels) * typography.line_height + 2 * padding
        weight = THIN if self.outcome.verdict == "ok" else THICK
        box = make_rectangle(0, -typography.gap - height, typography.width, height, weight)
        return Block(height + 2 * typography.gap, [box, *labels])


def build_section_heading(title: TextLike, typography: Typography) -> Block:
    """Build an underlined heading with `title` that stays with the next block."""
    size = typography.size + 1
    top_margin = typography.gap * (1 if typography.compaction > 2 else 2)
    height = compute_line_height(size) + top_margin + 0.3
    labels = typeset_paragraph(typography.to_spans(title), 0, 0, typography.width, size, bold=True, max_lines=1)
    shapes: list[Shape] = [
        TranslatedGroup(0, -top_margin, labels),
        make_line(0, -height, typography.width, -height),
    ]
    return Block(height, shapes, keep_with_next=True)
