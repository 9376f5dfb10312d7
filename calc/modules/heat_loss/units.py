"""Units of heat transfer."""

from calc.core.text import make_translator
from calc.core.units import Unit

_ = make_translator("heat_loss")

W_M = Unit("heat flux per length", _("W/m"))
W_M2_K = Unit("heat transfer", _("W/(m²·K)"), spellings=("Вт/(м²·°С)", "Вт/(м²·°C)"))
M_K_W = Unit("thermal resistance", _("m·K/W"))
KJ_KG_K = Unit("heat capacity", _("kJ/(kg·K)"))
GCAL = Unit("heat", _("Gcal"))
KW_K = Unit("thermal conductance", _("kW/K"))
