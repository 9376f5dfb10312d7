"""The solved network, as used by the steps, checks, tables and drawings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from calc.core.expression import FloatArray
from calc.core.precision import round_up
from calc.core.recorder import Recorder
from calc.modules.hydraulics.assortment import SectionLimits, SizingAssortment
from calc.modules.hydraulics.flow import FlowField, FlowSolver
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.loads import HotWaterRule
from calc.modules.hydraulics.losses import LossModel, SectionLosses, fill_nan
from calc.modules.hydraulics.network_builder import build_network
from calc.modules.hydraulics.peak import PeakFlows, compute_peak_flows
from calc.modules.hydraulics.pipe_specs import parse_section_sizes
from calc.modules.hydraulics.sizing import PipeSizer, SizingResult
from calc.network.graph import IndexArray
from calc.network.heat_network import HeatNetwork, SectionTree
from calc.network.route import NetworkRoute
from calc.network.section_sizes import SectionSizes


@dataclass(frozen=True, eq=False)
class HydraulicState:
    """The flows and heads of a network, at its design loads or in any other regime."""

    network: HeatNetwork
    pipes: LossModel
    sizes: SectionSizes
    flow: FloatArray  # by section, signed from → to
    losses: SectionLosses
    consumption: FloatArray  # by node
    available_head: FloatArray  # by node: supply less return; NaN where cut off

    @cached_property
    def feeder_tree(self) -> SectionTree:
        return self.network.build_feeder_tree(self.flow)

    @cached_property
    def source_flows(self) -> FloatArray:
        return (self.consumption - self.network.compute_net_inflow(self.flow))[self.network.sources]

    def compute_return_heads(self) -> FloatArray:
        """Compute the return heads (m) by node, relative to the first source that is not cut off."""
        network, return_head = self.network, -self.available_head / 2
        if self.losses.lines:
            supply_excess_loss = np.sign(self.flow) * (self.losses.lines[0].head_loss - self.losses.head_loss)
            return_head = return_head - network.tree.forest.sum_from_root(
                network.tree.map_signed_to_nodes(supply_excess_loss)
            )
        heads: FloatArray = return_head - return_head[network.sources[network.is_reached[network.sources]][0]]
        return heads

    def trace_route(self, node: int) -> NetworkRoute:
        """Trace the route by which most of the water flows from a source to `node`."""
        forest = self.feeder_tree.forest
        nodes = np.array(forest.trace_route(node), dtype=np.intp)
        row_indices = forest.section[nodes[1:]]
        flow = (
            np.where(self.network.graph.end[row_indices] == nodes[1:], self.flow[row_indices], -self.flow[row_indices])
            + 0.0
        )
        return NetworkRoute(nodes, row_indices, np.append(0.0, np.cumsum(self.pipes.length[row_indices])), flow)

    def find_highest_branch_buildings(self, route: NetworkRoute) -> IndexArray:
        """Return, for each node of `route`, the node with the highest roof on the branches that start there, or −1."""
        network, on_route = self.network, np.zeros(len(self.available_head))
        on_route[route.nodes] = 1.0
        route_index = self.feeder_tree.forest.sum_from_root(on_route).astype(np.intp) - 1
        roofs = network.elevation + network.fill_height
        building_nodes = np.flatnonzero(
            (network.fill_height > 0) & ~np.isnan(roofs) & (on_route == 0) & (route_index >= 0)
        )
        building_nodes = building_nodes[np.argsort(-roofs[building_nodes], kind="stable")]
        route_indices, first_indices = np.unique(route_index[building_nodes], return_index=True)
        highest_nodes = np.full(len(route.nodes), -1, dtype=np.intp)
        highest_nodes[route_indices] = building_nodes[first_indices]
        return highest_nodes


@dataclass(frozen=True, eq=False)
class Solution(HydraulicState):
    """The design state of a network, with its sizing result and its critical consumer."""

    limits: SectionLimits
    assortment: SizingAssortment
    sizing: SizingResult
    critical_node: int  # the consumer with the least available head
    hot_water_rule: HotWaterRule | None  # None if there is no hot-water load
    peak: PeakFlows | None = None  # if set, `flow` includes its surcharge and does not add up at nodes
    loop_peak_flow: FloatArray | None = None  # by section; see `PeakFlows.solve_loop_flows`
    mean_solution: "Solution | None" = None

    @property
    def balanced_solution(self) -> "Solution":
        """The same pipes and source heads with flows that add up at every node."""
        return self.mean_solution or self

    @cached_property
    def source_flows(self) -> FloatArray:
        return (self.consumption - self.network.compute_net_inflow(self.balanced_solution.flow))[self.network.sources]

    @property
    def consumer_flow(self) -> FloatArray:
        """By node: the design flow of the consumer itself, t/h."""
        return self.peak.consumer_flow if self.peak else self.network.demand

    @property
    def head_shortfall(self) -> float:
        """The head (m) that the critical consumer lacks; negative for a surplus."""
        return self.pipes.inputs.min_available_head_m.value - float(self.available_head[self.critical_node])


def solve_network(inputs: Inputs, recorder: Recorder) -> Solution:
    """Build the network from `inputs`, size its blank pipes, and solve its flows and heads."""
    input_sizes = parse_section_sizes(inputs.sections)
    network, hot_water_rule = build_network(inputs, input_sizes.bore)
    pipes = LossModel.from_inputs(inputs, network.geometry.lengths, recorder.g)
    report_progress = make_progress_callback(recorder)
    input_heads = inputs.sources.get_numbers("available_head_m")[np.isnan(network.fixed_output)]
    max_source_head, required_head = float(input_heads.max()), inputs.min_available_head_m.value
    limits, assortment = SectionLimits.from_inputs(inputs, network), SizingAssortment(inputs)
    solver = FlowSolver(network, pipes, fill_nan(input_heads, 0.0), report_progress)
    allowed_drop = math.inf if math.isnan(max_source_head) else (max_source_head - required_head) / 2
    peak = compute_peak_flows(network, hot_water_rule)
    design_solver = solver.with_surcharge(peak.surcharge) if peak else solver
    sizing = PipeSizer(design_solver, limits, assortment, input_sizes.bore, peak, report_progress).size_pipes(
        allowed_drop
    )
    flows = sizing.flows
    critical_node = int(network.consumers[flows.drop[network.consumers].argmax()])
    if math.isnan(max_source_head):
        max_source_head = round_up(max(0.0, required_head + 2 * flows.drop[critical_node]), decimals=1)
    sizes = input_sizes.with_selected_pipes(assortment.specs, sizing.sizes, sizing.bores)

    def build_solution(flow_field: FlowField) -> Solution:
        available_head = np.where(network.is_reached, max_source_head - 2 * flow_field.drop, np.nan)
        available_head[network.roots] = fill_nan(input_heads, max_source_head)
        state = network, pipes, sizes, flow_field.flow, flow_field.losses, network.demand, available_head
        return Solution(*state, limits, assortment, sizing, critical_node, hot_water_rule)

    if peak is None:
        return build_solution(flows)
    return replace(
        build_solution(flows),
        peak=peak,
        loop_peak_flow=peak.solve_loop_flows(solver, sizing.bores, flows),
        mean_solution=build_solution(solver.solve(sizing.bores, flows)),
    )


def make_progress_callback(recorder: Recorder) -> Callable[[], None]:
    """Return a callback for each iteration. The iteration count is unknown, so progress approaches 1 asymptotically."""
    iteration_counter = count(1)
    return lambda: recorder.report_progress(1 - 20 / (20 + next(iteration_counter)))
