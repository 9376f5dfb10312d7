"""Convert an expression to mathematical notation: symbols or numbers, fractions, and brackets by precedence."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from calc.core.expression import Constant, Expr, Operation, Var, apply_operation
from calc.core.precision import FULL_PRECISION, MINUS, Precision
from calc.core.text import FormattedNumber, TextSpan


@dataclass(frozen=True)
class Atom:
    """An indivisible piece of notation, such as a symbol or a number."""

    spans: list[TextSpan]


@dataclass(frozen=True)
class OperatorSign:
    """An operator between two terms. A long line may break at it."""

    text: str


@dataclass(frozen=True)
class Fraction:
    """A stacked fraction."""

    numerator: NotationNodes
    denominator: NotationNodes


@dataclass(frozen=True)
class Power:
    """A base with a raised exponent."""

    base: NotationNodes
    exponent: NotationNodes


@dataclass(frozen=True)
class SquareRoot:
    """A radical sign over `body`."""

    body: NotationNodes


@dataclass(frozen=True)
class Brackets:
    """A pair of brackets around `body`. `kind` is "round", "abs", "ceil" or "floor"."""

    body: NotationNodes
    kind: str = "round"


NotationNodes = list[Atom | OperatorSign | Fraction | Power | SquareRoot | Brackets]


class _Precedence(IntEnum):
    NEGATIVE = 0
    SUM = 1
    SLASH = 2
    PRODUCT = 3
    TIGHT = 4  # a power or a stacked fraction: needs brackets only as the base of a power
    ATOM = 5


_Fragment = tuple[NotationNodes, _Precedence]


def _wrap_if_lower_precedence(precedence: _Precedence, fragment: _Fragment) -> NotationNodes:
    return fragment[0] if fragment[1] >= precedence else [Brackets(fragment[0])]


class _NotationWriter:
    def __init__(self, language: str, get_precision: Callable[[Var], Precision] | None) -> None:
        self.language = language
        self.get_precision = get_precision  # None writes symbols

    def write(self, expression: Expr, stacked: bool) -> _Fragment:
        if isinstance(expression, Operation):
            if expression.name in ("+", "-", "*", "/", "^"):
                return self._write_binary(expression.name, expression.operands[0], expression.operands[1], stacked)
            return self._write_function(expression, stacked)
        if isinstance(expression, Var):
            if self.get_precision is None:
                return [Atom(expression.symbol.to_spans(self.language))], _Precedence.ATOM
            return self._write_number(expression.value, self.get_precision(expression))
        if isinstance(expression, Constant) and expression.letter:
            return [Atom([TextSpan(expression.letter, italic=True)])], _Precedence.ATOM
        return self._write_number(expression.value, FULL_PRECISION)

    def _write_number(self, value: float, precision: Precision) -> _Fragment:
        spans = FormattedNumber(value, precision=precision).to_spans(self.language)
        if spans[0].text.startswith(MINUS):
            return [Atom(spans)], _Precedence.NEGATIVE
        return [Atom(spans)], _Precedence.PRODUCT if len(spans) > 1 else _Precedence.ATOM

    def _write_binary(self, name: str, first: Expr, second: Expr, stacked: bool) -> _Fragment:
        if name == "/" and stacked:
            return [Fraction(self.write(first, False)[0], self.write(second, False)[0])], _Precedence.TIGHT
        left = self.write(first, stacked)
        if name == "^":
            return [
                Power(_wrap_if_lower_precedence(_Precedence.ATOM, left), self.write(second, False)[0])
            ], _Precedence.TIGHT
        right = self.write(second, stacked)
        if name == "/":
            nodes: NotationNodes = [
                *_wrap_if_lower_precedence(_Precedence.PRODUCT, left),
                OperatorSign("/"),
                *_wrap_if_lower_precedence(_Precedence.TIGHT, right),
            ]
            return nodes, _Precedence.SLASH
        if name == "*":
            # a/b·c is right but easily misread, so a quotient on the left is bracketed.
            nodes = [
                *_wrap_if_lower_precedence(_Precedence.PRODUCT, left),
                OperatorSign("·"),
                *_wrap_if_lower_precedence(_Precedence.SLASH, right),
            ]
            return nodes, _Precedence.SLASH if right[1] == _Precedence.SLASH else _Precedence.PRODUCT
        subtrahend = _wrap_if_lower_precedence(_Precedence.SUM if name == "+" else _Precedence.SLASH, right)
        precedence = _Precedence.NEGATIVE if left[1] == _Precedence.NEGATIVE else _Precedence.SUM
        return [*left[0], OperatorSign("+" if name == "+" else MINUS), *subtrahend], precedence

    def _write_function(self, call: Operation, stacked: bool) -> _Fragment:
        arguments = [self.write(operand, stacked) for operand in call.operands]
        first = arguments[0]
        if call.name == "neg":
            return [Atom([TextSpan(MINUS)]), *_wrap_if_lower_precedence(_Precedence.SLASH, first)], _Precedence.NEGATIVE
        if call.name == "sqrt":
            return [SquareRoot(first[0])], _Precedence.TIGHT
        if call.name in ("abs", "ceil", "floor"):
            return [Brackets(first[0], call.name)], _Precedence.ATOM
        if call.name == "degrees":
            if self.get_precision is None:
                return first
            return [*_wrap_if_lower_precedence(_Precedence.ATOM, first), Atom([TextSpan("°")])], _Precedence.TIGHT
        body: NotationNodes = list(first[0])
        for argument in arguments[1:]:
            body += [OperatorSign(";"), *argument[0]]
        return [Atom([TextSpan(call.name)]), Brackets(body)], _Precedence.TIGHT


def write_symbolic(expression: Expr, language: str, stacked: bool = True) -> NotationNodes:
    """Write `expression` with its symbols. `stacked` selects stacked fractions instead of slashes."""
    return _NotationWriter(language, None).write(expression, stacked)[0]


def write_substituted(
    expression: Expr, result_precision: Precision, language: str, stacked: bool = True
) -> NotationNodes:
    """Write `expression` with its values substituted.

    Use the fewest digits from which a manual calculation reproduces the result at `result_precision`.
    """
    extra_digits = _count_extra_digits(expression, result_precision)
    return _NotationWriter(language, lambda var: _extend_precision(var, extra_digits)).write(expression, stacked)[0]


_MAX_EXTRA_DIGITS = 13


def _extend_precision(var: Var, extra_digits: int) -> Precision:
    return var.precision.with_extra_digits(extra_digits) if extra_digits < _MAX_EXTRA_DIGITS else Precision(digits=17)


def _count_extra_digits(expression: Expr, result_precision: Precision) -> int:
    rounded_result = result_precision.round(expression.value)
    for extra_digits in range(_MAX_EXTRA_DIGITS):
        try:
            if result_precision.round(_evaluate_rounded(expression, extra_digits)) == rounded_result:
                return extra_digits
        except ArithmeticError:
            continue  # rounding made a divisor zero or a radicand negative
    return _MAX_EXTRA_DIGITS


def _evaluate_rounded(expression: Expr, extra_digits: int) -> float:
    if isinstance(expression, Operation):
        return float(
            apply_operation(
                expression.name, [_evaluate_rounded(operand, extra_digits) for operand in expression.operands]
            )
        )
    if isinstance(expression, Var):
        return float(_extend_precision(expression, extra_digits).round(expression.value))
    return expression.value
