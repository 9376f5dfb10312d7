"""Find the columns that link rows into a network, from their cells, when no header identifies them."""

from collections.abc import Sequence
from itertools import combinations

from app.importing.mapping.header_detection import TableStructure
from app.importing.mapping.number_parsing import BLANK_VALUES
from app.importing.readers.cells import CellValue

_MAX_CANDIDATE_COLUMNS = 12


def find_linked_columns(
    structure: TableStructure, length_column: int, columns: Sequence[int], name_columns: Sequence[int]
) -> tuple[list[tuple[int, int]], list[int]]:
    """Return the pairs of `columns` that could be endpoints, and the `columns` that could be predecessors.

    A predecessor refers to one of `name_columns`. Only rows with a value in `length_column` are considered.
    """
    lengths, columns = structure.get_cells(length_column), columns[:_MAX_CANDIDATE_COLUMNS]
    cells = {
        column: [
            cell for cell, size in zip(structure.get_cells(column), lengths, strict=True) if size not in BLANK_VALUES
        ]
        for column in (*columns, *name_columns)
    }
    complete_columns = [column for column in columns if BLANK_VALUES.isdisjoint(cells[column])]
    return (
        [
            (first, second)
            for first, second in combinations(complete_columns, 2)
            if _is_network(cells[first], cells[second])
        ],
        [column for column in columns if any(_is_network(cells[column], cells[name]) for name in name_columns)],
    )


def _is_network(starts: list[CellValue], ends: list[CellValue]) -> bool:
    """Return whether `starts` and `ends` form a connected graph with few cycles, in which a row continues another."""
    from scipy.sparse import coo_array, csgraph  # deferred, because it is slow to import

    indices = {node: index for index, node in enumerate({*starts, *ends})}
    if not 0.8 * len(starts) < len(indices) <= len(starts) + 1 or set(starts).isdisjoint(ends):
        return False
    if any(start == end for start, end in zip(starts, ends, strict=True)):
        return False
    edges = [indices[node] for node in starts], [indices[node] for node in ends]
    graph = coo_array(([1] * len(starts), edges), shape=(len(indices), len(indices)))
    return csgraph.connected_components(graph, directed=False)[0] == 1
