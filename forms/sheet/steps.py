"""The numbered steps of a calculation: name, formula, numbers, result."""

from dataclasses import replace

from calc.core.expression import Operation
from calc.core.notation import NotationNodes, write_substituted, write_symbolic
from calc.core.outcome import Heading, Outcome, Step
from calc.core.text import TextSpan, join_text
from forms.sheet.flow import GUTTER, Block, Typography
from forms.sheet.fonts import measure_width
from forms.sheet.footnotes import Footnotes, append_mark
from forms.sheet.formulas import FormulaBox, break_lines, build_text_box, join_boxes, typeset_breakable
from forms.sheet.shapes import HAIRLINE, Shape, TranslatedGroup, make_line
from forms.sheet.text_wrapping import compute_baseline_offset, typeset_paragraph, wrap_text

_NUMBER_WIDTH = 5.0
_NAME_WIDTH_FRACTION = 0.27
_CONDENSED_FACTOR = 0.87  # the narrowest that a name is set to keep its step on one line


class StepTypesetter:
    """Typesets the steps of an outcome.

    It caches their notation, because the digit search is slow and is needed repeatedly.
    """

    def __init__(self, outcome: Outcome, language: str, footnotes: Footnotes) -> None:
        self._outcome = outcome
        self._language = language
        self._names = [
            append_mark(step.name, footnotes.add_mark(step.origin)) if isinstance(step, Step) else ""
            for step in outcome.steps
        ]
        self._notation_cache: dict[tuple[int, bool], list[NotationNodes]] = {}

    def build_blocks(self, typography: Typography) -> list[Block]:
        """Build the blocks of all headings and steps in `typography`."""
        blocks: list[Block] = []
        unpaired_step: tuple[int, int, Step] | None = None  # the previous step, if it is alone on its line
        step_number = 0
        for index, step in enumerate(self._outcome.steps):
            if isinstance(step, Heading):
                heading = typography.build_paragraph(step.text, bold=True, max_lines=2)
                blocks.append(Block(heading.height, heading.shapes, keep_with_next=True))
                unpaired_step = None
                continue
            step_number += 1
            numbered_step = step_number, index, step
            if unpaired_step and (pair := self._try_build_pair(unpaired_step, numbered_step, typography)):
                blocks[-1], unpaired_step = pair, None
            else:
                blocks.append(self._build_full_width_block(*numbered_step, typography))
                unpaired_step = numbered_step if typography.compaction > 1 else None
        return blocks

    def _measure_step(self, index: int, step: Step, typography: Typography) -> tuple[float, float]:
        """Return the widths (mm) of the name of `step` and of its formula on one line."""
        name = typography.to_spans(self._names[index])
        formula_width = sum(box.width for box in self._build_boxes(index, step, typography, 1e3))
        return measure_width(name, typography.size) + 1.5, formula_width + 0.1

    def _build_full_width_block(self, step_number: int, index: int, step: Step, typography: Typography) -> Block:
        name_widths = [typography.width * _NAME_WIDTH_FRACTION]
        if typography.compaction > 2:
            name_width = self._measure_step(index, step, typography)[0]
            widths = [name_width + 1, name_width * _CONDENSED_FACTOR + 0.3]
            name_widths += [width for width in widths if width < name_widths[0]]
        blocks = (self._build_step_block(step_number, index, step, typography, width) for width in name_widths)
        return min(blocks, key=lambda block: block.height)

    def _try_build_pair(
        self, left: tuple[int, int, Step], right: tuple[int, int, Step], typography: Typography
    ) -> Block | None:
        """Return the (number, index, step) entries `left` and `right` on one line, or None if they do not fit."""
        sizes = [self._measure_step(index, step, typography) for _number, index, step in (left, right)]
        left_min, right_min = (_NUMBER_WIDTH + name * _CONDENSED_FACTOR + formula for name, formula in sizes)
        total_width = typography.width - GUTTER / 2
        left_width = total_width / 2
        if typography.compaction > 2:
            left_width = min(max(left_width, left_min), total_width - right_min)
        widths = left_width, total_width - left_width
        if left_min > widths[0] + 1e-6 or right_min > widths[1] + 1e-6:
            return None
        left_block, right_block = (
            self._build_step_block(
                *entry, replace(typography, width=width), min(name + 1, width - _NUMBER_WIDTH - formula)
            )
            for entry, width, (name, formula) in zip((left, right), widths, sizes, strict=True)
        )
        shapes = [*left_block.shapes, TranslatedGroup(left_width + GUTTER / 2, 0, right_block.shapes)]
        return Block(max(left_block.height, right_block.height), shapes)

    def _get_notations(self, index: int, step: Step, stacked: bool) -> list[NotationNodes]:
        if (index, stacked) not in self._notation_cache:
            notations = []
            if step.formula is not None:
                notations.append(write_symbolic(step.formula, self._language, stacked))
            if isinstance(step.formula, Operation):
                substituted_form = write_substituted(step.formula, step.result.precision, self._language, stacked)
                notations += [substituted_form] if substituted_form != notations[0] else []
            self._notation_cache[index, stacked] = notations
        return self._notation_cache[index, stacked]

    def _build_boxes(self, index: int, step: Step, typography: Typography, width: float) -> list[FormulaBox]:
        size = typography.size
        equals = build_text_box([TextSpan(" = ")], size)
        boxes = [build_text_box(typography.to_spans(step.result.symbol), size)]
        for notation in self._get_notations(index, step, typography.stacked):
            first, *rest = typeset_breakable(notation, size, width - equals.width)
            boxes += [join_boxes([equals, first]), *rest]
        result = [equals, build_text_box(typography.to_spans(step.result.formatted), size, bold=True)]
        customary_value = (
            step.result.format_in_customary_unit(self._outcome.gravity) if step.shows_customary_unit else None
        )
        if customary_value:
            result.append(build_text_box(typography.to_spans(join_text(" (", customary_value, ")")), size))
        boxes.append(join_boxes(result))
        if step.remark:
            remark = wrap_text(typography.to_spans(join_text("— ", step.remark)), width - 2, size)
            boxes += [build_text_box([TextSpan(" "), *spans], size) for spans in remark[:4]]
        return boxes

    def _build_step_block(
        self, step_number: int, index: int, step: Step, typography: Typography, max_name_width: float
    ) -> Block:
        size = typography.size
        left = _NUMBER_WIDTH + max_name_width
        formula_width = typography.width - left
        lines = break_lines(self._build_boxes(index, step, typography, formula_width), formula_width)
        name = typography.to_spans(self._names[index])
        name_width = left - _NUMBER_WIDTH - 1.5
        formula_height = sum(box.ascent + box.descent for box in lines) + 0.4 * (len(lines) - 1)
        is_condensed = formula_height < 1.5 * typography.line_height and measure_width(name, size) * 0.85 <= name_width
        name_labels = typeset_paragraph(name, _NUMBER_WIDTH, 0, name_width, size, max_lines=1 if is_condensed else 3)
        name_height = len(name_labels) * typography.line_height
        height = max(name_height, formula_height) + typography.gap + 0.15
        shapes: list[Shape] = [
            TranslatedGroup(
                0,
                (name_height - height) / 2,
                [*typeset_paragraph([TextSpan(str(step_number))], 0, 0, _NUMBER_WIDTH, size), *name_labels],
            ),
            make_line(0, -height, typography.width, -height, HAIRLINE / 2),
        ]
        y = (formula_height - height) / 2
        if len(lines) == 1 and formula_height < 1.3 * typography.line_height:
            y = max(
                min(lines[0].ascent - height / 2 - compute_baseline_offset(size), -0.05), y - 0.3
            )  # share the name's baseline
        for box in lines:
            shapes.append(TranslatedGroup(left, y - box.ascent, box.shapes))
            y -= box.ascent + box.descent + 0.4
        return Block(height, shapes)
