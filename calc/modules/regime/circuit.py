"""Solve the flows of a circuit whose branch losses increase with flow and whose branches may have a maximum flow.

Regulators and pump check valves are such limits. The solution minimises a convex function and is found by Newton's
method on flows and heads together; each step determines the active set of limits exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.network.graph import IndexArray
from calc.network.nodal import NodalMatrix

MAX_ITERATIONS = 100
_TOLERANCE = 1e-9  # of heads and node balances, relative to the circuit's scales
_MIN_SLOPE = 1e-10  # relative; replaces a zero slope on a flat pump curve or at zero flow
_NEGLIGIBLE_FLOW = 1e-14  # relative; rounding noise in a branch with no flow
_DIFFERENCE_STEP = 1e-6
_MAX_HALVINGS = 30


class ConvergenceError(Exception):
    """The iteration did not converge within `MAX_ITERATIONS`."""

    def __init__(self, branch_index: int) -> None:
        self.branch_index = branch_index  # the branch with the largest head residual


@dataclass(frozen=True, eq=False)
class Circuit:
    """Branches with loss functions and flow limits, between nodes with fixed or unknown heads."""

    start: IndexArray  # by branch
    end: IndexArray
    max_flow: FloatArray  # infinite, except on a branch that ends at a node with a fixed head
    compute_loss: Callable[[FloatArray], FloatArray]  # maps the flows to the head drops from start to end
    fixed_head: FloatArray  # by node; NaN where the head is unknown
    external_inflow: FloatArray  # by node: the flow that comes in from outside
    flow_scale: float
    head_scale: float

    def compute_imbalance(self, flow: FloatArray) -> FloatArray:
        """Compute the inflow minus the outflow by node, for the branch flows `flow`."""
        node_count = len(self.fixed_head)
        return (
            self.external_inflow + np.bincount(self.end, flow, node_count) - np.bincount(self.start, flow, node_count)
        )

    def compute_head_drops(self, heads: FloatArray) -> FloatArray:
        return heads[self.start] - heads[self.end]


@dataclass(frozen=True, eq=False)
class CircuitState:
    """The flows by branch and the heads by node."""

    flow: FloatArray
    heads: FloatArray
    is_capped: BoolArray  # by branch: it is at its limit


def solve_circuit(circuit: Circuit, initial_flow: FloatArray, report_progress: Callable[[], None]) -> CircuitState:
    """Solve `circuit` from `initial_flow`, which need not balance. Raise `ConvergenceError` on failure.

    `report_progress` is called at each iteration and may raise to cancel.
    """
    is_free = np.isnan(circuit.fixed_head)
    matrix = NodalMatrix(circuit.start, circuit.end, np.flatnonzero(~is_free), len(is_free))
    state = CircuitState(initial_flow, np.nan_to_num(circuit.fixed_head), np.zeros(len(initial_flow), dtype=bool))
    loss, head_residual = circuit.compute_loss(initial_flow), np.zeros(len(initial_flow))
    for iteration in range(MAX_ITERATIONS):
        report_progress()
        target = _solve_linearized(circuit, matrix, state, loss)
        # The first step is undamped, because only a full step balances the nodes.
        flow, loss = (
            _apply_damped_step(circuit, state.flow, loss, target)
            if iteration
            else (target.flow, circuit.compute_loss(target.flow))
        )
        state = CircuitState(flow, target.heads, target.is_capped)
        head_residual = circuit.compute_head_drops(state.heads) - loss
        head_residual = np.abs(np.where(flow >= circuit.max_flow, np.minimum(head_residual, 0), head_residual))
        max_imbalance = np.abs(circuit.compute_imbalance(flow)[is_free]).max(initial=0)
        flow_scale = max(circuit.flow_scale, np.abs(flow).max())
        head_scale = max(circuit.head_scale, np.abs(state.heads).max())
        if head_residual.max() <= _TOLERANCE * head_scale and max_imbalance <= _TOLERANCE * flow_scale:
            return state
    raise ConvergenceError(int(head_residual.argmax()))


def _solve_linearized(circuit: Circuit, matrix: NodalMatrix, state: CircuitState, loss: FloatArray) -> CircuitState:
    """Solve `circuit` with every branch linearised at `state`."""
    flow_increment = np.copysign(
        _DIFFERENCE_STEP * (np.abs(state.flow) + _DIFFERENCE_STEP * circuit.flow_scale), state.flow
    )
    slope = (circuit.compute_loss(state.flow + flow_increment) - loss) / flow_increment
    flow_magnitude = np.maximum(circuit.flow_scale, np.abs(state.flow))
    conductance = 1 / np.maximum(slope, _MIN_SLOPE * circuit.head_scale / flow_magnitude)
    base_flow = state.flow + conductance * (circuit.compute_head_drops(state.heads) - loss)
    is_capped, is_first_pass = state.is_capped, True
    while True:
        injection = circuit.compute_imbalance(np.where(is_capped, circuit.max_flow, base_flow))
        shift = matrix.solve(np.where(is_capped, 0.0, conductance), injection)
        uncapped_flow = base_flow + conductance * circuit.compute_head_drops(shift)
        # Any active set passes too much flow, so the first heads are too low. After that they only rise and an active
        # limit stays active, so the loop terminates.
        next_is_capped = (uncapped_flow > circuit.max_flow) | (is_capped & (not is_first_pass))
        if np.array_equal(next_is_capped, is_capped):
            uncapped_flow[np.abs(uncapped_flow) < _NEGLIGIBLE_FLOW * circuit.flow_scale] = 0.0
            return CircuitState(np.where(is_capped, circuit.max_flow, uncapped_flow), state.heads + shift, is_capped)
        is_capped, is_first_pass = next_is_capped, False


def _apply_damped_step(
    circuit: Circuit, flow: FloatArray, loss: FloatArray, target: CircuitState
) -> tuple[FloatArray, FloatArray]:
    """Step from `flow` towards `target`, halving the step while it overshoots. Return the new flows and losses."""
    step, head_drops, trial_flow = target.flow - flow, circuit.compute_head_drops(target.heads), target.flow
    descent_rate = abs(((loss - head_drops) * step).sum())
    for _attempt in range(_MAX_HALVINGS):
        loss = circuit.compute_loss(trial_flow)
        if ((loss - head_drops) * step).sum() <= descent_rate / 2:
            return trial_flow, loss
        trial_flow = (flow + trial_flow) / 2
    return trial_flow, circuit.compute_loss(trial_flow)
