"""Recognise the feature attributes that plan conversion needs. The others are mapped like the columns of any table."""

import re
from functools import lru_cache

from app.importing.mapping.header_text import match_unit, normalize_words, split_header
from app.importing.mapping.roles import EXACT_MATCH, FROM, LENGTH, TO
from app.importing.readers.cells import CellValue, format_cell
from app.importing.targets.hydraulics.roles import DEMAND_ROLES, LAYING, NODE_KIND, VOCABULARY

# In order of preference. A shapefile truncates field names to ten bytes, and they are often transliterated.
_NAME_PATTERNS = (
    r"(node ?)?name|имя( узла)?|(наиме\w*|назва\w*)( узла| потребителя| объекта)?|naim\w*|nazv\w*|imya",
    r"узел|node|label|метка|потребитель|consumer|обозначение",
    r"адрес\w*|addr?ess?|adres",
    r"(node ?)?id|номер|№|nomer",
)
_GEOMETRY_PATTERN = r"(shape|st) ?(st)?(le\w*|area)|(point )?[xy]( m| м)?|lon\w*|lat(itude)?"
_IDENTIFIER_PATTERN = rf"(\w+ |object|global|[fg]|[gu]u)?id|sys|номер|№|{_GEOMETRY_PATTERN}"
# For a truncated or abbreviated header that has no role.
_LOAD_PATTERN = r"нагр|расх|мощн|отоп|гвс|вент|load|flow|demand|power|heat|rash|gvs|^[qg](?!od\b)|\b[kmкм](w|вт)\b"


@lru_cache(maxsize=4096)
def _rank_name_attribute(header: str) -> int | None:
    words = normalize_words(header)
    return next((rank for rank, pattern in enumerate(_NAME_PATTERNS) if re.fullmatch(pattern, words)), None)


def find_feature_name(attributes: dict[str, CellValue]) -> str:
    """Return the value of the most preferred non-blank name attribute in `attributes`, or ""."""
    keys = [key for key, value in attributes.items() if value != "" and is_name_attribute(key)]
    key = min(keys, key=lambda key: _rank_name_attribute(key) or 0, default="")
    return " ".join(format_cell(attributes[key]).split()) if keys else ""


def is_name_attribute(header: str) -> bool:
    """Return whether `header` denotes a feature's name."""
    return _rank_name_attribute(header) is not None


@lru_cache(maxsize=4096)
def get_endpoint_index(header: str) -> int | None:
    """Return 0 if the attribute `header` names a line's first node, 1 if it names the last, otherwise None."""
    role = VOCABULARY.find_role(re.sub(r"(?i)_uch$", "", header))
    return 0 if role is FROM else 1 if role is TO else None


@lru_cache(maxsize=4096)
def parse_length_unit(header: str) -> float | None:
    """Return the metres per unit of the length attribute `header`, or None if it is not a length in a known unit."""
    match, (name, unit_text) = VOCABULARY.match_header(header), split_header(header)
    is_truncated = re.fullmatch(r"dl|pipe len|протяж\w*|длина (уч|тр)\w*", normalize_words(name))
    if not is_truncated and (match.role, match.strength) != (LENGTH, EXACT_MATCH):
        return None
    unit = match_unit(unit_text, LENGTH.units)
    return unit.factor if unit else None if match.unit_text else 1.0


@lru_cache(maxsize=4096)
def is_geometry_attribute(header: str) -> bool:
    """Return whether `header` denotes a value that a GIS derives from geometry in map units, which may be degrees."""
    return bool(re.fullmatch(_GEOMETRY_PATTERN, normalize_words(header)))


@lru_cache(maxsize=4096)
def is_identifier_attribute(header: str) -> bool:
    """Return whether `header` denotes a feature id or a geometry attribute."""
    return bool(re.fullmatch(_IDENTIFIER_PATTERN, normalize_words(header)))


@lru_cache(maxsize=4096)
def is_load_attribute(header: str) -> bool:
    """Return whether `header` denotes a load or a flow."""
    if role := VOCABULARY.find_role(header):
        return role in DEMAND_ROLES
    return VOCABULARY.is_significant(header) and bool(re.search(_LOAD_PATTERN, normalize_words(header)))


def list_load_keys(attributes: dict[str, CellValue]) -> list[str]:
    """List the keys of the non-zero loads in `attributes`."""
    keys = filter(is_load_attribute, attributes)
    return [key for key in keys if re.match(r"[-−\s0.,]*[1-9]", format_cell(attributes[key]))]


@lru_cache(maxsize=4096)
def find_layer_laying(layer_name: str) -> str | None:
    """Return the laying that `layer_name` states, such as "buried", or None."""
    term = LAYING.find_term(re.sub(r"канализ\w*", "", normalize_words(layer_name)))
    return term.meaning if term else None


def find_source_names(names: list[str]) -> list[str]:
    """Return the `names` that denote a heat source: plants first, then substations, which may also be consumers."""
    plant_pattern = rf"(?<!\w)({NODE_KIND.terms[0].pattern}|бмк)(?![^\W\d])"
    patterns = plant_pattern, r"(?<!\w)цтп(?![^\W\d])"
    return list({name: None for pattern in patterns for name in names if re.search(pattern, name.casefold())})
