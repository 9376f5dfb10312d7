"""Check a condition on every row of a table and find the governing row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import Condition, FloatArray, Var
from calc.core.precision import DEFAULT_PRECISION, RELATIVE_TOLERANCE, Precision
from calc.core.text import TranslatableText
from calc.core.units import DIMENSIONLESS, Unit

BoolArray = NDArray[np.bool_]


@dataclass(frozen=True)
class Operand:
    """One operand of a condition: a value per row, or one for all rows.

    A `precision` of None is inferred from the value.
    """

    symbol: str | TranslatableText
    values: FloatArray | float
    precision: Precision | None = DEFAULT_PRECISION

    @classmethod
    def from_var(cls, var: Var) -> "Operand":
        """Create an operand with the symbol, value and precision of `var`."""
        return cls(var.symbol.markup, var.value, var.precision)


@dataclass(frozen=True, eq=False)
class GoverningRow:
    """The row with the smallest margin, its condition for `Recorder.add_check`, and a mask of all failed rows."""

    row_index: int
    condition: Condition
    failed_mask: BoolArray


def find_governing_row(
    demand: Operand,
    relation: str,
    limit: Operand,
    unit: Unit = DIMENSIONLESS,
    *,
    mask: BoolArray | None = None,
    by_difference: bool = False,
    tie_breakers: FloatArray | None = None,
) -> GoverningRow | None:
    """Return the row with the smallest margin of `demand` against `limit`, or None if no row is checked.

    Rows outside `mask` or with a NaN are skipped. Margins are relative to the limit, unless `by_difference` is set or a
    limit is not positive. Among equal margins, the row with the largest `tie_breakers` value governs.
    """
    demands, limits = np.broadcast_arrays(np.atleast_1d(demand.values), limit.values)
    checked_mask = ~np.isnan(demands) & ~np.isnan(limits) & (True if mask is None else mask)
    if not checked_mask.any():
        return None
    excess = demands - limits if relation in "≤<" else limits - demands
    tolerance = RELATIVE_TOLERANCE * np.maximum(np.abs(demands), np.abs(limits))
    failed_mask = checked_mask & (excess > tolerance if relation in "≤≥" else excess >= -tolerance)
    is_relative = not by_difference and bool((limits[checked_mask] > 0).all())
    ranks = np.where(checked_mask, excess / np.where(checked_mask, limits, 1.0) if is_relative else excess, -np.inf)
    tied_indices = np.flatnonzero(ranks == ranks.max())
    row_index = int(tied_indices[0] if tie_breakers is None else tied_indices[tie_breakers[tied_indices].argmax()])
    # A difference within the tolerance counts as zero, so that the printed condition agrees with `failed_mask`.
    demand_value = limits[row_index] if abs(excess[row_index]) <= tolerance[row_index] else demands[row_index]
    operands = (
        Var(demand.symbol, demand_value, unit, demand.precision),
        Var(limit.symbol, limits[row_index], unit, limit.precision),
    )
    return GoverningRow(row_index, Condition(operands[0], relation, operands[1]), failed_mask)
