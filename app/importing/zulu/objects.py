"""Join the lines and points of an export into nodes and sections. Only geometry connects them, as names repeat."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from scipy.spatial import KDTree

from app.importing.geodata import PlanOptions, PointArray
from app.importing.geodata.features import FeatureShape, PlanLayer
from app.importing.geodata.projection import project_to_metres
from app.importing.zulu.fields import LOAD_FIELDS, ObjectType, get_text, is_section_closed, parse_number
from app.importing.zulu.findings import Finding, FindingLog
from calc.core.text import RichText, join_text, make_translator

_ = make_translator("zulu")

_COINCIDENCE_M = 1e-4  # points closer than this are told apart by name
_MAX_CANDIDATES = 4
_SWITCHED_TYPES = (ObjectType.SOURCE, ObjectType.CONSUMER, ObjectType.VALVE, ObjectType.SUBSTATION)
_END_FIELDS = (("Begin_uch", "H_geo"), ("End_uch", "H_geo2"))


@dataclass(eq=False)
class ZuluNode:
    """Hold a point object, or a line end without one. `loads` are in Gcal/h by input key; 0 is a blank number."""

    name: str
    position: tuple[float, float]
    shape: FeatureShape | None = None
    object_type: float = ObjectType.JUNCTION
    is_off: bool = False
    elevation_m: float = 0
    loads: dict[str, float] = field(default_factory=dict)

    def get_number(self, field_name: str) -> float:
        return parse_number(self.shape, field_name) if self.shape else 0

    def is_active(self, object_type: ObjectType) -> bool:
        return self.object_type == object_type and not self.is_off


@dataclass(eq=False)
class ZuluSection:
    """Hold a line object between the nodes `start` and `end`."""

    shape: FeatureShape
    start: ZuluNode
    end: ZuluNode
    drawn_length_m: float
    is_closed: bool
    is_auxiliary: bool
    vertices: PointArray

    @property
    def name(self) -> str:
        return f"{self.start.name} – {self.end.name}"

    @property
    def nodes(self) -> tuple[ZuluNode, ZuluNode]:
        return self.start, self.end


def build_sections(
    layers: list[PlanLayer], options: PlanOptions, notes: list[RichText], log: FindingLog
) -> list[ZuluSection]:
    """Build the sections of `layers`, whose nodes have unique names. Raise `TableError` for a repeated `Sys`."""
    projection_notes: list[RichText] = []
    points = project_to_metres(layers, options.unit_m, projection_notes)
    notes.append(
        _(
            "Lengths come from the field L. For the diagram and blank lengths: {notes}",
            notes=join_text(*projection_notes, separator="; ") if projection_notes else _("the files' own unit"),
        )
    )
    parts_by_feature: dict[object, list[FeatureShape]] = {}
    for line in (line for layer in layers for line in layer.lines):
        parts_by_feature.setdefault(line.feature, []).append(line)
    lines = [parts[0] for parts in parts_by_feature.values()]
    paths = [np.concatenate([points[part] for part in parts])[:, :2] for parts in parts_by_feature.values()]
    markers = [marker for layer in layers for marker in layer.markers]
    _validate_unique_ids([*lines, *markers])
    for shape in (shape for layer in layers for shape in layer.empty_shapes):
        if (node := _read_node(shape, np.zeros((1, 2)))).loads:
            raise shape.make_error(_("“{name}” has a load, but no geometry. Draw it or switch it off", name=node.name))
    point_nodes = [_read_node(marker, points[marker]) for marker in markers]
    end_nodes = _find_end_nodes(
        lines, np.array([path[[0, -1]] for path in paths]).reshape(-1, 2), point_nodes, options.tolerance_m
    )
    _make_names_unique(list(dict.fromkeys([*point_nodes, *end_nodes])))
    connected_nodes = set(end_nodes)
    for node in point_nodes:
        if node not in connected_nodes:
            log.add_finding(Finding.DETACHED, node.name)
    sections = []
    for line, path, start, end in zip(lines, paths, end_nodes[::2], end_nodes[1::2], strict=True):
        has_closed_valve = any(node.object_type == ObjectType.VALVE and node.is_off for node in (start, end))
        is_auxiliary = parse_number(line, "ZType") == ObjectType.AUXILIARY_SECTION
        length = float(np.hypot(*np.diff(path, axis=0).T).sum())
        section = ZuluSection(line, start, end, length, has_closed_valve or is_section_closed(line), is_auxiliary, path)
        if start is end:
            log.add_finding(Finding.SELF_LOOP, section.name)
        else:
            sections.append(section)
    return sections


def _validate_unique_ids(shapes: list[FeatureShape]) -> None:
    shape_by_id: dict[str, FeatureShape] = {}
    for shape in shapes:
        object_id = get_text(shape, "Sys")
        if object_id not in ("", "0") and (other := shape_by_id.setdefault(object_id, shape)) is not shape:
            text = _(
                "Sys {id} is also that of {other}. Keep one export in a directory or an archive",
                id=object_id,
                other=other.location,
            )
            raise shape.make_error(text)


def _read_node(shape: FeatureShape, points: PointArray) -> ZuluNode:
    object_type, (x, y) = parse_number(shape, "ZType"), points.mean(axis=0).tolist()[:2]
    mode = parse_number(shape, "ZMode") or 1
    is_off = object_type in _SWITCHED_TYPES and mode % 2 == 0
    node = ZuluNode(get_text(shape, "Name"), (x, y), shape, object_type, is_off, parse_number(shape, "H_geo"))
    # The loads of a source and of the other modelled types are Zulu's results.
    has_loads = object_type in (ObjectType.CONSUMER, ObjectType.SUBSTATION) or object_type not in list(ObjectType)
    if has_loads and mode % 2:
        node.loads = {key: load for name, key in LOAD_FIELDS.items() if (load := parse_number(shape, name))}
    return node


def _find_end_nodes(
    lines: list[FeatureShape], ends: PointArray, point_nodes: list[ZuluNode], tolerance_m: float
) -> list[ZuluNode]:
    """Return the node at each of `ends`, two for each of `lines`.

    It is the nearest of `point_nodes` within `tolerance_m`, or else a new node shared by the ends within that distance.
    """
    radius = max(tolerance_m, _COINCIDENCE_M)
    point_tree = KDTree(np.array([node.position for node in point_nodes]).reshape(-1, 2))
    distances, indices = map(np.asarray, point_tree.query(ends, _MAX_CANDIDATES, distance_upper_bound=radius))
    end_tree, bare_nodes, nodes = KDTree(ends), dict[int, ZuluNode](), []
    for end_index, (end_distances, point_indices) in enumerate(zip(distances.tolist(), indices.tolist(), strict=True)):
        line, (name_field, elevation_field) = lines[end_index // 2], _END_FIELDS[end_index % 2]
        name, max_distance = get_text(line, name_field), min(radius, end_distances[0] + _COINCIDENCE_M)
        candidates = [
            point_nodes[index]
            for distance, index in zip(end_distances, point_indices, strict=True)
            if distance <= max_distance
        ]
        if candidates:
            node = next((candidate for candidate in candidates if candidate.name == name), candidates[0])
        else:
            node = bare_nodes.get(end_index) or ZuluNode(name, tuple(ends[end_index].tolist()))
            for neighbour_index in end_tree.query_ball_point(ends[end_index], radius):
                bare_nodes.setdefault(neighbour_index, node)
        node.elevation_m = node.elevation_m or parse_number(line, elevation_field)
        nodes.append(node)
    return nodes


def _make_names_unique(nodes: list[ZuluNode]) -> None:
    """Append `Sys` to each blank or repeated name, so that the name is stable between exports."""
    name_counts = Counter(node.name for node in nodes)
    used_names, numbers = set(name_counts), count(1)
    for node in nodes:
        if not node.name or name_counts[node.name] > 1:
            suffix = get_text(node.shape, "Sys") if node.shape else ""
            while not suffix or f"{node.name} #{suffix}".strip() in used_names:
                suffix = f"0{next(numbers)}"
            node.name = f"{node.name} #{suffix}".strip()
            used_names.add(node.name)
