"""The `route_stress` module: invariants of random routes, the sizing of mats, the checks, their advice and errors."""

import cmath
import math
import random
import re

import numpy as np
import pytest

from calc import calculate
from calc.physics.beam import solver
from calc.physics.stress.analysis import analyse_route
from calc.physics.stress.route import Settings
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys
from tests.support.routes import (
    ABOVE_GROUND,
    BELLOWS,
    DN100,
    DN200,
    DN400,
    REGIME,
    calculate_results,
    make_chain,
    make_point,
    make_random_route,
    transform_route,
)


def calculate_route(inputs):
    return calculate("route_stress", inputs)


def make_corner(first, second, pipe=DN200, **changes):
    return REGIME | pipe | {"shape": "L", "leg1_m": first, "leg2_m": second} | changes


def get_column(results, key):
    return np.array([row[key] or 0 for row in results["points"]])


def get_check(outcome, key):
    return next(check for check in outcome.to_dict()["checks"] if check["key"] == key)


@pytest.mark.parametrize("seed", range(30))
def test_random_route_is_in_equilibrium(seed):
    state = calculate_route(make_random_route(random.Random(seed))).details.analysis.state
    mesh, hot = state.mesh, state.hot
    positions = mesh.node_positions[mesh.section_nodes]
    is_anchored = np.isin(mesh.section_nodes[mesh.member_sections], mesh.fixed_nodes)
    soil_forces = hot.soil_loads @ (1, 1j) * mesh.tangents * mesh.tributary_lengths
    forces = np.concatenate((soil_forces, hot.support_forces, hot.end_forces[is_anchored]))
    arms = np.concatenate((positions, positions[mesh.support_sections], positions[mesh.member_sections][is_anchored]))
    tolerance = 1e-6 * abs(forces).max()
    assert abs(forces.sum()) < tolerance
    assert abs((arms.conj() * forces).imag.sum() + hot.end_moments[is_anchored].sum()) < tolerance * abs(arms).max()


@pytest.mark.parametrize("seed", range(30))
def test_random_route_is_unchanged_by_rotation_mirroring_and_reversal(seed):
    rng = random.Random(seed)
    inputs, rotation = make_random_route(rng), cmath.rect(1, rng.uniform(0, 2 * math.pi))
    original = calculate_results(inputs)
    for transform, is_reversed in ((rotation.__mul__, False), (np.conj, False), (lambda vector: vector, True)):
        results = calculate_results(
            transform_route(inputs, lambda point, move=transform: move(point) + 4e5, is_reversed=is_reversed)
        )
        for key in ("moment_kn_m", "moment_range_kn_m", "mat_thickness_mm", "anchor_load_kn", "utilisation"):
            expected = get_column(original, key)
            assert get_column(results, key) == pytest.approx(expected, abs=1e-5 * expected.max() + 1e-6), key
        movements = get_column(original, "dx_mm") + 1j * get_column(original, "dy_mm")
        actual = get_column(results, "dx_mm") + 1j * get_column(results, "dy_mm")
        assert actual == pytest.approx([transform(item) for item in movements], abs=1e-5 * abs(movements).max() + 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_random_route_prints_checks_of_analysis(seed):
    outcome = calculate_route(make_random_route(random.Random(seed)))
    assert_valid_outcome(outcome, [("ru", "en")[seed % 2]])
    for key, finding in outcome.details.analysis.findings.items():
        assert get_check(outcome, key)["utilisation"] == pytest.approx(finding.utilisation, rel=1e-6, abs=1e-9)


def test_default_inputs_equal_default_settings():
    assert calculate_route(make_corner(20, 20)).inputs.build_settings(10) == Settings(130, 0, 1.6)


def test_soil_constants_match_hand_calculation():
    segment = calculate_results(make_corner(20, 20, depth_m=1.0))["segments"][0]
    constants = segment["friction_n_m"], segment["lateral_limit_n_m"], segment["lateral_stiffness_mpa"]
    assert constants == pytest.approx((5600, 43_700, 4.9), rel=0.01)


# The independent model's greatest equal legs, at depths of 1.0 to 1.5 m, rounded to whole metres.
@pytest.mark.parametrize(
    ("pipe", "temperature", "thickness", "shortest", "longest"),
    [
        (DN100, 130, 90, 21, 21),
        (DN100, 95, 90, 31, 36),
        (DN200, 130, 90, 24, 24),
        (DN200, 95, 135, 53, 61),
        (DN400, 130, 135, 37, 37),
    ],
)
@pytest.mark.parametrize("depth", [1.0, 1.5])
def test_right_angle_passes_up_to_known_leg_length(pipe, temperature, thickness, shortest, longest, depth):
    changes = {"supply_temp_c": temperature, "mat_thickness_mm": thickness, "max_stack_mm": 135, "depth_m": depth}
    assert calculate_route(make_corner(shortest - 1, shortest - 1, pipe, **changes)).status == "ok"
    assert calculate_route(make_corner(longest + 1, longest + 1, pipe, **changes)).status == "failed"


@pytest.mark.parametrize(("length", "thickness"), [(4, 0), (9, 40), (20, 80), (30, 120)])
def test_blank_mats_get_least_passing_thickness(length, thickness):
    outcome = calculate_route(make_corner(length, length, supply_temp_c=130 if thickness else 70))
    assert outcome.status == "ok"
    assert outcome.to_dict()["results"]["points"][1]["mat_thickness_mm"] == thickness
    if thickness:
        assert calculate_route(make_corner(length, length, mat_thickness_mm=thickness - 40)).status == "failed"


def test_mats_continue_past_collinear_point():
    whole, divided = (
        calculate_results(make_chain(positions, DN200)) for positions in ([0, 25, 25 + 20j], [0, 23, 25, 25 + 20j])
    )
    assert divided["utilisation"] == pytest.approx(whole["utilisation"], rel=0.005)


def test_thicker_mats_wrap_neighbouring_elbow():
    inputs = make_chain([0, 20, 20 + 2j, 40 + 2j], DN200, {"mat_thickness_mm": 40})
    inputs["points"][1]["mat_thickness_mm"] = 120
    mesh = calculate_route(inputs).details.analysis.state.mesh
    assert mesh.get_section_values("mat_stiffness")[mesh.section_joints == 2] == pytest.approx(0.22e6 * 315 / 120)


def test_shortening_advice_passes():
    outcome = calculate_route(make_corner(60, 45))
    (length,) = re.findall(r"shorten the longer legs to (\d+)", get_check(outcome, "foam_pressure")["advice"])
    assert calculate_route(make_corner(min(int(length), 60), min(int(length), 45))).status == "ok"


def test_depth_advice_passes_foam_shear():
    advice = get_check(calculate_route(make_corner(20, 20, depth_m=8)), "foam_shear")["advice"]
    depth = float(re.search(r"shallower than ([\d.]+)", advice)[1])
    assert 0.99 < get_check(calculate_route(make_corner(20, 20, depth_m=depth)), "foam_shear")["utilisation"] <= 1


def test_finer_mesh_confirms_utilisation():
    analysis = calculate_route(make_corner(30, 24)).details.analysis
    refined = analyse_route(analysis.state.model.route, analysis.state.model.settings, refinement=4)
    assert len(refined.state.mesh.stations) > 3 * len(analysis.state.mesh.stations)
    assert refined.utilisation == pytest.approx(analysis.utilisation, rel=0.005)


def test_bare_bend_fails_with_advice_to_size_mats():
    check = get_check(calculate_route(make_corner(20, 20, mat_thickness_mm=0)), "foam_pressure")
    assert "leave the mats blank" in check["advice"]


def test_moving_tee_fails_and_anchored_tee_passes():
    inputs = make_chain([0, 15, 30, 30 - 15j], DN200)
    inputs["points"] += [make_point("P4", 15 + 12j), make_point("P5", 25 + 12j, anchor=True)]
    inputs["segments"] += [{"from": "P1", "to": "P4", **DN100}, {"from": "P4", "to": "P5", **DN100}]
    inputs["points"][0] = make_point("P0", -40)
    check = get_check(calculate_route(inputs), "stress_range")
    assert (check["where"], check["advice"]) == ("P1", "put an anchor at P1")
    inputs["points"][1]["anchor"] = True
    assert calculate_route(inputs).status == "ok"


@pytest.mark.parametrize(
    ("inputs", "key"),
    [
        (make_chain([0, 50], DN200), "axial_stress"),
        (make_chain([0, 50], DN100 | {"depth_m": 0.3}), "upheaval"),
        (make_chain([0, 50], ABOVE_GROUND, supply_temp_c=40), "buckling"),
        (make_chain([0, 150], DN200 | BELLOWS), "bellows_travel"),
        (make_corner(30, 30, turn_deg=45), "stress_range"),
        (make_corner(40, 1.5), "equivalent_stress"),
        (make_corner(40, 3, ABOVE_GROUND), "bending_stress"),
        (make_corner(20, 20, depth_m=8), "foam_shear"),
        (make_corner(30, 30, mat_thickness_mm=40), "mat_compression"),
        (make_corner(20, 20, mat_thickness_mm=160), "mat_stack"),
        (make_corner(20, 20, depth_m=0.8), "cover"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_check_fails_with_location_and_advice(inputs, key):
    outcome = calculate_route(inputs)
    assert key in get_failed_check_keys(outcome)
    assert get_check(outcome, key)["where"]
    assert_valid_outcome(outcome, ["ru"])


def test_closed_valve_loads_anchor_with_whole_thrust():
    inputs = make_chain([0, 40, 80], ABOVE_GROUND | BELLOWS | {"guided": True}, {"anchor": True}, support_friction=0)
    balanced = calculate_results(inputs)["points"]
    assert balanced[1]["test_force_kn"] == pytest.approx(0, abs=1e-6)
    assert balanced[1]["anchor_load_kn"] == pytest.approx(0.3 * balanced[2]["force_x_kn"])
    inputs["points"][1] |= {"valve": True, "allowed_load_kn": 80}
    outcome = calculate_route(inputs)
    anchor = outcome.to_dict()["results"]["points"][1]
    # The thrust of 2 MPa on 450 cm² and the pipe's own 26.92 kN, weighted by the compliances of bellows and pipe.
    compliance_ratio = 39_700 / (2e5 * math.pi * 213 * 6) * 400
    assert anchor["test_force_kn"] == pytest.approx((90 + 26.92 * compliance_ratio) / (1 + compliance_ratio), rel=1e-5)
    assert anchor["anchor_load_kn"] == pytest.approx(balanced[2]["force_x_kn"])
    assert get_failed_check_keys(outcome) == ["anchor_load"]


@pytest.mark.parametrize(("changes", "is_skipped"), [({}, True), ({"outdoor_temp_c": -28}, False)])
def test_blank_outdoor_temperature_skips_check(changes, is_skipped):
    outcome = calculate("route_stress", make_corner(20, 8, ABOVE_GROUND, **changes))
    assert ("outdoor_range" in [check.key for check in outcome.skipped_checks]) == is_skipped


@pytest.mark.parametrize(("load_kn", "expected_verdict"), [(None, "incomplete"), (1000, "ok"), (10, "failed")])
def test_buried_anchor_needs_allowed_load(load_kn, expected_verdict):
    pipe = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "casing_od_mm": 315, "insulation_kg_m": 6.7, "depth_m": 1.2}
    route = {"shape": "L", "leg1_m": 25, "leg2_m": 12, "supply_temp_c": 130, "work_pressure_mpa": 1.6}
    outcome = calculate("route_stress", pipe | route | {"allowed_load_kn": load_kn})
    assert outcome.verdict == expected_verdict
    assert_valid_outcome(outcome)


def test_pipe_on_supports_is_heated_from_outdoor_temperature():
    cold_fitted = calculate_results(make_corner(20, 8, ABOVE_GROUND, install_temp_c=-28))
    assert calculate_results(make_corner(20, 8, ABOVE_GROUND, outdoor_temp_c=-28)) == cold_fitted


@pytest.mark.parametrize(
    ("table", "row", "cells", "expected"),
    [
        ("points", 2, {"name": "P1"}, "Points, row 3"),
        ("segments", 1, {"to": "X"}, "no point “X”"),
        ("segments", 1, {"to": "P1"}, "Segment P1–P1 is 0"),
        ("segments", 1, {"to": "P0"}, "overlap"),
        ("segments", 1, {"depth_m": None}, "Needed for buried pipe"),
        ("segments", 0, {"casing_od_mm": 200}, "more than the pipe's diameter"),
        ("segments", 0, {"bellows_area_cm2": 450}, "needs its area, stiffness and stroke"),
        ("segments", 0, BELLOWS | {"bellows_station_m": 29.9}, "does not fit on the straight part of segment P0–P1"),
        ("points", 1, {"bend_radius_mm": 25_000}, "do not fit on segment P1–P2"),
        ("points", 1, {"allowed_load_kn": 100}, "not an anchor"),
        ("points", 2, {"y_m": 6e6}, "Segment P1–P2 is"),
    ],
)
def test_invalid_route_names_location(table, row, cells, expected):
    inputs = make_chain([0, 30, 30 + 24j], DN200)
    inputs[table][row] |= cells
    assert expected in str(expect_input_error("route_stress", inputs))


@pytest.mark.parametrize("pipe", [DN200, ABOVE_GROUND])
@pytest.mark.parametrize(
    ("positions", "expected"),
    [
        ([0, 30, 30 + 10j, 15 + 10j, 15 - 10j], "P0–P1 and P3–P4"),
        ([0, 30, 30 + 10j, 15 + 10j, 15], "P0–P1 and P3–P4"),
        ([0, 30, 30 + 10j, 20 + 10j, 20 + 0.2j, 5 + 0.2j], "P0–P1 and P4–P5"),
    ],
)
def test_colliding_segments_are_input_error(pipe, positions, expected):
    assert f"{expected} cross or overlap" in str(expect_input_error("route_stress", make_chain(positions, pipe)))


def test_crossing_at_another_depth_is_valid():
    inputs = make_chain([0, 30, 30 + 10j, 15 + 10j, 15 - 10j], DN200)
    inputs["segments"][3]["depth_m"] += 0.32
    assert calculate_results(inputs)["route_length_m"] == pytest.approx(75)


def test_short_segments_do_not_collide():
    assert calculate_results(make_chain([0, 10, 10.1, 10.2, 20], DN200))["route_length_m"] == pytest.approx(20)


def test_unrestrained_route_is_input_error():
    inputs = make_chain([0, 30], ABOVE_GROUND)
    inputs["points"] = [row | {"anchor": False} for row in inputs["points"]]
    assert "Nothing holds the part of the route with segment P0–P1" in str(expect_input_error("route_stress", inputs))


def test_non_convergence_is_input_error(monkeypatch):
    monkeypatch.setattr(solver, "MAX_ITERATIONS", 1)
    error = expect_input_error("route_stress", make_chain([0, 30, 30 + 24j], DN200))
    assert re.search("does not converge at segment P.–P.", str(error))


def test_governing_anchor_load_includes_cooled_pipe_under_pressure():
    """Hot, a buried stub's friction opposes the thrust of the bellows behind its anchor. Cooled, it adds to it."""
    points = [make_point("A", -6 + 0j, anchor=True), make_point("B", 0j, anchor=True), make_point("C", 15 + 0j)]
    stub, bellows_run = DN200 | {"from": "B", "to": "C"}, ABOVE_GROUND | BELLOWS | {"from": "A", "to": "B"}
    stub_results = calculate_results(REGIME | {"points": points[1:], "segments": [stub]})
    friction_kn = -stub_results["points"][0]["force_x_kn"]
    thrust_kn = REGIME["work_pressure_mpa"] * BELLOWS["bellows_area_cm2"] / 10
    results = calculate_results(REGIME | {"outdoor_temp_c": -28, "points": points, "segments": [bellows_run, stub]})
    # The sum is an upper bound: the stub's first 1.3 m move less than twice the slip of 1 mm, so their friction of
    # 6.5 kN/m is not fully reversed, and the friction on 6 m of supports is under 1.5 kN.
    shortfall_kn = thrust_kn + friction_kn - results["points"][1]["anchor_load_kn"]
    assert 0 < shortfall_kn < 1.3 * 6.5 + 1.5
