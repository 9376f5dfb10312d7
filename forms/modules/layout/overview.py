"""Select the sections of a large network that a small drawing can show apart."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from calc.modules.layout.network import OrientedNetwork
from forms.modules.hydraulics.plan import NetworkPlan

_CELL_SIZE = 2.0  # mm
_MIN_FREE_FRACTION = 0.7  # of a line's cells, beyond the cell of its tee
_NEIGHBOURS = (0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)

_Cell = tuple[int, int]


def select_legible_sections(network: OrientedNetwork, plan: NetworkPlan) -> list[int]:
    """Select the sections of whole lines, by decreasing flow, that lie clear of the lines already selected.

    A line is a main or a branch, up to its end. A branch is selected only if the line that feeds it is.
    """
    flows = np.abs(network.hydraulics.flow).tolist()
    lines: list[list[int]] = []
    for row_index in network.traversal_order:
        if not lines or network.parent_section[network.upstream_node[row_index]] != lines[-1][-1]:
            lines.append([])
        lines[-1].append(row_index)
    reached_nodes, occupied_cells = set(network.sources), set[_Cell]()
    selected_rows: list[int] = []
    for line in sorted(lines, key=lambda line: -flows[line[0]]):
        if network.upstream_node[line[0]] in reached_nodes:
            cells = _collect_cells(plan, line)
            if len(cells - occupied_cells) >= max(1, _MIN_FREE_FRACTION * (len(cells) - 1)):
                occupied_cells |= {(x + dx, y + dy) for x, y in cells for dx, dy in _NEIGHBOURS}
                reached_nodes.update(network.downstream_node[row_index] for row_index in line)
                selected_rows += line
    return selected_rows


def _collect_cells(plan: NetworkPlan, row_indices: Sequence[int]) -> set[_Cell]:
    cells = set()
    for row_index in row_indices:
        for (x, y), (end_x, end_y) in pairwise(plan.get_section_points(row_index)):
            step_count = math.ceil(math.dist((x, y), (end_x, end_y)) / _CELL_SIZE) or 1
            for fraction in (step / step_count for step in range(step_count + 1)):
                cells.add(
                    (int((x + (end_x - x) * fraction) / _CELL_SIZE), int((y + (end_y - y) * fraction) / _CELL_SIZE))
                )
    return cells
