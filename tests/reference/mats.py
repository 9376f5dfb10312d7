from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

BEND_INPUTS = {
    "pipe_od_mm": 426, "pipe_wall_mm": 7, "casing_od_mm": 560, "insulation_kg_m": 17.02,
    "depth_m": 1.5, "length_m": 68, "leg_length_m": 6,
}  # fmt: skip

CASES = [
    ReferenceCase("426×7, size of a mat", PRINTED, BEND_INPUTS, {"mat_height_m": 0.76, "mat_thickness_mm": 45}),
    ReferenceCase(
        "426×7, friction and elongation",
        COMPUTED,
        BEND_INPUTS,
        {"friction_n_m": 15141, "max_length_m": 88.242, "elongation_mm": 87.969, "leg_elongation_mm": 9.290},
    ),
    # Two layers make a bed of 0.22·560/90 MPa under I = 2.0227e8 mm⁴: 1/β = 3.297 m. The zone takes 4 mats a layer on
    # each side of each leg. A sheet 1.4 m wide gives one strip of 0.76 m, and a mat takes 3.
    ReferenceCase(
        "426×7, legs of 24 and 8 m: layout by our own rule",
        COMPUTED,
        BEND_INPUTS | {"length_m": 24, "leg_length_m": 8},
        {"bending_zone_m": 7.768, "stack_thickness_mm": 90, "mat_count": 32, "sheet_count": 96},
    ),
]

DIFFERENCES = [
    "The source lists 13 mats and 39 sheets for its example, and gives no rule from which they follow. TeploCalc "
    "orders the mats that its beam model verified; it was not tuned to the source's count.",
    "TeploCalc fails the source's example: its elbow moves 88 mm, which takes more than the 120 mm of mats that "
    "ГОСТ 30732-2020, table Е.1 (informative) allows. The shipped example has legs of 24 and 8 m.",
    "Past the length at which friction holds the pipe still, the source's formula has the elongation fall. TeploCalc "
    "keeps it at its peak. Within the greatest length this matters only for heating by less than 60 °C.",
]
