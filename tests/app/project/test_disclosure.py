"""By default a PDF or an export discloses only the calculations that it shows."""

import io
import json
import zipfile
from dataclasses import replace

import pytest
from pypdf import PdfReader

from app.cli import main
from app.examples import load_example
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.model import GenerationRecord, Project
from app.project.title_block import Revision, TitleBlock
from app.storage.attachment import PROJECT_ATTACHMENT_NAME, RESULTS_ATTACHMENT_NAME, extract_project
from app.storage.files import save_project
from calc.registry import MODULES
from forms.sheet.print_request import PrintExtent

SECRET = "Classified"
NETWORK_MODULES = {"hydraulics", "regime", "layout"}


def print_project(project, ids, **options):
    return print_pdf(project, evaluate_project(project), ids, PrintOptions(**options))


def read_attachments(data):
    return b"".join(content for contents in PdfReader(io.BytesIO(data)).attachments.values() for content in contents)


def find_id(project, module):
    return next(calculation.id for calculation in project.calculations if calculation.module == module)


def assert_same_results(restored_project, original):
    expected = evaluate_project(original)
    for key, evaluation in evaluate_project(restored_project).items():
        assert evaluation.outcome.to_dict() == expected[key].outcome.to_dict()


@pytest.fixture(scope="module")
def heat_main():
    """The laid-out example, with an extra section and a consumer named SECRET."""
    project = load_example("heat_main", "en")
    network = project[find_id(project, "hydraulics")]
    sections, nodes = network.inputs["sections"], network.inputs["nodes"]
    section = {"from": sections[0]["to"], "to": SECRET, "length_m": 10, "laying": "channel"}
    node = {"name": SECRET, "load_gcal_h": 0.01, "elevation_m": nodes[0]["elevation_m"]}
    return project.with_calculation(network.with_inputs({"sections": [*sections, section], "nodes": [*nodes, node]}))


@pytest.mark.parametrize("module", ["bellows", "support", "rebar", "drain"])
def test_linked_sheet_attaches_only_itself_with_resolved_links(heat_main, module):
    key = find_id(heat_main, module)
    assert heat_main[key].links
    pdf = print_project(heat_main, [key])
    restored_project, notices = extract_project(pdf.data)
    assert (
        restored_project.ids,
        restored_project[key].links,
        restored_project[key].generated_from,
        notices,
        pdf.warnings,
    ) == ([key], {}, None, (), ())
    assert list(json.loads(PdfReader(io.BytesIO(pdf.data)).attachments[RESULTS_ATTACHMENT_NAME][0])["results"]) == [key]
    assert_same_results(restored_project, heat_main)


@pytest.mark.parametrize("module", sorted(MODULES.keys() - NETWORK_MODULES))
def test_single_sheet_reopens_with_same_results(module):
    project = load_example(module, "en")
    restored_project, notices = extract_project(print_project(project, project.ids[:1]).data)
    assert (restored_project.ids, notices) == (project.ids[:1], ())
    assert_same_results(restored_project, project)


@pytest.mark.parametrize(
    ("module", "extent"),
    [("hydraulics", PrintExtent.PAGE), ("regime", PrintExtent.EVERYTHING), ("layout", PrintExtent.EVERYTHING)],
)
def test_calculation_with_unprinted_inputs_is_omitted_with_warning(heat_main, module, extent):
    key, bellows_id = find_id(heat_main, module), find_id(heat_main, "bellows")
    pdf = print_project(heat_main, [key, bellows_id], extent=extent)
    assert extract_project(pdf.data)[0].ids == [bellows_id]
    assert SECRET.encode() not in read_attachments(pdf.data)
    (warning,) = pdf.warnings
    assert "not attached" in warning.to_plain_text("en")


def test_album_with_tables_reopens_with_links_and_same_results(heat_main):
    pdf = print_project(heat_main, heat_main.ids, extent=PrintExtent.EVERYTHING)
    restored_project, notices = extract_project(pdf.data)
    assert (restored_project.ids, notices, pdf.warnings) == (heat_main.ids, (), ())
    assert all(restored_project[key].dependencies == heat_main[key].dependencies for key in heat_main.ids)
    assert_same_results(restored_project, heat_main)


def test_attached_coordinates_are_printed():
    project = load_example("hydraulics", "en")
    network = project.calculations[0]
    nodes = [node | {"x_m": 731250 + index, "y_m": 0} for index, node in enumerate(network.inputs["nodes"])]
    project = project.with_calculation(network.with_inputs({"nodes": nodes}))
    data = print_project(project, [network.id], extent=PrintExtent.EVERYTHING).data
    text = "".join("".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(data)).pages)
    assert b"731250" in read_attachments(data)
    assert "731250" in text


@pytest.mark.parametrize(("row_count", "is_attached"), [(3, True), (300, False)])
def test_truncated_table_is_attached_only_with_continuation_sheets(row_count, is_attached):
    project = load_example("drain", "en")
    rows = [{"bore_mm": 309, "length_m": 1 + index / 100, "slope": 0.003} for index in range(row_count)]
    drain = project.calculations[0].with_inputs({"left": rows})
    project = Project((drain,), "en")
    assert bool(read_attachments(print_project(project, project.ids).data)) == is_attached
    assert (
        extract_project(print_project(project, project.ids, extent=PrintExtent.EVERYTHING).data)[0].ids == project.ids
    )


def test_unprinted_annotations_and_title_block_data_are_dropped():
    support = load_example("support", "en").calculations[0]
    inactive_key = next(key for key in support.fields if key not in support.active_keys)
    support = replace(
        support.with_inputs({inactive_key: SECRET}),
        basis={inactive_key: SECRET, "check:removed": SECRET},
        generated_from=GenerationRecord("k9", SECRET, SECRET, {}),
    )
    block = TitleBlock(date=SECRET, revisions=(Revision(document=SECRET), *[Revision("2")] * 6))
    data = print_project(Project((support,), "en", title_block=block), [support.id]).data
    assert SECRET.encode() not in read_attachments(data)
    assert len(extract_project(data)[0].title_block.revisions) == 6


def test_pdf_command_reports_omission_and_attach_project_includes_network(heat_main, tmp_path, capsys):
    save_project(heat_main, source := tmp_path / "main.tcalc")
    arguments = ["pdf", str(source), "--only", find_id(heat_main, "regime"), "-o"]
    assert main([*arguments, str(tmp_path / "printed.pdf")]) < 2
    assert "--attach-project" in capsys.readouterr().err
    assert not PdfReader(tmp_path / "printed.pdf").attachments
    assert main([*arguments, str(tmp_path / "whole.pdf"), "--attach-project"]) < 2
    assert "--attach-project" not in capsys.readouterr().err
    assert SECRET.encode() in PdfReader(tmp_path / "whole.pdf").attachments[PROJECT_ATTACHMENT_NAME][0]


@pytest.mark.parametrize(("module", "has_secret"), [("bellows", False), ("hydraulics", True)])
def test_export_contains_only_selected_calculation(heat_main, tmp_path, module, has_secret):
    save_project(heat_main, source := tmp_path / "main.tcalc")
    for name in ("out.xlsx", "out.dxf"):
        assert main(["export", str(source), "--only", find_id(heat_main, module), "-o", str(tmp_path / name)]) < 2
    with zipfile.ZipFile(tmp_path / "out.xlsx") as workbook:
        content = b"".join(map(workbook.read, workbook.namelist()))
    assert (SECRET.encode() in content + (tmp_path / "out.dxf").read_bytes()) == has_secret
