"""The limits for a pipe of a given bore, and the slopes that satisfy them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import FloatArray
from calc.core.tables import TableData
from calc.modules.sewer.flows import ReachFlows
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.network import SewerTree
from calc.modules.sewer.part_full import (
    PEAK_FLOW_FILLING,
    ChezyLaw,
    compute_slope_for_filling,
    compute_slope_for_velocity,
)

MIN_STREET_BORE_MM, MIN_BLOCK_BORE_MM = 200.0, 150.0
SMALL_TOWN_M3_DAY = 300.0
MAX_CHECK_FILLING = 0.95
_SLOPE_STEPS = 10_000  # slopes are multiples of 0.0001


def round_slope_up(slope: FloatArray) -> FloatArray:
    """Round `slope` up to a multiple of 0.0001, ignoring floating-point noise."""
    return np.ceil(np.round(slope * _SLOPE_STEPS, 9)) / _SLOPE_STEPS


def round_slope_down(slope: FloatArray) -> FloatArray:
    """Round `slope` down to a multiple of 0.0001, ignoring floating-point noise."""
    return np.floor(np.round(slope * _SLOPE_STEPS, 9)) / _SLOPE_STEPS


def is_small_town(tree: SewerTree, flows: ReachFlows) -> bool:
    """Return whether the daily flow at the outlet is at most `SMALL_TOWN_M3_DAY`.

    A point flow's daily volume is unknown, so it is assumed to run for 24 h.
    """
    daily_flow = (flows.mean_flow + flows.total_point_flow)[tree.downstream_row < 0].sum() * 86.4
    return bool(round(daily_flow, 9) <= SMALL_TOWN_M3_DAY)


def compute_min_bores(inputs: Inputs, tree: SewerTree, flows: ReachFlows) -> FloatArray:
    """Compute each reach's minimum bore (mm). In a small town, street sewers have the minimum of block sewers."""
    street_bore = MIN_BLOCK_BORE_MM if is_small_town(tree, flows) else MIN_STREET_BORE_MM
    return np.array(
        [street_bore if kind == "street" else MIN_BLOCK_BORE_MM for kind in inputs.reaches.get_texts("kind")]
    )


def get_max_manhole_spacing(bore_mm: FloatArray) -> FloatArray:
    """Return the maximum manhole spacing (m) for `bore_mm`, by СП 32.13330.2018, 6.3.1.

    A bore between two of its ranges takes the shorter spacing.
    """
    spacings = np.array([35.0, 50.0, 75.0, 100.0, 150.0, 200.0])
    return np.where(bore_mm > 2000, 250.0, spacings[np.searchsorted([200, 500, 700, 1000, 1500], bore_mm, "right")])


def get_max_plain_drop(bore_mm: FloatArray) -> FloatArray:
    """Return the largest drop (m) into a pipe of `bore_mm` that needs no drop manhole, by СП 32.13330.2018, 6.4.1.

    A step counts as a drop only above the outgoing crown, and pipes up to 600 mm may drop 0.5 m.
    """
    return np.maximum(bore_mm / 1000, np.where(bore_mm <= 600, 0.5, 0.0))


def get_max_drop(bore_mm: FloatArray) -> FloatArray:
    """Return the largest drop (m) for which clause 6.4.1 gives a design. A `bore_mm` between its ranges takes 3 m."""
    return np.where(bore_mm <= 500, 6.0, 3.0)


def is_min_velocity_waived(inputs: Inputs, flow: FloatArray) -> NDArray[np.bool_]:
    """Return a mask of where `flow` (l/s) is below `inputs.small_flow_l_s`, which waives the minimum velocity."""
    return np.round(flow, 9) < (inputs.small_flow_l_s.value if inputs.small_flow_l_s else 0.0)


@dataclass(frozen=True)
class PipeLimits:
    """The maximum filling, minimum velocity (m/s) and minimum slope for each bore."""

    max_filling: FloatArray
    min_velocity: FloatArray
    min_slope: FloatArray

    @classmethod
    def from_bores(cls, pipes: TableData, bore_mm: FloatArray) -> "PipeLimits":
        """Look up the limits of `bore_mm` in `pipes`. A bore between two rows takes the stricter limits."""
        table_bores = pipes.get_numbers("bore_mm")
        lower_rows = np.maximum(np.searchsorted(table_bores, bore_mm, "right") - 1, 0)
        upper_rows = np.minimum(np.searchsorted(table_bores, bore_mm, "left"), len(table_bores) - 1)

        def get_adjacent_values(key: str) -> FloatArray:
            return np.stack([pipes.get_numbers(key)[row_indices] for row_indices in (lower_rows, upper_rows)])

        slopes, velocities = get_adjacent_values("min_slope"), get_adjacent_values("min_velocity_m_s")
        # Above 1500 mm the rows are sparse, and older lists understate the velocity at 2000 mm, so the norm's table 2
        # is the lower bound.
        large_bore_velocity = np.maximum(velocities[0], np.where(bore_mm <= 1900, 1.5, 1.6))
        return cls(
            get_adjacent_values("max_filling").min(axis=0),
            np.where(bore_mm > 1500, large_bore_velocity, velocities.max(axis=0)),
            np.where(np.isnan(slopes), 1 / bore_mm, slopes).max(axis=0),
        )


@dataclass(frozen=True)
class SlopeLimits:
    """The minimum slope by each criterion, rounded up, and the maximum slope, rounded down."""

    min_by_filling: FloatArray  # at the design flow and at the check flow
    min_by_velocity: FloatArray
    min_by_bore: FloatArray
    max_slope: FloatArray

    @classmethod
    def compute(
        cls, inputs: Inputs, law: ChezyLaw, bore_mm: FloatArray, flow_l_s: FloatArray, check_flow_l_s: FloatArray
    ) -> "SlopeLimits":
        """Compute the slope limits of `bore_mm` at the design `flow_l_s` and `check_flow_l_s`. The arrays broadcast."""
        limits = PipeLimits.from_bores(inputs.pipes, bore_mm)
        bore, flow = bore_mm / 1000, flow_l_s / 1000
        min_by_filling = np.maximum(
            compute_slope_for_filling(law, bore, flow, limits.max_filling),
            compute_slope_for_filling(law, bore, check_flow_l_s / 1000, PEAK_FLOW_FILLING),
        )
        min_by_velocity = np.where(
            is_min_velocity_waived(inputs, flow_l_s),
            0.0,
            compute_slope_for_velocity(law, bore, flow, limits.min_velocity),
        )
        max_slope = np.where(flow > 0, compute_slope_for_velocity(law, bore, flow, inputs.velocity_limit.value), 1.0)
        min_by_bore = np.broadcast_to(limits.min_slope, min_by_filling.shape)
        return cls(
            round_slope_up(min_by_filling),
            round_slope_up(min_by_velocity),
            round_slope_up(min_by_bore),
            round_slope_down(max_slope),
        )

    @property
    def min_slope(self) -> FloatArray:
        return np.maximum(np.maximum(self.min_by_filling, self.min_by_velocity), self.min_by_bore)
