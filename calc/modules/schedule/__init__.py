"""The temperature schedule of a heat network under central control by temperature, with its break and upper cut."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.schedule.calculation import solve
from calc.modules.schedule.inputs import Inputs as Inputs

_ = make_translator("schedule")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: central control by temperature for the heating load; СП 124.13330.2012, cl. 7.4 to 7.6"),
    not_checked=_(
        "a raised schedule for the combined load, heat exchangers, wind and gains indoors, cooling in the pipes"
    ),
)
