"""Detect plan files and read their layers."""

import io
import re
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from app.importing.geodata import LAYER_FLAG, PlanOptions
from app.importing.geodata.features import PlanLayer, wrap_errors_as
from app.importing.readers.cells import ZIP_SIGNATURE, TableError
from app.importing.readers.unsupported_formats import reject_unsupported_format
from calc.core.errors import format_truncated_list
from calc.core.text import make_translator, truncate_text

_ = make_translator("plans")

_SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
_DXF_PATTERN = re.compile(rb"AutoCAD Binary DXF|\s*(999\s*[\r\n][^\r\n]*\s+)*0\s*[\r\n]\s*SECTION\s")
_JSON_PATTERN = re.compile(rb'\s*\{\s*["}]')
_PLAN_SUFFIXES = (".shp", ".geojson", ".dxf")
_UNSUPPORTED_PLAN_SUFFIXES = (".dwg", ".dgn", ".gpkg", ".kml", ".gml", ".mif", ".gdbtable", ".b00", ".inp")
_SIDECAR_SUFFIXES = (".dbf", ".shx", ".prj", ".cpg")
_MAX_UNPACKED_BYTES = 200 * 1024 * 1024

SidecarReader = Callable[[str], bytes | None]


def _extract_prefix(data: bytes) -> bytes:
    """Return the start of `data` without a byte-order mark or NUL bytes, so that UTF-16 reads as ASCII."""
    return data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")


def is_plan(data: bytes) -> bool:
    """Return whether `data` is a shapefile, DXF, a JSON object, or a ZIP archive that contains a plan."""
    if data.startswith(ZIP_SIGNATURE):
        try:
            names = zipfile.ZipFile(io.BytesIO(data)).namelist()
        except Exception:  # the workbook reader reports it as corrupt
            return False
        return any(name.casefold().endswith(_PLAN_SUFFIXES + _UNSUPPORTED_PLAN_SUFFIXES) for name in names)
    return bool(
        data.startswith(_SHAPEFILE_SIGNATURE)
        or _DXF_PATTERN.match(_extract_prefix(data))
        or _JSON_PATTERN.match(_extract_prefix(data))
    )


def find_sidecar_file(path: Path, suffix: str) -> Path | None:
    """Return the existing file that is `path` with `suffix`, as given or in upper case, or None."""
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)


def resolve_main_file(path: Path) -> Path:
    """Return the .shp file if `path` is one of its sidecar files, otherwise `path`."""
    return (find_sidecar_file(path, ".shp") if path.suffix.casefold() in _SIDECAR_SUFFIXES else None) or path


def read_layers(
    name: str, data: bytes, read_sidecar_file: SidecarReader, encoding: str | None, options: PlanOptions
) -> list[PlanLayer]:
    """Read the layers in the `data` of file `name`.

    `read_sidecar_file` returns the content of a sidecar file by suffix.

    The format libraries are imported on demand, because they are slow to load.
    """
    if data.startswith(ZIP_SIGNATURE):
        return _read_archive_layers(name, data, encoding, options)
    if data.startswith(_SHAPEFILE_SIGNATURE) or name.casefold().endswith(".shp"):
        from app.importing.geodata.shapefiles import read_shapefile

        return [read_shapefile(name, data, read_sidecar_file, encoding)]
    if _JSON_PATTERN.match(_extract_prefix(data)) or name.casefold().endswith("json"):
        from app.importing.geodata.geojson import read_geojson

        return [read_geojson(name, data, encoding)]
    from app.importing.geodata.dxf import read_dxf

    return [read_dxf(name, data, encoding, options)]


def _read_archive_layers(name: str, data: bytes, encoding: str | None, options: PlanOptions) -> list[PlanLayer]:
    with wrap_errors_as(_("The archive {file} is damaged, or has a password", file=name)):
        archive = zipfile.ZipFile(io.BytesIO(data))
        entries = [
            entry
            for entry in archive.infolist()
            if entry.filename.casefold().endswith(_PLAN_SUFFIXES + _SIDECAR_SUFFIXES)
        ]
        if sum(entry.file_size for entry in entries) > _MAX_UNPACKED_BYTES:
            raise TableError(_("The archive {file} is too large to read", file=name))
        files = {PurePosixPath(decode_entry_name(entry)): archive.read(entry) for entry in entries}
    if not any(path.suffix.casefold() in _PLAN_SUFFIXES for path in files):
        for entry in archive.infolist():
            reject_unsupported_format(decode_entry_name(entry), b"")
    content_by_folded_path = {str(path).casefold(): content for path, content in files.items()}
    layers = []
    for path, content in files.items():
        if (
            path.suffix.casefold() in _PLAN_SUFFIXES
            and not path.name.startswith("._")
            and not content.startswith(ZIP_SIGNATURE)
        ):

            def read_sidecar_file(suffix: str, path: PurePosixPath = path) -> bytes | None:
                return content_by_folded_path.get(str(path.with_suffix(suffix)).casefold())

            reject_unsupported_format(path.name, content)
            layers += read_layers(path.name, content, read_sidecar_file, encoding, options)
    return layers


def decode_entry_name(entry: zipfile.ZipInfo) -> str:
    """Return the name of `entry`, decoded as cp866 unless it is flagged as UTF-8, as Russian Windows writes it."""
    return entry.filename if entry.flag_bits & 0x800 else entry.filename.encode("cp437").decode("cp866")


def filter_layers(layers: list[PlanLayer], options: PlanOptions) -> None:
    """Clear the lines of the `layers` that `options` does not select.

    Except in a drawing, a layer is named after its file.

    Raise `TableError` if a selected layer has no lines.
    """
    if not options.layers:
        return
    layer_names = {line.feature.layer or PurePosixPath(layer.name).stem for layer in layers for line in layer.lines}
    requested_names = {name.strip().casefold() for name in options.layers}
    for name in options.layers:
        if name.strip().casefold() not in map(str.casefold, layer_names):
            error_message = _(
                "No lines are on a layer “{name}”. Those read: {all}",
                name=truncate_text(name),
                all=format_truncated_list(sorted(layer_names), 20),
            )
            raise TableError(error_message, flag=LAYER_FLAG)
    for layer in layers:
        if not layer.is_drawing and PurePosixPath(layer.name).stem.casefold() not in requested_names:
            layer.lines = []
