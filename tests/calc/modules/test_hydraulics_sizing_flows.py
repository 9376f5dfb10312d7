"""Test the sizing flows other than the balanced one: the hot-water peak, and the reserve flow in loops."""

import random

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

from calc import calculate
from calc.modules.hydraulics.reserve import compute_reserve_flows
from tests.support.contract import assert_valid_outcome, get_failed_check_keys
from tests.support.networks import generate_network

MEAN, PEAK = 1.2 * 1000 / (70 - 30), 2.4 * 1000 / (70 - 30)  # t/h per Gcal/h of mean hot-water load
HEATING = 1000 / (150 - 70)
BRANCHED = [("S", "A", 300), ("A", "Big", 200), ("A", "House", 400)]
RING = [("S", "A", 400), ("S", "B", 400), ("A", "B", 200)]


def solve_network(rows, loads, **changes):
    """`rows` are (from, to, length_m[, pipe[, closed]]); `loads` maps a node to (heating, hot water) in Gcal/h."""
    sections = [dict(zip(("from", "to", "length_m", "pipe", "closed"), row, strict=False)) for row in rows]
    nodes = [
        {"name": name, "load_gcal_h": load, "hot_water_gcal_h": hot_water} for name, (load, hot_water) in loads.items()
    ]
    return calculate("hydraulics", {"sections": sections, "nodes": nodes, "sources": [{"node": "S"}]} | changes)


def get_column(outcome, key, table="sections"):
    return list(outcome.tables[table][key].values)


def test_small_branch_is_sized_for_peak_flow():
    outcome = solve_network(BRANCHED, {"Big": (12, 2), "House": (0.6, 0.3)})
    total = 12.6 * HEATING + 2.3 * MEAN
    assert get_column(outcome, "flow_t_h") == pytest.approx([total, 12 * HEATING + 2 * MEAN, 25.5])
    assert (get_column(outcome, "pipe")[2], outcome.status) == ("133×4", "ok")
    assert get_column(outcome, "flow_t_h", "nodes")[1] == pytest.approx(25.5)
    assert get_column(outcome, "flow_t_h", "sources") == pytest.approx([total])
    assert outcome.details.flow[2] == pytest.approx(16.5)
    assert_valid_outcome(outcome)


@pytest.mark.parametrize(("pipe", "expected"), [("108×4", ["specific_loss"]), ("133×4", [])])
def test_given_branch_is_checked_at_peak_flow(pipe, expected):
    rows = [*BRANCHED[:2], ("House", "A", 400, pipe)]
    assert get_failed_check_keys(solve_network(rows, {"Big": (12, 2), "House": (0.6, 0.3)})) == expected


@pytest.mark.parametrize(
    ("heating", "hot_water", "changes", "factor"),
    [
        (10 / 1.163 - 1, 1, {}, PEAK),
        (10.01 / 1.163 - 1, 1, {}, MEAN),
        (12, 5, {}, MEAN),
        (12, 5.01, {}, PEAK),
        (12, 5.01, {"hot_water_share": 1}, MEAN / 1.2),
    ],
)
def test_formula_18_applies_by_load_and_by_ratio(heating, hot_water, changes, factor):
    outcome = solve_network(BRANCHED, {"Big": (40, 1), "House": (heating, hot_water)}, **changes)
    assert get_column(outcome, "flow_t_h")[2] == pytest.approx(heating * HEATING + hot_water * factor)


def test_main_flow_covers_largest_branch_flow():
    flows = get_column(solve_network(BRANCHED, {"Big": (6.5, 2), "House": (0.2, 0)}), "flow_t_h")
    assert flows[:2] == pytest.approx([6.5 * HEATING + 2 * PEAK] * 2)


def test_small_ring_behind_branch_is_solved_at_peak_flow():
    rows = [*BRANCHED[:2], ("A", "C", 50), ("C", "House", 100, "108×4"), ("C", "House", 100, "108×4")]
    outcome = solve_network(rows, {"Big": (12, 2), "House": (0.6, 0.3)})
    assert get_column(outcome, "flow_t_h")[2:] == pytest.approx([25.5, 12.75, 12.75])


@pytest.mark.parametrize(("pipe", "expected"), [("108×4", ["peak_loss"]), ("133×4", []), (None, [])])
def test_main_loop_section_is_checked_at_peak_flow(pipe, expected):
    rows = [("S", "Big", 200), ("S", "House", 400, pipe), ("S", "House", 400, pipe)]
    outcome = solve_network(rows, {"Big": (12, 2), "House": (1.2, 0.6)})
    assert get_column(outcome, "peak_flow_t_h")[1:] == pytest.approx([25.5, 25.5])
    assert get_failed_check_keys(outcome) == expected
    assert_valid_outcome(outcome)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(("share", "expected"), [(91, "273×7"), (100, "325×7"), (54, "219×6"), (56, "273×7")])
def test_tie_is_sized_for_reserve_flow(closed, share, expected):
    # By app. 4, 80 Pa/m is reached at 137 t/h in 219×6 and 248 t/h in 273×7. Each main carries 250 t/h.
    rows = [*RING[:2], (*RING[2], None, closed)]
    outcome = solve_network(rows, {"A": (20, 0), "B": (20, 0)}, emergency_share_percent=share)
    assert get_column(outcome, "reserve_flow_t_h")[2] == pytest.approx(2.5 * share)
    assert (get_column(outcome, "pipe")[2], outcome.status) == (expected, "ok")
    assert_valid_outcome(outcome, ("ru",))


def test_tie_with_intermediate_nodes_is_sized_throughout():
    rows = [*RING[:2], ("A", "C", 50), ("C", "D", 50), ("D", "B", 50)]
    assert get_column(solve_network(rows, {"A": (20, 0), "B": (20, 0)}), "pipe")[2:] == ["273×7"] * 3


@pytest.mark.parametrize("seed", range(15))
def test_loop_sections_have_backup_paths(seed):
    solution = calculate("hydraulics", generate_network(random.Random(seed), blank_fraction=1)).details.solution
    graph, reserve = solution.network.graph, solution.sizing.reserve_flow
    flow = np.random.default_rng(seed).uniform(1, 100, len(reserve))
    assert solution.limits.is_satisfied(solution.pipes.compute_losses(reserve, solution.sizes.bore)).all()
    reserve = compute_reserve_flows(solution.network, flow, np.ones(len(flow), dtype=bool))
    node_index = np.arange(len(graph.names))
    node_index[solution.network.roots] = solution.network.roots[0]
    start, end = node_index[graph.start], node_index[graph.end]

    def has_path(row, usable_mask):
        usable_mask[row] = False
        matrix = csr_array((np.ones(usable_mask.sum()), (start[usable_mask], end[usable_mask])), (len(node_index),) * 2)
        labels = csgraph.connected_components(matrix, directed=False)[1]
        return labels[start[row]] == labels[end[row]]

    assert reserve.any()
    for row in range(len(flow)):
        assert has_path(row, reserve >= flow[row]) == has_path(row, np.ones(len(flow), dtype=bool))


def test_regime_without_changes_reproduces_balanced_flows():
    design = solve_network(BRANCHED, {"Big": (12, 2), "House": (0.6, 0.3)})
    nodes = [{"name": "Big", "load_gcal_h": 12, "hot_water_gcal_h": 2}]
    nodes.append({"name": "House", "load_gcal_h": 0.6, "hot_water_gcal_h": 0.3})
    sections = [dict(zip(("from", "to", "length_m"), row, strict=True)) for row in BRANCHED]
    regime = calculate("regime", {"network": {"sections": sections, "nodes": nodes, "sources": [{"node": "S"}]}})
    assert get_column(regime, "flow_t_h") == pytest.approx(design.details.flow, rel=1e-5)


@pytest.mark.parametrize(("pipe", "expected"), [(None, ["unsized_sections"]), ("108×4", [])])
def test_closed_dead_end_requires_given_pipe(pipe, expected):
    assert (
        get_failed_check_keys(solve_network([("S", "A", 100), ("A", "B", 100, pipe, True)], {"A": (1, 0)})) == expected
    )
