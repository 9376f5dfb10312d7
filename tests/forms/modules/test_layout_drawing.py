import random

import pytest
import shapely

from app.project.evaluation import evaluate_project
from forms.modules.layout.drawing import compute_cad_size
from forms.sheet.shapes import Page, Polyline
from forms.sheet.style import build_sketch
from tests.support.mains import apply_layout, build_network_project
from tests.support.pages import extract_page_text, find_overlaps

SECTION_COUNT = 200


@pytest.fixture(scope="module")
def outcome():
    rng = random.Random(1)
    indices = range(1, SECTION_COUNT + 1)
    network = {
        "sections": [{"from": f"N{rng.randrange(index)}", "to": f"N{index}", "length_m": 30} for index in indices],
        "nodes": [{"name": f"N{index}", "load_gcal_h": 0.05} for index in indices],
        "sources": [{"node": "N0"}],
    }
    project, layout_id = apply_layout(build_network_project(network))
    return evaluate_project(project)[layout_id].outcome


def list_pipe_lines(sketch):
    shapes = (shape for shape in sketch.shapes if isinstance(shape, Polyline) and shape.layer.startswith("PIPE"))
    return [shapely.LineString(shape.points) for shape in shapes]


def test_large_network_shows_only_legible_lines(outcome):
    sketch = build_sketch(outcome, "en", 390, 100)
    lines, text = list_pipe_lines(sketch), extract_page_text(Page(390, 100, sketch.shapes))
    assert 10 < len(lines) < SECTION_COUNT and not find_overlaps(sketch.shapes)
    assert f"Sections shown: {len(lines)} of {SECTION_COUNT}" in text and "the drawing set" in text
    # Lines 1 mm wide are connected and hardly cover each other.
    covered_area = shapely.union_all(shapely.buffer(lines, 0.5))
    assert covered_area.geom_type == "Polygon" and covered_area.area > 0.9 * sum(shapely.length(lines))


def test_cad_drawing_keeps_every_section(outcome):
    assert len(list_pipe_lines(build_sketch(outcome, "en", *compute_cad_size(outcome)))) == SECTION_COUNT
