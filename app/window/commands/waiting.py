"""Wait for the evaluations that a command depends on."""

from app.errors import UserError
from app.project.evaluation import CancelledError, Evaluations
from app.window.background import wait_for_worker
from app.window.dialogs.prompts import Prompts
from app.window.document import Document
from calc.core.text import make_translator

_ = make_translator("window")


def wait_for_project(document: Document, prompts: Prompts) -> Evaluations:
    """Return the evaluations of `document` once it is synchronized and none is pending.

    `document.project` may change meanwhile. Raise `CancelledError` if the user cancels the wait.
    """
    if not (document.is_evaluated or document.solver.is_busy):
        document.recalculate()
    if not document.is_evaluated:
        wait_for_worker(prompts.window, _("Calculating…"), prompts.language, document.solver)
    if not document.is_evaluated:
        raise CancelledError
    return document.evaluations


def wait_for_evaluation(document: Document, prompts: Prompts) -> Evaluations:
    """Call `wait_for_project` for a command on the current calculation. Raise `UserError` if that is removed."""
    calculation_id = document.current_id
    evaluations = wait_for_project(document, prompts)
    require_current(document, calculation_id)
    return evaluations


def require_current(document: Document, calculation_id: str) -> None:
    """Raise `UserError` if a synchronization has removed `calculation_id`, which was the current calculation."""
    if document.current_id != calculation_id:
        raise UserError(_("The layout no longer needs this sheet, so it has been removed"))
