"""Shared values are entered once and propagate through links."""

import io
import json
from dataclasses import replace

import pytest
from pypdf import PdfReader

import app.project.evaluation
from app.printing import PrintOptions, print_pdf
from app.project import add_calculation, editing
from app.project.changes import find_pipe_changes, find_verdict_changes
from app.project.evaluation import Evaluator, evaluate_project
from app.project.model import Calculation, InputAddress
from app.project.preflight import iter_preflight_warnings
from app.project.resolved_inputs import serialize_resolved_inputs
from app.project.sections import SectionAddress, fill_from_sections
from app.storage.attachment import extract_project
from app.storage.files import read_project
from app.storage.format import decode_project, encode_project
from calc import calculate
from calc.core.text import to_plain_text
from tests.reference.rebar import MOMENT
from tests.support.contract import load_example_inputs
from tests.support.projects import (
    add_on_section,
    build_sample_project,
    find_design_data_id,
    get_resolved_inputs,
    with_inputs,
    with_row,
)
from tests.support.saved_projects import SAVED_PROJECTS_DIRECTORY


def format_errors(project, key):
    return " ".join(error.full_text.to_plain_text("en") for error in evaluate_project(project)[key].errors)


def get_conflicts_by_key(project, key):
    return {conflict.message.field: conflict for conflict in evaluate_project(project)[key].conflicts}


def test_section_calculation_tracks_pipe_and_derived_values():
    project, bellows_id = add_on_section(build_sample_project(), "bellows", 0)
    project, start_compensator_id = add_on_section(project, "start_compensator", 1)
    project = with_row(with_row(project, "net", "sections", 0, pipe="325×7"), "net", "sections", 1, pipe="DN200")
    keys = ("pipe_od_mm", "pipe_wall_mm", "nominal_dn", "block_amplitude_mm", "effective_area_m2", "stiffness_n_mm")
    assert [get_resolved_inputs(project, bellows_id)[key] for key in keys] == [325, 7, 300, 95, 0.1001, 276]
    keys = ("pipe_od_mm", "casing_od_mm", "stroke_mm", "depth_m", "insulation_kg_m", "max_temp_c")
    assert [get_resolved_inputs(project, start_compensator_id)[key] for key in keys] == pytest.approx(
        [219, 315, 140, 1.1575, 6.66, 130]
    )


def test_insulation_depends_on_section_laying():
    project, key = add_on_section(build_sample_project(), "bellows", 0)
    pipes = [{"pipe_od_mm": 219, "above_ground_mm": 100, "channel_mm": 50}]
    project = with_inputs(
        with_row(project, "net", "sections", 0, pipe="219×6"), find_design_data_id(project), pipe_sizes=pipes
    )
    masses = [
        get_resolved_inputs(with_row(project, "net", "sections", 0, laying=laying), key)["insulation_kg_m"]
        for laying in ("above_ground", "channel", None)
    ]
    assert masses == pytest.approx([13.28, 7.39, 13.28])  # 80·π(D + δ)δ + 4·π(D + 2δ)


def test_row_link_survives_sorting_renaming_and_parallel_section():
    project, key = add_on_section(with_row(build_sample_project(), "net", "sections", 2, pipe="108×4"), "bellows", 2)
    first, second, third = project["net"].inputs["sections"]
    parallel = {"from": "A", "to": "Z", "length_m": 120, "pipe": "159×4,5"}
    project = with_inputs(project, "net", sections=[parallel, third | {"to": "Z"}, second, first])
    project = with_row(project, "net", "nodes", 3, name="Z")
    assert (
        get_resolved_inputs(project, key)["pipe_od_mm"]
        == get_resolved_inputs(decode_project(encode_project(project)), key)["pipe_od_mm"]
        == 108
    )


def test_deleted_section_invalidates_dependents_and_row_id_is_not_reused():
    project, key = add_on_section(build_sample_project(), "bellows", 2)
    inputs = project["net"].inputs
    project = with_inputs(project, "net", sections=inputs["sections"][:2], nodes=inputs["nodes"][:3])
    project, _other = add_on_section(project, "bellows", 0)
    assert "no longer in the table “Sections” of “Main”" in format_errors(project, key)


def test_lookup_error_names_missing_size():
    project, key = add_on_section(with_row(build_sample_project(), "net", "sections", 0, pipe="920×10"), "bellows", 0)
    assert "has no such row" in format_errors(project, key)
    assert "900" in format_errors(project, key)


def test_design_data_adopt_project_values_and_list_network_pipes():
    original_project = with_row(build_sample_project(return_temp_c=60), "net", "sections", 0, pipe="168,3×5")
    project, key = add_on_section(original_project, "bellows", 0)
    design_data = project[find_design_data_id(project)]
    assert (design_data.inputs["supply_temp_c"], design_data.inputs["return_temp_c"]) == (130, 60)
    assert project["net"].inputs["supply_temp_c"] == {"link": f"{design_data.id}.supply_temp_c"}
    assert evaluate_project(project)["net"].to_dict("en") == evaluate_project(original_project)["net"].to_dict("en")
    assert get_resolved_inputs(project, key)["insulation_kg_m"] > 0
    assert "supply_temp_c" not in design_data.from_example
    assert "outdoor_temp_c" in design_data.from_example


def test_drain_branch_links_section_lengths_and_slopes():
    project, key = add_on_section(build_sample_project(), "drain", 0)
    project = fill_from_sections(project, evaluate_project(project), key, "right", [SectionAddress("net", 1)])
    rows = get_resolved_inputs(project, key)
    assert [(row["length_m"], row["slope"]) for row in rows["left"] + rows["right"]] == [(300, 0.01), (200, 0.01)]
    assert get_resolved_inputs(with_row(project, "net", "nodes", 2, elevation_m=98), key)["right"][0]["slope"] == 0.005
    assert "Right branch, row 1, “Slope”" in format_errors(with_row(project, "net", "nodes", 2, elevation_m=96), key)


def test_table_link_resolves_all_rows():
    source = Calculation("a", "drain", load_example_inputs("drain"))
    dependent = Calculation("b", "drain", load_example_inputs("drain", left={"link": "a.left"}))
    evaluations = evaluate_project(replace(build_sample_project(), calculations=(dependent, source)))
    assert evaluations["b"].to_dict("en")["results"] == evaluations["a"].to_dict("en")["results"]


def test_conflict_is_reported_until_linked_or_marked_intentional():
    project, key = add_on_section(build_sample_project(), "bellows", 0)
    assert get_conflicts_by_key(project, key) == {}
    project = with_inputs(project, key, supply_temp_c=150, work_pressure_mpa=1.5, test_pressure_mpa=1.5)
    conflicts = get_conflicts_by_key(project, key)
    assert list(conflicts) == ["supply_temp_c", "test_pressure_mpa"]  # a pressure may be higher than the network's
    assert "150\u00a0°C is typed here, but “Design data” gives 130" in conflicts[
        "supply_temp_c"
    ].message.text.to_plain_text("en")
    linked_project = with_inputs(project, key, supply_temp_c=conflicts["supply_temp_c"].fix_link.to_json())
    intentional_project = decode_project(
        encode_project(project.with_calculation(editing.mark_intentional(project[key], "supply_temp_c")))
    )
    assert (
        list(get_conflicts_by_key(linked_project, key))
        == list(get_conflicts_by_key(intentional_project, key))
        == ["test_pressure_mpa"]
    )
    assert "supply_temp_c" in get_conflicts_by_key(with_inputs(intentional_project, key, supply_temp_c=140), key)


def test_conflict_is_detected_when_only_provider_changes():
    evaluator = Evaluator()
    raw_inputs = load_example_inputs(
        "start_compensator", pipe_od_mm=219, pipe_wall_mm=6, casing_od_mm=315, max_temp_c=130
    )
    project = with_row(build_sample_project(), "net", "sections", 1, pipe="219×6")
    project = project.with_calculation(Calculation("old", "start_compensator", raw_inputs))
    assert evaluator.evaluate(project)["old"].conflicts == ()
    project = with_inputs(with_row(project, "net", "sections", 1, pipe="273×7"), "net", supply_temp_c=150)
    project = with_row(project, "net", "sections", 0, pipe="273×7")
    entry = evaluator.evaluate(project)["old"].to_dict("en")
    assert {"max_temp_c", "pipe_od_mm"} <= {message["field"] for message in entry["messages"]}


def test_unsupported_section_laying_is_reported_as_conflict():
    project, key = add_on_section(build_sample_project(), "bellows", 0)
    conflicts = get_conflicts_by_key(with_row(project, "net", "sections", 0, laying="buried"), key)
    assert "not meant for its section's laying: buried" in conflicts["pipe_od_mm"].message.text.to_plain_text("en")


def test_conflict_is_detected_in_version_1_project():
    project = read_project(SAVED_PROJECTS_DIRECTORY / "v1.tcalc")
    network_id = next(c.id for c in project.calculations if c.module == "hydraulics")
    bellows_id = next(c.id for c in project.calculations if c.module == "bellows")
    for calculation in project.calculations:
        if calculation.module == "hydraulics":
            project = with_inputs(project, calculation.id, supply_temp_c=117)
    assert get_conflicts_by_key(project, bellows_id)["supply_temp_c"].fix_link.source == network_id


def test_edit_recomputes_only_calculations_with_changed_inputs(monkeypatch):
    project, _bellows = add_on_section(build_sample_project(), "bellows", 0)
    project, _start = add_on_section(project, "start_compensator", 1)
    evaluator, recomputed_modules, original_calculate = Evaluator(), [], app.project.evaluation.calculate
    evaluator.evaluate(project)
    monkeypatch.setattr(
        app.project.evaluation,
        "calculate",
        lambda m, *rest: recomputed_modules.append(m) or original_calculate(m, *rest),
    )
    evaluator.evaluate(with_inputs(project, find_design_data_id(project), soil_density_kg_m3=1900))
    assert recomputed_modules == ["design_data", "start_compensator"]


def test_evaluate_foreground_runs_only_visible_calculation_without_stale_results():
    project = build_sample_project()
    for _copy in range(4):
        project, key = add_on_section(project, "bellows", 0)
    evaluator, design_data_id = Evaluator(), find_design_data_id(project)
    evaluator.evaluate(project)
    project = with_inputs(project, design_data_id, supply_temp_c=150)
    assert [k for k, e in evaluator.evaluate_foreground(project, design_data_id).items() if not e.is_pending] == [
        design_data_id
    ]
    assert evaluator.evaluate_foreground(project, key)[key].outcome.inputs.supply_temp_c.value == 150


def test_changes_list_modified_pipes_and_verdicts():
    project, key = add_on_section(with_row(build_sample_project(), "net", "sections", 0, pipe="219×6"), "bellows", 0)
    project = with_inputs(project, key, length_m=60, blocks_supply=1, blocks_return=1)
    before, after = evaluate_project(project), evaluate_project(with_row(project, "net", "sections", 0, pipe="108×4"))
    (pipe,) = find_pipe_changes(before, after)
    assert [to_plain_text(part, "en") for part in (pipe.section_name, pipe.before, pipe.after)] == [
        "S – A",
        "219×6",
        "108×4",
    ]
    assert [(c.calculation_id, c.before, c.after) for c in find_verdict_changes(before, after)] == [
        ("net", "incomplete", "failed"),  # the network has no elevations
        (key, "ok", "failed"),
    ]


def test_preflight_lists_example_values_until_edited_or_accepted():
    project, key = add_on_section(build_sample_project(), "start_compensator", 1)
    assert "length_m" in decode_project(encode_project(project))[key].from_example
    assert not {"pipe_od_mm", "stroke_mm"} & project[key].from_example
    (_data, warning) = iter_preflight_warnings(project, evaluate_project(project), [key])
    assert (warning.kind, warning.calculation_id) == ("example", key)
    assert "Length between the anchors" in warning.text.to_plain_text("en")
    project = with_inputs(project, key, length_m=40)
    assert "length_m" not in project[key].from_example
    for calculation in project.calculations:
        project = project.with_calculation(editing.accept_example_values(calculation, calculation.from_example))
    assert list(iter_preflight_warnings(project, evaluate_project(project), [key])) == []


def test_resolved_inputs_reproduce_results_through_api():
    project, _key = add_on_section(build_sample_project(), "bellows", 0, length_m="0,06 км")
    project, _key = add_on_section(project, "drain", 2)
    for evaluation in evaluate_project(project).values():
        inputs = json.loads(json.dumps(serialize_resolved_inputs(evaluation), allow_nan=False))
        assert "link" not in str(inputs)
        assert calculate(evaluation.calculation.module, inputs).to_dict() == evaluation.outcome.to_dict()


def test_attached_project_contains_only_active_dependencies():
    project, key = add_on_section(build_sample_project(), "bellows", 0)
    project, _other = add_on_section(project, "start_compensator", 1)
    inactive_link_inputs = MOMENT | {"load": "moment", "axial_kn": {"link": f"{key}.two_pipe_force_kn"}}
    project = project.with_calculation(Calculation("shield", "rebar", inactive_link_inputs))
    for printed_ids, expected_ids in (([key], [find_design_data_id(project), "net", key]), (["shield"], ["shield"])):
        pdf = print_pdf(project, evaluate_project(project), printed_ids, PrintOptions(attach_project=True)).data
        restored_project, notices = extract_project(pdf)
        assert (restored_project.ids, notices, len(PdfReader(io.BytesIO(pdf)).pages)) == (expected_ids, (), 1)
    assert InputAddress("axial_kn") not in restored_project["shield"].links


def test_citation_is_saved_and_removed_when_value_changes():
    calculation = Calculation(
        "k1", "bellows", load_example_inputs("bellows"), method="Ours", basis={"length_m": "Plan, sheet 2"}
    )
    reloaded_calculation = decode_project(encode_project(replace(build_sample_project(), calculations=(calculation,))))[
        "k1"
    ]
    assert (reloaded_calculation.method, reloaded_calculation.basis) == ("Ours", calculation.basis)
    assert reloaded_calculation.with_inputs({"supply_temp_c": 99}).basis == calculation.basis
    assert reloaded_calculation.with_inputs({"length_m": 1}).basis == {}


def test_add_calculation_links_shared_values():
    project, key = add_calculation.add_calculation(
        build_sample_project(), evaluate_project(build_sample_project()), "bellows"
    )
    assert project[key].inputs["supply_temp_c"] == {"link": "net.supply_temp_c"}
    assert project[key].inputs["work_pressure_mpa"] == {"link": "net.work_pressure_mpa"}


def test_link_to_top_point_test_pressure_is_conflict():
    project, bellows_id = add_on_section(
        build_sample_project(), "bellows", 0, test_pressure_mpa={"link": "net.test_pressure_mpa"}
    )
    [conflict] = evaluate_project(project)[bellows_id].conflicts
    assert conflict.fix_link.to_json() == {"link": "net.low_point_test_pressure_mpa"}
    project = with_inputs(project, bellows_id, test_pressure_mpa=conflict.fix_link.to_json())
    assert not evaluate_project(project)[bellows_id].conflicts
