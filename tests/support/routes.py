"""Inputs of `route_stress` for tests."""

import cmath
import math
from itertools import pairwise

import shapely

from calc import calculate

REGIME = {"supply_temp_c": 130, "install_temp_c": 0, "work_pressure_mpa": 1.6}
DN100 = {"pipe_od_mm": 108, "pipe_wall_mm": 4, "casing_od_mm": 180, "insulation_kg_m": 0, "depth_m": 1.0}
DN200 = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "casing_od_mm": 315, "insulation_kg_m": 0, "depth_m": 1.2}
DN400 = {"pipe_od_mm": 426, "pipe_wall_mm": 7, "casing_od_mm": 560, "insulation_kg_m": 0, "depth_m": 1.5}
ABOVE_GROUND = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "insulation_kg_m": 0, "laying": "above_ground"}
BELLOWS = {"bellows_area_cm2": 450, "bellows_stiffness_n_mm": 400, "bellows_stroke_mm": 160}


def make_point(name, position, **cells):
    return {"name": name, "x_m": position.real, "y_m": position.imag, **cells}


def make_chain(positions, pipe, corner=None, **changes):
    """Return the inputs of `pipe` through `positions` (x + iy), anchored at both ends. `corner` has the inner cells."""
    points = [
        make_point(f"P{index}", position, **(corner or {} if 0 < index < len(positions) - 1 else {"anchor": True}))
        for index, position in enumerate(positions)
    ]
    segments = [{"from": start["name"], "to": end["name"], **pipe} for start, end in pairwise(points)]
    return REGIME | {"points": points, "segments": segments} | changes


def make_random_route(rng):
    """Return the inputs of a branched route with mixed layings, bends, kinks, free ends, guides and bellows."""
    points, segments, headings = [make_point("P0", 0j, anchor=True)], [], [rng.uniform(0, 360)]
    branched_indices = set()
    for index in range(1, rng.randint(3, 9)):
        parent, turn = index - 1, rng.choice([90, 90, -90, -90, 60, -45, 15, 2, 0])
        if index > 2 and index - 2 not in branched_indices and rng.random() < 0.3:
            parent = index - 2
            turn = headings[index - 1] - headings[parent]
            turn = 90 if turn <= 0 else -90
            branched_indices.update((parent, index - 1))
        headings.append(headings[parent] + turn)
        start = complex(points[parent]["x_m"], points[parent]["y_m"])
        cells = rng.choice([{}, {}, {}, {"anchor": True}, {"mat_thickness_mm": 80}, {"guide": True}])
        points.append(
            make_point(f"P{index}", start + cmath.rect(rng.uniform(3, 50), math.radians(headings[-1])), **cells)
        )
        pipe = rng.choice([DN100, DN200, DN200, DN400, ABOVE_GROUND]) | (BELLOWS if rng.random() < 0.15 else {})
        segments.append({"from": f"P{parent}", "to": f"P{index}", **pipe})
    positions = {row["name"]: (row["x_m"], row["y_m"]) for row in points}
    if not shapely.MultiLineString([(positions[row["from"]], positions[row["to"]]) for row in segments]).is_simple:
        return make_random_route(rng)
    return REGIME | {"outdoor_temp_c": -28, "points": points, "segments": segments}


def calculate_results(inputs):
    return calculate("route_stress", inputs).to_dict()["results"]


def transform_route(inputs, transform, *, is_reversed=False):
    """Return `inputs` with `transform` applied to each position, and optionally with its segments reversed."""
    points = [row | make_point(row["name"], transform(complex(row["x_m"], row["y_m"]))) for row in inputs["points"]]
    segments = inputs["segments"]
    if is_reversed:
        segments = [row | {"from": row["to"], "to": row["from"]} for row in reversed(segments)]
    return inputs | {"points": points, "segments": segments}
