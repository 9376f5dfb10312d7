"""The layout's verdict, and the networks that release 1.1.0 got wrong."""

from dataclasses import replace

import pytest

from app.project.evaluation import evaluate_project
from calc import calculate
from calc.core.outcome import SkippedCheck
from calc.modules.layout.subcalculations import SubcalculationRunner
from tests.support.contract import get_failed_check_keys
from tests.support.mains import apply_layout, build_network_project


def build_network(*sections, elevations=None):
    """Build a network from (from, to, length, pipe, laying) rows. Each node is 1 m above the previous by default."""
    rows = [dict(zip(("from", "to", "length_m", "pipe", "laying"), section, strict=True)) for section in sections]
    starts, names = {row["from"] for row in rows}, dict.fromkeys(row[end] for row in rows for end in ("from", "to"))
    nodes = [
        {"name": name, "elevation_m": (elevations or {}).get(name, 100 + index), "flow_t_h": 0 if name in starts else 9}
        for index, name in enumerate(names)
    ]
    return {"sections": rows, "nodes": nodes, "sources": [{"node": rows[0]["from"]}]}


def build_chain(*lengths, pipe="219×6", laying="channel", **options):
    return build_network(
        *((f"N{index}", f"N{index + 1}", length, pipe, laying) for index, length in enumerate(lengths)), **options
    )


def build_tee(branch_length, **options):
    main_sections = ("S", "J", 100, "219×6", "channel"), ("J", "A", 100, "219×6", "channel")
    return build_network(*main_sections, ("J", "B", branch_length, "89×4", "channel"), **options)


def solve_layout(network, **inputs):
    return calculate("layout", {"network": network, **inputs})


def get_results(outcome):
    return outcome.to_dict("en")["results"]


@pytest.mark.parametrize("laying", ["channel", "above_ground"])
def test_straight_main_passes(laying):
    outcome = solve_layout(build_chain(200, laying=laying))
    assert (get_failed_check_keys(outcome), outcome.skipped_checks) == ([], [])


def list_stations(outcome, *kinds):
    """List the distances (m) of the parts of `kinds` from the source of a straight main."""
    assert outcome.status == "ok"
    return [round(row["x_m"], 2) for row in get_results(outcome)["parts"] if row["part"] in kinds]


def test_runs_cross_nodes():
    assert list_stations(solve_layout(build_chain(140, 4, 140)), "anchor") == [0, 94.67, 189.33, 284]


def test_short_sections_get_parts_of_one_long_section():
    outcomes = [solve_layout(build_chain(*lengths, laying="above_ground")) for lengths in ([4] * 50, [200])]
    assert [list_stations(outcome, "anchor", "loop") for outcome in outcomes] == [[0, 100, 200, 50, 150]] * 2
    assert len({outcome["sliding_support_count"].value for outcome in outcomes}) == 1


def test_short_branch_is_compensated_and_loads_anchor():
    outcome = solve_layout(build_tee(24))
    (tee_anchor,) = (
        row for row in get_results(outcome)["parts"] if row["part"] == "anchor" and row["x_m"] == 100 and not row["y_m"]
    )
    assert (outcome.status, get_results(outcome)["sections"][2]["compensator"]) == ("ok", "bellows")
    assert tee_anchor["side_force_kn"] > 1.6e3 * 0.0089  # the thrust of its bellows on test


@pytest.mark.parametrize("kind", ["bellows", "loop", "start_compensator"])
def test_buried_straight_is_held_at_both_ends(kind):
    stations = list_stations(solve_layout(build_chain(320, pipe="325×7", laying="buried"), buried=kind), "anchor")
    assert (stations[0], stations[-1]) == (0, 320)


def test_buried_pipe_loads_anchor_of_channel():
    network = build_network(("S", "J", 10, "325×7", "channel"), ("J", "C", 35, "325×7", "buried"))
    outcome = solve_layout(network, buried="start_compensator", fixed=[{"section": "J – C", "runs": 1}])
    (_source, junction, end) = get_results(outcome)["anchors"]
    # Friction alone gives over 100 MPa in the welded run, on a wall of 6993 mm².
    assert end["axial_kn"] > 699
    assert junction["axial_kn"] > end["axial_kn"] - 0.7 * 250  # the bellows opposite pushes under 250 kN


def test_reference_does_not_clear_fault():
    fixed = [{"section": "N0 – N1", "runs": 1, "reference": "Sheet 7"}]
    assert "run" in get_failed_check_keys(solve_layout(build_chain(200), fixed=fixed))


@pytest.mark.parametrize(("length", "expected"), [(100.9, []), (101.2, ["parts"]), (140, ["parts"])])
def test_section_with_unknown_bends_fails(length, expected):
    network = build_chain(length)
    for node, (x, y) in zip(network["nodes"], ((0, 0), (60, 80)), strict=True):
        node |= {"x_m": x, "y_m": y}
    assert get_failed_check_keys(solve_layout(network)) == expected


def test_blank_elevation_skips_profile_check():
    outcome = solve_layout(build_chain(100, 100, elevations={"N1": None}))
    assert [skipped.key for skipped in outcome.skipped_checks] == ["profile"]


def test_skipped_check_of_generated_sheet_propagates(monkeypatch):
    original_run = SubcalculationRunner.run

    def run_with_skipped_check(runner, module, *args):
        subcalculation = original_run(runner, module, *args)
        if module != "drain":
            return subcalculation
        return replace(
            subcalculation,
            outcome=replace(subcalculation.outcome, skipped_checks=[SkippedCheck("time", "Time", "no data")]),
        )

    monkeypatch.setattr(SubcalculationRunner, "run", run_with_skipped_check)
    assert [skipped.key for skipped in solve_layout(build_chain(100)).skipped_checks] == ["drain_time"]


def test_each_device_has_own_setting():
    fixed = [{"section": f"N{index} – N{index + 1}", "runs": 1} for index in range(3)]
    results = get_results(solve_layout(build_chain(130, 30, 130), fixed=fixed))
    expected = [0.0121 * length * (150 - 28) / 2 for length in (130, 30, 130)]  # 96, 22 and 96 mm
    assert [row["setting_mm"] for row in results["parts"] if row["part"] == "bellows"] == pytest.approx(expected)
    assert [row["at_0_c_mm"] for row in results["settings"]] == pytest.approx(expected)


@pytest.mark.parametrize(("pressure", "is_thicker"), [(1.0, False), (2.5, True)])
def test_bill_uses_bend_wall(pressure, is_thicker):
    network = build_chain(150, pipe="630×8", laying="above_ground")
    project, layout_id = apply_layout(build_network_project(network))
    layout = project[layout_id]
    inputs = {**layout.inputs, "above_ground": "loop", "least_pressure_mpa": pressure}
    project, _layout_id = apply_layout(project.with_calculation(replace(layout, inputs=inputs)))
    evaluations = evaluate_project(project)
    (sheet,) = (
        evaluations[calculation.id].outcome
        for calculation in project.calculations
        if calculation.module == "pipe_strength"
    )
    wall = sheet["bend_wall_mm"].value
    (line,) = (line for line in get_results(evaluations[layout_id])["bill"] if line["item"] == "bend")
    assert (wall > 8) == is_thicker
    assert f"630×{wall:g}," in line["name"]


def test_large_main_falls_back_to_loops():
    network = build_chain(400, pipe="1220×14", laying="above_ground")
    outcome = solve_layout(network, above_ground="bellows", least_pressure_mpa=1.6)
    assert (len(list_stations(outcome, "loop")) > 1, list_stations(outcome, "bellows")) == (True, [])


def test_bend_compensates_with_sized_mats():
    network = build_chain(50, laying="buried") | {"supply_temp_c": 130}
    network["sections"][0]["route"] = "25 L90 25"
    results = get_results(solve_layout(network))
    assert (results["device_count"], results["anchor_count"], results["left"]) == (0, 2, [])
    assert [row["thickness_mm"] in (80, 120) for row in results["mats"]] == [True]
    assert {"bend", "joint_kit", "mat"} <= {row["item"] for row in results["bill"]}


def test_unresolved_span_names_station_and_remedy():
    network = build_network(
        ("S", "J", 50, "219×6", "channel"),
        ("J", "K", 1, "219×6", "channel"),
        ("K", "A", 50, "219×6", "channel"),
        ("J", "B", 50, "89×4", "channel"),
        ("K", "C", 50, "89×4", "channel"),
    )
    (row,) = (row for row in get_results(solve_layout(network))["left"] if "no room for a device" in row["reason"])
    assert row["fails"] and row["place"].startswith("J – K")
