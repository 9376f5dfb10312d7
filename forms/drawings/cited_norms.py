"""Find the norms that calculations cite, for the list of reference documents."""

import re
from collections.abc import Iterable, Iterator

from calc.core.norms import Citation
from calc.core.outcome import Outcome, Step
from calc.core.text import TextLike, make_translator, to_plain_text
from calc.registry import load_module
from forms.sheet.inputs import find_input_origins

_ = make_translator("drawings")

_DESIGNATION_PATTERN = re.compile(r"(?:ГОСТ(?: Р)?|СНиП|СП) \d[\d.]*[-.][\d-]*\d\*?")
NORM_TITLES = {
    "ГОСТ 10704-91": _("Electrically welded steel line-weld tubes. Range"),
    "ГОСТ 30732-2020": _("Steel pipes and fittings with polyurethane foam insulation and a protective casing"),
    "СНиП 2.04.05-91*": _("Heating, ventilation and air conditioning"),
    "СНиП 2.04.07-86*": _("Heat networks"),
    "СНиП 3.05.03-85": _("Heat networks"),
    "СП 16.13330.2017": _("Steel structures"),
    "СП 20.13330.2016": _("Loads and actions"),
    "СП 22.13330.2016": _("Soil bases of buildings and structures"),
    "СП 32.13330.2018": _("Sewerage. Pipelines and wastewater treatment plants"),
    "СП 41-101-95": _("Design of heat substations"),
    "СП 41-103-2000": _("Design of thermal insulation of equipment and pipelines"),
    "СП 41-105-2002": _("Design and construction of buried heat networks of pre-insulated steel pipes"),
    "СП 43.13330.2012": _("Structures of industrial enterprises"),
    "СП 60.13330.2020": _("Heating, ventilation and air conditioning of buildings"),
    "СП 61.13330.2012": _("Thermal insulation of equipment and pipelines"),
    "СП 63.13330.2018": _("Concrete and reinforced concrete structures. General provisions"),
    "СП 74.13330.2023": _("Heat networks"),
    "СП 124.13330.2012": _("Heat networks"),
    "СП 131.13330.2020": _("Building climatology"),
}


def list_cited_norms(outcomes: Iterable[Outcome]) -> list[str]:
    """List the sorted designations of the norms that the methods, inputs, steps and checks of `outcomes` cite."""
    texts = {text for outcome in outcomes for text in _iter_citing_texts(outcome)}
    names = {name for text in texts for name in _DESIGNATION_PATTERN.findall(to_plain_text(text, "en"))}
    return sorted(names, key=lambda name: (name.split()[0], [int(number) for number in re.findall(r"\d+", name)]))


def _iter_citing_texts(outcome: Outcome) -> Iterator[TextLike]:
    yield load_module(outcome.module).method
    origins = [
        *(origin for key, origin in find_input_origins(outcome).items() if key not in outcome.omitted_keys),
        *(step.origin for step in outcome.steps if isinstance(step, Step)),
        *(check.origin for check in outcome.checks),
    ]
    yield from (origin.norm.name for origin in origins if isinstance(origin, Citation))
