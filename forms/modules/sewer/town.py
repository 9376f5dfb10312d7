"""Bar charts of a town's flows by group, and the curves of peaking factors with the residents' point."""

import math

import numpy as np

from calc.core.outcome import Outcome
from calc.core.text import FormattedNumber, Symbol, TranslatableText, make_translator
from calc.modules.sewer.calculation import Details
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.town import SourceGroup
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import BLACK, DASHED, DOTTED, HAIRLINE, THICK, THIN
from forms.sheet.sketch import Sketch

_ = make_translator("sewer")

_PLOT_BOTTOM = 11.0
_BAR_FILL = 0.8


def draw_town(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details], groups: list[SourceGroup]) -> None:
    """Draw the daily and peak flows of `groups` on `sketch`, and the peaking factors if the town has districts."""
    has_residents = len(inputs.districts) > 0
    chart_width = sketch.width / (3 if has_residents else 2)
    for index, (flow_index, title) in enumerate(((0, _("Daily flow, m³/day")), (2, _("Peak flow, l/s")))):
        _draw_flow_bars(sketch, groups, flow_index, title, index * chart_width + 16, (index + 1) * chart_width - 4)
    if has_residents:
        _draw_peaking_curves(sketch, inputs, outcome, 2 * chart_width + 12, sketch.width - 1)


def _draw_flow_bars(
    sketch: Sketch, groups: list[SourceGroup], flow_index: int, title: TranslatableText, left: float, right: float
) -> None:
    flows = [group.flows[flow_index] for group in groups]
    y_axis = PlotAxis.from_range(0, max(var.value for var in flows), _PLOT_BOTTOM, sketch.height - 6)
    plot = Plot(sketch, PlotAxis(0, len(groups), left, right, 1), y_axis)
    plot.draw_y_axis(title)
    max_width = (right - left) / len(groups) - 1
    for index, (group, var) in enumerate(zip(groups, flows, strict=True)):
        x, top = plot.to_point(index + 0.5, var.value)
        sketch.draw_rectangle(x - 8, _PLOT_BOTTOM, 16, top - _PLOT_BOTTOM, THIN, _BAR_FILL)
        sketch.draw_text((x, _PLOT_BOTTOM - 3.6), group.name, max_width=max_width)
        sketch.draw_text((x, _PLOT_BOTTOM - 7.4), var.equation, max_width=max_width)


def _draw_peaking_curves(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details], left: float, right: float) -> None:
    peaking, mean_flow = inputs.peaking, outcome["residents_mean_flow_l_s"].value
    flows, max_factors, min_factors = (
        peaking.rows.get_numbers(key).tolist() for key in ("mean_flow_l_s", "max_factor", "min_factor")
    )
    low_flow_factor = peaking.low_flow_factor.value
    min_exponent, max_exponent = (
        math.floor(math.log10(min(mean_flow, flows[0] / 2))),
        math.ceil(math.log10(max(mean_flow, flows[-1]))),
    )
    y_axis = PlotAxis.from_range(0, 1.05 * max(low_flow_factor, *max_factors), _PLOT_BOTTOM, sketch.height - 6)
    plot = Plot(sketch, PlotAxis(min_exponent, max_exponent, left, right - 4, 1), y_axis)
    plot.draw_y_axis(_("Peaking factors"))
    for exponent in range(min_exponent, max_exponent + 1):
        sketch.draw_line((plot.x(exponent), y_axis.start), (plot.x(exponent), y_axis.end), weight=HAIRLINE, dash=DOTTED)
        if (exponent - min_exponent) % (1 if max_exponent - min_exponent < 9 else 2) == 0:
            sketch.draw_text((plot.x(exponent), _PLOT_BOTTOM - 3.6), FormattedNumber(10.0**exponent), size=7)
    sketch.draw_text((plot.x.end, _PLOT_BOTTOM - 7.4), _("Mean flow of the residents q_mid, l/s"), "end")
    plot.draw_curve((min_exponent, math.log10(flows[0])), (low_flow_factor, low_flow_factor), THICK)
    # Interpolation is linear in the flow, which is a curve on this logarithmic axis.
    exponents = np.linspace(math.log10(flows[0]), max_exponent, 200)
    plot.draw_curve(exponents, np.interp(10**exponents, flows, max_factors), THICK)
    plot.draw_curve(exponents, np.interp(10**exponents, flows, min_factors), THICK, DASHED)
    plot.sketch.draw_legend(
        (plot.x.end - 40, y_axis.end + 1.6), ((Symbol("K_max"), THICK, ()), (Symbol("K_min"), THICK, DASHED))
    )
    sketch.draw_line(
        plot.to_point(math.log10(mean_flow), 0), plot.to_point(math.log10(mean_flow), outcome["max_factor"].value)
    )
    for key in ("max_factor", "min_factor"):
        if key in outcome.results:
            sketch.draw_circle(plot.to_point(math.log10(mean_flow), outcome[key].value), 0.9, THIN, BLACK)
