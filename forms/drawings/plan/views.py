"""Divide the plan into views, one for each sheet, with every label placed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import shapely

from calc.core.recorder import ProgressCallback
from calc.core.text import TextSpan
from forms.drawings.labels import to_point
from forms.drawings.plan.annotation import LabelRequest, PlanView, ViewAnnotator
from forms.drawings.plan.features import PlanSection, collect_sections
from forms.drawings.plan.tiling import TileGrid, TileIndex, iter_single_grids, list_tiled_scales, select_tiled_grid
from forms.drawings.sheet import DrawingSource
from forms.drawings.survey import Survey, SurveyText
from forms.sheet.fonts import CAP_HEIGHT, measure_width
from forms.sheet.shapes import HAIRLINE, MM_PER_POINT, Label, Polyline

_BACKGROUND_GREY = 0.4
_MAX_REPEATED_SECTIONS = 100  # on one repeat of a tile
_TILES_PER_REPEAT = 15  # a rare repeat is better than a larger scale for the whole network
_COLLECTING_SHARE = 0.1  # of the progress


@dataclass(frozen=True, eq=False)
class Plan:
    """The `sections` of a layout, and their `views` in the order of the sheets."""

    sections: Sequence[PlanSection]
    grid: TileGrid
    views: Sequence[PlanView]


def build_plan(source: DrawingSource, progress: ProgressCallback) -> Plan:
    """Build the plan of `source` on one sheet if possible, and otherwise at the smallest scale that fits its labels.

    At the largest scale, a crowded area is repeated on further sheets. `progress` may raise to cancel.
    """
    sections = collect_sections(source, lambda fraction: progress(_COLLECTING_SHARE * fraction))
    background = _Background(source.survey, set(source.network.graph.names))
    footer_height, max_fraction = source.reserved_heights.first, 0.0

    def report_progress(fraction: float) -> None:
        nonlocal max_fraction
        max_fraction = max(max_fraction, fraction)  # another scale starts from the beginning
        progress(_COLLECTING_SHARE + (1 - _COLLECTING_SHARE) * max_fraction)

    *trial_scales, last_scale = list_tiled_scales(sections, footer_height)
    trial_grids = (select_tiled_grid(sections, scale, footer_height) for scale in trial_scales)
    for grid in chain(iter_single_grids(sections, footer_height), trial_grids):
        views, spare_count = [], len(grid.split_route(sections)) // _TILES_PER_REPEAT
        for view in _iter_views(sections, grid, background, source.language, report_progress):
            if (spare_count := spare_count - view.is_repeat) < 0:
                break
            views.append(view)
        else:
            return Plan(sections, grid, views)
    grid = select_tiled_grid(sections, last_scale, footer_height)
    return Plan(sections, grid, list(_iter_views(sections, grid, background, source.language, report_progress)))


def _iter_views(
    sections: Sequence[PlanSection],
    grid: TileGrid,
    background: "_Background",
    language: str,
    progress: ProgressCallback,
) -> Iterator[PlanView]:
    """Yield a view of each tile, followed by repeats of it while some of its labels have no room."""
    lines_by_tile = grid.split_route(sections)
    for index, (tile, lines_by_section) in enumerate(lines_by_tile.items()):

        def report_progress(_fraction: float, fraction: float = index / len(lines_by_tile)) -> None:
            progress(fraction)

        lines = {
            section: [[to_point(grid.to_paper(tile, point)) for point in line] for line in section_lines]
            for section, section_lines in lines_by_section.items()
        }
        view = PlanView(tile, lines, background.build_shapes(grid, tile))
        annotator = ViewAnnotator(view, grid, language)
        requests, pending_requests = annotator.list_requests(), defaultdict[PlanSection, list[LabelRequest]](list)
        while True:
            for request in annotator.place_labels(requests, report_progress):
                pending_requests[request.section].append(request)
            yield view
            if not pending_requests:
                break
            batch = list(islice(pending_requests, _MAX_REPEATED_SECTIONS))
            requests = [request for section in batch for request in pending_requests.pop(section)]
            view = PlanView(tile, {section: lines[section] for section in batch}, view.background, is_repeat=True)
            annotator = ViewAnnotator(view, grid, language)


class _Background:
    """A spatial index of `survey`. Texts that repeat `node_names` are left out, because the plan labels those."""

    def __init__(self, survey: Survey, node_names: set[str]) -> None:
        self._texts = [text for text in survey.texts if text.text not in node_names]
        self._line_tree = shapely.STRtree([shapely.LineString(line) for line in survey.lines])
        self._text_tree = shapely.STRtree([shapely.Point(to_point(text.point)) for text in self._texts])

    def build_shapes(self, grid: TileGrid, tile: TileIndex) -> list[Polyline | Label]:
        """Build the shapes within `tile`, in mm on its sheet."""
        corner = grid.get_corner(tile)
        bounds = *to_point(corner), *to_point(corner + grid.tile_size)
        lines = self._line_tree.geometries[np.sort(self._line_tree.query(shapely.box(*bounds)))]
        shapes: list[Polyline | Label] = []
        for line in shapely.get_parts(shapely.clip_by_rect(lines, *bounds)):
            points = (shapely.get_coordinates(line) - bounds[:2]) * grid.mm_per_m + grid.viewport[:2]
            if len(points) > 1:
                shapes.append(Polyline(list(map(tuple, points.tolist())), HAIRLINE, layer="SURVEY"))
        for index in sorted(self._text_tree.query(shapely.box(*bounds))):
            if _is_within_viewport(label := _build_label(self._texts[index], grid, tile), grid):
                shapes.append(label)
        return shapes


def _build_label(text: SurveyText, grid: TileGrid, tile: TileIndex) -> Label:
    x, y = to_point(grid.to_paper(tile, text.point))
    size = round(text.height_m * grid.mm_per_m / MM_PER_POINT / CAP_HEIGHT, 2)
    return Label(x, y, [TextSpan(text.text)], size, text.alignment, text.angle_deg, grey=_BACKGROUND_GREY)


def _is_within_viewport(label: Label, grid: TileGrid) -> bool:
    left, bottom, right, top = grid.viewport
    width, height = measure_width(label.spans, label.size), label.size * MM_PER_POINT * CAP_HEIGHT
    start = -width * {"start": 0, "middle": 0.5, "end": 1}[label.alignment]
    offsets = np.array([start, start + width, start + 1j * height, start + width + 1j * height])
    corners = complex(label.x, label.y) + offsets * np.exp(1j * np.radians(label.angle))
    return all(left <= corner.real <= right and bottom <= corner.imag <= top for corner in corners)
