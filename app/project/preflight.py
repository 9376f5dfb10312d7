"""Warnings to show before printing, which apply even if every check passes."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from app.project.dependencies import collect_dependencies
from app.project.evaluation import Evaluations
from app.project.example_inputs import list_example_keys
from app.project.model import Project
from calc.core.text import RichText, join_text, make_translator, to_plain_text

_ = make_translator("links")


@dataclass(frozen=True)
class PreflightWarning:
    """A warning about the calculation `calculation_id`."""

    kind: Literal["example", "skipped_check", "obsolete", "contradiction"]
    calculation_id: str
    text: RichText

    def format_line(self, language: str) -> str:
        return f"{self.calculation_id}: {to_plain_text(self.text, language)}"


def iter_preflight_warnings(
    project: Project, evaluations: Evaluations, ids: Sequence[str], obsolete_ids: Collection[str] = ()
) -> Iterator[PreflightWarning]:
    """Yield the warnings for the calculations `ids` and their dependencies. Unaccepted example values come first.

    `obsolete_ids` are the generated calculations that are no longer proposed.
    """
    required_ids = collect_dependencies(project, ids)
    required_evaluations = [evaluations[key] for key in project.by_id if key in required_ids]
    for evaluation in required_evaluations:
        if keys := list_example_keys(evaluation):
            names = join_text(*(evaluation.calculation.fields[key].label for key in keys), separator="; ")
            yield PreflightWarning(
                "example", evaluation.calculation.id, _("Left from an example or another pipe: {names}", names=names)
            )
    for key in ids:
        if (outcome := evaluations[key].outcome) and outcome.skipped_checks:
            yield PreflightWarning("skipped_check", key, join_text(outcome.describe_skipped_checks()))
    for key in obsolete_ids:
        if key in required_ids:
            yield PreflightWarning("obsolete", key, _("No longer needed by the layout; kept for your edits or links"))
    for evaluation in required_evaluations:
        for conflict in evaluation.conflicts:
            yield PreflightWarning("contradiction", evaluation.calculation.id, conflict.message.full_text)
