"""Convert a plan (GeoJSON, shapefile or DXF) to a table of sections and a table of nodes.

Each reader returns features. `projection` converts them to metres, `noding` builds a network from the lines, `markers`,
`labels` and `elevations` attach points, texts and z coordinates to it, and `plan_tables` builds the tables.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from app.importing.readers.cells import Grid
from app.project.survey import SurveyReference
from calc.core.text import RichText, make_translator

_ = make_translator("plans")

TOLERANCE_FLAG, LAYER_FLAG, UNIT_FLAG = "--tolerance METRES", "--layer NAME", "--plan-unit m|mm|cm|km"

PointArray = NDArray[np.float64]  # shape (n, 2)


# The display names of the tables and columns that the conversion creates.
PLAN_LABELS = {
    "sections": _("sections"),
    "nodes": _("nodes"),
    "from": _("From"),
    "to": _("To"),
    "length_m": _("Length, m"),
    "route_vertices": _("Vertices"),
    "pipe": _("Pipe"),
    "laying": _("Laying"),
    "name": _("Name"),
    "x_m": _("X, m"),
    "y_m": _("Y, m"),
    "elevation_m": _("Elevation, m"),
    "flow_t_h": _("Flow, t/h"),
    "flow_m3_h": _("Flow, m³/h"),
    "load_gcal_h": _("Load, Gcal/h"),
    "heating_gcal_h": _("Heating, Gcal/h"),
    "ventilation_gcal_h": _("Ventilation, Gcal/h"),
    "dhw_gcal_h": _("Hot water, Gcal/h"),
    "dhw_mean_gcal_h": _("Hot water, mean, Gcal/h"),
    "dhw_peak_gcal_h": _("Hot water, peak, Gcal/h"),
}


class PlanSheet(StrEnum):
    """Name the two tables of a plan."""

    SECTIONS = "sections"
    NODES = "nodes"


@dataclass(frozen=True)
class PlanOptions:
    """Hold the options for reading a plan.

    `layers` name the pipe layers. `unit_m` overrides the file's coordinate unit, in metres. An attribute among
    `ignored_headers` is not read as a length, and a drawing's text among them is skipped.
    """

    tolerance_m: float = 0.1
    layers: tuple[str, ...] = ()
    unit_m: float | None = None
    ignored_headers: tuple[str, ...] = ()


DEFAULT_PLAN_OPTIONS = PlanOptions()


@dataclass(frozen=True)
class PlanGeometry:
    """Hold the geometry of a plan in metres, with x to the east and y to the north.

    `polylines` has the vertices of each row of the sections table, ordered from "from" to "to", with arcs flattened.
    `source_candidates` are the keys of `node_points` that are named like a heat source.
    """

    polylines: Sequence[PointArray]
    node_points: Mapping[str, tuple[float, float]]
    source_candidates: Sequence[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanGrid(Grid):
    """Hold a table derived from a plan, whose sections have no direction.

    `describe_line` maps a line number to its feature's location. `ignored_texts` are the values of
    `PlanOptions.ignored_headers` that matched a drawing's text.
    """

    describe_line: Callable[[int], RichText]
    geometry: PlanGeometry | None = None
    ignored_texts: tuple[str, ...] = ()
    survey: SurveyReference | None = None

    @property
    def source_candidates(self) -> Sequence[str]:
        return self.geometry.source_candidates if self.geometry else ()
