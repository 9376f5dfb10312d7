"""The sheets of the plan."""

from collections.abc import Iterator, Sequence
from functools import partial

from calc.core.recorder import ProgressCallback
from calc.core.text import TextLike, make_translator
from forms.drawings.plan.annotation import PlanView
from forms.drawings.plan.border import draw_coordinates, draw_match_lines
from forms.drawings.plan.footer import draw_key_plan, draw_legend, draw_notes
from forms.drawings.plan.route_shapes import build_route_shapes
from forms.drawings.plan.views import Plan, build_plan
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.sheet.shapes import Shape
from forms.sheet.sketch import Sketch

_ = make_translator("drawings")


def build_plan_sheets(
    source: DrawingSource, _following_sheets: Sequence[DrawingSheet], progress: ProgressCallback
) -> list[DrawingSheet]:
    """Build the plan of `source` as one sheet for each view. `progress` may raise to cancel."""
    return list_plan_sheets(source, build_plan(source, progress))


def list_plan_sheets(source: DrawingSource, plan: Plan) -> list[DrawingSheet]:
    """List the sheets of the views of `plan`."""
    painter, sheets = _PlanPainter(source, plan), []
    scale = f"{plan.grid.scale:.0f}"
    for index in range(len(plan.views)):
        title = _("Plan of the heat network (1:{scale})", scale=scale)
        if len(plan.views) > 1:
            title = _("Plan of the heat network, part {number} (1:{scale})", number=str(index + 1), scale=scale)
        sheets.append(DrawingSheet(title, plan.grid.paper, partial(painter.draw_view, index)))
    return sheets


class _PlanPainter:
    def __init__(self, source: DrawingSource, plan: Plan) -> None:
        self._source, self._plan = source, plan
        self._view_indices = {view.tile: index for index, view in enumerate(plan.views) if not view.is_repeat}
        self._is_surveyed = any(node.is_surveyed for section in plan.sections for node in section.nodes)

    def draw_view(self, index: int, sheet_number: int) -> list[Shape]:
        """Draw view `index`, which is sheet `sheet_number` of the set."""
        plan, view = self._plan, self._plan.views[index]
        sheet_numbers = {tile: sheet_number + other - index for tile, other in self._view_indices.items()}
        sketch = Sketch(plan.grid.paper.frame_width, plan.grid.paper.frame_height, self._source.language)
        if self._is_surveyed:
            draw_coordinates(sketch, plan.grid, view.tile)
        draw_legend(sketch, view)
        has_repeat = index + 1 < len(plan.views) and plan.views[index + 1].is_repeat
        draw_notes(sketch, list(self._iter_notes(view, sheet_number, sheet_numbers[view.tile], has_repeat)))
        if len(sheet_numbers) > 1:
            draw_match_lines(sketch, plan.grid, view, sheet_numbers)
            draw_key_plan(sketch, plan, view.tile, sheet_numbers)
        return [*build_route_shapes(view, plan.grid), *sketch.shapes]

    def _iter_notes(self, view: PlanView, sheet_number: int, main_number: int, has_repeat: bool) -> Iterator[TextLike]:
        if view.is_repeat:
            yield _("This sheet adds labels to sheet {number}, and shows only their sections.", number=str(main_number))
        if has_repeat:
            yield _("The labels of this area continue on sheet {number}.", number=str(sheet_number + 1))
        yield _("One line represents the supply pipe T1 and the return pipe T2.")
        yield _("Distances and coordinates are in metres, and pipe sizes in millimetres.")
        if any(section.turns for section in view.lines):
            yield _("TP is a turning point; its angle is the deflection from the straight line.")
        yield _("Symbols that would overlap are moved apart along the route.")
        geometry = self._source.network.geometry
        if any(geometry.is_assumed(section.number - 1) for section in view.lines):
            yield _("The inputs do not fix the shape or direction of some sections. Do not set out from this sheet.")
