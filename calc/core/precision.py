"""Round and format numbers for display. Display rounding never affects a calculation."""

import math
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

MINUS = "−"
# Digits past the twelfth are binary noise: 0.3 * 10 must not round down to 2.
TRUSTED_DIGITS = 12
# Results of a long calculation that differ by less than this fraction are treated as equal.
RELATIVE_TOLERANCE = 1e-9
_WIDE_CONTEXT = Context(prec=700)


def round_float_noise(value: float) -> float:
    """Round `value` to `TRUSTED_DIGITS` significant digits."""
    return float(f"{value:.{TRUSTED_DIGITS}g}")


def convert_integral_float(value: float) -> float:
    """Return `value` as an `int` if it is a whole number below 1e15, so that it is written without ".0"."""
    return int(value) if value % 1 == 0 and abs(value) < 1e15 else float(value)


def round_up(value: float, decimals: int) -> float:
    """Round `value` up to `decimals` decimal places, ignoring floating-point noise."""
    scale: int = 10**decimals
    return math.ceil(round_float_noise(value * scale)) / scale


@dataclass(frozen=True, slots=True)
class Precision:
    """A count of significant `digits` (integer digits are kept below 1e9), or a fixed count of `decimals`."""

    digits: int = 4
    decimals: int | None = None
    rounding: str = ROUND_HALF_UP

    def round(self, value: float) -> Decimal:
        """Round `value` to this precision. The result is never negative zero."""
        exact = Decimal(f"{value:.{max(TRUSTED_DIGITS, self.digits)}g}")
        decimal_count = self.decimals
        if decimal_count is None:
            decimal_count = self.digits - 1 - exact.adjusted()
            if exact.adjusted() < 9:
                decimal_count = max(decimal_count, 0)
        number = exact.quantize(Decimal(1).scaleb(-decimal_count), self.rounding, _WIDE_CONTEXT)
        if self.decimals is None:
            number = number.normalize(_WIDE_CONTEXT)
        return number if number else abs(number)

    def with_extra_digits(self, extra_digits: int) -> "Precision":
        """Return a precision with `extra_digits` more digits that rounds to nearest; for 0, return this one."""
        if not extra_digits:
            return self
        return Precision(self.digits + extra_digits, None if self.decimals is None else self.decimals + extra_digits)

    @property
    def floor(self) -> "Precision":
        """This precision rounding down, for limits."""
        return replace(self, rounding=ROUND_FLOOR)

    @property
    def ceiling(self) -> "Precision":
        """This precision rounding up, for required values."""
        return replace(self, rounding=ROUND_CEILING)


DEFAULT_PRECISION = Precision()
INTEGER_PRECISION = Precision(decimals=0)
TENTHS = Precision(decimals=1)
HUNDREDTHS = Precision(decimals=2)
THOUSANDTHS = Precision(decimals=3)
FULL_PRECISION = Precision(digits=TRUSTED_DIGITS)
INPUT_PRECISION = Precision(digits=8)  # for a column that repeats inputs


def infer_precision(value: float) -> Precision:
    """Return 8 digits if they represent `value` exactly, as for user input; otherwise 5, as for a computed value."""
    return Precision(digits=8 if float(f"{value:.8g}") == round_float_noise(value) else 5)


def format_number(number: Decimal, language: str) -> tuple[str, str]:
    """Return the mantissa and the decimal exponent of `number` in `language`.

    The exponent is "" from 1e-4 to below 1e9.
    """
    exponent = number.adjusted() if number and not -5 < number.adjusted() < 9 else 0
    digits = f"{number.scaleb(-exponent, _WIDE_CONTEXT):f}".replace("-", MINUS)
    if language == "ru":
        digits = digits.replace(".", ",")
    return digits, str(exponent).replace("-", MINUS) if exponent else ""


def format_for_editing(value: float, language: str) -> str:
    """Format `value` at full precision for an input field in `language`."""
    digits, exponent = format_number(FULL_PRECISION.round(value), language)
    return (f"{digits}e{exponent}" if exponent else digits).replace(MINUS, "-")
