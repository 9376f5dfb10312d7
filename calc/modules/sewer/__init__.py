"""Design sewage flows of a town, and a network of gravity sewers."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.sewer.calculation import solve
from calc.modules.sewer.inputs import MATERIAL_PICKER, PIPES, Inputs

__all__ = ["MODULE", "Inputs"]

_ = make_translator("sewer")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 32.13330.2018; flow in sewers by Chézy's formula"),
    not_checked=_(
        "storm flows, backwater, design of manholes and drops, inverted siphons, crossings, frost, strength of pipes"
    ),
    pickers=(MATERIAL_PICKER,),
    assortments=(PIPES,),
)
