"""The loads on an anchor of a pipe above ground or in a channel, by appendix 8* of СНиП 2.04.07-86*."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.anchor_load.calculation import solve
from calc.modules.anchor_load.inputs import Inputs as Inputs
from calc.physics.pipe import WRAPPED_PIPE_PICKER

_ = make_translator("anchor_load")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СНиП 2.04.07-86*, app. 8*; nominal loads, without load factors"),
    not_checked=_(
        "strength of the anchor, moments from loops and corners, wind, snow if blank, water hammer, friction in soil"
    ),
    pickers=(WRAPPED_PIPE_PICKER,),
)
