"""Merge imported rows with existing ones. A matched row keeps its id and the values that the import does not supply."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any

from calc.core.fields import is_blank
from calc.core.tables import ROW_ID

InputRowDict = dict[str, Any]
RowKeyFunction = Callable[[InputRowDict], Hashable]


def get_name(row: InputRowDict, key: str = "name") -> str:
    """Return the stripped text of `row[key]`, or "" if it is blank."""
    return "" if is_blank(row.get(key)) else str(row[key]).strip()


def get_endpoint_key(row: InputRowDict) -> Hashable:
    """Return a key that identifies the section `row` by its endpoints, in either direction."""
    return frozenset((get_name(row, "from"), get_name(row, "to")))


def merge_rows(
    old_rows: Iterable[InputRowDict],
    new_rows: list[InputRowDict],
    get_key: RowKeyFunction,
    imported_keys: Collection[str],
    exclusive_groups: Iterable[set[str]] = (),
) -> tuple[list[InputRowDict], int]:
    """Return `new_rows` completed from the matching `old_rows`, and the count of rows that kept an entered value.

    Rows with the same `get_key` are matched in order. `imported_keys` are the columns of the imported table, blank or
    not, and are never kept. A row may fill only one column of each set in `exclusive_groups`.
    """
    unmatched_rows: dict[Hashable, deque[InputRowDict]] = defaultdict(deque)
    for row in old_rows:
        unmatched_rows[get_key(row)].append(row)
    if not unmatched_rows:
        return new_rows, 0
    rows, kept_count = [], 0
    for row in new_rows:
        old_row = queue.popleft() if (queue := unmatched_rows.get(get_key(row))) else {}
        replaced_keys = set(imported_keys).union(row, *(keys for keys in exclusive_groups if not keys.isdisjoint(row)))
        kept_values = {key: value for key, value in old_row.items() if key not in replaced_keys and not is_blank(value)}
        kept_count += bool(kept_values.keys() - {ROW_ID})
        rows.append(row | kept_values)
    return rows, kept_count


def update_named_rows(
    old_rows: Iterable[InputRowDict],
    new_rows: list[InputRowDict],
    imported_keys: Collection[str],
    exclusive_groups: Iterable[set[str]] = (),
) -> list[InputRowDict]:
    """Return `old_rows` in order, each updated from the new row of the same name, followed by the other `new_rows`.

    `imported_keys` and `exclusive_groups` are as in `merge_rows`.
    """
    old_rows = list(old_rows)
    merged_by_name = {
        get_name(row): row for row in merge_rows(old_rows, new_rows, get_name, imported_keys, exclusive_groups)[0]
    }
    return [*(merged_by_name.pop(get_name(row), row) for row in old_rows), *merged_by_name.values()]
