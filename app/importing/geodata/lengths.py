"""Determine the length of each section from attributes or geometry, and divide a line's totals among its sections."""

import math

from app.importing.geodata.attributes import parse_length_unit
from app.importing.geodata.features import PlanFeature, PlanLayer, format_locations
from app.importing.geodata.noding import PlanEdge
from app.importing.mapping.number_parsing import AMBIGUOUS_NUMBER_PATTERN, is_blank_cell
from app.importing.mapping.roles import LOCAL_LOSS
from app.importing.readers.cells import TableError, format_cell
from app.importing.targets.hydraulics.roles import EQUIVALENT_LENGTH, VOCABULARY
from calc.core.errors import InvalidValueError
from calc.core.parsing import split_number
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("plans")

_MAX_LENGTH_RATIO = 1.25  # between a given and a drawn length, beyond which it is reported


def compute_lengths(
    edges_by_feature: dict[PlanFeature, list[PlanEdge]], keys: list[str], layers: list[PlanLayer], notes: list[RichText]
) -> dict[PlanEdge, float]:
    """Return the length (m) of each edge: its share of the length attribute among `keys`, or else its drawn length.

    Lengths that a GIS computed in map units, such as Mercator metres or feet, are replaced by the drawn ones.
    """
    map_scales = {line.feature: layer.map_scale for layer in layers for line in layer.lines}
    ratios: dict[PlanEdge, float] = {}  # given length / drawn length
    for feature, edges in edges_by_feature.items():
        total_length = sum(edge.length for edge in edges)
        for edge in edges:
            drawn_length = max(total_length if feature.number else edge.length, 1e-9)  # a label covers one section
            if attribute_length := _read_length_attribute(edge, keys, drawn_length):
                ratios[edge] = attribute_length / drawn_length
    differing_edges = [edge for edge, ratio in ratios.items() if abs(ratio - 1) > 0.02]
    map_edges = [edge for edge in differing_edges if abs(ratios[edge] / map_scales[edge.shape.feature] - 1) < 0.02]
    if 2 * len(map_edges) > len(differing_edges):
        location_list = format_locations(edge.location for edge in map_edges)
        notes.append(
            _("Given lengths in the map's units were replaced by ground lengths: {places}", places=location_list)
        )
        for edge in map_edges:
            del ratios[edge]
    lengths = {edge: edge.length * ratios.get(edge, 1) for edges in edges_by_feature.values() for edge in edges}
    if measured := [length for edge, length in lengths.items() if edge not in ratios]:
        count, total = len(measured), round(sum(measured), 1)
        notes.append(_("Sections measured on the plan: {count}, {length} m in all", count=count, length=total))
    if mismatches := [edge.location for edge, ratio in ratios.items() if max(ratio, 1 / ratio) > _MAX_LENGTH_RATIO]:
        location_list = format_locations(mismatches)
        notes.append(_("Given lengths were used, though far from the drawn ones: {places}", places=location_list))
    return lengths


def divide_local_losses(edges: list[PlanEdge]) -> None:
    """Divide the local losses of one feature among its `edges`, in proportion to their lengths."""
    total_length = sum(edge.length for edge in edges)
    for key in edges[0].attributes if len(edges) > 1 and total_length else ():
        if VOCABULARY.find_role(key) in (LOCAL_LOSS, EQUIVALENT_LENGTH):
            total, unit_text = _parse_number(edges[0], key)
            for edge in edges if total else ():
                share = total * edge.length / total_length
                edge.attributes[key] = f"{share:.6f} {unit_text}" if unit_text else share


def _parse_number(edge: PlanEdge, key: str) -> tuple[float, str]:
    """Return the attribute `key` of `edge` as a number and a unit text. A blank is 0, as attribute tables store it."""
    value = edge.attributes.get(key, "")
    try:
        return (value, "") if not isinstance(value, str) else (0, "") if is_blank_cell(value) else split_number(value)
    except InvalidValueError:
        raise _make_invalid_number_error(edge, key) from None


def _make_invalid_number_error(edge: PlanEdge, key: str) -> TableError:
    value = truncate_text(format_cell(edge.attributes[key]))
    return edge.shape.make_error(_("“{name}” cannot be “{value}”", name=truncate_text(key), value=value))


def _read_length_attribute(edge: PlanEdge, keys: list[str], drawn_length: float) -> float:
    """Return the length (m) in the attributes `keys` of `edge`, or 0. Raise `TableError` if they disagree."""
    keys_by_length: dict[float, str] = {}
    for key in keys:
        number, unit_text = _parse_number(edge, key)
        unit = parse_length_unit(f"length, {unit_text}" if unit_text else key)
        if unit is None or number < 0:
            raise _make_invalid_number_error(edge, key)
        value = edge.attributes.get(key)
        if isinstance(value, str) and AMBIGUOUS_NUMBER_PATTERN.match(value) and drawn_length > 30 * number * unit:
            number *= 1000  # the drawn length shows that the mark separates thousands
        keys_by_length |= {round(number * unit, 6): truncate_text(key)} if number else {}
    low, high = min(keys_by_length, default=0.0), max(keys_by_length, default=0.0)
    if not math.isclose(low, high, rel_tol=0.01):
        first, second = keys_by_length[low], keys_by_length[high]
        error_message = _(
            "It has two lengths: “{first}” is {low} m and “{second}” is {high} m. Leave one",
            first=first,
            second=second,
            low=low,
            high=high,
        )
        raise edge.shape.make_error(error_message, "--ignore HEADER")
    return high
