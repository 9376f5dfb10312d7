"""What the plan shows, in survey coordinates: points are east + north·j, in metres."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from calc.core.outcome import ResultTable
from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike, make_translator
from calc.network.alignment import Alignment, is_turn
from calc.network.heat_network import HeatNetwork
from forms.drawings.sheet import DrawingSource

_ = make_translator("drawings")

_DIMENSIONED_KINDS = "anchor", "loop"  # the scheme gives the distances between all parts
_MIN_DIMENSION_M = 0.05
_FITTING_TOLERANCE_M = 0.1  # the maximum distance from a bend to the turn that it marks


class PlanNode(NamedTuple):
    """A node. `turn_deg` is the route's deflection where exactly two sections meet, and otherwise 0."""

    name: str
    point: complex
    turn_deg: float
    is_surveyed: bool
    fitting_marks: Sequence[TextLike] = ()  # of the bends and tees at the node


class PlanTurn(NamedTuple):
    """A turn within a section. `mark` is that of its bend, or has no number if the layout has no bend there."""

    mark: TextLike
    station_m: float
    point: complex
    angle_deg: float


class PlanPart(NamedTuple):
    """A part at `station_m` along its section's alignment. `kind` is a code of the layout's `parts` table."""

    kind: str
    name: TextLike
    mark: TextLike
    description: TextLike
    station_m: float
    setting_mm: float | None


class PlanDimension(NamedTuple):
    """The distance `length_m` from `start` to `end`, as calculated. A typed length may differ from the drawn one."""

    start: complex
    end: complex
    length_m: float


@dataclass(frozen=True, eq=False)
class PlanSection:
    """A section, whose `alignment` leads away from the source. `nodes` are the end nodes that it labels."""

    number: int
    alignment: Alignment
    laying: str  # blank if the layout does not lay the section
    pipe: TextLike
    is_surveyed: bool
    nodes: Sequence[PlanNode]
    turns: Sequence[PlanTurn]
    parts: Sequence[PlanPart]
    dimensions: Sequence[PlanDimension]


def collect_sections(source: DrawingSource, progress: ProgressCallback) -> list[PlanSection]:
    """Collect the sections of `source`, from the heat source outwards. `progress` may raise to cancel."""
    network, tables = source.network, source.layout.tables
    geometry, graph = network.geometry, network.graph
    ranks = {node: rank for rank, node in enumerate(geometry.forest.order.tolist())}
    ends = [
        sorted(pair, key=lambda node: ranks.get(node, math.inf))
        for pair in zip(graph.start.tolist(), graph.end.tolist(), strict=True)
    ]
    rows_by_node = defaultdict[int, list[int]](list)
    row_indices = sorted(range(len(ends)), key=lambda row: ranks.get(ends[row][1], math.inf))
    for row_index in row_indices:
        for node in ends[row_index]:
            rows_by_node[node].append(row_index)
    parts_by_row = _group_parts(tables["parts"])
    layings, pipes = tables["sections"]["laying"].to_list(), tables["sections"]["pipe"].values
    sections: list[PlanSection] = []
    marks_by_node = defaultdict[str, list[TextLike]](list)
    for row_index in row_indices:
        progress(len(sections) / len(ends))
        alignment, length_m = geometry.get_alignment(row_index, ends[row_index][0]), float(geometry.lengths[row_index])
        parts = sorted(
            _iter_located_parts(parts_by_row[row_index], graph.names[ends[row_index][0]], alignment, length_m),
            key=lambda part: part.station_m,
        )
        turns, node_fittings = _match_fittings(alignment, parts)
        for part in node_fittings:
            marks_by_node[graph.names[ends[row_index][part.station_m > alignment.length / 2]]].append(part.mark)
        nodes = [
            _build_node(network, node, rows_by_node[node])
            for node in ends[row_index]
            if rows_by_node[node][0] == row_index
        ]
        stations = [turn.station_m for turn in turns] + [p.station_m for p in parts if p.kind in _DIMENSIONED_KINDS]
        is_surveyed = not any(cmath.isnan(geometry.surveyed_points[node]) for node in ends[row_index])
        sections.append(
            PlanSection(
                row_index + 1,
                alignment,
                layings[row_index] or "",
                pipes[row_index] or "",
                is_surveyed,
                nodes,
                turns,
                parts,
                _build_dimensions(alignment, stations, length_m),
            )
        )
    return [
        replace(section, nodes=[node._replace(fitting_marks=marks_by_node[node.name]) for node in section.nodes])
        for section in sections
    ]


def _match_fittings(alignment: Alignment, parts: Sequence[PlanPart]) -> tuple[list[PlanTurn], list[PlanPart]]:
    """Return the turns of `alignment` with the marks of their bends, and the other bends and tees among `parts`."""
    bends, turns = [part for part in parts if part.kind == "bend"], []
    for turn in alignment.list_turns():
        offsets_m = [abs(bend.station_m - turn.station_m) for bend in bends]
        has_bend = min(offsets_m, default=math.inf) <= _FITTING_TOLERANCE_M
        turns.append(PlanTurn(bends.pop(offsets_m.index(min(offsets_m))).mark if has_bend else _("TP"), *turn))
    return turns, bends + [part for part in parts if part.kind == "tee"]


def _group_parts(table: ResultTable) -> dict[int, list[tuple[str, PlanPart]]]:
    """Return by section index each part of `table`, with the name of the node that its station is measured from."""
    columns = {column.key: column.values for column in table.columns}
    settings = table["setting_mm"].to_list() if "setting_mm" in columns else [None] * len(table)
    parts_by_row = defaultdict[int, list[tuple[str, PlanPart]]](list)
    for index, kind in enumerate(table["part"].to_list()):
        name, mark, description, distance_m = (columns[key][index] for key in ("part", "mark", "type", "distance_m"))
        part = PlanPart(kind, name, mark, description, float(distance_m), settings[index])
        parts_by_row[int(columns["section"][index]) - 1].append((columns["node"][index], part))
    return parts_by_row


def _iter_located_parts(
    parts: Sequence[tuple[str, PlanPart]], start_name: str, alignment: Alignment, length_m: float
) -> Iterator[PlanPart]:
    """Yield `parts` with stations along `alignment`, which starts at `start_name` and represents `length_m`."""
    for node_name, part in parts:
        fraction = min(part.station_m / length_m, 1.0)
        yield part._replace(station_m=(fraction if node_name == start_name else 1 - fraction) * alignment.length)


def _build_node(network: HeatNetwork, node: int, row_indices: Sequence[int]) -> PlanNode:
    geometry = network.geometry
    is_known = len(row_indices) == 2 and not any(map(geometry.is_assumed, row_indices))
    turn_deg = geometry.compute_node_turn(node, *row_indices) if is_known else 0.0
    return PlanNode(
        network.graph.names[node],
        geometry.node_points[node],
        turn_deg if is_turn(turn_deg) else 0.0,
        not cmath.isnan(geometry.surveyed_points[node]),
    )


def _build_dimensions(alignment: Alignment, inner_stations: Sequence[float], length_m: float) -> list[PlanDimension]:
    """Build the chain of dimensions through `inner_stations` (m), whose sum is `length_m`."""
    stations = [0.0]
    for station_m in sorted(inner_stations):
        if stations[-1] + _MIN_DIMENSION_M <= station_m <= alignment.length - _MIN_DIMENSION_M:
            stations.append(station_m)
    return [
        PlanDimension(alignment.get_point(start), alignment.get_point(end), (end - start) * length_m / alignment.length)
        for start, end in pairwise([*stations, alignment.length])
    ]
