"""The values that follow from the climate: the season's mean water temperatures, and the snow and wind by region."""

from calc.core.errors import InputError
from calc.core.expression import Expr, Var
from calc.core.fields import OptionalNumberField
from calc.core.norms import LOADS
from calc.core.precision import DEFAULT_PRECISION, TENTHS
from calc.core.provenance import Origin, Provenance
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.modules.design_data.inputs import Inputs
from calc.physics.temperatures import iter_return_temp_errors
from calc.physics.weather import GROUND_SNOW_KPA, WIND_PRESSURE_KPA

_ = make_translator("design_data")

_RADIATOR_EXPONENT = 0.8


def record_regional_loads(inputs: Inputs, recorder: Recorder) -> None:
    """Record the snow cover and the wind pressure of the regions in `inputs`, where those values are blank."""
    for field, region_field, values_kpa, table in (
        (Inputs.ground_snow_kpa, Inputs.snow_region, GROUND_SNOW_KPA, "10.1"),
        (Inputs.wind_pressure_kpa, Inputs.wind_region, WIND_PRESSURE_KPA, "11.1"),
    ):
        if inputs.get_value(field) is None:
            step_recorder = recorder.without_steps() if region_field.key in recorder.outcome.omitted_keys else recorder
            _record_blank_field(
                field, values_kpa[inputs.get_value(region_field)], LOADS.cite_table(table), step_recorder
            )


def record_season_temperatures(inputs: Inputs, mixed_temp: Var, recorder: Recorder) -> None:
    """Record the blank season-mean water temperatures from the heating curve at the season's mean air temperature.

    `mixed_temp` is the design temperature after mixing, in °C. Raise `InputError` if the return is above the supply.
    """
    if not (air_temp := inputs.heating_mean_temp_c):
        return
    supply_temp, return_temp = inputs.season_supply_temp_c, inputs.season_return_temp_c
    indoor, design_return = inputs.indoor_temp_c, inputs.return_temp_c
    if not (supply_temp and return_temp):
        formula = (indoor - air_temp) / (indoor - inputs.outdoor_temp_c)
        load = recorder.add_step(_("Relative load, mean of the season"), "k_Q", formula)
        radiator_temp = indoor + ((mixed_temp + design_return) / 2 - indoor) * load**_RADIATOR_EXPONENT
        formula = radiator_temp - (mixed_temp - design_return) * load / 2
        if return_temp is None:
            formula = return_temp = _record_blank_field(Inputs.season_return_temp_c, formula, Origin.DERIVED, recorder)
        formula += (inputs.supply_temp_c - design_return) * load
        supply_temp = supply_temp or _record_blank_field(Inputs.season_supply_temp_c, formula, Origin.DERIVED, recorder)
    if errors := list(iter_return_temp_errors(Inputs.season_return_temp_c, return_temp, supply_temp, allow_equal=True)):
        raise InputError(*errors)


def _record_blank_field(field: OptionalNumberField, value: Expr | float, origin: Provenance, recorder: Recorder) -> Var:
    precision = TENTHS if isinstance(value, Expr) else DEFAULT_PRECISION
    return recorder.add_step(
        field.label, field.symbol, value, field.unit, precision, key=field.key, origin=origin, quantity=field.quantity
    )
