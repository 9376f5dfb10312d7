import io
import re
from dataclasses import replace
from itertools import pairwise

import pytest
from ezdxf import recover
from ezdxf.tools.text import caret_decode

from app.cli import main
from app.examples import load_example
from app.exporting.dxf import export_dxf
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from calc.core.text import flatten_spans
from calc.registry import MODULES
from forms.sheet.flow import PADDING
from forms.sheet.shapes import Label, Polyline
from forms.sheet.style import build_sketch, load_sheet_style
from resources import get_example_path
from tests.support.routed_networks import build_routed_network


def make_single_calculation_project(module, **changes):
    project = load_example(module, "ru")
    return replace(project, calculations=(replace(project.calculations[0], **changes),))


def read_audited_dxf(data):
    drawing, auditor = recover.read(io.BytesIO(data))
    assert (auditor.errors, auditor.fixes) == ([], [])
    return drawing


def export_and_read(project, ids=None):
    return read_audited_dxf(export_dxf(project, evaluate_project(project), ids or project.ids))


def extract_text(drawing):
    """Return the text as CAD displays it, without spaces, which are gaps between entities."""
    return "".join("".join(caret_decode(text.dxf.text) for text in drawing.modelspace().query("TEXT")).split())


def test_network_dxf_has_plan_along_route():
    network = Calculation("net", "hydraulics", build_routed_network(("S", "A", "60 L90 16 R90 60")))
    lines = export_and_read(Project((network,))).modelspace().query('LWPOLYLINE[layer=="PIPE"]')
    legs = [complex(*end) - complex(*start) for line in lines for start, end in pairwise(line.get_points("xy"))]
    assert [60 * leg / legs[0] for leg in legs] == pytest.approx([60, 16j, 60])


@pytest.mark.parametrize("module", MODULES)
def test_dxf_matches_sheet_sketch(module, monkeypatch):
    monkeypatch.setattr("app.exporting.dxf.load_sheet_style", lambda key: replace(load_sheet_style(key), diagram=None))
    project, style = load_example(module, "ru"), load_sheet_style(module)
    evaluation = evaluate_project(project)[project.ids[0]]
    default_size = style.paper.frame_width - 2 * PADDING, style.max_height
    sketch = build_sketch(
        evaluation.outcome,
        "ru",
        *(style.compute_cad_size(evaluation.outcome) if style.compute_cad_size else default_size),
    )
    drawing = export_and_read(project, project.ids[:1])
    paths = [shape for shape in sketch.shapes if isinstance(shape, Polyline) and shape.weight and len(shape.points) > 1]
    lines = list(drawing.modelspace().query("LWPOLYLINE"))
    assert [line.dxf.layer for line in lines] == [path.layer for path in paths] != []
    for line, path in zip(lines, paths, strict=True):
        assert [tuple(point) for point in line.get_points("xy")] == [tuple(point) for point in path.points]
        assert (line.dxf.linetype != "Continuous") == bool(path.dash)
    expected_text = "".join(run.text for shape in sketch.shapes if isinstance(shape, Label) for run in shape.spans)
    assert extract_text(drawing).startswith("".join(expected_text.split()))
    assert "печать1:1" in extract_text(drawing)
    assert drawing.header["$INSUNITS"] == 4  # millimetres
    assert all(entity.dxf.layer in drawing.layers and entity.dxf.layer != "0" for entity in drawing.modelspace())


def test_subscript_is_placed_below_base_letter():
    project, style = make_single_calculation_project("bellows"), load_sheet_style("bellows")
    sketch = build_sketch(evaluate_project(project)[project.ids[0]].outcome, "ru", 180, style.max_height)
    labels = (shape for shape in sketch.shapes if isinstance(shape, Label) and not shape.angle)
    letter, subscript = next(
        match for s in labels if (match := re.match(r"(\w)_(\w+)", flatten_spans(s.spans)))
    ).groups()
    texts = list(export_and_read(project).modelspace().query("TEXT"))
    subscript_index = next(
        n for n, text in enumerate(texts) if text.dxf.text == subscript and texts[n - 1].dxf.text == letter
    )
    letter_position, subscript_position = (
        text.get_placement()[1] for text in texts[subscript_index - 1 : subscript_index + 1]
    )
    assert subscript_position.y < letter_position.y
    assert subscript_position.x > letter_position.x


@pytest.mark.parametrize("title", [r"50%%c \P{\fX;а} \U+0041 \M+1", "a^Jb^", "%<\\AcVar Date>%", "Дом\n0\nEOF"])
def test_title_control_codes_are_neutralized(title):
    drawing = export_and_read(make_single_calculation_project("bellows", title=title))
    assert "".join(title.split()) in extract_text(drawing)
    assert not any(re.search(r"%%|%<|\\.|\^(?! )", text.dxf.text) for text in drawing.modelspace().query("TEXT"))


def test_sketches_are_separated_and_failed_check_is_marked():
    project = make_single_calculation_project("bellows")
    failing_calculation = replace(project.calculations[0].with_inputs({"length_m": 500}), id="k9")
    drawing = export_and_read(project.with_calculation(failing_calculation))
    assert extract_text(drawing).count("НЕВЫПОЛНЕНОПРОВЕРОК") == 1
    low, high = sorted(t.dxf.insert.y for t in drawing.modelspace().query("TEXT") if "печать 1:1" in t.dxf.text)
    assert high - low > load_sheet_style("bellows").max_height + 20


def test_export_command_writes_dxf(tmp_path):
    assert main(["export", str(get_example_path("mats", "en")), "-o", str(tmp_path / "mats.DXF")]) == 0
    assert "MATS" in read_audited_dxf((tmp_path / "mats.DXF").read_bytes()).layers
