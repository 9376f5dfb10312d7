import random
import re

import numpy as np
import pytest

import calc.modules.regime.circuit
from app.examples import load_example
from calc import InputError, calculate
from tests.reference.regime import BRANCHED, MAIN, SMALL, build_quadratic_section
from tests.support import networks
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, iter_random_outcomes
from tests.support.regimes import build_pump_inputs, generate_regime

*REGIMES, TOWN = (calculation.inputs for calculation in load_example("regime", "en").calculations)
TWO_SOURCES = {
    "sections": [
        build_quadratic_section("S", "A", 10, 100),
        build_quadratic_section("A", "B", 10, 100),
        build_quadratic_section("B", "T", 10, 100),
    ],
    "nodes": [
        *({"name": name, "elevation_m": 0} for name in "ST"),
        *({"name": name, "elevation_m": 0, "flow_t_h": 100} for name in "AB"),
    ],
    "sources": [{"node": "S", "available_head_m": 40}, {"node": "T", "available_head_m": 40}],
    "return_head_m": 30,
}


def calculate_regime(network, **inputs):
    return calculate("regime", {"network": network, **inputs})


def calculate_results(network, **inputs):
    return calculate_regime(network, **inputs).to_dict()["results"]


def get_column(rows, key):
    return [row[key] for row in rows]


def build_section_rows(*pairs):
    return [{"from": start, "to": end} for start, end in pairs]


def build_pump_curve(*points):
    return [{"flow_m3_h": flow, "head_m": head} for flow, head in points]


def parse_advised_head(outcome):
    return float(re.search(r"head to ([\d.]+)", outcome.conclusion.to_plain_text("en"))[1])


@pytest.mark.parametrize("water", ["norm", "actual"])
def test_unchanged_regime_reproduces_design_heads(water):
    for seed in range(25):
        network = networks.generate_network(random.Random(seed)) | {"water": water, "min_available_head_m": 0.001}
        design = calculate("hydraulics", network)
        if "available_head" in get_failed_check_keys(design):
            continue
        design_results, results = design.to_dict()["results"], calculate_results(design)
        assert get_column(results["consumers"], "share_percent") == pytest.approx(
            [100] * len(results["consumers"]), rel=1e-6
        )
        for key in ("supply_head_m", "return_head_m"):
            assert get_column(results["nodes"], key) == pytest.approx(
                get_column(design_results["nodes"], key), abs=1e-5
            )


def test_extreme_regimes_satisfy_balance_and_branch_equations():
    for seed in range(80):
        _network, design, inputs = generate_regime(random.Random(seed), extreme=True)
        try:
            results = calculate_results(design, **inputs)
        except InputError as error:
            assert error.fields == ["shut"], seed
            continue
        heads = {row["name"]: row["available_head_m"] for row in results["nodes"]}
        imbalance = dict.fromkeys(heads, 0.0)
        max_head = max(head or 0 for head in heads.values())
        for row in results["sections"]:
            imbalance[row["from"]] -= row["flow_t_h"]
            imbalance[row["to"]] += row["flow_t_h"]
            if row["state"] == "open":
                head_loss = 2 * np.copysign(row["head_loss_m"], row["flow_t_h"])
                assert heads[row["from"]] - heads[row["to"]] == pytest.approx(
                    head_loss, abs=1e-6 * max(max_head, 30)
                ), seed
            else:
                assert row["flow_t_h"] == 0
        for row in results["consumers"]:
            imbalance[row["name"]] -= row["flow_t_h"]
            assert row["state"] != "holding" or row["available_head_m"] > 15 - 1e-4
            assert row["state"] != "wide_open" or row["available_head_m"] < 15
        for row in results["sources"]:
            imbalance[row["node"]] += row["flow_t_h"]
        scale = sum(get_column(results["consumers"], "design_flow_t_h")) + max(
            map(abs, get_column(results["sources"], "flow_t_h"))
        )
        assert max(map(abs, imbalance.values())) <= 1e-7 * scale, seed
        assert "pump_curve" not in inputs or results["pump_flow_m3_h"] >= 0


def test_solver_raises_input_error_without_convergence(monkeypatch):
    monkeypatch.setattr(calc.modules.regime.circuit, "MAX_ITERATIONS", 1)
    error = expect_input_error("regime", {"network": BRANCHED, "shut": build_section_rows(("J2", "B"))})
    assert error.fields == ["network"]
    assert "do not settle" in str(error)


def test_flow_share_check_fails_when_design_lacks_head():
    outcome = calculate_regime(BRANCHED | {"sources": [{"node": "P", "available_head_m": 20}]})
    assert get_failed_check_keys(outcome) == ["flow_share"]
    assert outcome.to_dict()["results"]["worst_consumer"] == "C"


def test_regulators_open_fully_when_head_is_insufficient():
    network = MAIN["network"]
    assert (
        get_column(calculate_results(network, regulators="all", source_head_m=90)["consumers"], "flow_t_h") == [100] * 3
    )
    consumers = calculate_results(network, regulators="all", source_head_m=35)["consumers"]
    assert get_column(consumers, "state") == ["holding", "wide_open", "wide_open"]
    # Past J the open consumers are 15 and 15 + 10 m at 100 t/h; the first takes its 100 t/h.
    second_flow, third_flow = consumers[1]["flow_t_h"], consumers[2]["flow_t_h"]
    assert second_flow / third_flow == pytest.approx((25 / 15) ** 0.5, rel=1e-4)
    head_loss = (
        20 * ((100 + second_flow + third_flow) / 300) ** 2
        + 10 * ((second_flow + third_flow) / 200) ** 2
        + 15 * (second_flow / 100) ** 2
    )
    assert head_loss == pytest.approx(35, rel=1e-4)


def test_regulators_apply_only_to_listed_consumers():
    consumers = calculate_results(MAIN["network"], regulators="listed", regulated=[{"name": "2"}], source_head_m=90)[
        "consumers"
    ]
    assert [row["flow_t_h"] > 101 for row in consumers] == [True, False, True]


@pytest.mark.parametrize("regulators", ["none", "all"])
@pytest.mark.parametrize("head", [3, 15])
def test_advised_head_passes(regulators, head):
    failed_outcome = calculate_regime(BRANCHED, regulators=regulators, source_head_m=head)
    assert get_failed_check_keys(failed_outcome) == ["flow_share"]
    assert (
        calculate_regime(BRANCHED, regulators=regulators, source_head_m=parse_advised_head(failed_outcome)).status
        == "ok"
    )


def test_cut_off_consumers_fail_unless_allowed():
    inputs = {"shut": build_section_rows(("J2", "J1"))}
    assert get_failed_check_keys(calculate_regime(BRANCHED, **inputs)) == ["cut_off"]
    allowed_outcome = calculate_regime(BRANCHED, **inputs, may_cut_off=True)
    assert allowed_outcome.status == "ok"
    results = allowed_outcome.to_dict()["results"]
    assert get_column(results["consumers"], "state") == ["fixed", "cut_off", "cut_off"]
    assert get_column(results["consumers"], "available_head_m")[1:] == [None, None]
    assert get_column(results["sections"], "state") == ["open", "open", "shut", "cut_off", "cut_off"]
    assert_valid_outcome(allowed_outcome)


def test_disconnected_components_keep_design_return_heads():
    design = calculate("hydraulics", TWO_SOURCES).to_dict()["results"]
    results = calculate_results(TWO_SOURCES, shut=build_section_rows(("A", "B")), source="S", source_head_m=90)
    assert get_column(results["consumers"], "flow_t_h") == pytest.approx([150, 100], rel=1e-4)
    assert get_column(results["nodes"], "return_head_m")[:2] == pytest.approx(
        get_column(design["nodes"], "return_head_m")[:2]
    )


def test_stopped_source_transfers_load_to_other_source():
    outcome = calculate_regime(TWO_SOURCES, sources=[{"node": "S", "stopped": True}])
    results = outcome.to_dict()["results"]
    assert results["source"] == "T"
    # At 100 t/h, B (30 m) is in parallel with A and its section (40 m), in series with 10 m to the source.
    total = 100 * (40 / (10 + (30**-0.5 + 40**-0.5) ** -2)) ** 0.5
    assert get_column(results["sources"], "flow_t_h") == pytest.approx([0, total], rel=1e-4)
    assert_valid_outcome(outcome)


def test_low_head_causes_backflow_unless_check_valve_closes():
    assert "source_flow" in get_failed_check_keys(calculate_regime(TWO_SOURCES, source="S", source_head_m=5))
    outcome = calculate_regime(TWO_SOURCES, source="S", **build_pump_inputs(100, 5))
    assert outcome["pump_flow_m3_h"].value == 0
    assert "pump_least_flow" in get_failed_check_keys(outcome)
    assert_valid_outcome(outcome)


def test_network_curve_contains_other_operating_point_with_two_sources():
    flows, heads = calculate_regime(TWO_SOURCES, source="S", **build_pump_inputs(100, 55)).details.network_curve
    other_outcome = calculate_regime(TWO_SOURCES, source="S", **build_pump_inputs(100, 70))
    assert np.interp(other_outcome["pump_flow_m3_h"].value, flows, heads) == pytest.approx(
        other_outcome["pump_head_m"].value, rel=0.01
    )


@pytest.mark.parametrize(("pump_count", "velocity"), [(1, 1), (3, 1), (1, 0.6), (2, 0.8)])
def test_operating_point_and_power_match_closed_form(pump_count, velocity):
    outcome = calculate("regime", MAIN | {"pump_count": pump_count, "pump_speed": velocity, "source_loss_m": 12})
    flow = 300 * (velocity**2 * 75 / (60 + 12 + 15 / pump_count**2)) ** 0.5
    head = 72 * (flow / 300) ** 2
    assert [outcome[key].value for key in ("pump_flow_m3_h", "pump_head_m")] == pytest.approx([flow, head], rel=1e-4)
    assert outcome["power_kw"].value == pytest.approx(flow / 3600 * head * 10 / 0.75, rel=1e-4)
    assert outcome["duty_speed"].value == pytest.approx(((72 + 15 / pump_count**2) / 75) ** 0.5, rel=1e-6)


def test_pumps_at_duty_point_give_design_flows():
    duty_outcome = calculate_regime(TOWN)
    flow, head = duty_outcome["duty_flow_m3_h"].value, duty_outcome["duty_head_m"].value
    assert (flow, head) == pytest.approx([67.525 / 0.9777, (40 + 15) / 0.9777], rel=1e-4)  # water of 70 °C
    outcome = calculate_regime(TOWN, drive="pumps", pump_curve=build_pump_curve((0, 70), (flow, head), (2 * flow, 5)))
    assert [outcome[key].value for key in ("least_share_percent", "greatest_share_percent")] == pytest.approx(
        [100, 100]
    )


@pytest.mark.parametrize(("pump_count", "expected_spare_count"), [(1, 1), (4, 1), (5, 0)])
def test_spare_count_is_zero_from_five_pumps(pump_count, expected_spare_count):
    assert calculate("regime", MAIN | {"pump_count": pump_count})["spare_pumps"].value == expected_spare_count


def test_pump_range_checks_fail_outside_curve_or_range():
    assert "pump_most_flow" in get_failed_check_keys(
        calculate("regime", MAIN | {"pump_curve": build_pump_curve((0, 75), (200, 70))})
    )
    assert get_failed_check_keys(calculate("regime", MAIN | {"pump_min_flow_m3_h": 310})) == ["pump_least_flow"]
    reduced_speed_inputs = MAIN | {
        "pump_min_flow_m3_h": 290,
        "pump_speed": 0.92,
    }  # 276 m³/h, and the range has slowed with it
    assert get_failed_check_keys(calculate("regime", reduced_speed_inputs)) == []


def test_rising_curve_branch_is_excluded_from_working_range():
    unstable_curve_inputs = MAIN | {
        "pump_curve": build_pump_curve((600, 15), (0, 68), (100, 72), (200, 68.333), (300, 60))
    }
    outcome = calculate("regime", unstable_curve_inputs)
    assert outcome["pump_flow_m3_h"].value == pytest.approx(300, rel=1e-4)
    assert "pump_curve" in [warning.field for warning in outcome.warnings]
    assert "pump_least_flow" in get_failed_check_keys(calculate("regime", unstable_curve_inputs | {"pump_count": 4}))


def test_flat_pump_curve_gives_constant_head():
    outcome = calculate("regime", MAIN | {"pump_curve": build_pump_curve((0, 60), (500, 60), (600, 40))})
    assert outcome["total_flow_t_h"].value == pytest.approx(300, rel=1e-4)


def test_summer_regime_has_only_hot_water_flow():
    town = TOWN | {"nodes": [*TOWN["nodes"][:-1], TOWN["nodes"][-1] | {"hot_water_gcal_h": None}]}
    outcome = calculate_regime(town | {"hot_water_scheme": "two_stage"}, season="summer")
    results = outcome.to_dict()["results"]
    # 0.8 · 2.4 · Q / (70 − 30), whatever the scheme.
    assert get_column(results["consumers"], "flow_t_h") == pytest.approx([5.76, 5.76, 2.4, 0])
    assert results["consumers"][-1]["state"] == "idle"
    required_head = results["duty_head_m"] * 0.9956 - 15 * (13.92 / results["sources"][0]["design_flow_t_h"]) ** 2
    assert required_head == pytest.approx(15 + 40 - results["worst_head_m"], rel=1e-4)
    assert_valid_outcome(outcome)


def test_regime_repeats_pressure_checks():
    assert get_failed_check_keys(calculate_regime(TOWN, return_head_m=125)) == ["emptying"]
    assert get_failed_check_keys(calculate_regime(TOWN, regulators="all", source_head_m=70)) == ["design_pressure"]
    # The design's minimum return head relies on the return line's losses, which are much smaller in summer.
    min_return_head_network = TOWN | {"return_head_m": None}
    assert [
        get_failed_check_keys(calculate_regime(min_return_head_network, season=season))
        for season in ("winter", "summer")
    ] == [[], ["emptying"]]


def test_make_up_uses_actual_volume_when_known():
    pipe_volume = 2 * 200 * np.pi / 4 * 0.1**2
    assert calculate_regime(SMALL, building_volume_m3=40)["make_up_m3_h"].value == pytest.approx(
        0.0025 * (40 + pipe_volume) + 10
    )
    long_pipe_outcome = calculate_regime(
        SMALL | {"sections": [SMALL["sections"][0] | {"length_m": 8000, "bore_mm": 200}]}
    )
    assert long_pipe_outcome["water_volume_m3"].value == pytest.approx(160 * pipe_volume)
    assert "building_volume_m3" in [warning.field for warning in long_pipe_outcome.warnings]


@pytest.mark.parametrize(
    ("bore_mm", "agreed_flow", "expected_filling_flow"),
    [(100, None, 10), (207, None, 20), (309, None, 35), (309, 4, 4)],
)
def test_make_up_adds_filling_flow_to_leakage(bore_mm, agreed_flow, expected_filling_flow):
    network = SMALL | {"sections": [SMALL["sections"][0] | {"bore_mm": bore_mm}]}
    make_up = calculate_regime(network, filling_flow_m3_h=agreed_flow)["make_up_m3_h"]
    assert make_up.value == pytest.approx(0.0025 * 65 * 1.2 + expected_filling_flow)


def test_parallel_section_is_shut_by_number():
    parallel_network = SMALL | {
        "sections": [*SMALL["sections"], {"from": "C", "to": "S", "length_m": 200, "bore_mm": 80}]
    }
    assert (
        expect_input_error("regime", {"network": parallel_network, "shut": build_section_rows("SC")}).messages[0].column
        == "number"
    )
    results = calculate_results(parallel_network, shut=[{"from": "S", "to": "C", "number": 2}])
    assert get_column(results["sections"], "state") == ["open", "shut"]


FIXED_OUTPUT_NETWORK = TWO_SOURCES | {"sources": [{"node": "S"}, {"node": "T", "flow_t_h": 50}]}


@pytest.mark.parametrize(
    ("inputs", "field", "expected_text"),
    [
        ({"shut": build_section_rows(("J2", "J11"))}, "shut", "Did you mean “J1”"),
        ({"shut": build_section_rows("AB")}, "shut", "No section joins"),
        ({"shut": build_section_rows(("P", "J1"))}, "shut", "Every consumer is cut off"),
        ({"shut": build_section_rows(("J2", "B")), "opened": build_section_rows(("B", "J2"))}, "opened", "also listed"),
        ({"season": "summer"}, "season", "hot water"),
        ({"regulators": "listed", "regulated": [{"name": "J1"}]}, "regulated", "no consumer"),
        ({"source": "A"}, "source", "no source"),
        ({"sources": [{"node": "P", "stopped": True}]}, "sources", "must hold a head"),
        ({"sources": [{"node": "P"}]}, "sources", "just one"),
        ({"sources": [{"node": "P", "available_head_m": 30}], "source_head_m": 40}, "sources", "twice"),
        ({"drive": "pumps", "pump_curve": build_pump_curve((0, 40), (100, 50))}, "pump_curve", "must fall"),
        ({"drive": "pumps", "pump_curve": build_pump_curve((0, 60), (50, 40), (90, 45))}, "pump_curve", "rise again"),
        (
            {"drive": "pumps", "pump_curve": build_pump_curve((0, 60), (0, 50), (90, 45))},
            "pump_curve",
            "is already in row",
        ),
        (build_pump_inputs(100, 60) | {"pump_max_flow_m3_h": 500}, "pump_max_flow_m3_h", "falling curve"),
        ({"network": BRANCHED | {"min_available_head_m": 0}, "regulators": "all"}, "network", "no resistance"),
        ({"network": FIXED_OUTPUT_NETWORK, "source": "T"}, "source", "fixed output"),
        (
            {
                "network": FIXED_OUTPUT_NETWORK,
                "regulators": "all",
                "sources": [{"node": "T", "flow_t_h": 250}],
                **build_pump_inputs(100, 60),
            },
            "sources",
            "take only",
        ),
    ],
)
def test_invalid_input_raises_error_at_field(inputs, field, expected_text):
    error = expect_input_error("regime", {"network": BRANCHED} | inputs)
    assert error.fields == [field]
    assert expected_text in str(error)


@pytest.mark.parametrize("inputs", REGIMES[1:], ids=["pumps", "failure", "summer"])
def test_examples_pass_and_varied_sheets_are_valid(inputs):
    inputs = inputs | {"network": TOWN}
    assert calculate("regime", inputs).status == "ok"
    for index, outcome in enumerate(iter_random_outcomes("regime", random.Random(2), 6, inputs)):
        assert_valid_outcome(outcome, ["ru", "en"][index % 2 :][:1])


def test_large_network_fits_one_page():
    assert_valid_outcome(
        calculate_regime(
            networks.generate_grid_network(12),
            shut=build_section_rows("01"),
            regulators="all",
            **build_pump_inputs(280, 50, 2),
        )
    )


def test_unchanged_regime_reproduces_design_pressures():
    design = {row["name"]: row for row in calculate("hydraulics", TOWN).to_dict()["results"]["nodes"]}
    for row in calculate_results(TOWN)["consumers"]:
        for key in ("supply_pressure_m", "return_pressure_m"):
            assert row[key] == pytest.approx(design[row["name"]][key], abs=1e-6)


@pytest.mark.parametrize(("elevation", "is_skipped"), [(0, False), (None, True)])
def test_missing_elevation_skips_pressure_checks(elevation, is_skipped):
    nodes = [node | {"building_height_m": 10} for node in TWO_SOURCES["nodes"]]
    nodes[-1]["elevation_m"] = elevation
    skipped = {
        check.key: check.reason.to_plain_text("en")
        for check in calculate_regime(TWO_SOURCES | {"nodes": nodes}).skipped_checks
    }
    keys = "boiling", "emptying", "return_pressure", "supply_pressure", "work_pressure", "design_pressure"
    assert skipped == dict.fromkeys(keys if is_skipped else (), "no elevation at B")
