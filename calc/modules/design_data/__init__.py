"""The values shared by all calculations of a heat network, each entered once."""

from calc.core.catalogue import CataloguePicker
from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.design_data.calculation import solve
from calc.modules.design_data.inputs import BELLOWS_ASSORTMENT, START_ASSORTMENT, Inputs
from calc.physics.footing_soils import FOOTING_SOILS
from calc.physics.insulation_materials import INSULATIONS, SOILS

__all__ = ["MODULE", "Inputs"]

_ = make_translator("design_data")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 124.13330.2012; insulation by СП 61.13330.2012"),
    not_checked=_("the climate and the soil against the site's survey, groundwater, the heat resistance of the foam"),
    pickers=(
        CataloguePicker(_("Soil under footings"), FOOTING_SOILS, ("soil_resistance_kpa", "base_friction")),
        CataloguePicker(_("Soil round the pipes"), SOILS, ("soil_w_m_k",)),
        CataloguePicker(_("Insulation from the catalogue"), INSULATIONS, ("insulation_w_m_k", "insulation_kg_m3")),
    ),
    assortments=(BELLOWS_ASSORTMENT, START_ASSORTMENT),
)
