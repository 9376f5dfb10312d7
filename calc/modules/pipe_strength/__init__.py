"""Pipe strength: the walls of the pipe and its bends under pressure, and the maximum span between supports."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.pipe_strength.calculation import NOT_CHECKED, solve
from calc.modules.pipe_strength.inputs import Inputs as Inputs
from calc.physics.pipe import WRAPPED_PIPE_PICKER

_ = make_translator("pipe_strength")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: hoop stress and a continuous beam; СП 124.13330.2012"),
    not_checked=NOT_CHECKED,
    pickers=(WRAPPED_PIPE_PICKER,),
)
