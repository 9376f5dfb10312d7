from tests.support.reference import COMPUTED, PRINTED, ReferenceCase


def build_cased_pipe_inputs(pipe_od, casing_od, casing_wall):
    return {
        "pipe_sizes": [
            {"pipe_od_mm": pipe_od, "casing_od_mm": casing_od, "casing_wall_mm": casing_wall, "above_ground_mm": 100}
        ]
    }


CASES = [
    ReferenceCase(
        "426×7 in a casing of 560",
        PRINTED,
        build_cased_pipe_inputs(426, 560, 7),
        {"insulation.0.buried_kg_m": 17.02},
        relative_tolerance=3e-3,
    ),
    ReferenceCase(
        "219 in 100 mm of mineral wool under steel sheet, or in a casing of 315",
        COMPUTED,
        build_cased_pipe_inputs(219, 315, 4.9) | {"cover_m": 0.8, "insulation_kg_m3": 120},
        # 120·π/4·(0.419² − 0.219²) + 4·π·0.419, and 0.8 + 0.315/2.
        {"insulation.0.above_ground_kg_m": 17.291, "pipes.2.depth_m": 0.9575},
    ),
]

DIFFERENCES = ["The densities of foam and casing, 60 and 950 kg/m³, were fitted to the source's masses."]
