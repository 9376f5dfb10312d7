"""Vectorised root finding for equations in one unknown."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import FloatArray

_BISECTION_COUNT = 56


def bisect_elementwise(
    predicate: Callable[[FloatArray], NDArray[np.bool_]], low: FloatArray, high: FloatArray
) -> FloatArray:
    """Find, for each element, where `predicate` becomes true between the positive bounds `low` and `high`.

    Return `high` where it never does. Bracketing is used because the function may be discontinuous. `predicate` must
    broadcast over a leading axis: small arrays test many points per pass at little extra cost.
    """
    bits = 7 if high.size < 16 else 4 if high.size < 100 else 1
    fractions = (np.arange(1, 2**bits) / 2**bits).reshape(-1, *[1] * high.ndim)
    for _pass in range(_BISECTION_COUNT // bits):
        candidates = low * (high / low) ** fractions
        high = np.minimum(high, np.where(predicate(candidates), candidates, np.inf).min(axis=0))
        low = np.where(candidates < high, candidates, low).max(axis=0)
    return high
