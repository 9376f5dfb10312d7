"""The layout of real routes: every green one is checked again, and the engineer's overrides hold."""

import random
from dataclasses import replace

import pytest

from app.project.evaluation import evaluate_project
from app.project.network_editing import rename_node
from calc import calculate
from calc.modules.layout.search.span_solver import analyse_span
from calc.physics.stress.analysis import analyse_route
from tests.support.contract import expect_input_error
from tests.support.layout import build_network
from tests.support.mains import apply_layout, build_network_project, generate_route


def build_main(length=300, laying="channel", route=None):
    network = build_network(("S", "C", length, "219×6", laying), elevations={"C": 102}, supply_temp_c=130)
    network["sections"][0]["route"] = route
    return network


def solve_layout(network, *rows):
    return calculate("layout", {"network": network, "fixed_parts": [{"section": "S – C", **row} for row in rows]})


def list_stations(outcome, *kinds):
    return [round(row["distance_m"], 1) for row in outcome.to_dict()["results"]["parts"] if row["part"] in kinds]


@pytest.mark.parametrize("seed", range(8))
def test_green_layout_passes_on_finer_mesh(seed):
    rng = random.Random(seed)
    project, key = apply_layout(build_network_project(generate_route(rng, rng.randint(2, 5))))
    evaluations = evaluate_project(project)
    assert [c.title for c in project.calculations if c.id != "net" and evaluations[c.id].status != "ok"] == []
    layout = evaluations[key].outcome
    spans = layout.details.solution.spans
    assert sum(span.length for span in spans) == pytest.approx(layout["route_length_m"].value, rel=1e-3)
    assert all(span.result or (span.device.size.names and not span.device.size.error_message) for span in spans)
    sheets = [evaluations[c.id].outcome for c in project.calculations if c.module == "route_stress"]
    assert len(sheets) == any(span.result for span in spans)
    for sheet in sheets:
        model = sheet.details.analysis.state.model
        assert analyse_route(model.route, model.settings, refinement=4).is_passed
        parts = [row for row in layout.to_dict()["results"]["parts"] if row["part"] == "anchor"]
        for point in (row for row in sheet.to_dict()["results"]["points"] if row["kind"] == "anchor"):
            part = min(parts, key=lambda row: abs(row["x_m"] - point["x_m"]) + abs(row["y_m"] - point["y_m"]))
            anchor = next(item.anchor for item in layout.details.parts if item.mark.to_plain_text("en") == part["mark"])
            assert point["anchor_load_kn"] <= anchor.load.element_load / 1000 * 1.001 or len(anchor.sides) > 2


def test_edit_solves_only_changed_spans():
    network = build_network(("S", "J", 200, "219×6"), ("J", "A", 100, "159×4,5"), ("J", "B", 61.3, "89×4"))
    calculate("layout", {"network": network})
    miss_count = analyse_span.cache_info().misses
    network["sections"][2]["length_m"] = 58.77
    calculate("layout", {"network": network})
    assert analyse_span.cache_info().misses == miss_count + 1


def test_cooling_adds_pull_of_buried_leg_to_thrust_of_bellows():
    network = build_network(("S", "J", 10, "219×6", "channel"), ("J", "C", 120, "219×6", "buried"))
    results = calculate("layout", {"network": network, "fixed": [{"section": "J – C", "runs": 1}]}).to_dict()["results"]
    channel_side, buried_side = (row for row in results["anchor_sides"] if row["mark"] == "A2")
    assert channel_side["cooled_x_kn"] > 0 > buried_side["hot_x_kn"] and buried_side["cooled_x_kn"] > 0
    assert results["anchors"][1]["axial_kn"] >= channel_side["cooled_x_kn"] + buried_side["cooled_x_kn"]


@pytest.mark.parametrize(
    ("row", "kinds", "present", "absent"),
    [
        ({"station_m": 70, "part": "anchor"}, ["anchor"], 70, 150),
        ({"station_m": 150, "part": "anchor", "action": "move", "shift_m": -20}, ["anchor"], 130, 150),
        ({"station_m": 140, "part": "anchor", "action": "forbid", "length_m": 20}, ["anchor"], 0, 150),
        ({"station_m": 300, "part": "anchor", "action": "forbid"}, ["anchor"], 0, 300),
        ({"station_m": 200, "part": "device", "compensator": "loop"}, ["loop"], 200, 150),
        ({"station_m": 1, "part": "device", "action": "move", "shift_m": 39}, ["bellows"], 40, 1),
        ({"station_m": 0, "part": "device", "action": "forbid", "length_m": 30}, ["bellows"], 151, 1),
        ({"station_m": 120, "part": "valve"}, ["valve"], 120, 150),
        ({"station_m": 0, "part": "valve", "action": "move", "shift_m": 10}, ["valve"], 10, 0),
    ],
)
def test_override_is_kept(row, kinds, present, absent):
    outcome = solve_layout(build_main(), row)
    stations = list_stations(outcome, *kinds)
    assert (outcome.status, present in stations, absent in stations) == ("ok", True, False)


@pytest.mark.parametrize(
    ("row", "expected_text"),
    [
        ({"station_m": 150, "part": "device"}, "fixed device does not fit"),
        ({"station_m": 3, "part": "anchor", "action": "forbid", "length_m": 294}, "Allow an anchor or a device"),
        ({"station_m": 0, "part": "valve", "action": "forbid"}, "one is needed here"),
    ],
)
def test_impossible_override_fails_with_remedy(row, expected_text):
    outcome = solve_layout(build_main(route="150 L90 150"), row)
    assert outcome.status == "failed"
    assert any(expected_text in item["reason"] for item in outcome.to_dict("en")["results"]["left"])


@pytest.mark.parametrize(
    ("rows", "expected_text"),
    [
        ([{"station_m": 301}], "only 300"),
        ([{"station_m": 10, "action": "move"}], "how far"),
        ([{"station_m": 10, "action": "move", "shift_m": -11}], "leaves the section"),
        ([{"station_m": 10, "compensator": "loop"}], "Leave it blank"),
        ([{"station_m": 10}, {"station_m": 11, "action": "forbid"}], "forbids"),
    ],
)
def test_validation_rejects_invalid_fixed_part(rows, expected_text):
    inputs = {"network": build_main(), "fixed_parts": [{"section": "S – C", "part": "anchor", **row} for row in rows]}
    (message,) = expect_input_error("layout", inputs).messages
    assert expected_text in message.full_text.to_plain_text("en")


def test_forbidden_tee_anchor_is_verified_as_one_span():
    network = build_network(("S", "J", 100, "219×6"), ("J", "A", 100, "219×6"), ("J", "B", 50, "89×4"))
    row = {"section": "S – J", "station_m": 100, "part": "anchor", "action": "forbid"}
    solution = calculate("layout", {"network": network, "fixed_parts": [row]}).details.solution
    assert [span.result is not None for span in solution.spans if len(span.stretches) == 3] == [True]
    assert sum(span.length for span in solution.spans) == pytest.approx(250)


def test_override_survives_renaming():
    project, key = apply_layout(build_network_project(build_main()))
    row = {"section": "S – C", "station_m": 70, "part": "anchor"}
    project = project.with_calculation(replace(project[key], inputs={**project[key].inputs, "fixed_parts": [row]}))
    project, _key = apply_layout(rename_node(project, evaluate_project(project), "net", "C", "School"))
    assert 70 in list_stations(evaluate_project(project)[key].outcome, "anchor")


def test_route_that_crosses_itself_is_left_to_engineer():
    outcome = solve_layout(build_main(route="100 L90 50 L90 50 L90 100"))
    assert [check.key for check in outcome.failed_checks] == ["open_items"]
