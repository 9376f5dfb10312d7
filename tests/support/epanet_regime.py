"""Build an EPANET model of a regime from its inputs and the design's published results.

One pipe of twice the length represents the supply and the return. A consumer is an emitter or, with a regulator, a
pressure-driven demand.
"""

from contextlib import contextmanager

import numpy as np
from epanet import toolkit

DENSITY, VISCOSITY = 958, 2.9419e-7  # the hydraulics module's defaults
EPANET_GRAVITY, EPANET_VISCOSITY = 32.2 * 0.3048, 1.1e-5 * 0.3048**2
M3_PER_T = 1000 / DENSITY
EPANET_HEAD_FACTOR = M3_PER_T * 10 / EPANET_GRAVITY  # metres of EPANET head per metre of TeploCalc head


def _contains_section(row, table):
    return any({row["from"], row["to"]} == {other_row["from"], other_row["to"]} for other_row in table or ())


def build_inp_text(network, design, regime):
    """Build the EPANET input file.

    The first source is the main one; pumps need density 1000 and points on one parabola.
    """
    required_head, has_pumps = network.get("min_available_head_m", 15), regime.get("drive") == "pumps"
    regulated_names = {row["name"] for row in regime.get("regulated", ())}
    sources = {row["node"]: row for row in design["sources"]}
    fixed_flows = {row["node"]: row["flow_t_h"] for row in network["sources"] if row.get("flow_t_h") is not None}
    main_source = network["sources"][0]["node"]
    inp_sections = {key: [] for key in ("JUNCTIONS", "RESERVOIRS", "PIPES", "PUMPS", "CURVES", "EMITTERS")}

    def add_connector(name, start, end, loss=0.0, flow=1.0):
        """Add a pipe with a local `loss` (m) at `flow` (t/h) and negligible friction."""
        speed = flow * M3_PER_T / 3600 / (np.pi / 4 * 0.2**2)
        inp_sections["PIPES"].append(
            f"{name} {start} {end} 0.001 200 0.001 {loss * EPANET_HEAD_FACTOR * 2 * EPANET_GRAVITY / speed**2}"
        )

    for node in design["nodes"]:
        name, flow = node["name"], node["flow_t_h"] * M3_PER_T
        is_regulated = name in regulated_names or regime.get("regulators") == "all"
        inp_sections["JUNCTIONS"].append(f"n{name} 0 {flow if is_regulated else 0}")
        if flow and not is_regulated:
            inp_sections["EMITTERS"].append(
                f"n{name} {flow / (max(node['available_head_m'], required_head) * EPANET_HEAD_FACTOR) ** 0.5}"
            )
    for name, row in sources.items():
        if name in fixed_flows:
            inp_sections["JUNCTIONS"].append(f"s{name} 0 {-fixed_flows[name] * M3_PER_T}")
        elif name == main_source and has_pumps:
            inp_sections["JUNCTIONS"].append(f"s{name} 0 0")
            add_connector(f"t{name}", f"s{name}", f"n{name}", regime["source_loss_m"], row["flow_t_h"])
            continue
        else:
            head = (name == main_source and regime.get("source_head_m")) or row["available_head_m"]
            inp_sections["RESERVOIRS"].append(f"s{name} {head * EPANET_HEAD_FACTOR}")
        add_connector(f"t{name}", f"s{name}", f"n{name}")
    if has_pumps:
        inp_sections["RESERVOIRS"].append("return 0")
        inp_sections["CURVES"] = [
            f"c {point['flow_m3_h'] * M3_PER_T} {point['head_m'] * EPANET_HEAD_FACTOR}"
            for point in regime["pump_curve"]
        ]
        speed = regime.get("pump_speed", 1)
        inp_sections["PUMPS"] = [
            f"m{index} return s{main_source} HEAD c SPEED {speed}" for index in range(regime.get("pump_count", 1))
        ]
    for index, row in enumerate(design["sections"]):
        is_closed = _contains_section(row, regime.get("shut")) or (
            row["closed"] and not _contains_section(row, regime.get("opened"))
        )
        pipe = f"{2 * row['length_m'] * row['length_factor']} {row['bore_mm']} {row['roughness_mm']}"
        state = "Closed" if is_closed else "Open"
        inp_sections["PIPES"].append(f"p{index} n{row['from']} n{row['to']} {pipe} {2 * row['local_loss']} {state}")
    inp_sections["OPTIONS"] = [
        "UNITS CMH",
        "HEADLOSS D-W",
        f"VISCOSITY {VISCOSITY / EPANET_VISCOSITY}",
        "ACCURACY 1e-5",
    ]
    if regime.get("regulators", "none") != "none":
        inp_sections["OPTIONS"] += [
            "DEMAND MODEL PDA",
            "MINIMUM PRESSURE 0",
            f"REQUIRED PRESSURE {required_head * EPANET_HEAD_FACTOR}",
        ]
    return (
        "".join(f"[{key}]\n" + "".join(f"{line}\n" for line in lines) for key, lines in inp_sections.items())
        + "[END]\n"
    )


@contextmanager
def open_project(text, directory):
    (directory / "regime.inp").write_text(text, encoding="ascii")
    project = toolkit.createproject()
    try:
        toolkit.open(project, str(directory / "regime.inp"), str(directory / "regime.rpt"), "")
        yield project
    finally:
        toolkit.close(project)
        toolkit.deleteproject(project)


def solve_hydraulics(project):
    toolkit.openH(project)
    toolkit.initH(project, toolkit.INITFLOW)
    toolkit.runH(project)
    toolkit.closeH(project)


def read_node_results(project, names):
    """Return the demands (t/h) and the available heads (m) of the nodes `names`."""
    indices = [toolkit.getnodeindex(project, f"n{name}") for name in names]
    flows, heads = (
        [toolkit.getnodevalue(project, index, property_code) for index in indices]
        for property_code in (toolkit.DEMAND, toolkit.HEAD)
    )
    return np.array(flows) / M3_PER_T, np.array(heads) / EPANET_HEAD_FACTOR


def read_section_flows(project, section_count):
    indices = (toolkit.getlinkindex(project, f"p{index}") for index in range(section_count))
    return np.array([toolkit.getlinkvalue(project, index, toolkit.FLOW) for index in indices]) / M3_PER_T
