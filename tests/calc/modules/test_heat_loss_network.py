import random

import numpy as np
import pytest
from scipy.integrate import solve_bvp

from app.examples import load_example
from calc import calculate
from calc.physics.pipe import LAYINGS
from tests.support import networks
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, iter_random_outcomes

KW_PER_T_H_K = 4.187 / 3.6
EXAMPLE = load_example("heat_loss", "ru").calculations[2].inputs


def build_single_section_network(length, consumer, **section):
    return {
        "sections": [{"from": "S", "to": "C", "length_m": length, **section}],
        "nodes": [{"name": "C", **consumer}],
        "sources": [{"node": "S"}],
    }


def calculate_results(network, **inputs):
    return calculate("heat_loss", {"network": network, **inputs}).to_dict()["results"]


def join_warnings(outcome):
    return " ".join(warning.text.to_plain_text("en") for warning in outcome.warnings)


def test_supply_temp_check_fails_for_small_remote_load():
    outcome = calculate("heat_loss", {"network": build_single_section_network(5000, {"load_mw": 0.005})})
    assert get_failed_check_keys(outcome) == ["supply_temp"]
    (consumer,) = outcome.to_dict()["results"]["consumers"]
    assert 5 <= consumer["return_temp_c"] <= consumer["supply_temp_c"] < 6
    assert_valid_outcome(outcome)


def test_supply_temp_check_warns_and_applies_input_limit():
    network = build_single_section_network(150, {"load_mw": 0.03})
    outcome = calculate("heat_loss", {"network": network})
    assert outcome.status == "ok"
    assert "“C”" in join_warnings(outcome)
    assert get_failed_check_keys(calculate("heat_loss", {"network": network, "min_supply_temp_c": 145})) == [
        "supply_temp"
    ]
    assert expect_input_error("heat_loss", {"network": network, "min_supply_temp_c": 150}).fields == [
        "min_supply_temp_c"
    ]


@pytest.mark.parametrize("laying", LAYINGS)
def test_outlet_temps_match_numerical_integration(laying):
    results = calculate_results(build_single_section_network(3000, {"flow_t_h": 3}, pipe="57x3"), laying=laying)
    (pipe,), (section,) = results["pipes"], results["sections"]
    self_resistance, mutual_resistance = pipe["resistance_m_k_w"], pipe["mutual_resistance_m_k_w"]
    conductance = (
        pipe["support_factor"]
        * np.linalg.inv([[self_resistance, mutual_resistance], [mutual_resistance, self_resistance]])
        / (3000 * KW_PER_T_H_K)
    )
    ambient = -26 if laying == "above_ground" else 5
    expected_temps = solve_bvp(
        lambda _x, temps: np.array([[-1], [1]]) * (conductance @ (temps - ambient)),
        lambda start, end: [start[0] - 150, end[0] - end[1] - 80],
        np.linspace(0, 3000, 20),
        np.zeros((2, 20)),
        tol=1e-8,
    ).y
    assert (section["supply_outlet_temp_c"], section["return_outlet_temp_c"]) == pytest.approx(
        (expected_temps[0, -1], expected_temps[1, 0])
    )


@pytest.mark.parametrize("laying", LAYINGS)
def test_section_loss_matches_pair_variant(laying):
    (section,) = calculate_results(build_single_section_network(1000, {"flow_t_h": 50}, pipe="159x4.5", laying=laying))[
        "sections"
    ]
    conductivity = 0.033 if laying == "buried" else 0.044
    pair = calculate("heat_loss", {"laying": laying, "pipe_od_mm": 159, "insulation_w_m_k": conductivity})
    assert section["mean_loss_kw"] == pytest.approx(pair["pair_loss_w_m"].value)


@pytest.mark.parametrize("seed", range(6))
def test_looped_network_mixes_by_mass_and_conserves_heat(seed):
    rng = random.Random(seed)
    network = networks.generate_grid_network(4, seed)
    for section in network["sections"]:
        section |= {"laying": rng.choice(list(LAYINGS)), "length_m": rng.uniform(50, 900)}
    for node in network["nodes"][1:]:
        node["flow_t_h"] = rng.choice([0.02, 1, 5])
    network["sources"].append({"node": "15", "available_head_m": rng.uniform(85, 90)})
    results = calculate_results(network)
    supply_inflows, return_inflows = {}, {}
    for row in results["sections"]:
        start, end = (row["from"], row["to"]) if row["flow_t_h"] > 0 else (row["to"], row["from"])
        supply_inflows.setdefault(end, []).append((abs(row["flow_t_h"]), row["supply_outlet_temp_c"]))
        return_inflows.setdefault(start, []).append((abs(row["flow_t_h"]), row["return_outlet_temp_c"]))
    assert max(map(len, supply_inflows.values())) > 1
    for consumer in results["consumers"]:
        if consumer["name"] != "15":
            flows, temps = zip(*supply_inflows[consumer["name"]], strict=True)
            assert consumer["supply_temp_c"] == pytest.approx(np.average(temps, weights=flows))
        assert consumer["return_temp_c"] >= min(18, consumer["supply_temp_c"])

    sources, consumed_heat = ("0", "15"), 0.0
    for consumer in results["consumers"]:
        if consumer["name"] not in sources:
            consumed_heat += consumer["flow_t_h"] * (consumer["supply_temp_c"] - consumer["return_temp_c"])
    supplied_heat = 0.0
    for row in results["sections"]:
        start, end = (row["from"], row["to"]) if row["flow_t_h"] > 0 else (row["to"], row["from"])
        supplied_heat += (
            (start in sources) * abs(row["flow_t_h"]) * (row["supply_inlet_temp_c"] - row["return_outlet_temp_c"])
        )
        supplied_heat -= (
            (end in sources) * abs(row["flow_t_h"]) * (row["supply_outlet_temp_c"] - row["return_inlet_temp_c"])
        )
    assert (supplied_heat - consumed_heat) * KW_PER_T_H_K == pytest.approx(results["loss_kw"], rel=1e-6)


def test_pipe_table_lookup_uses_diameter_and_laying():
    row = {"pipe_od_mm": 108, "laying": "buried", "insulation_mm": 42.8, "casing_wall_mm": 3.2, "depth_m": 1.5}
    pipe_rows = calculate_results(EXAMPLE, pipes=[row | {"laying": "channel", "insulation_mm": 1}, row])["pipes"]
    (table_pipe,) = [pipe for pipe in pipe_rows if pipe["basis"] == "table"]
    pair = calculate("heat_loss", row | {"insulation_w_m_k": 0.033})
    assert table_pipe["supply_loss_w_m"] == pytest.approx(pair["supply_loss_w_m"].value)
    assert {(pipe["laying"] == "buried", pipe["basis"]) for pipe in pipe_rows} == {
        (True, "table"),
        (True, "catalogue"),
        (False, "sized"),
    }
    for rows in ([row, row], [row | {"spacing_m": 0.1}]):
        (message,) = expect_input_error("heat_loss", {"network": EXAMPLE, "pipes": rows}).messages
        assert (message.field, message.row) == ("pipes", len(rows) - 1)
    thin_outcome = calculate("heat_loss", {"network": EXAMPLE, "pipes": [row | {"insulation_mm": 10}]})
    assert get_failed_check_keys(thin_outcome) == ["flux"]
    assert "108 (buried)" in thin_outcome.failed_checks[0].advice.to_plain_text("en")
    assert get_failed_check_keys(calculate("heat_loss", {"network": EXAMPLE})) == []


def test_messages_report_assumed_diameter_and_laying():
    outcome = calculate(
        "heat_loss", {"network": build_single_section_network(100, {"flow_t_h": 50}, bore_mm=149), "laying": "channel"}
    )
    assert outcome.tables["sections"]["pipe_od_mm"].values.tolist() == [159]
    assert "Only a bore is known for S – C" in join_warnings(outcome)
    assert "(1 of 1) are taken as: in a channel" in outcome.notes[0].to_plain_text("en")


def test_dead_leg_fails_freezing_check():
    network = build_single_section_network(100, {"flow_t_h": 50})
    network["sections"].append({"from": "C", "to": "D", "length_m": 50, "pipe": "DN50", "laying": "above_ground"})
    outcome = calculate("heat_loss", {"network": network})
    assert get_failed_check_keys(outcome) == ["freezing"]
    assert "C – D" in outcome.failed_checks[0].advice.to_plain_text("en")
    assert (
        get_failed_check_keys(calculate("heat_loss", {"network": build_single_section_network(100, {"flow_t_h": 50})}))
        == []
    )
    assert outcome.to_dict()["results"]["sections"][1]["supply_outlet_temp_c"] is None


def test_network_without_load_raises_input_error():
    assert expect_input_error(
        "heat_loss", {"network": build_single_section_network(100, {"flow_t_h": 0}, pipe="DN50")}
    ).fields == ["network"]


def test_large_network_passes_and_fits_one_page():
    outcome = calculate("heat_loss", {"network": networks.generate_tree_network(2000)})
    assert outcome.status == "ok"
    assert_valid_outcome(outcome, ["ru"])


def test_sheet_is_valid_for_varied_inputs():
    for index, outcome in enumerate(iter_random_outcomes("heat_loss", random.Random(2), 8, {"network": EXAMPLE})):
        assert_valid_outcome(outcome, [("ru", "en")[index % 2]])


@pytest.mark.parametrize(("bore", "pipe"), [(50, "57×3"), (100, "108×4"), (207, "219×6"), (309, "325×7")])
def test_bore_only_section_uses_nearest_catalogue_diameter(bore, pipe):
    by_bore, by_pipe = (
        calculate_results(build_single_section_network(500, {"load_mw": 0.3}, **size))
        for size in ({"bore_mm": bore}, {"pipe": pipe})
    )
    assert by_bore["sections"][0]["pipe_od_mm"] == by_pipe["sections"][0]["pipe_od_mm"]
