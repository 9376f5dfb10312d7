"""Combine supply and return pipes, which a table may list in separate rows or columns, into single sections."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from app.importing.mapping.endpoints import Endpoints
from app.importing.mapping.header_text import make_match_key, normalize_words, split_header
from app.importing.mapping.importer_spec import ImportQuestion
from app.importing.mapping.number_parsing import BLANK_VALUES
from app.importing.mapping.table_reader import TableReader
from app.importing.readers.cells import CellValue, TableError, format_cell
from app.importing.targets.hydraulics.roles import DEMAND_ROLES, LINE_TYPE, RETURN_PATTERN, RETURN_PIPE, SIZE_ROLES
from calc.core.text import make_translator, truncate_text

_ = make_translator("importing")

PAIRS_QUESTION = ImportQuestion(
    "pairs",
    _("Two pipes side by side"),
    {"supply": _("take the supply for both"), "parallel": _("are parallel sections")},
)
_SUPPLY_ONLY_FLAG = "--pairs supply"
_MIN_PAIRED_FRACTION = 0.8  # of the rows; fewer duplicates are parallel pipes
_LINE_AFFIX_PATTERN = re.compile(
    r"^(r|ret|return|обр|s|sup|supply|под)[_ .\-]+"
    r"|[_ .\-]+\(?(r|ret|return|о|обр\w*|[tт][12]|s|sup|supply|п|под\w*)\.?\)?$"
    r"|(?<=\d)[rоsп]$|['′]$",
    re.IGNORECASE,
)


def remove_return_pipes(table: TableReader, ends: Endpoints, pipes: dict[int, dict[str, Any]]) -> dict[int, int]:
    """Remove the return pipes and other networks' pipes from `pipes`, and map each return row index to its supply row
    index.

    Raise `TableError` if a return pipe has no equal supply pipe, unless the user chose to use the supply for both.
    """
    _validate_return_columns(table, list(pipes))
    if LINE_TYPE in table:
        line_types = table.read_terms(LINE_TYPE)
        return_rows = [row_index for row_index in pipes if line_types[row_index] == "return"]
        if other_network_rows := [row_index for row_index in pipes if line_types[row_index] == "other"]:
            table.notes.append(
                _(
                    "Pipes of another network are left out: lines {lines}",
                    lines=table.format_line_numbers(other_network_rows),
                )
            )
        for row_index in other_network_rows:
            del pipes[row_index]
    elif table.options.get_answer(PAIRS_QUESTION) == "parallel":
        return {}
    else:
        return_rows = _find_unmarked_return_rows(table, ends, list(pipes))
    if not return_rows:
        return {}
    supply_rows_by_ends: dict[frozenset[str], list[int]] = defaultdict(list)
    names = {
        name for row_index in pipes.keys() - set(return_rows) for name in (ends.starts[row_index], ends.ends[row_index])
    }
    name_by_stem = {_strip_line_affix(name): name for name in sorted(names)}
    for row_index in sorted(pipes.keys() - set(return_rows), reverse=True):
        supply_rows_by_ends[frozenset((ends.starts[row_index], ends.ends[row_index]))].append(row_index)
    supply_by_return = {}
    for row_index in return_rows:
        pair = (
            name if name in names else name_by_stem.get(_strip_line_affix(name), name)
            for name in (ends.starts[row_index], ends.ends[row_index])
        )
        if unmatched_rows := supply_rows_by_ends.get(frozenset(pair)):
            supply_by_return[row_index] = unmatched_rows.pop()
            _merge_return_row(table, row_index, supply_by_return[row_index], pipes)
        elif table.options.get_answer(PAIRS_QUESTION) != "supply":
            error_message = _(
                "This return pipe has no supply pipe between the same nodes. Correct it, or take the supply alone"
            )
            raise table.make_error(row_index, LINE_TYPE, error_message, _SUPPLY_ONLY_FLAG)
        del pipes[row_index]
    table.notes.append(_("Rows of return pipes, each counted with its supply pipe: {count}", count=len(return_rows)))
    return supply_by_return


def _strip_line_affix(name: str) -> str:
    return _LINE_AFFIX_PATTERN.sub("", name, 1)


def _find_unmarked_return_rows(table: TableReader, ends: Endpoints, row_indices: Sequence[int]) -> list[int]:
    """Return the second row of each pair if most rows are paired.

    Raise `TableError` unless the user has said what the pairs are.
    """
    pairs = [(ends.starts[row_index], ends.ends[row_index]) for row_index in row_indices]
    names = filter(_LINE_AFFIX_PATTERN.search, {*ends.starts, *ends.ends})
    if stems := {name: _strip_line_affix(name) for name in names}:
        pairs = [(stems.get(start, start), stems.get(end, end)) for start, end in pairs]
    keys = [pair if pair[0] < pair[1] else pair[::-1] for pair in pairs]
    if len(set(keys)) == len(keys):
        return []
    key_counts: Counter[tuple[str, str]] = Counter()
    second_rows = []
    for row_index, key in zip(row_indices, keys, strict=True):
        key_counts[key] += 1
        if key_counts[key] % 2 == 0:
            second_rows.append(row_index)
    # A consumer may have a separate row, from its supply node to its return node.
    if 2 * len(second_rows) < _MIN_PAIRED_FRACTION * sum(start != end for start, end in keys):
        return []
    if second_rows and table.options.get_answer(PAIRS_QUESTION) is None:
        error_message = _("The rows come in twos. Say whether they are the supply and the return, or parallel sections")
        raise table.make_error(second_rows[0], None, error_message, PAIRS_QUESTION.flag)
    return second_rows


def _merge_return_row(
    table: TableReader, row_index: int, supply_row_index: int, pipes: dict[int, dict[str, Any]]
) -> None:
    if pipes[row_index].get("closed"):  # a closed return pipe also stops the supply flow
        pipes[supply_row_index]["closed"] = True
    is_different = any(
        pipes[supply_row_index].get(key) != value
        for key, value in pipes[row_index].items()
        if key not in ("closed", "route")
    )
    if is_different and table.options.get_answer(PAIRS_QUESTION) != "supply":
        error_message = _(
            "This return pipe differs from its supply pipe in line {line}, and one section stands for both",
            line=table.rows[supply_row_index].line,
        )
        raise table.make_error(row_index, None, error_message, _SUPPLY_ONLY_FLAG)


def _validate_return_columns(table: TableReader, row_indices: Sequence[int]) -> None:
    for column in table.mapped_table.find_columns(RETURN_PIPE):
        title = table.structure.format_title(column)
        name, unit = split_header(table.structure.get_header(column))
        supply_header = re.sub(rf"{RETURN_PATTERN}|(?<=[dднуn])(2|обр\w*)$", "", normalize_words(name))
        role = table.vocabulary.find_role(f"{supply_header}, {unit}" if unit else supply_header)
        related_roles = (
            DEMAND_ROLES
            if role in DEMAND_ROLES
            else SIZE_ROLES
            if role in SIZE_ROLES and role not in table
            else (role,)
            if role
            else ()
        )
        supply_columns = table.mapped_table.find_columns(*related_roles)
        if table.options.get_answer(PAIRS_QUESTION) == "supply" or (supply_columns and role in DEMAND_ROLES):
            table.notes.append(_("{column} is left out: the supply pipe stands for both", column=title))
            continue
        cells = table.get_cells(column)
        supply_cells = table.get_cells(supply_columns[0]) if supply_columns else [""] * len(cells)
        for row_index in row_indices:
            if (
                cells[row_index] != supply_cells[row_index]
                and cells[row_index] not in BLANK_VALUES
                and not _is_same_value(table, column, cells[row_index], supply_cells[row_index])
            ):
                error_message = _(
                    "The return pipe has “{text}”, unlike the supply pipe, and one section stands for both",
                    text=truncate_text(format_cell(cells[row_index])),
                )
                raise table.make_error(row_index, column, error_message, _SUPPLY_ONLY_FLAG)


def _is_same_value(table: TableReader, column: int, first: CellValue, second: CellValue) -> bool:
    try:
        if table.get_parser(column).parse_cell(first) == table.get_parser(column).parse_cell(second):
            return True
    except TableError:
        pass  # not numbers, so they are compared as texts
    return make_match_key(format_cell(first)) == make_match_key(format_cell(second))
