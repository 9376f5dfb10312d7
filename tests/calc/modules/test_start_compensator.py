import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import calculate
from calc.modules.start_compensator.run import compute_max_run_length
from calc.physics.compensators import START_COMPENSATORS
from calc.physics.pipe import PIPE_KEYS, PIPES
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, load_example_inputs

APPROXIMATE_METHOD = {"method": "approximate"}
STRESS_LIMIT = {"restrained_stress_mpa": 190}
BLANK_PREHEATING = {"heating_temp_c": None}
DN200 = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "casing_od_mm": 315, "insulation_kg_m": 6.66, "depth_m": 1.2}
DN200 |= {"length_m": 53.3, "nominal_dn": 200, "stroke_mm": 140}


def calculate_preheated_run(**changes):
    """Calculate the source's run at 70 °C, with a limit of stress after welding that does not govern."""
    return calculate_source_run(**{"heating_temp_c": 70, "restrained_stress_mpa": 400} | changes)


def calculate_source_run(**changes):
    return calculate("start_compensator", load_example_inputs("start_compensator", length_m=78.2) | changes)


def format_conclusion(outcome):
    return outcome.conclusion.to_plain_text("en").replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("check", "design", "key", "passing_value", "failing_value", "advice"),
    [
        ("length", {}, "length_m", 78.2, 78.3, "78.2 m or less"),
        ("stroke", {}, "stroke_mm", 54.6, 54.5, "55 mm or more"),
        ("stroke", APPROXIMATE_METHOD | {"heating_temp_c": 90}, "stroke_mm", 61.6, 61.5, "62 mm or more"),
        # Friction takes 35170·78.2/(4·2.42·22930) = 12.39 °C: (130 + 25)/2 + 12.39, and 25 + 2·12.39.
        (
            "closure",
            APPROXIMATE_METHOD,
            "heating_temp_c",
            89.9,
            89.8,
            "preheat to 90 °C or more, or set the gap by the exact",
        ),
        ("sliding", {}, "heating_temp_c", 49.8, 49.7, "preheat to 50 °C or more, or shorten the run to 77.9 m"),
        # 130 − (190 − 59.97)/2.42 = 76.27 °C, and 10 + 190/2.42 = 88.51 °C.
        ("hot_stress", STRESS_LIMIT, "heating_temp_c", 76.3, 76.2, "preheat to between 77 °C and 88 °C"),
        ("cold_stress", STRESS_LIMIT, "heating_temp_c", 88.5, 88.6, "preheat to between 77 °C and 88 °C"),
        # Sized at 150 °C, preheating stops at 88 °C: (190 − 2.42·62)·2·22930/35170 = 52.1 m.
        (
            "cold_stress",
            STRESS_LIMIT | BLANK_PREHEATING | {"max_temp_c": 150},
            "length_m",
            52.1,
            52.2,
            "52.1 m and preheat to 88",
        ),
        ("cover", {}, "depth_m", 1.2, 1.19, "1.20 m deep"),
        ("cover", {"min_cover_m": 0.5}, "depth_m", 1.0, 0.99, "1.00 m deep"),
        ("size", {}, "nominal_dn", 800, 700, "DN800"),
        ("size", DN200, "nominal_dn", 200, 800, "DN200"),
    ],
)
def test_check_changes_verdict_at_limit(check, design, key, passing_value, failing_value, advice):
    assert calculate_preheated_run(**design | {key: passing_value}).status == "ok"
    outcome = calculate_preheated_run(**design | {key: failing_value})
    assert get_failed_check_keys(outcome) == [check]
    assert advice in format_conclusion(outcome)
    assert_valid_outcome(outcome, ["ru"])


def test_closure_fails_when_gap_exceeds_movement():
    design = DN200 | APPROXIMATE_METHOD | {"max_temp_c": 150, "install_temps_c": [0]}
    outcome = calculate_preheated_run(**design)
    assert [round(outcome[key].value) for key in ("min_closure_mm", "min_movement_mm")] == [48, 39]
    assert get_failed_check_keys(outcome) == ["closure"]
    closed_outcome = calculate_preheated_run(**design, heating_temp_c=outcome["closing_temp_c"].value)
    assert closed_outcome.status == "ok"
    assert closed_outcome["min_movement_mm"].value == pytest.approx(closed_outcome["min_closure_mm"].value)


def test_closing_temp_is_tabulated_per_install_temp():
    closing_temps = calculate_preheated_run(**APPROXIMATE_METHOD).to_dict()["results"]["closing_temps_c"]
    assert closing_temps == pytest.approx([77.39, 79.89, 82.39, 84.89, 87.39, 89.89], abs=0.005)


def test_exact_gap_closes_at_heating_temp_unless_friction_restrains_run():
    assert calculate_preheated_run()["closing_temp_c"].value == 70
    # Free elongation from 25 °C is 1.21e-5 · 78.2 · 10 = 9.5 mm; the formula's friction term is 11.7 mm.
    underheated_outcome = calculate_preheated_run(heating_temp_c=35)
    assert get_failed_check_keys(underheated_outcome) == ["closure", "sliding"]
    assert underheated_outcome["closing_temp_c"].value == pytest.approx(49.78, abs=0.005)


def test_advice_keeps_preheating_within_max_temp():
    assert "fit the pipe colder" in format_conclusion(calculate_preheated_run(max_temp_c=45, heating_temp_c=45))


def test_movement_equals_integral_of_net_strain():
    results = calculate_preheated_run().to_dict()["results"]
    distances = (np.arange(1000) + 0.5) * 39.1 / 1000
    strain = 1.21e-5 * 70 - results["friction_n_m"] * distances / (2e5 * results["wall_area_mm2"])
    assert results["max_closure_mm"] == pytest.approx(strain.mean() * 78.2e3)


@pytest.mark.parametrize(("stroke", "expected_fields"), [(140, []), (170, ["stroke_mm"]), (150, [])])
def test_stroke_of_other_size_warns_when_dn_is_blank(stroke, expected_fields):
    outcome = calculate_preheated_run(**DN200 | {"nominal_dn": None, "stroke_mm": stroke})
    assert (outcome.status, [warning.field for warning in outcome.warnings]) == ("ok", expected_fields)
    assert [check.key for check in outcome.skipped_checks] == ["size"]


COMPENSATORS_BY_DN = {entry.values["nominal_dn"]: entry.values for entry in START_COMPENSATORS.entries}
CASED_PIPES = [
    {key: pipe.values[key] for key in PIPE_KEYS} | COMPENSATORS_BY_DN[pipe.values["dn"]]
    for pipe in PIPES.entries
    if "casing_od_mm" in pipe.values and pipe.values["dn"] in COMPENSATORS_BY_DN
]
runs = st.builds(
    lambda pipe, cover, **other_inputs: pipe | {"depth_m": cover + pipe["casing_od_mm"] / 2000} | other_inputs,
    st.sampled_from(CASED_PIPES),
    st.floats(0.7, 3),
    stroke_mm=st.floats(10, 200),
    method=st.sampled_from(["exact", "approximate"]),
    max_temp_c=st.floats(110, 150),
    heating_temp_c=st.none() | st.floats(35, 110),
    restrained_stress_mpa=st.sampled_from([190, 250]),
    install_temps_c=st.lists(st.floats(-20, 30), min_size=1, max_size=3),
)


@given(runs, st.floats(0, 1))
def test_max_run_length_is_pass_fail_boundary(run, fraction):
    max_length = compute_max_run_length(calculate_preheated_run(**run).inputs, 10)
    if max_length is None:
        assert calculate_preheated_run(**run, length_m=0.1).status == "failed"
        return
    lengths = (
        max(0.1, fraction * max_length),
        max_length,
        max_length * 1.000001,
        min(2000, max_length * (2 + 10 * fraction)),
    )
    assert [calculate_preheated_run(**run, length_m=length).status for length in lengths] == [
        "ok",
        "ok",
        "failed",
        "failed",
    ]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 78.24),
        ({"heating_temp_c": 45}, 63.11),  # 20 °C at 2·12.39/78.2 °C a metre
        ({"stroke_mm": 30}, 38.83),  # 0.0121·L·(70 − 0.15845·L) = 30
        (APPROXIMATE_METHOD | {"heating_temp_c": 85}, 47.33),  # (85 − 77.5)/0.15845
        (APPROXIMATE_METHOD | {"heating_temp_c": 100, "stroke_mm": 30}, 38.14),  # 30/(0.5·0.0121·130)
        (APPROXIMATE_METHOD, None),
    ],
)
def test_max_run_length_follows_governing_condition(changes, expected):
    assert compute_max_run_length(calculate_preheated_run(**changes).inputs, 10) == (
        expected and pytest.approx(expected, abs=0.01)
    )


def test_sheet_is_valid_when_all_checks_fail():
    outcome = calculate_preheated_run(
        **APPROXIMATE_METHOD, length_m=900, depth_m=0.7, nominal_dn=20, restrained_stress_mpa=100
    )
    assert len(outcome.failed_checks) == len(outcome.checks) == 9
    assert_valid_outcome(outcome)


def test_comparison_table_uses_other_method():
    exact, approximate = (
        calculate_preheated_run(method=method).to_dict()["results"] for method in ("exact", "approximate")
    )
    assert exact["closure_other_method_mm"] == approximate["closure_mm"] != exact["closure_mm"]


def test_max_gap_uses_min_install_temp_in_any_order():
    assert calculate_preheated_run(**APPROXIMATE_METHOD, install_temps_c="20; 0; 10")[
        "max_closure_mm"
    ].value == pytest.approx(0.5 * 1.21e-2 * 78.2 * 130)


@pytest.mark.parametrize(
    "change", [{"casing_od_mm": 820}, {"depth_m": 0.5}, {"heating_temp_c": 131}, {"install_temps_c": [0, 70]}]
)
def test_validation_rejects_conflicting_inputs(change):
    assert expect_input_error(
        "start_compensator", load_example_inputs("start_compensator", **{"heating_temp_c": 70} | change)
    ).fields == list(change)


def test_hot_stress_fails_at_150_degrees():
    outcome = calculate_source_run(max_temp_c=150, heating_temp_c=70)
    assert get_failed_check_keys(outcome) == ["hot_stress"]
    assert outcome["hot_stress_mpa"].value == pytest.approx(2.42 * 80 + 59.97, abs=0.01)
    assert "shorten the run to 52.1 m and preheat to 88 °C" in format_conclusion(outcome)
    assert calculate_source_run(max_temp_c=150, heating_temp_c=88, length_m=52.1).status == "ok"


def test_blank_preheating_is_sized():
    outcome = calculate_source_run()
    assert (outcome.status, outcome["heating_temp_c"].value) == ("ok", 77)


@given(runs, st.floats(5, 100))
def test_sized_preheating_is_lowest_passing_degree(run, length):
    run = run | {"length_m": length, "max_temp_c": round(run["max_temp_c"])}
    outcome = calculate_preheated_run(**run | BLANK_PREHEATING)
    heating_temp = outcome["heating_temp_c"].value
    alternatives = (
        [heating_temp - 1]
        if outcome.status == "ok"
        else [heating_temp - 5, heating_temp - 1, heating_temp + 1, heating_temp + 5]
    )
    for temperature in alternatives:
        if max(10, *run["install_temps_c"]) < temperature <= run["max_temp_c"]:
            assert calculate_preheated_run(**run | {"heating_temp_c": temperature}).status == "failed"


def test_preheating_beyond_closure_relieves_no_stress():
    # The approximate gap closes at 77.39 °C when fitted at 0 °C, and at 89.89 °C when fitted at 25 °C.
    for heating_temp in (90, 120):
        outcome = calculate_preheated_run(**APPROXIMATE_METHOD, heating_temp_c=heating_temp)
        assert outcome["hot_stress_mpa"].value == pytest.approx(2.42 * (130 - 77.39) + 59.97, abs=0.02)
        assert outcome["cold_stress_mpa"].value == pytest.approx(2.42 * (89.89 - 10), abs=0.02)


def test_excessive_temperature_range_advises_other_compensation():
    assert "another kind of compensation" in format_conclusion(calculate_source_run(max_temp_c=170))


@pytest.mark.parametrize(("supply", "expected"), [(95, 50), (130, 77), (150, 88)])
def test_design_data_preheating_allows_longest_run(supply, expected):
    heating_temp = calculate("design_data", {"supply_temp_c": supply})["heating_temp_c"].value
    assert heating_temp == expected
    max_lengths = [
        compute_max_run_length(calculate_source_run(max_temp_c=supply, heating_temp_c=temperature).inputs, 10)
        for temperature in (heating_temp - 1, heating_temp, None)
    ]
    assert max_lengths[0] < max_lengths[1] == pytest.approx(max_lengths[2])
