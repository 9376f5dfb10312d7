"""The lines of a specification, merged by product and sorted into its groups."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from calc.core.precision import round_up
from calc.core.text import TextLike, make_translator, to_plain_text
from calc.core.units import KILOGRAM, M2, M3, METRE, PIECES, Unit
from calc.modules.layout.ordering.designations import Product
from calc.modules.layout.parts import PlacedPart

_ = make_translator("ordering")

_DECIMALS = {METRE: 1, PIECES: 0, KILOGRAM: 0, M2: 1, M3: 2}
# The groups and their items, in order. An item has the same code as in the bill.
_ITEMS_BY_GROUP = {
    _("Valves"): ("valve", "jumper", "drain", "air_vent"),
    _("Compensators"): ("bellows", "start_compensator", "loop", "mat", "mat_sheet"),
    _("Pipes and fittings"): ("pipe", "bend", "tee", "reducer", "riser", "end_piece", "joint_kit", "wall_sleeve"),
    _("Supports and structures"): (
        "anchor_element",
        "anchor",
        "guide",
        "sliding_support",
        "channel",
        "steel",
        "concrete",
        "rebar",
    ),
    _("Thermal insulation"): ("insulation", "cladding"),
    _("Leak detection"): ("cable_outlet", "terminal", "terminal_box"),
}
_ITEM_ORDER = [item for items in _ITEMS_BY_GROUP.values() for item in items]


@dataclass
class SpecificationLine:
    """One product. `row_indices` are its sections, and `parts` those of its pieces that have marks on the drawings."""

    item: str
    product: Product
    unit: Unit
    rank: tuple[float, ...]  # sort key within an item
    exact_quantity: float = 0.0
    unit_mass_kg: float = math.nan
    remark: TextLike = ""
    row_indices: set[int] = field(default_factory=set)
    parts: list[PlacedPart] = field(default_factory=list)

    @property
    def quantity(self) -> float:
        """The quantity, rounded up for ordering."""
        return round_up(self.exact_quantity, _DECIMALS[self.unit])


class LineCollector:
    """Accumulates quantities into one line per product."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, Product], SpecificationLine] = {}

    def add_quantity(
        self,
        item: str,
        product: Product,
        quantity: float,
        row_indices: Iterable[int],
        rank: tuple[float, ...] = (),
        unit: Unit = PIECES,
    ) -> SpecificationLine:
        """Add `quantity` of `product` on the sections `row_indices`, and return its line."""
        if (line := self._lines.get((item, product))) is None:
            line = self._lines[item, product] = SpecificationLine(item, product, unit, rank)
        line.exact_quantity += quantity
        line.row_indices.update(row_indices)
        return line

    def group_lines(self) -> dict[TextLike, list[SpecificationLine]]:
        """Return the lines by group, each item from its smallest size (ГОСТ 21.110-2013, cl. 4.5)."""
        lines = sorted(
            self._lines.values(),
            key=lambda line: (_ITEM_ORDER.index(line.item), line.rank, to_plain_text(line.product.name, "en")),
        )
        groups = {title: [line for line in lines if line.item in items] for title, items in _ITEMS_BY_GROUP.items()}
        return {title: group_lines for title, group_lines in groups.items() if group_lines}
