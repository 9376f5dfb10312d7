"""Collect all the questions of an import in one run.

A conversion stops at its first question, so it is repeated with a provisional answer to find the next. A result that
depends on a provisional answer is discarded.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.header_text import normalize_words
from app.importing.mapping.importer_spec import DIRECTION_QUESTION, ImporterSpec, ImportOptions, ImportResult
from app.importing.mapping.number_parsing import DECIMAL_FLAG
from app.importing.mapping.table_reader import UnknownWordError
from app.importing.readers.cells import TableError

_MAX_QUESTIONS = 30  # each one costs a conversion
_ImportState = tuple[list[MappedTable], ImportOptions]


def convert_or_ask(
    importer: ImporterSpec,
    convert: Callable[[Sequence[MappedTable], ImportOptions], ImportResult],
    tables: Sequence[MappedTable],
    options: ImportOptions,
) -> ImportResult:
    """Return `convert(tables, options)`, or raise the first `TableError` with the others in its `further_errors`."""
    errors = [error for table in tables for error in table.iter_role_errors()]
    has_unresolved_columns = any(table.unresolved_columns for table in tables)
    state: _ImportState | None = [table.assume_roles() for table in tables], options
    while state and len(errors) < _MAX_QUESTIONS:
        try:
            import_result = convert(*state)
        except TableError as error:
            state = _assume_answer(importer, error, *state)
            # An error that no option resolves may result from a provisional answer, and an unresolved column may hold
            # the branching that a chain would lose.
            if not errors or (error.flag and not (has_unresolved_columns and error.flag == DIRECTION_QUESTION.flag)):
                errors.append(error)
        else:
            if not errors:
                return import_result
            break
    errors[0].further_errors = errors[1:]
    raise errors[0]


def _assume_answer(
    importer: ImporterSpec, error: TableError, tables: list[MappedTable], options: ImportOptions
) -> _ImportState | None:
    """Return `tables` and `options` with a provisional answer to `error`, or None if there is none."""
    if isinstance(error, UnknownWordError):
        meaning = {(error.role.name, normalize_words(error.text)): error.role.terms[0].meaning}
        return tables, replace(options, word_meanings={**options.word_meanings, **meaning})
    if error.flag == DECIMAL_FLAG:
        return tables, replace(options, decimal_mark=",")
    for question in importer.questions:
        if error.flag == question.flag and not options.get_answer(question):
            return tables, replace(options, answers={**options.answers, question.name: next(iter(question.answers))})
    for index, table in enumerate(tables):
        if table.structure.grid is error.grid and error.column is not None and (answer := error.provisional_answer):
            if answer in importer.vocabulary.roles:
                table = replace(table, roles={**table.roles, error.column: answer})
            else:
                table = replace(table, units={**table.units, error.column: answer})
            return [*tables[:index], table, *tables[index + 1 :]], options
    return None
