"""The table of checks."""

from collections.abc import Sequence

from calc.core.expression import Condition
from calc.core.outcome import Check
from calc.core.precision import HUNDREDTHS
from calc.core.text import FormattedNumber, RichText, TextLike, join_text, make_translator
from calc.core.units import PIECES
from forms.sheet.flow import Block, Typography, stack_blocks
from forms.sheet.fonts import measure_width
from forms.sheet.shapes import TextAlignment, TranslatedGroup
from forms.sheet.tables import FAILED_SHADE, HEADER_SHADE, build_table_row

_ = make_translator("sheet")

UTILISATION_NOTE = _("Utilisation is value / limit (for “≥”, limit / value); at most 1.")
_NEGATED_RELATIONS = {"≤": ">", "<": "≥", "≥": "<", ">": "≤", "=": "≠"}
_SKIPPED_SHADE = 0.88
_COLUMN_FRACTIONS = (0.395, 0.15, 0.24, 0.095, 0.12)
_HALF_COLUMN_FRACTIONS = (0.345, 0.125, 0.26, 0.11, 0.16)
_HALF_GAP = 1.0  # mm


def _is_violation_count(condition: Condition) -> bool:
    """Return whether `condition` requires a count to be zero."""
    return condition.demand.unit == PIECES and condition.relation == "≤" and condition.limit.value == 0


def format_requirement(condition: Condition) -> RichText:
    """Format `condition` in symbols, "L ≤ L_max", or in words if it counts violations."""
    if _is_violation_count(condition):
        return _("none allowed")
    limit = condition.limit
    return join_text(
        condition.demand.symbol,
        condition.relation,
        limit.symbol if limit.symbol.markup else limit.formatted,
        separator=" ",
    )


def format_comparison(condition: Condition) -> RichText:
    """Format the values of `condition` with the relation that actually holds: "80 > 78.2 m" for a failed check."""
    if _is_violation_count(condition):
        return _("none") if condition else _("found: {count}", count=round(condition.demand.value))
    demand, limit = condition.formatted_operands
    sign = condition.relation if condition else _NEGATED_RELATIONS[condition.relation]
    return join_text(FormattedNumber(demand.value, precision=demand.precision), sign, limit, separator=" ")


def format_utilisation(condition: Condition) -> TextLike:
    """Format the utilisation of `condition`, rounded up so that a failed check never shows 1.00."""
    ratio = condition.utilisation
    return "—" if ratio is None else "> 999" if ratio > 999 else FormattedNumber(ratio, precision=HUNDREDTHS.ceiling)


def format_check_name(check: Check, mark: TextLike = "") -> RichText:
    """Format the name of `check` with its footnote `mark` and its location."""
    return join_text(join_text(check.name, mark), check.location, separator=": ")


def build_check_blocks(
    checks: list[tuple[Check, TextLike]], skipped_groups: Sequence[tuple[RichText, RichText]], typography: Typography
) -> list[Block]:
    """Return a row for each check, then a row for each (check names, reason) pair in `skipped_groups`."""
    widths = [fraction * typography.width for fraction in _COLUMN_FRACTIONS]
    blocks = _build_rows(checks, skipped_groups, widths, typography)
    if typography.compaction < 4 or skipped_groups:
        return blocks
    half_width = (typography.width - _HALF_GAP) / 2
    half_widths = [fraction * half_width for fraction in _HALF_COLUMN_FRACTIONS]
    middle = (len(checks) + 1) // 2
    left, right = (
        stack_blocks(_build_rows(part, (), half_widths, typography)) for part in (checks[:middle], checks[middle:])
    )
    pair = Block(
        max(left.height, right.height), [*left.shapes, TranslatedGroup(half_width + _HALF_GAP, 0, right.shapes)]
    )
    return [pair] if pair.height < sum(block.height for block in blocks) else blocks


def _build_rows(
    checks: list[tuple[Check, TextLike]],
    skipped_groups: Sequence[tuple[RichText, RichText]],
    widths: Sequence[float],
    typography: Typography,
) -> list[Block]:
    alignments: list[TextAlignment] = ["start", "middle", "middle", "middle", "middle"]
    names = (_("Check"), _("Condition"), _("Values"), _("Utilisation"), _("Verdict"))
    header = build_table_row(
        [typography.to_spans(name) for name in names],
        widths,
        alignments,
        typography,
        shade=HEADER_SHADE,
        line_limits=[1] * 5,
    )
    blocks = [Block(header.height, header.shapes, keep_with_next=True)]
    for check, mark in checks:
        condition, is_passed = check.condition, check.is_passed
        verdict = _("met") if is_passed else _("NOT MET")
        cells = (
            format_check_name(check, mark),
            format_requirement(condition),
            format_comparison(condition),
            format_utilisation(condition),
            verdict,
        )
        spans = [typography.to_spans(cell) for cell in cells]
        # In a compact table, a cell that nearly fits is condensed rather than wrapped.
        line_limits = [
            1
            if typography.compaction > 3 and measure_width(cell, typography.size, not is_passed) * 0.72 <= width - 2
            else limit
            for cell, width, limit in zip(spans, widths, (3, 2, 2, 1, 1), strict=True)
        ]
        row = build_table_row(
            spans,
            widths,
            alignments,
            typography,
            bold=not is_passed,
            shade=None if is_passed else FAILED_SHADE,
            line_limits=line_limits,
        )
        blocks.append(Block(row.height, row.shapes, header=header))
    merged_widths = [widths[0], sum(widths[1:-1]), widths[-1]]
    for check_names, reason in skipped_groups:
        spans = [typography.to_spans(cell) for cell in (check_names, reason, _("NOT MADE"))]
        row = build_table_row(
            spans, merged_widths, alignments[:3], typography, shade=_SKIPPED_SHADE, line_limits=(8, 5, 1)
        )
        blocks.append(Block(row.height, row.shapes, header=header))
    return blocks
