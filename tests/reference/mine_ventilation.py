from tests.support.reference import COMPUTED, ReferenceCase

DUCT = {"duct_mm": 600, "tension_factor": 1.1, "length_m": 500, "required_flow_m3_s": 3}
QUADRATIC = DUCT | {"fan_curve": "quadratic", "fan_head_dapa": 400, "fan_slope": 5}
LINEAR = DUCT | {"fan_curve": "linear", "fan_head_dapa": 300, "fan_slope": 40}

CASES = [
    ReferenceCase(
        "One quadratic fan, 500 m",
        COMPUTED,
        QUADRATIC,
        {
            "resistance_dapa_s2_m6": 16.412,
            "leak_factor": 1.29,
            "face_flow_m3_s": 3.3505,
            "fan_flow_m3_s": 4.3222,
            "fan_pressure_dapa": 306.6,
            "balance_length_m": 612.87,
        },
        relative_tolerance=1e-4,
    ),
    ReferenceCase(
        "Two quadratic fans, 500 m",
        COMPUTED,
        QUADRATIC | {"fan_count": 2},
        {"face_flow_m3_s": 4.2663, "fan_pressure_dapa": 497.1},
        relative_tolerance=1e-4,
    ),
    ReferenceCase(
        "One quadratic fan, 1000 m",
        COMPUTED,
        QUADRATIC | {"length_m": 1000},
        {"resistance_dapa_s2_m6": 30.162, "leak_factor": 1.54, "face_flow_m3_s": 2.1901},
        relative_tolerance=1e-4,
    ),
    ReferenceCase(
        "One linear fan, 500 m",
        COMPUTED,
        LINEAR,
        {"face_flow_m3_s": 2.5016, "max_length_m": 333.68},
        relative_tolerance=1e-4,
    ),
]

DIFFERENCES = [
    "The source has no worked example and no fan coefficients. The fans of these cases are invented.",
    "The source's cubics for the greatest length have misprints, two of them unsafe. "
    "TeploCalc solves the balance of pressures from which they are expanded.",
]
