"""Helpers that let one formula run on expressions, for the sheet, and on floats, for size searches."""

from dataclasses import replace
from typing import Any, TypeVar

from calc.core.expression import Expr, Term

FormulaSet = TypeVar("FormulaSet", bound=Any)

_TOLERANCE_FACTOR = 1 + 1e-13


def to_float(term: Term) -> float:
    """Return the numeric value of `term`."""
    return term.value if isinstance(term, Expr) else term


def to_numeric(formulas: FormulaSet) -> FormulaSet:
    """Copy the dataclass `formulas` with floats in place of expressions, which makes its methods much faster."""
    return replace(formulas, **{name: term.value for name, term in vars(formulas).items() if isinstance(term, Expr)})


def is_within_limit(demand: Term, limit: Term) -> bool:
    """Return whether `demand` does not exceed `limit`, allowing for floating-point error."""
    return to_float(demand) <= to_float(limit) * _TOLERANCE_FACTOR
