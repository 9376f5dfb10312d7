"""The registry of calculation modules. A module's code is imported on first use."""

import math
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from calc.core.errors import Diagnostic, InputError
from calc.core.module import Module
from calc.core.text import TranslatableText, make_translator, truncate_text

_ = make_translator("modules")

HEAT_NETWORKS_CATEGORY = _("Heat networks")
OTHER_CATEGORY = _("Other methods")


@dataclass(frozen=True)
class ModuleInfo:
    """A module's category, short name and full title."""

    category: TranslatableText
    name: TranslatableText
    title: TranslatableText
    album_rank: float = math.inf  # the sort key in an album: network-level modules, then components, then the rest


MODULES = {
    "design_data": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Design data"), _("Design data of a heat network"), album_rank=1
    ),
    "hydraulics": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Hydraulics"), _("Hydraulic calculation of a heat network"), album_rank=3
    ),
    "layout": ModuleInfo(HEAT_NETWORKS_CATEGORY, _("Layout of the main"), _("Layout of a heating main"), album_rank=5),
    "bellows": ModuleInfo(HEAT_NETWORKS_CATEGORY, _("Bellows"), _("Stretch of a bellows compensator"), album_rank=7),
    "start_compensator": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Start compensator"), _("Setting of a start compensator"), album_rank=9
    ),
    "mats": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Mat layout"), _("Layout of cushion mats at an L-bend"), album_rank=10
    ),
    "pipe_strength": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Wall and span"), _("Wall thickness and span of a pipe"), album_rank=6
    ),
    "loop": ModuleInfo(HEAT_NETWORKS_CATEGORY, _("L, Z and U loops"), _("Self-compensation and U-loops"), album_rank=8),
    "route_stress": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Stress in a route"), _("Stress and movement of a pipe route"), album_rank=6.5
    ),
    "anchor_load": ModuleInfo(HEAT_NETWORKS_CATEGORY, _("Anchor load"), _("Loads on an anchor"), album_rank=11),
    "support": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Support"), _("Support of an above-ground pipeline"), album_rank=12
    ),
    "rebar": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Shield rebar"), _("Working rebar of a shield anchor"), album_rank=13
    ),
    "drain": ModuleInfo(HEAT_NETWORKS_CATEGORY, _("Drain"), _("Diameter of a drain"), album_rank=14),
    "regime": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Regime and pumps"), _("Hydraulic regime and pumps of a heat network"), album_rank=4
    ),
    "heat_loss": ModuleInfo(HEAT_NETWORKS_CATEGORY, _("Heat loss"), _("Heat loss and insulation"), album_rank=15),
    "schedule": ModuleInfo(
        HEAT_NETWORKS_CATEGORY, _("Temperature schedule"), _("Temperature schedule of a heat network"), album_rank=2
    ),
    "ducts": ModuleInfo(OTHER_CATEGORY, _("Air ducts"), _("Aerodynamic calculation of air ducts")),
    "sewer": ModuleInfo(OTHER_CATEGORY, _("Sewers"), _("Design flows and gravity sewers")),
    "mine_ventilation": ModuleInfo(OTHER_CATEGORY, _("Mine ventilation"), _("Ventilation of a dead-end heading")),
    "anti_icing": ModuleInfo(OTHER_CATEGORY, _("Anti-icing"), _("Hot-air anti-icing corrugations")),
}

DESIGN_DATA, NETWORK, LAYOUT = "design_data", "hydraulics", "layout"
NETWORK_SECTIONS = "sections"  # the input table
NETWORK_NODES = "nodes"
# The modules that provide a project's shared values. Each takes values from those before it.
SHARED_VALUE_PROVIDERS = (DESIGN_DATA, "schedule", NETWORK)
_NOT_BURIED, _BURIED = ("above_ground", "channel"), ("buried",)
# The modules that can be assigned to a section, and the layings that each supports, the default first.
SECTION_MODULE_LAYINGS = {
    "pipe_strength": _NOT_BURIED + _BURIED,
    "bellows": _NOT_BURIED,
    "loop": _NOT_BURIED,
    "start_compensator": _BURIED,
    "mats": _BURIED,
    "route_stress": _BURIED + _NOT_BURIED,
    "anchor_load": _NOT_BURIED,
    "support": ("above_ground",),
    "rebar": ("channel", "buried", "above_ground"),
    "drain": _NOT_BURIED + _BURIED,
    "heat_loss": _BURIED + _NOT_BURIED,
}


def load_module(key: str) -> Module[Any, Any]:
    """Import and return the module `key`. Raise `InputError` if it is not in `MODULES`."""
    if key not in MODULES:
        text = _(
            "Unknown module “{key}”. Known: {valid_values}", key=truncate_text(key), valid_values=", ".join(MODULES)
        )
        raise InputError(Diagnostic(text, "module"))
    module: Module[Any, Any] = import_module(f"calc.modules.{key}").MODULE
    return module
