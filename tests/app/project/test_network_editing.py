import random

import pytest

from app.errors import UserError
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from app.project.network_editing import rename_node, split_section
from app.project.sections import SectionAddress
from tests.support.projects import add_on_section, build_sample_project, get_resolved_inputs, with_inputs
from tests.support.routed_networks import build_routed_network


def split_row(project, row_index, station_m, name="N"):
    return split_section(project, evaluate_project(project), SectionAddress("net", row_index), station_m, name)


def get_outcome(project, calculation_id="net"):
    evaluation = evaluate_project(project)[calculation_id]
    assert evaluation.outcome, evaluation.errors
    return evaluation.outcome


def build_linked_project():
    network = {"network": {"link": "net"}}
    regime = Calculation("regime", "regime", network | {"shut": [{"from": "C", "to": "A"}], "route_to": "A"})
    layout = Calculation("layout", "layout", network | {"fixed": [{"section": "c - a", "compensator": "loop"}]})
    return build_sample_project(route_to="A").with_calculation(regime).with_calculation(layout)


def test_renamed_node_is_followed_everywhere():
    project, bellows_id = add_on_section(build_linked_project(), "bellows", 2)
    renamed = rename_node(project, evaluate_project(project), "net", "A", " ТК-1 ")
    assert [(row["from"], row["to"]) for row in renamed["net"].inputs["sections"]] == [
        ("S", "ТК-1"),
        ("ТК-1", "B"),
        ("ТК-1", "C"),
    ]
    assert renamed["net"].inputs["route_to"] == renamed["regime"].inputs["route_to"] == "ТК-1"
    assert renamed["regime"].inputs["shut"] == [{"from": "C", "to": "ТК-1"}]
    assert renamed["layout"].inputs["fixed"] == [{"section": "ТК-1 – C", "compensator": "loop"}]
    assert get_resolved_inputs(renamed, bellows_id) == get_resolved_inputs(project, bellows_id)
    assert rename_node(project, evaluate_project(project), "net", "S", "K")["net"].inputs["sources"] == [{"node": "K"}]


def test_split_section_keeps_references_and_heads():
    project, drain_id = add_on_section(build_linked_project(), "drain", 2)
    result = split_row(project, 2, 30)
    assert result["net"].inputs["nodes"][-1] == {"name": "N", "elevation_m": 96.75}
    assert result["regime"].inputs["shut"] == [{"from": "A", "to": "N"}, {"from": "N", "to": "C"}]
    assert [row["section"] for row in result["layout"].inputs["fixed"]] == ["A – N", "N – C"]
    assert all(get_outcome(result, key) for key in ("regime", "layout"))
    assert get_outcome(result)["required_head_m"].value == get_outcome(project)["required_head_m"].value
    assert get_outcome(result, drain_id).inputs.left.get_numbers("length_m").tolist() == [30, 90]


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize("station_m", [20, 50])
def test_split_keeps_fixed_level_at_its_point(station_m, is_reversed):
    project = build_linked_project()
    sections = [dict(row) for row in project["net"].inputs["sections"]]
    sections[2] |= {"from": "C", "to": "A"} if is_reversed else {}
    fixed_levels = [{"section": "A – C", "station_m": station_m, "pipe_axis_m": 80}]
    project = with_inputs(with_inputs(project, "net", sections=sections), "layout", fixed_levels=fixed_levels)
    for item in (project, split_row(project, 2, 30)):
        (point,) = [
            row for row in get_outcome(item, "layout").to_dict()["results"]["profile"] if row["pipe_axis_m"] == 80
        ]
        node_distance = {"A": 0, "N": 90 if is_reversed else 30}[point["node"]]
        assert node_distance + point["distance_m"] == (120 - station_m if is_reversed else station_m)


def test_split_keeps_ground_levels_by_station():
    rows = [{"section": "A – C", "station_m": station, "ground_m": level} for station, level in ((20, 90), (40, 92))]
    project = split_row(with_inputs(build_linked_project(), "layout", ground_levels=rows), 2, 30)
    points = get_outcome(project, "layout").to_dict()["results"]["profile"]
    assert next(row["ground_m"] for row in points if row["node"] == "N") == pytest.approx(91)


@pytest.mark.parametrize(("station_m", "name"), [(0, "N"), (300, "N"), (-5, "N"), (50, "B"), (50, " ")])
def test_split_refuses_bad_station_or_name(station_m, name):
    with pytest.raises(UserError):
        split_row(build_sample_project(), 0, station_m, name)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("ends", ["AB", "BA"])
@pytest.mark.parametrize("route", ["Л30 40 П90 20 Л45,5 30", "(50 0) (50 40 99) (70 40) (70 70)"])
def test_split_moves_no_point(seed, ends, route):
    points = {"S": (0, 0), "A": (50, 0)} if "(" in route else {}
    inputs = build_routed_network(("S", "A", "50"), (*ends, route), ("B", "C", "R60 25"), **points)
    project = Project((Calculation("net", "hydraulics", inputs),))
    station_m = 40 if seed == 0 else round(random.Random(seed).uniform(1, 89), 1)
    before, after = (get_outcome(item).details for item in (project, split_row(project, 1, station_m)))
    assert after.length.tolist() == pytest.approx([50, station_m, 90 - station_m, 25])
    assert after.geometry.node_points[:4] == pytest.approx(before.geometry.node_points, abs=1e-3)
    assert after.geometry.node_points[4] == pytest.approx(
        before.geometry.get_alignment(1).get_point(station_m), abs=1e-3
    )
