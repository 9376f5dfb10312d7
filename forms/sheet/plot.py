"""Axes for a plot on a sketch."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from calc.core.precision import DEFAULT_PRECISION, Precision
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from forms.sheet.shapes import DOTTED, HAIRLINE, THIN, Point
from forms.sheet.sketch import Sketch

_ = make_translator("sheet")

_TICK_PRECISION = Precision(digits=6)


@dataclass(frozen=True)
class PlotAxis:
    """A linear map from the values `low` to `high` onto the paper coordinates `start` to `end` (mm)."""

    low: float
    high: float
    start: float
    end: float
    step: float

    @classmethod
    def from_range(cls, low: float, high: float, start: float, end: float, spacing: float = 7.0) -> "PlotAxis":
        """Create an axis with round limits that enclose `low` and `high`, and ticks about `spacing` mm apart."""
        if high - low <= 1e-4 * max(abs(low), abs(high)):
            low, high = low - (abs(low) or 1) * 0.05, high + (abs(high) or 1) * 0.05
        min_step = (high - low) / max(1.0, abs(end - start) / spacing - 1)
        magnitude = 10.0 ** math.floor(math.log10(min_step))
        step = next(factor * magnitude for factor in (1, 2, 5, 10, 20) if factor * magnitude >= min_step)
        return cls(math.floor(low / step) * step, math.ceil(high / step) * step, start, end, step)

    def __call__(self, value: float) -> float:
        return self.start + (float(value) - self.low) / (self.high - self.low) * (self.end - self.start)

    @property
    def ticks(self) -> list[float]:
        return [
            index * self.step
            for index in range(math.ceil(self.low / self.step - 1e-9), math.floor(self.high / self.step + 1e-9) + 1)
        ]


@dataclass(frozen=True)
class Plot:
    """A pair of axes on a sketch."""

    sketch: Sketch
    x: PlotAxis
    y: PlotAxis

    def to_point(self, x: float, y: float) -> Point:
        """Convert the values `x` and `y` to a point on paper."""
        return self.x(x), self.y(y)

    def draw_curve(
        self, xs: Iterable[float], ys: Iterable[float], weight: float = THIN, dash: tuple[float, ...] = ()
    ) -> None:
        """Draw a polyline through the values `xs` and `ys`."""
        self.sketch.draw_line(*(self.to_point(x, y) for x, y in zip(xs, ys, strict=True)), weight=weight, dash=dash)

    def draw_y_axis(self, title: TextLike) -> None:
        """Draw the frame, the horizontal grid lines with their labels on the left, and `title` above."""
        sketch, x, y = self.sketch, self.x, self.y
        with sketch.use_layer("GRID"):
            sketch.draw_rectangle(x.start, y.start, x.end - x.start, y.end - y.start)
            for tick in y.ticks:
                sketch.draw_line((x.start, y(tick)), (x.end, y(tick)), weight=HAIRLINE, dash=DOTTED)
                sketch.draw_text(
                    (x.start - 1, sketch.compute_centred_baseline(y(tick), 7)),
                    FormattedNumber(tick, precision=_TICK_PRECISION),
                    "end",
                    size=7,
                )
        sketch.draw_text((x.start, y.end + 1.6), title, "start")

    def draw_x_axis(self, title: TextLike) -> None:
        """Draw the vertical grid lines with their labels and `title` in the 7.5 mm below the frame."""
        sketch, x, y = self.sketch, self.x, self.y
        with sketch.use_layer("GRID"):
            for tick in x.ticks:
                sketch.draw_line((x(tick), y.start), (x(tick), y.end), weight=HAIRLINE, dash=DOTTED)
                sketch.draw_text((x(tick), y.start - 3.3), FormattedNumber(tick, precision=_TICK_PRECISION), size=7)
        sketch.draw_text((x.end, y.start - 6.6), title, "end")

    def draw_scale_labels(self, position: Point) -> None:
        """Draw the scales of both axes, which must be in metres, as two lines upwards from `position`."""
        for rise, axis, text in ((3.2, self.x, _("horiz. 1:")), (0.0, self.y, _("vert. 1:"))):
            scale = 1000 * (axis.high - axis.low) / (axis.end - axis.start)
            self.sketch.draw_text(
                (position[0], position[1] + rise),
                join_text(text, FormattedNumber(scale, precision=DEFAULT_PRECISION)),
                "start",
                size=7,
                max_width=22,
            )
