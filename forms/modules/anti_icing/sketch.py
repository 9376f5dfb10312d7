"""The governing corrugation, and a chart of the required against the obtained flows."""

import math

from calc.core.outcome import Outcome
from calc.core.precision import DEFAULT_PRECISION
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from calc.modules.anti_icing.inputs import Inputs
from calc.modules.anti_icing.solution import Solution
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import HAIRLINE, THICK, THIN, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("anti_icing")

_VIEW_WIDTH = 60.0
_BAR_FILL, _FAILED_BAR_FILL = 0.85, 0.45
_SURFACE_GAP = 0.6  # in bar pitches


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Solution]) -> None:
    """Draw the governing corrugation and the flow chart of `outcome` on `sketch`."""
    _draw_corrugation(sketch, outcome.details)
    _draw_flow_chart(sketch, inputs, outcome.details)


def _draw_corrugation(sketch: Sketch, solution: Solution) -> None:
    """Draw the unrolled longitudinal section, with the cross-section below it."""
    corrugations, index = solution.corrugations, solution.governing_index
    extra_spacing = (sketch.height - 32) / 3
    left, right, skin_y = 9.0, _VIEW_WIDTH - 9, sketch.height - 11.5 - extra_spacing
    floor_y = skin_y - 4
    with sketch.use_layer("CORRUGATION"):
        sketch.draw_line((left - 7, skin_y), (right + 2, skin_y), weight=THICK)
        if corrugations.exits.has_end_holes[index]:
            sketch.draw_line(
                (left, floor_y - 2), (left, floor_y), (right, floor_y), (right, floor_y + 1.1), weight=0.35
            )
            sketch.draw_line((right, skin_y), (right, skin_y - 1.1), weight=0.35)
            outlet = (right - 2, floor_y + 2), (right + 7, floor_y + 2)
        else:
            sketch.draw_line((left, floor_y - 2), (left, floor_y), (right - 5, floor_y), weight=0.35)
            sketch.draw_line((right - 2, floor_y), (right, floor_y), (right, skin_y), weight=0.35)
            outlet = (right - 3.5, floor_y + 2), (right - 3.5, floor_y - 4.5)
    with sketch.use_layer("AIR"):
        sketch.draw_arrow((left - 6, floor_y + 2), (left + 6, floor_y + 2), THIN)
        sketch.draw_arrow(*outlet, THIN)
    sketch.draw_dimension(
        (left, skin_y), (right, skin_y), skin_y + 2.5, corrugations.get_var("length_mm", index).equation
    )
    sketch.draw_text((right - 6, floor_y - 3.4), _format_hole_label(solution), "end", max_width=right - left - 8)

    x, top = 12.0, floor_y - 6 - extra_spacing
    with sketch.use_layer("CORRUGATION"):
        sketch.draw_line((x - 5, top), (x + 25, top), weight=THICK)
        sketch.draw_line((x, top), (x, top - 3.5), (x + 20, top - 3.5), (x + 20, top), weight=0.35)
    sketch.draw_dimension(
        (x, top - 3.5), (x + 20, top - 3.5), top - 8.5, corrugations.get_var("width_mm", index).equation
    )
    with sketch.use_layer("DIMENSIONS"):
        sketch.draw_line((x + 23.5, top + 1), (x + 23.5, top - 4.5), weight=HAIRLINE)
        sketch.draw_line((x + 20, top - 3.5), (x + 24.7, top - 3.5), weight=HAIRLINE)
        for y in (top, top - 3.5):
            sketch.draw_line((x + 22.7, y - 0.8), (x + 24.3, y + 0.8), weight=0.35)
        sketch.draw_text((x + 26, top - 2.8), corrugations.get_var("height_mm", index).equation, "start", max_width=22)
    name = _("Corrugation {name}", name=corrugations.format_name(index))
    sketch.draw_caption((0, sketch.height - 3.4), name, alignment="start")


def _format_hole_label(solution: Solution) -> TextLike:
    index = solution.governing_index
    if not solution.hole_sizing:
        return solution.corrugations.get_var("holes", index).equation
    adopted_point = solution.hole_sizing.adopted_point
    size = join_text("Ø", FormattedNumber(adopted_point.diameter[index], precision=DEFAULT_PRECISION))
    return _("{count} × {size}", count=adopted_point.hole_count[index], size=size)


def _draw_flow_chart(sketch: Sketch, inputs: Inputs, solution: Solution) -> None:
    corrugations = solution.corrugations
    measured_flows = solution.measurement.flow if solution.measurement and solution.hole_sizing else None
    max_flow = max(
        flows.max()
        for flows in (corrugations.required_flow, solution.final_state.flow, measured_flows)
        if flows is not None
    )
    slot_count = corrugations.count + _SURFACE_GAP * (len(corrugations.index_ranges) - 1)
    margin = max(0.2, (5 - slot_count) / 2)
    plot = Plot(
        sketch,
        PlotAxis(-margin, slot_count + margin, _VIEW_WIDTH + 14, sketch.width - 3, 1),
        PlotAxis.from_range(0, 1.05 * max_flow, 8, sketch.height - 5, spacing=3.6),
    )
    plot.draw_y_axis(_("G, kg/h"))
    pitch = plot.x(1) - plot.x(0)
    for shift, (surface, index_range) in zip((0, _SURFACE_GAP), corrugations.index_ranges.items(), strict=False):
        with sketch.use_layer("CHART"):
            for index in index_range:
                x = plot.x(index + shift)
                fill = (
                    _FAILED_BAR_FILL
                    if solution.abs_deviations[index] > inputs.flow_tolerance_percent.value
                    else _BAR_FILL
                )
                height = plot.y(solution.final_state.flow[index]) - plot.y.start
                sketch.draw_rectangle(
                    x + 0.2 * pitch, plot.y.start, 0.6 * pitch, height, HAIRLINE if pitch > 1.5 else 0, fill
                )
                required_y = plot.y(corrugations.required_flow[index])
                sketch.draw_line((x + 0.05 * pitch, required_y), (x + 0.95 * pitch, required_y), weight=THICK)
                if measured_flows is not None:
                    sketch.draw_circle(
                        (x + pitch / 2, plot.y(measured_flows[index])), min(0.7, pitch / 2), HAIRLINE, WHITE
                    )
        _draw_bar_numbers(plot, index_range.start + shift, len(index_range))
        is_first_surface = not index_range.start
        sketch.draw_text(
            (plot.x(0 if is_first_surface else slot_count), 1.2),
            inputs.get_corrugation_table(surface).field.label,
            "start" if is_first_surface else "end",
            size=7,
        )
    _draw_legend(
        plot, measured_flows is not None, bool((solution.abs_deviations > inputs.flow_tolerance_percent.value).any())
    )


def _draw_bar_numbers(plot: Plot, start: float, count: int) -> None:
    pitch = plot.x(1) - plot.x(0)
    label_width = 1.4 * len(str(count)) + 1.5
    label_interval = next(
        step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, math.inf) if step * pitch >= label_width
    )
    for number in range(1, count + 1):
        if number % label_interval == 0:
            plot.sketch.draw_text((plot.x(start + number - 0.5), plot.y.start - 3.2), str(number), size=7)


def _draw_legend(plot: Plot, has_measurement: bool, has_failures: bool) -> None:
    sketch = plot.sketch
    x, y = plot.x.start + 13, plot.y.end + 1.6
    plot.sketch.draw_legend((x - 1, y), [(_("required"), THICK, ())])
    x += 10 + sketch.measure_text(_("required"), 7)
    for name, fill in ((_("obtained"), _BAR_FILL), (_("out of tolerance"), _FAILED_BAR_FILL))[: 1 + has_failures]:
        sketch.draw_rectangle(x, y - 0.1, 2.5, 2, HAIRLINE, fill)
        sketch.draw_text((x + 3.5, y), name, "start", size=7)
        x += 6 + sketch.measure_text(name, 7)
    if has_measurement:
        sketch.draw_circle((x + 0.7, y + 0.9), 0.7, HAIRLINE, WHITE)
        sketch.draw_text((x + 2.4, y), _("in the test"), "start", size=7)
