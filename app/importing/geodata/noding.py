"""Build a network from lines: coincident endpoints form one node, and an endpoint or a point on a line splits it."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from app.importing.geodata import TOLERANCE_FLAG, PointArray
from app.importing.geodata.features import FeatureShape, PlanPoint, format_locations
from app.importing.readers.cells import CellValue, TableError
from calc.core.text import RichText, make_translator

_ = make_translator("plans")

_MAX_PAIRS = 10_000_000


@dataclass(eq=False, slots=True)
class PlanNode:
    """Hold a node at `x`, `y` (m). `shape` created it, at `file_point` in the file's coordinates."""

    x: float
    y: float
    shape: FeatureShape
    file_point: PlanPoint
    edges: list["PlanEdge"] = field(default_factory=list)
    name: str = ""
    attributes: dict[str, CellValue] = field(default_factory=dict)
    marker: FeatureShape | None = None
    elevation_m: float | None = None

    @property
    def location(self) -> RichText:
        return self.marker.location if self.marker else self.shape.feature.describe_location(self.file_point)


@dataclass(eq=False, slots=True)
class PlanEdge:
    """Hold the part of the line `shape` between two nodes. `vertices` (m) run from `start` to `end`."""

    start: PlanNode
    end: PlanNode
    shape: FeatureShape
    vertices: PointArray
    length: float
    z_values: PointArray  # by vertex, in the file's unit
    attributes: dict[str, CellValue] = field(default_factory=dict)
    levels: list[float] = field(default_factory=list)  # of the ground by vertex (m), NaN where unknown; or empty

    @property
    def location(self) -> RichText:
        return self.shape.feature.describe_location(self.start.file_point)

    def list_levels(self, node: PlanNode) -> list[float]:
        """List the ground levels (m) by vertex, starting at the end `node`."""
        return (self.levels or [np.nan] * len(self.vertices))[:: 1 if node is self.start else -1]

    def get_opposite_node(self, node: PlanNode) -> PlanNode:
        return self.end if node is self.start else self.start


@dataclass(eq=False)
class PlanNetwork:
    """Hold the nodes and edges of a plan. `tolerance` is the snapping distance (m)."""

    nodes: list[PlanNode]
    edges: list[PlanEdge]
    tolerance: float

    @cached_property
    def edge_tree(self) -> shapely.STRtree:
        """Return a spatial index of `edges`."""
        return shapely.STRtree([shapely.LineString(edge.vertices) for edge in self.edges])

    def group_edges_by_line(self) -> list[list[PlanEdge]]:
        """List the edges of each line, in order along it."""
        return [list(edges) for _shape, edges in groupby(self.edges, lambda edge: edge.shape)]


def get_node_coordinates(nodes: list[PlanNode]) -> PointArray:
    """Return the coordinates of `nodes` (m) as an array of shape (n, 2)."""
    return np.array([(node.x, node.y) for node in nodes]).reshape(-1, 2)


def label_components(item_count: int, first: ArrayLike, second: ArrayLike) -> list[int]:
    """Return the connected component of each of `item_count` items, given the index pairs in `first` and `second`."""
    adjacency = coo_array((np.ones(np.size(first), bool), np.array([first, second])), shape=(item_count, item_count))
    return list(map(int, connected_components(adjacency, directed=False)[1]))


def find_nearby_lines(tree: shapely.STRtree, points: PointArray, radius: float) -> list[tuple[float, int, int, float]]:
    """List (distance, point index, line index, station) for the lines of `tree` within `radius` of each of `points`.

    The nearest come first. The station is measured along the line. All lengths are in metres.
    """
    geometries = np.asarray(shapely.points(points))
    point_indices, line_indices = tree.query(geometries, "dwithin", radius)
    pairs = tree.geometries[line_indices], geometries[point_indices]
    columns = shapely.distance(*pairs), point_indices, line_indices, shapely.line_locate_point(*pairs)
    return sorted(zip(*(column.tolist() for column in columns), strict=True))


def build_plan_network(
    lines: list[FeatureShape],
    points: list[FeatureShape],
    projected_points: dict[FeatureShape, PointArray],
    tolerance: float,
    notes: list[RichText],
) -> PlanNetwork:
    """Build a network from `lines`, snapping endpoints and `points` within `tolerance` (m).

    `projected_points` maps each shape to its points in metres. Raise `TableError` if no edge results.
    """
    origins = [(line, end) for line in lines for end in (0, -1)] + [(point, 0) for point in points]
    positions = np.array([projected_points[shape][index] for shape, index in origins])
    unique_points, unique_indices = np.unique(positions, axis=0, return_inverse=True)
    point_tree = KDTree(unique_points)
    if point_tree.count_neighbors(point_tree, tolerance) > _MAX_PAIRS:
        error_message = _(
            "Too many points are within {tolerance} m of each other. Check the tolerance and the unit",
            tolerance=tolerance,
        )
        raise TableError(error_message, flag=TOLERANCE_FLAG)
    groups = label_components(len(unique_points), *point_tree.query_pairs(tolerance, output_type="ndarray").T)
    position_groups = [groups[index] for index in unique_indices.ravel()]
    nodes: dict[int, PlanNode] = {}
    for group, (x, y), (shape, index) in zip(position_groups, positions.tolist(), origins, strict=True):
        nodes.setdefault(group, PlanNode(x, y, shape, shape.points[index]))

    splits: dict[int, dict[int, float]] = defaultdict(dict)
    line_tree = shapely.STRtree([shapely.LineString(projected_points[line]) for line in lines])
    for _distance, point_index, line_index, station_m in find_nearby_lines(line_tree, unique_points, tolerance):
        if groups[point_index] not in position_groups[2 * line_index : 2 * line_index + 2]:
            splits[line_index].setdefault(groups[point_index], station_m)

    edges, loops = [], []
    for line_index, shape in enumerate(lines):
        first, last = position_groups[2 * line_index : 2 * line_index + 2]
        stops = sorted((station_m, group) for group, station_m in splits[line_index].items())
        if first == last and not stops:
            loops.append(shape.location)
            continue
        vertices = projected_points[shape]
        stations = np.append(0, np.hypot(*np.diff(vertices, axis=0).T).cumsum())
        for (start_m, start), (end_m, end) in pairwise([(0.0, first), *stops, (float(stations[-1]), last)]):
            cuts = [start_m, *stations[(stations > start_m) & (stations < end_m)], end_m]
            x, y, z = (np.interp(cuts, stations, axis) for axis in (*vertices.T, shape.z_values or 0 * stations))
            edges.append(PlanEdge(nodes[start], nodes[end], shape, np.column_stack([x, y]), end_m - start_m, z))
    if loops:
        notes.append(_("Lines that end where they start were left out: {places}", places=format_locations(loops)))
    return connect_edges(list(nodes.values()), edges, tolerance)


def connect_edges(nodes: list[PlanNode], edges: list[PlanEdge], tolerance: float) -> PlanNetwork:
    """Create a network of `edges` and those of `nodes` that they join. Raise `TableError` if there are no edges."""
    if not edges:
        error_message = _("No line of the plan joins two nodes at a tolerance of {tolerance} m", tolerance=tolerance)
        raise TableError(error_message, flag=TOLERANCE_FLAG)
    for node in nodes:
        node.edges = []
    for edge in edges:
        edge.start.edges.append(edge)
        edge.end.edges.append(edge)
    return PlanNetwork([node for node in nodes if node.edges], edges, tolerance)


def drop_outlines(network: PlanNetwork, notes: list[RichText]) -> PlanNetwork:
    """Return `network` without the closed lines that touch pipes at one node at most, such as building outlines."""
    outlines = {
        edges[0].shape: edges[0].shape.location
        for edges in network.group_edges_by_line()
        if edges[0].start is edges[-1].end and sum(len(edge.end.edges) > 2 for edge in edges) <= 1
    }
    if outlines:
        notes.append(_("Closed outlines were left out: {places}", places=format_locations(outlines.values())))
    return connect_edges(
        network.nodes, [edge for edge in network.edges if edge.shape not in outlines], network.tolerance
    )
