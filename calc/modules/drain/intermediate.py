"""Locate intermediate drains when the drain at the low point cannot empty its branches in time."""

import math

import numpy as np

from calc.core.expression import FloatArray, wrap_array
from calc.modules.drain.branch import DrainBranch, build_branches, compute_nozzle_diameter
from calc.modules.drain.inputs import Inputs
from calc.modules.drain.lookups import find_row_index, lookup_time_factor


def find_intermediate_drains(inputs: Inputs) -> dict[str, list[int]]:
    """Map each branch key to the row indices at whose lower end another drain is needed.

    The result is empty if one drain suffices.

    Each drain empties the rows up to the next drain, and is no wider than its pipe or the largest available size.
    """
    branches = build_branches(inputs)
    max_drain_dn = _find_max_drain_size(inputs, max(float(branch.nominal_sizes[0]) for branch in branches))
    max_pipe_dn = max(float(branch.nominal_sizes.max()) for branch in branches)
    nozzles = [float(_compute_cumulative_nozzles(inputs, branch, 0, max_pipe_dn)[-1]) for branch in branches]
    if math.hypot(*nozzles) <= max_drain_dn:
        return {}
    diameter_limits = [max_drain_dn]
    if len(branches) > 1:
        # Each branch gets half of the drain's area, plus whatever the other does not use.
        diameter_limits = [
            math.sqrt(max_drain_dn**2 - min(other_nozzle**2, max_drain_dn**2 / 2)) for other_nozzle in reversed(nozzles)
        ]
    return {
        branch.key: row_indices
        for branch, diameter_limit in zip(branches, diameter_limits, strict=True)
        if (row_indices := _find_split_rows(inputs, branch, diameter_limit))
    }


def _find_max_drain_size(inputs: Inputs, pipe_dn: float) -> float:
    if inputs.nominal_dn:
        return pipe_dn
    return max((size.value for size in inputs.drain_sizes_dn if size.value <= pipe_dn), default=pipe_dn)


def _find_split_rows(inputs: Inputs, branch: DrainBranch, max_drain_dn: float) -> list[int]:
    row_indices: list[int] = []
    start_index = 0
    while True:
        passing_indices = np.flatnonzero(_compute_cumulative_nozzles(inputs, branch, start_index) <= max_drain_dn)
        start_index += int(passing_indices[-1]) + 1 if len(passing_indices) else 1
        if start_index == len(branch.rows):
            return row_indices
        row_indices.append(start_index)
        max_drain_dn = _find_max_drain_size(inputs, float(branch.nominal_sizes[start_index]))


def _compute_cumulative_nozzles(
    inputs: Inputs, branch: DrainBranch, start_index: int, max_pipe_dn: float = 0.0
) -> FloatArray:
    """Compute, for each row from `start_index`, the nozzle (mm) that empties the rows up to it.

    It is infinite for a level stretch.
    """
    lengths, falls = branch.lengths[start_index:].cumsum(), branch.falls[start_index:].cumsum()
    bores = (branch.bores * branch.lengths)[start_index:].cumsum() / lengths
    sizes, size_indices = np.unique(
        np.maximum.accumulate(branch.nominal_sizes[start_index:].clip(max_pipe_dn)), return_inverse=True
    )
    limits = inputs.time_limits
    times = [inputs.drain_time_h or limits.get_var("time_h", find_row_index(limits, size)) for size in sizes]
    factors = np.array([lookup_time_factor(inputs.time_factors, time).formula.value for time in times])[size_indices]
    with np.errstate(divide="ignore"):
        arguments = map(wrap_array, (bores, factors, lengths, falls / lengths))
        return compute_nozzle_diameter(inputs.valve_coefficient, *arguments).array
