"""Quick estimates that order and prune the search. They verify nothing: every chosen span is solved."""

import math
from collections.abc import Sequence
from itertools import pairwise

from calc.modules.layout.search.chain import Chain, Piece
from calc.modules.layout.search.span_designer import SpanDesigner
from calc.network.alignment import Turn

MIN_FLEXIBLE_TURN_DEG = 15.0  # a shallower bend absorbs next to nothing
_MOVEMENT_PER_STACK = 0.62  # the movement that a padded bend takes, over the thickness of its mats
# A leg of length l takes a deflection of σ l² / (k E D). The factors k are for a leg at an anchor, and between bends.
_END_LEG_FACTOR, _INNER_LEG_FACTOR, _BURIED_LEG_FACTOR = 2.0, 1.3, 0.55
_FOOTING_N_PER_M3, _SHIELD_N_PER_M3 = 4500.0, 55_000.0  # the force of one pipe that a cubic metre of anchor holds


def estimate_growth(designer: SpanDesigner, piece: Piece, length_m: float) -> float:
    """Estimate the growth (m) of `length_m` of the pipe of `piece` from an anchor, less what friction holds back."""
    settings, pipe = designer.settings, piece.pipe.pipe
    strain = settings.expansion_per_c * settings.get_temperature_rise(piece.pipe.is_buried)
    rigidity = settings.elastic_modulus_mpa * math.pi * (pipe.od_mm - pipe.wall_mm) * pipe.wall_mm
    strain_loss = designer.get_properties(piece).friction_n_m / rigidity  # per metre
    length_m = min(length_m, strain / strain_loss) if strain_loss else length_m
    return strain * length_m - strain_loss * length_m**2 / 2


def estimate_padded_leg(designer: SpanDesigner, piece: Piece) -> float:
    """Estimate the longest leg (m) of the buried `piece` whose growth a padded bend absorbs."""
    movement = _MOVEMENT_PER_STACK * designer.settings.max_stack_mm / 1000
    return next(
        (length for length in range(10, 150, 2) if estimate_growth(designer, piece, length + 2) > movement), 150
    )


def estimate_concrete(piece: Piece, force: float) -> float:
    """Estimate the concrete (m³) of an end anchor for `force` (N) from each pipe of `piece`."""
    return force / (_FOOTING_N_PER_M3 if piece.pipe.is_above_ground else _SHIELD_N_PER_M3)


class BendEstimator:
    """Estimate the utilisation at the `bends` of `chain`, which are its corners that can absorb growth."""

    def __init__(self, chain: Chain, designer: SpanDesigner) -> None:
        self._designer = designer
        self.bends: Sequence[Turn] = [turn for turn in chain.corners if abs(turn.angle_deg) >= MIN_FLEXIBLE_TURN_DEG]
        self.stations = [bend.station_m for bend in self.bends]
        ends = [0.0, *self.stations, chain.length]
        self._lengths = [high - low for low, high in pairwise(ends)]  # leg i ends at bend i
        self._pieces = [chain.get_piece((low + high) / 2) for low, high in pairwise(ends)]
        self._legs: dict[tuple[int, int, float | None], tuple[float, float, float]] = {}

    def estimate(self, index: int, before_m: float | None, after_m: float | None) -> float:
        """Estimate the utilisation at bend `index` with anchors `before_m` and `after_m` from it.

        None stands for a leg that continues to the next bend.
        """
        angle = math.radians(self.bends[index].angle_deg)
        cos, sin = math.cos(angle), max(abs(math.sin(angle)), 0.1)
        growth_a, share_a, capacity_a = self._get_leg(index, -1, before_m)
        growth_b, share_b, capacity_b = self._get_leg(index + 1, 1, after_m)
        # An inner leg sends its growth to the more flexible of its two neighbours.
        fed_a = growth_a * capacity_b / (capacity_b + share_a)
        fed_b = growth_b * capacity_a / (capacity_a + share_b)
        utilisation = max(abs(fed_a + fed_b * cos) / capacity_b, abs(fed_b + fed_a * cos) / capacity_a) / sin
        if self._pieces[index].pipe.is_buried or self._pieces[index + 1].pipe.is_buried:
            movement = math.sqrt(max(fed_a**2 + fed_b**2 + 2 * fed_a * fed_b * cos, 0)) / sin
            return max(utilisation, movement * 1000 / (_MOVEMENT_PER_STACK * self._designer.settings.max_stack_mm))
        return utilisation

    def _get_leg(self, leg: int, step: int, anchored_m: float | None) -> tuple[float, float, float]:
        """Return the leg's growth, the deflection that the leg beyond it takes, and its own (m)."""
        if (key := (leg, step, anchored_m)) not in self._legs:
            piece, length = self._pieces[leg], self._lengths[leg]
            if anchored_m is not None:
                growth = estimate_growth(self._designer, piece, anchored_m)
                self._legs[key] = growth, 0.0, self._estimate_capacity(piece, anchored_m, _END_LEG_FACTOR)
            else:
                self._legs[key] = (
                    2 * estimate_growth(self._designer, piece, length / 2),
                    self._estimate_capacity(self._pieces[leg + step], self._lengths[leg + step], _INNER_LEG_FACTOR),
                    self._estimate_capacity(piece, length, _INNER_LEG_FACTOR),
                )
        return self._legs[key]

    def _estimate_capacity(self, piece: Piece, length_m: float, factor: float) -> float:
        settings = self._designer.settings
        deflection = settings.bending_stress_mpa * length_m**2 * 1000 / settings.elastic_modulus_mpa
        deflection /= factor * piece.pipe.pipe.od_mm
        if piece.pipe.is_buried:
            deflection = min(deflection / _BURIED_LEG_FACTOR, settings.max_stack_mm / 1000)
        return max(deflection, 1e-9)
