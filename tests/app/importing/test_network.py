"""Tests of source detection, row direction and load modes."""

import random

import pytest

from app.cli import main
from tests.support.table_files import EXPECTED_NETWORK, HEADER, ROWS, build_csv


def build_network_csv(*rows, load_header="Load, Gcal/h"):
    """Build a CSV table from `rows` such as "S A 5": start node, end node and optional load."""
    cells = [[*row.split(), ""][:3] for row in rows]
    return build_csv([["From", "To", "Length, m", load_header], *([a, b, "10", q] for a, b, q in cells)])


def test_import_output_calculates_and_prints(importer, tmp_path):
    inputs = importer.import_inputs(build_csv(), "--supply-temp", "130,5", "--set", "friction_law=colebrook")
    assert (inputs["supply_temp_c"], inputs["friction_law"]) == (130.5, "colebrook")
    assert main(["pdf", str(importer.project_path), "-o", str(tmp_path / "out.pdf")]) in (0, 1)
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")


def test_import_rejects_invalid_settings(importer):
    assert "Return temperature" in importer.expect_error(build_csv(), "--supply-temp", "60")
    assert "Did you mean “friction_law”" in importer.expect_error(build_csv(), "--set", "friction_low=colebrook")


def test_import_does_not_overwrite_input_file(importer, tmp_path):
    path = tmp_path / "table.txt"
    path.write_bytes(build_csv().encode())
    assert main(["import", str(path), "-o", str(path)]) == 2
    assert path.read_bytes() == build_csv().encode()


def test_import_reverses_rows_pointing_to_source(importer):
    assert importer.import_network(build_csv([HEADER, *([b, a, *rest] for a, b, *rest in ROWS)])) == EXPECTED_NETWORK
    assert "point towards the source" in importer.stderr


def test_import_keeps_end_elevation_when_row_is_reversed(importer):
    inputs = importer.import_inputs("Начало;Конец;Длина, м;Отметка конца, м\nБ;А;5;101\nА;ТЭЦ;5;100", "--source", "ТЭЦ")
    assert {node["name"]: node.get("elevation_m") for node in inputs["nodes"]} == {"ТЭЦ": 100, "А": 101, "Б": None}


def test_import_uses_chain_root_as_default_source(importer):
    assert importer.import_inputs(build_network_csv("A B", "B C 1"))["sources"] == [{"node": "A"}]
    assert importer.import_loads(build_network_csv("A B 1", "B C"), "--direction", "towards") == {"A": 1}
    assert importer.import_loads(build_network_csv("A B 1", "B C"), "--source", "C") == {"A": 1}


def test_import_requires_source_for_mixed_directions(importer):
    csv_text = build_network_csv("S A", "B A 1", "A C 2", "A D 4")
    assert "--source" in importer.expect_error(csv_text)
    assert importer.import_loads(csv_text, "--source", "S") == {"B": 1, "C": 2, "D": 4}
    assert "turned round: 3" in importer.stderr


def test_import_does_not_reverse_two_sources_of_one_consumer(importer):
    csv_text = build_network_csv("S1 A", "S2 A", "A B 1")
    assert "which way the rows point" in importer.expect_error(csv_text)
    assert importer.import_inputs(csv_text, "--source", "S1", "--source", "S2")["sources"] == [
        {"node": "S1"},
        {"node": "S2"},
    ]


def test_import_reports_latin_letter_in_russian_name(importer):
    stderr = importer.expect_error(build_csv().replace("УТ2;Школа", "УT2;Школа"))
    assert "Line 6, column A: No section feeds “УT2”. Is it “УТ2”" in stderr


def test_import_reports_topology_errors(importer):
    assert "Line 3, column A: “X” is not connected" in importer.expect_error(build_network_csv("S A 1", "X Y", "Y X"))
    assert "Line 3, column B: The section starts and ends" in importer.expect_error(build_network_csv("S A 1", "A A"))
    assert "Name the source" in importer.expect_error(build_network_csv("S A 1", "A B", "B S"))
    assert "no node “Z”" in importer.expect_error(build_network_csv("S A 1"), "--source", "Z")


def test_import_requires_ring_node_load_on_one_row(importer):
    assert importer.import_loads(build_network_csv("S A", "S B", "A C 2", "B C")) == {"C": 2}
    assert "Line 5, column D: Line 4 gives 2 Gcal/h" in importer.expect_error(
        build_network_csv("S A", "S B", "A C 2", "B C 2")
    )
    assert "carries 0 Gcal/h" in importer.expect_error(
        build_network_csv("S A", "S B", "A C 2", "B C"), "--loads", "carried"
    )


def test_import_rejects_node_with_load_and_flow(importer):
    csv_text = "From;To;Length, m;Load, Gcal/h;Flow, t/h\nS;A;5;2;25"
    assert "both a load and a flow" in importer.expect_error(csv_text)
    assert importer.import_inputs(csv_text, "--column", "flow=")["nodes"][1] == {"name": "A", "load_gcal_h": 2}


def test_import_reads_source_elevation_from_node_only_row(importer):
    inputs = importer.import_inputs(build_csv([HEADER, ["", "ТЭЦ", "", "", "", "", 100], *ROWS]))
    assert inputs["nodes"][0] == {"name": "ТЭЦ", "elevation_m": 100}
    assert inputs["sections"] == EXPECTED_NETWORK["sections"]


def test_import_detects_carried_loads_from_sums(importer):
    csv_text = build_network_csv("S A 9", "A B 8,001", "B C 3", "B D 5")
    assert importer.import_loads(csv_text) == {"A": 0.999, "C": 3, "D": 5}
    assert "carried by each section" in importer.stderr
    assert importer.import_loads(csv_text, "--loads", "end") == {"A": 9, "B": 8.001, "C": 3, "D": 5}


def test_import_reports_inconsistent_carried_load(importer):
    csv_text = build_network_csv("S A 7", "A B 8", "B C 3", "B D 5")
    assert "Line 2, column D: Elsewhere" in importer.expect_error(csv_text)
    assert "carries 7 Gcal/h, less than the 8 Gcal/h" in importer.expect_error(csv_text, "--loads", "carried")


def test_import_resolves_decreasing_chain_loads_by_header_or_option(importer):
    assert importer.import_loads(build_network_csv("S A 3", "A B 2", load_header="Нагрузка потребителя, Гкал/ч")) == {
        "A": 3,
        "B": 2,
    }
    assert importer.import_loads(build_network_csv("S A 3", "A B 2", load_header="Нагрузка на участке, Гкал/ч")) == {
        "A": 1,
        "B": 2,
    }
    csv_text = build_network_csv("S A 3", "A B 2")
    assert "--loads end|carried" in importer.expect_error(csv_text)
    assert importer.import_loads(csv_text, "--loads", "carried") == {"A": 1, "B": 2}


@pytest.mark.parametrize("seed", range(8))
def test_import_round_trips_random_trees(importer, seed):
    rng = random.Random(seed)
    parent = {1: 0, 2: 1, 3: 1} | {node: rng.randrange(1, node) for node in range(4, 30)}
    loads = {node: rng.randint(100, 900) / 100 for node in parent if node not in parent.values()}
    carried_loads = dict(loads)
    for node in sorted(parent, reverse=True):
        carried_loads[parent[node]] = carried_loads.get(parent[node], 0) + carried_loads[node]
    table_loads = carried_loads if seed % 2 else loads
    rows = [
        (f"n{node} n{parent_node}" if seed & 2 else f"n{parent_node} n{node}")
        + (f" {table_loads[node]:.2f}" if node in table_loads else "")
        for node, parent_node in parent.items()
    ]
    rng.shuffle(rows)
    inputs = importer.import_inputs(build_network_csv(*rows))
    assert {(s["from"], s["to"]) for s in inputs["sections"]} == {
        (f"n{parent_node}", f"n{n}") for n, parent_node in parent.items()
    }
    assert importer.import_loads(build_network_csv(*rows)) == {f"n{node}": load for node, load in loads.items()}
