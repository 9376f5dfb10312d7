"""Off-design regimes of a sized network: on pumps, with sections shut, or in summer (СП 124.13330.2012, 8.2)."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.regime.calculation import Details, solve
from calc.modules.regime.inputs import Inputs

__all__ = ["MODULE", "Details", "Inputs"]

_ = make_translator("regime")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 124.13330.2012, cl. 6.16, 6.22, 8.2, 8.13 to 8.17"),
    not_checked=_("the rooms' temperature, water hammer, cavitation, booster pumps, elevators, open systems"),
)
