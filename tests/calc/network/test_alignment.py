import cmath
import math
import random

import numpy as np
import pytest
import shapely

from calc.core.errors import InvalidValueError
from calc.network.alignment import SIMPLIFICATION_TOLERANCE_M, Alignment
from calc.network.route_notation import Legs, format_route, format_vertices, parse_route, reverse_route_text

SURVEY_ORIGIN = 2215000 + 378000j


def generate_legs(rng):
    leg_count = rng.randint(1, 8)
    lengths = tuple(round(rng.uniform(1, 90), 2) for _ in range(leg_count))
    turns = tuple(rng.choice((-1, 1)) * round(rng.uniform(10, 150), 1) for _ in range(leg_count - 1))
    return Legs(lengths, turns, rng.choice((None, 0.0, 90.0, -37.5)))


def to_line_string(points):
    return shapely.LineString([(point.real, point.imag) for point in points])


@pytest.mark.parametrize(
    "text",
    [
        "60 Л90 16,5 П90 60",
        "60 L90 16.5 R90 60",
        "60л90 16,5п90 60",
        "60 м; Л 90°; 16,5 м; П 90°; 60 м",
        "60, L90º, 16.5, P90, 60",
        "60 Λ90 16,5 Р90 60",
        " 60\u00a0влево 90 16,5 right 90 60\n",
    ],
)
def test_spellings_give_same_legs(text):
    assert parse_route(text) == Legs((60, 16.5, 60), (90, -90))
    assert parse_route(text).shape.points == pytest.approx([0, 60, 60 + 16.5j, 120 + 16.5j])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("60 16", "must alternate"),
        ("60 L9016", "less than 180"),
        ("60 L90 R90 5", "must alternate"),
        ("60 L90", "ends with a turn"),
        ("60 X90 16", "“X90 16”"),
        ("60 L-90 16", "neither"),
        ("1,2,3", "neither"),
        ("0 L90 5", "A leg must be"),
        ("(0 0) (5)", "not a vertex"),
        ("(0 0) (5 5) (0 0)", "must differ"),
        ("1 L1 " * 7000 + "1", "Divide"),
    ],
    ids=lambda value: value[:20],
)
def test_invalid_route_names_cause(text, expected):
    with pytest.raises(InvalidValueError) as error:
        parse_route(text)
    assert expected in error.value.error_message.to_plain_text("en")


def test_random_text_is_parsed_or_refused():
    rng, parsed_count = random.Random(1), 0
    for _ in range(3000):
        try:
            route = parse_route("".join(rng.choices("0123456789  ,.()-°LRЛП", k=rng.randint(1, 9))))
        except InvalidValueError:
            continue
        parsed_count += 1
        assert parse_route(format_route(route)).length == pytest.approx(route.length, abs=1e-5)
    assert parsed_count > 100


@pytest.mark.parametrize("seed", range(20))
def test_legs_survive_formatting_and_reversal(seed):
    legs = generate_legs(random.Random(seed))
    for language in ("ru", "en"):
        text = format_route(legs, language)
        assert parse_route(text) == legs
        assert parse_route(reverse_route_text(reverse_route_text(text))) == legs


@pytest.mark.parametrize("seed", range(20))
def test_alignment_agrees_with_legs_and_shapely(seed):
    rng = random.Random(seed)
    legs, rotation = generate_legs(rng), cmath.rect(1, rng.uniform(0, 7))
    alignment = Alignment.from_points([SURVEY_ORIGIN + point * rotation for point in legs.shape.points])
    turns, reversed_turns = alignment.list_turns(), alignment.reverse().list_turns()[::-1]
    assert [turn.angle_deg for turn in turns] == pytest.approx(legs.turns)
    assert [turn.station_m for turn in turns] == pytest.approx(np.cumsum(legs.lengths)[:-1])
    assert [-turn.angle_deg for turn in reversed_turns] == pytest.approx(legs.turns)
    station_m = rng.uniform(0, legs.length)
    expected = complex(*to_line_string(alignment.points).interpolate(station_m).coords[0])
    assert abs(alignment.get_point(station_m) - expected) < 1e-6
    assert alignment.reverse().get_tangent(legs.length - station_m) == pytest.approx(-alignment.get_tangent(station_m))
    parts = alignment.extract_part(0, station_m), alignment.extract_part(station_m, alignment.length)
    assert [turn.angle_deg for turn in Alignment.from_chain(parts).list_turns()] == pytest.approx(legs.turns)


@pytest.mark.parametrize("seed", range(10))
def test_digitising_noise_adds_no_turns(seed):
    rng = random.Random(seed)
    corners = [0, 40, 40 + 15j, 90 + 15j]
    points = [
        corner + complex(rng.uniform(-0.01, 0.01), rng.uniform(-0.01, 0.01)) for corner in corners for _ in range(4)
    ]
    simplified = Alignment.from_points(points).simplify()
    assert [turn.angle_deg for turn in simplified.list_turns()] == pytest.approx([90, -90], abs=0.3)


@pytest.mark.parametrize("radius", [2, 30, 1500])
def test_arc_stays_within_tolerance_and_is_not_straight(radius):
    angles = np.linspace(0, math.pi / 2, 721)
    vertices = radius * np.column_stack([np.sin(angles), 1 - np.cos(angles)])
    alignment = parse_route(format_vertices(vertices))
    assert (
        to_line_string(alignment.points).hausdorff_distance(shapely.LineString(vertices)) <= SIMPLIFICATION_TOLERANCE_M
    )
    assert sum(turn.angle_deg for turn in alignment.list_turns()) > 60


def test_three_degrees_count_as_straight():
    assert not parse_route("50 L3 50 R3 50").shape.list_turns()
    assert [turn.station_m for turn in parse_route("50 L3,1 50").shape.list_turns()] == [50]


def test_levels_keep_vertex_of_straight_line():
    alignment = parse_route("(0 0 100) (20 0 101) (40 0 102) (100 0 99)")
    assert alignment.stations == (0, 40, 100)
    assert alignment.get_level(70) == pytest.approx(100.5)
    with pytest.raises(ValueError, match="station_m"):
        alignment.get_point(101)
