"""Load the import dialog's files and pasted tables. This runs on a worker thread."""

from collections.abc import Sequence
from pathlib import Path

from app.importing.geodata import PlanOptions
from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.importer_spec import ImporterSpec
from app.importing.readers.cells import TableError
from app.importing.sheet_loading import open_pasted_text, read_files
from app.importing.table_selection import (
    SourceSheet,
    find_exported_sheets,
    find_network_tables,
    list_source_sheets,
    map_grid,
)
from calc.core.recorder import ProgressCallback
from calc.core.text import join_text, make_translator

_ = make_translator("importing")

ImportSource = Path | str  # a file, or pasted text


def load_import_sources(
    sources: Sequence[ImportSource],
    encoding: str | None,
    plan_options: PlanOptions,
    importer: ImporterSpec,
    progress: ProgressCallback,
) -> tuple[list[SourceSheet], dict[SourceSheet, MappedTable]]:
    """Return all sheets of `sources`, and the mapped tables of those that are selected by default."""
    paths = [item for item in sources if isinstance(item, Path)]
    files = [list_source_sheets(path, sheets) for path, sheets in read_files(paths, encoding, plan_options)]
    for index, text in enumerate(item for item in sources if isinstance(item, str)):
        files.append(
            list_source_sheets(join_text(_("Pasted table"), f" {index + 1}" if index else ""), open_pasted_text(text))
        )
    default_tables: dict[SourceSheet, MappedTable] = {}
    for tables in files:
        progress(0.0)
        default_tables |= _select_default_tables(tables, importer)
    return [table for tables in files for table in tables], default_tables


def _select_default_tables(tables: list[SourceSheet], importer: ImporterSpec) -> dict[SourceSheet, MappedTable]:
    """Select the sheets of one file to import by default. Of several sheets of sections, only the first is selected."""
    try:
        for table in find_exported_sheets(tables, importer.module):
            return {table: map_grid(table.grid, importer)}
        candidates = find_network_tables(tables, importer, lambda grid: map_grid(grid, importer))
    except TableError:
        if len(tables) == 1:
            raise
        return {}  # one sheet that cannot be read must not hide the others
    extra_section_tables = [table for table, mapped_table in candidates.items() if mapped_table.has_sections][1:]
    return {table: mapped_table for table, mapped_table in candidates.items() if table not in extra_section_tables}
