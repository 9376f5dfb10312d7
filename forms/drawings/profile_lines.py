"""The data of the profiles: the main and each branch as a list of stations, from the layout's result tables."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from calc.core.outcome import ResultTable
from calc.core.text import TextLike, make_translator
from forms.drawings.plan.features import collect_sections
from forms.drawings.sheet import DrawingSource

_ = make_translator("drawings")

MAX_INTERVAL_M = 100.0  # a longer interval gets further stations, at which a profile can continue on another sheet
_LEVEL_TOLERANCE_M = 0.002  # a smaller offset from a straight line is no break of the ground or the pipe
_OMITTED_PARTS = ("bend", "tee", "guide")  # turns and nodes stand for the first two; guides are on the scheme

TableRow = dict[str, Any]


class ProfilePipe(NamedTuple):
    """The pipes of a section. `top` and `bottom` (m) are from the axis to the outside of the structure."""

    size: TextLike
    laying: str
    od_mm: float
    insulation_mm: float
    top: float
    bottom: float


@dataclass(eq=False)
class Station:
    """A point at `chainage` (m) from the start of its line, with the rows of the tables of parts and clearances."""

    chainage: float
    ground: float
    node: str = ""
    turns: list[TextLike] = field(default_factory=list)
    parts: list[TableRow] = field(default_factory=list)
    crossings: list[TableRow] = field(default_factory=list)


class Interval(NamedTuple):
    """A straight piece of `pipe` between two stations, with the levels (m) of its axis and its rise per metre."""

    pipe: ProfilePipe
    start_axis: float
    end_axis: float
    slope: float
    support_spacing: float  # of sliding supports, m; NaN if there are none


class ProfileLine(NamedTuple):
    """A main or a branch, or a part of one. It has one more of `stations` than of `intervals`."""

    stations: list[Station]
    intervals: list[Interval]

    @property
    def length(self) -> float:
        return self.stations[-1].chainage - self.stations[0].chainage

    def extract_part(self, first: int, last: int) -> "ProfileLine":
        """Return the part between the stations with the indices `first` and `last`."""
        return ProfileLine(self.stations[first : last + 1], self.intervals[first:last])


def build_profile_lines(source: DrawingSource) -> list[ProfileLine]:
    """Build the lines of `source`: each main, followed by its branches."""
    tables, graph = source.layout.tables, source.network.graph
    points, parts, crossings = (_group_by_section(tables[key]) for key in ("profile", "parts", "clearances"))
    for section_parts in parts.values():
        section_parts[:] = [part for part in section_parts if part["part"].code not in _OMITTED_PARTS]
    sections = list(_iter_rows(tables["sections"]))
    ends = {}
    for row_index, (first_point, *_others) in points.items():
        start, end = int(graph.start[row_index]), int(graph.end[row_index])
        ends[row_index] = (start, end) if graph.names[start] == first_point["node"] else (end, start)
    anchors = defaultdict[int, list[TableRow]](list)  # by node: an anchor there holds every line through the node
    for row_index, section_parts in parts.items():
        distances, axis = ([point[key] for point in points[row_index]] for key in ("distance_m", "pipe_axis_m"))
        for part in section_parts:
            part["pipe_axis_m"] = float(np.interp(part["distance_m"], distances, axis))
        for node, distance in zip(ends[row_index], (0, distances[-1]), strict=True):
            anchors[node] += [p for p in section_parts if p["part"].code == "anchor" and p["distance_m"] == distance]

    turns, lines = _list_turns(source, ends), []
    order = sorted(points, key=lambda row_index: (points[row_index][0]["line"], points[row_index][0]["chainage_m"]))
    for _number, row_indices in groupby(order, key=lambda row_index: points[row_index][0]["line"]):
        line = ProfileLine([], [])
        for row_index in row_indices:
            features = turns[row_index], parts[row_index], crossings[row_index]
            stations, intervals = _build_section(points[row_index], sections[row_index], *features)
            if line.stations:
                previous = line.stations.pop()
                stations[0].turns[:0] = previous.turns
                marks = {part["mark"] for part in stations[0].parts}
                stations[0].parts[:0] = [part for part in previous.parts if part["mark"] not in marks]
                stations[0].crossings[:0] = previous.crossings
            levels = intervals[0].start_axis, intervals[-1].end_axis
            for station, node, level in zip((stations[0], stations[-1]), ends[row_index], levels, strict=True):
                station.node = graph.names[node]
                if not any(part["part"].code == "anchor" for part in station.parts):
                    station.parts += [anchor | {"pipe_axis_m": level} for anchor in anchors[node][:1]]
            line.stations.extend(stations)
            line.intervals.extend(intervals)
        lines.append(line)
    return lines


def _iter_rows(table: ResultTable) -> Iterator[TableRow]:
    keys = [column.key for column in table.columns]
    columns = [c.values.tolist() if isinstance(c.values, np.ndarray) else c.values for c in table.columns]
    return (dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True))


def _group_by_section(table: ResultTable) -> defaultdict[int, list[TableRow]]:
    rows_by_section = defaultdict[int, list[TableRow]](list)
    for row in _iter_rows(table):
        rows_by_section[int(row["section"]) - 1].append(row)
    return rows_by_section


def _list_turns(source: DrawingSource, ends: dict[int, tuple[int, int]]) -> dict[int, list[tuple[float, TextLike]]]:
    """List by section the turns and the bends at nodes: each distance (m) from the first of `ends`, and mark."""
    geometry, turns = source.network.geometry, {}
    for section in collect_sections(source, lambda _fraction: None):
        row_index, alignment = section.number - 1, section.alignment
        start, end = (geometry.node_points[node] for node in ends[row_index])
        is_reversed = abs(alignment.points[0] - end) < abs(alignment.points[0] - start)
        fractions = [abs(is_reversed - turn.station_m / alignment.length) for turn in section.turns]
        length = float(geometry.lengths[row_index])
        turns[row_index] = [(share * length, turn.mark) for share, turn in zip(fractions, section.turns, strict=True)]
        inner_marks = {id(turn.mark) for turn in section.turns}
        turns[row_index] += [
            (length * (is_reversed != (part.station_m > alignment.length / 2)), part.mark)
            for part in section.parts
            if part.kind == "bend" and id(part.mark) not in inner_marks
        ]
    return turns


def _build_section(
    points: Sequence[TableRow],
    section: TableRow,
    turns: Sequence[tuple[float, TextLike]],
    parts: Sequence[TableRow],
    crossings: Sequence[TableRow],
) -> ProfileLine:
    """Build a section's stations: its breaks of the ground or the pipe, and its `turns`, `parts` and `crossings`."""
    first, length = points[0], points[-1]["distance_m"]
    distances, ground, axis = ([point[key] for point in points] for key in ("distance_m", "ground_m", "pipe_axis_m"))
    stations: dict[float, Station] = {}

    def get_station(distance: float) -> Station:
        distance = length if round(distance, 2) >= round(length, 2) and distance else round(distance, 2)
        if distance not in stations:
            chainage = round(first["chainage_m"] + distance, 2)
            stations[distance] = Station(chainage, float(np.interp(distance, distances, ground)))
        return stations[distance]

    for index in _iter_breaks(distances, ground, axis):
        get_station(distances[index])
    for distance, mark in turns:
        get_station(distance).turns.append(mark)
    for part in parts:
        get_station(part["distance_m"]).parts.append(part)
    for crossing in crossings:
        get_station(crossing["distance_m"]).crossings.append(crossing)
    for start, end in pairwise(sorted(stations)):
        count = math.ceil((end - start) / MAX_INTERVAL_M)
        for index in range(1, count):
            get_station(round(start + (end - start) * index / count))

    top, bottom = round(first["top_m"] - axis[0], 6), round(axis[0] - first["bottom_m"], 6)
    size = section["pipe"] or _("Ø{diameter}", diameter=first["pipe_od_mm"])
    pipe = ProfilePipe(size, first["laying"].code, first["pipe_od_mm"], first["insulation_mm"], top, bottom)
    sorted_distances = sorted(stations)
    levels = np.interp(sorted_distances, distances, axis).tolist()
    middles = [(start + end) / 2 for start, end in pairwise(sorted_distances)]
    slopes = [points[index - 1]["slope"] for index in np.searchsorted(distances, middles).tolist()]
    intervals = [
        Interval(pipe, start, end, slope, section["span_m"])
        for (start, end), slope in zip(pairwise(levels), slopes, strict=True)
    ]
    return ProfileLine([stations[distance] for distance in sorted_distances], intervals)


def _iter_breaks(distances: Sequence[float], *level_lists: Sequence[float]) -> Iterator[int]:
    """Yield the indices of both ends of `distances`, and of the points where one of `level_lists` changes slope."""
    yield (before := 0)
    for index in range(1, len(distances) - 1):
        fraction = (distances[index] - distances[before]) / (distances[index + 1] - distances[before])
        if any(
            abs(levels[index] - levels[before] - fraction * (levels[index + 1] - levels[before])) > _LEVEL_TOLERANCE_M
            for levels in level_lists
        ):
            yield (before := index)
    yield len(distances) - 1
