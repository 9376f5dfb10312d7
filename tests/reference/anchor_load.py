from tests.support.reference import COMPUTED, ReferenceCase

# This insulation brings the weight with water to 1500 N/m.
PIPE = {"pipe_od_mm": 325, "pipe_wall_mm": 7, "insulation_kg_m": 19.14, "work_pressure_mpa": 1.6}


def make_side(name, kind, length, **fields):
    return {f"{name}_{key}": value for key, value in {"kind": kind, "length_m": length, **fields}.items()}


def make_bellows_side(name, length):
    return make_side(name, "bellows", length, force_kn=26.22, area_m2=0.1001)


def make_gland_side(name, length):
    return make_side(name, "gland", length, sleeve_mm=320, body_mm=360, packing_mm=120, bolts=8)


LOOPS = PIPE | make_side("left", "loop", 60, force_kn=12) | make_side("right", "loop", 40, force_kn=9)
BELLOWS = PIPE | make_bellows_side("left", 60) | make_bellows_side("right", 40)
GLANDS = PIPE | make_gland_side("left", 60) | make_gland_side("right", 40)
END_ANCHOR = PIPE | make_bellows_side("left", 60) | {"right_kind": "none"}

CASES = [
    ReferenceCase("325×7, between two loops", COMPUTED, LOOPS, {"axial_work_kn": 20.1, "total_axial_kn": 40.2}),
    ReferenceCase("325×7, between two bellows", COMPUTED, BELLOWS, {"axial_work_kn": 14.4}),
    ReferenceCase("325×7, end anchor of bellows", COMPUTED, END_ANCHOR, {"axial_work_kn": 213.38, "axial_kn": 253.42}),
    # Packing: 2 · 1.6 · π · 320 · 120 · 0.15 = 57.906 kN, and 72.382 at 2 MPa. Thrust: 128.68 kN, and 160.85.
    ReferenceCase(
        "325×7, between two glands, at a valve",
        COMPUTED,
        GLANDS | {"valve": True},
        {"axial_work_kn": 84.906 - 0.7 * 75.906, "axial_kn": 27 + 72.382 + 160.85},
    ),
]

DIFFERENCES = [
    "No published example was found: these figures check the code against the norm's formulas only.",
    "Where both sides are equal, the norm takes 0.3 of one side. We take 0.3 of its friction and loop force only, as "
    "thrust and the bellows' spring cancel when the sides differ by ever so little.",
    "Cooling, when friction turns round, is our own regime. It is listed only where it loads the anchor more.",
]
