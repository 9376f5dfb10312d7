"""Benchmark regimes of 10,000 sections against EPANET, after warm-up: python -m tests.benchmarks.regime

TeploCalc's time is all of `calculate` for an already designed network: parsing, solving, checks and tables. EPANET's is
only the solve of an already loaded model. Each result is the minimum CPU time of several runs.
"""

import sys
import tempfile
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from calc import calculate
from tests.support.networks import generate_chain_network, generate_grid_network, generate_tree_network
from tests.support.regimes import build_pump_inputs
from tests.support.timing import measure_min_time, report_result


def iter_regimes(network, design):
    """Yield regimes with two pumps and two shut sections: as designed, and with regulators and insufficient head."""
    flow, required_head = design["total_flow_t_h"].value, design["required_head_m"].value
    shut_sections = [
        {"from": row["from"], "to": row["to"]} for row in (network["sections"][-40], network["sections"][-1])
    ]
    common_inputs = {"shut": shut_sections, "source_loss_m": 10}
    yield "fixed consumers", common_inputs | build_pump_inputs(flow, 100, 2)
    yield (
        "regulators, short of head",
        common_inputs | build_pump_inputs(flow, min(10 + 0.75 * required_head, 700), 2) | {"regulators": "all"},
    )


def compare_with_epanet(network, design, regime, outcome, seconds, must_be_faster):
    from tests.support import epanet_regime as epanet

    consumers = outcome.to_dict()["results"]["consumers"]
    text = epanet.build_inp_text(network, design.to_dict()["results"], regime)
    with tempfile.TemporaryDirectory() as directory, epanet.open_project(text, Path(directory)) as project:
        epanet_time = measure_min_time(lambda: epanet.solve_hydraulics(project), 3)
        flows, _heads = epanet.read_node_results(project, [row["name"] for row in consumers])
    flow_deviation = np.abs(flows - [row["flow_t_h"] for row in consumers]).max() / flows.max()
    measurement = f"{epanet_time * 1e3:.0f} ms, flows {flow_deviation:.2%} apart"
    if must_be_faster:
        return report_result("  EPANET", measurement, "slower than ours", epanet_time > seconds)
    print(f"{'  EPANET':<58}{measurement}")
    return True


def main():
    warnings.filterwarnings("ignore", "WARNING")  # EPANET's, of the consumers cut off
    target_results = []
    for name, inputs in (
        ("Tree", generate_tree_network(10_000)),
        ("Chain", generate_chain_network(10_000)),
        ("Grid 71×71", generate_grid_network(71)),
    ):
        network = inputs | {"friction_law": "colebrook"}
        design = calculate("hydraulics", network)
        for case, regime in iter_regimes(network, design):
            linked_inputs = regime | {"network": design}
            seconds = measure_min_time(lambda linked_inputs=linked_inputs: calculate("regime", linked_inputs), 5)
            target_results.append(report_result(f"{name}, {case}", f"{seconds * 1e3:.0f} ms", "< 1000 ms", seconds < 1))
            if find_spec("epanet"):
                outcome = calculate("regime", linked_inputs)
                target_results.append(
                    compare_with_epanet(network, design, regime, outcome, seconds, name.startswith("Grid"))
                )
    return 0 if all(target_results) else 1


if __name__ == "__main__":
    sys.exit(main())
