"""Select the sheets that contain a network, and import them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from app.exporting.headings import VALUE_COLUMN
from app.importing.exported_workbook import find_exported_module
from app.importing.geodata import PLAN_LABELS, PlanGrid, PlanSheet
from app.importing.mapping.column_mapping import MappedTable, map_columns
from app.importing.mapping.header_detection import TableStructure, detect_header
from app.importing.mapping.importer_spec import ImporterSpec, ImportOptions, ImportResult
from app.importing.mapping.questions import convert_or_ask
from app.importing.mapping.roles import NAME, ColumnRole
from app.importing.readers.cells import CellValue, Grid, TableError, attach_grid_to_errors
from app.importing.sheet_loading import SheetLoaders
from app.project.survey import SurveyReference
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, TextLike, join_text, make_translator, truncate_text
from calc.registry import MODULES, NETWORK

_ = make_translator("importing")


@dataclass(frozen=True, eq=False)
class SourceSheet:
    """Refer to one sheet of a file. The only sheet of a text file is named ""."""

    file: TextLike
    sheet: str
    sheets: SheetLoaders

    @property
    def grid(self) -> Grid:
        return self.sheets[self.sheet]()

    @property
    def title(self) -> RichText:
        name = PLAN_LABELS[self.sheet] if isinstance(self.sheet, PlanSheet) else truncate_text(self.sheet)
        return join_text(self.file, name, separator=", ")


def list_source_sheets(file: Path | TextLike, sheets: SheetLoaders) -> list[SourceSheet]:
    """List a `SourceSheet` for each of the `sheets` of `file`."""
    return [SourceSheet(file.name if isinstance(file, Path) else file, sheet, sheets) for sheet in sheets]


def map_grid(
    grid: Grid,
    importer: ImporterSpec,
    list_explicit_roles: Callable[[TableStructure], Sequence[tuple[ColumnRole, str]]] = lambda structure: (),
    user_headers: Sequence[str] = (),
    ignored_headers: Sequence[str] = (),
) -> MappedTable:
    """Detect the header of `grid` and assign the roles of `importer` to its columns.

    `user_headers` are the headers that the user specified, and `list_explicit_roles` returns the assignments that apply
    to this table.
    """
    with attach_grid_to_errors(grid):
        structure = detect_header(grid, importer.vocabulary, user_headers)
        explicit_roles = list_explicit_roles(structure)
        return map_columns(structure, importer.vocabulary, explicit_roles, ignored_headers, isinstance(grid, PlanGrid))


def find_exported_sheets(tables: Sequence[SourceSheet], module: str) -> list[SourceSheet]:
    """Return the first sheet of each calculation of `module` in a TeploCalc export, or [] if `tables` are not an
    export.

    An export begins with a calculation's first sheet. Raise `TableError` if it has no calculation of `module`.
    """
    if not find_exported_module(tables[0].grid):
        return []
    if exported_sheets := list(_iter_exported_sheets(tables, module)):
        return exported_sheets
    raise TableError(_("This export of TeploCalc holds no calculation “{module}”", module=MODULES[module].name))


def _iter_exported_sheets(tables: Sequence[SourceSheet], module: str) -> Iterator[SourceSheet]:
    # listed on a calculation's first sheet; skipped because they may be slow to read
    table_sheet_names: set[CellValue] = set()
    for table in tables:
        if table.sheet not in table_sheet_names and (sheet_module := find_exported_module(table.grid)):
            table_sheet_names |= {row.get_cell(VALUE_COLUMN) for row in table.grid.rows}
            if sheet_module == module:
                yield table


def find_network_tables(
    tables: Sequence[SourceSheet], importer: ImporterSpec, mapper: Callable[[Grid], MappedTable]
) -> dict[SourceSheet, MappedTable]:
    """Return the visible sheets of one file that look like sections or nodes, or else its first non-empty sheet,
    mapped by `mapper`.

    Raise `TableError` if all `tables` are empty.
    """
    tables = [table for table in tables if table.grid.rows]
    visible_tables = [table for table in tables if not table.grid.is_hidden]
    non_empty_tables = {table: mapper(table.grid) for table in visible_tables or tables}
    if not non_empty_tables:
        raise TableError(_("The table is empty"))

    def is_network_table(mapped_table: MappedTable) -> bool:
        has_node_data = mapped_table.unresolved_columns or any(role in mapped_table for role in importer.node_roles)
        return mapped_table.has_sections or bool(importer.node_roles and mapped_table.has_nodes and has_node_data)

    return {
        table: mapped_table for table, mapped_table in non_empty_tables.items() if is_network_table(mapped_table)
    } or dict([next(iter(non_empty_tables.items()))])


def import_tables(importer: ImporterSpec, tables: Sequence[MappedTable], options: ImportOptions) -> ImportResult:
    """Convert `tables` to inputs with `importer`.

    Raise `TableError` if there are none, or if more than one is not a table of nodes. Its `further_errors` are
    the other questions to answer.
    """
    return convert_or_ask(importer, partial(_convert_tables, importer), tables, options)


def _convert_tables(importer: ImporterSpec, tables: Sequence[MappedTable], options: ImportOptions) -> ImportResult:
    node_tables = [table for table in tables if importer.node_roles and table.has_nodes]
    if len(tables) == 1 and NAME not in tables[0] and not options.get_existing_rows(importer.table_keys[0]):
        node_tables = []  # with no network to attach nodes to, the missing columns are those of sections
    section_tables = sorted(
        (table for table in tables if table not in node_tables), key=lambda table: not table.has_sections
    )
    if not tables:
        raise TableError(_("No table is chosen"))
    for extra_table in section_tables[1:]:
        with attach_grid_to_errors(extra_table.structure.grid):
            if not extra_table.has_sections:
                raise TableError(
                    _("This is neither sections nor nodes. It has: {all}", all=extra_table.structure.titles),
                    flag="--column name=HEADER",
                )
            raise TableError(_("Another table holds the sections already. Choose one, or join the two"))
    import_result = importer.convert(section_tables[0] if section_tables else None, node_tables, options)
    grid = section_tables[0].structure.grid if section_tables else None
    if importer.module == NETWORK and isinstance(grid, PlanGrid) and grid.survey and grid.survey != SurveyReference():
        names = format_truncated_list(grid.survey.layers)
        notes = [_("Layers kept as the background of the plan: {names}", names=names)] if grid.survey.layers else []
        return replace(import_result, survey=grid.survey, notes=[*import_result.notes, *notes])
    return import_result


def format_table_error(error: TableError) -> RichText:
    """Return the message of `error` with its location, which for a plan is the feature that the row came from."""
    grid = error.grid
    if not isinstance(grid, PlanGrid):
        return error.error_message
    is_feature = error.line is not None and error.line > grid.rows[0].line
    return join_text(
        grid.describe_line(error.line) if error.line and is_feature else "",
        error.message_without_location,
        separator=": ",
    )
