"""Seeded heat mains, with layings and elevations."""

import cmath
import math
from functools import cache

import shapely

from app.project.dependencies import get_dependents
from app.project.model import Calculation, Project
from app.project.run_layout import run_layout
from calc.network.route_notation import parse_route
from tests.support.projects import build_sample_project, with_row

LAYINGS = "above_ground", "channel", "buried"


def generate_main(rng, section_count, ring_count=0):
    """Generate a main whose sections attach mostly to recent nodes, giving long routes as well as branches."""
    parents = [
        rng.randrange(max(0, index - 3), index) if rng.random() < 0.7 else rng.randrange(index)
        for index in range(1, section_count + 1)
    ]
    levels = [100.0]
    for parent in parents:
        levels.append(round(min(112, max(96, levels[parent] + rng.uniform(-2, 2))), 1))

    def make_section(start, end):
        length = rng.choice([rng.randint(3, 40), rng.randint(40, 400), rng.randint(40, 400)])
        return {"from": f"N{start}", "to": f"N{end}", "length_m": length, "laying": rng.choice(LAYINGS)}

    sections = [make_section(parent, index) for index, parent in enumerate(parents, 1)]
    connected_pairs = {frozenset(pair) for pair in enumerate(parents, 1)}
    while len(sections) < section_count + ring_count:
        if (pair := frozenset(rng.sample(range(1, section_count + 1), 2))) not in connected_pairs:
            connected_pairs.add(pair)
            sections.append(make_section(*sorted(pair)))
    nodes = [{"name": f"N{index}", "elevation_m": level} for index, level in enumerate(levels)]
    for index in sorted(set(range(1, section_count + 1)) - set(parents)):
        nodes[index]["load_gcal_h"] = round(rng.uniform(0.6, 2.5), 2)
    supply_temp_c = rng.choice([110, 130, 150])
    return {"sections": sections, "nodes": nodes, "sources": [{"node": "N0"}], "supply_temp_c": supply_temp_c}


def apply_layout(project, network_id="net"):
    """Return `project` with exactly the calculations that the layout proposes, and the layout's id."""
    plan, layout_id = run_layout(project, network_id)
    return plan.apply(plan.removable_ids), layout_id


def build_network_project(network):
    return Project((Calculation("net", "hydraulics", network, "Main"),), language="en")


@cache
def build_laid_out_project():
    """Return the sample project after its layout, and the layout's id."""
    return apply_layout(build_sample_project())


def with_load(project, load_gcal_h):
    """Return the sample `project` with `load_gcal_h` at node B. 14 Gcal/h enlarges two of its three pipes."""
    return with_row(project, "net", "nodes", 2, load_gcal_h=load_gcal_h)


@cache
def find_obsolete_id():
    """Return a generated calculation that `with_load(project, 14)` makes obsolete and that no other links to."""
    project, _layout_id = build_laid_out_project()
    plan, _layout_id = run_layout(with_load(project, 14), "net")
    return next(key for key in plan.obsolete_ids if not get_dependents(project, key))


def list_generated_titles(project):
    return sorted(c.title for c in project.calculations if c.generated_from)


def generate_route(rng, section_count=None):
    """Generate a realistic main with its route: DN50 to DN500, 95 to 150 °C, mixed layings and some shallow bends."""
    section_count = section_count or rng.randint(3, 10)
    while True:
        network = generate_unchecked_route(rng, section_count)
        lines = [parse_route(section["route"]).points for section in network["sections"]]
        if shapely.MultiLineString([[(point.real, point.imag) for point in line] for line in lines]).is_simple:
            return network


def generate_unchecked_route(rng, section_count, max_bends=3):
    """Generate a main whose route may cross itself."""
    supply_temp_c = rng.choice([95, 105, 115, 130, 150])
    max_load = math.exp(rng.uniform(math.log(1), math.log(110))) * (supply_temp_c - 70) / 80
    nodes = [{"name": "N0", "elevation_m": 100.0, "x_m": 0.0, "y_m": 0.0}]
    headings, layings, sections = [1 + 0j], [rng.choice(LAYINGS)], []
    free_turns = {0: [0]}  # by node: the turns (degrees) at which further sections may leave it
    for index in range(1, section_count + 1):
        parent = rng.choice(list(free_turns)[-3:])
        heading = headings[parent] * cmath.rect(1, math.radians(free_turns[parent].pop(0)))
        free_turns = {node: turns for node, turns in free_turns.items() if turns}
        points = [complex(nodes[parent]["x_m"], nodes[parent]["y_m"])]
        for leg in range(rng.randint(0, max_bends) + 1):
            angle_deg = rng.choice([90, 90, 90, 90, rng.uniform(60, 100), rng.uniform(8, 50)]) * rng.choice([-1, 1])
            heading *= cmath.rect(1, math.radians(angle_deg if leg else 0))
            length = rng.choice([rng.uniform(4, 15), rng.uniform(15, 60), rng.uniform(15, 60), rng.uniform(60, 180)])
            points.append(points[-1] + length * heading)
        level = nodes[parent]["elevation_m"] + rng.uniform(-0.015, 0.015) * abs(points[-1] - points[0])
        level = round(min(max(level, 94), 108), 1)
        nodes.append({"name": f"N{index}", "elevation_m": level, "x_m": points[-1].real, "y_m": points[-1].imag})
        headings.append(heading)
        layings.append(layings[parent] if rng.random() < 0.65 else rng.choice([*LAYINGS, "buried"]))
        free_turns[index] = [0, rng.choice([-90, 90])]
        route = " ".join(f"({point.real:.3f} {point.imag:.3f})" for point in points)
        sections.append({"from": f"N{parent}", "to": f"N{index}", "route": route, "laying": layings[-1]})
    parents = {section["from"] for section in sections}
    leaves = [node for node in nodes if node["name"] not in parents]
    for node in leaves:
        node["load_gcal_h"] = round(max_load * rng.uniform(0.2, 1.4) / len(leaves), 3)
    inputs = {"supply_temp_c": supply_temp_c, "min_dn": 50}
    return {"sections": sections, "nodes": nodes, "sources": [{"node": "N0"}], **inputs}
