"""Draw the water temperatures against the outdoor temperature, which by convention decreases to the right."""

from calc.core.outcome import Outcome
from calc.core.text import join_text, make_translator
from calc.modules.schedule.calculation import Details
from calc.modules.schedule.inputs import Inputs
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import BLACK, DASH_DOT, DASHED, HAIRLINE, THICK, THIN
from forms.sheet.sketch import Sketch

_ = make_translator("schedule")


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details]) -> None:
    """Draw the curves of `outcome` and mark the break and the cut."""
    curves = outcome.details.curves
    x = PlotAxis.from_range(curves.outdoor_temp.min(), curves.outdoor_temp.max(), sketch.width - 6, 12, spacing=6)
    y = PlotAxis.from_range(curves.return_temp.min(), curves.supply_temp.max(), 12.5, sketch.height - 6, spacing=3.6)
    plot = Plot(sketch, x, y)
    left_to_right_plot = Plot(sketch, PlotAxis(x.high, x.low, x.end, x.start, x.step), y)
    left_to_right_plot.draw_y_axis(_("Water, °C"))
    _draw_outdoor_axis(plot)
    lines = [(_("supply T_1"), THICK, (), curves.supply_temp), (_("return T_2"), THICK, DASHED, curves.return_temp)]
    if inputs.mixed_temp_c:
        lines.insert(1, (_("after mixing T_3"), THIN, (), curves.mixed_temp))
    with sketch.use_layer("CURVES"):
        for _name, weight, dash, temperatures in lines:
            plot.draw_curve(curves.outdoor_temp, temperatures, weight, dash)
    sketch.draw_legend((x.end, 1.5), [line[:3] for line in lines])
    corner_labels = []
    for name, outdoor_temp, supply_temp in (
        (_("break"), outcome.details.break_outdoor_temp, inputs.min_supply_temp_c),
        (_("cut"), outcome.details.cut_outdoor_temp, inputs.max_supply_temp_c),
    ):
        if outdoor_temp and supply_temp:
            corner = plot.to_point(outdoor_temp.value, supply_temp.value)
            with sketch.use_layer("AXES"):
                sketch.draw_line((corner[0], y.start), corner, weight=HAIRLINE, dash=DASH_DOT)
                sketch.draw_circle(corner, 0.7, THIN, BLACK)
            corner_labels.append(join_text(name, ": ", outdoor_temp.equation, ", ", supply_temp.equation))
    if corner_labels:
        sketch.draw_text((x.start, y.end + 1.6), join_text(*corner_labels, separator=";  "), "end")


def _draw_outdoor_axis(plot: Plot) -> None:
    """Draw the x axis with its title on the right. `Plot` would put it at the high end, which is on the left here."""
    plot.draw_x_axis("")
    plot.sketch.draw_text((plot.x.start, plot.y.start - 7), _("Outdoor temperature, °C"), "end")
