"""Build the sheets of the scheme, packing its fragments onto them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike, TextSpan, make_translator
from forms.drawings.labels import LABEL_SIZE
from forms.drawings.scheme.annotation import (
    CAPTION_HEIGHT,
    LABEL_MARGIN,
    FragmentDrawing,
    draw_fragment,
    format_fragment_numbers,
)
from forms.drawings.scheme.fragments import FragmentLimits, iter_fragments
from forms.drawings.scheme.legend import build_legend
from forms.drawings.scheme.tree import build_scheme_trees
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.sheet.fonts import measure_width
from forms.sheet.frame import A1, A2, A3, Paper
from forms.sheet.shapes import Shape, TranslatedGroup

_ = make_translator("drawings")

_PADDING, _GUTTER, _MARK_GAP = 4.0, 14.0, 2.5
_MAX_ENLARGEMENT = 1.5  # of a scheme that is smaller than its sheet
_BRANCH_RESERVE = 50.0
_LABEL_MARGINS = 30 + 24j  # the usual width and height that labels add to a fragment


def build_scheme_sheets(
    source: DrawingSource, _following_sheets: Sequence[DrawingSheet], progress: ProgressCallback
) -> list[DrawingSheet]:
    """Build the scheme of `source`: whole on A3, A2 or A1 if it fits, and otherwise in fragments on A2."""
    roots, legend = build_scheme_trees(source.network, source.layout.tables["parts"]), build_legend(source)
    pitch = _measure_marks(source) + _MARK_GAP
    for paper in (A3, A2, A1):
        max_size = _get_area(source, paper) - _LABEL_MARGINS
        fragment, *others = islice(
            iter_fragments(roots, FragmentLimits(max_size, pitch), lambda _fraction: progress(0.0)), 2
        )
        if not others:
            ratios = max_size.real / max(fragment.size.real, 1), max_size.imag / max(fragment.size.imag, 1)
            for scale in (min(*ratios, _MAX_ENLARGEMENT), 1.0):
                drawing = draw_fragment(source, fragment, scale, has_caption=False)
                if _is_within(drawing.size, _get_area(source, paper)):
                    return [_build_sheet(source, _("Scheme"), paper, [[drawing]], legend)]
    max_size = _get_area(source, A2) - 2 * LABEL_MARGIN * (1 + 1j) - CAPTION_HEIGHT * 1j
    fragments = iter_fragments(roots, FragmentLimits(max_size, pitch, _BRANCH_RESERVE), progress)
    drawings = (draw_fragment(source, fragment, 1.0, has_caption=True) for fragment in fragments)
    sheets = []
    for rows in _pack_drawings(drawings, _get_area(source, A2)):
        numbers = format_fragment_numbers(rows[0][0].number, rows[-1][-1].number)
        sheets.append(_build_sheet(source, _("Scheme, {fragments}", fragments=numbers), A2, rows, legend))
    return sheets


def _measure_marks(source: DrawingSource) -> float:
    """Measure the width (mm) of the longest mark of a part."""
    marks = source.layout.tables["parts"]["mark"].to_list(source.language)
    return measure_width([TextSpan(max(marks, key=len, default=""))], LABEL_SIZE)


def _get_area(source: DrawingSource, paper: Paper) -> complex:
    """Return the width + height·j (mm) of the area above the title block."""
    return complex(paper.frame_width, paper.frame_height - source.reserved_heights.first) - 2 * _PADDING * (1 + 1j)


def _measure_rows(rows: Sequence[Sequence[FragmentDrawing]]) -> complex:
    width = max(sum(drawing.size.real + _GUTTER for drawing in row) for row in rows)
    height = sum(max(drawing.size.imag for drawing in row) + _GUTTER for row in rows)
    return complex(width - _GUTTER, height - _GUTTER)


def _is_within(size: complex, area: complex) -> bool:
    return size.real <= area.real + 1e-6 and size.imag <= area.imag + 1e-6


def _pack_drawings(drawings: Iterable[FragmentDrawing], area: complex) -> Iterator[list[list[FragmentDrawing]]]:
    """Yield the rows of each sheet, keeping the order of `drawings`."""
    rows: list[list[FragmentDrawing]] = []
    for drawing in drawings:
        options = ([*rows[:-1], [*rows[-1], drawing]], [*rows, [drawing]]) if rows else ()
        extended_rows = next((option for option in options if _is_within(_measure_rows(option), area)), None)
        if rows and not extended_rows:
            yield rows
        rows = extended_rows or [[drawing]]
    yield rows


def _iter_papers(first: Paper) -> Iterator[Paper]:
    """Yield `first` and then ever larger sizes of the A series."""
    paper = first
    while True:
        yield paper
        paper = {A3: A2, A2: A1}.get(paper, Paper(2 * paper.height + 1, paper.width))


def _build_sheet(
    source: DrawingSource, title: TextLike, paper: Paper, rows: Sequence[Sequence[FragmentDrawing]], legend: list[Shape]
) -> DrawingSheet:
    """Build a sheet with `rows` centred on `paper`, or on a larger one if a fragment was enlarged for its labels."""
    size = _measure_rows(rows)
    paper = next(option for option in _iter_papers(paper) if _is_within(size, _get_area(source, option)))
    shapes, top = list(legend), paper.frame_height - _PADDING - (_get_area(source, paper).imag - size.imag) / 2
    for row in rows:
        x = (paper.frame_width - size.real) / 2
        for drawing in row:
            shapes.append(TranslatedGroup(x, top - drawing.size.imag, drawing.shapes))
            x += drawing.size.real + _GUTTER
        top -= max(drawing.size.imag for drawing in row) + _GUTTER
    return DrawingSheet(title, paper, lambda _sheet_number: shapes)
