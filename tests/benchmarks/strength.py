"""Time the results and sheets of loops and anchors against 16 ms and 100 ms: python -m tests.benchmarks.strength"""

import statistics
from time import perf_counter

from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from tests.reference.anchor_load import GLANDS, LOOPS

PIPE = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "supply_temp_c": 150}
CASES = {
    "U, sized": ("loop", PIPE | {"length_m": 120}),
    "U of DN1400, sized": ("loop", PIPE | {"pipe_od_mm": 1420, "pipe_wall_mm": 14, "length_m": 200}),
    "U, no height passes": ("loop", PIPE | {"length_m": 1000, "allowable_stress_mpa": 10}),
    "L, sized": ("loop", PIPE | {"shape": "L", "leg1_m": 30, "turn_deg": 60}),
    "Z, sized": ("loop", PIPE | {"shape": "Z", "leg1_m": 15, "leg3_m": 20}),
    "Z, failed, with advice": ("loop", PIPE | {"shape": "Z", "leg1_m": 15, "leg2_m": 3, "leg3_m": 20}),
    "Z, no leg passes": ("loop", PIPE | {"shape": "Z", "leg1_m": 1, "leg3_m": 1, "allowable_stress_mpa": 10}),
    "anchor between loops": ("anchor_load", LOOPS | {"span_m": 10}),
    "anchor at a valve, glands": ("anchor_load", GLANDS | {"valve": True, "turn_deg": 20, "span_m": 10}),
}


def measure_edit_latency(module, inputs, iteration):
    """Measure the milliseconds from an input change to the results, and to the sheet's PDF."""
    changed_inputs = inputs | {"pipe_wall_mm": inputs["pipe_wall_mm"] + iteration / 100}
    project = Project((Calculation("a", module, changed_inputs),))
    start = perf_counter()
    evaluations = evaluate_project(project)
    evaluation_end = perf_counter()
    print_pdf(project, evaluations, project.ids, PrintOptions(attach_inputs=False, compress=False))
    return 1000 * (evaluation_end - start), 1000 * (perf_counter() - start)


if __name__ == "__main__":
    for name, case in CASES.items():
        times = [measure_edit_latency(*case, count) for count in range(16)][1:]
        results, sheet = map(statistics.median, zip(*times, strict=True))
        print(f"{name:26} results {results:4.1f} ms, sheet {sheet:3.0f} ms")
