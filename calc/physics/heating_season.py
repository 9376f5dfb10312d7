"""The inputs that describe the heating season."""

from calc.core.fields import FieldGroup, OptionalNumberField
from calc.core.inputs import InputSet
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.core.units import CELSIUS, Unit

_ = make_translator("weather")

SEASON_GROUP = FieldGroup(_("Heating season"), order=42)
DAYS = Unit("day count", _("days"))


class SeasonInputs(InputSet):
    """Declare the heating season's length and its mean temperatures."""

    heating_days = OptionalNumberField(
        _("Length of the heating season"),
        _("z_hs"),
        DAYS,
        min_value=1,
        max_value=366,
        group=SEASON_GROUP,
        quantity=Quantity.SEASON_LENGTH,
        hint=_("Blank: the heat loss over the season is not calculated"),
    )
    heating_mean_temp_c = OptionalNumberField(
        _("Air, mean of the season"),
        _("T_hs"),
        CELSIUS,
        min_value=-40,
        max_value=10,
        group=SEASON_GROUP,
        quantity=Quantity.SEASON_AIR_TEMP,
    )
    season_supply_temp_c = OptionalNumberField(
        _("Supply, mean of the season"),
        _("T_1hs"),
        CELSIUS,
        min_value=1,
        max_value=250,
        group=SEASON_GROUP,
        quantity=Quantity.SEASON_SUPPLY_TEMP,
    )
    season_return_temp_c = OptionalNumberField(
        _("Return, mean of the season"),
        _("T_2hs"),
        CELSIUS,
        min_value=1,
        max_value=200,
        group=SEASON_GROUP,
        quantity=Quantity.SEASON_RETURN_TEMP,
    )
