"""Look up standard pipe sizes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from calc.core.expression import FloatArray
from calc.core.precision import format_for_editing, round_float_noise
from calc.physics.pipe import PIPES

_BORE_TOLERANCE = 0.1  # relative to the bore
# Outer diameters of the inch series and of sizes that the catalogue lacks, by DN. Customary figures.
_EXTRA_ODS_BY_DN = {
    15: (18, 21.3), 20: (25, 26.9), 25: (33.7,), 32: (42.4,), 40: (48.3,), 50: (60.3,), 100: (114.3,), 125: (139.7,),
    150: (165, 168.3), 175: (194,), 350: (355.6,), 400: (406.4,), 450: (457, 478), 500: (508,), 600: (610,),
    700: (711,),
}  # fmt: skip
_OD_TOLERANCE = 0.01  # 76 and 76.1, or 325 and 323.9, are one nominal size
_OBSOLETE_DN_ALIASES = {70: 65}


@dataclass(frozen=True)
class PipeSize:
    """The outer diameter and wall thickness of a pipe."""

    od_mm: float
    wall_mm: float
    wall_from_catalogue: bool = False  # the text gave only a nominal size or an outer diameter

    @property
    def bore_mm(self) -> float:
        return round_float_noise(self.od_mm - 2 * self.wall_mm)

    @property
    def dn(self) -> int | None:
        return find_nominal_size(self.od_mm)

    @property
    def name(self) -> str:
        """The designation in the catalogue's format, such as "159×4,5"."""
        return f"{format_for_editing(self.od_mm, 'ru')}×{format_for_editing(self.wall_mm, 'ru')}"


def _find_catalogue_pipe(column: str, value: float) -> PipeSize | None:
    for entry in PIPES.entries:
        if entry.values.get(column) == value:
            return PipeSize(float(entry.values["pipe_od_mm"]), float(entry.values["pipe_wall_mm"]), True)
    return None


def find_pipe_by_dn(dn: float) -> PipeSize | None:
    """Return the first catalogue pipe of nominal size `dn`, or None."""
    return _find_catalogue_pipe("dn", _OBSOLETE_DN_ALIASES.get(int(dn), dn) if dn % 1 == 0 else dn)


def find_pipe_by_od(od_mm: float) -> PipeSize | None:
    """Return the first catalogue pipe of outer diameter `od_mm`, or None."""
    return _find_catalogue_pipe("pipe_od_mm", od_mm)


@lru_cache(maxsize=256)
def find_nearest_pipe(bore_mm: float) -> tuple[PipeSize, bool]:
    """Return the catalogue pipe whose bore is nearest to `bore_mm`, and whether it is within `_BORE_TOLERANCE`."""
    sizes = (
        PipeSize(float(entry.values["pipe_od_mm"]), float(entry.values["pipe_wall_mm"])) for entry in PIPES.entries
    )
    nearest_pipe = min(sizes, key=lambda size: abs(size.bore_mm - bore_mm))
    return nearest_pipe, abs(nearest_pipe.bore_mm - bore_mm) <= _BORE_TOLERANCE * bore_mm


def find_nominal_size(od_mm: float) -> int | None:
    """Return the DN of a steel pipe of outer diameter `od_mm`, or None if it belongs to no known series."""
    od_dn_pairs = [(entry.values["pipe_od_mm"], entry.values["dn"]) for entry in PIPES.entries]
    od_dn_pairs += [(standard_od, dn) for dn, standard_ods in _EXTRA_ODS_BY_DN.items() for standard_od in standard_ods]
    standard_od, dn = min(od_dn_pairs, key=lambda pair: abs(pair[0] - od_mm))
    return int(dn) if abs(standard_od - od_mm) <= _OD_TOLERANCE * standard_od else None


def find_casing_od(od_mm: float) -> float | None:
    """Return the outer diameter (mm) of the catalogue's casing for a pipe of `od_mm`, or None."""
    matches = (entry.values for entry in PIPES.entries if entry.values["pipe_od_mm"] == od_mm)
    return next((float(values["casing_od_mm"]) for values in matches if "casing_od_mm" in values), None)


# Standard sizes, used only for a pipe that is known by its bore.
STANDARD_DNS = (
    10, 15, 20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400,
    500, 600, 700, 800, 900, 1000, 1200, 1400, 1600, 1800, 2000,
)  # fmt: skip


def find_nearest_sizes(bores: FloatArray) -> FloatArray:
    """Find the nominal size nearest to each of `bores` (mm). A tie takes the larger size."""
    sizes = np.array(STANDARD_DNS, dtype=np.float64)
    return sizes[np.searchsorted((sizes[:-1] + sizes[1:]) / 2, bores, side="right")]
