"""The bill of parts, with the area of their sheet metal."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from calc.core.precision import RELATIVE_TOLERANCE, round_float_noise
from calc.modules.ducts.losses import DuctSolution
from calc.modules.ducts.sizes import DuctSize, compute_transition_length, is_unified_transition

STUB_HEIGHT = 0.1  # m; clauses 1.5 and 2.5


class DuctPartKind(IntEnum):
    """The kinds of parts, in the order of the bill. The lower-case names are codes in the JSON output."""

    STRAIGHT = 0
    BEND_90 = 1
    BEND_45 = 2
    TRANSITION = 3
    STUB_I = 4
    STUB_II = 5
    CAP = 6


class DuctPart(NamedTuple):
    """An item of the bill. For a transition, `size` is the larger end."""

    kind: DuctPartKind
    size: DuctSize
    smaller_size: DuctSize | None = None  # the other end of a transition

    @property
    def is_unified(self) -> bool | None:
        """Whether the norm lists the part. None for a round-to-rectangular transition, whose table is illegible."""
        if self.smaller_size and self.smaller_size.is_round != self.size.is_round:
            return None
        return is_unified_transition(self.size, self.smaller_size) if self.smaller_size else self.size.is_standard


@dataclass
class PartAmount:
    """The total count, length (m) and sheet metal area (m²) of one part."""

    count: int = 0
    length: float = 0.0
    area: float = 0.0


class DuctBill:
    """The bill of parts. A section's length minus its fittings is straight duct, in pieces of `stock_length` (m)."""

    def __init__(self, solution: DuctSolution, stock_length: float) -> None:
        self._amounts: dict[DuctPart, PartAmount] = {}
        self.fittings_length: list[float] = []  # by row, in metres
        network = solution.network
        for row_index, size in enumerate(solution.sizes):
            self.fittings_length.append(self._add_fittings(solution, row_index))
            straight_length = float(network.rows.get_numbers("length_m")[row_index]) - self.fittings_length[row_index]
            if straight_length > RELATIVE_TOLERANCE:
                piece_count = math.ceil(round_float_noise(straight_length / stock_length))
                self._add_part(
                    DuctPart(DuctPartKind.STRAIGHT, size.landscape),
                    piece_count,
                    straight_length,
                    straight_length * size.perimeter,
                )
            branches = network.get_branches(row_index)
            if branches and (
                network.find_straight_run(row_index) is None or solution.legs[branches[0]].junction_kind == "end cap"
            ):
                self._add_part(DuctPart(DuctPartKind.CAP, size.landscape), 1, 0.0, size.area)

    def _add_part(self, part: DuctPart, count: int, length: float, area: float) -> None:
        amount = self._amounts.setdefault(part, PartAmount())
        amount.count += count
        amount.length += length
        amount.area += area

    def _add_fittings(self, solution: DuctSolution, row_index: int) -> float:
        """Add the fittings of section `row_index`, and return their total length (m)."""
        size, trunk = solution.sizes[row_index], solution.network.trunk[row_index]
        fittings_length = 0.0
        for bend, count in solution.bends[row_index].items():
            part = DuctPart(DuctPartKind.BEND_90 if bend.angle == 90 else DuctPartKind.BEND_45, bend.size)
            self._add_part(part, count, count * bend.length, count * bend.area)
            fittings_length += count * bend.length
        if solution.network.is_branch[row_index]:
            part = DuctPart(
                DuctPartKind.STUB_II if solution.scheme[row_index] == "II" else DuctPartKind.STUB_I, size.landscape
            )
            self._add_part(part, 1, STUB_HEIGHT, STUB_HEIGHT * size.perimeter)
            fittings_length += STUB_HEIGHT
        elif trunk >= 0 and solution.sizes[trunk] != size:
            large_size, small_size = sorted((solution.sizes[trunk], size), key=lambda end: -end.area)
            if large_size != large_size.landscape:
                large_size, small_size = large_size.rotated, small_size.rotated
            length = compute_transition_length(large_size, small_size) / 1e3
            area = length * (large_size.perimeter + small_size.perimeter) / 2
            self._add_part(DuctPart(DuctPartKind.TRANSITION, large_size, small_size), 1, length, area)
            fittings_length += length
        return fittings_length

    @property
    def items(self) -> list[tuple[DuctPart, PartAmount]]:
        """The parts and their amounts, sorted by kind, then by `get_size_sort_key`."""
        return sorted(self._amounts.items(), key=lambda item: (item[0].kind, get_size_sort_key(item[0].size)))

    def sum_area(self, *kinds: DuctPartKind) -> float:
        """Return the sheet metal area (m²) of the parts of `kinds`."""
        return sum(amount.area for part, amount in self._amounts.items() if part.kind in kinds)


def get_size_sort_key(size: DuctSize) -> tuple[bool, float, float]:
    """Return a key that sorts round before rectangular, and large before small."""
    return not size.is_round, -size.area, -size.width
