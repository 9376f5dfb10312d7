import math
import random

import ht
import numpy as np
import pytest

from calc import calculate
from calc.physics.insulation import PipePair, SiteConditions, compute_regulated_flux, select_insulation
from calc.physics.insulation_norms import estimate_mean_supply_temp
from calc.physics.pipe import LAYINGS
from tests.reference.heat_loss import ABOVE_GROUND, BURIED, CHANNEL
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, iter_random_outcomes


def calculate_pair(laying, **changes):
    return calculate("heat_loss", {"laying": laying, "pipe_od_mm": 159, "insulation_w_m_k": 0.04} | changes)


@pytest.mark.parametrize("seed", range(8))
def test_single_pipe_loss_matches_ht(seed):
    rng = random.Random(seed)
    pipe, thickness, conductivity = rng.uniform(30, 1400), rng.uniform(20, 200), rng.uniform(0.02, 0.1)
    pipe_inputs = {"pipe_od_mm": pipe, "insulation_mm": thickness, "insulation_w_m_k": conductivity}
    expected_in_air = ht.cylindrical_heat_transfer(90, 5, 1e12, 26, pipe / 1000, [thickness / 1000], [conductivity])
    assert calculate("heat_loss", ABOVE_GROUND | pipe_inputs)["supply_loss_w_m"].value == pytest.approx(
        expected_in_air["Q"]
    )

    outer_diameter = (pipe + 2 * thickness) / 1000
    soil_resistance = 1 / (1.86 * ht.S_isothermal_pipe_to_plane(outer_diameter, 1.0))
    expected_buried_loss = 85 / (ht.R_cylinder(pipe / 1000, outer_diameter, conductivity, 1) + soil_resistance)
    widely_spaced_outcome = calculate(
        "heat_loss", BURIED | pipe_inputs | {"casing_wall_mm": None, "depth_m": 1.0, "spacing_m": 20}
    )
    assert widely_spaced_outcome["supply_loss_w_m"].value == pytest.approx(expected_buried_loss, rel=1e-3)


@pytest.mark.parametrize("laying", LAYINGS)
@pytest.mark.parametrize("pipe", [32, 108, 377, 1420])
def test_sized_thickness_matches_normed_thickness(laying, pipe):
    outcome, site = calculate_pair(laying, pipe_od_mm=pipe, insulation_w_m_k=0.033), SiteConditions(90, 50, 5, 5)
    assert outcome.status == "ok"
    assert [outcome["insulation_mm"].value] == np.ravel(
        select_insulation(PipePair(laying, pipe, 0.033), site).thickness
    ).tolist()
    if laying != "buried":
        thickness = outcome["insulation_mm"].value
        assert thickness == 10 * math.ceil(outcome["required_insulation_mm"].value / 10)
        assert outcome.checks[0].condition.demand.value == pytest.approx(
            compute_regulated_flux(PipePair(laying, pipe, 0.033, thickness), site).item()
        )
        thinner_outcome = calculate_pair(laying, pipe_od_mm=pipe, insulation_w_m_k=0.033, insulation_mm=thickness - 10)
        assert get_failed_check_keys(thinner_outcome) == ["flux"]
        assert f"take {thickness:g}\u00a0mm" in thinner_outcome.conclusion.to_plain_text("en")


def test_sizing_selects_catalogue_casing_when_buried():
    assert calculate_pair("buried", insulation_w_m_k=0.033)["outer_diameter_mm"].value == pytest.approx(250)
    assert calculate_pair("buried", insulation_w_m_k=0.033, normed_flux_w_m=50)[
        "outer_diameter_mm"
    ].value == pytest.approx(315)


@pytest.mark.parametrize(("pipe", "warning_count"), [(25, 1), (32, 0), (1420, 0), (1620, 1)])
def test_pipe_outside_flux_table_gets_warning(pipe, warning_count):
    assert len(calculate_pair("channel", pipe_od_mm=pipe, insulation_mm=40).warnings) == warning_count


@pytest.mark.parametrize(
    ("changes", "expected_flux"),
    [({"yearly_hours_h": 5001}, 73), ({"yearly_hours_h": 5000}, 86), ({"flux_region": "far_east_north"}, 73 * 0.9)],
)
def test_normed_flux_follows_hours_and_region(changes, expected_flux):
    assert calculate_pair("buried", **changes)["normed_flux_w_m"].value == pytest.approx(expected_flux)


def test_design_data_enlarge_casing_in_stricter_region():
    def get_casing(region):
        inputs = {"flux_region": region, "pipe_sizes": [{"pipe_od_mm": 219}], "mean_soil_temp_c": -5}
        return calculate("design_data", inputs).tables["insulation"].to_dict()["insulation"][0]["casing_od_mm"]

    assert (get_casing("european"), get_casing("far_east_north")) == (315, 355)


@pytest.mark.parametrize(("laying", "expected_ratio"), [("above_ground", 1), ("channel", 1), ("buried", 1.5)])
def test_flux_check_counts_support_factor_only_when_buried(laying, expected_ratio):
    low, high = (
        calculate_pair(laying, insulation_mm=50, support_factor=factor).checks[0].condition.demand.value
        for factor in (1, 1.5)
    )
    assert high / low == pytest.approx(expected_ratio)


@pytest.mark.parametrize(("laying", "max_thickness"), [("above_ground", 220), ("channel", 120)])
def test_thickness_above_recommended_maximum_gets_warning(laying, max_thickness):
    assert [len(calculate_pair(laying, insulation_mm=max_thickness + excess).warnings) for excess in (0, 1)] == [0, 1]


@pytest.mark.parametrize("cladding", ["metal", "other"])
def test_surface_temp_limit_is_55_for_any_cladding(cladding):
    outcomes = [
        calculate_pair("above_ground", cladding=cladding, normed_supply_flux_w_m=900, insulation_mm=thickness)
        for thickness in range(8, 22)
    ]
    expected = [outcome["hot_surface_temp_c"].value <= 55 for outcome in outcomes]
    assert [outcome.status == "ok" for outcome in outcomes] == expected
    assert set(expected) == {True, False}


def test_default_mean_supply_temp_follows_design_temp():
    mean_temps = [estimate_mean_supply_temp(design_temp) for design_temp in (60, 80, 95, 130, 150, 180)]
    assert mean_temps == pytest.approx([60, 65, 65, 80.9, 90, 110], abs=0.01)


@pytest.mark.parametrize("laying", ["buried", "channel"])
def test_pair_uses_air_temp_under_shallow_cover(laying):
    def compute_loss(**changes):
        return calculate_pair(laying, insulation_mm=50, **changes)["pair_loss_w_m"].value

    mean_temps = {"mean_air_temp_c": -2, "mean_soil_temp_c": 6}
    assert compute_loss(cover_m=0.7, **mean_temps) == compute_loss(cover_m=0.7, ambient_temp_c=-2)
    assert compute_loss(cover_m=0.71, **mean_temps) == compute_loss(cover_m=0.71, ambient_temp_c=6)


def test_surface_temp_check_fails_unless_sized():
    assert get_failed_check_keys(calculate_pair("above_ground", normed_supply_flux_w_m=500, insulation_mm=15)) == [
        "surface_temp"
    ]
    sized_outcome = calculate_pair("above_ground", normed_supply_flux_w_m=500, summer_air_temp_c=35)
    assert (sized_outcome.status, sized_outcome["insulation_mm"].value) == ("ok", 30)


def test_insulation_temp_check_fails_above_max_temp():
    assert get_failed_check_keys(calculate_pair("channel", insulation_max_temp_c=130)) == ["insulation_temp"]


def test_sizing_selects_max_fitting_thickness_when_flux_is_unattainable():
    outcome = calculate("heat_loss", CHANNEL | {"insulation_mm": None, "normed_flux_w_m": 10})
    assert (get_failed_check_keys(outcome), outcome["insulation_mm"].value) == (["flux"], 190)
    assert "clearances" in outcome.warnings[0].text.to_plain_text("en")


@pytest.mark.parametrize(
    ("inputs", "key", "value"),
    [
        (BURIED, "spacing_m", 0.3),
        (BURIED, "depth_m", 0.15),
        (CHANNEL, "channel_width_m", 0.7),
        (CHANNEL, "channel_width_m", 7),
        (CHANNEL, "channel_height_m", 0.3),
        (CHANNEL, "mean_return_temp_c", 95),
    ],
)
def test_infeasible_input_raises_error_at_field(inputs, key, value):
    assert expect_input_error("heat_loss", inputs | {key: value}).fields == [key]


@pytest.mark.parametrize("inputs", [BURIED, CHANNEL, ABOVE_GROUND], ids=lambda inputs: inputs["laying"])
def test_sheet_is_valid_for_varied_input_sizes(inputs):
    for index, outcome in enumerate(iter_random_outcomes("heat_loss", random.Random(2), 6, inputs)):
        assert_valid_outcome(outcome, [("ru", "en")[index % 2]])


@pytest.mark.parametrize(("limit", "expected"), [(None, ["insulation_temp"]), (300, [])])
def test_blank_insulation_limit_skips_check(limit, expected):
    outcome = calculate_pair("channel", insulation_max_temp_c=limit)
    assert [skipped.key for skipped in outcome.skipped_checks] == expected


@pytest.mark.parametrize("pipe_od_mm", [32, 108, 377, 1420])
@pytest.mark.parametrize(
    ("laying", "conductivity"), [("above_ground", 0.05), ("channel", 0.05), ("buried", 0.033)], ids=str
)
def test_sized_thickness_matches_design_data_module(laying, conductivity, pipe_od_mm):
    design_inputs = {"insulation_w_m_k": 0.05, "foam_w_m_k": 0.033, "pipe_sizes": [{"pipe_od_mm": pipe_od_mm}]}
    design_rows = calculate("design_data", design_inputs).tables["pipes"].to_dict()["pipes"]
    (design_row,) = (row for row in design_rows if row["laying"] == laying)
    outcome = calculate_pair(laying, pipe_od_mm=pipe_od_mm, insulation_w_m_k=conductivity)
    assert outcome["insulation_mm"].value == pytest.approx(design_row["insulation_mm"])
