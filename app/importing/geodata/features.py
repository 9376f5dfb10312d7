"""The output of the plan readers: lines, points, outlines and texts in the file's coordinates."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from app.errors import UserError
from app.importing.readers.cells import CellValue, InvalidCell, TableError, format_cell
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, join_text, make_translator, truncate_text

_ = make_translator("plans")

PlanPoint = tuple[float, float]

_MAX_COORDINATE = 1e12


@dataclass(eq=False, slots=True)
class PlanFeature:
    """Hold one feature of `file`. `number` is its 1-based position; a drawing's features have a `layer` instead."""

    file: str
    number: int = 0
    layer: str = ""
    attributes: dict[str, CellValue] = field(default_factory=dict)
    text: str = ""
    text_height: float = 0

    def describe_location(self, point: Sequence[float]) -> RichText:
        """Describe the feature and `point` for a message."""
        file, place = self.file, format_point(point)
        if not point:
            return _("{file}, feature {number}", file=file, number=str(self.number))
        if self.number:
            return _("{file}, feature {number} at {place}", file=file, number=str(self.number), place=place)
        return _("{file}, layer “{layer}” at {place}", file=file, layer=truncate_text(self.layer), place=place)


@dataclass(eq=False, slots=True)
class FeatureShape:
    """Hold one geometry of a feature. A point or a text has a single point. `z_values` is empty in 2D."""

    feature: PlanFeature
    points: list[PlanPoint]
    z_values: Sequence[float] = ()

    @property
    def location(self) -> RichText:
        return self.feature.describe_location(self.points[0] if self.points else ())

    def make_error(self, error_message: RichText, flag: str = "") -> TableError:
        """Create a `TableError` with `error_message` prefixed by the shape's location."""
        return TableError(join_text(self.location, ": ", error_message), flag=flag)


@dataclass(eq=False)
class PlanLayer:
    """Hold the shapes of one file.

    `coordinate_system` is a definition for pyproj, or the metres per unit. `map_scale` is the length that a GIS would
    measure on the map for a metre of ground. With `is_drawing`, texts replace attributes and any bend may end a line.
    """

    name: str
    coordinate_system: str | float | None = None
    is_drawing: bool = False
    lines: list[FeatureShape] = field(default_factory=list)
    markers: list[FeatureShape] = field(default_factory=list)  # points, and the outlines of buildings
    texts: list[FeatureShape] = field(default_factory=list)
    notes: list[RichText] = field(default_factory=list)
    empty_shapes: list[FeatureShape] = field(default_factory=list)  # of features with attributes but no geometry
    z_unit_m: float = 0
    map_scale: float = 1
    background_layers: tuple[str, ...] = ()  # of a drawing: its visible layers other than those of the network

    def list_shapes(self) -> list[FeatureShape]:
        return [*self.lines, *self.markers, *self.texts]


def make_shape(feature: PlanFeature, coordinates: Iterable[Any]) -> FeatureShape:
    """Create a shape of `feature` from `coordinates`. Raise `ValueError` if they are empty or out of range."""
    vertices = list(map(tuple, coordinates))
    points = [(float(vertex[0]), float(vertex[1])) for vertex in vertices]
    if not points or not all(abs(x) < _MAX_COORDINATE and abs(y) < _MAX_COORDINATE for x, y in points):
        raise ValueError("no coordinates, or not finite ones")
    has_z = all(len(vertex) > 2 and vertex[2] is not None and abs(vertex[2]) < _MAX_COORDINATE for vertex in vertices)
    return FeatureShape(feature, points, [float(vertex[2]) for vertex in vertices] if has_z else ())


def format_locations(locations: Iterable[RichText]) -> RichText:
    """List the first three of `locations` for a note."""
    return format_truncated_list(locations, 3)


def invalidate_cells(attributes: dict[str, CellValue], keys: Iterable[str], error_message: RichText) -> None:
    """Make the `attributes` with `keys` raise `error_message` when they are read, so an ignored one is harmless."""
    for key in keys:
        value = format_cell(attributes[key])
        prefix = _("“{name}” is {value}", name=truncate_text(key), value=truncate_text(value))
        attributes[key] = InvalidCell(value, join_text(prefix, ". ", error_message))


def format_point(point: Sequence[float]) -> str:
    """Format `point` in the file's coordinates, so that it can be entered in the program that created the plan."""
    digits = 7 if point and abs(point[0]) <= 180 and abs(point[1]) <= 90 else 2
    return "(" + ", ".join(f"{round(float(value), digits) + 0:.15g}" for value in point) + ")"


def to_cell_value(value: object) -> CellValue:
    """Convert an attribute `value` to a cell. None and NaN become ""."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and abs(value) < 1e15:
        return float(value)
    if isinstance(value, float) and math.isnan(value):
        return ""  # data frames write NaN where there is no value
    return str(value).strip().encode(errors="replace").decode()


@contextmanager
def wrap_errors_as(error_message: RichText) -> Iterator[None]:
    """Convert any exception in the block other than `UserError` to a `TableError` with `error_message`."""
    try:
        yield
    except UserError:
        raise
    except Exception as error:  # a corrupt file can raise any exception in the library
        raise TableError(error_message) from error
