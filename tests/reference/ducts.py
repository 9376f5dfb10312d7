from tests.support.reference import COMPUTED, PRINTED, ReferenceCase


def build_tee_inputs(mode, trunk_size, straight_size, branch_size, flow_ratio, scheme="I", flow=5000):
    """Build the inputs of one tee. Each size is a diameter or a (width, height) pair, in mm."""

    def build_section(start, end, length, size, **cells):
        sides = {"width_mm": size[0], "height_mm": size[1]} if isinstance(size, tuple) else {"diameter_mm": size}
        return {"from": start, "to": end, "length_m": length, **sides, **cells}

    sections = [
        build_section("fan", "tee", 10, trunk_size),
        build_section("tee", "a", 12, straight_size, flow_m3_h=flow * (1 - flow_ratio), leg="straight"),
        build_section("tee", "b", 3, branch_size, flow_m3_h=flow * flow_ratio, leg="branch", scheme=scheme),
    ]
    return {"mode": mode, "sections": sections}


def build_expected_zetas(straight_zeta, branch_zeta):
    return {"sections.1.junction_zeta": straight_zeta, "sections.2.junction_zeta": branch_zeta}


_TABLE_TOLERANCE = {"junction_zeta": 0.1}  # the tables are rounded to 0.05 and differ from the formulas by up to 0.096
_RECTANGULAR = (1000, 500), (800, 500), (400, 500)

CASES = [
    ReferenceCase(
        "Round supply tee",
        COMPUTED,
        build_tee_inputs("supply", 500, 450, 315, 0.3),
        {"sections.0.flow_m3_h": 5000, "sections.0.velocity_m_s": 7.0736, **build_expected_zetas(0.20813, 1.5419)},
    ),
    ReferenceCase(
        "Rectangular supply tee, scheme I, tables 3 and 4",
        PRINTED,
        build_tee_inputs("supply", *_RECTANGULAR, 0.3),
        build_expected_zetas(0.2, 2.0),
        absolute_tolerances=_TABLE_TOLERANCE,
    ),
    ReferenceCase(
        "Rectangular supply tee, scheme II, tables 3 and 4",
        PRINTED,
        build_tee_inputs("supply", *_RECTANGULAR, 0.4, "II"),
        build_expected_zetas(0.25, 0.4),
        absolute_tolerances=_TABLE_TOLERANCE,
    ),
    ReferenceCase(
        "Rectangular exhaust tee, table 5",
        PRINTED,
        build_tee_inputs("exhaust", *_RECTANGULAR, 0.3),
        build_expected_zetas(0.5, 0.5),
        absolute_tolerances=_TABLE_TOLERANCE,
    ),
    ReferenceCase(
        "Supply tee at an end cap, scheme II, table 7",
        PRINTED,
        build_tee_inputs("supply", (1000, 500), (400, 500), (600, 500), 0.6, "II"),
        build_expected_zetas(0.55, 0.55),
        absolute_tolerances=_TABLE_TOLERANCE,
    ),
]

DIFFERENCES = [
    "Formulas (1) and (2), for merging in round tees, are second-hand. The source's table for them is illegible, "
    "so nothing printed confirms them.",
    "Formula (5) is illegible; (2) stands in for it. Formulas (11) and (12) are illegible; table 6 is interpolated.",
    "Formula (13) has 0.83 where the source reads 0.03, and the 45° bend has 0.177 for 0.17, to fit the tables.",
    "Areas of sheet metal are computed from the parts' geometry, as the source's tables of areas have misprints.",
]
