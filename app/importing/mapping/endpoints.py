"""Read endpoints of each section: from two columns, from one cell, from a predecessor column or from row numbers."""

import re
from collections import Counter
from dataclasses import dataclass

from app.importing.mapping.importer_spec import DIRECTION_QUESTION
from app.importing.mapping.roles import FROM, LENGTH, NAME, PREDECESSOR, TO
from app.importing.mapping.table_reader import TableReader
from app.importing.readers.cells import TableError
from calc.core.text import make_translator, truncate_text

_ = make_translator("importing")

# In decreasing order of reliability: a hyphen also occurs inside names such as ТК-1.
_SEPARATOR_PATTERNS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"\s*(?:\u2192|-+>|=>|>|÷|…|\.{2,})\s*",
        r"\s+(?:[-–—−]+|до|to)\s+",
        r"\s*(?:[–—−]|--)\s*",
        r"\s*-\s*",
        r"\s*[/;_]\s*",
    )
)
_PREFIX_PATTERN = re.compile(r"(от|from|участок|уч\.)\s+", re.IGNORECASE)
_NO_PREDECESSOR_VALUES = ("", "0", "-1")


@dataclass(frozen=True)
class Endpoints:
    """Hold the start and end node names by row index. A missing name is ""."""

    starts: list[str]
    ends: list[str]


def read_endpoints(table: TableReader, allow_chain: bool) -> Endpoints:
    """Read the start and end node of each row of `table`, or raise `TableError`.

    With `allow_chain`, rows that are only numbered are read as one unbranched chain.
    """
    if not len(table):
        raise table.make_error(None, None, _("The table has a header but no sections"))
    if FROM in table and TO in table:
        return Endpoints(table.read_names(table.get_column(FROM)), table.read_names(table.get_column(TO)))
    columns = table.mapped_table.find_columns(NAME)
    if PREDECESSOR in table or FROM in table:
        return _read_from_predecessors(table, columns, table.get_column(PREDECESSOR if PREDECESSOR in table else FROM))
    for column in columns:
        names = table.read_names(column)
        if 2 * sum(bool(_list_splits(name)) for name in names) > len(names):
            return _split_combined_names(table, column, names)
    for column in columns:
        if TO not in table and (numbers := _parse_consecutive_numbers(table.read_names(column))):
            if not allow_chain:
                error_message = _(
                    "The rows are only numbered. If each goes on from the one before it, say which way they point; "
                    "if the network branches, add the columns “From” and “To”"
                )
                raise table.make_error(None, column, error_message, DIRECTION_QUESTION.flag)
            table.notes.append(_("The rows are taken as one chain, in the order of their numbers"))
            return Endpoints([str(number - 1) for number in numbers], list(map(str, numbers)))
    table.mapped_table.require_roles(FROM, TO)
    raise AssertionError("one of the two columns is missing here")


def _parse_consecutive_numbers(names: list[str]) -> list[int]:
    """Parse `names` as integers. Return [] unless they form a range without gaps."""
    if not all(re.fullmatch(r"[0-9]{1,9}\.?", name) for name in names):
        return []
    numbers = [int(name.rstrip(".")) for name in names]
    return numbers if sorted(numbers) == list(range(min(numbers), min(numbers) + len(numbers))) else []


def _list_splits(name: str) -> list[tuple[str, str]]:
    """List the ways to split `name` in two at the most reliable separator that it contains."""
    text = _PREFIX_PATTERN.sub("", name, 1) if _PREFIX_PATTERN.match(name) else name
    for pattern in _SEPARATOR_PATTERNS:
        splits = [(text[: match.start()], text[match.end() :]) for match in pattern.finditer(text)]
        if splits := [split for split in splits if all(split)]:
            return splits
    return []


def _split_combined_names(table: TableReader, column: int, names: list[str]) -> Endpoints:
    splits_by_row = [_list_splits(name) for name in names]
    # Prefer a split that does not separate a name from its number, then one whose halves occur in other rows.
    half_counts = Counter(half for splits in splits_by_row for half in {half for split in splits for half in split})
    unambiguous_halves = {half for splits in splits_by_row if len(splits) == 1 for half in splits[0]}

    def score_split(split: tuple[str, str]) -> tuple[bool, int, int]:
        keeps_name_intact = not (split[0][-1].isalpha() and len(split[0].split("-")[-1]) <= 3 and split[1][0].isdigit())
        return (
            keeps_name_intact,
            sum(half in unambiguous_halves for half in split),
            sum(half_counts[half] > 1 for half in split),
        )

    pairs, lengths = [], table.read_numbers(LENGTH)
    for row_index, splits in enumerate(splits_by_row):
        # a row for a single node, such as the source with its elevation
        if lengths[row_index] is None and names[row_index] in half_counts:
            pairs.append((names[row_index], ""))
            continue
        best_score = max(map(score_split, splits), default=None)
        if len(best_splits := [split for split in splits if score_split(split) == best_score]) != 1:
            error_message = _(
                "“{text}” does not show two ends. Write them like “A – B”", text=truncate_text(names[row_index])
            )
            raise table.make_error(row_index, column, error_message)
        pairs.append(best_splits[0])
    table.notes.append(
        _("Both ends of each section are read from {column}", column=table.structure.format_title(column))
    )
    return Endpoints([start for start, _end in pairs], [end for _start, end in pairs])


def _read_from_predecessors(table: TableReader, columns: list[int], predecessor_column: int) -> Endpoints:
    """Read the endpoints from `predecessor_column`. Each end node is named after its section."""
    predecessors = table.read_names(predecessor_column)
    names_by_column = {column: table.read_names(column) for column in columns}
    match_counts = {column: len(set(names) & set(predecessors)) for column, names in names_by_column.items()}
    column = max(columns, key=match_counts.__getitem__)
    names = names_by_column[column]
    if PREDECESSOR not in table and not match_counts[column]:
        table.mapped_table.require_roles(TO)
    if any(match_counts[other] == match_counts[column] > 0 and names_by_column[other] != names for other in columns):
        raise make_ambiguous_name_error(table, columns)
    first_row_by_name: dict[str, int] = {}
    for row_index, name in enumerate(names):
        if name and first_row_by_name.setdefault(name, row_index) != row_index:
            error_message = _(
                "Line {line} has the name “{name}” too",
                line=table.rows[first_row_by_name[name]].line,
                name=truncate_text(name),
            )
            raise table.make_error(row_index, column, error_message)
    origin = "0" if "0" not in first_row_by_name else "00"
    starts = [
        origin if predecessor in _NO_PREDECESSOR_VALUES and predecessor not in first_row_by_name else predecessor
        for predecessor in predecessors
    ]
    table.notes.append(_("Each node is named after the section that ends at it"))
    return Endpoints(starts, names)


def make_ambiguous_name_error(table: TableReader, columns: list[int]) -> TableError:
    """Create the error for several `columns` that could each be the name column."""
    first, second = map(table.structure.format_title, columns[:2])
    error_message = _("Either {first} or {second} could hold the names. Choose one", first=first, second=second)
    return table.make_error(None, None, error_message, "--column name=HEADER")


def validate_endpoints(table: TableReader, row_index: int, start: str, end: str) -> None:
    """Raise `TableError` for row `row_index` if `start` or `end` is blank, or if they are equal."""
    if not start or not end:
        raise table.make_error(row_index, TO if start else FROM, _("The name of the node is missing"))
    if start == end:
        raise table.make_error(
            row_index, TO, _("The section starts and ends at the same node, “{name}”", name=truncate_text(start))
        )
