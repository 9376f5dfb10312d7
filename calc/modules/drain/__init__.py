"""The drain at the low point of one or two branches (СНиП 2.04.07-86*), with their volume and air vents."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.drain.calculation import solve
from calc.modules.drain.inputs import Inputs as Inputs

_ = make_translator("drain")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 124.13330.2012, cl. 10.19; sizes by СНиП 2.04.07-86*, app. 9*, 10*"),
    not_checked=_(
        "losses in the outlet pipe, capacity of the sump and the sewer, cooling of the water, strength of the nozzle"
    ),
)
