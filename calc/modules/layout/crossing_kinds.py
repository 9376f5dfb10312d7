"""What a heat main may cross, with the vertical clearances of СП 124.13330.2012, table А.1."""

from typing import Literal, NamedTuple

from calc.core.text import TextLike, make_translator

_ = make_translator("layout")


class CrossingKind(NamedTuple):
    """The least clearances (m) of a main `underground` and `above_ground`: 0 if the table sets none, and None if it
    refers to another norm.

    A main passes a "service" on either side, a "surface" on its own side of the ground, and the rest as they say.
    """

    label: TextLike
    form: Literal["service", "surface", "wire", "only_under", "only_over"]
    underground: float
    above_ground: float | None = 0.0


def _make_power_line(voltage_kv: int, clearance_m: float) -> tuple[str, CrossingKind]:
    label = _("overhead line up to {voltage} kV", voltage=voltage_kv)
    return f"power_line_{voltage_kv}", CrossingKind(label, "only_under", 0.0, clearance_m)


# The clearances at 220 and 330 kV are from the same table in СНиП 2.04.07-86*, appendix 6.
_POWER_LINE_CLEARANCES_M = {1: 1.0, 20: 3.0, 110: 4.0, 150: 4.5, 220: 5.0, 330: 6.0, 500: 6.5}
OPEN_SYSTEM_SEWER_CLEARANCE_M = 0.4  # note 4, for a main without a channel
CROSSING_KINDS = {
    "water": CrossingKind(_("water main"), "service", 0.2),
    "storm_drain": CrossingKind(_("storm drain"), "service", 0.2),
    "sewer": CrossingKind(_("sewer"), "service", 0.2),
    "sewer_open_system": CrossingKind(_("sewer (open heating system)"), "service", 0.2),
    "gas": CrossingKind(_("gas main"), "service", 0.2),
    "power_cable": CrossingKind(_("cable up to 35 kV"), "service", 0.5),
    "oil_filled_cable": CrossingKind(_("oil-filled cable"), "service", 1.0),
    "telecom_cable": CrossingKind(_("armoured telecom cable"), "service", 0.5),
    "telecom_duct": CrossingKind(_("telecom duct"), "service", 0.15),
    "road": CrossingKind(_("road or street"), "surface", 0.0, 5.0),
    "highway": CrossingKind(_("road of category I to III"), "surface", 1.0, 5.0),
    "driveway": CrossingKind(_("driveway within a block"), "surface", 0.0, 5.0),
    "footpath": CrossingKind(_("footpath"), "surface", 0.0, 2.2),
    "ditch": CrossingKind(_("ditch"), "surface", 0.5),
    "tramway": CrossingKind(_("tramway"), "surface", 1.0, None),
    "industrial_railway": CrossingKind(_("industrial railway"), "surface", 1.0, None),
    "railway": CrossingKind(_("public railway"), "surface", 2.0, None),
    "metro": CrossingKind(_("metro"), "only_over", 1.0),
    "tram_wire": CrossingKind(_("tram contact wire"), "wire", 0.0, 0.3),
    "trolleybus_wire": CrossingKind(_("trolleybus contact wire"), "wire", 0.0, 0.2),
    **dict(_make_power_line(*item) for item in _POWER_LINE_CLEARANCES_M.items()),
}
