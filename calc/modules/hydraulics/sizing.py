"""Program rule for blank bores: select the smallest within the limits, then upsize where head is insufficient."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.modules.hydraulics.assortment import SectionLimits, SizingAssortment
from calc.modules.hydraulics.flow import TOLERANCE, FlowField, FlowSolver
from calc.modules.hydraulics.peak import PeakFlows
from calc.modules.hydraulics.reserve import compute_reserve_flows
from calc.modules.hydraulics.upsizing import TreeUpsizer
from calc.network.graph import IndexArray
from calc.network.heat_network import SectionTree

_UNCONSTRAINED_ITERATIONS = 3  # iterations in which loop pipes may shrink; then they only grow, so sizing ends
_MAX_RELIEF_ITERATIONS = 6
_COARSE_TOLERANCE = 1e-3  # solver tolerance while sizes are still changing
# In a loop an upsized pipe draws more flow and saves less head than estimated, so each retry raises the target: twice
# the shortfall, then four times, plus a growing fraction of the allowed drop to eliminate a tiny residual shortfall.
_MAX_DOUBLINGS = 2
_EXTRA_FRACTION_PER_RETRY = 0.002


@dataclass(frozen=True, eq=False)
class SizingResult:
    """The bores (mm) by section, and the flows that they give."""

    bores: FloatArray
    sizes: IndexArray  # by section: the index in the assortment, or −1 for an input bore
    flows: FlowField
    reserve_flow: FloatArray  # by section, t/h: the emergency flow that a chosen pipe was sized for, or 0
    min_drop: FloatArray | None = None  # by node, with the widest pipes; known only if the head fell short


class PipeSizer:
    """Select pipes for the sections whose `input_bores` are NaN."""

    def __init__(
        self,
        solver: FlowSolver,
        limits: SectionLimits,
        assortment: SizingAssortment,
        input_bores: FloatArray,
        peak: PeakFlows | None,
        report_progress: Callable[[], None],
    ) -> None:
        self._solver, self._limits, self._report_progress = solver, limits, report_progress
        self._network, self._pipes = solver.network, solver.pipes
        self._assortment, self._bores = assortment, assortment.bores
        self._input_bores, self._peak = input_bores, peak
        self._reserve_flow = np.zeros(len(input_bores))
        self._is_blank: BoolArray = np.isnan(self._input_bores)
        self._blank_rows = np.flatnonzero(self._is_blank)
        self._max_sizes = self._round_sizes_up(np.full(len(input_bores), len(self._bores)))
        self._min_drop: FloatArray | None = None
        self._head_retry_count = 0

    def size_pipes(self, allowed_drop: float) -> SizingResult:
        """Select the blank pipes and solve the flows. `allowed_drop` (m) is the maximum one-pipe loss to a consumer."""
        if not len(self._blank_rows):
            return SizingResult(
                self._input_bores,
                np.full(len(self._input_bores), -1),
                self._solver.solve(self._input_bores),
                self._reserve_flow,
            )
        self._assortment.validate_casings(self._pipes.inputs, self._is_blank)
        sizes = self._round_sizes_up(self._max_sizes // 2)
        flows = self._solve(sizes, None, _COARSE_TOLERANCE)
        for _iteration in range(_UNCONSTRAINED_ITERATIONS if len(self._network.chords) else 1):
            sizes = self._select_min_sizes(flows)
            flows = self._solve(sizes, flows, _COARSE_TOLERANCE)
        emergency_fraction = self._pipes.inputs.emergency_share_percent.value / 100
        self._reserve_flow = (
            emergency_fraction
            * self._is_blank
            * compute_reserve_flows(self._network, self._clip_flows(flows), self._is_blank)
        )
        for tolerance in (_COARSE_TOLERANCE, TOLERANCE):
            sizes, flows = self._upsize_until_stable(
                sizes, self._solve(sizes, flows, tolerance), allowed_drop, tolerance
            )
        sizes, flows = self._relieve_input_pipes(sizes, flows, allowed_drop)
        return SizingResult(self._get_bores(sizes), sizes, flows, self._reserve_flow, self._min_drop)

    def _upsize_until_stable(
        self, sizes: IndexArray, flows: FlowField, allowed_drop: float, tolerance: float
    ) -> tuple[IndexArray, FlowField]:
        while (new_sizes := self._compute_next_sizes(sizes, flows, allowed_drop)) is not None:
            sizes, flows = new_sizes, self._solve(new_sizes, flows, tolerance)
        return sizes, flows

    def _relieve_input_pipes(
        self, sizes: IndexArray, flows: FlowField, allowed_drop: float
    ) -> tuple[IndexArray, FlowField]:
        """Upsize blank pipes to divert flow from an overloaded input pipe in a loop.

        Discard the attempt if it fails.
        """
        is_input_loop_pipe = ~self._is_blank & ~self._network.is_dead_end
        trial_sizes, trial_flows = sizes, flows
        for _iteration in range(_MAX_RELIEF_ITERATIONS):
            if (
                not is_input_loop_pipe.any()
                or self._is_within_limits(trial_sizes, trial_flows.flow)[is_input_loop_pipe].all()
            ):
                return trial_sizes, trial_flows
            trial_sizes = self._relieve_loops(trial_sizes, trial_flows)
            trial_sizes, trial_flows = self._upsize_until_stable(
                trial_sizes, self._solve(trial_sizes, trial_flows, TOLERANCE), allowed_drop, TOLERANCE
            )
        return sizes, flows

    def _round_sizes_up(self, sizes: IndexArray) -> IndexArray:
        return np.where(self._is_blank, self._assortment.round_size_up(sizes, self._assortment.is_buried), -1)

    def _get_bores(self, sizes: IndexArray) -> FloatArray:
        return np.where(self._is_blank, self._bores[sizes], self._input_bores)

    def _solve(self, sizes: IndexArray, initial_flows: FlowField | None, tolerance: float) -> FlowField:
        self._report_progress()
        return self._solver.solve(self._get_bores(sizes), initial_flows, tolerance)

    def _clip_flows(self, flows: FlowField) -> FloatArray:
        """Clip `flows` to the total demand.

        Any excess only circulates between sources, and upsizing would increase it.
        """
        total = max(self._network.demand.sum(), self._network.output.sum())
        if self._peak:
            total = max(total, self._peak.total_flow)
        return np.clip(flows.flow, -total, total)

    def _is_within_limits(self, sizes: IndexArray, flow: FloatArray) -> BoolArray:
        return self._limits.is_satisfied(self._pipes.compute_losses(flow, self._get_bores(sizes)))

    def _select_min_sizes(self, flows: FlowField) -> IndexArray:
        sizes = np.full(len(self._input_bores), -1, dtype=np.intp)
        min_sizes = self._limits.find_smallest_sizes(
            self._pipes, self._blank_rows, self._clip_flows(flows), self._bores
        )
        sizes[self._blank_rows] = min_sizes
        return self._make_upsizer(self._network.tree, flows).apply_taper(self._round_sizes_up(sizes))

    def _make_upsizer(self, tree: SectionTree, flows: FlowField) -> TreeUpsizer:
        return TreeUpsizer(
            tree,
            self._pipes,
            flows.flow,
            self._assortment,
            self._is_blank,
            self._network.is_dead_end,
            self._report_progress,
        )

    def _compute_next_sizes(self, sizes: IndexArray, flows: FlowField, allowed_drop: float) -> IndexArray | None:
        """Return larger sizes, or None if upsizing can correct nothing more."""
        new_sizes = self._upsize_for_limits(sizes, flows)
        # The limits come first, as meeting them often gives the head as well.
        if self._head_retry_count or (new_sizes == sizes).all():
            new_sizes = np.maximum(new_sizes, self._upsize_for_head(sizes, flows, allowed_drop))
        return new_sizes if (new_sizes > sizes).any() else None

    def _upsize_for_limits(self, sizes: IndexArray, flows: FlowField) -> IndexArray:
        flow = np.maximum(np.abs(self._clip_flows(flows)), self._reserve_flow)
        if self._peak:
            loop_flow = self._peak.solve_loop_flows(self._solver, self._get_bores(sizes), flows)
            flow = np.maximum(flow, np.minimum(loop_flow, self._peak.total_flow))
        if not len(row_indices := np.flatnonzero(self._is_blank & ~self._is_within_limits(sizes, flow))):
            return sizes
        new_sizes = sizes.copy()
        new_sizes[row_indices] = self._limits.find_smallest_sizes(self._pipes, row_indices, flow, self._bores)
        return np.maximum(sizes, self._round_sizes_up(new_sizes))

    def _upsize_for_head(self, sizes: IndexArray, flows: FlowField, allowed_drop: float) -> IndexArray:
        network = self._network
        excess = np.full(len(flows.drop), -np.inf)
        excess[network.consumers] = flows.drop[network.consumers] - allowed_drop
        if excess.max() <= 0:
            return sizes
        if self._min_drop is None:
            self._min_drop = self._solve(self._max_sizes, flows, TOLERANCE).drop
        excess[self._min_drop > allowed_drop] = -np.inf  # infeasible even with the widest pipes
        if excess.max() <= 0:
            return sizes
        lacks_head, retry_count = excess > 0, self._head_retry_count
        target_saving = (
            excess[lacks_head] * 2.0 ** min(retry_count, _MAX_DOUBLINGS)
            + _EXTRA_FRACTION_PER_RETRY * retry_count * allowed_drop
        )
        # The maximum saving needs the widest pipes, so the target is capped halfway to it.
        max_saving = (flows.drop - self._min_drop)[lacks_head]
        excess[lacks_head] = np.minimum(target_saving, (excess[lacks_head] + max_saving) / 2)
        self._head_retry_count += 1
        new_sizes = self._make_upsizer(network.build_feeder_tree(flows.flow), flows).upsize_to_save_head(excess, sizes)
        return new_sizes if (new_sizes > sizes).any() else self._relieve_loops(sizes, flows)

    def _relieve_loops(self, sizes: IndexArray, flows: FlowField) -> IndexArray:
        """Upsize the loop pipes with the steepest gradients, for use when a consumer's main route cannot be upsized."""
        can_upsize = self._is_blank & ~self._network.is_dead_end & (sizes < self._max_sizes)
        if not can_upsize.any():
            return sizes
        gradient = np.where(can_upsize, flows.losses.head_loss / self._pipes.length, -1.0)
        return self._round_sizes_up(sizes + (gradient >= gradient.max() / 2))
