"""Select the bores and slopes that were left blank. The algorithm is TeploCalc's own; the limits are the norm's."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import FloatArray
from calc.modules.sewer.flows import ReachFlows
from calc.modules.sewer.inputs import MAX_SLOPE, Inputs
from calc.modules.sewer.levels import Ground, InvertPlanner
from calc.modules.sewer.limits import SlopeLimits, compute_min_bores, round_slope_up
from calc.modules.sewer.network import SewerTree
from calc.modules.sewer.part_full import ChezyLaw

# A very small flow reaches the minimum velocity only at an impractical slope. Above this slope, the velocity check is
# allowed to fail instead.
MAX_SELF_CLEANSING_SLOPE = 0.05


class _BoreCandidate(NamedTuple):
    bore_mm: float
    min_by_filling: float
    min_by_velocity: float
    min_by_bore: float
    max_slope: float

    def is_slope_allowed(self, slope: float) -> bool:
        return max(self.min_by_filling, self.min_by_velocity, self.min_by_bore) <= slope <= self.max_slope

    def compute_base_slope(self, ground_slope: float) -> float:
        """Compute the slope that the bore, self-cleansing and `ground_slope` require, ignoring the filling limit."""
        self_cleansing_slope = self.min_by_velocity if self.min_by_velocity <= MAX_SELF_CLEANSING_SLOPE else 0.0
        return max(
            self.min_by_bore,
            self_cleansing_slope,
            min(float(round_slope_up(np.array(ground_slope))), self.max_slope, MAX_SLOPE),
        )


def _select_bore(candidates: list[_BoreCandidate], slope: float) -> _BoreCandidate:
    """Return the smallest of `candidates` that passes at `slope`, else the smallest within the filling limit, else the
    largest.
    """
    passing_candidates = (candidate for candidate in candidates if candidate.is_slope_allowed(slope))
    sufficient_candidates = (candidate for candidate in candidates if candidate.min_by_filling <= slope)
    return next(passing_candidates, None) or next(sufficient_candidates, candidates[-1])


def _select_bore_and_slope(
    candidates: list[_BoreCandidate], row_index: int, planner: InvertPlanner
) -> tuple[_BoreCandidate, float]:
    """Increase the bore while the filling governs the slope and the next bore allows a flatter one, or the velocity is
    too high.
    """
    best_candidate, best_slope = candidates[0], math.inf
    for candidate in candidates:
        base_slope = candidate.compute_base_slope(planner.compute_ground_slope(row_index, candidate.bore_mm / 1000))
        slope = max(base_slope, candidate.min_by_filling)
        if slope >= best_slope and best_slope <= best_candidate.max_slope:
            break
        best_candidate, best_slope = candidate, slope
        if candidate.min_by_filling <= base_slope <= candidate.max_slope:
            break
    return best_candidate, min(best_slope, MAX_SLOPE)


def _build_candidates(
    inputs: Inputs, law: ChezyLaw, flows: ReachFlows, mask: NDArray[np.bool_], bores_mm: FloatArray
) -> dict[int, list[_BoreCandidate]]:
    """Return a candidate for each of `bores_mm`, for each row in `mask`."""
    slopes = SlopeLimits.compute(inputs, law, bores_mm, flows.design_flow[mask, None], flows.check_flow[mask, None])
    columns = np.broadcast_arrays(
        bores_mm, slopes.min_by_filling, slopes.min_by_velocity, slopes.min_by_bore, slopes.max_slope
    )
    candidate_values = np.stack(columns, axis=-1).tolist()
    return {
        row_index: [_BoreCandidate(*candidate) for candidate in candidates]
        for row_index, candidates in zip(np.flatnonzero(mask).tolist(), candidate_values, strict=True)
    }


def select_bores_and_slopes(
    inputs: Inputs, law: ChezyLaw, tree: SewerTree, flows: ReachFlows, ground: Ground
) -> tuple[FloatArray, FloatArray]:
    """Return the bore (mm) and slope of every reach, selecting the blank ones in downstream order."""
    bores, slopes = inputs.reaches.get_numbers("bore_mm").copy(), inputs.reaches.get_numbers("slope").copy()
    blank_bore_mask, slope_only_blank_mask = np.isnan(bores), ~np.isnan(bores) & np.isnan(slopes)
    if not (blank_bore_mask.any() or slope_only_blank_mask.any()):
        return bores, slopes
    candidates = _build_candidates(inputs, law, flows, blank_bore_mask, inputs.pipes.get_numbers("bore_mm")[None, :])
    candidates |= _build_candidates(inputs, law, flows, slope_only_blank_mask, bores[slope_only_blank_mask, None])
    min_bores = compute_min_bores(inputs, tree, flows)
    planner = InvertPlanner(tree, ground)
    for row_index in tree.downstream_order:
        if row_index in candidates:
            allowed_candidates = [
                candidate for candidate in candidates[row_index] if candidate.bore_mm >= min_bores[row_index]
            ] or candidates[row_index][-1:]
            if np.isnan(slopes[row_index]):
                candidate, slopes[row_index] = _select_bore_and_slope(allowed_candidates, row_index, planner)
            else:
                candidate = _select_bore(allowed_candidates, slopes[row_index])
            bores[row_index] = candidate.bore_mm
        planner.set_inverts(row_index, bores[row_index] / 1000, slopes[row_index])
        if (downstream_row := tree.downstream_row[row_index]) >= 0:
            min_bores[downstream_row] = max(min_bores[downstream_row], bores[row_index])
    return bores, slopes
