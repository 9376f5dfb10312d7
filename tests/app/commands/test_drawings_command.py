from dataclasses import replace

import pytest
from pypdf import PdfReader

from app.cli import main
from app.storage.files import save_project
from tests.support.mains import apply_layout, build_laid_out_project
from tests.support.projects import build_sample_project, with_inputs


def run_drawings(tmp_path, project, output_name="out.pdf", *arguments):
    save_project(project, tmp_path / "a.tcalc")
    return main(["drawings", str(tmp_path / "a.tcalc"), "-o", str(tmp_path / output_name), *arguments])


def read_pages(tmp_path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "out.pdf").pages]


def test_failed_network_marks_every_sheet(tmp_path):
    project = with_inputs(build_laid_out_project()[0], "net", max_pipe_pressure_m=1)
    assert run_drawings(tmp_path, project) == 1
    assert all("NOT FOR CONSTRUCTION" in text for text in read_pages(tmp_path))


def test_each_layout_gets_own_set(tmp_path):
    project, first_id = build_laid_out_project()
    project, second_id = apply_layout(project.with_calculation(replace(project["net"], id="other")), "other")
    for key, title in ((first_id, "North main"), (second_id, "South main")):
        project = project.with_calculation(replace(project[key], title=title))
    status = run_drawings(tmp_path, project)
    page_count = len(read_pages(tmp_path))
    assert all(title in " ".join(read_pages(tmp_path)) for title in ("North main", "South main"))
    assert run_drawings(tmp_path, project, "out.pdf", "--only", second_id) == status != 2
    assert 2 * len(read_pages(tmp_path)) == page_count and "North main" not in " ".join(read_pages(tmp_path))


def test_foreign_output_needs_force(tmp_path):
    project = build_laid_out_project()[0]
    (tmp_path / "out.pdf").write_text("notes")
    assert run_drawings(tmp_path, project) == 2
    assert run_drawings(tmp_path, project, "out.pdf", "--force") != 2
    assert [path.read_text() for path in tmp_path.glob("out.pdf*.bak")] == ["notes"]


@pytest.mark.parametrize(("output_name", "expected_message"), [("out.pdf", "no layout"), ("out.png", "must end in")])
def test_refusal_writes_nothing(tmp_path, capsys, output_name, expected_message):
    assert run_drawings(tmp_path, build_sample_project(), output_name) == 2
    assert expected_message in capsys.readouterr().err and not (tmp_path / output_name).exists()


def test_invalid_network_writes_nothing(tmp_path):
    assert run_drawings(tmp_path, with_inputs(build_laid_out_project()[0], "net", supply_temp_c="hot")) == 2
    assert not (tmp_path / "out.pdf").exists()
