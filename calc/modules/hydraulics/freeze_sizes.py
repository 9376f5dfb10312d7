"""Write automatically selected pipes into the input rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from calc.core.errors import InvalidValueError
from calc.modules.hydraulics.solution import Solution
from calc.network.graph import IndexArray
from calc.network.pipe_designation import parse_pipe_size
from calc.network.section_sizes import PipeSpec
from calc.physics.pipe_sizes import PipeSize


def find_rows_to_freeze(solution: Solution) -> IndexArray:
    """Return the rows whose pipe was sized for a design flow or a reserve flow."""
    return np.flatnonzero(
        (solution.sizing.sizes >= 0) & (solution.network.is_active | (solution.sizing.reserve_flow > 0))
    )


def freeze_pipe_sizes(sections: Sequence[Mapping[str, Any]], solution: Solution) -> list[Mapping[str, Any]]:
    """Return `sections` with the pipes selected in `solution` filled in.

    Solving them gives the same flows and heads.
    """
    cells = [_build_pipe_cells(spec) for spec in solution.assortment.specs]
    frozen_rows = list(sections)
    for row_index in find_rows_to_freeze(solution).tolist():
        frozen_rows[row_index] = {**sections[row_index], **cells[solution.sizing.sizes[row_index]]}
    return frozen_rows


def _build_pipe_cells(spec: PipeSpec) -> dict[str, Any]:
    if np.isnan(spec.od):
        return {"bore_mm": spec.bore}
    try:
        pipe = parse_pipe_size(PipeSize(spec.od, spec.wall).name)
    except InvalidValueError:
        return {"bore_mm": spec.bore}
    # The assortment's bore may be rounded to whole millimetres; keep the value that the solution used.
    return {"pipe": pipe.name} | ({} if pipe.bore_mm == spec.bore else {"bore_mm": spec.bore})
