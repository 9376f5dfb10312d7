import cmath
import math
import random
import re
from collections import Counter
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import shapely

from app.drawings.sources import build_sources
from app.project.evaluation import evaluate_project
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.text import flatten_spans
from forms.drawings.drawing_set import build_drawing_set
from forms.drawings.scheme.fragments import MIN_CLEARANCE, FragmentLimits, iter_fragments
from forms.drawings.scheme.part_tables import build_part_table_sheets
from forms.drawings.scheme.pipes import PIPE_OFFSET, iter_pipe_shapes
from forms.drawings.scheme.sheets import build_scheme_sheets
from forms.drawings.scheme.tree import build_scheme_trees
from forms.sheet.fonts import CAP_HEIGHT, measure_width
from forms.sheet.shapes import MM_PER_POINT, Circle, Label, Polyline, iter_leaf_shapes
from tests.support.mains import apply_layout, build_network_project, generate_main
from tests.support.pages import extract_page_text, find_out_of_bounds, find_overlaps
from tests.support.routed_networks import build_routed_network

LIMITS = FragmentLimits(500 + 300j)
NO_PARTS = ResultTable(
    "parts", "", [ResultColumn(key, "", []) for key in ("mark", "part", "section", "node", "distance_m")]
)


def build_source(network):
    project, layout_id = apply_layout(build_network_project(network))
    return build_sources(project, evaluate_project(project), [layout_id])[0]


def generate_routed_main(seed, section_count, ring_count=0):
    rng = random.Random(seed)
    network = generate_main(rng, section_count, ring_count)
    for section in network["sections"][:section_count]:
        legs = (f"{rng.choice('LR')}{rng.choice([20, 45, 90, 90, 120])} {rng.randint(2, 40)}" for _leg in range(2))
        section["route"] = " ".join([str(rng.randint(5, 60)), *legs])
        del section["length_m"]
    return network


@cache
def build_seeded_source(seed):
    return build_source(generate_routed_main(seed, (4, 8, 16)[seed % 3], ring_count=seed % 2))


def build_network(inputs):
    return evaluate_project(build_network_project(inputs))["net"].outcome.details.network


def list_fragments(network, limits=LIMITS):
    return list(iter_fragments(build_scheme_trees(network, NO_PARTS), limits, lambda _fraction: None))


def make_label_outline(x, y, label):
    width = measure_width(label.spans, label.size, label.bold) * label.width_factor
    left = -width * {"start": 0, "middle": 0.5, "end": 1}[label.alignment]
    box = shapely.box(left, 0, left + width, label.size * MM_PER_POINT * CAP_HEIGHT)
    rotated_box = shapely.affinity.rotate(box, label.angle, origin=(0, 0))
    return shapely.affinity.translate(rotated_box, x + label.x, y + label.y)


def list_scheme_texts(source):
    sheets = build_scheme_sheets(source, [], lambda _fraction: None)
    shapes = [shape for sheet in sheets for _x, _y, shape in iter_leaf_shapes(sheet.draw(1))]
    return [flatten_spans(shape.spans) for shape in shapes if isinstance(shape, Label) and shape.layer == "TEXT"]


@pytest.mark.parametrize("seed", range(6))
def test_no_label_is_dropped(seed):
    source = build_seeded_source(seed)
    texts = list_scheme_texts(source)
    words = Counter(word for text in texts for word in re.split("[, ]+", text))
    assert {*source.layout.tables["parts"]["mark"].to_list("en"), *source.network.graph.names} <= words.keys()
    assert sum(text.startswith("Ø") for text in texts) >= len(source.network.graph.start)
    distances = [float(text) for text in texts if re.fullmatch(r"\d+\.\d", text)]
    assert sum(distances) == pytest.approx(source.network.geometry.lengths.sum())


@pytest.mark.parametrize("seed", range(6))
def test_labels_overlap_neither_labels_nor_pipes(seed):
    for page in build_drawing_set(build_seeded_source(seed), builders=[build_scheme_sheets]):
        leaves = list(iter_leaf_shapes(page.shapes))
        outlines = [make_label_outline(*leaf) for leaf in leaves if isinstance(leaf[2], Label)]
        pipes = [
            shapely.LineString(np.add(shape.points, (x, y)))
            for x, y, shape in leaves
            if isinstance(shape, Polyline) and shape.layer.startswith("PIPE")
        ]
        first, second = shapely.STRtree([*outlines, *pipes]).query(outlines, "intersects")
        assert pipes and (first == second).all()
        assert not find_out_of_bounds(page.shapes, 8, 5, page.width - 5, page.height - 5)


@pytest.mark.parametrize("seed", range(4))
def test_fragments_cover_route_and_keep_clearance(seed):
    network = build_network(generate_routed_main(seed, 80, ring_count=3))
    fragments = list_fragments(network)
    assert len(fragments) > 1 and [item.number for item in fragments] == list(range(1, len(fragments) + 1))
    distances = [point.distance_m for fragment in fragments for point in fragment.points[1:]]
    assert sum(distances) == pytest.approx(network.geometry.lengths.sum())
    for fragment in fragments:
        assert fragment.size.real <= 500 and fragment.size.imag <= 300
        edges = [{fragment.parents[index], index} for index in range(1, len(fragment.points))]
        lines = [shapely.LineString([(z.real, z.imag) for z in fragment.positions[list(edge)]]) for edge in edges]
        pairs = shapely.STRtree(lines).query(lines, "dwithin", MIN_CLEARANCE - 1e-6)
        assert all(edges[first] & edges[second] for first, second in pairs.T)
        for index, continuations in fragment.continuations.items():
            assert all(item.points[0] is fragment.points[index] and item.origin is fragment for item in continuations)


def test_spiral_keeps_turns_in_one_fragment():
    route = "500 L90 400 L90 300 L90 200 L90 3 R45 2"
    (fragment,) = list_fragments(build_network(build_routed_network(("S", "A", route))))
    directions = [fragment.get_direction(index) for index in range(1, len(fragment.points))]
    turns = [math.degrees(cmath.phase(after / before)) for before, after in pairwise(directions)]
    assert turns == pytest.approx([90, 90, 90, 90, -45])
    assert [point.distance_m for point in fragment.points[1:]] == [500, 400, 300, 200, 3, 2]


def test_branch_pipes_join_own_pipes_of_main():
    network = build_routed_network(("S", "A", "90"), ("A", "B", "L0 80"), ("A", "C", "L90 20"))
    (fragment,) = list_fragments(build_network(network))
    dots = {shape.layer: complex(*shape.centre) for shape in iter_pipe_shapes(fragment) if isinstance(shape, Circle)}
    # The supply is on the right: south of the eastward main and east of the northward branch.
    assert dots["PIPE_SUPPLY"] - fragment.positions[1] == pytest.approx(PIPE_OFFSET * (1 - 1j))
    assert dots["PIPE_RETURN"] - fragment.positions[1] == pytest.approx(PIPE_OFFSET * (-1 + 1j))


def test_opposite_outlets_of_source_keep_pipes_parallel():
    network = build_routed_network(("S", "A", 50), ("S", "B", 50), S=(0, 0), A=(50, 0), B=(-50, 0))
    (fragment,) = list_fragments(build_network(network))
    lines = [shape.points for shape in iter_pipe_shapes(fragment)]
    assert len(lines) == 4 and all(start[1] == pytest.approx(end[1]) and start[0] != end[0] for start, end in lines)


def test_hub_with_long_names_keeps_every_name():
    names = [f"Building {index} of the long street by the old railway station" for index in range(14)]
    text = " ".join(list_scheme_texts(build_source(build_routed_network(*(("S", name, 20) for name in names)))))
    assert all(name in text for name in names)
    assert "see fragments" in text and "from fragment 1" in text


def test_tables_list_every_device_and_anchor():
    source = build_seeded_source(2)
    pages = build_drawing_set(source, builders=[build_part_table_sheets])
    words = Counter(" ".join(map(extract_page_text, pages)).split())
    rows = source.layout.tables["parts"].to_dict()["parts"]
    assert len(pages) > 1 and not any(find_overlaps(page.shapes) for page in pages)
    assert all(words[row["mark"]] == 1 for row in rows if row["part"] not in ("tee", "guide"))
