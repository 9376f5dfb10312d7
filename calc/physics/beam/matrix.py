"""The stiffness matrix of a mesh, and the solution of its linear systems."""

import numpy as np

from calc.core.expression import FloatArray
from calc.physics.beam.mesh import IndexArray

# A densely branched span has a wider band than this, and sparse LU is then quicker and smaller.
_MAX_BAND_NODES = 16
_CHUNK_ELEMENTS = 2048  # assembled at once, so that the temporary arrays stay in the cache
_ROWS, _COLUMNS = np.tril_indices(6)


class SingularMatrixError(ArithmeticError):
    """The factorisation failed at `node`."""

    def __init__(self, node: int) -> None:
        super().__init__(f"the stiffness matrix is singular at node {node}")
        self.node = node


def order_nodes(element_nodes: IndexArray, node_count: int) -> IndexArray:
    """Return a new index for each node that narrows the band. `element_nodes` has shape (2, elements)."""
    ranks = np.arange(node_count)
    if abs(element_nodes[0] - element_nodes[1]).max() > 1:
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        edges = (element_nodes.ravel(), element_nodes[::-1].ravel())
        graph = csr_matrix((np.ones(element_nodes.size), edges), shape=(node_count, node_count))
        ranks[reverse_cuthill_mckee(graph, symmetric_mode=True)] = np.arange(node_count)
    return ranks


def _list_lower_entries(
    modes: FloatArray, stiffness: FloatArray, dofs: IndexArray, is_free: FloatArray
) -> tuple[FloatArray, IndexArray, IndexArray]:
    """Return the values, rows and columns that elements add to the lower triangle. See `StiffnessMatrix`."""
    free_modes = modes * is_free[dofs]
    values = np.einsum("mie,mje->ije", free_modes * stiffness[:, None], free_modes)[_ROWS, _COLUMNS].ravel()
    first, second = dofs[_ROWS].ravel(), dofs[_COLUMNS].ravel()
    return values, np.maximum(first, second), np.minimum(first, second)


class StiffnessMatrix:
    """The elastic matrix, the sum of `stiffness`·`modes`ᵀ·`modes` over elements, with identity rows where fixed.

    `modes` has shape (3, 6, elements), `stiffness` (3, elements) and `dofs` (6, elements).
    """

    def __init__(self, modes: FloatArray, stiffness: FloatArray, dofs: IndexArray, is_free: FloatArray) -> None:
        self._size = len(is_free)
        width = int(abs(dofs[0] - dofs[3]).max()) + 3
        self._is_banded = width <= 3 * (_MAX_BAND_NODES + 1)
        self._band = np.zeros((self._size, width if self._is_banded else 2))
        if self._is_banded:
            for start in range(0, dofs.shape[1], _CHUNK_ELEMENTS):
                chunk = np.s_[..., start : start + _CHUNK_ELEMENTS]
                values, rows, columns = _list_lower_entries(modes[chunk], stiffness[chunk], dofs[chunk], is_free)
                np.add.at(self._band.ravel(), columns * (width - 1) + rows, values)
        else:
            values, rows, columns = _list_lower_entries(modes, stiffness, dofs, is_free)
            self._triplets = values, (rows, columns)
        self._band[:, 0] += 1 - is_free
        self._workspace = np.empty_like(self._band)

    def solve(self, xx: FloatArray, yy: FloatArray, xy: FloatArray, loads: FloatArray) -> FloatArray:
        """Solve for `loads` with the nodal spring stiffness `xx`, `yy` and `xy` added. Raise `SingularMatrixError`."""
        from scipy.linalg.lapack import dpbsv

        band = self._workspace
        band[:] = self._band
        band[0::3, 0] += xx
        band[1::3, 0] += yy
        band[0::3, 1] += xy
        if not self._is_banded:
            return self._solve_sparse(band, loads)
        _factor, solution, failed_row = dpbsv(band.T, loads, lower=1, overwrite_ab=1)
        if failed_row:
            raise SingularMatrixError((failed_row - 1) // 3)
        return np.asarray(solution, np.float64)

    def _solve_sparse(self, band: FloatArray, loads: FloatArray) -> FloatArray:
        from scipy.sparse import csc_matrix, dia_matrix, tril
        from scipy.sparse.linalg import splu

        shape = (self._size, self._size)
        lower = csc_matrix(self._triplets, shape=shape) + dia_matrix((band.T, [0, -1]), shape=shape).tocsc()
        try:
            return np.asarray(splu((lower + tril(lower, -1).T).tocsc()).solve(loads), np.float64)
        except RuntimeError as error:
            raise SingularMatrixError(int(abs(loads).argmax()) // 3) from error
