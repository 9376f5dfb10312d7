"""Find the segments of a route that cross or overlap at one level."""

from collections.abc import Iterator, Sequence

import numpy as np

from calc.physics.stress.route import Route

_TOLERANCE_M = 0.001


def iter_collisions(route: Route, segment_layings: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Yield the indices of two colliding segments, the earlier first, once for each later segment.

    Segments collide if they have one laying and no common point, and their casings or bare pipes intersect.
    """
    import shapely  # not needed at start-up
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    points, segments = route
    ends = np.array([(segment.start, segment.end) for segment in segments])
    lines = shapely.linestrings(np.array([(point.position.real, point.position.imag) for point in points])[ends])
    radii = np.array([item.pipe.casing_od_mm if item.is_buried else item.pipe.od_mm for item in segments]) / 2000
    depths, layings = np.array([segment.depth_m for segment in segments]), np.array(segment_layings)
    max_clearance = 2 * radii.max()
    # Segments joined through shorter ones than `max_clearance` are close by design, so only their axes are compared.
    short_ends = ends[shapely.length(lines) < max_clearance]
    graph = coo_array((np.ones(len(short_ends)), tuple(short_ends.T)), shape=(len(points), len(points)))
    end_clusters = connected_components(graph, directed=False)[1][ends]
    tree = shapely.STRtree(lines)
    for index, box in enumerate(shapely.box(*(shapely.bounds(lines) + max_clearance * np.array((-1, -1, 1, 1))).T)):
        others = tree.query(box)
        others = others[(others < index) & (ends[others, :, None] != ends[index]).all(axis=(1, 2))]
        clearances, depth_gaps = radii[others] + radii[index], abs(depths[others] - depths[index])
        is_level = (layings[others] == layings[index]) & (depth_gaps < clearances)
        others, clearances, depth_gaps = others[is_level], clearances[is_level], depth_gaps[is_level]
        if len(others):
            is_joined = (end_clusters[others, :, None] == end_clusters[index]).any(axis=(1, 2))
            min_distances = np.where(is_joined, _TOLERANCE_M, np.sqrt(clearances**2 - depth_gaps**2))
            if len(colliding := others[shapely.distance(lines[others], lines[index]) < min_distances]):
                yield int(colliding.min()), index
