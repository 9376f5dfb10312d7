import math
import random
import re

import pytest

from calc import calculate
from tests.reference.rebar import FORCE, MOMENT
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys
from tests.support.rebar import compute_failed_checks

DIAMETERS = [6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40]


def make_random_shield(rng, max_force_kn):
    return FORCE | {
        "axial_kn": math.exp(rng.uniform(math.log(100), math.log(max_force_kn))),
        "span_m": rng.uniform(1.5, 3),
        "shield_thickness_m": rng.uniform(0.4, 0.8),
        "shield_height_m": rng.uniform(0.6, 3),
        "bar_count": rng.randint(6, 30),
        "allowable_stress_mpa": rng.choice([210, 340, 435]),
    }


@pytest.mark.parametrize("seed", range(40))
def test_selected_bar_is_thinnest_passing(seed):
    inputs = make_random_shield(random.Random(seed), 600)

    def can_carry_moment(diameter):
        tension = inputs["bar_count"] * math.pi * diameter**2 / 4 * inputs["allowable_stress_mpa"] / 1000
        return tension * (inputs["shield_thickness_m"] - 0.1) >= 1.1 * inputs["axial_kn"] / 2 * inputs["span_m"] / 2

    selected_diameter = calculate("rebar", inputs)["bar_diameter_mm"].value
    assert can_carry_moment(selected_diameter)
    assert "area" not in compute_failed_checks(inputs)
    for smaller_diameter in [diameter for diameter in DIAMETERS if diameter < selected_diameter][-1:]:
        assert ("least_area" if can_carry_moment(smaller_diameter) else "area") in compute_failed_checks(
            inputs | {"bar_diameter_mm": smaller_diameter}
        )


def test_advised_sizes_pass():
    rng, covered_keys = random.Random(1), set()
    for _attempt in range(60):
        inputs = make_random_shield(rng, 4000)
        outcome = calculate("rebar", inputs)
        if outcome.failed_checks:
            advice = outcome.failed_checks[0].advice.to_plain_text("en")
            count, diameter = re.search(r"(\d+)\sØ(\d+)", advice).groups()
            changes = {"bar_count": count, "bar_diameter_mm": diameter}
            if advised_thickness := re.search(r"shield to ([\d.]+)", advice):
                changes["shield_thickness_m"] = advised_thickness[1]
            assert compute_failed_checks(inputs | changes) == []
            covered_keys |= {*get_failed_check_keys(outcome), *changes}
    assert covered_keys >= {"area", "min_spacing", "max_spacing", "shear", "shield_thickness_m"}


def test_selection_accepts_exactly_sufficient_area():
    moment = 8 * math.pi * 16**2 / 4 * 340 * 0.3 / 1000
    outcome = calculate("rebar", MOMENT | {"moment_kn_m": moment})
    assert (outcome["bar_diameter_mm"].value, outcome.status) == (16, "ok")


def test_selection_uses_unsorted_saved_assortment():
    bars = [{"diameter_mm": diameter} for diameter in (25, 19, 12)]
    assert calculate("rebar", MOMENT | {"bars": bars})["bar_diameter_mm"].value == 19


def test_min_gap_is_limited_by_bar_diameter():
    # 80 of cover, 11 bars and 10 gaps of 40 make 920 mm
    row = FORCE | {"axial_kn": 400, "bar_diameter_mm": 40, "bar_count": 11, "min_gap_mm": 30}
    assert compute_failed_checks(row | {"shield_height_m": 0.92}) == []
    assert compute_failed_checks(row | {"shield_height_m": 0.919}) == ["min_spacing"]


def test_depth_fails_beyond_lever_deduction():
    assert compute_failed_checks(MOMENT | {"cover_mm": 95}) == ["depth"]


def test_missing_height_omits_results_and_skips_checks():
    outcome = calculate("rebar", MOMENT)
    assert not {"spacing_mm", "steel_mass_kg"} & outcome.results.keys()
    assert {check.key for check in outcome.skipped_checks} == {
        "least_area",
        "min_spacing",
        "max_spacing",
        "compressed_zone",
    }


@pytest.mark.parametrize(("steel", "should_fail"), [("A400", True), ("а240", True), ("A500С", False), ("B500", False)])
def test_class_strength_fails_above_catalogue_value(steel, should_fail):
    assert compute_failed_checks(FORCE | {"steel_class": steel}) == ["class_strength"] * should_fail


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"shield_thickness_m": 0.1}, "shield_thickness_m"),
        ({"shield_width_m": 2}, "shield_width_m"),
        ({"shield_height_m": 0.2, "cover_mm": 100}, "shield_height_m"),
        ({"load": "moment"}, "moment_kn_m"),
        ({"bars": []}, "bars"),
    ],
)
def test_input_error_names_field(changes, field):
    assert expect_input_error("rebar", FORCE | changes).fields == [field]


VARIANTS = {
    "moment": MOMENT,
    "tiny": MOMENT | {"moment_kn_m": 0.001, "shield_width_m": 0.2, "shield_height_m": 0.2, "bar_count": 2},
    "huge": FORCE | {"axial_kn": 1e5, "span_m": 20, "shield_width_m": 20, "shield_height_m": 20, "bar_count": 100},
    "flat": FORCE | {"shield_width_m": 20, "shield_height_m": 0.2, "shield_thickness_m": 5, "cover_mm": 99},
    "few bars": FORCE | {"bar_count": 2},
    "long name": FORCE | {"steel_class": "Щ" * 200},
}


@pytest.mark.parametrize("name", VARIANTS)
def test_sheet_has_no_overlaps(name):
    assert_valid_outcome(calculate("rebar", VARIANTS[name]))


def test_compressed_zone_fails_when_over_reinforced():
    overrides = {
        "moment_kn_m": 800,
        "shield_thickness_m": 0.3,
        "shield_height_m": 1.1,
        "bar_count": 12,
        "min_gap_mm": 30,
    }
    outcome = calculate("rebar", MOMENT | overrides)
    assert get_failed_check_keys(outcome) == ["compressed_zone"]
    assert outcome["compressed_zone_m"].value == pytest.approx(0.8 / 0.2 / (0.9 * 14.5 * 1.1))
    advised_thickness = re.search(r"shield to ([\d.]+)", outcome.conclusion.to_plain_text("en"))[1]
    assert (
        compute_failed_checks(MOMENT | overrides | {"shield_thickness_m": advised_thickness, "bar_count": None}) == []
    )
