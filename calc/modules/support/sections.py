"""The catalogue of steel sections, and the order in which they are tried."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from calc.core.catalogue import Assortment, Catalogue
from calc.core.fields import ChoiceField, Field, NumberField, OptionalNumberField
from calc.core.provenance import Provenance
from calc.core.tables import TableData
from calc.core.text import RichText, TextSpan, join_text, make_translator, truncate_text
from calc.core.units import CENTIMETRE, CM3, KG_M, MILLIMETRE

_ = make_translator("support")

SHAPES = {
    "i_beam": _("I-beam"),
    "channel": _("channel"),
    "square": _("square tube"),
    "round": _("round pipe"),
    "box": _("welded box"),
}
COLUMNS: dict[str, Field[Any]] = {
    "shape": ChoiceField(_("Shape"), SHAPES),
    "size_mm": NumberField(
        _("Overall size"), "d", MILLIMETRE, min_value=10, max_value=3000, hint=_("Depth, side or outer diameter")
    ),
    "modulus_x_cm3": NumberField(_("Strong axis"), "W_x", CM3, min_value=0.1, max_value=1e6),
    "modulus_y_cm3": OptionalNumberField(
        _("Weak axis"), "W_y", CM3, min_value=0.1, max_value=1e6, hint=_("Blank: taken only for bending in one plane")
    ),
    "mass_kg_m": OptionalNumberField(
        _("Mass"),
        "m",
        KG_M,
        min_value=0.1,
        max_value=5000,
        hint=_("Blank: taken only if no section of known mass passes"),
    ),
    "gyration_cm": OptionalNumberField(
        _("Least radius of gyration"),
        "i",
        CENTIMETRE,
        min_value=0.1,
        max_value=200,
        hint=_("Blank: exact for a pipe or a tube, and a low estimate for an I-beam or a channel"),
    ),
}
SECTIONS = Catalogue("sections", _("Steel sections"), COLUMNS)
ASSORTMENT = Assortment("sections", SECTIONS, lambda entry: {"name": entry.name, **entry.values})

_KG_M_PER_CM2 = 0.785
# Keyboards lack ×, and some Latin and Cyrillic letters look identical.
_NAME_TRANSLATION = str.maketrans({"x": "×", "х": "×", "*": "×", ",": ".", "y": "у", " ": None})


@lru_cache(maxsize=4096)
def normalize_section_name(name: str) -> str:
    """Normalise `name` so that different ways of typing one designation compare equal."""
    return name.lower().translate(_NAME_TRANSLATION)


@dataclass(frozen=True)
class _SectionDesignation(RichText):
    """Render a section's name with the language's decimal mark: 6,5У is 6.5У in English."""

    name: str

    def to_spans(self, language: str) -> list[TextSpan]:
        return [TextSpan(self.name if language == "ru" else re.sub(r"(?<=\d),(?=\d)", ".", self.name))]


@dataclass(frozen=True)
class SteelSection:
    """Hold one row of the list of steel sections."""

    name: str
    shape: str
    size_mm: float
    modulus_x_cm3: float
    modulus_y_cm3: float | None
    mass_kg_m: float | None
    gyration_cm: float | None

    @property
    def title(self) -> RichText:
        return join_text(SHAPES[self.shape], _SectionDesignation(truncate_text(self.name, 24)), separator=" ")

    @property
    def is_open(self) -> bool:
        return self.shape in ("i_beam", "channel")

    @property
    def area_cm2(self) -> float:
        """The area derived from the mass or, without one, the minimum possible for this depth and modulus."""
        if self.mass_kg_m is None:
            return 2 * self.modulus_x_cm3 / (self.size_mm / 10)
        return self.mass_kg_m / _KG_M_PER_CM2

    @property
    def min_gyration_cm(self) -> float:
        if self.gyration_cm is not None:
            return self.gyration_cm
        depth_cm = self.size_mm / 10
        if not self.is_open:
            # Without a mass the area is too small, so the radius is bounded by that of a solid bar.
            modulus = min(self.modulus_x_cm3, self.modulus_y_cm3 or math.inf)
            return math.sqrt(modulus * depth_cm / (2 * self.area_cm2)) if self.mass_kg_m else depth_cm / 4
        if self.mass_kg_m and self.modulus_y_cm3:
            return math.sqrt(3) * self.modulus_y_cm3 / self.area_cm2  # as if all the steel were in the flanges
        return depth_cm / 20

    @property
    def origin(self) -> Provenance | None:
        """The provenance of the moduli, or None if the name and W_x match no catalogue entry."""
        for entry in SECTIONS.entries:
            if entry.name == self.name and entry.values["modulus_x_cm3"] == self.modulus_x_cm3:
                return entry.origins["modulus_x_cm3"]
        return None


def sort_sections_by_mass(rows: TableData) -> tuple[SteelSection, ...]:
    """Return the sections of `rows`, lightest first. Those of unknown mass come last, weakest first."""
    numeric_columns = (rows.get_numbers(key).tobytes() for key in COLUMNS if key != "shape")
    return _build_sorted_sections(tuple(rows.get_texts("name")), tuple(rows.get_texts("shape")), *numeric_columns)


@lru_cache(maxsize=8)  # a project's supports nearly always share one list
def _build_sorted_sections(
    names: tuple[str, ...], shapes: tuple[str, ...], *numeric_columns: bytes
) -> tuple[SteelSection, ...]:
    columns: list[list[Any]] = [
        [None if math.isnan(value) else value for value in memoryview(column).cast("d")] for column in numeric_columns
    ]
    sections = (SteelSection(*row) for row in zip(names, shapes, *columns, strict=True))
    return tuple(sorted(sections, key=lambda s: (1, s.modulus_x_cm3) if s.mass_kg_m is None else (0, s.mass_kg_m)))
