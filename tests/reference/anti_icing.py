from tests.support.reference import COMPUTED, ReferenceCase

CORRUGATION = {"width_mm": 20, "height_mm": 3, "length_mm": 300, "holes": 1}
# 10 332 and 11 332 kgf/m².
DESIGN = {
    "ambient_pressure_kpa": 101.3223, "chamber_pressure_kpa": 111.129, "air_temp_c": 20,
    "total_flow_kg_h": 7, "upper_share": 1, "upper": [CORRUGATION], "viscosity_law": "source",
}  # fmt: skip

CASES = [
    ReferenceCase(
        "One corrugation 20×3×300, a side hole",
        COMPUTED,
        DESIGN,
        {
            "upper.0.velocity_m_s": 24.551,
            "upper.0.reynolds": 9297,
            "upper.0.path_loss": 0.7 + 2.411,
            "upper.0.total_loss": 24.659,
            "upper.0.exit_loss": 21.548,
            "upper.0.open_ratio": 0.3514,
            "upper.0.hole_diameter_mm": 5.18,
        },
    ),
]

DIFFERENCES = [
    "The source has no worked example. The case was computed in its units, with 29.3·(273 + t); "
    "TeploCalc works in SI with 287.05·(273.15 + t), which makes the air 0.05 % denser.",
    "Table 2 is interpolated linearly in ξ·f², not by a spline through its placeholder at f = 0. "
    "The spline gives 5.15 mm in this case.",
    "Viscosity follows Sutherland unless the source's law is chosen; that law is 17 % high at 200 °C.",
    "The flow through adopted holes takes its friction at that flow, not at the required one.",
]
