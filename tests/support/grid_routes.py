"""Seeded routes on a square grid, whose fittings can be recounted from their vertices."""

from itertools import pairwise

PIPES = "325×7", "219×6", "159×4,5", "108×4", "76×3"


def generate_grid_route(rng, section_count, layings=("buried", "buried", "channel", "above_ground")):
    """Return a network's inputs, and each section's vertices as complex numbers. Branches leave at right angles."""
    nodes, sections, vertices = [{"name": "N0", "x_m": 0, "y_m": 0, "elevation_m": 100}], [], []
    outlets = [(0, 1, 0)]  # node, direction, index of the largest possible pipe
    while len(sections) < section_count:
        start, direction, pipe_index = outlets.pop(rng.randrange(len(outlets)))
        points = [complex(nodes[start]["x_m"], nodes[start]["y_m"])]
        for leg_index in range(rng.randint(1, 3)):
            direction *= rng.choice([1j, -1j]) if leg_index else 1
            points.append(points[-1] + direction * rng.randint(14, 70))
        pipe_index, end = min(pipe_index + rng.choice([0, 0, 1]), len(PIPES) - 1), len(nodes)
        elevation = round(nodes[start]["elevation_m"] + rng.uniform(-1, 1), 1)
        nodes.append({"name": f"N{end}", "x_m": points[-1].real, "y_m": points[-1].imag, "elevation_m": elevation})
        route = " ".join(f"({point.real:.0f} {point.imag:.0f})" for point in points)
        sections.append(
            {
                "from": f"N{start}",
                "to": f"N{end}",
                "route": route,
                "pipe": PIPES[pipe_index],
                "laying": rng.choice(layings),
            }
        )
        vertices.append(points)
        outlets += [(end, direction * turn, pipe_index) for turn in rng.sample([1, 1j, -1j], 2)]
    start_names = {section["from"] for section in sections}
    nodes = [node if node["name"] in start_names else node | {"flow_t_h": 2} for node in nodes]
    return {"sections": sections, "nodes": nodes, "sources": [{"node": "N0"}], "supply_temp_c": 95}, vertices


def measure_polyline(points):
    return sum(abs(end - start) for start, end in pairwise(points))
