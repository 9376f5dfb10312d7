"""Build inputs and read outcomes for the sewer tests."""

from calc import calculate


def calculate_results(inputs):
    return calculate("sewer", inputs).to_dict()["results"]


def calculate_column(inputs, table, key):
    return [row[key] for row in calculate_results(inputs)[table]]


def build_chain_inputs(*reaches, ground=(), **inputs):
    rows = [{"from": str(n), "to": str(n + 1), "length_m": 100} | reach for n, reach in enumerate(reaches)]
    nodes = [{"name": str(n), "elevation_m": level} for n, level in enumerate(ground)]
    return {"norm_l_day": 250, "reaches": rows, "nodes": nodes, "intermediate_manholes": True, **inputs}


def build_single_pipe_inputs(bore, slope, flow, **inputs):
    return build_chain_inputs({"bore_mm": bore, "slope": slope, "point_flow_l_s": flow}, **inputs)
