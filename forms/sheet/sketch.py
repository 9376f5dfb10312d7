"""The canvas for a module's sketch. The sheet and the DXF export use the same shapes from it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.text import TextLike, join_text, make_translator, to_spans
from forms.sheet.fonts import measure_width
from forms.sheet.shapes import (
    BLACK,
    DASH_DOT,
    HAIRLINE,
    THICK,
    THIN,
    Circle,
    Label,
    Point,
    Polyline,
    TextAlignment,
    make_rectangle,
)
from forms.sheet.text_wrapping import compute_baseline_offset, typeset_paragraph

_ = make_translator("sheet")

TEXT_SIZE = 7.5
_STANDARD_SCALES = (1, 2, 2.5, 4, 5)


def select_standard_scale(model_mm: float, paper_mm: float) -> float:
    """Return N of the largest standard scale 1:N at which `model_mm` fits in `paper_mm`. N is at least 1."""
    min_denominator = model_mm / paper_mm * (1 - RELATIVE_TOLERANCE)
    scales = (step * 10.0**power for power in count() for step in _STANDARD_SCALES)
    return next(scale for scale in scales if scale >= min_denominator)


class Sketch:
    """A canvas in mm on paper, with the origin at the bottom left. Shapes must stay within `width` × `height`."""

    def __init__(self, width: float, height: float, language: str) -> None:
        self.width = width
        self.height = height
        self.language = language
        self.shapes: list[Polyline | Circle | Label] = []
        self._layer = ""

    @contextmanager
    def use_layer(self, name: str) -> Iterator[None]:
        """Put the shapes drawn in this context on CAD layer `name`, in capitals: PIPE, SOIL, MATS."""
        previous_layer, self._layer = self._layer, name
        try:
            yield
        finally:
            self._layer = previous_layer

    def draw_line(self, *points: Point, weight: float = THIN, dash: tuple[float, ...] = ()) -> None:
        """Draw a polyline through `points`."""
        self.shapes.append(Polyline(points, weight, dash=dash, layer=self._layer or "OUTLINE"))

    def draw_polygon(
        self, points: Sequence[Point], weight: float = THIN, fill: float | None = None, dash: tuple[float, ...] = ()
    ) -> None:
        """Draw a closed outline through `points`."""
        self.shapes.append(Polyline(points, weight, True, dash, fill, self._layer or "OUTLINE"))

    def draw_rectangle(
        self, x: float, y: float, width: float, height: float, weight: float = THIN, fill: float | None = None
    ) -> None:
        """Draw a rectangle with its bottom left corner at (`x`, `y`)."""
        self.draw_polygon(make_rectangle(x, y, width, height).points, weight, fill)

    def draw_circle(
        self,
        centre: Point,
        radius: float,
        weight: float = THIN,
        fill: float | None = None,
        dash: tuple[float, ...] = (),
    ) -> None:
        self.shapes.append(Circle(centre, radius, weight, dash, fill, self._layer or "OUTLINE"))

    def draw_centreline(self, start: Point, end: Point) -> None:
        """Draw a dash-dot line from `start` to `end` on the AXES layer."""
        with self.use_layer("AXES"):
            self.draw_line(start, end, weight=HAIRLINE, dash=DASH_DOT)

    def measure_text(self, text: TextLike, size: float = TEXT_SIZE, bold: bool = False) -> float:
        """Measure the width (mm) of `text` at `size` points."""
        return measure_width(to_spans(text, self.language), size, bold)

    def draw_text(
        self,
        position: Point,
        text: TextLike,
        alignment: TextAlignment = "middle",
        *,
        size: float = TEXT_SIZE,
        angle: float = 0.0,
        bold: bool = False,
        max_width: float = 0.0,
    ) -> None:
        """Draw `text` on a baseline through `position`. A non-zero `max_width` (mm) condenses or truncates it."""
        spans = to_spans(text, self.language)
        label = (
            typeset_paragraph(spans, 0, 0, max_width, size, bold=bold, max_lines=1)[0]
            if max_width
            else Label(0, 0, spans, size, bold=bold)
        )
        layer = "DIMENSIONS" if self._layer == "DIMENSIONS" else "TEXT"
        # A name truncated in a sketch appears in full in the tables, so it causes no warning.
        self.shapes.append(
            replace(
                label, x=position[0], y=position[1], alignment=alignment, angle=angle, is_truncated=False, layer=layer
            )
        )

    def draw_caption(
        self, position: Point, title: TextLike, scale: float | None = None, alignment: TextAlignment = "middle"
    ) -> None:
        """Draw a view's `title` with its scale 1:`scale`, or with "not to scale" if `scale` is None."""
        note = _("not to scale") if scale is None else _("scale 1:{scale}", scale=scale)
        self.draw_text(position, join_text(title, " (", note, ")"), alignment)

    def draw_legend(self, position: Point, entries: Iterable[tuple[TextLike, float, tuple[float, ...]]]) -> None:
        """Draw a row of line samples rightwards from `position`.

        Each of `entries` is a name, a weight and a dash pattern.
        """
        x, y = position
        for name, weight, dash in entries:
            self.draw_line((x, y + 0.9), (x + 7, y + 0.9), weight=weight, dash=dash)
            self.draw_text((x + 8, y), name, "start", size=7)
            x += 12 + self.measure_text(name, 7)

    def draw_arrow(self, tail: Point, tip: Point, weight: float = THICK, head_length: float = 2.4) -> None:
        """Draw an arrow from `tail` to `tip`, with a head of `head_length` (mm)."""
        length = math.dist(tail, tip)
        dx, dy = (tip[0] - tail[0]) / length * head_length, (tip[1] - tail[1]) / length * head_length
        x, y = tip[0] - dx, tip[1] - dy
        self.draw_line(tail, (x, y), weight=weight)
        self.draw_polygon((tip, (x - dy / 4, y + dx / 4), (x + dy / 4, y - dx / 4)), HAIRLINE, BLACK)

    def draw_dimension(self, start: Point, end: Point, level: float, text: TextLike, *, vertical: bool = False) -> None:
        """Dimension `start` to `end` at y = `level` with `text` above, or if `vertical` at x = `level` with `text` on
        the left.
        """

        def orient_point(axial: float, transverse: float) -> Point:
            return (transverse, axial) if vertical else (axial, transverse)

        (a, a_from), (b, b_from) = sorted(orient_point(*corner) for corner in (start, end))
        with self.use_layer("DIMENSIONS"):
            self.draw_line(orient_point(a - 1, level), orient_point(b + 1, level), weight=HAIRLINE)
            for axial, transverse in ((a, a_from), (b, b_from)):
                self.draw_line(
                    orient_point(axial, transverse),
                    orient_point(axial, level + math.copysign(1.2, level - transverse)),
                    weight=HAIRLINE,
                )
                x, y = orient_point(axial, level)
                self.draw_line((x - 0.8, y - 0.8), (x + 0.8, y + 0.8), weight=0.35)
            middle, half_width = (a + b) / 2, self.measure_text(text) / 2
            if 2 * half_width > b - a - 1:  # the text does not fit, so it goes beyond one end
                limit = self.height if vertical else self.width
                middle = b + 1.5 + half_width if b + 1.5 + 2 * half_width < limit else a - 1.5 - half_width
            self.draw_text(orient_point(middle, level + (-1.1 if vertical else 1.1)), text, angle=90 if vertical else 0)

    def draw_leader(self, target: Point, landing: Point, text: TextLike, *, leftwards: bool = False) -> None:
        """Draw `text` on a landing line that starts at `landing`, with a leader to `target`."""
        width = (self.measure_text(text) + 1) * (-1 if leftwards else 1)
        with self.use_layer("TEXT"):
            self.draw_line(target, landing, (landing[0] + width, landing[1]), weight=HAIRLINE)
            self.draw_circle(target, 0.3, HAIRLINE, BLACK)
            self.draw_text((landing[0] + width / 2, landing[1] + 1.1), text)

    def draw_hatch(self, x: float, y: float, width: float, height: float, spacing: float = 1.6) -> None:
        """Hatch a rectangle with lines at 45°."""
        with self.use_layer("HATCH"):
            for index in range(1, math.ceil((width + height) / spacing)):
                offset = index * spacing - height
                low, high = max(0.0, -offset), min(height, width - offset)
                self.draw_line((x + offset + low, y + low), (x + offset + high, y + high), weight=HAIRLINE)

    def draw_ground(self, left: float, right: float, y: float) -> None:
        """Draw the ground surface at `y` from `left` to `right`, with groups of hatch strokes below it."""
        with self.use_layer("SOIL"):
            self.draw_line((left, y), (right, y), weight=0.35)
            for group_index in range(int((right - left + 3) / 8)):
                for stroke_index in range(3):
                    x = left + 2 + group_index * 8 + stroke_index
                    self.draw_line((x, y), (x - 1.4, y - 1.4), weight=HAIRLINE)

    def draw_anchor(self, position: Point, size: float = 2.2) -> None:
        """Draw the cross that marks an anchor at `position`."""
        x, y = position
        with self.use_layer("SUPPORTS"):
            self.draw_line((x - size, y - size), (x + size, y + size), weight=THICK)
            self.draw_line((x - size, y + size), (x + size, y - size), weight=THICK)

    @staticmethod
    def compute_centred_baseline(y: float, size: float = TEXT_SIZE) -> float:
        """Compute the baseline that centres text of `size` points on `y`."""
        return y - compute_baseline_offset(size)
