"""Laying out a network, and laying it out again after a change."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest

import app.project.run_layout
from app.errors import UserError
from app.examples import FULL_PROJECT_EXAMPLE, load_example
from app.project.dependencies import get_dependents
from app.project.evaluation import CancelledError, Evaluator, evaluate_project
from app.project.preflight import iter_preflight_warnings
from app.project.run_layout import run_layout
from app.storage.format import decode_project, encode_project
from calc import calculate
from tests.support.mains import apply_layout, build_network_project, generate_main
from tests.support.projects import add_on_section, build_sample_project, find_design_data_id, with_inputs, with_row


def get_results(evaluations, key):
    return evaluations[key].to_dict("en")["results"]


def list_generated(project, module):
    return [c for c in project.calculations if c.generated_from and c.module == module]


def format_preflight_warnings(project):
    return " ".join(
        warning.format_line("en")
        for warning in iter_preflight_warnings(project, evaluate_project(project), project.ids)
    )


def compute_expected_bill(network, layout):
    """Compute the bill's totals independently, from the sections and the table of parts."""
    totals = Counter(pipe=2 * sum(row["length_m"] for row in network["sections"]))
    totals["sliding_support"] = sum(section["sliding_supports"] or 0 for section in layout["sections"])
    for part in layout["parts"]:
        totals[part["part"]] += 1 if part["part"] == "anchor" else 2
    totals["bend"] += 4 * totals["loop"]
    return +totals


@pytest.mark.parametrize("seed", range(6))
def test_random_main_yields_passing_calculations_and_correct_bill(seed):
    rng = random.Random(seed)
    network = generate_main(rng, rng.randint(4, 14), ring_count=seed % 3)
    project, key = apply_layout(build_network_project(network))
    if seed % 2:
        project, key = apply_layout(with_inputs(project, key, above_ground="loop", channel="loop"))
    project = decode_project(encode_project(project))
    evaluations = evaluate_project(project)
    assert [c.title for c in project.calculations if c.generated_from and evaluations[c.id].status != "ok"] == []
    layout = get_results(evaluations, key)
    assert layout["calculation_count"] == len(project.calculations) - 3
    assert layout["unsettled_count"] == 0
    bill_totals = Counter()
    for line in layout["bill"]:
        bill_totals[line["item"]] += line["quantity"]
    expected = compute_expected_bill(network, layout)
    assert {item: bill_totals[item] for item in expected} == expected
    assert (
        not bill_totals.keys() & {"bellows", "loop", "start_compensator", "anchor", "sliding_support"} - expected.keys()
    )
    plan, _key = run_layout(project, "net")
    assert plan.is_empty and plan.project == project


def test_bill_concrete_matches_generated_calculations():
    project, key = apply_layout(build_sample_project())
    evaluations = evaluate_project(project)
    layout = get_results(evaluations, key)
    sheets = [
        get_results(evaluations, c.id) for c in list_generated(project, "support") + list_generated(project, "rebar")
    ]
    assert {row["concrete_m3"] for row in layout["anchor_types"]} <= {sheet["concrete_m3"] for sheet in sheets}
    total = math.fsum(row["count"] * row["concrete_m3"] for row in layout["anchor_types"])
    footings = [sheet for sheet in sheets if "footing" in sheet]
    for line in (line for line in layout["bill"] if line["item"] == "sliding_support" and "footing" in line["name"]):
        total += line["quantity"] * next(sheet["concrete_m3"] for sheet in footings if sheet["footing"] in line["name"])
    bill_total = sum(line["quantity"] for line in layout["bill"] if line["item"] == "concrete")
    assert bill_total == pytest.approx(total, abs=0.02)


def test_rerun_replaces_obsolete_calculations():
    project, key = apply_layout(build_sample_project())
    changed_project = with_row(project, "net", "nodes", 2, load_gcal_h=14)
    plan, second_layout_id = run_layout(changed_project, "net")
    assert second_layout_id == key and plan.added_ids and plan.obsolete_ids == plan.removable_ids != ()
    project = plan.apply(plan.removable_ids)
    evaluations = evaluate_project(project)
    assert [c.id for c in project.calculations if evaluations[c.id].status != "ok"] == []


def test_rerun_preserves_user_edits_and_calculations():
    project, _key = apply_layout(build_sample_project())
    support, start = list_generated(project, "support")[0], list_generated(project, "bellows")[0]
    project = with_inputs(project, support.id, height_m=1.1)
    project = project.with_calculation(replace(project[start.id], title="Mine"))
    project, user_calculation_id = add_on_section(project, "bellows", 2, length_m=40)
    project = with_row(with_row(project, "net", "sections", 0, length_m=340), "net", "sections", 1, laying="channel")
    plan, _key = run_layout(project, "net")
    assert start.id in plan.obsolete_ids and start.id not in plan.removable_ids
    new_project = plan.apply(plan.removable_ids)
    assert (
        new_project[support.id].inputs["height_m"],
        new_project[user_calculation_id],
        new_project[start.id].generated_from,
    ) == (1.1, project[user_calculation_id], None)


def test_bill_includes_user_mats():
    project, key = apply_layout(build_sample_project())
    project, mats_id = add_on_section(project, "mats", 1, length_m=25, leg_length_m=8)
    evaluations = evaluate_project(apply_layout(project)[0])
    *_route_mats, line = (line for line in get_results(evaluations, key)["bill"] if line["item"] == "mat")
    assert line["quantity"] == get_results(evaluations, mats_id)["mat_count"] > 0


def test_run_layout_names_first_invalid_calculation():
    with pytest.raises(UserError, match="“Main” first"):
        run_layout(with_row(build_sample_project(), "net", "sections", 0, length_m="x"), "net")


def test_run_layout_rejects_too_many_calculations(monkeypatch):
    monkeypatch.setattr(app.project.run_layout, "MAX_CALCULATIONS", 10)
    with pytest.raises(UserError, match="Part the network"):
        run_layout(build_sample_project(), "net")


def test_evaluate_foreground_leaves_layout_pending():
    project, key = apply_layout(build_sample_project())
    evaluator = Evaluator()
    evaluator.evaluate(project)
    assert evaluator.evaluate_foreground(with_inputs(project, key, height_m=1.2), key)[key].is_pending


def test_run_layout_can_be_cancelled():
    calls = []

    def cancel_after_delay(fraction):
        calls.append(fraction)
        if len(calls) == 20:
            raise CancelledError

    with pytest.raises(CancelledError):
        run_layout(build_sample_project(), "net", progress=cancel_after_delay)


TEMPERATURE_KEYS = {"supply_temp_c", "return_temp_c", "outdoor_temp_c", "install_temps_c"}
SINGLE_SOURCE_KEYS = {"pipe_od_mm", "pipe_wall_mm", "casing_od_mm", "insulation_kg_m", "max_temp_c", *TEMPERATURE_KEYS}


@pytest.mark.parametrize("language", ["ru", "en"])
def test_example_links_all_pipes_and_temperatures(language):
    project = load_example(FULL_PROJECT_EXAMPLE, language)
    for calculation in project.calculations:
        unlinked_keys = {
            key for key in SINGLE_SOURCE_KEYS & calculation.active_keys if calculation.inputs.get(key) is not None
        }
        unlinked_keys -= {address.key for address in calculation.links}
        assert unlinked_keys == (TEMPERATURE_KEYS if calculation.module == "design_data" else set()), calculation.title
    assert format_preflight_warnings(project) == ""
    assert run_layout(project, "k1")[0].is_empty
    assert len(get_dependents(project, find_design_data_id(project))) > 20


def test_example_stays_consistent_after_load_and_temperature_change():
    project = load_example(FULL_PROJECT_EXAMPLE, "en")
    old_sections = get_results(evaluate_project(project), "k1")["sections"]
    nodes = [node | {"load_gcal_h": 2.5 * node.get("load_gcal_h", 0)} for node in project["k1"].inputs["nodes"]]
    project = with_inputs(with_inputs(project, "k1", nodes=nodes), find_design_data_id(project), supply_temp_c=150)
    project, _key = apply_layout(project, "k1")
    evaluations = evaluate_project(project)
    network_inputs = {key: project["k1"].inputs[key] for key in ("sections", "nodes", "sources", "return_head_m")}
    sections = calculate("hydraulics", network_inputs | {"supply_temp_c": 150}).to_dict()["results"]["sections"]
    assert sum(new["pipe_od_mm"] > old["pipe_od_mm"] for new, old in zip(sections, old_sections, strict=True)) >= 4
    pipes = {f"{row['from']} – {row['to']}": (row["pipe_od_mm"], row["pipe_wall_mm"]) for row in sections}
    pipe_calculation_count = 0
    for calculation in project.calculations:
        resolved_inputs = evaluations[calculation.id].link_targets.inputs
        assert evaluations[calculation.id].status == "ok", calculation.title
        assert {resolved_inputs[key] for key in ("supply_temp_c", "max_temp_c") if resolved_inputs.get(key)} <= {150}
        if resolved_inputs.get("pipe_wall_mm"):
            title_pipes = {pipe for name, pipe in pipes.items() if name in calculation.title}
            assert title_pipes == {(resolved_inputs["pipe_od_mm"], resolved_inputs["pipe_wall_mm"])}, calculation.title
            pipe_calculation_count += 1
    # at least a strength and a compensator calculation per pipe
    assert pipe_calculation_count >= len(set(pipes.values())) * 2
