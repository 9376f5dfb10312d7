"""The piezometric graph of a route: ground, buildings, and the supply, return, static and boiling lines."""

from dataclasses import dataclass, replace

import numpy as np

from calc.core.expression import FloatArray
from calc.core.outcome import Outcome
from calc.core.precision import HUNDREDTHS, TENTHS, Precision
from calc.core.text import FormattedNumber, Symbol, TextLike, join_text, make_translator
from calc.core.units import HEAD
from calc.modules.hydraulics import Details, Inputs
from calc.modules.hydraulics.pressures import NetworkPressures
from calc.modules.hydraulics.solution import HydraulicState
from calc.network.graph import IndexArray
from calc.network.heat_network import HeatNetwork
from calc.network.route import NetworkRoute
from calc.network.section_sizes import SectionSizes
from forms.modules.hydraulics.plan import format_pipe_label
from forms.sheet.band import (
    BandRow,
    IntervalRow,
    ProfileBand,
    StationNameRow,
    StationRow,
    build_elevation_axis,
    format_range,
    format_values,
)
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import DASH_DOT, DASHED, THICK, THIN, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("hydraulics")

_BUILDING_WIDTH = 2.6
_BUILDING_GREY = 0.8
_CURVE_RESOLUTION = 0.3  # mm of paper
_LEGEND_LINE_HEIGHT = 4.0
_MIN_FULL_WIDTH, _MIN_FULL_HEIGHT = 200.0, 80.0
_MIN_HEIGHT_FOR_PIPE_ROWS = 60.0  # in a lower sketch, the compact band omits lengths and pipes
_FIVE_DIGITS = Precision(digits=5)
_SHORT_DASH = (0.8, 0.5)


@dataclass(frozen=True, eq=False)
class _HeadLine:
    name: TextLike
    heads: FloatArray  # by node of the route; NaN where unknown
    weight: float
    dash: tuple[float, ...] = ()
    layer: str = ""


@dataclass(frozen=True, eq=False)
class _BuildingSeries:
    name: TextLike  # in the legend; blank for none
    outlines: FloatArray  # the ground and the roof by node of the route; NaN where there is none
    fill: float
    dash: tuple[float, ...] = ()


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details]) -> None:
    """Draw the piezometric graph of the route selected in `outcome`."""
    draw_route(sketch, outcome.details, outcome.details.route)


def draw_route(sketch: Sketch, details: Details, route: NetworkRoute) -> None:
    """Draw the piezometric graph of `route` in the design `details`."""
    draw_piezometric_graph(sketch, details.solution, details.pressures, route)


def draw_piezometric_graph(
    sketch: Sketch,
    state: HydraulicState,
    pressures: NetworkPressures,
    route: NetworkRoute,
    design_pressures: NetworkPressures | None = None,
) -> None:
    """Draw `pressures` along `route`. For another regime of a network, `design_pressures` adds thin reference lines.

    In a small `sketch`, as in the window, the band keeps only its main rows and the heads fill the height.
    """
    is_compact = sketch.height < _MIN_FULL_HEIGHT or sketch.width < _MIN_FULL_WIDTH
    band = ProfileBand(
        sketch, route.distance, title_width=20.0 if is_compact else 40.0, pitch=12.0 if is_compact else 17.0
    )
    band_rows = (
        _build_compact_band_rows(band, state, route, sketch.height)
        if is_compact
        else _build_band_rows(band, state, pressures, route)
    )
    lines, buildings = (
        _build_head_lines(state.network, pressures, route, design_pressures),
        _build_building_series(state, route),
    )
    heads = np.concatenate([*(series.outlines.ravel() for series in buildings), *(line.heads for line in lines)])
    low, high = float(np.nanmin(heads)), float(np.nanmax(heads))
    padding = 0.04 * (high - low) or 1.0
    low, high, band_height = low - padding, high + padding, band.compute_height(band_rows)

    top = sketch.height - _draw_legend(sketch, _format_title(state.network, route), band.title_width, lines, buildings)
    if is_compact:
        y = replace(PlotAxis.from_range(low, high, band_height, top, spacing=3.5), low=low, high=high)
    else:
        y = build_elevation_axis(low, high, band_height, top, spacing=3.5)
    Plot(sketch, PlotAxis(0.0, 1.0, band.title_width, sketch.width, 1.0), y).draw_y_axis("")
    max_tick_width = max((sketch.measure_text(FormattedNumber(tick), 7) for tick in y.ticks), default=0.0)
    sketch.draw_text((max(2.5, band.title_width - max_tick_width - 4), (y.start + y.end) / 2), _("Head, m"), angle=90)
    plot = Plot(sketch, band.axis, y)
    if not is_compact:
        plot.draw_scale_labels((1.0, band_height + 1))
    station_heads = np.nan_to_num(pressures.supply_head[route.nodes[band.stations]], nan=y.low)
    band.draw(band_rows, [y(head) for head in station_heads])
    for series in buildings:
        _draw_buildings(plot, route.distance, series)
    for line in lines:
        _draw_line(plot, route.distance, line)


def _format_title(network: HeatNetwork, route: NetworkRoute) -> TextLike:
    source, end = (network.format_node_name(node) for node in route.nodes[[0, -1]])
    return _("Piezometric graph: {source} – {end}", source=source, end=end)


def _build_band_rows(
    band: ProfileBand, state: HydraulicState, pressures: NetworkPressures, route: NetworkRoute
) -> list[BandRow]:
    nodes = route.nodes[band.stations]
    ground = (
        [StationRow(_("Ground z, m"), format_values(state.network.elevation[nodes]))] if pressures.is_checked else []
    )
    return [
        _build_name_row(state.network, nodes),
        *ground,
        StationRow(_("Supply head H_1, m"), format_values(pressures.supply_head[nodes])),
        StationRow(_("Return head H_2, m"), format_values(pressures.return_head[nodes])),
        *_build_pipe_rows(band, state.sizes, route),
        IntervalRow(_("Flow, t/h"), [format_range(route.flow[interval]) for interval in band.intervals]),
    ]


def _build_compact_band_rows(
    band: ProfileBand, state: HydraulicState, route: NetworkRoute, height: float
) -> list[BandRow]:
    nodes = route.nodes[band.stations]
    pipe_rows = _build_pipe_rows(band, state.sizes, route) if height > _MIN_HEIGHT_FOR_PIPE_ROWS else []
    return [
        _build_name_row(state.network, nodes),
        StationRow(_("H_av, m"), format_values(state.available_head[nodes])),
        *pipe_rows,
    ]


def _build_name_row(network: HeatNetwork, nodes: IndexArray) -> BandRow:
    return StationNameRow(_("Node"), [network.graph.names[node] for node in nodes])


def _build_pipe_rows(band: ProfileBand, sizes: SectionSizes, route: NetworkRoute) -> list[BandRow]:
    """Build the rows of lengths and pipes. Give bores instead, unless each interval has a single known pipe."""
    lengths = IntervalRow(_("Length, m"), format_values(np.diff(route.distance[band.stations]), _FIVE_DIGITS))
    rows_by_interval = [route.row_indices[interval] for interval in band.intervals]
    if all(np.ptp(sizes.od[row_indices]) == 0 == np.ptp(sizes.wall[row_indices]) for row_indices in rows_by_interval):
        return [
            lengths,
            IntervalRow(_("Pipe, mm"), [format_pipe_label(sizes, row_indices[0]) for row_indices in rows_by_interval]),
        ]
    return [
        lengths,
        IntervalRow(_("Bore D, mm"), [format_range(sizes.bore[row_indices]) for row_indices in rows_by_interval]),
    ]


def _build_head_lines(
    network: HeatNetwork, pressures: NetworkPressures, route: NetworkRoute, design_pressures: NetworkPressures | None
) -> list[_HeadLine]:
    nodes = route.nodes
    lines = [
        _HeadLine(join_text(_("supply"), " ", Symbol("H_1")), pressures.supply_head[nodes], 0.7, layer="SUPPLY"),
        _HeadLine(
            join_text(_("return"), " ", Symbol("H_2")), pressures.return_head[nodes], THICK, (4.0, 1.2), "RETURN"
        ),
    ]
    if design_pressures:
        lines.append(_HeadLine(_("design regime"), design_pressures.supply_head[nodes], THIN, _SHORT_DASH, "DESIGN"))
        lines.append(_HeadLine("", design_pressures.return_head[nodes], THIN, _SHORT_DASH, "DESIGN"))
    if pressures.is_checked:
        level = HEAD.format_value(pressures.static.level, HUNDREDTHS if pressures.static.level * 10 % 1 else TENTHS)
        lines.append(
            _HeadLine(
                _("static, {level}", level=level), np.full(len(nodes), pressures.static.level), THIN, DASH_DOT, "STATIC"
            )
        )
    ground = network.elevation[nodes]
    if pressures.boiling_pressure > 0:
        lines.append(_HeadLine(_("boiling"), ground + pressures.boiling_pressure, THIN, DASHED, "BOILING"))
    lines.append(_HeadLine(join_text(_("ground"), " ", Symbol("z")), ground, 0.35, layer="SOIL"))
    return [line for line in lines if not np.isnan(line.heads).all()]


def _build_building_series(state: HydraulicState, route: NetworkRoute) -> list[_BuildingSeries]:
    network, is_direct = state.network, state.network.is_direct[route.nodes]
    route_outlines = _compute_outlines(network, route.nodes)
    all_series = [
        _BuildingSeries(
            _("highest building of a branch"),
            _compute_outlines(network, state.find_highest_branch_buildings(route)),
            WHITE,
        ),
        _BuildingSeries(_("behind a heat exchanger"), np.where(is_direct, np.nan, route_outlines), WHITE, _SHORT_DASH),
        _BuildingSeries("", np.where(is_direct, route_outlines, np.nan), _BUILDING_GREY),
    ]
    return [series for series in all_series if not np.isnan(series.outlines).all()]


def _draw_legend(
    sketch: Sketch, title: TextLike, left: float, lines: list[_HeadLine], buildings: list[_BuildingSeries]
) -> float:
    """Draw `title` and the legend along the top, wrapping as needed. Return the height used (mm)."""
    x, y = 1.0, sketch.height - 3.6
    if sketch.width >= _MIN_FULL_WIDTH:
        sketch.draw_text((left, y), title, "start", size=8.5, bold=True)
        x = left + sketch.measure_text(title, 8.5, bold=True) + 8
    entries: list[_HeadLine | _BuildingSeries] = [*lines, *buildings]
    for entry in (entry for entry in entries if entry.name):
        width = (8 if isinstance(entry, _HeadLine) else 4) + sketch.measure_text(entry.name, 7)
        if x + width > sketch.width:
            x, y = 1.0, y - _LEGEND_LINE_HEIGHT
        if isinstance(entry, _HeadLine):
            sketch.draw_legend((x, y), [(entry.name, entry.weight, entry.dash)])
        else:
            _draw_building(sketch, x + _BUILDING_WIDTH / 2, y - 0.5, y + 2.5, entry)
            sketch.draw_text((x + 4, y), entry.name, "start", size=7)
        x += width + 3
    return sketch.height - y + 2.6


def _draw_line(plot: Plot, distance: FloatArray, line: _HeadLine) -> None:
    """Draw `line` through the nodes where it is not NaN. A single point becomes a short horizontal mark."""
    valid_indices = np.flatnonzero(~np.isnan(line.heads))
    with plot.sketch.use_layer(line.layer):
        if len(valid_indices) == 1:
            x, y = plot.to_point(distance[valid_indices[0]], line.heads[valid_indices[0]])
            plot.sketch.draw_line((x - 3, y), (x + 3, y), weight=line.weight, dash=line.dash)
            return
        peaks = [
            _find_bin_maxima(plot.x, distance[valid_indices], sign * line.heads[valid_indices], _CURVE_RESOLUTION)
            for sign in (1, -1)
        ]
        sample_indices = valid_indices[np.unique(np.concatenate([[0, len(valid_indices) - 1], *peaks]))]
        plot.draw_curve(distance[sample_indices], line.heads[sample_indices], line.weight, line.dash)


def _compute_outlines(network: HeatNetwork, nodes: IndexArray) -> FloatArray:
    """Return the ground and roof elevations of the buildings at `nodes`; NaN where there is none."""
    ground, height = network.elevation[nodes], network.building_height[nodes]
    return np.where((nodes >= 0) & (height > 0), np.array([ground, ground + height]), np.nan)


def _draw_buildings(plot: Plot, distance: FloatArray, series: _BuildingSeries) -> None:
    ground, roofs = series.outlines
    building_indices = np.flatnonzero(~np.isnan(roofs))
    with plot.sketch.use_layer("BUILDINGS"):
        for index in building_indices[
            _find_bin_maxima(plot.x, distance[building_indices], roofs[building_indices], _BUILDING_WIDTH)
        ]:
            _draw_building(plot.sketch, plot.x(distance[index]), plot.y(ground[index]), plot.y(roofs[index]), series)


def _draw_building(sketch: Sketch, x: float, ground: float, roof: float, series: _BuildingSeries) -> None:
    left, right = x - _BUILDING_WIDTH / 2, x + _BUILDING_WIDTH / 2
    sketch.draw_polygon([(left, ground), (right, ground), (right, roof), (left, roof)], THIN, series.fill, series.dash)


def _find_bin_maxima(axis: PlotAxis, distance: FloatArray, values: FloatArray, width: float) -> IndexArray:
    """Return the index of the largest of `values` in each bin of `width` (mm), to decimate a route without losing
    peaks.
    """
    bin_indices = np.floor(distance / axis.high * (axis.end - axis.start) / width)
    order = np.lexsort((-values, bin_indices))
    return order[np.unique(bin_indices[order], return_index=True)[1]]
