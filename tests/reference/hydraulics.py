from tests.support.reference import COMPUTED, ReferenceCase


def build_sections(*rows):
    return [dict(zip(("from", "to", "length_m", "bore_mm"), row, strict=True)) for row in rows]


def build_expected_column(table, key, values):
    return {f"{table}.{index}.{key}": value for index, value in enumerate(values)}


THREE_CONSUMERS = {
    "supply_temp_c": 150, "return_temp_c": 70, "length_factor": 1.4, "return_head_m": 130,
    "sources": [{"node": "ТЭЦ", "available_head_m": 60}],
    "nodes": [
        {"name": "ТЭЦ", "elevation_m": 100},
        {"name": "УТ1", "elevation_m": 102},
        {"name": "УТ2", "elevation_m": 104},
        {"name": "Дом 1", "load_gcal_h": 3, "elevation_m": 103},
        {"name": "Дом 2", "load_gcal_h": 5, "elevation_m": 105},
        {"name": "Школа", "flow_t_h": 20, "elevation_m": 104},
    ],
    "sections": build_sections(
        ("ТЭЦ", "УТ1", 500, 207), ("УТ1", "Дом 1", 80, 125), ("УТ1", "УТ2", 300, 207),
        ("УТ2", "Дом 2", 120, 150), ("УТ2", "Школа", 60, 100),
    ),
}  # fmt: skip

TWO_LOOPS = {
    "friction_law": "colebrook",
    "sources": [{"node": "S", "available_head_m": 40}],
    "nodes": [{"name": "B", "flow_t_h": 60}, {"name": "C", "flow_t_h": 80}, {"name": "D", "flow_t_h": 45}],
    "sections": build_sections(
        ("S", "A", 400, 259), ("A", "B", 300, 207), ("B", "C", 250, 150),
        ("A", "D", 350, 150), ("C", "D", 200, 125), ("B", "D", 280, 100),
    ),
}  # fmt: skip

HOT_WATER = {
    "sources": [{"node": "A"}],
    "nodes": [{"name": "B", "load_mw": 11, "hot_water_gcal_h": 2 / 1.163}],
    "sections": build_sections(("A", "B", 300, 259)),
}
_TWO_STAGES = HOT_WATER | {"hot_water_scheme": "two_stage", "break_return_temp_c": 41.68}

CASES = [
    ReferenceCase(
        "Three consumers, by the source's formulas",
        COMPUTED,
        THREE_CONSUMERS,
        build_expected_column("sections", "flow_t_h", [120, 37.5, 82.5, 62.5, 20])
        | build_expected_column("sections", "velocity_m_s", [1.0349, 0.88685, 0.71146, 1.0264, 0.73904])
        | build_expected_column("sections", "specific_loss_pa_m", [61.048, 84.355, 28.976, 89.84, 77.593])
        | build_expected_column("sections", "head_loss_m", [4.2734, 0.94478, 1.217, 1.5093, 0.65178])
        | build_expected_column("nodes", "available_head_m", [60, 51.453, 49.019, 49.564, 46.001, 47.716]),
    ),
    ReferenceCase(
        "Two loops, flows by pandapipes 0.16",
        COMPUTED,
        TWO_LOOPS,
        build_expected_column("sections", "flow_t_h", [185, 125.855, 53.708, 59.145, -26.292, 12.148]),
    ),
    # The source's constant alone is 0.26 % above Darcy's; see DIFFERENCES.
    ReferenceCase(
        "Two loops, loss by pandapipes 0.16", COMPUTED, TWO_LOOPS, {"route_loss_m": 7.7133}, relative_tolerance=4e-3
    ),
    ReferenceCase(
        "Boiling at 150 °C, by the iapws package",
        COMPUTED,
        THREE_CONSUMERS,
        {"boiling_pressure_m": (0.47610138 - 0.101325) * 1000 / 9.81},
        relative_tolerance=1e-6,
        gravity=9.81,
    ),
    ReferenceCase(
        "11 MW and 2 MW of hot water, parallel heaters, by (13) and (17)",
        COMPUTED,
        HOT_WATER,
        {"total_flow_t_h": 169.81},
    ),
    ReferenceCase(
        "The same in two stages, by (15) and (17)", COMPUTED, _TWO_STAGES, {"total_flow_t_h": 118.23 + 1.2 * 34.39}
    ),
    ReferenceCase(
        "The same at the peak, by (16) and (18)",
        COMPUTED,
        _TWO_STAGES | {"hot_water_flow": "peak"},
        {"total_flow_t_h": 118.23 + 80.15},
    ),
]

DIFFERENCES = [
    "The source prints no worked example of hydraulics, so every reference figure is computed.",
    "The source misprints D for D² in the velocity.",
    "The source's constant of specific loss, 0.0627, is 0.26 % above the exact 0.06254. It is kept, so our losses "
    "are that much above those of programs that use Darcy's formula directly. pandapipes also writes 3.71 for "
    "the 3.7 of Colebrook's equation, which adds under 0.1 %.",
    "The customary boiling heads, 17.2 m at 130 °C and 38.2 m at 150 °C, hold for g = 9.81. With g = 10 the same "
    "pressures are 16.9 and 37.5 m.",
]
