"""Load a text table, a workbook, a plan or pasted text as grids of cells."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from app.importing.geodata import DEFAULT_PLAN_OPTIONS, PlanGrid, PlanOptions, PlanSheet
from app.importing.geodata.plan_files import filter_layers, find_sidecar_file, is_plan, read_layers, resolve_main_file
from app.importing.readers.cells import XLS_SIGNATURE, ZIP_SIGNATURE, Grid, TableError
from app.importing.readers.delimited import decode_text, parse_delimited_text
from app.importing.readers.unsupported_formats import reject_unsupported_format
from app.importing.zulu.mixed_plan import translate_zulu_fields
from app.project.survey import SurveyReference
from app.storage.disk import MEGABYTE, read_bytes
from calc.core.errors import format_truncated_list
from calc.core.precision import round_float_noise
from calc.core.text import make_translator, truncate_text

_ = make_translator("importing")

FILE_PATTERNS = "*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.geojson *.json *.shp *.zip *.dxf"
MAX_FILE_MEGABYTES = 50

# Sheet name -> lazy loader. A text file has one sheet, named "".
SheetLoaders = dict[str, Callable[[], Grid]]


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """Read `sheet` of the file at `path`, or its first non-empty sheet if `sheet` is None.

    Raise `TableError` if there is none.
    """
    sheets = read_sheets(path, encoding)
    if sheet is not None:
        return sheets[resolve_sheet_name(sheets, sheet)]()
    for load_sheet in sheets.values():
        if load_sheet().rows:
            return load_sheet()
    raise TableError(_("The table is empty"))


def read_sheets(
    path: Path, encoding: str | None = None, plan_options: PlanOptions = DEFAULT_PLAN_OPTIONS
) -> SheetLoaders:
    """Open the file at `path` as sheet loaders. The format is detected from the content, except for .geojson."""
    return read_files([path], encoding, plan_options)[0][1]


def read_files(
    paths: Sequence[Path], encoding: str | None = None, plan_options: PlanOptions = DEFAULT_PLAN_OPTIONS
) -> list[tuple[Path, SheetLoaders]]:
    """Open `paths` as (path, sheet loaders) pairs.

    All plans are combined into one entry, because a shapefile cannot contain both lines and points.
    """
    files = [(path, _read_file(path)) for path in map(resolve_main_file, paths)]
    for path, data in files:
        reject_unsupported_format(path.name, data)
    plans = {path: data for path, data in files if is_plan(data) or path.suffix.lower() == ".geojson"}
    first_plan = next(iter(plans), None)
    opened_files = []
    for path, data in files:
        if path not in plans:
            opened_files.append((path, _open_table(data, encoding)))
        elif path == first_plan:
            opened_files.append((path, _open_plans(plans, encoding, plan_options)))
            first_plan = None
    return opened_files


def _read_file(path: Path) -> bytes:
    return read_bytes(path, MAX_FILE_MEGABYTES * MEGABYTE)


def _open_table(data: bytes, encoding: str | None) -> SheetLoaders:
    if data.startswith(XLS_SIGNATURE):
        from app.importing.readers.xls import open_xls as open_book
    elif data.startswith(ZIP_SIGNATURE) and b"META-INF/manifest.xml" in data:
        from app.importing.readers.ods import open_ods as open_book
    elif data.startswith(ZIP_SIGNATURE):
        from app.importing.readers.xlsx import open_xlsx as open_book
    else:
        return {"": cache(lambda: parse_delimited_text(*decode_text(data, encoding)))}
    if sheets := open_book(data):
        return sheets
    raise TableError(_("The table is empty"))


def _open_plans(files: dict[Path, bytes], encoding: str | None, options: PlanOptions) -> SheetLoaders:
    from app.importing.geodata.plan_tables import build_plan_tables  # deferred, because it imports scipy

    def read_sidecar_file(path: Path, suffix: str) -> bytes | None:
        file = find_sidecar_file(path, suffix)
        return _read_file(file) if file else None

    layers = []
    for path, data in files.items():
        layers += read_layers(path.name, data, partial(read_sidecar_file, path), encoding, options)
    filter_layers(layers, options)
    translate_zulu_fields(layers)
    tables = build_plan_tables(layers, options)
    if drawings := [layer for layer in layers if layer.is_drawing and layer.list_shapes()]:
        drawing, sections = (
            max(drawings, key=lambda layer: len(layer.background_layers)),
            tables.get(PlanSheet.SECTIONS),
        )
        # A drawing within an archive has no path to refer to.
        file = next((os.path.normpath(path.absolute()) for path in files if path.name == drawing.name), "")
        if isinstance(sections, PlanGrid):
            names = drawing.background_layers if file else ()
            survey = SurveyReference(file if names else "", names, round_float_noise(1 / drawing.map_scale))
            tables[PlanSheet.SECTIONS] = replace(sections, survey=survey)
    return {name: partial(tables.__getitem__, name) for name in tables}


def open_pasted_text(text: str) -> SheetLoaders:
    """Open `text` as a single sheet named "". Raise `TableError` if it exceeds the size limit."""
    if len(text) > MAX_FILE_MEGABYTES * MEGABYTE:
        raise TableError(_("The table is larger than {size} MB, which is the limit. Split it", size=MAX_FILE_MEGABYTES))
    return {"": cache(lambda: parse_delimited_text(text))}


def resolve_sheet_name(sheets: SheetLoaders, requested_name: str) -> str:
    """Return the key of `sheets` that equals `requested_name`, ignoring case and outer whitespace, or raise
    `TableError`.
    """
    if "" in sheets and requested_name:
        raise TableError(_("A text file has no sheets"))
    for name in sheets:
        if name.strip().casefold() == requested_name.strip().casefold():
            return name
    raise TableError(
        _(
            "There is no sheet “{name}”. There are: {all}",
            name=truncate_text(requested_name),
            all=format_truncated_list(sheets, 20),
        )
    )
