"""The localities of СП 131.13330 with their climate, and the field that selects one."""

import difflib
import re
import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

from calc.core.errors import InvalidValueError
from calc.core.fields import LookupField
from calc.core.norms import CLIMATE, LOADS
from calc.core.provenance import Default, design_default
from calc.core.text import make_translator, truncate_text
from resources import ROOT

_ = make_translator("design_data")

_CLIMATE_TABLE = CLIMATE.cite_table("3.1")
_SNOW_TABLE = LOADS.cite_table("К.1")
_MAX_LISTED_MATCHES = 5


@dataclass(frozen=True)
class Locality:
    """One locality. `ground_snow_kpa` is None if СП 20.13330 does not list it."""

    region: str
    name: str
    outdoor_temp_c: float
    heating_days: int
    heating_mean_temp_c: float
    ground_snow_kpa: float | None = None

    @property
    def full_name(self) -> str:
        return f"{self.name}, {self.region}"


@cache
def load_localities() -> tuple[Locality, ...]:
    """Load the built-in localities, sorted by name."""
    regions = tomllib.loads((ROOT / "localities.toml").read_text(encoding="utf-8"))
    localities = (Locality(region, name, *row) for region, rows in regions.items() for name, row in rows.items())
    return tuple(sorted(localities, key=lambda locality: locality.full_name))


def _split_words(text: str) -> list[str]:
    """Split `text` into lower-case words, with ё as е and without a leading "г." or "город"."""
    return re.findall(r"\w+", re.sub(r"^\s*(г\.|г |город )", "", text.casefold().replace("ё", "е")))


@cache
def _build_word_index() -> dict[Locality, tuple[list[str], list[str]]]:
    return {locality: (_split_words(locality.name), _split_words(locality.region)) for locality in load_localities()}


def _has_prefixes(words: list[str], prefixes: list[str]) -> bool:
    return all(any(word.startswith(prefix) for word in words) for prefix in prefixes)


def _match_localities(text: str) -> list[Locality]:
    """Return the localities whose whole name opens `text`; any further words must be from the region's name."""
    words = _split_words(text)
    return [
        locality
        for locality, (name, region) in _build_word_index().items()
        if words[: len(name)] == name and _has_prefixes(region, words[len(name) :])
    ]


def search_localities(text: str) -> list[Locality]:
    """Return the localities with a word that starts with each word of `text`, or else those with a similar name."""
    words, index = _split_words(text), _build_word_index()
    if matches := [locality for locality, (name, region) in index.items() if _has_prefixes(name + region, words)]:
        return sorted(matches, key=lambda locality: not _has_prefixes(index[locality][0], words[:1]))
    names = {locality: " ".join(name) for locality, (name, _region) in index.items()}
    similar_names = difflib.get_close_matches(" ".join(words), set(names.values()))
    return [locality for similar in similar_names for locality, name in names.items() if name == similar]


def _format_localities(localities: list[Locality]) -> str:
    return "; ".join(locality.full_name for locality in localities[:_MAX_LISTED_MATCHES])


class CityField(LookupField):
    """A locality's name, optionally followed by its region. It parses to the full name."""

    def parse(self, raw: Any, gravity: float) -> str:
        if not (text := super().parse(raw, gravity)):
            return ""
        matches = _match_localities(text)
        if len(matches) == 1:
            return matches[0].full_name
        if matches:
            raise InvalidValueError(_("Add the region: {options}", options=_format_localities(matches)))
        message = _(
            "“{text}” is not in the list of localities. Choose the nearest one, or leave this blank and enter the "
            "climate",
            text=truncate_text(text),
        )
        if similar := search_localities(text):
            message = _("{error}. Similar names: {options}", error=message, options=_format_localities(similar))
        raise InvalidValueError(message)

    def list_suggestions(self, text: str) -> list[str]:
        return [locality.full_name for locality in search_localities(text)]

    def find_defaults(self, raw: Any) -> dict[str, Default]:
        matches = _match_localities(raw) if isinstance(raw, str) and raw else []
        if len(matches) != 1:
            return {}
        locality = matches[0]
        return {
            "outdoor_temp_c": _CLIMATE_TABLE(locality.outdoor_temp_c),
            "heating_days": _CLIMATE_TABLE(locality.heating_days),
            "heating_mean_temp_c": _CLIMATE_TABLE(locality.heating_mean_temp_c),
            "ground_snow_kpa": _SNOW_TABLE(snow) if (snow := locality.ground_snow_kpa) else design_default(None),
        }
