"""The ground line along each section of a network, from the levels of its nodes and route vertices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from calc.core.expression import FloatArray
from calc.network.alignment import Alignment
from calc.network.geometry import NetworkGeometry
from calc.network.graph import IndexArray


class GroundLine(NamedTuple):
    """Ground `levels` (m), linear between the ascending `stations` (m), which run from 0 to the section's length."""

    stations: tuple[float, ...]
    levels: tuple[float, ...]

    def reverse(self) -> "GroundLine":
        """Return the line from the other end."""
        return GroundLine(tuple(self.stations[-1] - station for station in self.stations[::-1]), self.levels[::-1])


@dataclass(frozen=True, eq=False)
class Ground:
    """The ground `lines` by section, each from the section's start. No input gives the level of the `blank_nodes`."""

    lines: list[GroundLine]
    blank_nodes: IndexArray
    is_assumed_level: bool  # no input gives any level, so the ground is taken as level at 0 m


def build_ground(
    geometry: NetworkGeometry, elevation: FloatArray, spot_levels: Mapping[int, Mapping[float, float]]
) -> Ground:
    """Build the ground of `geometry`, whose nodes have `elevation` (m, NaN where blank).

    A blank node takes the level of a route vertex on it, or else is interpolated between the nearest known levels.
    `spot_levels` (m) are by section and inner station (m) from its start, and replace the vertices at their stations.
    """
    ends = list(zip(geometry.graph.start.tolist(), geometry.graph.end.tolist(), strict=True))
    levels: list[float] = elevation.tolist()
    # By section: the stations and the indices into `levels` of its points.
    points = [
        [(0.0, start), (length, end)] for (start, end), length in zip(ends, geometry.lengths.tolist(), strict=True)
    ]
    for row_index, route in geometry.routes.items():
        if not isinstance(route, Alignment) or all(map(math.isnan, route.levels)):
            continue
        alignment, section_points = geometry.get_alignment(row_index), points[row_index]
        for node, level in zip(ends[row_index], (alignment.levels[0], alignment.levels[-1]), strict=True):
            levels[node] = level if math.isnan(levels[node]) else levels[node]
        scale = section_points[-1][0] / alignment.length
        for station, level in zip(alignment.stations[1:-1], alignment.levels[1:-1], strict=True):
            if not math.isnan(level):
                section_points.insert(-1, (station * scale, len(levels)))
                levels.append(level)
    for row_index, spots in spot_levels.items():
        first, *inner_points, last = points[row_index]
        inner_points = [point for point in inner_points if round(point[0], 2) not in spots]
        inner_points += [(station, index) for index, station in enumerate(spots, len(levels))]
        points[row_index] = [first, *sorted(inner_points), last]
        levels += spots.values()
    is_blank = np.isnan(levels)
    edges = [(first[1], second[1], second[0] - first[0]) for line in points for first, second in pairwise(line)]
    levels = _interpolate_levels(np.array(levels), *map(np.array, zip(*edges, strict=True))).round(6).tolist()
    lines = [
        GroundLine(tuple(station for station, _index in line), tuple(levels[index] for _station, index in line))
        for line in points
    ]
    return Ground(lines, np.flatnonzero(is_blank), bool(is_blank.all()))


def _interpolate_levels(levels: FloatArray, starts: IndexArray, ends: IndexArray, lengths: FloatArray) -> FloatArray:
    """Replace each NaN in `levels` with the mean of the point's neighbours, weighted by inverse length.

    A connected component without any level is at 0 m.
    """
    from scipy.sparse import coo_array, csgraph, diags_array
    from scipy.sparse.linalg import spsolve

    if not np.isnan(levels).any():
        return levels
    weights = coo_array((1 / lengths, (starts.astype(np.int32), ends.astype(np.int32))), (len(levels),) * 2).tocsr()
    weights = weights + weights.T
    _count, components = csgraph.connected_components(weights, directed=False)
    levels = np.where(np.isin(components, components[~np.isnan(levels)]), levels, 0.0)
    blank_indices, known_indices = np.flatnonzero(np.isnan(levels)), np.flatnonzero(~np.isnan(levels))
    if len(blank_indices):
        laplacian: Any = (diags_array(weights.sum(axis=0)) - weights).tocsr()[blank_indices]
        levels[blank_indices] = spsolve(
            laplacian[:, blank_indices].tocsc(), -(laplacian[:, known_indices] @ levels[known_indices])
        )
    return levels
