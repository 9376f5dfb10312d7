"""Evaluate a printed formula from its characters alone, independently of the expression tree."""

import math
import re
from decimal import Decimal

from calc.core.notation import Atom, Brackets, Fraction, OperatorSign, Power, SquareRoot, write_substituted
from calc.core.outcome import Step
from calc.core.text import FormattedNumber

EVAL_NAMESPACE = {
    "π": math.pi,
    "DEG": math.pi / 180,
    "sin": math.sin,
    "cos": math.cos,
    "arccos": math.acos,
    "exp": math.exp,
    "ln": math.log,
    "lg": math.log10,
    "sqrt": math.sqrt,
    "ceil": lambda x: math.ceil(round(x, 9)),
    "floor": lambda x: math.floor(round(x, 9)),
}


def serialize_spans(spans):
    return "".join(f"^({span.text})" if span.shift > 0 else span.text for span in spans)


def serialize_notation(nodes):
    """Serialise `nodes`. Only fractions, radicals and exponents add brackets; all others must have been printed."""
    text = ""
    for node in nodes:
        match node:
            case Atom(spans):
                text += serialize_spans(spans)
            case OperatorSign(sign):
                text += sign
            case Fraction(numerator, denominator):
                text += f"(({serialize_notation(numerator)})/({serialize_notation(denominator)}))"
            case Power(base, exponent):
                text += f"{serialize_notation(base)}^({serialize_notation(exponent)})"
            case SquareRoot(body):
                text += f"sqrt({serialize_notation(body)})"
            case Brackets(body, kind):
                text += f"{'' if kind == 'round' else kind}({serialize_notation(body)})"
    return text


def evaluate_text(text):
    for symbol, replacement in {",": ".", ";": ",", "−": "-", "·": "*", "^": "**", "°": "*DEG"}.items():
        text = text.replace(symbol, replacement)
    return eval(text, dict(EVAL_NAMESPACE))


def assert_formula_reproduces_result(expression, precision, language, stacked):
    line = serialize_notation(write_substituted(expression, precision, language, stacked))
    printed_result = serialize_spans(FormattedNumber(expression.value, precision=precision).to_spans(language))
    expected = Decimal(re.sub(r"·10\^\((.*)\)", r"e\1", printed_result).replace(",", ".").replace("−", "-"))
    assert precision.round(evaluate_text(line)) == expected, f"{line} = {printed_result}"


def assert_steps_reproduce_results(outcome):
    for step in outcome.steps:
        if isinstance(step, Step) and step.formula is not None:
            assert_formula_reproduces_result(step.formula, step.result.precision, "ru", stacked=True)
            assert_formula_reproduces_result(step.formula, step.result.precision, "en", stacked=False)
