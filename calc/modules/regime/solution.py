"""The solved regime, as used by the steps, checks, tables and drawings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calc.core.expression import FloatArray
from calc.modules.hydraulics.flow import FlowSolver
from calc.modules.hydraulics.pressures import NetworkPressures, PressureSettings, compute_pressures
from calc.modules.hydraulics.solution import HydraulicState
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.model import RegimeModel

# Where sources share the load, the network's curve is solved at these shares of the present head.
_CURVE_HEAD_RATIOS = (0.02, 0.25, 0.5, 0.7, 0.85, 0.94, 0.98, 1.0, 1.02, 1.06, 1.15, 1.3, 1.6)


@dataclass(frozen=True, eq=False)
class Solution(HydraulicState):
    """The state of a network in one regime."""

    model: RegimeModel
    design_return_head: FloatArray  # by node; a source's make-up keeps this head

    @cached_property
    def flow_shares(self) -> FloatArray:
        """By consumer: its flow as a percentage of its target flow; NaN if the target is zero."""
        consumers = self.model.consumers
        return (
            100 * self.consumption[consumers.nodes] / np.where(consumers.target_flow > 0, consumers.target_flow, np.nan)
        )

    @cached_property
    def worst_consumer_index(self) -> int:
        """The served consumer with the smallest flow share; among equals, the one with the lowest head."""
        served_indices = np.flatnonzero(self.model.is_served)
        shares = np.round(self.flow_shares[served_indices], 4)
        tied_indices = served_indices[shares == shares.min()]
        return int(tied_indices[self.available_head[self.model.consumers.nodes[tied_indices]].argmin()])

    @property
    def main_flow(self) -> float:
        flow = float(self.source_flows[self.network.sources == self.model.modified_network.main_source][0])
        return flow if abs(flow) > 1e-8 * self.consumption.sum() else 0.0

    @property
    def main_head(self) -> float:
        return float(self.available_head[self.model.modified_network.main_source])

    @property
    def first_source(self) -> int:
        """The source at which the return head is specified."""
        return int(self.network.sources[self.network.is_reached[self.network.sources]][0])

    def compute_return_heads(self) -> FloatArray:
        """Compute the return heads (m). The first source of each connected component keeps its design offset."""
        heads, sources = (
            super().compute_return_heads(),
            self.network.sources[self.network.is_reached[self.network.sources]],
        )
        if len(self.network.roots) == 1:
            return heads
        component_labels = self.model.modified_network.component_labels
        first_sources = sources[np.unique(component_labels[sources], return_index=True)[1]]
        shift = np.zeros(len(heads))
        shift[component_labels[first_sources]] = (
            self.design_return_head[first_sources] - self.design_return_head[self.first_source] - heads[first_sources]
        )
        return heads + shift[component_labels]


def solve_regime(inputs: Inputs, report_progress: Callable[[], None]) -> Solution:
    """Build the model from `inputs` and solve its flows and heads."""
    model, design_pressures = RegimeModel.from_inputs(inputs), inputs.network.details.pressures
    design = model.design
    load_ratio = model.consumers.target_flow.sum() / np.nansum(design.network.loads.flow)
    flow_result = model.solve(design.flow * load_ratio, report_progress)
    losses = model.pipes.compute_losses(flow_result.flow, design.sizes.bore)
    design_return_head = np.nan_to_num(design_pressures.return_head, nan=design_pressures.running.level)
    state = (
        model.network,
        model.pipes,
        design.sizes,
        flow_result.flow,
        losses,
        flow_result.consumption,
        flow_result.available_head,
    )
    return Solution(*state, model, design_return_head)


def compute_regime_pressures(inputs: Inputs, solution: Solution) -> NetworkPressures:
    """Compute the pressures of `solution` at the input or design return head, and the design's static head."""
    level = (
        inputs.return_head_m.value
        if inputs.return_head_m
        else float(solution.design_return_head[solution.first_source])
    )
    static_head = inputs.network.details.pressures.static.level
    return compute_pressures(solution, PressureSettings(*solution.model.temperatures, level, static_head))


@dataclass(frozen=True)
class SourceRequirement:
    """The main source's flow (t/h) and head (m) when every connected consumer gets its target flow.

    The other fixed heads shift together with it.
    """

    flow: float
    head: float


def compute_regulated_requirement(solution: Solution, report_progress: Callable[[], None]) -> SourceRequirement:
    """Compute the main source's requirement with a regulator at every consumer, which fixes the flows as designed."""
    model, main_source = solution.model, solution.model.modified_network.main_source
    consumers, target_flow = model.consumers, np.full(len(solution.consumption), np.nan)
    target_flow[consumers.nodes] = consumers.target_flow
    network = replace(model.network, loads=replace(model.network.loads, flow=target_flow))
    heads = np.where(network.roots == main_source, solution.main_head, model.modified_network.fixed_head[network.roots])
    flow_result = FlowSolver(network, model.pipes, heads, report_progress).solve(solution.sizes.bore)
    nodes = model.modified_network.filter_main_component(consumers.nodes[model.is_served])
    max_route_loss = 2 * float((flow_result.drop[nodes] - flow_result.drop[main_source]).max(initial=0))
    flow = float((network.demand - network.compute_net_inflow(flow_result.flow))[main_source])
    return SourceRequirement(flow, model.design.pipes.inputs.min_available_head_m.value + max_route_loss)


def compute_network_curve(solution: Solution, report_progress: Callable[[], None]) -> tuple[FloatArray, FloatArray]:
    """Compute the main source's flows (t/h) and the corresponding available heads (m), in ascending order.

    With one source, the curve is the parabola through the operating point: regulators keep their current positions.
    """
    model, main_source = solution.model, solution.model.modified_network.main_source
    if (
        len(solution.network.sources) == 1
        or len(model.modified_network.filter_main_component(solution.network.sources)) == 1
    ):
        flow_ratios = np.linspace(0, 1.5, 31)
        return solution.main_flow * flow_ratios, solution.main_head * flow_ratios**2
    heads, flows, initial_flow = solution.main_head * np.array(_CURVE_HEAD_RATIOS), [], solution.flow
    for head in heads.tolist():
        flow_result = model.with_fixed_head(head).solve(initial_flow, report_progress)
        flows.append((flow_result.consumption - solution.network.compute_net_inflow(flow_result.flow))[main_source])
        initial_flow = flow_result.flow
    return np.array(flows), heads
