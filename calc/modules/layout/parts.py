"""The parts of the main, numbered in the network's traversal order."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from calc.core.text import RichText, TextLike, join_text, make_translator
from calc.modules.layout.anchors import ANCHOR_KIND_LABELS, AnchorType, PlacedAnchor
from calc.modules.layout.devices import format_device_names
from calc.modules.layout.fittings import Fitting
from calc.modules.layout.search.span import Address, Device, Span
from calc.modules.layout.solution import Solution
from calc.modules.layout.valves import VALVE_REASON_LABELS

_ = make_translator("layout")

PART_NAMES = {
    "anchor": _("Anchor"),
    "bellows": _("Bellows"),
    "loop": _("U-loop"),
    "start_compensator": _("Start compensator"),
    "valve": _("Valve"),
    "drain": _("Drain"),
    "air_vent": _("Air vent"),
    "bend": _("Bend"),
    "tee": _("Tee"),
    "guide": _("Guide"),
}
_COMPENSATOR_PREFIX = _("C")
MARK_PREFIXES = {
    "anchor": _("A"),
    "bellows": _COMPENSATOR_PREFIX,
    "loop": _COMPENSATOR_PREFIX,
    "start_compensator": _COMPENSATOR_PREFIX,
    "valve": _("V"),
    "drain": _("D"),
    "air_vent": _("AV"),
    "bend": _("TP"),
    "tee": _("TE"),
    "guide": _("G"),
}


class PlacedPart(NamedTuple):
    """A part on each pipe, or an anchor for both. `purpose` identifies the calculation that covers it, if any.

    An anchor has its `anchor`, and a device its `span`. Both have the `type_id` of their row in a table of types.
    """

    kind: str
    row_index: int
    station_m: float
    description: TextLike
    purpose: str = ""
    number: int = 0
    type_id: str = ""
    anchor: PlacedAnchor | None = None
    span: Span | None = None

    @property
    def mark(self) -> RichText:
        return join_text(MARK_PREFIXES[self.kind], str(self.number))

    @property
    def device(self) -> Device | None:
        return self.span.device if self.span else None

    def get_setting(self, temperature_c: float) -> float:
        """Return the device's stretch, gap or cold pull (mm) when fitted at `temperature_c`.

        It is NaN for another part, and outside the fitting temperatures. A U-loop in soil has no cold pull.
        """
        if not self.device or not (settings := sorted(self.device.size.settings_mm.items())):
            return 0.0 if self.device else math.nan
        temperatures, values = zip(*settings, strict=True)
        return float(np.interp(temperature_c, temperatures, values, left=math.nan, right=math.nan))


def format_dn(dn: float) -> RichText:
    """Format the nominal size `dn`, as in "DN200"."""
    return _("DN{dn}", dn=dn)


def format_anchor_name(anchor_type: AnchorType) -> RichText:
    """Format the kind and the pipe of `anchor_type`."""
    return join_text(ANCHOR_KIND_LABELS[anchor_type.kind], anchor_type.pipe.name, separator=", ")


def format_fitting_size(fitting: Fitting) -> TextLike:
    """Format the angle and the pipe of a bend, or the two pipes of a tee or a reducer."""
    if fitting.outlet:
        return join_text(fitting.pipe.size, fitting.outlet.size, separator=" / ")
    return join_text(f"{fitting.angle_deg}°", fitting.pipe.size, separator=", ")


def build_numbered_parts(solution: Solution) -> list[PlacedPart]:
    """List the parts of `solution` that have signs on the drawings."""
    return _number_parts(solution, _iter_parts(solution))


def build_minor_parts(solution: Solution, fittings: Sequence[Fitting]) -> list[PlacedPart]:
    """List the bends and tees among `fittings`, and the guides of `solution`."""
    parts = [
        PlacedPart(item.kind, item.row_index, item.station_m, format_fitting_size(item))
        for item in fittings
        if item.kind in ("bend", "tee")
    ]
    sizes = {pipe: pipe.size for pipe in solution.pipes}
    parts += [
        PlacedPart("guide", row_index, station_m, sizes[solution.pipe_by_row[row_index]])
        for row_index, station_m in solution.supports.guides
    ]
    return _number_parts(solution, parts)


def _number_parts(solution: Solution, parts: Iterable[PlacedPart]) -> list[PlacedPart]:
    """Sort `parts` in traversal order, and number them separately for each mark prefix."""
    rank = {row_index: index for index, row_index in enumerate(solution.network.traversal_order)}
    counts: Counter[int] = Counter()
    numbered_parts = []
    for part in sorted(parts, key=lambda part: (rank[part.row_index], part.station_m)):
        counts[prefix_id := id(MARK_PREFIXES[part.kind])] += 1
        numbered_parts.append(part._replace(number=counts[prefix_id]))
    return numbered_parts


def _iter_parts(solution: Solution) -> Iterator[PlacedPart]:
    network, locate = solution.network, solution.chains.locate
    for anchor_type in solution.anchor_types:
        name, purpose = format_anchor_name(anchor_type), anchor_type.structure.purpose * anchor_type.has_sheet
        for anchor in anchor_type.anchors:
            yield PlacedPart("anchor", *locate(anchor.address), name, purpose, type_id=anchor_type.id, anchor=anchor)
    route_purposes = {span: sheet.purpose for sheet in solution.route_sheets for span in sheet.spans}
    for device_type in solution.device_types:
        name = join_text(*dict.fromkeys(format_device_names(device_type.device)), separator=" / ")
        for span, device in ((span, span.device) for span in device_type.spans if span.device):
            purpose = device_type.subcalculation.purpose if device_type.subcalculation else route_purposes.get(span, "")
            location = locate(Address(span.stretches[0].chain, device.station_m))
            yield PlacedPart(device.kind, *location, name, purpose, type_id=device_type.id, span=span)
    for row_index, valves in solution.valves.by_section.items():
        for valve in valves:
            name = join_text(format_dn(network.dn[row_index]), VALVE_REASON_LABELS[valve.reason], separator=", ")
            yield PlacedPart("valve", row_index, valve.station_m, name)
    for drain_type in solution.drain_types:
        for drain in drain_type.drains:
            segment, purpose = drain.segment, drain_type.subcalculation.purpose
            yield PlacedPart("drain", segment.row_index, segment.low_station_m, format_dn(drain.dn), purpose)
    for vent in solution.vents:
        yield PlacedPart("air_vent", vent.row_index, vent.station_m, format_dn(vent.dn))
