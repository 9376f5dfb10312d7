"""User-defined catalogue entries, in a directory that may be shared.

Projects copy their values and never refer to them.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from app.errors import UserError, get_data_directory
from app.office.entries import encode_entries, parse_entries
from app.office.grid import NAME_KEY, build_table_field
from app.storage.backups import write_with_backup
from app.storage.disk import is_network_unreachable, make_read_error, make_write_error, read_bytes, wrap_os_errors
from app.storage.json_reading import JsonDocument
from app.storage.system import resolve_path
from calc.core.catalogue import Catalogue, CatalogueEntry
from calc.core.errors import InputError, InvalidValueError
from calc.core.fields import NumericField, is_blank
from calc.core.precision import convert_integral_float
from calc.core.provenance import Origin
from calc.core.text import join_text, make_translator, truncate_text
from calc.core.units import DEFAULT_GRAVITY
from calc.registry import MODULES, load_module

_ = make_translator("files")

FORMAT = "teplocalc-catalogue"
VERSION = 1

CatalogueRow = dict[str, Any]


@cache
def _load_catalogues() -> tuple[Catalogue, ...]:
    return tuple({catalogue.key: catalogue for key in MODULES for catalogue in load_module(key).catalogues}.values())


def list_catalogues() -> list[Catalogue]:
    """Return the catalogues of all modules. This imports every module."""
    return list(_load_catalogues())


class OfficeCatalogues:
    """Reads and writes one JSON file for each catalogue in `directory`."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self._cache: dict[str, tuple[tuple[int, ...], list[CatalogueRow]]] = {}
        self._merge_bases: dict[str, list[CatalogueRow]] = {}

    def get_path(self, catalogue: Catalogue) -> Path:
        return self.directory / f"{catalogue.key}.json"

    def read_rows(self, catalogue: Catalogue) -> list[CatalogueRow]:
        """Return copies of the user-defined rows of `catalogue`, to edit and pass to `save_rows`.

        Blank cells are omitted.
        """
        rows = self._merge_bases[catalogue.key] = self._read_cached_rows(catalogue)
        return [dict(row) for row in rows]

    def read_entries(self, catalogue: Catalogue) -> tuple[CatalogueEntry, ...]:
        """Return the built-in entries of `catalogue`, followed by the user-defined ones."""
        return (*catalogue.entries, *map(_make_entry, self._read_cached_rows(catalogue)))

    def save_rows(
        self, catalogue: Catalogue, rows: Sequence[Mapping[str, Any]], gravity: float = DEFAULT_GRAVITY
    ) -> None:
        """Validate and save `rows`. Raise `InputError` for invalid rows and `UserError` for file errors.

        Changes that others saved since `read_rows` are kept, except in entries that `rows` also change.
        """
        local_rows = _validate_rows(
            catalogue, [dict(row) for row in rows], gravity, [entry.name for entry in catalogue.entries]
        )
        self._cache.pop(catalogue.key, None)
        disk_rows = self._read_cached_rows(catalogue)
        entries = _merge_rows(self._merge_bases.get(catalogue.key, disk_rows), local_rows, disk_rows)
        path = self.get_path(catalogue)
        with wrap_os_errors(path, make_write_error):
            self.directory.mkdir(parents=True, exist_ok=True)
        write_with_backup(path, encode_entries(entries, FORMAT, VERSION))
        self._cache.pop(catalogue.key, None)
        self._merge_bases[catalogue.key] = local_rows

    def _read_cached_rows(self, catalogue: Catalogue) -> list[CatalogueRow]:
        path = self.get_path(catalogue)
        with wrap_os_errors(path, make_read_error):
            try:
                status = resolve_path(path).stat()
            except (FileNotFoundError, NotADirectoryError) as error:
                # The default directory is created by the first save. A user-selected one existed, so its absence is an
                # error.
                if is_network_unreachable(error) or not (
                    self.directory.is_relative_to(get_data_directory()) or self.directory.is_dir()
                ):
                    raise
                return []
        stamp = status.st_mtime_ns, status.st_size, status.st_ino
        if catalogue.key not in self._cache or self._cache[catalogue.key][0] != stamp:
            data = read_bytes(path)
            try:
                self._cache[catalogue.key] = stamp, _parse_rows(JsonDocument(data), catalogue)
            except UserError as error:
                raise make_read_error(path, error.error_message) from error
        return self._cache[catalogue.key][1]


def _make_entry(row: CatalogueRow) -> CatalogueEntry:
    values = {key: value for key, value in row.items() if key != NAME_KEY}
    return CatalogueEntry(row[NAME_KEY], values, dict.fromkeys(values, Origin.USER))


def _parse_rows(document: JsonDocument, catalogue: Catalogue) -> list[CatalogueRow]:
    entries = parse_entries(document, FORMAT, VERSION)
    rows = [document.require_object(row, ("entries", index)) for index, row in enumerate(entries)]
    try:
        return _validate_rows(catalogue, rows, DEFAULT_GRAVITY, ())
    except InputError as error:
        first_error = error.messages[0]
        raise document.make_error(
            ("entries", first_error.row or 0), join_text(first_error.column, first_error.text, separator=": ")
        ) from error


def _validate_rows(
    catalogue: Catalogue, rows: list[CatalogueRow], gravity: float, builtin_names: Sequence[str]
) -> list[CatalogueRow]:
    """Return `rows` with numbers converted to their columns' units.

    Raise `InputError` for an invalid cell or a duplicate name.
    """
    table = build_table_field(catalogue)
    try:
        table_data = table.parse(rows, gravity)
    except InvalidValueError as error:
        raise InputError(table.make_diagnostic(error.error_message)) from error
    used_names, errors = set(builtin_names), []
    for index, name in enumerate(table_data.get_texts(NAME_KEY)):
        if name in used_names:
            errors.append(
                table.make_cell_diagnostic(
                    index, NAME_KEY, _("“{name}” is already in the catalogue", name=truncate_text(name))
                )
            )
        used_names.add(name)
    if errors:
        raise InputError(*errors)
    return [
        {
            key: convert_integral_float(table_data.columns[key][index])
            if isinstance(column, NumericField)
            else table_data.columns[key][index]
            for key, column in table.columns.items()
            if not is_blank(row.get(key)) or column.default
        }
        for index, row in enumerate(rows)
    ]


def _merge_rows(
    base_rows: list[CatalogueRow], local_rows: list[CatalogueRow], disk_rows: list[CatalogueRow]
) -> list[CatalogueRow]:
    """Merge by entry name: take the local row if it differs from `base_rows`, and otherwise the row on disk."""
    base_by_name, local_by_name, disk_by_name = (
        {row[NAME_KEY]: row for row in rows} for rows in (base_rows, local_rows, disk_rows)
    )
    merged_rows = (
        (disk_by_name if local_by_name.get(name) == base_by_name.get(name) else local_by_name).get(name)
        for name in local_by_name | disk_by_name
    )
    return [row for row in merged_rows if row is not None]
