"""Tests of column roles: a column that affects the result is either used or reported."""

import json

import pytest

from app.cli import main
from calc import calculate
from tests.support.table_files import build_workbook

BASE_HEADER = "Начало;Конец;Длина, м"


def get_column_values(inputs, key, table="sections"):
    return [row.get(key) for row in inputs[table]]


def format_endpoints(inputs):
    return [f"{row['from']}>{row['to']}" for row in inputs["sections"]]


def build_chain_csv(header, first_cell, second_cell):
    return f"{BASE_HEADER};{header};Нагрузка, Гкал/ч\nК;А;100;{first_cell};\nА;Б;50;{second_cell};1"


def build_ring_csv(header, default_cell, last_cell):
    rows = ["К;А;100;150;", "А;Б;50;80;1", "А;В;60;65;0,5"]
    return "\n".join(
        [
            f"{BASE_HEADER};Ду;Нагрузка, Гкал/ч;{header}",
            *(f"{row};{default_cell}" for row in rows),
            f"Б;В;60;65;;{last_cell}",
        ]
    )


@pytest.mark.parametrize(
    ("header", "first_cell", "second_cell"),
    [
        ("Ду", "150", "80"),
        ("Dy, мм", "150", "80"),
        ("Условный проход", "150", "80"),
        ("Дн, мм", "159", "89"),
        ("Диаметр", "159", "89"),
        ("Диаметр", "2Ду150", "2 Ду 80"),
        ("Труба", "Ø159×4,5", "ф89х4,0"),
        ("Dн×s", "159*4.5", "89 Х 4"),
        ("Сортамент", "159х4,5/250", "2d89"),
        ("Size", "DN150", "DN 80"),
        ("Наружный диаметр, м;Толщина стенки, мм", "0,159;4,5", "0,089;4"),
    ],
)
def test_import_parses_pipe_designations(importer, header, first_cell, second_cell):
    assert get_column_values(importer.import_inputs(build_chain_csv(header, first_cell, second_cell)), "pipe") == [
        "159×4,5",
        "89×4",
    ]


def test_import_notes_catalogue_wall_thickness(importer):
    importer.import_inputs(build_chain_csv("Труба", "159", "89х3"))
    assert "they are the catalogue's: 159×4,5\n" in importer.stderr


@pytest.mark.parametrize(
    ("header", "first_cell", "second_cell"),
    [
        ("Калибр", "150", "80"),
        ("Столбец4", "150", "80"),
        ("", "159", "89"),
        ("Диаметр", "159", "83"),
        ("NPS", "6", "3"),
    ],
)
def test_import_rejects_ambiguous_size_column(importer, header, first_cell, second_cell):
    assert "column D" in importer.expect_error(build_chain_csv(header, first_cell, second_cell))


@pytest.mark.parametrize("header", ["length_ft,bore_mm", "Length in feet,bore_mm", "length_m,Diameter inches"])
def test_import_rejects_feet_and_inches(importer, header):
    assert "Say which unit" in importer.expect_error(f"from,to,{header},load_kw\nS,A,300,8,100")


@pytest.mark.parametrize(
    ("header", "default_cell", "last_cell"),
    [
        ("Состояние", "открыт", "закрыт"),
        ("Задвижка", "", "закрыта"),
        ("Status", "Open", "Shut"),
        ("In service", "yes", "no"),
        ("Inactive", "no", "yes"),
        ("Вкл", "1", "0"),
        ("On", "1", "0"),
        ("Откл.", "", "да"),
        ("Отключен", "0", "1"),
    ],
)
def test_import_reads_closed_state(importer, header, default_cell, last_cell):
    assert get_column_values(importer.import_inputs(build_ring_csv(header, default_cell, last_cell)), "closed") == [
        None,
        None,
        None,
        True,
    ]


@pytest.mark.parametrize(
    ("header", "default_cell", "last_cell", "flags"),
    [
        ("Состояние", "1", "0", ()),
        ("Примечание", "", "отключен", ()),
        ("Резерв", "", "+", ()),
        ("Вкл/выкл", "1", "0", ()),
        ("Вкл/выкл", "1", "0", ("--column", "state=F")),
    ],
)
def test_import_rejects_ambiguous_state_column(importer, header, default_cell, last_cell, flags):
    assert "column F" in importer.expect_error(build_ring_csv(header, default_cell, last_cell), *flags)


def test_import_applies_word_and_ignore_options(importer):
    words = "--word", "state:1=open", "--word", "state:0=closed"
    assert (
        get_column_values(importer.import_inputs(build_ring_csv("Состояние", "1", "0"), *words), "closed")[-1] is True
    )
    assert not any(
        get_column_values(importer.import_inputs(build_ring_csv("Резерв", "", "+"), "--ignore", "Резерв"), "closed")
    )


@pytest.mark.parametrize("separator", [" - ", " – ", "→", " — "])
def test_import_splits_endpoints_in_one_cell(importer, separator):
    text = f"Участок;Длина, м;Расход, т/ч\nКотельная{separator}ТК-1;100;\nТК-1{separator}Дом 1;50;5"
    assert format_endpoints(importer.import_inputs(text)) == ["Котельная>ТК-1", "ТК-1>Дом 1"]


@pytest.mark.parametrize("source", ["Котельная", "ТЭЦ-2"])
def test_import_reads_source_row_among_combined_endpoints(importer, source):
    text = f"Участок;Длина, м;Отметка, м\n{source};;148\n{source} – ТК1;100;150\nТК1 – Дом;50;151"
    assert importer.import_inputs(text)["nodes"][0] == {"name": source, "elevation_m": 148}


def test_import_reads_predecessor_column(importer):
    text = "Номер участка;Предыдущий участок;Длина, м;Нагрузка, кВт\n1;0;90;\n2;1;40;100\n3;1;30;80"
    assert format_endpoints(importer.import_inputs(text)) == ["0>1", "1>2", "1>3"]


def test_import_splits_hyphenated_node_numbers(importer):
    text = "№ участка;Длина, м;Расход, т/ч\n1-2;70;9\n2-3;40;5\n2-4;30;4"
    inputs = importer.import_inputs(text)
    assert (format_endpoints(inputs), get_column_values(inputs, "flow_t_h", "nodes")) == (
        ["1>2", "2>3", "2>4"],
        [None, None, 5, 4],
    )


def test_import_merges_supply_and_return_rows(importer):
    rows = "К;А;100;Т1;150;\nА;К;100;Т2;150;\nА;Б;50;Т1;80;1\nБ;А;50;Т2;80;\nК;А;100;Т3;50;"
    assert format_endpoints(importer.import_inputs(f"{BASE_HEADER};Трубопровод;Ду;Нагрузка, Гкал/ч\n{rows}")) == [
        "К>А",
        "А>Б",
    ]
    assert "another network are left out: lines 6" in importer.stderr


def test_import_rejects_return_pipe_differing_from_supply(importer):
    text = build_chain_csv("Dпод, м;Dобр, м", "0,15;0,15", "0,082;0,069")
    assert "Line 3, column E" in importer.expect_error(text)
    assert get_column_values(importer.import_inputs(text, "--pairs", "supply"), "bore_mm") == [150, 82]


def test_import_reverses_row_with_negative_flow(importer):
    inputs = importer.import_inputs(f"{BASE_HEADER};Расход, т/ч\nК;А;90;7\nБ;А;40;-4\nА;В;30;3")
    assert {n["name"]: n["flow_t_h"] for n in inputs["nodes"] if n.get("flow_t_h")} == {"Б": 4, "В": 3}
    assert inputs["sources"] == [{"node": "К"}]


def test_import_finds_single_source_with_reversed_ring_row(importer):
    inputs = importer.import_inputs(f"{BASE_HEADER};Ду;Расход, т/ч\nК;А;90;100;\nА;Б;40;80;5\nБ;В;30;80;6\nВ;А;50;80;")
    assert (inputs["sources"], len(inputs["sections"])) == ([{"node": "К"}], 4)


def test_import_zero_length_section_adds_no_head_loss(importer):
    def compute_required_head(rows):
        inputs = importer.import_inputs(f"{BASE_HEADER};Ду;Расход, т/ч\n{rows}")
        return calculate("hydraulics", inputs)["required_head_m"].value

    assert compute_required_head("К;З;0;100;NULL\nЗ;А;200;100;20") == pytest.approx(
        compute_required_head("К;А;200;100;20"), abs=1e-3
    )


def test_import_converts_volume_flow_at_network_density(importer):
    assert get_column_values(importer.import_inputs(f"{BASE_HEADER};Расход, м³/ч\nК;А;90;50"), "flow_t_h", "nodes")[
        1
    ] == pytest.approx(47.9)


def test_import_keeps_heating_ventilation_and_hot_water_separate(importer):
    header = "Qо, Гкал/ч;Qв, Гкал/ч;Qгвс ср, Гкал/ч;Qсумм, Гкал/ч"
    consumer = importer.import_inputs(f"{BASE_HEADER};{header}\nК;А;90;1;0,2;0,3;1,5")["nodes"][1]
    assert (consumer["load_gcal_h"], consumer["ventilation_gcal_h"], consumer["hot_water_gcal_h"]) == (1, 0.2, 0.3)


@pytest.mark.parametrize("header", ["Qгвс", "ГВС", "Нагрузка ГВС", "Горячее водоснабжение", "Hot water", "DHW load"])
def test_unspecified_hot_water_column_requires_answer(importer, header):
    table = f"{BASE_HEADER};Qо, Гкал/ч;{header}, Гкал/ч\nК;А;90;1;0,6"
    assert "--hot-water mean|peak" in importer.expect_error(table)
    for answer, expected in (("mean", 0.6), ("peak", 0.25)):
        assert importer.import_inputs(table, "--hot-water", answer)["nodes"][1]["hot_water_gcal_h"] == expected


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Qгвс.ср, Гкал/ч", 0.6),
        ("ГВС (средняя), Гкал/ч", 0.6),
        ("Среднечасовая нагрузка ГВС, Гкал/ч", 0.6),
        ("Hot water, mean, Gcal/h", 0.6),
        ("hot_water_gcal_h", 0.6),
        ("Qгвс макс, Гкал/ч", 0.25),
        ("Нагрузка ГВС максимальная, Гкал/ч", 0.25),
    ],
)
def test_hot_water_header_selects_mean_or_peak(importer, header, expected):
    assert (
        importer.import_inputs(f"{BASE_HEADER};Qо, Гкал/ч;{header}\nК;А;90;1;0,6")["nodes"][1]["hot_water_gcal_h"]
        == expected
    )


def test_import_matches_long_headers_with_latin_lookalikes(importer):
    header = (
        "Наименование начала участка;Наименование конца участка;Длина участка, м;"
        "Внутpенний диаметp подающего тpубопpовода, м;Вид прокладки тепловой сети;"
        "Расход воды в подающем трубопроводе, т/ч"
    )
    rows = "К;А;100;0,15;Надземная;30\nА;Б;50;0,082;Подземная бесканальная;20\nА;В;50;0,069;Подземная канальная;10"
    inputs = importer.import_inputs(f"{header}\n{rows}")
    assert get_column_values(inputs, "bore_mm") == [150, 82, 69]
    assert get_column_values(inputs, "laying") == ["above_ground", "buried", "channel"]
    assert get_column_values(inputs, "flow_t_h", "nodes") == [None, None, 20, 10]


def test_import_rejects_ambiguous_laying(importer):
    assert "Say what “подземная” means" in importer.expect_error(build_chain_csv("Прокладка", "надз.", "подземная"))


def test_import_sets_length_factor_to_one_with_local_losses(importer):
    inputs = importer.import_inputs(build_chain_csv("Σζ", "3,5", "2"))
    assert (get_column_values(inputs, "local_loss"), inputs["length_factor"]) == ([3.5, 2], 1)


SECTIONS = [["От", "До", "Длина, м"], ["К", "А", 100], ["А", "Б", 50]]
NODES = [["Узел", "Отметка, м", "X, м", "Y, м", "Высота здания, м", "Нагрузка, кВт"], ["К", 100, 0, 0]]
NODES += [["Б", 103, 120, 90, 15, 1163]]
EXPECTED_CONSUMER = {"name": "Б", "elevation_m": 103, "x_m": 120, "y_m": 90, "building_height_m": 15, "load_gcal_h": 1}


def test_import_reads_nodes_from_second_sheet(importer):
    book = build_workbook(SECTIONS)
    sheet = book.create_sheet("Узлы")
    for row in NODES:
        sheet.append(row)
    assert importer.import_inputs(book)["nodes"][-1] == EXPECTED_CONSUMER


def test_import_reads_node_file_and_rejects_unknown_consumer(tmp_path, capsys):
    paths = [str(tmp_path / name) for name in ("sections.xlsx", "nodes.xlsx", "out.tcalc")]
    build_workbook(SECTIONS).save(paths[0])
    build_workbook(NODES).save(paths[1])
    assert main(["import", *paths[:2], "-o", paths[2]]) == 0
    assert (
        json.loads((tmp_path / "out.tcalc").read_bytes())["calculations"][0]["inputs"]["nodes"][-1] == EXPECTED_CONSUMER
    )
    build_workbook([*NODES, ["Дом 9", 100, 5, 5, 9, 300]]).save(paths[1])
    assert main(["import", *paths[:2], "-o", paths[2], "--force"]) == 2
    assert "Дом 9" in capsys.readouterr().err


def test_import_reads_duct_sizes_and_flows(importer):
    text = "Начало;Конец;Длина, м;Расход, м³/ч;Сечение, мм\nВ1;1;6;;400х250\n1;2;4;900;Ø250\n1;3;5;700;"
    inputs = importer.import_inputs(text, "--module", "ducts")
    sizes = [(row.get("diameter_mm"), row.get("width_mm"), row.get("height_mm")) for row in inputs["sections"]]
    assert sizes == [(None, 400, 250), (250, None, None), (None, None, None)]
    assert get_column_values(inputs, "flow_m3_h") == [None, 900, 700]


def test_import_reads_sewer_reaches_and_levels(importer):
    header = "Начало;Конец;Длина, м;Жителей;Уклон, ‰;Отметка начала, м;Отметка конца, м"
    inputs = importer.import_inputs(f"{header}\n1;2;80;400;7;101;100,5\n2;3;90;300;;100,5;100", "--module", "sewer")
    assert (get_column_values(inputs, "slope", "reaches"), get_column_values(inputs, "population", "reaches")) == (
        [0.007, None],
        [400, 300],
    )
    assert get_column_values(inputs, "elevation_m", "nodes") == [101, 100.5, 100]
