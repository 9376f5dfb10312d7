"""Read the files of `teplocalc import` according to its options."""

import math
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.errors import UserError
from app.importing.exported_workbook import find_exported_module, import_exported
from app.importing.geodata import DEFAULT_PLAN_OPTIONS, PlanGrid, PlanOptions
from app.importing.mapping.column_mapping import MappedTable, make_missing_column_error
from app.importing.mapping.header_detection import TableStructure
from app.importing.mapping.header_text import match_unit, normalize_words
from app.importing.mapping.importer_spec import ImporterSpec, ImportOptions, ImportResult
from app.importing.mapping.roles import ColumnRole
from app.importing.readers.cells import Grid, TableError
from app.importing.sheet_loading import read_files, resolve_sheet_name
from app.importing.table_selection import (
    SourceSheet,
    find_exported_sheets,
    find_network_tables,
    format_table_error,
    import_tables,
    list_source_sheets,
    map_grid,
)
from app.importing.targets import list_importable_modules, load_importer
from calc.core.errors import InvalidValueError, format_truncated_list
from calc.core.parsing import parse_quantity
from calc.core.text import RichText, TextLike, join_text, make_translator, truncate_text
from calc.core.units import DEFAULT_GRAVITY, METRE, Unit

_ = make_translator("importing")

_DECIMAL_MARKS = {"comma": ",", "point": "."}


class FileImporter:
    """Import the files that the command-line `options` name, using `importer`."""

    def __init__(self, importer: ImporterSpec, options: Namespace) -> None:
        self._importer, self._options = importer, options
        self._column_options = list(self._parse_field_options(options.column))
        self._units = {
            role: _parse_role_unit(role, unit_text)
            for role, _unit, unit_text in self._parse_field_options(options.unit)
        }
        self._headers = [header for _role, _unit, header in self._column_options if header]
        self._mapped_tables: dict[Grid, MappedTable] = {}
        self._titles: dict[Grid, RichText] = {}
        self._current_title: TextLike = ", ".join(path.name for path in options.table)

    def run_import(self, settings: Mapping[str, Any]) -> ImportResult:
        """Import the files over the input values `settings`.

        Raise `UserError` with the file and the option that resolves the error.
        """
        try:
            return self._import_files(self._build_import_options(settings))
        except TableError as error:
            lines = map(self._describe_error, (error, *error.further_errors))
            raise UserError(join_text(*lines, separator="\n")) from error

    def _describe_error(self, error: TableError) -> RichText:
        location = self._titles.get(error.grid, self._current_title) if error.grid else self._current_title
        hint = _("Option: {flag}", flag=error.flag) if error.flag else ""
        return join_text(join_text(location, ": ", format_table_error(error)), hint, separator=". ")

    def _import_files(self, import_options: ImportOptions) -> ImportResult:
        options = self._options
        files = [
            list_source_sheets(path, sheets)
            for path, sheets in read_files(options.table, options.encoding, self.build_plan_options())
        ]
        selected_sheets: list[SourceSheet] = []
        for tables in files:
            self._current_title = tables[0].file
            selected_sheets += self._select_sheets(tables, is_only_file=len(files) == 1)
        self._titles = {table.grid: table.title for table in selected_sheets}
        if any(find_exported_module(table.grid) == self._importer.module for table in selected_sheets):
            if (
                len(selected_sheets) > 1
                or self._column_options
                or self._units
                or import_options.sources
                or any(import_options.answers.values())
            ):
                raise TableError(_("An export of TeploCalc is read as it stands. Leave out the options for columns"))
            return import_exported(selected_sheets[0].sheets, selected_sheets[0].grid, self._importer)
        mapped_tables = [replace(self._map_grid(table.grid), title=table.title) for table in selected_sheets]
        if options.ignore_rest:
            mapped_tables = [replace(table, unresolved_columns=()) for table in mapped_tables]
        ignored_texts = [text for grid in self._titles if isinstance(grid, PlanGrid) for text in grid.ignored_texts]
        for header in (*self._headers, *(value for value in options.ignore if value not in ignored_texts)):
            if not any(self._has_column(table.structure, header) for table in mapped_tables):
                self._current_title = selected_sheets[0].title
                raise make_missing_column_error(header, mapped_tables[0].structure)
        self._current_title = selected_sheets[0].file
        import_result = import_tables(self._importer, mapped_tables, import_options)
        notes: list[RichText] = [
            join_text(
                table.title if len(selected_sheets) > 1 else "", _describe_column_mapping(mapped_table), separator=". "
            )
            for table, mapped_table in zip(selected_sheets, mapped_tables, strict=True)
        ]
        if skipped_sheets := [table.sheet for tables in files for table in tables if table not in selected_sheets]:
            sheets = format_truncated_list(table.sheet for table in selected_sheets if table.sheet)
            notes.insert(
                0, _("Sheets read: {read}; not read: {all}", read=sheets, all=format_truncated_list(skipped_sheets))
            )
        return replace(import_result, notes=[*notes, *import_result.notes])

    def _select_sheets(self, tables: list[SourceSheet], is_only_file: bool) -> list[SourceSheet]:
        sheets = tables[0].sheets
        requested_names = [
            resolve_sheet_name(sheets, name)
            for name in self._options.sheet
            if is_only_file or name.strip().casefold() in (sheet.strip().casefold() for sheet in sheets)
        ]
        if requested_names:
            return [table for table in tables if table.sheet in requested_names]
        section_sheets = selected_sheets = find_exported_sheets(tables, self._importer.module)
        if not selected_sheets:
            candidates = find_network_tables(tables, self._importer, self._map_grid)
            selected_sheets, section_sheets = (
                list(candidates),
                [table for table, mapped_table in candidates.items() if mapped_table.has_sections],
            )
        if len(section_sheets) > 1:
            names = format_truncated_list((table.sheet for table in selected_sheets), 20)
            error_message = _("Several sheets could hold the network: {names}. Name those to read", names=names)
            raise TableError(error_message, flag="--sheet NAME")
        return selected_sheets

    def _has_column(self, structure: TableStructure, header: str) -> bool:
        """Return whether `structure` has the column `header`.

        With several files, a letter or a number refers to the first table.
        """
        is_first = structure.grid is next(iter(self._mapped_tables), structure.grid) or len(self._options.sheet) == 1
        return bool(structure.find_columns(header, by_position=is_first or len(self._options.table) == 1))

    def _map_grid(self, grid: Grid) -> MappedTable:
        if grid not in self._mapped_tables:

            def list_explicit_roles(structure: TableStructure) -> list[tuple[ColumnRole, str]]:
                return [
                    (role, name)
                    for role, _unit, name in self._column_options
                    if not name or self._has_column(structure, name)
                ]

            mapped_table = map_grid(grid, self._importer, list_explicit_roles, self._headers, self._options.ignore)
            self._mapped_tables[grid] = replace(mapped_table, units=self._resolve_units(mapped_table))
        return self._mapped_tables[grid]

    def _resolve_units(self, mapped_table: MappedTable) -> dict[int, Unit]:
        """Map column index to the unit from the options.

        The unit in a FIELD such as load_kw applies only if the header has none.
        """
        units = {
            column: unit
            for role, unit, _header in self._column_options
            for column in mapped_table.find_columns(role)
            if unit and not self._importer.vocabulary.match_header(mapped_table.structure.get_header(column)).unit_text
        }
        return units | {
            column: unit for role, unit in self._units.items() for column in mapped_table.find_columns(role)
        }

    def _parse_field_options(self, arguments: Sequence[str]) -> Iterator[tuple[ColumnRole, Unit | None, str]]:
        vocabulary = self._importer.vocabulary
        for argument in arguments:
            field, sign, value = argument.partition("=")
            if not sign or (role_and_unit := vocabulary.parse_field_name(field)) is None:
                fields = ", ".join(role.name for role in vocabulary.roles)
                text = _("“{text}” must be FIELD=…, with one of: {fields}", text=truncate_text(argument), fields=fields)
                raise UserError(text)
            yield *role_and_unit, value.strip()

    def _build_import_options(self, settings: Mapping[str, Any]) -> ImportOptions:
        options, importer = self._options, self._importer
        questions = (question for module in list_importable_modules() for question in load_importer(module).questions)
        answers = {question.name: getattr(options, question.name.replace("-", "_")) for question in questions}
        inapplicable_options = [
            name for name, answer in answers.items() if answer and name not in (q.name for q in importer.questions)
        ]
        for name in (*inapplicable_options, *(["source"] if options.source and not importer.accepts_sources else ())):
            raise UserError(
                _("The option {flag} does not apply to “{module}”", flag=f"--{name}", module=importer.module)
            )
        word_meanings = dict(map(self._parse_word_option, options.word))
        return ImportOptions(answers, options.source, _DECIMAL_MARKS.get(options.decimal), word_meanings, settings)

    def _parse_word_option(self, argument: str) -> tuple[tuple[str, str], str]:
        field, _colon, rest = argument.partition(":")
        text, _sign, meaning = rest.rpartition("=")
        meanings_by_role = {
            role.name: [term.meaning for term in role.terms] for role in self._importer.vocabulary.roles
        }
        if meaning.strip() not in meanings_by_role.get(field.strip(), ()):
            valid_meanings = "; ".join(
                f"{name}: {'|'.join(meanings)}" for name, meanings in meanings_by_role.items() if meanings
            )
            raise UserError(
                _("“{text}” must be FIELD:WORD=MEANING. Known: {all}", text=truncate_text(argument), all=valid_meanings)
            )
        return (field.strip(), normalize_words(text)), meaning.strip()

    def build_plan_options(self) -> PlanOptions:
        """Parse the options that concern plans, or raise `UserError`."""
        options = self._options
        try:
            tolerance = parse_quantity(options.tolerance, METRE, DEFAULT_GRAVITY) if options.tolerance else None
            unit = parse_quantity(f"1 {options.plan_unit}", METRE, DEFAULT_GRAVITY) if options.plan_unit else None
        except InvalidValueError as error:
            raise UserError(join_text("--tolerance: ", error.error_message)) from None
        if tolerance is not None and not 0 <= tolerance < math.inf:
            raise UserError(_("--tolerance must be 0 or more, not “{text}”", text=truncate_text(options.tolerance)))
        return PlanOptions(
            DEFAULT_PLAN_OPTIONS.tolerance_m if tolerance is None else tolerance,
            tuple(options.layer),
            unit,
            tuple(options.ignore),
        )


def _describe_column_mapping(mapped_table: MappedTable) -> RichText:
    descriptions = (
        join_text(mapped_table.structure.format_title(column), " → ", mapped_table.roles[column].name)
        for column in sorted(mapped_table.roles)
    )
    return _("Columns read: {columns}", columns=join_text(*descriptions, separator="; "))


def _parse_role_unit(role: ColumnRole, unit_text: str) -> Unit:
    if unit := match_unit(unit_text, role.units):
        return unit
    unit_labels = format_truncated_list((unit.label for unit in role.units), 10) if role.units else "—"
    raise UserError(
        _(
            "“{text}” is not a unit of {field}. Known: {all}",
            text=truncate_text(unit_text),
            field=role.name,
            all=unit_labels,
        )
    )
