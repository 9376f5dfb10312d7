"""The engineer's tables of points along the sections: fixed levels of the pipe, ground levels and crossings."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.expression import FloatArray
from calc.core.fields import ChoiceField, Field, FieldGroup, NumberField, OptionalNumberField, TextField
from calc.core.tables import TableData, TableField
from calc.core.text import RichText, TranslatableText, make_translator, truncate_text
from calc.core.units import METRE, MILLIMETRE
from calc.modules.layout.crossing_kinds import CROSSING_KINDS
from calc.modules.layout.network import OrientedNetwork
from calc.network.profile import STATION_TOLERANCE_M
from calc.network.route_notation import MAX_LENGTH_M
from calc.network.section_lookup import SectionLookup

_ = make_translator("layout")

_LEVEL_TOLERANCE_M = 0.005  # levels are given to the centimetre


def _make_level_field(label: TranslatableText, symbol: str, hint: TranslatableText | None = None) -> NumberField:
    return NumberField(label, symbol, METRE, min_value=-1000, max_value=10_000, hint=hint)


def make_point_table(
    label: TranslatableText, columns: Mapping[str, Field[Any]], group: FieldGroup, hint: TranslatableText
) -> TableField:
    """Make an optional table whose rows have a section, a station on it, and `columns`."""
    distance_hint = _("From the start of the section, as the network lists it")
    location_columns: dict[str, Field[Any]] = {
        "section": TextField(_("Section"), hint=_("Its two nodes, as in A – B"), refers_to="section"),
        "station_m": NumberField(_("Distance"), "l", METRE, min_value=0, max_value=MAX_LENGTH_M, hint=distance_hint),
    }
    return TableField(label, {**location_columns, **columns}, min_rows=0, group=group, hint=hint)


def make_fixed_levels_field(group: FieldGroup) -> TableField:
    """Make the input table of fixed levels, in `group`."""
    hint = _("The pipe passes through these levels, as at a crossing or a building's entry")
    return make_point_table(_("Fixed levels"), {"pipe_axis_m": _make_level_field(_("Pipe's axis"), "z")}, group, hint)


def make_ground_levels_field(group: FieldGroup) -> TableField:
    """Make the input table of ground levels between the nodes, in `group`."""
    hint = _("The breaks of the ground between the nodes")
    return make_point_table(_("Ground levels"), {"ground_m": _make_level_field(_("Ground"), "z_0")}, group, hint)


def make_crossings_field(group: FieldGroup) -> TableField:
    """Make the input table of crossings, in `group`."""
    level_hint = _("The top of a pipe, cable or road; the foot of a rail; the bottom of a ditch; the lowest wire")
    size_hint, width_hint = _("The outer diameter or height of a pipe, cable or duct"), _("Of a road, along the route")
    columns: dict[str, Field[Any]] = {
        "kind": ChoiceField(_("What is crossed"), {key: kind.label for key, kind in CROSSING_KINDS.items()}),
        "level_m": _make_level_field(_("Level"), "z", level_hint),
        "size_mm": OptionalNumberField(_("Size"), "d", MILLIMETRE, min_value=5, max_value=10_000, hint=size_hint),
        "width_m": OptionalNumberField(_("Width"), "b", METRE, min_value=0.1, max_value=200, hint=width_hint),
    }
    hint = _("The pipe passes over or under them where it can, and the clearances are checked")
    return make_point_table(_("Crossings"), columns, group, hint)


def iter_locations(
    table_data: TableData, network: OrientedNetwork, errors: list[Diagnostic], *, is_from_upstream: bool = True
) -> Iterator[tuple[int, int, float]]:
    """Yield the index of each row of `table_data`, its section's index, and its station (m) in whole centimetres.

    The station is from the upstream node if `is_from_upstream`, and otherwise from the section's start. A row with an
    unknown or ambiguous section, or a station beyond it, is added to `errors` instead.
    """
    lookup, stations = SectionLookup(network.graph), table_data.get_numbers("station_m").tolist()
    for index, (name, station) in enumerate(zip(table_data.get_texts("section"), stations, strict=True)):
        if len(matches := lookup.find_by_name(name)) != 1:
            text = _format_lookup_error(network, name, matches)
            errors.append(table_data.field.make_cell_diagnostic(index, "section", text))
            continue
        row_index, length = matches[0], network.length[matches[0]]
        if station > length + STATION_TOLERANCE_M:
            text = _("The section is only {length} m long", length=length)
            errors.append(table_data.field.make_cell_diagnostic(index, "station_m", text))
            continue
        if is_from_upstream and network.upstream_node[row_index] != network.graph.start[row_index]:
            station = max(length - station, 0.0)
        station = round(station, 2)  # so that distinct stations are further apart than the tolerance
        yield index, row_index, length if station and station >= round(length, 2) else station


def parse_fixed_levels(
    table_data: TableData, network: OrientedNetwork, is_above_ground: list[bool]
) -> dict[int, dict[float, float]]:
    """Return the levels (m) of `table_data` by section index and station (m) from the upstream node.

    `is_above_ground` is by section. Raise `InputError` for an invalid location or a second level at one point.
    """
    errors, levels = list[Diagnostic](), table_data.get_numbers("pipe_axis_m").tolist()
    levels_by_row: dict[int, dict[float, float]] = {}
    levels_by_point: dict[tuple[object, ...], float] = {}
    for index, row_index, station in iter_locations(table_data, network, errors):
        point: tuple[object, ...] = "section", row_index, station
        if station in (0, network.length[row_index]):
            node = network.downstream_node[row_index] if station else network.upstream_node[row_index]
            point = "node", node, is_above_ground[row_index]
        if levels_by_point.setdefault(point, levels[index]) != levels[index]:
            text = _("A row above fixes this point at {level} m", level=levels_by_point[point])
            errors.append(table_data.field.make_cell_diagnostic(index, "pipe_axis_m", text))
        levels_by_row.setdefault(row_index, {})[station] = levels[index]
    raise_if_errors(errors)
    return levels_by_row


def parse_ground_levels(
    table_data: TableData, network: OrientedNetwork
) -> tuple[FloatArray, dict[int, dict[float, float]]]:
    """Return the nodes' elevations (m) completed from `table_data`, and its other levels (m) by section index and
    station (m) from the section's start.

    Raise `InputError` for an invalid location or a second level at one point.
    """
    errors, levels = list[Diagnostic](), table_data.get_numbers("ground_m").tolist()
    elevation, graph = network.hydraulics.elevation.copy(), network.graph
    levels_by_row: dict[int, dict[float, float]] = {}
    for index, row_index, station in iter_locations(table_data, network, errors, is_from_upstream=False):
        if station in (0, network.length[row_index]):
            node = graph.end[row_index] if station else graph.start[row_index]
            elevation[node] = known_level = levels[index] if math.isnan(elevation[node]) else float(elevation[node])
        else:
            known_level = levels_by_row.setdefault(row_index, {}).setdefault(station, levels[index])
        if abs(known_level - levels[index]) > _LEVEL_TOLERANCE_M:
            text = _("The network or a row above has the ground here at {level} m", level=known_level)
            errors.append(table_data.field.make_cell_diagnostic(index, "ground_m", text))
    raise_if_errors(errors)
    return elevation, levels_by_row


def _format_lookup_error(network: OrientedNetwork, name: str, matches: list[int]) -> RichText:
    example = network.graph.format_section_name(matches[0] if matches else 0)
    if matches:
        return _("Several sections match. Write one of them as “{example}”", example=example)
    return _("The network has no section “{name}”. Write it as “{example}”", name=truncate_text(name), example=example)
