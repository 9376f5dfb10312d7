import io
import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from app.cli import main
from app.errors import UserError
from app.examples import load_example
from app.exporting.worksheet import allocate_sheet_name
from app.exporting.xlsx import export_xlsx
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from app.storage.files import read_project, save_project
from calc.registry import MODULES

NODE_NAMES = ["=1+1", "007", "Итого", "#N/A", "a  b\x01_x0041_", "-", "1-2"]
NETWORK_INPUTS = {
    "supply_temp_c": 130,
    "friction_law": "colebrook",
    "sources": [{"node": NODE_NAMES[0], "available_head_m": 60}, {"node": NODE_NAMES[6], "available_head_m": 59.5}],
    "nodes": [
        {"name": NODE_NAMES[0], "elevation_m": 100.25},
        {"name": NODE_NAMES[2], "load_gcal_h": 1.234, "elevation_m": -3, "building_height_m": 27},
        {"name": NODE_NAMES[3], "flow_t_h": 20},
        {"name": NODE_NAMES[5], "load_mw": 0.5},
    ],
    "sections": [
        {"from": NODE_NAMES[0], "to": NODE_NAMES[1], "length_m": 1250.125, "bore_mm": 207, "local_loss": 2.5},
        {"from": NODE_NAMES[2], "to": NODE_NAMES[1], "length_m": 80, "roughness_mm": 0},
        {"from": NODE_NAMES[1], "to": NODE_NAMES[3], "length_m": 40, "length_factor": 1.9},
        {"from": NODE_NAMES[3], "to": NODE_NAMES[4], "length_m": 30, "bore_mm": 100},
        {"from": NODE_NAMES[4], "to": NODE_NAMES[2], "length_m": 30, "bore_mm": 100},
        {"from": NODE_NAMES[4], "to": NODE_NAMES[5], "length_m": 30},
        {"from": NODE_NAMES[6], "to": NODE_NAMES[4], "length_m": 300, "bore_mm": 125},
    ],
}
PROJECT = Project((Calculation("k1", "hydraulics", NETWORK_INPUTS, "=2+2"),), "en", 9.81)


def export_and_read(project, ids=None):
    return load_workbook(io.BytesIO(export_xlsx(project, evaluate_project(project), ids or project.ids)))


def import_workbook(workbook, directory, *flags):
    workbook.save(directory / "net.xlsx")
    status = main(["import", str(directory / "net.xlsx"), "-o", str(directory / "back.tcalc"), "--force", *flags])
    return read_project(directory / "back.tcalc") if status == 0 else None


@pytest.mark.parametrize("module", MODULES)
def test_export_xlsx_writes_unrounded_numbers(module):
    project = load_example(module, "ru")
    first_id = project.ids[0]
    outcome, workbook = evaluate_project(project)[first_id].outcome, export_and_read(project, [first_id])
    values = {row[5]: row[2] for row in workbook.worksheets[0].values}
    for key, result in outcome.results.items():
        assert values[f"results.{key}"] == pytest.approx(result.var.value, rel=1e-14)
    assert {f"inputs.{key}" for key in outcome.inputs.values} <= values.keys()
    assert {f"checks.{check.key}" for check in outcome.checks} <= values.keys()
    for table in filter(len, outcome.tables.values()):
        for column, cells in zip(table.columns, workbook[values[f"results.{table.key}"]].columns, strict=True):
            assert cells[0].value == column.heading.to_plain_text("ru")
            for cell, value in zip(cells[1:], column.to_list("ru"), strict=True):
                is_number = isinstance(value, int | float)
                assert cell.value == (pytest.approx(value, rel=1e-14) if is_number else value or None)


def test_export_xlsx_keeps_strings_as_text():
    workbook = export_and_read(PROJECT)
    cells = [cell for sheet in workbook for row in sheet for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "=2+2", "007", "#N/A"} <= {cell.value for cell in cells}
    assert all(cell.quotePrefix for cell in cells if cell.value == "=1+1")


@pytest.mark.parametrize("language", ["ru", "en"])
def test_network_round_trips_through_xlsx(tmp_path, language):
    project = replace(PROJECT, language=language)
    save_project(project, tmp_path / "net.tcalc")
    assert main(["export", str(tmp_path / "net.tcalc"), "-o", str(tmp_path / "net.xlsx")]) in (0, 1)
    assert main(["import", str(tmp_path / "net.xlsx"), "-o", str(tmp_path / "back.tcalc")]) == 0
    imported_inputs = json.loads((tmp_path / "back.tcalc").read_bytes())["calculations"][0]["inputs"]
    assert {key: imported_inputs[key] for key in NETWORK_INPUTS} == NETWORK_INPUTS
    imported_evaluation = evaluate_project(read_project(tmp_path / "back.tcalc"))["k1"]
    assert imported_evaluation.to_dict("en") == evaluate_project(project)["k1"].to_dict("en")


def test_import_reads_valid_edits_and_reports_invalid_ones(tmp_path, capsys):
    workbook = export_and_read(PROJECT)
    workbook["k1 Sections"]["C3"] = 95
    assert import_workbook(workbook, tmp_path)["k1"].inputs["sections"][1]["length_m"] == 95
    workbook["k1 Sections"]["C3"] = "long"
    assert import_workbook(workbook, tmp_path) is None
    assert "Sheet “k1 Sections”. Line 3, column C" in capsys.readouterr().err
    workbook["k1 Sections"]["C1"] = "Length, km"
    assert import_workbook(workbook, tmp_path) is None
    assert "headed “Length, m”" in capsys.readouterr().err


def test_import_selects_network_by_sheet_flag(tmp_path, capsys):
    second = Calculation("k2", "hydraulics", NETWORK_INPUTS | {"supply_temp_c": 95})
    workbook = export_and_read(PROJECT.with_calculation(second))
    assert import_workbook(workbook, tmp_path) is None
    assert "--sheet" in capsys.readouterr().err
    sheet = next(name for name in workbook.sheetnames if name.startswith("k2"))
    assert import_workbook(workbook, tmp_path, "--sheet", sheet)["k1"].inputs["supply_temp_c"] == 95


def test_export_xlsx_reports_missing_temp_directory(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(UserError, match="temporary folder"):
        export_and_read(PROJECT)


def test_allocate_sheet_name_returns_valid_unique_names():
    used_names = []
    names = [
        allocate_sheet_name(requested_name, used_names)
        for requested_name in ("a/b:[c]", "x" * 40, "X" * 41, "'q'", "History")
    ]
    assert names == ["a b c", "x" * 31, "X" * 27 + " (2)", "q", "History (2)"]


def test_export_writes_nothing_for_invalid_inputs(tmp_path, capsys):
    project = PROJECT.with_calculation(Calculation("k2", "bellows", {}))
    with pytest.raises(UserError, match="Correct the inputs"):
        export_and_read(project)
    with pytest.raises(UserError, match="no calculations"):
        export_and_read(Project())
    save_project(project, tmp_path / "p.tcalc")
    command = ["export", str(tmp_path / "p.tcalc"), "-o"]
    assert main([*command, str(tmp_path / "p.xlsx")]) == 2
    assert main([*command, str(tmp_path / "p.doc"), "--only", "k1"]) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["p.tcalc"]
    assert main([*command, str(tmp_path / "p.xlsx"), "--only", "k1"]) in (0, 1)
    assert load_workbook(tmp_path / "p.xlsx").sheetnames[0].startswith("k1")
