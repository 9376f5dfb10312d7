"""The layout's levels, and the drains, air vents and checks that follow them."""

import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from calc import calculate
from calc.core.errors import InputError
from tests.support.contract import get_failed_check_keys
from tests.support.layout import build_network

HALF_CASING_M = 0.315 / 2  # of a buried 219×6


def solve_levels(*sections, elevations=None, fixed=(), **inputs):
    rows = [dict(zip(("section", "station_m", "pipe_axis_m"), row, strict=True)) for row in fixed]
    network = build_network(*sections, elevations=elevations)
    return calculate("layout", {"network": network, "fixed_levels": rows, **inputs})


def list_profile(outcome, section, *keys):
    rows = [row for row in outcome.to_dict("en")["results"]["profile"] if row["section"] == section]
    return np.array([[row[key] for row in rows] for key in keys])


def list_locations(outcome, part):
    rows = outcome.to_dict("en")["results"]["parts"]
    return [(row["section"], round(row["distance_m"], 1)) for row in rows if row["part"] == part]


def get_check(outcome, key):
    return next(check for check in outcome.to_dict("en")["checks"] if check["key"] == key)


def list_level_failures(outcome):
    return [key for key in get_failed_check_keys(outcome) if key in ("slope", "cover", "ground_clearance")]


def test_level_ground_gets_slopes_and_drain_sheet_uses_them():
    outcome = solve_levels(("S", "J", 280, "219×6"), ("J", "C", 280, "219×6"))
    first, second = (list_profile(outcome, section, "pipe_axis_m")[0] for section in (1, 2))
    assert np.r_[np.diff(first), np.diff(second)] == pytest.approx([-0.56, 0.56])
    assert not get_failed_check_keys(outcome)
    assert (len(list_locations(outcome, "drain")), list_locations(outcome, "air_vent")) == (1, [(1, 0), (2, 280)])
    branches = outcome.to_dict()["results"]["drain_branches"]
    assert [(row["length_m"], row["slope"]) for row in branches] == [(280, 0.002)] * 2


def test_buried_branch_falls_from_building_on_lower_ground():
    main = ("S", "J", 300, "219×6", "above_ground"), ("J", "A", 150, "219×6", "above_ground")
    outcome = solve_levels(*main, ("J", "B", 90, "219×6", "buried"), elevations={"S": 96, "A": 103, "B": 99})
    entry_level = 99 - 1 - HALF_CASING_M
    assert list_profile(outcome, 3, "pipe_axis_m")[0] == pytest.approx([entry_level - 0.18, entry_level])
    assert (3, 0) in list_locations(outcome, "drain")
    assert (3, 90) in list_locations(outcome, "air_vent")


@pytest.mark.parametrize(
    ("layings", "elevations", "drain_count", "vent_count"),
    [
        (("channel", "above_ground"), (110, 105, 100), 2, 2),  # the riser climbs against the fall
        (("above_ground", "channel"), (100, 105, 110), 2, 2),
        (("channel", "above_ground"), (100, 105, 110), 1, 1),
        (("channel", "above_ground"), (110, 100, 110), 1, 2),
        (("channel", "above_ground"), (100, 110, 100), 2, 1),
    ],
)
def test_riser_counts_in_low_and_high_points(layings, elevations, drain_count, vent_count):
    sections = ("S", "J", 100, "219×6", layings[0]), ("J", "C", 100, "219×6", layings[1])
    outcome = solve_levels(*sections, elevations=dict(zip("SJC", elevations, strict=True)))
    assert (outcome["drain_count"].value, outcome["air_vent_count"].value) == (drain_count, vent_count)


def test_ground_follows_vertices_of_section_listed_towards_source():
    network = build_network(("S", "J", 100, "219×6"), ("J", "C", 200, "219×6"), elevations={"S": 110, "C": None})
    network["sections"][1] |= {"from": "C", "to": "J", "route": "(300 0 104) (160 0 95) (100 0 100)"}
    outcome = calculate("layout", {"network": network})
    assert list_profile(outcome, 2, "distance_m", "ground_m").tolist() == [[0, 60, 200], [100, 95, 104]]
    assert list_locations(outcome, "drain") == [(2, 60)]
    assert "profile" not in [check.key for check in outcome.skipped_checks]


def test_blank_elevation_is_interpolated():
    sections = ("S", "J", 100, "219×6"), ("J", "C", 300, "219×6")
    outcome = solve_levels(*sections, elevations={"J": None, "C": 108})
    assert list_profile(outcome, 1, "ground_m")[0] == pytest.approx([100, 102])


def test_network_without_elevations_takes_level_ground():
    outcome = solve_levels(("S", "C", 100, "219×6"), elevations={"S": None, "C": None})
    assert list_profile(outcome, 1, "ground_m").tolist() == [[0, 0]]
    (skipped_check,) = [check for check in outcome.skipped_checks if check.key == "profile"]
    assert "taken as level" in skipped_check.reason.to_plain_text("en")


@pytest.mark.parametrize(
    ("station", "cover", "expected"),
    [(40, 0.7, []), (40, -2, ["cover"]), (40, 0.69, ["cover"]), (100, 0.5, []), (100, 0.49, ["cover"])],
)
def test_cover_is_checked_at_fixed_level(station, cover, expected):
    level = 100 - cover - HALF_CASING_M
    outcome = solve_levels(("S", "C", 100, "219×6", "buried"), fixed=[("C – S", station, level)])
    assert np.interp(station, *list_profile(outcome, 1, "distance_m", "pipe_axis_m")) == pytest.approx(level)
    assert list_level_failures(outcome) == expected
    assert get_check(outcome, "cover")["demand"] == pytest.approx(cover)


@pytest.mark.parametrize(
    ("level", "expected"), [(100.7, []), (100.4, ["ground_clearance"]), (98, ["ground_clearance"])]
)
def test_height_over_ground_is_checked_at_fixed_level(level, expected):
    outcome = solve_levels(("S", "C", 100, "219×6", "above_ground"), fixed=[("S – C", 50, level)])
    assert list_level_failures(outcome) == expected


@pytest.mark.parametrize(("level", "expected"), [(97.08, []), (97.07, ["slope"]), (97, ["slope"])])
def test_flat_grade_between_fixed_levels_fails_and_is_located(level, expected):
    outcome = solve_levels(("S", "C", 200, "219×6"), fixed=[("S – C", 60, 97), ("S – C", 100, level)])
    assert get_failed_check_keys(outcome) == expected
    for check in outcome.failed_checks:
        assert "S – C, 60 m from S" in check.advice.to_plain_text("en")


def test_fixed_fall_to_building_is_left_to_engineer():
    outcome = solve_levels(("S", "C", 100, "219×6"), fixed=[("S – C", 0, 98.5), ("S – C", 100, 98)])
    (item,) = outcome.to_dict("en")["results"]["left"]
    assert "falls towards its building" in item["reason"]
    assert list_locations(outcome, "drain") == [(1, 100)]


@pytest.mark.parametrize(
    ("fixed", "expected_text"),
    [
        ([("S – X", 0, 98)], "no section"),
        ([("S – J", 100.1, 98)], "only 100 m long"),
        ([("S – J", 100, 98), ("J – C", 0, 97)], "fixes this point at 98 m"),
        ([("S – J", 30, 98), ("J – S", 30, 97)], "fixes this point at 98 m"),
    ],
)
def test_invalid_fixed_level_is_rejected(fixed, expected_text):
    with pytest.raises(InputError) as error:
        solve_levels(("S", "J", 100, "219×6"), ("J", "C", 100, "219×6"), fixed=fixed)
    assert expected_text in error.value.messages[0].full_text.to_plain_text("en")


@pytest.mark.parametrize(("elevation", "expected_height"), [(100, 0.7 + 0.002 * 100), (101, 0.7)])
def test_support_uses_greatest_height(elevation, expected_height):
    outcome = solve_levels(("S", "C", 100, "219×6", "above_ground"), elevations={"C": elevation})
    (row,) = outcome.to_dict()["results"]["support_heights"]
    assert row["height_m"] == pytest.approx(expected_height)
    support_design = next(iter(outcome.details.solution.support_designs.values()))
    assert support_design.supports["straight"].valid_outcome.inputs.height_m.value == pytest.approx(expected_height)


@pytest.mark.parametrize("seed", range(6))
def test_drains_and_vents_match_extremes_between_valves(seed):
    rng = random.Random(seed)
    sections = [(f"N{index}", f"N{index + 1}", rng.randint(60, 700), "159×4,5") for index in range(6)]
    outcome = solve_levels(*sections, elevations={f"N{index}": 100 + rng.choice((0, 0, 1, 5)) for index in range(7)})
    starts = np.cumsum([0, *(section[2] for section in sections)])
    profiles = [list_profile(outcome, index + 1, "distance_m", "pipe_axis_m") for index in range(6)]
    stations, levels = np.hstack(
        [np.add(profile, [[start], [0]]) for start, profile in zip(starts, profiles, strict=False)]
    )

    def list_stations(part):
        return [round(starts[int(section) - 1] + station, 1) for section, station in list_locations(outcome, part)]

    expected = {"drain": Counter(), "air_vent": Counter()}
    for first, last in pairwise([*sorted(list_stations("valve")), starts[-1]]):
        points = [first, *np.unique(stations[(stations > first + 0.5) & (stations < last - 0.5)]), last]
        rises = np.sign(np.diff(np.interp(points, stations, levels)))
        for station, change in zip(points, np.diff([0, *rises, 0]), strict=True):
            if change:
                expected["drain" if change > 0 else "air_vent"][round(station, 1)] += 1
    assert {part: Counter(list_stations(part)) for part in expected} == expected
