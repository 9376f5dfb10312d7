import io

import ezdxf
import pytest
from python_calamine import CalamineWorkbook

from app.examples import load_example
from app.exporting.dxf import export_dxf
from app.exporting.xlsx import export_xlsx
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project


def test_export_xlsx_writes_all_rows_and_reports_progress():
    names = ["<Котельная> & Co", *(f"={n}" for n in range(2500))]
    sections = [{"from": names[n // 2], "to": name, "length_m": n + 0.5} for n, name in enumerate(names[1:])]
    inputs = {"sections": sections, "nodes": [{"name": "=9", "flow_t_h": 1}], "sources": [{"node": names[0]}]}
    project, fractions = Project((Calculation("k1", "hydraulics", inputs),), language="en"), []
    workbook = CalamineWorkbook.from_filelike(
        io.BytesIO(export_xlsx(project, evaluate_project(project), ["k1"], fractions.append))
    )
    rows = workbook.get_sheet_by_name("k1 Sections").to_python()
    assert [row[:3] for row in rows[1:]] == [list(section.values()) for section in sections]
    assert (fractions, fractions[-1], len(fractions) > 6) == (sorted(fractions), 1, True)


def test_export_dxf_sets_header_extents():
    project = load_example("bellows", "en")
    drawing = ezdxf.read(io.StringIO(export_dxf(project, evaluate_project(project), project.ids).decode()))
    vertices = [point for line in drawing.modelspace().query("LWPOLYLINE") for point in line.vertices()]
    assert drawing.header["$EXTMIN"] == (0, 0, 0)
    for axis in 0, 1:
        max_coordinate = max(vertex[axis] for vertex in vertices)
        assert max_coordinate <= drawing.header["$EXTMAX"][axis] == pytest.approx(max_coordinate, abs=100)
