"""Benchmark the drawing set, in CPU time: python -m tests.benchmarks.drawings [SECTION_COUNT ...]"""

import random
import sys
import time

from app.drawings.dxf import export_drawings
from app.drawings.pdf import render_drawings
from forms.drawings.drawing_set import build_drawing_set
from forms.drawings.plan.sheets import build_plan_sheets
from tests.support.drawings import build_drawing_source, generate_district
from tests.support.timing import report_result

MAX_SECONDS = {11: 3, 1000: 30}
MAX_GROWTH = 12  # for ten times the sections


def measure_cpu_time(action, *arguments):
    start = time.process_time()
    result = action(*arguments)
    return time.process_time() - start, result


def measure_sets(section_counts):
    times = {}
    for count in section_counts:
        source = build_drawing_source(generate_district(random.Random(1), count))
        plan_s, plan_pages = measure_cpu_time(build_drawing_set, source, None, [build_plan_sheets])
        print(f"{count} sections: the plan takes {plan_s:.1f} s for {len(plan_pages)} sheets")
        if count <= 100:
            print(f"{count} sections: the DXF takes {measure_cpu_time(export_drawings, [source])[0]:.1f} s")
        times[count], pdf = measure_cpu_time(render_drawings, [source])
        max_seconds = MAX_SECONDS.get(count) or MAX_GROWTH * times.get(count // 10, float("inf"))
        measurement = f"{times[count]:.1f} s, {pdf.page_count} sheets"
        yield report_result(
            f"The set of {count} sections as PDF", measurement, f"< {max_seconds:.0f} s", times[count] < max_seconds
        )


if __name__ == "__main__":
    verdicts = list(measure_sets(list(map(int, sys.argv[1:])) or (11, 100, 1000, 10_000)))
    raise SystemExit(not all(verdicts))
