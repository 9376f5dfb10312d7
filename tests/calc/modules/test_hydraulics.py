"""Test flows and heads against independent calculations, and the validation of invalid networks."""

import math
import random
from collections import Counter

import fluids
import pytest

from calc import calculate
from calc.modules.hydraulics import flow
from tests.reference.hydraulics import THREE_CONSUMERS, TWO_LOOPS, build_sections
from tests.support.contract import expect_input_error
from tests.support.hydraulics import (
    LOSS_CONSTANT_RATIO,
    VELOCITY_CONSTANT_RATIO,
    build_single_consumer_network,
    calculate_results,
)
from tests.support.networks import generate_chain_network, generate_grid_network, generate_network

DENSITY, VISCOSITY = 958, 2.9419e-7


def compute_darcy_loss(row, flow_t_h, law):
    """Compute the head loss (m) by Darcy–Weisbach, with the friction factor from `fluids`."""
    bore = row["bore_mm"] / 1000
    velocity = abs(flow_t_h) / 3.6 / DENSITY / (math.pi * bore**2 / 4)
    reynolds = velocity * VELOCITY_CONSTANT_RATIO * bore / VISCOSITY
    if reynolds == 0:
        return 0
    compute_turbulent_factor = fluids.friction.Clamond if law == "colebrook" else fluids.friction.Alshul_1952
    factor = compute_turbulent_factor(max(reynolds, 4000), 0.5 / row["bore_mm"])
    if reynolds < 4000:
        factor = 64 / reynolds if reynolds <= 2000 else 0.032 + (factor - 0.032) * (reynolds - 2000) / 2000
    coefficient = (
        factor * row["length_m"] * 1.4 / bore * LOSS_CONSTANT_RATIO + row["local_loss"] * VELOCITY_CONSTANT_RATIO**2
    )
    return fluids.dP_from_K(coefficient, DENSITY, velocity) / 1e4


def assert_balanced(inputs):
    results = calculate_results(inputs)
    nodes = {node["name"]: node for node in results["nodes"]}
    net_inflow = Counter({source["node"]: source["flow_t_h"] for source in results["sources"]})
    max_head = max(abs(node["available_head_m"]) for node in nodes.values())
    for row in results["sections"]:
        start, end = nodes[row["from"]], nodes[row["to"]]
        net_inflow[row["from"]] -= row["flow_t_h"]
        net_inflow[row["to"]] += row["flow_t_h"]
        loss = compute_darcy_loss(row, row["flow_t_h"], inputs.get("friction_law"))
        assert row["head_loss_m"] == pytest.approx(loss, rel=1e-9)
        expected_drop = pytest.approx(math.copysign(loss, row["flow_t_h"]), abs=1e-9 * max_head)
        assert start["supply_head_m"] - end["supply_head_m"] == expected_drop
        assert end["return_head_m"] - start["return_head_m"] == expected_drop
    demands = {node["name"]: node.get("flow_t_h", 0) for node in inputs["nodes"]}
    max_flow = max(abs(row["flow_t_h"]) for row in results["sections"])
    for name in nodes:
        assert net_inflow[name] == pytest.approx(demands.get(name, 0), abs=1e-12 * max_flow)
    for source in inputs["sources"]:
        assert nodes[source["node"]]["available_head_m"] == source["available_head_m"]


@pytest.mark.parametrize("is_extreme", [False, True], ids=["usual", "wild"])
def test_solver_balances_random_looped_networks(is_extreme):
    for seed in range(45):
        assert_balanced(generate_network(random.Random(seed), extreme=is_extreme, blank_fraction=seed % 3 / 2))


def test_solver_balances_grid():
    assert_balanced(generate_grid_network(20))


def test_solver_converges_with_negligible_head_loss():
    """The narrow pipe is in the spanning tree, where it amplifies the rounding error of the wide pipe's flow."""
    assert_balanced(
        build_single_consumer_network(
            build_sections(("A", "B", 5000, 10), ("A", "B", 0.01, 3000), ("A", "B", 0.02, 2000)), 1.3
        )
    )


def test_reversed_rows_change_only_flow_signs():
    reversed_rows = [row | {"from": row["to"], "to": row["from"]} for row in reversed(TWO_LOOPS["sections"])]
    before, after = calculate_results(TWO_LOOPS), calculate_results(TWO_LOOPS | {"sections": reversed_rows})
    flows = [-row["flow_t_h"] for row in reversed(after["sections"])]
    assert flows == pytest.approx([row["flow_t_h"] for row in before["sections"]])
    assert [row["to"] for row in after["route"]] == [row["to"] for row in before["route"]] == ["A", "B", "C"]
    assert all(row["flow_t_h"] > 0 for row in after["route"])


def test_laminar_parallel_flows_follow_poiseuille():
    results = calculate_results(
        build_single_consumer_network(build_sections(("A", "B", 100, 100), ("B", "A", 50, 50)), 0.09)
    )
    assert [row["flow_t_h"] for row in results["sections"]] == pytest.approx([0.08, -0.01])  # as D⁴/L


def test_unloaded_branches_and_loops_have_zero_loss():
    rows = build_sections(
        ("A", "B", 100, 150), ("B", "C", 9, 50), ("C", "D", 9, 50), ("D", "B", 9, 50), ("D", "E", 9, 50)
    )
    outcome = calculate("hydraulics", build_single_consumer_network(rows))
    results = outcome.to_dict()["results"]
    assert [(row["flow_t_h"], row["head_loss_m"]) for row in results["sections"][1:]] == [(0, 0)] * 4
    assert [node["name"] for node in results["nodes"]] == ["B", "A", "C", "D", "E"]
    assert "Dead ends with no load: E." in [warning.text.to_plain_text("en") for warning in outcome.warnings]


def test_zero_load_gives_zero_flow():
    results = calculate_results(
        build_single_consumer_network(build_sections(("A", "B", 100, 150), ("A", "B", 50, 100)), 0)
    )
    assert (results["total_flow_t_h"], results["critical_head_m"], results["required_head_m"]) == (0, 40, 15)


def test_solver_handles_chain_of_10000_sections():
    inputs = generate_chain_network(10_000)
    rows = [row | {"local_loss": 0} for row in inputs["sections"]]
    expected = sum(compute_darcy_loss(row, 0.2 * (10_000 - index), "altshul") for index, row in enumerate(rows))
    outcome = calculate("hydraulics", inputs)
    assert outcome["route_loss_m"].value == pytest.approx(expected, rel=1e-9)
    assert len(outcome.tables["route"]) == 10_000


def test_load_gives_same_flow_in_any_unit():
    loads = [{"load_gcal_h": 2}, {"load_mw": 2.326}, {"load_gcal_h": "2,326 МВт"}, {"flow_t_h": 25, "load_mw": 0}]
    for load in loads:
        inputs = build_single_consumer_network(build_sections(("A", "B", 100, 150)), nodes=[{"name": "B"} | load])
        assert calculate_results(inputs)["total_flow_t_h"] == pytest.approx(25)


def test_section_overrides_roughness_and_length_factor():
    (row,) = build_sections(("A", "B", 100, 150))
    overrides = {"roughness_mm": 0.1, "length_factor": 1.9}
    by_row, by_network = (
        calculate_results(build_single_consumer_network([row | overrides])),
        calculate_results(build_single_consumer_network([row], **overrides)),
    )
    assert (
        by_row["sections"]
        == by_network["sections"]
        != calculate_results(build_single_consumer_network([row]))["sections"]
    )


def test_head_loss_is_inversely_proportional_to_gravity():
    assert calculate_results(TWO_LOOPS, 9.81)["route_loss_m"] * 9.81 == pytest.approx(
        calculate_results(TWO_LOOPS)["route_loss_m"] * 10
    )


def test_source_flow_check_fails_on_backflow():
    sources = [{"node": "A", "available_head_m": 40}, {"node": "C", "available_head_m": 20}]
    inputs = build_single_consumer_network(build_sections(("A", "B", 100, 150), ("C", "B", 100, 150)), sources=sources)
    assert_balanced(inputs)
    outcome = calculate("hydraulics", inputs)
    assert outcome.tables["sources"]["flow_t_h"].values[1] < 0
    assert "source_flow" in [check.key for check in outcome.failed_checks]
    assert "backwards through C" in outcome.conclusion.to_plain_text("en")


def test_separate_network_skips_pressure_check():
    sources = [{"node": "A", "available_head_m": 40}, {"node": "C", "available_head_m": 20}]
    outcome = calculate(
        "hydraulics",
        build_single_consumer_network(build_sections(("A", "B", 9, 150), ("C", "D", 9, 150)), sources=sources),
    )
    assert "separate_pressures" in [skipped.key for skipped in outcome.skipped_checks]


def test_solver_raises_input_error_without_convergence(monkeypatch):
    monkeypatch.setattr(flow, "MAX_ITERATIONS", 1)
    assert "do not settle" in str(expect_input_error("hydraulics", TWO_LOOPS))


def test_solver_reports_progress_and_can_be_cancelled():
    fractions = []

    def cancel_on_third_call(fraction):
        fractions.append(fraction)
        if len(fractions) == 3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        calculate("hydraulics", generate_grid_network(10), progress=cancel_on_third_call)
    assert 0 < fractions[0] < fractions[1] < fractions[2] < 1


@pytest.mark.parametrize(
    ("table", "added_rows", "column"),
    [
        ("sections", build_sections(("УТ9", "Дом 9", 10, 50), ("Дом 9", "Дом 10", 10, 50)), "from"),
        ("sections", build_sections(("УТ1", "УТ1", 10, 50)), "to"),
        ("sections", [{"from": "УТ1", "to": "X", "length_m": 1, "bore_mm": 10, "roughness_mm": 5}], "roughness_mm"),
        ("sections", [{"from": "УТ1", "to": "X"}], "length_m"),
        ("nodes", [{"name": "Дом 1"}], "name"),
        ("nodes", [{"name": "Дом 9", "load_gcal_h": 1}], "name"),
        ("nodes", [{"name": "X", "load_gcal_h": 1, "flow_t_h": 12.5}], "flow_t_h"),
        ("sources", [{"node": "ТЭЦ 2", "available_head_m": 60}], "node"),
        ("sources", [{"node": "ТЭЦ", "available_head_m": 60}], "node"),
        ("sources", [{"node": "УТ2"}], "available_head_m"),
    ],
)
def test_input_error_locates_invalid_row(table, added_rows, column):
    error = expect_input_error("hydraulics", THREE_CONSUMERS | {table: THREE_CONSUMERS[table] + added_rows})
    assert [(diagnostic.field, diagnostic.row, diagnostic.column) for diagnostic in error.messages] == [
        (table, len(THREE_CONSUMERS[table]), column)
    ]


@pytest.mark.parametrize(
    "change", [{"sources": []}, {"nodes": [{"name": "ТЭЦ"}]}, {"nodes": []}, {"return_temp_c": 150}], ids=str
)
def test_input_error_names_missing_or_invalid_field(change):
    assert expect_input_error("hydraulics", THREE_CONSUMERS | change).fields == list(change)
