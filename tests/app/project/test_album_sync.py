"""Synchronizing the generated calculations after an edit."""

import random
from dataclasses import replace

import pytest

import app.project.album_sync
import app.project.run_layout
from app.project import editing
from app.project.album_sync import mark_unsynced_pending, sync_album
from app.project.evaluation import Evaluator
from app.project.model import Calculation
from app.storage.format import decode_project, encode_project
from tests.support.mains import apply_layout, build_laid_out_project, find_obsolete_id, list_generated_titles, with_load
from tests.support.projects import add_on_section, build_sample_project, with_row


def run_sync(project):
    return sync_album(project, Evaluator())


def list_pending_ids(project, evaluator, last_sync):
    evaluations = mark_unsynced_pending(project, evaluator.evaluate(project), last_sync)
    return [key for key, evaluation in evaluations.items() if evaluation.is_pending]


@pytest.mark.parametrize("seed", range(2))
def test_sync_after_edits_equals_fresh_layout(seed):
    rng, evaluator = random.Random(seed), Evaluator()
    project, _layout_id = build_laid_out_project()
    for _step in range(3):
        project = with_row(with_load(project, rng.randint(1, 20)), "net", "sections", 0, length_m=rng.randint(60, 400))
        sync = sync_album(project, evaluator)
        project = sync.project
        assert [key for key, evaluation in sync.evaluations.items() if not evaluation.outcome] == []
    tables = {key: project["net"].inputs[key] for key in ("sections", "nodes")}
    fresh_project, _layout_id = apply_layout(build_sample_project(**tables))
    assert list_generated_titles(project) == list_generated_titles(fresh_project)
    reopened_project = decode_project(encode_project(project))
    assert run_sync(reopened_project).project is reopened_project


def test_invalid_network_changes_nothing():
    project = with_load(build_laid_out_project()[0], "x")
    assert run_sync(project).project is project


def test_edited_obsolete_calculation_stays_and_follows_again():
    project, key = build_laid_out_project()[0], find_obsolete_id()
    project = project.with_calculation(replace(project[key], title="Mine"))
    sync = run_sync(with_load(project, 14))
    assert key in sync.obsolete_ids and sync.project[key] == project[key] and sync.removed_ids
    sync = run_sync(with_load(sync.project, 4))
    assert sync.obsolete_ids == () and list_generated_titles(sync.project) == list_generated_titles(project)


def test_linked_obsolete_calculation_stays_until_link_is_removed():
    project, key, evaluator = build_laid_out_project()[0], find_obsolete_id(), Evaluator()
    project = project.with_calculation(Calculation("own", "bellows", {"length_m": {"link": f"{key}.length_m"}}))
    sync = sync_album(with_load(project, 14), evaluator)
    assert key in sync.obsolete_ids
    project = sync.project.drop_calculations("own")
    assert key in list_pending_ids(project, evaluator, sync)
    assert key in sync_album(project, evaluator).removed_ids


def test_deleted_calculation_stays_deleted_until_layout_is_run():
    project, key = build_laid_out_project()[0], find_obsolete_id()
    title = project[key].title
    project = decode_project(encode_project(editing.delete_calculations(project, key)))
    for load_gcal_h in (4, 14, 4):
        project = run_sync(with_load(project, load_gcal_h)).project
        assert title not in list_generated_titles(project) and key not in project.by_id
    project, layout_id = apply_layout(project)
    assert (project[key].title, project[layout_id].deleted_proposals) == (title, {})


def test_calculation_of_other_module_is_replaced():
    project, key = build_laid_out_project()[0], find_obsolete_id()
    sync = run_sync(project.with_calculation(replace(project[key], module="mats")))
    assert sync.removed_ids == (key,)
    assert [sync.project[added_id].module for added_id in sync.added_ids] == [project[key].module]


def test_user_calculation_joins_bill():
    (project, layout_id), evaluator = build_laid_out_project(), Evaluator()
    last_sync = sync_album(project, evaluator)
    project, mats_id = add_on_section(last_sync.project, "mats", 1, length_m=25, leg_length_m=8)
    assert layout_id in list_pending_ids(project, evaluator, last_sync)
    assert mats_id in sync_album(project, evaluator).project[layout_id].dependencies


def test_only_edits_that_can_move_proposals_mask_calculations():
    project, key, evaluator = build_laid_out_project()[0], find_obsolete_id(), Evaluator()
    sync = sync_album(project, evaluator)
    assert list_pending_ids(project.with_calculation(replace(project[key], title="Mine")), evaluator, sync) == []
    generated_ids = [c.id for c in project.calculations if c.generated_from]
    assert list_pending_ids(replace(project, language="ru"), evaluator, sync) == generated_ids
    assert list_pending_ids(with_load(project, 14), evaluator, sync) == generated_ids


def test_sync_over_calculation_limit_is_refused(monkeypatch):
    project = with_load(build_laid_out_project()[0], 14)
    monkeypatch.setattr(app.project.run_layout, "MAX_CALCULATIONS", 4)
    sync = run_sync(project)
    assert sync.project is project and "Part the network" in sync.error.to_plain_text("en")


def test_defect_in_sync_leaves_project_evaluated(monkeypatch):
    project, _layout_id = build_laid_out_project()
    monkeypatch.setattr(app.project.album_sync, "build_sync_plan", lambda *_arguments: 1 / 0)
    sync = run_sync(project)
    assert sync.error and all(evaluation.outcome for evaluation in sync.evaluations.values())
