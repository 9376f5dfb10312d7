"""A plan of the heading, and the curves of the fans and the ducts with the working point."""

import math

import numpy as np

from calc.core.expression import Var, wrap_array
from calc.core.outcome import Outcome
from calc.core.text import FormattedNumber, join_text, make_translator
from calc.modules.mine_ventilation.inputs import Inputs
from calc.modules.mine_ventilation.solution import Installation
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import BLACK, DASHED, HAIRLINE, THICK, THIN, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("mine_ventilation")

_PLAN_WIDTH = 72.0
_DRIFT_WIDTH = 11.0
_DUCT_WEIGHT = 0.35


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Installation]) -> None:
    """Draw the plan of the heading and the curves of `outcome` on `sketch`."""
    _draw_heading_plan(sketch, inputs, outcome)
    _draw_curves(sketch, inputs, outcome)


def _draw_heading_plan(sketch: Sketch, inputs: Inputs, outcome: Outcome[Installation]) -> None:
    left, right, face = 7.0, 7.0 + _DRIFT_WIDTH, _PLAN_WIDTH
    bottom, top = 2.0, sketch.height - 6
    roof = top - 2 - (sketch.height - 38) / 3
    floor = roof - 12
    with sketch.use_layer("ROCK"):
        sketch.draw_line((left, bottom), (left, top), weight=THICK)
        sketch.draw_line(
            (right, bottom), (right, floor), (face, floor), (face, roof), (right, roof), (right, top), weight=THICK
        )
    sketch.draw_hatch(face, floor, 2, roof - floor)
    x, y, duct_end_x, fan_y = right - 3.5, floor + 3, face - 12, bottom + 6
    with sketch.use_layer("DUCT"):
        duct_outline = (
            (x - 1, fan_y),
            (x - 1, y + 1),
            (duct_end_x, y + 1),
            (duct_end_x, y - 1),
            (x + 1, y - 1),
            (x + 1, fan_y),
        )
        sketch.draw_polygon(duct_outline, _DUCT_WEIGHT, WHITE)
    with sketch.use_layer("FAN"):
        sketch.draw_circle((x, fan_y), 2.4, _DUCT_WEIGHT, WHITE)
        sketch.draw_polygon(((x, fan_y + 2.4), (x - 2.08, fan_y - 1.2), (x + 2.08, fan_y - 1.2)), HAIRLINE, BLACK)
    with sketch.use_layer("AIR"):
        sketch.draw_arrow((left + 2.5, bottom), (left + 2.5, bottom + 11), THIN)
        sketch.draw_arrow((left + 2.5, top - 9), (left + 2.5, top), THIN)
        sketch.draw_arrow((duct_end_x + 1, y), (duct_end_x + 9, y), THIN)
        sketch.draw_arrow((right + 9, roof - 2.5), (right - 1, roof - 2.5), THIN)
    if inputs.through_flow_m3_s:
        sketch.draw_text(
            (left - 1.8, bottom), inputs.through_flow_m3_s.equation, "start", angle=90, max_width=top - bottom
        )
    sketch.draw_text((face - 2, roof - 3.6), outcome["face_flow_m3_s"].equation, "end", max_width=40)
    duct_label = join_text(inputs.duct_mm.equation, inputs.length_m.equation, separator="; ")
    sketch.draw_text((right + 1, y + 2), duct_label, "start", max_width=face - right - 4)
    fan_label = join_text(inputs.fan_count.equation, outcome["fan_flow_m3_s"].equation, separator="; ")
    with sketch.use_layer("TEXT"):
        sketch.draw_line(
            (x + 1.7, fan_y - 1.7),
            (right + 3, bottom),
            (right + 4 + min(50, sketch.measure_text(fan_label)), bottom),
            weight=HAIRLINE,
        )
    sketch.draw_text((right + 3.5, bottom + 1.3), fan_label, "start", max_width=50)
    if inputs.fan_distance_m:
        with sketch.use_layer("DIMENSIONS"):
            dimension_position = right + 4
            sketch.draw_line((dimension_position, fan_y - 1), (dimension_position, floor + 1), weight=HAIRLINE)
            sketch.draw_line((x + 2.4, fan_y), (dimension_position + 1.2, fan_y), weight=HAIRLINE)
            for tick in (fan_y, floor):
                sketch.draw_line(
                    (dimension_position - 0.8, tick - 0.8), (dimension_position + 0.8, tick + 0.8), weight=0.35
                )
            sketch.draw_text(
                (dimension_position + 1.5, sketch.compute_centred_baseline((fan_y + floor) / 2)),
                inputs.fan_distance_m.equation,
                "start",
            )
    if inputs.face_gap_m:
        with sketch.use_layer("DIMENSIONS"):
            dimension_position = floor - 3
            sketch.draw_line((duct_end_x - 1, dimension_position), (face + 1, dimension_position), weight=HAIRLINE)
            for tick, start in ((duct_end_x, y - 1), (face, floor)):
                sketch.draw_line((tick, start), (tick, dimension_position - 1.2), weight=HAIRLINE)
                sketch.draw_line(
                    (tick - 0.8, dimension_position - 0.8), (tick + 0.8, dimension_position + 0.8), weight=0.35
                )
            sketch.draw_text((face + 1, dimension_position - 4), inputs.face_gap_m.equation, "end")
    sketch.draw_caption(((left + face) / 2, sketch.height - 3.4), _("Plan of the heading"))


def _draw_curves(sketch: Sketch, inputs: Inputs, outcome: Outcome[Installation]) -> None:
    installation = outcome.details
    fan, fan_count = installation.fan, inputs.fan_count
    flow, required_flow = outcome["fan_flow_m3_s"].value, outcome["required_fan_flow_m3_s"].value
    max_flow = max(min(fan.free_flow, 2 * flow), 1.1 * required_flow)
    left = _PLAN_WIDTH + 16
    plot = Plot(
        sketch,
        PlotAxis.from_range(0, max_flow, left, sketch.width - 4, spacing=10),
        PlotAxis.from_range(0, 1.05 * (fan_count * fan.head).value, 12.5, sketch.height - 5, spacing=5),
    )
    plot.draw_y_axis(_("Pressure h, daPa"))
    plot.draw_x_axis(_("Flow of the fans Q_f, m³/s"))
    with sketch.use_layer("CURVES"):
        flows = np.linspace(0, min(fan.free_flow, plot.x.high), 50)
        plot.draw_curve(flows, (fan_count * fan.compute_pressure(wrap_array(flows))).array, THICK)
        for option in installation.options:
            flows = np.linspace(0, min(math.sqrt(plot.y.high / option.resistance), plot.x.high), 50)
            dash = () if option is installation.selected_option else DASHED
            plot.draw_curve(flows, option.resistance * flows**2, THIN, dash)
        _mark_points(plot, inputs, outcome)
    entries = [(_("fans"), THICK, ()), (join_text("Ø", FormattedNumber(inputs.duct_mm.value)), THIN, ())]
    other_diameters = [
        FormattedNumber(option.duct.diameter.value)
        for option in installation.options
        if option is not installation.selected_option
    ]
    dashed_entries = (
        [(join_text("Ø", other_diameters[0]) if len(other_diameters) == 1 else _("others"), THIN, DASHED)]
        if other_diameters
        else []
    )
    plot.sketch.draw_legend((left - 8, 1.2), [*entries, *dashed_entries])


def _mark_points(plot: Plot, inputs: Inputs, outcome: Outcome[Installation]) -> None:
    sketch = plot.sketch
    flow, pressure = outcome["fan_flow_m3_s"], outcome["fan_pressure_dapa"]
    if inputs.fan_data == "points":
        points = zip(
            inputs.fan_points.get_numbers("flow_m3_s"), inputs.fan_points.get_numbers("head_dapa"), strict=True
        )
        for point_flow, head in points:
            total_head = head * inputs.fan_count.value
            if point_flow <= plot.x.high and total_head <= plot.y.high:
                x, y = plot.to_point(point_flow, total_head)
                sketch.draw_rectangle(x - 0.6, y - 0.6, 1.2, 1.2, THIN, WHITE)
        sketch.draw_rectangle(plot.x.start - 5, plot.y.start - 6.3, 1.2, 1.2, THIN, WHITE)
        sketch.draw_text((plot.x.start, plot.y.start - 6.6), _("data sheet"), "start", size=7)
    x, y = plot.to_point(flow.value, pressure.value)
    sketch.draw_line((plot.x.start, y), (x, y), (x, plot.y.start), weight=HAIRLINE)
    sketch.draw_circle((x, y), 0.9, HAIRLINE, BLACK)
    _mark_required_flow(plot, outcome["required_fan_flow_m3_s"])
    name = _("working point: {flow}; {pressure}", flow=flow.formatted, pressure=pressure.formatted)
    max_width = plot.x.end - plot.x.start - 30
    sketch.draw_text((plot.x.end, plot.y.end + 1.6), name, "end", size=7, max_width=max_width)
    sketch.draw_circle(
        (plot.x.end - min(max_width, sketch.measure_text(name, 7)) - 2, plot.y.end + 2.4), 0.9, HAIRLINE, BLACK
    )


def _mark_required_flow(plot: Plot, required_flow: Var) -> None:
    """Mark `required_flow` on the flow axis. The working point must lie to the right of the marker."""
    sketch = plot.sketch
    for x, y in (
        plot.to_point(required_flow.value, 0),
        (plot.x.end - sketch.measure_text(required_flow.symbol, 7) - 2.5, 1.2),
    ):
        sketch.draw_polygon(((x, y), (x - 1.1, y + 2), (x + 1.1, y + 2)), THIN, WHITE)
    sketch.draw_text((plot.x.end, 1.2), required_flow.symbol, "end", size=7)
