"""Position the sections in the diagram: straight runs along lanes, with branches above and below them."""

from dataclasses import dataclass, field

from calc.modules.ducts.network import DuctNetwork

_BRANCH_GAP = 0.3  # columns between a branch's drawing and the next riser on that side


@dataclass(frozen=True)
class SectionPosition:
    """A section lies along `lane` from column `start` to `end`. A branch first rises from its trunk's lane."""

    lane: int
    start: float
    end: float


@dataclass
class _RunGeometry:
    """The extent of a straight run of sections with all its branches, relative to the start of the run."""

    end_columns: dict[int, float] = field(default_factory=dict)
    lane_offsets: dict[int, int] = field(default_factory=dict)  # lanes to each branch; positive is away from the trunk
    lane_count_by_side: dict[int, int] = field(default_factory=lambda: {1: 0, -1: 0})
    width: float = 0.0


def _arrange_run(network: DuctNetwork, first_row: int, runs: dict[int, _RunGeometry]) -> _RunGeometry:
    run = _RunGeometry()
    # The main run alternates its branches between both sides. Other runs direct them outwards, which saves lanes.
    is_main = first_row == network.order[0]
    next_free_column = {1: 0.0, -1: 0.0}
    row_index: int | None = first_row
    x = 0.0
    while row_index is not None:
        branches = network.get_branches(row_index)
        sides = (sorted(next_free_column, key=next_free_column.__getitem__) if is_main else [1, -1])[: len(branches)]
        x = run.end_columns[row_index] = max([x + 1, *(next_free_column[side] for side in sides)])
        for branch, side in zip(branches, sides, strict=True):
            branch_run = runs[branch]
            run.lane_offsets[branch] = side * (1 + branch_run.lane_count_by_side[-1])
            run.lane_count_by_side[side] = max(
                run.lane_count_by_side[side], 1 + branch_run.lane_count_by_side[-1] + branch_run.lane_count_by_side[1]
            )
            next_free_column[side] = x + branch_run.width + _BRANCH_GAP
            run.width = max(run.width, x + branch_run.width)
        row_index = network.find_straight_run(row_index)
    run.width = max(run.width, x)
    return run


def compute_section_positions(network: DuctNetwork) -> dict[int, SectionPosition]:
    """Return each section's position by row index. No lines cross, and each section spans at least one column."""
    first_rows = [
        row_index for row_index in network.order if network.is_branch[row_index] or network.trunk[row_index] < 0
    ]
    runs: dict[int, _RunGeometry] = {}
    for first_row in reversed(first_rows):
        runs[first_row] = _arrange_run(network, first_row, runs)
    origins = {first_rows[0]: (0.0, 0, 1)}  # column, lane, and sign of the outward direction
    positions = {}
    for first_row in first_rows:
        left, lane, outward_sign = origins[first_row]
        start = left
        for row_index, end in runs[first_row].end_columns.items():
            positions[row_index] = SectionPosition(lane, start, left + end)
            start = left + end
            for branch in network.get_branches(row_index):
                offset = runs[first_row].lane_offsets[branch] * outward_sign
                origins[branch] = start, lane + offset, 1 if offset > 0 else -1
    return positions
