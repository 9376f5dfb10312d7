import math
import random

import numpy as np
import pytest
from pytest import approx

from calc import calculate
from tests.reference.mine_ventilation import LINEAR, QUADRATIC
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, load_example_inputs

KEY = "mine_ventilation"


def calculate_results(inputs, gravity=10):
    return calculate(KEY, inputs, gravity).to_dict()["results"]


def build_fan_points(*pairs):
    return {"fan_data": "points", "fan_points": [{"flow_m3_s": q, "head_dapa": h} for q, h in pairs]}


def generate_inputs(count):
    rng = random.Random(6)
    for _ in range(count):
        yield rng.choice([QUADRATIC, LINEAR]) | {
            "duct_mm": rng.choice([500, 600]),
            "tension_factor": rng.uniform(1, 1.3),
            "length_m": rng.uniform(20, 1200),
            "required_flow_m3_s": rng.uniform(1, 3.5),
            "fan_count": rng.randint(1, 3),
        }


def test_max_length_is_root_of_corrected_cubic():
    for inputs in generate_inputs(40):
        d, e = {500: (6, 0.065), 600: (2.42, 0.025)}[inputs["duct_mm"]]
        fd, fe, q = inputs["tension_factor"] * d, inputs["tension_factor"] * e, inputs["required_flow_m3_s"]
        head, slope = (inputs["fan_count"] * inputs[key] for key in ("fan_head_dapa", "fan_slope"))
        quadratic_slope, linear_slope = (slope, 0) if inputs["fan_curve"] == "quadratic" else (0, slope)
        cubic = [
            2.5e-7 * fe * q**2,
            q**2 * (2.5e-7 * (fd + quadratic_slope) + 1.04e-3 * fe),
            q**2 * (1.04e-3 * (fd + quadratic_slope) + 1.0816 * fe) + 5e-4 * linear_slope * q,
            1.0816 * q**2 * (fd + quadratic_slope) + 1.04 * linear_slope * q - head,
        ]
        root = max(root.real for root in np.roots(cubic) if abs(root.imag) < 1e-6)
        results = calculate_results(inputs)
        assert results["balance_length_m"] == approx(root, rel=1e-8)
        assert results["max_length_m"] == approx(min(root, 1200), rel=1e-8)


def test_working_point_is_on_fan_curve_and_fan_count_is_minimal():
    for inputs in generate_inputs(25):
        results = calculate_results(inputs)
        flow, power = results["fan_flow_m3_s"], 2 if inputs["fan_curve"] == "quadratic" else 1
        single_fan_pressure = inputs["fan_head_dapa"] - inputs["fan_slope"] * flow**power
        assert results["fan_pressure_dapa"] == approx(inputs["fan_count"] * single_fan_pressure)
        required_fan_count = results["fans_needed"]
        if required_fan_count <= 20:
            assert calculate(KEY, inputs | {"fan_count": required_fan_count}).status == "ok"
            assert required_fan_count == 1 or get_failed_check_keys(
                calculate(KEY, inputs | {"fan_count": required_fan_count - 1})
            ) == ["face_flow"]


def test_each_advised_change_passes_face_flow_check():
    insufficient_inputs = QUADRATIC | {"duct_mm": 500}
    advice = calculate(KEY, insufficient_inputs).conclusion.to_plain_text("en").replace("\u00a0", " ")
    for expected_text, change in (
        ("fans to 2", {"fan_count": 2}),
        ("283 m or less", {"length_m": 283}),
        ("duct of 600 mm", {"duct_mm": 600}),
        ("635 daPa at 3.87 m³/s", build_fan_points((3.87, 635), (5, 100))),
    ):
        assert expected_text in advice
        assert calculate(KEY, insufficient_inputs | change).status == "ok"
    assert calculate(KEY, insufficient_inputs | {"length_m": 284}).status == "failed"


def test_required_fan_count_is_none_above_free_flow():
    outcome = calculate(KEY, QUADRATIC | {"required_flow_m3_s": 9})
    results = outcome.to_dict()["results"]
    assert (results["fans_needed"], results["max_length_m"], results["ducts"][1]["power_kw"]) == (None, 0, None)
    assert get_failed_check_keys(outcome) == ["face_flow"]


@pytest.mark.parametrize(("length", "expected_failures"), [(1200, []), (1201, ["method_range"])])
def test_method_range_check_fails_above_1200_m(length, expected_failures):
    assert (
        get_failed_check_keys(calculate(KEY, QUADRATIC | {"length_m": length, "required_flow_m3_s": 1}))
        == expected_failures
    )


def test_input_leak_factor_scales_with_length():
    low_leakage_results = calculate_results(QUADRATIC | {"leak_factor": 1.05})
    assert low_leakage_results["face_flow_m3_s"] == approx(4.3222 / 1.05, rel=1e-4)
    length = low_leakage_results["balance_length_m"]
    leak_factor = 1 + 0.05 * (0.04 + 0.0005 * length) / 0.29
    assert math.sqrt(400 / (1.1 * (2.42 + 0.025 * length) + 5)) / leak_factor == approx(3)
    assert calculate_results(QUADRATIC | {"leak_factor": 1.29})["max_length_m"] == approx(612.87, abs=0.005)


@pytest.mark.parametrize(
    ("fan", "pairs"),
    [
        (QUADRATIC, [(6, 220), (3, 355)]),
        (QUADRATIC, [(2, 380), (4, 320), (6, 220)]),
        (LINEAR, [(2, 220), (5, 100)]),
        (LINEAR, [(1, 260), (2, 220), (5, 100)]),
    ],
)
def test_fit_recovers_curve_from_exact_points(fan, pairs):
    outcome = calculate(KEY, fan | build_fan_points(*pairs))
    assert (outcome["fan_head_dapa"].value, outcome["fan_slope"].value) == approx(
        (fan["fan_head_dapa"], fan["fan_slope"])
    )
    assert outcome.warnings == []


def test_fit_of_scattered_points_matches_polyfit():
    flows, heads = np.array([2, 3, 4, 6]), np.array([400, 395, 250, 240])
    outcome = calculate(KEY, QUADRATIC | build_fan_points(*zip(flows, heads, strict=True)))
    assert [-outcome["fan_slope"].value, outcome["fan_head_dapa"].value] == approx(np.polyfit(flows**2, heads, 1))
    assert [check.location.to_plain_text("en") for check in outcome.failed_checks if check.key == "fan_fit"] == [
        "point 3"
    ]


def test_working_point_outside_data_sheet_fails():
    def with_points(*flows):  # the working point is at 4.3222
        return calculate(KEY, QUADRATIC | build_fan_points(*((flow, 400 - 5 * flow**2) for flow in flows)))

    assert [get_failed_check_keys(with_points(first, 6)) for first in (4.32, 4.33)] == [[], ["fan_range"]]
    assert [get_failed_check_keys(with_points(2, last)) for last in (4.33, 4.32)] == [[], ["fan_range_end"]]


def test_advice_omits_fan_count_above_three():
    weak_fan_inputs = QUADRATIC | {"fan_head_dapa": 130}  # 246 daPa are needed, and one gives 55
    assert "number of fans" not in calculate(KEY, weak_fan_inputs).conclusion.to_plain_text("en")


@pytest.mark.parametrize(
    ("check_key", "inputs"),
    [
        ("duct_pressure", {"duct_pressure_dapa": 500}),
        ("fan_distance", {"fan_distance_m": 12}),
        ("recirculation", {"through_flow_m3_s": 10}),
        ("face_gap", {"face_gap_m": 7}),
        ("fan_range", build_fan_points((2, 380), (6, 220))),
    ],
)
def test_check_is_skipped_without_input(check_key, inputs):
    assert check_key in [check.key for check in calculate(KEY, QUADRATIC).skipped_checks]
    outcome = calculate(KEY, QUADRATIC | inputs)
    assert check_key in {check.key for check in outcome.checks} - {check.key for check in outcome.skipped_checks}


def test_fit_check_fails_above_deviation_limit():
    # A least-squares line through three equidistant points misses the middle one by 2/3 of its offset; 5 % is 20 daPa.
    outcomes = [
        calculate(KEY, LINEAR | build_fan_points((2, 400), (4, 300 + offset), (6, 200))) for offset in (29.9, 30.1)
    ]
    assert ["fan_fit" in get_failed_check_keys(outcome) for outcome in outcomes] == [False, True]


def test_power_below_air_power_fails():
    empirical_inputs = QUADRATIC | {"power_method": "empirical", "power_slope": 0}  # 3066 Pa · 4.3222 m³/s = 13.25 kW
    assert [get_failed_check_keys(calculate(KEY, empirical_inputs | {"power_base_kw": kw})) for kw in (13.3, 13.2)] == [
        [],
        ["power"],
    ]


@pytest.mark.parametrize(
    ("key", "passing_value", "failing_value", "check"),
    [
        ("fan_distance_m", 10, 9.9, "fan_distance"),
        ("fan_distance_m", 10, 0, "fan_distance"),
        ("through_flow_m3_s", 6.18, 6.17, "recirculation"),  # 4.3222 / 0.7 = 6.175
        ("duct_pressure_dapa", 307, 306, "duct_pressure"),
        ("face_gap_m", 8, 8.1, "face_gap"),
    ],
)
def test_optional_check_fails_beyond_limit(key, passing_value, failing_value, check):
    assert calculate(KEY, QUADRATIC | {key: passing_value}).status == "ok"
    assert get_failed_check_keys(calculate(KEY, QUADRATIC | {key: failing_value})) == [check]


def test_power_and_cost_match_manual_calculation():
    inputs_with_tariff = QUADRATIC | {"months": 2, "tariff_per_kwh": 5}
    watts = 3066 * 4.3222 / 0.6
    assert calculate_results(inputs_with_tariff)["energy_cost"] == approx(watts / 1000 * 1440 * 5, rel=1e-4)
    empirical_inputs = inputs_with_tariff | {
        "power_method": "empirical",
        "power_slope": 0.1,
        "power_base_kw": 20,
        "fan_count": 2,
    }
    assert calculate_results(empirical_inputs)["power_kw"] == approx(2 * (0.1 * 16.412 / 2 + 20))
    assert expect_input_error(KEY, empirical_inputs | {"power_slope": -5}).fields == ["power_slope"]


def test_comparison_row_matches_results_for_that_duct():
    inputs_with_tariff = QUADRATIC | {"months": 2, "tariff_per_kwh": 5}
    for row in calculate_results(inputs_with_tariff)["ducts"]:
        duct_inputs = inputs_with_tariff | {"duct_mm": row["duct_mm"]}
        for key in ("face_flow_m3_s", "max_length_m", "fans_needed"):
            assert row[key] == approx(calculate_results(duct_inputs)[key])
        assert row["energy_cost"] == approx(
            calculate_results(duct_inputs | {"fan_count": row["fans_needed"]})["energy_cost"]
        )


def test_results_are_independent_of_gravity():
    assert calculate_results(load_example_inputs(KEY), 10) == calculate_results(load_example_inputs(KEY), 9.81)


def build_duct_table(*sizes):
    return {"ducts": [{"duct_mm": size, "base_resistance": 1, "resistance_per_m": (290 / size) ** 5} for size in sizes]}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"duct_mm": 800}, "duct_mm"),
        (build_duct_table(600, 600), "ducts"),
        ({"fan_distance_m": 500}, "fan_distance_m"),
        ({"leak_factor": 0.9}, "leak_factor"),
        (build_fan_points((3, 300)), "fan_points"),
        (build_fan_points((3, 300), (3, 200)), "fan_points"),
        (build_fan_points((3, 300), (4, 310)), "fan_points"),
    ],
)
def test_invalid_input_raises_error_at_field(change, field):
    assert expect_input_error(KEY, QUADRATIC | change).fields == [field]


FAILING_INPUTS = {"length_m": 1300, "fan_distance_m": 5, "through_flow_m3_s": 2, "face_gap_m": 15, "duct_mm": 500}
FAILING_INPUTS["duct_pressure_dapa"] = 50
VARIANTS = {
    "linear": LINEAR
    | {
        "fan_data": "coefficients",
        "fan_count": 2,
        "power_method": "empirical",
        "power_slope": 0.1,
        "power_base_kw": 20,
    },
    "no siting": {"fan_distance_m": None, "through_flow_m3_s": None, "face_gap_m": None, "months": None},
    "hopeless": FAILING_INPUTS | {"required_flow_m3_s": 100},
    "crowded": FAILING_INPUTS
    | build_duct_table(*range(300, 1100, 100))
    | build_fan_points(*((5 + n / 10, 400 - n**3 / 80) for n in range(30)))
    | {"leak_factor": 1.2, "required_flow_m3_s": 3.2, "fan_count": 2},
    "two points": build_fan_points((3, 355), (6, 220)) | {"required_flow_m3_s": 0.01, "length_m": 13},
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_sheet_is_valid_for_variant(variant):
    assert_valid_outcome(calculate(KEY, load_example_inputs(KEY, **VARIANTS[variant])))
