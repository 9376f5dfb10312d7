"""The lines of a dimension at any angle."""

from collections.abc import Sequence
from itertools import compress

from forms.drawings.labels import compute_reading_direction, to_point
from forms.sheet.shapes import HAIRLINE, Polyline

TICK_SIZE = 0.8
EXTENSION_OVERSHOOT = 1.2
_TICK_WEIGHT = 0.35


def build_dimension_lines(start: complex, end: complex, offset: complex, has_ticks: Sequence[bool]) -> list[Polyline]:
    """Build the lines of a dimension at `offset` from `start` and `end` (mm), or none if `offset` is 0.

    The dimension line is first. `has_ticks` is False for an end that lies on another sheet.
    """
    if not offset:
        return []
    lines = [Polyline((to_point(start + offset), to_point(end + offset)), HAIRLINE, layer="DIMENSIONS")]
    tick = TICK_SIZE * (1 + 1j) * compute_reading_direction(end - start)
    for foot in compress((start, end), has_ticks):
        head = foot + offset
        tip = head + EXTENSION_OVERSHOOT * offset / abs(offset)
        lines.append(Polyline((to_point(foot), to_point(tip)), HAIRLINE, layer="DIMENSIONS"))
        lines.append(Polyline((to_point(head - tick), to_point(head + tick)), _TICK_WEIGHT, layer="DIMENSIONS"))
    return lines
