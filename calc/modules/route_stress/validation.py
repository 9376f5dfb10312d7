"""Validate a route of any variant, and describe why the solver refused one."""

import cmath
import math
from collections.abc import Iterator
from itertools import islice, pairwise

from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.text import make_translator
from calc.core.units import DEGREE, KILOMETRE, METRE, MILLIMETRE
from calc.modules.route_stress.collisions import iter_collisions
from calc.modules.route_stress.inputs import MAX_SEGMENT_M, MIN_SEGMENT_M
from calc.modules.route_stress.route_builder import NamedRoute
from calc.physics.beam.frame import FrameError
from calc.physics.stress.topology import Topology

_ = make_translator("route_stress")

_MAX_ROUTE_KM = 200
_MIN_ANGLE_DEG = 10
_MAX_COLLISIONS = 20


def validate_route(named: NamedRoute, *, allows_crossings: bool) -> None:
    """Raise `InputError` if the sizes or the geometry of `named` are impossible."""
    raise_if_errors(_iter_segment_errors(named))
    raise_if_errors(_iter_point_errors(named))
    raise_if_errors(() if allows_crossings else _iter_collision_errors(named))


def _iter_collision_errors(named: NamedRoute) -> Iterator[Diagnostic]:
    for first, second in islice(iter_collisions(named.route, named.layings), _MAX_COLLISIONS):
        text = _(
            "Segments {first} and {second} cross or overlap at one level. Move one, or join them at a point",
            first=named.get_segment_name(first),
            second=named.get_segment_name(second),
        )
        yield named.make_segment_diagnostic(second, "", text)


def _iter_segment_errors(named: NamedRoute) -> Iterator[Diagnostic]:
    (points, segments), make_diagnostic = named.route, named.make_segment_diagnostic
    total_km, reported_keys = 0.0, set()
    for index, segment in enumerate(segments):
        length, pipe = abs(points[segment.end].position - points[segment.start].position), segment.pipe
        total_km += length / 1000
        if not MIN_SEGMENT_M <= length <= MAX_SEGMENT_M:
            text = _(
                "Segment {name} is {length} long. Allowed: {low} to {high}",
                name=named.get_segment_name(index),
                length=METRE.format_value(length),
                low=METRE.format_value(MIN_SEGMENT_M),
                high=METRE.format_value(MAX_SEGMENT_M),
            )
            yield make_diagnostic(index, "", text)
        elif total_km > _MAX_ROUTE_KM:
            yield make_diagnostic(
                index,
                "",
                _(
                    "The route is longer than {limit}. Divide it at an anchor",
                    limit=KILOMETRE.format_value(_MAX_ROUTE_KM),
                ),
            )
            return
        errors = {}
        if pipe.wall_mm >= pipe.od_mm / 2:
            errors["pipe_wall_mm"] = _(
                "Must be less than half the pipe's diameter, {half}", half=MILLIMETRE.format_value(pipe.od_mm / 2)
            )
        if segment.is_buried and pipe.casing_od_mm <= pipe.od_mm:
            errors["casing_od_mm"] = _(
                "Must be more than the pipe's diameter, {diameter}", diameter=MILLIMETRE.format_value(pipe.od_mm)
            )
        if segment.is_buried and segment.depth_m <= pipe.casing_od_mm / 2000:
            errors["depth_m"] = _(
                "Must be more than half the casing, {half}", half=METRE.format_value(pipe.casing_od_mm / 2000)
            )
        for diagnostic in (make_diagnostic(index, key, text) for key, text in errors.items()):
            # The segments of a ready shape share their fields, which are reported once.
            if (key := (diagnostic.field, diagnostic.row, diagnostic.column)) not in reported_keys:
                reported_keys.add(key)
                yield diagnostic


def _iter_point_errors(named: NamedRoute) -> Iterator[Diagnostic]:
    (points, segments), make_diagnostic = named.route, named.make_point_diagnostic
    adjacent: list[list[tuple[float, int]]] = [[] for _point in points]
    for index, segment in enumerate(segments):
        for near, far in ((segment.start, segment.end), (segment.end, segment.start)):
            adjacent[near].append((math.degrees(cmath.phase(points[far].position - points[near].position)), index))
    for index, (point, bearings) in enumerate(zip(points, map(sorted, adjacent), strict=True)):
        if not bearings:
            yield make_diagnostic(index, "name", _("No segment starts or ends at this point"))
            continue
        for (low, first), (high, second) in pairwise([*bearings, (bearings[0][0] + 360, bearings[0][1])]):
            if high - low < _MIN_ANGLE_DEG:
                text = _(
                    "Segments {first} and {second} overlap: the angle between them is less than {angle}",
                    first=named.get_segment_name(first),
                    second=named.get_segment_name(second),
                    angle=DEGREE.format_value(_MIN_ANGLE_DEG),
                )
                yield named.make_segment_diagnostic(second, "", text)
        pipe_radius = max(segments[segment].pipe.od_mm for _bearing, segment in bearings) / 2
        if point.bend_radius_mm and point.bend_radius_mm <= pipe_radius:
            text = _(
                "Must be 0, or more than half the pipe's diameter, {half}", half=MILLIMETRE.format_value(pipe_radius)
            )
            yield make_diagnostic(index, "bend_radius_mm", text)
        if point.allowed_load_kn and not point.is_anchor:
            yield make_diagnostic(index, "allowed_load_kn", _("This point is not an anchor"))
        if point.is_valve and len(bearings) != 2:
            yield make_diagnostic(index, "valve", _("A valve must lie between two segments"))


def iter_unused_input_warnings(named: NamedRoute, topology: Topology) -> Iterator[Diagnostic]:
    """Yield a warning for each radius and each stack of mats that has nothing to apply to."""
    points, segments = named.route
    for index, (point, fitting) in enumerate(zip(points, topology.fittings, strict=True)):
        if point.bend_radius_mm and not (fitting and fitting.kind == "bend"):
            yield named.make_point_diagnostic(index, "bend_radius_mm", _("not used, because the point is not a bend."))
        if point.mat_thickness_mm and not any(segments[other].is_buried for other in topology.point_segments[index]):
            yield named.make_point_diagnostic(index, "mat_thickness_mm", _("not used, because the pipe is not buried."))


def describe_frame_error(named: NamedRoute, error: FrameError) -> Diagnostic:
    """Describe `error` at its segment of `named`."""
    name = named.get_segment_name(error.member_index)
    texts = {
        "unrestrained": _("Nothing holds the part of the route with segment {name}. Add an anchor", name=name),
        "not_converged": _(
            "The solution does not converge at segment {name}. Check its sizes, or add an anchor", name=name
        ),
        "bends_overlap": _("The bends do not fit on segment {name}. Lengthen it or reduce their radius", name=name),
        "bellows_outside": _("The bellows does not fit on the straight part of segment {name}", name=name),
    }
    column = "bellows_station_m" if error.kind == "bellows_outside" else ""
    return named.make_segment_diagnostic(error.member_index, column, texts[error.kind])
