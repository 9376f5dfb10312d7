"""Assign the names and attributes of markers (points and building outlines) to nodes."""

from collections import defaultdict

import numpy as np
import shapely
from scipy.spatial import KDTree

from app.importing.geodata import PointArray
from app.importing.geodata.attributes import (
    find_feature_name,
    is_identifier_attribute,
    is_name_attribute,
    list_load_keys,
)
from app.importing.geodata.features import FeatureShape, PlanFeature, format_locations, invalidate_cells
from app.importing.geodata.noding import PlanNetwork, PlanNode, get_node_coordinates
from app.importing.readers.cells import CellValue, InvalidCell
from calc.core.text import RichText, make_translator

_ = make_translator("plans")

SEARCH_RADIUS_M = 25.0  # a consumer's point is often in the middle of its building, and the pipe ends at the wall
_WALL_MARGIN_M = 1.0


def assign_markers(
    network: PlanNetwork,
    markers: list[FeatureShape],
    projected_points: dict[FeatureShape, PointArray],
    notes: list[RichText],
) -> list[FeatureShape]:
    """Assign `markers` to the nodes of `network`, reporting moved and unused ones in `notes`.

    Return the markers that have a load but no node. A load that matches several nodes, or a value that conflicts with
    another marker's, becomes an `InvalidCell`.
    """
    free_ends = [node for node in network.nodes if len(node.edges) == 1]
    node_tree, free_end_tree = KDTree(get_node_coordinates(network.nodes)), KDTree(get_node_coordinates(free_ends))
    nodes_by_feature: dict[PlanFeature, dict[PlanNode, FeatureShape]] = defaultdict(dict)
    points = [marker for marker in markers if len(marker.points) == 1]
    positions = np.array([projected_points[point][0] for point in points]).reshape(-1, 2)
    # A node is located at one of its snapped endpoints, so a point may be two tolerances from it.
    for point, distance, index in zip(points, *node_tree.query(positions), strict=True):
        if distance <= 2 * network.tolerance:
            nodes_by_feature[point.feature][network.nodes[index]] = point
    occupied_nodes = {node for nodes in nodes_by_feature.values() for node in nodes}
    loaded_features = {marker.feature for marker in markers if list_load_keys(marker.feature.attributes)}
    end_tree, margin = (
        shapely.STRtree(np.asarray(shapely.points(free_end_tree.data))),
        max(_WALL_MARGIN_M, network.tolerance),
    )
    for outline in (marker for marker in markers if len(marker.points) > 2):
        for index in sorted(end_tree.query(shapely.Polygon(projected_points[outline]), "dwithin", margin)):
            nodes_by_feature[outline.feature][free_ends[index]] = outline
            occupied_nodes.update([free_ends[index]] if outline.feature in loaded_features else [])

    moved_locations = []
    candidates = zip(points, *map(np.asarray, free_end_tree.query(positions)), strict=True)
    for point, distance, index in sorted(
        candidates, key=lambda item: (item[0].feature not in loaded_features, item[1])
    ):
        if (
            point.feature not in nodes_by_feature
            and distance <= SEARCH_RADIUS_M
            and free_ends[index] not in occupied_nodes
        ):
            nodes_by_feature[point.feature][free_ends[index]] = point
            occupied_nodes.add(free_ends[index])
            moved_locations.append(point.location)
    if moved_locations:
        location_list = format_locations(moved_locations)
        notes.append(_("Points beside the lines were put at the nearest free end: {places}", places=location_list))

    for feature, nodes in nodes_by_feature.items():
        if len(nodes) > 1:
            error_message = _("Several pipes end in this feature. Put its load on a point at the end of each")
            invalidate_cells(feature.attributes, list_load_keys(feature.attributes), error_message)
    unused_markers = []
    for feature, marker in {marker.feature: marker for marker in markers}.items():
        unused_markers += [] if nodes_by_feature[feature] else [marker]
        for node, shape in nodes_by_feature[feature].items():
            _merge_marker(node, shape)
    if unused_markers:
        location_list = format_locations(marker.location for marker in unused_markers)
        notes.append(_("Points and outlines away from the pipes were left out: {places}", places=location_list))
    return [marker for marker in unused_markers if marker.feature in loaded_features]


def get_data_attributes(marker: FeatureShape) -> dict[str, CellValue]:
    """Return the non-blank attributes of `marker` other than its names, ids and coordinates."""
    items = marker.feature.attributes.items()
    return {key: v for key, v in items if v != "" and not (is_name_attribute(key) or is_identifier_attribute(key))}


def _merge_marker(node: PlanNode, marker: FeatureShape) -> None:
    attributes, other = get_data_attributes(marker), node.location if node.marker else ""
    load_keys = list_load_keys(attributes)
    if other and list_load_keys(node.attributes):
        error_message = _("Its node has a load already, from {other}. Add the two up in one", other=other)
        invalidate_cells(attributes, load_keys, error_message)
    for key, value in attributes.items():
        existing_value = node.attributes.setdefault(key, value)
        if existing_value == 0 or (
            load_keys and isinstance(value, str) and not isinstance(existing_value, InvalidCell)
        ):
            node.attributes[key] = value
        elif isinstance(value, float) and value not in (existing_value, 0):
            error_message = _(
                "It is {value} at the same node in {other}. Leave one", value=value, other=marker.location
            )
            invalidate_cells(node.attributes, [key], error_message)
    if load_keys or not node.name:
        node.name, node.marker = find_feature_name(marker.feature.attributes) or node.name, marker
