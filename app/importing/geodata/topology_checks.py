"""Detect drawing errors that would change the network: gaps, duplicate lines, and crossings that may be junctions."""

from collections import defaultdict

import numpy as np
import shapely

from app.importing.geodata import TOLERANCE_FLAG, PointArray
from app.importing.geodata.attributes import is_identifier_attribute
from app.importing.geodata.features import FeatureShape, format_locations
from app.importing.geodata.noding import (
    PlanEdge,
    PlanNetwork,
    PlanNode,
    find_nearby_lines,
    get_node_coordinates,
    label_components,
)
from app.importing.readers.cells import TableError
from calc.core.text import RichText, join_text, make_translator

_ = make_translator("plans")

# The largest gap that counts as a near miss, in tolerances: in an open ring, and between components.
_RING_GAP_FACTOR, _COMPONENT_GAP_FACTOR = 10, 50


def check_gaps(network: PlanNetwork, notes: list[RichText]) -> None:
    """Raise `TableError` if a free end in `network` nearly meets a line. Report disconnected components in `notes`."""
    index_by_node = {node: index for index, node in enumerate(network.nodes)}
    starts, ends = np.array([(index_by_node[edge.start], index_by_node[edge.end]) for edge in network.edges]).T
    components = dict(zip(network.nodes, label_components(len(index_by_node), starts, ends), strict=True))
    node_by_component = {component: node for node, component in reversed(components.items())}
    free_ends = [node for node in network.nodes if len(node.edges) == 1]
    radius = network.tolerance * (_COMPONENT_GAP_FACTOR if len(node_by_component) > 1 else _RING_GAP_FACTOR)
    near_misses: dict[frozenset[object], tuple[PlanNode, PlanEdge, float, int]] = {}
    hits = find_nearby_lines(network.edge_tree, get_node_coordinates(free_ends), radius)
    for gap, node_index, edge_index, station_m in hits:
        node, edge = free_ends[node_index], network.edges[edge_index]
        component_pair, line_pair = {components[node], components[edge.start]}, {node.edges[0].shape, edge.shape}
        if len(component_pair) > 1:
            near_misses.setdefault(frozenset(component_pair), (node, edge, gap, _COMPONENT_GAP_FACTOR))
        is_close = len(line_pair) > 1 and gap <= network.tolerance * _RING_GAP_FACTOR and not node.attributes
        if len(component_pair) == 1 and is_close and not _has_short_path(node, edge, station_m, 5 * gap):
            near_misses.setdefault(frozenset(line_pair), (node, edge, gap, _RING_GAP_FACTOR))
    if near_misses:
        raise _make_near_miss_error(list(near_misses.values()))
    if len(node_by_component) > 1:
        location_list = format_locations(node.location for node in node_by_component.values())
        notes.append(
            _("The plan is in {count} separate parts: {places}", count=len(node_by_component), places=location_list)
        )


def _has_short_path(node: PlanNode, target: PlanEdge, station_m: float, max_length: float) -> bool:
    """Return whether a path within `max_length` (m) leads from `node` to `station_m` on `target`, as from a stub."""
    stack, visited_nodes = [(node, max_length)], {node}
    while stack:
        node, remaining_length = stack.pop()
        for edge in node.edges:
            if edge is target and (station_m if node is edge.start else edge.length - station_m) <= remaining_length:
                return True
            if edge.length <= remaining_length and (neighbour := edge.get_opposite_node(node)) not in visited_nodes:
                visited_nodes.add(neighbour)
                stack.append((neighbour, remaining_length - edge.length))
    return False


def _make_near_miss_error(near_misses: list[tuple[PlanNode, PlanEdge, float, int]]) -> TableError:
    descriptions = [
        _("{end} stops {gap} m short of {line}", end=node.location, gap=_round_distance(gap), line=edge.location)
        for node, edge, gap, _factor in near_misses[:3]
    ]
    error_message = _(
        "Lines nearly meet, in places: {count}. {places}. Join them on the plan, or set the tolerance "
        "over {above} m to join them, or under {below} m to keep them apart",
        count=len(near_misses),
        places=join_text(*descriptions, separator="; "),
        above=_round_distance(max(gap for _node, _edge, gap, _factor in near_misses)),
        below=_round_distance(min(gap / factor for _node, _edge, gap, factor in near_misses)),
    )
    return TableError(error_message, flag=TOLERANCE_FLAG)


def _round_distance(metres: float) -> float:
    return float(f"{metres:.3g}")


def check_duplicate_lines(network: PlanNetwork, notes: list[RichText]) -> None:
    """Raise `TableError` for coincident lines with equal attributes, which would halve the flow.

    Those with different attributes may be a supply and a return, and are only reported in `notes`.
    """
    edges_by_ends: dict[frozenset[PlanNode], list[tuple[PlanEdge, shapely.Point]]] = defaultdict(list)
    overlaps = []
    midpoints = shapely.line_interpolate_point(network.edge_tree.geometries, 0.5, normalized=True)
    for edge, midpoint in zip(network.edges, midpoints, strict=True):
        parallel_edges = edges_by_ends[frozenset((edge.start, edge.end))]
        for other, other_midpoint in parallel_edges:
            if midpoint.distance(other_midpoint) <= 2 * network.tolerance:
                line, other_line = edge.location, other.location
                if _get_descriptive_attributes(edge.shape) == _get_descriptive_attributes(other.shape):
                    raise TableError(
                        _("{line} lies on top of {other}. Delete one of them", line=line, other=other_line)
                    )
                overlaps.append(line)
                break
        parallel_edges.append((edge, midpoint))
    if overlaps:
        notes.append(_("Lines that lie on top of others were read too: {places}", places=format_locations(overlaps)))


def _get_descriptive_attributes(line: FeatureShape) -> dict[str, object]:
    return {key: value for key, value in line.feature.attributes.items() if not is_identifier_attribute(key)}


def report_crossings(
    network: PlanNetwork, projected_points: dict[FeatureShape, PointArray], notes: list[RichText]
) -> None:
    """Report in `notes` the lines of `network` that share an interior vertex and were not joined there."""
    node_tree = shapely.STRtree(np.asarray(shapely.points(get_node_coordinates(network.nodes))))
    first_lines: dict[tuple[float, ...], FeatureShape] = {}
    locations = []
    for line in dict.fromkeys(edge.shape for edge in network.edges):
        for point, file_point in zip(projected_points[line][1:-1].round(3).tolist(), line.points[1:-1], strict=True):
            other = first_lines.setdefault(tuple(point), line)
            if other is not line and not node_tree.query(shapely.Point(point), "dwithin", 2 * network.tolerance).size:
                locations.append(other.feature.describe_location(file_point))
    if locations:
        location_list = format_locations(locations)
        notes.append(
            _("Lines that share a corner but do not end there were not joined: {places}", places=location_list)
        )
