"""Parsing of numbers and units in user input."""

import math
import random
import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc.core import units as u
from calc.core.errors import InvalidValueError
from calc.core.parsing import find_unit, parse_quantity, split_number
from calc.core.precision import format_for_editing
from calc.core.text import LANGUAGES, to_plain_text

UNITS = [unit for unit in vars(u).values() if isinstance(unit, u.Unit)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,9", 1.9),
        ("1.9", 1.9),
        (",5", 0.5),
        ("5,", 5),
        ("1,420", 1.42),
        ("1 420", 1420),
        ("1\u00a0420\u202f000,5", 1420000.5),
        ("−28", -28),
        ("– 28", -28),
        ("‐28", -28),
        ("+7", 7),
        ("007", 7),
        ("1,21e-5", 1.21e-5),
        ("1,21Е−05", 1.21e-5),
        ("1,21·10⁻⁵", 1.21e-5),
        ("2 x 10^5", 2e5),
        ("\t12\r\n", 12),
        ("\u202d1 420,5\u202c", 1420.5),
        ("\ufeff3", 3),
    ],
)
def test_split_number_accepts_supported_formats(text, value):
    assert split_number(text) == (value, "")


@pytest.mark.parametrize(
    "text",
    [
        *("", " ", "-", ",", "abc", "nan", "inf", "Infinity", "0x10", "1_000", "--5", "5-", "5–10", "1/2", "5½", "10²"),
        *(
            "1.420,5",
            "1,420.5",
            "1,2,3",
            "1, 5",
            "1 42",
            "12 3456",
            "0 500",
            "1,5 000",
            "1  420",
            "2x10",
            "1e",
            "1e1,5",
        ),
        *("1\t420", "1\n420", "1\u200b420", "١٢", "5٣", "1e999", "1e-999", "9" * 101, "1e" + "9" * 90, "\ud800", "5\0"),
    ],
    ids=ascii,
)
def test_parse_quantity_rejects_malformed_number(text):
    with pytest.raises(InvalidValueError):
        parse_quantity(text, u.METRE, 10)


@pytest.mark.parametrize(
    ("text", "unit", "gravity", "value"),
    [
        ("16 атм", u.MEGAPASCAL, 10, 1.6),
        ("16 кгс/см2", u.MEGAPASCAL, 9.81, 1.5696),
        ("16bar", u.MEGAPASCAL, 9.81, 1.6),
        ("1,6 мпа", u.KILOPASCAL, 10, 1600),
        ("25 м вод. ст.", u.KILOPASCAL, 10, 250),
        ("25 м", u.HEAD, 10, 25),
        ("2,5 тс", u.KILONEWTON, 9.81, 24.525),
        ("1 420 мм", u.METRE, 10, 1.42),
        ("3 m^2", u.CM2, 10, 30000),
        ("1 Гкал/ч", u.MEGAWATT, 10, 1.163),
        ("10 кг/с", u.T_H, 10, 36),
        ("−28 °С", u.CELSIUS, 10, -28),
        ("150 ºC", u.CELSIUS, 10, 150),
        ("150℃", u.CELSIUS, 10, 150),
        ("1,2e-5 1/°C", u.PER_CELSIUS, 10, 1.2e-5),
        ("5%", u.PERCENT, 10, 5),
    ],
)
def test_parse_quantity_converts_units(text, unit, gravity, value):
    assert parse_quantity(text, unit, gravity) == value


@pytest.mark.parametrize(
    ("text", "unit"),
    [("5 кг", u.METRE), ("5 м", u.MEGAPASCAL), ("5 м²", u.METRE), ("5 %", u.DIMENSIONLESS), ("5 м 3 см", u.METRE)],
)
def test_parse_quantity_rejects_incompatible_unit(text, unit):
    with pytest.raises(InvalidValueError, match="unit"):
        parse_quantity(text, unit, 10)


def test_parse_quantity_prefers_explicit_unit_to_display_unit():
    assert parse_quantity("16", u.MEGAPASCAL, 10, u.ATMOSPHERE) == 1.6
    assert parse_quantity("2 МПа", u.MEGAPASCAL, 10, u.ATMOSPHERE) == 2


@pytest.mark.parametrize(("text", "unit"), [("5e-324 mm", u.METRE), ("1e308 km", u.MILLIMETRE)])
def test_parse_quantity_rejects_conversion_overflow_and_underflow(text, unit):
    with pytest.raises(InvalidValueError, match="too large or too small"):
        parse_quantity(text, unit, 10)


def test_parse_quantity_normalizes_negative_zero():
    assert math.copysign(1, parse_quantity("-0,0", u.METRE, 10)) == 1


def test_find_unit_resolves_every_spelling_to_equal_factor():
    for field_unit in UNITS:
        for unit in u.list_compatible_units(field_unit):
            for spelling in (*unit.spellings, *(to_plain_text(unit.label, language) for language in LANGUAGES)):
                resolved_unit = find_unit(spelling, field_unit)
                assert (resolved_unit.factor, resolved_unit.is_gravitational) == (unit.factor, unit.is_gravitational), (
                    spelling
                )
                assert parse_quantity(f"3 {spelling}", field_unit, 9.81) == pytest.approx(
                    unit.convert_to(field_unit, 3, 9.81), rel=1e-11
                )


@given(st.floats(-1e300, 1e300, allow_subnormal=False), st.sampled_from(LANGUAGES))
def test_format_for_editing_round_trips(value, language):
    assert parse_quantity(format_for_editing(value, language), u.DIMENSIONLESS, 10) == pytest.approx(
        value, rel=1e-11, abs=0
    )


@given(st.decimals(-(10**9), 10**9, places=3), st.sampled_from(" \u00a0\u202f"), st.sampled_from(".,"))
def test_split_number_matches_decimal_for_grouped_digits(number: Decimal, space, mark):
    assert split_number(f"{number:,f}".replace(",", space).replace(".", mark))[0] == float(number)


FUZZ_TOKENS = [*"0123456789 ,.-+−eе·×^²⁻/%°\t\n_", "10", "000", "e308", "мм", "m", "атм", "тс", "1/", "\ud800"]


def test_parse_quantity_returns_finite_number_or_error_for_random_text():
    generator, accepted_count = random.Random(5), 0
    for _ in range(10_000):
        tokens = [*FUZZ_TOKENS, chr(generator.randrange(0x3000))]
        text = "".join(generator.choices(tokens, k=generator.randrange(8)))
        try:
            value = parse_quantity(text, generator.choice(UNITS), 9.81)
        except InvalidValueError as error:
            assert all(error.error_message.to_plain_text(language) for language in LANGUAGES)
        else:
            accepted_count += 1
            assert math.isfinite(value), text
            if re.fullmatch(r"[-+0-9.,e]+", text):
                assert value == float(text.replace(",", ".")), text
    assert accepted_count > 500


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2000000 kcal/h", u.GCAL_H, 2),
        ("2000 Мкал/час", u.GCAL_H, 2),
        ("1163000 Вт", u.GCAL_H, 1),
        ("3,6 GJ/hr", u.MEGAWATT, 1),
        ("10 кг/сек", u.T_H, 36),
        ("10 кг/c", u.T_H, 36),
        ("36 куб.м/час", u.L_S, 10),
        ("36 m3_h", u.L_S, 10),
        ("5 п.м", u.METRE, 5),
    ],
)
def test_parse_quantity_accepts_table_header_spellings(text, unit, value):
    assert parse_quantity(text, unit, 10) == pytest.approx(value)
