"""Corrugations of a hot-air anti-icing system: sizing their outlet holes, and verifying them on a test stand."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.anti_icing.calculation import solve
from calc.modules.anti_icing.inputs import Inputs

__all__ = ["MODULE", "Inputs"]

_ = make_translator("anti_icing")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: balance of pressure losses in each corrugation, with Idelchik's coefficients"),
    not_checked=_("heat transfer and ice protection, cooling of the air, the supply pipe, leaks between corrugations"),
)
