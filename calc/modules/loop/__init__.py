"""L, Z and U lines above ground or in a channel: forces, stresses and movements by the elastic centre."""

from calc.core.catalogue import CataloguePicker
from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.loop.calculation import solve
from calc.modules.loop.inputs import Inputs as Inputs
from calc.physics.pipe import PIPES

_ = make_translator("loop")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: the elastic centre; СП 124.13330.2012, cl. 10.40; СНиП 2.04.07-86*, cl. 7.34"),
    not_checked=_(
        "pressure, weight, friction, fatigue, buckling, upheaval, tees, Z and U in soil, the criteria of ГОСТ Р 55596"
    ),
    pickers=(CataloguePicker(_("Pipe from the catalogue"), PIPES, ("pipe_od_mm", "pipe_wall_mm")),),
)
