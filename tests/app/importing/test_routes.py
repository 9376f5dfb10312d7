import json
import math

import ezdxf
import pytest

from app.cli import main
from calc.network.route_notation import parse_route
from tests.support.plan_files import build_geojson, serialize_dxf
from tests.support.zulu_exports import ExportBuilder

TABLE = "Начало;Конец;Трасса;Расход, т/ч\nS;A;60 Л90 16,5;\nB;A;10 П45 20;3\n"


def update_project(importer, content, *flags):
    importer.table_path.write_bytes(content)
    assert main(["import", str(importer.table_path), "-o", str(importer.project_path), "--update", *flags]) == 0
    return json.loads(importer.project_path.read_bytes())["calculations"][0]["inputs"]["sections"]


def test_legs_follow_direction_of_section(importer):
    sections = importer.import_inputs(TABLE.replace(";3\n", ";\nB;C;5;3\n"), "--source", "S")["sections"]
    assert sections[:2] == [
        {"from": "S", "to": "A", "route": "60 Л90 16,5"},
        {"from": "A", "to": "B", "route": "20 Л45 10"},
    ]
    sections = update_project(importer, b"from;to;length_m\nS;A;76.5\nA;B;30\nB;C;5\n", "--source", "C")
    assert {(row["from"], row["route"]) for row in sections} == {("A", "16,5 П90 60"), ("B", "10 П45 20"), ("C", "5")}


def test_invalid_legs_name_line(importer):
    assert "must alternate" in importer.expect_error(TABLE.replace("П45 20", "20"), "--source", "S")


def test_route_column_of_names_is_ignored(importer):
    sections = importer.import_inputs("Начало;Конец;Длина, м;Трасса\nS;A;60;М1\nA;B;30;М2\n")["sections"]
    assert not any("route" in row for row in sections)


def test_plan_keeps_vertices_and_levels(importer):
    line = [(2215040, 378030, 103), (2215040, 378000, 101.5), (2215000, 378000, 100)]
    points = [(line[-1], {"Имя": "S"}), (line[0], {"Имя": "A", "Расход, т/ч": 2})]
    importer.table_path = importer.table_path.with_suffix(".geojson")
    (plan,) = build_geojson([(line, {})], points, transform=list).values()
    (section,) = importer.import_inputs(plan, "--source", "S")["sections"]
    assert section["route"] == "(2215000 378000 100) (2215040 378000 101.5) (2215040 378030 103)"
    assert parse_route(section["route"]).length == pytest.approx(section["length_m"])
    (straight_plan,) = build_geojson([(line[::2], {})], points, transform=list).values()
    assert "route" not in update_project(importer, straight_plan)[0]


def test_table_of_routes_needs_no_number_column(importer):
    sections = importer.import_inputs("from;to;route\nS;A;60 L90 16\nA;B;R90 30\n")["sections"]
    assert [row["route"] for row in sections] == ["60 L90 16", "R90 30"]


def test_drawing_keeps_arc(importer):
    document = ezdxf.new(units=6)
    document.modelspace().add_lwpolyline([(0, 0, 0), (50, 0, math.tan(math.pi / 8)), (70, 20, 0), (70, 60, 0)], "xyb")
    importer.table_path = importer.table_path.with_suffix(".dxf")
    (section,) = importer.import_inputs(serialize_dxf(document)["plan.dxf"])["sections"]
    inner_points = parse_route(section["route"]).points[1:-1]
    assert len(inner_points) > 5
    assert [abs(point - (50 + 20j)) for point in inner_points] == pytest.approx([20] * len(inner_points), abs=0.01)


def test_zulu_section_keeps_vertices(importer, tmp_path):
    export = ExportBuilder()
    export.add_source((0, 0))
    export.add_consumer((60, 40))
    export.add_object(6, (0, 0), (60, 0), (60, 40), L=100, Dpod=0.15, Dobr=0.15)
    importer.table_path = importer.table_path.with_suffix(".zip")
    (section,) = importer.import_inputs(export.write_archive(tmp_path / "town.zip").read_bytes())["sections"]
    assert [turn.angle_deg for turn in parse_route(section["route"]).list_turns()] == pytest.approx([90], abs=0.01)
