"""Find the sources of a network and orient its sections."""

import random
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from app.importing.mapping.header_text import make_match_keys
from app.importing.mapping.importer_spec import DIRECTION_QUESTION
from app.importing.mapping.node_matching import suggest_name
from app.importing.mapping.roles import FROM, TO, ColumnRole
from app.importing.mapping.table_reader import TableReader
from app.importing.targets.hydraulics.roles import DEMAND_ROLES
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("importing")

SOURCE_FLAG = "--source NODE"
EndpointsByRow = dict[int, tuple[str, str]]


@dataclass(eq=False)
class ImportedTopology:
    """Orient sections away from `sources`.

    `ends` maps row index to endpoints, upstream first; ring sections keep their order.

    `parent_row` maps each node, in traversal order, to the row that first reaches it, or to None for a source.
    `ring_rows` can carry flow in either direction, and `reversed_rows` had their endpoints swapped.
    """

    ends: EndpointsByRow
    sources: list[str]
    closed_rows: Collection[int] = ()
    parent_row: dict[str, int | None] = field(init=False)
    ring_rows: set[int] = field(init=False)
    reversed_rows: set[int] = field(init=False)

    def __post_init__(self) -> None:
        self.parent_row = self._traverse_in_row_order()
        if len(self.parent_row) == len(self.sources) + len(self.ends):
            self.ring_rows, self.reversed_rows = set(), set()
            return
        self.parent_row = self._traverse_breadth_first()
        self.ring_rows = self._find_ring_rows()
        self.reversed_rows = {
            row_index
            for row_index, (near, far) in self.ends.items()
            if (far in self.sources and near not in self.sources)
            or (row_index not in self.ring_rows and self.parent_row.get(near) == row_index)
        }
        self.ends.update(
            {row_index: (self.ends[row_index][1], self.ends[row_index][0]) for row_index in self.reversed_rows}
        )

    def _traverse_in_row_order(self) -> dict[str, int | None]:
        """Traverse the rows in order while each leads from a visited node to a new one.

        This is the fast path for most large tables.
        """
        parent_row: dict[str, int | None] = dict.fromkeys(self.sources)
        for row_index, (start, end) in self.ends.items():
            if start not in parent_row or end in parent_row:
                break
            parent_row[end] = row_index
        return parent_row

    def _traverse_breadth_first(self) -> dict[str, int | None]:
        """Traverse the network from the sources, crossing a closed section only when no open one leads further."""
        adjacency = defaultdict(list)
        for row_index, (start, end) in self.ends.items():
            adjacency[start].append((end, row_index))
            adjacency[end].append((start, row_index))
        parent_row: dict[str, int | None] = dict.fromkeys(self.sources)
        queue, deferred_neighbours = list(self.sources), []
        while queue:
            for node in queue:
                for neighbour, row_index in adjacency[node]:
                    if neighbour in parent_row:
                        continue
                    if row_index in self.closed_rows:
                        deferred_neighbours.append((neighbour, row_index))
                    else:
                        parent_row[neighbour] = row_index
                        queue.append(neighbour)
            queue = []
            while deferred_neighbours and not queue:
                neighbour, row_index = deferred_neighbours.pop()
                if neighbour not in parent_row:
                    parent_row[neighbour] = row_index
                    queue.append(neighbour)
        return parent_row

    def _find_ring_rows(self) -> set[int]:
        """Find the rows on cycles.

        Each open non-tree row XORs a random label into its endpoints, and the labels cancel at their common ancestor.
        """
        ring_rows = self.ends.keys() - self.parent_row.values() - set(self.closed_rows)
        if not ring_rows:
            return ring_rows
        rng, labels = random.Random(0), defaultdict[str, int](int)
        for row_index in sorted(ring_rows):
            label = rng.getrandbits(128)
            for node in self.ends[row_index]:
                labels[node] ^= label
        for node, parent_row_index in reversed(self.parent_row.items()):
            if parent_row_index is not None and labels[node]:
                ring_rows.add(parent_row_index)
                start, end = self.ends[parent_row_index]
                labels[start if end == node else end] ^= labels[node]
        return ring_rows


def build_topology(
    table: TableReader,
    ends: EndpointsByRow,
    nodes: Collection[str],
    closed_rows: Collection[int],
    source_names: Sequence[str],
    previous_sources: Sequence[str],
) -> ImportedTopology:
    """Determine the sources and orient the sections `ends`.

    Raise `TableError` if a source is ambiguous or a node is disconnected.

    `source_names` come from the user or a table. Without them, `previous_sources` are used unless the rows contradict
    them.
    """
    notes, direction = table.notes, table.options.get_answer(DIRECTION_QUESTION)
    for name in source_names:
        if name not in nodes:
            error_message = _("There is no node “{name}” to be the source", name=truncate_text(name))
            raise table.make_error(None, None, error_message, SOURCE_FLAG)
    sources = list(source_names) or _select_previous_sources(
        table, ends, [name for name in previous_sources if name in nodes]
    )
    if table.mapped_table.is_plan:
        topology = ImportedTopology(ends, sources, closed_rows)
    else:
        sources = sources or ([] if direction else _infer_source_from_signs(table, ends))
        root_rows = _find_roots(ends)
        points_to_source = (
            direction == "towards" if direction else _is_directed_to_source(table, ends, root_rows, sources)
        )
        if points_to_source:
            ends = _reverse_endpoints(ends)
            root_rows = _find_roots(ends)
            notes.append(_("The rows point towards the source, so each was turned round"))
        sources = sources or [
            _find_single_source(table, ends, root_rows, closed_rows, TO if points_to_source else FROM)
        ]
        topology = ImportedTopology(ends, sources, closed_rows)
        if reversed_rows := sorted(topology.reversed_rows.difference(closed_rows)):
            notes.append(
                _(
                    "Lines that point against the rest were turned round: {lines}",
                    lines=table.format_line_numbers(reversed_rows),
                )
            )
        if points_to_source:
            topology.reversed_rows ^= ends.keys()
    if sources:
        if len(topology.parent_row) < len(nodes):
            _raise_disconnected_error(table, topology)
        notes.append(_("Source: {names}", names=format_truncated_list(sources)))
    notes += _describe_similar_names(list(nodes))
    return topology


def _reverse_endpoints(ends: EndpointsByRow) -> EndpointsByRow:
    return {row_index: (end, start) for row_index, (start, end) in ends.items()}


def _find_roots(ends: EndpointsByRow) -> dict[str, int]:
    """Map each node with no incoming section to the index of its first row."""
    end_nodes = {end for _start, end in ends.values()}
    root_rows: dict[str, int] = {}
    for row_index, (start, _end) in ends.items():
        if start not in end_nodes:
            root_rows.setdefault(start, row_index)
    return root_rows


def _select_previous_sources(table: TableReader, ends: EndpointsByRow, previous_sources: list[str]) -> list[str]:
    """Return `previous_sources`, or [] if the network was extended upstream and has a new root."""
    if not previous_sources or table.mapped_table.is_plan:
        return previous_sources
    root_rows, leaf_rows = _find_roots(ends), _find_roots(_reverse_endpoints(ends))
    has_new_root = (
        len(root_rows) == 1
        and root_rows.keys().isdisjoint(previous_sources)
        and leaf_rows.keys().isdisjoint(previous_sources)
    )
    return [] if has_new_root else previous_sources


def _infer_source_from_signs(table: TableReader, ends: EndpointsByRow) -> list[str]:
    """Infer the source from signed flows, if every row has one: it is the only node with no inflow.

    A negative flow runs against its row.
    """
    for column in table.mapped_table.find_columns(*DEMAND_ROLES):
        flows = table.read_numbers(column)
        if min(filter(None, flows), default=0) < 0 and all(flows[row_index] is not None for row_index in ends):
            root_rows = _find_roots(
                {row_index: pair[::-1] if (flows[row_index] or 0) < 0 else pair for row_index, pair in ends.items()}
            )
            return list(root_rows) if len(root_rows) == 1 else []
    return []


def _is_directed_to_source(
    table: TableReader, ends: EndpointsByRow, root_rows: dict[str, int], sources: list[str]
) -> bool:
    if not sources and len(root_rows) <= 1:
        return False
    leaf_rows = _find_roots(_reverse_endpoints(ends))
    if sources:
        return all(name in leaf_rows for name in sources)
    if len(leaf_rows) != 1:
        return False
    # Several roots and one leaf: either the rows start at the consumers, or several sources feed one consumer.
    demands = [table.read_numbers(column) for column in table.mapped_table.find_columns(*DEMAND_ROLES)]
    loaded_root_count = sum(any(values[row_index] for values in demands) for row_index in root_rows.values())
    if demands and loaded_root_count < 2:
        error_message = _(
            "No section enters {heads}, and none leaves “{tail}”. Say which way the rows point, or name the sources",
            heads=format_truncated_list(root_rows),
            tail=next(iter(leaf_rows)),
        )
        raise table.make_error(None, None, error_message, f"--direction towards, {SOURCE_FLAG}")
    return True


def _find_single_source(
    table: TableReader,
    ends: EndpointsByRow,
    root_rows: dict[str, int],
    closed_rows: Collection[int],
    upstream_role: ColumnRole,
) -> str:
    root_rows = root_rows or _find_roots(
        {row_index: pair for row_index, pair in ends.items() if row_index not in closed_rows}
    )
    if not root_rows:
        raise table.make_error(None, None, _("Every node is fed by some section. Name the source"), SOURCE_FLAG)
    first_root, *other_roots = root_rows
    if not other_roots:
        return first_root
    end_nodes = list(dict.fromkeys(end for _start, end in ends.values()))
    for name in [*other_roots[:5], first_root]:
        if suggestion := suggest_name(name, [*end_nodes, *(root for root in root_rows if root != name)]):
            error_message = _(
                "No section feeds “{name}”. Is it “{meant}”, spelt differently?", name=name, meant=suggestion
            )
            raise table.make_error(root_rows[name], upstream_role, error_message)
    error_message = _(
        "No section feeds these nodes: {names}. Correct the names, or name the sources",
        names=format_truncated_list(root_rows),
    )
    raise table.make_error(root_rows[other_roots[0]], upstream_role, error_message, SOURCE_FLAG)


def _describe_similar_names(names: list[str]) -> list[RichText]:
    names_by_key, match_keys = defaultdict(list), make_match_keys(names)
    if len(set(match_keys)) == len(names):
        return []
    for name, match_key in zip(names, match_keys, strict=True):
        names_by_key[match_key].append(name)
    similar_groups = [" / ".join(group[:3]) for group in names_by_key.values() if len(group) > 1]
    return (
        [_("These names look alike but are different nodes: {names}", names=format_truncated_list(similar_groups))]
        if similar_groups
        else []
    )


def _raise_disconnected_error(table: TableReader, topology: ImportedTopology) -> None:
    disconnected_ends = {
        row_index: pair for row_index, pair in topology.ends.items() if pair[0] not in topology.parent_row
    }
    row_index = next(iter(_find_roots(disconnected_ends).values()), next(iter(disconnected_ends)))
    if table.mapped_table.is_plan:
        error_message = _("This line is not connected to a source. Join it, or widen the tolerance")
        raise table.make_error(row_index, None, error_message, "--tolerance METRES")
    error_message = _("“{name}” is not connected to a source. Check its name", name=disconnected_ends[row_index][0])
    raise table.make_error(row_index, TO if row_index in topology.reversed_rows else FROM, error_message)
