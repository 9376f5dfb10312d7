from tests.support.reference import COMPUTED, ReferenceCase

RUN = {
    "valve": "gate",
    "drain_time_h": 4,
    "left": [{"bore_mm": 514, "length_m": 300, "slope": 0.003}, {"bore_mm": 412, "length_m": 200, "slope": 0.005}],
    "right": [{"bore_mm": 412, "length_m": 450, "slope": 0.002}],
}

CASES = [
    # Volume: π/4 · (0.514² · 300 + 0.412² · 650).
    ReferenceCase(
        "Two branches, gate valve",
        COMPUTED,
        RUN,
        {
            "left_diameter_mm": 49.568,
            "right_diameter_mm": 49.352,
            "diameter_mm": 69.947,
            "nominal_dn": 150,
            "volume_m3": 148.91,
        },
    ),
    # 1620 m at 0.002 makes the fourth root 30: 207 · 0.0144 · 1 · 30.
    ReferenceCase(
        "One branch, globe valve",
        COMPUTED,
        {"valve": "globe", "drain_time_h": 1, "right": [{"bore_mm": 207, "length_m": 1620, "slope": 0.002}]},
        {"diameter_mm": 89.424, "nominal_dn": 100, "air_vent_dn": 25},
    ),
]

DIFFERENCES = [
    "Neither the source nor СНиП 2.04.07-86* has a worked example of a drain. These cases confirm the arithmetic; the "
    "coefficients and tables are those of the norm's clause 7.19 and appendices 9* and 10*.",
    "Where the low point is on a pipe narrower than the norm's least drain for the largest pipe, TeploCalc takes the "
    "narrow pipe's own size as the least.",
]
