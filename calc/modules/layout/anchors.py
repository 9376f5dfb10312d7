"""Collect the load of all the pipes on each anchor, and design the anchors in as few types as their loads allow."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from calc.core.precision import round_up
from calc.core.text import make_translator
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.pipes import PipeType
from calc.modules.layout.search.anchor_loads import AnchorLoad, combine_sides, get_main_side
from calc.modules.layout.search.chain import Site
from calc.modules.layout.search.span import Address, SideLoad, Span
from calc.modules.layout.subcalculations import Subcalculation, SubcalculationRunner, link_to_cell, link_to_input
from calc.modules.layout.supports import build_support_inputs
from calc.network.alignment import compute_turn_angle, is_turn

_ = make_translator("layout")

PIPE_COUNT = 2
ANCHOR_TYPES_TABLE = "anchor_types"
ANCHOR_KIND_LABELS = {"end": _("end"), "intermediate": _("intermediate")}
# The loads of a type differ by at most this ratio, unless they are below the least load (N).
_TYPE_LOAD_RATIO, _MIN_TYPE_LOAD = 1.5, 20_000.0


@dataclass(frozen=True, eq=False)
class PlacedAnchor:
    """An anchor for both pipes at `site`, with the `sides` that load it."""

    site: Site
    sides: list[SideLoad]
    load: AnchorLoad

    @property
    def address(self) -> Address:
        return get_main_side(self.sides).address

    @property
    def kind(self) -> str:
        """The key of its label: "intermediate" between two sides of one pipe in line, with no valve."""
        if len(self.sides) != 2 or any(side.is_isolable for side in self.sides):
            return "end"
        first, second = self.sides
        is_straight = not is_turn(compute_turn_angle(-first.direction, second.direction))
        return "intermediate" if is_straight and first.pipe is second.pipe else "end"


@dataclass(frozen=True, eq=False)
class AnchorType:
    """Anchors that share one `structure`, a support or a shield, for their greatest loads (kN) from one pipe."""

    id: str
    pipe: PipeType
    kind: str
    anchors: Sequence[PlacedAnchor]
    loads: dict[str, float]  # by column of the table of types
    structure: Subcalculation

    @property
    def has_sheet(self) -> bool:
        return self.structure.outcome is not None

    @property
    def concrete_m3(self) -> float:
        outcome = self.structure.outcome
        return outcome["concrete_m3"].value if outcome and not self.structure.error_message else math.nan


def place_anchors(spans: Sequence[Span]) -> list[PlacedAnchor]:
    """List the anchors of `spans`, each with the sides of all the spans that meet at it."""
    sides_by_site = defaultdict[Site, list[SideLoad]](list)
    for side in (side for span in spans for side in span.sides):
        sides_by_site[side.site].append(side)
    return [PlacedAnchor(site, sides, combine_sides(sides)) for site, sides in sides_by_site.items()]


def to_kilonewtons(force: float) -> float:
    """Convert `force` (N) to kN, up to a tenth."""
    return round_up(round(force / 1000, 3), decimals=1)


class AnchorDesigner:
    """Design the anchors on `pipes`: a support above ground, and a shield below it (СНиП 2.04.07-86*, 7.43)."""

    def __init__(self, inputs: Inputs, pipes: Sequence[PipeType], runner: SubcalculationRunner) -> None:
        self._inputs, self._runner = inputs, runner
        self._pipes = {pipe.key: pipe for pipe in pipes}
        self._type_counts: Counter[str] = Counter()

    def build_types(self, anchors: Sequence[PlacedAnchor], end_fraction: float) -> list[AnchorType]:
        """Group `anchors` into types and design them, advancing the progress to `end_fraction`."""
        ranks = {key: rank for rank, key in enumerate(self._pipes)}
        groups = defaultdict[tuple[int, str, int], list[PlacedAnchor]](list)
        for anchor in sorted(anchors, key=lambda anchor: -to_kilonewtons(anchor.load.resultant)):
            load_class = math.ceil(math.log(max(anchor.load.resultant / _MIN_TYPE_LOAD, 1), _TYPE_LOAD_RATIO))
            groups[ranks[anchor.load.pipe.key], anchor.kind, -load_class].append(anchor)
        self._type_counts.clear()
        keys = self._runner.iter_with_progress(sorted(groups), end_fraction)
        return [anchor_type for key in keys for anchor_type in self._iter_types(groups[key], may_split=True)]

    def _iter_types(self, anchors: Sequence[PlacedAnchor], *, may_split: bool) -> Iterator[AnchorType]:
        """Yield one type for `anchors`, or one for each half if their greatest loads together fail."""
        pipe, kind = self._pipes[anchors[0].load.pipe.key], anchors[0].kind
        base_id = f"{kind}:{pipe.laid.first_choice}:{pipe.key}"
        type_id = f"{base_id}:{self._type_counts[base_id] + 1}" if self._type_counts[base_id] else base_id
        loads = {
            "axial_kn": max(0.1, *(to_kilonewtons(anchor.load.axial) for anchor in anchors)),
            "side_force_kn": max(to_kilonewtons(anchor.load.lateral) for anchor in anchors),
            "weight_kn": max(to_kilonewtons(sum(side.weight for side in anchor.sides)) for anchor in anchors),
        }
        loads |= {f"total_{key}": PIPE_COUNT * loads[key] for key in ("axial_kn", "side_force_kn")}
        structure = self._design_structure(type_id, pipe, loads)
        if structure.error_message and may_split and len(anchors) > 1:
            middle = len(anchors) // 2
            yield from self._iter_types(anchors[:middle], may_split=middle < 8)
            yield from self._iter_types(anchors[middle:], may_split=True)
        else:
            self._type_counts[base_id] += 1
            yield AnchorType(type_id, pipe, kind, anchors, loads, structure)

    def _design_structure(self, type_id: str, pipe: PipeType, loads: dict[str, float]) -> Subcalculation:
        links = {key: link_to_cell(ANCHOR_TYPES_TABLE, type_id, key, value) for key, value in loads.items()}
        values: dict[str, Any]
        if pipe.laying == "above_ground":
            values = {"kind": "anchor", **build_support_inputs(self._inputs, pipe, "anchor_footing_m")}
            values |= {"axial_kn": links["axial_kn"], "lateral_kn": links["side_force_kn"]}
            values |= {"weight_kn": links["weight_kn"], "exposed_length_m": pipe.span}
            return self._runner.run("support", type_id, pipe.quantity_values, values)
        values = {"load": "force", "face_count": 2, "steel_class": "A400"}
        values |= {"axial_kn": links["total_axial_kn"], "lateral_kn": links["total_side_force_kn"]}
        values["soil_bearing_kpa"] = link_to_input(self._inputs, "soil_bearing_kpa")
        return self._runner.run("rebar", type_id, pipe.quantity_values, values)
