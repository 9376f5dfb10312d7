"""Export the sheets' sketches as one DXF drawing, stacked vertically, in paper millimetres."""

from collections.abc import Sequence

from ezdxf import units

from app.exporting.dxf_writer import DxfWriter, Placement
from app.exporting.selection import require_outcomes
from app.project.evaluation import Evaluations
from app.project.model import Project
from calc.core.outcome import Outcome
from calc.core.recorder import ProgressCallback
from calc.core.text import make_translator
from calc.registry import MODULES
from calc.version import VERSION
from forms.sheet.flow import PADDING
from forms.sheet.frame import A3
from forms.sheet.sketch import Sketch
from forms.sheet.style import build_sketch, load_sheet_style

_ = make_translator("exporting")

TITLE_LAYER = "TITLE"
_HEADER_HEIGHT = 20.0
_GAP = 15.0


def export_dxf(
    project: Project, evaluations: Evaluations, ids: Sequence[str], progress: ProgressCallback | None = None
) -> bytes:
    """Return the sketches of the calculations `ids` as a DXF file. Raise `UserError` if any has no results."""
    selection = require_outcomes(evaluations, ids)
    writer = DxfWriter(units.MM)
    y = width = 0.0
    # From the bottom up, so that no coordinate is negative.
    for index, (evaluation, outcome) in enumerate(reversed(selection)):
        if progress:
            progress(index / len(selection))
        style = load_sheet_style(outcome.module)
        size = (
            style.compute_cad_size(outcome)
            if style.compute_cad_size
            else (style.paper.frame_width - 2 * PADDING, style.max_height)
        )
        if style.diagram and not style.compute_cad_size:  # otherwise the sketch is itself the full drawing
            diagram = Sketch(A3.frame_width - 2 * PADDING, A3.frame_height - 2 * PADDING, project.language)
            style.diagram.draw(diagram, outcome)
            writer.draw_shapes(diagram.shapes, Placement(0, y))
            y, width = y + diagram.height + _GAP, max(width, diagram.width)
        sketch = build_sketch(outcome, project.language, *size)
        writer.draw_shapes(sketch.shapes, Placement(0, y))
        header = _build_header(evaluation.calculation.title, outcome, sketch)
        writer.draw_shapes(header.shapes, Placement(0, y + sketch.height), TITLE_LAYER)
        y += sketch.height + _HEADER_HEIGHT + _GAP
        width = max(width, sketch.width)
    return writer.to_bytes((0, 0), (width, y - _GAP))


def _build_header(title: str, outcome: Outcome, sketch: Sketch) -> Sketch:
    header, max_width = Sketch(sketch.width, _HEADER_HEIGHT, sketch.language), sketch.width
    header.draw_text(
        (0, 15), title.strip() or MODULES[outcome.module].title, "start", size=12, bold=True, max_width=max_width
    )
    scale_note = _("One drawing unit is 1 mm of paper: plot at 1:1. Views are to the scale of their captions or axes.")
    header.draw_text((0, 10), scale_note, "start", max_width=max_width)
    fingerprint = outcome.inputs.compute_fingerprint(outcome.gravity)
    header.draw_text((0, 6), _("TeploCalc {version} · inputs {hash}", version=VERSION, hash=fingerprint), "start")
    if failed_checks := outcome.failed_checks:
        text = _("CHECKS NOT MET: {failed} of {count}", failed=len(failed_checks), count=len(outcome.checks))
        header.draw_text((max_width, 5), text, "end", size=10, bold=True)
    elif skipped_checks := outcome.skipped_checks:
        header.draw_text(
            (max_width, 5), _("CHECKS NOT MADE: {count}", count=len(skipped_checks)), "end", size=10, bold=True
        )
    return header
