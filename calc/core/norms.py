"""The norms whose original texts were consulted, and citations of them."""

import re
from dataclasses import dataclass
from typing import Any, ClassVar

from calc.core.provenance import Default
from calc.core.text import RichText, TranslatableText, join_text, make_translator

_ = make_translator("core")


@dataclass(frozen=True)
class Norm:
    """A normative document, identified by its designation, which ends with the year of the edition that was read."""

    name: str

    def cite_clause(self, number: str) -> "Citation":
        """Cite clause `number`, which may list several clauses: "5.11, 5.12"."""
        return Citation(self, _("cl. {number}", number=number))

    def cite_appendix(self, number: str) -> "Citation":
        return Citation(self, _("app. {number}", number=number))

    def cite_table(self, number: str) -> "Citation":
        return Citation(self, _("table {number}", number=number))

    def cite_formula(self, number: str) -> "Citation":
        return Citation(self, _("formula ({number})", number=number))


@dataclass(frozen=True)
class Citation:
    """A location in a norm, usable wherever an `Origin` is.

    Calling it creates a `Default`: `HEAT_NETWORKS_2012.cite_clause("8.5")(0.5)`.
    """

    norm: Norm
    location: TranslatableText
    is_marked_on_sheet: ClassVar[bool] = True
    value: ClassVar[str] = "norm"

    @property
    def description(self) -> RichText:
        return join_text(self.norm.name, self.location, separator=", ")

    def __call__(self, value: Any) -> Default:
        return Default(value, self)


HEAT_NETWORKS = Norm("СНиП 2.04.07-86*")
HEAT_NETWORKS_2012 = Norm("СП 124.13330.2012")
SUBSTATIONS = Norm("СП 41-101-95")
PREINSULATED_PIPES = Norm("ГОСТ 30732-2020")
WELDED_PIPES = Norm("ГОСТ 10704-91")
NETWORK_CONSTRUCTION = Norm("СНиП 3.05.03-85")
NETWORK_CONSTRUCTION_2023 = Norm("СП 74.13330.2023")
INSULATION = Norm("СП 41-103-2000")
INSULATION_2012 = Norm("СП 61.13330.2012")
VENTILATION = Norm("СНиП 2.04.05-91*")
VENTILATION_2020 = Norm("СП 60.13330.2020")
CLIMATE = Norm("СП 131.13330.2020")
LOADS = Norm("СП 20.13330.2016")
STEEL_STRUCTURES = Norm("СП 16.13330.2017")
FOUNDATIONS = Norm("СП 22.13330.2016")
INDUSTRIAL_STRUCTURES = Norm("СП 43.13330.2012")
CONCRETE = Norm("СП 63.13330.2018")
SEWERS = Norm("СП 32.13330.2018")
_NORMS_BY_NAME = {norm.name: norm for norm in list(globals().values()) if isinstance(norm, Norm)}


def parse_citation(text: str) -> Citation | None:
    """Parse `text` in the catalogue format, "СП 63.13330.2018, table 6.14". Return None if it is not a citation."""
    match = re.fullmatch(r"(.+?), (clause|appendix|table|formula) (.+)", text)
    citation: Citation | None = getattr(_NORMS_BY_NAME[match[1]], f"cite_{match[2]}")(match[3]) if match else None
    return citation
