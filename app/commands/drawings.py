"""The `teplocalc drawings` command."""

from argparse import Namespace
from pathlib import Path

from app.commands.context import open_and_evaluate
from app.commands.report import EXIT_INVALID, print_error, report_backup
from app.drawings.backgrounds import load_sources
from app.drawings.formats import SUFFIXES, encode_drawings
from app.drawings.sources import list_design_ids, list_layout_ids
from app.errors import UserError
from app.project.model import Project
from app.storage.outputs import check_output, write_output
from calc.core.text import make_translator, truncate_text

_ = make_translator("drawings")


def run(options: Namespace) -> int:
    """Write the drawings of `options.file` in the format of the suffix of `options.output`. Return the exit status."""
    if (suffix := options.output.suffix.lower()) not in SUFFIXES:
        raise UserError(
            _(
                "The output's name must end in .pdf, .dxf or .xlsx; got “{name}”",
                name=truncate_text(options.output.name),
            )
        )
    check_output(options.output, options.file, force=options.force)

    def select_design_ids(project: Project, ids: list[str]) -> list[str]:
        return list_design_ids(project, list_layout_ids(project, ids))

    context = open_and_evaluate(options.file, options.only, select_design_ids)
    for survey in (calculation.survey for calculation in context.project.calculations):
        if survey and survey.file:
            check_output(options.output, Path(survey.file), force=True)  # refuses the survey itself
    if context.status == EXIT_INVALID:
        return context.status
    layout_ids, has_background = (
        list_layout_ids(context.project, context.ids),
        suffix == ".pdf" and not options.no_background,
    )
    sources, survey_warnings = load_sources(
        context.project, context.evaluations, layout_ids, has_background=has_background
    )
    data, warnings = encode_drawings(sources, suffix)
    report_backup(write_output(options.output, data, options.file, force=options.force))
    for warning in (*survey_warnings, *warnings):
        print_error(warning.to_plain_text(context.project.language))
    return context.status
