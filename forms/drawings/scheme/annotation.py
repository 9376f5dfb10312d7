"""Draw one fragment of a scheme with all of its labels."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, groupby

import numpy as np

from calc.core.precision import TENTHS
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from forms.drawings.labels import LABEL_SIZE, LabelPlacer, PlacedLabel, to_point
from forms.drawings.scheme.fragments import Fragment
from forms.drawings.scheme.pipes import PIPE_OFFSET, iter_pipe_shapes, iter_symbol_lines, make_terminal, make_tick
from forms.drawings.scheme.tree import FITTING_KINDS
from forms.drawings.sheet import DrawingSource
from forms.sheet.shapes import Circle, Polyline, Shape, TranslatedGroup
from forms.sheet.sketch import Sketch
from forms.sheet.text_wrapping import compute_line_height

_ = make_translator("drawings")

_Callout = tuple[complex, TextLike, list[TextLike]]  # the target, the title and the details

LABEL_MARGIN = 26.0
CAPTION_HEIGHT = 8.0
PIPE_NAMES = {-1: _("T1"), 1: _("T2")}  # by side, as `PIPE_STYLES`
_CAPTION_SIZE = 12.0
_TEXT_GAP = PIPE_OFFSET + 0.9
_ROW_PITCH = compute_line_height(LABEL_SIZE) + 0.8
# By row of text beside an edge, positive above it: the distance from the axis to the bottom of the text.
_OFFSET_BY_ROW = {
    row: math.copysign(_TEXT_GAP + (abs(row) - 0.5) * _ROW_PITCH - 0.4, row) - compute_line_height(LABEL_SIZE) / 2
    for row in (1, -1, 2, -2)
}
_DISTANCE_ROWS, _SIZE_ROWS = (1, -1), (2, -1)
_PIPE_NAME_EDGE_COUNT = 8  # the pipes are named on one of a fragment's first edges
_MAX_CORNER_COSINE = 0.9  # a shallower turn is hard to see
_RETRY_ENLARGEMENT = 1.25


@dataclass(frozen=True)
class FragmentDrawing:
    """The `shapes` of fragment `number`, within a rectangle of `size` (mm) whose bottom left corner is the origin."""

    number: int
    size: complex
    shapes: Sequence[Shape]


def format_fragment_numbers(first: int, last: int) -> TextLike:
    """Name the fragments from `first` to `last`."""
    if first == last:
        return _("fragment {number}", number=str(first))
    return _("fragments {first}–{last}", first=str(first), last=str(last))


def draw_fragment(source: DrawingSource, fragment: Fragment, scale: float, *, has_caption: bool) -> FragmentDrawing:
    """Draw `fragment` enlarged by `scale`, or by more if a label would otherwise have no room."""
    for attempt in count():
        factor = _RETRY_ENLARGEMENT**attempt
        enlarged = replace(fragment, positions=fragment.positions * scale * factor)
        painter = _FragmentPainter(source, enlarged, LABEL_MARGIN * factor)
        if painter.place_labels():
            break
    return painter.build_drawing(has_caption)


def _is_steep(direction: complex) -> bool:
    return abs(direction.imag) > abs(direction.real)


class _FragmentPainter:
    def __init__(self, source: DrawingSource, fragment: Fragment, margin: float) -> None:
        self._source, self._fragment = source, fragment
        self._positions: list[complex] = fragment.positions.tolist()
        xs, ys = fragment.positions.real, fragment.positions.imag
        bounds = xs.min() - margin, ys.min() - margin, xs.max() + margin, ys.max() + margin
        self._placer = LabelPlacer(bounds, source.language)
        self._labels: list[PlacedLabel] = []
        self._shapes = [*iter_pipe_shapes(fragment), *self._iter_symbols()]
        self._lines = [shape for shape in self._shapes if isinstance(shape, Polyline)]
        self._placer.add_lines([[*line.points, line.points[0]] if line.closed else line.points for line in self._lines])
        for x, y in map(to_point, self._positions):
            self._placer.add_box((x - PIPE_OFFSET, y - PIPE_OFFSET, x + PIPE_OFFSET, y + PIPE_OFFSET))

    def _iter_symbols(self) -> Iterator[Polyline | Circle]:
        network, fragment, children = self._source.network, self._fragment, self._fragment.list_children()
        for index, (point, position) in enumerate(zip(fragment.points, self._positions, strict=True)):
            direction = fragment.get_direction(index or 1)
            for part in point.parts:
                yield from iter_symbol_lines(part.kind, position, direction)
            is_source = point.row_index < 0
            is_consumer = point.node is not None and not point.closes_ring and network.loads.flow[point.node] > 0
            turns = [(fragment.get_direction(child) / direction).real for child in children[index]]
            is_corner = min(turns, default=1.0) < _MAX_CORNER_COSINE
            if is_source or (is_consumer and not point.children):
                yield make_terminal(position, direction, is_source)
            elif not is_corner and all(part.kind in FITTING_KINDS for part in point.parts):
                yield make_tick(position, direction)

    def place_labels(self) -> bool:
        """Place every label, those with the fewest possible positions first. Return False if one has no room."""
        points = self._fragment.points
        edges = range(1, len(points))
        # Lazy, so that each label is placed before the next one is tried along its edge.
        callouts = chain(
            self._iter_point_callouts(index for index in edges if len(points[index].children) > 1),
            self._iter_distance_callouts(edges),
            self._iter_pipe_callouts(edges),
            self._iter_point_callouts(index for index in edges if len(points[index].children) < 2),
            self._iter_point_callouts([0]),
        )
        for target, title, details in callouts:
            label = self._placer.place_callout(to_point(target), title, details)
            if label is None:
                return False
            self._labels.append(label)
        return True

    def _iter_distance_callouts(self, edges: range) -> Iterator[_Callout]:
        for edge in edges:
            if distance_m := self._fragment.points[edge].distance_m:
                yield from self._place_along([edge], FormattedNumber(distance_m, precision=TENTHS), _DISTANCE_ROWS)

    def _iter_pipe_callouts(self, edges: range) -> Iterator[_Callout]:
        fragment, pipes = self._fragment, self._source.layout.tables["sections"]["pipe"]
        longest_edge = max(edges[:_PIPE_NAME_EDGE_COUNT], key=self._measure_edge)
        for side, name in PIPE_NAMES.items():
            offset = 1j * side * PIPE_OFFSET * fragment.get_direction(longest_edge)
            yield self._locate_on_edge(longest_edge, 0.7) + offset, name, []
        for row_index, group in groupby(edges, key=lambda edge: fragment.points[edge].row_index):
            if pipes.get_cell(row_index):
                yield from self._place_along(list(group), join_text("Ø", pipes.format_cell(row_index)), _SIZE_ROWS)

    def _measure_edge(self, edge: int) -> float:
        return abs(self._positions[edge] - self._positions[self._fragment.parents[edge]])

    def _locate_on_edge(self, edge: int, fraction: float) -> complex:
        start = self._positions[self._fragment.parents[edge]]
        return start + (self._positions[edge] - start) * fraction

    def _place_along(self, edges: list[int], text: TextLike, rows: Sequence[int]) -> list[_Callout]:
        """Place `text` along the longest of `edges` that has room. If none has, return the callout to use instead."""
        edges = sorted(edges, key=self._measure_edge, reverse=True)
        for edge in edges:
            start, end = (to_point(self._locate_on_edge(edge, fraction)) for fraction in (0, 1))
            # The callouts prefer the top and the right, so this text prefers the other side.
            sign = 1 if _is_steep(self._fragment.get_direction(edge)) else -1
            offsets = [_OFFSET_BY_ROW[sign * row] for row in rows]
            if label := self._placer.place_along(start, end, text, offsets):
                self._labels.append(label)
                return []
        return [(self._locate_on_edge(edges[0], 0.5), text, [])]

    def _iter_point_callouts(self, indices: Iterable[int]) -> Iterator[_Callout]:
        fragment = self._fragment
        for index in indices:
            point, position = fragment.points[index], self._positions[index]
            names: list[TextLike] = [] if point.node is None else [self._source.network.graph.names[point.node]]
            names += [part.mark for part in point.parts]
            details: list[TextLike] = [_("closes a ring")] if point.closes_ring else []
            if not index and fragment.origin:
                details.append(_("from fragment {number}", number=str(fragment.origin.number)))
            if continuations := fragment.continuations.get(index):
                numbers = format_fragment_numbers(continuations[0].number, continuations[-1].number)
                details.append(_("see {fragments}", fragments=numbers))
            if point.node is None and any(part.kind not in FITTING_KINDS for part in point.parts):
                normal = 1j * fragment.get_direction(index or 1)
                position += math.copysign(PIPE_OFFSET, normal.imag if _is_steep(normal) else normal.real) * normal
            if names:
                yield position, join_text(*names, separator=", "), details
            elif details:
                yield position, details[0], details[1:]

    def build_drawing(self, has_caption: bool) -> FragmentDrawing:
        """Return the shapes, cropped to their extent, under the fragment's caption if `has_caption`."""
        outlines = [*(line.points for line in self._lines), *(label.outline for label in self._labels)]
        corners = np.array([point for outline in outlines for point in outline])
        (left, bottom), (width, height) = corners.min(axis=0).tolist(), np.ptp(corners, axis=0).tolist()
        shapes = [*self._shapes, *(shape for label in self._labels for shape in label.to_shapes())]
        caption = Sketch(width, height, self._source.language)
        if has_caption:
            text = _("Fragment {number}", number=str(self._fragment.number))
            width, height = max(width, caption.measure_text(text, _CAPTION_SIZE)), height + CAPTION_HEIGHT
            caption.draw_text((width / 2, height - CAPTION_HEIGHT / 2), text, size=_CAPTION_SIZE)
        group = TranslatedGroup(-left, -bottom, shapes)
        return FragmentDrawing(self._fragment.number, complex(width, height), [group, *caption.shapes])
