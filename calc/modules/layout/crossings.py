"""The engineer's crossings: where they bound the pipe's levels, and the clearances that result."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.tables import TableData
from calc.core.text import TextLike, make_translator
from calc.modules.layout.crossing_kinds import CROSSING_KINDS, OPEN_SYSTEM_SEWER_CLEARANCE_M
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.level_inputs import iter_locations
from calc.modules.layout.network import OrientedNetwork
from calc.network.profile import SectionProfile
from calc.network.profile_ground import GroundLine
from calc.network.profile_obstacles import Obstacle

_ = make_translator("layout")

_MAX_GROUND_DISTANCE_M, _MAX_SURFACE_DISTANCE_M = 30.0, 10.0  # a level further from the ground is taken as a mistake
_CHANNEL_ONLY_KINDS = ("road", "highway", "tramway", "industrial_railway", "railway", "metro")
# By check key: the name of a rule that the layout cannot check, and the reason.
UNCHECKED_RULES = {
    "track_gauge": (_("Height over the rails"), _("the program has no clearance gauges")),
    "cable_heating": (_("Heating of the soil at power cables"), _("note 5 to table А.1 limits it")),
}


class Crossing(NamedTuple):
    """A crossing of `kind` centred at `station_m` from the upstream node of section `row_index`.

    `level` is that of its top, or of a wire. `height` and `width`, which is along the route, are in m.
    """

    kind: str
    row_index: int
    station_m: float
    level: float
    height: float
    width: float


class Passage(NamedTuple):
    """The part of a crossing on section `row_index`. `min_clearance` (m) is None if the norm gives none."""

    row_index: int
    obstacle: Obstacle
    min_clearance: float | None


class Clearance(NamedTuple):
    """The least clearance of a `passage`: `margin` (m) more than is required, with the axis at the level `axis` (m)."""

    margin: float
    is_over: bool
    axis: float
    passage: Passage

    @property
    def distance(self) -> float:
        """The clear distance (m), negative if the main runs into the crossing."""
        return round(self.margin + (self.passage.min_clearance or 0.0), 4)


def parse_crossings(table_data: TableData, network: OrientedNetwork, ground: Sequence[GroundLine]) -> list[Crossing]:
    """Parse `table_data`. `ground` is by section, from the upstream node.

    Raise `InputError` for an invalid location, a missing size or width, or a level far from the ground.
    """
    crossings, errors = [], list[Diagnostic]()
    for index, row_index, station in iter_locations(table_data, network, errors):
        kind = table_data.get_texts("kind")[index]
        level, size, width = (float(table_data.get_numbers(key)[index]) for key in ("level_m", "size_mm", "width_m"))
        form, ground_level = CROSSING_KINDS[kind].form, float(np.interp(station, *ground[row_index]))
        if form == "service" and math.isnan(size):
            errors.append(table_data.field.make_cell_diagnostic(index, "size_mm", _("Enter the outer diameter")))
        if form in ("surface", "only_over") and math.isnan(width):
            errors.append(table_data.field.make_cell_diagnostic(index, "width_m", _("Enter the width along the route")))
        if abs(level - ground_level) > (_MAX_SURFACE_DISTANCE_M if form == "surface" else _MAX_GROUND_DISTANCE_M):
            text = _("The ground here is at {level} m. Enter a level, not a depth", level=round(ground_level, 2))
            errors.append(table_data.field.make_cell_diagnostic(index, "level_m", text))
        height = size / 1000 if form == "service" else 0.0
        crossings.append(Crossing(kind, row_index, station, level, height, 0.0 if math.isnan(width) else width))
    raise_if_errors(errors)
    return crossings


def iter_extents(crossing: Crossing, network: OrientedNetwork) -> Iterator[tuple[int, float, float]]:
    """Yield each section that `crossing` covers, with the two stations (m). It continues beyond the section's nodes."""
    stack, visited_rows = [(crossing.row_index, crossing.station_m)], {crossing.row_index}
    while stack:
        row_index, centre = stack.pop()
        start, end, length = centre - crossing.width / 2, centre + crossing.width / 2, network.length[row_index]
        yield row_index, max(start, 0.0), min(end, length)
        ends = (network.upstream_node[row_index], centre), (network.downstream_node[row_index], length - centre)
        for node, distance in ends:
            if abs(distance) >= crossing.width / 2:
                continue
            for other_row in sorted(set(network.incident_sections[node]) - visited_rows):
                visited_rows.add(other_row)
                is_outgoing = network.upstream_node[other_row] == node
                stack.append((other_row, -abs(distance) if is_outgoing else network.length[other_row] + abs(distance)))


def build_passage(
    crossing: Crossing, extent: tuple[int, float, float], laying: str, top: float, bottom: float
) -> Passage:
    """Build the passage of `crossing` over `extent`, by a main that reaches `top` and `bottom` (m) from its axis."""
    kind, is_above_ground = CROSSING_KINDS[crossing.kind], laying == "above_ground"
    min_clearance = kind.above_ground if is_above_ground else kind.underground
    if crossing.kind == "sewer_open_system" and laying == "buried":
        min_clearance = OPEN_SYSTEM_SEWER_CLEARANCE_M
    level_under = crossing.level - crossing.height - (min_clearance or 0.0) - top
    level_over = crossing.level + (min_clearance or 0.0) + bottom
    if kind.form == "only_over" or (kind.form == "surface" and is_above_ground):
        level_under = -math.inf
    elif kind.form in ("only_under", "surface"):
        level_over = math.inf
    return Passage(extent[0], Obstacle(*extent[1:], level_under, level_over), min_clearance)


def record_crossing_items(
    crossings: Sequence[Crossing], passages: Sequence[Sequence[Passage]], layings: Sequence[str], issues: LayoutIssues
) -> dict[str, list[int]]:
    """Add to `issues` what the `passages` of each of `crossings` leave to the engineer. `layings` are by section.

    Return the sections without a reference, by key in `UNCHECKED_RULES`.
    """
    unchecked_rules: dict[str, list[int]] = {}
    for crossing, items in zip(crossings, passages, strict=True):
        for item in items:
            if open_item := _describe_open_item(crossing, layings[item.row_index]):
                issues.add_manual_item(open_item, [item.row_index])
            if (key := _find_unchecked_rule(crossing, item)) and item.row_index in issues.references:
                issues.add_manual_item(UNCHECKED_RULES[key][0], [item.row_index])
            elif key:
                unchecked_rules.setdefault(key, []).append(item.row_index)
    return unchecked_rules


def _describe_open_item(crossing: Crossing, laying: str) -> TextLike:
    """Describe what the engineer must design where a main of `laying` passes `crossing`; "" if nothing."""
    if laying == "buried" and crossing.kind in _CHANNEL_ONLY_KINDS:
        return _("A buried pipe may not cross a street, a track or the metro (cl. 9.13). Design a channel or a sleeve")
    if laying == "above_ground" and CROSSING_KINDS[crossing.kind].form == "surface":
        return _("Design the span over the crossing, and its supports and risers")
    return ""


def _find_unchecked_rule(crossing: Crossing, passage: Passage) -> str:
    """Return the key in `UNCHECKED_RULES` that applies to `passage` of `crossing`, or ""."""
    if passage.min_clearance is None:
        return "track_gauge"
    return "cable_heating" if crossing.kind in ("power_cable", "oil_filled_cable") and passage.min_clearance else ""


def measure_clearance(passage: Passage, profile: SectionProfile) -> Clearance:
    """Measure the least clearance of `passage` from `profile`, on the side where it is greater."""
    start, end, level_under, level_over = passage.obstacle
    levels = [profile.get_axis_level(station) for station in profile.list_stations(start, end)]
    return max(
        Clearance(round(level_under - max(levels), 4) + 0.0, False, max(levels), passage),
        Clearance(round(min(levels) - level_over, 4) + 0.0, True, min(levels), passage),
    )
