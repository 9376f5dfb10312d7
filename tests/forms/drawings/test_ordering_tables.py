import random
from dataclasses import replace

import pytest

from app.project.title_block import TitleBlock
from calc import calculate
from calc.core.text import to_plain_text
from forms.drawings.drawing_set import build_drawing_set
from forms.drawings.ordering_tables import build_ordering_sheets, build_ordering_tables
from forms.drawings.ruled_table import build_table_sheets
from forms.drawings.sheet import DrawingSource
from tests.support.grid_routes import generate_grid_route
from tests.support.pages import extract_page_text, find_missing_glyphs, find_out_of_bounds, find_overlaps


@pytest.fixture(scope="module")
def source():
    network, _vertices = generate_grid_route(random.Random(1), 12)
    layout = calculate("layout", {"network": network})
    return DrawingSource(layout, TitleBlock(designation="12-TS"), "en", status="PRELIMINARY")


def assert_sheets_are_legible(sheets, source):
    for sheet in sheets:
        heights, shapes = source.reserved_heights, sheet.draw(1)
        bottom = heights.continuation if sheet.is_continuation else heights.first
        assert not find_out_of_bounds(shapes, 0, bottom, sheet.paper.frame_width, sheet.paper.frame_height)
        assert not find_overlaps(shapes) and not find_missing_glyphs(shapes)


@pytest.mark.parametrize("language", ["ru", "en"])
def test_sheets_clear_title_block_and_have_no_overlaps(source, language):
    source = replace(source, language=language)
    assert_sheets_are_legible(build_ordering_sheets(source, [], None), source)


def test_specification_has_form_1_and_no_supplier(source):
    specification, _quantities = build_ordering_tables(source)
    assert [column.width for column in specification.columns] == [20, 130, 60, 35, 45, 20, 20, 25, 40]
    assert specification.header_height == 32
    assert {cell for _heading, rows in specification.groups for row in rows for cell in row[3:5]} == {""}


def test_sheets_print_every_line_under_two_designations(source):
    texts = [extract_page_text(page) for page in build_drawing_set(source, builders=[build_ordering_sheets])]
    for table, code in zip(build_ordering_tables(source), ("12-TS.SO", "12-TS.VR"), strict=True):
        document_text = " ".join(text for text in texts if code in text)
        for _heading, rows in table.groups:
            assert all(to_plain_text(row[1], "en").replace("\u00a0", " ") in document_text for row in rows)


def test_cell_taller_than_sheet_continues(source):
    words = [f"word{index}" for index in range(400)]
    table = replace(build_ordering_tables(source)[0], groups=[("Group", [[""] * 8 + [" ".join(words)]])], notes=())
    sheets = build_table_sheets(table, source)
    assert len(sheets) > 2
    assert_sheets_are_legible(sheets, source)
    pages = build_drawing_set(source, builders=[lambda *_arguments: sheets])
    assert [word for page in pages for word in extract_page_text(page).split() if word.startswith("word")] == words
