import pytest

from calc import calculate
from calc.core.errors import InputError
from tests.support.routed_networks import build_routed_network


def solve_network(*sections, **points):
    return calculate("hydraulics", build_routed_network(*sections, **points))


def get_points(outcome):
    return dict(zip(outcome.details.graph.names, outcome.details.geometry.node_points, strict=True))


def list_warnings(outcome):
    return [warning.text.to_plain_text("en") for warning in outcome.warnings if warning.field == "sections"]


def test_typed_legs_give_lengths_and_points():
    outcome = solve_network(("S", "A", "60 Л90 16"), ("A", "B", "П90 60"), ("C", "A", "L90 5 R90 10"))
    geometry = outcome.details.geometry
    assert outcome.details.length.tolist() == [76, 60, 15]
    assert get_points(outcome) == pytest.approx({"S": 0, "A": 60 + 16j, "B": 120 + 16j, "C": 50 + 11j})
    assert not any(map(geometry.is_assumed, range(3)))
    joined = geometry.join_sections([0, 1], outcome.details.graph.index["S"])
    assert [(turn.station_m, round(turn.angle_deg)) for turn in joined.list_turns()] == [(60, 90), (76, -90)]


def test_network_without_geometry_is_assumed_straight_with_square_branches():
    outcome = solve_network(("S", "A", 100), ("A", "C", 20), ("A", "B", 50), ("A", "D", 10))
    assert get_points(outcome) == pytest.approx({"S": 0, "A": 100, "B": 150, "C": 100 + 20j, "D": 100 - 10j})
    assert all(map(outcome.details.geometry.is_assumed, range(4)))


def test_legs_are_turned_to_reach_surveyed_nodes():
    outcome = solve_network(("S", "A", "10"), ("A", "B", "L0 30 L90 40"), A=(500, 500), B=(460, 530))
    assert outcome.details.geometry.get_alignment(1).points == pytest.approx([500 + 500j, 500 + 530j, 460 + 530j])
    assert get_points(outcome)["S"] == pytest.approx(500 + 490j)
    assert not list_warnings(outcome)


def test_reversed_vertices_follow_nodes():
    outcome = solve_network(("S", "A", "(30 40) (30 0) (0 0)"), S=(0, 0), A=(30, 40))
    assert outcome.details.geometry.get_alignment(0).points == (0, 30, 30 + 40j)


def test_disagreeing_length_and_missed_node_are_named():
    inputs = build_routed_network(("S", "A", "30 L90 40"), S=(0, 0), A=(60, 0))
    inputs["sections"][0]["length_m"] = 80
    outcome = calculate("hydraulics", inputs)
    assert outcome.details.length.tolist() == [80]
    length_warning, closure_warning = list_warnings(outcome)
    assert "S – A: 80 m, by the route 70 m" in length_warning
    assert "S – A: by 10 m" in closure_warning


@pytest.mark.parametrize(("route", "column"), [("L90", "length_m"), ("60 60", "route")])
def test_unusable_route_marks_cell(route, column):
    with pytest.raises(InputError) as error:
        solve_network(("S", "A", 10), ("A", "B", route))
    assert [(message.row, message.column) for message in error.value.messages] == [(1, column)]
