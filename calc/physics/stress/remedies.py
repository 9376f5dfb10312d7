"""Search for a change that makes a failed span pass. A remedy is returned only if its analysis passes."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from calc.physics.beam.frame import FrameError, label_components
from calc.physics.stress.analysis import Finding, RouteAnalysis, analyse_route
from calc.physics.stress.route import Route
from calc.physics.stress.topology import Topology

# These bound the search, which runs between two keystrokes.
_MAX_SPAN_SEGMENTS = 30
_SHORTENING_FACTORS = (1.0, 0.8, 0.55)
_LENGTHENING_FACTORS = (1.5, 2.5, 4.0)
_MAX_SHALLOW_TURN_DEG = 60


class Remedy(NamedTuple):
    """A change to one span: size its mats, anchor the failing corner, or bound its legs by `length_m`."""

    kind: Literal["size_mats", "add_anchor", "shorten_legs", "lengthen_legs"]
    length_m: float = 0.0


def label_spans(topology: Topology) -> list[int]:
    """Return, for each segment, the least index of a segment in its span between anchors."""
    groups = zip(topology.route.points, topology.point_segments, strict=True)
    edges = [(segments[0], other) for point, segments in groups if not point.is_anchor for other in segments[1:]]
    return label_components(len(topology.lengths), edges)


def find_remedy(analysis: RouteAnalysis, finding: Finding) -> Remedy | None:
    """Find a remedy for the span of the failed `finding`. Return None if none of the trials passes."""
    model = analysis.state.model
    (points, segments), labels = model.route, label_spans(model.topology)
    span = [segment for segment, label in zip(segments, labels, strict=True) if label == labels[finding.segment]]
    if len(span) > _MAX_SPAN_SEGMENTS:
        return None
    point_indices = list(dict.fromkeys(index for segment in span for index in (segment.start, segment.end)))
    route = Route(
        tuple(points[index]._replace(allowed_load_kn=None) for index in point_indices),
        tuple(item._replace(start=point_indices.index(item.start), end=point_indices.index(item.end)) for item in span),
    )
    for remedy, trial in _iter_trials(Topology(route), point_indices.index(finding.corner), finding.utilisation):
        try:
            if analyse_route(trial, model.settings).is_passed:
                return remedy
        except FrameError:
            continue
    return None


def _iter_trials(topology: Topology, corner: int, utilisation: float) -> Iterator[tuple[Remedy, Route]]:
    points, segments = topology.route
    unpadded_points = tuple(point._replace(mat_thickness_mm=None, mat_length_m=None) for point in points)
    if unpadded_points != points:
        yield Remedy("size_mats"), Route(unpadded_points, segments)
    if len(topology.point_segments[corner]) > 2 or 0 < topology.turns_deg[corner] <= _MAX_SHALLOW_TURN_DEG:
        anchor = points[corner]._replace(is_anchor=True)
        yield Remedy("add_anchor"), Route((*points[:corner], anchor, *points[corner + 1 :]), segments)
    if len(segments) >= len(points):  # the legs of a ring cannot change independently
        return
    lengths = [leg.length for leg in topology.legs]
    for factor in _SHORTENING_FACTORS:
        if length := math.floor(factor * max(lengths) / utilisation):
            yield Remedy("shorten_legs", length), _resize_legs(topology, 0, length)
    for factor in _LENGTHENING_FACTORS:
        if (length := math.ceil(factor * min(lengths))) < max(lengths):
            yield Remedy("lengthen_legs", length), _resize_legs(topology, length, math.inf)


def _resize_legs(topology: Topology, min_length: float, max_length: float) -> Route:
    """Return the tree `topology.route` with each leg between `min_length` and `max_length` (m), at the same angles."""
    points, segments = topology.route
    scales = {
        part.segment: min(max(leg.length, min_length), max_length) / leg.length
        for leg in topology.legs
        for part in leg.parts
    }
    positions, stack = {0: 0j}, [0]
    while stack:
        point = stack.pop()
        for segment in topology.point_segments[point]:
            if (other := topology.get_other_end(segment, point)) not in positions:
                positions[other] = (
                    positions[point] + (points[other].position - points[point].position) * scales[segment]
                )
                stack.append(other)
    resized_segments = (
        segment._replace(
            guide_stations_m=tuple(station * scales[index] for station in segment.guide_stations_m),
            compensators=tuple(
                item._replace(station_m=item.station_m * scales[index]) for item in segment.compensators
            ),
        )
        for index, segment in enumerate(segments)
    )
    moved_points = (point._replace(position=positions[index]) for index, point in enumerate(points))
    return Route(tuple(moved_points), tuple(resized_segments))
