"""Assign roles to columns. An unrecognised column that may affect the result requires the user's decision."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from app.importing.mapping.header_detection import TableStructure
from app.importing.mapping.header_text import normalize_words, parse_unit, split_header
from app.importing.mapping.link_detection import find_linked_columns
from app.importing.mapping.number_parsing import BLANK_VALUES, is_number
from app.importing.mapping.roles import FROM, LENGTH, NAME, PREDECESSOR, TO, ColumnRole, HeaderVocabulary
from app.importing.readers.cells import TableError, format_cell, format_column_letter
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, TextLike, join_text, make_translator, truncate_text
from calc.core.units import METRE, Unit

_ = make_translator("importing")

_MAX_DISTINCT_CELLS = 2000  # per column; a column of terms has only a few
_YES_WORDS, _NO_WORDS = {"да", "yes", "true", "истина"}, {"нет", "no", "false", "ложь"}
_IDENTIFIER_PATTERN = re.compile(
    r"id\b|№|номер|\bкод|\b(n[or]|num\w*|code|index|key|sys)\b|этаж|floor|примеч|note|comment"
)
_PIPE_SIZE_PATTERN = re.compile(r"\d? ?(d ?[nуy]?|д[ун]) ?\d{2,4}|(\d? ?d )?\d{2,4}( \d)? ?[xх×*] ?\d{1,2}( \d)?")


@dataclass(frozen=True, eq=False)
class MappedTable:
    """Hold a table with the role of each used column and the units that the user specified.

    `unresolved_columns` may affect the result, and block the import until each is given a role or ignored.
    """

    structure: TableStructure
    roles: Mapping[int, ColumnRole]
    unresolved_columns: Collection[int] = ()
    units: Mapping[int, Unit] = field(default_factory=dict)
    is_plan: bool = False  # a plan's rows have no direction
    title: TextLike = ""  # the file and the sheet, for messages

    def __contains__(self, role: ColumnRole) -> bool:
        return role in self.roles.values()

    def find_columns(self, *roles: ColumnRole) -> list[int]:
        """Return the sorted indices of the columns that have any of `roles`."""
        return sorted(column for column, role in self.roles.items() if role in roles)

    @property
    def has_sections(self) -> bool:
        return (FROM in self and TO in self) or (LENGTH in self and (NAME in self or FROM in self or TO in self))

    @property
    def has_nodes(self) -> bool:
        """Whether the table has node names with other data, or loads whose name column is still to be specified."""
        data_roles = set(self.roles.values()) - {NAME, FROM, PREDECESSOR}
        if TO in self or LENGTH in self:
            return False
        return (
            bool(data_roles or self.unresolved_columns)
            if NAME in self
            else any(role.is_detected_by_unit for role in data_roles)
        )

    def iter_role_errors(self) -> Iterator[TableError]:
        """Yield an error for each single-column role that several columns have, and one for all unresolved columns."""
        structure = self.structure
        for role in dict.fromkeys(self.roles.values()):
            if not role.is_repeatable and len(columns := self.find_columns(role)) > 1:
                titles = format_truncated_list(
                    join_text(structure.format_title(column), f" ({format_column_letter(column)})")
                    for column in columns
                )
                error_message = _(
                    "Several columns could be “{role}”: {columns}. Choose one", role=role.label, columns=titles
                )
                yield self._make_header_error(error_message, None, f"--column {role.name}=HEADER")
        if columns := sorted(self.unresolved_columns):
            titles = join_text(*map(structure.format_title, columns), separator=", ")
            error_message = (
                _("{column} looks as if it would change the result. Say what it holds, or leave it out", column=titles)
                if len(columns) == 1
                else _(
                    "These columns may change the result: {columns}. Say what they hold, or leave them out",
                    columns=titles,
                )
            )
            flag = "--column FIELD=HEADER, --ignore HEADER, --ignore-rest"
            yield self._make_header_error(error_message, columns[0] if len(columns) == 1 else None, flag)

    def _make_header_error(self, error_message: RichText, column: int | None, flag: str) -> TableError:
        error = TableError(error_message, self.structure.header_line, column, flag)
        error.grid = self.structure.grid
        return error

    def assume_roles(self) -> "MappedTable":
        """Return the table with each single-column role assigned only to its first column."""
        roles = self.roles.items()
        return replace(
            self, roles={c: role for c, role in roles if role.is_repeatable or c == self.find_columns(role)[0]}
        )

    def require_roles(self, *roles: ColumnRole) -> None:
        """Raise `TableError` unless each of `roles` is assigned to a column."""
        if missing_roles := [role for role in roles if role not in self]:
            role_labels = format_truncated_list(_("“{text}”", text=role.label) for role in missing_roles)
            error_message = _(
                "No column was found for {roles}. There are: {all}", roles=role_labels, all=self.structure.titles
            )
            text = join_text(error_message, *self.structure.grid.notes, separator=". ")  # notes name a guessed encoding
            raise TableError(text, flag=" ".join(f"--column {role.name}=HEADER" for role in missing_roles))


def map_columns(
    structure: TableStructure,
    vocabulary: HeaderVocabulary,
    explicit_roles: Sequence[tuple[ColumnRole, str]] = (),
    ignored_headers: Sequence[str] = (),
    is_plan: bool = False,
) -> MappedTable:
    """Assign roles to the columns of `structure`: first those in `explicit_roles`, then the others by header and
    content.

    `explicit_roles` pairs a role with a header or a column letter; "" excludes the role. `ignored_headers` get no role.
    """
    roles: dict[int, ColumnRole] = {}
    for role, name in explicit_roles:
        if name and roles.setdefault(column := _resolve_column(structure, name), role) is not role:
            raise TableError(_("One column is given two meanings: {column}", column=structure.format_title(column)))
    reserved_columns = {*roles, *(column for name in ignored_headers for column in structure.find_columns(name))}
    # Specifying one component of a load does not exclude the other components.
    fixed_roles = {role for role, name in explicit_roles if not (name and role.is_repeatable and role.is_numeric)}
    free_columns = [column for column in range(structure.column_count) if column not in reserved_columns]
    detected_roles = _detect_roles(structure, vocabulary, free_columns)
    roles |= {column: role for column, role in detected_roles.items() if role not in fixed_roles}
    unknown_columns = [
        column
        for column in free_columns
        if column not in detected_roles and vocabulary.find_role(structure.get_header(column)) not in fixed_roles
    ]
    unresolved_columns = {column for column in unknown_columns if _is_significant_column(structure, vocabulary, column)}
    table = MappedTable(structure, roles, is_plan=is_plan)
    if LENGTH in table and not is_plan:
        unknown_columns = [c for c in unknown_columns if not vocabulary.is_ignorable(structure.get_header(c))]
        unresolved_columns.update(column for column in unknown_columns if _is_quantity_column(structure, column))
        if {FROM, TO, PREDECESSOR}.isdisjoint({*roles.values(), *fixed_roles}):
            pairs, predecessors = find_linked_columns(
                structure, table.find_columns(LENGTH)[0], unknown_columns, table.find_columns(NAME)
            )
            if len(pairs) == 1:
                roles |= dict(zip(pairs[0], (FROM, TO), strict=True))
            else:
                unresolved_columns.update(predecessors, *pairs)
    return replace(table, roles=roles, unresolved_columns=sorted(unresolved_columns - roles.keys()))


def _is_quantity_column(structure: TableStructure, column: int) -> bool:
    """Return whether `column` holds lengths or numbers without a unit, other than identifiers, years and flags."""
    header, texts = structure.get_header(column), _list_distinct_texts(structure, column)
    unit_text = split_header(header)[1]
    unit = parse_unit(unit_text)
    if (unit.kind != METRE.kind if unit else "/" in unit_text) or _IDENTIFIER_PATTERN.search(normalize_words(header)):
        return False
    numbers = [text for text in texts if is_number(text)]
    is_row_number = numbers == [str(index + 1) for index in range(len(numbers))]
    is_flag_or_year = all(re.fullmatch(r"[01]|0[.,]0*|(19[4-9]|20[0-4])\d", text) for text in numbers)
    return bool(header) and 2 * len(numbers) > len(texts) and not (is_row_number or is_flag_or_year)


def _resolve_column(structure: TableStructure, name: str) -> int:
    columns = structure.find_columns(name)
    if len(columns) > 1:
        error_message = _(
            "Several columns are headed “{name}”. Give the letter of one instead", name=truncate_text(name)
        )
        raise TableError(error_message, structure.header_line)
    if not columns:
        raise make_missing_column_error(name, structure)
    return columns[0]


def make_missing_column_error(name: str, structure: TableStructure) -> TableError:
    """Create the error for a column `name` that `structure` does not have."""
    return TableError(
        _("There is no column “{name}”. There are: {all}", name=truncate_text(name), all=structure.titles)
    )


def _detect_roles(
    structure: TableStructure, vocabulary: HeaderVocabulary, free_columns: Sequence[int]
) -> dict[int, ColumnRole]:
    """Detect the roles of `free_columns`.

    Among columns with the same single-column role, non-empty ones are preferred, then those with the strongest header
    match.
    """
    candidates: dict[int, tuple[ColumnRole, tuple[bool, int]]] = {}
    for column in free_columns:
        role, strength, _unit = vocabulary.match_header(structure.get_header(column))
        if role := _detect_role_from_cells(structure, vocabulary, column) or role:
            candidates[column] = role, (not BLANK_VALUES.issuperset(structure.get_cells(column)), strength)
    return {
        column: role
        for column, (role, score) in candidates.items()
        if role.is_repeatable
        or score == max(other_score for other_role, other_score in candidates.values() if other_role is role)
    }


def _list_distinct_texts(structure: TableStructure, column: int) -> list[str]:
    """List the distinct non-blank cells of `column`, excluding repeats of its header."""
    cells = (cell for cell in dict.fromkeys(structure.get_cells(column)) if cell not in BLANK_VALUES)
    return [text for cell in cells if (text := format_cell(cell)) != structure.get_header(column)]


def _normalize_cell_texts(texts: list[str]) -> list[str]:
    non_numeric_texts = [text for text in texts if not text.replace(".", "").replace(",", "").isdigit()]
    return [normalize_words(text) for text in (non_numeric_texts or texts[:5])[:_MAX_DISTINCT_CELLS]]


def _detect_role_from_cells(structure: TableStructure, vocabulary: HeaderVocabulary, column: int) -> ColumnRole | None:
    """Detect the role of `column` from its cells, if its header is generic, such as "Type" or "Pipe"."""
    roles = vocabulary.find_generic_roles(structure.get_header(column))
    texts = _list_distinct_texts(structure, column) if roles else []
    for role in roles:
        terms = [role.find_term(words) for words in _normalize_cell_texts(texts)] if role.terms else []
        if terms and (all(terms) or any(term and term.is_significant for term in terms)):
            return role
    matching_roles = [
        role for role in roles if texts and role.matches_cells and role.matches_cells(texts[:_MAX_DISTINCT_CELLS])
    ]
    return min(matching_roles, key=lambda role: role.is_text, default=None)


def _is_significant_column(structure: TableStructure, vocabulary: HeaderVocabulary, column: int) -> bool:
    header, texts = structure.get_header(column), _list_distinct_texts(structure, column)
    if set(cells := _normalize_cell_texts(texts)) <= {"0", "0 0"}:
        return False
    if vocabulary.is_significant(header):
        return True
    if vocabulary.is_ignorable(header):
        return False
    if any(role.matches_cells and not role.gives_length for role in vocabulary.find_generic_roles(header)) and any(
        re.search(r"\d", words) for words in cells
    ):
        return True
    # a boolean column may mark the rows that are in service
    if not _YES_WORDS.isdisjoint(cells) and not _NO_WORDS.isdisjoint(cells):
        return True
    sizes = texts[:_MAX_DISTINCT_CELLS]
    if len(sizes) > 1 and any(
        role.is_numeric and role.matches_cells and role.matches_cells(sizes) for role in vocabulary.roles
    ):
        return True
    term_roles = [role for role in vocabulary.roles if role.terms and role.key]
    terms = (role.find_term(words) for words in cells if len(words) > 1 for role in term_roles)
    return any(term and term.is_significant for term in terms) or any(map(_PIPE_SIZE_PATTERN.fullmatch, cells))
