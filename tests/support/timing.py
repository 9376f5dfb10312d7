"""Measure and report times for the benchmarks."""

import time


def measure_min_time(function, run_count=7):
    function()
    times = []
    for _run in range(run_count):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def report_result(name, measurement, target, is_met):
    print(f"{name:<58}{measurement:<40}{target:<16}{'met' if is_met else 'NOT MET'}", flush=True)
    return is_met
