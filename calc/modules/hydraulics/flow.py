"""Solve the flows of a network with known bores.

Supply and return carry the same flows, so one mean pipe is solved. The unknowns are the flows in the chords. All other
flows and all heads follow from one pass over the spanning tree, so the nodes balance exactly and a network without
loops needs no iteration. Newton's method closes the loops, with steps from the sparse nodal matrix.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.core.errors import InputError
from calc.core.expression import FloatArray
from calc.core.text import make_translator
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.losses import LossModel, SectionLosses
from calc.network.heat_network import HeatNetwork
from calc.network.nodal import NodalMatrix

_ = make_translator("hydraulics")

TOLERANCE = 1e-10  # the head mismatch around any loop, relative to the largest drop
MAX_ITERATIONS = 100
_REUSE_FACTORS_TOLERANCE = 1e-6
_NEGLIGIBLE_HEAD = 1e-9  # m


@dataclass(frozen=True, eq=False)
class FlowField:
    """The flows (t/h), losses and head drops (m) at one iteration of the solver."""

    flow: FloatArray  # by section, signed from → to
    losses: SectionLosses
    drop: FloatArray  # by node: the head lost in one pipe, counted from the strongest source
    mismatch: FloatArray  # by chord: the difference of its ends' heads that its loss does not account for


class FlowSolver:
    """Newton's method on the chord flows of one network."""

    def __init__(
        self, network: HeatNetwork, pipes: LossModel, source_heads: FloatArray, report_progress: Callable[[], None]
    ) -> None:
        """`source_heads` (m) is by root. `report_progress` is called at each iteration and may raise to cancel."""
        self.network = network
        self.pipes = pipes
        self._report_progress = report_progress
        self._source_drop = (source_heads.max() - source_heads) / 2
        self._loop_rows = np.flatnonzero(~network.is_dead_end)
        self._loop_pipes = pipes.select_rows(self._loop_rows)
        self._chords = np.searchsorted(self._loop_rows, network.chords)
        self._surcharge: FloatArray | None = None

    def with_surcharge(self, surcharge: FloatArray) -> "FlowSolver":
        """Return a solver that adds `surcharge` (by section, signed from → to) to the spanning tree's flows."""
        solver = copy(self)
        solver._surcharge = surcharge
        return solver

    @cached_property
    def _matrix(self) -> NodalMatrix:
        graph = self.network.graph
        return NodalMatrix(
            graph.start[self._loop_rows], graph.end[self._loop_rows], self.network.roots, len(graph.names)
        )

    def solve(
        self, bores: FloatArray, initial_flows: FlowField | None = None, tolerance: float = TOLERANCE
    ) -> FlowField:
        """Solve the flows for `bores` (mm), starting from `initial_flows`, the solution of a similar network, if set.

        Raise `InputError` if the relative head mismatch does not converge to `tolerance`.
        """
        chords = self.network.chords
        if not len(chords):
            return self._evaluate(np.zeros(0), bores)
        state = self._evaluate(
            initial_flows.flow[chords] if initial_flows else self._estimate_chord_flows(bores), bores
        )
        previous_mismatch = 0.0
        for _iteration in range(MAX_ITERATIONS):
            self._report_progress()
            max_mismatch, max_drop = np.abs(state.mismatch).max(), np.abs(state.drop).max()
            if max_mismatch <= tolerance * max_drop:
                return state
            # Near the solution the slopes barely change, so the factorisation is reused while convergence is fast.
            if not max_mismatch < min(_REUSE_FACTORS_TOLERANCE * max_drop, previous_mismatch / 500):
                compute_step = self._make_step_function(self._compute_slopes(state, bores))
            step, previous_mismatch = compute_step(state.mismatch), max_mismatch
            # With negligible head losses, rounding of the flows puts a lower bound on the mismatch.
            if (
                np.abs(step).max() <= 1e-9 * np.abs(state.flow).max()
                and np.abs(state.mismatch).max() <= _NEGLIGIBLE_HEAD
            ):
                return state
            state = self._apply_damped_step(state, step, bores)
        row_index = int(chords[np.abs(state.mismatch).argmax()])
        text = _("The flows in the loop through this section do not settle. Look for a mistyped bore or length")
        raise InputError(Inputs.sections.make_cell_diagnostic(row_index, "", text))

    def _compute_section_flows(self, chord_flows: FloatArray) -> FloatArray:
        network, tree = self.network, self.network.tree
        net_demand = network.demand - network.output - network.compute_net_inflow(chord_flows, network.chords)
        flow = np.zeros(len(network.graph.start))
        flow[tree.row_indices] = tree.sign * tree.forest.sum_subtrees(net_demand)[tree.nodes]
        flow[network.chords] = chord_flows
        return flow if self._surcharge is None else flow + self._surcharge

    def _compute_drops(self, loss: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the drops by node and the mismatches by chord, for `loss` signed from → to."""
        network, tree, chords = self.network, self.network.tree, self.network.chords
        drop_increments = tree.map_signed_to_nodes(loss)
        drop_increments[network.roots] = self._source_drop
        drop = tree.forest.sum_from_root(drop_increments)
        return drop, drop[network.graph.end[chords]] - drop[network.graph.start[chords]] - loss[chords]

    def _evaluate(self, chord_flows: FloatArray, bores: FloatArray) -> FlowField:
        flow = self._compute_section_flows(chord_flows)
        losses = self.pipes.compute_losses(flow, bores)
        return FlowField(flow, losses, *self._compute_drops(np.copysign(losses.head_loss, flow)))

    def _estimate_chord_flows(self, bores: FloatArray) -> FloatArray:
        """Solve a linearised network, with each pipe's resistance taken at a loss of about 1 m."""
        reference_flow = 0.003 * bores**2  # t/h at about 1 m/s
        resistance = np.sqrt(self.pipes.compute_losses(reference_flow, bores).head_loss) / reference_flow
        flow = self._compute_section_flows(np.zeros(len(self._chords)))
        return self._make_step_function(resistance[self._loop_rows])(self._compute_drops(resistance * flow)[1])

    def _compute_slopes(self, state: FlowField, bores: FloatArray) -> FloatArray:
        row_indices = self._loop_rows
        return self._loop_pipes.compute_slopes(
            state.flow[row_indices], bores[row_indices], state.losses.head_loss[row_indices]
        )

    def _make_step_function(self, slopes: FloatArray) -> Callable[[FloatArray], FloatArray]:
        """Return a function that maps the mismatches to the Newton step of the chord flows at `slopes`."""
        network, chords = self.network, self.network.chords
        conductance = 1 / slopes
        chord_conductance, solve_potentials = conductance[self._chords], self._matrix.factorize(conductance)

        def compute_step(mismatch: FloatArray) -> FloatArray:
            shift = solve_potentials(-network.compute_net_inflow(chord_conductance * mismatch, chords))
            change: FloatArray = chord_conductance * (
                mismatch + shift[network.graph.end[chords]] - shift[network.graph.start[chords]]
            )
            return change

        return compute_step

    def _apply_damped_step(self, state: FlowField, step: FloatArray, bores: FloatArray) -> FlowField:
        """Apply `step` to the chord flows of `state`, halving it while it overshoots.

        The solution minimises a convex function whose derivative along `step` is −mismatch·step.
        """
        descent_rate = (state.mismatch * step).sum()
        for _attempt in range(30):
            trial_state = self._evaluate(state.flow[self.network.chords] + step, bores)
            if (trial_state.mismatch * step).sum() >= -0.5 * abs(descent_rate):
                break
            step, descent_rate = step / 2, descent_rate / 2
        return trial_state
