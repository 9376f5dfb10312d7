"""Anchor load tests.

The pipe weighs 1500 N/m, so friction is 0.45 kN/m. The bellows' thrust is 160.16 kN, and 200.2 kN under test.
"""

import math
import random

import pytest

from calc import calculate
from calc.core.text import to_plain_text
from tests.reference.anchor_load import (
    BELLOWS,
    END_ANCHOR,
    GLANDS,
    LOOPS,
    PIPE,
    make_bellows_side,
    make_gland_side,
    make_side,
)
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, iter_random_outcomes

REDUCER = {"reducer": True, "right_od_mm": 219, "right_wall_mm": 6, "right_insulation_kg_m": 14.83}  # 800 N/m


def compute_results(inputs, **changes):
    return calculate("anchor_load", inputs | changes).to_dict()["results"]


def compute_case_loads(inputs, **changes):
    return {row["case"]: row["axial_kn"] for row in compute_results(inputs, **changes)["cases"]}


def make_approx(expected):
    return pytest.approx(expected, rel=2e-4)


def make_random_side(rng, name):
    length = rng.choice([0, rng.uniform(1, 120)])
    return rng.choice(
        [
            make_side(name, "loop", length, force_kn=rng.uniform(-3, 30)),
            make_side(name, "bellows", length, force_kn=rng.uniform(5, 40), area_m2=rng.uniform(0.08, 0.12)),
            make_gland_side(name, length),
        ]
    )


def mirror_inputs(inputs):
    opposite_side = {"left": "right", "right": "left"}
    return {
        opposite_side.get(key.split("_")[0], key.split("_")[0]) + key[key.find("_") :]: v for key, v in inputs.items()
    }


def test_equal_sides_load_is_three_tenths_of_friction_and_loop_force():
    assert compute_case_loads(LOOPS, right_length_m=60, right_force_kn=12) == make_approx({"work": 0.3 * 39})
    assert compute_case_loads(BELLOWS, right_length_m=60) == make_approx({"work": 0.3 * 27, "test": 0.3 * 27})


def test_axial_load_is_full_friction_with_opposite_bellows_at_anchor():
    assert compute_results(BELLOWS, right_length_m=0)["axial_kn"] == make_approx(27)


def test_end_anchor_load_is_sum_of_one_side():
    assert (
        compute_case_loads(END_ANCHOR)
        == compute_case_loads(mirror_inputs(END_ANCHOR))
        == make_approx({"work": 213.38, "test": 253.42})
    )
    assert compute_results(END_ANCHOR)["governing_case"] == "test"
    assert compute_case_loads(LOOPS, right_kind="none") == make_approx({"work": 39})


def test_valve_adds_end_anchor_case_per_side():
    expected = {"work": 14.4, "work_left_only": 213.38, "work_right_only": 204.38}
    expected |= {"test": 14.4, "test_left_only": 253.42, "test_right_only": 244.42}
    assert compute_case_loads(BELLOWS, valve=True) == make_approx(expected)
    outcome = calculate("anchor_load", mirror_inputs(BELLOWS) | {"valve": True})
    results = outcome.to_dict()["results"]
    assert (results["governing_case"], results["axial_work_kn"]) == ("test_right_only", make_approx(14.4))
    assert (results["cases"][-1]["left_kn"], results["cases"][-1]["right_kn"]) == (None, make_approx(253.42))
    assert "253.4\u00a0kN along the pipe (test, left side shut off)" in to_plain_text(outcome.conclusion, "en")


def test_bellows_thrust_is_unreduced_opposite_loop():
    results = compute_case_loads(PIPE | make_bellows_side("left", 60) | make_side("right", "loop", 40, force_kn=9))
    assert results == make_approx({"work": 213.38 - 0.7 * 27, "test": 253.42 - 0.7 * 27})


def test_reducer_load_is_thrust_difference_plus_cooling_friction():
    inputs = (
        PIPE | make_bellows_side("left", 0) | make_side("right", "bellows", 50, force_kn=20, area_m2=0.05) | REDUCER
    )
    unbalanced, friction = 160.16 + 26.22 - 80 - 20, 0.3 * 0.8 * 50
    results = compute_case_loads(inputs)
    assert [results["work"], results["work_cooling"]] == make_approx(
        [unbalanced - 0.7 * friction, unbalanced + friction]
    )
    assert compute_results(inputs)["axial_kn"] == make_approx(200.2 + 26.22 - 100 - 20 + friction)


def test_negative_corner_force_adds_to_cooling_friction():
    assert compute_case_loads(LOOPS, right_kind="none", left_force_kn=-2) == make_approx(
        {"work": 27 - 1.4, "work_cooling": 29}
    )


def test_gland_friction_uses_bolt_pressure_above_twice_pipe_pressure():
    contact_pressure_pa = 4000 * 24 / (0.785 * (0.36**2 - 0.32**2))
    friction = contact_pressure_pa * 0.12 * 0.32 * 0.15 * math.pi / 1000
    results = compute_case_loads(GLANDS, right_kind="none", left_bolts=24)
    assert results == make_approx({"work": 27 + friction + 128.68, "test": 27 + friction + 160.85})


@pytest.mark.parametrize(("make_left_side", "has_warning"), [(make_gland_side, True), (make_bellows_side, False)])
def test_gland_warns_that_norm_does_not_list_it(make_left_side, has_warning):
    outcome = calculate("anchor_load", PIPE | make_left_side("left", 60) | make_bellows_side("right", 60))
    assert ("10.28" in str(outcome.to_dict("en")["messages"])) == has_warning


def test_bellows_and_gland_load_is_thrust_difference():
    results = compute_case_loads(PIPE | make_bellows_side("left", 60) | make_gland_side("right", 0))
    assert results["work"] == make_approx(213.38 - 128.68 - 0.7 * 57.906)


def test_stiffness_tolerance_applies_oppositely_to_each_bellows():
    assert compute_case_loads(BELLOWS, stiffness_tolerance_pct=15)["work"] == make_approx(14.4 + 0.3 * 26.22)


def test_low_pressures_are_raised_to_norm_minimums():
    assert compute_case_loads(END_ANCHOR, work_pressure_mpa=0.6) == make_approx(
        {"work": 100.1 + 53.22, "test": 160.16 + 53.22}
    )
    assert compute_case_loads(END_ANCHOR, test_pressure_mpa=2.5)["test"] == make_approx(250.25 + 53.22)


def test_lateral_load_sums_corners_and_larger_branch():
    assert compute_results(LOOPS)["lateral_kn"] == 0
    assert compute_results(LOOPS, opposite_branch_kn=5)["lateral_kn"] == 5
    changes = {"left_lateral_kn": 1, "right_lateral_kn": -2, "branch_kn": 5, "opposite_branch_kn": 14}
    assert compute_results(LOOPS, **changes)["lateral_kn"] == 17


def test_turn_splits_right_force_into_axial_and_lateral():
    results = compute_results(BELLOWS, turn_deg=60)
    assert results["axial_kn"] == make_approx(253.42 - (226.42 + 0.7 * 18) / 2)
    assert results["lateral_kn"] == make_approx(244.42 * math.sqrt(3) / 2)
    right_angle_results = compute_results(LOOPS, turn_deg=90)
    assert [right_angle_results["axial_kn"], right_angle_results["lateral_kn"]] == make_approx([39, 27])


def test_loads_depend_on_span_pipe_count_and_friction():
    assert "weight_kn" not in compute_results(LOOPS)
    assert compute_results(LOOPS, span_m=10, fittings_kn=4)["weight_kn"] == make_approx(19)
    assert compute_results(LOOPS | REDUCER, span_m=10)["weight_kn"] == make_approx(11.5)
    assert [compute_results(END_ANCHOR, pipe_count=count)["total_axial_kn"] for count in (1, 2)] == make_approx(
        [253.42, 506.84]
    )
    assert compute_case_loads(LOOPS, friction_coefficient=0.1)["work"] == make_approx(21 - 0.7 * 15)


@pytest.mark.parametrize("seed", range(30))
def test_axial_load_is_symmetric_and_bounded(seed):
    rng = random.Random(seed)
    inputs = PIPE | make_random_side(rng, "left") | make_random_side(rng, "right")
    results = compute_results(inputs)
    assert compute_case_loads(mirror_inputs(inputs)) == pytest.approx(compute_case_loads(inputs))
    assert all(row["axial_kn"] >= abs(row["left_kn"] - row["right_kn"]) - 1e-9 for row in results["cases"])
    end_anchor_loads = [compute_results(inputs, **{f"{name}_kind": "none"})["axial_kn"] for name in ("left", "right")]
    assert results["axial_kn"] <= sum(end_anchor_loads) + 1e-9
    assert compute_results(inputs, valve=True)["axial_kn"] == pytest.approx(max(*end_anchor_loads, results["axial_kn"]))


def test_axial_load_is_continuous_at_equal_sums():
    inputs = PIPE | make_bellows_side("left", 0) | make_side("right", "loop", 400, force_kn=6.38)
    below, above = (compute_case_loads(inputs, right_force_kn=force)["work"] for force in (6.3, 6.5))
    assert [below, above] == pytest.approx([0.3 * 186.38] * 2, abs=0.1)


@pytest.mark.parametrize(
    ("passing_inputs", "change", "check", "limit"),
    [
        (END_ANCHOR | {"test_pressure_mpa": 2}, {"test_pressure_mpa": 1.99}, "test_pressure", "2\u00a0MPa"),
        (
            END_ANCHOR | {"test_pressure_mpa": 1.6, "work_pressure_mpa": 1},
            {"test_pressure_mpa": 1.5},
            "test_pressure",
            "1.6",
        ),
        (END_ANCHOR | {"left_area_m2": 0.076}, {"left_area_m2": 0.0759}, "left_size", "0.07597"),
        (GLANDS | REDUCER | {"right_sleeve_mm": 207}, {"right_sleeve_mm": 206}, "right_size", "207"),
    ],
)
def test_check_fails_for_input_that_understates_load(passing_inputs, change, check, limit):
    assert calculate("anchor_load", passing_inputs).status == "ok"
    outcome = calculate("anchor_load", passing_inputs | change)
    assert get_failed_check_keys(outcome) == [check]
    assert limit in to_plain_text(outcome.conclusion, "en")


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        (END_ANCHOR | {"left_kind": "none"}, "left_kind"),
        (BELLOWS | {"right_force_kn": -1}, "right_force_kn"),
        (GLANDS | {"left_body_mm": 320}, "left_body_mm"),
        (LOOPS | REDUCER | {"right_od_mm": 12}, "right_wall_mm"),
        (LOOPS | {"right_od_mm": 219}, "reducer"),
        (LOOPS | {"fittings_kn": 3}, "span_m"),
    ],
)
def test_input_error_names_field(inputs, field):
    assert expect_input_error("anchor_load", inputs).fields == [field]


@pytest.mark.parametrize("sides", [BELLOWS, GLANDS, mirror_inputs(END_ANCHOR)], ids=["bellows", "glands", "end"])
def test_sheet_fits_one_page_with_all_fittings(sides):
    inputs = sides | REDUCER | {"valve": True, "turn_deg": 20, "branch_kn": 30, "span_m": 8, "fittings_kn": 3}
    assert_valid_outcome(calculate("anchor_load", inputs))
    for outcome in iter_random_outcomes("anchor_load", random.Random(2), 6, inputs):
        assert_valid_outcome(outcome, ["ru"])
