"""An error message names the rejected value and the limit, in both languages."""

import pytest

from calc import InputError, calculate
from calc.core.errors import InvalidValueError
from calc.core.fields import BoolField, ChoiceField, NumberField, NumberListField, TextField
from calc.core.tables import TableField
from calc.core.text import NO_BREAK_SPACE, make_translator, to_html
from calc.core.units import METRE
from tests.support.contract import load_example_inputs

LABEL = make_translator("core")("Parameters")
NUMBER = NumberField(LABEL, "L", METRE, max_value=5)
TABLE = TableField(LABEL, {"name": TextField(LABEL)}, min_rows=2)


def get_parse_error(field, raw):
    with pytest.raises(InvalidValueError) as exc_info:
        field.parse(raw, 10)
    return exc_info.value.error_message


def render_text(message, language):
    return message.to_plain_text(language).replace(NO_BREAK_SPACE, " ")


@pytest.mark.parametrize(
    ("field", "raw", "english", "russian"),
    [
        (NUMBER, 7.5, "7.5 m is out of range. Allowed: at most 5 m", "7,5 м"),
        (NUMBER, "abc", "“abc” is not a number", "«abc»"),
        (NUMBER, True, "finite number; got true", "задано: true"),
        (NUMBER, float("inf"), "finite number; got inf", "задано: inf"),
        pytest.param(NUMBER, 10**5000, "got an integer of more than 40 digits", "длиннее 40 цифр", id="long_integer"),
        (
            NumberListField(LABEL, max_count=2),
            "1; 2; 3",
            "1 to 2 numbers separated by semicolons; got a list of length 3",
            "длиной 3",
        ),
        (ChoiceField(LABEL, {"a": "A"}), "b", "“b” is not one of: A (a)", "«b»"),
        (BoolField(LABEL), "yes", "true or false; got the text “yes”", "текст «yes»"),
        (BoolField(LABEL), None, "got an empty value", "пустое значение"),
        (TextField(LABEL), 1.5, "Expected text; got 1.5", "задано: 1.5"),
        (TextField(LABEL), "x" * 201, "x…” has 201 characters. The limit is 200", "201"),
        (TABLE, {"name": "a"}, "list of rows; got an object", "задано: объект"),
        (TABLE, [{"name": "a"}, "b"], "Row 2 must be an object of keys and values; got the text “b”", "Строка 2"),
        (TABLE, [{"name": "a"}], "Too few rows: 1. The minimum is 2", "строк: 1"),
    ],
)
def test_field_error_names_value(field, raw, english, russian):
    message = get_parse_error(field, raw)
    assert english in render_text(message, "en")
    assert russian in render_text(message, "ru")


def test_quoted_text_is_truncated_and_escaped():
    message = get_parse_error(BoolField(LABEL), "<b>{x}_y" + "z" * 1000)
    assert render_text(message, "en").endswith("“<b>{x}_y" + "z" * 31 + "…”")
    assert "&lt;b&gt;{x}_y" in to_html(message, "en")


@pytest.mark.parametrize(
    ("module", "overrides", "key", "expected"),
    [
        ("loop", {"outdoor_temp_c": -20, "install_temps_c": [0, -31, 5]}, "install_temps_c", "−20 °C; got −31 °C"),
        (
            "bellows",
            {"work_pressure_mpa": 1.6, "test_pressure_mpa": 1.25},
            "test_pressure_mpa",
            "1.6 MPa; got 1.25 MPa",
        ),
        ("pipe_strength", {"pipe_od_mm": 100, "pipe_wall_mm": 30}, "pipe_wall_mm", "25 mm; got 30 mm"),
    ],
)
def test_rule_error_names_limit_and_value(module, overrides, key, expected):
    with pytest.raises(InputError) as exc_info:
        calculate(module, load_example_inputs(module) | overrides)
    (message,) = (message for message in exc_info.value.messages if message.field == key)
    assert render_text(message.text, "en").endswith(expected)
