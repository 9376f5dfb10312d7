"""Detect the header rows of a table and the header text of each column."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from operator import itemgetter

from app.importing.mapping.header_text import normalize_whitespace, parse_unit, split_header
from app.importing.mapping.number_parsing import is_number
from app.importing.mapping.roles import FROM, NAME, TO, HeaderVocabulary
from app.importing.readers.cells import CellValue, Grid, GridRow, TableError, format_cell, format_column_letter
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("importing")

MAX_COLUMNS = 256
_HEADER_SEARCH_ROWS = 60
_MIN_HEADER_COLUMNS = 3  # if no header is recognised, a shorter row is treated as a title
_UNIT_LIKE_PATTERN = re.compile(r"[(\[].*[)\]]|[^\W\d_]{1,4}[23²³]?(/[^\W\d_]{1,4})?|[-–—%]|°.")


@dataclass(frozen=True, eq=False)
class TableStructure:
    """Divide a grid into header and body.

    The header is `grid.rows[start:end]`, which is empty if the table has none.
    """

    grid: Grid
    start: int
    end: int
    headers: tuple[str, ...]
    _column_cache: dict[int, list[CellValue]] = field(default_factory=dict, repr=False)

    @cached_property
    def body(self) -> list[GridRow]:
        return self.grid.rows[self.end :]

    @cached_property
    def column_count(self) -> int:
        return min(MAX_COLUMNS, max(len(self.headers), max(map(len, self._body_cells), default=0)))

    @property
    def header_line(self) -> int | None:
        return self.grid.rows[self.start].line if self.headers else None

    def get_cells(self, column: int) -> list[CellValue]:
        """Return the cells of `column` in all body rows."""
        if column not in self._column_cache:
            try:
                self._column_cache[column] = list(map(itemgetter(column), self._body_cells))
            except IndexError:
                self._column_cache[column] = [row.get_cell(column) for row in self.body]
        return self._column_cache[column]

    @cached_property
    def _body_cells(self) -> list[tuple[CellValue, ...]]:
        return [row.cells for row in self.body]

    def find_columns(self, name: str, by_position: bool = True) -> list[int]:
        """Return the indices of the columns whose header is `name`.

        If there are none and `by_position` is set, `name` is read as a column letter or a 1-based number.
        """
        columns = [
            column
            for column, header in enumerate(self.headers)
            if header.casefold() == normalize_whitespace(name).casefold()
        ]
        columns = columns or [column for column, header in enumerate(self.headers) if _matches_header(header, name)]
        return columns or [
            column
            for column in range(self.column_count)
            if by_position and name.strip() in (format_column_letter(column), str(column + 1))
        ]

    @property
    def titles(self) -> RichText:
        return format_truncated_list(map(self.format_title, range(self.column_count)), 12)

    def get_header(self, column: int) -> str:
        return self.headers[column] if column < len(self.headers) else ""

    def format_title(self, column: int) -> RichText:
        """Format the name of `column` for a message: its quoted header, or its letter."""
        header = self.get_header(column)
        return (
            _("“{text}”", text=truncate_text(header, 60))
            if header
            else _("column {letter}", letter=format_column_letter(column))
        )


def detect_header(grid: Grid, vocabulary: HeaderVocabulary, user_headers: Collection[str] = ()) -> TableStructure:
    """Detect the header of `grid`: the row, or pair of rows, in which `vocabulary` recognises the most columns.

    `user_headers` also count as recognised. Raise `TableError` if `grid` is empty.
    """
    rows = grid.rows[:_HEADER_SEARCH_ROWS]
    if not rows:
        raise TableError(_("The table is empty"))
    texts = [_read_header_texts(row, grid.delimiter, vocabulary) for row in rows]

    def score_headers(headers: Sequence[str]) -> int:
        user_header_count = sum(any(_matches_header(header, name) for header in headers) for name in user_headers)
        has_generic_header = any(
            role.matches_cells for header in headers for role in vocabulary.find_generic_roles(header)
        )
        return (
            user_header_count + has_generic_header + len({vocabulary.find_role(header) for header in headers} - {None})
        )

    candidates = [(row_index, row_index + 1, headers) for row_index, headers in enumerate(texts)]
    candidates += [
        (row_index, row_index + 2, _merge_header_rows(texts[row_index], texts[row_index + 1], vocabulary))
        for row_index in range(len(rows) - 1)
        if not any(map(is_number, rows[row_index].cells + rows[row_index + 1].cells))
    ]
    start, end, headers = max(candidates, key=lambda candidate: score_headers(candidate[2]))
    if score_headers(headers) < 2:
        start = next(
            (row_index for row_index, cells in enumerate(texts) if sum(map(bool, cells)) >= _MIN_HEADER_COLUMNS), 0
        )
        if any(map(is_number, rows[start].cells)):
            return TableStructure(grid, start, start, ())
        end, headers = start + 1, texts[start]
    if end < len(rows) and _is_subheader_row(headers, texts[end], vocabulary) and not _is_unit_row(headers, texts[end]):
        headers, end = _merge_header_rows(headers, texts[end], vocabulary), end + 1
    if end < len(rows) and _is_unit_row(headers, texts[end]):
        pairs = zip_longest(headers, texts[end], fillvalue="")
        headers, end = tuple(_append_unit(name, unit) for name, unit in pairs), end + 1
    return TableStructure(grid, start, end, headers)


def _read_header_texts(row: GridRow, delimiter: str, vocabulary: HeaderVocabulary) -> tuple[str, ...]:
    texts: list[str] = []
    for text in (normalize_whitespace(format_cell(cell)) for cell in row.cells[:MAX_COLUMNS]):
        # An unquoted "Length, m" in a comma-separated file is one header, not two.
        is_unit = delimiter == "," and texts and parse_unit(text) and not vocabulary.find_role(text)
        if is_unit and (role := vocabulary.find_role(texts[-1])) and role.units and not split_header(texts[-1])[1]:
            texts[-1] += f", {text}"
        else:
            texts.append(text)
    return tuple(texts)


def _merge_header_rows(
    upper_row: Sequence[str], lower_row: Sequence[str], vocabulary: HeaderVocabulary
) -> tuple[str, ...]:
    """Merge a two-row header.

    An upper cell extends over the blank cells to its right while the lower row is non-blank.
    """
    headers, spanning_text = [], ""
    for upper_text, lower_text in zip_longest(upper_row, lower_row, fillvalue=""):
        if not lower_text or upper_text == lower_text:
            headers.append(upper_text)
            spanning_text = ""
        else:
            spanning_text = upper_text or spanning_text
            headers.append(_merge_header_cells(spanning_text, lower_text, vocabulary))
    return tuple(headers)


def _merge_header_cells(upper_text: str, lower_text: str, vocabulary: HeaderVocabulary) -> str:
    if parse_unit(lower_text):
        return _append_unit(upper_text, lower_text)
    (name, unit), (lower_name, lower_unit) = split_header(upper_text), split_header(lower_text)
    combined_name = f"{name} {lower_name}".strip()
    is_standalone = vocabulary.find_role(lower_name) and not vocabulary.find_role(combined_name)
    return _append_unit(lower_name if is_standalone else combined_name, lower_unit or unit)


def _is_subheader_row(headers: Sequence[str], cells: Sequence[str], vocabulary: HeaderVocabulary) -> bool:
    """Return whether `cells` are subheaders of numeric columns, such as "outer" and "inner" under "Diameter"."""
    pairs = zip_longest(headers, cells, fillvalue="")
    parent_roles = [vocabulary.find_role(header) for header, cell in pairs if cell not in ("", header)]
    has_numbers = any(is_number(cell[:1]) for cell in cells)
    return len(parent_roles) > 1 and any(parent_roles) and {FROM, TO, NAME}.isdisjoint(parent_roles) and not has_numbers


def _is_unit_row(headers: Sequence[str], cells: Sequence[str]) -> bool:
    new_cells = [cell for header, cell in zip_longest(headers, cells, fillvalue="") if cell and cell != header]
    return any(map(parse_unit, new_cells)) and all(
        parse_unit(cell) or _UNIT_LIKE_PATTERN.fullmatch(cell) for cell in new_cells
    )


def _append_unit(name: str, unit: str) -> str:
    """Append `unit` to the header `name`. Two conflicting units are both kept, so that the import asks for the unit."""
    base_name, header_unit = split_header(name)
    unit = unit.strip("()[]")
    if unit in ("", "-", "–", "—", name, header_unit) or (
        parse_unit(unit) and parse_unit(unit) is parse_unit(header_unit)
    ):
        return name
    return f"{base_name}, {header_unit} | {unit}" if parse_unit(header_unit) else f"{name}, {unit}"


def _matches_header(header: str, name: str) -> bool:
    return bool(header) and normalize_whitespace(name).casefold() in (
        header.casefold(),
        split_header(header)[0].casefold(),
    )
