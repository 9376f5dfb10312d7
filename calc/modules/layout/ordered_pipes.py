"""Each section's pipe as it is ordered: steel, standard, casing and insulation."""

import math
from dataclasses import dataclass

from calc.core.quantities import Quantity
from calc.core.text import Designation, RichText, TextLike, join_text, make_translator
from calc.modules.layout.solution import Solution
from calc.physics.insulation import PairGeometry, PipePair, compute_geometry
from calc.physics.pipe import PipeInputs
from calc.physics.preinsulated import find_casing
from calc.physics.steel import STEELS

_ = make_translator("ordering")

_STEEL_KG_M3 = PipeInputs.with_defaults({})["steel_density_kg_m3"]
# ГОСТ 30732-2020, table И.1: standard, grades and maximum pressure (MPa). The diameter ranges (mm) are customary.
_PIPE_STANDARDS = (
    ("ГОСТ 10705 грВ", ("St3sp", "20"), 1.6, (0, 530)),
    ("ГОСТ 10706 грВ", ("St3sp",), 2.5, (426, 1420)),
    ("ГОСТ 20295", ("20", "09G2S", "17G1S"), 2.5, (159, 1420)),
)


@dataclass(frozen=True)
class OrderedPipe:
    """A pipe size in one laying. Sizes are in mm; `casing_od` and `casing_wall` are 0 unless it is pre-insulated.

    `standard` is that of the steel pipe, or "" if table И.1 of ГОСТ 30732 has none for its grade, size and pressure.
    """

    od: float
    wall: float
    dn: float
    laying: str
    size: RichText
    name: RichText
    steel: str
    standard: str
    insulation_thickness: float
    insulation_kg_m: float
    casing_od: float
    casing_wall: float

    @property
    def is_buried(self) -> bool:
        return self.laying == "buried"

    @property
    def insulation_type(self) -> int | None:
        """The type, 1 or 2, of ГОСТ 30732, or None if the standard lists no fittings in this casing."""
        casings = {1: find_casing(self.od, 1), 2: find_casing(self.od, 2)}
        return next((number for number, casing in casings.items() if casing and casing.od_mm == self.casing_od), None)

    @property
    def material(self) -> TextLike:
        """The grade and the standard, as a designation writes them."""
        return join_text(Designation(self.steel), self.standard, separator=" ")

    @property
    def insulation_code(self) -> str:
        return f"ППУ{self.insulation_type or ''}-ПЭ"

    @property
    def mass_kg_m(self) -> float:
        """The mass as delivered: the steel, and the foam and casing of a pre-insulated pipe."""
        steel_kg_m = math.pi * (self.od - self.wall) * self.wall * 1e-6 * _STEEL_KG_M3
        return float(steel_kg_m + (self.insulation_kg_m if self.is_buried else 0.0))

    @property
    def cross_section(self) -> PairGeometry:
        """The sizes (m) of the pair of pipes, or of their channel."""
        return compute_geometry(
            PipePair(self.laying, self.od, math.nan, self.insulation_thickness, self.casing_wall), cover=0.0
        )


def list_section_pipes(solution: Solution, pressure_mpa: float) -> dict[int, OrderedPipe]:
    """Return the pipes of `solution` for `pressure_mpa`, by section index. A section of unknown size is omitted."""
    grade = solution.shared_values.values[Quantity.STEEL_GRADE]
    steel = next(entry.name for entry in STEELS.entries if entry.values["grade"] == grade)
    quantities = Quantity.INSULATION_THICKNESS, Quantity.INSULATION_MASS, Quantity.CASING_OD, Quantity.CASING_WALL
    pipes: dict[int, OrderedPipe] = {}
    for pipe in solution.pipes:
        standard = select_pipe_standard(grade, pipe.od, pressure_mpa)
        insulation = (pipe.quantity_values.get(quantity, 0.0) for quantity in quantities)
        ordered_pipe = OrderedPipe(
            pipe.od, pipe.wall, pipe.dn, pipe.laying, pipe.size, pipe.name, steel, standard, *insulation
        )
        pipes |= dict.fromkeys(pipe.row_indices, ordered_pipe)
    return pipes


def select_pipe_standard(grade: str, od_mm: float, pressure_mpa: float) -> str:
    """Select the standard of a welded pipe of `grade` and `od_mm` for `pressure_mpa`. Return "" if none applies."""
    for standard, grades, max_pressure_mpa, (min_od_mm, max_od_mm) in _PIPE_STANDARDS:
        if grade in grades and pressure_mpa <= max_pressure_mpa and min_od_mm <= od_mm <= max_od_mm:
            return standard
    return ""
