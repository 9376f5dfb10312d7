"""Choose the direction of every slope of a pipe, by dynamic programming over a tree of points on a grid of levels.

The minimum slope is not a convex constraint, because the pipe may fall either way. The search settles the directions,
and its levels are a feasible solution of the linear programme that refines them.

Costs are in m² of the longitudinal section: one metre of extra depth along one metre of trench costs 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.core.recorder import ProgressCallback
from calc.physics.span import MIN_SLOPE

SHALLOW_COST_RATIO = 8.0  # the cost of being nearer to the ground than the design level, over that of being further
_GRID_STEP_M, _GRID_SIZE = 0.01, 256
LEVEL_RANGE_M = _GRID_STEP_M * (_GRID_SIZE - 1)  # how far beyond its limit the pipe may be
# With these, a trench in level ground reverses its slope about every 350 m, where it is 0.7 m deeper than designed.
_DRAIN_COST, _VENT_COST = 200.0, 60.0
_TALL_SUPPORT_COST = 2.0  # per m² of extra height: a taller support also needs a larger footing
_FALL_TO_BUILDING_COST, _FLAT_GRADE_COST = 1e4, 1e5
_PROGRESS_INTERVAL = 500  # points

_FALLING, _RISING = 0, 1  # away from the source
_OFFSETS = np.arange(_GRID_SIZE, dtype=np.float32) * np.float32(_GRID_STEP_M)
_END_COSTS = np.array([[_DRAIN_COST], [_VENT_COST]], np.float32)  # by arriving direction
# By arriving and leaving direction.
_REVERSAL_COSTS = np.array([[[0.0], [_DRAIN_COST]], [[_VENT_COST], [0.0]]], np.float32)
_START_COSTS = np.array([[[_VENT_COST], [_DRAIN_COST]]] * 2, np.float32)

_Costs = NDArray[np.float32]  # by direction and grid index; the grid runs downwards from the point's highest level


@dataclass(eq=False, slots=True)
class ProfilePoint:
    """A point where the pipe may change its slope. Levels are those of the axis, in m.

    `limit_level` is the level nearest to the ground that is allowed. `weight` is the cost of 1 m of extra depth or
    height. The pipe arrives from `parent` over `length` (m), which is 0 for a riser.
    """

    is_above_ground: bool
    design_level: float
    limit_level: float
    weight: float = 0.0
    fixed_level: float | None = None
    min_level: float = -math.inf  # set by obstacles, as is `max_level`
    max_level: float = math.inf
    parent: "ProfilePoint | None" = None
    length: float = 0.0
    follows_valve: bool = False
    is_building: bool = False
    level: float = math.nan

    @property
    def allowed_range(self) -> tuple[float, float]:
        """The lowest and the highest level (m) that the ground and the obstacles allow."""
        if self.is_above_ground:
            return max(self.limit_level, self.min_level), self.max_level
        return self.min_level, min(self.limit_level, self.max_level)

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest level (m) that are searched."""
        if self.fixed_level is not None:
            return self.fixed_level, self.fixed_level
        low, high = self.allowed_range
        if self.is_above_ground:
            return low, min(high, low + LEVEL_RANGE_M)
        return max(low, high - LEVEL_RANGE_M), high


def search_levels(points: Sequence[ProfilePoint], report_progress: ProgressCallback | None = None) -> None:
    """Set the `level` of `points`, listed parents first, for the least cost of digging, drains and air vents."""
    costs: dict[ProfilePoint, _Costs] = {}  # of the point's subtree, by the direction in which the pipe arrives
    continued_points = {point.parent for point in points if not point.follows_valve}
    for count, point in enumerate(reversed(points)):
        if report_progress and count % _PROGRESS_INTERVAL == 0:
            report_progress(count / len(points))
        point_costs = _compute_level_costs(point) + costs.get(point, np.zeros((2, 1), np.float32))
        if point not in continued_points:
            point_costs += _END_COSTS
        if point.is_building:
            point_costs[_FALLING] += _FALL_TO_BUILDING_COST
        point_costs -= point_costs.min()  # keeps single precision sufficient
        costs[point] = point_costs
        if parent := point.parent:
            leaving_costs = _propagate_costs(point, parent, point_costs) + _get_junction_costs(point, parent)
            costs[parent] = np.minimum(leaving_costs[:, _FALLING], leaving_costs[:, _RISING]) + costs.get(parent, 0)

    states: dict[ProfilePoint, tuple[int, int]] = {}
    for point in points:
        point_costs = costs.pop(point)
        if parent := point.parent:
            direction, index = states[parent]
            point_costs += _get_junction_costs(point, parent)[direction]
            falling_shift, rising_shift = _compute_shifts(point, parent)
            point_costs[_FALLING, : max(index + falling_shift, 0)] += _FLAT_GRADE_COST
            point_costs[_RISING, max(index - rising_shift + 1, 0) :] += _FLAT_GRADE_COST
        states[point] = divmod(int(point_costs.argmin()), _GRID_SIZE)
        point.level = point.bounds[1] - states[point][1] * _GRID_STEP_M


def _compute_level_costs(point: ProfilePoint) -> _Costs:
    if point.fixed_level is not None:
        return np.where(_OFFSETS > 0, np.float32(np.inf), _OFFSETS)
    low, high = point.bounds
    if point.is_above_ground:
        excesses = _OFFSETS[::-1] + (high - LEVEL_RANGE_M - point.design_level)
    else:
        excesses = _OFFSETS + (point.design_level - high)
    costs: _Costs = np.maximum(excesses, excesses * -SHALLOW_COST_RATIO)
    if point.is_above_ground:
        costs += _TALL_SUPPORT_COST * excesses**2
    costs *= point.weight
    costs[int((high - low) / _GRID_STEP_M + 1e-6) + 1 :] = np.inf
    return costs


def _get_junction_costs(point: ProfilePoint, parent: ProfilePoint) -> _Costs:
    return _START_COSTS if point.follows_valve or not parent.parent else _REVERSAL_COSTS


def _compute_shifts(point: ProfilePoint, parent: ProfilePoint) -> tuple[int, int]:
    """Compute the least increase of the grid index from `parent` to `point` that falls, and decrease that rises."""
    if not point.length:
        return (_GRID_SIZE, -_GRID_SIZE) if point.is_above_ground else (-_GRID_SIZE, _GRID_SIZE)
    min_drop, rise = MIN_SLOPE.value * point.length - 1e-9, point.bounds[1] - parent.bounds[1]
    return math.ceil((min_drop + rise) / _GRID_STEP_M), math.ceil((min_drop - rise) / _GRID_STEP_M)


def _propagate_costs(point: ProfilePoint, parent: ProfilePoint, costs: _Costs) -> _Costs:
    """Compute the least of the `costs` of `point` that each level of `parent` reaches in each direction."""
    parent_costs = np.full((2, _GRID_SIZE), _FLAT_GRADE_COST, np.float32)
    falling_shift, rising_shift = _compute_shifts(point, parent)
    # Falling is rising on the reversed grid.
    for source, target, shift in (
        (costs[_FALLING, ::-1], parent_costs[_FALLING, ::-1], falling_shift),
        (costs[_RISING], parent_costs[_RISING], rising_shift),
    ):
        minima, shift = np.minimum.accumulate(source), min(max(shift, -_GRID_SIZE), _GRID_SIZE)
        if shift >= 0:
            target[shift:] = minima[: _GRID_SIZE - shift]
        else:
            target[:shift], target[shift:] = minima[-shift:], minima[-1]
    return np.minimum(parent_costs, _FLAT_GRADE_COST, out=parent_costs)
