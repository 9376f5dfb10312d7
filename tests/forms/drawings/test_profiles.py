"""The profile sheets: their figures against the route, and their geometry on seeded networks."""

import random
import re
from collections import Counter
from itertools import accumulate
from statistics import fmean

import pytest

from app.project.title_block import TitleBlock
from calc import calculate
from calc.core.text import flatten_spans, to_plain_text
from forms.drawings.profiles import build_profile_sheets
from forms.drawings.sheet import DrawingSource
from forms.sheet.frame import A3, TITLE_BLOCK_WIDTH
from forms.sheet.shapes import Polyline, iter_leaf_shapes
from tests.support.layout import build_network
from tests.support.mains import generate_main
from tests.support.pages import collect_label_boxes, find_out_of_bounds, find_overlaps


def build_sheets(network, language="en", **inputs):
    source = DrawingSource(calculate("layout", {"network": network, **inputs}), TitleBlock(), language, status="DRAFT")
    return source, build_profile_sheets(source, (), lambda _fraction: None)


def list_texts(sheet, number=1):
    return [flatten_spans(label.spans).replace("\xa0", " ") for label, _box in collect_label_boxes(sheet.draw(number))]


def read_row(sheet, title, half_height=7):
    """Return the texts of the table's row `title`, from left to right."""
    labels = [(flatten_spans(label.spans), box) for label, box in collect_label_boxes(sheet.draw(1))]
    y = next((box[1] + box[3]) / 2 for text, box in labels if text.startswith(title))
    cells = sorted(
        (box[0], text) for text, box in labels if box[0] > 64 and abs((box[1] + box[3]) / 2 - y) < half_height
    )
    return [text for _x, text in cells]


def test_table_gives_levels_derived_by_hand():
    network = build_network(("S", "C", 20, "219×6", "buried"), elevations={"C": 101})
    _source, (sheet,) = build_sheets(network)
    bottoms = read_row(sheet, "Design level of the pipe")
    assert (bottoms[0], bottoms[-1]) == ("98.73", "99.73")  # 1 m of cover, half of a Ø315 casing, half of the pipe
    assert read_row(sheet, "Slope", 5) == ["50.0", "20.00"]
    assert sum(map(float, read_row(sheet, "Distance", 5))) == 20
    assert read_row(sheet, "Node", 5) == ["S", "C"]
    assert sheet.paper is A3


def test_pipe_is_drawn_at_stated_scales():
    _source, (sheet,) = build_sheets(build_network(("S", "C", 100, "108×4", "buried"), elevations={"C": 103}))
    assert {"horizontal 1:500", "vertical 1:100"} <= set(list_texts(sheet))
    pipes = [s for _x, _y, s in iter_leaf_shapes(sheet.draw(1)) if isinstance(s, Polyline) and s.layer == "PIPE"]
    (start, *_others, end) = pipes[0].points
    assert (end[0] - start[0], end[1] - start[1]) == pytest.approx((200, 30))


@pytest.mark.parametrize(("laying", "has_supports"), [("above_ground", True), ("channel", False)])
def test_rows_depend_on_laying(laying, has_supports):
    _source, (sheet,) = build_sheets(build_network(("S", "C", 60, "219×6", laying), elevations={"C": 101}))
    text = " ".join(list_texts(sheet))
    assert ("support's top" in text, "Bedding" in text) == (has_supports, not has_supports)
    assert ("100.70" in text) == has_supports


def test_long_line_continues_on_numbered_sheets():
    _source, sheets = build_sheets(build_network(("S", "C", 900, "219×6", "buried"), elevations={"C": 130}))
    texts = [" ".join(list_texts(sheet, number)) for number, sheet in enumerate(sheets, 7)]
    extents = re.findall(r"Sta\. (\S+) – Sta\. ([\d+.]+)", " ".join(texts))
    assert [start for start, _end in extents] + ["9+00.00"] == ["0+00.00"] + [end for _start, end in extents]
    assert "continued on sheet 8" in texts[0]
    assert "from sheet 7" in texts[1]


def test_turn_is_located_on_section_listed_towards_source():
    network = build_network(("S", "C", 20, "219×6", "buried"), elevations={"C": 101})
    network["sections"][0] |= {"from": "C", "to": "S", "route": "(15 5) (15 0) (0 0)"}
    _source, (sheet,) = build_sheets(network)
    names = read_row(sheet, "Node", 5)
    assert names == ["S", "TP1", "C"]
    assert 15 in accumulate(map(float, read_row(sheet, "Distance", 5)))


def test_short_branches_share_sheet():
    branches = [("J", f"C{index}", 15, "57×3,5", "buried") for index in range(5)]
    _source, (sheet,) = build_sheets(build_network(("S", "J", 40, "159×4,5", "buried"), *branches))
    assert sum(text.startswith("Profile of") for text in list_texts(sheet)) == 5


def test_valve_at_riser_stands_on_its_own_section():
    sections = ("S", "J", 150, "325×7", "above_ground"), ("J", "C", 30, "325×7", "channel")
    _source, (sheet,) = build_sheets(build_network(*sections), fixed=[{"section": "J – C", "valve": "fitted"}])
    shapes = [shape for _x, _y, shape in iter_leaf_shapes(sheet.draw(1)) if isinstance(shape, Polyline)]
    riser_x = next(shape.points[0][0] for shape in shapes if shape.layer == "CHANNEL")
    valve_x = max(fmean(x for x, _y in shape.points) for shape in shapes if shape.layer == "VALVES")
    assert riser_x - 1e-6 <= valve_x < riser_x + 15


def test_assumed_ground_is_stated():
    _source, (sheet,) = build_sheets(build_network(("S", "C", 60, "219×6"), elevations={"S": None, "C": None}))
    assert any("provisional" in text for text in list_texts(sheet))


def generate_inputs(seed):
    rng = random.Random(seed)
    network, crossings = generate_main(rng, 14, ring_count=seed % 2), []
    names = {
        node["name"]: node["name"] + rng.choice(("", "", " ул. Заводская, 17 корпус 2")) for node in network["nodes"]
    }
    levels = {names[node["name"]]: node["elevation_m"] for node in network["nodes"]}
    for row, key in [
        *((row, key) for row in network["sections"] for key in ("from", "to")),
        (network["sources"][0], "node"),
    ]:
        row[key] = names[row[key]]
    for node in network["nodes"]:
        node["name"] = names[node["name"]]
    for section in rng.sample(network["sections"], 5):
        section["length_m"] += 4
        section["route"] = f"1 L90 1 R90 2 R45 {section['length_m'] - 4}"
        for station in rng.choices((0, 0.5, 1, 3), k=3):
            location = {"section": f"{section['from']} – {section['to']}", "station_m": station}
            kind = {"kind": rng.choice(("gas", "road")), "size_mm": 160, "width_m": 0.5}
            crossings.append(location | kind | {"level_m": round(levels[section["from"]] - rng.uniform(0, 2), 2)})
    return network, crossings


@pytest.mark.parametrize("seed", range(6))
def test_seeded_network_keeps_every_label_clear(seed):
    network, crossings = generate_inputs(seed)
    source, sheets = build_sheets(network, "ru" if seed % 3 else "en", crossings=crossings)
    words = Counter()
    for sheet in sheets:
        shapes, paper = sheet.draw(1), sheet.paper
        assert not find_overlaps(shapes)
        assert not find_out_of_bounds(shapes, 0, 0, paper.frame_width, paper.frame_height)
        for label, box in collect_label_boxes(shapes):
            assert box[2] < paper.frame_width - TITLE_BLOCK_WIDTH or box[1] > source.reserved_heights.first
            assert not label.is_truncated
        words.update(re.findall(r"[\w-]+", " ".join(list_texts(sheet))))
    parts = source.layout.tables["parts"]
    marks = zip(parts["mark"].values, parts["part"].to_list(), strict=True)
    expected = {to_plain_text(mark, source.language) for mark, kind in marks if kind not in ("tee", "guide")}
    expected |= {node["name"].split()[0] for node in network["nodes"]}
    assert not expected - set(words)
    assert words["отм" if seed % 3 else "level"] >= len(crossings)
