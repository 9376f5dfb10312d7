from dataclasses import replace

import openpyxl
import pytest

from app.cli import main
from app.project.title_block import TitleBlock
from app.storage.files import save_project
from tests.support.layout import build_network
from tests.support.mains import apply_layout, build_network_project


@pytest.fixture(scope="module")
def project():
    network = build_network(("=1+1", "A", 80, "159×4,5", "channel"), ("A", "007", 45.5, "108×4", "buried"))
    project, _layout_id = apply_layout(build_network_project(network))
    return replace(project, title_block=TitleBlock(object="=HYPERLINK(A1)", designation="12-TS"))


@pytest.fixture
def run_drawings(project, tmp_path):
    save_project(project, tmp_path / "p.tcalc")
    return lambda *options: main(["drawings", str(tmp_path / "p.tcalc"), "-o", str(tmp_path / "out.xlsx"), *options])


def test_workbook_has_numbers_as_numbers_and_text_as_text(run_drawings, tmp_path):
    assert run_drawings() in (0, 1)
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert workbook.sheetnames == ["Specification", "Quantities of work", "Sections"]
    (pipe_row,) = [row for row in workbook["Specification"].values if " Pipe 108×4-20" in str(row[1])]
    assert pipe_row[2:7] + pipe_row[8:] == ("ГОСТ 30732-2020", None, None, "m", 91, "Sect. 2")
    (laying_row,) = [row for row in workbook["Quantities of work"].values if "Laying pipes: 108" in str(row[1])]
    assert laying_row[2:] == ("m", 91, "2·L = 2·45.5", "2")
    assert workbook["Specification"]["A2"].value.startswith("=HYPERLINK(A1)")
    assert any(str(row[1]).startswith("=1+1") for row in workbook["Sections"].values)
    assert all(cell.data_type != "f" for sheet in workbook for row in sheet.iter_rows() for cell in row)


def test_workbook_replaces_only_unmodified_output(run_drawings, tmp_path):
    assert run_drawings() == run_drawings() != 2
    workbook = openpyxl.load_workbook(path := tmp_path / "out.xlsx")
    workbook["Specification"]["E6"] = "Our supplier"
    workbook.save(path)
    edited_content = path.read_bytes()
    assert run_drawings() == 2 and path.read_bytes() == edited_content
    assert run_drawings("--force") != 2
    assert [other != path for other in tmp_path.iterdir() if other.read_bytes() == edited_content] == [True]
