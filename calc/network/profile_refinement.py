"""Refine the levels of a pipe by linear programming, keeping the direction of every slope."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from calc.core.recorder import ProgressCallback
from calc.network.profile_search import SHALLOW_COST_RATIO, ProfilePoint
from calc.physics.span import MIN_SLOPE

# Per unit of change in slope, in the search's costs: the pipe ignores ground features under about 25 m each way.
_SLOPE_CHANGE_COST = 300.0
_BLOCK_SIZE = 1000  # points in one programme; the simplex method takes more than linear time


class Grade(NamedTuple):
    """A straight piece of pipe, `length` (m) in plan."""

    start: ProfilePoint
    end: ProfilePoint
    length: float

    @property
    def slope(self) -> float:
        """The rise per metre from `start` to `end`."""
        return (self.end.level - self.start.level) / self.length


def optimize_levels(
    grades: Sequence[Grade], joints: Iterable[tuple[Grade, Grade]], report_progress: ProgressCallback
) -> None:
    """Move the points of `grades` for the least digging and the least change of slope at `joints`.

    `joints` are pairs of consecutive grades. A grade that is flatter than the minimum gets no flatter.
    """
    from scipy.sparse import coo_array

    points = list(dict.fromkeys(point for grade in grades for point in grade[:2]))
    indices = {point: index for index, point in enumerate(points)}
    starts, ends = np.array([(indices[grade.start], indices[grade.end]) for grade in grades], np.int32).T
    lengths, levels = np.array([grade.length for grade in grades]), np.array([point.level for point in points])
    rows = np.tile(np.arange(len(grades), dtype=np.int32), 2)
    slope_matrix: Any = coo_array((np.r_[-1 / lengths, 1 / lengths], (rows, np.r_[starts, ends]))).tocsr()
    slopes = slope_matrix @ levels
    grade_indices = {grade: index for index, grade in enumerate(grades)}
    pairs = np.array([[grade_indices[grade] for grade in joint] for joint in joints], np.intp).reshape(-1, 2)
    pairs = pairs[slopes[pairs[:, 0]] * slopes[pairs[:, 1]] > 0]  # a reversal is a change of slope in any case
    change_matrix = (slope_matrix[pairs[:, 0]] - slope_matrix[pairs[:, 1]]).tocsc()
    drop_matrix = slope_matrix.multiply(np.where(slopes < 0, -lengths, lengths)[:, None]).tocsc()
    min_drops = np.minimum(MIN_SLOPE.value, np.abs(slopes)) * lengths

    # Several blocks hold each other's boundary points, so a second pass frees those with shifted blocks.
    offsets = (0,) if len(points) <= _BLOCK_SIZE else (0, _BLOCK_SIZE // 2)
    for pass_index, offset in enumerate(offsets):
        for first in range(-offset, len(points), _BLOCK_SIZE):
            report_progress((pass_index + max(first, 0) / len(points)) / len(offsets))
            block = slice(max(first, 0), first + _BLOCK_SIZE)
            design_levels = levels.copy()
            design_levels[block] = [point.design_level for point in points[block]]
            drops, changes = drop_matrix[:, block].tocsr(), change_matrix[:, block].tocsr()
            drop_rows, change_rows = (np.flatnonzero(np.diff(matrix.indptr)) for matrix in (drops, changes))
            levels[block] = design_levels[block] + _solve_block(
                points[block],
                (drops[drop_rows], (min_drops - drop_matrix @ design_levels)[drop_rows]),
                (changes[change_rows], -(change_matrix @ design_levels)[change_rows]),
            )
    for point, level in zip(points, levels.tolist(), strict=True):
        point.level = level if point.fixed_level is None else point.fixed_level


def _solve_block(points: Sequence[ProfilePoint], drops: tuple[Any, Any], changes: tuple[Any, Any]) -> Any:
    """Compute the height (m) of each of `points` over its design level.

    `drops` is (A, b) with A·x ≥ b. `changes` is (C, d), and the changes of slope are C·x − d.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, hstack, identity

    (drop_matrix, min_drops), (change_matrix, change_offsets) = drops, changes
    count, change_count = len(points), len(change_offsets)
    low, high = (np.array([point.bounds for point in points]) - [[point.design_level] for point in points]).T
    weights = np.array([point.weight for point in points])
    is_above_ground = np.array([point.is_above_ground for point in points])
    # The variables: each point's height and depth from its design level, then each change of slope by sign.
    costs = np.r_[
        weights * np.where(is_above_ground, 1.0, SHALLOW_COST_RATIO),
        weights * np.where(is_above_ground, SHALLOW_COST_RATIO, 1.0),
        np.full(2 * change_count, _SLOPE_CHANGE_COST),
    ]
    bounds = np.c_[
        np.r_[low, -high, np.zeros(2 * change_count)], np.r_[high, -low, np.full(2 * change_count, np.inf)]
    ].clip(min=0)
    unit: Any = identity(change_count)
    inequality_matrix: Any = hstack([-drop_matrix, drop_matrix, coo_array((len(min_drops), 2 * change_count))])
    equality_matrix: Any = hstack([change_matrix, -change_matrix, -unit, unit])
    result: Any = linprog(costs, inequality_matrix, -min_drops, equality_matrix, change_offsets, bounds, "highs-ds")
    if not result.success:
        raise ArithmeticError(f"the levels of the search must be feasible; HiGHS reports: {result.message}")
    return result.x[:count] - result.x[count : 2 * count]
