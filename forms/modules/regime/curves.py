"""Draw the pump and network curves, with the operating point and the duty point."""

from dataclasses import dataclass, replace

import numpy as np

from calc.core.expression import FloatArray
from calc.core.text import TextLike, join_text, make_translator
from calc.modules.regime import Details
from calc.modules.regime.pumps import PumpGroup
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import BLACK, DASH_DOT, DASHED, HAIRLINE, MIN_FONT_SIZE, THICK, THIN, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("regime")

_LEGEND_LINE_HEIGHT = 3.7
_BOTTOM_MARGIN = 1.5
_X_AXIS_HEIGHT = 8.0
_SAMPLE_COUNT = 80
_BOLD_WEIGHT = 0.9
_MARKER_RADIUS = 1.0


@dataclass(frozen=True, eq=False)
class _ChartCurve:
    name: TextLike
    flows: FloatArray
    heads: FloatArray
    weight: float
    dash: tuple[float, ...] = ()


def draw_curves(sketch: Sketch, details: Details, left: float) -> None:
    """Draw the pump chart of `details` in the part of `sketch` to the right of `left` (mm)."""
    pumps = details.solution.model.pumps
    pump_curves = _build_pump_curves(pumps) if pumps else []
    network_curve = _ChartCurve(_("network with the source"), *details.network_curve, THICK, DASHED)
    markers = [
        (_("duty"), details.duty_point, WHITE, 1.5 * _MARKER_RADIUS),
        (_("operating point"), details.operating_point, BLACK, 0.8 * _MARKER_RADIUS),
    ]
    points = [(name, point, fill, radius) for name, point, fill, radius in markers if point]
    flows = [1.2 * point.flow.value for _name, point, *_style in points] + [curve.flows.max() for curve in pump_curves]
    heads = [1.2 * point.head.value for _name, point, *_style in points] + [
        1.05 * curve.heads.max() for curve in pump_curves
    ]

    curves = [*pump_curves, network_curve]
    legend_height = _BOTTOM_MARGIN + _LEGEND_LINE_HEIGHT * (len(points) + (len(curves) + 1) // 2)
    x = PlotAxis.from_range(0, max(flows, default=0) or 1, left + 9, sketch.width - 5, spacing=11)
    y = PlotAxis.from_range(
        0, max(heads, default=0) or 1, legend_height + _X_AXIS_HEIGHT + 1, sketch.height - 10, spacing=5
    )
    plot = Plot(sketch, x, y)
    sketch.draw_text((x.start, sketch.height - 3.6), _("Pumps and network"), "start", size=8.5, bold=True)
    plot.draw_y_axis(_("Head H, m"))
    plot.draw_x_axis(_("Delivery V, m³/h"))
    for index, curve in enumerate(curves):
        with sketch.use_layer("CURVES"):
            _draw_clipped_curve(plot, curve)
        legend_position = (
            left + 2 + index % 2 * (sketch.width - left) / 2,
            legend_height - _LEGEND_LINE_HEIGHT * (index // 2 + 1) + 1,
        )
        sketch.draw_legend(legend_position, [(curve.name, curve.weight, curve.dash)])
    for index, (name, point, fill, radius) in enumerate(points):
        legend_y = _BOTTOM_MARGIN + 1 + index * _LEGEND_LINE_HEIGHT
        with sketch.use_layer("POINTS"):
            sketch.draw_circle((left + 5.5, legend_y + 0.9), radius, THIN, fill)
            if point.head.value >= 0:
                position = plot.to_point(point.flow.value, point.head.value)
                sketch.draw_line(
                    (x.start, position[1]), position, (position[0], y.start), weight=HAIRLINE, dash=DASH_DOT
                )
                sketch.draw_circle(position, radius, THIN, fill)
        text = join_text(name, ": ", point.flow.equation, "; ", point.head.equation)
        sketch.draw_text((left + 10, legend_y), text, "start", size=MIN_FONT_SIZE, max_width=sketch.width - left - 11)


def _build_pump_curves(pumps: PumpGroup) -> list[_ChartCurve]:
    def sample_curve(name: TextLike, group: PumpGroup, flow_range: tuple[float, float], weight: float) -> _ChartCurve:
        flows = np.linspace(*flow_range, _SAMPLE_COUNT) * group.count * group.speed
        return _ChartCurve(name, flows, group.compute_head(flows), weight)

    full_range = float(pumps.curve.flows[0]), float(pumps.curve.flows[-1])
    curves = [sample_curve(_("running pumps"), pumps, full_range, THICK)]
    if pumps.working_range != full_range:
        curves.append(sample_curve(_("working range"), pumps, pumps.working_range, _BOLD_WEIGHT))
    if (pumps.count, pumps.speed) != (1, 1):
        curves.append(
            sample_curve(_("one pump at the rated speed"), replace(pumps, count=1, speed=1), full_range, THIN)
        )
    return curves


def _draw_clipped_curve(plot: Plot, curve: _ChartCurve) -> None:
    """Draw `curve` clipped to `plot`. It leaves the frame only at its ends, so the visible part is contiguous."""
    sample_positions = np.linspace(0, len(curve.flows) - 1, 10 * (len(curve.flows) - 1) + 1)
    flows, heads = (
        np.interp(sample_positions, np.arange(len(values)), values) for values in (curve.flows, curve.heads)
    )
    visible_indices = np.flatnonzero((flows >= 0) & (flows <= plot.x.high) & (heads >= 0) & (heads <= plot.y.high))
    if len(visible_indices) > 1:
        sample_indices = np.union1d(visible_indices[[0, -1]], visible_indices[visible_indices % 10 == 0])
        plot.draw_curve(flows[sample_indices], heads[sample_indices], curve.weight, curve.dash)
