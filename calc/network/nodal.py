"""The linear system of one Newton step: a network of conductances with fixed potentials at some nodes."""

from collections.abc import Callable

import numpy as np

from calc.core.expression import FloatArray
from calc.network.graph import IndexArray

# Relative increase of the diagonal. It keeps the matrix non-singular where a narrow pipe's conductance is lost in the
# rounding of a wide pipe's.
_DIAGONAL_REGULARIZATION = 2e-15


class NodalMatrix:
    """A sparse conductance matrix. Its sparsity pattern is constant, so the elimination order is computed once."""

    def __init__(self, start: IndexArray, end: IndexArray, fixed_nodes: IndexArray, node_count: int) -> None:
        is_free = np.zeros(node_count, dtype=bool)
        is_free[start] = is_free[end] = True
        is_free[fixed_nodes] = False
        self._start, self._end, self._node_count = start, end, node_count
        self._is_ordered = False
        self._build_pattern(np.flatnonzero(is_free))

    def _build_pattern(self, nodes: IndexArray) -> None:
        """Number unknowns in the order of `nodes`, and find the matrix entries to which each section contributes."""
        unknown_count = len(nodes)
        index_by_node = np.full(self._node_count, -1, dtype=np.int64)
        index_by_node[nodes] = np.arange(unknown_count)
        a, b = index_by_node[self._start], index_by_node[self._end]
        row_indices, column_indices = np.concatenate([a, b, a, b]), np.concatenate([a, b, b, a])
        term_indices = np.flatnonzero((row_indices >= 0) & (column_indices >= 0))
        entries, self._entry_indices = np.unique(
            column_indices[term_indices] * unknown_count + row_indices[term_indices], return_inverse=True
        )
        self._nodes = nodes
        self._section_indices = term_indices % len(a)
        self._sign = np.where(term_indices < 2 * len(a), 1.0 + _DIAGONAL_REGULARIZATION, -1.0)
        self._row_indices = (entries % max(unknown_count, 1)).astype(np.int32)
        self._column_starts = np.searchsorted(entries, np.arange(unknown_count + 1) * unknown_count).astype(np.int32)

    def solve(self, conductance: FloatArray, injection: FloatArray) -> FloatArray:
        """Return the potentials by node for `conductance` (by section) and `injection` (by node).

        Fixed nodes get zero.
        """
        return self.factorize(conductance)(injection)

    def factorize(self, conductance: FloatArray) -> Callable[[FloatArray], FloatArray]:
        """Factorise the matrix for `conductance`, and return a function that maps injections to potentials.

        Raise `ArithmeticError` if the matrix is singular.
        """
        from scipy.sparse import csc_array  # slow to import, so only when a network has loops
        from scipy.sparse.linalg import splu

        nodes = self._nodes
        if not len(nodes):
            return lambda _injection: np.zeros(self._node_count)
        values = np.bincount(self._entry_indices, self._sign * conductance[self._section_indices]).astype(
            np.float64, copy=False
        )
        matrix = csc_array((values, self._row_indices, self._column_starts), shape=(len(nodes), len(nodes)))
        try:
            # The matrix is positive definite, so it needs no pivoting; and so sparse that narrow panels are quickest.
            factors = splu(
                matrix,
                permc_spec="NATURAL" if self._is_ordered else "MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                relax=1,
                panel_size=3,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise ArithmeticError("the nodal matrix is singular") from error
        if not self._is_ordered:
            self._build_pattern(nodes[np.argsort(factors.perm_c)])
            self._is_ordered = True

        def solve_potentials(injection: FloatArray) -> FloatArray:
            potential = np.zeros(self._node_count)
            potential[nodes] = factors.solve(injection[nodes])
            return potential

        return solve_potentials
