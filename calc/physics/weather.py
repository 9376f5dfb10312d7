"""Snow and wind on an insulated pipe in the open, by СП 20.13330.2016."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import Expr, Var, sqrt
from calc.core.fields import ChoiceField, FieldGroup, NumberField, OptionalNumberField
from calc.core.inputs import InputSet
from calc.core.norms import LOADS
from calc.core.precision import DEFAULT_PRECISION
from calc.core.provenance import design_default, program_default
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import DIMENSIONLESS, KILOPASCAL, METRE, MILLIMETRE, N_M

_ = make_translator("weather")

WEATHER_GROUP = FieldGroup(_("Snow and wind"), order=45)
SNOW_LABEL, WIND_LABEL = _("Snow on the pipe"), _("Wind on the pipe")
LOAD_FACTOR = 1.4  # clause 10.12 for snow, clause 11.4 for wind
# Tables 10.1 and 11.1, in kPa by region.
GROUND_SNOW_KPA = {"I": 0.5, "II": 1.0, "III": 1.5, "IV": 2.0, "V": 2.5, "VI": 3.0, "VII": 3.5, "VIII": 4.0}
WIND_PRESSURE_KPA = {"Ia": 0.17, "I": 0.23, "II": 0.3, "III": 0.38, "IV": 0.48, "V": 0.6, "VI": 0.73, "VII": 0.85}
# Tables 11.2 and 11.4, by terrain. The first column also holds below 5 m.
_HEIGHTS_M = (5, 10, 20, 40, 60, 80, 100, 150)
_HEIGHT_FACTORS = {
    "A": (0.75, 1.0, 1.25, 1.5, 1.7, 1.85, 2.0, 2.25),
    "B": (0.5, 0.65, 0.85, 1.1, 1.3, 1.45, 1.6, 1.9),
    "C": (0.4, 0.4, 0.55, 0.8, 1.0, 1.15, 1.25, 1.55),
}
_GUST_FACTORS = {
    "A": (0.85, 0.76, 0.69, 0.62, 0.58, 0.56, 0.54, 0.51),
    "B": (1.22, 1.06, 0.92, 0.8, 0.74, 0.7, 0.67, 0.62),
    "C": (1.78, 1.78, 1.5, 1.26, 1.14, 1.06, 1.0, 0.9),
}
_CORRELATION = Var("ν", 0.95)  # the maximum of table 11.6
_DRAG = Var("c_x", 1.2)  # clause В.1.12 for wires; the program applies it to a pipe at any Reynolds number


class WeatherInputs(InputSet):
    """Declare the site's snow and wind, and the insulation that they act on."""

    ground_snow_kpa = OptionalNumberField(
        _("Weight of the snow cover"),
        "S_g",
        KILOPASCAL,
        min_value=0,
        max_value=20,
        group=WEATHER_GROUP,
        quantity=Quantity.GROUND_SNOW,
        hint=_("From 0.5 kPa in snow region I to 4 kPa in VIII, in steps of 0.5. Under a roof, enter 0"),
    )
    snow_shape_factor = NumberField(
        _("Share of the snow that stays on a pipe"),
        _("μ_sn"),
        min_value=0,
        max_value=2,
        default=program_default(0.7),
        group=WEATHER_GROUP,
        quantity=Quantity.SNOW_SHAPE_FACTOR,
        hint=_("Over the insulated pipe's width. 0.7: all of it on slopes up to 30°, none past 60°"),
    )
    wind_pressure_kpa = OptionalNumberField(
        _("Wind pressure"),
        "w_0",
        KILOPASCAL,
        min_value=0,
        max_value=3,
        group=WEATHER_GROUP,
        quantity=Quantity.WIND_PRESSURE,
        hint=_("0.17, 0.23, 0.3, 0.38, 0.48, 0.6, 0.73 and 0.85 kPa in wind regions Ia to VII. Indoors, enter 0"),
    )
    terrain = ChoiceField(
        _("Terrain"),
        {"A": _("A: open"), "B": _("B: town or forest"), "C": _("C: dense, over 25 m high")},
        default=design_default("A"),
        group=WEATHER_GROUP,
        quantity=Quantity.TERRAIN,
    )
    insulation_thickness_mm = NumberField(
        _("Thickness of the insulation"),
        _("δ_ins"),
        MILLIMETRE,
        min_value=0,
        max_value=500,
        default=program_default(100),
        group=WEATHER_GROUP,
        quantity=Quantity.INSULATION_THICKNESS,
    )


@dataclass(frozen=True)
class WeatherLoads:
    """The design loads on one pipe in N/m. None means that the load is not given or does not apply."""

    snow: Var | None = None
    wind: Var | None = None

    def combine(self, weight: Var) -> Expr:
        """Return the resultant with `weight` (N/m), with snow and wind both at their full values."""
        vertical_load = weight + self.snow if self.snow else weight
        return sqrt(vertical_load**2 + self.wind**2) if self.wind else vertical_load


def record_snow_load(inputs: WeatherInputs, diameter: Expr, recorder: Recorder) -> Var | None:
    """Record the design snow load (N/m) on a pipe of insulated `diameter` (mm). Return None if the snow is blank."""
    if inputs.ground_snow_kpa is None:
        return None
    formula = LOAD_FACTOR * inputs.snow_shape_factor * inputs.ground_snow_kpa * diameter
    origin = LOADS.cite_clause("10.1, 10.12")
    return recorder.add_step(SNOW_LABEL, _("q_sn"), formula, N_M, key="snow_n_m", origin=origin)


def record_wind_load(inputs: WeatherInputs, diameter: Expr, axis_height_m: float, recorder: Recorder) -> Var | None:
    """Record the design wind load (N/m), mean and gust, on a pipe of insulated `diameter` (mm) at `axis_height_m`.

    Return None if the wind pressure is blank.
    """
    if inputs.wind_pressure_kpa is None:
        return None
    height_factor, gust_factor = (
        Var(
            symbol, float(np.interp(axis_height_m, _HEIGHTS_M, table[inputs.terrain])), DIMENSIONLESS, DEFAULT_PRECISION
        )
        for symbol, table in (("k_z", _HEIGHT_FACTORS), ("ζ", _GUST_FACTORS))
    )
    formula = (
        LOAD_FACTOR * inputs.wind_pressure_kpa * height_factor * (1 + gust_factor * _CORRELATION) * _DRAG * diameter
    )
    remark = _("{height}; c_x is assumed", height=Var("z", axis_height_m, METRE, DEFAULT_PRECISION).equation)
    origin = LOADS.cite_clause("11.1, 11.4")
    return recorder.add_step(WIND_LABEL, _("q_w"), formula, N_M, key="wind_n_m", remark=remark, origin=origin)


def skip_missing_loads(loads: WeatherLoads, recorder: Recorder) -> None:
    """Record a skipped check for each of `loads` that is not given."""
    if loads.snow is None:
        recorder.skip_check("snow", SNOW_LABEL, _("the weight of the snow cover is not given"))
    if loads.wind is None:
        recorder.skip_check("wind", WIND_LABEL, _("the wind pressure is not given"))
