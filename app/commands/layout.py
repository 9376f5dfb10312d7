"""The `teplocalc layout` command."""

from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence

from app.commands.design_settings import apply_settings
from app.commands.project_output import ProjectOutput
from app.commands.report import EXIT_INVALID, EXIT_PASSED, print_error, report_errors
from app.errors import UserError
from app.project.album_sync import describe_obsolete
from app.project.evaluation import Evaluation, Evaluator
from app.project.preflight import iter_preflight_warnings
from app.project.run_layout import TemperatureMismatchError, list_network_ids, run_layout
from app.storage.files import OpenedProject, is_same_file, open_project_file
from calc.core.text import RichText, join_text, make_translator

_ = make_translator("links")


def run(options: Namespace) -> int:
    """Lay out every network of `options.file` and save the project to `options.output`. Return the exit status."""
    opened_project = open_project_file(options.file)
    if not list_network_ids(opened_project.project):
        raise UserError(_("The project has no network to lay out. Import one first"))
    overwrites_input = not opened_project.from_pdf and is_same_file(options.output, options.file)
    output = ProjectOutput(options.output, opened_project.stamp if overwrites_input else None, force=options.force)
    with output.acquire_lock():
        return _update_layout(opened_project, options.settings, output)


def _update_layout(opened_project: OpenedProject, settings: Sequence[str], output: ProjectOutput) -> int:
    """Apply `settings` to the design data, lay out every network and save.

    Obsolete calculations are removed unless they are edited or still linked to.
    """
    evaluator, status = Evaluator(), EXIT_PASSED
    project, messages = opened_project.project, list(opened_project.notices)
    if settings:
        project = apply_settings(project, settings, evaluator)
    for network_id in list_network_ids(project):
        try:
            plan, _layout_id = run_layout(project, network_id, evaluator)
        except TemperatureMismatchError as error:
            messages.append(error.error_message)
            status = EXIT_INVALID
            continue
        project = plan.apply(remove_ids=plan.removable_ids)
        summary = _(
            "“{network}”: calculations added {added}, updated {updated}, removed {removed}",
            network=project[network_id].name,
            added=len(plan.added_ids),
            updated=len(plan.updated_ids),
            removed=len(plan.removable_ids),
        )
        messages.append(summary)
        if kept_ids := [key for key in plan.obsolete_ids if key in project.by_id]:
            messages.append(describe_obsolete(project, kept_ids))
    output.write_project(project)
    evaluations = evaluator.evaluate(project)
    messages += _iter_failed_checks(evaluations.values())
    for message in messages:
        print_error(message.to_plain_text(project.language))
    for warning in iter_preflight_warnings(project, evaluations, project.ids):
        print_error(warning.format_line(project.language))
    return max(status, report_errors(evaluations.values(), project.language))


def _iter_failed_checks(evaluations: Iterable[Evaluation]) -> Iterator[RichText]:
    for evaluation in evaluations:
        for check in evaluation.outcome.failed_checks if evaluation.outcome else ():
            yield join_text(evaluation.calculation.id, check.name, check.advice, separator=": ")
