"""Test sizing, pressure checks and orifices. Advice is tested by applying it."""

import random
import re

import pytest

from calc.modules.hydraulics.inputs import ASSORTMENT
from tests.reference.hydraulics import THREE_CONSUMERS, build_sections
from tests.support.contract import get_failed_check_keys
from tests.support.hydraulics import (
    PASSING_INPUTS,
    build_sources,
    get_check,
    run_hydraulics,
    with_bores,
    with_node,
)
from tests.support.networks import clear_sizes, generate_grid_network, generate_network, generate_tree_network

BORES = sorted(row["bore_mm"] for row in ASSORTMENT.build_rows() if row["pipe_od_mm"] >= 38)


def get_bores(outcome):
    return outcome.tables["sections"]["bore_mm"].values.tolist()


def parse_advised_value(outcome, key, pattern):
    return float(
        re.search(pattern.replace("#", r"([\d.]+)"), get_check(outcome, key)["advice"].replace("\xa0", " "))[1]
    )


@pytest.mark.parametrize("seed", range(12))
def test_sized_tree_is_valid_tapered_and_minimal(seed):
    inputs = generate_network(random.Random(seed), loops=False, blank_fraction=1) | {
        "max_branch_loss_pa_m": [None, 300][seed % 2]
    }
    outcome = run_hydraulics(inputs)
    selected_bores = get_bores(outcome)
    assert outcome.status == "ok"
    rows_with_pipes = [
        row | {"pipe": name}
        for row, name in zip(inputs["sections"], outcome.tables["sections"]["pipe"].values, strict=True)
    ]
    assert run_hydraulics(inputs, sections=rows_with_pipes).to_dict()["checks"] == outcome.to_dict()["checks"]
    ends = [sorted((int(row["from"]), int(row["to"]))) for row in inputs["sections"]]
    for row, bore in enumerate(selected_bores):
        max_downstream_bore = max(
            (d for d, (near, _far) in zip(selected_bores, ends, strict=True) if near == ends[row][1]), default=0
        )
        assert max_downstream_bore <= bore
        if bore > max(max_downstream_bore, BORES[0]):
            reduced_bores = [*selected_bores[:row], BORES[BORES.index(bore) - 1], *selected_bores[row + 1 :]]
            assert run_hydraulics(with_bores(inputs, reduced_bores)).status == "failed"


def test_sized_loops_pass_with_frozen_bores():
    for seed in range(24):
        inputs = generate_network(random.Random(seed), blank_fraction=1) | {
            "sources": build_sources(16 + seed % 4 * 3, "0")
        }
        assert run_hydraulics(with_bores(inputs, get_bores(run_hydraulics(inputs)))).status == "ok"


@pytest.mark.parametrize("network", [generate_tree_network(2000), generate_grid_network(15)], ids=["tree", "grid"])
def test_sizing_leaves_small_surplus_when_head_is_limited(network):
    inputs = clear_sizes(network)
    losses = run_hydraulics(inputs)["route_loss_m"].value  # half of those of the pair
    outcome = run_hydraulics(inputs, sources=build_sources(15 + losses, "0"))
    assert outcome.status == "ok"
    assert outcome["critical_head_m"].value - 15 < 0.2 * losses


def test_input_bores_are_kept_and_do_not_cap_selected_bores():
    outcome = run_hydraulics(with_bores(THREE_CONSUMERS, [150, None, None, None, 300]), sources=build_sources(None))
    # At 125, 150 and 150 mm the blank ones would lose 84, 157 and 90 Pa/m.
    assert get_bores(outcome) == [150, 150, 207, 207, 300]
    assert list(outcome.tables["sections"]["pipe"].values) == [None, "159×4,5", "219×6", "219×6", None]


def test_sizing_respects_velocity_limit():
    inputs = with_bores(THREE_CONSUMERS, [None] * 5)
    assert get_bores(run_hydraulics(inputs, max_velocity_m_s=0.5))[0] == 311  # 120 t/h needs 298 mm


def test_branch_limit_applies_only_to_single_consumer_sections():
    outcome = run_hydraulics(
        with_bores(THREE_CONSUMERS, [None] * 5), max_branch_loss_pa_m=300, sources=build_sources(None)
    )
    assert get_bores(outcome) == [207, 100, 207, 125, 81]


def test_sizing_upsizes_alternative_path_when_main_route_is_fixed():
    rows = build_sections(("A", "B", 300, 150), ("A", "C", 400, None), ("C", "B", 400, None))
    inputs = {"sections": rows, "nodes": [{"name": "B", "flow_t_h": 55}], "sources": build_sources(17, "A")}
    assert run_hydraulics(inputs).status == "ok"


def test_advice_gives_min_bore_when_no_candidate_fits():
    inputs = with_bores(PASSING_INPUTS, [None, 125, 207, 150, 100]) | {"pipes": [{"name": "small", "bore_mm": 150}]}
    outcome = run_hydraulics(inputs, sources=build_sources(None), max_pipe_pressure_m=500, max_consumer_pressure_m=500)
    assert get_failed_check_keys(outcome) == ["specific_loss"]
    bore = parse_advised_value(outcome, "specific_loss", "bore of # mm")
    assert [run_hydraulics(with_bores(PASSING_INPUTS, [d, 125, 207, 150, 100])).status for d in (bore, bore - 1)] == [
        "ok",
        "failed",
    ]


def test_advice_names_next_pipe_when_input_bore_exceeds_limit():
    advice = get_check(run_hydraulics(THREE_CONSUMERS), "specific_loss")["advice"]
    assert "widen УТ2 – Дом 2 to 219×6" in advice


def test_unattainable_head_gives_advice_without_upsizing():
    inputs = with_bores(PASSING_INPUTS, [207, None, None, None, None]) | {"return_head_m": None}
    outcome = run_hydraulics(inputs, sources=build_sources(20))  # the given section alone takes 8.5 m
    assert get_bores(outcome) == get_bores(run_hydraulics(inputs, sources=build_sources(None)))
    assert "even the widest" in get_check(outcome, "available_head")["advice"]
    assert (
        run_hydraulics(inputs, sources=build_sources(parse_advised_value(outcome, "available_head", "to # m"))).status
        == "ok"
    )


def test_blank_heads_default_to_min_valid_values():
    outcome = run_hydraulics(
        with_node(PASSING_INPUTS, "Дом 2", building_height_m=30), sources=build_sources(None), return_head_m=None
    )
    assert outcome.status == "ok"
    assert outcome["source_head_m"].value == 29.0  # 15 + (60 − 46.001)
    assert outcome["return_head_m"].value == 133.1  # 105 + 30 + 5 − 6.9997
    assert outcome["static_head_m"].value == 140  # 105 + 30 + 5; water of 100 °C needs no more


@pytest.mark.parametrize(
    ("key", "changes", "node", "pressure"),
    [
        ("boiling", {"return_head_m": 113, "sources": build_sources(35)}, "Дом 2", 113 + 35 - 7 - 105),
        ("emptying", {"return_head_m": 104}, "ТЭЦ", 4),
        ("return_pressure", {"return_head_m": 160}, "Дом 1", 160 + 5.218 - 103),
        ("supply_pressure", {"max_pipe_pressure_m": 85}, "ТЭЦ", 90),
        ("work_pressure", {"max_pipe_pressure_m": 89.9}, "ТЭЦ", 90),
        ("least_return", {"return_head_m": 104, "fill_margin_m": 3}, "ТЭЦ", 4),
        ("return_boiling", {"return_temp_c": 130, "supply_temp_c": 210, "return_head_m": 110}, "ТЭЦ", 10),
        ("static_emptying", {"static_head_m": 108}, "Дом 2", 3),
        ("static_pressure", {"static_head_m": 164}, "Дом 1", 61),
        ("static_pipe_pressure", {"static_head_m": 195, "max_pipe_pressure_m": 92}, "ТЭЦ", 95),
        ("static_boiling", {"static_head_m": 130, "static_temp_c": 150}, "Дом 2", 25),
    ],
)
def test_pressure_check_fails_at_governing_node(key, changes, node, pressure):
    check = get_check(run_hydraulics(PASSING_INPUTS, **changes), key)
    assert not check["ok"]
    assert check["demand"] == pytest.approx(pressure, abs=1e-3)
    assert check["where"].startswith(node)
    assert node in check["advice"]


@pytest.mark.parametrize(
    ("field", "value", "key", "failing_offset"),
    [("return_head_m", 100, "emptying", -0.02), ("return_head_m", 170, "return_pressure", 0.02),
     ("static_head_m", 100, "static_emptying", -0.02), ("static_head_m", 170, "static_pressure", 0.02)],
)  # fmt: skip
def test_advised_level_is_at_limit(field, value, key, failing_offset):
    level = parse_advised_value(run_hydraulics(PASSING_INPUTS, **{field: value}), key, "must be # m")
    assert [run_hydraulics(PASSING_INPUTS, **{field: level + offset}).status for offset in (0, failing_offset)] == [
        "ok",
        "failed",
    ]


def test_advice_suggests_zoning_when_no_level_is_valid():
    outcome = run_hydraulics(with_node(PASSING_INPUTS, "Дом 2", elevation_m=170))
    assert "zone the network" in get_check(outcome, "static_pressure")["advice"]


def test_blank_elevation_is_not_treated_as_zero():
    outcome = run_hydraulics(with_node(with_node(PASSING_INPUTS, "УТ1", elevation_m=None), "Школа", elevation_m=None))
    nodes = outcome.to_dict()["results"]["nodes"]
    assert outcome.status == "ok"
    assert [node["name"] for node in nodes if node["return_pressure_m"] is None] == ["УТ1", "Школа"]
    reasons = {skipped.key: skipped.reason.to_plain_text("en") for skipped in outcome.skipped_checks}
    assert (reasons["boiling"], reasons["return_pressure"]) == ("no elevation at УТ1, Школа", "no elevation at Школа")


def test_pressure_checks_are_skipped_without_elevations():
    outcome = run_hydraulics(PASSING_INPUTS, nodes=[node | {"elevation_m": None} for node in PASSING_INPUTS["nodes"]])
    assert [check.key for check in outcome.checks] == [
        "specific_loss",
        "velocity",
        "least_size",
        "least_bore",
        "available_head",
        "source_pressure",
    ]
    pressure_keys = {check.key for check in run_hydraulics(PASSING_INPUTS).checks} - {
        check.key for check in outcome.checks
    }
    assert {skipped.key for skipped in outcome.skipped_checks} == pressure_keys != set()


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"building_height_m": 0}, []),
        ({"building_height_m": None}, ["emptying", "static_emptying"]),
        ({"building_height_m": None, "connection": "heat_exchanger"}, []),
    ],
)
def test_missing_building_height_skips_emptying_checks(changes, expected):
    inputs = PASSING_INPUTS | {"nodes": [node | {"building_height_m": 10} for node in PASSING_INPUTS["nodes"]]}
    outcome = run_hydraulics(with_node(inputs, "Школа", **changes))
    assert [skipped.key for skipped in outcome.skipped_checks] == expected
    assert all(
        skipped.reason.to_plain_text("en") == "no building height at Школа" for skipped in outcome.skipped_checks
    )


def test_orifice_dissipates_surplus_head():
    nodes = run_hydraulics(PASSING_INPUTS).to_dict()["results"]["nodes"]
    expected = [10 * (flow**2 / (head - 15)) ** 0.25 for flow, head in ((37.5, 49.564), (62.5, 46.001), (20, 47.716))]
    assert [node["orifice_mm"] for node in nodes[3:]] == pytest.approx(expected, rel=1e-4)
    assert [node["orifice_mm"] for node in nodes[:3]] == [None] * 3


def test_orifice_below_min_bore_is_split_into_series():
    school = run_hydraulics(with_node(PASSING_INPUTS, "Школа", flow_t_h=0.4)).to_dict()["results"]["nodes"][-1]
    loss_per_orifice = 0.4**2 * (10 / school["orifice_mm"]) ** 4
    assert school["orifice_count"] == 2
    assert school["orifice_mm"] >= 3
    assert 2 * loss_per_orifice == pytest.approx(school["available_head_m"] - 15)


def test_route_falls_back_to_critical_when_node_is_unknown():
    assert run_hydraulics(PASSING_INPUTS, route_to="Школа").tables["route"]["to"].values == ["УТ1", "УТ2", "Школа"]
    fallback_outcome = run_hydraulics(PASSING_INPUTS, route_to="Баня")
    assert (
        fallback_outcome.tables["route"]["to"].values[-1]
        == fallback_outcome.text_results["critical_consumer"].value
        == "Дом 2"
    )
    assert [warning.field for warning in fallback_outcome.warnings] == ["route_to"]


def build_unsized_loop(rows, loads, *heads):
    return {
        "sections": [dict(zip(("from", "to", "length_m", "bore_mm"), row, strict=False)) for row in rows],
        "nodes": [{"name": name, "flow_t_h": flow} for name, flow in loads.items()],
        "sources": [{"node": node, "available_head_m": head} for node, head in heads],
    }


def test_sizing_ignores_flow_between_sources():
    outcome = run_hydraulics(
        build_unsized_loop([("S1", "A", 100), ("A", "S2", 100)], {"A": 50}, ("S1", 60), ("S2", 50))
    )
    assert get_bores(outcome) == [150, 150]  # what 50 t/h takes: 150 Pa/m in 125 mm, 58 Pa/m in 150 mm
    assert "source_flow" in get_failed_check_keys(outcome)
    assert "widen" not in outcome.conclusion.to_plain_text("en")


def test_loop_sizing_avoids_widest_pipe_when_head_is_limited():
    rows = [("S", "A", 1500), ("S", "B", 100), ("S", "B", 100), ("B", "A", 1500), ("B", "A", 1500)]
    outcome = run_hydraulics(build_unsized_loop(rows, {"A": 50, "B": 10}, ("S", 18)))
    assert outcome.status == "ok"
    assert max(get_bores(outcome)) <= 259  # alone, it carries A's 50 t/h for 0.7 m of the 1.5 m allowed


def test_blank_pipe_is_upsized_to_relieve_parallel_input_pipe():
    outcome = run_hydraulics(build_unsized_loop([("S", "A", 500, 100), ("S", "A", 800)], {"A": 150}, ("S", 60)))
    assert (outcome.status, get_bores(outcome)) == ("ok", [100, 259])
