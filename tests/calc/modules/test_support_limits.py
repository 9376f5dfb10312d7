"""Boundary tests on both sides of each limit of a support."""

import math
import random

import pytest

from calc import calculate
from calc.core.outcome import Step
from calc.modules.support.buckling import compute_axial_factor, compute_eccentric_factor
from calc.modules.support.sections import ASSORTMENT
from calc.physics.footing_soils import FOOTING_SOILS
from calc.physics.pipe import PIPES
from tests.reference.support import ANCHOR, PAD, STANDARD
from tests.support.contract import assert_valid_outcome, expect_input_error
from tests.support.pipe_support import compute_advice, compute_failed_checks, compute_results

STRUT = {
    "kind": "anchor", "pipe_count": 1, "pipe_od_mm": 219, "weight_kn": 10, "axial_kn": 0, "lateral_kn": 0,
    "height_m": 2, "post_section": "108×4", "footing_height_m": 1, "soil_resistance_kpa": 300,
    "axis_offset_mm": 0,
}  # fmt: skip
GYRATION_M = math.hypot(0.108, 0.100) / 4  # of 108×4
AREA_MM2 = math.pi * 104 * 4


def test_lift_off_requires_quarter_pressure_ratio_on_weak_soil():
    def compute_pressure_ratio(side):
        weight, moment = 2 * 8.861 + 24 * 0.3 * side**2, 1.8797 * 11
        return (weight - 12 * moment / side) / (weight + 12 * moment / side)

    assert compute_pressure_ratio(3.64) < 0.25 < compute_pressure_ratio(3.66)
    narrow_inputs, wide_inputs = (
        PAD | {"axis_offset_mm": 0, "footing_a_m": side, "footing_b_m": side} for side in (3.64, 3.66)
    )
    assert (compute_failed_checks(narrow_inputs), compute_failed_checks(wide_inputs)) == ({"lift_off"}, set())
    assert compute_failed_checks(narrow_inputs | {"soil_resistance_kpa": 149.9}) == {"lift_off"}
    assert compute_failed_checks(narrow_inputs | {"soil_resistance_kpa": 150}) == set()


@pytest.mark.parametrize(
    ("shape", "slenderness", "tabulated_factor"),
    [("round", 2, 0.877), ("box", 2, 0.826), ("channel", 2, 0.744), ("round", 4, 0.475)],
)
def test_axial_factor_matches_table_d1(shape, slenderness, tabulated_factor):
    assert compute_axial_factor(shape, slenderness) == pytest.approx(tabulated_factor, abs=0.001)


def test_eccentric_factor_matches_table_d3_and_extrapolates_conservatively():
    assert compute_eccentric_factor("round", 3, 4) == pytest.approx(0.217)
    assert compute_eccentric_factor("round", 1.25, 9.5) == pytest.approx((0.157 + 0.142 + 0.148 + 0.134) / 4)
    for slenderness, eccentricity, tabulated_factor in ((6, 1, 0.198), (7, 4, 0.108), (8, 2, 0.113), (9, 0.5, 0.112)):
        assert 0 < compute_eccentric_factor("round", slenderness, eccentricity) <= tabulated_factor


def test_slenderness_limits_post_to_75_gyration_radii():
    assert compute_failed_checks(STRUT | {"height_m": 74.9 * GYRATION_M}) == set()
    assert compute_failed_checks(STRUT | {"height_m": 75.1 * GYRATION_M}) == {"slenderness"}


def test_buckling_fails_before_stress_limit():
    height = 3 / math.sqrt(230 / 206000) * GYRATION_M / 2  # a reduced slenderness of 3: φ = 0.704 in table Д.1
    capacity_kn = 0.704 * AREA_MM2 * 0.230 / 1.2
    assert compute_failed_checks(STRUT | {"height_m": height, "weight_kn": 0.995 * capacity_kn}) == set()
    assert compute_failed_checks(STRUT | {"height_m": height, "weight_kn": 1.005 * capacity_kn}) == {"buckling"}


def test_bending_lowers_buckling_factor():
    height = 3 / math.sqrt(230 / 206000) * GYRATION_M / 2
    force = 10 * (8 / 1.1) * 32760 / (AREA_MM2 * height * 1000)  # m_ef = 8
    assert compute_results(STRUT | {"height_m": height, "axial_kn": force})["buckling_factor"] == pytest.approx(
        0.135, abs=2e-4
    )


def test_open_post_slenderness_uses_weak_axis():
    sheltered_inputs = STRUT | {"ground_snow_kpa": 0, "wind_pressure_kpa": 0}
    i_beam_inputs = sheltered_inputs | {"post_section": "20", "height_m": 1.5}
    assert "slenderness" in compute_failed_checks(i_beam_inputs)
    assert [check.key for check in calculate("support", i_beam_inputs).skipped_checks] == ["torsional_buckling"]
    assert calculate("support", sheltered_inputs).skipped_checks == []
    rows = [row | {"gyration_cm": 2.07} for row in ASSORTMENT.build_rows() if row["name"] == "20"]
    assert compute_failed_checks(i_beam_inputs | {"sections": rows}) == set()


def test_short_post_fails_in_shear():
    capacity_kn = 0.58 * 210 * 0.9 / 1.2 * AREA_MM2 / 2 / 1000
    short_post_inputs = STRUT | {"height_m": 0.1, "weight_kn": 1, "post_section": "108×4"}
    assert "post_shear" not in compute_failed_checks(short_post_inputs | {"axial_kn": 0.99 * capacity_kn})
    assert "post_shear" in compute_failed_checks(short_post_inputs | {"axial_kn": 1.01 * capacity_kn})


def test_post_width_is_limited_by_beam_length():
    wide_inputs = STANDARD | {"post_section": "720×8"}
    assert compute_failed_checks(wide_inputs) == {"post_width"}
    assert "720" in compute_advice(wide_inputs, "post_width")
    assert compute_failed_checks(wide_inputs | {"beam_mm": 720}) == set()
    assert compute_results(wide_inputs | {"beam_mm": None})["beam_mm"] == 720


def test_default_beam_length_fits_insulated_pipes():
    inputs = STANDARD | {"beam_mm": None}
    assert compute_results(inputs | {"insulation_thickness_mm": 80})["beam_mm"] == 650  # of 325 + 160 + 160
    assert compute_results(inputs | {"pipe_spacing_m": 0.8, "pipe_count": 3})["beam_mm"] == 1600
    assert expect_input_error("support", inputs | {"pipe_spacing_m": 0.3}).fields == ["pipe_spacing_m"]


def test_roller_lateral_friction_defaults_to_sliding_value():
    rollers = compute_results(STANDARD | {"friction_coefficient": 0.1})
    assert (rollers["axial_kn"], rollers["lateral_kn"]) == pytest.approx((4.51 / 3, 4.51), rel=1e-3)
    balls = compute_results(STANDARD | {"friction_coefficient": 0.1, "lateral_friction": 0.1})
    assert balls["lateral_kn"] == pytest.approx(4.51 / 3, rel=1e-3)


def test_span_check_runs_with_default_inputs():
    assert compute_failed_checks(STANDARD | {"pipe_od_mm": 273, "insulation_kg_m": 35, "span_m": 40}) == {"span"}
    # By beam theory 219×6 spans 13.02 m at a slope of 0.002, and 9.26 m level.
    assert (compute_failed_checks(PAD | {"span_m": 13}), compute_failed_checks(PAD | {"span_m": 13.1})) == (
        set(),
        {"span"},
    )
    assert (compute_failed_checks(PAD | {"span_m": 9.2, "slope": 0}), compute_failed_checks(PAD | {"slope": 0})) == (
        set(),
        {"span"},
    )


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_sliding_resistance_includes_side_soil_share(share):
    thrust = (math.tan(math.radians(60)) ** 2 - math.tan(math.radians(30)) ** 2) * 18 * 1.7**2 / 2 * 4
    resistance_kn = (0.3 * 879.88 + share * thrust) / 1.2
    inputs = ANCHOR | {"lateral_kn": 0, "footing_a_m": 5, "footing_b_m": 4, "side_soil_share": share}
    assert "sliding" not in compute_failed_checks(inputs | {"axial_kn": 0.499 * resistance_kn})
    assert "sliding" in compute_failed_checks(inputs | {"axial_kn": 0.501 * resistance_kn})
    assert compute_results(inputs | {"surface_pad": True})["holding_force_kn"] == pytest.approx(0.3 * 879.88 / 1.2)


def test_catalogue_base_friction_matches_friction_angle():
    for entry in FOOTING_SOILS.entries:
        factor = 1.1 if entry.name.endswith("sand") else 1.15
        exact = math.tan(math.radians(0.67 * entry.values["friction_angle_deg"] / factor))
        assert exact - 0.01 < entry.values["base_friction"] <= exact


def test_oversize_warning_names_governing_check_and_reduced_volume():
    anchor = ANCHOR | {"axis_offset_mm": 0}
    outcome = calculate("support", anchor)
    reduced_volume = compute_results(anchor | {"side_soil_share": 0.5, "footing_plan": "least"})["concrete_m3"]
    text = outcome.warnings[0].text.to_plain_text("en")
    assert outcome.text_results["footing_governed_by"].value == "sliding"
    assert "Sliding" in text
    assert f"{math.ceil(reduced_volume * 10) / 10}" in text
    assert reduced_volume == pytest.approx(5.8 * 3 * 1.7)  # ΣP = 773.8 kN, and 6·(684/5.8 + 28.5/3) = 764.6
    assert calculate("support", STANDARD).warnings == []


@pytest.mark.parametrize("inputs", [STANDARD, ANCHOR, ANCHOR | {"footing_a_m": 1, "footing_b_m": 1}])
def test_printed_limits_are_inputs_or_steps(inputs):
    outcome = calculate("support", inputs)
    printed_values = [step.result for step in outcome.steps if isinstance(step, Step)] + list(
        outcome.inputs.values.values()
    )
    for check in outcome.checks:
        if check.key not in outcome.omitted_keys:
            assert any(check.condition.limit is value for value in printed_values), check.key
    assert not any(step.result is outcome["beam_modulus_cm3"] for step in outcome.steps)


def test_steel_mass_sums_post_and_beam():
    results = compute_results(STANDARD | {"post_section": "325×7", "beam_section": "120×120×6"})
    assert results["steel_mass_kg"] == pytest.approx(5.2 * 54.9 + 1.025 * 20.75)
    results = compute_results(ANCHOR | {"post_section": "630×8", "beam_section": "200×200×8"})
    assert results["steel_mass_kg"] == pytest.approx(2 * 1.6 * 122.72 + 2 * 0.9 * 46.51)
    assert "steel_mass_kg" not in compute_results(STANDARD | {"beam_section": "40"})


def make_auto_sized_inputs(pipe, rng):
    """Return the inputs of a sliding support at 99 % of its maximum span, and of an anchor for a run of such spans."""
    soil = rng.choice(FOOTING_SOILS.entries).values
    common_inputs = {
        "pipe_od_mm": pipe["pipe_od_mm"], "height_m": rng.uniform(0.5, 2.5), "footing_height_m": rng.uniform(1, 2),
        "soil_resistance_kpa": soil["soil_resistance_kpa"], "base_friction": soil["base_friction"],
        "side_soil_share": 0.5, "footing_plan": "least",
    }  # fmt: skip
    sliding_inputs = common_inputs | {
        "pipe_wall_mm": pipe["pipe_wall_mm"],
        "insulation_kg_m": pipe["pipe_od_mm"] / 7,
        "span_m": 1,
    }
    sliding_inputs |= {
        "span_m": 0.99 * compute_results(sliding_inputs)["max_span_m"],
        "position": rng.choice(["straight", "corner"]),
    }
    weight = compute_results(sliding_inputs)["weight_kn"]
    forces = {"weight_kn": weight, "axial_kn": rng.uniform(0.3, 2) * weight, "lateral_kn": rng.uniform(0, 0.3) * weight}
    return sliding_inputs, common_inputs | {"kind": "anchor"} | forces


@pytest.mark.parametrize("pipe", PIPES.entries, ids=lambda entry: entry.name)
def test_auto_sizing_passes_for_every_pipe(pipe):
    rng = random.Random(pipe.name)
    for _attempt in range(4):
        for inputs in make_auto_sized_inputs(pipe.values, rng):
            outcome = calculate("support", inputs)
            assert outcome.failed_checks == []
            assert outcome["steel_mass_kg"].value > 0
    if pipe.values["dn"] in (32, 1400):
        assert_valid_outcome(outcome, ["ru"])


@pytest.mark.parametrize("seed", range(3))
def test_min_concrete_footing_is_optimal_within_bounds(seed):
    inputs = make_auto_sized_inputs(PIPES.entries[9].values, random.Random(seed))[1]
    results = compute_results(inputs)
    area = round(100 * results["footing_a_m"] * results["footing_b_m"])
    for b in range(6, 60):
        a = min((area - 1) // b, 2 * b)
        if a >= max(6, b / 2):
            assert compute_failed_checks(inputs | {"footing_a_m": a / 10, "footing_b_m": b / 10})
