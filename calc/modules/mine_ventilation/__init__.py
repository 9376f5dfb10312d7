"""Forced ventilation of a dead-end heading through a leaky flexible duct."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.mine_ventilation.calculation import solve
from calc.modules.mine_ventilation.inputs import Inputs

__all__ = ["MODULE", "Inputs"]

_ = make_translator("mine_ventilation")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: fan and leaky flexible duct in balance, with empirical resistance and leaks"),
    not_checked=_("the air needed for gas, dust, blasting fumes and people; air speed in the heading; bends"),
)
