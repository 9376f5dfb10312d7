import pytest

from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from app.project.network_editing import split_section
from app.project.sections import SectionAddress
from tests.support.routed_networks import build_routed_network

REGIME = {"supply_temp_c": 130, "install_temp_c": 0, "work_pressure_mpa": 1.6}
ANCHORS = [{"section": "S – A", "station_m": station_m, "anchor": True} for station_m in (0, 136)]


def build_project(route="60 L90 16 R90 60", **changes):
    network = build_routed_network(("S", "A", route), ("A", "B", "L90 30"))
    network["sections"] = [row | {"laying": "buried"} for row in network["sections"]]
    links = {"network": {"link": "net"}, "design_data": {"link": "data"}}
    inputs = REGIME | links | {"shape": "network", "part_sections": [{"section": "S – A"}], "stations": ANCHORS}
    calculations = (
        Calculation("net", "hydraulics", network),
        Calculation("data", "design_data", {}),
        Calculation("stress", "route_stress", inputs | changes),
    )
    return Project(calculations)


def get_outcome(project):
    evaluation = evaluate_project(project)["stress"]
    assert evaluation.outcome, [error.full_text.to_plain_text("en") for error in evaluation.errors]
    return evaluation.outcome


def get_figures(outcome):
    return [outcome[key].value for key in ("utilisation", "max_movement_mm", "max_anchor_load_kn")]


def test_network_part_equals_ready_shape():
    project = build_project()
    outcome = get_outcome(project)
    segment = outcome.details.named.route.segments[0]
    pipe = dict(zip(("pipe_od_mm", "pipe_wall_mm", "casing_od_mm", "insulation_kg_m"), segment.pipe, strict=False))
    inputs = REGIME | pipe | {"shape": "Z", "leg1_m": 60, "leg2_m": 16, "leg3_m": 60, "depth_m": segment[3]}
    expected = get_outcome(project.with_calculation(Calculation("stress", "route_stress", inputs)))
    assert (pipe["pipe_od_mm"], pipe["pipe_wall_mm"]) == (108, 4)
    assert outcome.details.named.names == ["S", "S+60", "S+76", "A"]
    assert get_figures(outcome) == pytest.approx(get_figures(expected), rel=1e-4)


def test_split_section_keeps_anchors_in_position():
    project = build_project()
    result = split_section(project, evaluate_project(project), SectionAddress("net", 0), 60, "N")
    assert result["stress"].inputs["stations"][1] == {"section": "N – A", "station_m": 76, "anchor": True}
    assert get_figures(get_outcome(result)) == pytest.approx(get_figures(get_outcome(project)), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"stations": ANCHORS[:1]}, "continues at “A”"),
        ({"route": 136}, "Enter its route"),
        ({"stations": [ANCHORS[0], ANCHORS[1] | {"station_m": 140}]}, "got 140"),
        ({"stations": [*ANCHORS, ANCHORS[0]]}, "Row 1 already"),
        ({"part_sections": [{"section": "S – B"}]}, "not one section"),
    ],
)
def test_unusable_part_names_cause(changes, expected):
    errors = evaluate_project(build_project(**changes))["stress"].errors
    assert expected in errors[0].full_text.to_plain_text("en")
