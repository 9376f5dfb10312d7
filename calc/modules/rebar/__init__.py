"""A reinforced-concrete shield anchor: its size, its working bars and its concrete."""

from calc.core.catalogue import CataloguePicker
from calc.core.module import Module
from calc.core.text import make_translator
from calc.modules.rebar.calculation import NOT_CHECKED, solve
from calc.modules.rebar.inputs import ASSORTMENT, STEELS
from calc.modules.rebar.inputs import Inputs as Inputs

_ = make_translator("rebar")

MODULE = Module(
    Inputs,
    solve,
    method=_("Method: a slab on two bearings, by СП 63.13330.2018"),
    not_checked=NOT_CHECKED,
    pickers=(CataloguePicker(_("Steel from the catalogue"), STEELS, tuple(STEELS.columns)),),
    assortments=(ASSORTMENT,),
)
