"""Choose the side on which a pipe passes each obstacle, and bound its levels there."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from calc.network.profile_search import SHALLOW_COST_RATIO, ProfilePoint

_MIN_APPROACH_M = 20.0
_APPROACH_SLOPE = 0.025  # two such grades meet at under 3°, which counts as straight
MAX_DETOUR_M = 6.0  # how far from its design level the pipe may go to pass an obstacle
_GROUP_GAP_M = 10.0  # nearer obstacles are passed at one depth if possible


class Obstacle(NamedTuple):
    """Between the stations `start_m` and `end_m`, the axis must be at most `level_under` or at least `level_over` (m).

    The level of a side that is not allowed is infinite.
    """

    start_m: float
    end_m: float
    level_under: float
    level_over: float


def compute_approach(obstacle: Obstacle, point: ProfilePoint) -> float:
    """Compute the distance (m) over which the pipe leaves its design level to pass `obstacle` at `point`."""
    if not obstacle.level_under < point.design_level < obstacle.level_over:
        return 0.0
    if point.is_above_ground or math.isinf(obstacle.level_under):
        return _MIN_APPROACH_M
    return max(_MIN_APPROACH_M, (point.design_level - obstacle.level_under) / _APPROACH_SLOPE)


def restrict_levels(obstacles: Sequence[tuple[Obstacle, Sequence[ProfilePoint]]]) -> None:
    """Bound the points paired with each of `obstacles`, which are those of one section.

    An obstacle that cannot be passed on either side bounds nothing.
    """
    for group in _iter_groups([item for item in obstacles if item[1]]):
        if not _try_restrict_group(group):
            for item in group:
                _try_restrict_group([item])


def _iter_groups(
    obstacles: Sequence[tuple[Obstacle, Sequence[ProfilePoint]]],
) -> Iterator[list[tuple[Obstacle, Sequence[ProfilePoint]]]]:
    group: list[tuple[Obstacle, Sequence[ProfilePoint]]] = []
    end_m = math.inf
    for item in sorted(obstacles, key=lambda item: item[0]):
        if item[0].start_m > end_m + _GROUP_GAP_M:
            yield group
            group = []
        end_m = max(end_m, item[0].end_m) if group else item[0].end_m
        group.append(item)
    if group:
        yield group


def _try_restrict_group(group: Sequence[tuple[Obstacle, Sequence[ProfilePoint]]]) -> bool:
    """Bound the points by the cheapest offset from the design level that passes all of `group`, if there is one."""
    points = [point for _obstacle, obstacle_points in group for point in obstacle_points]
    # By obstacle: the greatest offset that passes under it, and the least that passes over it.
    gaps = [
        (
            min(obstacle.level_under - point.design_level for point in obstacle_points),
            max(obstacle.level_over - point.design_level for point in obstacle_points),
        )
        for obstacle, obstacle_points in group
    ]
    low = max(-MAX_DETOUR_M, *(point.allowed_range[0] - point.design_level for point in points))
    high = min(MAX_DETOUR_M, *(point.allowed_range[1] - point.design_level for point in points))
    sign = 1 if points[0].is_above_ground else -1
    candidates = sorted(
        (offset for offset in (0.0, low, high, *(offset for gap in gaps for offset in gap)) if low <= offset <= high),
        key=lambda offset: max(sign * offset, -sign * offset * SHALLOW_COST_RATIO),
    )
    offset = next((value for value in candidates if not any(under < value < over for under, over in gaps)), None)
    if offset is None:
        return False
    for (obstacle, obstacle_points), (under, _over) in zip(group, gaps, strict=True):
        for point in obstacle_points:
            if offset <= under:
                point.max_level = min(point.max_level, obstacle.level_under)
            else:
                point.min_level = max(point.min_level, obstacle.level_over)
    return True
