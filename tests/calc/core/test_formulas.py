import math
import operator

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from calc.core import expression as ex
from calc.core.expression import Var
from calc.core.notation import write_substituted, write_symbolic
from calc.core.precision import DEFAULT_PRECISION, INTEGER_PRECISION, TENTHS, Precision, format_for_editing
from calc.core.text import FormattedNumber, make_translator, to_html
from calc.core.units import KILONEWTON, METRE, MILLIMETRE
from tests.support.printed_formulas import assert_formula_reproduces_result, serialize_notation

a, b, c, negative = Var("a", 2), Var("b", 3), Var("c", 4), Var("m", -28)


@pytest.mark.parametrize(
    ("formula", "symbols"),
    [
        (a - (b - c), "a−(b−c)"),
        (a - b - c, "a−b−c"),
        ((a + b) * c, "(a+b)·c"),
        (a / (b * c), "a/(b·c)"),
        (a / b * c, "(a/b)·c"),
        (a / (b / c), "a/(b/c)"),
        ((a * b) ** 2, "(a·b)^(2)"),
        ((a**b) ** c, "(a^(b))^(c)"),
        (-(a + b), "−(a+b)"),
        ((-a) ** 2, "(−a)^(2)"),
    ],
)
def test_write_symbolic_brackets_by_precedence(formula, symbols):
    assert serialize_notation(write_symbolic(formula, "en", stacked=False)) == symbols


def test_write_substituted_brackets_negative_and_scientific_numbers():
    formula = (a - negative) / Var("α", 1.21e-5)
    assert (
        serialize_notation(write_substituted(formula, DEFAULT_PRECISION, "ru", stacked=False))
        == "(2−(−28))/(1,21·10^(−5))"
    )


def test_write_substituted_adds_digits_for_close_operands():
    formula = Var("x", 100.123456, precision=DEFAULT_PRECISION) - Var("y", 100.1, precision=DEFAULT_PRECISION)
    assert serialize_notation(write_substituted(formula, DEFAULT_PRECISION, "en")) == "100.12346−100.1"


def extend_tree_strategy(subtrees):
    binary = st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv, ex.minimum, ex.maximum])
    unary = st.sampled_from(
        [
            operator.neg,
            abs,
            ex.sqrt,
            ex.ln,
            ex.ceil,
            lambda x: x**2,
            lambda x: x**0.25,
            lambda x: ex.sin(ex.from_degrees(x)),
        ]
    )
    return st.tuples(binary, subtrees, subtrees) | st.tuples(unary, subtrees)


def build_expression(tree):
    return tree if isinstance(tree, Var) else tree[0](*map(build_expression, tree[1:]))


numbers = st.floats(1e-6, 1e5) | st.floats(-1e3, -1e-3)
variables = st.builds(
    Var,
    st.just("x"),
    numbers,
    precision=st.sampled_from([None, DEFAULT_PRECISION, TENTHS.floor, INTEGER_PRECISION.ceiling]),
)


@settings(max_examples=400)
@given(
    st.recursive(variables, extend_tree_strategy, max_leaves=7),
    st.sampled_from([DEFAULT_PRECISION, TENTHS.floor, DEFAULT_PRECISION.ceiling]),
    st.booleans(),
)
def test_write_substituted_reproduces_printed_result(tree, precision, stacked):
    try:
        formula = build_expression(tree)
    except ArithmeticError:
        assume(False)
    assume(abs(formula.value) < 1e9)
    assert_formula_reproduces_result(formula, precision, "ru", stacked)


def test_expression_evaluates_floats_and_arrays():
    def build_formula(x):
        return ex.sqrt(x) * ex.PI + 2 / x

    expected = [math.pi + 2, 2 * math.pi + 0.5]
    assert build_formula(ex.wrap_array(np.array([1.0, 4.0]))).array == pytest.approx(expected)
    assert build_formula(Var("x", 4)).value == pytest.approx(expected[1])


@pytest.mark.parametrize("formula", [lambda: ex.sqrt(negative), lambda: a / 0, lambda: negative**0.5, lambda: ex.ln(0)])
def test_expression_raises_outside_domain(formula):
    with pytest.raises(ArithmeticError):
        formula()


@pytest.mark.parametrize(
    ("value", "precision", "expected"),
    [
        (78.29, TENTHS.floor, "78,2"),
        (15.21, TENTHS.ceiling, "15,3"),
        (0.1 * 3, TENTHS.ceiling, "0,3"),
        (2.5, INTEGER_PRECISION, "3"),
        (-0.2, INTEGER_PRECISION, "0"),
        (35170.4, DEFAULT_PRECISION, "35170"),
        (1.21e-5, None, "1,21·10⁻⁵"),
        (-28, None, "−28"),
    ],
)
def test_formatted_number_rounds_and_localizes(value, precision, expected):
    assert FormattedNumber(value, precision=precision).to_plain_text("ru") == expected


def test_format_for_editing_keeps_all_digits():
    assert (format_for_editing(1.21e-5, "ru"), format_for_editing(-1420.125, "en"), format_for_editing(2e5, "ru")) == (
        "1,21e-5",
        "-1420.125",
        "200000",
    )


def test_formatted_operands_agree_with_verdict():
    limit = Var("L_max", 78.239, METRE, TENTHS.floor)
    passing, failing = Var("L", 78.23, METRE) <= limit, Var("L", 78.2391, METRE, Precision(3)) <= limit
    assert [operand.to_plain_text("en") for operand in passing.formatted_operands] == ["78.23\u00a0m", "78.24\u00a0m"]
    assert (bool(passing), bool(failing)) == (True, False)
    demand, rounded_limit = (operand.precision.round(operand.value) for operand in failing.formatted_operands)
    assert demand > rounded_limit


def test_utilisation_exceeds_one_on_failure():
    assert ((a <= 4).utilisation, (a >= 4).utilisation, (a > 0).utilisation) == (0.5, 2, None)


def test_condition_rejects_mixed_units():
    with pytest.raises(TypeError):
        assert Var("L", 1, METRE) <= Var("l", 1, MILLIMETRE)


def test_customary_unit_depends_on_gravity():
    force = Var("F", 98.1, KILONEWTON)
    assert [force.format_in_customary_unit(g).value for g in (10, 9.81)] == pytest.approx([9.81, 10])


def test_user_text_is_not_parsed_as_markup():
    text = make_translator("core")("L_max of {name}", name="<b>a_b {x}</b>")
    assert text.to_plain_text("en") == "L_max of <b>a_b {x}</b>"
    assert to_html(text, "en").count("<sub>") == 1
    assert "<b>" not in to_html(text, "en")
