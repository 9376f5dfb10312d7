"""Evaluate the strength criteria at the sections of a solved route."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, wrap_array
from calc.physics.beam.mesh import IndexArray
from calc.physics.steel import compute_allowable_stress
from calc.physics.stress import formulas
from calc.physics.stress.properties import make_var
from calc.physics.stress.state import RouteState

UPHEAVAL_DEPTH_M = 1.0  # СП 124.13330.2012, clause 10.41
MIN_COMPRESSION_KN = 1e-3  # below it a pipe cannot buckle, and the imperfection is unbounded


@dataclass(frozen=True, eq=False)
class Criterion:
    """The `demands` of criterion `key` at `sections`, and their `limits`.

    `terms` holds the operands of its formula by name, each by section, in the units of `formulas`.
    """

    key: str
    sections: IndexArray
    demands: FloatArray
    limits: FloatArray
    terms: dict[str, Var]

    @property
    def utilisations(self) -> FloatArray:
        return self.demands / self.limits


def make_criterion(
    key: str, sections: IndexArray, demands: Expr, limits: FloatArray | float, **terms: Var
) -> Criterion:
    """Create a criterion with the magnitudes of `demands`, and one limit for each of `sections`."""
    return Criterion(key, sections, abs(demands.array), np.full(len(sections), limits), terms)


def list_criteria(state: RouteState) -> list[Criterion]:
    """List the criteria of the hot state and the cycle that apply somewhere on the route."""
    criteria = [*_iter_steel_criteria(state), *_iter_soil_criteria(state), *_iter_buckling_criteria(state)]
    return [criterion for criterion in criteria if len(criterion.sections)]


def _get_pipe_var(state: RouteState, name: str, sections: IndexArray) -> Var:
    return wrap_array(state.get_pipe_values(name, sections))


def _iter_steel_criteria(state: RouteState) -> Iterator[Criterion]:
    mesh, settings = state.mesh, state.model.settings
    is_wall = mesh.get_section_values("bellows_stiffness") == 0
    sections = np.flatnonzero(is_wall)
    force, pressure = wrap_array(state.hot.axial_forces[sections] / 1000), make_var(settings.work_pressure_mpa)
    size = _get_pipe_var(state, "od_mm", sections), _get_pipe_var(state, "wall_mm", sections)
    axial_stress = formulas.compute_axial_stress(force, pressure, *size)
    yield make_criterion("axial_stress", sections, axial_stress, settings.axial_stress_mpa, force=force)

    is_straight = mesh.get_section_values("sweep")[sections] == 0
    sections = sections[is_straight]
    stress, moment = wrap_array(axial_stress.array[is_straight]), wrap_array(abs(state.hot.moments[sections]) / 1000)
    hoop_stress, modulus = (
        _get_pipe_var(state, "hoop_stress_mpa", sections),
        _get_pipe_var(state, "modulus_cm3", sections),
    )
    demands = formulas.compute_equivalent_stress(stress, hoop_stress, moment, modulus)
    allowable = compute_allowable_stress(settings.steel_grade, settings.supply_temp_c).value
    limit = settings.equivalent_stress_factor * allowable
    yield make_criterion("equivalent_stress", sections, demands, limit, axial_stress=stress, moment=moment)

    # The last row serves the sections that belong to no joint, whose index is -1.
    fittings = [*state.model.topology.fittings, None]
    factors = np.array([(fitting.stress_factor, fitting.hoop_factor) if fitting else (1, 0) for fitting in fittings])
    stress_factors, hoop_factors = factors[mesh.section_joints].T
    sections = np.flatnonzero(hoop_factors)
    moment, modulus = wrap_array(state.moment_ranges[sections] / 1000), _get_pipe_var(state, "modulus_cm3", sections)
    hoop_stress = wrap_array(state.get_pipe_values("hoop_stress_mpa", sections) * hoop_factors[sections])
    demands = formulas.compute_stress_range(wrap_array(stress_factors[sections]), moment, modulus, hoop_stress)
    limit = formulas.compute_allowable_range(make_var(settings.cycle_count)).value
    yield make_criterion("stress_range", sections, demands, limit, moment=moment, hoop_stress=hoop_stress)

    sections = np.flatnonzero(is_wall & (state.depths_m == 0))
    if len(sections):
        moment = wrap_array(np.maximum(abs(state.hot.moments), state.moment_ranges)[sections] / 1000)
        factor, modulus = wrap_array(stress_factors[sections]), _get_pipe_var(state, "modulus_cm3", sections)
        demands = formulas.compute_bending_stress(factor, moment, modulus)
        limit = settings.bending_stress_mpa
        yield make_criterion("bending_stress", sections, demands, limit, moment=moment, stress_factor=factor)


def _iter_soil_criteria(state: RouteState) -> Iterator[Criterion]:
    mesh, settings, is_buried = state.mesh, state.model.settings, state.depths_m > 0
    frictions, reactions = abs(state.hot.soil_loads).T
    sections = np.flatnonzero(is_buried)
    friction = wrap_array(frictions[sections])
    demands = formulas.compute_foam_shear(friction, _get_pipe_var(state, "od_mm", sections))
    yield make_criterion("foam_shear", sections, demands, settings.foam_shear_mpa, friction=friction)

    # The foam is not checked beside a bare corner that moves little, nor in a straight between two anchors.
    is_padded, max_movement = np.isfinite(mesh.get_section_values("mat_stiffness")), settings.bare_movement_mm / 1000
    is_corner_checked = (np.array(state.mat_thicknesses_mm) > 0) | (abs(state.movements) > max_movement)
    is_deflected = abs((state.hot.displacements * mesh.tangents.conj()).imag) > max_movement
    sections = np.flatnonzero(is_buried & (is_padded | is_deflected | is_corner_checked[state.owners]))
    reaction = wrap_array(reactions[sections])
    demands = formulas.compute_foam_pressure(reaction, _get_pipe_var(state, "od_mm", sections))
    yield make_criterion("foam_pressure", sections, demands, settings.foam_stress_mpa, reaction=reaction)

    sections = np.flatnonzero(is_padded)
    reaction, casing = wrap_array(reactions[sections]), _get_pipe_var(state, "casing_od_mm", sections)
    demands = formulas.compute_mat_strain(reaction, make_var(settings.mat_modulus_mpa), casing)
    yield make_criterion("mat_compression", sections, demands, settings.mat_compression, reaction=reaction)

    thicknesses = np.array(state.mat_thicknesses_mm)
    padded_points = np.flatnonzero(thicknesses)
    demands = wrap_array(thicknesses[padded_points])
    yield make_criterion("mat_stack", mesh.joint_sections[padded_points], demands, settings.max_stack_mm)


def _iter_buckling_criteria(state: RouteState) -> Iterator[Criterion]:
    settings, compressions = state.model.settings, state.hot.axial_forces / -1000
    is_compressed, is_buried = compressions > MIN_COMPRESSION_KN, state.depths_m > 0
    elastic_modulus = make_var(settings.elastic_modulus_mpa)
    is_shallow = (state.depths_m < UPHEAVAL_DEPTH_M) | settings.always_check_upheaval
    sections = np.flatnonzero(is_compressed & is_buried & is_shallow)
    if len(sections):
        force, inertia = wrap_array(compressions[sections]), _get_pipe_var(state, "inertia_cm4", sections)
        imperfection = wrap_array(formulas.compute_imperfection(force, elastic_modulus, inertia).array)
        demands = formulas.compute_buckling_load(force, imperfection, elastic_modulus, inertia)
        limits = state.get_pipe_values("uplift_resistance_n_m", sections)
        yield make_criterion("upheaval", sections, demands, limits, force=force)

    sections = np.flatnonzero(is_compressed & ~is_buried)
    if len(sections):
        length = wrap_array(_measure_unguided_lengths(state)[state.mesh.section_members[sections]])
        inertia, friction = (
            _get_pipe_var(state, "inertia_cm4", sections),
            _get_pipe_var(state, "friction_n_m", sections),
        )
        limits = formulas.compute_critical_force(elastic_modulus, inertia, length, friction).array
        yield make_criterion("buckling", sections, wrap_array(compressions[sections]), limits, length=length)


def _measure_unguided_lengths(state: RouteState) -> FloatArray:
    """Return, by segment, the greatest distance (m) between the guides and corners of its leg."""
    members = state.model.members
    lengths = np.empty(len(members))
    for leg in state.model.topology.legs:
        stations = [0.0, leg.length]
        for segment, offset, sign in leg.parts:
            stations += [offset + sign * item.station for item in members[segment].supports if item.is_guide]
        lengths[[part.segment for part in leg.parts]] = max(high - low for low, high in pairwise(sorted(stations)))
    return lengths
