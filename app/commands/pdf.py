"""The `teplocalc pdf` command."""

from argparse import Namespace

from app.commands.context import open_and_evaluate
from app.commands.report import EXIT_INVALID, print_error, report_backup
from app.printing import PrintOptions, print_pdf
from app.storage.outputs import check_output, write_output
from forms.sheet.print_request import PrintExtent


def run(options: Namespace) -> int:
    """Print `options.file` to the PDF `options.output`. Return the exit status."""
    check_output(options.output, options.file, force=options.force)
    context = open_and_evaluate(options.file, options.only)
    if context.status != EXIT_INVALID:
        extent = PrintExtent.EVERYTHING if options.tables else PrintExtent.PAGE
        print_options = PrintOptions(
            extent, options.contents, options.title_sheet, not options.no_attachment, options.attach_project
        )
        pdf = print_pdf(context.project, context.evaluations, context.ids, print_options)
        report_backup(write_output(options.output, pdf.data, options.file, force=options.force))
        for warning in pdf.warnings:
            print_error(warning.to_plain_text(context.project.language))
    return context.status
