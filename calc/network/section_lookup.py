"""Find the sections of a network that a user refers to, by name or by their end nodes."""

import re
from functools import cached_property

import numpy as np

from calc.network.graph import Graph


class SectionLookup:
    """Finds row indices of the sections of `graph`, in row order. The ends may be given in either order."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def find_by_nodes(self, first_node: int, second_node: int) -> list[int]:
        """Return the sections that join the nodes with the indices `first_node` and `second_node`."""
        start, end = self._graph.start, self._graph.end
        is_match = ((start == first_node) & (end == second_node)) | ((start == second_node) & (end == first_node))
        row_indices: list[int] = np.flatnonzero(is_match).tolist()
        return row_indices

    def find_by_name(self, name: str) -> list[int]:
        """Return the sections called `name`, such as "A – B (2)".

        If none matches exactly, differences in case, whitespace and dashes are ignored.
        """
        return sorted(self._rows_by_name.get(name) or self._rows_by_name.get(_normalize_name(name)) or ())

    @cached_property
    def _rows_by_name(self) -> dict[str, set[int]]:
        graph = self._graph
        rows_by_name: dict[str, set[int]] = {}
        end_names = zip(graph.sections.get_texts("from"), graph.sections.get_texts("to"), strict=True)
        for row_index, (start, end) in enumerate(end_names):
            name, ends, reversed_ends = graph.format_section_name(row_index), f"{start} – {end}", f"{end} – {start}"
            spellings = name, ends, reversed_ends, reversed_ends + name.removeprefix(ends)
            for key in (name, *map(_normalize_name, spellings)):
                rows_by_name.setdefault(key, set()).add(row_index)
        return rows_by_name


def _normalize_name(name: str) -> str:
    """Normalise the dashes, whitespace and case of `name`."""
    return re.sub(r"\s*[-‐‑‒–—−]\s*", "-", " ".join(name.split())).casefold()
