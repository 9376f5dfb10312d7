import math

from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

TWO_INLETS = {
    "norm_l_day": 250,
    "reaches": [
        {"from": "1", "to": "3", "length_m": 200, "bore_mm": 200, "slope": 0.007, "population": 1500},
        {"from": "2", "to": "3", "length_m": 150, "bore_mm": 250, "slope": 0.005, "population": 2500,
         "point_flow_l_s": 4},
        {"from": "3", "to": "4", "length_m": 300, "bore_mm": 300, "slope": 0.004, "population": 2000},
    ],
}  # fmt: skip

# Bore, slope, filling and velocity in a third party's spreadsheet of Pavlovsky's formula.
PUBLISHED_VELOCITIES = [
    (130, 0.005, 0.75, 0.59), (130, 0.010, 0.75, 0.83), (176.2, 0.005, 0.70, 0.71), (271, 0.010, 0.75, 1.36),
    (271, 0.025, 0.75, 2.15), (343, 0.004, 0.75, 1.01), (343, 0.010, 0.75, 1.59), (427, 0.002, 0.70, 0.81),
    (427, 0.016, 0.70, 2.30), (525, 0.005, 0.70, 1.48), (535, 0.025, 0.70, 3.34),
]  # fmt: skip

# Bore, slope and filling; then the flow and the velocity by Pavlovsky, and by Fedorov for ceramic pipe.
COMPUTED_FLOWS = [
    (150, 0.008, 0.5, (6.40, 0.724), (6.60, 0.747)),
    (200, 0.005, 0.6, (14.64, 0.744), (15.15, 0.770)),
    (300, 0.0033, 0.7, (43.71, 0.827), (45.30, 0.857)),
    (500, 0.002, 0.75, (144.67, 0.916), (148.99, 0.943)),
    (1000, 0.001, 0.8, (695.11, 1.032), (703.47, 1.044)),
]

TOWN = {
    "task": "town",
    "norm_l_day": 240,
    "districts": [
        {"name": "A", "area_ha": 50, "density_per_ha": 200, "housing_share": 0.9},
        {"name": "B", "population": 5400, "norm_l_day": 160},
    ],
    "buildings": [{"name": "School", "units": 900, "norm_l_day": 20, "duration_h": 10, "hour_factor": 2}],
    "shifts": [
        {"name": "Mill", "units": 20, "unit_flow_m3": 4, "hour_factor": 1.2, "cold_staff": 80},
        {"name": "Mill", "units": 40, "unit_flow_m3": 4, "hour_factor": 1.2, "cold_staff": 160, "hot_staff": 80,
         "shower_users": 130, "users_per_head": 5},
    ],
}  # fmt: skip


def compute_segment_area_m2(bore_mm, filling):
    """Compute a circular segment's area from its sagitta, independently of the module's central-angle formula."""
    radius, depth = bore_mm / 2000, filling * bore_mm / 1000
    return radius**2 * math.acos(1 - depth / radius) - (radius - depth) * math.sqrt(depth * (2 * radius - depth))


def build_parallel_pipes(rows, **inputs):
    """Build the inputs of separate pipes into one outlet. Each of `rows` is (bore, slope, flow)."""
    reaches = [
        {"from": f"p{n}", "to": "out", "length_m": 50, "bore_mm": bore, "slope": slope, "point_flow_l_s": flow}
        for n, (bore, slope, flow) in enumerate(rows)
    ]
    return {"norm_l_day": 250, "reaches": reaches, **inputs}


def build_expected_by_reach(**columns):
    return {f"reaches.{n}.{key}": value for key, values in columns.items() for n, value in enumerate(values)}


CASES = [
    ReferenceCase(
        "Two inlets",
        COMPUTED,
        TWO_INLETS,
        build_expected_by_reach(
            mean_flow_l_s=[4.3403, 7.2338, 17.361],
            design_flow_l_s=[13.021, 20.792, 37.902],
            filling=[0.50295, 0.51536, 0.59278],
            velocity_m_s=[0.82275, 0.81525, 0.86843],
        ),
    ),
    ReferenceCase(
        "Pavlovsky, published velocities",
        PRINTED,
        build_parallel_pipes(
            (bore, slope, 1000 * compute_segment_area_m2(bore, filling) * v)
            for bore, slope, filling, v in PUBLISHED_VELOCITIES
        ),
        build_expected_by_reach(velocity_m_s=[row[3] for row in PUBLISHED_VELOCITIES]),
        absolute_tolerances={"velocity_m_s": 0.01},
    ),
    *(
        ReferenceCase(
            f"{law.title()}, 150 to 1000 mm",
            COMPUTED,
            build_parallel_pipes(((row[0], row[1], row[n][0]) for row in COMPUTED_FLOWS), friction_law=law),
            build_expected_by_reach(
                filling=[row[2] for row in COMPUTED_FLOWS], velocity_m_s=[row[n][1] for row in COMPUTED_FLOWS]
            ),
        )
        for law, n in (("pavlovsky", 3), ("fedorov", 4))
    ),
    ReferenceCase(
        "A town with a school and a mill",
        COMPUTED,
        TOWN,
        {
            # 9000·0.24 + 5400·0.16 = 3024 m³/day, or 35 l/s: midway between the table's 20 and 50.
            "population": 14400,
            "residents_max_daily_m3_day": 3628.8,
            "residents_max_flow_l_s": 1.8 * 35,
            "residents_min_flow_l_s": 0.525 * 35,
            "public_max_flow_l_s": 1,
            # The second shift: 24 m³/h of process, 2.625 of staff, and 26 heads that give 13 m³.
            "industry_daily_m3_day": (80 + 2) + (160 + 7.6 + 13),
            "industry_max_hourly_m3_h": 39.625,
            "industry_max_flow_l_s": 12.2106,
            "daily_flow_m3_day": 3304.6,
            "max_hourly_m3_h": 226.8 + 3.6 + 39.625,
            "max_flow_l_s": 76.2106,
        },
        relative_tolerance=1e-5,
    ),
]

DIFFERENCES = [
    "The published velocities come from an excerpt of a third party's spreadsheet that has no column headings and no "
    "flows. Each flow was worked out from its filling and velocity. No printed hydraulic tables were available.",
    "Pavlovsky's exponent has the classical root of R, which СН РК 4.01-03-2013 prints without.",
    "The formula of infiltration in СП 32.13330.2018 was not legible. Its factors and its cap on rain are the norm's; "
    "its form is that of КМК 2.04.03-19.",
    "Fedorov's formula takes g = 9.81 m/s² whatever the project's gravity.",
]
