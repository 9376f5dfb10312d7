"""Find the low and high points of the pipes between valves, and the branches that each drain empties."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, pairwise
from typing import NamedTuple

from calc.core.expression import Var
from calc.core.precision import round_float_noise
from calc.core.tables import TableData
from calc.core.text import make_translator
from calc.core.units import DEFAULT_GRAVITY
from calc.modules.drain import Inputs as DrainInputs
from calc.modules.drain.branch import compute_nozzle_diameter
from calc.modules.drain.lookups import find_row_index, lookup_time_factor
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.levels import PipeLevels
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.subcalculations import Subcalculation, SubcalculationRunner, link_to_cell
from calc.network.profile import SectionProfile
from calc.physics.span import MIN_SLOPE

_ = make_translator("layout")

DRAIN_BRANCHES_TABLE = "drain_branches"
# The drain module's default tables and coefficients.
_DEFAULT_DRAIN_INPUTS = DrainInputs.parse({"left": [{"bore_mm": 100, "length_m": 1, "slope": 1}]}, DEFAULT_GRAVITY)
_MAX_DN = float(_DEFAULT_DRAIN_INPUTS.least_drains.get_numbers("up_to_dn")[-1])
_MIN_STRETCH_M = 0.5  # a low or high point this near a valve is at the valve

ValveStationGetter = Callable[[int], Sequence[float]]  # the stations (m) of the valves of a section index


class PipeSegment(NamedTuple):
    """A stretch of a section that falls one way, at the mean `slope`. Stations are in m from the upstream end.

    `low_point` and `high_point` identify the ends: segments that share one are connected there.
    """

    row_index: int
    low_station_m: float
    high_station_m: float
    low_point: int
    high_point: int
    dn: float
    bore: float
    slope: float

    @property
    def length(self) -> float:
        return round_float_noise(abs(self.high_station_m - self.low_station_m))


class DrainPath:
    """The path from a point up to a high point or a valve, along the segments that need the largest drain."""

    def __init__(self, segment: PipeSegment, upper_path: "DrainPath | None") -> None:
        self.segment, self.upper_path, length = segment, upper_path, segment.length
        self.length: float = length + (upper_path.length if upper_path else 0)
        self._bore_length_sum: float = segment.bore * length + (upper_path._bore_length_sum if upper_path else 0)
        self._total_fall: float = segment.slope * length + (upper_path._total_fall if upper_path else 0)
        self.max_dn: float = max(segment.dn, upper_path.max_dn if upper_path else 0)
        self.high_point: int = upper_path.high_point if upper_path else segment.high_point
        means = self._bore_length_sum / self.length, 1.0, self.length, self._total_fall / self.length
        # for emptying in one hour
        self.nozzle_diameter = compute_nozzle_diameter(
            _DEFAULT_DRAIN_INPUTS.valve_coefficient, *(Var("", mean) for mean in means)
        ).value

    def __iter__(self) -> Iterator[PipeSegment]:
        path: DrainPath | None = self
        while path:
            yield path.segment
            path = path.upper_path


class PlacedDrain:
    """A drain at the low point of `paths`. `dn` is infinite if no standard size is sufficient."""

    def __init__(self, paths: list[DrainPath]) -> None:
        self.paths = paths
        self.segment = max((path.segment for path in paths), key=lambda segment: segment.dn)
        self.max_dn = max(path.max_dn for path in paths)
        self.diameter = math.hypot(*(path.nozzle_diameter for path in paths)) * _compute_time_factor(self.max_dn)
        required_diameter = max(
            self.diameter, min(_lookup_size(_DEFAULT_DRAIN_INPUTS.least_drains, self.max_dn), self.segment.dn)
        )
        self.dn = min(
            (size.value for size in _DEFAULT_DRAIN_INPUTS.drain_sizes_dn if size.value >= required_diameter),
            default=math.inf,
        )


@dataclass(frozen=True)
class AirVent:
    """An air vent at `station_m` on section `row_index`."""

    row_index: int
    station_m: float
    dn: float


@dataclass(frozen=True, eq=False)
class DrainType:
    """Drains of one size on pipes of one size. The subcalculation of the `governing_drain` covers them all."""

    drains: list[PlacedDrain]
    governing_drain: PlacedDrain
    branches: dict[str, PipeSegment]  # the rows that the subcalculation links to, by id
    subcalculation: Subcalculation


@cache
def _lookup_size(table_data: TableData, pipe_dn: float) -> float:
    _sizes, values = table_data.columns.values()
    return float(values[find_row_index(table_data, pipe_dn)])


@cache
def _compute_time_factor(pipe_dn: float) -> float:
    hours = _DEFAULT_DRAIN_INPUTS.time_limits.get_var(
        "time_h", find_row_index(_DEFAULT_DRAIN_INPUTS.time_limits, pipe_dn)
    )
    return lookup_time_factor(_DEFAULT_DRAIN_INPUTS.time_factors, hours).formula.value


def _iter_monotone_stretches(profile: SectionProfile, valve_stations: Sequence[float]) -> Iterator[tuple[float, float]]:
    """Yield the pairs of stations (m) between which the pipe has neither a valve nor a low or high point."""
    grades = [(station, slope) for station, slope in zip(profile.stations, profile.slopes, strict=False) if slope]
    reversals = [
        station
        for (_start, before), (station, after) in pairwise(grades)
        if (before < 0) != (after < 0) and all(abs(station - valve) > _MIN_STRETCH_M for valve in valve_stations)
    ]
    return pairwise(sorted({0.0, *reversals, *valve_stations, profile.stations[-1]}))


def _list_segments(
    network: OrientedNetwork, levels: PipeLevels, get_valve_stations: ValveStationGetter, issues: LayoutIssues
) -> list[PipeSegment]:
    """Split the sections at their valves and at the low and high points of their profiles."""
    node_count, segments = len(network.parent_section), []
    point_ids = count(2 * node_count)  # a node's point above ground is its index plus `node_count`
    for row_index in network.traversal_order:
        if network.dn[row_index] > _MAX_DN:
            issues.add_error(_("The norm's table of drains ends at DN{dn}", dn=_MAX_DN), [row_index])
            continue
        profile, valve_stations = levels.profiles[row_index], get_valve_stations(row_index)
        section = profile.section
        offset = node_count if section.is_above_ground else 0
        end_point = section.start + offset
        for start, end in _iter_monotone_stretches(profile, valve_stations):
            start_point = next(point_ids) if start in valve_stations else end_point
            end_point = next(point_ids) if end in valve_stations or end < section.length else section.end + offset
            rise = profile.get_axis_level(end) - profile.get_axis_level(start)
            ends = (end, start, end_point, start_point) if rise < 0 else (start, end, start_point, end_point)
            # Only fixed levels give a flatter pipe, which fails the check of slopes.
            slope = max(round(abs(rise) / (end - start), 6), MIN_SLOPE.value)
            segments.append(PipeSegment(row_index, *ends, network.dn[row_index], network.bore[row_index], slope))
    return _join_risers(segments, node_count)


def _join_risers(segments: list[PipeSegment], node_count: int) -> list[PipeSegment]:
    """Merge the two points of each node, except where pipes fall away from a riser's top and towards its foot."""
    high_points, low_points = {item.high_point for item in segments}, {item.low_point for item in segments}

    def merge_point(point: int) -> int:
        if not node_count <= point < 2 * node_count or (point in high_points and point - node_count in low_points):
            return point
        return point - node_count

    return [
        segment._replace(low_point=merge_point(segment.low_point), high_point=merge_point(segment.high_point))
        for segment in segments
    ]


def find_drains(
    network: OrientedNetwork, levels: PipeLevels, get_valve_stations: ValveStationGetter, issues: LayoutIssues
) -> tuple[list[PlacedDrain], list[AirVent]]:
    """Place the drains and air vents of `network` by its `levels`, in each part between valves.

    Water continues down the largest pipe. Where that pipe is smaller than the drain required, a drain is added.
    """
    descending_segments: defaultdict[int, list[PipeSegment]] = defaultdict(list)
    pending_counts: defaultdict[int, int] = defaultdict(int)
    for segment in _list_segments(network, levels, get_valve_stations, issues):
        descending_segments[segment.high_point].append(segment)
        pending_counts[segment.low_point] += 1
    high_points = [point for point in descending_segments if point not in pending_counts]
    incoming_paths: defaultdict[int, list[DrainPath]] = defaultdict(list)
    ready_points, drains = list(high_points), []
    while ready_points:
        point = ready_points.pop()
        paths = sorted(incoming_paths.pop(point, ()), key=lambda path: (-path.max_dn, -path.nozzle_diameter))
        outlets = sorted(descending_segments.get(point, ()), key=lambda segment: -segment.dn)
        if paths and (not outlets or PlacedDrain(paths[:1]).dn > outlets[0].dn):
            drains.append(PlacedDrain(paths[:2]))
            paths = []
        for index, segment in enumerate(outlets):
            incoming_paths[segment.low_point].append(DrainPath(segment, paths[0] if paths and not index else None))
            pending_counts[segment.low_point] -= 1
            if not pending_counts[segment.low_point]:
                ready_points.append(segment.low_point)
    max_dn_by_high_point: defaultdict[int, float] = defaultdict(float)
    for path in (path for drain in drains for path in drain.paths):
        max_dn_by_high_point[path.high_point] = max(max_dn_by_high_point[path.high_point], path.max_dn)
    return drains, [
        _build_vent(max(descending_segments[point], key=lambda segment: segment.dn), max_dn_by_high_point[point])
        for point in high_points
    ]


def _build_vent(segment: PipeSegment, max_dn_below: float) -> AirVent:
    """Build the air vent at the top of `segment`, sized by the largest pipe of its branch as on a drain's sheet."""
    return AirVent(
        segment.row_index,
        segment.high_station_m,
        min(_lookup_size(_DEFAULT_DRAIN_INPUTS.air_vents, max(segment.dn, max_dn_below)), segment.dn),
    )


def solve_drain_types(
    drains: list[PlacedDrain], network: OrientedNetwork, runner: SubcalculationRunner, issues: LayoutIssues
) -> list[DrainType]:
    """Group `drains` by size and run the `drain` module once for each group, recording failures in `issues`."""
    drains_by_size: defaultdict[tuple[float, float], list[PlacedDrain]] = defaultdict(list)
    for drain in drains:
        if drain.dn <= drain.segment.dn:
            drains_by_size[drain.max_dn, drain.dn].append(drain)
        else:
            text = _("No drain on this pipe empties it in time. Divide the section, and fix a valve there")
            issues.add_error(text, [drain.segment.row_index])
    types = []
    for (pipe_dn, dn), group in runner.iter_with_progress(
        sorted(drains_by_size.items(), reverse=True), end_fraction=0.9
    ):
        governing_drain, name = max(group, key=lambda drain: drain.diameter), f"{pipe_dn:g}:{dn:g}"
        segments_by_side = {
            side: {f"{name}:{side}:{index}": segment for index, segment in enumerate(path, 1)}
            for side, path in zip(("left", "right"), governing_drain.paths, strict=False)
        }
        tables = {
            side: [_build_linked_row(network, *item) for item in segments_by_id.items()]
            for side, segments_by_id in segments_by_side.items()
        }
        subcalculation = runner.run("drain", name, {}, tables)
        if subcalculation.error_message:
            issues.add_error(subcalculation.error_message, (drain.segment.row_index for drain in group))
        else:
            types.append(
                DrainType(
                    group, governing_drain, segments_by_side["left"] | segments_by_side.get("right", {}), subcalculation
                )
            )
    return types


def build_branch_row(network: OrientedNetwork, segment: PipeSegment) -> dict[str, float | str]:
    """Return `segment` as a row of a drain's branch table, keyed by column."""
    sizes = {"bore_mm": segment.bore, "length_m": segment.length, "slope": segment.slope, "dn": segment.dn}
    return {"name": network.format_section_name(segment.row_index), **sizes}


def _build_linked_row(network: OrientedNetwork, row_id: str, segment: PipeSegment) -> dict[str, object]:
    return {
        key: link_to_cell(DRAIN_BRANCHES_TABLE, row_id, key, value)
        for key, value in build_branch_row(network, segment).items()
    }
