"""Snow and wind on pipes in the open, through the modules that use them."""

import math
import random

import pytest

from calc import calculate
from tests.reference.support import ANCHOR, STANDARD
from tests.support.contract import assert_valid_outcome, get_failed_check_keys, load_example_inputs

PIPE = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "insulation_kg_m": 23.44, "work_pressure_mpa": 1.6}
SITE = {"ground_snow_kpa": 2, "wind_pressure_kpa": 0.3}
SHELTERED = {"ground_snow_kpa": 0, "wind_pressure_kpa": 0}


def compute_results(module, inputs):
    return calculate(module, inputs).to_dict()["results"]


@pytest.mark.parametrize(
    ("terrain", "axis_height_m", "height_factor", "gust_factor"),
    [("A", 1, 0.75, 0.85), ("B", 5, 0.5, 1.22), ("B", 7.5, 0.575, 1.14), ("C", 20, 0.55, 1.5)],
)
def test_loads_follow_norm_tables(terrain, axis_height_m, height_factor, gust_factor):
    inputs = PIPE | SITE | {"terrain": terrain, "height_m": axis_height_m - 0.419}
    results = compute_results("pipe_strength", inputs)
    assert results["snow_n_m"] == pytest.approx(1.4 * 0.7 * 2000 * 0.419)
    assert results["wind_n_m"] == pytest.approx(1.4 * 300 * height_factor * (1 + 0.95 * gust_factor) * 1.2 * 0.419)


@pytest.mark.parametrize(("module", "inputs"), [("pipe_strength", PIPE), ("support", STANDARD), ("support", ANCHOR)])
def test_missing_snow_and_wind_are_skipped_checks(module, inputs):
    assert [check.key for check in calculate(module, inputs).skipped_checks] == ["snow", "wind"]
    assert [check.key for check in calculate(module, inputs | {"ground_snow_kpa": 1}).skipped_checks][:1] == ["wind"]
    assert calculate(module, inputs | SHELTERED).skipped_checks == []


def test_channel_needs_no_snow_or_wind():
    assert calculate("pipe_strength", PIPE | {"laying": "channel"}).skipped_checks == []


@pytest.mark.parametrize(("module", "inputs"), [("pipe_strength", PIPE), ("support", STANDARD | PIPE)])
def test_span_limit_includes_snow_and_wind(module, inputs):
    inputs = inputs | {"ground_snow_kpa": 4, "wind_pressure_kpa": 0.6}
    limit = compute_results(module, inputs)["max_span_m"]
    assert "span" not in get_failed_check_keys(calculate(module, inputs | {"span_m": limit * 0.999}))
    assert "span" in get_failed_check_keys(calculate(module, inputs | {"span_m": limit * 1.001}))
    assert "span" not in get_failed_check_keys(calculate(module, inputs | SHELTERED | {"span_m": limit * 1.001}))


def test_sliding_support_takes_snow_and_wind():
    inputs = STANDARD | {"position": "straight", "footing_a_m": 4, "footing_b_m": 4}
    bare, loaded = (compute_results("support", inputs | site) for site in (SHELTERED, SITE))
    snow_kn = 1.4 * 0.7 * 2 * 0.525 * 12
    assert loaded["weight_kn"] == pytest.approx(bare["weight_kn"] + snow_kn)
    assert loaded["axial_kn"] == pytest.approx(0.3 * loaded["weight_kn"])
    assert loaded["lateral_kn"] == pytest.approx(loaded["wind_n_m"] * 12 / 1000)
    assert loaded["holding_force_kn"] == pytest.approx(bare["holding_force_kn"])
    moments = loaded["moment_x_kn_m"] + loaded["moment_y_kn_m"]
    assert loaded["soil_pressure_kpa"] == pytest.approx((bare["total_weight_kn"] + 2 * snow_kn) / 16 + 6 * moments / 64)


@pytest.mark.parametrize("key", ["overturning_y", "sliding"])
def test_wind_limit_of_footing(key):
    inputs = ANCHOR | {"axial_kn": 0, "lateral_kn": 0, "exposed_length_m": 20, "ground_snow_kpa": 2}
    inputs |= {"footing_a_m": 1.5, "footing_b_m": 1.5, "wind_pressure_kpa": 1}
    check = next(check for check in calculate("support", inputs).to_dict()["checks"] if check["key"] == key)
    limit_kpa = check["limit"] / check["demand"]
    for factor, should_fail in ((0.999, False), (1.001, True)):
        outcome = calculate("support", inputs | {"wind_pressure_kpa": limit_kpa * factor})
        assert (key in get_failed_check_keys(outcome)) == should_fail


def test_anchor_needs_exposed_length():
    assert [check.key for check in calculate("support", ANCHOR | SITE).skipped_checks] == ["weather"]
    results = compute_results("support", ANCHOR | SITE | {"exposed_length_m": 10})
    assert results["weight_kn"] == pytest.approx(31.94 + 1.4 * 0.7 * 2 * 0.626 * 10)
    assert results["horizontal_kn"] == pytest.approx(math.hypot(120, 5 + results["wind_n_m"] / 100))


def test_snow_adds_to_anchor_friction():
    inputs = PIPE | {"left_kind": "loop", "left_length_m": 40, "left_force_kn": 5, "right_kind": "none"}
    bare, loaded = (compute_results("anchor_load", inputs | {"snow_n_m": snow}) for snow in (None, 500))
    assert loaded["axial_kn"] - bare["axial_kn"] == pytest.approx(0.3 * 0.5 * 40)


@pytest.mark.parametrize("seed", range(4))
def test_auto_sized_support_passes_in_any_climate(seed):
    rng = random.Random(seed)
    site = {"ground_snow_kpa": rng.uniform(0.5, 4), "wind_pressure_kpa": rng.uniform(0.17, 0.85), "span_m": 8}
    outcome = calculate("support", load_example_inputs("support", **site, height_m=rng.uniform(0.5, 5)))
    assert outcome.status == "ok"
    assert_valid_outcome(outcome, ["ru"])
