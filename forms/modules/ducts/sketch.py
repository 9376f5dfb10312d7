"""The network's diagram, and beside it the losses along the critical path."""

import math

import numpy as np

from calc.core.outcome import Outcome
from calc.core.precision import INTEGER_PRECISION
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from calc.modules.ducts.inputs import Inputs
from calc.modules.ducts.losses import DuctSolution
from forms.modules.ducts.placement import compute_section_positions
from forms.sheet.band import MIN_NAME_WIDTH_FACTOR, abbreviate_names
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import BLACK, DASHED, HAIRLINE, THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch

_ = make_translator("ducts")

_CRITICAL_PATH_WEIGHT = 0.8
_PLOT_WIDTH = 118.0
_FAN_RADIUS = 3.0
# In mm: the maximum column width and lane height, and the minimum ones at which labels are drawn.
_MAX_COLUMN_WIDTH, _MAX_LANE_HEIGHT = 46.0, 20.0
_MIN_COLUMN_WIDTH_FOR_LABELS, _MIN_LANE_HEIGHT_FOR_NAMES, _MIN_LANE_HEIGHT_FOR_SIZES = 8.0, 4.2, 7.2


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[DuctSolution]) -> None:
    """Draw the network diagram and the pressure plot of `outcome` on `sketch`."""
    solution = outcome.details
    left = sketch.width - _PLOT_WIDTH
    _draw_diagram(sketch, inputs, outcome, left - 20)
    _draw_pressure_plot(sketch, solution, left)


def _draw_diagram(sketch: Sketch, inputs: Inputs, outcome: Outcome[DuctSolution], right: float) -> None:
    solution = outcome.details
    network = solution.network
    positions = compute_section_positions(network)
    lanes = [position.lane for position in positions.values()]
    column_count = max(position.end for position in positions.values())
    column_width = min(_MAX_COLUMN_WIDTH, (right - 22) / column_count)
    lane_height = min(_MAX_LANE_HEIGHT, (sketch.height - 22) / max(1, max(lanes) - min(lanes)))
    left = (right + 14 - column_width * column_count) / 2
    main_lane_y = sketch.height / 2 - lane_height * (max(lanes) + min(lanes)) / 2
    has_labels = column_width >= _MIN_COLUMN_WIDTH_FOR_LABELS and lane_height >= _MIN_LANE_HEIGHT_FOR_NAMES
    scale = min(1.0, column_width / _MIN_COLUMN_WIDTH_FOR_LABELS, lane_height / _MIN_LANE_HEIGHT_FOR_NAMES)
    critical_rows, names = set(solution.critical_path), network.rows.get_texts("to")
    if has_labels:
        names = _truncate_names(
            sketch,
            names,
            [
                column_width * (positions[row_index].end - positions[row_index].start) - 5.5
                for row_index in range(len(names))
            ],
        )
    damper_zetas = outcome.tables["sections"]["damper_zeta"].values
    for row_index, position in positions.items():
        start, end, y = (
            left + column_width * position.start,
            left + column_width * position.end,
            main_lane_y + lane_height * position.lane,
        )
        riser = (
            [(start, main_lane_y + lane_height * positions[network.trunk[row_index]].lane)]
            if network.is_branch[row_index]
            else []
        )
        with sketch.use_layer("DUCTS"):
            sketch.draw_line(
                *riser, (start, y), (end, y), weight=_CRITICAL_PATH_WEIGHT if row_index in critical_rows else THIN
            )
            if network.legs[row_index]:
                sketch.draw_circle((end, y), 0.7 * scale, HAIRLINE, BLACK)
            else:
                _draw_outlet(sketch, (end, y), scale, inputs.mode == "supply")
            if inputs.dampers and has_labels and not math.isnan(damper_zetas[row_index]):
                _draw_damper(sketch, (start + 2.6, y))
        if has_labels:
            sketch.draw_text((end - 1.2, y + 1.5), names[row_index], "end", size=7, max_width=end - start - 5.5)
        if has_labels and lane_height >= _MIN_LANE_HEIGHT_FOR_SIZES:
            _draw_size_label(sketch, solution, row_index, ((start + end) / 2, y - 3.6), end - start - 2)
    _draw_fan(sketch, (left - _FAN_RADIUS, main_lane_y), network.rows.get_texts("from")[network.order[0]])
    title = _("Supply system") if inputs.mode == "supply" else _("Exhaust system")
    sketch.draw_caption((right / 2, sketch.height - 4), title)
    _draw_legend(
        sketch,
        has_labels and lane_height >= _MIN_LANE_HEIGHT_FOR_SIZES,
        inputs.dampers and has_labels and np.isfinite(damper_zetas).any(),
    )


def _truncate_names(sketch: Sketch, names: list[str], max_widths: list[float]) -> list[str]:
    return abbreviate_names(names, max_widths, lambda text: sketch.measure_text(text, 7) * MIN_NAME_WIDTH_FACTOR)


def _draw_size_label(sketch: Sketch, solution: DuctSolution, row_index: int, point: Point, max_width: float) -> None:
    """Draw the size and flow, the size alone, or nothing, whichever fits `max_width`. Numbers are never truncated."""
    size = solution.sizes[row_index].name
    for text in (
        join_text(size, FormattedNumber(solution.network.flow[row_index], precision=INTEGER_PRECISION), separator="; "),
        size,
    ):
        if sketch.measure_text(text, 7) * 0.85 <= max_width:
            sketch.draw_text(point, text, size=7, max_width=max_width)
            return


def _draw_outlet(sketch: Sketch, point: Point, scale: float, is_supply: bool) -> None:
    """Draw an arrowhead at `point` in the direction of the flow."""
    x, y = point
    tip, base = (x + 0.6 * scale, x - 2 * scale) if is_supply else (x - 2 * scale, x + 0.6 * scale)
    sketch.draw_polygon(((tip, y), (base, y + scale), (base, y - scale)), THIN, WHITE)


def _draw_damper(sketch: Sketch, point: Point) -> None:
    x, y = point
    sketch.draw_line((x - 1, y - 1.3), (x + 1, y + 1.3), weight=0.35)
    sketch.draw_circle(point, 0.5, THIN, WHITE)


def _draw_fan(sketch: Sketch, centre: Point, name: str) -> None:
    x, y = centre
    with sketch.use_layer("FAN"):
        sketch.draw_circle(centre, _FAN_RADIUS, THICK, WHITE)
        for side in (1, -1):
            sketch.draw_polygon((centre, (x - 1, y + 2.3 * side), (x + 1, y + 2.3 * side)), THIN)
    sketch.draw_text((x + _FAN_RADIUS - 0.5, y + _FAN_RADIUS + 1), name, "end", size=7, max_width=x + _FAN_RADIUS - 0.5)


def _draw_legend(sketch: Sketch, has_size_labels: bool, has_dampers: bool) -> None:
    x, y = 0.0, 1.5

    def draw_entry(x_start: float, text: TextLike) -> float:
        sketch.draw_text((x_start, y), text, "start", size=7)
        return x_start + sketch.measure_text(text, 7) + 6

    sketch.draw_line((x, y + 0.9), (x + 7, y + 0.9), weight=_CRITICAL_PATH_WEIGHT)
    x = draw_entry(x + 8, _("critical path"))
    if has_dampers:
        sketch.draw_line((x, y + 0.9), (x + 7, y + 0.9))
        _draw_damper(sketch, (x + 3.5, y + 0.9))
        x = draw_entry(x + 8, _("damper"))
    draw_entry(
        x, _("Under a section: size, mm; flow, m³/h.") if has_size_labels else _("Sizes and flows are in the table.")
    )


def _draw_pressure_plot(sketch: Sketch, solution: DuctSolution, left: float) -> None:
    """Plot the cumulative loss, with a junction's loss at its section's start and the other local losses at its end."""
    path, rows = solution.critical_path, solution.network.rows
    distances, cumulative_losses = [0.0], [0.0]
    for row_index in path:
        entry_loss = (
            cumulative_losses[-1]
            + float(np.nan_to_num(solution.junction_zeta[row_index])) * solution.dynamic_pressure[row_index]
        )
        end_distance = distances[-1] + rows.get_numbers("length_m")[row_index]
        distances += [distances[-1], end_distance, end_distance]
        cumulative_losses += [
            entry_loss,
            entry_loss + solution.friction_loss[row_index],
            solution.loss_from_fan[row_index],
        ]
    x = PlotAxis.from_range(0, distances[-1], left, sketch.width - 6, spacing=12)
    plot = Plot(sketch, x, PlotAxis.from_range(min(cumulative_losses), max(cumulative_losses), 9, sketch.height - 11))
    plot.draw_x_axis(_("Distance from the fan, m"))
    plot.draw_y_axis("")
    sketch.draw_text((left, sketch.height - 4), _("Loss from the fan along the critical path, Pa"), "start")
    with sketch.use_layer("PRESSURE"):
        plot.draw_curve(distances, cumulative_losses, THICK)
    label_limit_x = sketch.width
    names = _truncate_names(sketch, [rows.get_texts("to")[row_index] for row_index in path], [20.0] * len(path))
    for row_index, name, distance in reversed(list(zip(path, names, distances[3::3], strict=True))):
        half_width = min(sketch.measure_text(name, 7), 20) / 2 + 0.05
        label_x = min(x(distance), sketch.width - half_width)
        if label_x + half_width <= label_limit_x and label_x - half_width >= left - 0.5:
            label_limit_x = label_x - half_width - 1.5
            sketch.draw_text((label_x, plot.y.end + 1.3), name, size=7, max_width=2 * half_width)
            with sketch.use_layer("GRID"):
                sketch.draw_line(
                    plot.to_point(distance, solution.loss_from_fan[row_index]),
                    (x(distance), plot.y.end),
                    weight=HAIRLINE,
                    dash=DASHED,
                )
