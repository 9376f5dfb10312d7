"""Build the route that each variant of the inputs describes."""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.expression import Var
from calc.core.tables import TableData
from calc.core.text import RichText, make_translator, truncate_text
from calc.modules.route_stress.inputs import Inputs
from calc.modules.route_stress.network_part import NetworkPart
from calc.physics.stress.route import Compensator, Pipe, Point, Route, Segment

_ = make_translator("route_stress")

# Takes the index of a point or a segment, the key of its column (or "") and the text.
DiagnosticFactory = Callable[[int, str, RichText], Diagnostic]
_BELLOWS_KEYS = ("bellows_area_cm2", "bellows_stiffness_n_mm", "bellows_stroke_mm")


@dataclass(frozen=True)
class NamedRoute:
    """A `route` with the names of its points, the layings of its segments, and their addresses in the inputs."""

    route: Route
    names: Sequence[str]
    layings: Sequence[str]
    make_point_diagnostic: DiagnosticFactory
    make_segment_diagnostic: DiagnosticFactory

    def get_segment_name(self, index: int) -> str:
        segment = self.route.segments[index]
        return f"{truncate_text(self.names[segment.start])}–{truncate_text(self.names[segment.end])}"


def build_route(inputs: Inputs) -> NamedRoute:
    """Build the route of `inputs`. Raise `InputError` if its tables do not describe one."""
    if inputs.shape == "network":
        return _build_from_network(inputs)
    return _build_from_tables(inputs.points, inputs.segments) if inputs.shape == "points" else _build_shape(inputs)


def _make_point(position: complex, row: Mapping[str, Any]) -> Point:
    mat_length = row.get("mat_length_m")
    return Point(
        position,
        is_anchor=bool(row.get("anchor")),
        bend_radius_mm=row.get("bend_radius_mm"),
        mat_thickness_mm=0.0 if mat_length == 0 else row.get("mat_thickness_mm"),
        mat_length_m=mat_length,
        is_guide=bool(row.get("guide")),
        is_valve=bool(row.get("valve")),
        allowed_load_kn=row.get("allowed_load_kn"),
    )


def _make_segment(start: int, end: int, row: Mapping[str, Any]) -> Segment:
    pipe = Pipe(row["pipe_od_mm"], row["pipe_wall_mm"], row.get("casing_od_mm") or 0.0, row["insulation_kg_m"])
    if row["laying"] == "buried":
        return Segment(start, end, pipe, row["depth_m"])
    return Segment(start, end, pipe, 0.0, row["support_span_m"] or 0.0, bool(row.get("guided")))


def _list_legs(inputs: Inputs) -> list[tuple[str, complex]]:
    """List the legs of a ready shape, each as its input key and its vector (m)."""
    if inputs.shape == "U":
        arm, height = (inputs.length_m.value - inputs.loop_width_m.value) / 2, inputs.loop_height_m.value
        loop = [
            ("loop_height_m", 1j * height),
            ("loop_width_m", inputs.loop_width_m.value),
            ("loop_height_m", -1j * height),
        ]
        return [("length_m", arm), *loop, ("length_m", arm)]
    first, second = inputs.leg1_m.value, inputs.leg2_m.value
    if inputs.shape == "Z":
        return [("leg1_m", first), ("leg2_m", 1j * second), ("leg3_m", inputs.leg3_m.value)]
    return [("leg1_m", first), ("leg2_m", cmath.rect(second, math.radians(inputs.turn_deg.value)))]


def _build_shape(inputs: Inputs) -> NamedRoute:
    row = {key: value.value if isinstance(value, Var) else value for key, value in inputs.values.items()}
    keys, vectors = zip(*_list_legs(inputs), strict=True)
    *corners, end = np.cumsum(vectors, dtype=complex).tolist()
    anchor = Point(0j, True, allowed_load_kn=row.pop("allowed_load_kn"))
    points = (anchor, *(_make_point(corner, row) for corner in corners), anchor._replace(position=end))
    segments = tuple(_make_segment(index, index + 1, row) for index in range(len(keys)))

    def make_diagnostic(index: int, column: str, text: RichText) -> Diagnostic:
        return Inputs.fields[column or keys[index]].make_diagnostic(text)

    names = list("ABCDEF"[: len(points)])
    return NamedRoute(Route(points, segments), names, [inputs.laying] * len(keys), make_diagnostic, make_diagnostic)


def _list_rows(table: TableData) -> list[dict[str, Any]]:
    """List the rows of `table`, with None for blank numbers."""
    columns = [
        [None if math.isnan(cell) else cell for cell in cells.tolist()] if isinstance(cells, np.ndarray) else cells
        for cells in table.columns.values()
    ]
    return [dict(zip(table.columns, cells, strict=True)) for cells in zip(*columns, strict=True)]


def _build_from_network(inputs: Inputs) -> NamedRoute:
    part = NetworkPart(inputs, _list_rows(inputs.stations))
    points = tuple(_make_point(point.position, point.cells) for point in part.points)
    route = Route(points, tuple(_make_segment(*segment) for segment in part.segments))
    names, layings = [point.name for point in part.points], [cells["laying"] for _start, _end, cells in part.segments]
    return NamedRoute(route, names, layings, part.make_point_diagnostic, part.make_segment_diagnostic)


def _build_from_tables(point_table: TableData, segment_table: TableData) -> NamedRoute:
    names, rows = point_table.get_texts("name"), _list_rows(segment_table)
    indices = {name: index for index, name in enumerate(names)}
    raise_if_errors(point_table.iter_duplicate_errors("name"), _iter_segment_errors(rows, indices))
    points = tuple(_make_point(complex(row["x_m"], row["y_m"]), row) for row in _list_rows(point_table))
    segments = []
    for row in rows:
        segment = _make_segment(indices[row["from"]], indices[row["to"]], row)
        if row["bellows_area_cm2"]:
            station = row["bellows_station_m"]
            if station is None:
                station = abs(points[segment.end].position - points[segment.start].position) / 2
            segment = segment._replace(compensators=(Compensator(station, *(row[key] for key in _BELLOWS_KEYS)),))
        segments.append(segment)
    factories = Inputs.points.make_cell_diagnostic, Inputs.segments.make_cell_diagnostic
    return NamedRoute(Route(points, tuple(segments)), names, segment_table.get_texts("laying"), *factories)


def _iter_segment_errors(rows: Sequence[Mapping[str, Any]], indices: Mapping[str, int]) -> Iterator[Diagnostic]:
    make_diagnostic = Inputs.segments.make_cell_diagnostic
    for index, row in enumerate(rows):
        for key in ("from", "to"):
            if row[key] not in indices:
                yield make_diagnostic(index, key, _("There is no point “{name}”", name=truncate_text(row[key])))
        if row["laying"] == "buried":
            for key in ("casing_od_mm", "depth_m"):
                if row[key] is None:
                    yield make_diagnostic(index, key, _("Needed for buried pipe"))
            if row["guided"]:
                yield make_diagnostic(index, "guided", _("Buried pipe has no supports"))
        if any(row[key] is not None for key in (*_BELLOWS_KEYS, "bellows_station_m")):
            text = _("A bellows needs its area, stiffness and stroke")
            yield from (make_diagnostic(index, key, text) for key in _BELLOWS_KEYS if row[key] is None)
