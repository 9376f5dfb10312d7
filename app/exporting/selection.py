"""Select the calculations to export."""

from collections.abc import Sequence

from app.errors import UserError
from app.project.evaluation import Evaluation, Evaluations
from calc.core.errors import format_truncated_list
from calc.core.outcome import Outcome
from calc.core.text import make_translator

_ = make_translator("exporting")


def require_outcomes(evaluations: Evaluations, ids: Sequence[str]) -> list[tuple[Evaluation, Outcome]]:
    """Return the evaluation and outcome of each of `ids`.

    Raise `UserError` if `ids` is empty or any calculation is invalid or pending, so that none is omitted silently.
    """
    selected_evaluations = [evaluations[key] for key in ids]
    if not selected_evaluations:
        raise UserError(_("There are no calculations to export"))
    if invalid_names := [evaluation.calculation.name for evaluation in selected_evaluations if evaluation.errors]:
        raise UserError(
            _("Nothing was exported. Correct the inputs of: {names}", names=format_truncated_list(invalid_names))
        )
    if pending_names := [
        evaluation.calculation.name for evaluation in selected_evaluations if evaluation.outcome is None
    ]:
        raise UserError(
            _("Nothing was exported. Wait for the results of: {names}", names=format_truncated_list(pending_names))
        )
    return [(evaluation, evaluation.outcome) for evaluation in selected_evaluations if evaluation.outcome]
