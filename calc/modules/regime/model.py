"""The model of a regime, and its equivalent circuit.

Supply and return carry the same flows, so the circuit's heads are available heads and a section has the loss of both
pipes. Consumers and pumps are branches from their node to an extra reference node with zero head.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calc.core.errors import InputError
from calc.core.expression import FloatArray, Var
from calc.core.precision import DEFAULT_PRECISION, RELATIVE_TOLERANCE, Precision
from calc.core.row_checks import BoolArray
from calc.core.text import make_translator
from calc.core.units import KG_M3, T_H
from calc.modules.hydraulics.losses import LossModel, compute_line_waters
from calc.modules.hydraulics.solution import Solution as DesignSolution
from calc.modules.regime.circuit import Circuit, ConvergenceError, solve_circuit
from calc.modules.regime.consumers import RegimeConsumers
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.network import ModifiedNetwork, modify_network
from calc.modules.regime.pumps import PumpGroup
from calc.network.graph import IndexArray
from calc.network.heat_network import HeatNetwork
from calc.physics.water import compute_density_kg_m3

_ = make_translator("regime")


@dataclass(frozen=True, eq=False)
class RegimeFlows:
    """The solved flows (t/h) and available heads (m)."""

    flow: FloatArray  # by section, signed from → to
    consumption: FloatArray  # by node
    available_head: FloatArray  # by node; NaN where cut off


@dataclass(frozen=True, eq=False)
class RegimeModel:
    """The modified network with its consumers and pumps, before it is solved."""

    design: DesignSolution
    modified_network: ModifiedNetwork
    consumers: RegimeConsumers
    pipes: LossModel
    temperatures: tuple[float, float]  # of the supply and the return
    density: Var  # in the pumps
    source_loss: Var
    pumps: PumpGroup | None

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> "RegimeModel":
        """Build the model from `inputs`. Raise `InputError` if every consumer is cut off."""
        design = inputs.network.details.solution.balanced_solution
        design_inputs, pipes = design.pipes.inputs, design.pipes
        modified_network, consumers = modify_network(inputs, design), RegimeConsumers.from_design(inputs, design)
        temperatures = design_inputs.supply_temp_c.value, design_inputs.return_temp_c.value
        if inputs.season == "summer":
            temperatures = design_inputs.break_supply_temp_c.value, design_inputs.heater_return_temp_c.value
            pipes = (
                replace(pipes, waters=compute_line_waters(*temperatures)) if design_inputs.water == "actual" else pipes
            )
        density = inputs.pump_density_kg_m3 or Var(
            "ρ", compute_density_kg_m3(temperatures[1]), KG_M3, Precision(digits=4)
        )
        pumps = PumpGroup.from_inputs(inputs) if inputs.drive == "pumps" else None
        model = cls(design, modified_network, consumers, pipes, temperatures, density, inputs.source_loss_m, pumps)
        if not model.is_served.any():
            field = Inputs.shut if len(inputs.shut) else Inputs.sources if len(inputs.sources) else Inputs.opened
            raise InputError(field.make_diagnostic(_("Every consumer is cut off, so there is no regime to calculate")))
        return model

    @property
    def network(self) -> HeatNetwork:
        return self.modified_network.network

    @cached_property
    def is_served(self) -> BoolArray:
        """By consumer: whether it has a positive target flow and is connected to a source."""
        return (self.consumers.target_flow > 0) & self.network.is_reached[self.consumers.nodes]

    @cached_property
    def is_cut_off(self) -> BoolArray:
        return (self.consumers.target_flow > 0) & ~self.is_served

    @cached_property
    def design_flow(self) -> float:
        """The design flow of the main source, in t/h."""
        return float(self.design.source_flows[self.design.network.sources == self.modified_network.main_source][0])

    @cached_property
    def is_standby(self) -> bool:
        return self.design_flow <= RELATIVE_TOLERANCE * float(self.design.network.demand.sum())

    @cached_property
    def rated_flow(self) -> Var:
        """The flow at which the main source loses `source_loss`. A standby source is rated for the total load."""
        total_flow = float(np.nansum(self.design.network.loads.flow))
        return Var(_("G_d"), total_flow if self.is_standby else self.design_flow, T_H, DEFAULT_PRECISION)

    def compute_internal_loss(self, flow: FloatArray) -> FloatArray:
        """Compute the signed head loss (m) inside the main source at `flow` (t/h)."""
        flow_ratio = flow / self.rated_flow.value
        return self.source_loss.value * flow_ratio * np.abs(flow_ratio)

    def convert_to_pump_units(self, flow: FloatArray, available_head: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Convert the main source's `flow` (t/h) to m³/h, and `available_head` plus the internal loss to m of pumped
        water.
        """
        specific_volume = 1000 / self.density.value
        return flow * specific_volume, (available_head + self.compute_internal_loss(flow)) * specific_volume

    def _compute_pumped_head(self, pumps: PumpGroup, flow: FloatArray) -> FloatArray:
        """Compute the available head that `pumps` give at `flow`.

        It keeps rising for a reverse flow, as the solver needs.
        """
        specific_volume = 1000 / self.density.value
        shutoff_head, forward_head = pumps.compute_head(np.zeros(1)), pumps.compute_head(np.abs(flow) * specific_volume)
        return (
            shutoff_head + np.sign(flow) * (forward_head - shutoff_head)
        ) / specific_volume - self.compute_internal_loss(flow)

    def with_fixed_head(self, head: float) -> "RegimeModel":
        """Return the model without pumps, with the main source fixed at the available `head` (m)."""
        fixed_head = self.modified_network.fixed_head.copy()
        fixed_head[self.modified_network.main_source] = head
        return replace(self, modified_network=replace(self.modified_network, fixed_head=fixed_head), pumps=None)

    def solve(self, initial_flow: FloatArray, report_progress: Callable[[], None]) -> RegimeFlows:
        """Solve the regime from `initial_flow` (t/h, by section). Raise `InputError` if it does not converge."""
        network, row_indices, nodes = (
            self.network,
            np.flatnonzero(self.network.is_active),
            self.consumers.nodes[self.is_served],
        )
        circuit, target_flow = self._build_circuit(row_indices, nodes), self.consumers.target_flow[self.is_served]
        try:
            circuit_state = solve_circuit(
                circuit,
                np.concatenate([initial_flow[row_indices], target_flow, [-target_flow.sum()] * bool(self.pumps)]),
                report_progress,
            )
        except ConvergenceError as error:
            is_section = error.branch_index < len(row_indices)
            location = network.format_section_name(row_indices[error.branch_index]) if is_section else ""
            text = _(
                "The flows do not settle at “{location}”. Look for a mistyped bore, length or point of the "
                "pump's curve",
                location=location or network.format_node_name(circuit.start[error.branch_index]),
            )
            raise InputError(Inputs.network.make_diagnostic(text)) from None
        flow, consumption = np.zeros(len(network.is_active)), np.zeros(len(network.is_reached))
        flow[row_indices], consumption[nodes] = (
            circuit_state.flow[: len(row_indices)],
            circuit_state.flow[len(row_indices) :][: len(nodes)],
        )
        return RegimeFlows(flow, consumption, np.where(network.is_reached, circuit_state.heads[:-1], np.nan))

    def _build_circuit(self, row_indices: IndexArray, nodes: IndexArray) -> Circuit:
        """Build a circuit whose branches are the sections `row_indices`, the consumers at `nodes`, and the reversed
        pumps.
        """
        network, consumers, is_served, pumps = self.network, self.consumers, self.is_served, self.pumps
        pipes, bores, resistances = (
            self.pipes.select_rows(row_indices),
            self.design.sizes.bore[row_indices],
            consumers.compute_resistances(is_served),
        )
        fixed_head = np.append(np.where(network.is_reached, self.modified_network.fixed_head, 0.0), 0.0)
        max_flow = np.where(consumers.is_regulated, consumers.target_flow, np.inf)[is_served]
        terminal_nodes = nodes
        if pumps:
            fixed_head[self.modified_network.main_source] = np.nan
            terminal_nodes, max_flow = (
                np.append(nodes, self.modified_network.main_source),
                np.append(max_flow, self._compute_max_reverse_flow()),
            )

        def compute_loss(flow: FloatArray) -> FloatArray:
            section_flow, consumer_flow, reverse_pump_flow = np.split(
                flow, [len(row_indices), len(row_indices) + len(nodes)]
            )
            section_loss = np.copysign(2 * pipes.compute_losses(section_flow, bores).head_loss, section_flow)
            pump_head = self._compute_pumped_head(pumps, -reverse_pump_flow) if pumps else reverse_pump_flow
            return np.concatenate([section_loss, resistances * consumer_flow * np.abs(consumer_flow), pump_head])

        return Circuit(
            start=np.append(network.graph.start[row_indices], terminal_nodes),
            end=np.append(network.graph.end[row_indices], np.full(len(terminal_nodes), len(fixed_head) - 1)),
            max_flow=np.append(np.full(len(row_indices), np.inf), max_flow),
            compute_loss=compute_loss,
            fixed_head=fixed_head,
            external_inflow=np.append(network.output, 0.0),
            flow_scale=float(consumers.target_flow[is_served].sum()),
            head_scale=float(consumers.nominal_head[is_served].max()),
        )

    def _compute_max_reverse_flow(self) -> float:
        """Return 0, or infinity if the check valve can never close, because closing it would leave all heads undefined.

        In that case, raise `InputError` if the fixed outputs exceed the consumers' target flows.
        """
        modified_network, consumers = self.modified_network, self.consumers
        if len(modified_network.filter_main_component(self.network.roots)) > 1:
            return 0.0
        is_connected = self.is_served & (
            modified_network.component_labels[consumers.nodes]
            == modified_network.component_labels[modified_network.main_source]
        )
        if not consumers.is_regulated[is_connected].all():
            return 0.0
        fixed_output = float(self.network.output[modified_network.filter_main_component(self.network.sources)].sum())
        if fixed_output > (total_target_flow := float(consumers.target_flow[is_connected].sum())):
            text = _(
                "Fixed outputs give {fixed_flow}, but the consumers take only {consumer_flow}. Cut or stop them here",
                fixed_flow=T_H.format_value(fixed_output, DEFAULT_PRECISION),
                consumer_flow=T_H.format_value(total_target_flow, DEFAULT_PRECISION),
            )
            raise InputError(Inputs.sources.make_diagnostic(text))
        return np.inf
