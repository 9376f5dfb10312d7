"""Convert between the text of an editor and the raw value stored in the project."""

import json
from contextlib import suppress
from typing import Any

from calc.core.errors import InvalidValueError
from calc.core.fields import BoolField, ChoiceField, Field, NumberListField, NumericField
from calc.core.parsing import split_number
from calc.core.precision import convert_integral_float, format_for_editing, infer_precision
from calc.core.text import LANGUAGES, make_translator, to_plain_text
from calc.core.units import Unit

_ = make_translator("widgets")

_YES, _NO = _("yes"), _("no")
_BOOLEANS_BY_TEXT = {
    **dict.fromkeys(("true", "истина", "да", "yes", "1", "+"), True),
    **dict.fromkeys(("false", "ложь", "нет", "no", "0", "-"), False),
}


def _to_int_if_integral(value: float) -> float:
    return convert_integral_float(value)


def parse_raw_value(field: Field[Any], text: str, gravity: float, display_unit: Unit | None = None) -> Any:
    """Convert `text` to the raw value of `field`; blank text gives None.

    A valid number is converted from `display_unit` to the field's unit. Invalid text is kept, with `display_unit`
    appended to a bare number if that is not the field's unit.
    """
    if not text.strip():
        return None
    if isinstance(field, BoolField):
        return _BOOLEANS_BY_TEXT.get(text.strip().casefold(), text)
    if isinstance(field, ChoiceField):
        for key, option in field.options.items():
            if text.strip().casefold() in (
                key.casefold(),
                *(to_plain_text(option, name).casefold() for name in LANGUAGES),
            ):
                return key
    with suppress(InvalidValueError):
        if isinstance(field, NumberListField):
            return [_to_int_if_integral(var.value) for var in field.parse(text, gravity)]
        if isinstance(field, NumericField):
            return _to_int_if_integral(field.parse_number(text, gravity, display_unit))
    if isinstance(field, NumericField) and display_unit and display_unit != field.unit:
        with suppress(InvalidValueError):
            if not split_number(text)[1]:  # without a unit, it would be parsed in the field's unit
                return f"{text.strip()} {to_plain_text(display_unit.label, 'en')}"
    return text


def format_raw_value(
    field: Field[Any], raw_value: Any, language: str, gravity: float, display_unit: Unit | None = None
) -> str:
    """Format `raw_value` for the editor of `field`, in `display_unit` if it is given."""
    if raw_value is None:
        return ""
    if isinstance(field, BoolField) and isinstance(raw_value, bool):
        return (_YES if raw_value else _NO).to_plain_text(language)
    if isinstance(raw_value, str):
        if isinstance(field, ChoiceField) and raw_value in field.options:
            return to_plain_text(field.options[raw_value], language)
        if isinstance(field, NumericField) and display_unit and display_unit != field.unit:
            with suppress(InvalidValueError):
                if not split_number(raw_value)[1]:
                    return f"{raw_value.strip()} {to_plain_text(field.unit.label, language)}"
        return raw_value
    if isinstance(field, NumericField):
        if isinstance(raw_value, list) and isinstance(field, NumberListField):
            return "; ".join(format_raw_value(field, item, language, gravity) for item in raw_value)
        if isinstance(raw_value, int | float) and not isinstance(raw_value, bool) and abs(raw_value) < 1e300:
            return format_for_editing(field.unit.convert_to(display_unit or field.unit, raw_value, gravity), language)
    return json.dumps(raw_value, ensure_ascii=False)


def format_linked_value(
    field: Field[Any], value: Any, language: str, gravity: float, display_unit: Unit | None = None
) -> str:
    """Format the resolved link `value`, rounding a calculated number. Return "?" if it is None."""
    if value is None:
        return "?"
    if isinstance(field, NumericField) and isinstance(value, float):
        number = field.unit.convert_to(display_unit or field.unit, value, gravity)
        return format_for_editing(float(infer_precision(number).round(number)), language)
    return format_raw_value(field, value, language, gravity, display_unit)
