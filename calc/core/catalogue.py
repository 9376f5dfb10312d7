"""Product catalogues, and filling inputs from their entries.

A catalogue is a TOML file: `[origin]` gives each column's provenance, and each of `entries` may override it. A
provenance is the value of an `Origin`, or a citation of a norm: "СП 63.13330.2018, table 6.14". A translatable name is
written in both languages: "Бетон / Concrete".
"""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from calc.core.fields import Field
from calc.core.norms import parse_citation
from calc.core.provenance import Origin, Provenance
from calc.core.text import Designation, TranslatableText
from resources import ROOT


@dataclass(frozen=True)
class CatalogueEntry:
    """One product. A value that the catalogue lacks is absent from `values`."""

    name: str
    values: Mapping[str, Any]
    origins: Mapping[str, Provenance]

    def format_name(self, language: str) -> str:
        """Return the entry's name in `language`."""
        if match := re.fullmatch(r"(.*[А-я].*) / ([A-Z][a-z].*)", self.name):
            return match[1 if language == "ru" else 2]
        return Designation(self.name).to_plain_text(language)


@cache
def _load_builtin_entries(key: str) -> tuple[CatalogueEntry, ...]:
    data = tomllib.loads((ROOT / "catalogues" / f"{key}.toml").read_text(encoding="utf-8"))
    entries = []
    for row in data["entries"]:
        values = {column: value for column, value in row.items() if column not in ("name", "origin")}
        origins = data["origin"] | row.get("origin", {})
        provenance: dict[str, Provenance] = {
            key: parse_citation(origins[key]) or Origin(origins[key]) for key in values
        }
        entries.append(CatalogueEntry(row["name"], values, provenance))
    return tuple(entries)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """A built-in catalogue. `columns` declares an entry's values; user-defined entries are validated against it."""

    key: str
    title: TranslatableText
    columns: Mapping[str, Field[Any]]

    @property
    def entries(self) -> tuple[CatalogueEntry, ...]:
        return _load_builtin_entries(self.key)


@dataclass(frozen=True)
class CataloguePicker:
    """A selector that fills the inputs `keys`, which are also catalogue columns.

    It is displayed above the first one.
    """

    label: TranslatableText
    catalogue: Catalogue
    keys: tuple[str, ...]
    # When another picker sets the input `depends_on`, `select_entry` returns the matching entry, or None for no change.
    depends_on: str = ""
    select_entry: (
        Callable[["CataloguePicker", Mapping[str, Any], Sequence[CatalogueEntry]], CatalogueEntry | None] | None
    ) = None

    def get_input_values(self, entry: CatalogueEntry) -> dict[str, Any]:
        """Return the input values for `entry`. Those that it lacks are None for the user to enter."""
        return {key: entry.values.get(key) for key in self.keys}

    def find_matching_entry(
        self, inputs: Mapping[str, Any], entries: Sequence[CatalogueEntry]
    ) -> CatalogueEntry | None:
        """Return the first of `entries` whose values for `keys` all equal those in `inputs`, or None."""
        for entry in entries:
            present_keys = [key for key in self.keys if key in entry.values]
            if present_keys and all(inputs.get(key) == entry.values[key] for key in present_keys):
                return entry
        return None


@dataclass(frozen=True)
class Assortment:
    """An input table of candidate products.

    It is saved with the project, so catalogue updates do not change results.
    """

    table_key: str
    catalogue: Catalogue
    build_row: Callable[[CatalogueEntry], dict[str, Any] | None]

    def build_rows(self, entries: Sequence[CatalogueEntry] | None = None) -> list[dict[str, Any]]:
        """Convert `entries` (default: the built-in ones) to table rows, skipping those for which `build_row` returns
        None.
        """
        rows = map(self.build_row, self.catalogue.entries if entries is None else entries)
        return [row for row in rows if row is not None]
