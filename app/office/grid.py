"""A catalogue as a table: the field for its editor, and the parsing of its rows from spreadsheet cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any, NamedTuple

from app.errors import UserError
from calc.core.catalogue import Catalogue
from calc.core.errors import InvalidValueError, format_truncated_list
from calc.core.fields import ChoiceField, Field, NumericField, TextField, is_blank
from calc.core.parsing import find_unit, parse_quantity
from calc.core.precision import convert_integral_float
from calc.core.tables import TableField
from calc.core.text import LANGUAGES, TextLike, join_text, make_translator, to_plain_text, truncate_text
from calc.core.units import DEFAULT_GRAVITY, Unit

_ = make_translator("files")

NAME_KEY = "name"
MAX_ENTRIES = 10_000


@cache
def build_table_field(catalogue: Catalogue) -> TableField:
    """Build the table field for `catalogue`: a name column followed by the catalogue's columns."""
    columns = {NAME_KEY: TextField(_("Name"), key=NAME_KEY), **catalogue.columns}
    return TableField(catalogue.title, columns, min_rows=0, max_rows=MAX_ENTRIES, key=catalogue.key)


class _ColumnHeader(NamedTuple):
    key: str
    unit: Unit | None


def parse_catalogue_rows(
    catalogue: Catalogue, grid: Iterable[Sequence[Any]], gravity: float = DEFAULT_GRAVITY
) -> list[dict[str, Any]]:
    """Parse `grid` into rows of `catalogue`. The first non-blank row is the header.

    An unparsable cell is kept as text for the editor to mark. Raise `UserError` if there are no data rows, or for a
    missing, unknown or duplicate column.
    """
    filled_rows = [cells for cells in grid if not all(map(is_blank, cells))]
    if len(filled_rows) < 2:
        raise UserError(_("The table needs a header row and at least one row below it"))
    table = build_table_field(catalogue)
    rows: list[dict[str, Any]] = [{} for _cells in filled_rows[1:]]
    matched_keys: set[str] = set()
    for column_number, (title, *cells) in enumerate(zip_longest(*filled_rows), 1):
        if is_blank(title):
            if all(map(is_blank, cells)):
                continue
            raise UserError(_("Column {number} has no header", number=column_number))
        key, unit = _parse_header(str(title), table)
        if key in matched_keys:
            raise UserError(_("Two columns hold “{label}”", label=table.columns[key].label))
        matched_keys.add(key)
        for row, cell in zip(rows, cells, strict=True):
            if not is_blank(cell):
                row[key] = _parse_cell(cell, table.columns[key], unit, gravity)
    unmatched_columns = (column for key, column in table.columns.items() if key not in matched_keys)
    if missing_labels := [column.label for column in unmatched_columns if not (column.optional or column.default)]:
        raise UserError(_("The table lacks the columns: {labels}", labels=format_truncated_list(missing_labels, 10)))
    return rows


def _normalize_label(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold().replace("ё", "е"))


def _normalize_translations(text: TextLike) -> set[str]:
    return {_normalize_label(to_plain_text(text, language)) for language in LANGUAGES}


def _iter_header_splits(title: str) -> Iterator[tuple[str, str]]:
    """Yield each way to split `title` into a name and a unit: "Wall", "Wall, mm", "Wall (mm)", "Wall mm"."""
    yield title, ""
    for separator in reversed(list(re.finditer(r"[\s,(\[]+", title))):
        unit = title[separator.end() :]
        is_bracketed = any(bracket in separator[0] for bracket in "([") and unit.endswith((")", "]"))
        yield title[: separator.start()], (unit[:-1] if is_bracketed else unit).rstrip()


def _parse_header(title: str, table: TableField) -> _ColumnHeader:
    for name, unit_text in _iter_header_splits(truncate_text(title.strip(), 200)):
        for key, column in table.columns.items():
            symbol = column.symbol if isinstance(column, NumericField) else ""
            names = (
                {_normalize_label(key)}
                | _normalize_translations(column.label)
                | _normalize_translations(join_text(column.label, symbol))
            )
            if _normalize_label(name) not in names:
                continue
            unit = find_unit(unit_text, column.unit) if unit_text and isinstance(column, NumericField) else None
            if unit_text and unit is None:
                text = _("In the header “{title}”, “{unit}” is not a unit of that column", title=title, unit=unit_text)
                raise UserError(text)
            return _ColumnHeader(key, unit)
    valid_labels = join_text(*(column.label for column in table.columns.values()), separator="; ")
    raise UserError(
        _(
            "Unknown column “{title}”. Rename or remove it. Known: {valid_values}",
            title=truncate_text(title),
            valid_values=valid_labels,
        )
    )


def _parse_cell(cell: Any, column: Field[Any], unit: Unit | None, gravity: float) -> Any:
    text = str(convert_integral_float(cell) if isinstance(cell, float) else cell).strip()
    if isinstance(column, NumericField):
        try:
            return parse_quantity(text, column.unit, gravity, unit)
        except InvalidValueError:
            return text
    if isinstance(column, ChoiceField) and text not in column.options:
        return next(
            (key for key, label in column.options.items() if _normalize_label(text) in _normalize_translations(label)),
            text,
        )
    return cell if isinstance(cell, bool) else text
