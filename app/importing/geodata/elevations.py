"""Derive the elevations of nodes and the ground levels of vertices from z coordinates."""

import math
from collections import defaultdict

from app.importing.geodata.features import PlanLayer
from app.importing.geodata.noding import PlanNetwork, PlanNode
from app.importing.mapping.roles import ELEVATION, START_ELEVATION
from app.importing.targets.hydraulics.roles import VOCABULARY
from calc.core.text import RichText, make_translator

_ = make_translator("plans")

_MAX_STEP_FROM_ZERO_M = 60  # if every other z is further from 0, then 0 marks a shape drawn in 2D


def assign_elevations(network: PlanNetwork, layers: list[PlanLayer], notes: list[RichText]) -> None:
    """Set the elevation (m) of each node of `network` from the z of its marker or, failing that, of its highest line.

    An elevation attribute takes precedence over z. The lines or the markers of a layer are ignored if every z is 0.
    """
    z_units = {
        shape: layer.z_unit_m
        for layer in layers
        for shapes in (layer.lines, [marker for marker in layer.markers if len(marker.points) == 1])
        if any(any(shape.z_values) for shape in shapes)
        for shape in shapes
        if shape.z_values
    }
    if not z_units:
        return
    attributes = [node.attributes for node in network.nodes] + [edge.shape.feature.attributes for edge in network.edges]
    for key in {key: None for item in attributes for key, value in item.items() if value}:
        if VOCABULARY.find_role(key) in (ELEVATION, START_ELEVATION):
            notes.append(_("Elevations were read from “{name}”, not from the Z coordinates", name=key))
            return
    values: dict[PlanNode, list[tuple[bool, float]]] = defaultdict(list)
    for edge in network.edges:
        for node, z in zip((edge.start, edge.end), edge.z_values[[0, -1]].tolist(), strict=True):
            values[node] += [(False, z * z_units[edge.shape])] if edge.shape in z_units else []
            values[node] += [(True, node.marker.z_values[0] * z_units[node.marker])] if node.marker in z_units else []
    min_nonzero = min((abs(z) for pairs in values.values() for _is_marker, z in pairs if z), default=0)
    has_conflict = any(len({z == 0 for _is_marker, z in pairs}) > 1 for pairs in values.values())
    is_zero_missing = has_conflict or not 0 < min_nonzero <= _MAX_STEP_FROM_ZERO_M
    for edge in network.edges:
        if unit_m := z_units.get(edge.shape):
            edge.levels = [z * unit_m if z or not is_zero_missing else math.nan for z in edge.z_values.tolist()]
    for node, pairs in values.items():
        if valid_pairs := [pair for pair in pairs if pair[1] or not is_zero_missing]:
            node.elevation_m = round(max(valid_pairs)[1], 3)
    if elevations := [node.elevation_m for node in values if node.elevation_m is not None]:
        notes.append(
            _("Elevations from the Z coordinates: {low} to {high} m", low=min(elevations), high=max(elevations))
        )
