"""User citations for the Method line, unlinked input values and checks."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from app.project.evaluation import Evaluation, Evaluations
from app.project.model import Calculation, InputAddress, Project
from calc.core.fields import Field
from calc.core.link_targets import make_input_target, to_comparable
from calc.core.module import CalculationField
from calc.core.outcome import Outcome
from calc.core.text import TextLike, make_translator
from calc.registry import load_module

_ = make_translator("links")

METHOD_KEY = "method:"  # the colon distinguishes it from the input key "method"


@dataclass(frozen=True)
class CitationTarget:
    """An item that can be cited. `key` is as in `Calculation.basis`. A citation applies while `value` is unchanged."""

    key: str
    name: TextLike
    value: str = ""
    display_text: TextLike = ""
    default_citation: TextLike = ""  # used if the user gives no citation


def list_citation_targets(evaluation: Evaluation) -> list[CitationTarget]:
    """List the citable items of `evaluation`, or [] if it is invalid. Linked inputs are cited at their source."""
    calculation, outcome = evaluation.calculation, evaluation.outcome
    if outcome is None:
        return []
    targets = [
        CitationTarget(METHOD_KEY, _("The line “Method”"), default_citation=load_module(calculation.module).method)
    ]
    for key in outcome.inputs.values:
        field = calculation.fields[key]
        if InputAddress(key) not in calculation.links and (target := _make_input_target(calculation, outcome, field)):
            targets.append(target)
    for check in {check.key: check for check in outcome.checks}.values():
        name, default_citation = _("Check: {name}", name=check.name), check.origin.description if check.origin else ""
        targets.append(CitationTarget(f"check:{check.key}", name, default_citation=default_citation))
    return targets


def _make_input_target(calculation: Calculation, outcome: Outcome, field: Field[Any]) -> CitationTarget | None:
    value, default = make_input_target(field, outcome.inputs.values[field.key]), field.default
    default = outcome.inputs.find_lookup_defaults(outcome.inputs.values).get(field.key, default)
    if isinstance(field, CalculationField) or (value and value.raw_value is None):
        return None
    raw_value = value.raw_value if value else calculation.inputs.get(field.key, default.value if default else None)
    default_citation = (
        default.origin.description if default and to_comparable(default.value) == to_comparable(raw_value) else ""
    )
    if value:
        return CitationTarget(
            field.key,
            field.label,
            json.dumps(to_comparable(raw_value), ensure_ascii=False),
            value.display_text,
            default_citation,
        )
    digest = hashlib.sha256(json.dumps(raw_value, sort_keys=True).encode()).hexdigest()[:16]
    return CitationTarget(field.key, field.label, digest, _("table"), default_citation) if raw_value else None


def get_citations(calculation: Calculation) -> dict[str, str]:
    """Return the citations of `calculation` by target key, including `METHOD_KEY`."""
    return {**calculation.basis, **({METHOD_KEY: calculation.method} if calculation.method else {})}


def set_citations(calculation: Calculation, texts: Mapping[str, str]) -> Calculation:
    """Apply `texts` (citations by target key) to `calculation`.

    An empty text removes a citation. Cited inputs leave `from_example`.
    """
    basis = {key: text for key, text in (get_citations(calculation) | dict(texts)).items() if text}
    method = basis.pop(METHOD_KEY, "")
    return replace(calculation, method=method, basis=basis, from_example=calculation.from_example - basis.keys())


def set_matching_citations(
    project: Project, evaluations: Evaluations, template_id: str, texts: Mapping[str, str]
) -> Project:
    """Apply `texts` to every calculation of the same module as `template_id`, for the targets whose value equals the
    template's.
    """
    values = {
        (target.key, target.value) for target in list_citation_targets(evaluations[template_id]) if target.key in texts
    }

    def apply_citations(calculation: Calculation) -> Calculation:
        targets = (
            list_citation_targets(evaluations[calculation.id])
            if calculation.module == project[template_id].module
            else []
        )
        matching_texts = {target.key: texts[target.key] for target in targets if (target.key, target.value) in values}
        return set_citations(calculation, matching_texts) if matching_texts else calculation

    return replace(project, calculations=tuple(map(apply_citations, project.calculations)))
