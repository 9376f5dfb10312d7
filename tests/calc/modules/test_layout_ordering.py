"""The specification and the quantities of work, recounted from the route and from the documented result tables."""

import math
import random
from collections import Counter, defaultdict
from functools import cache

import numpy as np
import pytest

from calc import calculate
from calc.core.text import to_plain_text
from calc.modules.layout.fittings import round_bend_angle
from calc.modules.layout.ordered_pipes import select_pipe_standard
from calc.modules.layout.ordering.quantities import build_quantities
from calc.modules.layout.ordering.specification import build_specification
from calc.modules.layout.ordering.takeoff import Takeoff
from tests.support.grid_routes import generate_grid_route, measure_polyline
from tests.support.layout import build_network
from tests.support.printed_formulas import assert_formula_reproduces_result
from tests.support.routed_networks import build_routed_network

SEEDS = range(6)
CASINGS_M = {325: 0.45, 219: 0.315, 159: 0.25, 108: 0.18, 76: 0.14}  # ГОСТ 30732-2020, table 1, type 1


def take_off(network, **inputs):
    return Takeoff(calculate("layout", {"network": network, **inputs}))


@cache
def take_off_seeded(seed, *layings):
    network, vertices = generate_grid_route(random.Random(seed), 7, *([layings] if layings else []))
    return network["sections"], vertices, take_off(network)


def list_lines(takeoff, item=None):
    lines = [line for lines in build_specification(takeoff).groups.values() for line in lines]
    return [line for line in lines if item in (None, line.item)]


def list_names(takeoff, item):
    return {
        to_plain_text(line.product.name, "ru").replace("\u00a0", " "): line.quantity
        for line in list_lines(takeoff, item)
    }


def sum_items(takeoff):
    totals = Counter()
    for line in list_lines(takeoff):
        totals[line.item] += line.quantity
    return totals


def sum_works(takeoff):
    totals = Counter()
    for lines in build_quantities(takeoff).groups.values():
        for line in lines:
            totals[line.key] += 0 if line.is_total else line.quantity
    return totals


def get_od(section):
    return int(section["pipe"].split("×")[0])


def group_arms(sections, vertices):
    """Return, by node, each section that meets it with the direction in which it leaves."""
    arms = defaultdict(list)
    for section, points in zip(sections, vertices, strict=True):
        for key, leg in (("from", points[1] - points[0]), ("to", points[-2] - points[-1])):
            arms[section[key]].append((section, leg / abs(leg)))
    return arms


def count_route_fittings(sections, vertices):
    counts = Counter(bend=sum(len(points) - 2 for points in vertices))
    for arms in group_arms(sections, vertices).values():
        directions, layings = [direction for _section, direction in arms], [arm[0]["laying"] for arm in arms]
        run = [section for section, direction in arms if len(arms) == 2 or -direction in directions]
        counts["bend"] += len(arms) == 2 and sum(directions) != 0
        counts["tee"] += len(arms) == 3
        counts["reducer"] += sum(get_od(section) < max(get_od(arm[0]) for arm in arms) for section in run)
        counts["end_piece"] += layings.count("buried") if len(arms) == 1 or len(set(layings)) > 1 else 0
        counts["wall_sleeve"] += len(arms) == 1
    return counts


@pytest.mark.parametrize("seed", SEEDS)
def test_specification_matches_recount_from_route(seed):
    sections, vertices, takeoff = take_off_seeded(seed)
    totals, results = sum_items(takeoff), takeoff.layout.to_dict("en")["results"]
    part_counts, expected_counts = (
        Counter(row["part"] for row in results["parts"]),
        count_route_fittings(sections, vertices),
    )
    expected_counts["bend"] += 4 * part_counts["loop"]
    for item, count in expected_counts.items():
        assert totals[item] == 2 * count, item
    for item in ("valve", "drain", "air_vent", "bellows", "start_compensator", "loop"):
        assert totals[item] == 2 * part_counts[item], item
    loop_length = sum(row["quantity"] for row in results["bill"] if row["item"] == "loop_pipe")
    assert totals["pipe"] == pytest.approx(2 * sum(map(measure_polyline, vertices)) + loop_length)
    assert totals["terminal"] == totals["terminal_box"] == (totals["end_piece"] + totals["cable_outlet"]) / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_bill_specification_and_quantities_agree(seed):
    _sections, _vertices, takeoff = take_off_seeded(seed)
    totals, works, bill_totals = sum_items(takeoff), sum_works(takeoff), Counter()
    for row in takeoff.layout.to_dict("en")["results"]["bill"]:
        bill_totals[row["item"].removeprefix("loop_")] += row["quantity"]
    assert {item: totals[item] for item in bill_totals} == pytest.approx(bill_totals)
    work_keys = {"pipe": "laying", "joint_kit": "joint_insulation"}
    for item in ("pipe", "joint_kit", "insulation", "cladding", "concrete", "rebar", "steel"):
        assert works[work_keys.get(item, item)] == pytest.approx(totals[item]), item


@pytest.mark.parametrize("seed", SEEDS)
def test_lines_trace_to_sections_and_marks(seed):
    sections, _vertices, takeoff = take_off_seeded(seed)
    assert all(line.row_indices and line.quantity > 0 for line in list_lines(takeoff))
    for line in list_lines(takeoff, "pipe"):
        assert all(sections[index]["pipe"] in to_plain_text(line.product.name, "ru") for index in line.row_indices)
    assert sorted(index for line in list_lines(takeoff, "pipe") for index in line.row_indices) == list(range(7))
    marks = {to_plain_text(part.mark, "en") for line in list_lines(takeoff) for part in line.parts}
    assert marks == {row["mark"] for row in takeoff.layout.to_dict("en")["results"]["parts"]}


@pytest.mark.parametrize("seed", range(3))
def test_buried_welds_join_all_ends_in_pairs(seed):
    sections, vertices, takeoff = take_off_seeded(seed, "buried")
    totals, stations = sum_items(takeoff), defaultdict(set)
    for row in takeoff.layout.to_dict("en")["results"]["parts"]:
        stations[row["section"] - 1].add(row["distance_m"])
    for fitting in takeoff.fittings:
        if fitting.kind == "cable_outlet":
            stations[fitting.row_index].add(fitting.station_m)
    straight_count = 0
    for index, points in enumerate(vertices):
        cuts = sorted(stations[index] | {measure_polyline(points[:count]) for count in range(1, len(points) + 1)})
        straight_count += sum(math.ceil(gap / 10) for gap in np.diff(cuts).round(3) if gap >= 1)
    inline_items = "bend", "reducer", "end_piece", "cable_outlet", "valve", "drain", "air_vent", "start_compensator"
    piece_count = 2 * straight_count + sum(totals[item] for item in (*inline_items, "bellows")) + 2 * totals["anchor"]
    open_end_count = 2 * sum(len(arms) == 1 for arms in group_arms(sections, vertices).values())
    expected_weld_count = (2 * piece_count + 3 * totals["tee"] + open_end_count) / 2
    assert sum_works(takeoff)["welds"] == sum_works(takeoff)["weld_tests"] == expected_weld_count
    assert totals["joint_kit"] == expected_weld_count - open_end_count


@pytest.mark.parametrize("seed", range(3))
def test_earthworks_match_slices_of_profile(seed):
    sections, _vertices, takeoff = take_off_seeded(seed, "buried")
    profile, expected = takeoff.layout.to_dict("en")["results"]["profile"], Counter()
    for number, section in enumerate(sections, 1):
        od, points = get_od(section), [row for row in profile if row["section"] == number]
        casing, length = CASINGS_M[od], points[-1]["distance_m"]
        width = 2 * casing + (0.15 if od <= 159 else 0.25) + (0.6 if od <= 273 else 0.8)  # СП 74.13330.2023, 5.2.3
        axis_depths = [row["ground_m"] - row["pipe_axis_m"] for row in points]
        middles = (np.arange(4000) + 0.5) * length / 4000
        depths = np.interp(middles, [row["distance_m"] for row in points], axis_depths) + casing / 2 + 0.15
        sand_height, pipe_volume = 0.15 + casing + 0.2, 2 * length * math.pi * casing**2 / 4
        lower_volume = length * sand_height * (2 * width + sand_height) / 2
        expected["excavation"] += (volume := length * np.mean(depths * (2 * width + depths) / 2))
        expected["sand"] += lower_volume - pipe_volume
        expected["backfill"] += volume - lower_volume
    works = sum_works(takeoff)
    assert {key: works[key] for key in expected} == pytest.approx(expected, abs=0.08)  # up to 15 roundings to 0.01
    assert works["surplus"] == pytest.approx(works["excavation"] + works["pits"] - works["backfill"])


@pytest.mark.parametrize("seed", range(2))
def test_printed_formulas_reproduce_quantities(seed):
    for lines in build_quantities(take_off_seeded(seed)[2]).groups.values():
        for line in lines:
            assert_formula_reproduces_result(line.formula, line.precision, "ru", stacked=False)


def test_designations_follow_standard():
    network = build_routed_network(("S", "A", "40 L44 30"), ("A", "B", "L0 20 R75 20"), ("A", "C", "L90 20"))
    for section, pipe in zip(network["sections"], ("219×6", "159×4,5", "108×4"), strict=True):
        section["pipe"] = pipe
    takeoff = take_off(network | {"supply_temp_c": 95}, laying="buried")
    suffix = "-20 ГОСТ 10705 грВ-ППУ1-ПЭ, оболочка"
    assert list_names(takeoff, "pipe")[f"Труба 219×6{suffix} 315×4,9, с проводниками СОДК"] == 140
    assert list_names(takeoff, "bend") == {
        f"Отвод 159×4,5-75°{suffix} 250×3,9, R=225 мм, угол по заказу": 2,
        f"Отвод 219×6-45°{suffix} 315×4,9, R=300 мм": 2,
    }
    assert list(list_names(takeoff, "tee")) == [
        f"Тройниковое ответвление 219×6/108×4{suffix} 315×4,9, оболочка меньшей трубы 180×3"
    ]
    assert list(list_names(takeoff, "reducer")) == [
        f"Переход 219×6-159×4,5{suffix} 315×4,9, оболочка меньшей трубы 250×3,9"
    ]
    # Table Г.1 gives 38.84 kg/m with foam of 80 kg/m³; the design data have 60, in 0.0355 m² of foam.
    assert list_lines(takeoff, "pipe")[-1].unit_mass_kg == pytest.approx(38.84 - 20 * 0.0355, abs=0.1)


def test_valves_are_rated_for_design_pressure():
    takeoff = take_off(build_network(("S", "C", 60, "219×6", "channel")), least_pressure_mpa=2)
    assert [name.split(", ")[1] for name in list_names(takeoff, "valve")] == ["PN25"]
    assert list_lines(takeoff, "pipe")[0].product.document == "ГОСТ 20295"


def test_buried_anchors_have_factory_elements():
    takeoff = take_off(build_network(("S", "C", 80, "219×6", "buried"), supply_temp_c=95))
    names = list_names(takeoff, "anchor_element")
    assert sum(names.values()) == 2 * sum_items(takeoff)["anchor"] > 0
    assert list(names) == ["Неподвижная опора 219×6-460×25-20 ГОСТ 10705 грВ-ППУ1-ПЭ, оболочка 315×4,9"]  # table Д.10


def test_loops_add_bends_and_pipe():
    takeoff = take_off(build_network(("S", "C", 200, "219×6", "above_ground")), above_ground="loop")
    totals = sum_items(takeoff)
    assert totals["loop"] > 0 and totals["pipe"] > 400
    assert list_names(takeoff, "bend") == {"Отвод 90° 219×6, сталь 20, R=300 мм": 4 * totals["loop"]}


def test_own_parts_keep_their_name_and_have_no_sections():
    own_parts = [{"name": "1, 2", "mat_count": 12, "bend_count": 1}]
    takeoff = take_off(build_network(("S", "C", 40, "108×4", "channel")), own_parts=own_parts)
    assert list_names(takeoff, "mat") == {"Амортизирующие маты: 1, 2": 12}
    assert [(line.quantity, line.row_indices) for line in list_lines(takeoff, "bend")] == [(2, set())]


def test_structures_name_their_members_and_grades():
    takeoff = take_off(build_network(("S", "A", 60, "219×6", "above_ground"), ("A", "C", 60, "219×6", "channel")))
    assert any("стойка: " in name for name in list_names(takeoff, "sliding_support"))
    assert all(("стойка: " in name) != ("рабочая арматура" in name) for name in list_names(takeoff, "anchor"))
    assert "Бетон щитов; тяжёлый, класс B25" in list_names(takeoff, "concrete")  # its default strength is 14.5 MPa


def test_network_without_directions_has_no_bends_and_says_so():
    takeoff = take_off(build_network(*[(*ends, 20, "108×4", "buried") for ends in ("SA", "AB", "AC", "AD")]))
    assert (sum_items(takeoff)["bend"], sum_items(takeoff)["tee"]) == (0, 4)
    assert "bends may be missing" in to_plain_text(build_specification(takeoff).notes[-1], "en")


@pytest.mark.parametrize(("length", "expected_count"), [(200, 0), (201, 2), (501, 4)])
def test_cable_outlet_is_at_every_300_metres(length, expected_count):
    takeoff = take_off(build_network(("S", "A", 100, "108×4", "buried"), ("A", "C", length, "108×4", "buried")))
    assert sum_items(takeoff)["cable_outlet"] == expected_count


def test_pipe_that_goes_underground_has_riser():
    takeoff = take_off(build_network(("S", "A", 40, "108×4", "above_ground"), ("A", "C", 40, "108×4", "channel")))
    profile = takeoff.layout.to_dict("en")["results"]["profile"]
    upper, lower = [row for row in profile if row["section"] == 1][-1], next(r for r in profile if r["section"] == 2)
    height = math.ceil(10 * (upper["pipe_axis_m"] - lower["pipe_axis_m"])) / 10
    ((name, quantity),) = list_names(takeoff, "riser").items()
    assert quantity == 2 and f"осей {height} м".replace(".", ",") in name


@pytest.mark.parametrize(
    ("angle", "expected_angle"), [(-90, 90), (87, 90), (86.4, 86), (33, 30), (12.2, 12), (120, 120)]
)
def test_bend_angle_is_standard_within_three_degrees(angle, expected_angle):
    assert round_bend_angle(angle) == expected_angle


@pytest.mark.parametrize(
    ("grade", "od", "pressure", "expected_standard"),
    [
        ("20", 108, 1.6, "ГОСТ 10705 грВ"),
        ("20", 108, 1.7, ""),
        ("20", 630, 1.0, "ГОСТ 20295"),
        ("St3sp", 630, 2.5, "ГОСТ 10706 грВ"),
        ("09G2S", 219, 2.6, ""),
        ("10", 219, 1.0, ""),
    ],
)
def test_pipe_standard_respects_limits_of_table(grade, od, pressure, expected_standard):
    assert select_pipe_standard(grade, od, pressure) == expected_standard
