"""Test the sheet and the diagram panel."""

import random

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QPalette

from app.examples import load_example
from calc import calculate
from forms.modules.hydraulics.node_positions import compute_bend_offsets, compute_node_positions
from forms.modules.hydraulics.panel import Panel
from forms.modules.hydraulics.piezometric import draw_route
from forms.sheet.shapes import Polyline
from forms.sheet.sketch import Sketch
from forms.sheet.style import build_sketch
from tests.reference.hydraulics import THREE_CONSUMERS, TWO_LOOPS, build_sections
from tests.support.contract import assert_valid_outcome, load_example_inputs
from tests.support.networks import (
    generate_chain_network,
    generate_grid_network,
    generate_network,
    generate_tree_network,
)
from tests.support.pages import build_pages, extract_page_text, find_out_of_bounds, find_overlaps

EXAMPLE = load_example_inputs("hydraulics", "en")


HEAD_LAYERS = ("SUPPLY", "RETURN", "STATIC", "BOILING")


def map_node_names(inputs, rename):
    def map_rows(table, *keys):
        return [row | {key: rename(row[key]) for key in keys} for row in inputs[table]]

    tables = {"sections": ("from", "to"), "nodes": ("name",), "sources": ("node",)}
    return inputs | {table: map_rows(table, *keys) for table, keys in tables.items()}


def build_single_pipe_network(flow_t_h, **overrides):
    nodes = [{"name": "B", "flow_t_h": flow_t_h}]
    return {"sections": build_sections(("A", "B", 50, 100)), "nodes": nodes, "sources": [{"node": "A"}]} | overrides


def build_worst_case_network():
    inputs = generate_tree_network(300)
    inputs["nodes"][7] = {"name": "7", "load_mw": 0.001}
    inputs["nodes"][9]["elevation_m"] = 300
    inputs["nodes"][-1] = {"name": "300"}
    inputs["sections"] += [row | {"local_loss": 3} for row in build_sections(("a", "b", 5, None), ("c", "5", 5, 50))]
    inputs["sources"] += [{"node": name, "available_head_m": 5} for name in "ac"]
    limits = {"max_velocity_m_s": 0.5, "max_branch_loss_pa_m": 9, "max_pipe_pressure_m": 70}
    regime = {"supply_temp_c": 180, "return_temp_c": 120, "static_temp_c": 150, "friction_law": "colebrook"}
    levels = {"return_head_m": 170, "static_head_m": 180, "route_to": "Ш" * 200, "min_available_head_m": 40}
    return map_node_names(inputs | limits | regime | levels, lambda name: f"{name} " + "Ш" * 190)


def add_hot_water_and_ring(inputs):
    nodes = [node | {"hot_water_gcal_h": 0.05} if node.get("flow_t_h") else node for node in inputs["nodes"]]
    names = [node["name"] for node in nodes]
    ties = [{"from": names[a], "to": names[b], "length_m": 50} for a, b in ((0, 200), (100, 250))]
    return inputs | {"nodes": nodes, "sections": inputs["sections"] + ties}


VARIANTS = {
    "two sources": load_example("hydraulics", "ru").calculations[1].inputs,
    "no elevations": TWO_LOOPS,
    "failing": THREE_CONSUMERS | {"return_head_m": 100, "min_available_head_m": 50},
    "route to the source": THREE_CONSUMERS | {"route_to": "ТЭЦ"},
    "at rest": build_single_pipe_network(0),
    "laminar": build_single_pipe_network(0.1),
    "transitional": build_single_pipe_network(0.25, friction_law="colebrook"),
    "megawatts": build_single_pipe_network(
        0, nodes=[{"name": "B", "load_mw": 1, "elevation_m": -20, "building_height_m": 9}]
    ),
    "long chain": generate_chain_network(3000),
    "everything wrong": build_worst_case_network(),
    "everything wrong, with hot water and a ring": add_hot_water_and_ring(build_worst_case_network()),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_sheet_is_valid(variant):
    assert_valid_outcome(calculate("hydraulics", VARIANTS[variant]))


def test_continuation_sheets_list_all_sections():
    inputs = map_node_names(generate_tree_network(150), lambda name: f"N{name}.")
    _page, *continuation_pages = build_pages(calculate("hydraulics", inputs), full_tables=True)
    text = " ".join(map(extract_page_text, continuation_pages))
    assert all(f"{row['from']} {row['to']} {row['length_m']}" in text for row in inputs["sections"])


def test_graph_is_to_scale():
    sketch = build_sketch(calculate("hydraulics", THREE_CONSUMERS), "en", 380, 100)
    lines = [
        np.array(shape.points) for shape in sketch.shapes if isinstance(shape, Polyline) and shape.layer in HEAD_LAYERS
    ]
    supply_line, return_line, static_line, boiling_line = lines
    metres_per_mm = 60 / (supply_line[0, 1] - return_line[0, 1])
    heads = [
        130 + (line[-1, 1] - return_line[0, 1]) * metres_per_mm
        for line in (supply_line, return_line, static_line, boiling_line)
    ]
    assert heads == pytest.approx([183, 137, 110, 105 + 37.478], abs=1e-3)
    assert np.diff(supply_line[:, 0]) / np.ptp(supply_line[:, 0]) * 920 == pytest.approx([500, 300, 120])


@pytest.mark.parametrize("size", [(100, 38), (112, 65), (220, 90)])
def test_graph_fits_small_sketch(size):
    for variant in ("two sources", "long chain", "everything wrong"):
        details, sketch = calculate("hydraulics", VARIANTS[variant]).details, Sketch(*size, "ru")
        draw_route(sketch, details, details.route)
        assert find_overlaps(sketch.shapes) == find_out_of_bounds(sketch.shapes, 0, 0, *size) == []


def test_node_positions_are_distinct():
    trees = [generate_network(random.Random(seed), loops=False) for seed in range(20)]
    for inputs in (
        *trees,
        generate_tree_network(500),
        generate_grid_network(12),
        VARIANTS["two sources"],
        VARIANTS["everything wrong"],
    ):
        points = compute_node_positions(calculate("hydraulics", inputs).details.solution.network)
        assert len(np.unique(points.round(2), axis=0)) == len(points)


def test_parallel_pipes_have_distinct_offsets():
    rows = build_sections(("A", "B", 50, 100), ("B", "A", 50, 100), ("A", "B", 50, 100))
    network = calculate("hydraulics", build_single_pipe_network(9, sections=rows)).details.solution.network
    assert len(set(compute_bend_offsets(network) * (1, -1, 1))) == 3


@pytest.fixture
def panel(qtbot):
    widget = Panel("en")
    qtbot.addWidget(widget)
    widget.resize(500, 400)
    widget.show()
    widget.edits = []
    widget.edited.connect(widget.edits.append)
    widget.show_outcome(calculate("hydraulics", EXAMPLE))
    return widget


def get_node_position(panel, name):
    scene = panel.diagram.scene
    return QPointF(*panel.diagram.map_to_pixels(scene.points[scene.network.graph.index[name]]))


def test_click_on_consumer_shows_route(panel, qtbot):
    assert "School" not in extract_page_text(panel.graph.get_sketch())
    qtbot.mouseClick(panel.diagram, Qt.MouseButton.LeftButton, pos=get_node_position(panel, "School").toPoint())
    assert panel.edits == [{"route_to": "School"}]
    assert "School" in extract_page_text(panel.graph.get_sketch())
    panel.show_outcome(calculate("hydraulics", EXAMPLE | panel.edits[0]))
    assert (panel.route_combo.currentText(), len(panel.edits)) == ("School", 1)


def test_arrow_keys_step_through_consumers(panel, qtbot):
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Up):
        qtbot.keyClick(panel.diagram, key)
    assert [edit["route_to"] for edit in panel.edits] == ["Block 1", "Block 2", "Block 1", None]


def test_zoom_and_pan_persist_after_edit_without_selecting(panel, qtbot):
    initial_position = get_node_position(panel, "School")
    panel.diagram.zoom_by(2, initial_position)
    assert (get_node_position(panel, "School") - initial_position).manhattanLength() < 1e-6
    qtbot.mousePress(panel.diagram, Qt.MouseButton.LeftButton, pos=initial_position.toPoint())
    qtbot.mouseMove(panel.diagram, initial_position.toPoint() + QPoint(30, -10))
    qtbot.mouseRelease(panel.diagram, Qt.MouseButton.LeftButton, pos=initial_position.toPoint() + QPoint(30, -10))
    panel.show_outcome(None)
    panel.show_outcome(calculate("hydraulics", EXAMPLE | {"roughness_mm": 1}))
    assert (get_node_position(panel, "School") - initial_position).toPoint() == QPoint(30, -10)
    assert panel.edits == []
    qtbot.keyClick(panel.diagram, Qt.Key.Key_0)
    assert get_node_position(panel, "School") == initial_position


def test_panel_clears_when_outcome_is_none(panel, qtbot):
    panel.show_outcome(None)
    panel.grab()
    qtbot.keyClick(panel.diagram, Qt.Key.Key_Right)
    assert (panel.diagram.scene, panel.graph.get_sketch(), panel.route_combo.count(), panel.edits) == (
        None,
        None,
        0,
        [],
    )


def test_section_tooltip_shows_values_and_escapes_names(panel):
    panel.show_outcome(calculate("hydraulics", map_node_names(THREE_CONSUMERS, lambda name: f"<b>{name}")))
    tooltip = panel.diagram.get_tooltip((get_node_position(panel, "<b>ТЭЦ") + get_node_position(panel, "<b>УТ1")) / 2)
    assert "&lt;b&gt;ТЭЦ" in tooltip
    assert "61.0" in tooltip


@pytest.mark.parametrize("background", ["#ffffff", "#1e1e1e"])
def test_section_over_limit_is_red_in_both_palettes(panel, background):
    palette = panel.palette()
    palette.setColor(QPalette.ColorRole.Base, QColor(background))
    panel.setPalette(palette)
    panel.show_outcome(calculate("hydraulics", THREE_CONSUMERS))
    image = panel.diagram.grab().toImage()

    def is_red(start, end):
        colour = image.pixelColor(((get_node_position(panel, start) + get_node_position(panel, end)) / 2).toPoint())
        return colour.red() > 2 * max(colour.green(), colour.blue())

    assert image.pixelColor(2, 2).name() == background
    assert (is_red("УТ2", "Дом 2"), is_red("ТЭЦ", "УТ1")) == (True, False)
