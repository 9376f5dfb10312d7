"""Movements, anchor loads and stress in a whole plane route, by a beam model on nonlinear soil."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.route_stress.calculation import solve
from calc.modules.route_stress.inputs import Inputs as Inputs
from calc.physics.soil import BURIED_PIPE_PICKER

_ = make_translator("route_stress")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: a plane beam on elastic-plastic springs, not to ГОСТ Р 55596"),
    not_checked=_(
        "wall thickness, weight and sag, slopes and risers, ovalisation, traffic, settlement, "
        "anchors with no allowed load"
    ),
    pickers=(BURIED_PIPE_PICKER,),
    row_cost=15,
)
