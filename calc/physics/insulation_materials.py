"""The catalogues of soils and of insulating materials, and their units."""

from calc.core.catalogue import Catalogue
from calc.core.fields import NumberField, OptionalNumberField
from calc.core.text import make_translator
from calc.core.units import CELSIUS, KG_M3, Unit

_ = make_translator("insulation")

W_M_K = Unit("conductivity", _("W/(m·K)"), spellings=("Вт/(м·°С)", "Вт/(м·°C)", "W/(m·°C)"))
# The catalogue's basalt fibre. The normed fluxes are newer and stricter than the norm's list of materials: with its
# stitched wool (0.059), small pipes would need 130 mm or more.
WOOL_CONDUCTIVITY = 0.044
WOOL_DENSITY = 80.0

SOILS = Catalogue(
    "soils",
    _("Soils"),
    {"soil_w_m_k": NumberField(_("Conductivity of the soil"), _("λ_g"), W_M_K, min_value=0.1, max_value=5)},
)
INSULATIONS = Catalogue(
    "insulations",
    _("Insulating materials"),
    {
        "insulation_w_m_k": NumberField(
            _("Conductivity of the insulation"), _("λ_ins"), W_M_K, min_value=0.005, max_value=1
        ),
        "insulation_kg_m3": OptionalNumberField(
            _("Density of the insulation"), _("ρ_ins"), KG_M3, min_value=5, max_value=2000
        ),
        "insulation_max_temp_c": OptionalNumberField(
            _("Highest temperature for the insulation"), _("T_ins.max"), CELSIUS, min_value=30, max_value=1000
        ),
    },
)
