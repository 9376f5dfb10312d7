"""Convert a layout to the tree that its scheme draws: nodes, turns and parts, with the distances between them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from calc.core.outcome import ResultTable
from calc.core.text import TextLike
from calc.network.alignment import Alignment
from calc.network.heat_network import HeatNetwork

FITTING_KINDS = "bend", "tee"
_FITTING_TOLERANCE_M = 0.1  # a bend or a tee this near to a turn or a node is at that point
_MAX_FITTINGS = 3  # in the label of one point


class SchemePart(NamedTuple):
    """A row of the layout's table of parts. `kind` is its code, such as "anchor"."""

    kind: str
    mark: TextLike


@dataclass(eq=False)
class SchemePoint:
    """A node, a turn or a part at `position` in plan (m), and the edge that leads to it from its parent.

    The edge lies in section `row_index`, is `distance_m` long and has the unit `direction`. A source has no edge.
    """

    position: complex
    row_index: int = -1
    distance_m: float = 0.0
    direction: complex = 1 + 0j
    node: int | None = None
    closes_ring: bool = False  # the point repeats `node`, which another point also shows
    parts: list[SchemePart] = field(default_factory=list)
    children: list["SchemePoint"] = field(default_factory=list, repr=False)
    subtree_size: int = 1


def build_scheme_trees(network: HeatNetwork, parts: ResultTable) -> list[SchemePoint]:
    """Build one tree for each source of `network`, with every row of `parts`. Return the roots."""
    geometry = network.geometry
    parts_by_row = _group_parts(network, parts)
    roots = [SchemePoint(geometry.node_points[node], node=node) for node in network.sources.tolist()]
    point_by_node = {root.node: root for root in roots}
    points = list(roots)
    for row_index, start_node, end_node in _iter_oriented_sections(network):
        length_m = float(geometry.lengths[row_index])
        stations = [
            (distance_m if node == start_node else length_m - distance_m, part)
            for node, distance_m, part in parts_by_row[row_index]
        ]
        alignment = geometry.get_alignment(row_index, start_node).simplify()
        points += _append_section(point_by_node[start_node], row_index, alignment, length_m, stations)
        points[-1].node, points[-1].closes_ring = end_node, end_node in point_by_node
        point_by_node.setdefault(end_node, points[-1])
    for point in reversed(points):
        point.subtree_size += sum(child.subtree_size for child in point.children)
    return [root for root in roots if root.children]


def _group_parts(network: HeatNetwork, parts: ResultTable) -> dict[int, list[tuple[int, float, SchemePart]]]:
    """Return, by section, each part with the node that it is measured from and the distance (m)."""
    parts_by_row = defaultdict[int, list[tuple[int, float, SchemePart]]](list)
    marks = parts["mark"].values
    columns = (parts[key].to_list() for key in ("section", "node", "distance_m", "part"))
    for index, (number, name, distance_m, kind) in enumerate(zip(*columns, strict=True)):
        parts_by_row[int(number) - 1].append((network.graph.index[name], distance_m, SchemePart(kind, marks[index])))
    return parts_by_row


def _iter_oriented_sections(network: HeatNetwork) -> Iterator[tuple[int, int, int]]:
    """Yield the row index, start node and end node of each section, away from the sources. Those closing rings last."""
    forest, graph = network.geometry.forest, network.graph
    feeding_rows: list[int] = forest.section.tolist()
    for node in forest.order.tolist():
        if feeding_rows[node] >= 0:
            yield feeding_rows[node], int(forest.parent[node]), node
    for row_index in sorted(set(range(len(graph.start))).difference(feeding_rows)):
        yield row_index, int(graph.start[row_index]), int(graph.end[row_index])


def _append_section(
    start: SchemePoint,
    row_index: int,
    alignment: Alignment,
    length_m: float,
    parts: Sequence[tuple[float, SchemePart]],
) -> list[SchemePoint]:
    """Append the points of a section to `start`, and return them. `parts` are by station (m) along `length_m`."""
    ratio = alignment.length / length_m  # a typed length may differ from that of the geometry
    fittings: dict[float, list[SchemePart]] = {0.0: start.parts, length_m: []}
    fittings |= {turn.station_m / ratio: [] for turn in alignment.list_turns()}
    stops = []
    for station_m, part in parts:
        nearest_m = min(fittings, key=lambda other_m: abs(other_m - station_m))
        if (
            part.kind in FITTING_KINDS
            and abs(nearest_m - station_m) <= _FITTING_TOLERANCE_M
            and len(fittings[nearest_m]) < _MAX_FITTINGS
        ):
            fittings[nearest_m].append(part)
        else:
            # Of the parts at a node, the anchor is drawn next to it.
            rank = (part.kind == "anchor") * (1 if station_m > length_m / 2 else -1)
            stops.append((min(max(station_m, 0.0), length_m), rank, [part]))
    stops += [(station_m, 2, fitting_parts) for station_m, fitting_parts in fittings.items() if station_m]
    points, previous_m = [start], 0.0
    for station_m, _rank, point_parts in sorted(stops, key=lambda stop: stop[:2]):
        point = SchemePoint(
            alignment.get_point(station_m * ratio),
            row_index,
            round(round(station_m, 1) - round(previous_m, 1), 1),  # so that the printed distances add up
            alignment.get_tangent((previous_m + station_m) / 2 * ratio),
            parts=point_parts,
        )
        points[-1].children.append(point)
        points.append(point)
        previous_m = station_m
    return points[1:]
