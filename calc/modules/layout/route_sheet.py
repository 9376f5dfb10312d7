"""The spans that the beam solver verified, as the two input tables of a `route_stress` calculation."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from calc.core.fields import NumericField
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import INPUT_PRECISION
from calc.core.tables import TableField
from calc.core.text import truncate_text
from calc.modules.layout.anchors import AnchorType
from calc.modules.layout.chains import RouteChains
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.search.chain import Site
from calc.modules.layout.search.span import Address, Span, SpanResult
from calc.modules.route_stress import Inputs as RouteInputs

# A larger route is divided at anchors into several calculations.
_MAX_POINTS, _MAX_LENGTH_M = 4000, 40_000.0
_MIN_BEARING_GAP = math.radians(11)  # `route_stress` refuses segments that are nearer to each other
_POSITION_TOLERANCE_M = 1e-6
_NODE_NAME_LENGTH = 40

_Row = dict[str, Any]


@dataclass(eq=False)
class RouteSheet:
    """The rows of one calculation. `suffix` distinguishes the keys of its tables, and its purpose."""

    suffix: str
    points: list[_Row] = field(default_factory=list)
    segments: list[_Row] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    length: float = 0.0

    @property
    def purpose(self) -> str:
        return f"route_stress{self.suffix}"

    @property
    def table_keys(self) -> dict[str, str]:
        """The keys of the layout's result tables, by input key of the calculation."""
        return {key: f"stress_{key}{self.suffix}" for key in ("points", "segments")}

    @property
    def min_cover_m(self) -> float:
        buried_rows = (row for row in self.segments if row["depth_m"])
        return min((float(row["depth_m"] - row["casing_od_mm"] / 2000) for row in buried_rows), default=math.inf)

    def build_tables(self) -> list[ResultTable]:
        """Build the unprinted result tables to which the calculation links."""
        keys = self.table_keys
        return [
            _build_table(keys["points"], RouteInputs.points, self.points),
            _build_table(keys["segments"], RouteInputs.segments, self.segments),
        ]


def _build_table(key: str, table: TableField, rows: Sequence[_Row]) -> ResultTable:
    columns = []
    for name in rows[0]:
        cells = [row[name] for row in rows]
        values = np.array(cells, float) if isinstance(table.columns[name], NumericField) else cells
        columns.append(ResultColumn.from_input_column(table, name, values, INPUT_PRECISION))
    return ResultTable(key, table.label, columns, print_mode="never")


class RouteSheetBuilder:
    """Build the sheets. A point is named by its node, or as "A+36" by the distance from the node upstream of it."""

    def __init__(self, network: OrientedNetwork, chains: RouteChains, anchor_types: Sequence[AnchorType]) -> None:
        self._network, self._chains = network, chains
        self._allowed_loads = _find_allowed_loads(anchor_types)
        self._names: set[str] = set()
        self._anchors: dict[Site, list[tuple[_Row, list[complex]]]] = {}

    def build_sheets(self, spans: Sequence[Span]) -> list[RouteSheet]:
        """Build the sheets for those of `spans` that the solver has solved."""
        sheets: list[RouteSheet] = []
        for span in spans:
            if span.result:
                if not sheets or len(sheets[-1].points) > _MAX_POINTS or sheets[-1].length > _MAX_LENGTH_M:
                    sheets.append(RouteSheet(f"_{len(sheets) + 1}" if sheets else ""))
                    self._names.clear()
                    self._anchors.clear()
                self._add_span(sheets[-1], span, span.result)
        return sheets

    def _add_span(self, sheet: RouteSheet, span: Span, result: SpanResult) -> None:
        sheet.spans.append(span)
        sheet.length += span.length
        names = [self._add_point(sheet, span, index, result) for index in range(len(span.model.addresses))]
        for segment, pipe in zip(span.model.route.segments, span.model.pipes, strict=True):
            bellows = segment.compensators[0] if segment.compensators else None
            row = {
                "from": names[segment.start],
                "to": names[segment.end],
                "pipe_od_mm": segment.pipe.od_mm,
                "pipe_wall_mm": segment.pipe.wall_mm,
                "casing_od_mm": segment.pipe.casing_od_mm or None,
                "insulation_kg_m": segment.pipe.insulation_kg_m,
                "laying": pipe.laying,
                "depth_m": segment.depth_m or None,
                "support_span_m": segment.support_span_m or None,
                "guided": segment.has_guides,
                "bellows_area_cm2": bellows and bellows.area_cm2,
                "bellows_stiffness_n_mm": bellows and bellows.stiffness_n_mm,
                "bellows_stroke_mm": bellows and bellows.stroke_mm,
                "bellows_station_m": bellows and bellows.station_m,
            }
            sheet.segments.append(row)

    def _add_point(self, sheet: RouteSheet, span: Span, index: int, result: SpanResult) -> str:
        """Add point `index` of `span` unless it is an anchor that the sheet has, and return its name."""
        point, address = span.model.route.points[index], span.model.addresses[index]
        site, directions = address.chain.get_site(address.station_m), []
        if point.is_anchor:
            directions = [side.direction for side in span.sides if side.address == address]
            for row, other_directions in self._anchors.get(site, [])[-2:]:
                is_apart = all(abs(cmath.phase(directions[0] / other)) > _MIN_BEARING_GAP for other in other_directions)
                if is_apart and abs(complex(row["x_m"], row["y_m"]) - point.position) < _POSITION_TOLERANCE_M:
                    other_directions += directions
                    return str(row["name"])
        row = {
            "name": next(name for name in self._iter_names(address, len(sheet.points)) if name not in self._names),
            "x_m": point.position.real,
            "y_m": point.position.imag,
            "anchor": point.is_anchor,
            "mat_thickness_mm": result.mat_thicknesses_mm[index],
            "allowed_load_kn": self._allowed_loads.get(site) if point.is_anchor else None,
        }
        self._names.add(row["name"])
        sheet.points.append(row)
        if point.is_anchor:
            self._anchors.setdefault(site, []).append((row, directions))
        return str(row["name"])

    def _iter_names(self, address: Address, point_count: int) -> Iterator[str]:
        """Yield the name of the point at `address`, and then longer ones in case it is taken."""
        network, (row_index, station_m) = self._network, self._chains.locate(address)
        is_at_end = station_m == network.length[row_index]
        node = network.downstream_node[row_index] if is_at_end else network.upstream_node[row_index]
        name = str(truncate_text(network.graph.names[node], _NODE_NAME_LENGTH))
        name += f"+{round(station_m, 1):g}" if station_m and not is_at_end else ""
        name += f"/{address.loop_corner}" if address.loop_corner else ""
        yield name
        yield f"{name} ({row_index + 1})"
        yield from (f"{name} ({row_index + 1}.{number})" for number in range(1, point_count + 2))


def _find_allowed_loads(anchor_types: Sequence[AnchorType]) -> Mapping[Site, float]:
    """Return the allowed load (kN) of each anchor that holds a buried pipe.

    It is the rating of a factory-made anchor. Any other is designed for the loads of the layout, which stand in for it.
    """
    return {
        anchor.site: anchor.load.rating / 1000
        if math.isfinite(anchor.load.rating)
        else math.floor(max(anchor.load.element_load / 1000, math.hypot(loads["axial_kn"], loads["side_force_kn"]))) + 1
        for anchor_type in anchor_types
        if (loads := anchor_type.loads)
        for anchor in anchor_type.anchors
        if any(side.pipe.is_buried for side in anchor.sides)
    }
