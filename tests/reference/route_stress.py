import cmath
import math
import random

from calc import calculate
from tests.support.reference import COMPUTED, ReferenceCase
from tests.support.routes import (
    ABOVE_GROUND,
    BELLOWS,
    DN100,
    DN200,
    DN400,
    REGIME,
    calculate_results,
    make_chain,
    make_point,
    make_random_route,
    transform_route,
)

# 219×6, in mm and N, heated by 130 °C at 1.6 MPa.
WALL_AREA, BORE_AREA = math.pi * 213 * 6, math.pi * 207**2 / 4
RESTRAINED_FORCE = 2e5 * WALL_AREA * 1.21e-5 * 130 + 0.4 * 1.6 * BORE_AREA
FRICTION_N_MM = 0.4 * (0.75 * 18e3 * 1.2 * math.pi * 0.315 + 10 * (7850 * WALL_AREA + 1000 * BORE_AREA) / 1e6) / 1000
FREE_END_INPUTS = make_chain([0, 400], DN200)
FREE_END_INPUTS["points"][1] = make_point("P1", 400)
# A bellows of 400 N/mm and 450 cm² in series with 39.7 m of pipe.
PIPE_COMPLIANCE = 39_700 / (2e5 * WALL_AREA)
BELLOWS_FORCE = (RESTRAINED_FORCE * PIPE_COMPLIANCE + 1.6 * 45_000 / 400 + 1.21e-5 * 130 * 300) / (
    PIPE_COMPLIANCE + 1 / 400
)


def make_loop_case(name, sizes):
    """Return a case without friction or pressure that expects the forces of `loop`, the elastic centre method."""
    shared_inputs = sizes | {"pipe_od_mm": 219, "pipe_wall_mm": 6, "supply_temp_c": 130, "outdoor_temp_c": -28}
    loop_inputs = shared_inputs | ({"cold_pull": False, "guides_m": sizes["length_m"]} if sizes["shape"] == "U" else {})
    loop = calculate("loop", loop_inputs)
    inputs = REGIME | ABOVE_GROUND | shared_inputs | {"work_pressure_mpa": 0, "support_friction": 0}
    expected = {"points.0.force_x_kn": -loop["force_x_kn"].value}
    if sizes["shape"] != "U":
        expected["points.0.force_y_kn"] = -loop["force_y_kn"].value
    return ReferenceCase(name, COMPUTED, inputs, expected, relative_tolerance=2e-3)


def make_symmetry_case(name, transform, *, is_reversed=False):
    """Return a case that expects a transformed random route to give the results of the original."""
    inputs = make_random_route(random.Random(3))
    results = calculate_results(inputs)
    expected = {key: results[key] for key in ("utilisation", "max_movement_mm", "max_anchor_load_kn")}
    return ReferenceCase(
        name, COMPUTED, transform_route(inputs, transform, is_reversed=is_reversed), expected, relative_tolerance=1e-6
    )


CASES = [
    ReferenceCase(
        "Buried L with mats, against an independent beam model",
        COMPUTED,
        make_chain([0, 30, 30 + 24j], DN200, {"bend_radius_mm": 300, "mat_thickness_mm": 120, "mat_length_m": 5}),
        {
            "points.0.force_x_kn": -238.0,
            "points.1.dx_mm": 42.8,
            "points.1.dy_mm": -35.29,
            "points.1.moment_kn_m": 21.48,
            "points.2.force_y_kn": 193.4,
        },
        relative_tolerance=5e-3,
    ),
    ReferenceCase(
        "Buried Z with mats, against the same",
        COMPUTED,
        make_chain(
            [0, 32, 32 + 8j, 60 + 8j],
            DN100,
            {"bend_radius_mm": 150, "mat_thickness_mm": 80, "mat_length_m": 3},
            supply_temp_c=95,
        ),
        {
            "points.0.force_x_kn": -109.5,
            "points.1.dx_mm": 29.5,
            "points.1.dy_mm": -4.952,
            "points.1.moment_kn_m": 3.288,
            "points.2.dx_mm": -26.6,
            "points.2.moment_kn_m": 3.007,
            "points.3.force_x_kn": 96.03,
        },
        relative_tolerance=5e-3,
    ),
    ReferenceCase(
        "Buried L without mats, against the same",
        COMPUTED,
        make_chain([0, 40, 40 + 18j], DN400, {"bend_radius_mm": 600, "mat_thickness_mm": 0}),
        {
            "points.0.force_x_kn": -893.2,
            "points.1.dx_mm": 51.64,
            "points.1.dy_mm": -27.0,
            "points.1.moment_kn_m": 91.22,
            "points.2.force_y_kn": 518.4,
        },
        relative_tolerance=5e-3,
    ),
    ReferenceCase(
        "Closed form: a straight between anchors, N_0 = E·A·α·ΔT + (1 − 2ν)·p·A_i",
        COMPUTED,
        make_chain([0, 50], DN200),
        {"points.1.force_x_kn": RESTRAINED_FORCE / 1000, "points.1.test_force_kn": 0.4 * 2 * BORE_AREA / 1000},
        relative_tolerance=1e-9,
    ),
    # Friction is elastic over the first 1 mm of slip, which adds half of it.
    ReferenceCase(
        "Closed form: a free end in soil, N_0² / (2·E·A·f) + u_0 / 2",
        COMPUTED,
        FREE_END_INPUTS,
        {"points.1.dx_mm": RESTRAINED_FORCE**2 / (2 * 2e5 * WALL_AREA * FRICTION_N_MM) + 0.5},
        relative_tolerance=1e-4,
    ),
    ReferenceCase(
        "Closed form: a bellows in series with its pipe",
        COMPUTED,
        make_chain([0, 40], ABOVE_GROUND | BELLOWS, support_friction=0),
        {"points.1.force_x_kn": BELLOWS_FORCE / 1000},
        relative_tolerance=1e-6,
    ),
    make_loop_case("L on supports, against the elastic centre", {"shape": "L", "leg1_m": 20, "leg2_m": 8}),
    make_loop_case(
        "Z on supports, against the elastic centre", {"shape": "Z", "leg1_m": 15, "leg2_m": 7, "leg3_m": 20}
    ),
    make_loop_case(
        "U on supports, against the elastic centre",
        {"shape": "U", "length_m": 40, "loop_height_m": 5, "loop_width_m": 3},
    ),
    make_symmetry_case(
        "A random branched route, rotated by 37° and moved", lambda point: point * cmath.rect(1, math.radians(37)) + 2e5
    ),
    make_symmetry_case("The same route, mirrored", complex.conjugate),
    make_symmetry_case("The same route, reversed", complex, is_reversed=True),
]

DIFFERENCES = [
    "The solver is also held to OpenSeesPy on eight frames with given springs: every hot movement, moment, force and "
    "soil reaction is within 0.5 % of the frame's greatest of its kind.",
    "The range of moments comes from one solution with doubled spring limits. In soil it is within 0.5 % of heating "
    "and cooling in steps. On sliding supports it is 6 % low, so TeploCalc adds 10 %.",
    "On 30 seeded random routes, the anchors, supports and soil balance within 10⁻⁶ of the greatest force, and "
    "rotation, mirroring and reversal change no result by more than 10⁻⁵ of the greatest of its kind.",
]
