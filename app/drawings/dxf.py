"""Write drawing sets as one DXF: each plan in its survey's coordinates, and the other sheets to the east of them."""

from collections.abc import Sequence

from app.drawings.dxf_plan import PlanWriter
from app.exporting.dxf_writer import DxfWriter, Placement
from app.importing.geodata.dxf import ANNOTATION_LAYER_PREFIX, METRES_PER_UNIT
from calc.core.recorder import ProgressCallback
from forms.drawings.drawing_set import SHEET_BUILDERS, build_sheets, iter_framed_pages, scale_progress
from forms.drawings.plan.sheets import build_plan_sheets, list_plan_sheets
from forms.drawings.plan.views import Plan, build_plan
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.sheet.frame import A1
from forms.sheet.shapes import Page

_SHEET_GAP_MM = 30.0
_SHEETS_PER_ROW = 10
_UNITLESS = 0  # $INSUNITS


def export_drawings(sources: Sequence[DrawingSource], progress: ProgressCallback | None = None) -> bytes:
    """Return the sets of `sources` as a DXF in the first survey's unit. `progress` may raise to cancel."""
    unit_m = next((source.survey.unit_m for source in sources if source.survey.unit_m != 1), 1.0)
    unit_codes = (code for code, size_m in METRES_PER_UNIT.items() if abs(size_m / unit_m - 1) < 1e-9)
    writer = DxfWriter(next(unit_codes, _UNITLESS))
    plans: list[Plan] = []
    pages: list[Page] = []
    for index, source in enumerate(sources):
        report = scale_progress(progress, 0.3 * index / len(sources), 0.3 * (index + 1) / len(sources))
        plans.append(build_plan(source, scale_progress(report, 0.0, 0.3)))
        PlanWriter(writer, source, plans[-1], unit_m).write_plan(scale_progress(report, 0.3, 0.7))
        pages += _build_other_pages(source, plans[-1], scale_progress(report, 0.7, 1.0))
    tile_corners = [
        (plan.grid.get_corner(view.tile) + offset) / unit_m
        for plan in plans
        for view in plan.views
        for offset in (0, plan.grid.tile_size)
    ]
    xs, ys = [corner.real for corner in tile_corners], [corner.imag for corner in tile_corners]
    scale = 1 / (plans[0].grid.mm_per_m * unit_m)
    writer.drawing.header["$LTSCALE"] = scale
    _write_pages(writer, pages, Placement(max(xs), max(ys), scale), scale_progress(progress, 0.3, 0.6))
    return writer.to_bytes((min(xs), min(ys)), (max(xs), max(ys)), progress and scale_progress(progress, 0.6, 1.0))


def _build_other_pages(source: DrawingSource, plan: Plan, progress: ProgressCallback) -> list[Page]:
    """Build the pages of `source` other than those of `plan`, with the numbers that they have in the PDF."""
    plan_sheets = [
        DrawingSheet(sheet.title, sheet.paper, lambda _number: []) for sheet in list_plan_sheets(source, plan)
    ]
    builders = [(lambda *_: plan_sheets) if builder is build_plan_sheets else builder for builder in SHEET_BUILDERS]
    sheets = build_sheets(source, scale_progress(progress, 0.0, 0.5), builders)
    pages, omitted_sheets = iter_framed_pages(source, sheets, scale_progress(progress, 0.5, 1.0)), set(plan_sheets)
    return [page for sheet, page in zip(sheets, pages, strict=True) if sheet not in omitted_sheets]


def _write_pages(writer: DxfWriter, pages: Sequence[Page], corner: Placement, progress: ProgressCallback) -> None:
    """Write `pages` in rows, eastwards and southwards from `corner`."""
    left = top = bottom = 0.0
    for index, page in enumerate(pages):
        progress(index / len(pages))
        if left > _SHEETS_PER_ROW * A1.width:
            left, top = 0.0, bottom - _SHEET_GAP_MM
        placement = corner.translate(left + _SHEET_GAP_MM, top - page.height)
        writer.draw_shapes(page.shapes, placement, layer_prefix=f"{ANNOTATION_LAYER_PREFIX}SHEET_")
        left, bottom = left + _SHEET_GAP_MM + page.width, min(bottom, top - page.height)
