"""Read a shapefile and its sidecar files."""

import codecs
import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import shapefile

from app.importing.geodata.features import PlanFeature, PlanLayer, to_cell_value, wrap_errors_as
from app.importing.geodata.geojson import add_geometry, check_empty_shapes, describe_invalid_geometry
from app.importing.readers.cells import CellValue, TableError
from app.importing.readers.delimited import decode_text
from calc.core.text import make_translator

_ = make_translator("plans")

# Keyed by the DBF language byte. Western values are omitted: programs write them for any encoding.
_CODE_PAGE_BY_LANGUAGE_ID = {0x26: "cp866", 0x65: "cp866", 0xC9: "cp1251"}
_FIELD_NAME_SIZE = 10
_LOGICAL_VALUES = dict.fromkeys("YyTt1", "TRUE") | dict.fromkeys("NnFf0", "FALSE")


def read_shapefile(
    name: str, data: bytes, read_sidecar_file: Callable[[str], bytes | None], encoding: str | None
) -> PlanLayer:
    """Read the .shp `data` of file `name`.

    `read_sidecar_file` returns the content of a sidecar file by suffix, or None.

    Raise `TableError` if the .dbf file is missing or either file is corrupt.
    """
    dbf_data, shx_data = read_sidecar_file(".dbf"), read_sidecar_file(".shx")
    if dbf_data is None:
        raise TableError(_("{file} needs its .dbf file beside it, which holds the attributes", file=name))
    layer = PlanLayer(name, (read_sidecar_file(".prj") or b"").decode("utf-8-sig", "replace").strip() or None)
    corrupt_file_message = _("{file} or its .dbf file is damaged. Export the layer again", file=name)
    with wrap_errors_as(corrupt_file_message), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a wrong size in the header; the two counts are compared below
        records = _read_records(layer, dbf_data, encoding or _get_stated_encoding(dbf_data, read_sidecar_file(".cpg")))
        reader = shapefile.Reader(shp=io.BytesIO(data), shx=io.BytesIO(shx_data) if shx_data else None)
        # Editing leaves gaps between shapes, and only `shape` follows the offsets in the .shx file.
        shapes = map(reader.shape, range(len(reader))) if shx_data else reader.iterShapes()
        pairs = list(zip(shapes, records, strict=True))
    for number, (shape, record) in enumerate(pairs, 1):
        if record is not None:
            with wrap_errors_as(describe_invalid_geometry(name, number)):
                add_geometry(layer, PlanFeature(name, number, attributes=record), _get_geometry(shape))
    check_empty_shapes(layer)
    return layer


def _get_geometry(shape: Any) -> Any:
    """Return the GeoJSON geometry of the pyshp `shape` with its z values, or None if it is empty."""
    if shape is None or not shape.points:
        return None
    if getattr(shape, "z", None) and shape.shapeType != shapefile.POLYGONZ:
        shape.points = [(*point[:2], z) for point, z in zip(shape.points, shape.z, strict=True)]
    return shape.__geo_interface__


def _get_stated_encoding(dbf_data: bytes, cpg_data: bytes | None) -> str | None:
    name = (cpg_data or b"").decode("ascii", "ignore").strip()
    if number := re.fullmatch(r"(?:ANSI|OEM)?\s*(\d+)", name, re.IGNORECASE):
        name = f"iso8859-{number[1][4:]}" if number[1].startswith("8859") else f"cp{number[1]}"
    try:
        return codecs.lookup("utf-8" if name == "cp65001" else name).name
    except (LookupError, ValueError):
        return _CODE_PAGE_BY_LANGUAGE_ID.get(dbf_data[29])


def _read_records(layer: PlanLayer, dbf_data: bytes, encoding: str | None) -> list[dict[str, CellValue] | None]:
    """Return the attributes of each record in `dbf_data`, or None for a deleted one.

    pyshp reads every field as Latin-1 text, which keeps its bytes: it needs the encoding in advance, and would return
    None for a number such as 0,5.
    """
    reader = shapefile.DbfReader(dbf=io.BytesIO(dbf_data), encoding="latin-1")
    fields = list(reader.data_fields)
    reader.data_fields[:] = [field._replace(field_type=shapefile.FieldType.C) for field in fields]
    rows = list(reader.iterRecords(deleted_as_None=True))
    raw_columns = [{row[index] for row in rows if row is not None} for index in range(len(fields))]
    trimmed_values = {field.name: _trim_field(field.name, _FIELD_NAME_SIZE, encoding) for field in fields}
    for field, raw_values in zip(fields, raw_columns, strict=True):
        trimmed_values |= {raw: _trim_field(raw, field.size, encoding) for raw in sorted(raw_values)}
    non_ascii_values = [value for value in dict.fromkeys(trimmed_values.values()) if not value.isascii()]
    try:
        text, notes = decode_text(b"".join(value + b"\n" for value in non_ascii_values), encoding)
    except TableError as error:
        error_message = _("{file}, attributes: {error}", file=layer.name, error=error.message_without_location)
        raise TableError(error_message, flag=error.flag) from None
    layer.notes += notes
    decoded = dict(zip(non_ascii_values, text.split("\n")[:-1], strict=True))
    texts = {raw: decoded[value] if value in decoded else value.decode() for raw, value in trimmed_values.items()}
    columns: dict[str, dict[str, CellValue]] = {}
    for number, (field, raw_values) in enumerate(zip(fields, raw_columns, strict=True), 1):
        name = texts[field.name]
        key = f"{name} {number}" if name in columns else name  # equal once truncated
        columns[key] = {raw: _parse_field(texts[raw], field.field_type) for raw in raw_values}
    return [
        None if row is None else {key: cells[raw] for (key, cells), raw in zip(columns.items(), row, strict=True)}
        for row in rows
    ]


def _trim_field(raw: str, size: int, encoding: str | None) -> bytes:
    """Return the bytes of `raw` without padding, line breaks, or a final UTF-8 character that `size` truncated."""
    value = raw.encode("latin-1").partition(b"\0")[0].replace(b"\n", b" ").strip()
    prefix = value.decode("utf-8", "ignore").encode()
    is_truncated = len(prefix) + 3 >= size and value.startswith(prefix)
    return prefix if is_truncated and (encoding == "utf-8" or not (encoding or prefix.isascii())) else value


def _parse_field(text: str, field_type: str) -> CellValue:
    if field_type not in "NF":
        return _LOGICAL_VALUES.get(text, "") if field_type == "L" else text
    try:
        return to_cell_value(float(text.replace(",", ".")))
    except ValueError:
        return text.strip("*")  # asterisks denote a missing value
