"""Place the symbols, labels and dimensions of the sections on one sheet of the plan."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from calc.core.precision import HUNDREDTHS, TENTHS
from calc.core.recorder import ProgressCallback
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from forms.drawings.dimensions import build_dimension_lines
from forms.drawings.labels import LabelPlacer, Obstacle, PlacedLabel, compute_reading_direction, to_point
from forms.drawings.plan.features import PlanDimension, PlanNode, PlanPart, PlanSection
from forms.drawings.plan.tiling import TileGrid, TileIndex
from forms.modules.layout.symbols import PART_SYMBOLS, PipeFrame
from forms.sheet.shapes import Label, Point, Polyline

_ = make_translator("drawings")

NODE_RADIUS = 0.9
SYMBOL_SCALE = 1.3
_UNMARKED_KINDS = "bend", "tee"  # their marks are in the labels of turns and nodes
_SYMBOL_PITCH = 3.6
_SYMBOL_RADIUS = 1.8
_MAX_GROUP_GAP, _MAX_GROUP_SIZE = 6.5, 3
_MAX_RETRIES, _MAX_PRIORITY_REQUESTS, _RETRY_RADIUS = 4, 30, 50.0
_DIMENSION_OFFSETS = 6.0, -8.5, 12.0, -14.5
_DIMENSION_TEXT_GAP = 0.75
_DIMENSION_TEXT_INSET = 0.6  # keeps the text clear of the ticks
_PIPE_TEXT_OFFSETS = -5.4, 1.1
_MIN_REPEATED_MM = 40.0  # a dimension or a pipe is labelled again on each further sheet that shows this much
_EDGE_ZONE = 45.0  # labels here have less room, and are placed first


@dataclass(frozen=True, eq=False)
class LabelRequest:
    """A label for `target` (mm) that goes along one of `legs` if there is room, and otherwise on a leader."""

    section: PlanSection
    subject: PlanNode | PlanDimension | None
    target: complex
    title: TextLike
    details: Sequence[TextLike] = ()
    legs: Sequence[tuple[complex, complex]] = ()


class Annotation(NamedTuple):
    """A placed `request`. A dimension line lies at `offset` (mm) from its leg; 0 means that the text has a leader."""

    request: LabelRequest
    label: PlacedLabel
    offset: complex = 0j


@dataclass(eq=False)
class PlanView:
    """The content of one sheet of `tile`, in mm from the frame's bottom left."""

    tile: TileIndex
    lines: Mapping[PlanSection, Sequence[Sequence[Point]]]
    background: Sequence[Polyline | Label]
    is_repeat: bool = False  # carries the labels that the tile's earlier sheets had no room for
    nodes: list[Point] = field(default_factory=list)
    symbols: list[tuple[str, PipeFrame]] = field(default_factory=list)
    annotations: list[Annotation] = field(default_factory=list)


class ViewAnnotator:
    """Fill the nodes and symbols of `view`, and then place labels clear of them."""

    def __init__(self, view: PlanView, grid: TileGrid, language: str) -> None:
        self._view, self._grid, self._placer = view, grid, LabelPlacer(grid.viewport, language)
        self._placer.add_lines([line for lines in view.lines.values() for line in lines])
        self._placer.add_lines([s.points for s in view.background if isinstance(s, Polyline)], Obstacle.BACKGROUND)
        for shape in view.background:
            if isinstance(shape, Label):
                self._placer.add_label(shape, Obstacle.BACKGROUND)
        for section in view.lines:
            self._add_symbols(section)

    def list_requests(self) -> list[LabelRequest]:
        """List every label of the view. Dimensions come first, because they have the fewest possible positions."""
        sections = self._view.lines
        return [
            *(request for section in sections for request in self._iter_dimension_requests(section)),
            *(self._build_pipe_request(section) for section in sections if self._has_pipe_label(section)),
            *(request for section in sections for request in self._iter_point_requests(section)),
        ]

    def place_labels(self, requests: Sequence[LabelRequest], progress: ProgressCallback) -> list[LabelRequest]:
        """Place `requests` and return those that have no room. At least one is placed.

        If only a few have no room, their neighbours may have enclosed them, and are placed again after them.
        """
        for x, y in (to_point(request.target) for request in requests if not request.legs):
            self._placer.add_box((x - 2, y - 2, x + 2, y + 2))  # keeps text away from the start of each leader
        unplaced_requests = self._place_requests([], requests, progress)
        priority_requests: list[LabelRequest] = []
        for _attempt in range(_MAX_RETRIES):
            if not 0 < len(unplaced_requests) <= _MAX_PRIORITY_REQUESTS:
                break
            nearby_requests = dict.fromkeys(
                request
                for request in requests
                if any(abs(request.target - other.target) < _RETRY_RADIUS for other in unplaced_requests)
            )
            self._view.annotations = [item for item in self._view.annotations if item.request not in nearby_requests]
            priority_requests = list(dict.fromkeys([*unplaced_requests, *priority_requests]))
            unplaced_requests = self._place_requests(
                [request for request in priority_requests if request in nearby_requests],
                [request for request in nearby_requests if request not in priority_requests],
                progress,
            )
        return unplaced_requests

    def _place_requests(
        self, priority_requests: Sequence[LabelRequest], requests: Sequence[LabelRequest], progress: ProgressCallback
    ) -> list[LabelRequest]:
        """Add `priority_requests` and then `requests` to the view's annotations. Return those that have no room."""
        placer, annotations = copy.deepcopy(self._placer), self._view.annotations
        placer.add_placed_labels([item.label for item in annotations])
        placer.add_lines(
            [
                line.points
                for request, _label, offset in annotations
                if offset
                for line in build_dimension_lines(*request.legs[0], offset, (True, True))
            ]
        )
        unplaced_requests, deferred_requests = _place_callouts(placer, priority_requests, annotations, progress), []
        for request in requests:
            progress(0.0)
            if annotation := _place_along_leg(placer, request):
                annotations.append(annotation)
            else:
                deferred_requests.append(request)
        deferred_requests.sort(
            key=lambda item: (not self._is_near_edge(item.target), bool(item.legs), len(item.details))
        )
        return unplaced_requests + _place_callouts(placer, deferred_requests, annotations, progress)

    def _to_paper(self, point: complex) -> complex:
        return self._grid.to_paper(self._view.tile, point)

    def _is_visible(self, point: complex) -> bool:
        return self._grid.find_tile(point) == self._view.tile

    def _add_symbols(self, section: PlanSection) -> None:
        centres = [self._to_paper(node.point) for node in section.nodes if self._is_visible(node.point)]
        self._view.nodes += map(to_point, centres)
        for part, frame, centre in self._iter_symbols(section):
            self._view.symbols.append((part.kind, frame))
            centres.append(centre)
        for x, y in map(to_point, centres):
            self._placer.add_box((x - _SYMBOL_RADIUS, y - _SYMBOL_RADIUS, x + _SYMBOL_RADIUS, y + _SYMBOL_RADIUS))

    def _iter_symbols(self, section: PlanSection) -> Iterator[tuple[PlanPart, PipeFrame, complex]]:
        """Yield each part of `section` that the view shows, with its symbol's frame and centre."""
        for part, station_m in _spread_parts(section, _SYMBOL_PITCH / self._grid.mm_per_m):
            if self._is_visible(point := section.alignment.get_point(station_m)):
                frame = PipeFrame(to_point(self._to_paper(point)), to_point(section.alignment.get_tangent(station_m)))
                yield part, frame, complex(*frame.to_point(0, SYMBOL_SCALE * PART_SYMBOLS[part.kind].centre_offset))

    def _iter_point_requests(self, section: PlanSection) -> Iterator[LabelRequest]:
        for node in section.nodes:
            if self._is_visible(node.point):
                details = _describe_point(node.point, node.turn_deg, is_surveyed=node.is_surveyed)
                marks = node.fitting_marks
                yield LabelRequest(section, node, self._to_paper(node.point), node.name, [*marks, *details])
        for turn in section.turns:
            if self._is_visible(turn.point):
                details = _describe_point(turn.point, turn.angle_deg, is_surveyed=section.is_surveyed)
                yield LabelRequest(section, None, self._to_paper(turn.point), turn.mark, details)
        groups: list[list[tuple[PlanPart, complex]]] = []  # adjacent symbols of different kinds share one leader
        for part, _frame, centre in self._iter_symbols(section):
            group = groups[-1] if groups else []
            is_adjacent = bool(group) and abs(centre - group[-1][1]) < _MAX_GROUP_GAP
            if (
                not is_adjacent
                or len(group) == _MAX_GROUP_SIZE
                or any(other.kind == part.kind for other, _centre in group)
            ):
                groups.append([])
            groups[-1].append((part, centre))
        for group in groups:
            title = join_text(*(part.mark for part, _centre in group), separator=", ")
            yield LabelRequest(section, None, group[len(group) // 2][1], title)

    def _iter_dimension_requests(self, section: PlanSection) -> Iterator[LabelRequest]:
        for dimension in section.dimensions:
            main_tile = self._grid.find_tile((dimension.start + dimension.end) / 2)
            for tile, start, end in self._grid.iter_pieces(dimension.start, dimension.end):
                is_long = abs(end - start) * self._grid.mm_per_m >= _MIN_REPEATED_MM
                if tile == self._view.tile and (tile == main_tile or is_long):
                    leg = self._to_paper(start), self._to_paper(end)
                    text = FormattedNumber(dimension.length_m, precision=TENTHS)
                    yield LabelRequest(section, dimension, (leg[0] + leg[1]) / 2, text, legs=[leg])

    def _has_pipe_label(self, section: PlanSection) -> bool:
        length = sum(math.dist(*leg) for line in self._view.lines[section] for leg in pairwise(line))
        middle = section.alignment.get_point(section.alignment.length / 2)
        return bool(section.pipe) and (length >= _MIN_REPEATED_MM or self._is_visible(middle))

    def _is_near_edge(self, point: complex) -> bool:
        left, bottom, right, top = self._grid.viewport
        return min(point.real - left, right - point.real, point.imag - bottom, top - point.imag) < _EDGE_ZONE

    def _build_pipe_request(self, section: PlanSection) -> LabelRequest:
        lines = self._view.lines[section]
        legs = [(complex(*start), complex(*end)) for line in lines for start, end in pairwise(line)]
        legs = sorted(legs, key=lambda leg: -abs(leg[1] - leg[0]))[:3]
        text = _("T1, T2 Ø{pipe}", pipe=section.pipe)
        return LabelRequest(section, None, 0.65 * legs[0][0] + 0.35 * legs[0][1], text, legs=legs)


def _place_callouts(
    placer: LabelPlacer, requests: Sequence[LabelRequest], annotations: list[Annotation], progress: ProgressCallback
) -> list[LabelRequest]:
    """Append `requests` on leaders to `annotations`, and return those that have no room."""
    unplaced_requests = []
    for request in requests:
        progress(0.0)
        arguments = to_point(request.target), request.title, request.details
        label = placer.place_callout(*arguments)
        if label is None and not annotations:
            label = placer.place_callout(*arguments, is_forced=True)
        if label:
            annotations.append(Annotation(request, label))
        else:
            unplaced_requests.append(request)
    return unplaced_requests


def _place_along_leg(placer: LabelPlacer, request: LabelRequest) -> Annotation | None:
    if isinstance(request.subject, PlanDimension):
        return _place_dimension(placer, request)
    for start, end in request.legs:
        if label := placer.place_along(to_point(start), to_point(end), request.title, _PIPE_TEXT_OFFSETS):
            return Annotation(request, label)
    return None


def _place_dimension(placer: LabelPlacer, request: LabelRequest) -> Annotation | None:
    ((start, end),) = request.legs
    if abs(end - start) < _SYMBOL_PITCH:
        return None
    inset = _DIMENSION_TEXT_INSET * (end - start) / abs(end - start)
    for offset in _iter_dimension_offsets(placer, start, end):
        lines = [line.points for line in build_dimension_lines(start, end, offset, (True, True))]
        text_line = to_point(start + offset + inset), to_point(end + offset - inset)
        if placer.is_clear_of_text(lines) and (
            label := placer.place_along(*text_line, request.title, [_DIMENSION_TEXT_GAP])
        ):
            placer.add_lines(lines)
            return Annotation(request, label, offset)
    return None


def _iter_dimension_offsets(placer: LabelPlacer, start: complex, end: complex) -> Iterator[complex]:
    """Yield the offsets (mm) of a dimension line from `start` and `end`, first those that cross the fewest lines."""
    normal, crossing_offsets = 1j * compute_reading_direction(end - start), []
    for index, distance in enumerate(_DIMENSION_OFFSETS):
        offset = distance * normal
        crossing_count = placer.count_crossings(to_point(start + offset), to_point(end + offset))
        if crossing_count == 0 and index < 2:
            yield offset
        elif crossing_count is not None:
            crossing_offsets.append((crossing_count + index / 2, index, offset))
    yield from (offset for _cost, _index, offset in sorted(crossing_offsets))


def list_marked_parts(section: PlanSection) -> list[PlanPart]:
    """List the parts of `section` that have a symbol and a mark on the plan."""
    return [part for part in section.parts if part.kind not in _UNMARKED_KINDS]


def _spread_parts(section: PlanSection, pitch_m: float) -> list[tuple[PlanPart, float]]:
    """Return the marked parts of `section` with stations (m) at least `pitch_m` apart, if its length allows that.

    Anchors keep their stations, because dimensions refer to them. Other symbols also keep clear of the end nodes.
    """
    parts, length_m = list_marked_parts(section), section.alignment.length
    stations, free_station_m = [], 0.0
    parts.sort(key=lambda part: (part.station_m, (part.kind == "anchor") == (part.station_m > length_m / 2)))
    for part in parts:
        stations.append(part.station_m if part.kind == "anchor" else max(part.station_m, free_station_m, pitch_m))
        free_station_m = stations[-1] + pitch_m
    free_station_m = length_m - pitch_m
    for index in reversed(range(len(parts))):
        if parts[index].kind != "anchor":
            stations[index] = max(min(stations[index], free_station_m), 0.0)
        free_station_m = stations[index] - pitch_m
    return list(zip(parts, stations, strict=True))


def _describe_point(point: complex, turn_deg: float, *, is_surveyed: bool) -> list[TextLike]:
    north, east = (FormattedNumber(value, precision=HUNDREDTHS) for value in (point.imag, point.real))
    angles = [join_text(FormattedNumber(round(abs(turn_deg), 1)), "°")] if turn_deg else []
    return [*angles, *([_("N {north}", north=north), _("E {east}", east=east)] if is_surveyed else [])]
