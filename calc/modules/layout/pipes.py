"""The distinct combinations of pipe size and laying in a network, and the maximum span of each."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from calc.core.outcome import Outcome
from calc.core.precision import TENTHS
from calc.core.quantities import Quantity
from calc.core.text import RichText, format_dimensions, join_text, make_translator
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.search.chain import LaidPipe
from calc.modules.layout.shared_values import QuantityValues, SharedValues
from calc.modules.layout.subcalculations import LinkedValue, SubcalculationRunner, link_to_input
from calc.physics.pipe import LAYINGS
from calc.physics.preinsulated import select_anchor
from calc.physics.stress.route import Pipe

_ = make_translator("layout")


@dataclass(eq=False)
class PipeType:
    """One pipe size in one laying. It `is_valid` if the design data list it and its wall withstands the pressure."""

    od: float
    wall: float
    dn: float
    laying: str
    row_indices: list[int] = field(default_factory=list)
    quantity_values: QuantityValues = field(default_factory=dict)
    is_valid: bool = False
    max_span: float = np.nan
    laid: LaidPipe = field(init=False)  # set if it is valid
    span: LinkedValue | None = None  # the longest between its supports
    height: LinkedValue | None = None  # of its tallest support above ground

    @property
    def key(self) -> str:
        return f"{self.od:.10g}x{self.wall:.10g}:{self.laying}"

    @property
    def size(self) -> RichText:
        return format_dimensions(self.od, self.wall)

    @property
    def name(self) -> RichText:
        return join_text(self.size, LAYINGS[self.laying], separator=", ")

    @property
    def default_span(self) -> float:
        """`max_span` (m), down to whole decimetres."""
        return float(TENTHS.floor.round(self.max_span))

    @property
    def is_buried(self) -> bool:
        return self.laying == "buried"


def find_pipe_types(network: OrientedNetwork, default_laying: str, issues: LayoutIssues) -> list[PipeType]:
    """Group the sections by size and laying, largest first. A section with no known size is an error in `issues`."""
    pipes: dict[tuple[float, float, str], PipeType] = {}
    for row_index, (size, input_laying) in enumerate(
        zip(network.sizes, network.hydraulics.laying.tolist(), strict=True)
    ):
        if size is None:
            issues.add_error(_("The catalogue has no pipe near this bore. Give the pipe, as in 159×4,5"), [row_index])
            continue
        key = size.od, size.wall, input_laying or default_laying
        if key not in pipes:
            pipes[key] = PipeType(*size, laying=key[-1])
        pipes[key].row_indices.append(row_index)
    return sorted(pipes.values(), key=lambda pipe: (-pipe.od, -pipe.wall, pipe.laying))


def build_strength_inputs(inputs: Inputs, pipe: PipeType) -> dict[str, Any]:
    """Return the `pipe_strength` inputs of `pipe` that are not linked by quantity."""
    return {"laying": pipe.laying, "height_m": pipe.height or link_to_input(inputs, "height_m")}


def solve_pipe_types(
    inputs: Inputs,
    pipes: list[PipeType],
    shared_values: SharedValues,
    runner: SubcalculationRunner,
    issues: LayoutIssues,
) -> None:
    """Look up the design data and check the strength of each of `pipes`, setting `is_valid` and `max_span`."""
    for pipe in pipes:
        sizes = {Quantity.PIPE_OD: pipe.od, Quantity.PIPE_WALL: pipe.wall, Quantity.NOMINAL_SIZE: pipe.dn}
        pipe.quantity_values = shared_values.get_pipe_values(sizes | {Quantity.LAYING: pipe.laying})
        required = {Quantity.INSULATION_MASS, *([Quantity.CASING_OD] if pipe.is_buried else [])}
        if not required <= pipe.quantity_values.keys():
            text = _("The design data have no insulation for the pipe {pipe}. Give it there", pipe=pipe.name)
            issues.add_error(text, pipe.row_indices)
            continue
        subcalculation = runner.run(
            "pipe_strength", pipe.key, pipe.quantity_values, build_strength_inputs(inputs, pipe)
        )
        if subcalculation.error_message:
            issues.add_error(subcalculation.error_message, pipe.row_indices)
            continue
        pipe.is_valid, pipe.laid = True, _build_laid_pipe(inputs, pipe, subcalculation.valid_outcome)
        if not pipe.is_buried:
            # Every run ends at a compensator or a bend and has equal spans, so the end span governs.
            pipe.max_span = subcalculation.valid_outcome["max_end_span_m"].value


def _build_laid_pipe(inputs: Inputs, pipe: PipeType, strength: Outcome) -> LaidPipe:
    casing = pipe.quantity_values[Quantity.CASING_OD] if pipe.is_buried else 0.0
    anchor = select_anchor(pipe.od, np.inf) if pipe.is_buried else None
    return LaidPipe(
        pipe.key,
        Pipe(pipe.od, pipe.wall, casing, pipe.quantity_values[Quantity.INSULATION_MASS]),
        pipe.laying,
        inputs.values[pipe.laying],
        1000 * float(TENTHS.floor.round(anchor.max_load_kn)) if anchor else np.inf,
        strength["characteristic_snow_n_m"].value if "characteristic_snow_n_m" in strength.results else 0.0,
    )
