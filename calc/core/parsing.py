"""Parse numbers as engineers enter them: "1,9", "1.9", "1 420", "−28", "1,21e-5", "16 атм"."""

import math
import re
from functools import cache

from calc.core.errors import InvalidValueError
from calc.core.homoglyphs import LATIN_TO_CYRILLIC
from calc.core.precision import round_float_noise
from calc.core.text import LANGUAGES, join_text, make_translator, to_plain_text, truncate_text
from calc.core.units import Unit, list_compatible_units

_ = make_translator("core")

MAX_NUMBER_LENGTH = 100
# A tab is not mapped to a space: it separates spreadsheet cells, which must not be parsed as one number.
_LOOKALIKES = str.maketrans("−–—‑‐‒\u00a0\u202f\u2009\u2007º˚", "------    °°") | {ord("℃"): "°C"}
# Text copied from a browser or from the Windows calculator comes wrapped in invisible marks.
_INVISIBLE_CHARACTERS = " \t\r\n\ufeff\u200b\u200e\u200f\u202a\u202c\u202d"
_FROM_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NUMBER_PATTERN = re.compile(
    r"""(?P<sign>[-+]?)\ ?
    (?P<digits>(?:[1-9][0-9]{0,2}(?:\ [0-9]{3})+|[0-9]+)(?:[.,][0-9]*)?|[.,][0-9]+)
    (?:[eEеЕ](?P<power>[-+]?[0-9]+) | \ ?[·*×xх]\ ?10(?:\^(?P<caret>[-+]?[0-9]+)|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)))?
    \ *(?P<unit>(?:(?:[^\W\d]|[°%]|(?<=\ )1/).*)?)""",
    re.VERBOSE,
)
_TIME_UNIT_ALIASES = {"час": "ч", "сек": "с", "сутки": "сут", "hour": "h", "hr": "h", "sec": "s"}


def _make_unit_key(spelling: str) -> str:
    """Normalise `spelling`, so that "кг/сек" equals "кг/c" with a Latin c, and "m³/h" equals "m3/hr" and "m3_h"."""
    key = re.sub(r"[\s.·*^]", "", spelling.translate(_LOOKALIKES).translate(_FROM_SUPERSCRIPT).casefold())
    if re.search("[а-я]", key):
        key = key.translate(LATIN_TO_CYRILLIC)
    numerator, slash, denominator = key.replace("_", "/").partition("/")
    return numerator + slash + _TIME_UNIT_ALIASES.get(denominator, denominator)


@cache
def _map_spellings_to_units(field_unit: Unit) -> dict[str, Unit]:
    return {
        _make_unit_key(spelling): unit
        for unit in reversed(list_compatible_units(field_unit))
        for spelling in (*unit.spellings, *(to_plain_text(unit.label, language) for language in LANGUAGES))
    }


def find_unit(spelling: str, field_unit: Unit) -> Unit | None:
    """Return the unit of the same kind as `field_unit` that has `spelling` in either language, or None."""
    return _map_spellings_to_units(field_unit).get(_make_unit_key(spelling))


def split_number(text: str) -> tuple[float, str]:
    """Split `text` into a number and the unit text after it. A comma is always a decimal mark.

    Raise `InvalidValueError` if `text` is not a number, or overflows or underflows a float.
    """
    normalized_text = text.translate(_LOOKALIKES).strip().strip(_INVISIBLE_CHARACTERS)
    match = _NUMBER_PATTERN.fullmatch(normalized_text) if len(normalized_text) <= MAX_NUMBER_LENGTH else None
    if match is None:
        raise InvalidValueError(_("“{text}” is not a number. Type it like 1.9 or 1 420", text=truncate_text(text)))
    exponent = match["power"] or match["caret"] or (match["raised"] or "0").translate(_FROM_SUPERSCRIPT)
    digits = match["digits"].replace(" ", "").replace(",", ".")
    value = float(f"{match['sign']}{digits}e{exponent}")
    if not math.isfinite(value) or (value == 0 and float(digits) != 0):
        raise InvalidValueError(_("“{text}” is too large or too small to work with", text=truncate_text(text)))
    return value + 0.0, match["unit"]  # adding zero turns −0 into 0


def parse_quantity(text: str, unit: Unit, gravity: float, display_unit: Unit | None = None) -> float:
    """Parse `text` and return its value in `unit`. A number without a unit is read in `display_unit`, if that is set.

    `gravity` is in m/s². Raise `InvalidValueError` for an invalid number or an incompatible unit.
    """
    value, spelling = split_number(text)
    input_unit = find_unit(spelling, unit) if spelling else display_unit or unit
    if input_unit is None:
        if unit.label == "":
            raise InvalidValueError(
                _("This number takes no unit, but “{text}” follows it", text=truncate_text(spelling))
            )
        unit_list = join_text(*(other.label for other in list_compatible_units(unit)), separator=", ")
        raise InvalidValueError(
            _("“{text}” is not a unit of this field. Use {units}", text=truncate_text(spelling), units=unit_list)
        )
    converted_value = value if input_unit == unit else round_float_noise(input_unit.convert_to(unit, value, gravity))
    if not math.isfinite(converted_value) or (converted_value == 0 and value != 0):
        raise InvalidValueError(_("“{text}” is too large or too small to work with", text=truncate_text(text)))
    return converted_value
