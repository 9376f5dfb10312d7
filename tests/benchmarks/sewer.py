"""Measure the time to size a sewer network in which every bore and slope is blank."""

from time import perf_counter

from calc import calculate


def build_network_inputs(reach_count):
    reaches = [{"from": n, "to": (n - 1) // 2, "length_m": 80, "population": 30} for n in range(1, reach_count + 1)]
    return {"norm_l_day": 250, "small_flow_l_s": 10, "daily_rain_mm": 60, "reaches": reaches}


if __name__ == "__main__":
    calculate("sewer", build_network_inputs(2))
    for count in (10, 1000, 20_000):
        inputs, start = build_network_inputs(count), perf_counter()
        calculate("sewer", inputs)
        print(f"{count} reaches: {perf_counter() - start:.3f} s")
