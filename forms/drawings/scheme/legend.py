"""The legend and the notes of a scheme's sheet, to the left of the title block."""

from calc.core.text import TextLike, join_text, make_translator, to_spans
from forms.drawings.scheme.annotation import PIPE_NAMES
from forms.drawings.scheme.pipes import PIPE_STYLES, iter_symbol_lines, make_terminal
from forms.drawings.scheme.tree import FITTING_KINDS
from forms.drawings.sheet import DrawingSource
from forms.sheet.shapes import Polyline, Shape
from forms.sheet.text_wrapping import fit_text_in_cell, typeset_paragraph

_ = make_translator("drawings")

_LEFT, _WIDTH, _TOP = 4.0, 202.0, 56.0
_COLUMN_COUNT, _ROW_HEIGHT, _SYMBOL_WIDTH = 4, 11.0, 13.0
_TEXT_SIZE = 8.0
_PIPE_DESCRIPTIONS = {-1: _("supply pipe"), 1: _("return pipe")}


def build_legend(source: DrawingSource) -> list[Shape]:
    """Build the legend of the parts that `source` has, and the notes."""
    parts = source.layout.tables["parts"]["part"]
    names = dict(zip(parts.to_list(), parts.values, strict=True))
    entries: list[tuple[str | int, TextLike]] = [
        *((side, join_text(PIPE_NAMES[side], " – ", text)) for side, text in _PIPE_DESCRIPTIONS.items()),
        ("source", _("Source")),
        ("consumer", _("Consumer")),
        *((kind, names[kind]) for kind in names if kind not in FITTING_KINDS),
    ]
    shapes: list[Shape] = []
    column_width, y = _WIDTH / _COLUMN_COUNT, _TOP
    for index, (key, text) in enumerate(entries):
        x, y = _LEFT + index % _COLUMN_COUNT * column_width, _TOP - (index // _COLUMN_COUNT + 1) * _ROW_HEIGHT
        shapes += _build_sample(key, complex(x + _SYMBOL_WIDTH / 2, y + _ROW_HEIGHT / 2))
        cell = x + _SYMBOL_WIDTH, y, column_width - _SYMBOL_WIDTH, _ROW_HEIGHT
        shapes += fit_text_in_cell(to_spans(text, source.language), cell, _TEXT_SIZE, alignment="start")
    notes = to_spans(_describe_conventions(source), source.language)
    return [*shapes, *typeset_paragraph(notes, _LEFT, y - 1, _WIDTH, _TEXT_SIZE)]


def _build_sample(key: str | int, centre: complex) -> list[Polyline]:
    """Build the sample of a pipe, if `key` is its side, or else of a terminal or a part."""
    if isinstance(key, int):
        weight, layer = PIPE_STYLES[key]
        return [Polyline([(centre.real + offset, centre.imag) for offset in (-5, 5)], weight, layer=layer)]
    if key in ("source", "consumer"):
        return [make_terminal(centre, 1, key == "source")]
    return list(iter_symbol_lines(key, centre - 3j * (key == "loop"), 1))


def _describe_conventions(source: DrawingSource) -> TextLike:
    notes: list[TextLike] = [
        _("Not to scale or oriented. Distances are in metres along the route; pipe sizes are in mm."),
        _("Points with no distance between them share one station. Sliding supports are not shown."),
        _("The scheme does not set the side of a U-loop, or the side on which T1 lies."),
    ]
    if assumed_count := source.network.geometry.assumed_count:
        notes.append(_("Sections whose direction is assumed: {count}.", count=assumed_count))
    return join_text(*notes, separator=" ")
