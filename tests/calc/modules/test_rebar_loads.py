"""The shield's load factor, side force and skipped checks."""

import math
import random

import pytest

from calc import calculate
from tests.support.contract import assert_valid_outcome
from tests.support.rebar import compute_failed_checks

AUTO_SIZED = {"load": "force", "axial_kn": 300, "lateral_kn": 0, "pipe_od_mm": 325, "soil_bearing_kpa": 200}
SHIELD = AUTO_SIZED | {
    "span_m": 2, "shield_thickness_m": 0.4, "shield_width_m": 2.4, "shield_height_m": 1.5, "bar_count": 8,
    "bar_diameter_mm": 20, "pipe_spacing_m": 0.7, "ring_od_mm": 500,
}  # fmt: skip


@pytest.mark.parametrize(
    ("key", "field", "capacity_kn"),
    [
        ("area", "axial_kn", 8 * math.pi * 100 * 0.340 * 0.3 * 4 / 2),
        ("shear", "axial_kn", 0.9 * 1.05 * (1500 - 385) * 0.35),
        ("punching", "axial_kn", 0.9 * 1050 * 2 * 1.5 * 0.35),
        ("crushing", "axial_kn", 2 * 0.75 * 0.9 * 14.5 * math.pi * (500**2 - 385**2) / 4000),
        ("soil_bearing", "axial_kn", 2 * 0.4 * 1.5 * 200),
        ("side_bearing", "lateral_kn", 0.4 * 1.5 * 200),
        ("side_crushing", "lateral_kn", 2 * 0.75 * 0.9 * 14.5 * 325 * 0.4),
    ],
)
def test_default_load_factor_applies_to_check(key, field, capacity_kn):
    assert key not in compute_failed_checks(SHIELD | {field: 0.999 * capacity_kn / 1.1})
    assert key in compute_failed_checks(SHIELD | {field: 1.001 * capacity_kn / 1.1})


@pytest.mark.parametrize("seed", range(12))
def test_sized_shield_carries_side_force(seed):
    rng = random.Random(seed)
    inputs = AUTO_SIZED | {"lateral_kn": rng.uniform(10, 400), "shield_thickness_m": rng.choice([None, 0.6])}
    outcome = calculate("rebar", inputs)
    assert (outcome.failed_checks, outcome.skipped_checks) == ([], [])
    end_face_m2 = outcome["shield_thickness_m"].value * outcome["shield_height_m"].value
    assert 1.1 * inputs["lateral_kn"] / end_face_m2 <= 200
    assert_valid_outcome(outcome, ["ru"])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, set()),
        ({"lateral_kn": None}, {"side_bearing"}),
        ({"soil_bearing_kpa": None}, {"soil_bearing"}),
        ({"soil_bearing_kpa": None, "lateral_kn": 10}, {"soil_bearing", "side_bearing"}),
        ({"pipe_od_mm": None, "lateral_kn": 10}, {"punching", "crushing", "side_crushing"}),
    ],
)
def test_missing_input_skips_check(changes, expected):
    outcome = calculate("rebar", SHIELD | changes)
    assert {check.key for check in outcome.skipped_checks} == expected
    assert_valid_outcome(outcome)
