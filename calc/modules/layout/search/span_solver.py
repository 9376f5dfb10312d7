"""Analyse a span with the beam solver, through a cache that outlives an edit of the network."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from calc.modules.layout.search.span import SpanResult
from calc.modules.layout.search.span_model import measure_segment
from calc.modules.route_stress.inputs import MAX_SEGMENT_M, MIN_SEGMENT_M
from calc.physics.beam.frame import FrameError
from calc.physics.stress.analysis import RouteAnalysis, analyse_route
from calc.physics.stress.model import Padding
from calc.physics.stress.route import Point, Route, Settings

_CACHE_SIZE = 50_000
_POSITION_DECIMALS = 6
# A span this near to a limit passes only if it also does on a finer mesh.
_MARGINAL_UTILISATION, _MARGINAL_MOVEMENT_RATIO, _FINE_REFINEMENT = 0.96, 0.02, 3.0


def solve_span(route: Route, settings: Settings) -> SpanResult | None:
    """Analyse `route` with its mats sized. Return None if its fittings do not fit or it cannot be solved.

    Congruent spans share one analysis, wherever they lie and however they are turned.
    """
    if not all(MIN_SEGMENT_M < measure_segment(route, index) < MAX_SEGMENT_M for index in range(len(route.segments))):
        return None
    origin = route.points[0].position
    heading = (route.points[1].position - origin) / abs(route.points[1].position - origin)
    points = tuple(
        Point(_round_position((point.position - origin) / heading), point.is_anchor) for point in route.points
    )
    if (result := analyse_span(Route(points, route.segments), settings)) is None:
        return None
    forces = {
        index: (hot * heading, cooled * heading, test * heading) for index, (hot, cooled, test) in result.forces.items()
    }
    return result._replace(forces=forces)


def _round_position(position: complex) -> complex:
    return complex(round(position.real, _POSITION_DECIMALS), round(position.imag, _POSITION_DECIMALS))


@lru_cache(_CACHE_SIZE)
def analyse_span(route: Route, settings: Settings) -> SpanResult | None:
    """Analyse `route`, whose anchors each hold one segment. Return None on a `FrameError`."""
    try:
        analysis = verdict = analyse_route(route, settings)
        if analysis.is_passed and _is_marginal(analysis):
            thicknesses = zip(route.points, analysis.state.mat_thicknesses_mm, strict=True)
            points = tuple(point._replace(mat_thickness_mm=thickness) for point, thickness in thicknesses)
            fine_analysis = analyse_route(route._replace(points=points), settings, _FINE_REFINEMENT)
            verdict = analysis if fine_analysis.is_passed else fine_analysis
        forces = _collect_forces(analysis)
    except FrameError:
        return None
    state = analysis.state
    findings = ((key, finding) for key, finding in verdict.findings.items() if key != "mat_stack")
    criterion, finding = max(findings, key=lambda item: item[1].utilisation)
    return SpanResult(
        finding.utilisation,
        criterion,
        finding.segment,
        finding.station_m,
        verdict.is_passed,
        tuple(state.mat_thicknesses_mm),
        tuple(state.model.get_mat_length(*item) for item in enumerate(state.mat_thicknesses_mm)),
        tuple(abs(state.movements).tolist()),
        tuple(_measure_mats(paddings) / settings.mat_layer_mm for paddings in state.paddings),
        forces,
    )


def _is_marginal(analysis: RouteAnalysis) -> bool:
    """Return whether a criterion is near its limit, or a bare corner near the movement that needs mats."""
    state = analysis.state
    ratios = abs(state.movements) * 1000 / max(state.model.settings.bare_movement_mm, 1e-9)
    is_near_threshold = (abs(ratios - 1) < _MARGINAL_MOVEMENT_RATIO) & (np.array(state.mat_thicknesses_mm) == 0)
    return analysis.utilisation > _MARGINAL_UTILISATION or bool(is_near_threshold.any())


def _collect_forces(analysis: RouteAnalysis) -> dict[int, tuple[complex, complex, complex]]:
    """Collect the hot, cooled and test forces (N) by anchor."""
    return {index: (load.hot, load.cooled, load.test) for index, load in analysis.anchor_loads.items()}


def _measure_mats(paddings: Sequence[Padding]) -> float:
    """Return the integral of the thickest of `paddings` along their segment, in mm·m."""
    stations = sorted({station for padding in paddings for station in (padding.start, padding.end)})
    return sum(
        (high - low)
        * max((item.thickness_mm for item in paddings if item.start <= low and high <= item.end), default=0)
        for low, high in pairwise(stations)
    )
