import random

import numpy as np
import pytest

from calc import InputError, calculate
from tests.support.regimes import generate_regime

pytest.importorskip("epanet")
epanet = pytest.importorskip("tests.support.epanet_regime")

# EPANET uses Swamee–Jain, about 1 % from Colebrook, and flow varies as the square root of the friction factor.
RELATIVE_TOLERANCE = 0.005
LEAK_TOLERANCE_T_H = 0.002  # its closed pipes and its small emitters pass about a thousandth of a t/h too much


def get_column(rows, key):
    return np.array([row[key] for row in rows], dtype=float)


@pytest.mark.filterwarnings("ignore:WARNING")  # of parts cut off, and of pumps that cannot deliver
def test_random_regimes_match_epanet(tmp_path):
    coverage_counts = dict.fromkeys(("loops", "pumps", "cut off", "wide open", "two sources", "check valve"), 0)
    for seed in range(120):
        network, design, regime = generate_regime(random.Random(seed))
        if seed % 4 == 0 and "pump_curve" in regime:
            regime["pump_speed"] = 0.4  # too weak to open its check valve against a second source
        try:
            outcome = calculate("regime", regime | {"network": design})
        except InputError as error:
            assert error.fields == ["shut"], seed
            continue
        if any(warning.field == "sources" for warning in outcome.warnings):
            continue  # a fixed output with no head beside it, which EPANET forces in at any head
        results = outcome.to_dict()["results"]
        consumers, sections = results["consumers"], results["sections"]
        with epanet.open_project(
            epanet.build_inp_text(network, design.to_dict()["results"], regime), tmp_path
        ) as project:
            epanet.solve_hydraulics(project)
            epanet_flows, epanet_heads = epanet.read_node_results(project, [row["name"] for row in consumers])
            epanet_section_flows = epanet.read_section_flows(project, len(sections))
        available, max_flow = get_column(consumers, "available_head_m"), np.abs(epanet_section_flows).max()
        is_reached, consumer_flows = ~np.isnan(available), get_column(consumers, "flow_t_h")
        assert epanet_flows[is_reached] == pytest.approx(
            consumer_flows[is_reached], rel=RELATIVE_TOLERANCE, abs=LEAK_TOLERANCE_T_H
        ), seed
        # In a cut-off part, EPANET's emitters exchange tiny flows, so only their sum is compared.
        assert not consumer_flows[~is_reached].any() and abs(epanet_flows[~is_reached].sum()) <= LEAK_TOLERANCE_T_H, (
            seed
        )
        assert epanet_heads[is_reached] == pytest.approx(
            available[is_reached], abs=2 * RELATIVE_TOLERANCE * np.nanmax(available)
        ), seed
        reynolds = (
            np.abs(get_column(sections, "velocity_m_s")) * get_column(sections, "bore_mm") / 1000 / epanet.VISCOSITY
        )
        if not ((reynolds > 2000) & (reynolds < 4000)).any():  # there the two programs have different laws
            assert epanet_section_flows == pytest.approx(
                get_column(sections, "flow_t_h"), abs=2 * RELATIVE_TOLERANCE * max_flow + LEAK_TOLERANCE_T_H
            ), seed
            coverage_counts["loops"] += len(sections) > len(results["nodes"]) + len(regime["shut"])
        coverage_counts["pumps"] += "pump_curve" in regime
        coverage_counts["cut off"] += not is_reached.all()
        coverage_counts["wide open"] += any(row["state"] == "wide_open" for row in consumers)
        coverage_counts["two sources"] += len(results["sources"]) > 1
        coverage_counts["check valve"] += "pump_curve" in regime and results["pump_flow_m3_h"] == 0
    assert min(coverage_counts.values()) >= 3, coverage_counts
