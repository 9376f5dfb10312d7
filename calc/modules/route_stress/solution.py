"""Solve the route of the inputs."""

from dataclasses import dataclass, replace
from functools import lru_cache

from calc.core.errors import InputError
from calc.core.expression import FloatArray
from calc.core.inputs import InputSet
from calc.core.outcome import Outcome
from calc.core.precision import TENTHS
from calc.core.recorder import Recorder
from calc.core.text import TextLike, make_translator, truncate_text
from calc.core.units import METRE
from calc.modules.route_stress.inputs import Inputs
from calc.modules.route_stress.route_builder import NamedRoute, build_route
from calc.modules.route_stress.validation import describe_frame_error, validate_route
from calc.physics.beam.frame import FrameError
from calc.physics.span import SpanParameters, get_sag_reference_size, record_max_span
from calc.physics.steel import compute_allowable_stress
from calc.physics.stress.analysis import Finding, RouteAnalysis, analyse_route
from calc.physics.stress.properties import compute_pipe_properties, make_var
from calc.physics.stress.route import Pipe, Settings

_ = make_translator("route_stress")

_MIN_SPAN_M = 0.5


@dataclass(frozen=True, eq=False)
class Solution:
    """The route, its analysis, and the greatest utilisation at each section of the mesh."""

    named: NamedRoute
    analysis: RouteAnalysis
    utilisations: FloatArray

    def describe_location(self, finding: Finding) -> TextLike:
        """Name the point of `finding`, or its segment and station."""
        if finding.point is not None:
            return truncate_text(self.named.names[finding.point])
        station = METRE.format_value(finding.station_m, TENTHS)
        return _("{segment}, at {station}", segment=self.named.get_segment_name(finding.segment), station=station)


def solve_route(inputs: Inputs, recorder: Recorder) -> Solution:
    """Build and analyse the route of `inputs`. Raise `InputError`, naming the location, if it cannot be solved."""
    settings, named = inputs.build_settings(recorder.g.value), build_route(inputs)
    validate_route(named, allows_crossings=bool(inputs.values.get("allows_crossings")))
    named = _fill_support_spans(named, settings)
    try:
        analysis = analyse_route(named.route, settings, progress=recorder.report_progress)
    except FrameError as error:
        raise InputError(describe_frame_error(named, error)) from error
    return Solution(named, analysis, analysis.compute_section_utilisations())


def _fill_support_spans(named: NamedRoute, settings: Settings) -> NamedRoute:
    """Return `named` with the pipe's greatest span on each segment on supports that has none."""
    segments = list(named.route.segments)
    for index, segment in enumerate(segments):
        if not segment.is_buried and not segment.support_span_m:
            span = _compute_max_span(segment.pipe, settings)
            if span < _MIN_SPAN_M:
                text = _("The wall is too thin for the pressure: the pipe can carry no span")
                raise InputError(named.make_segment_diagnostic(index, "pipe_wall_mm", text))
            segments[index] = segment._replace(support_span_m=span)
    return replace(named, route=named.route._replace(segments=tuple(segments)))


@lru_cache(256)
def _compute_max_span(pipe: Pipe, settings: Settings) -> float:
    diameter, wall = make_var(pipe.od_mm), make_var(pipe.wall_mm)
    parameters = SpanParameters(
        diameter,
        wall,
        get_sag_reference_size(diameter, wall),
        make_var(compute_pipe_properties(pipe, 0.0, settings).weight_n_m),
        make_var(settings.work_pressure_mpa),
        compute_allowable_stress(settings.steel_grade, settings.supply_temp_c),
        make_var(settings.elastic_modulus_mpa),
    )
    span = record_max_span(parameters, Recorder(Outcome("", InputSet({}), settings.gravity)))
    return float(TENTHS.floor.round(span.value))
