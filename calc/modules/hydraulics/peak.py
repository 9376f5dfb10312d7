"""Peak hot-water flows in a network whose total flow is by the mean (СНиП 2.04.07-86*, 5.3, formula (18)).

The criterion of formula (18) is applied to everything that a section feeds, so design flows do not add up at nodes.
"""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import FloatArray, wrap_array
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.row_checks import BoolArray
from calc.modules.hydraulics.flow import FlowField, FlowSolver
from calc.modules.hydraulics.loads import GCAL_H_PER_MW, PEAK_FLOW_MAX_MW, HotWaterRule
from calc.network.heat_network import HeatNetwork


@dataclass(frozen=True, eq=False)
class PeakFlows:
    """The peak hot-water flows (t/h) that are added to the balanced flows."""

    consumer_uses_peak: BoolArray  # by node
    consumer_flow: FloatArray  # by node: the design flow of the consumer itself
    surcharge: FloatArray  # by section, signed from → to: added to the balanced flow in the spanning tree
    full_surcharge: FloatArray  # as `surcharge`, with every consumer at its peak
    in_main_loop: BoolArray  # by section: in a loop that is solved with the mean flow
    threshold_flow: float  # a section with a larger balanced flow carries more than `PEAK_FLOW_MAX_MW`
    total_flow: float  # with every consumer at its peak

    def solve_loop_flows(self, solver: FlowSolver, bores: FloatArray, flows: FlowField) -> FloatArray:
        """Return each section's absolute peak flow where a main loop carries at most `PEAK_FLOW_MAX_MW`, else 0."""
        selected_mask = self.in_main_loop & (np.abs(flows.flow) <= self.threshold_flow)
        if not selected_mask.any():
            return np.zeros(len(bores))
        return np.where(selected_mask, np.abs(solver.with_surcharge(self.full_surcharge).solve(bores, flows).flow), 0.0)


def compute_peak_flows(network: HeatNetwork, rule: HotWaterRule | None) -> PeakFlows | None:
    """Compute the peak flows of `network`. Return None if `rule` applies one formula to the whole network."""
    if rule is None or rule.uses_peak or rule.inputs.hot_water_flow != "auto":
        return None
    tree, forest, inputs = network.tree, network.tree.forest, rule.inputs
    hot_water = np.fmax(network.loads.hot_water, 0.0) * network.is_reached
    mean_flow = rule.compute_flow(wrap_array(hot_water)).array
    increment = np.fmax(rule.to_peak().compute_flow(wrap_array(hot_water)).array - mean_flow, 0.0)
    heating = (network.demand - mean_flow) * (inputs.supply_temp_c - inputs.return_temp_c).value / 1000
    ventilation = np.fmax(network.loads.ventilation, 0.0) * network.is_reached
    consumer_uses_peak = HotWaterRule.needs_peak_flow(inputs, heating, hot_water, ventilation) & (hot_water > 0)

    # Arrays by node describe the section that feeds the node, with everything downstream of it.
    is_bridge = _find_bridges(network) & (forest.sum_subtrees(network.output) == 0)
    starts_zone = is_bridge & HotWaterRule.needs_peak_flow(
        inputs, forest.sum_subtrees(heating), forest.sum_subtrees(hot_water), forest.sum_subtrees(ventilation)
    )
    in_zone = forest.sum_from_root(starts_zone.astype(np.float64)) > 0
    balanced_flow, full_surcharge = forest.sum_subtrees(network.demand), forest.sum_subtrees(increment)
    surcharge = np.where(in_zone, full_surcharge, 0.0)
    consumer_flow = network.demand + increment * consumer_uses_peak
    # A bridge carries at least the design flow of any bridge or consumer downstream of it.
    downstream_flow = forest.compute_subtree_maxima(
        np.maximum(np.where(is_bridge, balanced_flow + surcharge, 0.0), consumer_flow)
    )
    surcharge = np.where(is_bridge & ~in_zone, np.maximum(downstream_flow - balanced_flow, 0.0), surcharge)

    def to_sections(by_node: FloatArray) -> FloatArray:
        values = np.zeros(len(network.is_closed))
        values[tree.row_indices] = tree.sign * by_node[tree.nodes]
        return values

    in_main_loop = network.is_active & ~in_zone[network.graph.start] & ~in_zone[network.graph.end]
    in_main_loop[tree.row_indices[is_bridge[tree.nodes]]] = False
    has_load = heating + hot_water > 0
    flow_per_gcal_h = (network.demand[has_load] / (heating + hot_water)[has_load]).max(initial=0.0)
    threshold_flow = float(PEAK_FLOW_MAX_MW * GCAL_H_PER_MW * flow_per_gcal_h * (1 + RELATIVE_TOLERANCE))
    total_flow = float(network.demand.sum() + increment.sum())
    return PeakFlows(
        consumer_uses_peak,
        consumer_flow,
        to_sections(surcharge),
        to_sections(full_surcharge),
        in_main_loop,
        threshold_flow,
        total_flow,
    )


def _find_bridges(network: HeatNetwork) -> BoolArray:
    """Return whether the section that feeds each node is in no loop, that is, no chord leaves its subtree."""
    forest, graph, chords = network.tree.forest, network.graph, network.chords
    has_parent: BoolArray = forest.parent >= 0
    if not len(chords):
        return has_parent
    subtree_size = forest.sum_subtrees(np.ones(len(forest.parent)))
    order = np.argsort(forest.parent, kind="stable")
    preceding, parents = np.cumsum(subtree_size[order]) - subtree_size[order], forest.parent[order]
    sibling_offset = np.empty(len(subtree_size))
    sibling_offset[order] = preceding - preceding[np.searchsorted(parents, parents)]
    preorder = forest.sum_from_root(sibling_offset + 1)  # a subtree occupies preorder … preorder + size − 1
    min_preorder, max_preorder = preorder.copy(), preorder.copy()
    for near_nodes, far_nodes in ((graph.start[chords], graph.end[chords]), (graph.end[chords], graph.start[chords])):
        np.minimum.at(min_preorder, near_nodes, preorder[far_nodes])
        np.maximum.at(max_preorder, near_nodes, preorder[far_nodes])
    is_self_contained = (-forest.compute_subtree_maxima(-min_preorder) >= preorder) & (
        forest.compute_subtree_maxima(max_preorder) < preorder + subtree_size
    )
    return has_parent & is_self_contained
