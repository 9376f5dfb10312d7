"""Tests of the upheaval check that a shallow cover requires."""

import math
import random

import pytest

from calc import calculate
from calc.modules.start_compensator.run import compute_max_run_length
from tests.support.contract import assert_valid_outcome, get_failed_check_keys, load_example_inputs

SMALL_PIPE = {"pipe_od_mm": 57, "pipe_wall_mm": 3.5, "casing_od_mm": 125, "insulation_kg_m": 2, "min_cover_m": 0.5}


@pytest.mark.parametrize("module", ["start_compensator", "mats"])
@pytest.mark.parametrize(("depth_m", "is_checked"), [(0.99, True), (1, False)])
def test_shallow_axis_is_checked_for_upheaval(module, depth_m, is_checked):
    outcome = calculate(module, load_example_inputs(module, depth_m=depth_m))
    assert [check.is_passed for check in outcome.checks if check.key == "upheaval"] == [True] * is_checked
    assert_valid_outcome(outcome)


@pytest.mark.parametrize(("module", "length_m"), [("start_compensator", 100), ("mats", 150)])
def test_light_cover_fails_upheaval(module, length_m):
    inputs = load_example_inputs(module, **SMALL_PIPE, depth_m=0.3, length_m=length_m)
    inputs |= {"heating_temp_c": 60} if module == "start_compensator" else {}
    assert "upheaval" in get_failed_check_keys(calculate(module, inputs))


def test_upheaval_load_follows_hot_stress_and_pressure():
    outcome = calculate("start_compensator", load_example_inputs("start_compensator", **SMALL_PIPE, depth_m=0.8))
    force, rigidity = outcome["hot_stress_mpa"].value * math.pi * 53.5 * 3.5, 0.2 * math.pi / 64 * (57**4 - 50**4)
    force += (1 - 2 * 0.3) * 1.6 * math.pi * 50**2 / 4
    bow = max(math.pi / 200 * math.sqrt(rigidity / force), 0.01)
    [demand] = [check["demand"] for check in outcome.to_dict()["checks"] if check["key"] == "upheaval"]
    assert demand == pytest.approx(1.1 * force**2 * bow / rigidity)


@pytest.mark.parametrize("seed", range(20))
def test_max_run_length_passes_upheaval_and_is_tight(seed):
    rng = random.Random(seed)
    changes = {"depth_m": rng.uniform(0.35, 0.7), "max_temp_c": rng.choice([95, 115, 130]), "min_cover_m": 0.5}
    changes |= {"work_pressure_mpa": rng.uniform(0, 2.5), "heating_temp_c": rng.choice([None, 80]), "stroke_mm": 500}
    inputs = load_example_inputs(
        "start_compensator", **SMALL_PIPE | changes, method=rng.choice(["exact", "approximate"])
    )

    def get_failures(length_m):
        outcome = calculate("start_compensator", inputs | {"length_m": length_m})
        return set(get_failed_check_keys(outcome)) - {"cover", "size"}

    outcome = calculate("start_compensator", inputs)
    max_length = compute_max_run_length(outcome.inputs, outcome.gravity)
    assert max_length is None or not get_failures(max_length)
    assert get_failures((max_length or 0) + 0.1)
