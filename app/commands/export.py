"""The `teplocalc export` command."""

from argparse import Namespace

from app.commands.context import open_and_evaluate
from app.commands.report import EXIT_INVALID, report_backup
from app.errors import UserError
from app.storage.outputs import check_output, write_output
from calc.core.text import make_translator, truncate_text

_ = make_translator("exporting")


def run(options: Namespace) -> int:
    """Export `options.file` as XLSX or DXF, according to the suffix of `options.output`. Return the exit status."""
    suffix = options.output.suffix.lower()
    if suffix == ".xlsx":
        from app.exporting.xlsx import export_xlsx as export
    elif suffix == ".dxf":
        from app.exporting.dxf import export_dxf as export
    else:
        raise UserError(
            _(
                "The output's name must end in .xlsx, for tables, or .dxf, for drawings; got “{name}”",
                name=truncate_text(options.output.name),
            )
        )
    check_output(options.output, options.file, force=options.force)
    context = open_and_evaluate(options.file, options.only)
    if context.status != EXIT_INVALID:
        data = export(context.project, context.evaluations, context.ids)
        report_backup(write_output(options.output, data, options.file, force=options.force))
    return context.status
