"""An anchor's side force is linked to its shield, both by the layout and on a section."""

import pytest

from app.project.evaluation import evaluate_project
from tests.support.layout import build_network
from tests.support.mains import apply_layout, build_network_project
from tests.support.projects import add_on_section, build_sample_project, get_resolved_inputs


def test_layout_sizes_shield_for_branch_force():
    sections = [("S", "J", 100, "219×6"), ("J", "C", 100, "219×6"), ("J", "B", 80, "108×4")]
    project, layout_id = apply_layout(
        build_network_project(build_network(*((*section, "channel") for section in sections)))
    )
    evaluations = evaluate_project(project)
    side_forces = []
    for calculation in project.calculations:
        if calculation.module == "rebar":
            shield = evaluations[calculation.id].outcome
            types = evaluations[layout_id].outcome.tables["anchor_types"]
            row_index = types.row_ids.index(calculation.inputs["lateral_kn"]["row"])
            side_forces.append(2 * types["side_force_kn"].values[row_index])
            assert shield.inputs.lateral_kn.value == pytest.approx(side_forces[-1])
            assert (shield.failed_checks, shield.skipped_checks) == ([], [])
            assert ("side_bearing" in [check.key for check in shield.checks]) == (side_forces[-1] > 0)
    assert max(side_forces) > 0


def test_shield_on_section_links_side_force():
    project, _load_id = add_on_section(
        build_sample_project(), "anchor_load", 0, branch_kn=30, left_lateral_kn=0, right_lateral_kn=0, turn_deg=0
    )
    project, shield_id = add_on_section(project, "rebar", 0)
    assert get_resolved_inputs(project, shield_id)["lateral_kn"] == pytest.approx(60)
