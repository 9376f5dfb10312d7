"""Tests of the layout rules, each on both sides of its limit."""

import pytest

from calc import calculate
from tests.reference.layout import HILL_NETWORK
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys
from tests.support.layout import build_network


def calculate_results(network, **inputs):
    return calculate("layout", {"network": network, **inputs}).to_dict("en")["results"]


def list_locations(results, part):
    return [(row["section"], round(row["distance_m"], 1)) for row in results["parts"] if row["part"] == part]


@pytest.mark.parametrize(("length", "expected_run_count"), [(133.7, 1), (133.8, 2), (267.4, 2), (267.5, 3)])
def test_run_count_is_smallest_that_bellows_allow(length, expected_run_count):
    results = calculate_results(
        build_network(("S", "C", length, "219×6", "channel"))
    )  # 0.9·320/(0.0121·178) = 133.72 m
    assert (results["run_count"], results["anchor_count"]) == (expected_run_count, expected_run_count + 1)


@pytest.mark.parametrize(
    ("pipe", "laying", "options", "compensator"),
    [
        ("219×6", "above_ground", {}, "loop"),
        ("159×4,5", "above_ground", {"above_ground": "bellows"}, "bellows"),
        ("920×10", "above_ground", {"above_ground": "bellows"}, "loop"),  # the footings would be out of proportion
        ("219×6", "channel", {"above_ground": "loop"}, "bellows"),
        ("45×2,5", "channel", {}, "loop"),  # the assortment starts at DN50
        ("219×6", "buried", {}, "bellows"),
        ("45×2,5", "buried", {}, "loop"),
        ("219×6", "buried", {"buried": "loop"}, "loop"),
        ("219×6", None, {"laying": "buried", "buried": "start_compensator"}, "start_compensator"),
    ],
)
def test_compensator_depends_on_laying_and_assortment(pipe, laying, options, compensator):
    outcome = calculate("layout", {"network": build_network(("S", "C", 200, pipe, laying)), **options})
    assert (outcome.status, outcome.to_dict()["results"]["sections"][0]["compensator"]) == ("ok", compensator)


def test_buried_run_has_anchors_and_no_supports():
    results = calculate_results(build_network(("S", "C", 100, "219×6", "buried")))
    assert list_locations(results, "anchor") == [(1, 0), (1, 100)]
    assert results["sections"][0]["sliding_supports"] is None


@pytest.mark.parametrize(("length", "is_free"), [(9.2, True), (9.4, False)])  # 0.0121 · 178 · 9.25 = 19.9 mm
def test_short_branch_ends_free_up_to_20_mm(length, is_free):
    sections = ("S", "J", 100, "159×4,5"), ("J", "A", 100, "159×4,5"), ("J", "B", length, "89×4")
    results = calculate_results(build_network(*sections))
    assert results["sections"][2]["compensator"] == ("bends" if is_free else "bellows")
    assert results["spans"][-1]["free_end_mm"] == (pytest.approx(0.0121 * 178 * length, rel=0.01) if is_free else None)


@pytest.mark.parametrize(
    ("pipe", "length", "expected_valve_count"),
    [
        ("89×4", 1200, 1),
        ("108×4", 1000, 1),
        ("108×4", 1001, 2),
        ("377×9", 1001, 2),
        ("426×7", 1500, 1),
        ("530×8", 1501, 2),
        ("219×6", 1000, 1),
        ("325×6", 909, 1),  # 35 m³/h · 2 h / (π · 0.313² / 4) = 909.7 m
        ("325×6", 910, 2),
        ("630×8", 2532, 1),  # 150 m³/h · 5 h / (π · 0.614² / 4) = 2532.998 m
        ("630×8", 2533, 2),
    ],
)
def test_valve_spacing_follows_norm(pipe, length, expected_valve_count):
    assert calculate_results(build_network(("S", "C", length, pipe, "buried")))["valve_count"] == expected_valve_count


def test_every_branch_has_valve_and_main_has_none_at_junction():
    main = ("S", "J", 100, "159×4,5"), ("J", "K", 100, "159×4,5"), ("K", "A", 90, "89×4"), ("K", "B", 10, "57×3")
    branch = ("J", "L", 50, "76×3"), ("L", "C", 10, "57×3"), ("L", "D", 10, "45×2,5")
    locations = list_locations(calculate_results(build_network(*main, *branch)), "valve")
    assert sorted(locations) == [(section, 0) for section in (1, 3, 4, 5, 6, 7)]


@pytest.mark.parametrize(
    ("middle_elevation", "drains", "vents"),
    [(97, [(1, 300)], [(1, 0), (2, 300)]), (103, [(1, 0), (2, 290)], [(1, 300), (2, 300)])],
)
def test_drains_are_at_low_points_and_vents_at_high_points(middle_elevation, drains, vents):
    results = calculate_results(
        build_network(("S", "J", 300, "219×6"), ("J", "C", 300, "219×6"), elevations={"J": middle_elevation})
    )
    location_aliases = {(2, 0): (1, 300)}
    assert [location_aliases.get(location, location) for location in list_locations(results, "drain")] == drains
    assert [location_aliases.get(location, location) for location in list_locations(results, "air_vent")] == vents


def test_anchor_at_valve_is_end_anchor():
    results = calculate_results(HILL_NETWORK)
    ends = [(row["section"], row["distance_m"]) for row in results["parts"] if row["type"].startswith("end")]
    assert ends == [(1, 0), (1, 900), (2, 750), (2, 1500)]


@pytest.mark.parametrize(
    ("choice", "expected_failures"),
    [
        ({"runs": 12}, []),
        ({"runs": 11}, ["run", "parts"]),
        ({"span_m": 6}, []),
        ({"span_m": 14}, ["span"]),
        ({"valve": "none"}, ["valve_spacing"]),
        ({"compensator": "start_compensator"}, ["stress", "parts"]),
        ({"compensator": "bends"}, ["stress", "parts"]),
    ],
)
def test_fixed_choice_is_checked_and_kept(choice, expected_failures):
    outcome = calculate("layout", {"network": HILL_NETWORK, "fixed": [{"section": "c-h", **choice}]})
    assert get_failed_check_keys(outcome) == expected_failures
    assert outcome.to_dict()["results"]["sections"][1]["runs"] == choice.get("runs") or "runs" not in choice
    assert_valid_outcome(outcome)


@pytest.mark.parametrize(
    ("rows", "expected_text"),
    [
        ([{"section": "S – X"}], "no section “S – X”"),
        ([{"section": "S – H"}, {"section": "H - S"}], "already fixed"),
        ([{"section": "S – H", "compensator": "bends", "runs": 2}], "has no runs"),
    ],
)
def test_validation_rejects_invalid_fixed_choice(rows, expected_text):
    (message,) = expect_input_error("layout", {"network": HILL_NETWORK, "fixed": rows}).messages
    assert expected_text in message.full_text.to_plain_text("en")


def test_blank_design_data_uses_network_temperatures_and_warns():
    outcome = calculate("layout", {"network": HILL_NETWORK | {"supply_temp_c": 110}})
    assert outcome.to_dict()["results"]["runs"][0]["max_run_m"] == pytest.approx(0.9 * 320 / (0.0121 * 138), abs=0.1)
    assert "design_data" in [warning.field for warning in outcome.warnings]


def test_drain_diameter_follows_norm_formula_for_entire_branch():
    network = build_network(("S", "J", 600, "325×7"), ("J", "C", 300, "219×6"), elevations={"J": 103, "C": 106})
    results = calculate_results(network)
    (drain,), (first, *_inner, last) = results["drains"], results["profile"]
    bore, slope = (311 * 600 + 207 * 300) / 900, (last["pipe_axis_m"] - first["pipe_axis_m"]) / 900
    assert drain["diameter_mm"] == pytest.approx(bore * 0.011 * 0.72 * (900 / slope) ** 0.25)  # app. 9*, in 2 h


def test_long_section_valves_are_evenly_spaced_at_anchors():
    results = calculate_results(build_network(("S", "C", 2400, "219×6", "channel")))  # 18 runs
    assert list_locations(results, "valve") == [(1, 0), (1, 800), (1, 1600)]


def test_results_list_compensator_stations_and_bill_sections():
    sections = (
        ("S", "J", 200, "219×6", "channel"),
        ("J", "K", 200, "219×6", "above_ground"),
        ("K", "C", 90, "219×6", "channel"),
    )
    results = calculate_results(build_network(*sections))
    assert list_locations(results, "bellows") == [(1, 1), (1, 101), (3, 1)]
    assert list_locations(results, "loop") == [(2, 50), (2, 150)]
    assert {row["sections"] for row in results["bill"] if row["item"] == "pipe"} == {"1, 3", "2"}
