import math
import random

import pytest

from calc import calculate
from calc.core.text import to_plain_text
from calc.modules.loop.proportions import compute_max_run_m, compute_min_run_m
from calc.physics.pipe import PIPES
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, iter_random_outcomes
from tests.support.pages import build_pages, extract_page_text

PIPE = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "supply_temp_c": 130, "outdoor_temp_c": -28}
U = PIPE | {"shape": "U", "length_m": 90}
L = PIPE | {"shape": "L", "leg1_m": 20}
Z = PIPE | {"shape": "Z", "leg1_m": 15, "leg3_m": 20}
GROWTH_MM = 172.062  # 1.21e-5 · 158 · 90 m


def compute_outcome(inputs, **changes):
    return calculate("loop", inputs | changes)


def compute_results(inputs, **changes):
    return compute_outcome(inputs, **changes).to_dict()["results"]


def get_first_advice(outcome):
    return to_plain_text(outcome.failed_checks[0].advice, "en").replace("\u00a0", " ")


@pytest.mark.parametrize("ratio", [1, 2.5, 5])
def test_square_corner_stress_matches_closed_form(ratio):
    short_leg_m = 8
    expected = 1.5 * 2e5 * 1.21e-5 * 158 * 0.219 * (ratio**3 + 2 * ratio**2 + 1) / (short_leg_m * ratio * (ratio + 1))
    for legs in (
        {"leg1_m": short_leg_m * ratio, "leg2_m": short_leg_m},
        {"leg1_m": short_leg_m, "leg2_m": short_leg_m * ratio},
    ):
        assert compute_results(L, flexibility="rigid", **legs)["anchor_stress_mpa"] == pytest.approx(expected)


def test_bend_factors_are_one_for_thick_large_radius_bend():
    results = compute_results(U, pipe_wall_mm=20, bend_radius_mm=1500)
    assert (results["flexibility_factor"], results["stress_factor"]) == (1, 1)


@pytest.mark.parametrize(("inputs", "key"), [(U, "loop_height_m"), (L, "leg2_m"), (Z, "leg2_m")], ids="ULZ")
@pytest.mark.parametrize("seed", range(5))
def test_auto_size_is_smallest_passing_and_matches_advice(inputs, key, seed):
    rng = random.Random(seed)
    inputs = inputs | {"supply_temp_c": rng.uniform(90, 200), "allowable_stress_mpa": rng.uniform(70, 140)}
    sized_outcome = compute_outcome(inputs)
    size = sized_outcome[key].value
    assert sized_outcome.status == "ok"
    assert size == round(size, 1)
    assert compute_results(inputs, **{key: size}) == sized_outcome.to_dict()["results"]
    undersized_outcome = compute_outcome(inputs, **{key: round(size - 0.1, 1)})
    assert "stress_hot" in get_failed_check_keys(undersized_outcome)
    assert f" {size:g} m " in get_first_advice(undersized_outcome)


def test_l_shape_advice_lengthens_short_leg():
    assert (
        get_first_advice(compute_outcome(L, leg1_m=3, leg2_m=20))
        == f"make the first leg {compute_results(L)['leg2_m']:g} m long"
    )


def test_advice_gives_alternative_when_no_size_passes():
    loop = compute_outcome(U, length_m=1000, allowable_stress_mpa=10)
    assert (loop["loop_height_m"].value, get_first_advice(loop)) == (50, "shorten the run or widen the loop")
    assert "move the anchors" in get_first_advice(compute_outcome(Z, leg1_m=1, leg3_m=1, allowable_stress_mpa=10))


def test_loop_height_is_practical_for_every_pipe():
    for entry in PIPES.entries:
        diameter = entry.values["pipe_od_mm"]
        pipe = U | {"pipe_od_mm": diameter, "pipe_wall_mm": entry.values["pipe_wall_mm"], "supply_temp_c": 150}
        for length in (compute_min_run_m(diameter), compute_max_run_m(diameter)):
            outcome = compute_outcome(pipe, length_m=length)
            assert outcome.status == "ok"
            assert outcome["loop_height_m"].value < 12.5


@pytest.mark.parametrize(
    ("changes", "radius", "width", "guides"),
    [
        ({}, 300, 1.8, 17.8),
        ({"length_m": 12}, 300, 1.8, 12),
        ({"pipe_od_mm": 57, "pipe_wall_mm": 3}, 75, 1, 5),
        ({"pipe_od_mm": 530}, 500, 4.3, 44.3),
        ({"bend_radius_mm": 1000}, 1000, 2, 18),
    ],
)
def test_blank_proportions_take_defaults(changes, radius, width, guides):
    results = compute_results(U, **changes)
    assert [results[key] for key in ("bend_radius_mm", "loop_width_m", "guides_m")] == [radius, width, guides]


@pytest.mark.parametrize(
    ("temperature", "cold", "hot", "pull"),
    [(250, 0.5, 0.5, 0.5), (251, 0.6, 0.5, 0.5), (300, 0.6, 0.5, 0.5), (400, 0.7, 0.5, 0.5), (401, 1, 0.35, 1)],
)
def test_cold_pull_stresses_follow_table_5(temperature, cold, hot, pull):
    inputs = U | {"supply_temp_c": temperature, "loop_height_m": 6, "allowable_stress_mpa": 100}
    outcome_without_pull, outcome_with_pull = compute_outcome(inputs, cold_pull=False), compute_outcome(inputs)
    stress = outcome_without_pull["bend_stress_mpa"].value
    assert [(check.key, check.condition.demand.value) for check in outcome_without_pull.checks] == [
        ("stress_hot", stress)
    ]
    demands = {check.key: check.condition.demand.value for check in outcome_with_pull.checks}
    assert demands == pytest.approx({"stress_hot": hot * stress, "stress_cold": cold * stress})
    assert outcome_with_pull["force_x_kn"].value == pytest.approx(cold * outcome_without_pull["force_x_kn"].value)
    results = outcome_with_pull.to_dict()["results"]
    assert results["pull_mm"][0] == pytest.approx(pull * 1.21e-5 * (temperature + 28) * 90e3)
    assert max(row["stress_mpa"] for row in results["points"]) == pytest.approx(cold * stress)


def test_pull_decreases_to_zero_at_mean_temperature():
    outcome = compute_outcome(U, install_temps_c=[51, -28, 11.5])
    assert outcome.to_dict()["results"]["pull_mm"] == pytest.approx([0, GROWTH_MM / 2, GROWTH_MM / 4], abs=1e-9)
    assert not outcome.warnings
    assert compute_outcome(U, install_temps_c=[55]).warnings
    assert compute_results(U)["install_temps_c"] == [-28, *range(-25, 31, 5)]
    assert "from 4.4 m to 8.7 m" in extract_page_text(build_pages(outcome, "en")[0])


def test_pull_table_is_absent_without_cold_pull():
    assert not any("pull_mm" in compute_results(inputs) for inputs in (L, Z, U | {"cold_pull": False}))


def test_anchor_stress_can_govern():
    outcome = compute_outcome(L, leg2_m=4, bend_radius_mm=1500)
    assert outcome["bend_stress_mpa"].value < 120 < outcome["anchor_stress_mpa"].value
    assert get_failed_check_keys(outcome) == ["stress_hot"]


@pytest.mark.parametrize("inputs", [U, L | {"turn_deg": 70}, Z], ids="ULZ")
def test_element_table_sums_match_steps(inputs):
    results = compute_results(inputs)
    *rows, sums = results["elements"]
    for key in sums.keys() - {"element", "x_m", "y_m"}:
        assert sums[key] == pytest.approx(sum(row[key] for row in rows))
    assert results["centre_y_m"] == pytest.approx(sum(row["length_m"] * row["y_m"] for row in rows) / sums["length_m"])
    if inputs is U:
        inertia = math.pi * (219**4 - 207**4) / 64
        assert results["force_x_kn"] == pytest.approx(2e5 * inertia * GROWTH_MM / 2 / sums["about_x_m3"] / 1e12)


def test_results_include_bill_and_anchor_values():
    keys = ("bend_count", "compensator_kind", "sliding_at_start_m", "sliding_at_end_m")
    published_values = [[compute_results(inputs)[key] for key in keys] for inputs in (U, L | {"leg2_m": 8}, Z)]
    assert published_values == [[4, "loop", 45, 45], [1, "loop", 20, 8], [2, "loop", 15, 20]]
    saving_per_bend_m = 2 * 0.3 - math.pi * 0.3 / 2
    assert compute_results(U, loop_height_m=5)["extra_length_m"] == pytest.approx(10 - 4 * saving_per_bend_m)


def test_bend_radius_fails_below_nominal_size():
    assert get_failed_check_keys(compute_outcome(U, bend_radius_mm=199)) == ["bend_radius"]
    assert get_failed_check_keys(compute_outcome(U, bend_radius_mm=200)) == []


@pytest.mark.parametrize(
    ("inputs", "field", "expected_text"),
    [
        (L | {"turn_deg": 3, "leg2_m": 8}, "turn_deg", "too small to absorb the expansion"),
        (L | {"turn_deg": 1}, "turn_deg", "too small to absorb the expansion"),
        (L | {"leg2_m": 0.5}, "leg2_m", "too close to straight"),
        (L | {"leg1_m": 0.5, "leg2_m": 20}, "leg1_m", "too close to straight"),
        (Z | {"leg2_m": 0.6, "bend_radius_mm": 200}, "leg2_m", "too close to straight"),
        (Z | {"leg2_m": 0.5}, "leg2_m", "at least 0.6 m"),
        (Z | {"leg3_m": 0.2}, "leg3_m", "at least 0.3 m"),
        (U | {"loop_height_m": 0.5}, "loop_height_m", "at least 0.6 m"),
        (U | {"loop_width_m": 0.5}, "loop_width_m", "at least 0.6 m"),
        (U | {"guides_m": 2.3}, "guides_m", "at least 2.4 m"),
        (U | {"length_m": 2.3}, "length_m", "at least 2.4 m"),
        (U | {"guides_m": 91}, "guides_m", "90 m"),
        (U | {"bend_radius_mm": 109}, "bend_radius_mm", "109.5 mm"),
        (U | {"supply_temp_c": 5, "outdoor_temp_c": 5}, "supply_temp_c", "above the outdoor"),
        (U | {"supply_temp_c": 251}, "allowable_stress_mpa", "250 °C"),
        (U | {"install_temps_c": [0, -29]}, "install_temps_c", "below the outdoor"),
        (U | {"pipe_wall_mm": 60, "pipe_od_mm": 108}, "pipe_wall_mm", "54 mm"),
    ],
)
def test_input_error_names_field_and_limit(inputs, field, expected_text):
    (message,) = expect_input_error("loop", inputs).messages
    assert message.field == field
    assert expected_text in message.text.to_plain_text("en").replace("\u00a0", " ")


def test_too_straight_error_gives_passing_length():
    (message,) = expect_input_error("loop", L | {"leg2_m": 0.5}).messages
    assert message.text.to_plain_text("en").endswith(f"A length of {compute_results(L)['leg2_m']:g}\u00a0m would pass")


def test_loop_solves_at_min_dimensions():
    assert compute_results(U, loop_width_m=0.6, guides_m=1.2, length_m=1.2, loop_height_m=0.6)["force_x_kn"] > 0
    assert compute_results(U, loop_width_m=1.8, guides_m=2.4)["force_x_kn"] > 0
    assert compute_results(U, loop_width_m=2.2, guides_m=2.8)["force_x_kn"] > 0


@pytest.mark.parametrize(
    "inputs", [L | {"turn_deg": 120, "leg2_m": 4}, Z | {"leg2_m": 3}, U | {"supply_temp_c": 70}], ids="LZU"
)
def test_sheet_fits_one_page_for_every_shape(inputs):
    assert_valid_outcome(compute_outcome(inputs))
    for outcome in iter_random_outcomes("loop", random.Random(2), 6, inputs):
        assert_valid_outcome(outcome, ["ru"])
