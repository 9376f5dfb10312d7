"""Link resolution, incremental evaluation, editing and undo."""

from dataclasses import replace

import pytest

import app.project.evaluation
from app.project import editing
from app.project.evaluation import Evaluator, evaluate_project
from app.project.history import UndoHistory
from app.project.link_candidates import iter_link_candidates
from app.project.model import Calculation, Project
from tests.support.contract import load_example_inputs


def make_calculation(key, module, **changes):
    return Calculation(key, module, load_example_inputs(module, **changes), title=f"Title {key}")


def make_link(target):
    return {"link": target}


def make_linked_project(**source_changes):
    """Return a project in which the dependent calculation precedes its source."""
    dependent = make_calculation("user", "start_compensator", length_m=make_link("source.max_length_supply_m"))
    return Project((dependent, make_calculation("source", "bellows", **source_changes)))


def list_errors(evaluation):
    return [(error.field, error.text.to_plain_text("en")) for error in evaluation.errors]


def test_evaluator_recomputes_only_changed_calculation_and_dependents():
    evaluator, project = Evaluator(), make_linked_project().with_calculation(make_calculation("other", "bellows"))
    before = evaluator.evaluate(project)
    after = evaluator.evaluate(project.with_calculation(project["source"].with_inputs({"blocks_supply": 1})))
    assert [e["user"].outcome.inputs.length_m.value for e in (before, after)] == pytest.approx(
        [183.86, 91.93], abs=0.01
    )
    assert after["other"] is before["other"]


def test_link_source_names_result_and_failed_checks():
    assert (
        evaluate_project(make_linked_project())["user"].sources["length_m"].to_plain_text("en")
        == "“Title source”: Greatest length, supply L_max1"
    )
    assert "not all met" in evaluate_project(make_linked_project(length_m=999))["user"].sources[
        "length_m"
    ].to_plain_text("en")


def test_link_converts_units():
    project = Project(
        (
            make_calculation("a", "start_compensator"),
            make_calculation("b", "start_compensator", stroke_mm=make_link("a.cover_m")),
        )
    )
    assert evaluate_project(project)["b"].outcome.inputs.stroke_mm.value == pytest.approx(1400)


@pytest.mark.parametrize(
    ("target", "expected_text"),
    [
        ("gone.cover_m", "not in the project"),
        ("nonsense", "not in the project"),
        ("source.nothing", "has no result “nothing”"),
        ("source.friction_kn", "another kind"),
        ("user.max_length_m", "cycle"),
    ],
)
def test_invalid_link_reports_single_error(target, expected_text):
    project = make_linked_project()
    project = project.with_calculation(project["user"].with_inputs({"length_m": make_link(target)}))
    ((field, text),) = list_errors(evaluate_project(project)["user"])
    assert field == "length_m"
    assert expected_text in text


def test_cycle_is_reported_by_members_and_invalidates_dependents():
    project = make_linked_project(length_m=make_link("user.max_length_m")).with_calculation(
        make_calculation("third", "bellows", length_m=make_link("user.max_length_m"))
    )
    errors_by_id = {key: list_errors(evaluation)[0][1] for key, evaluation in evaluate_project(project).items()}
    assert ["cycle" in text for text in errors_by_id.values()] == [True, True, False]
    assert "invalid" in errors_by_id["third"]


def test_invalid_source_invalidates_dependent():
    assert evaluate_project(make_linked_project(length_m="x"))["user"].status == "invalid"


def list_candidate_links(project, calculation_id, key):
    candidates = iter_link_candidates(
        project, evaluate_project(project), calculation_id, project[calculation_id].fields[key]
    )
    return [candidate.link.to_json()["link"] for candidate in candidates]


def test_link_candidates_match_quantity_and_exclude_cycles():
    project = (
        make_linked_project()
        .with_calculation(make_calculation("net", "hydraulics"))
        .with_calculation(make_calculation("shield", "rebar"))
    )
    assert list_candidate_links(project, "user", "pipe_od_mm") == ["source.pipe_od_mm", "shield.pipe_od_mm"]
    assert list_candidate_links(project, "user", "max_temp_c") == ["source.supply_temp_c", "net.supply_temp_c"]
    assert list_candidate_links(project, "shield", "axial_kn") == ["source.two_pipe_force_kn"]
    assert list_candidate_links(project, "source", "pipe_od_mm") == ["shield.pipe_od_mm"]


def test_evaluator_recomputes_after_gravity_change():
    evaluator, project = Evaluator(), make_linked_project()
    weights = [
        evaluator.evaluate(replace(project, gravity_m_s2=gravity))["source"].outcome["weight_n_m"].value
        for gravity in (10, 9.81)
    ]
    assert weights[1] / weights[0] == pytest.approx(0.981)


def test_delete_keeping_values_preserves_dependent_results():
    project = make_linked_project()
    new_project = editing.delete_keeping_values(project, evaluate_project(project), "source")
    assert new_project.ids == ["user"]
    assert evaluate_project(new_project)["user"].to_dict("en") == evaluate_project(project)["user"].to_dict("en")


def test_find_unused_id_skips_dangling_link_ids():
    assert Project((make_calculation("k2", "bellows", length_m=make_link("k1.x")),)).find_unused_id() == "k3"


def test_get_pipe_inputs_blanks_casing_and_insulation_for_other_size():
    buried, exposed = make_calculation("a", "start_compensator"), make_calculation("b", "bellows")
    assert editing.get_pipe_inputs(buried, exposed) == {"pipe_od_mm": 820, "pipe_wall_mm": 9, "insulation_kg_m": None}
    assert editing.get_pipe_inputs(exposed, buried)["casing_od_mm"] is None


def test_module_exception_is_logged_and_isolated(monkeypatch, isolated_data_directory):
    original_calculate = app.project.evaluation.calculate
    monkeypatch.setattr(
        app.project.evaluation,
        "calculate",
        lambda m, *rest: {}["bug"] if m == "bellows" else original_calculate(m, *rest),
    )
    evaluations = evaluate_project(
        Project((make_calculation("a", "bellows"), make_calculation("b", "start_compensator")))
    )
    assert [evaluation.status for evaluation in evaluations.values()] == ["invalid", "ok"]
    assert str(isolated_data_directory / "errors.log") in list_errors(evaluations["a"])[0][1]
    assert "KeyError: 'bug'" in (isolated_data_directory / "errors.log").read_text(encoding="utf-8")


def test_history_merges_edits_and_clears_redo_on_new_edit():
    states = [replace(Project(), language=str(n)) for n in range(4)]
    history = UndoHistory(states[0])
    history.record_edit(states[1], "k1", merge_key="field")
    history.record_edit(states[2], "k1", merge_key="field")
    assert (history.undo(), history.project, history.can_undo) == ("k1", states[0], False)
    assert (history.redo(), history.project) == ("k1", states[2])
    history.undo()
    history.record_edit(states[3])
    assert not history.can_redo


def test_delete_keeping_values_resolves_inactive_link_and_fails_for_invalid_source():
    shield = make_calculation(
        "shield", "rebar", load="moment", moment_kn_m=150, axial_kn=make_link("source.friction_kn")
    )
    project = Project((make_calculation("source", "bellows"), shield))
    new_project = editing.delete_keeping_values(project, evaluate_project(project), "source")
    assert new_project["shield"].inputs["axial_kn"] == pytest.approx(5410 - 4162, abs=1)
    invalid_project = make_linked_project(length_m="x")
    assert editing.delete_keeping_values(invalid_project, evaluate_project(invalid_project), "source") is None
