"""A support of an above-ground pipeline: loads, post, beam and footing."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.support.calculation import solve
from calc.modules.support.inputs import Inputs as Inputs
from calc.modules.support.sections import ASSORTMENT
from calc.physics.footing_soils import FOOTING_SOIL_PICKER
from calc.physics.pipe import WRAPPED_PIPE_PICKER

_ = make_translator("support")


MODULE = Module(
    Inputs,
    solve,
    method=_("Method: statics; СП 16.13330.2017, СП 22.13330.2016, СП 43.13330.2012"),
    not_checked=_(
        "wind on the post, unequal loads from the pipes, deflection, welds, bolts, footing's rebar, frost heave"
    ),
    pickers=(WRAPPED_PIPE_PICKER, FOOTING_SOIL_PICKER),
    assortments=(ASSORTMENT,),
)
