"""Benchmark hydraulics against pandapipes and EPANET, after warm-up: python -m tests.benchmarks.hydraulics

Each result is the minimum CPU time of several runs. Without the `benchmark` extra, only TeploCalc is measured.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from calc import calculate
from tests.support.networks import clear_sizes, generate_chain_network, generate_grid_network, generate_tree_network
from tests.support.timing import measure_min_time, report_result


def measure_interleaved(*functions, round_count=6):
    """Return the minimum time of each of `functions`.

    Runs are interleaved, so that machine load affects all equally.
    """
    return np.min([[measure_min_time(function, 2) for function in functions] for _round in range(round_count)], axis=0)


def make_friction_law_runs(inputs):
    return [partial(calculate, "hydraulics", inputs | {"friction_law": law}) for law in ("altshul", "colebrook")]


def measure_hydraulics(inputs, run_count=7):
    return measure_min_time(lambda: calculate("hydraulics", inputs), run_count)


def build_pandapipes_network(inputs):
    """Build the supply line of `inputs` in pandapipes, with the same water properties."""
    import pandapipes

    sections = inputs["sections"]
    names = list(dict.fromkeys(row[end] for row in sections for end in ("from", "to")))
    index = {name: node_index for node_index, name in enumerate(names)}
    water = pandapipes.create_constant_fluid(
        "water", "liquid", density=958, viscosity=958 * 2.9419e-7, heat_capacity=4200, molar_mass=18,
        compressibility=1, der_compressibility=0,
    )  # fmt: skip
    net = pandapipes.create_empty_network(fluid=water)
    pandapipes.create_junctions(net, len(names), pn_bar=50, tfluid_k=373)
    pandapipes.create_pipes_from_parameters(
        net,
        [index[row["from"]] for row in sections],
        [index[row["to"]] for row in sections],
        [row["length_m"] * 1.4 / 1000 for row in sections],
        [row["bore_mm"] for row in sections],
        k_mm=0.5,
    )
    pandapipes.create_ext_grid(net, index[inputs["sources"][0]["node"]], p_bar=50, t_k=373)
    consumers = [node for node in inputs["nodes"] if node.get("flow_t_h")]
    pandapipes.create_sinks(
        net,
        [index[node_index["name"]] for node_index in consumers],
        [node_index["flow_t_h"] / 3.6 for node_index in consumers],
    )
    return net, index


def compare_with_pandapipes(name, inputs, min_speedup):
    """Compare the faster friction model of pandapipes with the slower one of TeploCalc."""
    colebrook = inputs | {"friction_law": "colebrook"}
    if not find_spec("pandapipes"):
        print(f"{name}: {measure_hydraulics(colebrook) * 1e3:.0f} ms")
        return True
    from pandapipes import pipeflow

    net, index = build_pandapipes_network(inputs)
    models = (partial(pipeflow, net, friction_model=model, max_iter_hyd=100) for model in ("nikuradse", "colebrook"))
    times, pandapipes_times = measure_interleaved(*make_friction_law_runs(inputs), *models).reshape(2, 2)
    print(f"{name}: ours {max(times) * 1e3:.1f} ms, pipeflow {min(pandapipes_times) * 1e3:.0f} ms")
    tables = calculate("hydraulics", colebrook).tables
    flow, head = tables["sections"]["flow_t_h"].values, tables["nodes"]["supply_head_m"].values
    pandapipes_drop = (
        50 - net.res_junction.p_bar.to_numpy()[[index[node_name] for node_name in tables["nodes"]["name"].values]]
    ) * 10
    drop = head.max() - head
    flow_deviation = np.abs(net.res_pipe.mdot_from_kg_per_s.to_numpy() * 3.6 - flow).max() / np.abs(flow).max()
    print(
        f"  apart, of the greatest: flows {flow_deviation:.1e}, losses "
        f"{np.abs(pandapipes_drop - drop).max() / drop.max():.2%}"
    )
    ratio = min(pandapipes_times) / max(times)
    return report_result("  faster than pipeflow", f"{ratio:.1f} times", f"≥ {min_speedup}", ratio >= min_speedup)


def compare_with_epanet(inputs, max_time_ratio):
    """Compare with EPANET's solve of an already loaded model, with all consumer flows fixed."""
    if not find_spec("epanet"):
        return True
    from tests.support import epanet_regime as epanet

    colebrook = inputs | {"friction_law": "colebrook"}
    design = calculate("hydraulics", colebrook).to_dict()["results"]
    text = epanet.build_inp_text(inputs, design, {"regulators": "all"}).replace("DEMAND MODEL PDA", "DEMAND MODEL DDA")
    with tempfile.TemporaryDirectory() as directory, epanet.open_project(text, Path(directory)) as project:
        *times, epanet_time = measure_interleaved(
            *make_friction_law_runs(inputs), partial(epanet.solve_hydraulics, project)
        )
        epanet_flows = epanet.read_section_flows(project, len(inputs["sections"]))
    flow_deviation = (
        np.abs(epanet_flows - [row["flow_t_h"] for row in design["sections"]]).max() / np.abs(epanet_flows).max()
    )
    ratio = max(times) / epanet_time
    measurement = f"{ratio:.2f} times its {epanet_time * 1e3:.1f} ms, {flow_deviation:.0e} apart"
    return report_result("  beside EPANET", measurement, f"≤ {max_time_ratio}", ratio <= max_time_ratio)


def run_sizing_benchmarks():
    for name, network in (
        ("tree", generate_tree_network(10_000)),
        ("chain", generate_chain_network(10_000)),
        ("71×71 grid", generate_grid_network(71)),
    ):
        inputs = clear_sizes(network)
        required_head = calculate("hydraulics", inputs)["required_head_m"].value
        low_head_inputs = inputs | {"sources": [{"node": "0", "available_head_m": 15 + (required_head - 15) / 2}]}
        for case, case_inputs in (("", inputs), (", losses to be halved", low_head_inputs)):
            seconds = measure_hydraulics(case_inputs, 3)
            yield report_result(f"Sizing, {name}{case}", f"{seconds * 1e3:.0f} ms", "< 1000 ms", seconds < 1)


def run_scaling_benchmarks():
    for name, small, large in (
        ("tree", generate_tree_network(10_000), generate_tree_network(100_000)),
        ("grid", generate_grid_network(71), generate_grid_network(224)),
    ):
        seconds = measure_hydraulics(large, 4)
        ratio = seconds / measure_hydraulics(small)
        measurement = f"{seconds * 1e3:.0f} ms, {ratio:.1f} times 10,000"
        yield report_result(f"100,000 sections, {name}", measurement, "≤ 15", ratio <= 15)
        if sys.platform == "linux":
            peak = measure_peak_memory(name)
            yield report_result(
                "  peak memory of a process, inputs included", f"{peak:.0f} MiB", "< 500 MiB", peak < 500
            )


def run_editing_benchmarks():
    """Time everything that follows an edit: the calculation, the PDF sheet, the diagram and its graph."""
    if not find_spec("PySide6"):
        print("Editing: not measured, as PySide6 is missing")
        return
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from forms.modules.hydraulics.panel import Panel
    from forms.sheet.pdf import render_pdf
    from tests.support.pages import build_pages

    _application, panel = QApplication([]), Panel("ru")
    panel.resize(500, 400)
    for name, inputs in (("tree", clear_sizes(generate_tree_network(1000))), ("grid", generate_grid_network(23))):

        def refresh_views(inputs=inputs):
            outcome = calculate("hydraulics", inputs)
            render_pdf(build_pages(outcome))
            panel.show_outcome(outcome)
            panel.grab()

        seconds = measure_min_time(refresh_views)
        yield report_result(f"Editing 1,000 sections, {name}", f"{seconds * 1e3:.0f} ms", "< 200 ms", seconds < 0.2)


def measure_peak_memory(topology):
    """Measure the peak memory (MiB) in a subprocess, which excludes pandapipes. Linux only."""
    code = (
        "from calc import calculate; from tests.support.networks import grid, tree;"
        f"calculate('hydraulics', {'tree(100_000)' if topology == 'tree' else 'grid(224)'});"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout) / 1024


def main():
    print(", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandapipes", "numba") if find_spec(name)))
    target_results = [
        compare_with_pandapipes("Tree, 10,000 sections", generate_tree_network(10_000), 10),
        compare_with_epanet(generate_tree_network(10_000), 2.5),
        compare_with_pandapipes("Grid 71×71, 9,940 sections", generate_grid_network(71), 8),
        compare_with_epanet(generate_grid_network(71), 1),
        *run_sizing_benchmarks(),
        *run_scaling_benchmarks(),
        *run_editing_benchmarks(),
    ]
    return 0 if all(target_results) else 1


if __name__ == "__main__":
    sys.exit(main())
