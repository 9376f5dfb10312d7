from dataclasses import replace

import pytest

from app.drawings.sources import build_sources
from app.project.evaluation import evaluate_project
from app.project.title_block import Revision, TitleBlock
from calc.core.text import TextSpan
from forms.drawings.drawing_set import build_drawing_set
from forms.drawings.sheet import DrawingSheet
from forms.sheet.frame import A3
from forms.sheet.shapes import Label
from tests.support.mains import build_laid_out_project
from tests.support.pages import extract_page_text, find_overlaps


@pytest.fixture(scope="module")
def source():
    project, layout_id = build_laid_out_project()
    (source,) = build_sources(project, evaluate_project(project), [layout_id])
    return replace(source, title_block=TitleBlock(designation="12-TS", object="Quarter"), status="")


def make_builder(title, count=1, **options):
    def build_sheets(_source, following_sheets, _progress):
        def draw(number):
            return [Label(10, 200, [TextSpan(f"number={number} following={len(following_sheets)}")], 8)]

        return [DrawingSheet(title, A3, draw, **options)] * count

    return build_sheets


def test_attached_document_is_numbered_separately(source):
    builders = make_builder("Data"), make_builder("Plan", 2), make_builder("Specification", document_code="SO")
    texts = [extract_page_text(page) for page in build_drawing_set(source, builders=builders)]
    assert [text.split(" Rev.")[0] for text in texts] == [
        "number=1 following=3",
        "number=2 following=1",
        "number=3 following=1",
        "number=1 following=0",
    ]
    assert "12-TS Quarter" in texts[2] and "Sheet 3 Sheets 3" in texts[2]
    assert "12-TS.SO Quarter" in texts[3] and "Sheet 1 Sheets 1" in texts[3]


@pytest.mark.parametrize(("revision_count", "expected_height"), [(0, 55), (4, 55), (6, 65)])
def test_form_3_grows_with_revisions(source, revision_count, expected_height):
    source = replace(source, title_block=TitleBlock(revisions=(Revision("1"),) * revision_count))
    assert source.reserved_heights.first == expected_height


def test_status_is_on_every_sheet(source):
    builders = make_builder("Plan"), make_builder("Table", is_continuation=True)
    for page in build_drawing_set(replace(source, status="NOT FOR CONSTRUCTION"), builders=builders):
        assert "NOT FOR CONSTRUCTION" in extract_page_text(page)
        assert not find_overlaps(page.shapes)


def test_progress_rises_to_one(source):
    fractions = []
    build_drawing_set(source, fractions.append, (make_builder("Data"), make_builder("Plan", 3)))
    assert fractions == sorted(fractions) and fractions[-1] == 1
