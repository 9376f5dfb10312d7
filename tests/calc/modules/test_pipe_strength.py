"""Boundary tests on both sides of each limit of a pipe's walls and spans."""

import math
import random

import numpy as np
import pytest

from calc import calculate
from calc.physics.pipe import PIPES
from tests.reference.pipe_strength import PIPE
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys

TYPICAL_PIPE = {"pipe_od_mm": 273, "pipe_wall_mm": 7, "insulation_kg_m": 35, "work_pressure_mpa": 1.6}
LARGE_PIPE = {"laying": "buried", "pipe_od_mm": 1220, "pipe_wall_mm": 11, "work_pressure_mpa": 1.6}


def compute_results(inputs):
    return calculate("pipe_strength", inputs).to_dict()["results"]


def compute_failed_checks(inputs):
    return get_failed_check_keys(calculate("pipe_strength", inputs))


def compute_first_advice(inputs):
    return calculate("pipe_strength", inputs).failed_checks[0].advice.to_plain_text("en").replace("\u00a0", " ")


def compute_failures_around(inputs, field, value):
    return [compute_failed_checks(inputs | {field: value * share}) for share in (0.999, 1.001)]


@pytest.mark.parametrize("weld_factor", [1, 0.8])
def test_wall_fails_above_allowable_mean_hoop_stress(weld_factor):
    pressure = 139 * weld_factor * 2 * 5 / 214
    inputs = PIPE | {"weld_factor": weld_factor}
    assert compute_failures_around(inputs, "work_pressure_mpa", pressure) == [[], ["wall"]]
    assert compute_results(inputs)["allowable_pressure_mpa"] == pytest.approx(pressure)


def test_advised_wall_includes_mill_tolerance():
    inputs = TYPICAL_PIPE | {"work_pressure_mpa": 6}  # s_R = 5.768, and (5.768 + 1)/0.875 = 7.73
    assert "at least 8 mm" in compute_first_advice(inputs)
    assert compute_failures_around(inputs, "pipe_wall_mm", (6 * 273 / 284 + 1) / 0.875) == [["wall"], []]


def test_design_pressure_is_clamped_to_1_mpa():
    assert compute_results(PIPE | {"work_pressure_mpa": 0.3}) == compute_results(PIPE | {"work_pressure_mpa": 1})


@pytest.mark.parametrize(("diameters", "factor"), [(1, 1.5), (1.5, 1.25), (2, 7 / 6)])
def test_bend_wall_includes_inner_side_factor(diameters, factor):
    bend = PIPE | {"bend_radius_mm": 219 * diameters}
    assert compute_failures_around(bend, "bend_wall_mm", factor * 1.2532 + 1) == [["bend_wall"], []]


def test_default_bend_wall_passes_and_warns_if_thicker():
    assert compute_results(TYPICAL_PIPE)["bend_wall_mm"] == 7
    assert calculate("pipe_strength", TYPICAL_PIPE).warnings == []
    outcome = calculate("pipe_strength", LARGE_PIPE)  # 1.517·6.981 + 1.8 = 12.39
    assert (outcome["bend_wall_mm"].value, outcome.failed_checks) == (13, [])
    assert "13" in outcome.warnings[0].text.to_plain_text("en")
    assert compute_failed_checks(LARGE_PIPE | {"bend_wall_mm": 12}) == ["bend_wall"]


def test_bend_radius_fails_below_nominal_size():
    assert compute_failures_around(TYPICAL_PIPE, "bend_radius_mm", 250) == [["bend_radius"], []]


def test_span_fails_at_40_m():
    assert compute_failed_checks(TYPICAL_PIPE | {"span_m": 40}) == ["span"]
    assert compute_failed_checks(
        TYPICAL_PIPE | {"span_m": compute_results(TYPICAL_PIPE)["max_span_m"], "end_span_m": 40}
    ) == ["end_span"]


@pytest.mark.parametrize(
    ("field", "slope", "limit"),
    [("span_m", 0, 9.258), ("span_m", 0.002, 13.017), ("span_m", 0.1, 17.091), ("end_span_m", 0, 0.8 * 9.258),
     ("end_span_m", 0.1, 13.955)],
)  # fmt: skip
def test_span_limits_depend_on_slope(field, slope, limit):
    assert compute_failures_around(PIPE | {"slope": slope}, field, limit) == [[], [field.removesuffix("_m")]]


@pytest.mark.parametrize("slope", [0, 0.002, 0.01, 0.2])
@pytest.mark.parametrize("hinge_is_lower", [True, False])
def test_end_span_sag_limits_retained_water(slope, hinge_is_lower):
    span = 1000 * compute_results(PIPE | {"slope": slope})["sag_end_span_m"]
    x = np.linspace(0, span, 2001)
    stiffness = 186_000 * math.pi * (219**4 - 207**4) / 64
    sag = 0.886 * x * (span**3 - 3 * span * x**2 + 2 * x**3) / (48 * stiffness)
    water = sag - slope * (x if hinge_is_lower else span - x)
    assert water.max() <= 0.02 * 200


def test_snow_and_wind_apply_only_above_ground():
    weather_inputs = PIPE | {"snow_n_m": 314, "wind_n_m": 500}  # (886 + 314, 500) makes 1300
    results = compute_results(weather_inputs)
    assert results["strength_span_m"] == pytest.approx(17.091 * math.sqrt(886 / 1300), rel=1e-3)
    assert results["sag_span_m"] == compute_results(PIPE)["sag_span_m"]
    assert compute_results(weather_inputs | {"laying": "channel"}) == compute_results(PIPE)


def test_buried_pipe_has_no_spans():
    outcome = calculate("pipe_strength", LARGE_PIPE)
    assert "max_span_m" not in outcome.results
    assert "upheaval" in outcome.not_checked.to_plain_text("en")


def test_slope_warns_below_minimum():
    assert [message.field for message in calculate("pipe_strength", PIPE | {"slope": 0.0019}).warnings] == ["slope"]


def test_steel_properties_are_required_above_table_range():
    assert compute_results(TYPICAL_PIPE | {"steel": "09G2S", "supply_temp_c": 125})["allowable_stress_mpa"] == 165
    hot_inputs = TYPICAL_PIPE | {"supply_temp_c": 251}
    assert expect_input_error("pipe_strength", hot_inputs).fields == ["allowable_stress_mpa", "elastic_modulus_mpa"]
    assert compute_failed_checks(hot_inputs | {"allowable_stress_mpa": 120, "elastic_modulus_mpa": 1.7e5}) == []


@pytest.mark.parametrize(
    ("field", "value"),
    [("pipe_wall_mm", 69), ("bend_wall_mm", 69), ("bend_radius_mm", 160), ("nominal_dn", 300), ("nominal_dn", 200)],
)
def test_input_error_names_field(field, value):
    assert expect_input_error("pipe_strength", TYPICAL_PIPE | {field: value}).fields == [field]


@pytest.mark.parametrize("pipe", PIPES.entries, ids=lambda entry: entry.name)
def test_max_span_matches_support_module_for_every_pipe(pipe):
    rng = random.Random(pipe.name)
    inputs = {key: pipe.values[key] for key in ("pipe_od_mm", "pipe_wall_mm")}
    inputs |= {"insulation_kg_m": inputs["pipe_od_mm"] / 7, "work_pressure_mpa": rng.uniform(0.5, 1.6)}
    inputs |= {"slope": rng.choice([0, 0.002, 0.05]), "supply_temp_c": rng.uniform(95, 150)}
    assert compute_failed_checks(inputs | {"nominal_dn": pipe.values["dn"]}) == []
    support = inputs | {"span_m": 1, "height_m": 1, "footing_height_m": 1, "soil_resistance_kpa": 200}
    assert compute_results(inputs)["max_span_m"] == pytest.approx(calculate("support", support)["max_span_m"].value)


DENSEST_SHEET = TYPICAL_PIPE | {
    "pipe_wall_mm": 3.123456, "work_pressure_mpa": 3.456789, "bend_radius_mm": 200, "bend_wall_mm": 2, "span_m": 40,
    "end_span_m": 30, "slope": 0.001, "snow_n_m": 300, "wind_n_m": 200,
}  # fmt: skip


@pytest.mark.parametrize(
    ("inputs", "failed_keys"),
    [
        (LARGE_PIPE, []),
        (DENSEST_SHEET, ["wall", "bend_radius", "bend_wall", "span", "end_span"]),
        (TYPICAL_PIPE | {"pipe_wall_mm": 1}, ["wall"]),
        (TYPICAL_PIPE | {"pipe_wall_mm": 1.2}, ["wall", "span", "end_span"]),
    ],
    ids=["buried", "fullest", "no wall left", "no strength left"],
)
def test_sheet_has_no_overlaps(inputs, failed_keys):
    outcome = calculate("pipe_strength", inputs)
    assert get_failed_check_keys(outcome) == failed_keys
    assert_valid_outcome(outcome)
