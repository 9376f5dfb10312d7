"""Analyse a route: size its blank mats, solve its load cases and find where each criterion governs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calc.core.expression import FloatArray
from calc.physics.stress.anchors import AnchorLoad, compute_anchor_loads, list_device_criteria, solve_load_cases
from calc.physics.stress.criteria import Criterion, list_criteria
from calc.physics.stress.model import RouteModel
from calc.physics.stress.route import Route, Settings
from calc.physics.stress.state import RouteState

_MAT_SIZING_CRITERIA = ("foam_pressure", "mat_compression", "stress_range", "equivalent_stress")
_MAX_UTILISATION = 1 + 1e-12


@dataclass(frozen=True)
class Finding:
    """The governing location of one criterion, with the operands of its formula there."""

    demand: float
    limit: float
    segment: int
    station_m: float  # from the start of `segment`
    point: int | None  # set if the location is at a point or in its bend
    corner: int  # the nearer corner of the leg, preferring one that is not an anchor
    terms: dict[str, float]

    @property
    def utilisation(self) -> float:
        return self.demand / self.limit

    @property
    def is_passed(self) -> bool:
        return self.utilisation <= _MAX_UTILISATION


@dataclass(frozen=True, eq=False)
class RouteAnalysis:
    """The results for a route. `state` has the movements (m), the mats and the solutions by section."""

    state: RouteState
    criteria: list[Criterion]
    findings: dict[str, Finding]  # by criterion key; a criterion that applies nowhere is absent
    anchor_loads: dict[int, AnchorLoad]  # by point index

    @property
    def is_passed(self) -> bool:
        return all(finding.is_passed for finding in self.findings.values())

    @property
    def utilisation(self) -> float:
        """The greatest utilisation. That of the stack of mats counts only if it fails, since it is no stress."""
        findings = self.findings.items()
        return max(finding.utilisation for key, finding in findings if key != "mat_stack" or not finding.is_passed)

    def compute_section_utilisations(self) -> FloatArray:
        """Compute the greatest utilisation at each section, counted as in `utilisation`."""
        utilisations = np.zeros(len(self.state.mesh.stations))
        for criterion in self.criteria:
            values = criterion.utilisations
            if criterion.key == "mat_stack":
                values = np.where(values > _MAX_UTILISATION, values, 0)
            utilisations[criterion.sections] = np.maximum(utilisations[criterion.sections], values)
        return utilisations

    def reduce_by_point(self, values: FloatArray) -> FloatArray:
        """Return the greatest of the non-negative `values`, given by section, at each point or in its bend."""
        greatest = np.zeros(len(self.state.movements) + 1)  # the last entry collects the sections of no point
        np.maximum.at(greatest, self.state.mesh.section_joints, values)
        return greatest[:-1]

    def reduce_by_segment(self, values: FloatArray) -> FloatArray:
        """Return the greatest of `values`, given by section, in each segment."""
        return np.maximum.reduceat(values, self.state.mesh.member_sections[0])


def analyse_route(
    route: Route, settings: Settings, refinement: float = 1.0, progress: Callable[[float], None] | None = None
) -> RouteAnalysis:
    """Analyse `route` on a mesh with `refinement` times the default element count. Raise `FrameError` if unsolvable.

    Blank mats grow by one layer at a time, at the corners that fail, until these pass or reach the greatest stack.
    `progress` receives a fraction from 0 to 1 before each solution, and may raise to cancel.
    """
    model = RouteModel(route, settings)
    thicknesses = np.array([point.mat_thickness_mm or 0.0 for point in route.points], float)
    is_sized = np.array([_is_mat_sized(model, index) for index in range(len(route.points))])
    max_layer_count = math.floor(settings.max_stack_mm / settings.mat_layer_mm + 1e-9)
    layer_counts = np.zeros(len(route.points), int)
    while True:
        if progress:
            progress(float(layer_counts.max()) / (max_layer_count + 1))
        state = RouteState(model, (thicknesses + layer_counts * settings.mat_layer_mm).tolist(), refinement)
        criteria = list_criteria(state)
        needs_layer = np.zeros(len(route.points), bool)
        for criterion in criteria:
            if criterion.key in _MAT_SIZING_CRITERIA:
                needs_layer[state.owners[criterion.sections[criterion.utilisations > _MAX_UTILISATION]]] = True
        needs_layer &= is_sized & (layer_counts < max_layer_count)
        if not needs_layer.any():
            break
        layer_counts += needs_layer
    cases = solve_load_cases(state)
    loads = compute_anchor_loads(state, cases)
    criteria += list_device_criteria(state, cases, loads)
    return RouteAnalysis(state, criteria, {item.key: _find_governing(state, item) for item in criteria}, loads)


def _is_mat_sized(model: RouteModel, index: int) -> bool:
    point, topology = model.route.points[index], model.topology
    is_joint = topology.is_corner[index] and not point.is_anchor and len(topology.point_segments[index]) > 1
    return point.mat_thickness_mm is None and is_joint and bool(model.list_buried_segments(index))


def _find_governing(state: RouteState, criterion: Criterion) -> Finding:
    row = int(criterion.utilisations.argmax())
    mesh, section = state.mesh, criterion.sections[row]
    joint = int(mesh.section_joints[section])
    return Finding(
        demand=float(criterion.demands[row]),
        limit=float(criterion.limits[row]),
        segment=int(mesh.section_members[section]),
        station_m=float(mesh.stations[section]),
        point=joint if joint >= 0 else None,
        corner=int(state.owners[section]),
        terms={name: float(term.array[row]) for name, term in criterion.terms.items()},
    )
