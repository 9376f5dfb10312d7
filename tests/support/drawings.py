"""Build routed networks and their drawings, and measure the labels of a sheet."""

import cmath
import math
from dataclasses import replace

import shapely
import shapely.affinity

from app.drawings.sources import build_sources
from app.project.evaluation import evaluate_project
from calc.core.text import flatten_spans
from forms.sheet import fonts
from forms.sheet.shapes import MM_PER_POINT, Label, iter_leaf_shapes
from tests.support.mains import apply_layout, build_network_project

SITE_ORIGIN = 2_215_000 + 378_000j


def generate_district(rng, section_count, *, is_skewed=True, block_m=110):
    """Generate a surveyed tree along a grid of streets. Half of its sections have a Z-shaped offset."""
    rotation = cmath.rect(1, rng.uniform(0, math.tau) if is_skewed else 0)
    indices, open_cells, sections = {0j: 0}, [0j], []

    def locate_point(cell):
        point = SITE_ORIGIN + cell * block_m * rotation
        return round(point.real, 3), round(point.imag, 3)

    while len(sections) < section_count:
        start = rng.choice(open_cells)
        if not (steps := [step for step in (1, 1j, -1, -1j) if start + step not in indices]):
            open_cells.remove(start)
            continue
        step = rng.choice(steps)
        indices[start + step] = len(indices)
        open_cells.append(start + step)
        offsets = rng.choice([(0, 1), (0, 0.35, 0.35 + 0.15j, 0.65 + 0.15j, 0.65, 1)])
        route = " ".join("({} {})".format(*locate_point(start + step * offset)) for offset in offsets)
        laying = rng.choice(["above_ground", "channel", "buried"])
        sections.append({"from": f"N{indices[start]}", "to": f"N{len(indices) - 1}", "route": route, "laying": laying})
    leaves = {row["to"] for row in sections} - {row["from"] for row in sections}
    load_gcal_h = min(1.0, 60 / len(leaves))
    nodes = [
        {"name": f"N{index}", "elevation_m": 100, "load_gcal_h": load_gcal_h * (f"N{index}" in leaves)}
        | dict(zip(("x_m", "y_m"), locate_point(cell), strict=True))
        for cell, index in indices.items()
    ]
    return {"sections": sections, "nodes": nodes, "sources": [{"node": "N0"}], "supply_temp_c": 110}


def build_drawing_source(network, **changes):
    """Lay out `network` and return the source of its drawings, with `changes`."""
    project, layout_id = apply_layout(build_network_project(network))
    (source,) = build_sources(project, evaluate_project(project), [layout_id])
    return replace(source, **changes)


def list_label_outlines(shapes):
    """Return the text and the exact outline, from descenders to capitals, of each black label at any angle."""
    outlines = []
    for x, y, label in iter_leaf_shapes(shapes):
        if isinstance(label, Label) and not label.grey:
            width = fonts.measure_width(label.spans, label.size, label.bold) * label.width_factor
            start, em = -width * {"start": 0, "middle": 0.5, "end": 1}[label.alignment], label.size * MM_PER_POINT
            box = shapely.box(start, -0.2 * em, start + width, fonts.CAP_HEIGHT * em)
            box = shapely.affinity.translate(
                shapely.affinity.rotate(box, label.angle, (0, 0)), x + label.x, y + label.y
            )
            outlines.append((flatten_spans(label.spans).replace("\u00a0", " "), box))
    return outlines


def find_label_collisions(shapes, lines=()):
    """Return the intersecting pairs of labels in `shapes`, and the labels that the polylines `lines` cross."""
    texts, outlines = zip(*list_label_outlines(shapes), strict=True)
    tree = shapely.STRtree(outlines)
    pairs = [(texts[a], texts[b]) for a, b in tree.query(outlines, "intersects").T if a < b]
    return pairs + [
        (texts[index], line) for line in lines for index in tree.query(shapely.LineString(line), "intersects")
    ]
