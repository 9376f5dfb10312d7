from tests.support.reference import COMPUTED, ReferenceCase

MOMENT = {"moment_kn_m": 150, "shield_thickness_m": 0.4, "bar_count": 8, "allowable_stress_mpa": 340}
FORCE = {
    "load": "force", "axial_kn": 800, "span_m": 2.5, "shield_thickness_m": 0.6,
    "shield_width_m": 3, "shield_height_m": 1.6, "bar_count": 10, "face_count": 2, "allowable_stress_mpa": 435,
}  # fmt: skip

CASES = [
    ReferenceCase(
        "A shield of 0.4 m under a given moment",
        COMPUTED,
        MOMENT,
        {"required_area_mm2": 1470.6, "required_diameter_mm": 15.299, "bar_diameter_mm": 16},
    ),
    # M = 1.1·800·2.5/4; A = 550·10⁶/(435·500); s = (1600 − 80 − 18)/9, down to 5 mm;
    # 20 bars of 2.92 m at 1.998 kg/m. With h_0 = 0.551, Q_b = (2.5·0.551/2.5)·0.9·1.05·1600·0.551.
    ReferenceCase(
        "A shield of 0.6 m under 800 kN",
        COMPUTED,
        FORCE,
        {
            "moment_kn_m": 550,
            "required_area_mm2": 2528.7,
            "required_diameter_mm": 17.943,
            "bar_diameter_mm": 18,
            "spacing_mm": 165,
            "shear_limit_kn": 459.04,
            "steel_mass_kg": 116.68,
        },
    ),
]

DIFFERENCES = [
    "The source has no example and does not say how the moment is found, so both cases are computed from the formulas.",
    "A given moment is a design value. Given forces are nominal and take a load factor, 1.1 by default.",
]
