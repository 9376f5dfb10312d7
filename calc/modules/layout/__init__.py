"""Lay out a sized network: anchors, compensators, supports, valves, drains and the bill of materials."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.layout.calculation import Details, solve
from calc.modules.layout.inputs import Inputs

__all__ = ["MODULE", "Details", "Inputs"]

_ = make_translator("layout")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 124.13330.2012, cl. 9.6, 10.5, 10.17 to 10.19, 10.22"),
    not_checked=_(
        "bends that the route does not show; risers; unlisted crossings; moments on anchors; the steel of guides; "
        "chambers and channels; "
        "the load of a group of buildings with no valves of their own"
    ),
    is_heavy=True,
)
