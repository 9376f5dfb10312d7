"""The `teplocalc import` command."""

import gc
import re
from argparse import Namespace
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from app.commands.import_files import FileImporter
from app.commands.import_update import merge_inputs, select_target, sync_imported_project
from app.commands.project_output import ProjectOutput
from app.commands.report import EXIT_PASSED, print_error
from app.errors import UserError
from app.importing.apply_import import get_assumed_keys
from app.importing.mapping.importer_spec import ImporterSpec, ImportResult
from app.importing.sheet_loading import FILE_PATTERNS
from app.importing.targets import get_default_import_module, has_importer, list_importable_modules, load_importer
from app.importing.zulu.export_files import can_hold_export, read_export
from app.language import detect_system_language
from app.project.model import Calculation, Project
from app.project.survey import merge_surveys
from app.storage.backups import read_existing_content
from app.storage.disk import make_write_error
from app.storage.files import is_same_file, open_project_file
from calc.core.errors import InputError, InvalidValueError
from calc.core.fields import BoolField, NumericField
from calc.core.text import RichText, join_text, make_translator, truncate_text
from calc.core.units import DEFAULT_GRAVITY
from calc.registry import NETWORK, load_module

_ = make_translator("importing")

_TEMPERATURE_KEYS = {"supply_temp": "supply_temp_c", "return_temp": "return_temp_c"}
_MAX_REPORTED_ERRORS = 5


def run(options: Namespace) -> int:
    """Import the files in `options`, save them as a project and return the exit status."""
    # A large table creates millions of small objects and no cycles; garbage collection would take a third of the time.
    was_gc_enabled = gc.isenabled()
    gc.disable()
    try:
        return _import_and_save(options)
    finally:
        if was_gc_enabled:
            gc.enable()


def _import_and_save(options: Namespace) -> int:
    _validate_output_path(options)
    if options.into and not options.update:
        raise UserError(_("--into {id} requires --update", id=truncate_text(options.into)))
    output_exists = bool(read_existing_content(options.output))
    if output_exists and not (options.update or options.force):
        error_message = _(
            "the file already exists. Add --update to merge into it, or --force to replace it and keep a backup"
        )
        raise make_write_error(options.output, error_message)
    opened_file = open_project_file(options.output) if options.update and (output_exists or options.into) else None
    stamp = opened_file.stamp if opened_file and not opened_file.from_pdf else None
    output = ProjectOutput(options.output, stamp, force=options.force)
    with output.acquire_lock():
        project, notes = _import_project(opened_file.project if opened_file else None, options)
        project, sync_notes = sync_imported_project(project)
        output.write_project(project)
    for note in (*(opened_file.notices if opened_file else ()), *notes, *sync_notes):
        print_error(note.to_plain_text(detect_system_language()))
    return EXIT_PASSED


def _import_project(project: Project | None, options: Namespace) -> tuple[Project, list[RichText]]:
    """Return `project`, or a new one if it is None, with the files in `options`, and the notes."""
    if options.module in (None, NETWORK) and all(map(can_hold_export, options.table)):
        importer = load_importer(NETWORK)
        plan_options = FileImporter(importer, options).build_plan_options()
        if export := read_export(options.table, options.encoding, plan_options, options.source):
            from app.commands.import_zulu import import_networks  # deferred, because it imports scipy

            project = project or Project(language=_detect_language(export.networks[0].inputs["sections"]))
            project = replace(project, language=options.language or project.language)
            return import_networks(project, export, options, _parse_settings(importer, options, project.gravity_m_s2))
    if options.network:
        raise UserError(
            _("--network {name} applies only to an export of ZuluThermo", name=truncate_text(options.network[0]))
        )
    return _update_project(project, options) if project else _create_project(options)


def _update_project(project: Project, options: Namespace) -> tuple[Project, list[RichText]]:
    """Return the merged project and the notes. An error in an imported input raises UserError; others are notes."""
    target = select_target(project, options.module and _select_importer(options.module).module, options.into)
    importer = load_importer(target.module)
    settings = _parse_settings(importer, options, project.gravity_m_s2)
    import_result = FileImporter(importer, options).run_import({**target.inputs, **settings})
    inputs = import_result.inputs | settings
    target = replace(target, survey=merge_surveys(target.survey, import_result.survey))
    project, diagnostics = merge_inputs(project, target, inputs)
    checked_keys = inputs.keys() - import_result.incomplete_keys
    if errors := [diagnostic.full_text for diagnostic in diagnostics if diagnostic.field in checked_keys]:
        raise UserError(join_text(*errors[:_MAX_REPORTED_ERRORS], separator="\n"))
    notes = [
        *import_result.notes,
        *_iter_default_notes(
            importer, {**target.inputs, **inputs, **dict.fromkeys(p.key for p in project[target.id].links)}
        ),
        *(diagnostic.full_text for diagnostic in diagnostics[:_MAX_REPORTED_ERRORS]),
        join_text(target.id, ": ", import_result.summary),
    ]
    return replace(project, language=options.language or project.language), notes


def _create_project(options: Namespace) -> tuple[Project, list[RichText]]:
    importer = _select_importer(options.module)
    import_result = FileImporter(importer, options).run_import(_parse_settings(importer, options, DEFAULT_GRAVITY))
    inputs = import_result.inputs | _parse_settings(importer, options, import_result.gravity)
    missing_input_notes = _list_missing_inputs(importer, inputs, import_result)
    language = options.language or _detect_language(inputs.get(importer.table_keys[0], []))
    example_keys = get_assumed_keys(importer.module).difference(inputs)
    project = Project(
        (Calculation("k1", importer.module, inputs, from_example=example_keys, survey=import_result.survey),),
        language,
        import_result.gravity,
    )
    return project, [
        *import_result.notes,
        *_iter_default_notes(importer, inputs),
        *missing_input_notes,
        import_result.summary,
    ]


def _select_importer(module: str | None) -> ImporterSpec:
    if module and not has_importer(module):
        text = _(
            "“{module}” imports no tables. These do: {all}",
            module=truncate_text(module),
            all=", ".join(list_importable_modules()),
        )
        raise UserError(text)
    return load_importer(module or get_default_import_module())


def _validate_output_path(options: Namespace) -> None:
    is_table = f"*{options.output.suffix.lower()}" in set(FILE_PATTERNS.split()) - {"*.json", "*.txt"}
    if is_table or any(is_same_file(options.output, table) for table in options.table):
        error_message = _("The output is a project, and must not replace a table. Give it a name that ends in .tcalc")
        raise make_write_error(options.output, error_message)


def _parse_settings(importer: ImporterSpec, options: Namespace, gravity: float) -> dict[str, Any]:
    """Parse the input values in `options`, converting numeric text to numbers.

    Unknown keys are left for validation to report.
    """
    raw_inputs = {key.strip(): value for key, _sign, value in (argument.partition("=") for argument in options.set)}
    raw_inputs |= {
        key: getattr(options, flag) for flag, key in _TEMPERATURE_KEYS.items() if getattr(options, flag) is not None
    }
    settings: dict[str, Any] = {}
    for key, text in raw_inputs.items():
        field = load_module(importer.module).inputs.fields.get(key)
        settings[key] = {"true": True, "false": False}.get(text, text) if isinstance(field, BoolField) else text
        if isinstance(field, NumericField):
            try:
                settings[key] = field.parse_number(text, gravity)
            except InvalidValueError as error:
                raise UserError(field.make_diagnostic(error.error_message).full_text) from None
    return settings


def _list_missing_inputs(
    importer: ImporterSpec, inputs: Mapping[str, Any], import_result: ImportResult
) -> list[RichText]:
    """Describe the inputs that have neither a value nor a default. Raise `UserError` for any other validation error."""
    input_set = load_module(importer.module).inputs
    try:
        input_set.parse(inputs, import_result.gravity)
    except InputError as error:
        diagnostics = [
            diagnostic for diagnostic in error.messages if diagnostic.field not in import_result.incomplete_keys
        ]
        missing_keys = input_set.fields.keys() - input_set.with_defaults(inputs).keys()
        if error_messages := [
            diagnostic.full_text for diagnostic in diagnostics if diagnostic.field not in missing_keys
        ]:
            raise UserError(join_text(*error_messages[:_MAX_REPORTED_ERRORS], separator="\n")) from error
        return [
            join_text(diagnostic.full_text, ". ", _("Option: {flag}", flag=f"--set {diagnostic.field}=…"))
            for diagnostic in diagnostics
        ]
    return []


def _iter_default_notes(importer: ImporterSpec, inputs: Mapping[str, Any]) -> Iterator[RichText]:
    input_set = load_module(importer.module).inputs
    assumed_values = [
        join_text(key, " = ", field.unit.format_value(field.default.value))
        for key in importer.assumed_keys
        if key not in inputs and isinstance(field := input_set.fields[key], NumericField) and field.default
    ]
    if assumed_values:
        yield _("Assumed, with the other defaults: {values}", values=join_text(*assumed_values, separator="; "))


def _detect_language(sections: list[dict[str, Any]]) -> str:
    """Return "ru" if a node name in `sections` is Cyrillic, otherwise the system language."""
    has_russian_names = any(re.search("[А-я]", section["from"] + section["to"]) for section in sections)
    return "ru" if has_russian_names else detect_system_language()
