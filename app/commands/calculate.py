"""The `teplocalc calc` command."""

import json
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from app.commands.context import CommandContext, open_and_evaluate
from app.errors import UserError
from app.project.evaluation import Evaluation
from app.project.resolved_inputs import serialize_resolved_inputs
from calc.core.outcome import ResultTable
from calc.core.text import TextLike, join_text, make_translator, to_plain_text
from forms.sheet.checks import format_check_name, format_comparison
from forms.verdicts import VERDICT_LABELS

_ = make_translator("app")


def run(options: Namespace) -> int:
    """Print the results of `options.file` as text or JSON. Return the exit status."""
    if options.inputs and not options.json:
        raise UserError(_("--inputs requires --json"))
    context = open_and_evaluate(options.file)
    project = context.project
    if options.json:
        entries = list(_iter_json_entries(context, include_inputs=options.inputs))
        print(json.dumps({"calculations": entries}, allow_nan=False))  # ASCII survives any console's code page
    else:
        for evaluation in (context.evaluations[key] for key in context.ids):
            print(
                "\n".join(
                    to_plain_text(line, project.language) for line in _iter_report_lines(evaluation, project.language)
                ),
                end="\n\n",
            )
    return context.status


def _iter_json_entries(context: CommandContext, *, include_inputs: bool) -> Iterator[dict[str, Any]]:
    """Yield an entry for each calculation, and then for each removed one, so that every id of the file has an entry."""
    evaluations, saved_project = dict(context.evaluations), context.saved_project
    if removed_ids := [key for key in context.obsolete_ids if key not in evaluations]:
        saved_evaluations = context.evaluator.evaluate_subset(saved_project, removed_ids)
        evaluations |= {key: saved_evaluations[key] for key in removed_ids}
    for key, evaluation in evaluations.items():
        entry = evaluation.to_dict(context.project.language)
        if key in context.obsolete_ids:
            entry |= {"obsolete": True} | ({"status": "obsolete", "messages": []} if evaluation.errors else {})
        if include_inputs:
            entry["inputs"] = serialize_resolved_inputs(evaluation)
        yield entry


def _iter_report_lines(evaluation: Evaluation, language: str) -> Iterator[TextLike]:
    calculation, outcome = evaluation.calculation, evaluation.outcome
    yield join_text(f"{calculation.id}  ", calculation.name, ": ", VERDICT_LABELS[evaluation.verdict])
    if outcome is None:
        return
    for result in outcome.results.values():
        customary_text = result.var.format_in_customary_unit(outcome.gravity) if result.headline else None
        yield join_text(
            "  ",
            result.label,
            ": ",
            result.var.equation,
            join_text(" (", customary_text, ")") if customary_text else "",
        )
    for text_result in outcome.text_results.values():
        yield join_text("  ", text_result.label, ": ", text_result.display_text)
    for table in outcome.tables.values():
        yield join_text("  ", table.title, ":")
        yield from _iter_table_lines(table, language)
    for check in outcome.checks:
        yield join_text(
            "  [+] " if check.is_passed else "  [!] ",
            format_check_name(check),
            ": ",
            format_comparison(check.condition),
        )
    for skipped_check in outcome.skipped_checks:
        yield join_text("  [?] ", skipped_check.full_text)
    for warning in (*outcome.warnings, *(conflict.message for conflict in evaluation.conflicts)):
        yield join_text("  ", _("Attention."), " ", warning.full_text)
    yield join_text("  ", outcome.conclusion)


def _iter_table_lines(table: ResultTable, language: str) -> Iterator[str]:
    columns = [
        [to_plain_text(cell, language) for cell in (column.short_heading, *map(column.format_cell, range(len(table))))]
        for column in table.columns
    ]
    widths = [max(map(len, cells)) for cells in columns]
    for row in zip(*columns, strict=True):
        yield "    " + "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True))
