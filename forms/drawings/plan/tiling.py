"""Choose the plan's scale and paper, and divide the route among sheets."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from forms.drawings.labels import Bounds
from forms.drawings.plan.features import PlanSection
from forms.sheet.frame import A1, A2, A3, Paper
from forms.sheet.sketch import select_standard_scale

TileIndex = tuple[int, int]  # column and row, eastwards and northwards

BORDER_WIDTH = 12.0  # mm around the viewport, for coordinates and the captions of match lines
_SCALES = 500.0, 1000.0, 2000.0, 5000.0  # ГОСТ 21.704, table 2
_DETAIL_SCALE = 200  # for a route that fits A3 at this scale
_ROUTE_MARGIN = 25.0  # mm around the route, for labels
_MIN_LEG_MM, _SHORT_LEG_QUANTILE = 12.0, 0.15  # a leg of this length has room for its dimension
_MIN_MM_PER_LABEL = 8.0  # of route on paper
_MAX_MEAN_LEG_MM = 1000.0  # bounds the number of sheets for each leg
_SHEET_COST = 1.5 * A2.width * A2.height  # mm² of paper that one sheet fewer is worth
_GRID_SHIFTS = 0.5, 0.25, 0.75, 0.0, 1.0  # fractions of the grid's spare width and height


@dataclass(frozen=True)
class TileGrid:
    """A grid of viewports at 1:`scale`. `origin` is the survey point (m) at the bottom left of tile (0, 0)."""

    scale: float
    paper: Paper
    viewport: Bounds  # mm, from the frame's bottom left
    origin: complex

    @property
    def mm_per_m(self) -> float:
        return 1000 / self.scale

    @property
    def tile_size(self) -> complex:
        """The width + height·j of a tile, in metres."""
        left, bottom, right, top = self.viewport
        return complex(right - left, top - bottom) / self.mm_per_m

    def get_corner(self, tile: TileIndex) -> complex:
        """Return the survey point (m) at the bottom left of `tile`."""
        return self.origin + complex(tile[0] * self.tile_size.real, tile[1] * self.tile_size.imag)

    def find_tile(self, point: complex) -> TileIndex:
        """Return the tile that contains the survey `point`."""
        offset, size = point - self.origin, self.tile_size
        return math.floor(offset.real / size.real), math.floor(offset.imag / size.imag)

    def to_paper(self, tile: TileIndex, point: complex) -> complex:
        """Convert the survey `point` (m) to mm on the sheet of `tile`."""
        return (point - self.get_corner(tile)) * self.mm_per_m + complex(*self.viewport[:2])

    def iter_pieces(self, start: complex, end: complex) -> Iterator[tuple[TileIndex, complex, complex]]:
        """Yield the tile and the two ends of each piece into which the grid cuts the line from `start` to `end`."""
        first, last = self.find_tile(start), self.find_tile(end)
        if first == last:
            yield first, start, end
            return
        vector, fractions = end - start, {0.0, 1.0}
        for column in range(min(first[0], last[0]), max(first[0], last[0])):
            fractions.add((self.get_corner((column + 1, 0)) - start).real / vector.real)
        for row in range(min(first[1], last[1]), max(first[1], last[1])):
            fractions.add((self.get_corner((0, row + 1)) - start).imag / vector.imag)
        for low, high in pairwise(sorted(fractions)):
            yield self.find_tile(start + vector * (low + high) / 2), start + vector * low, start + vector * high

    def split_route(self, sections: Sequence[PlanSection]) -> dict[TileIndex, dict[PlanSection, list[list[complex]]]]:
        """Return the polylines of `sections` within each tile that has any, in reading order of the tiles."""
        lines_by_tile = defaultdict[TileIndex, dict[PlanSection, list[list[complex]]]](dict)
        for section in sections:
            previous_tile = None
            for leg in pairwise(section.alignment.points):
                for tile, start, end in self.iter_pieces(*leg):
                    lines = lines_by_tile[tile].setdefault(section, [])
                    if tile != previous_tile:
                        lines.append([start])
                    lines[-1].append(end)
                    previous_tile = tile
        return {tile: lines_by_tile[tile] for tile in sorted(lines_by_tile, key=lambda tile: (-tile[1], tile[0]))}


def iter_single_grids(sections: Sequence[PlanSection], footer_height: float) -> Iterator[TileGrid]:
    """Yield each grid that shows `sections` legibly on one sheet: the larger scales, then the smaller papers first.

    `footer_height` (mm) is kept for the title block.
    """
    bounds = _compute_bounds(sections)
    formats = [(scale, paper) for scale in _list_legible_scales(sections) for paper in (A3, A2, A1)]
    for scale, paper in [(_DETAIL_SCALE, A3), *formats]:
        grid, tile_count = _make_grid(bounds, scale, paper, footer_height, 0.5)
        if tile_count == 1:
            yield grid


def list_tiled_scales(sections: Sequence[PlanSection], footer_height: float) -> list[float]:
    """List the scales to try, the smallest first, if the route or the labels of `sections` do not fit one sheet."""
    single_scales = {grid.scale for grid in iter_single_grids(sections, footer_height)}
    scales = [scale for scale in _list_legible_scales(sections) if scale not in single_scales] or [_SCALES[0]]
    mean_leg_m = float(np.mean([abs(item.end - item.start) for section in sections for item in section.dimensions]))
    min_scale = select_standard_scale(1000 * mean_leg_m, _MAX_MEAN_LEG_MM)
    return sorted({max(scale, min_scale) for scale in scales}, reverse=True)


def select_tiled_grid(sections: Sequence[PlanSection], scale: float, footer_height: float) -> TileGrid:
    """Select the paper and the position of the cheapest grid for `sections` at 1:`scale`."""
    bounds = _compute_bounds(sections)
    grids = [_make_grid(bounds, scale, paper, footer_height, shift)[0] for paper in (A2, A1) for shift in _GRID_SHIFTS]
    return min(
        grids, key=lambda grid: len(grid.split_route(sections)) * (grid.paper.width * grid.paper.height + _SHEET_COST)
    )


def _list_legible_scales(sections: Sequence[PlanSection]) -> list[float]:
    legs_m = [dimension.length_m for section in sections for dimension in section.dimensions]
    label_count = len(legs_m) + sum(
        len(section.nodes) + len(section.turns) + len(section.parts) for section in sections
    )
    max_scale = 1000 * min(
        float(np.quantile(legs_m, _SHORT_LEG_QUANTILE)) / _MIN_LEG_MM, sum(legs_m) / label_count / _MIN_MM_PER_LABEL
    )
    return [scale for scale in _SCALES if scale <= max(max_scale, _SCALES[0])]


def _compute_bounds(sections: Sequence[PlanSection]) -> tuple[complex, complex]:
    points = np.array([point for section in sections for point in section.alignment.points])
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def _make_grid(
    bounds: tuple[complex, complex], scale: float, paper: Paper, footer_height: float, shift: float
) -> tuple[TileGrid, int]:
    """Return a grid over `bounds`, and its tile count. `shift` is the spare area's share to the west and south."""
    right, top = paper.frame_width - BORDER_WIDTH, paper.frame_height - BORDER_WIDTH
    viewport = BORDER_WIDTH, footer_height + BORDER_WIDTH, right, top
    size, margin = TileGrid(scale, paper, viewport, 0j).tile_size, (1 + 1j) * _ROUTE_MARGIN * scale / 1000
    extent = bounds[1] - bounds[0] + 2 * margin
    column_count, row_count = math.ceil(extent.real / size.real), math.ceil(extent.imag / size.imag)
    spare = complex(column_count * size.real, row_count * size.imag) - extent
    offset = complex(spare.real * (shift if column_count > 1 else 0.5), spare.imag * (shift if row_count > 1 else 0.5))
    return TileGrid(scale, paper, viewport, bounds[0] - margin - offset), column_count * row_count
