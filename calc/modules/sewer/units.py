"""Units that only sewers use."""

from calc.core.text import make_translator
from calc.core.units import Unit

_ = make_translator("sewer")

PEOPLE = Unit("people", _("people"))
PER_HECTARE = Unit("population density", _("people/ha"))
L_DAY = Unit("daily norm", _("l/day"))
L_S_HA = Unit("flow per area", _("l/(s·ha)"))
L_S_KM = Unit("flow per length", _("l/(s·km)"))
CHEZY = Unit("Chezy coefficient", _("√m/s"))
RADIAN = Unit("angle in radians", _("rad"))
