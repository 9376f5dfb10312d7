"""Tests of importing a network from a DXF drawing."""

import math

import ezdxf
import pytest
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide

from app.cli import main
from calc.network.route_notation import parse_route
from tests.support.plan_files import (
    EXPECTED_LENGTHS,
    ImportedPlan,
    build_drawing,
    build_zip,
    expect_plan_error,
    serialize_dxf,
)


def build_dxf_with_text(text, position, document=None):
    document = document or build_drawing()
    document.modelspace().add_mtext(text).set_location(position)
    return serialize_dxf(document)


def get_sorted_lengths(plan):
    return sorted(plan.lengths.values())


def build_cp1251_dxf(version):
    document = build_drawing(version=version)
    document.encoding = "cp1251"
    return serialize_dxf(document)


@pytest.mark.parametrize(
    "build_files",
    [
        lambda: serialize_dxf(build_drawing()),
        lambda: serialize_dxf(build_drawing(), binary=True),
        lambda: serialize_dxf(build_drawing(1000, units=4)),
        lambda: serialize_dxf(build_drawing(units=0)),
        lambda: serialize_dxf(build_drawing(version="R2000")),  # Russian as \U+0416
        lambda: serialize_dxf(build_drawing(version="R2000"), "cp1251"),  # and its header says 1252
        lambda: build_cp1251_dxf("R2004"),
        lambda: build_cp1251_dxf("R12"),
        lambda: {"plan.dxf": serialize_dxf(build_drawing())["plan.dxf"].replace(b"\n", b"\r\n")},
    ],
)
def test_dxf_variants_give_same_network(tmp_path, build_files):
    plan = ImportedPlan(tmp_path, build_files())
    assert get_sorted_lengths(plan) == [25, 40, 160]  # the three lines to the school are one section
    assert plan.nodes["Школа"]["load_gcal_h"] == 0.25
    assert plan.nodes["Дом 1"]["load_gcal_h"] == pytest.approx(0.1)
    assert plan.sections["1", "Котельная"]["pipe"] == "2Ду100"


def test_dxf_keeps_node_at_named_bend_with_size_change(tmp_path):
    document = build_drawing()
    document.modelspace().add_text("%%c57x3,5").set_placement((116, 70))
    assert "at (100, 0): The line lies between two sizes" in expect_plan_error(tmp_path, serialize_dxf(document))
    document.modelspace().add_text("УТ1").set_placement((98, 51))
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    assert get_sorted_lengths(plan) == sorted(EXPECTED_LENGTHS.values())
    assert [plan.sections[ends]["pipe"] for ends in (("1", "УТ1"), ("УТ1", "Школа"))] == ["2Ду100", "Ø57x3,5"]


@pytest.mark.parametrize(
    ("draw", "length"),
    [
        (lambda space: space.add_lwpolyline([(0, 0, 1), (20, 0, 0), (20, 30, 0)], "xyb"), 10 * math.pi + 30),
        (lambda space: space.add_polyline2d([(0, 0, -math.tan(math.pi / 8)), (20, 20, 0)], "xyb"), 10 * math.pi),
        (lambda space: space.add_polyline3d([(0, 0, 5), (30, 40, 99)]), 50),
        (lambda space: space.add_arc((0, 20), 20, 270, 45), 15 * math.pi),
        (lambda space: space.add_ellipse((0, 20), (0, -20), 1, 0, math.pi), 20 * math.pi),
        (lambda space: space.add_spline([(0, 0), (15, 20), (30, 40)]), 50),
        (lambda space: space.add_mline([(0, 0), (30, 0), (30, 40)]), 70),
        (lambda space: space.add_arc((-20, 0), 20, 0, 90, dxfattribs={"extrusion": (0, 0, -1)}), 10 * math.pi),
    ],
)
def test_dxf_measures_arc_length_of_curves(tmp_path, draw, length):
    document = ezdxf.new()
    document.modelspace().add_line((-100, 0), (0, 0))
    draw(document.modelspace())
    assert get_sorted_lengths(ImportedPlan(tmp_path, serialize_dxf(document))) == [
        pytest.approx(100 + length, abs=0.01)
    ]


def test_dxf_spline_keeps_shape(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_line((-100, 0), (0, 0))
    document.modelspace().add_open_spline([(0, 0), (20, 0), (40, 40)], degree=2)  # the parabola y = x² / 40
    document.modelspace().add_line((40, 40), (60, 80))
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    arc_length = 10 * (2 * math.sqrt(5) + math.asinh(2))
    assert sum(get_sorted_lengths(plan)) == pytest.approx(100 + arc_length + math.hypot(20, 40), abs=0.02)
    points = [point for route in plan.routes.values() for point in parse_route(route).points if 0 < point.real < 40]
    assert len(points) >= 5
    assert [point.imag for point in points] == pytest.approx([point.real**2 / 40 for point in points], abs=0.03)


def test_dxf_rejects_implausible_unit(tmp_path):
    assert "0.13 m across" in expect_plan_error(tmp_path, serialize_dxf(build_drawing(units=4)))
    assert "--plan-unit" in expect_plan_error(tmp_path, serialize_dxf(build_drawing(1000, units=0)))
    assert ImportedPlan(tmp_path, serialize_dxf(build_drawing(units=4)), unit_m=1).total_length == 225


def test_dxf_detects_pipe_layers_or_requires_option(tmp_path):
    def build_drawing_with_road(layer):
        document = build_drawing(layer=layer)
        document.modelspace().add_line((0, 0), (0, 70), dxfattribs={"layer": "Дороги"})
        return document

    plan = ImportedPlan(tmp_path, serialize_dxf(build_drawing_with_road("Теплосеть")))
    assert (plan.total_length, "not from Дороги" in plan.notes) == (225, True)
    document = build_drawing_with_road("Слой 1")
    assert "Слой 1 (4), Дороги (1) --layer" in expect_plan_error(tmp_path, serialize_dxf(document))
    assert ImportedPlan(tmp_path, serialize_dxf(document), layers=("слой 1",)).total_length == 225
    document.layers.add("Дороги").freeze()
    assert ImportedPlan(tmp_path, serialize_dxf(document)).total_length == 225


def test_dxf_drops_building_outline(tmp_path):
    document = build_drawing()
    document.modelspace().add_lwpolyline([(30, -25), (50, -25), (50, -40), (30, -40)], close=True)
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    assert (plan.total_length, plan.lengths["1", "Дом 1"]) == (225, 25)
    assert "Closed outlines were left out" in plan.notes


def test_dxf_reads_names_and_loads_from_blocks_and_leaders(tmp_path):
    document = ezdxf.new(setup=True)
    space = document.modelspace()
    space.add_lwpolyline([(0, 0), (200, 0)])
    document.blocks.new("Камера")
    space.add_blockref("Камера", (80, 0)).add_attrib("ИМЯ", "ТК-1")
    leader = space.add_multileader_mtext("Standard")
    leader.set_content("Баня\nG=4 т/ч")
    leader.add_leader_line(ConnectionSide.left, [Vec2(200, 0)])
    leader.build(Vec2(260, 60))
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    assert (plan.lengths["Баня", "ТК-1"], plan.nodes["Баня"]["flow_t_h"]) == (120, 4)


@pytest.mark.parametrize(
    ("text", "expected_attributes"),
    [
        ("{\\fArial;Баня}\\PQ = 1,163 МВт", {"load_gcal_h": 1}),
        ("Баня (0.5 Gcal/h)", {"load_gcal_h": 0.5}),
        ("Баня G=2,5 кг/с", {"flow_t_h": 9}),
        ("Баня\\PQ=1 163 000 кВт", {"load_gcal_h": 1000}),
        (
            "Баня\\PQот=0,3 Гкал/ч\\PQв=0,1 Гкал/ч\\PQгвс=0,2 Гкал/час",
            {"heating_gcal_h": 0.3, "ventilation_gcal_h": 0.1, "dhw_gcal_h": 0.2},
        ),
    ],
)
def test_dxf_parses_load_labels(tmp_path, text, expected_attributes):
    document = ezdxf.new()
    document.modelspace().add_line((0, 0), (100, 0))
    node = ImportedPlan(tmp_path, build_dxf_with_text(text, (103, 2), document)).nodes["Баня"]
    assert node == pytest.approx({"name": "Баня", "x_m": 100, "y_m": 0, **expected_attributes})


def test_dxf_line_label_sets_length_and_ignores_load(tmp_path):
    plan = ImportedPlan(tmp_path, build_dxf_with_text("Ду40 L=28,5 м G=2 т/ч", (41, -12)))
    assert [plan.sections["1", "Дом 1"][key] for key in ("length_m", "pipe")] == [28.5, "Ду40"]
    assert "flow_t_h" not in plan.nodes["Дом 1"]


@pytest.mark.parametrize(
    ("text", "position", "message"),
    [
        ("Q=0,3", (0, 3), "layer “0” at (0, 3): “Q=0,3” looks like a load"),
        ("Дом 2 116 кВт", (0, 3), "looks like a load"),
        ("1,250 kW", (0, 3), "looks like a load"),
        ("-0,3 Гкал/ч", (0, 3), "looks like a load"),
        ("0,3 Гкал/ч", (300, 300), "no node is within 25 m"),
        ("0,3 Гкал/ч", (131, 88), "has a load already"),
        ("Ду80", (22, -1), "has another label"),
    ],
)
def test_dxf_reports_ambiguous_label(tmp_path, text, position, message):
    assert message in expect_plan_error(tmp_path, build_dxf_with_text(text, position))


def test_dxf_rejects_dwg_empty_and_truncated_files(tmp_path):
    assert "Save it as DXF" in expect_plan_error(tmp_path, {"plan.dwg": b"AC1032\0\0\0"})
    assert "no lines" in expect_plan_error(tmp_path, serialize_dxf(ezdxf.new()))
    full_dxf = serialize_dxf(build_drawing())["plan.dxf"]
    assert "damaged" in expect_plan_error(tmp_path, {"plan.dxf": full_dxf[: full_dxf.index("Школа".encode())]})


def add_block(document, name, position, layer="0", **attributes):
    block = document.blocks.new(name)
    document.modelspace().add_blockref(name, position, dxfattribs={"layer": layer, **attributes})
    return block


def add_multileader(document, text, *arrows):
    leader = document.modelspace().add_multileader_mtext("Standard")
    leader.set_content(text)
    for arrow in arrows:
        leader.add_leader_line(ConnectionSide.left, [Vec2(arrow)])
    leader.build(Vec2(300, 300))


def test_dxf_reads_nested_rotated_blocks_on_inherited_layer(tmp_path):
    document = build_drawing(layer="ТС")
    branch = document.blocks.new("Ветка")
    branch.add_line((0, 0), (15, 0))
    branch.add_text("Баня G=2 т/ч").set_placement((15.5, 0))
    add_block(document, "Квартал", (70, 0), "ТС", rotation=90, xscale=2, yscale=2).add_blockref("Ветка", (0, 0))
    add_block(document, "Дорога", (0, 0), "Дороги").add_line((0, 0), (0, 70))
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    assert plan.total_length == 255
    assert plan.nodes["Баня"] == {"name": "Баня", "x_m": 70, "y_m": 30, "load_gcal_h": "", "flow_t_h": 2}


def test_dxf_skips_block_on_frozen_layer(tmp_path):
    document = build_drawing(layer="ТС")
    add_block(document, "Демонтаж", (70, 0), "Старое").add_line((0, 0), (0, 30), dxfattribs={"layer": "ТС"})
    assert ImportedPlan(tmp_path, serialize_dxf(document)).total_length == 255
    document.layers.add("Старое").freeze()
    assert ImportedPlan(tmp_path, serialize_dxf(document)).total_length == 225


def test_dxf_skips_valve_symbol_and_keeps_short_pipe_in_block(tmp_path):
    document = build_drawing()
    add_block(document, "Задвижка", (70, 0)).add_lwpolyline([(-1, -1), (1, 1), (1, -1), (-1, 1)], close=True)
    add_block(document, "Опора", (80, 0)).add_line((0, -1), (0, 1))
    add_block(document, "Отвод", (90, 0)).add_line((0, 0), (0, -6))
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    assert (plan.total_length, "symbols" in plan.notes) == (231, True)


def test_dxf_rejects_recursive_block(tmp_path):
    document = build_drawing()
    add_block(document, "A", (0, 0)).add_blockref("A", (1, 1))
    assert "damaged" in expect_plan_error(tmp_path, serialize_dxf(document))


def test_dxf_reads_constant_and_size_attributes(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_line((0, 0), (100, 0))
    document.blocks.new("Дом").add_attdef("Q_KW", text="300", dxfattribs={"flags": 2})
    add_block(document, "Квартал", (60, 0)).add_blockref("Дом", (40, 0)).add_attrib("NAME", "Баня")
    document.blocks.new("Марка")
    document.modelspace().add_blockref("Марка", (50, 0)).add_attrib("DN", "80")
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    assert (plan.nodes["Баня"]["load_gcal_h"], plan.sections["1", "Баня"]["pipe"]) == ("300 KW", "DN=80")


@pytest.mark.parametrize("is_linked", [True, False])
@pytest.mark.parametrize("is_in_block", [True, False])
def test_dxf_leader_labels_line_at_arrow(tmp_path, is_linked, is_in_block):
    document = build_drawing()
    layout = add_block(document, "Выноски", (0, 0)) if is_in_block else document.modelspace()
    text = layout.add_mtext("Ду40").set_location((70, -20 if is_linked else -3))
    link = {"annotation_handle": text.dxf.handle} if is_linked else {}
    layout.add_leader([(40, -15), (68, -4), (76, -4)], dxfattribs=link)
    assert ImportedPlan(tmp_path, serialize_dxf(document)).sections["1", "Дом 1"]["pipe"] == "Ду40"


def test_dxf_multileader_labels_line_at_each_arrow(tmp_path):
    document = build_drawing()
    add_multileader(document, "Ду50", (40, -15), (70, 0))
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    assert [plan.sections["1", name]["pipe"] for name in ("Дом 1", "Школа")] == ["Ду50", "Ду50"]
    add_multileader(document, "G=2 т/ч", (40, -25), (0, 0))
    assert "each or the total" in expect_plan_error(tmp_path, serialize_dxf(document))


def test_dxf_multileader_assigns_block_attributes_at_arrow(tmp_path):
    document = build_drawing()
    document.blocks.new("Марка").add_attdef("G, т/ч")
    leader = document.modelspace().add_multileader_block("Standard")
    leader.set_content("Марка")
    leader.set_attribute("G, т/ч", "7")
    leader.add_leader_line(ConnectionSide.left, [Vec2(0, 0)])
    leader.build(Vec2(300, 300))
    assert ImportedPlan(tmp_path, serialize_dxf(document)).nodes["Котельная"]["flow_t_h"] == "7 т/ч"


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (r"Баня\P12 м{\H0.7x;\S3^ ;}/ч", "flow_m3_h"),
        (r"Баня 12 м%%179/ч", "flow_m3_h"),
        (r"Баня\PQ\S^ от;=12 Гкал/ч", "heating_gcal_h"),
        (r"\SБаня^ 12 т\/ч;", "flow_t_h"),
    ],
)
def test_dxf_reads_stacked_text_and_character_codes(tmp_path, text, key):
    document = ezdxf.new()
    document.modelspace().add_line((0, 0), (100, 0))
    document.modelspace().add_text("%%21657x3").set_placement((50, 1))
    plan = ImportedPlan(tmp_path, build_dxf_with_text(text, (103, 2), document))
    assert (plan.nodes["Баня"][key], plan.sections["1", "Баня"]["pipe"]) == (12, "Ø57x3")


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Bâtiment à côté"), ("cp1250", "Łódź"), ("cp1251", "Д")])
def test_dxf_uses_stated_code_page(tmp_path, encoding, name):
    document = ezdxf.new("R2000")
    document.encoding = encoding
    document.modelspace().add_line((0, 0), (100, 0))
    assert name in ImportedPlan(tmp_path, build_dxf_with_text(name, (100, 1), document)).nodes


def test_dxf_rejects_millimetre_header_of_town_in_metres(tmp_path):
    assert "is in millimetres, the network is 13 m" in expect_plan_error(tmp_path, serialize_dxf(build_drawing(100, 4)))
    assert "--plan-unit" in expect_plan_error(tmp_path, serialize_dxf(build_drawing(100, 6)))


def test_dxf_keeps_layings_of_layers_apart_and_orders_vertices(tmp_path):
    document = ezdxf.new()
    for start, end, layer in (
        ((0, 0), (50, 0), "ТС_надземная"),
        ((50, 30), (50, 0), "ТС_бесканальная"),
        ((50, 30), (90, 30), "ТС_бесканальная"),
    ):
        document.modelspace().add_line(start, end, dxfattribs={"layer": layer})
    plan = ImportedPlan(tmp_path, serialize_dxf(document))
    rows = list(plan.sections.values())
    assert [(row["length_m"], row["laying"]) for row in rows] == [(50, "ТС_надземная"), (70, "ТС_бесканальная")]
    geometry = plan.grids["sections"].geometry
    assert geometry.polylines[1].tolist() == [[50, 0], [50, 30], [90, 30]]
    assert geometry.node_points[rows[1]["from"]] == (50, 0)


def test_dxf_reads_elevations_from_z(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_polyline3d([(0, 0, 100e3), (80e3, 0, 120e3)])
    document.units = 4
    assert [node["elevation_m"] for node in ImportedPlan(tmp_path, serialize_dxf(document)).nodes.values()] == [
        100,
        120,
    ]


@pytest.mark.parametrize(
    "text", ["0,2+0,1 Гкал/ч", "0,2 / 0,1 Гкал/ч", "2х150 кВт", "100-150 кВт", ".25 Гкал/ч", r"2,5·10\S5^; ккал/ч"]
)
def test_dxf_refuses_load_that_is_not_one_number(tmp_path, text):
    assert "its number or unit is unclear" in expect_plan_error(tmp_path, build_dxf_with_text(text, (-3, -2)))


@pytest.mark.parametrize("text", ["L=20+5", "Ду40 L=2х12,5 м", "L=20-25"])
def test_dxf_refuses_length_that_is_not_one_number(tmp_path, text):
    assert "not one number" in expect_plan_error(tmp_path, build_dxf_with_text(text, (41, -12)))


def test_dxf_reads_subscripts_without_space_after_caret(tmp_path):
    plan = ImportedPlan(tmp_path, build_dxf_with_text(r"Q\S^от;=0,2 Гкал/ч\PQ\S^в;=0,1 Гкал/ч", (132, 88)))
    assert (plan.nodes["Школа"]["heating_gcal_h"], plan.nodes["Школа"]["ventilation_gcal_h"]) == (0.2, 0.1)


def test_ignore_option_skips_ambiguous_text(tmp_path):
    path = tmp_path / "plan.dxf"
    path.write_bytes(build_dxf_with_text(r"Насос\PQ=50", (5, -5))[path.name])
    arguments = ["import", str(path), "-o", str(tmp_path / "out.tcalc"), "--source", "Котельная"]
    assert main(arguments) != 0
    assert main([*arguments, "--ignore", "Насос Q=50", "--ignore", "Насос"]) != 0
    assert main([*arguments, "--ignore", "Насос Q=50"]) == 0


@pytest.mark.parametrize(("name", "expected"), [("сеть.dwg", "DWG"), ("gis/net.gpkg", "GeoPackage")])
def test_archive_of_unsupported_plan_is_refused_by_format(tmp_path, name, expected):
    assert f"the {expected} format" in expect_plan_error(tmp_path, {"plan.zip": build_zip({name: b"data"})})
