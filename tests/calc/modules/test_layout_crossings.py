"""Crossings and ground levels by station: levels derived by hand, and clearances measured on seeded routes."""

import random
import re

import numpy as np
import pytest

from calc import calculate
from calc.core.errors import InputError
from calc.modules.layout.crossing_kinds import CROSSING_KINDS
from tests.support.contract import get_failed_check_keys
from tests.support.layout import build_network

HALF_CASING_M = 0.315 / 2  # of a buried 219×6
LEVEL_CHECKS = ("slope", "cover", "ground_clearance", "crossing_clearance")


def make_crossing(kind, level, station=100, section="S – C", **sizes):
    return {"section": section, "station_m": station, "kind": kind, "level_m": level, **sizes}


def solve_crossings(*crossings, laying="buried", fixed=(), sections=(("S", "C", 200),), **inputs):
    network = build_network(*((*section, "219×6", laying) for section in sections))
    rows = [{"section": "S – C", "station_m": station, "pipe_axis_m": level} for station, level in fixed]
    return calculate("layout", {"network": network, "crossings": list(crossings), "fixed_levels": rows, **inputs})


def get_rows(outcome, table):
    return outcome.to_dict("en")["results"][table]


def interpolate_profile(outcome, key, station, section=1):
    rows = [row for row in get_rows(outcome, "profile") if row["section"] == section]
    return np.interp(station, [row["distance_m"] for row in rows], [row[key] for row in rows])


def list_level_failures(outcome):
    return [key for key in get_failed_check_keys(outcome) if key in LEVEL_CHECKS]


def get_advice(outcome):
    return next(c for c in outcome.failed_checks if c.key == "crossing_clearance").advice.to_plain_text("en")


def test_clearance_table_is_ordered_by_hazard():
    lines = [kind.above_ground for key, kind in CROSSING_KINDS.items() if key.startswith("power_line")]
    assert (lines[0], lines[-1], len(lines)) == (1, 6.5, 7)
    assert lines == sorted(set(lines))
    keys = "telecom_duct", "water", "power_cable", "oil_filled_cable", "railway"
    assert [CROSSING_KINDS[key].underground for key in keys] == [0.15, 0.2, 0.5, 1, 2]
    assert all(0 <= kind.underground <= 2 and 0 <= (kind.above_ground or 0) <= 6.5 for kind in CROSSING_KINDS.values())


@pytest.mark.parametrize(
    ("crossing", "side", "expected_axis"),
    [
        (make_crossing("gas", 98.9, size_mm=160), "under", 98.9 - 0.16 - 0.2 - HALF_CASING_M),
        (make_crossing("sewer", 98.6, size_mm=1000), "over", 98.6 + 0.2 + HALF_CASING_M),
        (make_crossing("sewer_open_system", 98.4, size_mm=1000), "over", 98.4 + 0.4 + HALF_CASING_M),
        (make_crossing("power_cable", 99, size_mm=50), "under", 99 - 0.05 - 0.5 - HALF_CASING_M),
        (make_crossing("railway", 100, width_m=12), "under", 100 - 2 - HALF_CASING_M),
        (make_crossing("ditch", 96, width_m=2), "under", 96 - 0.5 - HALF_CASING_M),
    ],
)
def test_pipe_passes_crossing_at_least_clearance(crossing, side, expected_axis):
    outcome = solve_crossings(crossing)
    (row,) = get_rows(outcome, "clearances")
    assert (row["side"], row["pipe_axis_m"]) == (side, pytest.approx(expected_axis))
    assert row["clearance_m"] == pytest.approx(row["min_clearance_m"])
    assert not list_level_failures(outcome)


def test_distant_service_changes_no_level():
    outcome, stations = solve_crossings(make_crossing("sewer", 95, size_mm=300)), [0, 100, 200]
    expected = interpolate_profile(solve_crossings(), "pipe_axis_m", stations)
    assert interpolate_profile(outcome, "pipe_axis_m", stations) == pytest.approx(expected)


def test_neighbouring_services_are_passed_at_one_depth():
    outcome = solve_crossings(
        make_crossing("water", 98.4, size_mm=200), make_crossing("telecom_cable", 99.2, 102, size_mm=30)
    )
    assert [row["side"] for row in get_rows(outcome, "clearances")] == ["under", "under"]
    assert abs(np.diff(interpolate_profile(outcome, "pipe_axis_m", [100, 102]))) < 0.1


def test_channel_clearance_is_from_outside_of_slab():
    outcome = solve_crossings(make_crossing("gas", 99, size_mm=100), laying="channel")
    assert interpolate_profile(outcome, "top_m", 100) == pytest.approx(99 - 0.1 - 0.2)
    assert interpolate_profile(outcome, "top_m", 100) - interpolate_profile(outcome, "pipe_axis_m", 100) > 0.11 + 0.15


def test_wide_crossing_continues_beyond_node():
    sections = ("S", "J", 100), ("J", "C", 100)
    outcome = solve_crossings(make_crossing("railway", 100, 98, "S – J", width_m=20), sections=sections)
    assert interpolate_profile(outcome, "top_m", 8, section=2) <= 98 + 1e-6


def test_fixed_level_in_crossing_fails_and_advised_levels_pass():
    crossing = make_crossing("water", 98.5, size_mm=200)
    outcome = solve_crossings(crossing, fixed=[(100, 98.4)])
    assert list_level_failures(outcome) == ["crossing_clearance"]
    assert "97.94 m or lower, or at 98.86 m or higher" in get_advice(outcome).replace("\xa0", " ")
    for level, expected in ((97.94, []), (98.86, []), (97.95, ["crossing_clearance"])):
        assert list_level_failures(solve_crossings(crossing, fixed=[(100, level)])) == expected


@pytest.mark.parametrize(("fixed", "expected"), [((), 0), ([(95, 98.8)], 1)])
def test_vertical_bend_at_crossing_is_left_to_engineer(fixed, expected):
    outcome = solve_crossings(make_crossing("water", 98.9, size_mm=500), fixed=fixed)
    assert sum("in profile" in row["reason"] for row in get_rows(outcome, "left")) == expected


def test_crossing_beyond_longest_detour_fails_with_level():
    assert "90.34" in get_advice(solve_crossings(make_crossing("ditch", 91, width_m=2)))


def test_low_power_line_leaves_no_level():
    assert "no level" in get_advice(solve_crossings(make_crossing("power_line_110", 104), laying="above_ground"))


def test_pipe_above_ground_rises_over_road():
    outcome = solve_crossings(make_crossing("road", 100, width_m=10), laying="above_ground")
    assert interpolate_profile(outcome, "bottom_m", [95, 100, 105]).min() == pytest.approx(105)
    assert any("span over the crossing" in row["reason"] for row in get_rows(outcome, "left"))


@pytest.mark.parametrize(
    ("kind", "laying", "expected"), [("road", "buried", 1), ("road", "channel", 0), ("driveway", "buried", 0)]
)
def test_buried_pipe_under_street_is_left_to_engineer(kind, laying, expected):
    outcome = solve_crossings(make_crossing(kind, 100, width_m=7), laying=laying)
    assert sum("9.13" in row["reason"] for row in get_rows(outcome, "left")) == expected


@pytest.mark.parametrize(
    ("crossing", "laying", "key"),
    [
        (make_crossing("railway", 100, width_m=5), "above_ground", "track_gauge"),
        (make_crossing("power_cable", 99.3, size_mm=50), "buried", "cable_heating"),
    ],
)
def test_rule_without_data_is_skipped_until_referenced(crossing, laying, key):
    assert key in [check.key for check in solve_crossings(crossing, laying=laying).skipped_checks]
    network, fixed = build_network(("S", "C", 200, "219×6", laying)), [{"section": "S – C", "reference": "R-7"}]
    outcome = calculate("layout", {"network": network, "crossings": [crossing], "fixed": fixed})
    assert key not in [check.key for check in outcome.skipped_checks]
    assert any(re.match(r"(Height|Heating).*R-7", row["reason"]) for row in get_rows(outcome, "left"))


@pytest.mark.parametrize(("start", "expected"), [(92, []), (60, ["slope"])])
def test_level_pipe_is_allowed_only_at_crossing(start, expected):
    fixed = [(0, 98.8), (start, 98), (108, 98), (200, 97)]
    outcome = solve_crossings(make_crossing("gas", 99, size_mm=100), fixed=fixed)
    assert list_level_failures(outcome) == expected
    assert (outcome["drain_count"].value, outcome["air_vent_count"].value) == (1, 1)


@pytest.mark.parametrize(
    ("crossing", "expected_text"),
    [
        (make_crossing("gas", 1.2, size_mm=100), "not a depth"),
        (make_crossing("gas", 99), "outer diameter"),
        (make_crossing("road", 100), "width"),
        (make_crossing("gas", 99, 201, size_mm=100), "only 200 m long"),
    ],
)
def test_invalid_crossing_is_rejected(crossing, expected_text):
    with pytest.raises(InputError) as error:
        solve_crossings(crossing)
    assert expected_text in error.value.messages[0].full_text.to_plain_text("en")


@pytest.mark.parametrize("seed", range(10))
def test_seeded_services_are_cleared(seed):
    rng, limits = random.Random(seed), {"water": 0.2, "telecom_cable": 0.5, "telecom_duct": 0.15}
    sections = ("S", "J", 150), ("J", "C", 90), ("J", "D", 40)
    crossings = []
    for index, (start, end, length) in rng.choices(list(enumerate(sections, 1)), k=12):
        location = rng.randint(0, length), f"{start} – {end}"
        crossing = make_crossing(
            rng.choice(list(limits)), rng.uniform(97, 99.4), *location, size_mm=rng.randint(30, 600)
        )
        crossings.append((index, crossing))
    outcome = solve_crossings(*(row for _index, row in crossings), sections=sections)
    assert not list_level_failures(outcome)
    for index, row in crossings:
        axis = interpolate_profile(outcome, "pipe_axis_m", row["station_m"], index)
        gap = max(axis - row["level_m"], row["level_m"] - row["size_mm"] / 1000 - axis) - HALF_CASING_M
        assert gap >= limits[row["kind"]] - 1e-6


def test_ground_levels_are_by_station_from_listed_start():
    rows = [{"section": "C – S", "station_m": station, "ground_m": level} for station, level in ((50, 97), (0, 100))]
    network = build_network(("S", "C", 200, "219×6"), elevations={"C": None})
    network["sections"][0] |= {"from": "C", "to": "S"}
    outcome = calculate("layout", {"network": network, "ground_levels": rows})
    assert interpolate_profile(outcome, "ground_m", [0, 150, 200]).tolist() == [100, 97, 100]


def test_ground_level_that_contradicts_node_is_rejected():
    with pytest.raises(InputError) as error:
        solve_crossings(ground_levels=[{"section": "S – C", "station_m": 0, "ground_m": 99}])
    assert "ground here at 100 m" in error.value.messages[0].full_text.to_plain_text("en")
