"""Upsize the pipes of a tree with known flows until its consumers have the required head.

Many pipes change in each iteration, so the iteration count barely grows with the size of the network.
"""

from collections.abc import Callable

import numpy as np

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.modules.hydraulics.assortment import SizingAssortment
from calc.modules.hydraulics.losses import LossModel
from calc.network.graph import Forest, IndexArray
from calc.network.heat_network import SectionTree

_MIN_RELATIVE_GAIN = 0.6  # pipes with at least this fraction of the best gain are upsized together
_MAX_DOWNSIZING_ITERATIONS = 40
_HEAD_TOLERANCE = 1e-9  # m; keeps rounding noise from undoing a trimmed design


class TreeUpsizer:
    """Public methods take and return assortment indices by section. Private ones index them by the node that is fed."""

    def __init__(
        self,
        tree: SectionTree,
        pipes: LossModel,
        flow: FloatArray,
        assortment: SizingAssortment,
        is_blank: BoolArray,
        is_dead_end: BoolArray,
        report_progress: Callable[[], None],
    ) -> None:
        self._tree, self._forest, self._bores, self._report_progress = (
            tree,
            tree.forest,
            assortment.bores,
            report_progress,
        )
        self._pipes, self._flow = pipes, flow
        self._assortment, self._is_buried = assortment, tree.map_to_nodes(is_blank & assortment.is_buried) > 0
        self._is_blank = tree.map_to_nodes(is_blank) > 0
        # A selected pipe is never wider than the selected pipe that feeds it. Loops are exempt: several pipes may feed
        # one.
        must_taper = tree.map_to_nodes(is_blank & is_dead_end) > 0
        parent = tree.forest.parent
        self._taper_forest = Forest(
            np.where(must_taper & must_taper[parent], parent, -1), tree.forest.section, tree.forest.order
        )

    def apply_taper(self, sizes: IndexArray) -> IndexArray:
        """Increase `sizes` so that no selected dead-end pipe is wider than the one that feeds it."""
        return self._map_to_sections(self._taper_by_node(self._map_to_nodes(sizes)), sizes)

    def upsize_to_save_head(self, excess: FloatArray, sizes: IndexArray) -> IndexArray:
        """Increase `sizes` to reduce the loss to each node by its `excess` (m), as far as the assortment allows."""
        nodes = np.arange(len(excess))
        loss = np.array(
            [self._tree.map_to_nodes(self._pipes.compute_losses(self._flow, bore).head_loss) for bore in self._bores]
        )
        loss[:, self._tree.map_signed_to_nodes(self._flow) < 0] = 0.0  # against the flow, a wider pipe gains no head
        initial_sizes = self._map_to_nodes(sizes)

        def compute_remaining_excess(node_sizes: IndexArray) -> FloatArray:
            return excess - self._forest.sum_from_root(loss[initial_sizes, nodes] - loss[node_sizes, nodes])

        node_sizes = initial_sizes
        while (
            selected_mask := self._select_for_upsizing(node_sizes, compute_remaining_excess(node_sizes), loss)
        ).any():
            node_sizes = self._taper_by_node(node_sizes + selected_mask)
        for _iteration in range(_MAX_DOWNSIZING_ITERATIONS):
            if not (
                selected_mask := self._select_for_downsizing(
                    node_sizes, node_sizes > initial_sizes, compute_remaining_excess(node_sizes), loss
                )
            ).any():
                break
            node_sizes = np.where(selected_mask, self._decrement_sizes(node_sizes), node_sizes)
        return self._map_to_sections(node_sizes, sizes)

    def _select_for_upsizing(self, node_sizes: IndexArray, excess: FloatArray, loss: FloatArray) -> BoolArray:
        """Select the pipes with the best gain: head saved × consumers that lack head / (added diameter × length)."""
        self._report_progress()
        forest, nodes = self._forest, np.arange(len(node_sizes))
        deficient_count = forest.sum_subtrees(np.where(excess > 0, 1.0, 0.0))
        next_sizes = self._assortment.round_size_up(node_sizes + 1, self._is_buried)
        saving = loss[node_sizes, nodes] - loss[next_sizes, nodes]
        is_candidate: BoolArray = self._is_blank & (saving > 0) & (deficient_count > 0)
        if not is_candidate.any():
            return is_candidate
        cost = (self._bores[next_sizes] - self._bores[node_sizes]) * self._tree.map_to_nodes(self._pipes.length)
        gain = np.divide(saving * deficient_count, cost, out=np.zeros(len(node_sizes)), where=is_candidate)
        is_best = is_candidate & (gain >= _MIN_RELATIVE_GAIN * gain.max())
        upstream_saving = forest.sum_from_root(saving * is_best) - saving * is_best
        selected_mask: BoolArray = is_best & (upstream_saving < forest.compute_subtree_maxima(excess))
        return selected_mask

    def _select_for_downsizing(
        self, node_sizes: IndexArray, is_upsized: BoolArray, excess: FloatArray, loss: FloatArray
    ) -> BoolArray:
        """Select the upsized pipes that a later upsizing nearer the source has made unnecessary."""
        self._report_progress()
        forest, nodes = self._forest, np.arange(len(node_sizes))
        parent, previous_sizes = self._taper_forest.parent, self._decrement_sizes(node_sizes)
        is_taper_constrained = np.zeros(len(node_sizes), dtype=bool)
        is_taper_constrained[parent[(parent >= 0) & (node_sizes > previous_sizes[parent])]] = True
        added_loss = loss[previous_sizes, nodes] - loss[node_sizes, nodes]
        spare_head = -forest.compute_subtree_maxima(excess) - _HEAD_TOLERANCE
        is_candidate = is_upsized & ~is_taper_constrained & (added_loss <= spare_head)
        selected_mask: BoolArray = is_candidate & (forest.sum_from_root(added_loss * is_candidate) <= spare_head)
        return selected_mask

    def _taper_by_node(self, node_sizes: IndexArray) -> IndexArray:
        while True:  # rounding up to a pipe with a casing may in turn upsize its feeders
            downstream_max_sizes = self._taper_forest.compute_subtree_maxima(node_sizes.astype(np.float64)).astype(
                np.intp
            )
            node_sizes = self._assortment.round_size_up(downstream_max_sizes, self._is_buried)
            if (node_sizes <= downstream_max_sizes).all():
                return node_sizes

    def _decrement_sizes(self, node_sizes: IndexArray) -> IndexArray:
        return self._assortment.round_size_down(node_sizes - 1, self._is_buried)

    def _map_to_nodes(self, sizes: IndexArray) -> IndexArray:
        return self._tree.map_to_nodes(np.maximum(sizes, 0)).astype(np.intp)

    def _map_to_sections(self, node_sizes: IndexArray, sizes: IndexArray) -> IndexArray:
        new_sizes = sizes.copy()
        new_sizes[self._forest.section[self._is_blank]] = node_sizes[self._is_blank]
        return new_sizes
