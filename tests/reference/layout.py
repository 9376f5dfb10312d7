from tests.support.reference import COMPUTED, ReferenceCase

# 2400 m of 219×6 in a channel, over a hill: 100 m at the source, 106 m at H, 101 m at the consumer.
HILL_NETWORK = {
    "sections": [
        {"from": "S", "to": "H", "length_m": 900, "pipe": "219×6", "laying": "channel"},
        {"from": "H", "to": "C", "length_m": 1500, "pipe": "219×6", "laying": "channel"},
    ],
    "nodes": [
        {"name": "S", "elevation_m": 100},
        {"name": "H", "elevation_m": 106},
        {"name": "C", "elevation_m": 101, "load_gcal_h": 5},
    ],
    "sources": [{"node": "S"}],
}

CASES = [
    # Two blocks take 2·2·80 = 320 mm, or 288 mm with the sheet's margin of 0.9; a metre grows by 0.0121·178 mm.
    # So a run may be 133.7 m: 7 runs and 12, on 20 anchors. The valves: the outlet, H (900 + 750 > 1000) and
    # half-way down. Each of the three parts between valves has one low point and one high. The ground falls to C,
    # so the pipe has its low point before the building and rises to a fourth air vent there.
    ReferenceCase(
        "A main of 2400 m over a hill, on bellows in a channel",
        COMPUTED,
        {"network": HILL_NETWORK},
        {
            "runs.0.max_run_m": 133.7,
            "run_count": 19,
            "anchor_count": 20,
            "valve_count": 3,
            "drain_count": 3,
            "air_vent_count": 4,
            "bill.0.quantity": 4800,
            "bill.0.mass_kg": 4800 * 31.52,
        },
    ),
]

DIFFERENCES = ["The rules of the layout are our own, so no published example can be set against it."]
