"""Wrap text by its measured width, and fit it into a cell."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from calc.core.text import TextSpan
from forms.sheet.fonts import CAP_HEIGHT, measure_width
from forms.sheet.shapes import MIN_FONT_SIZE, MM_PER_POINT, Label, TextAlignment

MIN_WIDTH_FACTOR = 0.7
_MAX_TEXT_LENGTH = 4000  # far more than any cell holds; the rest is not even measured
_SPACE = TextSpan(" ")
_TOKEN_PATTERN = re.compile(r"[ \t\r\n]+|[^ \t\r\n]+")


def compute_line_height(size: float) -> float:
    """Compute the line height (mm) for a font of `size` points."""
    return size * MM_PER_POINT * 1.2


def compute_baseline_offset(size: float) -> float:
    """Compute the distance (mm) from the middle of a line down to its baseline, for a font of `size` points."""
    return size * MM_PER_POINT * CAP_HEIGHT / 2


def _iter_words(spans: Sequence[TextSpan]) -> Iterator[list[TextSpan]]:
    word: list[TextSpan] = []
    for span in spans:
        for token in _TOKEN_PATTERN.findall(span.text[:_MAX_TEXT_LENGTH]):
            if token[0] not in " \t\r\n":
                word.append(TextSpan(token, span.shift, span.italic))
            elif word:
                yield word
                word = []
    if word:
        yield word


def merge_spans(spans: Sequence[TextSpan]) -> list[TextSpan]:
    """Merge adjacent `spans` of the same style."""
    result: list[TextSpan] = []
    for span in spans:
        if result and result[-1].shift == span.shift and result[-1].italic == span.italic:
            result[-1] = TextSpan(result[-1].text + span.text, span.shift, span.italic)
        else:
            result.append(span)
    return result


def measure_longest_word(spans: Sequence[TextSpan], size: float, bold: bool = False) -> float:
    """Measure the width (mm) of the widest word in `spans`."""
    return max((measure_width(word, size, bold) for word in _iter_words(spans)), default=0.0)


def wrap_text(spans: Sequence[TextSpan], width: float, size: float, bold: bool = False) -> list[list[TextSpan]]:
    """Wrap `spans` into lines of at most `width` (mm). A word wider than a line is broken."""
    width += 1e-6
    if sum(len(span.text) for span in spans) <= _MAX_TEXT_LENGTH and measure_width(spans, size, bold) <= width:
        return [list(spans)]
    space_width = measure_width([_SPACE], size, bold)
    lines: list[list[TextSpan]] = [[]]
    line_width = 0.0
    for word in _iter_words(spans):
        is_too_long = measure_width(word, size, bold) > width
        pieces = [[span._replace(text=letter)] for span in word for letter in span.text] if is_too_long else [word]
        for index, piece in enumerate(pieces):
            gap = space_width if index == 0 and lines[-1] else 0.0
            piece_width = measure_width(piece, size, bold)
            if lines[-1] and line_width + gap + piece_width > width:
                lines.append([])
                line_width = gap = 0.0
            lines[-1] += [_SPACE, *piece] if gap else piece
            line_width += gap + piece_width
    return [merge_spans(line) for line in lines]


def _with_ellipsis(line: list[TextSpan], width: float, size: float, bold: bool) -> list[TextSpan]:
    letters = [span._replace(text=letter) for span in line for letter in span.text]
    while letters and measure_width([*letters, TextSpan("…")], size, bold) > width:
        letters.pop()
    return merge_spans([*letters, TextSpan("…")])


def typeset_paragraph(
    spans: Sequence[TextSpan],
    x: float,
    top: float,
    width: float,
    size: float,
    *,
    bold: bool = False,
    alignment: TextAlignment = "start",
    max_lines: int = 100,
) -> list[Label]:
    """Return a label per line of `spans`, from `top` down. Text beyond `max_lines` is condensed, and then truncated."""
    return list(_typeset_paragraph_cached(tuple(spans), x, top, width, size, bold, alignment, max_lines))


@lru_cache(maxsize=8192)  # most of a sheet's text is unchanged between edits
def _typeset_paragraph_cached(
    spans: tuple[TextSpan, ...],
    x: float,
    top: float,
    width: float,
    size: float,
    bold: bool,
    alignment: TextAlignment,
    max_lines: int,
) -> list[Label]:
    for width_factor in (1.0, 0.85, MIN_WIDTH_FACTOR):
        lines = wrap_text(spans, width / width_factor, size, bold)
        # Condense rather than break a word: "Node_1" above "3" would read as a different name.
        if len(lines) <= max_lines and (
            len(lines) == 1 or measure_longest_word(spans, size, bold) * width_factor <= width + 1e-6
        ):
            break
    is_truncated = len(lines) > max_lines
    if is_truncated:
        lines = [*lines[: max_lines - 1], _with_ellipsis(lines[max_lines - 1], width / width_factor, size, bold)]
    x += {"start": 0.0, "middle": width / 2, "end": width}[alignment]
    line_height = compute_line_height(size)
    return [
        Label(
            x,
            top - (index + 0.5) * line_height - compute_baseline_offset(size),
            line,
            size,
            alignment,
            0,
            bold,
            width_factor=width_factor,
            is_truncated=is_truncated,
        )
        for index, line in enumerate(lines)
    ]


def fit_text_in_cell(
    spans: Sequence[TextSpan],
    cell: tuple[float, float, float, float],
    size: float,
    *,
    bold: bool = False,
    alignment: TextAlignment = "middle",
    margin: float = 0.6,
) -> list[Label]:
    """Wrap and shrink `spans` to fit `cell` (x, y, width, height), centred vertically."""
    x, y, width, height = cell
    x, width = x + margin, width - 2 * margin
    while size > MIN_FONT_SIZE and len(wrap_text(spans, width, size, bold)) * compute_line_height(size) > height - 0.4:
        size = max(MIN_FONT_SIZE, size - 0.5)
    max_lines = max(1, int((height - 0.4) / compute_line_height(size)))
    line_count = len(typeset_paragraph(spans, x, 0, width, size, bold=bold, max_lines=max_lines))
    top = y + (height + line_count * compute_line_height(size)) / 2
    return typeset_paragraph(spans, x, top, width, size, bold=bold, alignment=alignment, max_lines=max_lines)
