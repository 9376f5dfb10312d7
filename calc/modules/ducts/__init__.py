"""A supply or exhaust tree of air ducts built from unified parts (ВСН 353-86)."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.ducts.calculation import solve
from calc.modules.ducts.inputs import ASSORTMENT, Inputs

__all__ = ["MODULE", "Inputs"]

_ = make_translator("ducts")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: ВСН 353-86; friction after Altshul"),
    not_checked=_("choice of the fan, leaks, noise, stack effect, thickness of the metal, room for the branch stubs"),
    assortments=(ASSORTMENT,),
)
