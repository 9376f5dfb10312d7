"""Test each limit of СП 32.13330.2018 on both sides of its boundary."""

import math

import pytest
from pytest import approx

from calc import calculate
from calc.core.outcome import Step
from calc.modules.sewer.inputs import PIPES, Inputs
from tests.reference.sewer import TOWN, compute_segment_area_m2
from tests.support.contract import assert_valid_outcome, get_failed_check_keys
from tests.support.sewer import (
    build_chain_inputs,
    build_single_pipe_inputs,
    calculate_column,
    calculate_results,
)

ADDED_INFLOWS = {"local_industry_percent": 10, "unaccounted_percent": 6, "stray_inflow_percent": 4}


def build_half_full_pipe_inputs(bore_mm, velocity, **inputs):
    """Build the inputs of a pipe that runs half full at `velocity`, by Pavlovsky's formula with n = 0.014."""
    radius, root = bore_mm / 4000, math.sqrt(0.014)
    chezy = radius ** (2.5 * root - 0.13 - 0.75 * math.sqrt(radius) * (root - 0.1)) / 0.014
    return build_single_pipe_inputs(
        bore_mm, (velocity / chezy) ** 2 / radius, 1000 * compute_segment_area_m2(bore_mm, 0.5) * velocity, **inputs
    )


def is_check_failed(inputs, key):
    return key in get_failed_check_keys(calculate("sewer", inputs))


@pytest.mark.parametrize(
    ("bore", "min_velocity"),
    [(250, 0.7), (400, 0.8), (500, 0.9), (800, 1), (900, 1.1), (1200, 1.2), (1500, 1.3), (1600, 1.5), (1900, 1.5),
     (2000, 1.6), (3000, 1.6)],
)  # fmt: skip
def test_min_velocity_matches_table_2(bore, min_velocity):
    assert [
        is_check_failed(build_half_full_pipe_inputs(bore, min_velocity + step), "min_velocity")
        for step in (-0.001, 0.001)
    ] == [True, False]


def test_slow_large_pipe_fails_with_legacy_bore_list():
    legacy_pipes = [row | {"min_velocity_m_s": min(row["min_velocity_m_s"], 1.5)} for row in PIPES.build_rows()]
    assert is_check_failed(build_half_full_pipe_inputs(2000, 1.55, pipes=legacy_pipes), "min_velocity")


@pytest.mark.parametrize(
    ("inputs", "limit"),
    [
        ({}, 4),
        ({"pipe_material": "concrete"}, 4),
        ({"pipe_material": "metal_or_plastic"}, 8),
        ({"max_velocity_m_s": 10}, 8),
    ],
)
def test_max_velocity_depends_on_material(inputs, limit):
    assert [
        is_check_failed(build_half_full_pipe_inputs(600, limit + step, **inputs), "max_velocity")
        for step in (-0.01, 0.01)
    ] == [False, True]


@pytest.mark.parametrize(("town", "factor"), [("existing", 0.45), ("new_dry", 0.15), ("new_wet", 0.25)])
@pytest.mark.parametrize(("rain", "effective_rain"), [(25, 25), (30, 30), (90, 30)])
def test_infiltration_depends_on_settlement_and_capped_rain(town, factor, rain, effective_rain):
    inputs = build_chain_inputs({"length_m": 2000, "point_flow_l_s": 12}, daily_rain_mm=rain, settlement=town)
    assert calculate_column(inputs, "reaches", "check_flow_l_s") == approx(
        [12 + factor * 2 * math.sqrt(effective_rain)]
    )


def test_check_filling_fails_only_for_existing_settlement():
    # Full, this pipe carries 21.79·√(7/5) = 25.8 l/s, and about 7.5 % more at its peak: 27.7.
    reach = {"length_m": 6000, "bore_mm": 200, "slope": 0.007, "point_flow_l_s": 15}
    towns = [build_chain_inputs(reach, daily_rain_mm=30, settlement=town) for town in ("existing", "new_wet")]
    assert [get_failed_check_keys(calculate("sewer", town)) for town in towns] == [["check_filling"], []]


def test_mean_flow_includes_inflows_and_check_flow_excludes_stray_inflow():
    inputs = build_chain_inputs(
        {"population": 8640}, {"added_flow_l_s": 5}, daily_rain_mm=25, **ADDED_INFLOWS
    )  # 25 l/s from residents
    assert calculate_column(inputs, "reaches", "mean_flow_l_s") == approx([30, 35])
    assert calculate_column(inputs, "reaches", "design_flow_l_s")[1] == approx(1.8 * 35)
    expected_check_flows = [(1.9 - 0.2 * 9 / 30) * 29 + 0.075, (1.9 - 0.2 * 14 / 30) * 34 + 0.15]
    assert calculate_column(inputs, "reaches", "check_flow_l_s") == approx(expected_check_flows)
    assert_valid_outcome(calculate("sewer", inputs), ["ru"])


def test_town_inflows_scale_only_resident_flow():
    results = calculate_results(TOWN | ADDED_INFLOWS)
    assert results["residents_daily_m3_day"] == approx(1.2 * 3024)
    assert results["daily_flow_m3_day"] == approx(3304.6 + 0.2 * 3024)


@pytest.mark.parametrize("inflows", [{}, ADDED_INFLOWS])
@pytest.mark.parametrize("law", ["pavlovsky", "fedorov"])
def test_steps_match_result_table(law, inflows):
    reach = {"population": 8640, "point_flow_l_s": 3, "bore_mm": 400, "slope": 0.004}
    outcome = calculate("sewer", build_chain_inputs(reach, daily_rain_mm=25, friction_law=law, **inflows))
    steps = {
        step.result.symbol.to_plain_text("en"): step.result.value for step in outcome.steps if isinstance(step, Step)
    }
    (row,) = outcome.to_dict()["results"]["reaches"]
    keys = {"q": "design_flow_l_s", "q_ch": "check_flow_l_s", "q_cap": "capacity_l_s", "i_min": "min_slope"}
    keys |= {"v": "velocity_m_s", "v_C": "velocity_m_s"}
    assert [steps[symbol] for symbol in keys] == approx([row[key] for key in keys.values()])


@pytest.mark.parametrize(
    ("bore", "spacing"),
    [(150, 35), (200, 50), (450, 50), (500, 75), (600, 75), (700, 100), (900, 100), (1000, 150), (1400, 150),
     (1500, 200), (2000, 200), (2400, 250)],
)  # fmt: skip
def test_manhole_count_follows_max_spacing(bore, spacing):
    for length, manhole_count in ((spacing, 0), (spacing + 0.1, 1), (3 * spacing, 2)):
        inputs = build_chain_inputs({"bore_mm": bore, "slope": 0.01, "length_m": length, "point_flow_l_s": 9})
        outcome = calculate("sewer", inputs | {"intermediate_manholes": False})
        assert outcome.tables["levels"]["intermediate_manholes"].to_list() == [manhole_count]
        assert ("manhole_spacing" in [check.key for check in outcome.skipped_checks]) == (manhole_count > 0)


def test_industry_share_check_fails_above_45_percent_with_default_factors():
    def build_town_inputs(industry_m3, **inputs):
        shift = {"name": "Mill", "units": industry_m3, "unit_flow_m3": 1, "hour_factor": 1}
        district = {"name": "A", "population": 2200}  # 550 m³/day
        return {"task": "town", "norm_l_day": 250, "districts": [district], "shifts": [shift], **inputs}

    assert [is_check_failed(build_town_inputs(volume), "industry_share") for volume in (450, 451)] == [False, True]
    measured_factors = [row | {"max_factor": 2} for row in Inputs.factors_five_percent.default.value]
    assert not is_check_failed(build_town_inputs(451, factors_five_percent=measured_factors), "industry_share")


def test_check_cites_norm_only_for_default_limit():
    def get_check_origins(**inputs):
        expected_check_flows = calculate("sewer", build_single_pipe_inputs(200, 0.007, 14, **inputs)).checks
        return {
            check.key: check.origin and check.origin.description.to_plain_text("en") for check in expected_check_flows
        }

    relaxed_pipes = [
        row | {"max_filling": 0.9, "min_velocity_m_s": 0.4, "min_slope": 0.001} for row in PIPES.build_rows()
    ]
    for key, location in (("filling", "table 2"), ("min_velocity", "table 2"), ("min_slope", "cl. 5.5.1")):
        assert get_check_origins()[key].replace("\u00a0", " ") == f"СП 32.13330.2018, {location}"
        assert get_check_origins(pipes=relaxed_pipes)[key] is None


@pytest.mark.parametrize(
    ("bore", "limit", "expected_counts"), [(200, 0.5, [0, 1]), (800, 0.8, [0, 1]), (500, 6, [1, 2]), (600, 3, [1, 2])]
)
def test_drop_above_limit_gets_warning(bore, limit, expected_counts):
    def count_drop_warnings(drop):
        reach = {"bore_mm": bore, "slope": 0.01}
        inputs = build_chain_inputs(reach | {"point_flow_l_s": 10}, reach, ground=(100, 99, 98 - drop))
        assert calculate_column(inputs, "levels", "drop_m")[0] == approx(drop)
        return sum("drop" in warning.text.to_plain_text("en") for warning in calculate("sewer", inputs).warnings)

    assert [count_drop_warnings(limit + excess) for excess in (0, 0.01)] == expected_counts
