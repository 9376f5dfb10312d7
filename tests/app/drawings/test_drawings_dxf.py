import io
import random
from dataclasses import replace

import ezdxf
import pytest
import shapely

from app.drawings import dxf
from app.drawings.dxf import export_drawings
from app.importing.geodata.attributes import find_layer_laying
from calc.core.text import TextSpan
from calc.network.route_notation import parse_route
from forms.drawings.plan.sheets import build_plan_sheets
from forms.drawings.sheet import DrawingSheet
from forms.drawings.survey import Survey
from forms.sheet.frame import A3
from forms.sheet.shapes import Label, Polyline
from tests.support.drawings import build_drawing_source, generate_district
from tests.support.plan_files import ImportedPlan


@pytest.fixture(scope="module")
def network():
    return generate_district(random.Random(5), 6)


@pytest.fixture(scope="module")
def source(network):
    return build_drawing_source(network, status="")


@pytest.fixture(autouse=True)
def sheet_builders(monkeypatch):
    def build_scheme(*_arguments):
        def draw(number):
            return [Polyline([(10, 100), (110, 100)], layer="PIPE"), Label(10, 110, [TextSpan(f"No. {number}")], 10)]

        return [DrawingSheet("Scheme", A3, draw)]

    monkeypatch.setattr(dxf, "SHEET_BUILDERS", (build_plan_sheets, build_scheme))


def read_drawing(data):
    return ezdxf.read(io.StringIO(data.decode()))


@pytest.mark.parametrize(("language", "unit_m", "unit_code"), [("ru", 1.0, 6), ("en", 0.001, 4)])
def test_dxf_passes_audit_and_imports_to_same_route(tmp_path, network, source, language, unit_m, unit_code):
    data = export_drawings([replace(source, language=language, survey=Survey(unit_m=unit_m), status="FAILED")])
    drawing = read_drawing(data)
    auditor = drawing.audit()
    assert (auditor.errors, auditor.fixes, drawing.units) == ([], [], unit_code)
    assert drawing.query("TEXT[layer=='TEPLOCALC_STATUS']").first.dxf.text == "FAILED"
    plan = ImportedPlan(tmp_path, {"plan.dxf": data})
    assert len(plan.sections) == len(network["sections"])
    for row in network["sections"]:
        ends = tuple(sorted((row["from"], row["to"])))
        assert find_layer_laying(plan.sections[ends]["laying"]) == row["laying"]
        if len(expected_points := parse_route(row["route"]).points) > 2:
            points = parse_route(plan.routes[ends]).points
            assert expected_points in (pytest.approx(points, abs=0.002), pytest.approx(points[::-1], abs=0.002))
    for node in network["nodes"]:
        assert (plan.nodes[node["name"]]["x_m"], plan.nodes[node["name"]]["y_m"]) == (node["x_m"], node["y_m"])


@pytest.mark.parametrize("unit_m", [1.0, 0.001])
def test_dimensions_measure_whole_route_in_metres(source, unit_m):
    drawing = read_drawing(export_drawings([replace(source, survey=Survey(unit_m=unit_m))]))
    dimensions = drawing.modelspace().query("DIMENSION")
    lengths_m = [item.get_measurement() * drawing.dimstyles.get(item.dxf.dimstyle).dxf.dimlfac for item in dimensions]
    assert sum(lengths_m) == pytest.approx(source.network.geometry.lengths.sum(), abs=0.01)
    for dimension, length_m in zip(dimensions, lengths_m, strict=True):
        (text,) = (item for item in dimension.virtual_entities() if item.dxftype() == "TEXT")
        assert dimension.dxf.text == "<>" and float(text.dxf.text) == pytest.approx(length_m, abs=0.051)
        assert text.dxf.insert.distance(dimension.dxf.text_midpoint) * unit_m < 10


def test_every_part_is_block_on_route_with_attributes(source):
    space, table = read_drawing(export_drawings([source])).modelspace(), source.layout.tables["parts"]
    route = shapely.MultiLineString([line.get_points("xy") for line in space.query("LWPOLYLINE[layer ? 'PIPE_.*']")])
    inserts = space.query("INSERT[name!='TEPLOCALC_NODE']")
    expected_rows = zip(*(table[key].to_list() for key in ("part", "mark", "type")), strict=True)
    assert sorted(
        (item.dxf.name, item.get_attrib_text("MARK"), item.get_attrib_text("TYPE")) for item in inserts
    ) == sorted(
        (f"TEPLOCALC_{kind.upper()}", mark, description.replace("\u00a0", " "))
        for kind, mark, description in expected_rows
    )
    assert max(route.distance(shapely.Point(item.dxf.insert.vec2)) for item in inserts) < 1e-6


def test_other_sheets_are_numbered_and_east_of_plan(network, source):
    space = read_drawing(export_drawings([source])).modelspace()
    (line,) = space.query("LWPOLYLINE[layer=='TEPLOCALC_SHEET_PIPE']")
    assert line[0][0] > max(node["x_m"] for node in network["nodes"])
    plan_sheet_count = len(build_plan_sheets(source, [], lambda _fraction: None))
    assert f"No. {plan_sheet_count + 1}" in [text.dxf.text for text in space.query("TEXT")]


def test_progress_continues_while_file_is_written(source):
    fractions = []
    export_drawings([source], fractions.append)
    assert fractions == pytest.approx(sorted(fractions)) and 0.8 < fractions[-1] <= 1
