"""Serialize projects to and from the .tcalc JSON format. Inputs are stored raw; the modules validate them."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from app.errors import UserError, log_unexpected_error
from app.project.model import MAX_CALCULATIONS, Calculation, GenerationRecord, Project
from app.project.survey import MAX_UNIT_M, MIN_UNIT_M, SurveyReference
from app.project.title_block import Revision, TitleBlock
from app.storage.disk import MAX_FILE_BYTES, describe_size_limit
from app.storage.json_reading import JsonDocument, JsonPath, make_wrong_format_error
from app.storage.json_writing import encode_json
from app.storage.logo import is_valid_logo
from app.storage.migrations import get_format_version, migrate_document
from calc.core.errors import describe_value
from calc.core.precision import convert_integral_float
from calc.core.text import LANGUAGES, RichText, make_translator, truncate_text
from calc.core.units import DEFAULT_GRAVITY, GRAVITIES
from calc.registry import MODULES, load_module

_ = make_translator("files")

FORMAT = "teplocalc"
VERSION = get_format_version()

_ROOT_KEYS = ("format", "version", "language", "gravity_m_s2", "title_block", "calculations")
_CALCULATION_KEYS = (
    "id",
    "module",
    "title",
    "inputs",
    "method",
    "basis",
    "from_example",
    "on_purpose",
    "made",
    "deleted",
    "survey",
)
_ROW_DEPTH = 5  # nesting levels: project, calculations, calculation, inputs, table


def serialize_project(project: Project) -> dict[str, Any]:
    """Convert `project` to the JSON object of the current format version."""
    gravity = project.gravity_m_s2
    return {
        "format": FORMAT,
        "version": get_format_version(),
        "language": project.language,
        "gravity_m_s2": convert_integral_float(gravity),
        "title_block": asdict(project.title_block) | {"revisions": list(map(asdict, project.title_block.revisions))},
        "calculations": [_serialize_calculation(calculation) for calculation in project.calculations],
    }


def _serialize_calculation(calculation: Calculation) -> dict[str, Any]:
    if calculation.unknown_module_entry is not None:
        is_renamed = calculation.title != _get_entry_title(dict(calculation.unknown_module_entry))
        return {
            **calculation.unknown_module_entry,
            "id": calculation.id,
            **({"title": calculation.title} if is_renamed else {}),
        }
    try:
        inputs = load_module(calculation.module).inputs.fill_defaults(calculation.inputs)
    except Exception as error:  # a defect in a module must not prevent saving
        log_unexpected_error(error)
        inputs = dict(calculation.inputs)
    optional_fields = {
        "method": calculation.method,
        "basis": dict(calculation.basis),
        "from_example": sorted(calculation.from_example),
        "on_purpose": sorted(calculation.intentional_keys),
        "made": calculation.generated_from and vars(calculation.generated_from),
        "deleted": dict(calculation.deleted_proposals),
        "survey": calculation.survey and asdict(calculation.survey) | {"layers": list(calculation.survey.layers)},
    }
    entry = {"id": calculation.id, "module": calculation.module, "title": calculation.title, "inputs": inputs}
    return entry | {key: value for key, value in optional_fields.items() if value}


def _get_entry_title(entry: dict[str, Any]) -> str:
    title = entry.get("title")
    return title if isinstance(title, str) else ""


def encode_project(project: Project) -> bytes:
    """Encode `project` as file content. Raise `UserError` if it exceeds the limits for opening a file."""
    if len(project.calculations) > MAX_CALCULATIONS:
        raise UserError(_describe_calculation_limit())
    data = encode_json(serialize_project(project), _ROW_DEPTH)
    if len(data) > MAX_FILE_BYTES:
        raise UserError(describe_size_limit(MAX_FILE_BYTES))
    return data


def _describe_calculation_limit() -> RichText:
    return _("there are more calculations than the limit of {count}", count=MAX_CALCULATIONS)


def decode_project(data: bytes) -> Project:
    """Decode the content `data` of a project file. Raise `UserError` if it is invalid."""
    return parse_project(JsonDocument(data))


def check_version(document: JsonDocument, format_name: str, max_version: int) -> None:
    """Raise `UserError` unless `document` has the format `format_name` and a version up to `max_version`.

    Call this before other checks, because a newer file may have unknown keys.
    """
    root = document.root
    if "format" not in root and format_name in root.values():
        document.require_keys(root, (), "format")
    if root.get("format") != format_name:
        if "format" in root or "calculations" in root:
            raise document.make_error(("format",), _("“format” must be “{kind}” in a TeploCalc file", kind=format_name))
        raise make_wrong_format_error()
    document.require_keys(root, (), "version")
    version = root["version"]
    if type(version) is not int or version < 1:
        raise document.make_error(
            ("version",),
            _(
                "“version” must be a whole number, such as {max_version}; got {value}",
                max_version=max_version,
                value=describe_value(version),
            ),
        )
    if version > max_version:
        error_message = _(
            "it was saved by a newer TeploCalc (format version {version}; this one reads up to "
            "{max_version}). Update the program",
            version=truncate_text(version),
            max_version=max_version,
        )
        raise UserError(error_message)


def parse_project(document: JsonDocument) -> Project:
    """Migrate and validate `document`, and build its project. Raise `UserError` if it is invalid."""
    check_version(document, FORMAT, get_format_version())
    try:
        root = migrate_document(document.root)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        error_message = _(
            "it is damaged and cannot be converted from format version {old}", old=document.root["version"]
        )
        raise UserError(error_message) from error
    document.require_object(root, (), _ROOT_KEYS)
    document.require_keys(root, (), "calculations")
    language, gravity = root.get("language", "ru"), root.get("gravity_m_s2", DEFAULT_GRAVITY)
    if language not in LANGUAGES:
        raise document.make_error(
            ("language",),
            _(
                "“language” must be one of: {valid_values}; got {value}",
                valid_values=", ".join(LANGUAGES),
                value=describe_value(language),
            ),
        )
    if gravity not in GRAVITIES:
        valid_values = ", ".join(f"{value:g}" for value in GRAVITIES)
        error_message = _(
            "“{key}” must be one of the numbers {valid_values}; got {value}",
            key="gravity_m_s2",
            valid_values=valid_values,
            value=describe_value(gravity),
        )
        raise document.make_error(("gravity_m_s2",), error_message)
    title_block = _parse_title_block(document, root.get("title_block", {}))
    return Project(_parse_calculations(document, root["calculations"]), language, float(gravity), title_block)


def _parse_string_map(
    document: JsonDocument, value: Any, json_path: JsonPath, keys: Sequence[str] | None = None
) -> dict[str, str]:
    fields_by_key = document.require_object(value, json_path, keys)
    return {key: document.require_string(text, (*json_path, key)) for key, text in fields_by_key.items()}


def _parse_title_block(document: JsonDocument, value: Any) -> TitleBlock:
    fields_by_key = document.require_object(value, ("title_block",), [field.name for field in fields(TitleBlock)])
    texts = _parse_string_map(
        document, {key: cell for key, cell in fields_by_key.items() if key != "revisions"}, ("title_block",)
    )
    json_path = ("title_block", "revisions")
    revisions = tuple(
        Revision(**_parse_string_map(document, row, (*json_path, index), [field.name for field in fields(Revision)]))
        for index, row in enumerate(document.require_list(fields_by_key.get("revisions", []), json_path))
    )
    title_block = TitleBlock(**texts, revisions=revisions)
    if title_block.logo and not is_valid_logo(title_block.logo):
        error_message = _("the logo is damaged or too large. It must be a PNG or JPEG picture in base64, or empty")
        raise document.make_error(("title_block", "logo"), error_message)
    return title_block


def _parse_calculations(document: JsonDocument, value: Any) -> tuple[Calculation, ...]:
    entries = document.require_list(value, ("calculations",))
    if len(entries) > MAX_CALCULATIONS:
        raise document.make_error(("calculations",), _describe_calculation_limit())
    by_id: dict[str, Calculation] = {}
    for index, entry in enumerate(entries):
        calculation = _parse_calculation(document, entry, ("calculations", index))
        if calculation.id in by_id:
            error_message = _("two calculations have the id “{id}”", id=truncate_text(calculation.id))
            raise document.make_error(("calculations", index, "id"), error_message)
        by_id[calculation.id] = calculation
    return tuple(by_id.values())


def _parse_calculation(document: JsonDocument, value: Any, json_path: JsonPath) -> Calculation:
    entry = document.require_object(value, json_path)
    document.require_keys(entry, json_path, "id", "module")
    calculation_id, module = (document.require_string(entry[name], (*json_path, name)) for name in ("id", "module"))
    if not calculation_id.strip():
        raise document.make_error((*json_path, "id"), _("the id of a calculation must not be blank"))
    if module not in MODULES:
        inputs = entry.get("inputs")
        return Calculation(
            calculation_id, module, inputs if isinstance(inputs, dict) else {}, _get_entry_title(entry), entry
        )
    document.require_object(entry, json_path, _CALCULATION_KEYS)
    document.require_keys(entry, json_path, "inputs")
    inputs = document.require_object(entry["inputs"], (*json_path, "inputs"))
    title, method = (document.require_string(entry.get(name, ""), (*json_path, name)) for name in ("title", "method"))
    return Calculation(
        calculation_id,
        module,
        inputs,
        title,
        method=method,
        basis=_parse_string_map(document, entry.get("basis", {}), (*json_path, "basis")),
        from_example=_parse_key_set(document, entry.get("from_example", []), (*json_path, "from_example")),
        intentional_keys=_parse_key_set(document, entry.get("on_purpose", []), (*json_path, "on_purpose")),
        generated_from=_parse_generation_record(document, entry["made"], (*json_path, "made"))
        if "made" in entry
        else None,
        deleted_proposals=_parse_string_map(document, entry.get("deleted", {}), (*json_path, "deleted")),
        survey=_parse_survey(document, entry["survey"], (*json_path, "survey")) if "survey" in entry else None,
    )


def _parse_survey(document: JsonDocument, value: Any, json_path: JsonPath) -> SurveyReference:
    record = document.require_object(value, json_path, [field.name for field in fields(SurveyReference)])
    layers = _parse_key_set(document, record.get("layers", []), (*json_path, "layers"))
    unit_m = record.get("unit_m", 1)
    if type(unit_m) not in (int, float) or not MIN_UNIT_M <= unit_m <= MAX_UNIT_M:
        error_message = _(
            "“unit_m” must be the metres in a unit of the survey, such as 1 or 0.001; got {value}",
            value=describe_value(unit_m),
        )
        raise document.make_error((*json_path, "unit_m"), error_message)
    file = document.require_string(record.get("file", ""), (*json_path, "file"))
    return SurveyReference(file, tuple(sorted(layers)), float(unit_m))


def _parse_key_set(document: JsonDocument, value: Any, json_path: JsonPath) -> frozenset[str]:
    return frozenset(
        document.require_string(key, (*json_path, index))
        for index, key in enumerate(document.require_list(value, json_path))
    )


def _parse_generation_record(document: JsonDocument, value: Any, json_path: JsonPath) -> GenerationRecord:
    keys = [field.name for field in fields(GenerationRecord)]
    record = document.require_object(value, json_path, keys)
    document.require_keys(record, json_path, *keys)
    by, purpose, title = (
        document.require_string(record[name], (*json_path, name)) for name in ("by", "purpose", "title")
    )
    return GenerationRecord(by, purpose, title, document.require_object(record["inputs"], (*json_path, "inputs")))
