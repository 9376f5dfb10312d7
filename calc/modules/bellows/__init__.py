"""Axial bellows between two anchors: maximum length, pre-stretch and anchor forces (РД-3-ВЭП)."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.bellows.calculation import solve
from calc.modules.bellows.inputs import Inputs as Inputs
from calc.physics.compensators import BELLOWS as BELLOWS
from calc.physics.compensators import create_picker
from calc.physics.pipe import WRAPPED_PIPE_PICKER

_ = make_translator("bellows")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: РД-3-ВЭП"),
    not_checked=_("buckling of the run, guide supports, fatigue of the bellows, strength of the anchors"),
    pickers=(WRAPPED_PIPE_PICKER, create_picker(_("Type from the catalogue"), BELLOWS)),
)
