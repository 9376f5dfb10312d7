"""Normalise header text, and split a header into its name and unit."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from calc.core import units
from calc.core.homoglyphs import CYRILLIC_HOMOGLYPHS, LATIN_HOMOGLYPHS
from calc.core.parsing import find_unit
from calc.core.units import Unit

PER_MILLE = Unit("ratio", "‰", 1e-3, spellings=("промилле",))
MAX_HEADER_LENGTH = 200
# One unit per dimension that a column can have. A single "h" or "н" after a name is a symbol, not a unit.
_REFERENCE_UNITS = (units.METRE, units.GCAL_H, units.T_H, units.M3_H, units.PASCAL, units.HECTARE, units.M_S, PER_MILLE)
_LATIN, _RUSSIAN = LATIN_HOMOGLYPHS, CYRILLIC_HOMOGLYPHS
_TO_RUSSIAN, _TO_LATIN = str.maketrans(_LATIN, _RUSSIAN), str.maketrans(_RUSSIAN + "ё", _LATIN + "e")
_BRACKETED_PATTERN = re.compile(r"(.*?)[\s,]*[(\[]([^()\[\]]*)[)\]]")
# Unsupported units are split from the name, so that the import asks for the unit instead of assuming metres.
_UNSUPPORTED_UNIT_PATTERN = re.compile(
    r"(.+?)(?:[ _](?:in|в))?[ _](ft|feet|foot|yd|yards?|mi|miles?|in|inch(?:es)?|фут\w*|дюйм\w*)", re.I
)
_INVISIBLE_PATTERN = re.compile(r"[\u00ad\u200b\u200e\u200f\u2060]")
_DBF_NAME_BYTES = 10
_FULL_HEADERS = (
    "вентиляция", "отопление", "технология", "кондиционирование", "нагрузка", "тепловая нагрузка", "мощность", "расход",
    "диаметр", "внутренний диаметр", "наружный диаметр", "условный диаметр", "толщина", "шероховатость", "отметка",
    "высота", "начало", "протяженность", "прокладка", "состояние", "статус", "отключен", "закрыт", "присоединение",
    "наименование", "название", "ventilation", "inner diameter", "outer diameter", "building height", "local losses",
)  # fmt: skip
_DIAMETER_SIGN_PATTERN = re.compile(r"[Øø\u2300\u2205]")


def normalize_whitespace(text: str) -> str:
    """Collapse the whitespace in `text`, remove invisible characters and apply NFC normalisation."""
    if not text.isprintable():
        text = _INVISIBLE_PATTERN.sub("", text)
    return " ".join(unicodedata.normalize("NFC", text).split())


_SPACING_PATTERN = re.compile(r"[ _.\-–—](?:(?<!\d.)[ _.\-–—]*|[ _.\-–—]*(?!\d))")  # except between digits


def make_match_key(text: str) -> str:
    """Return a key for `text` that ignores case, spacing and Latin look-alikes of Cyrillic letters."""
    text = _SPACING_PATTERN.sub("", text.casefold())
    for russian, latin in zip(_RUSSIAN + "ё", _LATIN + "e", strict=True):
        text = text.replace(russian, latin)
    return text


def make_match_keys(names: Iterable[str]) -> list[str]:
    """Apply `make_match_key` in one pass to `names`, which must contain no line breaks."""
    return make_match_key("\n".join(names)).split("\n")


def normalize_words(text: str) -> str:
    """Convert `text` to the form that role patterns match: lower-case words, each in one alphabet, separated by single
    spaces.
    """
    text = re.sub(r"(?<=[^\W\d_])-\s*\n\s*", "", text[:MAX_HEADER_LENGTH])
    text = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=[а-я]{2})(?=[А-Я][а-я])",
        " ",
        normalize_whitespace(_DIAMETER_SIGN_PATTERN.sub(" d ", text)),
    )
    words = re.sub(r"[_.,:;\-–—()\[\]\"«»]", " ", text.casefold().replace("ё", "е")).split()
    return " ".join(map(_convert_to_one_alphabet, words))


def _convert_to_one_alphabet(word: str) -> str:
    russian_count = len(re.findall("[а-я]", word))
    if not russian_count or not (latin_count := len(re.findall("[a-z]", word))):
        return word
    # A symbol such as Dвн keeps its Latin D, which has no Cyrillic look-alike.
    return word.translate(_TO_LATIN if latin_count > 2 * russian_count else _TO_RUSSIAN)


def match_unit(unit_text: str, candidates: Iterable[Unit]) -> Unit | None:
    """Return the one of `candidates` that `unit_text` denotes, or None."""
    stripped_text = unit_text.strip(" _()[]")
    return next((unit for unit in candidates if stripped_text and find_unit(stripped_text, unit) == unit), None)


@lru_cache(maxsize=1024)
def parse_unit(unit_text: str) -> Unit | None:
    """Return the unit that `unit_text` denotes in any dimension that a column can have, or None."""
    stripped_text = unit_text.strip(" _()[]")
    return (
        next(filter(None, (find_unit(stripped_text, reference_unit) for reference_unit in _REFERENCE_UNITS)), None)
        if stripped_text
        else None
    )


def complete_truncated_header(header: str) -> str:
    """Return the full form of `header` if it is a known one cut to a .dbf field name, as «Венти» is in UTF-8.

    Otherwise return `header`.
    """
    if _DBF_NAME_BYTES not in (len(header), len(header.encode(errors="replace"))) or not (
        words := normalize_words(header)
    ):
        return header
    return next((full for full in _FULL_HEADERS if len(words) > 4 and full.startswith(words)), header)


def split_header(header: str) -> tuple[str, str]:
    """Split `header` into (name, unit text), as in "Длина, м", "Length [m]", "Длина м" or "length_m".

    The unit text may be empty, or may not be a known unit.
    """
    text = normalize_whitespace(header[:MAX_HEADER_LENGTH]).rstrip(":*").replace("_per_", "/")
    if bracket_match := _BRACKETED_PATTERN.fullmatch(text):
        name, unit = split_header(bracket_match[1])
        if parse_unit(unit) and not parse_unit(bracket_match[2]):  # "Load, kW (heating)"
            return f"{name} {bracket_match[2]}", unit
        return bracket_match[1], bracket_match[2].strip()
    if "," in text:
        name, _comma, unit = text.rpartition(",")
        return name.strip(), unit.strip()
    for separator in re.finditer(r"[ _]", text):
        if parse_unit(text[separator.end() :]):
            return text[: separator.start()].removesuffix(" в").removesuffix(" in"), text[separator.end() :]
    return (
        (unsupported_match[1], unsupported_match[2])
        if (unsupported_match := _UNSUPPORTED_UNIT_PATTERN.fullmatch(text))
        else (text, "")
    )
