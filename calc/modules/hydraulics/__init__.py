"""A two-pipe water heat network: flows, bores, heads and the piezometric graph (СП 124.13330.2012)."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.hydraulics.calculation import solve
from calc.modules.hydraulics.details import Details
from calc.modules.hydraulics.inputs import ASSORTMENT, Inputs

__all__ = ["MODULE", "Details", "Inputs"]

_ = make_translator("hydraulics")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 124.13330.2012; flows and losses by СНиП 2.04.07-86*"),
    not_checked=_("water hammer, emergency and summer regimes, draw-off and leaks, heat losses, pump curves"),
    assortments=(ASSORTMENT,),
)
