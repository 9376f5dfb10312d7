from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

PIPE = {
    "pipe_od_mm": 219, "pipe_wall_mm": 6, "insulation_kg_m": 23.44, "work_pressure_mpa": 1.6,
    "allowable_stress_mpa": 139, "wall_allowance_mm": 1, "elastic_modulus_mpa": 186_000,
}  # fmt: skip
TUBE = {
    "laying": "buried", "pipe_od_mm": 8, "pipe_wall_mm": 2, "work_pressure_mpa": 68.6,
    "allowable_stress_mpa": 147, "wall_allowance_mm": 0.2,
}  # fmt: skip


def make_expected_spans(strength, strength_end, level, sloping):
    return {
        "strength_span_m": strength,
        "strength_end_span_m": strength_end,
        "level_span_m": level,
        "sag_span_m": sloping,
    }


CASES = [
    ReferenceCase(
        "A tube of 8×2 at 68.6 MPa, from an inspection report to ГОСТ 32388 as a public program quotes it",
        PRINTED,
        TUBE,
        {"pressure_wall_mm": 1.51, "allowable_pressure_mpa": 85.35},
        absolute_tolerances={"pressure_wall_mm": 0.005},
    ),
    # s_R = 1.6·219/(2·139 + 1.6); K = (1200 − 219)/(1200 − 438).
    ReferenceCase(
        "219×6 at 1.6 MPa, on a slope of 0.002",
        COMPUTED,
        PIPE,
        {"required_wall_mm": 2.2532, "required_bend_wall_mm": 2.6134} | make_expected_spans(17.09, 13.95, 9.26, 13.02),
    ),
    ReferenceCase(
        "325×7 at 1.6 MPa, on a slope of 0.002",
        COMPUTED,
        PIPE | {"pipe_od_mm": 325, "pipe_wall_mm": 7, "insulation_kg_m": 46.4},
        make_expected_spans(19.44, 15.87, 12.09, 16.51),
    ),
    ReferenceCase(
        "426×7 at 1.6 MPa, on a slope of 0.002",
        COMPUTED,
        PIPE | {"pipe_od_mm": 426, "pipe_wall_mm": 7, "insulation_kg_m": 60.55},
        make_expected_spans(20.33, 16.60, 14.43, 19.27),
    ),
]

DIFFERENCES = [
    "No published example of a bend's wall or of a span by these rules was found, so those figures are computed "
    "from the formulas. The text of ГОСТ Р 55596 was not available, and the module does not claim to follow it.",
    "ASME B31.1's table of spans is not reproduced: it allows 2300 psi and a sag of 0.1 in, so its spans are shorter.",
]
