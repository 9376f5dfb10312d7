import json

import pytest

from app.cli import main
from app.project.evaluation import evaluate_project
from app.storage.files import open_project_file
from calc import calculate
from tests.support.zulu_exports import ExportBuilder, build_town

A, B, C, D, E = ((100 * index, 0) for index in range(5))


class ZuluRunner:
    def __init__(self, directory, capsys):
        self.directory, self.project_path, self._capsys = directory, directory / "out.tcalc", capsys

    def run_command(self, *arguments):
        status = main([*map(str, arguments), "-o", str(self.project_path)])
        self.stderr = self._capsys.readouterr().err
        assert "unexpected" not in self.stderr, self.stderr
        return status

    def run_import(self, source, *flags):
        path = source.write_archive(self.directory / "town.zip") if isinstance(source, ExportBuilder) else source
        return self.run_command("import", path, "--language", "en", *flags)

    def import_inputs(self, source, *flags):
        assert self.run_import(source, *flags) == 0, self.stderr
        self.project = open_project_file(self.project_path).project
        return [calculation.inputs for calculation in self.project.calculations]

    def compute_flows(self):
        return [calculate("hydraulics", c.inputs)["total_flow_t_h"].value for c in self.project.calculations]


@pytest.fixture
def zulu(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")
    return ZuluRunner(tmp_path, capsys)


def build_chain(*points, **section_fields):
    builder = ExportBuilder()
    builder.add_source(points[0])
    for index in range(1, len(points)):
        builder.add_section(points[index - 1], points[index], **section_fields)
    return builder


def build_two_networks(load=0.5):
    builder = build_chain(A, B)
    builder.add_consumer(B, load=load)
    builder.add_source(D, "ТЭЦ", T1_r=150)
    builder.add_section(D, E)
    builder.add_consumer(E, load=0.8, T1_r=150)
    return builder


def find_node(inputs, name):
    return next(node for node in inputs["nodes"] if node["name"] == name)


def test_import_reads_all_input_fields(zulu):
    builder = build_chain(A, B, Zpod=3, Proklad="Подземная бесканальная")
    builder.add_consumer(B, Qsv_r=0.1, Qgv_sred=0.05)
    (inputs,) = zulu.import_inputs(builder)
    expected_section = {"length_m": 100, "bore_mm": 150, "roughness_mm": 1, "length_factor": 1.2, "local_loss": 3}
    assert inputs["sections"][0].items() >= (expected_section | {"laying": "buried"}).items()
    expected_node = {"load_gcal_h": 0.5, "ventilation_gcal_h": 0.1, "hot_water_gcal_h": 0.05, "elevation_m": 102}
    assert find_node(inputs, "Дом").items() >= (expected_node | {"building_height_m": 15}).items()
    assert (inputs["supply_temp_c"], inputs["return_temp_c"], inputs["return_head_m"]) == (95, 70, 130)
    assert inputs["sources"][0]["available_head_m"] == 30
    assert zulu.compute_flows() == pytest.approx([600 / 25 + 2.4 * 50 / (70 - 30)])


@pytest.mark.parametrize("file_name", ["", "Участки.shp", "Источник.dbf"])
def test_directory_and_single_layer_give_whole_export(zulu, file_name):
    directory = zulu.directory / "export"
    directory.mkdir()
    for name, data in build_two_networks().build_files().items():
        (directory / name).write_bytes(data)
    zulu.import_inputs(directory / file_name)
    assert zulu.compute_flows() == pytest.approx([500 / 25, 800 / 80])


@pytest.mark.parametrize("selector", ["2", "тэц"])
def test_network_option_selects_network(zulu, selector):
    assert [i["supply_temp_c"] for i in zulu.import_inputs(build_two_networks(), "--network", selector)] == [150]


def test_unknown_network_lists_networks(zulu):
    assert zulu.run_import(build_two_networks(), "--network", "3") == 2
    assert "2. ТЭЦ" in zulu.stderr


def test_update_matches_calculations_and_keeps_entered_values(zulu):
    zulu.import_inputs(build_two_networks(), "--set", "friction_law=colebrook")
    networks = zulu.import_inputs(build_two_networks(load=1), "--update")
    assert [inputs["friction_law"] for inputs in networks] == ["colebrook"] * 2
    assert zulu.compute_flows() == pytest.approx([40, 10])


def test_layout_skips_network_with_other_temperatures(zulu):
    builder = build_two_networks()
    for _points, record in builder.objects[6]:
        record.update(Dpod=0, Dobr=0)
    zulu.import_inputs(builder)
    assert zulu.run_command("layout", zulu.project_path) == 2
    assert "“ТЭЦ” is not laid out" in zulu.stderr
    project = open_project_file(zulu.project_path).project
    assert [c.module for c in project.calculations].count("layout") == 1
    assert project["k2"].inputs["supply_temp_c"] == 150
    assert all(evaluation.outcome for evaluation in evaluate_project(project).values())


@pytest.mark.parametrize(("valve_mode", "expected_flows"), [(1, [40]), (2, [20, 20])])
def test_valve_joins_or_separates_sources(zulu, valve_mode, expected_flows):
    builder = build_chain(A, B, C, D, E)
    builder.add_source(E, "Вторая")
    builder.add_consumer(B)
    builder.add_consumer(D)
    builder.add_object(5, C, ZMode=valve_mode)
    networks = zulu.import_inputs(builder)
    assert sum(len(inputs["sections"]) for inputs in networks) == 4
    assert zulu.compute_flows() == pytest.approx(expected_flows)


@pytest.mark.parametrize(("section_mode", "consumer_mode", "expected_flow"), [(5, 1, 40), (6, 1, 20), (1, 4, 20)])
def test_switched_off_objects_carry_no_flow(zulu, section_mode, consumer_mode, expected_flow):
    builder = build_chain(A, B)
    builder.add_section(B, C, ZMode=section_mode)
    builder.add_consumer(B)
    builder.add_consumer(C, ZMode=consumer_mode)
    zulu.import_inputs(builder)
    assert zulu.compute_flows() == pytest.approx([expected_flow])


def test_substation_separates_networks_and_takes_hot_water(zulu):
    builder = build_chain(A, B, C)
    builder.objects[1][0][1]["T1_r"] = 150
    builder.add_object(8, B, Name="ЦТП-1")
    builder.add_consumer(C, load=0.8, Qgv_sred=0.1)
    builder.add_object(13, B, (150, 50))
    builder.add_section((150, 50), C)
    primary, secondary = zulu.import_inputs(builder)
    assert find_node(primary, "ЦТП-1").items() >= {"load_gcal_h": 0.8, "hot_water_gcal_h": 0.1}.items()
    assert (len(secondary["sections"]), secondary["sources"][0]["node"]) == (1, "ЦТП-1")
    assert zulu.compute_flows() == pytest.approx([800 / 80 + 2.4 * 100 / 40, 800 / 25])
    assert "Auxiliary sections" in zulu.stderr


def test_pump_station_is_named_in_notes_and_title(zulu):
    builder = build_chain(A, B, C)
    builder.add_object(4, B, Name="ПНС-1")
    builder.add_consumer(C)
    zulu.import_inputs(builder)
    assert "omit the pumps: ПНС-1" in zulu.stderr
    assert "pumps not modelled" in zulu.project.calculations[0].title


def test_consumer_with_own_temperatures_gets_flow(zulu):
    builder = build_chain(A, B, C)
    builder.add_consumer(B, load=1)
    builder.add_consumer(C, "Склад", load=0.2, T1_r=150, T2_r=55)
    zulu.import_inputs(builder)
    assert zulu.compute_flows() == pytest.approx([1000 / 25 + 200 / (95 - 55)])


def test_unequal_pipes_deposits_and_detached_objects_are_named(zulu):
    builder = build_chain(A, B, Dobr=0.1, Zarost_pod=2)
    builder.add_consumer(B)
    builder.add_consumer(C, "Баня")
    builder.add_section(D, E)
    (inputs,) = zulu.import_inputs(builder)
    assert inputs["sections"][0]["bore_mm"] == 100
    for text in ("pipes differ", "Deposits", "their loads: Баня", "No source", "not imported"):
        assert text in zulu.stderr


def test_sections_layer_alone_gives_names_and_elevations(zulu):
    builder = ExportBuilder()
    builder.add_section(A, B, Begin_uch="К", End_uch="Дом", H_geo=100, H_geo2=130)
    (inputs,) = zulu.import_inputs(builder, "--source", "К")
    assert [(node["name"], node["elevation_m"]) for node in inputs["nodes"]] == [("К", 100), ("Дом", 130)]
    assert inputs["sources"][0]["node"] == "К"


@pytest.mark.parametrize(("fields", "expected_text"), [({"L": "сто"}, "L must be a number"), ({"Sys": 1}, "Sys 1")])
def test_invalid_attribute_is_refused(zulu, fields, expected_text):
    assert zulu.run_import(build_chain(A, B, **fields)) == 2
    assert expected_text in zulu.stderr


def test_geojson_mixes_zulu_sections_with_ordinary_points(zulu):
    def build_feature(geometry_type, coordinates, **properties):
        return {"properties": properties, "geometry": {"type": geometry_type, "coordinates": coordinates}}

    start, end = [500, 500], [600, 500]
    features = [
        build_feature("LineString", [start, end], Dpod=0.08, Ke_pod=3, Kz_pod=1.1, H_geo=90, H_geo2=95),
        build_feature("LineString", [start, [550, 550], end], Dpod=0.08, ZMode=2),
        build_feature("Point", start, name="S", kind="source"),
        build_feature("Point", end, name="A", Qo_r=0.3, Qsv_r=0.1),
    ]
    path = zulu.directory / "plan.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (inputs,) = zulu.import_inputs(path)
    assert inputs["sections"][0].items() >= {"bore_mm": 80, "roughness_mm": 3, "length_factor": 1.1}.items()
    assert inputs["sections"][1]["closed"]
    assert find_node(inputs, "A").items() >= {"elevation_m": 95, "load_gcal_h": 0.3, "ventilation_gcal_h": 0.1}.items()


@pytest.mark.parametrize("seed", range(3))
def test_random_town_conserves_length_and_load(zulu, seed):
    builder = build_town(90, 3, seed)
    networks = zulu.import_inputs(builder)
    lengths = [section["length_m"] for inputs in networks for section in inputs["sections"]]
    assert sorted(lengths) == sorted(record["L"] for _points, record in builder.objects[6])
    assert zulu.compute_flows() == pytest.approx([15 * 20 / 25] * 3)


@pytest.mark.parametrize(("mode", "is_refused"), [(1, True), (2, False)])
def test_consumer_without_geometry_is_refused_unless_switched_off(zulu, mode, is_refused):
    line = {"type": "LineString", "coordinates": [[5000, 7000], [5100, 7000]]}
    features = [
        {"properties": {"ZType": 6, "Dpod": 0.1, "L": 100}, "geometry": line},
        {"properties": {"ZTYPE": 3, "ZMODE": mode, "NAME": "Баня", "QO_R": 0.5}, "geometry": None},
    ]
    path = zulu.directory / "town.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert bool(zulu.run_import(path)) == is_refused
    assert ("“Баня” has a load, but no geometry" in zulu.stderr) == is_refused
