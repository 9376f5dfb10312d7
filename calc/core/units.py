"""Units of measure, and conversion between units of the same kind."""

from dataclasses import dataclass

from calc.core.precision import Precision
from calc.core.text import FormattedNumber, TextLike, make_translator

_ = make_translator("units")

GRAVITIES = (10.0, 9.81)
DEFAULT_GRAVITY = 10.0


@dataclass(frozen=True)
class Unit:
    """A unit equal to `factor` base units of its `kind`.

    With `is_gravitational`, the factor is multiplied by gravity.
    """

    kind: str
    label: TextLike
    factor: float = 1.0
    is_gravitational: bool = False
    spellings: tuple[str, ...] = ()
    customary_unit: "Unit | None" = None  # headline results are also printed in this unit

    def convert_to(self, target_unit: "Unit", value: float, gravity: float) -> float:
        """Convert `value` from this unit to `target_unit`, with `gravity` in m/s². Raise `ValueError` if the kinds
        differ.
        """
        if target_unit.kind != self.kind:
            raise ValueError(f"cannot convert {self.kind} to {target_unit.kind}")
        if (target_unit.factor, target_unit.is_gravitational) == (self.factor, self.is_gravitational):
            return value
        return value * self._compute_factor(gravity) / target_unit._compute_factor(gravity)

    def _compute_factor(self, gravity: float) -> float:
        return self.factor * gravity if self.is_gravitational else self.factor

    def format_value(self, value: float, precision: Precision | None = None) -> FormattedNumber:
        """Return `value` with this unit's label, for display at `precision`."""
        return FormattedNumber(value, self.label, precision)


DIMENSIONLESS = Unit("ratio", "")
PERCENT = Unit("percent", "%")
PIECES = Unit("count", _("pcs"))
DEGREE = Unit("angle", "°", spellings=("град", "deg"))
CELSIUS = Unit("temperature", "°C", spellings=("c", "с", "°с", "°"))
PER_CELSIUS = Unit("expansion", "1/°C", spellings=("1/°с", "1/k", "1/к"))
HOUR = Unit("time", _("h"), spellings=("час", "часа", "часов"))

MILLIMETRE = Unit("length", _("mm"), 1e-3)
CENTIMETRE = Unit("length", _("cm"), 1e-2)
METRE = Unit("length", _("m"), spellings=("п. м", "пог. м", "м. п.", "метр", "метры", "metres", "meters"))
KILOMETRE = Unit("length", _("km"), 1e3)
MM2 = Unit("area", _("mm²"), 1e-6)
CM2 = Unit("area", _("cm²"), 1e-4)
M2 = Unit("area", _("m²"))
HECTARE = Unit("area", _("ha"), 1e4)
M3 = Unit("volume", _("m³"))
LITRE = Unit("volume", _("l"), 1e-3)
CM3 = Unit("section modulus", _("cm³"))

KILOGRAM = Unit("mass", _("kg"))
TONNE = Unit("mass", _("t"), 1e3)
KG_M = Unit("mass per length", _("kg/m"))
KG_M3 = Unit("density", _("kg/m³"))
T_M3 = Unit("density", _("t/m³"), 1e3)

KGF = Unit("force", _("kgf"), 1, True, ("кг", "kg"))
TONNE_FORCE = Unit("force", _("tf"), 1e3, True, ("т", "t", "тонн"))
NEWTON = Unit("force", _("N"), customary_unit=KGF)
KILONEWTON = Unit("force", _("kN"), 1e3, customary_unit=TONNE_FORCE)
KGF_M = Unit("force per length", _("kgf/m"), 1, True)
N_M = Unit("force per length", _("N/m"), customary_unit=KGF_M)
KN_M = Unit("force per length", _("kN/m"), 1e3, customary_unit=KGF_M)
KGF_MM = Unit("stiffness", _("kgf/mm"), 1, True)
N_MM = Unit("stiffness", _("N/mm"), customary_unit=KGF_MM)
KGF_METRE = Unit("moment", _("kgf·m"), 1, True, ("кгм",))
TF_METRE = Unit("moment", _("tf·m"), 1e3, True, ("тм",))
KN_METRE = Unit("moment", _("kN·m"), 1e3, customary_unit=TF_METRE)

KGF_CM2 = Unit("pressure", _("kgf/cm²"), 1e4, True, ("кг/см²", "kg/cm²"))
ATMOSPHERE = Unit("pressure", _("atm"), 1e4, True, ("ат", "at", "ати"))  # the technical atmosphere, 1 kgf/cm²
METRE_WATER = Unit("pressure", _("m w.c."), 1e3, True, ("м в. ст.", "m H2O"))
MM_WATER = Unit("pressure", _("mm w.c."), 1, True, ("мм в. ст.", "mm H2O", "кгс/м²", "kgf/m²"))
HEAD = Unit("pressure", _("m"), 1e3, True)
PASCAL = Unit("pressure", _("Pa"), customary_unit=MM_WATER)
DECAPASCAL = Unit("pressure", _("daPa"), 10)
KILOPASCAL = Unit("pressure", _("kPa"), 1e3, customary_unit=KGF_CM2)
BAR = Unit("pressure", _("bar"), 1e5)
MEGAPASCAL = Unit("pressure", _("MPa"), 1e6, spellings=("Н/мм²", "N/mm²"), customary_unit=KGF_CM2)
MM_WATER_M = Unit("specific loss", _("mm w.c./m"), 1, True, ("мм/м", "mm/m"))
PA_M = Unit("specific loss", _("Pa/m"), customary_unit=MM_WATER_M)

WATT = Unit("power", _("W"))
KILOWATT = Unit("power", _("kW"), 1e3)
MEGAWATT = Unit("power", _("MW"), 1e6)
GCAL_H = Unit("power", _("Gcal/h"), 1.163e6)  # the international calorie, 4.1868 J
MCAL_H = Unit("power", _("Mcal/h"), 1.163e3)
KCAL_H = Unit("power", _("kcal/h"), 1.163)
GJ_H = Unit("power", _("GJ/h"), 1e9 / 3600)
T_H = Unit("mass flow", _("t/h"), 1e3, spellings=("тонн/ч", "тн/ч"))
KG_H = Unit("mass flow", _("kg/h"))
KG_S = Unit("mass flow", _("kg/s"), 3600)
M3_H = Unit("volume flow", _("m³/h"), spellings=("куб. м/ч", "м. куб./ч", "cmh"))
M3_S = Unit("volume flow", _("m³/s"), 3600)
L_S = Unit("volume flow", _("l/s"), 3.6, spellings=("lps",))
M3_DAY = Unit("volume flow", _("m³/day"), 1 / 24)
M_S = Unit("velocity", _("m/s"))
M_S2 = Unit("acceleration", _("m/s²"))
M2_S = Unit("viscosity", _("m²/s"))
MM2_S = Unit("viscosity", _("mm²/s"), 1e-6, spellings=("сСт", "cSt"))

# Head is left out: a bare "m" means metres of water only in a field that holds a head.
_INPUT_UNITS = tuple(unit for unit in list(globals().values()) if isinstance(unit, Unit) and unit is not HEAD)


def list_compatible_units(unit: Unit) -> list[Unit]:
    """Return the units that a field in `unit` accepts, starting with `unit`."""
    other_units = (other for other in _INPUT_UNITS if other.kind == unit.kind and other.label != unit.label)
    return [unit, *other_units]
