import math
import random
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import calculate
from calc.core.text import flatten_spans
from calc.physics.pipe import PIPE_KEYS, PIPES
from forms.sheet.shapes import Label, Polyline
from forms.sheet.style import build_sketch
from tests.reference.mats import BEND_INPUTS
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys

CASED_PIPES = [{key: pipe.values[key] for key in PIPE_KEYS} for pipe in PIPES.entries if "casing_od_mm" in pipe.values]

bends = st.builds(
    lambda pipe, **other_inputs: pipe | other_inputs,
    st.sampled_from(CASED_PIPES),
    depth_m=st.floats(1, 3),
    length_m=st.floats(2.2, 120),
    leg_length_m=st.floats(2.2, 30),
    max_temp_c=st.floats(30, 150),
    mat_length_m=st.sampled_from([0.5, 1, 2]),
    mat_compression=st.floats(0.4, 0.7),
    max_layers=st.just(20),
    pipe_count=st.integers(1, 4),
    all_layers_both_sides=st.booleans(),
)


def calculate_bend(**changes):
    return calculate("mats", BEND_INPUTS | changes)


def format_warnings(outcome):
    return " ".join(warning.text.to_plain_text("en") for warning in outcome.warnings)


def calculate_results(**changes):
    return calculate_bend(**changes).to_dict()["results"]


def calculate_route(inputs, results):
    """Calculate the bend of `inputs` in `route_stress`, with the mats that `results` order."""
    route = {key: inputs[key] for key in (*PIPE_KEYS, "depth_m")} | {
        "shape": "L",
        "leg1_m": inputs["length_m"],
        "leg2_m": inputs["leg_length_m"],
        "supply_temp_c": inputs["max_temp_c"],
        "work_pressure_mpa": inputs["work_pressure_mpa"],
        "mat_thickness_mm": results["stack_thickness_mm"],
        "mat_length_m": max(results["layers"][-1][f"leg{leg}_laid_m"] for leg in (1, 2)),
    }
    return calculate("route_stress", route)


def test_passing_bend_passes_route_stress():
    generator, statuses = random.Random(1), []
    for _index in range(40):
        inputs = generator.choice(CASED_PIPES[:14]) | {
            "depth_m": generator.uniform(0.9, 1.6),
            "length_m": generator.uniform(3, 45),
            "leg_length_m": generator.uniform(2, 20),
            "max_temp_c": generator.uniform(70, 150),
            "work_pressure_mpa": generator.uniform(0.6, 2.5),
        }
        outcome = calculate_bend(**inputs)
        statuses.append(outcome.status)
        if outcome.status == "ok":
            assert calculate_route(inputs, outcome.to_dict()["results"]).status == "ok"
    assert min(statuses.count("ok"), statuses.count("failed")) >= 5


def test_layer_count_is_smallest_passing():
    outcome = calculate_bend(length_m=24, leg_length_m=8)
    assert (outcome.verdict, outcome["layer_count"].value) == ("ok", 2)
    assert "compression" in get_failed_check_keys(calculate_bend(length_m=24, leg_length_m=8, max_layers=1))


@given(bends)
def test_bill_matches_layers_and_ignores_leg_order(inputs):
    results = calculate_results(**inputs)
    mats_per_pipe = sum(
        row[f"leg{leg}_{side}"] for row in results["layers"] for leg in (1, 2) for side in ("outside", "inside")
    )
    mats, sheets = results["materials"]
    assert results["mat_count"] == mats["count"] == mats_per_pipe * inputs["pipe_count"]
    assert sheets["count"] == results["sheet_count"]
    assert sheets["volume_m3"] >= mats["volume_m3"] * (1 - 1e-12)
    swapped_results = calculate_results(
        **inputs | {"length_m": inputs["leg_length_m"], "leg_length_m": inputs["length_m"]}
    )
    assert (swapped_results["mat_count"], swapped_results["leg_elongation_mm"]) == (
        results["mat_count"],
        results["elongation_mm"],
    )


@given(bends)
def test_elongation_equals_integral_of_net_strain(inputs):
    results = calculate_results(**inputs)
    step = inputs["length_m"] / 5000
    friction_strain = results["friction_n_m"] * (np.arange(5000) + 0.5) * step / (2e5 * results["wall_area_mm2"])
    strain = np.maximum(1.21e-5 * inputs["max_temp_c"] - friction_strain, 0)
    assert results["elongation_mm"] == pytest.approx(strain.sum() * step * 1000, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "sheets_per_strip"),
    [
        ({}, 1),
        ({"mat_extra_height_m": 0.14}, 1 / 2),  # two strips of 0.7 m fill the sheet exactly
        ({"sheet_length_m": 1.6, "sheet_width_m": 2}, 1 / 2),  # two, cut across
        ({"sheet_length_m": 10}, 1 / 5),
        ({"sheet_width_m": 0.5}, 2),
    ],
)
def test_sheet_count_follows_cutting_pattern(changes, sheets_per_strip):
    # Two layers on both sides of a bending zone of 7.8 m take 2·2·(4 + 4) mats.
    outcome = calculate_bend(**changes, length_m=24, leg_length_m=8)
    assert (outcome["mat_count"].value, outcome["sheet_count"].value) == (32, math.ceil(96 * sheets_per_strip))
    assert ("pieced together" in format_warnings(outcome)) == (sheets_per_strip == 2)


@pytest.mark.parametrize("changes", [{"all_layers_both_sides": False}, {"soil_angle_deg": 15}])
def test_design_outside_beam_model_is_incomplete(changes):
    assert calculate_bend(**changes, length_m=24, leg_length_m=8).verdict == "incomplete"


def test_mat_is_trimmed_at_leg_end():
    first_layer = calculate_results(leg_length_m=5)["layers"][0]
    assert (first_layer["leg2_outside"], first_layer["leg2_laid_m"], first_layer["leg1_laid_m"]) == (3, 5, 8)


@pytest.mark.parametrize("key", ["length_m", "leg_length_m"])
def test_advised_leg_length_passes(key):
    outcome = calculate_bend(**{key: 88.3}, max_temp_c=60)
    assert get_failed_check_keys(outcome) == ["length"]
    assert "88.2" in outcome.conclusion.to_plain_text("en")
    assert calculate_bend(**{key: 88.2}, max_temp_c=60).status == "ok"


@pytest.mark.parametrize(
    ("check", "design", "key", "passing_value", "failing_value", "advice"),
    [
        ("stack", {}, "sheet_thickness_mm", 40, 40.1, "add up to 120 mm"),
        ("cover", {}, "depth_m", 0.98, 0.97, "0.98 m deep"),
        ("padded_length", {"leg_length_m": 10}, "padded_length_m", 5.18, 5.17, "5.18 m or more"),  # ⅔ of 7.77 m
    ],
)
def test_check_changes_verdict_at_limit(check, design, key, passing_value, failing_value, advice):
    design = {"length_m": 24, "leg_length_m": 8} | design
    assert calculate_bend(**design | {key: passing_value}).status == "ok"
    outcome = calculate_bend(**design | {key: failing_value})
    assert get_failed_check_keys(outcome) == [check]
    assert advice in outcome.conclusion.to_plain_text("en").replace("\u00a0", " ")
    assert_valid_outcome(outcome, ["ru"])


def test_least_leg_length_bounds_short_leg_check():
    design = {"length_m": 24, "mat_plies": 6, "max_layers": 1}
    min_length = calculate_results(**design, leg_length_m=2)["min_leg_length_m"]
    assert "short_leg" not in get_failed_check_keys(calculate_bend(**design, leg_length_m=min_length))
    assert "short_leg" in get_failed_check_keys(calculate_bend(**design, leg_length_m=min_length - 0.1))


@pytest.mark.parametrize("legs", [(68, 6), (24, 2), (45, 45)])
def test_advised_geometry_passes(legs):
    text = calculate_bend(length_m=legs[0], leg_length_m=legs[1]).conclusion.to_plain_text("en")
    action, length = re.search(r"(lengthen leg 2 to|keep both legs within) (\d+)", text).groups()
    first, second = ((max if action.startswith("lengthen") else min)(leg, int(length)) for leg in legs)
    assert calculate_bend(length_m=first, leg_length_m=second).status == "ok"


@given(bends)
def test_bending_zone_matches_beam_on_elastic_foundation(inputs):
    results = calculate_results(**inputs)
    pipe_od = inputs["pipe_od_mm"]
    inertia = math.pi / 64 * (pipe_od**4 - (pipe_od - 2 * inputs["pipe_wall_mm"]) ** 4)
    foundation_modulus = 0.22 * inputs["casing_od_mm"] / (45 * len(results["layers"]))
    beta = (foundation_modulus / (4 * 2e5 * inertia)) ** 0.25
    assert results["bending_zone_m"] == pytest.approx(3 * math.pi / (4 * beta) / 1000)


def test_warning_appears_beyond_bending_zone():
    outcomes = (calculate_bend(length_m=20, leg_length_m=20, padded_length_m=length) for length in (8, 8.1))
    assert ["do no work" in format_warnings(outcome) for outcome in outcomes] == [False, True]


def test_source_example_fails():
    assert calculate_bend().status == "failed"


PIPES_BY_DIAMETER = {pipe["pipe_od_mm"]: pipe for pipe in CASED_PIPES}


@pytest.mark.parametrize("depth", [1.0, 1.5])
@pytest.mark.parametrize(
    ("diameter", "temperature_rise", "max_equal_90_mm", "max_equal_135_mm", "max_long_135_mm"),
    [
        (108, 130, 21, 34, 51),
        (108, 95, 36, 53, 62),
        (219, 130, 24, 36, 60),
        (219, 95, 36, 61, 97),
        (426, 130, 25, 37, 61),
        (426, 95, 37, 59, 96),
    ],
)
def test_legs_beyond_beam_model_limits_fail(
    diameter, temperature_rise, max_equal_90_mm, max_equal_135_mm, max_long_135_mm, depth
):
    """The limits, in metres, are the highest that an independent beam model on nonlinear soil gave at 1.0 to 1.5 m."""
    design = PIPES_BY_DIAMETER[diameter] | {"depth_m": depth, "max_temp_c": temperature_rise}
    assert calculate_bend(**design, length_m=max_equal_90_mm + 1, leg_length_m=max_equal_90_mm + 1).status == "failed"
    assert calculate_bend(**design, length_m=0.75 * max_equal_90_mm, leg_length_m=0.75 * max_equal_90_mm).status == "ok"
    design["sheet_thickness_mm"] = 20  # two layers make the thickest stack allowed
    assert calculate_bend(**design, length_m=max_equal_135_mm + 1, leg_length_m=max_equal_135_mm + 1).status == "failed"
    for short_leg in (4, 6, 9):
        assert calculate_bend(**design, length_m=max_long_135_mm + 1, leg_length_m=short_leg).status == "failed"


@pytest.mark.parametrize(
    "changes", [{"padded_length_m": 6.1}, {"depth_m": 0.37}, {"min_install_temp_c": 60, "max_temp_c": 60}]
)
def test_validation_rejects_impossible_bends(changes):
    assert expect_input_error("mats", BEND_INPUTS | changes).fields == [next(iter(changes))]


def test_sketch_matches_stated_scale():
    shapes = build_sketch(calculate_bend(length_m=24, leg_length_m=8), "en", 177, 66).shapes
    captions = " ".join(flatten_spans(shape.spans) for shape in shapes if isinstance(shape, Label))
    assert "lengths to scale 1:" in captions
    assert "corner (scale 1:20)" in captions
    mats = [shape.points for shape in shapes if isinstance(shape, Polyline) and shape.layer == "MATS" and shape.closed]
    assert [math.dist(points[1], points[2]) for points in mats[-4:]] == pytest.approx([760 / 20] * 4)
    assert {"MATS", "PIPE", "SOIL", "SUPPORTS", "DIMENSIONS", "AXES", "TEXT"} <= {shape.layer for shape in shapes}


VARIANTS = {
    "smallest": CASED_PIPES[0] | {"depth_m": 0.3, "length_m": 0.5, "leg_length_m": 0.5},
    "largest": CASED_PIPES[-1] | {"depth_m": 2.2, "length_m": 105, "leg_length_m": 17, "pipe_count": 2},
    "long_figures": {"leg_length_m": 3.58831234, "mat_length_m": 5.1, "casing_od_mm": 521.523},
    "both_long": {"length_m": 70, "leg_length_m": 80, "padded_length_m": 9, "all_layers_both_sides": True},
    "every_warning": {"padded_length_m": 6, "sheet_width_m": 0.3, "mat_length_m": 2.5},
    "one_fault_and_every_warning": {"leg_length_m": 5, "padded_length_m": 5, "sheet_width_m": 0.3},
    "five_faults": {"length_m": 268, "leg_length_m": 2, "depth_m": 0.6, "padded_length_m": 1, "max_layers": 3},
    "everything_fails": CASED_PIPES[-1]
    | {"depth_m": 0.9, "length_m": 2000, "leg_length_m": 1999, "max_layers": 20, "sheet_thickness_mm": 2},
}


@pytest.mark.parametrize("name", VARIANTS)
def test_sheet_is_valid_for_each_variant(name):
    assert_valid_outcome(calculate_bend(**VARIANTS[name]))
