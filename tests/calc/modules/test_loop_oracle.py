"""Compare random lines with PyNiteFEA, an independent finite-element frame solver."""

import cmath
import math
import random

import numpy as np
import pytest
from Pynite import FEModel3D

from calc import calculate
from calc.modules.loop.elastic_line import ElasticLine

CHORDS_PER_BEND = 16
E_KN_M2 = 2e8
PIPES = [(57, 3, 75), (108, 4, 150), (219, 6, 300), (325, 7, 1200), (530, 7, 500), (1020, 11, 1000)]


def make_random_line(rng, shape):
    """Return the inputs, the legs (m), the turns (degrees) and the pipe length beyond the guides (m)."""
    diameter, wall, radius = rng.choice(PIPES)
    inputs = {"shape": shape, "pipe_od_mm": diameter, "pipe_wall_mm": wall, "bend_radius_mm": radius}
    inputs |= {"supply_temp_c": rng.uniform(70, 200), "outdoor_temp_c": rng.uniform(-45, -5)}
    first, second, third = (rng.uniform(25, 70) * diameter / 1000 for _leg in range(3))
    if shape == "L":
        turn = rng.uniform(50, 135)
        return inputs | {"leg1_m": first, "leg2_m": second, "turn_deg": turn}, [first, second], [turn], 0
    if shape == "Z":
        return inputs | {"leg1_m": first, "leg2_m": second, "leg3_m": third}, [first, second, third], [90, -90], 0
    height, width, beyond_guides_m = second / 2, third / 3, rng.uniform(0, 80)
    guides = 2 * first + width
    inputs |= {"loop_height_m": height, "loop_width_m": width, "guides_m": guides, "length_m": guides + beyond_guides_m}
    return inputs | {"cold_pull": False}, [first, height, width, height, first], [90, -90, -90, 90], beyond_guides_m


def build_nodes(legs, turns, radius):
    """Build the nodes along the axis: one member per straight and `CHORDS_PER_BEND` members per bend."""
    tangents = [0, *(radius * math.tan(math.radians(abs(turn)) / 2) for turn in turns), 0]
    nodes, heading = [0j], 0.0
    for n, leg in enumerate(legs):
        nodes.append(nodes[-1] + cmath.rect(leg - tangents[n] - tangents[n + 1], heading))
        for _chord in range(CHORDS_PER_BEND if n < len(turns) else 0):
            step = math.radians(turns[n]) / CHORDS_PER_BEND
            nodes.append(nodes[-1] + cmath.rect(2 * radius * math.sin(abs(step) / 2), heading + step / 2))
            heading += step
    return nodes


def solve_frame(nodes, area, inertia, flexibility, growth):
    """Solve the frame with its far end displaced by −`growth`, and return the solved nodes."""
    model = FEModel3D()
    model.add_material("steel", E_KN_M2, E_KN_M2 / 2.6, 0.3, 0)
    for name, section_inertia in (("straight", inertia), ("bend", inertia / flexibility)):
        model.add_section(name, area, section_inertia, section_inertia, 2 * section_inertia)
    for n, node in enumerate(nodes):
        is_fixed = n in (0, len(nodes) - 1)
        model.add_node(str(n), node.real, node.imag, 0)
        model.def_support(str(n), is_fixed, is_fixed, True, True, True, is_fixed)
        if n:
            model.add_member(
                f"m{n}", str(n - 1), str(n), "steel", "straight" if n % (CHORDS_PER_BEND + 1) == 1 else "bend"
            )
    model.def_node_disp(str(len(nodes) - 1), "DX", -growth.real)
    model.def_node_disp(str(len(nodes) - 1), "DY", -growth.imag)
    model.analyze_linear(check_stability=False)
    return [model.nodes[str(n)] for n in range(len(nodes))]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", "LZU")
def test_results_match_pynite_within_one_percent(shape, seed):
    inputs, legs, turns, beyond_guides_m = make_random_line(random.Random(f"{shape}{seed}"), shape)
    outer, wall, radius = (inputs[key] / 1000 for key in ("pipe_od_mm", "pipe_wall_mm", "bend_radius_mm"))
    inertia = math.pi * (outer**4 - (outer - 2 * wall) ** 4) / 64
    bend = wall * radius / ((outer - wall) / 2) ** 2
    strain = 1.21e-5 * (inputs["supply_temp_c"] - inputs["outdoor_temp_c"])
    nodes = build_nodes(legs, turns, radius)
    solved_nodes = solve_frame(
        nodes, math.pi * (outer - wall) * wall, inertia, max(1.65 / bend, 1), strain * (nodes[-1] + beyond_guides_m)
    )
    force = complex(solved_nodes[0].RxnFX["Combo 1"], solved_nodes[0].RxnFY["Combo 1"])
    moments = [abs(solved_nodes[0].RxnMZ["Combo 1"] - (node.conjugate() * force).imag) for node in nodes]
    starts = [1 + n * (CHORDS_PER_BEND + 1) for n in range(len(turns))]
    factor = max(0.9 / bend ** (2 / 3), 1)
    critical_moments = [moments[0], *(factor * max(moments[n : n + CHORDS_PER_BEND + 1]) for n in starts), moments[-1]]
    stresses = [moment * outer / 2 / inertia / 1000 for moment in critical_moments]
    expected_displacements = [
        1000
        * (
            strain * (nodes[n] + beyond_guides_m / 2)
            + complex(solved_nodes[n].DX["Combo 1"], solved_nodes[n].DY["Combo 1"])
        )
        for n in (0, *(start + CHORDS_PER_BEND // 2 for start in starts), -1)
    ]

    results = calculate("loop", inputs).to_dict()["results"]
    assert complex(results["force_x_kn"], results["force_y_kn"]) == pytest.approx(force, rel=0.01)
    assert results["bend_stress_mpa"] == pytest.approx(max(stresses[1:-1]), rel=0.01)
    assert results["anchor_stress_mpa"] == pytest.approx(max(stresses[0], stresses[-1]), rel=0.01)
    assert [row["stress_mpa"] for row in results["points"]] == pytest.approx(stresses, abs=0.01 * max(stresses))
    displacements = [complex(row["travel_x_mm"], row["travel_y_mm"]) for row in results["points"]]
    assert displacements == pytest.approx(expected_displacements, abs=0.01 * max(map(abs, expected_displacements)))
    if shape == "L":
        force_at_b = force * cmath.rect(1, -math.radians(turns[0]))
        assert complex(results["end_axial_kn"], -results["end_lateral_kn"]) == pytest.approx(force_at_b, rel=0.01)


def test_end_displacement_matches_kellogg_sample():
    """Kellogg's sample 4.6, in feet and pounds: one end moves 2 in along the long leg.

    Its values were read from a chart.
    """
    line = ElasticLine(np.array([22, 17.6]), np.radians([90]), 0, 1)
    force = 29e6 * 40.49 / 144 * np.asarray(line.compute_force(np.asarray(2 / 12 + 0j)))
    near, _corner, far = np.abs(line.compute_moments(force, line.find_critical_points(force)))
    assert [force.real, force.imag, near, far] == pytest.approx([1750, 785, 5780, 18800], rel=0.03)
