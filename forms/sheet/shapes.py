"""The primitives of every page and drawing. Coordinates are in mm on paper, with y upwards."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from calc.core.text import TextSpan

Point = tuple[float, float]
TextAlignment = Literal["start", "middle", "end"]

MM_PER_POINT = 25.4 / 72
MIN_FONT_SIZE = 7.0
THICK = 0.5
THIN = 0.25
HAIRLINE = 0.13
DASHED = (2.0, 1.0)
DOTTED = (0.4, 0.8)
DASH_DOT = (5.0, 1.0, 0.6, 1.0)
BLACK, WHITE = 0.0, 1.0


@dataclass(frozen=True, slots=True)
class Polyline:
    """A polyline. A `weight` of 0 draws no outline; `fill` is a grey level from `BLACK` to `WHITE`."""

    points: Sequence[Point]
    weight: float = THIN
    closed: bool = False
    dash: tuple[float, ...] = ()
    fill: float | None = None
    layer: str = ""


@dataclass(frozen=True, slots=True)
class Circle:
    """A circle, with `weight` and `fill` as in `Polyline`."""

    centre: Point
    radius: float
    weight: float = THIN
    dash: tuple[float, ...] = ()
    fill: float | None = None
    layer: str = ""


@dataclass(frozen=True, slots=True)
class Label:
    """Text on a baseline through (x, y). `size` is in points and `angle` in degrees."""

    x: float
    y: float
    spans: Sequence[TextSpan]
    size: float
    alignment: TextAlignment = "start"
    angle: float = 0.0
    bold: bool = False
    grey: float = BLACK
    width_factor: float = 1.0  # condenses long text to fit its cell
    height_factor: float = 1.0  # for tall brackets
    is_truncated: bool = False  # the text did not fit and ends in an ellipsis
    layer: str = ""


@dataclass(frozen=True, slots=True)
class Picture:
    """A PNG or JPEG, fitted into a rectangle."""

    x: float
    y: float
    width: float
    height: float
    data: bytes


@dataclass(frozen=True, slots=True)
class TranslatedGroup:
    """A group of `shapes` offset by (`x`, `y`)."""

    x: float
    y: float
    shapes: Sequence[Shape]


LeafShape = Polyline | Circle | Label | Picture
Shape = LeafShape | TranslatedGroup


@dataclass
class Page:
    """The shapes of one page, and its PDF bookmark."""

    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)
    bookmark: str = ""


def iter_leaf_shapes(
    shapes: Iterable[Shape], x: float = 0.0, y: float = 0.0
) -> Iterator[tuple[float, float, LeafShape]]:
    """Yield each leaf of `shapes` with its accumulated x and y offsets."""
    for shape in shapes:
        if isinstance(shape, TranslatedGroup):
            yield from iter_leaf_shapes(shape.shapes, x + shape.x, y + shape.y)
        else:
            yield x, y, shape


def make_line(x1: float, y1: float, x2: float, y2: float, weight: float = THIN) -> Polyline:
    """Create a line from (`x1`, `y1`) to (`x2`, `y2`)."""
    return Polyline(((x1, y1), (x2, y2)), weight)


def make_rectangle(
    x: float, y: float, width: float, height: float, weight: float = THIN, fill: float | None = None
) -> Polyline:
    """Create a rectangle with its bottom left corner at (`x`, `y`)."""
    return Polyline(((x, y), (x + width, y), (x + width, y + height), (x, y + height)), weight, True, fill=fill)
