"""Keep row ids attached to their rows through edits, because links refer to rows by id."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from calc.core.tables import ROW_ID

RawRow = dict[str, Any]


def update_row_ids(
    old_rows: Sequence[RawRow], new_rows: list[RawRow], name_columns: Sequence[str], cut_rows: Sequence[RawRow] = ()
) -> list[RawRow]:
    """Return `new_rows` with the id of each moved row transferred to its new index.

    `new_rows` was written over `old_rows` cell by cell, so each id is still at its old index. A moved row is matched by
    all its cells, or else by `name_columns`, against the overwritten rows and `cut_rows`. A row with new names at an
    old index counts as renamed and keeps the id. A copy gets no id.
    """

    def make_name_key(row: RawRow) -> tuple[str, ...]:
        return tuple(str(row.get(key, "")).strip() for key in name_columns)

    def make_cell_key(row: RawRow) -> tuple[str, ...]:
        return tuple(sorted(f"{key}={cell}" for key, cell in row.items() if key != ROW_ID))

    changed_indices = [
        index
        for index, row in enumerate(new_rows)
        if index >= len(old_rows) or (row is not old_rows[index] and row != old_rows[index])
    ]
    displaced_rows = [old_rows[index] for index in changed_indices if index < len(old_rows)]
    if cut_rows:
        existing_ids = [row[ROW_ID] for row in old_rows if ROW_ID in row and any(make_name_key(row))]
        displaced_rows += [row for row in cut_rows if ROW_ID in row and row[ROW_ID] not in existing_ids]
    unmatched_rows = {index: row for index, row in enumerate(displaced_rows) if any(make_name_key(row))}
    moved_ids: dict[int, Any] = {}
    for make_key in (make_cell_key, make_name_key):
        indices_by_key: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
        for index, row in unmatched_rows.items():
            indices_by_key[make_key(row)].append(index)
        for index in changed_indices:
            if index not in moved_ids and (candidates := indices_by_key.get(make_key(new_rows[index]))):
                moved_ids[index] = unmatched_rows.pop(candidates.popleft()).get(ROW_ID)
    if all(new_rows[index].get(ROW_ID) == key for index, key in moved_ids.items()):
        return new_rows
    reassigned_ids = {key for key in moved_ids.values() if isinstance(key, str)}
    result_rows = []
    for index, row in enumerate(new_rows):
        current_id = row.get(ROW_ID)
        key = moved_ids.get(index, None if isinstance(current_id, str) and current_id in reassigned_ids else current_id)
        row_without_id = {column: cell for column, cell in row.items() if column != ROW_ID}
        result_rows.append(
            row if key == current_id else row_without_id if key is None else row_without_id | {ROW_ID: key}
        )
    return result_rows
