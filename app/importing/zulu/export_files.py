"""Find the layers of a ZuluThermo export in files, directories and ZIP archives, and read their input fields."""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import numpy as np

from app.importing.geodata import DEFAULT_PLAN_OPTIONS, PlanOptions
from app.importing.geodata.features import wrap_errors_as
from app.importing.geodata.plan_files import decode_entry_name, read_layers, resolve_main_file
from app.importing.readers.cells import TableError
from app.importing.zulu.fields import find_field_name, is_zulu_export, normalize_field_names
from app.storage.disk import MEGABYTE, make_read_error, read_bytes, wrap_os_errors
from calc.core.errors import format_truncated_list
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, make_translator

if TYPE_CHECKING:
    from app.importing.zulu.network_inputs import ZuluExport

_ = make_translator("zulu")

_MAX_FILE_MEGABYTES = 400
_GEOJSON_SUFFIXES = (".geojson", ".json")
_DESCRIPTOR_SIZE = 32  # of the DBF header and of each field descriptor

FileLoaders = dict[PurePosixPath, Callable[[], bytes]]


def can_hold_export(path: Path) -> bool:
    """Return whether `path` is a directory or has the suffix of an export's file."""
    return path.is_dir() or resolve_main_file(path).suffix.lower() in (".shp", ".zip", *_GEOJSON_SUFFIXES)


def read_export(
    paths: Sequence[Path],
    encoding: str | None = None,
    options: PlanOptions = DEFAULT_PLAN_OPTIONS,
    source_names: Sequence[str] = (),
    report_progress: ProgressCallback = lambda fraction: None,
) -> "ZuluExport | None":
    """Read the networks of the export at `paths`. Return None if `paths` are not an export.

    A single shapefile stands for its directory, because the file dialog selects one file.
    """
    paths = list(map(resolve_main_file, paths))
    if not all(map(can_hold_export, paths)):
        return None
    files: FileLoaders = {}
    for path in paths:
        files |= _list_files(path, include_siblings=len(paths) == 1)
    loaders = {str(path).casefold(): loader for path, loader in files.items()}

    @cache
    def read_sidecar_file(path: PurePosixPath, suffix: str) -> bytes | None:
        loader = loaders.get(str(path.with_suffix(suffix)).casefold())
        return loader and (_select_input_fields(loader()) if suffix == ".dbf" else loader())

    def has_object_types(path: PurePosixPath) -> bool:
        if path.suffix.lower() == ".shp":
            return bool(read_sidecar_file(path, ".dbf"))
        return bool(re.search(rb'(?i)"ZType[ _]*"', files[path]()))

    plan_paths = [path for path in files if path.suffix.lower() in (".shp", *_GEOJSON_SUFFIXES)]
    zulu_paths = list(filter(has_object_types, plan_paths))
    requested_paths = {PurePosixPath(path.as_posix()) for path in paths if not path.is_dir()}.intersection(plan_paths)
    if not zulu_paths or not requested_paths.issubset(zulu_paths):
        for path in filter(Path.is_dir, paths):
            raise TableError(
                _("The directory {name} holds no ZuluThermo layers. Name the files to import", name=path.name)
            )
        return None
    layers = []
    for index, plan_path in enumerate(zulu_paths):
        report_progress(0.7 * index / len(zulu_paths))
        layers += read_layers(
            plan_path.name, files[plan_path](), partial(read_sidecar_file, plan_path), encoding, options
        )
    other_paths = [path for path in plan_paths if path not in zulu_paths]
    for other_path in other_paths:
        if other_path.suffix.lower() == ".shp" and read_sidecar_file(other_path, ".dbf") is None:
            raise TableError(_("{file} has no .dbf file. Export the layer again", file=other_path.name))
    if not is_zulu_export(layers):
        return None
    for layer in layers:
        normalize_field_names(layer)
    notes: list[RichText] = [
        _("ZuluThermo layers read: {names}", names=format_truncated_list((path.name for path in zulu_paths), 20))
    ]
    if other_paths:
        names = format_truncated_list(path.name for path in other_paths)
        notes.append(_("Layers with no ZType field were not read: {names}", names=names))
    from app.importing.zulu.network_inputs import convert_layers  # deferred, because it imports scipy

    report_progress(0.7)
    return convert_layers(layers, notes, options, source_names)


def _list_files(path: Path, include_siblings: bool) -> FileLoaders:
    if path.suffix.lower() == ".zip" and not path.is_dir():
        return _list_archive_files(path)
    with wrap_os_errors(path, make_read_error):
        if path.is_dir():
            file_paths = sorted(path.iterdir())
        elif path.suffix.lower() == ".shp" and path.exists():
            file_paths = [
                file
                for file in sorted(path.parent.iterdir())
                if (include_siblings or file.stem == path.stem) and file.suffix.lower() not in _GEOJSON_SUFFIXES
            ]
        else:
            file_paths = [path]
    return {
        PurePosixPath(file.as_posix()): partial(read_bytes, file, _MAX_FILE_MEGABYTES * MEGABYTE)
        for file in file_paths
        if not file.name.startswith("._")
    }


def _list_archive_files(path: Path) -> FileLoaders:
    corrupt_archive_message = _("The archive {file} is damaged, or has a password", file=path.name)
    data = read_bytes(path, _MAX_FILE_MEGABYTES * MEGABYTE)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # the table reader reports what the file is
        return {}

    def read_entry(entry: zipfile.ZipInfo) -> bytes:
        if entry.file_size > _MAX_FILE_MEGABYTES * MEGABYTE:
            raise TableError(_("The archive {file} is too large to read", file=path.name))
        with wrap_errors_as(corrupt_archive_message):
            return archive.read(entry)

    files: FileLoaders = {}
    for entry in archive.infolist():
        name = decode_entry_name(entry)
        if not PurePosixPath(name).name.startswith("._"):
            files[PurePosixPath(path.as_posix(), name)] = partial(read_entry, entry)
    return files


def _select_input_fields(dbf_data: bytes) -> bytes:
    """Return the DBF table `dbf_data` with Zulu's input fields only, or b"" if it has no `ZType` field.

    Four fifths of an export's fields are results and records, and parsing them would dominate the import's time.
    """
    if len(dbf_data) < _DESCRIPTOR_SIZE:
        return b""
    record_count, header_size, record_size = struct.unpack_from("<IHH", dbf_data, 4)
    descriptors, byte_indices, record_offset = {}, [0], 1  # byte 0 of a record is the deletion flag
    for offset in range(_DESCRIPTOR_SIZE, min(header_size, len(dbf_data)) - _DESCRIPTOR_SIZE, _DESCRIPTOR_SIZE):
        descriptor = dbf_data[offset : offset + _DESCRIPTOR_SIZE]
        name = find_field_name(descriptor[:11].partition(b"\0")[0].decode("latin-1"))
        if name and name not in descriptors:
            descriptors[name] = name.encode().ljust(11, b"\0") + descriptor[11:]
            byte_indices += range(record_offset, record_offset + descriptor[16])
        record_offset += descriptor[16]
    if "ZType" not in descriptors:
        return b""
    if record_offset > record_size or len(dbf_data) < header_size + record_count * record_size:
        return dbf_data  # the shapefile reader reports the corruption
    records = np.frombuffer(dbf_data, np.uint8, record_count * record_size, header_size).reshape(-1, record_size)
    sizes = struct.pack("<HH", _DESCRIPTOR_SIZE * (len(descriptors) + 1) + 1, len(byte_indices))
    header = b"".join([dbf_data[:8], sizes, dbf_data[12:_DESCRIPTOR_SIZE], *descriptors.values(), b"\r"])
    return header + records[:, byte_indices].tobytes()
