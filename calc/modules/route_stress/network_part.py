"""Derive the points and segments of a part of a network from its geometry and the design data."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from calc.core.errors import Diagnostic, InputError, raise_if_errors
from calc.core.link_targets import LinkTargets
from calc.core.matching import find_catalogue_values, iter_catalogues
from calc.core.quantities import Quantity
from calc.core.tables import TableData
from calc.core.text import RichText, join_text, make_translator, truncate_text
from calc.modules.route_stress.inputs import MIN_SEGMENT_M, Inputs
from calc.network.geometry import NetworkGeometry
from calc.network.section_lookup import SectionLookup

_ = make_translator("route_stress")

_DESIGN_QUANTITIES = {
    "insulation_kg_m": Quantity.INSULATION_MASS,
    "casing_od_mm": Quantity.CASING_OD,
    "depth_m": Quantity.AXIS_DEPTH,
}


@dataclass
class PartPoint:
    """A point of the part. `cells` are from row `input_row` of the table of stations, if one addresses it."""

    name: str
    position: complex
    cells: dict[str, Any] = field(default_factory=dict)
    input_row: int | None = None


class NetworkPart:
    """The chosen sections of `inputs.network`, cut at their vertices and at `station_rows`, the table of stations.

    `segments` are (start, end, cells), with indices into `points`. The constructor raises `InputError`.
    """

    def __init__(self, inputs: Inputs, station_rows: list[dict[str, Any]]) -> None:
        self._details, self._station_rows = inputs.network.details, station_rows
        self._geometry: NetworkGeometry = self._details.geometry
        self._graph = self._geometry.graph
        self._catalogues = [table for _key, table in iter_catalogues(LinkTargets(inputs.design_data, {}))]
        self.points: list[PartPoint] = []
        self.segments: list[tuple[int, int, dict[str, Any]]] = []
        self._segment_rows: list[int] = []
        self._index_by_node: dict[int, int] = {}
        self._names = set(self._graph.names)
        section_rows = self._find_sections(inputs.part_sections) or range(len(self._geometry.lengths))
        stations_by_section: dict[int, list[int]] = {row_index: [] for row_index in section_rows}
        for input_row, row_index in enumerate(self._find_sections(inputs.stations)):
            if row_index not in stations_by_section:
                text = _("This section is not in the chosen part of the network")
                raise InputError(Inputs.stations.make_cell_diagnostic(input_row, "section", text))
            stations_by_section[row_index].append(input_row)
        raise_if_errors(self._iter_geometry_errors(set(section_rows)))
        for row_index, input_rows in stations_by_section.items():
            self._add_section(row_index, input_rows)
        raise_if_errors(self._iter_boundary_errors(set(section_rows)))

    def make_point_diagnostic(self, index: int, column: str, text: RichText) -> Diagnostic:
        """Locate `text` at the row of stations that addresses point `index`, or else name the point."""
        if (input_row := self.points[index].input_row) is not None:
            return Inputs.stations.make_cell_diagnostic(input_row, column, text)
        return Inputs.stations.make_diagnostic(join_text(self.points[index].name, ": ", text))

    def make_segment_diagnostic(self, index: int, column: str, text: RichText) -> Diagnostic:
        """Locate `text` at the network, naming the section of segment `index`."""
        return self._make_section_diagnostic(self._segment_rows[index], text)

    def _make_section_diagnostic(self, row_index: int, text: RichText) -> Diagnostic:
        return Inputs.network.make_diagnostic(join_text(self._graph.format_section_name(row_index), ": ", text))

    def _find_sections(self, table: TableData) -> list[int]:
        lookup, row_indices = SectionLookup(self._graph), []
        for input_row, name in enumerate(table.get_texts("section")):
            if len(matches := lookup.find_by_name(name)) != 1:
                text = _(
                    "“{name}” is not one section of the network. Write it as “{example}”",
                    name=truncate_text(name),
                    example=self._graph.format_section_name(matches[0] if matches else 0),
                )
                raise InputError(table.field.make_cell_diagnostic(input_row, "section", text))
            row_indices += matches
        return row_indices

    def _iter_geometry_errors(self, section_rows: set[int]) -> Iterator[Diagnostic]:
        unclosed_rows = {row_index for row_index, _gap in self._geometry.iter_closure_errors()}
        for row_index in sorted(section_rows):
            if row_index in unclosed_rows or self._geometry.is_assumed(row_index):
                text = _("its shape or direction is unknown, or disagrees with its length or nodes. Enter its route")
                yield self._make_section_diagnostic(row_index, text)

    def _iter_boundary_errors(self, section_rows: set[int]) -> Iterator[Diagnostic]:
        """Yield an error where the network continues without an anchor, since that end is neither free nor held."""
        for row_index, ends in enumerate(zip(self._graph.start.tolist(), self._graph.end.tolist(), strict=True)):
            for node in () if row_index in section_rows else self._index_by_node.keys() & ends:
                if not (point := self.points[self._index_by_node[node]]).cells.get("anchor"):
                    yield Inputs.stations.make_diagnostic(
                        _(
                            "The network continues at “{node}”. Put an anchor there, or add the section {section}",
                            node=truncate_text(point.name),
                            section=self._graph.format_section_name(row_index),
                        )
                    )

    def _get_node_point(self, node: int) -> int:
        if node not in self._index_by_node:
            self._index_by_node[node] = len(self.points)
            self.points.append(PartPoint(self._graph.names[node], self._geometry.node_points[node]))
        return self._index_by_node[node]

    def _add_section(self, row_index: int, input_rows: list[int]) -> None:
        alignment, length = self._geometry.get_alignment(row_index), float(self._geometry.lengths[row_index])
        start, end = int(self._graph.start[row_index]), int(self._graph.end[row_index])
        indices = {0.0: self._get_node_point(start)}

        def add_point(station_m: float) -> None:
            name = f"{self._graph.names[start]}+{round(station_m, 2):g}"
            name += f" ({row_index + 1})" if name in self._names else ""
            self._names.add(name)
            indices[station_m] = len(self.points)
            self.points.append(PartPoint(name, alignment.get_point(station_m)))

        for station_m in alignment.stations[1:-1]:
            add_point(station_m)
        indices[alignment.length] = self._get_node_point(end)
        for input_row in input_rows:
            station_m = self._station_rows[input_row]["station_m"]
            if station_m > max(length, alignment.length) + MIN_SEGMENT_M:
                text = _("The section is {length} m long; got {value} m", length=length, value=station_m)
                raise InputError(Inputs.stations.make_cell_diagnostic(input_row, "station_m", text))
            if station_m > min(length, alignment.length) - MIN_SEGMENT_M:  # either length addresses the end node
                station_m = alignment.length
            nearest = min((abs(other - station_m), other) for other in indices)
            if nearest[0] > MIN_SEGMENT_M:
                add_point(station_m)
            point = self.points[indices.get(station_m, indices[nearest[1]])]
            if point.input_row is not None:
                text = _("Row {row} already describes this point", row=point.input_row + 1)
                raise InputError(Inputs.stations.make_cell_diagnostic(input_row, "station_m", text))
            point.cells, point.input_row = self._station_rows[input_row], input_row
        cells = self._build_pipe_cells(row_index)
        for first, second in pairwise(sorted(indices)):
            self.segments.append((indices[first], indices[second], cells))
            self._segment_rows.append(row_index)

    def _build_pipe_cells(self, row_index: int) -> dict[str, Any]:
        sizes, laying = self._details.sizes, str(self._details.laying[row_index])
        od, wall, dn = (float(values[row_index]) for values in (sizes.od, sizes.wall, sizes.dn))
        if not (laying and od > 0):
            raise InputError(self._make_section_diagnostic(row_index, _("give its laying and its pipe, as in 159×4,5")))
        pipe = {Quantity.PIPE_OD: od, Quantity.PIPE_WALL: wall, Quantity.NOMINAL_SIZE: dn, Quantity.LAYING: laying}
        values: dict[Quantity, Any] = {}
        for catalogue in self._catalogues:
            values |= find_catalogue_values(catalogue, pipe)
        keys = list(_DESIGN_QUANTITIES) if laying == "buried" else ["insulation_kg_m"]
        cells = {key: values.get(_DESIGN_QUANTITIES[key]) for key in keys}
        if None in cells.values():
            text = _("the design data have no insulation or casing for its pipe. Give them there")
            raise InputError(self._make_section_diagnostic(row_index, text))
        return cells | {"pipe_od_mm": od, "pipe_wall_mm": wall, "laying": laying, "support_span_m": None}
