import math
import random
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import shapely

from calc.core.text import to_plain_text
from forms.drawings.drawing_set import build_drawing_set
from forms.drawings.plan.sheets import build_plan_sheets
from forms.drawings.plan.views import build_plan
from forms.drawings.sheet import DrawingSheet
from forms.drawings.survey import Survey, SurveyText
from forms.sheet.frame import A3, LEFT_MARGIN, MARGIN
from forms.sheet.shapes import Polyline, iter_leaf_shapes
from tests.support.drawings import (
    SITE_ORIGIN,
    build_drawing_source,
    find_label_collisions,
    generate_district,
    list_label_outlines,
)
from tests.support.layout import build_network
from tests.support.pages import extract_page_text, find_missing_glyphs, find_out_of_bounds


@cache
def build_district(seed, section_count, block_m=110):
    network = generate_district(random.Random(seed), section_count, block_m=block_m)
    return network, build_drawing_source(network)


def build_corner_source(**changes):
    network = build_network(("S", "House", None, "108x4", "above_ground"))
    network["sections"][0]["route"] = "(1000 2000) (1030 2000) (1045 2025.981)"
    return build_drawing_source(network, **changes)


def build_plan_pages(source):
    return build_drawing_set(source, builders=[build_plan_sheets])


def list_lines(page, layer):
    return [
        [(x + px, y + py) for px, py in shape.points]
        for x, y, shape in iter_leaf_shapes(page.shapes)
        if isinstance(shape, Polyline) and shape.layer == layer
    ]


def count_texts(pages):
    return Counter(
        item for page in pages for text, _box in list_label_outlines(page.shapes) for item in text.split(", ")
    )


def assert_complete_and_legible(source, pages):
    texts, parts = count_texts(pages), source.layout.tables["parts"]
    marks = parts["mark"].to_list(source.language)
    assert marks
    assert [name for name in [*marks, *source.network.graph.names] if texts[name] != 1] == []
    for page in pages:
        assert not find_label_collisions(page.shapes, list_lines(page, "PIPE") + list_lines(page, "DIMENSIONS"))
        assert not find_out_of_bounds(page.shapes, 8, MARGIN, page.width - MARGIN, page.height - MARGIN)
        assert not find_missing_glyphs(page.shapes)


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize(("seed", "section_count", "block_m"), [(1, 3, 110), (2, 12, 60), (3, 25, 180)])
def test_every_label_appears_once_without_overlap(seed, section_count, block_m, language):
    network, source = build_district(seed, section_count, block_m)
    source = replace(source, language=language)
    pages = build_plan_pages(source)
    assert_complete_and_legible(source, pages)
    turn_count = sum(row["route"].count("(") - 2 for row in network["sections"])
    turn_marks = [text for text in count_texts(pages).elements() if re.fullmatch(r"(TP|УП)\d+", text)]
    assert len(turn_marks) == len(set(turn_marks)) >= turn_count


def test_crowded_node_continues_labels_on_further_sheets():
    source = build_drawing_source(build_network(*[("S", f"House {index}", 30, "57x3.5") for index in range(16)]))
    pages = build_plan_pages(source)
    assert_complete_and_legible(source, pages)
    assert "continue on sheet 2" in extract_page_text(pages[0])
    assert "adds labels to sheet 1" in extract_page_text(pages[1])


def test_sheets_show_whole_route_at_stated_scale():
    network, source = build_district(3, 25, 180)
    pages = build_plan_pages(source)
    lengths_mm = [shapely.MultiLineString(list_lines(page, "PIPE")).length for page in pages]
    (scale,) = {int(re.search(r"1:(\d+)", page.bookmark)[1]) for page in pages}
    expected_m = sum(180 * (1.3 if row["route"].count("(") > 2 else 1) for row in network["sections"])
    assert len(pages) > 1 and min(lengths_mm) > 0 and scale in (500, 1000, 2000)
    assert sum(lengths_mm) * scale / 1000 == pytest.approx(expected_m, abs=0.1)


def test_match_lines_are_mutual_and_use_set_numbers():
    def build_front_sheets(*_arguments):
        return [DrawingSheet("Data", A3, lambda _number: [])] * 2

    pages = build_drawing_set(build_district(3, 25, 180)[1], builders=[build_front_sheets, build_plan_sheets])
    pairs = {
        (number, int(other))
        for number, page in enumerate(pages, 1)
        for other in re.findall(r"Match line: see sheet (\d+)", extract_page_text(page))
    }
    assert pairs == {pair[::-1] for pair in pairs}
    assert {number for number, _other in pairs} == set(range(3, len(pages) + 1))
    assert all("Key plan" in extract_page_text(page) for page in pages[2:])


def test_dimensions_add_up_to_section_length():
    source = build_district(2, 12, 60)[1]
    for section in build_plan(source, lambda _fraction: None).sections:
        dimensions = section.dimensions
        assert sum(item.length_m for item in dimensions) == pytest.approx(section.alignment.length, abs=0.002)
        assert all(first.end == second.start for first, second in pairwise(dimensions))


def test_turn_has_angle_and_coordinates_that_match_ticks():
    (page,) = build_plan_pages(build_corner_source())
    assert "TP1 60° N 2000.00 E 1030.00" in extract_page_text(page)
    assert "Ø108×4" in extract_page_text(page) and page.bookmark.endswith("(1:200)")
    ((start, *_rest),), centres = list_lines(page, "PIPE"), dict(list_label_outlines(page.shapes))
    assert centres["1000"].centroid.x == pytest.approx(start[0], abs=0.01)
    assert centres["1020"].centroid.x == pytest.approx(start[0] + 100, abs=0.01)
    assert centres["2000"].centroid.y == pytest.approx(start[1], abs=0.01)


def test_unsurveyed_network_has_warning_and_no_coordinates():
    network = build_network(("S", "A", 80, "108x4"), ("A", "B", 60, "57x3.5"), ("A", "C", 40, "57x3.5"))
    (page,) = build_plan_pages(build_drawing_source(network))
    assert "Do not set out" in extract_page_text(page)
    assert not any(re.fullmatch(r"N( .*)?", text) for text in count_texts([page]))


def test_typed_length_is_dimensioned_when_coordinates_disagree():
    network = build_network(("S", "A", 80, "108x4"))
    network["nodes"] = [node | {"x_m": 50 * index, "y_m": 0} for index, node in enumerate(network["nodes"])]
    source = build_drawing_source(network)
    (section,) = build_plan(source, lambda _fraction: None).sections
    assert sum(item.length_m for item in section.dimensions) == pytest.approx(80)
    assert "Do not set out" in extract_page_text(build_plan_pages(source)[0])


def test_survey_is_clipped_and_aligned_with_route():
    lines = [np.array([(-5000.0, 2000.0), (9000.0, 2000.0)]), np.array([(0.0, 0.0), (10.0, 0.0)])]
    texts = [SurveyText(name, 1010 + 2010j, 0.5) for name in ("Lenin Street", "House")]
    (page,) = build_plan_pages(build_corner_source(survey=Survey(lines, [*texts, SurveyText("Far", SITE_ORIGIN, 1)])))
    ((left, right),), ((start, *_rest),) = list_lines(page, "SURVEY"), list_lines(page, "PIPE")
    assert left[1] == right[1] == pytest.approx(start[1])
    assert LEFT_MARGIN < left[0] < right[0] < page.width - MARGIN
    assert [extract_page_text(page).count(name) for name in ("Lenin Street", "House", "Far")] == [1, 1, 0]


def test_part_position_matches_station():
    source = build_district(1, 3)[1]
    table, geometry = source.layout.tables["parts"], source.network.geometry
    points = {
        to_plain_text(part.mark, "en"): section.alignment.get_point(part.station_m)
        for section in build_plan(source, lambda _fraction: None).sections
        for part in section.parts
    }
    columns = (table[key].to_list() for key in ("mark", "section", "distance_m"))
    for mark, section, distance_m in zip(*columns, strict=True):
        line = shapely.LineString([(p.real, p.imag) for p in geometry.routes[int(section) - 1].points])
        if mark:
            assert math.dist(line.interpolate(distance_m).coords[0], (points[mark].real, points[mark].imag)) < 0.01


def test_progress_callback_cancels_plan():
    def cancel_halfway(fraction):
        if fraction > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        build_plan(build_district(3, 25, 180)[1], cancel_halfway)


def test_ring_with_closed_section_is_drawn_whole():
    sections = ("S", "A", 80), ("A", "B", 60), ("A", "C", 80), ("C", "B", 100), ("B", "D", 40)
    network = build_network(*[(*section, "108x4") for section in sections])
    network["sections"][3]["closed"] = True
    source = build_drawing_source(network)
    pages = build_plan_pages(source)
    assert_complete_and_legible(source, pages)
    assert sum(len(list_lines(page, "PIPE")) for page in pages) == len(sections)
