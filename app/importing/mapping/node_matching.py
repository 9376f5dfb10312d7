"""Match the names in a table to the nodes of a network."""

import difflib
from collections.abc import Collection, Sequence

from app.importing.mapping.endpoints import make_ambiguous_name_error
from app.importing.mapping.header_text import make_match_key
from app.importing.mapping.roles import NAME
from app.importing.mapping.table_reader import TableReader
from calc.core.text import make_translator, truncate_text

_ = make_translator("importing")

_MAX_COMPARISONS = 2000
_MIN_SIMILARITY = 0.8


def suggest_name(name: str, candidates: Sequence[str]) -> str | None:
    """Return the one of `candidates` that `name` is probably a misspelling of, or None."""
    match_key = make_match_key(name)
    key_matches = [candidate for candidate in candidates if make_match_key(candidate) == match_key]
    digits = [character for character in name if character.isdigit()]  # УТ12 is not a misspelling of УТ13
    digit_matches = [
        candidate for candidate in candidates[:_MAX_COMPARISONS] if [c for c in candidate if c.isdigit()] == digits
    ]
    return next(iter(key_matches or difflib.get_close_matches(name, digit_matches, 1, _MIN_SIMILARITY)), None)


def match_rows_to_nodes(table: TableReader, nodes: Collection[str]) -> tuple[int, list[str | None]]:
    """Return the index of the name column of `table`, and each row's node among `nodes`, or None.

    A name may differ in case, spacing and Latin look-alike letters if only one node matches. Raise `TableError` if the
    name column is ambiguous.
    """
    node_by_match_key: dict[str, str | None] = {}

    def find_node(name: str) -> str | None:
        if name in nodes:
            return name
        if not node_by_match_key:
            for node in nodes:
                node_by_match_key[make_match_key(node)] = None if make_match_key(node) in node_by_match_key else node
        return node_by_match_key.get(make_match_key(name)) if name else None

    nodes_by_column = {
        column: list(map(find_node, table.read_names(column))) for column in table.mapped_table.find_columns(NAME)
    }
    match_counts = {column: sum(map(bool, names)) for column, names in nodes_by_column.items()}
    best_columns = [column for column in nodes_by_column if match_counts[column] == max(match_counts.values())]
    best_columns = [column for column in best_columns if not _is_row_number_column(table, column)] or best_columns
    if match_counts[best_columns[0]] and any(
        nodes_by_column[other] != nodes_by_column[best_columns[0]] for other in best_columns
    ):
        raise make_ambiguous_name_error(table, best_columns)
    return best_columns[0], nodes_by_column[best_columns[0]]


def _is_row_number_column(table: TableReader, column: int) -> bool:
    has_number_header = table.normalize_header(column).replace(" ", "") in ("№", "№п/п", "№пп", "n", "no", "#")
    return has_number_header and table.read_names(column) == [str(n + 1) for n in range(len(table))]


def raise_unknown_node(table: TableReader, row_index: int, column: int, nodes: Collection[str]) -> None:
    """Raise `TableError` for the name at `row_index` and `column`, which is not among `nodes`, suggesting a similar
    name.
    """
    name = table.read_names(column)[row_index]
    if not name:
        raise table.make_error(row_index, column, _("The name of the node is missing"))
    if suggestion := suggest_name(name, list(nodes)):
        error_message = _(
            "No section ends at “{name}”. Is it “{meant}”, spelt differently?", name=name, meant=suggestion
        )
    else:
        error_message = _("No section ends at “{name}”. Correct the name, or delete the row", name=truncate_text(name))
    raise table.make_error(row_index, column, error_message)
