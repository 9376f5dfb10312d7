"""Throttle orifices that dissipate each consumer's surplus head."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import Expr, FloatArray, wrap_array
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.solution import Solution

_HEAD_ROUNDING_M = 0.1  # the rounding step of an automatically selected head
_NEGLIGIBLE_SURPLUS_FRACTION = 0.02  # of the consumer's required head; such a surplus adds 1 % to its flow
# Relative to the pipe's bore. A wider orifice loses about 0.3 m at 1 m/s, far less than the formula predicts.
_MAX_BORE_RATIO = 0.7


def compute_orifice_bore(flow: Expr, surplus: Expr, inputs: Inputs) -> Expr:
    """Compute the bore (mm) of an orifice that dissipates the head `surplus` (m) at `flow` (t/h)."""
    return inputs.orifice_factor * (flow**2 / surplus) ** 0.25


@dataclass(frozen=True, eq=False)
class Orifices:
    """By node; NaN where none is needed. Where one orifice would be too small, `count` equal ones are in series."""

    bore: FloatArray
    count: FloatArray


def size_orifices(inputs: Inputs, solution: Solution) -> Orifices:
    """Size the orifices for the consumers of `solution` that have a surplus head."""
    demand, required_head = solution.consumer_flow, inputs.min_available_head_m.value
    surplus = solution.available_head - required_head
    nodes = np.flatnonzero(
        (demand > 0) & (surplus > max(_HEAD_ROUNDING_M, _NEGLIGIBLE_SURPLUS_FRACTION * required_head))
    )
    single_bore = compute_orifice_bore(wrap_array(demand[nodes]), wrap_array(surplus[nodes]), inputs).array
    series_count = np.ceil(np.square(np.square(inputs.min_orifice_mm.value / single_bore)))
    series_bore = single_bore * np.sqrt(np.sqrt(series_count))
    pipe_bore = solution.feeder_tree.map_to_nodes(solution.sizes.bore)[nodes]
    is_effective = (pipe_bore == 0) | (series_bore <= _MAX_BORE_RATIO * pipe_bore)
    bore, orifice_count = np.full((2, len(demand)), np.nan)
    bore[nodes[is_effective]], orifice_count[nodes[is_effective]] = (
        series_bore[is_effective],
        series_count[is_effective],
    )
    return Orifices(bore, orifice_count)
