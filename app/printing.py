"""Print a project's calculations as one PDF."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.errors import UserError
from app.project.disclosure import select_printed, select_with_sources
from app.project.evaluation import Evaluation, Evaluations
from app.project.example_inputs import ExampleTracer
from app.project.model import Project
from app.project.usage import find_usage
from calc.core.errors import format_truncated_list
from calc.core.links import LinkSource
from calc.core.outcome import Outcome
from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike, make_translator
from calc.registry import MODULES
from forms.sheet.album import Album
from forms.sheet.frame import MAX_REVISIONS
from forms.sheet.pdf import RenderedPdf, render_pdf
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.style import load_sheet_style

_ = make_translator("app")

_MAX_CELL_SOURCES = 4


@dataclass(frozen=True)
class PrintOptions:
    """The options of `print_pdf`."""

    extent: PrintExtent = PrintExtent.PAGE
    contents: bool = False
    title_sheet: bool = False  # implies the contents sheet and sorting by `ModuleInfo.album_rank`
    attach_inputs: bool = True
    attach_project: bool = False  # also the inputs and linked calculations that the pages do not show
    compress: bool = True  # the in-memory preview needs no compression


def print_pdf(
    project: Project,
    evaluations: Evaluations,
    ids: Sequence[str],
    options: PrintOptions,
    progress: ProgressCallback | None = None,
) -> RenderedPdf:
    """Render the calculations `ids` as one PDF.

    Raise `UserError` if `ids` is empty or any of them is invalid, so that no sheet is omitted silently.
    """
    selected_evaluations = [evaluations[key] for key in ids]
    if not selected_evaluations:
        raise UserError(_("There are no calculations to print"))
    if invalid_names := [
        evaluation.calculation.name for evaluation in selected_evaluations if evaluation.outcome is None
    ]:
        raise UserError(
            _("Nothing was printed. Correct the inputs of: {names}", names=format_truncated_list(invalid_names))
        )
    if options.title_sheet:
        selected_evaluations.sort(key=lambda evaluation: MODULES[evaluation.calculation.module].album_rank)
    title_block = project.title_block
    tracer = ExampleTracer(evaluations)
    sheets = [
        _build_sheet(
            evaluation, _restrict_outcome(project, evaluations, evaluation.calculation.id, evaluation.outcome), tracer
        )
        for evaluation in selected_evaluations
        if evaluation.outcome
    ]
    album = Album(sheets, title_block, project.language, options.extent, options.contents, options.title_sheet)
    pages, unprinted_inputs = album.build_document(_scale_progress(progress, 0.0))
    title = title_block.designation or title_block.object or pages[0].bookmark
    pdf = render_pdf(pages, title, _scale_progress(progress, 0.5), compress=options.compress)
    if len(title_block.revisions) > MAX_REVISIONS:
        text = _("The title block has room for the latest {count} revisions only", count=MAX_REVISIONS)
        pdf = replace(pdf, warnings=(*pdf.warnings, text))
    if not options.attach_inputs:
        return pdf
    if options.attach_project:
        attached_project = select_with_sources(project, ids)
    else:
        printed_ids = [evaluation.calculation.id for evaluation in selected_evaluations]
        attached_project = select_printed(project, evaluations, dict(zip(printed_ids, unprinted_inputs, strict=True)))
    if omitted_names := [project[key].name for key in ids if key not in attached_project.by_id]:
        text = _(
            "Printed, but not attached to the PDF, because the pages do not show all their inputs: {names}. "
            "Print whole tables with --tables, or attach them with --attach-project. The Album dialog has both options",
            names=format_truncated_list(omitted_names),
        )
        pdf = replace(pdf, warnings=(*pdf.warnings, text))
    if not attached_project.calculations:
        return pdf
    from app.storage.attachment import attach_project  # imported lazily: the preview does not need pypdf

    return replace(pdf, data=attach_project(pdf.data, attached_project, evaluations))


def _restrict_outcome(project: Project, evaluations: Evaluations, calculation_id: str, outcome: Outcome) -> Outcome:
    """Return `outcome` without the shared values that `project` does not use, if its sheet style supports that."""
    restrict = load_sheet_style(outcome.module).restrict
    return (
        restrict(outcome, usage)
        if restrict and (usage := find_usage(project, evaluations, calculation_id))
        else outcome
    )


def _build_sheet(evaluation: Evaluation, outcome: Outcome, tracer: ExampleTracer) -> PrintRequest:
    sources_by_table: dict[str, dict[TextLike, None]] = {}
    for address, source in evaluation.cell_sources.items():
        sources_by_table.setdefault(address.key, {})[source] = None
    cell_sources = {key: _summarize_sources(list(sources)) for key, sources in sources_by_table.items()}
    calculation = evaluation.calculation
    return PrintRequest(
        outcome,
        calculation.title,
        evaluation.sources,
        cell_sources=cell_sources,
        method=calculation.method,
        basis=calculation.basis,
        example_keys=tracer.find_input_keys(calculation.id),
    )


def _summarize_sources(sources: list[TextLike]) -> list[TextLike]:
    """Reduce `sources` to their calculation names if there are more than `_MAX_CELL_SOURCES`."""
    if len(sources) <= _MAX_CELL_SOURCES:
        return sources
    return list(
        dict.fromkeys(source.calculation_only if isinstance(source, LinkSource) else source for source in sources)
    )


def _scale_progress(progress: ProgressCallback | None, start: float) -> ProgressCallback | None:
    """Return a callback that maps 0..1 to `start`..`start` + 0.5 of `progress`."""
    return None if progress is None else lambda fraction: progress(start + fraction / 2)
