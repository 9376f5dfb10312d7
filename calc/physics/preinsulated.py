"""Casings, bends and anchors of pre-insulated pipes in a polyethylene casing, by ГОСТ 30732-2020.

Sizes are in mm. A lookup takes the steel pipe's outer diameter and returns None if the standard does not list it.
"""

from dataclasses import dataclass
from typing import Literal

from calc.core.norms import PREINSULATED_PIPES, Citation

InsulationType = Literal[1, 2]  # standard and reinforced, clause 4.4
AnchorTable = Literal["Д.9", "Д.10"]

CASINGS_ORIGIN = PREINSULATED_PIPES.cite_table("1")
BENDS_ORIGIN = PREINSULATED_PIPES.cite_table("Д.1")
BEND_ANGLES_DEG: tuple[float, ...] = (90, 60, 45, 30)

_KN_PER_TONNE_FORCE = 9.80665

# Table 3: casing diameter -> minimum wall.
CASING_WALLS_MM = {
    90: 2.2, 110: 2.5, 125: 2.5, 140: 3.0, 160: 3.0, 180: 3.0, 200: 3.2, 225: 3.5, 250: 3.9, 280: 4.4, 315: 4.9,
    355: 5.6, 400: 5.6, 450: 5.6, 500: 6.2, 560: 7.0, 630: 7.9, 710: 8.9, 800: 10.0, 900: 11.2, 1000: 12.4,
    1100: 13.8, 1200: 14.9, 1425: 17.3, 1600: 19.6,
}  # fmt: skip

# Table 1: insulation type -> pipe diameter -> casing diameter. It also allows 90 and 110 for Ø32, and 110 for Ø38,
# but appendix Д lists their fittings only in 125.
_CASING_ODS_MM: dict[InsulationType, dict[float, int]] = {
    1: {
        32: 125, 38: 125, 45: 125, 57: 125, 76: 140, 89: 160, 108: 180, 114: 200, 133: 225, 159: 250, 219: 315,
        273: 400, 325: 450, 377: 500, 426: 560, 530: 710, 630: 800, 720: 900, 820: 1000, 920: 1100, 1020: 1200,
        1220: 1425, 1420: 1600,
    },
    2: {
        57: 140, 76: 160, 89: 180, 108: 200, 114: 225, 133: 250, 159: 280, 219: 355, 273: 450, 325: 500, 377: 560,
        426: 630, 530: 800, 630: 900, 720: 1000, 820: 1100, 920: 1200,
    },
}  # fmt: skip
PIPE_ODS_MM = tuple(_CASING_ODS_MM[1])

# Table Д.1: pipe diameter -> leg lengths at `BEND_ANGLES_DEG`. Up to Ø273 the table prints 1000 once per page, which
# is read as a merged cell. From Ø630 these are the welded bends. The 45° leg is printed shorter for Ø1020 than Ø920.
_BEND_LEGS_MM: dict[float, tuple[int, int, int, int]] = {
    **{pipe_od: (1000, 1000, 1000, 1000) for pipe_od in PIPE_ODS_MM if pipe_od <= 273},
    325: (1050, 860, 786, 720),
    377: (1100, 883, 786, 720),
    426: (1100, 889, 807, 734),
    530: (1200, 946, 848, 761),
    630: (1280, 1014, 911, 819),
    720: (1370, 1066, 948, 843),
    820: (1470, 1073, 990, 820),
    920: (1570, 1132, 1032, 846),
    1020: (1620, 1189, 1022, 874),
    1220: (1820, 1304, 1105, 927),
    1420: (2020, 1420, 1188, 980),
}

# Pipe diameter -> length L, plate thickness S, plate height H, maximum load in tonnes-force. Neither table has Ø377.
_ANCHOR_ROWS: dict[AnchorTable, dict[float, tuple[int, int, int, float]]] = {
    "Д.9": {
        32: (2500, 16, 255, 3.6), 38: (2500, 16, 255, 4.2), 45: (2500, 16, 255, 5.0), 57: (2500, 16, 255, 7.5),
        76: (2500, 16, 275, 9.5), 89: (2500, 16, 295, 12.5), 108: (2500, 16, 315, 19.0), 133: (2500, 16, 340, 23.5),
        159: (2500, 20, 400, 36.0), 219: (2500, 24, 460, 50.0), 273: (3000, 30, 550, 75.0),
        325: (3000, 40, 650, 90.0), 426: (3000, 40, 750, 120.0), 530: (3000, 40, 900, 150.0),
        630: (3000, 50, 1000, 205.0), 720: (3500, 50, 1100, 235.0), 820: (3500, 50, 1300, 310.0),
        920: (3500, 60, 1300, 430.0), 1020: (3500, 60, 1400, 470.0),
    },
    "Д.10": {
        32: (1100, 16, 225, 3.6), 38: (1100, 16, 230, 4.2), 45: (1100, 16, 240, 5.0), 57: (1100, 16, 255, 7.5),
        76: (1100, 16, 275, 9.5), 89: (1100, 16, 295, 12.5), 108: (1200, 16, 315, 19.0), 114: (1200, 16, 315, 19.0),
        133: (1200, 16, 340, 23.5), 159: (1400, 20, 400, 36.0), 219: (1400, 25, 460, 50.0),
        273: (1700, 25, 550, 50.0), 325: (1700, 25, 650, 50.0), 426: (1700, 25, 750, 50.0),
        530: (2100, 32, 900, 100.0), 630: (2100, 32, 1000, 100.0), 720: (2100, 40, 1100, 150.0),
        820: (2100, 40, 1300, 150.0), 920: (2300, 40, 1300, 200.0), 1020: (2300, 40, 1400, 200.0),
        1220: (2500, 40, 1600, 200.0), 1420: (2500, 40, 1800, 200.0),
    },
}  # fmt: skip


@dataclass(frozen=True)
class Casing:
    """A polyethylene casing."""

    od_mm: float
    wall_mm: float


@dataclass(frozen=True)
class FactoryAnchor:
    """The anchor element of one pipe, with insulation of type 1. Its load says nothing of the concrete around it."""

    length_mm: float
    plate_thickness_mm: float
    plate_height_mm: float
    max_load_kn: float
    origin: Citation


def find_casing(pipe_od_mm: float, insulation_type: InsulationType = 1) -> Casing | None:
    """Return the casing of `insulation_type` for `pipe_od_mm`, or None."""
    casing_od = _CASING_ODS_MM[insulation_type].get(pipe_od_mm)
    return None if casing_od is None else Casing(casing_od, CASING_WALLS_MM[casing_od])


def find_bend_leg_mm(pipe_od_mm: float, angle_deg: float) -> float | None:
    """Return the leg length (mm) of the bend of `angle_deg` for `pipe_od_mm`, or None. The standard gives no radius."""
    legs = _BEND_LEGS_MM.get(pipe_od_mm)
    return legs[BEND_ANGLES_DEG.index(angle_deg)] if legs and angle_deg in BEND_ANGLES_DEG else None


def find_anchor(pipe_od_mm: float, table: AnchorTable) -> FactoryAnchor | None:
    """Return the anchor for `pipe_od_mm` in `table`, or None. Д.10 is the standard series; Д.9 is no weaker."""
    if (row := _ANCHOR_ROWS[table].get(pipe_od_mm)) is None:
        return None
    length, thickness, height, load_tf = row
    return FactoryAnchor(length, thickness, height, load_tf * _KN_PER_TONNE_FORCE, PREINSULATED_PIPES.cite_table(table))


def select_anchor(pipe_od_mm: float, load_kn: float) -> FactoryAnchor | None:
    """Select the anchor for `load_kn` on one pipe of `pipe_od_mm`: that of Д.10 if it suffices, or else the strongest.

    The caller checks `load_kn` against the result's `max_load_kn`. Return None if neither table lists the pipe.
    """
    anchors = [anchor for anchor in (find_anchor(pipe_od_mm, "Д.10"), find_anchor(pipe_od_mm, "Д.9")) if anchor]
    strongest = max(anchors, key=lambda anchor: anchor.max_load_kn, default=None)
    return next((anchor for anchor in anchors if abs(load_kn) <= anchor.max_load_kn), strongest)
