import math

from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

STEEL = {"supply_temp_c": 130, "outdoor_temp_c": -28, "expansion_per_c": 1.21e-5, "elastic_modulus_mpa": 2e5}
GROWTH_MM_M = 1.21e-5 * 158 * 1000
INCH, FOOT = 25.4, 0.3048
POUND_KN, FOOT_POUND_KN_M, PSI = 4.448222e-3, 1.355818e-3, 6.894757e-3


def make_gorunovich_case(diameter, wall, radius, height, width, half_guides_m, growth_mm, stress):
    inputs = STEEL | {
        "shape": "U", "cold_pull": False, "flexibility": "karman",
        "pipe_od_mm": diameter, "pipe_wall_mm": wall, "bend_radius_mm": radius,
        "loop_height_m": height, "loop_width_m": width, "guides_m": 2 * half_guides_m,
        "length_m": growth_mm / GROWTH_MM_M,
    }  # fmt: skip
    return ReferenceCase(
        f"Горунович, U-loop {diameter}×{wall}", PRINTED, inputs, {"bend_stress_mpa": stress}, relative_tolerance=0.03
    )


def make_karman_case(diameter, wall, radius, stiffness):
    """Make a case from `stiffness`, which is 1/k as the source prints it, to three decimals."""
    inputs = STEEL | {
        "shape": "U", "flexibility": "karman", "length_m": 60,
        "pipe_od_mm": diameter, "pipe_wall_mm": wall, "bend_radius_mm": radius,
    }  # fmt: skip
    name = f"Горунович, bend {diameter}×{wall}, R {radius}"
    return ReferenceCase(
        name, PRINTED, inputs, {"flexibility_factor": 1 / stiffness}, relative_tolerance=0.0005 / stiffness
    )


def make_kellogg_inputs(diameter_in, inertia_in4, strain):
    bore = (diameter_in**4 - 64 * inertia_in4 / math.pi) ** 0.25
    return {
        "pipe_od_mm": diameter_in * INCH, "pipe_wall_mm": (diameter_in - bore) / 2 * INCH, "flexibility": "rigid",
        "elastic_modulus_mpa": 29e6 * PSI, "supply_temp_c": 200, "outdoor_temp_c": 0, "expansion_per_c": strain / 200,
    }  # fmt: skip


PIPE_219 = STEEL | {"pipe_od_mm": 219, "pipe_wall_mm": 6, "bend_radius_mm": 300}
CORNER = {"shape": "L", "leg1_m": 20, "leg2_m": 8}


def make_computed_case(name, inputs, force_x, force_y, anchor_stress, bend_stress):
    expected = {
        "force_x_kn": force_x,
        "force_y_kn": force_y,
        "anchor_stress_mpa": anchor_stress,
        "bend_stress_mpa": bend_stress,
    }
    return ReferenceCase(f"219×6, {name}", COMPUTED, PIPE_219 | inputs, expected)


CASES = [
    make_gorunovich_case(108, 4, 150, 1.2, 1.1, 2.6, 50, 284),
    make_gorunovich_case(159, 6, 225, 1.8, 1.56, 3.52, 60, 226),
    make_gorunovich_case(325, 10, 450, 3.6, 3.1, 6.8, 130, 266),
    make_gorunovich_case(530, 12, 500, 6, 5, 11, 175, 358.8),
    make_karman_case(89, 3.5, 120, 0.154),
    make_karman_case(159, 6, 225, 0.154),
    make_karman_case(325, 10, 450, 0.134),
    make_karman_case(630, 12, 600, 0.106),
    ReferenceCase(
        "Kellogg, sample 4.5, L",
        PRINTED,
        make_kellogg_inputs(4.5, 7.23, 0.040 / 12) | {"shape": "L", "leg1_m": 10 * FOOT, "leg2_m": 5.9 * FOOT},
        {
            "force_x_kn": 1730 * POUND_KN,
            "force_y_kn": 710 * POUND_KN,
            "points.0.moment_kn_m": 2940 * FOOT_POUND_KN_M,
            "anchor_moment_kn_m": 6120 * FOOT_POUND_KN_M,
            "anchor_stress_mpa": 23220 * PSI,
        },
        relative_tolerance=0.03,
    ),
    ReferenceCase(
        "Kellogg, sample 4.8, U",
        PRINTED,
        make_kellogg_inputs(20, 1457, 3 / 1200)
        | {"shape": "U", "cold_pull": False, "length_m": 100 * FOOT, "guides_m": 40 * FOOT}
        | {"loop_width_m": 20 * FOOT, "loop_height_m": 12.8 * FOOT},
        {
            "force_x_kn": 37600 * POUND_KN,
            "anchor_moment_kn_m": 235000 * FOOT_POUND_KN_M,
            "anchor_stress_mpa": 19800 * PSI,
        },
        relative_tolerance=0.03,
    ),
    make_computed_case("L 20 + 8", CORNER, 1.6818, 0.28745, 47.95, 50.121),
    make_computed_case("L turning by 60°", CORNER | {"turn_deg": 60}, 3.2433, 0.51957, 69.078, 87.627),
    make_computed_case(
        "Z 15 + 6 + 20", {"shape": "Z", "leg1_m": 15, "leg2_m": 6, "leg3_m": 20}, 1.8652, 0.48301, 18.148, 84.943
    ),
    make_computed_case(
        "U with cold pull",
        {"shape": "U", "length_m": 90, "guides_m": 16, "loop_height_m": 4, "loop_width_m": 3},
        3.1047, 0, 22.595, 113.85,
    ),
]  # fmt: skip

DIFFERENCES = [
    "Горунович's figures (РосТепло.ру, 2009) are as a web calculator quotes them. "
    "Our stresses are 1.7 to 2.6 % higher, with E = 200,000 MPa; the article's own modulus is not known.",
    "Kellogg's figures (Design of Piping Systems, 1956, §4.4) were read from charts, for square corners, and are "
    "converted here from pounds and feet. Its sample 4.6, with a moved end, is in "
    "`tests/calc/modules/test_loop_oracle.py`.",
    "That file also holds random L, Z and U lines to PyNiteFEA within 1 %, in forces, stresses and movements. "
    "Axial strain is left out here, so a line that is almost refused as too straight gets forces about 5 % too high.",
]
