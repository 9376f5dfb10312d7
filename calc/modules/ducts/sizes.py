"""Cross-sections, and the transitions between them."""

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from calc.core.text import FormattedNumber, RichText, format_dimensions, join_text
from calc.modules.ducts.inputs import STANDARD_SIZES

# Table 2: larger diameter -> smaller diameter -> length of the transition, all in mm.
_ROUND_TRANSITIONS: dict[float, dict[float, float]] = {
    125: {100: 300},
    160: {125: 300},
    200: {160: 300},
    250: {160: 300, 200: 300},
    315: {200: 300, 250: 300},
    355: {250: 300, 315: 300},
    400: {315: 300, 355: 300},
    450: {315: 300, 355: 300, 400: 300},
    500: {355: 300, 400: 300, 450: 300},
    560: {400: 400, 450: 300, 500: 300},
    630: {450: 400, 500: 300, 560: 300},
    710: {500: 400, 560: 300, 630: 300},
    800: {560: 400, 630: 400, 710: 300},
    900: {630: 600, 710: 400, 800: 300},
    1000: {800: 400, 900: 300},
    1120: {900: 400, 1000: 300},
    1250: {900: 600, 1000: 600, 1120: 300},
    1400: {1000: 600, 1120: 600, 1250: 300},
    1600: {1250: 600, 1400: 400},
    1800: {1400: 800, 1600: 400},
    2000: {1800: 400},
}
# Table 7: one side is unchanged; the other is reduced from a key to one of its values (mm).
_SIDE_STEPS: dict[float, tuple[float, ...]] = {
    150: (100,),
    250: (150,),
    400: (250,),
    500: (400,),
    600: (400, 500),
    800: (500, 600),
    1000: (600, 800),
    1250: (800, 1000),
    1600: (1000, 1250),
    2000: (1250, 1600),
}


class DuctSize(NamedTuple):
    """A cross-section in mm. Both sides of a round duct equal its diameter."""

    is_round: bool
    width: float
    height: float

    @classmethod
    def from_cells(cls, cells: Mapping[str, float]) -> "DuctSize":
        """Create a round size if `cells` has a diameter, otherwise a rectangular one."""
        diameter = cells.get("diameter_mm", math.nan)
        if math.isnan(diameter):
            return cls(False, cells["width_mm"], cells["height_mm"])
        return cls(True, diameter, diameter)

    @property
    def area(self) -> float:
        """The cross-sectional area (m²)."""
        return self.width * self.height * (math.pi / 4 if self.is_round else 1) / 1e6

    @property
    def perimeter(self) -> float:
        """The perimeter (m)."""
        return (math.pi * self.width if self.is_round else 2 * (self.width + self.height)) / 1e3

    @property
    def rotated(self) -> "DuctSize":
        return DuctSize(self.is_round, self.height, self.width)

    @property
    def landscape(self) -> "DuctSize":
        """The size with the longer side first, which identifies a part regardless of its orientation."""
        return max(self, self.rotated)

    @property
    def is_standard(self) -> bool:
        return self.landscape in _load_standard_sizes()

    @property
    def name(self) -> RichText:
        if self.is_round:
            return join_text("Ø", FormattedNumber(self.width))
        return format_dimensions(self.width, self.height)


@cache
def _load_standard_sizes() -> frozenset[DuctSize]:
    return frozenset(DuctSize.from_cells(entry.values) for entry in STANDARD_SIZES.entries)


def is_unified_transition(large_size: DuctSize, small_size: DuctSize) -> bool:
    """Return whether table 2 or table 7 lists the transition from `large_size` to `small_size`."""
    if large_size.is_round != small_size.is_round:
        return False
    if large_size.is_round:
        return small_size.width in _ROUND_TRANSITIONS.get(large_size.width, {})
    if large_size.height != small_size.height:
        large_size, small_size = large_size.rotated, small_size.rotated
    is_listed_step = large_size.height == small_size.height and small_size.width in _SIDE_STEPS.get(
        large_size.width, ()
    )
    return is_listed_step and large_size.is_standard and small_size.is_standard


def compute_transition_length(large_size: DuctSize, small_size: DuctSize) -> float:
    """Compute the length (mm) of the transition from `large_size` to `small_size`.

    Unified round transitions use table 2. The rule underlying table 7 covers all others, including unlisted ones.
    """
    if large_size.is_round and is_unified_transition(large_size, small_size):
        return _ROUND_TRANSITIONS[large_size.width][small_size.width]
    return max(300, abs(large_size.width - small_size.width) + 100, abs(large_size.height - small_size.height) + 100)
