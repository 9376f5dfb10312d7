from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

STANDARD = {
    "kind": "sliding", "position": "corner", "arrangement": "side_by_side", "pipe_count": 2,
    "pipe_od_mm": 325, "pipe_wall_mm": 7, "insulation_kg_m": 46.4, "span_m": 12,
    "height_m": 5.2, "beam_mm": 700, "footing_height_m": 1.7, "soil_resistance_kpa": 150,
}  # fmt: skip
PAD = STANDARD | {
    "pipe_od_mm": 219, "pipe_wall_mm": 6, "insulation_kg_m": 23.44, "span_m": 10,
    "beam_mm": 600, "surface_pad": True, "footing_height_m": 0.3, "soil_resistance_kpa": 80,
}  # fmt: skip
STACKED = STANDARD | {
    "arrangement": "stacked", "pipe_od_mm": 426, "insulation_kg_m": 60.55,
    "height_m": 0.7, "second_height_m": 1.6, "beam_mm": 900,
}  # fmt: skip
ANCHOR = STACKED | {"kind": "anchor", "weight_kn": 31.94, "axial_kn": 120, "lateral_kn": 5}

_PRINTED_KEYS = ("weight_kn", "axial_kn", "lateral_kn", "post_modulus_cm3", "beam_modulus_cm3")


def _make_printed_case(name, inputs, *expected_values):
    return ReferenceCase(name, PRINTED, inputs, dict(zip(_PRINTED_KEYS, expected_values, strict=True)))


CASES = [
    _make_printed_case("2 × 325×7, standard", STANDARD, 21.27, 4.51, 4.51, 421.16, 47.27),
    _make_printed_case("2 × 219×6, on a surface pad", PAD, 8.86, 1.88, 1.88, 175.56, 16.88),
    _make_printed_case("2 × 426×7, stacked", STACKED, 31.94, 6.78, 6.78, 140.02, 45.63),
    ReferenceCase("2 × 426, anchor", PRINTED, ANCHOR, {"post_modulus_cm3": 1753.9, "beam_modulus_cm3": 45.63}),
    # ΣP = 63.88 + 34·24; the levers to the axes add up to 2.713 + 3.613 m; p = 879.88/20 + 6·759.12/100 + 6·31.63/80.
    ReferenceCase(
        "The anchor on a footing of 5 × 4 m",
        COMPUTED,
        ANCHOR | {"footing_a_m": 5, "footing_b_m": 4},
        {
            "concrete_m3": 34,
            "total_weight_kn": 879.88,
            "moment_x_kn_m": 759.12,
            "moment_y_kn_m": 31.63,
            "soil_pressure_kpa": 91.91345,
        },
        relative_tolerance=1e-9,
    ),
]

DIFFERENCES = [
    "The source's lever ends at the height H. Here H is the top of the beam and the horizontal forces act higher, "
    "at the pipe's axis, which adds to the moments in the post and the footing and twists the beam. "
    "Only `post_modulus_cm3` keeps the source's lever; no check uses it.",
    "The source prints no footing sizes and chooses no sections, so only its loads and required moduli are compared.",
    "The allowable stress of 210 MPa and the beam's moments were derived from these same four examples.",
    "A section must also carry the post's compression and the axial force on the beam, which the source leaves out. "
    "It can therefore be much heavier than the required modulus alone suggests, above all an anchor's beam. "
    "The source's two moduli are therefore results, but the sheet prints the stresses that chose the sections.",
]
