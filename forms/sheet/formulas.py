"""Typeset formulas as boxes on a baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

from calc.core.notation import Atom, Brackets, Fraction, NotationNodes, OperatorSign, Power, SquareRoot
from calc.core.text import TextSpan
from forms.sheet.fonts import measure_width
from forms.sheet.shapes import MIN_FONT_SIZE, MM_PER_POINT, Label, Polyline, Shape, TranslatedGroup, make_line

_RULE_WEIGHT = 0.18


@dataclass(frozen=True, slots=True)
class FormulaBox:
    """Shapes around a baseline that starts at the origin. Sizes are in mm."""

    width: float
    ascent: float
    descent: float
    shapes: Sequence[Shape]


def join_boxes(boxes: Sequence[FormulaBox]) -> FormulaBox:
    """Concatenate `boxes` horizontally on a common baseline."""
    if len(boxes) == 1:
        return boxes[0]
    x = 0.0
    shapes: list[Shape] = []
    for box in boxes:
        shapes.append(TranslatedGroup(x, 0, box.shapes))
        x += box.width
    return FormulaBox(x, max(box.ascent for box in boxes), max(box.descent for box in boxes), shapes)


def build_text_box(spans: Sequence[TextSpan], size: float, bold: bool = False) -> FormulaBox:
    """Build a box of `spans` at `size` points."""
    em = size * MM_PER_POINT
    shifts = {span.shift for span in spans}
    ascent, descent = (1.08 if 1 in shifts else 0.78) * em, (0.38 if -1 in shifts else 0.22) * em
    return FormulaBox(measure_width(spans, size, bold), ascent, descent, [Label(0, 0, spans, size, bold=bold)])


def _make_sign_span(text: str) -> TextSpan:
    return TextSpan(text if text in "·/" else "; " if text == ";" else f" {text} ")


def flatten_notation(nodes: NotationNodes) -> list[TextSpan] | None:
    """Return `nodes` as one line of text, which copies from the PDF in one piece, or None if they need stacking."""
    spans: list[TextSpan] = []
    for node in nodes:
        if isinstance(node, Atom):
            spans += node.spans
        elif isinstance(node, OperatorSign):
            spans.append(_make_sign_span(node.text))
        elif isinstance(node, Brackets) and node.kind == "round" and (body := flatten_notation(node.body)):
            spans += [TextSpan("("), *body, TextSpan(")")]
        elif (
            isinstance(node, Power)
            and (base := flatten_notation(node.base))
            and (exponent := flatten_notation(node.exponent))
        ):
            if any(span.shift for span in exponent):
                return None
            spans += [*base, *(TextSpan(span.text.strip(), 1, span.italic) for span in exponent)]
        else:
            return None
    return spans


def typeset(nodes: NotationNodes, size: float) -> FormulaBox:
    """Typeset `nodes` as one box at `size` points."""
    spans = flatten_notation(nodes)
    if spans is not None:
        return build_text_box(spans, size)
    if len(nodes) > 1:
        return join_boxes([typeset([node], size) for node in nodes])
    node = nodes[0]
    if isinstance(node, Fraction):
        return _typeset_fraction(typeset(node.numerator, size), typeset(node.denominator, size), size * MM_PER_POINT)
    if isinstance(node, Power):
        return _typeset_power(typeset(node.base, size), typeset(node.exponent, max(MIN_FONT_SIZE, size * 0.75)))
    if isinstance(node, SquareRoot):
        return _typeset_root(typeset(node.body, size), size * MM_PER_POINT)
    assert isinstance(node, Brackets)
    body = typeset(node.body, size)
    return join_boxes(
        [_typeset_bracket(node.kind, body, size, True), body, _typeset_bracket(node.kind, body, size, False)]
    )


def _typeset_fraction(numerator: FormulaBox, denominator: FormulaBox, em: float) -> FormulaBox:
    width, bar_y, gap = max(numerator.width, denominator.width) + 0.5 * em, 0.3 * em, 0.1 * em
    numerator_y, denominator_y = bar_y + gap + numerator.descent, bar_y - gap - denominator.ascent
    shapes: list[Shape] = [
        TranslatedGroup((width - numerator.width) / 2, numerator_y, numerator.shapes),
        make_line(0.12 * em, bar_y, width - 0.12 * em, bar_y, _RULE_WEIGHT),
        TranslatedGroup((width - denominator.width) / 2, denominator_y, denominator.shapes),
    ]
    return FormulaBox(width, numerator_y + numerator.ascent, denominator.descent - denominator_y, shapes)


def _typeset_power(base: FormulaBox, exponent: FormulaBox) -> FormulaBox:
    rise = max(base.ascent - 0.6 * exponent.ascent, 0.5 * exponent.ascent)
    shapes = [TranslatedGroup(0, 0, base.shapes), TranslatedGroup(base.width, rise, exponent.shapes)]
    return FormulaBox(base.width + exponent.width, rise + exponent.ascent, base.descent, shapes)


def _typeset_root(body: FormulaBox, em: float) -> FormulaBox:
    top, bottom, hook = body.ascent + 0.12 * em, -body.descent, 0.7 * em
    tick = bottom + min(0.55 * em, (top - bottom) / 2)
    points = [(0.05 * em, tick - 0.08 * em), (0.2 * em, tick), (0.38 * em, bottom), (0.62 * em, top)]
    width = hook + body.width + 0.15 * em
    shapes: list[Shape] = [Polyline([*points, (width, top)], _RULE_WEIGHT), TranslatedGroup(hook, 0, body.shapes)]
    return FormulaBox(width + 0.05 * em, top + 0.1 * em, body.descent, shapes)


def _typeset_bracket(kind: str, body: FormulaBox, size: float, is_opening: bool) -> FormulaBox:
    em = size * MM_PER_POINT
    if kind == "round":
        spans = [TextSpan("(" if is_opening else ")")]
        # The glyph reaches from 0.21 em below its baseline to 0.73 em above.
        stretch = max(1.0, (body.ascent + body.descent) / em)
        label = Label(0, 0.21 * em * stretch - body.descent, spans, size, height_factor=stretch)
        return FormulaBox(measure_width(spans, size), body.ascent, body.descent, [label])
    stem, tip = (0.15 * em, 0.4 * em) if is_opening else (0.3 * em, 0.05 * em)
    top, bottom = body.ascent + 0.05 * em, -body.descent
    points = [(stem, bottom), (stem, top)]
    if kind == "ceil":
        points.append((tip, top))
    elif kind == "floor":
        points.insert(0, (tip, bottom))
    return FormulaBox(0.45 * em, top, body.descent, [Polyline(points, _RULE_WEIGHT)])


def typeset_breakable(nodes: NotationNodes, size: float, width: float) -> list[FormulaBox]:
    """Typeset `nodes` as one box if it fits `width` (mm), otherwise as boxes between which a line may break."""
    single_box = typeset(nodes, size)
    if single_box.width <= width:
        return [single_box]
    if len(nodes) > 1:
        return [box for node in nodes for box in typeset_breakable([node], size, width)]
    node = nodes[0]
    if isinstance(node, Fraction):
        return typeset_breakable([Brackets(node.numerator), OperatorSign("/"), Brackets(node.denominator)], size, width)
    if isinstance(node, SquareRoot):
        return typeset_breakable([Power([Brackets(node.body)], [Atom([TextSpan("1/2")])])], size, width)
    if isinstance(node, Power):
        *base, last = typeset_breakable(node.base, size, width * 0.9)
        return [*base, _typeset_power(last, typeset(node.exponent, MIN_FONT_SIZE))]
    if isinstance(node, Brackets):
        pieces = typeset_breakable(node.body, size, width * 0.95)
        pieces[0] = join_boxes([_typeset_bracket(node.kind, pieces[0], size, True), pieces[0]])
        pieces[-1] = join_boxes([pieces[-1], _typeset_bracket(node.kind, pieces[-1], size, False)])
        return pieces
    return [single_box]


def break_lines(boxes: Sequence[FormulaBox], width: float) -> list[FormulaBox]:
    """Join `boxes` into lines of at most `width` (mm). A wider box gets its own line."""
    lines: list[list[FormulaBox]] = [[]]
    line_width = 0.0
    for box in boxes:
        if lines[-1] and line_width + box.width > width:
            lines.append([])
            line_width = 0.0
        lines[-1].append(box)
        line_width += box.width
    return [join_boxes(boxes) for boxes in lines]
