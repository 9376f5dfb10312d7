"""Test closed sections, fixed-output sources, heat exchangers, hot water and actual water properties."""

import math
import random

import fluids
import pytest

from calc import calculate
from calc.core.outcome import Step
from calc.core.quantities import Quantity
from tests.reference.hydraulics import HOT_WATER, TWO_LOOPS, build_sections
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys
from tests.support.hydraulics import (
    LOSS_CONSTANT_RATIO,
    PASSING_INPUTS,
    VELOCITY_CONSTANT_RATIO,
    build_single_consumer_network,
    build_sources,
    calculate_results,
    close_sections,
    get_check,
    get_column,
    join_messages,
    run_hydraulics,
    with_node,
)
from tests.support.networks import generate_network

# Density and kinematic viscosity of saturated water, by IAPWS-95 in the iapws package.
WATER = {40: (992.175, 6.5786e-7), 70: (977.734, 4.1272e-7), 150: (917.008, 1.9914e-7)}


def test_closed_section_equals_removed_section():
    for seed in range(30):
        rng = random.Random(seed)
        inputs = generate_network(rng)
        last_index = len(inputs["sections"]) - 1  # it closes a loop
        inputs["sections"].insert(0, inputs["sections"].pop(last_index))
        closed_results, removed_results = (
            calculate_results(close_sections(inputs, 0)),
            calculate_results(inputs | {"sections": inputs["sections"][1:]}),
        )
        assert get_column(closed_results, "sections", "flow_t_h") == pytest.approx(
            [0, *get_column(removed_results, "sections", "flow_t_h")], abs=1e-6
        )
        assert get_column(closed_results, "nodes", "available_head_m") == pytest.approx(
            get_column(removed_results, "nodes", "available_head_m")
        )
        assert (closed_results["sections"][0]["closed"], closed_results["sections"][0]["head_loss_m"]) == (True, 0)


def test_cut_off_check_fails_and_names_consumers():
    outcome = run_hydraulics(close_sections(PASSING_INPUTS, 2), route_to="Школа")
    results = outcome.to_dict()["results"]
    assert get_failed_check_keys(outcome) == ["cut_off"]
    assert get_check(outcome, "cut_off")["demand"] == 2
    assert all(name in get_check(outcome, "cut_off")["advice"] for name in ("Дом 2", "Школа", "УТ1 – УТ2"))
    assert get_column(results, "sections", "flow_t_h") == [37.5, 37.5, 0, 0, 0]
    assert [node["name"] for node in results["nodes"] if node["available_head_m"] is None] == ["УТ2", "Дом 2", "Школа"]
    assert (results["total_flow_t_h"], results["critical_consumer"]) == (37.5, "Дом 1")
    assert outcome.tables["nodes"].failed_rows == [4, 5]
    assert "“Школа” is cut off" in join_messages(outcome)
    assert_valid_outcome(outcome)


def test_cut_off_check_passes_for_unloaded_part():
    outcome = run_hydraulics(close_sections(with_node(PASSING_INPUTS, "Школа", flow_t_h=None), 4))
    assert outcome.status == "ok"
    assert "no flow and no head: Школа" in join_messages(outcome)


def test_closing_only_source_outlet_raises_error_at_row():
    assert [
        (diagnostic.row, diagnostic.column)
        for diagnostic in expect_input_error("hydraulics", close_sections(PASSING_INPUTS, 0)).messages
    ] == [(0, "closed")]


def test_fixed_output_source_reproduces_equivalent_head():
    heads = [{"node": "S", "available_head_m": 40}, {"node": "C", "available_head_m": 33}]
    by_head = calculate_results(TWO_LOOPS | {"sources": heads})
    output = by_head["sources"][1]["flow_t_h"]
    by_output = calculate_results(TWO_LOOPS | {"sources": [heads[0], {"node": "C", "flow_t_h": output}]})
    assert 0 < output < 185
    assert get_column(by_output, "sources", "available_head_m") == pytest.approx([40, 33])
    assert get_column(by_output, "sections", "flow_t_h") == pytest.approx(get_column(by_head, "sections", "flow_t_h"))


@pytest.mark.parametrize(("output", "expected_failures"), [(50, []), (50.1, ["source_flow"])])
def test_source_flow_check_fails_when_fixed_output_exceeds_demand(output, expected_failures):
    sources = [{"node": "A", "available_head_m": 40}, {"node": "C", "flow_t_h": output}]
    outcome = run_hydraulics(
        build_single_consumer_network(build_sections(("A", "B", 100, 150), ("C", "B", 100, 150)), sources=sources)
    )
    assert get_failed_check_keys(outcome) == expected_failures
    assert ("cut the fixed outputs by 0.1" in outcome.conclusion.to_plain_text("en")) == bool(expected_failures)


def test_sizing_meets_limits_with_fixed_output():
    for seed in range(20):
        inputs = generate_network(random.Random(seed), loops=seed % 2, blank_fraction=1)
        total, last_node = sum(node["flow_t_h"] for node in inputs["nodes"]), str(len(inputs["nodes"]) - 1)
        outcome = run_hydraulics(
            inputs, sources=[{"node": "0", "available_head_m": 25}, {"node": last_node, "flow_t_h": total / 2}]
        )
        assert outcome.status == "ok"
        assert outcome.tables["sources"]["flow_t_h"].values == pytest.approx([total / 2] * 2)


@pytest.mark.parametrize("source_cells", [{"flow_t_h": 5}, {"flow_t_h": 5, "available_head_m": 60}])
def test_missing_fixed_head_source_raises_input_error(source_cells):
    error = expect_input_error("hydraulics", PASSING_INPUTS | {"sources": [{"node": "ТЭЦ"} | source_cells]})
    assert {(diagnostic.field, diagnostic.column) for diagnostic in error.messages} == {("sources", "flow_t_h")}


@pytest.mark.parametrize(
    ("building", "expected_failures"),
    [
        ({"building_height_m": 40}, ["emptying", "static_emptying"]),
        ({"elevation_m": 60}, ["return_pressure", "static_pressure"]),
    ],
)
def test_heat_exchanger_removes_building_pressure_limits(building, expected_failures):
    inputs = with_node(PASSING_INPUTS | {"static_head_m": 130}, "Дом 2", **building)
    assert get_failed_check_keys(run_hydraulics(inputs)) == expected_failures
    assert get_failed_check_keys(run_hydraulics(with_node(inputs, "Дом 2", connection="heat_exchanger"))) == []


def test_pipe_pressure_limit_applies_with_heat_exchanger():
    outcome = run_hydraulics(with_node(PASSING_INPUTS, "Дом 2", elevation_m=20, connection="heat_exchanger"))
    assert get_failed_check_keys(outcome) == ["supply_pressure", "work_pressure"]


def calculate_hot_water_flow(heating_mw, hot_water_mw, **changes):
    """Return the flow (t/h) that `hot_water_mw` adds to the total."""
    nodes = [{"name": "B", "load_mw": heating_mw, "hot_water_gcal_h": hot_water_mw / 1.163}]
    return calculate_results(HOT_WATER | {"nodes": nodes} | changes)["total_flow_t_h"] - compute_norm_flow(
        heating_mw, 80
    )


def compute_norm_flow(megawatts, temp_drop):
    return 3.6 * megawatts * 1e6 / (4.1868 * temp_drop) / 1000


@pytest.mark.parametrize(
    ("heating", "changes", "factor"),
    [
        (9, {}, 2.4),
        (9.01, {}, 1.2),
        (98.9, {}, 1.2),
        (99, {}, 1.0),
        (9, {"hot_water_flow": "mean"}, 1.2),
        (50, {"hot_water_flow": "peak"}, 2.4),
        (50, {"hot_water_share": 1}, 1.0),
        (50, {"hot_water_share": 0}, 0.0),
        (0, {"hot_water_peak": 3}, 3.0),
    ],
)
def test_hot_water_formula_depends_on_total_load(heating, changes, factor):
    assert calculate_hot_water_flow(heating, 1, **changes) == pytest.approx(
        factor * compute_norm_flow(1, 70 - 30), abs=1e-9
    )


def test_input_flow_counts_towards_peak_threshold():
    for megawatts, factor in ((8.99, 2.4), (9.01, 1.2)):
        flow = compute_norm_flow(megawatts, 80)
        nodes = [{"name": "B", "flow_t_h": flow, "hot_water_gcal_h": 1 / 1.163}]
        assert calculate_results(HOT_WATER | {"nodes": nodes})["total_flow_t_h"] == pytest.approx(
            flow + factor * compute_norm_flow(1, 40)
        )


def test_hot_water_flow_uses_break_point_temps():
    break_point = {"break_supply_temp_c": 75, "break_return_temp_c": 45, "heater_return_temp_c": 25}
    two_stage_inputs = break_point | {"hot_water_scheme": "two_stage", "first_stage_gap_c": 8, "cold_water_temp_c": 10}
    assert calculate_hot_water_flow(5, 1, **break_point) == pytest.approx(2.4 * compute_norm_flow(1, 50))
    assert calculate_hot_water_flow(5, 1, **two_stage_inputs) == pytest.approx(0.55 * 2.4 * compute_norm_flow(1, 30))
    assert calculate_hot_water_flow(50, 1, **two_stage_inputs) == pytest.approx(
        1.2 * compute_norm_flow(1, 30) * (18 / 45 + 0.2)
    )


@pytest.mark.parametrize(("supply", "expected_failures"), [(70, []), (69.9, ["break_supply"])])
def test_break_supply_check_fails_below_70_c_with_hot_water(supply, expected_failures):
    assert get_failed_check_keys(run_hydraulics(HOT_WATER, break_supply_temp_c=supply)) == expected_failures
    assert get_failed_check_keys(run_hydraulics(PASSING_INPUTS, break_supply_temp_c=supply)) == []


@pytest.mark.parametrize(
    ("field", "changes"),
    [
        ("break_supply_temp_c", {"supply_temp_c": 65, "return_temp_c": 40}),
        ("heater_return_temp_c", {"heater_return_temp_c": 70}),
        ("break_return_temp_c", {"hot_water_scheme": "two_stage", "break_return_temp_c": 70, "first_stage_gap_c": 20}),
        ("first_stage_gap_c", {"hot_water_scheme": "two_stage", "break_return_temp_c": 61}),
        ("first_stage_gap_c", {"hot_water_scheme": "two_stage", "first_stage_gap_c": 40}),
    ],
)
def test_invalid_break_point_raises_only_with_hot_water(field, changes):
    assert expect_input_error("hydraulics", HOT_WATER | changes).fields == [field]
    assert calculate("hydraulics", PASSING_INPUTS | changes).checks


def test_warm_derived_return_needs_no_second_stage():
    # For 80/70 the schedule module gives 61.9 °C at the break, so formula (15) keeps only its term 0.2.
    changes = {"hot_water_scheme": "two_stage", "hot_water_flow": "mean", "supply_temp_c": 80, "return_temp_c": 70}
    nodes = [{"name": "B", "hot_water_gcal_h": 1}]
    results = calculate_results(HOT_WATER | changes | {"nodes": nodes})
    assert results["total_flow_t_h"] == pytest.approx(1.2 * 0.2 * 1000 / (70 - 61.9))


@pytest.mark.parametrize("stored_value", [None, 41.7])
@pytest.mark.parametrize(("supply", "mixed"), [(150, 95), (130, 95), (115, 95), (95, None), (90, None)])
def test_default_break_return_follows_schedule(supply, mixed, stored_value):
    schedule = calculate("schedule", {"supply_temp_c": supply, "return_temp_c": 70, "mixed_temp_c": mixed})
    inputs = HOT_WATER | {"hot_water_scheme": "two_stage", "supply_temp_c": supply, "return_temp_c": 70}
    expected = calculate_results(inputs | {"break_return_temp_c": round(schedule["break_return_temp_c"].value, 1)})
    results = calculate_results(inputs | {"break_return_temp_c": stored_value})
    assert results["total_flow_t_h"] == pytest.approx(expected["total_flow_t_h"])


@pytest.mark.parametrize("scheme", ["parallel", "two_stage"])
@pytest.mark.parametrize("flow", ["peak", "mean"])
def test_sheet_records_hot_water_flow_step(scheme, flow):
    outcome = run_hydraulics(HOT_WATER, hot_water_scheme=scheme, hot_water_flow=flow, water="actual")
    assert_valid_outcome(outcome, ("ru",))
    flow_step = next(
        s for s in outcome.steps if isinstance(s, Step) and s.name.to_plain_text("en") == "Flow of the consumer"
    )
    assert flow_step.result.value == pytest.approx(outcome["total_flow_t_h"].value)
    assert ("peak_flow" in [skipped.key for skipped in outcome.skipped_checks]) == (flow == "mean")


def compute_expected_loss(temperature, flow_t_h, length_m, bore_mm, local_loss=0):
    density, viscosity = WATER[temperature]
    bore = bore_mm / 1000
    velocity = flow_t_h / 3.6 / density / (math.pi * bore**2 / 4)
    factor = fluids.friction.Alshul_1952(velocity * VELOCITY_CONSTANT_RATIO * bore / viscosity, 0.5 / bore_mm)
    coefficient = factor * length_m * 1.4 / bore * LOSS_CONSTANT_RATIO + local_loss * VELOCITY_CONSTANT_RATIO**2
    return fluids.dP_from_K(coefficient, density, velocity) / 1e4


@pytest.mark.parametrize(("flow", "bore"), [(50, 125), (0.3, 33)])
def test_actual_water_gives_separate_line_losses(flow, bore):
    rows = [row | {"local_loss": 4} for row in build_sections(("B", "A", 900, bore))]
    results = calculate_results(
        build_single_consumer_network(rows, flow, water="actual", return_temp_c=40, return_head_m=20)
    )
    supply_loss, return_loss = (
        compute_expected_loss(150, flow, 900, bore, 4),
        compute_expected_loss(40, flow, 900, bore, 4),
    )
    (row,), (consumer, _source) = results["sections"], results["nodes"]
    assert (row["supply_loss_m"], row["return_loss_m"]) == pytest.approx((supply_loss, return_loss), rel=1e-4)
    assert (60 - consumer["supply_head_m"], consumer["return_head_m"] - 20) == pytest.approx(
        (supply_loss, return_loss), rel=1e-4
    )
    assert results["required_head_m"] == pytest.approx(15 + supply_loss + return_loss, rel=1e-4)
    max_unit_loss = max(compute_expected_loss(temperature, flow, 1, bore) for temperature in (150, 40))
    assert row["specific_loss_pa_m"] == pytest.approx(max_unit_loss * 1e4 / 1.4, rel=1e-4)


def test_constant_water_warns_above_3_percent_deviation():
    actual_loss = (compute_expected_loss(150, 50, 900, 125) + compute_expected_loss(70, 50, 900, 125)) / 2
    inputs = build_single_consumer_network(build_sections(("A", "B", 900, 125)))
    default_density_loss = calculate_results(inputs)["route_loss_m"]
    for change, expects_warning in ((2.8, False), (3.2, True), (-2.8, False), (-3.2, True)):
        # the loss is almost exactly inversely proportional to the density
        density = 958 * default_density_loss / actual_loss * (1 + change / 100)
        assert ("water" in [w.field for w in run_hydraulics(inputs, density_kg_m3=density).warnings]) == expects_warning
    assert "by +3.2 %" in join_messages(
        run_hydraulics(inputs, density_kg_m3=958 * default_density_loss / actual_loss * 1.032)
    )


@pytest.mark.parametrize("gravity", [10, 9.81])
def test_local_loss_pressure_is_independent_of_gravity(gravity):
    (row,) = build_sections(("A", "B", 100, 150))
    base_loss, loss_with_fittings = (
        calculate_results(build_single_consumer_network([row | {"local_loss": zeta}]), gravity)["route_loss_m"]
        for zeta in (0, 7)
    )
    velocity = 0.354 * 50 / (0.15**2 * 958)
    assert (loss_with_fittings - base_loss) * 1000 * gravity == pytest.approx(fluids.dP_from_K(7, 958, velocity))


@pytest.mark.parametrize(
    ("changes", "gravity", "expected_working_mpa", "expected_test_mpa"),
    [
        ({}, 10, 1.0, 1.6),  # 190 − 100 = 90 m
        ({"sources": build_sources(90)}, 10, 1.2, 1.6),
        ({"sources": build_sources(110)}, 9.81, 1.3734, 1.71675),
        (with_node(PASSING_INPUTS, "Школа", elevation_m=50), 10, 1.4, 1.75),
    ],
)
def test_working_and_test_pressures_follow_source_head(changes, gravity, expected_working_mpa, expected_test_mpa):
    results = calculate_results(PASSING_INPUTS | changes, gravity)
    assert (results["work_pressure_mpa"], results["test_pressure_mpa"]) == pytest.approx(
        (expected_working_mpa, expected_test_mpa)
    )


@pytest.mark.parametrize(
    ("elevation_m", "expected_key"), [(None, "test_pressure_mpa"), (50, "low_point_test_pressure_mpa")]
)
def test_linked_test_pressure_is_at_lowest_point(elevation_m, expected_key):
    nodes = [node | {"elevation_m": 100} for node in PASSING_INPUTS["nodes"]]
    inputs = PASSING_INPUTS | {"nodes": nodes}
    outcome = calculate("hydraulics", inputs | with_node(inputs, "Школа", elevation_m=elevation_m or 100))
    assert [key for key, result in outcome.results.items() if result.quantity == Quantity.TEST_PRESSURE] == [
        expected_key
    ]


def test_low_point_test_pressure_adds_water_column():
    nodes = [node | {"elevation_m": 100} for node in PASSING_INPUTS["nodes"]]
    level_inputs = PASSING_INPUTS | {"nodes": nodes}
    assert "low_point_test_pressure_mpa" not in calculate_results(level_inputs, 10)
    results = calculate_results(with_node(level_inputs, "Школа", elevation_m=50), 10)
    assert results["low_point_test_pressure_mpa"] == pytest.approx(1.75 + 0.5)


@pytest.mark.parametrize("megawatts", [999, 1000])
def test_min_working_pressure_is_independent_of_source_capacity(megawatts):
    rows = [{"from": "A", "to": "B", "length_m": 1, "pipe": "DN500"}]
    assert (
        calculate_results(build_single_consumer_network(rows, nodes=[{"name": "B", "load_mw": megawatts}]))[
            "work_pressure_mpa"
        ]
        == 1.0
    )


def test_work_pressure_check_ignores_losses():
    inputs = with_node(PASSING_INPUTS, "Дом 2", elevation_m=90)  # 93 m of pressure with the losses, 100 m without
    assert [get_failed_check_keys(run_hydraulics(inputs, max_pipe_pressure_m=limit)) for limit in (100, 99.9)] == [
        [],
        ["work_pressure"],
    ]


@pytest.mark.parametrize(("gravity", "margin", "level"), [(10, 5, 105), (10, 0, 105), (9.81, 5, 105.1), (10, 6, 106)])
def test_return_head_meets_min_pressure_for_any_fill_margin(gravity, margin, level):
    inputs = PASSING_INPUTS | {
        "return_head_m": None,
        "fill_margin_m": margin,
        "supply_temp_c": 149,
        "max_specific_loss_pa_m": 200,
    }
    outcome = calculate("hydraulics", inputs, gravity)
    assert outcome["return_head_m"].value == level
    assert_valid_outcome(outcome, ("en",))


@pytest.mark.parametrize(("head", "limit"), [(160, 165), (155, 160)])
def test_source_pressure_check_fails_without_elevations(head, limit):
    inputs = build_single_consumer_network(build_sections(("A", "B", 100, 150)), max_pipe_pressure_m=limit)
    assert [
        get_failed_check_keys(run_hydraulics(inputs, sources=build_sources(head + offset, "A"))) for offset in (0, 0.1)
    ] == [
        [],
        ["source_pressure"],
    ]


@pytest.mark.parametrize(
    ("changes", "expects_warning"),
    [
        ({"supply_temp_c": 200}, False),
        ({"supply_temp_c": 201}, True),
        ({"sources": build_sources(220)}, False),
        ({"sources": build_sources(221)}, True),
    ],
)
def test_network_outside_norm_scope_gives_warning(changes, expects_warning):
    assert ("The norm covers" in join_messages(run_hydraulics(PASSING_INPUTS, **changes))) == expects_warning
