import json
import shutil
from dataclasses import replace

import ezdxf
import pytest
from pypdf import PdfReader

from app.cli import main
from app.drawings.survey_reader import load_survey
from app.errors import UserError
from app.project.disclosure import select_with_sources
from app.project.survey import SurveyReference, merge_surveys
from app.storage.files import read_project, save_project
from app.storage.format import decode_project, encode_project
from tests.support.plan_files import build_drawing
from tests.support.projects import build_sample_project, with_inputs


def write_survey(path, scale=1, units=6):
    document = build_drawing(scale, units, layer="ТС")
    space = document.modelspace()
    corners = [(x * scale, y * scale) for x, y in ((50, 10), (80, 10), (80, 40))]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "Здания"})
    space.add_text("ул. Мира", height=2 * scale, dxfattribs={"layer": "Улицы"}).set_placement((10 * scale, 70 * scale))
    for text in space.query("TEXT[layer=='0']"):
        text.dxf.layer = "ТС_подписи"
    document.saveas(path)


def create_project(directory, *arguments, **survey_options):
    write_survey(directory / "site.dxf", **survey_options)
    path = directory / "site.tcalc"
    assert main(["import", str(directory / "site.dxf"), "-o", str(path), "--source", "Котельная", *arguments]) == 0
    assert main(["layout", str(path), "-o", str(path)]) in (0, 1)
    return path


def draw_pdf(path, *arguments):
    status = main(["drawings", str(path), "-o", str(path.with_suffix(".pdf")), *arguments])
    reader = PdfReader(path.with_suffix(".pdf"))
    assert status in (0, 1) and not reader.attachments
    return "".join(page.extract_text() for page in reader.pages if "План тепловой" in page.extract_text())


def test_background_follows_moved_directory_and_is_optional(tmp_path, capsys):
    (tmp_path / "old").mkdir()
    create_project(tmp_path / "old")
    path = shutil.move(tmp_path / "old", tmp_path / "new") / "site.tcalc"
    entry = json.loads(path.read_bytes())["calculations"]
    assert [c["survey"] for c in entry if "survey" in c] == [
        {"file": "site.dxf", "layers": ["Здания", "Улицы"], "unit_m": 1}
    ]
    assert "ул. Мира" in draw_pdf(path)
    assert "ул. Мира" not in draw_pdf(path, "--no-background")
    for content, expected_message in ((b"0\nSECTION\n2\nENTITIES\n0\nLINE\n10\nx", "не читается"), (None, "site.dxf")):
        survey_path = path.with_suffix(".dxf")
        survey_path.write_bytes(content) if content else survey_path.unlink()
        capsys.readouterr()
        assert "Котельная" in draw_pdf(path)
        assert expected_message in capsys.readouterr().err.partition("План выведен без подосновы")[2]


def test_background_in_wrong_unit_is_reported(tmp_path, capsys):
    path = create_project(tmp_path)
    path.write_text(path.read_text("utf-8").replace('"unit_m": 1.0', '"unit_m": 1000'), "utf-8")
    draw_pdf(path)
    assert "в стороне от трассы" in capsys.readouterr().err


def test_dxf_takes_unit_of_survey_and_never_replaces_it(tmp_path):
    path = create_project(tmp_path, "--plan-unit", "mm", scale=1000, units=0)
    survey_data = (tmp_path / "site.dxf").read_bytes()
    assert main(["drawings", str(path), "-o", str(tmp_path / "site.dxf"), "--force"]) == 2
    assert (tmp_path / "site.dxf").read_bytes() == survey_data
    assert main(["drawings", str(path), "-o", str(tmp_path / "out.dxf")]) in (0, 1)
    nodes = ezdxf.readfile(tmp_path / "out.dxf").query("INSERT[name=='TEPLOCALC_NODE']")
    assert {node.get_attrib_text("NAME"): node.dxf.insert for node in nodes}["Дом 1"].isclose((40_000, -25_000))


def test_path_is_rebased_on_save_and_left_out_of_attachments(tmp_path):
    project = build_sample_project()
    survey = SurveyReference(str(tmp_path / "maps" / "site.dxf"), ("Roads",))
    project = with_inputs(project.with_calculation(replace(project["net"], survey=survey)), "net", supply_temp_c=120)
    (tmp_path / "copies").mkdir()
    save_project(project, path := tmp_path / "copies" / "a.tcalc")
    assert b'"../maps/site.dxf"' in path.read_bytes()
    assert read_project(path)["net"].survey == survey
    assert b"site.dxf" not in encode_project(select_with_sources(project, ["net"]))


@pytest.mark.parametrize("survey", [{"unit_m": 0}, {"unit_m": "mm"}, {"layers": "A"}, {"file": 1}, {"path": ""}])
def test_invalid_reference_error_names_key(survey):
    root = json.loads(encode_project(build_sample_project()))
    root["calculations"][0]["survey"] = survey
    with pytest.raises(UserError, match=next(iter(survey))):
        decode_project(json.dumps(root).encode())


def test_import_keeps_chosen_layers_of_same_drawing():
    old = SurveyReference("a.dxf", ("Roads",))
    for imported in (None, SurveyReference(unit_m=0.001), SurveyReference("a.dxf", ("Roads", "Trees"))):
        assert merge_surveys(old, imported) == old
    assert merge_surveys(old, SurveyReference("b.dxf", ("Trees",))).file == "b.dxf"


def test_reader_expands_blocks_and_reports_omissions(tmp_path):
    document = ezdxf.new()
    space = document.modelspace()
    document.blocks.new("well").add_circle((0, 0), 500)
    space.add_blockref("well", (10_000, 20_000), {"layer": "Wells", "xscale": 2, "yscale": 2})
    space.add_mtext("Mira\\Pstreet", {"layer": "Wells", "insert": (0, 10_000), "char_height": 3000})
    space.add_3dface([(0, 0), (1, 0), (1, 1)], {"layer": "Wells"})
    space.add_line((0, 0), (1, 1), {"layer": "Off"})
    document.layers.add("Off").off()
    document.saveas(tmp_path / "a.dxf")
    survey, warnings = load_survey(SurveyReference(str(tmp_path / "a.dxf"), ("Off", "Wells"), 0.001), lambda _: None)
    (circle,) = survey.lines
    assert abs(circle @ (1, 1j) - (10 + 20j)) == pytest.approx(1, abs=0.001)
    assert [(text.text, text.height_m) for text in survey.texts] == [("Mira", 3), ("street", 3)]
    assert [text.point for text in survey.texts] == pytest.approx([7j, 2j])
    assert [warning.to_plain_text("en").split(": ")[1] for warning in warnings] == ["Off", "3DFACE"]
