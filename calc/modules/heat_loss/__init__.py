"""Heat loss of a pair of insulated pipes or of a whole network, and the insulation's thickness (СП 61.13330.2012)."""

from calc.core.catalogue import CataloguePicker
from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.heat_loss.calculation import solve
from calc.modules.heat_loss.inputs import Inputs as Inputs
from calc.physics.insulation_materials import INSULATIONS, SOILS

_ = make_translator("heat_loss")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 61.13330.2012"),
    not_checked=_("wet or aged insulation, ground water, valves and chambers, the strength of the casing"),
    pickers=(
        CataloguePicker(_("Material"), INSULATIONS, ("insulation_w_m_k", "insulation_max_temp_c")),
        CataloguePicker(_("Soil"), SOILS, ("soil_w_m_k",)),
    ),
)
