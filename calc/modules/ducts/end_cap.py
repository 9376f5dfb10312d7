"""Table 6 of appendix 2: merging at a tee whose straight run is set into an end cap."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

_FLOW_RATIOS = (0.5, 0.6, 0.7, 0.8, 0.9)
_TOLERANCE = 1e-9

# Straight run area ratio -> branch area ratio -> ζ at each of _FLOW_RATIOS.
_ZetaTable = dict[float, dict[float, tuple[float | None, ...]]]
_STRAIGHT_ZETAS: _ZetaTable = {
    0.2: {0.9: (None, None, 0.15, -1.6, -12.0)},
    0.25: {0.7: (None, 0.45, 0.0, -1.3, None), 0.8: (None, None, 0.45, -0.6, -6.65)},
    0.3: {0.7: (None, 0.7, 0.55, 0.35, None), 0.8: (None, None, 1.15, 1.4, None)},
    0.35: {0.6: (0.65, 0.55, 0.8, None, None), 0.7: (None, 1.1, 1.45, 2.75, None)},
    0.4: {0.6: (0.85, 1.1, 1.75, None, None), 0.7: (None, 1.6, 2.55, 5.85, None)},
    0.5: {0.5: (1.0, 1.55, None, None, None), 0.6: (1.45, 2.2, 4.2, None, None)},
}
_BRANCH_ZETAS: _ZetaTable = {
    0.2: {0.9: (-3.2, -0.95, 0.15, 0.65, 0.85)},
    0.25: {0.7: (-2.0, -0.5, 0.25, 0.55, None), 0.8: (-2.85, -0.75, 0.25, 0.8, 0.9)},
    0.3: {0.7: (-1.75, -0.3, 0.35, 0.6, None), 0.8: (-2.5, -0.55, 0.35, 0.75, 0.9)},
    0.35: {0.6: (-0.85, 0.0, 0.4, 0.55, None), 0.7: (-1.5, -0.15, 0.45, 0.7, None)},
    0.4: {0.6: (-0.6, 0.15, 0.5, None, None), 0.7: (-1.2, 0.0, 0.5, 0.75, None)},
    0.5: {0.5: (0.25, 0.5, 0.55, None, None), 0.6: (-0.15, 0.45, 0.65, None, None)},
}


class OutsideTableError(LookupError):
    """The point does not lie between filled cells."""


def _find_interpolation_weights(knots: Sequence[float], value: float) -> Iterable[tuple[int, float]]:
    """Return (index, weight) for the knot at `value` or the two around it.

    Raise `OutsideTableError` outside `knots`.
    """
    for index, knot in enumerate(knots):
        if abs(value - knot) < _TOLERANCE:
            return [(index, 1.0)]
    for index, (low, high) in enumerate(pairwise(knots)):
        if low < value < high:
            fraction = (value - low) / (high - low)
            return [(index, 1 - fraction), (index + 1, fraction)]
    raise OutsideTableError


def interpolate_end_cap_zeta(is_branch: bool, flow_ratio: float, branch_ratio: float, straight_ratio: float) -> float:
    """Interpolate ζ of the branch or the straight run in table 6. Raise `OutsideTableError` outside its filled cells.

    The rows form a diagonal band, so `branch_ratio` is interpolated between the band's edges at `straight_ratio`.
    """
    table = _BRANCH_ZETAS if is_branch else _STRAIGHT_ZETAS
    straight_ratios = list(table)
    blocks = [
        (table[straight_ratios[index]], weight)
        for index, weight in _find_interpolation_weights(straight_ratios, straight_ratio)
    ]
    edges = [sum(select_edge(block) * weight for block, weight in blocks) for select_edge in (min, max)]
    zeta = 0.0
    for block, block_weight in blocks:
        for edge_index, row_weight in _find_interpolation_weights(edges, branch_ratio):
            cells = block[max(block) if edge_index else min(block)]
            for index, flow_weight in _find_interpolation_weights(_FLOW_RATIOS, flow_ratio):
                if (cell := cells[index]) is None:
                    raise OutsideTableError
                zeta += block_weight * row_weight * flow_weight * cell
    return zeta
