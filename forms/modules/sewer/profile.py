"""The longitudinal profile of one route, over its band of levels."""

import numpy as np

from calc.core.expression import FloatArray
from calc.core.precision import HUNDREDTHS, THOUSANDTHS, Precision
from calc.core.text import TranslatableText, make_translator
from calc.modules.sewer.solution import Solution
from calc.network.short_names import truncate_middle
from forms.sheet.band import (
    BandRow,
    IntervalEndsRow,
    IntervalRow,
    ProfileBand,
    StationNameRow,
    StationRow,
    build_elevation_axis,
    format_range,
    format_values,
)
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import DASHED, THICK, THIN, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("sewer")

_TITLES_WIDTH = 32.0
_STATION_PITCH = 22.0
_MAX_MANHOLES = 80
_WATER_FILL = 0.8


def draw_profile(sketch: Sketch, solution: Solution, right: float) -> None:
    """Draw the profile along `solution.route` and its data band on `sketch`, up to the x coordinate `right`."""
    route, tree = solution.route, solution.tree
    distance = np.append(0.0, np.cumsum(tree.length[route]))
    ground = np.append(solution.levels.ground[0, route], solution.levels.ground[1, route[-1]])
    invert = np.append(solution.levels.invert[0, route], solution.levels.invert[1, route[-1]])
    band = ProfileBand(sketch, distance, title_width=_TITLES_WIDTH, pitch=_STATION_PITCH, right=right)
    rows = _build_band_rows(solution, band, distance, ground)
    band_height = band.compute_height(rows)
    y_axis = build_elevation_axis(invert.min() - 0.1, ground.max() + 0.1, band_height, sketch.height - 6, spacing=4.5)
    Plot(sketch, PlotAxis(0, 1, band.title_width, right, 1), y_axis).draw_y_axis(_("Level, m"))
    start_name, outlet_name = truncate_middle(tree.get_node_names(route[0])[0], 36), truncate_middle(tree.outlet, 36)
    title = _("Longitudinal profile: “{first}” – “{last}”", first=start_name, last=outlet_name)
    sketch.draw_text(((band.title_width + right) / 2, y_axis.end + 1.6), title, bold=True, max_width=190)
    Plot(sketch, band.axis, y_axis).draw_scale_labels((1.0, band_height + 1))
    xs = np.array([band.axis(station_m) for station_m in distance])
    _draw_pipes(sketch, solution, xs, y_axis)
    with sketch.use_layer("SOIL"):
        surface = zip(xs.tolist(), map(y_axis, ground), strict=True)
        sketch.draw_line(*surface, weight=0.35, dash=() if solution.has_ground else DASHED)
    band.draw(rows, [y_axis(level) for level in invert[band.stations]])


def _build_band_rows(solution: Solution, band: ProfileBand, distance: FloatArray, ground: FloatArray) -> list[BandRow]:
    """Build the rows of `band`. A cell covers all the reaches between two stations."""
    route, tree, levels = np.array(solution.route), solution.tree, solution.levels
    first_rows, last_rows = route[band.stations[:-1]], route[band.stations[1:] - 1]
    names = [*(tree.get_node_names(row_index)[0] for row_index in first_rows), tree.outlet]

    def make_end_values_row(title: TranslatableText, values: FloatArray, precision: Precision) -> IntervalEndsRow:
        return IntervalEndsRow(
            title, format_values(values[0, first_rows], precision), format_values(values[1, last_rows], precision)
        )

    def make_interval_row(title: TranslatableText, values: FloatArray) -> IntervalRow:
        return IntervalRow(title, [format_range(values[route[interval]]) for interval in band.intervals])

    return [
        make_end_values_row(_("Invert level, m"), levels.invert, THOUSANDTHS),
        StationRow(_("Ground level, m"), format_values(ground[band.stations])),
        make_end_values_row(_("Depth, m"), levels.depth, HUNDREDTHS),
        make_interval_row(_("Bore, mm"), solution.bore_mm),
        make_interval_row(_("Slope"), solution.slope),
        IntervalRow(_("Length, m"), format_values(np.diff(distance[band.stations]), Precision(6))),
        StationNameRow(_("Node"), names),
    ]


def _draw_pipes(sketch: Sketch, solution: Solution, xs: FloatArray, y_axis: PlotAxis) -> None:
    route, invert, ground = solution.route, solution.levels.invert, solution.levels.ground
    with sketch.use_layer("PIPE"):
        for index, row_index in enumerate(route):
            invert_points = [(float(xs[index + end]), y_axis(invert[end, row_index])) for end in (0, 1)]
            bore = y_axis(solution.bore_mm[row_index] / 1000) - y_axis(0)
            water_points = [(x, y + bore * solution.filling[row_index]) for x, y in reversed(invert_points)]
            sketch.draw_polygon([*invert_points, *water_points], 0, _WATER_FILL)
            sketch.draw_line(*((x, y + bore) for x, y in invert_points), weight=THIN)
            sketch.draw_line(*invert_points, weight=THICK if bore > 1 else THIN)
    if len(route) < _MAX_MANHOLES:
        with sketch.use_layer("MANHOLES"):
            for x, (end, row_index) in zip(xs, [*((0, row_index) for row_index in route), (1, route[-1])], strict=True):
                bottom = y_axis(invert[end, row_index])
                sketch.draw_rectangle(x - 0.7, bottom, 1.4, y_axis(ground[end, row_index]) - bottom, THIN, WHITE)
