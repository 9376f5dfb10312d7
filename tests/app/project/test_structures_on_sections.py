"""Pipe strength, support and shield calculations link their inputs to their section and to the design data."""

import pytest

from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.storage.attachment import extract_project
from tests.support.projects import (
    add_on_section,
    build_sample_project,
    find_design_data_id,
    get_resolved_inputs,
    with_inputs,
    with_row,
)

FOOTING = {"height_m": 0.7, "footing_height_m": 1.2}


@pytest.fixture
def project():
    return with_row(build_sample_project(), "net", "sections", 0, pipe="273×7")


def test_support_and_pipe_strength_give_same_max_span(project):
    project, pipe_id = add_on_section(project, "pipe_strength", 0)
    project, support_id = add_on_section(project, "support", 0, span_m=9, **FOOTING)
    project = with_inputs(
        project, find_design_data_id(project), steel="09G2S", soil_resistance_kpa=120, base_friction=0.2
    )
    keys = ("pipe_od_mm", "pipe_wall_mm", "slope", "supply_temp_c", "soil_resistance_kpa", "base_friction")
    assert [get_resolved_inputs(project, support_id)[key] for key in keys] == pytest.approx(
        [273, 7, 0.01, 130, 120, 0.2]
    )
    assert (
        get_resolved_inputs(project, support_id)["pipe_steel"]
        == get_resolved_inputs(project, pipe_id)["steel"]
        == "09G2S"
    )
    spans = [evaluate_project(project)[key].outcome["max_span_m"].value for key in (pipe_id, support_id)]
    assert spans[0] == pytest.approx(spans[1])


def test_pipe_strength_checks_only_walls_on_buried_section(project):
    project, pipe_id = add_on_section(project, "pipe_strength", 1)
    assert [check.key for check in evaluate_project(project)[pipe_id].outcome.checks] == ["wall", "bend_wall"]


def test_shield_links_section_pipe(project):
    project = with_row(project, "net", "sections", 2, pipe="159×4,5")
    project, shield_id = add_on_section(project, "rebar", 2, load="force", axial_kn=150)
    assert evaluate_project(project)[shield_id].outcome["hole_mm"].value == 159 + 2 * 30


@pytest.mark.parametrize("module", ["pipe_strength", "heat_loss"])
def test_links_resolve_in_variant_selected_by_linked_laying(project, module):
    project, key = add_on_section(project, module, 0)
    for laying in ("buried", "channel", "above_ground"):
        assert get_resolved_inputs(with_row(project, "net", "sections", 0, laying=laying), key)["laying"] == laying
    restored_project, _notices = extract_project(
        print_pdf(project, evaluate_project(project), [key], PrintOptions()).data
    )
    assert evaluate_project(restored_project)[key].to_dict("en") == evaluate_project(project)[key].to_dict("en")
