import math
import random
import re

import numpy as np
import pytest
from fluids.open_flow import V_Manning
from pytest import approx

from calc import calculate
from calc.core.expression import Var
from calc.modules.sewer.inputs import PIPES
from calc.modules.sewer.part_full import (
    FedorovLaw,
    PavlovskyLaw,
    compute_flow,
    compute_slope_for_velocity,
    solve_filling_and_velocity,
)
from forms.sheet.style import build_sketch
from tests.reference.sewer import PUBLISHED_VELOCITIES, TOWN, TWO_INLETS, build_parallel_pipes, compute_segment_area_m2
from tests.support.contract import (
    assert_valid_outcome,
    expect_input_error,
    get_failed_check_keys,
    iter_random_outcomes,
    load_example_inputs,
)
from tests.support.pages import build_pages, extract_page_text
from tests.support.sewer import build_chain_inputs, build_single_pipe_inputs, calculate_column, calculate_results


def get_advice(inputs, key):
    return next(check for check in calculate("sewer", inputs).to_dict()["checks"] if check["key"] == key)["advice"]


def generate_network(rng, reach_count, format_name=str, **inputs):
    reaches, levels = [], [100.0]
    for n in range(1, reach_count + 1):
        downstream_node, length = rng.randrange(max(0, n - 4), n), rng.randrange(20, 300)
        levels.append(round(levels[downstream_node] + length * rng.choice([-0.002, 0.003, 0.01, 0.08]), 2))
        load = {"population": rng.randrange(3000), "point_flow_l_s": rng.choice([0, 0, 0, 25])}
        reaches.append({"from": format_name(n), "to": format_name(downstream_node), "length_m": length, **load})
    rng.shuffle(reaches)
    nodes = [{"name": format_name(n), "elevation_m": level} for n, level in enumerate(levels)]
    settings = {"norm_l_day": 250, "small_flow_l_s": 10, "max_depth_m": 100, "daily_rain_mm": 80}
    return settings | {"reaches": reaches, "nodes": nodes} | inputs


def test_pavlovsky_velocity_matches_published_values():
    for bore, slope, filling, velocity in PUBLISHED_VELOCITIES:
        flow = compute_flow(PavlovskyLaw(Var("n", 0.014)), np.array([bore / 1000]), np.array([slope]), filling)
        assert flow[0] / compute_segment_area_m2(bore, filling) == approx(velocity, abs=0.01)


def test_full_pipe_flow_matches_reference_for_both_laws():
    bore, slope = np.array([0.2]), np.array([0.005])
    assert compute_flow(PavlovskyLaw(Var("n", 0.014)), bore, slope, 1) == approx(0.02179, abs=5e-6)
    assert compute_flow(FedorovLaw(Var("", 1.35), Var("", 90), Var("", 1.31)), bore, slope, 1) == approx(
        0.02247, abs=5e-6
    )


def test_slope_for_velocity_round_trips_at_any_filling():
    law, fillings = PavlovskyLaw(Var("n", 0.014)), np.linspace(0.01, 0.93, 47)
    bore, flow = np.full(47, 0.4), np.array([0.9 * compute_segment_area_m2(400, filling) for filling in fillings])
    filling, velocity = solve_filling_and_velocity(law, bore, compute_slope_for_velocity(law, bore, flow, 0.9), flow)
    assert filling == approx(fillings, rel=1e-9)
    assert velocity == approx(0.9, rel=1e-9)


def test_pavlovsky_equals_manning_at_unit_radius():
    flow = 1000 * V_Manning(1, 0.0005, 0.014) * math.pi * 4**2 / 8
    assert calculate_column(build_single_pipe_inputs(4000, 0.0005, flow), "reaches", "filling") == approx([0.5])


@pytest.mark.parametrize(
    ("mean", "level", "factor"),
    [
        (4.99, "five", 3),
        (5, "five", 2.5),
        (15, "five", 2),
        (400, "five", 1.525),
        (9000, "five", 1.44),
        (75, "one", 2.1),
    ],
)
def test_peaking_factor_is_interpolated_by_mean_flow(mean, level, factor):
    results = calculate_results(build_chain_inputs({"added_flow_l_s": mean}, peak_level=f"{level}_percent"))
    assert results["max_factor"] == approx(factor)
    assert results["reaches"][0]["design_flow_l_s"] == approx(mean * factor)


def test_flow_table_separates_flow_components():
    last_row = calculate_results(TWO_INLETS)["flows"][2]
    flows = [last_row[f"{kind}_flow_l_s"] for kind in ("own", "side", "transit", "point", "total_point")]
    assert flows == approx([2000 * 250 / 86400, 1500 * 250 / 86400, 2500 * 250 / 86400, 0, 4])


def test_mean_flow_is_computed_from_area_or_length():
    by_area = build_chain_inputs({"area_ha": 2}, {"area_ha": 4}, own_flow="area", norm_l_day=216, density_per_ha=200)
    assert calculate_column(by_area, "reaches", "mean_flow_l_s") == approx([1, 3])
    by_length = build_chain_inputs(
        {}, {"served_length_m": 0}, {"length_m": 300}, own_flow="length", daily_flow_m3_day=864
    )
    assert calculate_column(by_length, "reaches", "mean_flow_l_s") == approx([2.5, 2.5, 10])
    for inputs in (by_area, by_length):
        assert_valid_outcome(calculate("sewer", inputs), ["ru"])


def test_outlet_flow_applies_peaking_factor_to_summed_means():
    reaches = [{"from": name, "to": "out", "length_m": 50, "added_flow_l_s": 10} for name in "ab"]
    assert calculate_results({"norm_l_day": 250, "reaches": reaches})["outlet_flow_l_s"] == approx(1.9 * 20)


def test_infiltration_accumulates_downstream():
    def calculate_infiltration(**inputs):
        return [
            row["check_flow_l_s"] - row["design_flow_l_s"] for row in calculate_results(TWO_INLETS | inputs)["reaches"]
        ]

    assert calculate_infiltration(daily_rain_mm=16) == approx([0.12, 0.09, 0.39])
    assert calculate_infiltration(daily_rain_mm=64, infiltration_l_s_km=2) == approx([0.4, 0.3, 1.3])


@pytest.mark.parametrize(
    ("inputs", "expected_failures"),
    [
        (TWO_INLETS, []),
        (build_single_pipe_inputs(200, 0.007, 20), ["filling"]),
        (build_single_pipe_inputs(200, 0.007, 60), ["capacity", "filling"]),
        (build_single_pipe_inputs(200, 0.007, 15, infiltration_l_s_km=100), []),
        (build_single_pipe_inputs(150, 0.01, 7, infiltration_l_s_km=100), ["check_filling", "min_bore"]),
        (build_single_pipe_inputs(200, 0.007, 4), ["min_velocity"]),
        (build_single_pipe_inputs(200, 0.007, 4, small_flow_l_s=10), []),
        (build_single_pipe_inputs(600, 0.0017, 200), ["min_velocity"]),
        (build_single_pipe_inputs(200, 0.3, 50), ["max_velocity"]),
        (build_single_pipe_inputs(200, 0.3, 50, max_velocity_m_s=8), []),
        (build_single_pipe_inputs(200, 0.006, 14), ["min_slope"]),
        (build_single_pipe_inputs(150, 0.03, 3.4), []),
        (build_single_pipe_inputs(150, 0.03, 3.5), ["min_bore"]),
        (build_chain_inputs({"bore_mm": 150, "slope": 0.03, "point_flow_l_s": 6, "kind": "block"}), []),
        (build_single_pipe_inputs(200, 0.007, 14, ground=(100, 105)), ["depth"]),
    ],
)
def test_checks_fail_only_for_violated_limits(inputs, expected_failures):
    assert get_failed_check_keys(calculate("sewer", inputs)) == expected_failures


def test_surcharged_pipe_is_full_and_labelled_on_sheet():
    outcome = calculate("sewer", build_single_pipe_inputs(200, 0.007, 60))
    (reach,) = outcome.to_dict()["results"]["reaches"]
    assert (reach["filling"], reach["velocity_m_s"]) == approx((1, 0.06 / (math.pi * 0.01)))
    assert "surcharged" in extract_page_text(build_pages(outcome, "en")[0])
    assert_valid_outcome(outcome)


@pytest.mark.parametrize("law", ["pavlovsky", "fedorov"])
@pytest.mark.parametrize(
    ("slope", "flow", "key", "step"),
    [(0.007, 20, "filling", -1e-4), (0.007, 4, "min_velocity", -1e-4), (0.4, 50, "max_velocity", 1e-4)],
)
def test_advised_slope_is_boundary_value(law, slope, flow, key, step):
    def build_pipe_inputs(slope):
        return build_single_pipe_inputs(200, slope, flow, friction_law=law)

    advised_slope = float(get_advice(build_pipe_inputs(slope), key).split("slope of ")[1].split()[0])
    assert get_failed_check_keys(calculate("sewer", build_pipe_inputs(advised_slope))) == []
    assert get_failed_check_keys(calculate("sewer", build_pipe_inputs(advised_slope + step))) == [key]


def test_intermediate_bore_uses_stricter_limits():
    rows = calculate_results(
        build_parallel_pipes([(176.2, 0.01, 5), (271, 0.01, 5), (1400, 0.01, 5), (3000, 0.01, 5)])
    )["reaches"]
    limits = [(row["max_filling"], row["min_velocity_m_s"], row["min_slope"]) for row in rows]
    assert limits == [(0.6, 0.7, 0.008), (0.6, 0.8, 1 / 271), (0.8, 1.3, 1 / 1400), (0.8, 1.6, 1 / 3000)]


def test_limits_and_sizes_use_input_table():
    relaxed_pipes = [row | {"min_slope": 0.005} if row["bore_mm"] == 200 else row for row in PIPES.build_rows()]
    assert calculate("sewer", build_single_pipe_inputs(200, 0.005, 14, pipes=relaxed_pipes)).status == "ok"
    sparse_pipes = [row for row in PIPES.build_rows() if row["bore_mm"] in (200, 400)]
    assert calculate_column(build_single_pipe_inputs(None, 0.007, 25, pipes=sparse_pipes), "reaches", "bore_mm") == [
        400
    ]


def test_sizing_selects_smallest_passing_bore_for_fixed_slope():
    # At 0.002, 500 mm carries 144.67 l/s at its greatest filling.
    assert [
        calculate_column(build_single_pipe_inputs(None, 0.002, q), "reaches", "bore_mm") for q in (144.6, 144.8)
    ] == [[500], [600]]


def test_selected_slope_follows_ground_up_to_max_velocity():
    assert calculate_column(build_single_pipe_inputs(None, None, 14, ground=(100, 98)), "reaches", "slope") == [0.02]
    results = calculate_results(build_single_pipe_inputs(None, None, 80, ground=(100, 60)))
    assert 3.99 < results["reaches"][0]["velocity_m_s"] <= 4
    assert results["levels"][0]["depth_end_m"] == approx(1.5)


def test_negligible_flow_gets_min_slope_and_fails_velocity_check():
    for law in ("pavlovsky", "fedorov"):
        inputs = build_chain_inputs({}, {"population": 1}, {"population": 4000}, friction_law=law)
        assert calculate_column(inputs, "reaches", "slope")[:2] == [0.007, 0.007]
        assert calculate_column(inputs, "reaches", "filling")[0] == 0
        assert "too small" in get_advice(inputs, "min_velocity")


def test_invert_levels_match_manual_calculation():
    inputs = build_chain_inputs(
        {"bore_mm": 200, "slope": 0.007, "point_flow_l_s": 12},
        {"bore_mm": 300, "slope": 0.004, "point_flow_l_s": 10},
        {"bore_mm": 300, "slope": 0.004},
        ground=(100, 100, 100, 97),
    )
    inputs["nodes"][0]["min_depth_m"] = 2
    # The crowns match at the first joint. The second needs a drop, or the last pipe would rise above the ground.
    assert calculate_column(inputs, "levels", "invert_start_m") == approx([98, 97.2, 95.9])
    assert calculate_column(inputs, "levels", "invert_end_m") == approx([97.3, 96.8, 95.5])
    assert calculate_column(inputs, "levels", "drop_m") == approx([0.1, 0.9, None])
    assert calculate_results(inputs)["greatest_depth_m"] == approx(4.1)


@pytest.mark.parametrize("seed", range(10))
def test_sized_network_passes_checks_with_descending_levels(seed):
    rng = random.Random(seed)
    inputs = generate_network(rng, 40, friction_law=("pavlovsky", "fedorov")[seed % 2])
    outcome = calculate("sewer", inputs)
    assert get_failed_check_keys(outcome) == []
    results = outcome.to_dict()["results"]
    reach_by_start_node = {
        reach["from"]: reach | level for reach, level in zip(results["reaches"], results["levels"], strict=True)
    }
    for reach in reach_by_start_node.values():
        bore = reach["bore_mm"] / 1000
        area = compute_segment_area_m2(reach["bore_mm"], reach["filling"])
        assert 1000 * area * reach["velocity_m_s"] == approx(reach["design_flow_l_s"])
        assert min(reach["depth_start_m"], reach["depth_end_m"]) >= max(1.5, bore + 0.7) - 1e-9
        if next_reach := reach_by_start_node.get(reach["to"]):
            assert next_reach["bore_mm"] >= reach["bore_mm"]
            for relative_height, next_relative_height in ((0, 0), (reach["filling"], next_reach["filling"]), (1, 1)):
                incoming_level = reach["invert_end_m"] + relative_height * bore
                assert (
                    next_reach["invert_start_m"] + next_relative_height * next_reach["bore_mm"] / 1000
                    <= incoming_level + 1e-9
                )
    assert results["outlet_mean_flow_l_s"] == approx(sum(row["population"] for row in inputs["reaches"]) * 250 / 86400)
    sized_reaches = [
        row | {key: reach_by_start_node[row["from"]][key] for key in ("bore_mm", "slope")} for row in inputs["reaches"]
    ]
    assert calculate_results(inputs | {"reaches": sized_reaches}) == results


def test_profile_shows_length_of_short_reach():
    outcome = calculate(
        "sewer", build_chain_inputs({"population": 4000, "length_m": 900}, {"length_m": 3.25}, {"length_m": 900})
    )
    sketch = build_sketch(outcome, "en", 387, 66)
    assert "3.25" in extract_page_text(sketch)
    assert "horiz. 1:10000" in extract_page_text(sketch)


def test_profile_defaults_to_longest_route():
    assert calculate("sewer", TWO_INLETS).details.route == [0, 2]
    assert calculate("sewer", TWO_INLETS | {"profile_from": "2"}).details.route == [1, 2]


@pytest.mark.parametrize(
    ("inputs", "expected_text"),
    [
        (build_chain_inputs({"added_flow_l_s": 4.9}, {"added_flow_l_s": 0.2}), "less than upstream"),
        (build_chain_inputs({"bore_mm": 300, "population": 3000}, {"bore_mm": 250}), "smaller than upstream"),
        (build_chain_inputs({"population": 3000, "area_ha": 5}), "is not used"),
        (build_chain_inputs({"population": 3000}, norm_l_day=400), "50 to 350"),
        (build_chain_inputs({"population": 3000}, max_velocity_m_s=10), "8\u00a0m/s at most"),
    ],
)
def test_warning_is_recorded_for_condition(inputs, expected_text):
    (message,) = calculate("sewer", inputs).to_dict()["messages"]
    assert expected_text in message["text"]


LOADED_REACH = {"population": 900}
SHIFT = {"name": "Mill", "cold_staff": 10}


@pytest.mark.parametrize(
    ("inputs", "location"),
    [
        (build_chain_inputs({}), ("reaches", 0, "population")),
        (build_chain_inputs({"area_ha": 3, "point_flow_l_s": 1}), ("reaches", 0, "population")),
        (
            build_chain_inputs({"served_length_m": 0}, own_flow="length", daily_flow_m3_day=9),
            ("reaches", 0, "served_length_m"),
        ),
        (build_chain_inputs(LOADED_REACH, {"from": "0"}), ("reaches", 1, "from")),
        (build_chain_inputs(LOADED_REACH | {"slope": 7}), ("reaches", 0, "slope")),
        (build_chain_inputs(LOADED_REACH, ground=(100,)), ("nodes", None, "")),
        (build_chain_inputs(LOADED_REACH, ground=(100, 99, 98)), ("nodes", 2, "name")),
        (build_chain_inputs(LOADED_REACH, profile_from="1"), ("profile_from", None, "")),
        (build_chain_inputs(LOADED_REACH, min_depth_m=8), ("max_depth_m", None, "")),
        (build_chain_inputs(LOADED_REACH, pipes=PIPES.build_rows()[1::-1]), ("pipes", 1, "bore_mm")),
        ({"reaches": TWO_INLETS["reaches"]}, ("norm_l_day", None, "")),
        ({"task": "town"}, ("districts", None, "")),
        (TOWN | {"districts": [{"name": "A"}]}, ("districts", 0, "population")),
        (TOWN | {"districts": [{"name": "A", "area_ha": 4}]}, ("districts", 0, "density_per_ha")),
        (TOWN | {"shifts": [SHIFT | {"units": 5, "unit_flow_m3": 2}]}, ("shifts", 0, "hour_factor")),
        (TOWN | {"shifts": [SHIFT | {"shower_users": 5}]}, ("shifts", 0, "users_per_head")),
        (TOWN | {"shifts": [{"name": "Mill"}]}, ("shifts", 0, "")),
        (TOWN | {"shifts": [SHIFT] * 4}, ("shifts", 3, "duration_h")),
    ],
)
def test_invalid_input_raises_error_at_location(inputs, location):
    assert [
        (message.field, message.row, message.column) for message in expect_input_error("sewer", inputs).messages
    ] == [location]


def test_town_omits_min_flow_below_factor_table():
    outcome = calculate("sewer", {"task": "town", "norm_l_day": 216, "districts": [{"name": "A", "population": 400}]})
    assert outcome["max_flow_l_s"].value == approx(3)
    assert "residents_min_flow_l_s" not in outcome.results
    assert_valid_outcome(outcome, ["ru"])


def test_plant_flow_rounds_shower_head_count_up():
    shift = {"name": "Mill", "shower_users": 11, "users_per_head": 5}
    outcome = calculate("sewer", {"task": "town", "shifts": [shift], "shower_head_m3": 0.375})
    assert outcome["max_flow_l_s"].value == approx(3 * 500 / 3600)
    assert_valid_outcome(outcome, ["en"])


def make_long_name(n):
    return f"{n} " + "Колодец у широкого шоссе " * 7


def test_sheet_is_valid_for_large_failing_network_with_long_names():
    inputs = generate_network(
        random.Random(3), 300, make_long_name, friction_law="fedorov", max_depth_m=3, norm_l_day=400
    )
    for row, (bore, slope) in enumerate([(100, 0.001), (2000, 0.0005), (400, 0.5), (150, 0.5)] * 3):
        inputs["reaches"][row] |= {"bore_mm": bore, "slope": slope}
    outcome = calculate("sewer", inputs)
    assert len(outcome.failed_checks) == 8
    assert_valid_outcome(outcome)


def test_sheet_is_valid_for_large_town_with_long_names():
    tables = {
        key: [TOWN[key][-1] | {"name": make_long_name(n)} for n in range(40)]
        for key in ("districts", "buildings", "shifts")
    }
    assert_valid_outcome(calculate("sewer", TOWN | tables), ["ru"])


def test_sheet_is_valid_for_random_towns():
    for outcome in iter_random_outcomes("sewer", random.Random(2), 5, load_example_inputs("sewer", task="town")):
        assert_valid_outcome(outcome, ["ru"])


@pytest.mark.parametrize("reach", [{"population": 1500}, {"population": 8000, "bore_mm": 200}])
def test_bore_advice_includes_required_slope(reach):
    reach = {"from": "1", "to": "2", "length_m": 200, "slope": 0.002, **reach}
    advice = calculate("sewer", {"norm_l_day": 250, "reaches": [reach]}).failed_checks[0].advice.to_plain_text("en")
    bore, slope = re.search(r"bore of (\d+)\smm at a slope of ([\d.]+)", advice).groups()
    revised_reach = reach | {"bore_mm": bore, "slope": slope}
    assert calculate("sewer", {"norm_l_day": 250, "reaches": [revised_reach]}).status == "ok"


def test_shortened_reach_names_are_unique():
    def get_reach_names(*nodes):
        reaches = [{"from": node, "to": "out", "length_m": 30, "population": 900} for node in nodes]
        return list(map(calculate("sewer", {"norm_l_day": 250, "reaches": reaches}).details.tree.get_name, (0, 1)))

    assert get_reach_names("High Street manhole 11", "High Street manhole 12") == [
        "High S…hole 11–out",
        "High S…hole 12–out",
    ]
    assert get_reach_names("Street no. 1, manhole", "Street no. 2, manhole") == [
        "Street…manhole–out (1)",
        "Street…manhole–out (2)",
    ]


def test_checks_are_skipped_without_inputs():
    def get_skipped_keys(**inputs):
        return [
            check.key for check in calculate("sewer", build_chain_inputs({"population": 3000}, **inputs)).skipped_checks
        ]

    assert get_skipped_keys() == ["check_filling", "depth"]
    assert get_skipped_keys(ground=(100, 99)) == ["check_filling"]
    assert get_skipped_keys(ground=(100, 99), daily_rain_mm=30) == []


@pytest.mark.parametrize(("population", "is_failed"), [(None, True), (0, False), (500, False)])
def test_load_only_in_unused_column_fails(population, is_failed):
    outcome = calculate("sewer", build_chain_inputs({"population": 3000}, {"area_ha": 40, "population": population}))
    assert ("ignored_loads" in get_failed_check_keys(outcome)) == is_failed
