from tests.support.reference import PRINTED, ReferenceCase

RUN_INPUTS = {
    "pipe_od_mm": 1420, "pipe_wall_mm": 14, "insulation_kg_m": 256, "length_m": 183.8,
    "supply_temp_c": 150, "return_temp_c": 90, "work_pressure_mpa": 1.6, "test_pressure_mpa": 2.4,
    "block_amplitude_mm": 110, "effective_area_m2": 1.66, "stiffness_n_mm": 1618,
    "blocks_supply": 2, "blocks_return": 2,
}  # fmt: skip

CASES = [
    ReferenceCase(
        "1420×14, two blocks",
        PRINTED,
        RUN_INPUTS,
        {
            "max_length_supply_m": 183.8,
            "stretch_supply_mm": [198, 191, 180, 169, 158, 147, 136, 125, 113, 102, 91, 80],
            "stretch_return_mm": [131, 125, 113, 102, 91, 80, 69, 58, 47, 36, 24, 13, 2],
        },
        absolute_tolerances={"max_length_supply_m": 0.1, "stretch_supply_mm": 0.51, "stretch_return_mm": 0.51},
    ),
    ReferenceCase(
        "1420×14, one block",
        PRINTED,
        RUN_INPUTS | {"length_m": 90, "blocks_supply": 1, "blocks_return": 1},
        {"max_length_supply_m": 91.9, "max_length_return_m": 138.6, "max_length_return_design_m": 91.9},
        absolute_tolerances={"max_length_supply_m": 0.1, "max_length_return_m": 0.1, "max_length_return_design_m": 0.1},
    ),
    ReferenceCase(
        "1420×14, anchor forces",
        PRINTED,
        RUN_INPUTS,
        {
            "force_near_test_kn": 4162,
            "force_near_work_kn": 2834,
            "force_far_test_kn": 5410,
            "force_far_work_kn": 4082,
            "two_pipe_force_kn": 8164,
        },
    ),
]

DIFFERENCES = [
    "The source does not print the area, stiffness or insulation of its example. They were derived from its forces, "
    "so that case confirms the formulas' form and not those three values.",
    "The source chooses the return's compensator at the return temperature: 138.6 m for one block. TeploCalc gives "
    "that too, but chooses and checks the compensator at the supply temperature (СП 124.13330.2012, 10.6 б): 91.9 m. "
    "The shipped example also stretches the return as the supply; the source's stretch needs that option off.",
]
