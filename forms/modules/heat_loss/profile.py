"""Draw the water temperatures along the route to the coldest consumer."""

import numpy as np

from calc.core.precision import INTEGER_PRECISION, TENTHS
from calc.core.text import make_translator
from calc.modules.heat_loss.network import TemperatureProfile
from forms.sheet.band import BandRow, ProfileBand, StationNameRow, StationRow, format_values
from forms.sheet.plot import Plot, PlotAxis
from forms.sheet.shapes import DASHED, THICK, THIN
from forms.sheet.sketch import Sketch

_ = make_translator("heat_loss")

_LEFT_MARGIN = 26.0


def draw_profile(sketch: Sketch, profile: TemperatureProfile) -> None:
    """Draw the supply temperature of `profile`. The return is only tabulated: plotting it would flatten the curve."""
    route, supply_temp, limit = profile.route, profile.supply_temp, profile.min_supply_temp.value
    band = ProfileBand(sketch, route.distance, title_width=_LEFT_MARGIN, pitch=15)
    names, station_indices = profile.solution.hydraulics.graph.names, band.stations
    band_rows: list[BandRow] = [
        StationNameRow(_("Node"), [names[node] for node in route.nodes[station_indices]]),
        StationRow(_("Distance, m"), format_values(route.distance[station_indices], INTEGER_PRECISION)),
        StationRow(_("Supply, °C"), format_values(supply_temp[station_indices], TENTHS.floor)),
        StationRow(_("Return, °C"), format_values(profile.return_temp[station_indices], TENTHS)),
    ]
    low, high = min(limit, float(np.nanmin(supply_temp))), profile.solution.source_temp.value
    y = PlotAxis.from_range(
        low - (high - low) / 20,
        high + (high - low) / 20,
        band.compute_height(band_rows) + 1,
        sketch.height - 6,
        spacing=3.4,
    )
    Plot(sketch, PlotAxis(0, 1, _LEFT_MARGIN, sketch.width, 1), y).draw_y_axis(
        _("Supply on the way to the coldest consumer, °C")
    )
    band.draw(band_rows, [y(temperature) for temperature in np.nan_to_num(supply_temp[station_indices], nan=y.low)])
    has_flow = ~np.isnan(supply_temp)
    with sketch.use_layer("CURVES"):
        if has_flow.sum() > 1:
            Plot(sketch, band.axis, y).draw_curve(route.distance[has_flow], supply_temp[has_flow], THICK)
        sketch.draw_line((_LEFT_MARGIN, y(limit)), (sketch.width, y(limit)), weight=THIN, dash=DASHED)
    sketch.draw_legend((sketch.width - 40, y.end + 1.6), [(profile.min_supply_temp.equation, THIN, DASHED)])
