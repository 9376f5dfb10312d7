"""Compensators take their parameters from the design data entry for their section's pipe."""

import pytest

from app.project import add_calculation
from app.project.evaluation import evaluate_project
from calc.physics.compensators import BELLOWS
from tests.support.mains import apply_layout
from tests.support.projects import (
    add_on_section,
    build_sample_project,
    find_design_data_id,
    get_resolved_inputs,
    with_inputs,
    with_row,
)


def create_project(pipe):
    project = build_sample_project()
    for row in (0, 1):
        project = with_row(project, "net", "sections", row, pipe=pipe)
    return add_calculation.ensure_design_data(project, evaluate_project(project))[0]


def remove_bellows_areas(project):
    rows = [
        entry.values | {"effective_area_m2": None} for entry in BELLOWS.entries if entry.values["series"] == "СКУ.М"
    ]
    return with_inputs(project, find_design_data_id(project), bellows=rows)


@pytest.mark.parametrize(
    ("module", "row", "expected"),
    [
        ("bellows", 0, {"series": "СКУ.М", "nominal_dn": 200, "block_amplitude_mm": 80, "effective_area_m2": 0.0483}),
        ("start_compensator", 1, {"nominal_dn": 200, "stroke_mm": 140}),
    ],
)
def test_compensator_follows_section_pipe(module, row, expected):
    inputs = get_resolved_inputs(*add_on_section(create_project("219×6"), module, row))
    assert {key: inputs[key] for key in expected} == expected


def test_unlisted_size_clears_example_values():
    project, key = add_on_section(create_project("920×10"), "bellows", 0, block_amplitude_mm=120)
    outcome = evaluate_project(project)[key].outcome
    assert (outcome.inputs.nominal_dn.value, outcome.inputs.series) == (900, "")
    assert [check.key for check in outcome.skipped_checks] == ["forces"]


def test_layout_reports_bellows_without_area():
    project = remove_bellows_areas(create_project("219×6"))
    project, key = apply_layout(project)
    sections = evaluate_project(project)[key].to_dict("en")["results"]["sections"]
    assert "bellows" not in {row["compensator"] for row in sections}
    fixed = [{"section": row["name"], "compensator": "bellows"} for row in sections]
    outcome = evaluate_project(project.with_calculation(project[key].with_inputs({"fixed": fixed})))[key].outcome
    assert outcome.status == "failed"
    assert "effective area is not given" in str(outcome.to_dict("en"))


@pytest.mark.parametrize("module", ["bellows", "start_compensator", "mats"])
def test_new_calculation_passes_with_default_design_data(module):
    project = build_sample_project(supply_temp_c=150)
    project, evaluations = add_calculation.ensure_design_data(project, evaluate_project(project))
    project, key = add_calculation.add_calculation(project, evaluations, module)
    assert evaluate_project(project)[key].status == "ok"
