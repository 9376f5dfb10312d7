"""A start compensator in a buried run: maximum length and presetting before installation (СП 41-105-2002)."""

from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.start_compensator.calculation import solve
from calc.modules.start_compensator.inputs import Inputs as Inputs
from calc.physics.compensators import START_COMPENSATORS, create_picker
from calc.physics.soil import BURIED_PIPE_PICKER

_ = make_translator("start_compensator")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: СП 41-105-2002"),
    not_checked=_("buckling at 1 m or deeper, loads from traffic, groundwater"),
    pickers=(
        BURIED_PIPE_PICKER,
        create_picker(_("Type from the catalogue"), START_COMPENSATORS),
    ),
)
