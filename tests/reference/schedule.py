from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

DESIGN = {"supply_temp_c": 150, "return_temp_c": 70, "mixed_temp_c": 95, "indoor_temp_c": 18, "outdoor_temp_c": -26}
OUTDOOR_TEMPS = (8, 5, 0, -5, -10, -15, -20)
RETURN_TEMPS = (35, 39, 45, 50, 55, 60, 65)


def build_published_case(supply_temp, **columns):
    """Build the case for `supply_temp`/70. The result rows start at +8 °C and descend in steps of 1 °C."""
    return ReferenceCase(
        f"Published schedule {supply_temp}/70 (18 °C indoors and −26 °C outdoors are fitted)",
        PRINTED,
        DESIGN | {"supply_temp_c": supply_temp, "mixed_temp_c": None, "min_supply_temp_c": 30},
        {
            f"schedule.{8 - outdoor_temp}.{key}": value
            for key, values in columns.items()
            for outdoor_temp, value in zip(OUTDOOR_TEMPS, values, strict=True)
        },
        absolute_tolerances=dict.fromkeys(columns, 1.1),
    )


CASES = [
    build_published_case(95, supply_temp_c=(41, 46, 55, 64, 71, 79, 87), return_temp_c=RETURN_TEMPS),
    build_published_case(105, supply_temp_c=(43, 49, 59, 68, 77, 86, 95)),
    ReferenceCase(
        "Break of 150/70",
        COMPUTED,
        DESIGN,
        {
            "break_outdoor_temp_c": 2.4235,
            "break_return_temp_c": 41.679,
            "break_mixed_temp_c": 50.53,
            "mixing_ratio": 2.2,
        },
    ),
    ReferenceCase(
        "Break of 130/70",
        COMPUTED,
        DESIGN | {"supply_temp_c": 130},
        {"break_outdoor_temp_c": -0.41, "break_return_temp_c": 44.90},
        absolute_tolerances={"break_outdoor_temp_c": 0.005},
    ),
    ReferenceCase(
        "150/70 cut at 130 °C",
        COMPUTED,
        DESIGN | {"max_supply_temp_c": 130},
        {"cut_outdoor_temp_c": -18.67, "cut_load_share": 0.878, "cut_return_temp_c": 59.8, "cut_indoor_temp_c": 12.6},
        absolute_tolerances={"cut_indoor_temp_c": 0.05},
    ),
]

DIFFERENCES = [
    "The published schedule (esse-support.ru, for 2013-2014) is in whole degrees and prints neither its indoor nor its "
    "design outdoor temperature. Both are fitted, and with them it agrees within 1.1 °C.",
    "No pure table of 150/70 or 130/70 was found in print, so the break and the cut rest on a separate computation.",
]
