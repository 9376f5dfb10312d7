"""Convert the shapes of a plan to a table of sections and a table of nodes."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePath

from app.importing.geodata import TOLERANCE_FLAG, PlanGeometry, PlanGrid, PlanOptions, PlanSheet
from app.importing.geodata.attributes import (
    find_feature_name,
    find_layer_laying,
    find_source_names,
    get_endpoint_index,
    is_geometry_attribute,
    list_load_keys,
    parse_length_unit,
)
from app.importing.geodata.elevations import assign_elevations
from app.importing.geodata.features import FeatureShape, PlanFeature, PlanLayer, invalidate_cells
from app.importing.geodata.labels import assign_labels, merge_edge_chains
from app.importing.geodata.lengths import compute_lengths, divide_local_losses
from app.importing.geodata.markers import assign_markers, get_data_attributes
from app.importing.geodata.noding import PlanEdge, PlanNode, build_plan_network, drop_outlines
from app.importing.geodata.projection import project_to_metres
from app.importing.geodata.topology_checks import check_duplicate_lines, check_gaps, report_crossings
from app.importing.readers import cells
from app.importing.readers.cells import CellValue, Grid, GridRow, TableError, format_cell
from app.importing.targets.hydraulics.roles import LAYING, VOCABULARY
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, make_translator, truncate_text
from calc.network.route_notation import format_vertices

_ = make_translator("plans")

_MIN_TOLERANCE_M, _MAX_TOLERANCE_M = 1e-6, 100


def build_plan_tables(layers: list[PlanLayer], options: PlanOptions) -> dict[str, Grid]:
    """Build the grids of sections and nodes from `layers`, by sheet name. A plan without lines gives only nodes.

    Raise `TableError` for an invalid tolerance or a drawing error.
    """
    if not 0 <= options.tolerance_m <= _MAX_TOLERANCE_M:
        error_message = _(
            "The tolerance must be from 0 to {most} m, not {value}",
            most=_MAX_TOLERANCE_M,
            value=f"{options.tolerance_m:g}",
        )
        raise TableError(error_message, flag=TOLERANCE_FLAG)
    lines = [line for layer in layers for line in layer.lines]
    markers = [marker for layer in layers for marker in layer.markers]
    if not lines and not markers:
        raise TableError(_("{files} has no lines", files=format_truncated_list(layer.name for layer in layers)))
    if max(len(lines), len(markers)) > cells.MAX_LINES:
        raise cells.make_row_limit_error()
    notes = [note for layer in layers for note in layer.notes]
    detached_markers = [s for layer in layers for s in layer.empty_shapes if list_load_keys(s.feature.attributes)]
    projected_points = project_to_metres(layers, options.unit_m, notes)
    if not lines:
        nodes = [_make_standalone_node(marker, *projected_points[marker].mean(axis=0).tolist()) for marker in markers]
        return {PlanSheet.NODES: _build_nodes_grid(nodes + list(map(_make_standalone_node, detached_markers)), notes)}

    points = [marker for marker in markers if len(marker.points) == 1]
    network = build_plan_network(lines, points, projected_points, max(options.tolerance_m, _MIN_TOLERANCE_M), notes)
    if any(layer.is_drawing and layer.lines for layer in layers):
        network = drop_outlines(network, notes)
    check_duplicate_lines(network, notes)
    detached_markers += assign_markers(network, markers, projected_points, notes)
    ignored_texts = _remove_ignored_texts(layers, options.ignored_headers)
    if any(layer.is_drawing for layer in layers):
        assign_labels(network, [text for layer in layers for text in layer.texts], projected_points, notes)
    check_gaps(network, notes)
    report_crossings(network, projected_points, notes)
    assign_elevations(network, layers, notes)
    if all(layer.is_drawing for layer in layers if layer.lines):
        network = merge_edge_chains(network)

    edges_by_feature: dict[PlanFeature, list[PlanEdge]] = defaultdict(list)
    for edge in network.edges:
        edges_by_feature[edge.shape.feature].append(edge)
    _assign_names_from_lines(edges_by_feature)
    nodes = network.nodes + list(map(_make_standalone_node, detached_markers))
    _make_names_unique(nodes, notes)
    for node in nodes[len(network.nodes) :]:
        error_message = _("The feature has a load, but no pipe leads to it. Draw one, or delete it")
        invalidate_cells(node.attributes, list_load_keys(node.attributes), error_message)
    _copy_feature_attributes(edges_by_feature)
    edges = [edge for feature_edges in edges_by_feature.values() for edge in feature_edges]
    node_points = {node.name: (node.x, node.y) for node in network.nodes}
    geometry = PlanGeometry([edge.vertices for edge in edges], node_points, find_source_names(list(node_points)))
    all_keys, ignored_keys = _collect_attribute_keys(edges), {key.casefold() for key in options.ignored_headers}
    length_keys = [key for key in all_keys if parse_length_unit(key) and key.casefold() not in ignored_keys]
    lengths = compute_lengths(edges_by_feature, length_keys, layers, notes)
    rows = [
        (edge.start.name, edge.end.name, round(lengths[edge], 3), format_vertices(edge.vertices, edge.levels))
        for edge in edges
    ]
    keys = [
        k for k in all_keys if k not in length_keys and get_endpoint_index(k) is None and not is_geometry_attribute(k)
    ]
    sections_grid = _build_grid(PlanSheet.SECTIONS, rows, edges, keys, notes, geometry)
    return {
        PlanSheet.SECTIONS: replace(sections_grid, ignored_texts=ignored_texts),
        PlanSheet.NODES: _build_nodes_grid(nodes, [], geometry),
    }


def _remove_ignored_texts(layers: list[PlanLayer], values: tuple[str, ...]) -> tuple[str, ...]:
    """Remove the texts of `layers` that equal one of `values`, ignoring whitespace. Return the values that matched."""
    value_by_words = {tuple(value.split()): value for value in values}
    matched_values = []
    for layer in layers:
        matches = [value_by_words.get(tuple(text.feature.text.split())) for text in layer.texts]
        layer.texts = [text for text, match in zip(layer.texts, matches, strict=True) if not match]
        matched_values += [match for match in matches if match]
    return tuple(matched_values)


def _make_standalone_node(marker: FeatureShape, x: float = math.nan, y: float = math.nan) -> PlanNode:
    """Create a node without edges from `marker`. It is matched by name to a table of sections."""
    name, attributes = find_feature_name(marker.feature.attributes), get_data_attributes(marker)
    return PlanNode(x, y, marker, (x, y), name=name, attributes=attributes, marker=marker)


def _assign_names_from_lines(edges_by_feature: dict[PlanFeature, list[PlanEdge]]) -> None:
    """Name nodes from the lines' endpoint attributes.

    A line may be drawn in either direction, so a node takes the name common to its lines.
    """
    named_lines: list[tuple[PlanNode, PlanNode, str, str]] = []
    common_names: dict[PlanNode, set[str]] = {}
    for feature, edges in edges_by_feature.items():
        names = {
            get_endpoint_index(key): format_cell(v)
            for key, v in feature.attributes.items()
            if v != "" and get_endpoint_index(key) is not None
        }
        if len(names) == 2:
            named_lines.append((edges[0].start, edges[-1].end, names[0], names[1]))
            end_names = set(names.values())
            for node in named_lines[-1][:2]:
                common_names[node] = common_names.get(node, {node.name} if node.name else end_names) & end_names
    for start, end, start_name, end_name in named_lines:
        if common_names[start] == {end_name} or common_names[end] == {start_name}:
            start_name, end_name = end_name, start_name
        start.name, end.name = start.name or start_name, end.name or end_name


def _make_names_unique(nodes: list[PlanNode], notes: list[RichText]) -> None:
    """Give each of `nodes` a unique name, because a table identifies nodes only by name."""
    name_counts = Counter(node.name.casefold() for node in nodes)
    free_numbers = (name for name in map(str, count(1)) if name not in name_counts)
    suffix_counters: dict[str, count[int]] = defaultdict(lambda: count(1))
    duplicate_names = {}
    for node in nodes:
        key = node.name.casefold()
        if not key:
            node.name = next(free_numbers)
        elif name_counts[key] > 1:
            duplicate_names[key] = truncate_text(node.name)
            node.name += next(suffix for n in suffix_counters[key] if key + (suffix := f" ({n})") not in name_counts)
    if duplicate_names:
        names = format_truncated_list(duplicate_names.values())
        notes.append(_("Nodes of the same name were numbered: {names}", names=names))


def _copy_feature_attributes(edges_by_feature: dict[PlanFeature, list[PlanEdge]]) -> None:
    """Copy each feature's attributes to its edges. If it has no laying, the name of its layer or file may give one."""
    keys = {key: None for feature in edges_by_feature for key in feature.attributes}
    laying_key = next((key for key in keys if VOCABULARY.find_role(key) is LAYING), LAYING.key)
    for feature, edges in edges_by_feature.items():
        attributes, layer_name = dict(feature.attributes), feature.layer or PurePath(feature.file).stem
        if not attributes.get(laying_key) and find_layer_laying(layer_name):
            attributes[laying_key] = layer_name
        if len(edges) > 1:
            error_message = _(
                "It cannot be shared among the line's {count} sections. Divide the line", count=len(edges)
            )
            invalidate_cells(attributes, list_load_keys(attributes), error_message)
        for edge in edges:
            edge.attributes = attributes | edge.attributes
        divide_local_losses(edges)


def _build_nodes_grid(nodes: list[PlanNode], notes: list[RichText], geometry: PlanGeometry | None = None) -> PlanGrid:
    for node in nodes:
        node.attributes |= {} if node.elevation_m is None else {"elevation_m": node.elevation_m}
    rows = [(node.name, *("" if math.isnan(v) else round(v, 3) for v in (node.x, node.y))) for node in nodes]
    return _build_grid(PlanSheet.NODES, rows, nodes, _collect_attribute_keys(nodes), notes, geometry)


def _collect_attribute_keys(items: Sequence[PlanNode | PlanEdge]) -> list[str]:
    return list({key: None for item in items for key, value in item.attributes.items() if value != ""})


def _build_grid(
    sheet: PlanSheet,
    leading_cells: Sequence[tuple[CellValue, ...]],
    items: Sequence[PlanNode | PlanEdge],
    keys: list[str],
    notes: list[RichText],
    geometry: PlanGeometry | None,
) -> PlanGrid:
    if len(items) * len(keys) > cells.MAX_CELLS:
        raise cells.make_size_limit_error()
    header = ("name", "x_m", "y_m") if sheet is PlanSheet.NODES else ("from", "to", "length_m", "route_vertices")
    rows = [GridRow(1, (*header, *keys))]
    for line, (values, item) in enumerate(zip(leading_cells, items, strict=True), 2):
        rows.append(GridRow(line, (*values, *[item.attributes.get(key, "") for key in keys])))

    def describe_line(line: int) -> RichText:
        return items[line - 2].location if 2 <= line < len(items) + 2 else _("The plan's attributes")

    return PlanGrid(rows, sheet, notes=tuple(notes), describe_line=describe_line, geometry=geometry)
