"""Tests of importing a network from GeoJSON and shapefiles, and of errors that name the feature."""

import io
import json
import math
import random

import pytest
import shapefile
from pyproj import CRS

from app.cli import main
from tests.support.plan_files import (
    EAST_OFFSET,
    EXPECTED_LENGTHS,
    LINES,
    NORTH_OFFSET,
    POINTS,
    ImportedPlan,
    build_geojson,
    build_shapefiles,
    build_zip,
    expect_plan_error,
    to_site_coordinates,
)

SQUARE = [(35, -45), (55, -45), (55, -25.5), (35, -25.5)]


@pytest.mark.parametrize(
    "files",
    [
        build_geojson(),
        {"plan.txt": build_geojson()["plan.geojson"].decode().encode("utf-16")},
        {"plan.json": build_geojson()["plan.geojson"].decode().encode("cp1251")},
        {"a.geojson": build_geojson(points=[])["plan.geojson"], "b.geojson": build_geojson(lines=[])["plan.geojson"]},
        build_shapefiles(),
        build_shapefiles("cp866"),
        build_shapefiles("koi8-r", cpg="KOI8-R"),
        build_shapefiles(cpg="ANSI 1251"),
        build_shapefiles("utf-8"),
        {name: content for name, content in build_shapefiles().items() if not name.endswith("shx")},
        {"plan.zip": build_zip({f"сеть/{name.upper()}": content for name, content in build_shapefiles().items()})},
    ],
    ids=lambda files: ascii(list(files)[-1]),
)
def test_plan_formats_give_same_network(tmp_path, files):
    plan = ImportedPlan(tmp_path, files)
    assert plan.lengths == EXPECTED_LENGTHS
    assert [plan.sections[ends]["Ду"] for ends in EXPECTED_LENGTHS] == [50, 100, 100, 40]
    assert list(plan.nodes["Дом 1"].values()) == ["Дом 1", EAST_OFFSET + 40, NORTH_OFFSET - 25, 2]


def test_plan_grid_describes_feature_of_row(tmp_path):
    grids = ImportedPlan(tmp_path, build_geojson()).grids
    assert grids["sections"].describe_line(5).to_plain_text("en") == "plan.geojson, feature 3 at (2200040, 480000)"
    assert grids["nodes"].describe_line(2).to_plain_text("en") == "plan.geojson, feature 4 at (2200000, 480000)"


def to_wgs84_degrees(point):
    """At 60° N a degree of WGS 84 is 55,800 m along the parallel and 111,412 m along the meridian."""
    return [30 + point[0] / 55_800, 60 + point[1] / 111_412]


def make_mercator_transform(eccentricity):
    def transform_point(point):
        longitude, latitude = map(math.radians, to_wgs84_degrees(point))
        ellipsoid_factor = ((1 - eccentricity * math.sin(latitude)) / (1 + eccentricity * math.sin(latitude))) ** 0.5
        northing = math.log(math.tan(math.pi / 4 + latitude / 2) * ellipsoid_factor**eccentricity)
        return [6_378_137 * longitude, 6_378_137 * northing]

    return transform_point


@pytest.mark.parametrize(
    "files",
    [
        build_geojson(transform=to_wgs84_degrees),
        build_geojson(transform=make_mercator_transform(0), crs="urn:ogc:def:crs:EPSG::3857"),
        build_geojson(transform=make_mercator_transform(0.0818191908), crs="EPSG:3395"),
        build_shapefiles(transform=to_wgs84_degrees, prj=CRS(4326).to_wkt("WKT1_ESRI")),
        build_shapefiles(
            transform=make_mercator_transform(0),
            prj=CRS(3857).to_wkt("WKT1_ESRI"),
        ),
        build_shapefiles(
            transform=lambda point: [v / 0.3048 for v in point],
            prj='LOCAL_CS["Site",UNIT["Foot",0.3048]]',
        ),
        build_shapefiles(
            transform=make_mercator_transform(0.0818191908),
            prj=CRS(3395).to_wkt("WKT1_ESRI").replace("WGS_1984_World_Mercator", "unnamed"),
        ),
        build_geojson(transform=make_mercator_transform(0), crs="urn:ogc:def:crs,crs:EPSG::3857,crs:EPSG::5705"),
        {
            "a.json": build_geojson(points=[], transform=make_mercator_transform(0), crs="EPSG:3857")["plan.geojson"],
            **build_geojson(lines=[], transform=to_wgs84_degrees),
        },
    ],
    ids=range(9),
)
def test_plan_measures_ground_lengths_in_metres(tmp_path, files):
    plan = ImportedPlan(tmp_path, files)
    assert plan.lengths == pytest.approx(EXPECTED_LENGTHS, abs=0.003)
    school, plant = plan.nodes["Школа"], plan.nodes["Котельная"]
    assert (school["x_m"] - plant["x_m"], school["y_m"] - plant["y_m"]) == pytest.approx((130.03, 90), abs=0.01)


def test_plan_rejects_ambiguous_coordinate_systems(tmp_path):
    assert "--plan-unit" in expect_plan_error(tmp_path, build_geojson(transform=list))
    assert ImportedPlan(tmp_path, build_geojson(transform=list), unit_m=1).lengths == EXPECTED_LENGTHS
    assert "too large" in expect_plan_error(tmp_path, build_geojson(crs="EPSG:4326"))
    mixed_files = {
        "a.json": build_geojson(points=[])["plan.geojson"],
        **build_geojson(lines=[], transform=to_wgs84_degrees),
    }
    assert "different coordinate systems" in expect_plan_error(tmp_path, mixed_files)


@pytest.mark.parametrize(
    ("attributes", "length"),
    [
        ({"Длина, м": 300}, 300),
        ({"length_km": "0,3"}, 300),
        ({"L": "0.3 km"}, 300),
        ({"DLINA": 0}, 150),
        ({"length": None, "Shape_Leng": 0.002}, 150),
    ],
)
def test_plan_divides_length_attribute_among_sections(tmp_path, attributes, length):
    plan = ImportedPlan(tmp_path, build_geojson([(LINES[0][0], attributes | {"КМС": 7.5}), *LINES[1:]]))
    assert plan.lengths["2", "Котельная"] == pytest.approx(length * 40 / 150)
    assert plan.sections["1", "2"] == {"from": "2", "to": "1", "length_m": length * 110 / 150, "КМС": 5.5, "Ду": ""}
    assert plan.routes["1", "2"] == "(2200040 480000) (2200100 480000) (2200100 480050)"


def test_plan_resolves_thousands_separator_from_geometry(tmp_path):
    lines = [([(0, 0), (1200, 0)], {"L": "1,250"}), ([(0, 0), (0, 1.2)], {"L": "1,250"})]
    assert sorted(ImportedPlan(tmp_path, build_geojson(lines, [])).lengths.values()) == [1.25, 1250]


@pytest.mark.parametrize(
    ("lines", "points", "message"),
    [
        ([([(9, 4), (9, 50)], {})], [], "feature 4 at (2200009, 480004) stops 4 m short of plan.geojson, feature 1"),
        ([([(0, 0), (0, 50), (99.5, 50)], {})], [], "feature 4 at (2200099.5, 480050) stops 0.5 m short"),
        ([([(40, -25), (40, 0)], {"Ду": 40, "id": 9})], [], "lies on top of plan.geojson, feature 3"),
        ([([(0, 0), (0, 9)], {"Длина": "около 9"})], [], "feature 4 at (2200000, 480000): “Длина” cannot be"),
        ([([(0, 0), (0, 9)], {"Длина": -9})], [], "“Длина” cannot be “-9”"),
        ([([(0, 0), (0, 9)], {"Длина": 9, "L": 18})], [], "two lengths"),
        ([([(0, 0), (0, 40)], {"Расход": 1}), ([(0, 20), (9, 20)], {})], [], "“Расход” is 1. It cannot be shared"),
        ([], [((500, 500), {"Qот": 0.2})], "feature 7 at (2200500, 480500): “Qот” is 0.2. The feature has a load"),
        ([], [((40, -25), {"Расход": 2})], "has a load already"),
        ([], [((0, 0), {"z": 1}), ((0, 0), {"z": 2})], "“z” is 1. It is 2 at the same node"),
        ([([(0, 0)], {})], [], "feature 4: its geometry is damaged"),
        ([([(0, 0), (math.nan, 0)], {})], [], "feature 4: its geometry is damaged"),
        ([([], {"Ду": 50})], [], "feature 4: “Ду” is 50, but it has no geometry"),
    ],
)
def test_plan_reports_invalid_feature(tmp_path, lines, points, message):
    assert message in expect_plan_error(tmp_path, build_geojson(LINES + lines, POINTS + points))


def test_plan_tolerance_joins_or_separates_near_miss(tmp_path):
    files = build_geojson([*LINES, ([(20, 2), (20, 50)], {})])
    assert "over 2 m to join them, or under 0.04 m" in expect_plan_error(tmp_path, files)
    assert len(ImportedPlan(tmp_path, files, tolerance_m=2.1).sections) == 6
    assert "2 separate parts" in ImportedPlan(tmp_path, files, tolerance_m=0.035).notes
    assert "tolerance must be" in expect_plan_error(tmp_path, files, tolerance_m=math.nan)


def test_plan_accepts_short_branch(tmp_path):
    assert ImportedPlan(tmp_path, build_geojson([*LINES, ([(20, 0), (20, 0.5)], {})])).total_length == 225.5


def test_plan_does_not_join_crossing_lines(tmp_path):
    plan = ImportedPlan(tmp_path, build_geojson([*LINES, ([(40, -25), (100, 0), (150, 0)], {})]))
    assert len(plan.sections) == 5
    assert "not joined: plan.geojson, feature 1 at (2200100, 480000)" in plan.notes


def test_plan_splits_line_at_point(tmp_path):
    plan = ImportedPlan(tmp_path, build_geojson(points=[*POINTS, ((100.05, 20), {"name": "ТК-2"})]))
    assert (plan.lengths["1", "ТК-2"], plan.lengths["2", "ТК-2"]) == (30, 80)


def test_plan_assigns_outline_or_nearby_point_to_free_end(tmp_path):
    house = POINTS[2][1]
    tree = ((70, 300), {"Имя": "Дуб", "gid": 5})
    for files in (
        build_geojson(points=[*POINTS[:2], tree], outlines=[(SQUARE, house)]),
        build_geojson(points=[*POINTS[:2], tree, ((45, -35), house)]),
    ):
        plan = ImportedPlan(tmp_path, files)
        assert (plan.lengths, plan.nodes["Дом 1"]["Расход"]) == (EXPECTED_LENGTHS, 2)
        assert "left out: plan.geojson, feature 6" in plan.notes
    second_inlet = [*LINES, ([(50, 0), (50, -30)], {})]
    assert "Several pipes end in this" in expect_plan_error(
        tmp_path, build_geojson(second_inlet, POINTS[:2], [(SQUARE, house)])
    )


def test_plan_numbers_duplicate_node_names(tmp_path):
    points = [((0, 0), {"name": "1"}), ((130.03, 90), {"name": "Дом"}), ((40, -25), {"name": "дом"})]
    assert set(ImportedPlan(tmp_path, build_geojson(points=points)).nodes) == {"1", "2", "3", "Дом (1)", "дом (2)"}


def test_plan_names_nodes_from_lines_in_either_direction(tmp_path):
    lines = [([(0, 0), (9, 0)], {"from": "P", "to": "J"}), ([(9, 7), (9, 0)], {"Начало": "J", "Конец": "A"})]
    plan = ImportedPlan(tmp_path, build_geojson(lines, []))
    assert plan.sections["A", "J"] == {"from": "A", "to": "J", "length_m": 7}
    assert [plan.nodes["A"]["x_m"], plan.nodes["A"]["y_m"]] == to_site_coordinates((9, 7))


def test_plan_without_lines_gives_node_table(tmp_path):
    plan = ImportedPlan(tmp_path, build_geojson(lines=[]))
    assert (list(plan.grids), plan.nodes["Школа"]["Расход"]) == (["nodes"], 3.5)


def test_shapefile_requires_dbf_and_parses_decimal_comma(tmp_path):
    files = build_shapefiles()
    assert "needs its .dbf" in expect_plan_error(tmp_path, {"трубы.shp": files["трубы.shp"]})
    files["узлы.dbf"] = files["узлы.dbf"].replace(b"3.500", b"3,500")
    assert ImportedPlan(tmp_path, files).nodes["Школа"]["Расход"] == 3.5
    assert "--encoding" in expect_plan_error(tmp_path, build_shapefiles(cpg="UTF-8"))


def test_plan_selects_archive_layer_by_name(tmp_path):
    roads = {"дороги.geojson": build_geojson([([(0, 9), (90, 9)], {})], [])["plan.geojson"]}
    files = {"plan.zip": build_zip(build_shapefiles() | roads)}
    assert ImportedPlan(tmp_path, files, layers=("Трубы",)).lengths == EXPECTED_LENGTHS
    assert "Those read: дороги, трубы" in expect_plan_error(tmp_path, files, layers=("сети",))


@pytest.mark.parametrize("seed", range(5))
def test_plan_is_invariant_to_order_direction_and_jitter(tmp_path, seed):
    """Use a main of 1000 m with 30 branches, each at least 20 m long."""
    rng = random.Random(seed)
    branches = {x: rng.choice([-1, 1]) * rng.uniform(20, 90) for x in rng.sample(range(10, 990, 10), 30)}
    lines = [[(0, 0), (1000, 0)], *([(x, rng.uniform(-0.05, 0.05)), (x, y)] for x, y in branches.items())]
    lines = [(line[:: rng.choice([1, -1])], {}) for line in rng.sample(lines, len(lines))]
    plan = ImportedPlan(tmp_path, build_geojson(lines, []))
    assert (len(plan.sections), len(plan.nodes)) == (61, 62)
    assert plan.total_length == pytest.approx(1000 + sum(map(abs, branches.values())), abs=30 * 0.05)


@pytest.mark.parametrize(
    ("files", "options", "expected_note", "metres_per_unit"),
    [
        (build_geojson(), {}, "metres, assumed", 1),
        (build_geojson(), {"unit_m": 1000}, "kilometres, as you specified", 1000),
        (build_geojson(crs="EPSG:2263"), {}, "US survey feet", 1200 / 3937),
        (build_geojson(crs="EPSG:2154", transform=lambda p: [p[0] + 7e5, p[1] + 66e5]), {}, "Lambert-93", 1),
    ],
    ids=range(4),
)
def test_plan_states_unit(tmp_path, files, options, expected_note, metres_per_unit):
    plan = ImportedPlan(tmp_path, files, tolerance_m=0.1 * min(metres_per_unit, 1000), **options)
    assert expected_note in plan.notes
    assert plan.total_length == pytest.approx(225 * metres_per_unit, abs=0.003)


def test_plan_rejects_unknown_coordinate_system(tmp_path):
    assert "“EPSG:1”, is unknown" in expect_plan_error(tmp_path, build_geojson(crs="EPSG:1"))


@pytest.mark.parametrize(("given_length", "expected_length"), [(200, 100), (170, 170)])
@pytest.mark.parametrize(("transform", "crs"), [(make_mercator_transform(0), "EPSG:3857"), (to_wgs84_degrees, None)])
def test_plan_replaces_length_computed_in_mercator(tmp_path, transform, crs, given_length, expected_length):
    files = build_geojson([([(0, 0), (100, 0)], {"length": given_length})], [], transform=transform, crs=crs)
    plan = ImportedPlan(tmp_path, files)
    assert plan.total_length == pytest.approx(expected_length, abs=0.01)
    assert "Given lengths" in plan.notes


@pytest.mark.parametrize(
    ("main_z", "branch_z", "points", "expected_elevations"),
    [
        ((100, 160), (115, 90), [], [100, 160, 115, 90]),
        ((0, 40), (10, 20), [], [0, 40, 10, 20]),
        ((100, 160), (0, 0), [], [100, 160, 115, ""]),
        ((0, 0), (0, 0), [], [None] * 4),
        ((0, 0), (0, 0), [((0, 0, 7), {})], [7, "", "", ""]),
        ((100, 160), (115, 90), [((0, 0), {"Отметка": 5})], [None] * 4),
    ],
)
def test_plan_reads_elevations_from_z(tmp_path, main_z, branch_z, points, expected_elevations):
    lines = [([(0, 0, main_z[0]), (100, 0, main_z[1])], {}), ([(25, 0, branch_z[0]), (25, 30, branch_z[1])], {})]
    nodes = ImportedPlan(tmp_path, build_geojson(lines, points)).nodes
    assert [node.get("elevation_m") for node in nodes.values()] == expected_elevations


def test_shapefile_follows_index_offsets_and_reads_z(tmp_path):
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        writer.field("id", "N")
        for index in range(2):
            writer.linez([[(1000 + 50 * step, 1000, 100 + step) for step in (index, index + 1)]])
            writer.record(index)
    shp, shx, dbf = (part.getvalue() for part in parts.values())
    offset = int.from_bytes(shx[108:112])  # of the second shape, in 16-bit words
    shp, shx = shp[: 2 * offset] + bytes(40) + shp[2 * offset :], shx[:108] + (offset + 20).to_bytes(4) + shx[112:]
    plan = ImportedPlan(tmp_path, {"a.shp": shp, "a.shx": shx, "a.dbf": dbf})
    assert (plan.total_length, [node["elevation_m"] for node in plan.nodes.values()]) == (100, [100, 101, 102])


def test_shapefile_drops_truncated_utf8_character(tmp_path):
    files = build_shapefiles("utf-8")
    files["узлы.dbf"] = files["узлы.dbf"].replace("Школа".encode().ljust(40), ("1" + "ш" * 20).encode()[:40])
    assert "1" + "ш" * 19 in ImportedPlan(tmp_path, files).nodes


def test_plan_skips_empty_part_and_feature_without_geometry(tmp_path):
    root = json.loads(build_geojson([*LINES, ([], {"note": "totals", "cost": 5})])["plan.geojson"])
    geometry = root["features"][0]["geometry"]
    geometry.update(type="MultiLineString", coordinates=[[], geometry["coordinates"]])
    plan = ImportedPlan(tmp_path, {"plan.geojson": json.dumps(root).encode()})
    assert plan.lengths == EXPECTED_LENGTHS
    assert "without geometry were left out: plan.geojson, feature 4" in plan.notes


@pytest.mark.parametrize(
    ("lines", "points", "header"),
    [
        ([], [((500, 500), {"Qот, кВт": 20})], "Qот, кВт"),
        ([([], {"Qот, кВт": 20})], [], "Qот, кВт"),
        ([([(0, 0), (0, 40)], {"Qот, кВт": 1}), ([(0, 20), (9, 20)], {})], [], "Qот, кВт"),
        ([([(0, 0), (0, 9)], {"Длина": "около 9"})], [], "Длина"),
    ],
)
def test_ignored_column_does_not_stop_plan_import(tmp_path, capsys, lines, points, header):
    path = tmp_path / "plan.geojson"
    path.write_bytes(build_geojson(LINES + lines, POINTS + points)[path.name])
    arguments = ["import", str(path), "-o", str(tmp_path / "a.tcalc"), "--source", "Котельная", "--unit", "flow=t/h"]
    assert main(arguments) == 2
    assert header in capsys.readouterr().err
    assert main([*arguments, "--ignore", header]) == 0


def test_feature_without_geometry_member_is_skipped(tmp_path):
    root = json.loads(build_geojson()["plan.geojson"])
    root["features"].append({"type": "Feature", "properties": {"note": "legend"}})
    plan = ImportedPlan(tmp_path, {"plan.geojson": json.dumps(root).encode()})
    assert plan.lengths.keys() == EXPECTED_LENGTHS.keys()
    assert "without geometry" in plan.notes


def test_geojson_with_leading_comment_is_reported_as_invalid_json(tmp_path):
    data = b"// exported\n" + build_geojson()["plan.geojson"]
    assert "Line 1: plan.geojson is damaged" in expect_plan_error(tmp_path, {"plan.geojson": data})
