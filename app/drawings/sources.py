"""Collect the data of each layout's drawing set from a project."""

from collections.abc import Sequence

from app.errors import UserError
from app.exporting.selection import require_outcomes
from app.project.dependencies import collect_dependencies
from app.project.evaluation import Evaluations
from app.project.example_inputs import ExampleTracer
from app.project.model import Project
from calc.core.errors import format_truncated_list
from calc.core.outcome import Outcome
from calc.core.text import TextLike, make_translator
from calc.registry import LAYOUT
from forms.drawings.sheet import DrawingSource

_ = make_translator("drawings")

_MAX_STATUS_NAMES = 2


def list_layout_ids(project: Project, ids: Sequence[str]) -> list[str]:
    """Return the layouts among the calculations `ids`. Raise `UserError` if there is none."""
    if layout_ids := [key for key in ids if project[key].module == LAYOUT]:
        return layout_ids
    raise UserError(_("There is no layout to draw. Lay out the network first: “teplocalc layout”"))


def list_design_ids(project: Project, layout_ids: Sequence[str]) -> list[str]:
    """Return `layout_ids`, the calculations that they generated and all their sources, in the album's order."""
    generated_ids = [c.id for c in project.calculations if c.generated_from and c.generated_from.by in layout_ids]
    design_ids = collect_dependencies(project, [*layout_ids, *generated_ids])
    return [key for key in project.ids if key in design_ids]


def build_sources(project: Project, evaluations: Evaluations, layout_ids: Sequence[str]) -> list[DrawingSource]:
    """Build the source of each of `layout_ids`. Raise `UserError` if one has no results."""
    return [
        DrawingSource(
            outcome,
            project.title_block,
            project.language,
            name=evaluation.calculation.title.strip(),
            status=_describe_status(project, evaluations, evaluation.calculation.id),
            design=_list_design_outcomes(project, evaluations, evaluation.calculation.id),
        )
        for evaluation, outcome in require_outcomes(evaluations, layout_ids)
    ]


def _list_design_outcomes(project: Project, evaluations: Evaluations, layout_id: str) -> list[Outcome]:
    return [outcome for key in list_design_ids(project, [layout_id]) if (outcome := evaluations[key].outcome)]


def _describe_status(project: Project, evaluations: Evaluations, layout_id: str) -> TextLike:
    """Return why the design of the layout `layout_id` is unconfirmed, or "" if it is confirmed."""
    design = [evaluations[key] for key in list_design_ids(project, [layout_id])]
    if names := [item.calculation.name for item in design if item.status != "ok"]:
        return _(
            "NOT FOR CONSTRUCTION. Checks are not met: {names}", names=format_truncated_list(names, _MAX_STATUS_NAMES)
        )
    if names := [item.calculation.name for item in design if item.outcome and item.outcome.skipped_checks]:
        return _(
            "NOT CONFIRMED. Not all checks are made: {names}", names=format_truncated_list(names, _MAX_STATUS_NAMES)
        )
    if ExampleTracer(evaluations).find_input_keys(layout_id):
        return _("PRELIMINARY. Some inputs are unaccepted example values")
    return ""
