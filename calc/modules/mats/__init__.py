"""Cushion mats at a buried L-bend: maximum leg length and elongation (СП 41-105-2002), and mat placement."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.mats.calculation import solve
from calc.modules.mats.inputs import Inputs as Inputs
from calc.physics.soil import BURIED_PIPE_PICKER

_ = make_translator("mats")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 41-105-2002; the bend and its mats are checked by a beam model"),
    not_checked=_("wall thickness, anchors, heating of the casing, traffic"),
    pickers=(BURIED_PIPE_PICKER,),
)
