"""The beam solver against OpenSeesPy's figures, and its numerical paths against one another."""

import cmath

import numpy as np
import pytest

from calc.physics.beam import matrix
from calc.physics.beam.frame import Frame, FrameError, Joint, Member, Support
from calc.physics.beam.mesh import build_mesh
from calc.physics.beam.solver import Solver
from tests.support.beam_cases import BEAM_CASES, DN200, PRESSURE, SOIL_200


def solve_case(case, limit_factor=1, refinement=1):
    mesh = build_mesh(case.frame, refinement)
    return mesh, Solver(mesh).solve(case.temperature_rise, PRESSURE, limit_factor)


def assert_within_half_percent(actual, expected, scale=None):
    assert abs(actual - expected).max() <= 0.005 * abs(expected if scale is None else scale).max() + 1e-6


@pytest.mark.parametrize("name", BEAM_CASES)
def test_hot_state_matches_opensees(name):
    case = BEAM_CASES[name]
    mesh, hot = solve_case(case)
    movements, joint_moments, anchor_forces, anchor_moments = np.array(case.joints).T
    axial_forces, moments, deflections, reactions, compressions = np.array(case.members).T

    def reduce_by_member(values):
        return np.maximum.reduceat(abs(values), mesh.member_sections[0])

    def sum_at_anchors(end_values):
        totals = np.zeros(len(movements), complex)
        np.add.at(totals, mesh.section_joints[mesh.member_sections], end_values)
        return totals * [joint.is_anchor for joint in case.frame.joints]

    assert_within_half_percent(hot.displacements[mesh.joint_sections], movements)
    greatest_moments = np.array(
        [abs(hot.moments[mesh.section_joints == index]).max() for index in range(len(movements))]
    )
    assert_within_half_percent(greatest_moments, joint_moments, moments)
    assert_within_half_percent(sum_at_anchors(hot.end_forces), anchor_forces)
    assert_within_half_percent(sum_at_anchors(hot.end_moments), anchor_moments, moments)
    assert_within_half_percent(reduce_by_member(hot.axial_forces), axial_forces)
    assert_within_half_percent(reduce_by_member(hot.moments), moments)
    assert_within_half_percent(reduce_by_member(hot.soil_loads[:, 1]), reactions)
    assert_within_half_percent(
        reduce_by_member(hot.soil_loads[:, 1] / mesh.get_section_values("mat_stiffness")), compressions
    )
    if case.frame.members[0].foundation:
        assert_within_half_percent(reduce_by_member((hot.displacements / mesh.tangents).imag), deflections)


@pytest.mark.parametrize("name", BEAM_CASES)
def test_masing_range_matches_stepped_cycle(name):
    case = BEAM_CASES[name]
    moment_range = abs(solve_case(case, limit_factor=2)[1].moments).max()
    if case.frame.members[0].foundation:
        assert moment_range == pytest.approx(case.moment_range, rel=0.005, abs=1e-6)
    else:
        assert moment_range < case.moment_range < 1.1 * moment_range


def test_refinement_converges_to_reference():
    case = BEAM_CASES["L_bare"]
    errors = [
        abs(abs(solve_case(case, refinement=factor)[1].moments).max() - case.members[1][1]) for factor in (0.25, 4)
    ]
    assert errors[1] < errors[0] / 10


def test_sparse_solution_matches_banded(monkeypatch):
    banded = solve_case(BEAM_CASES["tee_branch"])[1]
    monkeypatch.setattr(matrix, "_MAX_BAND_NODES", 0)
    assert solve_case(BEAM_CASES["tee_branch"])[1].moments == pytest.approx(banded.moments, abs=0.01)


def test_guide_holds_pipe_sideways_only():
    joints = [Joint(0j, True), Joint(20 + 0j), Joint(20 + 10j, True)]
    mesh = build_mesh(
        Frame(joints, [Member(0, 1, *DN200, supports=[Support(12, 0, 0.001, True)]), Member(1, 2, *DN200)])
    )
    movement = Solver(mesh).solve(130, 0).displacements[mesh.support_sections[0]]
    assert movement.real == pytest.approx(1.21e-5 * 130 * 12, rel=0.01)
    assert abs(movement.imag) < 1e-6


def test_soil_holds_ring_without_anchors_symmetrically():
    joints = [Joint(cmath.rect(10, index * np.pi / 2), False, 0.3, 10) for index in range(4)]
    mesh = build_mesh(Frame(joints, [Member(index, (index + 1) % 4, *DN200, SOIL_200) for index in range(4)]))
    movements = Solver(mesh).solve(130, PRESSURE).displacements[mesh.joint_sections]
    assert movements[0].real > 0.01
    assert movements == pytest.approx(movements[0].real * 1j ** np.arange(4))


def test_build_mesh_names_unrestrained_member():
    joints = [Joint(0j, True), Joint(10 + 0j), Joint(5j), Joint(10 + 5j)]
    with pytest.raises(FrameError, match="unrestrained at member 1"):
        build_mesh(Frame(joints, [Member(0, 1, *DN200), Member(2, 3, *DN200)]))
