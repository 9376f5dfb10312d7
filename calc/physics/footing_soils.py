"""Soils under a footing: bearing resistance, and the friction of concrete on them."""

from calc.core.catalogue import Catalogue, CataloguePicker
from calc.core.fields import NumberField
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.core.units import DEGREE, KILOPASCAL

_ = make_translator("footing_soils")

SOIL_RESISTANCE = NumberField(
    _("Resistance of the soil"), "R", KILOPASCAL, min_value=10, max_value=5000, quantity=Quantity.SOIL_RESISTANCE
)
BASE_FRICTION = NumberField(
    _("Friction on the soil"), "f", min_value=0.05, max_value=1, quantity=Quantity.BASE_FRICTION
)

FOOTING_SOILS = Catalogue(
    "footing_soils",
    _("Soils under footings"),
    {
        "soil_resistance_kpa": SOIL_RESISTANCE,
        "base_friction": BASE_FRICTION,
        "friction_angle_deg": NumberField(_("Angle of internal friction"), "φ", DEGREE, min_value=0, max_value=60),
    },
)
FOOTING_SOIL_PICKER = CataloguePicker(
    _("Soil from the catalogue"), FOOTING_SOILS, ("soil_resistance_kpa", "base_friction")
)
