"""Skipped checks and unaccepted example values are visible in every output."""

import io
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from app.cli import main
from app.commands.calculate import _iter_report_lines
from app.exporting.xlsx import export_xlsx
from app.printing import PrintOptions, print_pdf
from app.project import add_calculation, editing
from app.project.changes import find_verdict_changes
from app.project.evaluation import evaluate_project
from app.project.example_inputs import ExampleTracer
from app.project.model import Calculation, InputAddress, Project
from app.project.preflight import iter_preflight_warnings
from app.project.run_layout import run_layout
from app.storage.attachment import extract_project
from app.storage.files import read_project
from calc.core.text import to_plain_text
from calc.registry import MODULES, load_module
from forms.sheet.album import Album
from forms.sheet.print_request import PrintExtent, PrintRequest
from tests.reference.mine_ventilation import QUADRATIC
from tests.support.pages import build_pages, extract_page_text, find_overlaps
from tests.support.projects import add_on_section, build_sample_project, find_design_data_id

COMPLETE_INPUTS = QUADRATIC | {
    "fan_data": "points",
    "fan_points": [{"flow_m3_s": 2, "head_dapa": 380}, {"flow_m3_s": 6, "head_dapa": 220}],
    "duct_pressure_dapa": 500,
    "fan_distance_m": 12,
    "through_flow_m3_s": 10,
    "face_gap_m": 7,
}


def build_project(**changes):
    return Project((Calculation("k1", "mine_ventilation", COMPLETE_INPUTS | changes),), language="en")


def read_pdf_text(project, calculation_id, **options):
    pdf = print_pdf(project, evaluate_project(project), [calculation_id], PrintOptions(**options))
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf.data)).pages).split())


def read_xlsx_text(project, calculation_id):
    workbook = load_workbook(io.BytesIO(export_xlsx(project, evaluate_project(project), [calculation_id])))
    return " ".join(str(cell) for row in workbook.worksheets[0].values for cell in row)


def find_example_keys(project, calculation_id):
    return ExampleTracer(evaluate_project(project)).find_input_keys(calculation_id)


@pytest.mark.parametrize("face_gap_m", [7, None])
def test_outputs_show_skipped_check(face_gap_m):
    project, is_skipped = build_project(face_gap_m=face_gap_m), face_gap_m is None
    evaluations = evaluate_project(project)
    evaluation = evaluations["k1"]
    assert (evaluation.status, evaluation.verdict) == ("ok", "incomplete" if is_skipped else "ok")
    pdf_text, xlsx_text = read_pdf_text(project, "k1", contents=True), read_xlsx_text(project, "k1")
    console_text = " ".join(to_plain_text(line, "en") for line in _iter_report_lines(evaluation, "en"))
    for text in (pdf_text, xlsx_text, console_text):
        assert ("Checks not made: Gap to the face" in text) == is_skipped
        assert ("The face gets" in text) != is_skipped
    assert ["NOT MADE" in pdf_text, "not all made" in pdf_text, "NOT MADE" in xlsx_text] == [is_skipped] * 3
    assert ["all checks are met" in text for text in (xlsx_text, console_text)] == [not is_skipped] * 2
    assert [entry.kind for entry in iter_preflight_warnings(project, evaluations, ["k1"])] == [
        "skipped_check"
    ] * is_skipped
    assert len(find_verdict_changes(evaluate_project(build_project()), evaluations)) == is_skipped


def test_failed_check_outranks_skipped_check():
    outcome = evaluate_project(build_project(face_gap_m=None, fan_distance_m=2))["k1"].outcome
    assert outcome.verdict == "failed"
    assert all(
        text in extract_page_text(build_pages(outcome, "en")[0]) for text in ("Not acceptable", "Checks not made")
    )


def test_invalid_calculation_has_empty_skipped_checks():
    assert evaluate_project(build_project(length_m=-1))["k1"].to_dict("en")["skipped_checks"] == []


def test_example_value_is_marked_until_accepted():
    project = build_project()
    marked_project = project.with_calculation(replace(project["k1"], from_example=frozenset({"face_gap_m"})))
    accepted_project = marked_project.with_calculation(
        editing.accept_example_values(marked_project["k1"], ["face_gap_m"])
    )
    for read_text in (read_pdf_text, read_xlsx_text):
        assert read_text(marked_project, "k1").count("(?)") == 2  # the input, and the legend in the conclusion
        assert "(?)" not in read_text(accepted_project, "k1")


def test_example_table_is_marked_on_continuation_sheets():
    project = build_sample_project()
    project = project.with_calculation(replace(project["net"], from_example=frozenset({"sections"})))
    outcome = evaluate_project(project)["net"].outcome
    title = next(table.title for table in outcome.tables.values() if table.input_table_key == "sections").to_plain_text(
        "en"
    )
    request = PrintRequest(outcome, example_keys=find_example_keys(project, "net"))
    pages = Album([request], project.title_block, "en", PrintExtent.EVERYTHING).build_pages()
    assert f"{title} (?)" in " ".join(map(extract_page_text, pages))


def test_example_value_is_traced_through_links():
    project, bellows_id = add_on_section(build_sample_project(), "bellows", 1)
    source = project[find_design_data_id(project)]
    assert project[bellows_id].links[InputAddress("min_install_temp_c")].source == source.id
    marked_project = project.with_calculation(replace(source, from_example=frozenset({"outdoor_temp_c"})))
    assert "min_install_temp_c" in find_example_keys(marked_project, bellows_id)
    assert "supply_temp_c" not in find_example_keys(marked_project, bellows_id)
    assert (
        "min_install_temp_c"
        in editing.unlink_inputs(
            marked_project,
            evaluate_project(marked_project),
            marked_project[bellows_id],
            [InputAddress("min_install_temp_c")],
        ).from_example
    )
    accepted_project = project.with_calculation(replace(source, from_example=frozenset()))
    assert find_example_keys(accepted_project, bellows_id) <= project[bellows_id].from_example


def test_layout_sheets_are_marked_until_design_data_is_accepted():
    project = run_layout(build_sample_project(), "net")[0].project
    generated_ids = [calculation.id for calculation in project.calculations if calculation.generated_from]
    tracer = ExampleTracer(evaluate_project(project))
    assert generated_ids
    assert all(map(tracer.find_input_keys, generated_ids))
    accepted_project = project.with_calculation(
        replace(project[find_design_data_id(project)], from_example=frozenset())
    )
    assert not any(map(ExampleTracer(evaluate_project(accepted_project)).find_input_keys, accepted_project.ids))


def test_design_data_keeps_example_mark_of_schedule():
    project, schedule_id = add_calculation.add_calculation(Project(), {}, "schedule")
    assert "supply_temp_c" in project[schedule_id].from_example
    project, design_data_id = add_calculation.add_calculation(project, evaluate_project(project), "design_data")
    assert "supply_temp_c" in project[design_data_id].from_example


@pytest.mark.parametrize("module", MODULES)
def test_marks_keep_paper_size(module):
    project = build_sample_project() if "network" in load_module(module).inputs.fields else Project()
    project, calculation_id = add_calculation.add_calculation(project, evaluate_project(project), module)
    outcome = evaluate_project(project)[calculation_id].outcome
    request = PrintRequest(outcome, example_keys=find_example_keys(project, calculation_id))
    (page,) = Album([request], project.title_block, "ru").build_pages()
    assert page.width == build_pages(outcome)[0].width
    assert find_overlaps(page.shapes) == []


def test_pdf_attachment_keeps_mark_of_resolved_link():
    project, bellows_id = add_on_section(build_sample_project(), "bellows", 1)
    restored_project, _notices = extract_project(
        print_pdf(project, evaluate_project(project), [bellows_id], PrintOptions()).data
    )
    assert restored_project.ids == [bellows_id]
    assert "min_install_temp_c" in find_example_keys(restored_project, bellows_id)
    assert find_example_keys(restored_project, bellows_id) == find_example_keys(project, bellows_id)


def test_import_command_marks_default_temperature(tmp_path):
    table_path, project_path = tmp_path / "network.csv", tmp_path / "network.tcalc"
    table_path.write_text("From;To;Length, m;Load, Gcal/h\nS;A;100;2\n", encoding="utf-8")
    assert main(["import", str(table_path), "-o", str(project_path), "--supply-temp", "130"]) == 0
    assert find_example_keys(read_project(project_path), "k1") == {"return_temp_c"}
