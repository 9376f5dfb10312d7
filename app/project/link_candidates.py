"""List the values that a field can be linked to."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from app.project.dependencies import collect_dependents
from app.project.evaluation import Evaluations
from app.project.link_resolver import is_assignable
from app.project.model import Project
from calc.core.fields import Field
from calc.core.link_targets import LinkTargets
from calc.core.links import Link
from calc.core.module import CalculationField
from calc.core.tables import TableField
from calc.core.text import TextLike, join_text


@dataclass(frozen=True)
class LinkCandidate:
    """A possible link and its display text."""

    link: Link
    text: TextLike


def iter_link_candidates(
    project: Project, evaluations: Evaluations, calculation_id: str, field: Field[Any]
) -> Iterator[LinkCandidate]:
    """Yield the links for `field` of `calculation_id` that match its quantity and create no cycle.

    A field without a quantity matches by key and label. A value that is itself linked is listed only at its source.
    Section cells are not listed: `link_to_section` links them.
    """
    dependent_ids = collect_dependents(project, calculation_id)
    for calculation in project.calculations:
        evaluation = evaluations[calculation.id]
        if evaluation.link_targets and calculation.id not in dependent_ids:
            for key, text in _iter_matching_targets(evaluation.link_targets, field):
                if key not in evaluation.sources:
                    yield LinkCandidate(Link(calculation.id, key), text or calculation.name)


def _iter_matching_targets(link_targets: LinkTargets, field: Field[Any]) -> Iterator[tuple[str, TextLike]]:
    if isinstance(field, CalculationField):
        if link_targets.outcome.module == field.module_key:
            yield "", ""
    elif isinstance(field, TableField):
        yield from (
            (key, t.title) for key, t in link_targets.iter_tables() if field.quantity and t.quantity == field.quantity
        )
    else:
        for key, value in link_targets.values.items():
            has_same_name = key == field.key and value.quantity is None and value.label == field.label
            if (value.quantity == field.quantity if field.quantity else has_same_name) and is_assignable(value, field):
                yield key, join_text(value.label, ": ", value.display_text)
