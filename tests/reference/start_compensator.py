import math

from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

RUN_INPUTS = {
    "pipe_od_mm": 820, "pipe_wall_mm": 9, "casing_od_mm": 1000, "insulation_kg_m": 49.17,
    "depth_m": 1.9, "length_m": 78.2, "stroke_mm": 170, "heating_temp_c": 70,
}  # fmt: skip


def build_isoplus_cases(diameter, wall, casing, lengths):
    """Build cases from the isoplus table, which gives 2σA/f between two free ends at σ = 190 MPa.

    TeploCalc computes 0.8σA/f, so σ is entered as 475 MPa.
    """
    casing_wall = max(3, casing / 70)  # the table does not print it
    pipe = {
        "pipe_od_mm": diameter, "pipe_wall_mm": wall, "casing_od_mm": casing,
        "insulation_kg_m": 950e-6 * math.pi * (casing - casing_wall) * casing_wall,
        "soil_density_kg_m3": 1900, "soil_angle_deg": 32.5, "allowable_stress_mpa": 475,
        "length_m": 20, "stroke_mm": 100,
    }  # fmt: skip
    return [
        ReferenceCase(
            f"isoplus, {diameter}×{wall}/{casing} under {cover} m",
            PRINTED,
            pipe | {"depth_m": cover + casing / 2000},
            {"max_length_m": length},
            relative_tolerance=0.02,
        )
        for cover, length in zip((0.8, 1.2, 1.6), lengths, strict=True)
    ]


CASES = [
    ReferenceCase(
        "820×9, approximate method",
        PRINTED,
        RUN_INPUTS | {"method": "approximate"},
        {
            "cover_m": 1.4,
            "max_length_m": 78.2,
            "closure_mm": [62, 59, 57, 54, 52, 50],
            "presetting_mm": [108, 111, 113, 116, 118, 120],
        },
        absolute_tolerances={"max_length_m": 0.1, "closure_mm": 0.51, "presetting_mm": 0.51},
    ),
    ReferenceCase(
        "820×9, exact method",
        COMPUTED,
        RUN_INPUTS | {"method": "exact"},
        {
            "friction_n_m": 35170,
            "max_length_m": 78.239,
            "closure_mm": [54.511, 49.78, 45.049, 40.318, 35.587, 30.856],
            "presetting_mm": [115.49, 120.22, 124.95, 129.68, 134.41, 139.14],
        },
    ),
    # (130 + 25)/2 + 35170·78.2/(4·1.21e-5·2e5·22930)
    ReferenceCase(
        "820×9, preheating that closes the approximate gap",
        COMPUTED,
        RUN_INPUTS | {"method": "approximate"},
        {"min_movement_mm": 30.856, "closing_temp_c": 89.89},
    ),
    # 2.42·(130 − 70) + 35170·78.2/(2·22930), and 2.42·(70 − 10)
    ReferenceCase(
        "820×9, stress after welding", COMPUTED, RUN_INPUTS, {"hot_stress_mpa": 205.17, "cold_stress_mpa": 145.2}
    ),
    *build_isoplus_cases(26.9, 2.6, 90, (56, 38, 29)),
    *build_isoplus_cases(60.3, 3.2, 125, (114, 78, 59)),
    *build_isoplus_cases(114.3, 3.6, 200, (148, 103, 79)),
    *build_isoplus_cases(219.1, 4.5, 315, (210, 150, 116)),
    *build_isoplus_cases(508, 6.3, 710, (244, 185, 149)),
]

DIFFERENCES = [
    "The source does not print the highest temperature of its example; 130 °C reproduces its table.",
    "The source's example sets its gap by the approximate method: 50 mm when fitted at 25 °C, where its own exact "
    "formula moves the pipe 31 mm at 70 °C. Its figures are reproduced, but TeploCalc fails that design: the gap "
    "closes only on preheating to 90 °C. The shipped example uses the exact method.",
    "The source does not check the pipe once the compensator is welded. Its example then reaches 205 MPa at 130 °C, "
    "and TeploCalc fails it against a pipe maker's 190 MPa. Preheated to 77 °C, it passes.",
    "The isoplus figures (planning manual, page 12/4, as another program's tests quote it) check the soil's friction. "
    "They are lengths between two free ends, in whole metres, so the allowable stress is entered 2.5 times over. "
    "The casing's wall is assumed, and the foam's weight is left out.",
]
