"""Measure the CPU time of an auto-sized support and shield, and of a pipe's wall and span."""

from time import process_time

from calc import calculate

FOOTING = {"height_m": 1.2, "footing_height_m": 1.7, "soil_resistance_kpa": 150, "side_soil_share": 0.5}
COMMON = FOOTING | {"pipe_od_mm": 426, "footing_plan": "least"}
CASES = {
    "sliding support": ("support", COMMON | {"pipe_wall_mm": 7, "insulation_kg_m": 60, "span_m": 12}),
    "anchor": ("support", COMMON | {"kind": "anchor", "weight_kn": 32, "axial_kn": 120, "lateral_kn": 5}),
    "shield": ("rebar", {"load": "force", "axial_kn": 600, "pipe_od_mm": 426, "soil_bearing_kpa": 150}),
    "wall and span": (
        "pipe_strength",
        {"pipe_od_mm": 426, "pipe_wall_mm": 7, "insulation_kg_m": 60, "work_pressure_mpa": 1.6},
    ),
}

if __name__ == "__main__":
    for name, (module, inputs) in CASES.items():
        calculate(module, inputs)
        start = process_time()
        for _run in range(200):
            calculate(module, inputs)
        print(f"{name}: {(process_time() - start) * 5:.2f} ms each")
