from tests.support.reference import COMPUTED, ReferenceCase

BRANCHED = {
    "sections": [
        {"from": "P", "to": "J1", "length_m": 600, "bore_mm": 207},
        {"from": "J1", "to": "A", "length_m": 80, "bore_mm": 125},
        {"from": "J1", "to": "J2", "length_m": 500, "bore_mm": 150},
        {"from": "J2", "to": "B", "length_m": 90, "bore_mm": 100},
        {"from": "J2", "to": "C", "length_m": 300, "bore_mm": 100},
    ],
    "nodes": [{"name": "A", "flow_t_h": 60}, {"name": "B", "flow_t_h": 30}, {"name": "C", "flow_t_h": 25}],
    "sources": [{"node": "P", "available_head_m": 50}],
}


def build_quadratic_section(start, end, head_loss, flow):
    """Build a section of negligible length whose local loss in both pipes is `head_loss` (m) at `flow` (t/h)."""
    velocity = 0.354 * flow / (0.25**2 * 958)
    return {
        "from": start,
        "to": end,
        "length_m": 0.001,
        "bore_mm": 250,
        "local_loss": head_loss * 1e4 / (958 * velocity**2),
    }


# Three consumers of 100 t/h with 40, 30 and 20 m, and a pump of H = 75 − 15·(G/300)².
MAIN = {
    "network": {
        "sections": [
            build_quadratic_section("S", "1", 20, 300),
            build_quadratic_section("1", "J", 10, 200),
            build_quadratic_section("J", "2", 0, 100),
            build_quadratic_section("J", "3", 10, 100),
        ],
        "nodes": [{"name": name, "flow_t_h": 100} for name in "123"],
        "sources": [{"node": "S", "available_head_m": 60}],
    },
    "drive": "pumps",
    "pump_curve": [{"flow_m3_h": 0, "head_m": 75}, {"flow_m3_h": 600, "head_m": 15}],
    "pump_density_kg_m3": 1000,
    "source_loss_m": 0,
}
SMALL = {
    "sections": [{"from": "S", "to": "C", "length_m": 200, "bore_mm": 100}],
    "nodes": [{"name": "C", "load_mw": 1.2}],
    "sources": [{"node": "S"}],
}


def build_expected_flows(*values):
    return {f"consumers.{index}.flow_t_h": value for index, value in enumerate(values)}


CASES = [
    ReferenceCase(
        "Make-up of a closed system of 1.2 MW, DN100, by СП 124.13330.2012, 6.16 and 6.22",
        COMPUTED,
        {"network": SMALL},
        {"water_volume_m3": 78, "make_up_m3_h": 10.195, "emergency_make_up_m3_h": 1.56},
    ),
    ReferenceCase(
        "One consumer shut off, the source holding its head",
        COMPUTED,
        {"network": BRANCHED, "shut": [{"from": "J2", "to": "B"}]},
        {"total_flow_t_h": 91.445, **build_expected_flows(62.5, 0, 28.945)},
    ),
    ReferenceCase(
        "A main on one pump, its second consumer shut off",
        COMPUTED,
        MAIN | {"shut": [{"from": "J", "to": "2"}]},
        {"total_flow_t_h": 241.32, "pump_head_m": 65.29, **build_expected_flows(114.40, 0, 126.92)},
    ),
    ReferenceCase(
        "The same main on two pumps in parallel",
        COMPUTED,
        MAIN | {"pump_count": 2},
        {"total_flow_t_h": 325.40, "pump_head_m": 70.59, **build_expected_flows(108.47, 108.47, 108.47)},
    ),
]

DIFFERENCES = [
    "No worked example of a regime or of a pump's operating point was found in print with all its inputs. They rest on "
    "folding resistances in series and in parallel, and on seeded tests against EPANET with loops, pumps, regulators "
    "and shut sections. Nothing is fitted.",
]
