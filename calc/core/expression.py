"""Formulas as expression trees. One tree yields the value, the symbolic form and the substituted form.

The same formula takes floats on a sheet and numpy arrays in a network.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calc.core.precision import DEFAULT_PRECISION, Precision, infer_precision, round_float_noise
from calc.core.text import FormattedNumber, RichText, Symbol, TranslatableText, join_text
from calc.core.units import DIMENSIONLESS, Unit

FloatArray = NDArray[np.float64]


class DomainError(ArithmeticError):
    """A formula was evaluated outside its domain."""


# Operation name -> (float implementation, array implementation).
_OPERATIONS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "+": (operator.add, np.add),
    "-": (operator.sub, np.subtract),
    "*": (operator.mul, np.multiply),
    "/": (operator.truediv, np.divide),
    "^": (math.pow, operator.pow),
    "neg": (operator.neg, np.negative),
    "sqrt": (math.sqrt, np.sqrt),
    "abs": (abs, np.abs),
    "exp": (math.exp, np.exp),
    "ln": (math.log, np.log),
    "lg": (math.log10, np.log10),
    "sin": (math.sin, np.sin),
    "cos": (math.cos, np.cos),
    "arccos": (math.acos, np.arccos),
    "degrees": (math.radians, np.radians),
    "min": (min, lambda *values: reduce(np.minimum, values)),
    "max": (max, lambda *values: reduce(np.maximum, values)),
    "ceil": (lambda value: float(math.ceil(round_float_noise(value))), lambda values: np.ceil(np.round(values, 9))),
    "floor": (lambda value: float(math.floor(round_float_noise(value))), lambda values: np.floor(np.round(values, 9))),
}


def apply_operation(name: str, values: list[Any]) -> Any:
    """Apply operation `name` to `values` (floats or arrays). Raise `DomainError` for a float outside its domain."""
    float_function, array_function = _OPERATIONS[name]
    if np.ndarray in map(type, values):
        return array_function(*values)
    try:
        return float_function(*values)
    except ValueError as error:
        raise DomainError(name) from error


class Expr:
    """A node of an expression tree. It is evaluated on construction."""

    __slots__ = ("_value",)
    __array_ufunc__ = None  # a numpy scalar on the left must defer to our operators
    _value: Any

    @property
    def value(self) -> float:
        return float(self._value)

    @property
    def array(self) -> FloatArray:
        return np.asarray(self._value, dtype=np.float64)

    def __add__(self, other: Term) -> Expr:
        return Operation("+", self, other)

    def __radd__(self, other: float) -> Expr:
        return Operation("+", other, self)

    def __sub__(self, other: Term) -> Expr:
        return Operation("-", self, other)

    def __rsub__(self, other: float) -> Expr:
        return Operation("-", other, self)

    def __mul__(self, other: Term) -> Expr:
        return Operation("*", self, other)

    def __rmul__(self, other: float) -> Expr:
        return Operation("*", other, self)

    def __truediv__(self, other: Term) -> Expr:
        return Operation("/", self, other)

    def __rtruediv__(self, other: float) -> Expr:
        return Operation("/", other, self)

    def __pow__(self, other: Term) -> Expr:
        return Operation("^", self, other)

    def __neg__(self) -> Expr:
        return Operation("neg", self)

    def __abs__(self) -> Expr:
        return Operation("abs", self)


Term = Expr | float


class Constant(Expr):
    """A literal number in a formula. One with a `letter`, such as π, is printed as that letter in both forms."""

    __slots__ = ("letter",)

    def __init__(self, value: float, letter: str = "") -> None:
        self._value = float(value)
        self.letter = letter


class Operation(Expr):
    """An operator or function `name` applied to `operands`."""

    __slots__ = ("name", "operands")

    def __init__(self, name: str, *operands: Term) -> None:
        self.name = name
        self.operands = [term if isinstance(term, Expr) else Constant(term) for term in operands]
        self._value = apply_operation(name, [operand._value for operand in self.operands])


class Var(Expr):
    """A named quantity: an input, the result of a step, or an array of either."""

    __slots__ = ("_precision", "symbol", "unit")

    def __init__(
        self,
        symbol: str | TranslatableText | Symbol,
        value: float | FloatArray,
        unit: Unit = DIMENSIONLESS,
        precision: Precision | None = None,
    ) -> None:
        self.symbol = symbol if isinstance(symbol, Symbol) else Symbol(symbol)
        self._value = value if isinstance(value, np.ndarray) else float(value)
        self.unit = unit
        self._precision = precision

    @property
    def precision(self) -> Precision:
        return self._precision or infer_precision(self.value)

    @property
    def formatted(self) -> FormattedNumber:
        """The value with its unit: "78.2 m"."""
        return self.unit.format_value(self.value, self.precision)

    @property
    def equation(self) -> RichText:
        """The symbol and the value with its unit: "L = 78.2 m"."""
        return self.formatted if self.symbol.markup == "" else join_text(self.symbol, " = ", self.formatted)

    def format_in_customary_unit(self, gravity: float) -> FormattedNumber | None:
        """Format the value in the customary unit, or return None if there is none. `gravity` is in m/s²."""
        customary_unit = self.unit.customary_unit
        if customary_unit is None:
            return None
        precision = Precision(DEFAULT_PRECISION.digits, rounding=self.precision.rounding)
        return customary_unit.format_value(self.unit.convert_to(customary_unit, self.value, gravity), precision)

    def __le__(self, limit: Var | float) -> Condition:
        return Condition(self, "≤", self._wrap_limit(limit))

    def __lt__(self, limit: Var | float) -> Condition:
        return Condition(self, "<", self._wrap_limit(limit))

    def __ge__(self, limit: Var | float) -> Condition:
        return Condition(self, "≥", self._wrap_limit(limit))

    def __gt__(self, limit: Var | float) -> Condition:
        return Condition(self, ">", self._wrap_limit(limit))

    def _wrap_limit(self, limit: Var | float) -> Var:
        return limit if isinstance(limit, Var) else Var("", limit, self.unit)


_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "≤": operator.le,
    "<": operator.lt,
    "≥": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
}


@dataclass(frozen=True)
class Condition:
    """A comparison of `demand` with `limit`, ignoring floating-point noise. Different units raise `TypeError`."""

    demand: Var
    relation: str
    limit: Var

    def __post_init__(self) -> None:
        if self.demand.unit.label != self.limit.unit.label:
            raise TypeError(f"demand and limit must have the same unit; got {self.demand.unit} and {self.limit.unit}")

    def __bool__(self) -> bool:
        return _RELATIONS[self.relation](round_float_noise(self.demand.value), round_float_noise(self.limit.value))

    @property
    def utilisation(self) -> float | None:
        """The utilisation ratio, above 1 on failure. None where it is undefined, as for a zero limit."""
        load, capacity = self.demand.value, self.limit.value
        if self.relation in "≥>":
            load, capacity = capacity, load
        if self.relation == "=" or capacity <= 0 or load < 0 or self.limit.value == 0:
            return None
        ratio = load / capacity
        return ratio if math.isfinite(ratio) else None

    @property
    def formatted_operands(self) -> tuple[FormattedNumber, FormattedNumber]:
        """Both operands, with enough digits for the printed numbers to agree with the verdict."""
        operands = (self.demand, self.limit)
        for extra_digits in range(17):
            demand, limit = (operand.precision.with_extra_digits(extra_digits) for operand in operands)
            if _RELATIONS[self.relation](demand.round(self.demand.value), limit.round(self.limit.value)) == bool(self):
                break
        return self.demand.unit.format_value(self.demand.value, demand), self.limit.unit.format_value(
            self.limit.value, limit
        )


PI = Constant(math.pi, "π")


def pow10(exponent: int) -> Expr:
    """Return a unit conversion factor that is printed as 10 to the `exponent`."""
    return Operation("^", 10, exponent)


def wrap_array(values: FloatArray) -> Var:
    """Wrap the array `values` as an unnamed `Var`, for formulas that are never printed."""
    return Var("", values)


def from_degrees(angle: Term) -> Expr:
    """Mark `angle`, an argument of `sin` or `cos`, as being in degrees."""
    return Operation("degrees", angle)


def sum_terms(terms: Iterable[Expr]) -> Expr:
    """Return the sum of `terms`, which must not be empty."""
    return reduce(operator.add, terms)


def minimum(*terms: Term) -> Expr:
    """Return the expression min(`terms`)."""
    return Operation("min", *terms)


def maximum(*terms: Term) -> Expr:
    """Return the expression max(`terms`)."""
    return Operation("max", *terms)


def _make_function(name: str) -> Callable[[Term], Expr]:
    return lambda term: Operation(name, term)


sqrt = _make_function("sqrt")
exp = _make_function("exp")
ln = _make_function("ln")
lg = _make_function("lg")
sin = _make_function("sin")
cos = _make_function("cos")
arccos = _make_function("arccos")
ceil = _make_function("ceil")
floor = _make_function("floor")
