import random

import numpy as np
import pytest
from scipy.optimize import fsolve

from calc import calculate
from calc.core.quantities import Quantity
from tests.reference.schedule import DESIGN
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, iter_random_outcomes


def calculate_schedule_rows(**changes):
    return calculate("schedule", DESIGN | changes).to_dict()["results"]["schedule"]


def test_table_covers_season_down_to_design_temp():
    table = calculate_schedule_rows(outdoor_temp_c=-27.5, table_step_c=5)
    assert [row["outdoor_temp_c"] for row in table] == [8, 5, 0, -5, -10, -15, -20, -25, -27.5]
    assert [table[-1][key] for key in ("supply_temp_c", "mixed_temp_c", "return_temp_c")] == pytest.approx(
        [150, 95, 70]
    )


def test_break_temps_are_published_with_quantities():
    results = calculate("schedule", DESIGN | {"min_supply_temp_c": 60}).results
    by_quantity = {result.quantity: result.var.value for result in results.values()}
    assert by_quantity[Quantity.BREAK_SUPPLY_TEMP] == 60
    assert by_quantity[Quantity.BREAK_RETURN_TEMP] == results["break_return_temp_c"].var.value


def test_local_control_keeps_return_constant_above_break():
    warm_rows = [row for row in calculate_schedule_rows() if row["outdoor_temp_c"] > 2.5]
    assert [row["return_temp_c"] for row in warm_rows] == pytest.approx([41.679] * 6, abs=1e-3)
    assert {row["supply_temp_c"] for row in warm_rows} == {70}


@pytest.mark.parametrize("seed", range(5))
def test_rows_satisfy_network_radiator_and_building_balances(seed):
    """Solve the three heat balances directly, without the schedule's formulas."""
    rng = random.Random(seed)
    supply_temp, mixed_temp, return_temp, outdoor_temp = (
        rng.uniform(115, 180),
        rng.uniform(85, 105),
        rng.uniform(50, 70),
        rng.randint(-50, -10),
    )
    changes = {
        "supply_temp_c": supply_temp,
        "mixed_temp_c": mixed_temp,
        "return_temp_c": return_temp,
        "outdoor_temp_c": outdoor_temp,
    }
    for row in calculate_schedule_rows(
        **changes, max_supply_temp_c=supply_temp - 15, past_break="constant_flow", table_step_c=4
    ):

        def compute_residuals(unknowns, row=row):
            inlet_temp, outlet_temp, indoor_temp = unknowns
            load = (row["supply_temp_c"] - outlet_temp) / (supply_temp - return_temp)
            radiator_load = (
                ((inlet_temp + outlet_temp) / 2 - indoor_temp) / ((mixed_temp + return_temp) / 2 - 18)
            ) ** 1.25
            building_load = (indoor_temp - row["outdoor_temp_c"]) / (18 - outdoor_temp)
            return (
                np.array([(inlet_temp - outlet_temp) / (mixed_temp - return_temp), radiator_load, building_load]) - load
            )

        actual_temps = [row[key] for key in ("mixed_temp_c", "return_temp_c", "indoor_temp_c")]
        assert actual_temps == pytest.approx(fsolve(compute_residuals, [70, 50, 18]), abs=1e-5)
        assert 70 <= row["supply_temp_c"] <= supply_temp - 15


def test_indoor_temp_check_fails_below_advised_cut():
    outcome = calculate("schedule", DESIGN | {"max_supply_temp_c": 110})
    assert get_failed_check_keys(outcome) == ["indoor_temp"]
    assert "127.7" in outcome.conclusion.to_plain_text("en")
    advised_outcome, lower_outcome = (
        calculate("schedule", DESIGN | {"max_supply_temp_c": cut}) for cut in (127.7, 127.6)
    )
    assert (advised_outcome.status, lower_outcome.status, len(advised_outcome.warnings)) == ("ok", "failed", 1)


@pytest.mark.parametrize(
    ("key", "value"),
    [("return_temp_c", 150), ("mixed_temp_c", 160), ("min_supply_temp_c", 15), ("max_supply_temp_c", 150)],
)
def test_misordered_temps_raise_input_error(key, value):
    assert key in expect_input_error("schedule", DESIGN | {key: value}).fields


def test_sheet_is_valid_with_cut():
    for outcome in iter_random_outcomes("schedule", random.Random(2), 6, DESIGN | {"max_supply_temp_c": 130}):
        assert_valid_outcome(outcome, ["ru"])
