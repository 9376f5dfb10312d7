"""Combine the forces of all the pipes that are attached to an anchor."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from calc.modules.layout.search.chain import LaidPipe
from calc.modules.layout.search.span import SideLoad
from calc.physics.stress.anchors import RELIEF_FACTOR

_LAYING_RANKS = {"above_ground": 0, "channel": 1, "buried": 2}


class AnchorLoad(NamedTuple):
    """The loads (N) of one pipe on an anchor, which is built for `pipe`."""

    pipe: LaidPipe
    case: str  # of the greatest resultant: "hot", "cooled", "test" or "isolated"
    resultant: float
    axial: float  # the greatest components of any case, along and across `pipe`
    lateral: float
    element_load: float  # `resultant`, or the force of any one side if greater
    rating: float  # the limit of `element_load`; infinite unless the anchor is factory-made

    def compute_utilisation(self, capacities: Mapping[str, float]) -> float:
        """Compute the utilisation of the rating, and of the structure's capacity (N) in `capacities`, by pipe key."""
        return max(self.element_load / self.rating, self.resultant / capacities.get(self.pipe.key, math.inf))


def get_main_side(sides: Sequence[SideLoad]) -> SideLoad:
    """Return the first of `sides` with the largest pipe, and among those the deepest laying."""
    return max(sides, key=lambda side: (side.pipe.pipe.od_mm, _LAYING_RANKS[side.pipe.laying]))


def combine_sides(sides: Sequence[SideLoad]) -> AnchorLoad:
    """Combine `sides` over all load cases. A preheated pipe exceeds every rating, so its anchor is a plain shield."""
    main_side, cases = get_main_side(sides), list(_iter_cases(sides))
    case, force = max(cases, key=lambda item: abs(item[1]))
    components = [force / main_side.direction for _case, force in cases]
    side_forces = (abs(item) for side in sides for item in (side.hot, side.cooled, side.test))
    return AnchorLoad(
        main_side.pipe,
        case,
        abs(force),
        max(abs(component.real) for component in components),
        max(abs(component.imag) for component in components),
        max(abs(force), *side_forces),
        math.inf if any(side.is_preheated for side in sides) else main_side.pipe.anchor_rating,
    )


def _iter_cases(sides: Sequence[SideLoad]) -> Iterator[tuple[str, complex]]:
    """Yield each case with its force (N): all sides; each side with a share of the others; and the isolated sides."""
    states = [("hot", [side.hot for side in sides]), ("cooled", [side.cooled for side in sides])]
    if any(side.snow for side in sides):
        states.append(("hot", [side.hot + side.snow for side in sides]))
    for case, forces in (*states, ("test", [side.test for side in sides])):
        total = sum(forces, 0j)
        yield case, total
        if case != "test":
            yield from ((case, force + RELIEF_FACTOR * (total - force)) for force in forces)
        isolable = [force for side, force in zip(sides, forces, strict=True) if side.is_isolable]
        for force in (*isolable, sum(isolable, 0j)) if isolable and len(sides) > 1 else ():
            yield "isolated", force
            yield "isolated", total - force
