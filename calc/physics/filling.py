"""The flow and the time allowed for filling a sectioned pipe (СП 124.13330.2012, 6.16 and 10.19)."""

import math

import numpy as np

from calc.core.expression import Var
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import M3_H

_ = make_translator("filling")

MIN_SECTIONED_DN = 100
MAX_TIMES_H = {300: 2, 500: 4, 1400: 5}  # for draining and for filling, keyed by the largest DN of each range
FILLING_FLOWS_M3_H = {
    100: 10, 150: 15, 250: 25, 300: 35, 350: 50, 400: 65, 500: 85, 550: 100,
    600: 150, 700: 200, 800: 250, 900: 300, 1000: 350, 1100: 400, 1200: 500, 1400: 665,
}  # fmt: skip


def compute_filling_flow(dn: float) -> float:
    """Compute the maximum filling flow (m³/h) for size `dn`: linear between the rows of table 3, constant beyond."""
    return float(np.interp(dn, list(FILLING_FLOWS_M3_H), list(FILLING_FLOWS_M3_H.values())))


def record_filling_flow(dn: float, recorder: Recorder) -> Var:
    """Record and return the maximum filling flow (m³/h) for size `dn`."""
    if dn in FILLING_FLOWS_M3_H:
        remark = _("for DN{dn}", dn=dn)
    elif min(FILLING_FLOWS_M3_H) < dn < max(FILLING_FLOWS_M3_H):
        remark = _("for DN{dn}, between the table's rows", dn=dn)
    else:
        remark = _("for DN{dn}, from the table's nearest row", dn=dn)
    name, origin = _("Filling flow"), HEAT_NETWORKS_2012.cite_table("3")
    return recorder.add_step(
        name, _("V_fill"), compute_filling_flow(dn), M3_H, key="filling_flow_m3_h", remark=remark, origin=origin
    )


def compute_max_filled_length(dn: float, bore_mm: float) -> float:
    """Compute the length (m) of one pipe of size `dn` and `bore_mm` that the maximum flow fills in the allowed time."""
    time_h = next((hours for max_dn, hours in MAX_TIMES_H.items() if dn <= max_dn), max(MAX_TIMES_H.values()))
    return compute_filling_flow(dn) * time_h / (math.pi / 4 * (bore_mm / 1000) ** 2)
