"""The loads on anchors and the travel of bellows: hot, cooled, on test, and with the valves closed."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import wrap_array
from calc.physics.beam.frame import label_components
from calc.physics.beam.solver import Solution
from calc.physics.design_pressure import compute_min_test_pressure
from calc.physics.stress.criteria import Criterion, make_criterion
from calc.physics.stress.properties import make_var
from calc.physics.stress.state import MASING_FACTOR, RouteState

# The share of the other sides' forces that relieves an anchor, after СНиП 2.04.07-86*, appendix 8*.
RELIEF_FACTOR = 0.7


@dataclass(frozen=True)
class AnchorLoad:
    """The loads of one pipe on an anchor, in N and N·m. Forces are x + iy; moments are anticlockwise."""

    hot: complex
    cooled: complex  # after the first heating, at the working pressure
    moment: float
    test: complex  # the greatest of the test cases
    sides: dict[int, complex]  # hot, by segment
    governing: complex  # the greatest of all cases, and of each side with `RELIEF_FACTOR` of the others
    axial: float  # the greatest components in those cases, along and across the largest pipe
    lateral: float


@dataclass(frozen=True)
class LoadCases:
    """The solutions besides the hot state and the cycle. The first of `tests` has every valve open."""

    tests: list[Solution]
    shutdowns: list[Solution]  # hot on one side of each valve, and drained on the other
    cooling: Solution  # minus the change from hot to cooled: the friction reverses, by Masing's rule


def solve_load_cases(state: RouteState) -> LoadCases:
    """Solve `state` cooled, cold at the test pressure, and on either side of its closed valves."""
    settings = state.model.settings
    test_pressure = settings.test_pressure_mpa or compute_min_test_pressure(make_var(settings.work_pressure_mpa)).value
    masks = [np.array(mask, float) for mask in _list_valve_masks(state)]
    tests = [state.solver.solve(0.0, test_pressure * 1e6 * mask) for mask in (np.ones(len(state.paddings)), *masks)]
    pressure = settings.work_pressure_mpa * 1e6
    shutdowns = [state.solver.solve(state.temperature_rises * mask, pressure * mask) for mask in masks]
    return LoadCases(tests, shutdowns, state.solver.solve(state.temperature_rises, 0.0, MASING_FACTOR, state.cycle))


def _list_valve_masks(state: RouteState) -> list[list[bool]]:
    """List masks of the filled segments, such that each side of each valve is filled while the other is drained."""
    points, point_segments = state.model.route.points, state.model.topology.point_segments
    valves = [segments for point, segments in zip(points, point_segments, strict=True) if point.is_valve]
    if not valves:
        return []
    joined = (segments for point, segments in zip(points, point_segments, strict=True) if not point.is_valve)
    zones = label_components(len(state.paddings), [(group[0], other) for group in joined for other in group[1:]])
    neighbours: dict[int, set[int]] = {zone: set() for zone in zones}
    for segments in valves:
        for segment in segments:
            neighbours[zones[segment]].update(zones[other] for other in segments)
    colours: dict[int, int] = {}
    for zone, adjacent in neighbours.items():
        colours[zone] = min(set(range(len(adjacent) + 1)) - {colours.get(other) for other in adjacent})
    return [[colours[zone] == colour for zone in zones] for colour in set(colours.values())]


def compute_anchor_loads(state: RouteState, cases: LoadCases) -> dict[int, AnchorLoad]:
    """Compute the load on each anchor, by point index."""
    (points, segments), topology = state.model.route, state.model.topology
    end_forces = np.array([solution.end_forces for solution in (state.hot, *cases.tests, *cases.shutdowns)])
    loads = {}
    for index in (index for index, point in enumerate(points) if point.is_anchor):
        adjacent = topology.point_segments[index]
        ends = [int(segments[segment].end == index) for segment in adjacent]
        forces = end_forces[:, ends, adjacent]
        sides, totals = forces[0].tolist(), forces.sum(axis=1).tolist()
        cooled_sides = (forces[0] - cases.cooling.end_forces[ends, adjacent]).tolist()
        candidates = [*totals, sum(cooled_sides)]
        for case in (sides, cooled_sides):
            candidates += [side + RELIEF_FACTOR * (sum(case) - side) for side in case]
        direction = topology.get_direction(topology.get_main_segment(index), index)
        loads[index] = AnchorLoad(
            hot=totals[0],
            cooled=sum(cooled_sides),
            moment=float(state.hot.end_moments[ends, adjacent].sum()),
            test=max(totals[1 : 1 + len(cases.tests)], key=abs),
            sides=dict(zip(adjacent, sides, strict=True)),
            governing=max(candidates, key=abs),
            axial=max(abs((force / direction).real) for force in candidates),
            lateral=max(abs((force / direction).imag) for force in candidates),
        )
    return loads


def list_device_criteria(state: RouteState, cases: LoadCases, loads: dict[int, AnchorLoad]) -> list[Criterion]:
    """List the criteria of the anchors that have an allowed load (kN), and of the bellows' travel (mm)."""
    (points, segments), mesh, criteria = state.model.route, state.mesh, []
    if rated := [index for index in loads if points[index].allowed_load_kn]:
        demands = wrap_array(np.array([abs(loads[index].governing) / 1000 for index in rated]))
        limits = np.array([points[index].allowed_load_kn for index in rated])
        criteria.append(make_criterion("anchor_load", mesh.joint_sections[rated], demands, limits))
    sections = np.flatnonzero(mesh.get_section_values("bellows_stiffness"))
    if len(sections):
        strokes = [
            min((abs(item.station_m - station), item.stroke_mm) for item in segments[member].compensators)[1]
            for member, station in zip(mesh.section_members[sections], mesh.stations[sections], strict=True)
        ]
        solutions = (state.hot, state.cycle, *cases.tests, *cases.shutdowns)
        travels = np.array([solution.bellows_travels[sections] for solution in solutions])
        # The stroke must span the greatest compression and the greatest extension from the fitted length.
        demands = wrap_array(1000 * (travels.max(axis=0, initial=0) - travels.min(axis=0, initial=0)))
        criteria.append(make_criterion("bellows_travel", sections, demands, np.array(strokes)))
    return criteria
