import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from app.project.title_block import TitleBlock
from calc import calculate
from calc.core.text import TextSpan, flatten_spans
from forms.sheet.album import Album
from forms.sheet.pdf import render_pdf
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.shapes import Polyline, iter_leaf_shapes
from forms.sheet.text_wrapping import fit_text_in_cell
from tests.support.contract import assert_valid_outcome, load_example_inputs
from tests.support.pages import build_pages, collect_label_boxes, extract_page_text, find_out_of_bounds, find_overlaps


def calculate_example(module="bellows", **overrides):
    return calculate(module, load_example_inputs(module, **overrides))


def collect_rectangles(page):
    """Return the x, y, width, height and weight of each rectangle, from the paper's bottom left."""
    boxes = set()
    for x, y, shape in iter_leaf_shapes(page.shapes):
        if isinstance(shape, Polyline) and shape.closed and len(shape.points) == 4:
            (left, bottom), _second, (right, top), _fourth = shape.points
            boxes.add((*(round(v, 6) for v in (x + left, y + bottom, right - left, top - bottom)), shape.weight))
    return boxes


def calculate_long_drain(row_count):
    return calculate_example(
        "drain", left=[{"bore_mm": 200, "length_m": 10 + index, "slope": 0.003} for index in range(row_count)]
    )


def test_frame_has_standard_dimensions():
    frame, designation, title, organisation = (20, 5, 185, 287), (85, 30, 120, 15), (85, 5, 70, 25), (155, 5, 50, 15)
    counts = [(x, y, width, 5) for x, width in ((155, 15), (170, 15), (185, 20)) for y in (20, 25)]
    revision_cells = [(x, 30, width, 5) for x, width in ((20, 10), (30, 10), (40, 10), (50, 10), (60, 15), (75, 10))]
    signatures = [(x, 5, width, 25) for x, width in ((20, 20), (40, 20), (60, 15), (75, 10))]
    sides = [(x, y, width, height) for x, width in ((8, 5), (13, 7)) for y, height in ((5, 25), (30, 35), (65, 25))]
    expected = [frame, designation, title, organisation, *counts, *revision_cells, *signatures, *sides]
    assert {(*box, 0.5) for box in expected} <= collect_rectangles(build_pages(calculate_example())[0])


def test_pdf_has_single_page_with_selectable_text_and_embedded_fonts():
    title_block = TitleBlock(designation="24-017-ТС.РР", organisation="<b>R&D</b> {0}")
    pdf = render_pdf(build_pages(calculate_example(), title_block=title_block))
    (page,) = PdfReader(io.BytesIO(pdf.data)).pages
    assert [round(side * 25.4 / 72, 2) for side in page.mediabox[2:]] == [210, 297]
    for expected in ("183,8", "24-017-ТС.РР", "<b>R&D</b> {0}", "Исходные данные", "816,4"):
        assert expected in page.extract_text()
    assert all(
        "/FontFile2" in font["/FontDescriptor"]
        for font in page["/Resources"]["/Font"].values()
        for font in [font.get_object()]
    )
    assert pdf.warnings == ()


def test_render_pdf_replaces_and_reports_missing_glyph():
    pdf = render_pdf(build_pages(calculate_example(), title="Труба ⌀820"))
    assert "Труба □820" in PdfReader(io.BytesIO(pdf.data)).pages[0].extract_text()
    assert "⌀ (U+2300)" in pdf.warnings[0].to_plain_text("en")


@pytest.mark.parametrize("text", ["Реконструкция тепловой сети " * 40, "Ш" * 5000])
def test_long_titles_are_truncated_and_reported(text):
    title_block = TitleBlock(*[text] * 9)
    pages = build_pages(calculate_example(length_m=500), title=text, title_block=title_block)
    assert len(pages) == 1
    assert find_overlaps(pages[0].shapes) == []
    assert find_out_of_bounds(pages[0].shapes, 8, 5, 205, 292) == []
    assert "cut short" in render_pdf(pages).warnings[0].to_plain_text("en")


@given(st.text("Шщ.i- \n", min_size=1, max_size=300), st.floats(10, 120), st.floats(5, 25))
def test_fit_text_in_cell_stays_in_bounds_and_flags_truncation(text, width, height):
    lines = fit_text_in_cell([TextSpan(text)], (0, 0, width, height), 14)
    assert find_out_of_bounds(lines, 0.3, 0.3, width - 0.3, height - 0.3) == []
    assert all(line.size >= 7 for line in lines)
    if not lines[0].is_truncated:
        assert "".join("".join(flatten_spans(line.spans) for line in lines).split()) == "".join(text.split())


def test_page_shows_banner_and_advice_for_failed_check():
    assert "CHECKS NOT MET" not in extract_page_text(build_pages(calculate_example(), "en")[0])
    text = extract_page_text(build_pages(calculate_example(length_m=200), "en")[0])
    for expected in ("CHECKS NOT MET: 2 of 4", "200 > 183.8 m", "1.09", "shorten the run to 183.8 m or less"):
        assert expected in text


@pytest.mark.parametrize("module", ["bellows", "start_compensator"])
def test_page_fits_max_temperature_count(module):
    assert_valid_outcome(
        calculate_example(module, install_temps_c=[index + 0.125 for index in range(-27, 33)], length_m=1999.99)
    )


def test_imprint_hash_depends_on_values_not_input_format():
    def get_imprint(**overrides):
        return next(
            text
            for text in (
                flatten_spans(label.spans)
                for label, _ in collect_label_boxes(build_pages(calculate_example(**overrides), "en")[0].shapes)
            )
            if "· inputs" in text
        )

    assert get_imprint(length_m=180) == get_imprint(length_m="180,0 м") != get_imprint(length_m=180.1)


def test_long_table_is_truncated_on_page_and_complete_on_continuation_sheets():
    drain = calculate_long_drain(150)
    (page,) = build_pages(drain, "en")
    assert " of 150 rows)" in extract_page_text(page)
    assert "next sheets" not in extract_page_text(page)
    first_page, *continuation_pages = build_pages(drain, "en", full_tables=True)
    assert "the whole table is on the next sheets" in extract_page_text(first_page)
    printed_words = " ".join(map(extract_page_text, continuation_pages)).split()
    assert all(str(10 + index) in printed_words for index in range(150))
    for page in continuation_pages:
        assert {(85, 5, 110, 15, 0.5), (195, 5, 10, 8, 0.5), (195, 13, 10, 7, 0.5)} <= collect_rectangles(page)
        assert find_overlaps(page.shapes) == []


def test_album_has_page_numbers_bookmarks_and_matching_contents():
    requests = [PrintRequest(calculate_long_drain(150), "First"), PrintRequest(calculate_example(), "Second")]
    pages = Album(requests, TitleBlock(), "en", PrintExtent.EVERYTHING, has_contents=True).build_pages()
    reader = PdfReader(io.BytesIO(render_pdf(pages).data))
    bookmarks = {bookmark.title: reader.get_destination_page_number(bookmark) + 1 for bookmark in reader.outline}
    assert bookmarks == {"Contents": 1, "First": 2, "Second": len(pages)}
    assert f"{len(pages)} Second Bellows" in extract_page_text(pages[0])
    assert f"Sheet {len(pages)} Sheets {len(pages)}" in extract_page_text(pages[-1])


def test_fit_text_in_cell_condenses_word_before_breaking():
    (line,) = fit_text_in_cell([TextSpan("SimpleDistrict_13")], (0, 0, 18, 8), 7)
    assert (flatten_spans(line.spans), line.width_factor) == ("SimpleDistrict_13", 0.85)
