"""The content and page order of an album."""

from dataclasses import replace

import pytest
from pypdf import PdfReader

from app.cli import main
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from app.project.title_block import Revision, TitleBlock
from app.storage.files import save_project
from calc import calculate
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.text import flatten_spans, make_translator
from forms.sheet.album import Album
from forms.sheet.flow import ColumnArea, Typography, fill_columns
from forms.sheet.frame import TitleBlockHeights
from forms.sheet.page_fitting import iter_page_bodies
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.tables import build_table_blocks
from tests.support.contract import load_example_inputs
from tests.support.networks import generate_tree_network
from tests.support.pages import build_pages, collect_label_boxes, extract_page_text, find_out_of_bounds, find_overlaps

_ = make_translator("sheet")


def build_project(*modules, **title_block):
    calculations = (
        Calculation(f"k{index}", key, load_example_inputs(key, "en"), key) for index, key in enumerate(modules)
    )
    return Project(tuple(calculations), "en", title_block=TitleBlock(**title_block))


def print_project(project, **options):
    return print_pdf(project, evaluate_project(project), project.ids, PrintOptions(attach_inputs=False, **options))


def build_outcome_with_bill(row_count):
    outcome = calculate("drain", load_example_inputs("drain"))
    column = ResultColumn("name", _("Title"), [f"part{index}" for index in range(row_count)])
    outcome.tables["bill"] = ResultTable("bill", _("Results"), [column], print_mode="own")
    return outcome


def test_title_sheet_adds_contents_and_sorts_calculations(tmp_path):
    title_block = {"object": "Heat main", "chief_engineer": "A. B. C.", "date": "12.26", "designation": "24-017"}
    save_project(build_project("ducts", "drain", "hydraulics", "design_data", **title_block), tmp_path / "p.tcalc")
    assert main(["pdf", str(tmp_path / "p.tcalc"), "-o", str(tmp_path / "p.pdf"), "--title-sheet"]) == 0
    reader = PdfReader(tmp_path / "p.pdf")
    titles = ["Title sheet", "Contents", "design_data", "hydraulics", "drain", "ducts"]
    assert [(bookmark.title, reader.get_destination_page_number(bookmark)) for bookmark in reader.outline] == [
        (title, index) for index, title in enumerate(titles)
    ]
    assert len(reader.pages) == 6
    for expected in ("Heat main", "24-017", "Chief project engineer", "A. B. C.", "2026"):
        assert expected in reader.pages[0].extract_text()
    assert "4 hydraulics" in " ".join(reader.pages[1].extract_text().split())


def test_album_keeps_project_order_without_title_sheet():
    assert [page.bookmark for page in print_project(build_project("drain", "design_data")).pages] == [
        "drain",
        "design_data",
    ]


def test_title_sheet_contains_very_long_text():
    text = "Реконструкция тепловой сети " * 40
    title_block = TitleBlock(*[text] * 9, chief_engineer=text, revisions=(Revision(*[text] * 5),) * 20)
    page, *_rest = Album([], title_block, "ru", has_title_sheet=True).build_pages()
    assert find_overlaps(page.shapes) == find_out_of_bounds(page.shapes, 8, 5, 205, 292) == []


def test_networks_extent_prints_only_network_tables():
    project = build_project("hydraulics", "start_compensator")
    assert len(print_project(project).pages) == 2
    text = " ".join(map(extract_page_text, print_project(project, extent=PrintExtent.NETWORKS).pages[1:]))
    assert all(row["to"] in text for row in project["k0"].inputs["sections"])
    assert "For comparison" not in text
    assert "For comparison" in extract_page_text(print_project(project, extent=PrintExtent.EVERYTHING).pages[-1])


@pytest.mark.parametrize("row_count", [3, 130])
def test_bill_prints_on_standalone_sheets(row_count):
    contents, page, *bill_pages = build_pages(
        build_outcome_with_bill(row_count), "en", full_tables=True, has_contents=True
    )
    assert "3 Results" in extract_page_text(contents)
    assert "part0" not in extract_page_text(page)
    assert [word for word in " ".join(map(extract_page_text, bill_pages)).split() if word.startswith("part")] == [
        f"part{index}" for index in range(row_count)
    ]
    assert all(find_overlaps(sheet.shapes) == [] for sheet in bill_pages)
    (single_page,) = build_pages(build_outcome_with_bill(row_count), "en")
    assert "part0" in extract_page_text(single_page) and "next sheets" not in extract_page_text(single_page)


@pytest.mark.parametrize("revision_count", [1, 2, 4, 9])
def test_title_block_grows_with_revisions_in_ascending_order(revision_count):
    revisions = tuple(Revision(str(index), "", "New", f"doc{index}", "01.26") for index in range(revision_count))
    pdf = print_project(build_project("drain", chief_engineer="A. B. C.", revisions=revisions))
    (page,) = pdf.pages
    heights = {flatten_spans(label.spans): box[1] for label, box in collect_label_boxes(page.shapes)}
    row_positions = [
        int((heights[f"doc{index}"] - 35) // 5) for index in range(revision_count) if f"doc{index}" in heights
    ]
    assert row_positions == list(range(min(revision_count, 6))) and f"doc{revision_count - 1}" in heights
    assert bool(pdf.warnings) == (revision_count > 6)
    assert heights["A. B. C."] == heights["Chief eng."]
    assert find_overlaps(page.shapes) == []


def test_fill_columns_leaves_no_orphan_row():
    table = build_outcome_with_bill(6).tables["bill"]
    blocks = list(build_table_blocks(table, range(6), Typography("en", 100)))
    placed_counts = {fill_columns(blocks, [ColumnArea(0, height, 0)])[1] for height in range(60)}
    assert placed_counts == {0, 3, 4, 5, 7}  # the header and two to four rows, or all


def test_heading_stays_with_next_block():
    """Vary the step count, so that the left column breaks at different blocks."""
    outcome = calculate("hydraulics", load_example_inputs("hydraulics"))
    for step_count in range(len(outcome.steps) // 2, len(outcome.steps) + 1):
        truncated_outcome = replace(outcome, steps=outcome.steps[:step_count] + outcome.steps[-1:])
        truncated_outcome.details = outcome.details
        (body,) = iter_page_bodies(
            PrintRequest(truncated_outcome), "en", PrintExtent.PAGE, TitleBlockHeights(40, 15), lambda _fraction: None
        )
        lowest_label, _box = min(
            (label_box for label_box in collect_label_boxes(body.shapes) if label_box[1][0] < 10),
            key=lambda label_box: label_box[1][1],
        )
        assert not lowest_label.bold or flatten_spans(lowest_label.runs).startswith("Conclusion"), flatten_spans(
            lowest_label.runs
        )


def test_album_reports_progress_for_long_tables():
    fractions = []
    Album(
        [PrintRequest(calculate("hydraulics", generate_tree_network(600)))], TitleBlock(), "en", PrintExtent.NETWORKS
    ).build_pages(fractions.append)
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > 5 and 0.8 < fractions[-1] <= 1
