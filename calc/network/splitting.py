"""Split the input row of a section in two at a station."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from calc.core.errors import InvalidValueError
from calc.core.fields import is_blank
from calc.core.precision import round_float_noise
from calc.core.tables import ROW_ID
from calc.core.text import make_translator
from calc.network.alignment import Alignment, compute_turn_angle
from calc.network.geometry import NetworkGeometry
from calc.network.route_notation import Legs, SectionRoute, format_route_like

_ = make_translator("route")

_MIN_PART_M = 0.01  # also the distance within which a station snaps to a vertex


class SplitRows(NamedTuple):
    """The input rows of a split section's two parts and of the node between them. `first` keeps the row id."""

    first: dict[str, Any]
    second: dict[str, Any]
    node: dict[str, Any]


def split_section_row(
    geometry: NetworkGeometry, row_index: int, row: Mapping[str, Any], station_m: float, node_name: str
) -> SplitRows:
    """Split `row`, the input of section `row_index`, with the node `node_name` at `station_m` from its start.

    The length and the local losses are shared in proportion. Raise `InvalidValueError` if a part would be empty.
    """
    length, alignment = float(geometry.lengths[row_index]), geometry.get_alignment(row_index)
    fraction = station_m / length
    if not min(fraction, 1 - fraction) * min(length, alignment.length) >= _MIN_PART_M:
        raise InvalidValueError(
            _(
                "The distance must lie within the section, {length} m long; got {value} m",
                length=length,
                value=station_m,
            )
        )
    first = {**row, "to": node_name}
    second = {key: value for key, value in row.items() if key != ROW_ID} | {"from": node_name}
    route = geometry.routes.get(row_index)
    distance = _snap_to_vertex(alignment, fraction)
    if route:
        parts: list[SectionRoute]
        if isinstance(route, Alignment):
            parts = [alignment.extract_part(0, distance), alignment.extract_part(distance, alignment.length)]
        else:
            is_fed_at_end = geometry.forest.section[geometry.graph.start[row_index]] == row_index
            parts = list(_split_legs(route, fraction, is_fed_at_end))
        for cells, part in zip((first, second), parts, strict=True):
            cells["route"] = format_route_like(part, geometry.graph.sections.get_texts("route")[row_index])
    totals = {"local_loss": float(geometry.graph.sections.get_numbers("local_loss")[row_index])}
    if not (is_blank(row.get("length_m")) and route and route.length):
        totals["length_m"] = length
    for key, total in totals.items():
        if not math.isnan(total):
            first[key] = round(total * fraction, 3)
            second[key] = round_float_noise(total - first[key])
    node: dict[str, Any] = {"name": node_name}
    if not math.isnan(level := alignment.get_level(distance)):
        node["elevation_m"] = round(level, 3)
    ends = geometry.graph.start[row_index], geometry.graph.end[row_index]
    if not any(cmath.isnan(geometry.surveyed_points[end]) for end in ends):
        point = alignment.get_point(distance)
        node |= {"x_m": round(point.real, 3), "y_m": round(point.imag, 3)}
    first, second = ({key: value for key, value in cells.items() if not is_blank(value)} for cells in (first, second))
    return SplitRows(first, second, node)


def _snap_to_vertex(alignment: Alignment, fraction: float) -> float:
    """Return the station (m) at `fraction` of `alignment`, or that of an inner vertex next to it."""
    station_m = fraction * alignment.length
    return next((s for s in alignment.stations[1:-1] if abs(s - station_m) < _MIN_PART_M), station_m)


def _split_legs(legs: Legs, fraction: float, is_fed_at_end: bool) -> tuple[Legs, Legs]:
    """Split `legs` at `fraction` of their length. The part that is fed through the other gets the turn between them."""
    first = second = Legs((), ())
    turn_deg = 0.0
    if legs.lengths:
        shape, station_m = legs.shape, _snap_to_vertex(legs.shape, fraction)
        head, tail = shape.extract_part(0, station_m), shape.extract_part(station_m, shape.length)
        first, second = Legs.from_alignment(head), Legs.from_alignment(tail)
        turn_deg = round(compute_turn_angle(head.tangents[-1], tail.tangents[0]), 6)
    if is_fed_at_end:
        return replace(first, entry_turn=-turn_deg), replace(second, entry_turn=legs.entry_turn)
    return replace(first, entry_turn=legs.entry_turn), replace(second, entry_turn=turn_deg)
